//! Evaluates the calls of the vocabulary, by the table of signatures.

use schemast_base::{Diagnostic, Source};
use schemast_source::evaluate::{self, Builder, ListSlot, Literal, Provenance};
use schemast_source::syntax::{self, Expr, ExprKind, Ident, NameRole};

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
        let Some(head) = Head::all().find(|head| path == head.path()) else {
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
        if let Err(fault) = add_call(self, frame, call) {
            self.opaque.push(fault);
        }
    }
}

fn add_call<'a>(
    entry: &mut WrittenEntry<'a>,
    frame: &mut Frame<'a, '_>,
    call: &'a syntax::Call,
) -> Result<(), Diagnostic> {
    let part = entry.part();
    let name = call.name.text.as_str();

    // `with_type` and `through_type` take as a text the type that others take as a type argument.
    if name == "with_type" && matches!(part, Part::Edge | Part::Mixin) {
        let (mut args, written) = arguments(frame, call, &[Param::Text], &mut entry.opaque)?;
        entry.chain.args[0] = args.remove(0);
        entry.with_type = Some(Box::new(written));
        return Ok(());
    }
    let (method, params): (Method, &[Param]) = match Method::find(part, name) {
        Some(method) => (method, method.params()),
        None if name == "through_type" && part == Part::Edge => {
            (Method::Through, &[Param::Text, Param::Text])
        }
        None => {
            let cause = format!("`{name}` is not a builder method of {}", part.method());
            frame.give_up(call.span, &cause);
            let fault = frame.fault(call.span, &cause);
            return Err(fault.suggesting(name, Method::of(part).map(Method::name)));
        }
    };

    let (args, written) = arguments(frame, call, params, &mut entry.opaque)?;
    entry.chain.calls.push(Call { method, args });
    entry.calls.push(written);
    Ok(())
}

/// An argument that cannot be evaluated is kept as text, and its fault goes to `opaque`.
fn arguments<'a>(
    frame: &mut Frame<'a, '_>,
    call: &'a syntax::Call,
    params: &[Param],
    opaque: &mut Vec<Diagnostic>,
) -> Result<(Vec<Arg>, WrittenCall<'a>), Diagnostic> {
    let type_count = params.iter().filter(|param| **param == Param::Type).count();
    if call.types.len() != type_count || call.args.len() != params.len() - type_count {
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
                    if param == Param::Annotation && entry.part() == Part::Annotation =>
                {
                    opaque.extend(entry.opaque.iter().cloned());
                    let annotation = Box::new(Annotation(entry.chain.clone()));
                    written.annotation = Some(entry);
                    Ok(Arg::Annotation(annotation))
                }
                value => match convert(value, param) {
                    Ok(value) => Ok(Arg::Value(value)),
                    Err(Misfit::Opaque(fault)) => Err(fault),
                    Err(Misfit::WrongKind) => {
                        let name = &call.name.text;
                        let cause = format!("`{name}` does not take this kind of value");
                        Err(frame.fault(expr.span, &cause))
                    }
                },
            },
        };

        match arg {
            Ok(arg) => args.push(arg),
            Err(fault) => {
                opaque.push(fault);
                args.push(Arg::Opaque(frame.provenance.place.text(expr.span).to_owned()));
            }
        }
    }
    Ok((args, written))
}

fn type_argument(frame: &Frame<'_, '_>, expr: &Expr) -> Result<Arg, Diagnostic> {
    let not_plain = || frame.fault(expr.span, "this is not a plain type name");
    let ExprKind::Path(path) = &expr.kind else { return Err(not_plain()) };
    if path.segments == ["Self"] {
        let (place, owner) = frame.owner.ok_or_else(not_plain)?;
        let self_type = owner.self_type.as_ref().ok_or_else(not_plain)?;
        return Ok(Arg::text(place.type_name(&self_type.segments)));
    }
    if !path.types.is_empty() || path.segments[0] == "Self" {
        return Err(not_plain());
    }

    match frame.provenance.place.name_of_own_type(&path.segments) {
        Some(name) => Ok(Arg::text(name)),
        None => Err(frame.fault(expr.span, "this type is not in the schema directory")),
    }
}

/// Code is carried elsewhere as text, where the variables around it would mean nothing.
fn code_argument(frame: &Frame<'_, '_>, expr: &Expr) -> Result<Arg, Diagnostic> {
    let text = frame.provenance.place.text(expr.span);
    if frame.has_variables() && uses_variable(frame, text) {
        return Err(frame.fault(expr.span, "this function depends on a local variable"));
    }
    Ok(Arg::Code(Code::new(text.replace("\r\n", "\n"))))
}

/// Whether `code` uses a variable of the frame, and not just a parameter of the same name.
fn uses_variable(frame: &Frame<'_, '_>, code: &str) -> bool {
    // Most code has no such word, and need not be parsed again.
    let mut words = code.split(|character: char| !character.is_alphanumeric() && character != '_');
    if !words.any(|word| frame.is_variable(word)) {
        return false;
    }

    let Ok(name_uses) = syntax::name_uses_in_expr(&Source::new("", code)) else { return true };
    name_uses.iter().any(|name_use| {
        let [name] = &name_use.path[..] else { return false };
        matches!(name_use.role, NameRole::Value | NameRole::Unparsed)
            && name_use.binder.is_none()
            && frame.is_variable(&name.text)
    })
}

/// Why a value does not do for a parameter.
enum Misfit {
    /// It is opaque, or a part of it is.
    Opaque(Diagnostic),
    WrongKind,
}

fn convert(value: Evaluated<'_>, param: Param) -> Result<Value, Misfit> {
    match (param, value) {
        (_, Evaluated::Opaque(fault)) => Err(Misfit::Opaque(fault)),
        (Param::Text, Evaluated::Data(Literal::Text(text))) => Ok(Value::Text(text)),
        (Param::Count, Evaluated::Data(Literal::Int(count @ 0..))) => Ok(Value::Int(count)),
        (Param::Number, Evaluated::Data(number @ (Literal::Int(_) | Literal::Float(_)))) => {
            Ok(value_of(number))
        }
        (Param::Value, Evaluated::Data(literal)) => Ok(value_of(literal)),
        (Param::Variant(wanted), Evaluated::Variant((choice, name))) if wanted == choice => {
            Ok(name.into())
        }
        (Param::Value, Evaluated::List(items)) => list(items, |item| convert(item, Param::Value)),
        (Param::Texts, Evaluated::List(items)) => list(items, |item| convert(item, Param::Text)),
        (Param::Variants(choice), Evaluated::List(items)) => {
            list(items, |item| convert(item, Param::Variant(choice)))
        }
        (Param::EnumValues, Evaluated::List(items)) => list(items, enum_value),
        (Param::Numbering, Evaluated::List(items)) => list(items, |item| pair(item, Param::Number)),
        _ => Err(Misfit::WrongKind),
    }
}

fn list<'a>(
    items: Vec<Evaluated<'a>>,
    convert_item: impl Fn(Evaluated<'a>) -> Result<Value, Misfit>,
) -> Result<Value, Misfit> {
    items.into_iter().map(convert_item).collect::<Result<_, _>>().map(Value::List)
}

/// A name and what is stored for it. A text alone is both.
fn enum_value(value: Evaluated<'_>) -> Result<Value, Misfit> {
    if let Evaluated::Tuple(_) = value {
        return pair(value, Param::Text);
    }
    let text = convert(value, Param::Text)?;
    Ok(Value::List(vec![text.clone(), text]))
}

/// A tuple of a text and of what `second` takes.
fn pair(value: Evaluated<'_>, second: Param) -> Result<Value, Misfit> {
    let parts = match value {
        Evaluated::Tuple(parts) => parts,
        Evaluated::Opaque(fault) => return Err(Misfit::Opaque(fault)),
        _ => return Err(Misfit::WrongKind),
    };
    let Ok([name, value]) = <[_; 2]>::try_from(parts) else { return Err(Misfit::WrongKind) };
    Ok(Value::List(vec![convert(name, Param::Text)?, convert(value, second)?]))
}

fn value_of(literal: Literal) -> Value {
    match literal {
        Literal::Bool(value) => Value::Bool(value),
        Literal::Int(value) => Value::Int(value),
        Literal::Float(value) => Value::Float(value),
        Literal::Text(value) => Value::Text(value),
    }
}
