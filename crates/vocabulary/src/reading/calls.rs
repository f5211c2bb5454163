//! Evaluates the calls of the vocabulary, by the table of signatures.

use schemast_base::Diagnostic;
use schemast_source::evaluate::{self, Builder, ListSlot, Literal, Provenance};
use schemast_source::syntax::{self, Expr, ExprKind, Ident};

use super::{WrittenCall, WrittenEntry};
use crate::chain::{Arg, Call, Chain};
use crate::signature::{Choice, Head, Method, Param, Part};
use crate::{Annotation, Code, Value};

type Frame<'a, 'f> = evaluate::Frame<'a, 'f, WrittenEntry<'a>>;
type Evaluated<'a> = evaluate::Evaluated<'a, WrittenEntry<'a>>;

impl<'a> Builder<'a> for WrittenEntry<'a> {
    type Variant = (Choice, &'static str);

    fn variant(path: &[Ident]) -> Option<Self::Variant> {
        let (variant, enum_path) = path.split_last()?;
        let choice = Choice::ALL.into_iter().find(|choice| enum_path == choice.path())?;
        let (_, spelling) = choice.spellings().iter().find(|(name, _)| variant == name)?;
        Some((choice, spelling))
    }

    fn reserve(&mut self, calls: usize) {
        self.calls.reserve_exact(calls);
        self.chain.calls.reserve_exact(calls);
    }

    fn call_count(&self) -> usize {
        self.calls.len()
    }

    fn set_outer(&mut self, provenance: Provenance<'a>, expr: &'a Expr) {
        self.outer = (provenance, expr);
    }

    fn set_list_slot(&mut self, list_slot: ListSlot<'a>) {
        self.list_slot = Some(list_slot);
    }

    fn mark_repeated(&mut self) {
        for written in std::iter::once(&mut self.head).chain(&mut self.calls) {
            written.provenance.is_repeated = true;
        }
    }

    fn start(
        frame: &mut Frame<'a, '_>,
        expr: &'a Expr,
        path: &[Ident],
        call: &'a syntax::Call,
    ) -> Evaluated<'a> {
        let words = path.as_array().map(|both: &[Ident; 2]| both.each_ref().map(Ident::as_str));
        let Some(head) = Head::all().find(|head| Some(head.path()) == words) else {
            let name = path.join("::");
            let fault = frame.fault(call.name.span, &format!("`{name}` is not in the vocabulary"));
            frame.give_up(call.span, "this is not in the vocabulary");
            return Evaluated::Opaque(fault.suggesting(&name, Head::all().map(Head::name)));
        };
        let mut opaque = Vec::new();
        match arguments(frame, call, head.params(), &mut opaque) {
            Ok((args, written)) => Evaluated::Entry(Box::new(WrittenEntry {
                chain: Chain::new(head, args),
                head: written,
                calls: Vec::new(),
                with_type: None,
                outer: (frame.provenance.clone(), expr),
                list_slot: None,
                opaque,
            })),
            Err(fault) => Evaluated::Opaque(fault),
        }
    }

    fn extend(&mut self, frame: &mut Frame<'a, '_>, call: &'a syntax::Call) {
        let (part, name) = (self.part(), call.name.text.as_str());
        let (method, params): (_, &[Param]) = match (Method::find(part, name), name, part) {
            (Some(method), ..) => (Some(method), method.params()),
            (_, "through_type", Part::Edge) => (Some(Method::Through), &[Param::Text, Param::Text]),
            (_, "with_type", Part::Edge | Part::Mixin) => (None, &[Param::Text]),
            _ => {
                let cause = format!("`{name}` is not a builder method of {}", part.method());
                let fault = frame.fault(call.span, &cause);
                frame.give_up(call.span, &cause);
                return self
                    .opaque
                    .push(fault.suggesting(name, Method::of(part).map(Method::name)));
            }
        };
        match (arguments(frame, call, params, &mut self.opaque), method) {
            (Ok((args, written)), Some(method)) => {
                self.chain.calls.push(Call { method, args });
                self.calls.push(written);
            }
            (Ok((mut args, written)), None) => {
                self.chain.args[0] = args.remove(0);
                self.with_type = Some(Box::new(written));
            }
            (Err(fault), _) => self.opaque.push(fault),
        }
    }
}

/// An argument that cannot be evaluated is kept as text, and its fault goes to `opaque`.
fn arguments<'a>(
    frame: &mut Frame<'a, '_>,
    call: &'a syntax::Call,
    params: &[Param],
    opaque: &mut Vec<Diagnostic>,
) -> Result<(Vec<Arg>, WrittenCall<'a>), Diagnostic> {
    let types = params.iter().filter(|param| **param == Param::Type).count();
    if (call.types.len(), call.args.len()) != (types, params.len() - types) {
        let cause = format!("`{}` does not take these arguments", call.name.text);
        frame.give_up(call.span, &cause);
        return Err(frame.fault(call.span, &cause));
    }
    let mut written = WrittenCall { provenance: frame.provenance.clone(), call, annotation: None };
    let mut args = Vec::with_capacity(params.len());
    for (&param, expr) in params.iter().zip(call.types.iter().chain(&call.args)) {
        let arg = match param {
            Param::Type => type_argument(frame, expr),
            Param::Code => code_argument(frame, expr),
            _ => match frame.eval(expr) {
                Evaluated::Entry(entry)
                    if (param, entry.part()) == (Param::Annotation, Part::Annotation) =>
                {
                    opaque.extend(entry.opaque.iter().cloned());
                    let annotation = Box::new(Annotation(entry.chain.clone()));
                    written.annotation = Some(entry);
                    Ok(Arg::Annotation(annotation))
                }
                value => convert(value, param).map(Arg::Value).map_err(|fault| {
                    let cause = format!("`{}` does not take this kind of value", call.name.text);
                    fault.unwrap_or_else(|| frame.fault(expr.span, &cause))
                }),
            },
        };
        args.push(arg.unwrap_or_else(|fault| {
            opaque.push(fault);
            Arg::Opaque(frame.provenance.place.text(expr.span).to_owned())
        }));
    }
    Ok((args, written))
}

fn type_argument(frame: &Frame<'_, '_>, expr: &Expr) -> Result<Arg, Diagnostic> {
    let name = match &expr.kind {
        ExprKind::Path(path) if path.segments == ["Self"] => frame
            .owner
            .and_then(|(place, owner)| Some(place.type_name(&owner.self_type.as_ref()?.segments))),
        ExprKind::Path(path) if path.types.is_empty() && path.segments[0] != "Self" => {
            Some(frame.provenance.place.type_name(&path.segments))
        }
        _ => None,
    };
    name.map(Arg::text).ok_or_else(|| frame.fault(expr.span, "this is not a plain type name"))
}

/// Code is carried elsewhere as text, where the variables around it would mean nothing.
fn code_argument(frame: &Frame<'_, '_>, expr: &Expr) -> Result<Arg, Diagnostic> {
    let text = frame.provenance.place.text(expr.span);
    let uses_variable = frame.has_variables() && {
        let mentions = syntax::mentions(text);
        mentions
            .iter()
            .any(|name| name.is_bare() && !name.continues && frame.is_variable(name.name()))
    };
    match uses_variable {
        true => Err(frame.fault(expr.span, "this function depends on a local variable")),
        false => Ok(Arg::Code(Code::new(text.replace("\r\n", "\n")))),
    }
}

/// Fails with the fault of an opaque part, or with `None` if the value is of the wrong kind.
fn convert(value: Evaluated<'_>, param: Param) -> Result<Value, Option<Diagnostic>> {
    let each = |items: Vec<Evaluated<'_>>, param| {
        items
            .into_iter()
            .map(|item| convert(item, param))
            .collect::<Result<_, _>>()
            .map(Value::List)
    };
    let pair = |items: Vec<Evaluated<'_>>, second| match <[_; 2]>::try_from(items) {
        Ok([a, b]) => Ok(Value::List(vec![convert(a, Param::Text)?, convert(b, second)?])),
        Err(_) => Err(None),
    };
    match (param, value) {
        (_, Evaluated::Opaque(fault)) => Err(Some(fault)),
        (Param::Text, Evaluated::Data(Literal::Text(text))) => Ok(Value::Text(text)),
        (Param::Count, Evaluated::Data(Literal::Int(count @ 0..))) => Ok(Value::Int(count)),
        (Param::Number, Evaluated::Data(number @ (Literal::Int(_) | Literal::Float(_)))) => {
            Ok(value_of(number))
        }
        (Param::Value, Evaluated::Data(literal)) => Ok(value_of(literal)),
        (Param::Value, Evaluated::List(items)) => each(items, Param::Value),
        (Param::Texts, Evaluated::List(items)) => each(items, Param::Text),
        (Param::Variant(wanted), Evaluated::Variant((choice, name))) if wanted == choice => {
            Ok(name.into())
        }
        (Param::Variants(choice), Evaluated::List(items)) => each(items, Param::Variant(choice)),
        (Param::EnumValues | Param::Numbering, Evaluated::List(items)) => {
            let pairs = items.into_iter().map(|item| match (param, item) {
                (Param::EnumValues, Evaluated::Tuple(items)) => pair(items, Param::Text),
                (Param::EnumValues, plain) => pair(vec![plain.clone(), plain], Param::Text),
                (_, Evaluated::Tuple(items)) => pair(items, Param::Number),
                (_, other) => convert(other, Param::Annotation),
            });
            pairs.collect::<Result<_, _>>().map(Value::List)
        }
        _ => Err(None),
    }
}

fn value_of(literal: Literal) -> Value {
    match literal {
        Literal::Bool(value) => Value::Bool(value),
        Literal::Int(value) => Value::Int(value),
        Literal::Float(value) => Value::Float(value),
        Literal::Text(value) => Value::Text(value),
    }
}
