//! Evaluates the calls of the vocabulary, by the table of signatures.

use super::eval::Frame;
use super::val::Val;
use super::{Entry, Written};
use crate::syntax::{self, Expr, ExprKind, Ident};
use crate::vocabulary::chain::{Arg, Call, Chain};
use crate::vocabulary::signature::{Head, Method, Param, Part};
use crate::{Annotation, Code, Diagnostic, Value};

impl<'a> Frame<'a, '_> {
    /// Evaluates a call of the function that has `path` in the vocabulary.
    pub(super) fn start_entry(
        &mut self,
        expr: &'a Expr,
        path: &[Ident],
        call: &'a syntax::Call,
    ) -> Val<'a> {
        let words = path.as_array().map(|both: &[Ident; 2]| both.each_ref().map(Ident::as_str));
        let Some(head) = Head::all().find(|head| Some(head.path()) == words) else {
            let name = path.join("::");
            let fault = self.fault(call.name.span, &format!("`{name}` is not in the vocabulary"));
            self.give_up(call.span, "this is not in the vocabulary");
            return Val::Opaque(fault.suggesting(&name, Head::all().map(Head::name)));
        };
        let mut opaque = Vec::new();
        match self.arguments(call, head.params(), &mut opaque) {
            Ok((args, written)) => Val::Entry(Box::new(Entry {
                chain: Chain::new(head, args),
                head: written,
                calls: Vec::new(),
                with_type: None,
                outer: (self.site.clone(), expr),
                holder: None,
                opaque,
            })),
            Err(fault) => Val::Opaque(fault),
        }
    }

    pub(super) fn extend_entry(&mut self, entry: &mut Entry<'a>, call: &'a syntax::Call) {
        let (part, name) = (entry.part(), call.name.text.as_str());
        let (method, params): (_, &[Param]) = match (Method::find(part, name), name, part) {
            (Some(method), ..) => (Some(method), method.params()),
            (_, "through_type", Part::Edge) => (Some(Method::Through), &[Param::Text, Param::Text]),
            (_, "with_type", Part::Edge | Part::Mixin) => (None, &[Param::Text]),
            _ => {
                let cause = format!("`{name}` is not a builder method of {}", part.method());
                let fault = self.fault(call.span, &cause);
                self.give_up(call.span, &cause);
                return entry
                    .opaque
                    .push(fault.suggesting(name, Method::of(part).map(Method::name)));
            }
        };
        match (self.arguments(call, params, &mut entry.opaque), method) {
            (Ok((args, written)), Some(method)) => {
                entry.chain.calls.push(Call { method, args });
                entry.calls.push(written);
            }
            (Ok((mut args, written)), None) => {
                entry.chain.args[0] = args.remove(0);
                entry.with_type = Some(Box::new(written));
            }
            (Err(fault), _) => entry.opaque.push(fault),
        }
    }

    /// An argument that cannot be evaluated is kept as text, and its fault goes to `opaque`.
    fn arguments(
        &mut self,
        call: &'a syntax::Call,
        params: &[Param],
        opaque: &mut Vec<Diagnostic>,
    ) -> Result<(Vec<Arg>, Written<'a>), Diagnostic> {
        let types = params.iter().filter(|param| **param == Param::Type).count();
        if (call.types.len(), call.args.len()) != (types, params.len() - types) {
            let cause = format!("`{}` does not take these arguments", call.name.text);
            self.give_up(call.span, &cause);
            return Err(self.fault(call.span, &cause));
        }
        let mut written = Written { site: self.site.clone(), call, annotation: None };
        let mut args = Vec::with_capacity(params.len());
        for (&param, expr) in params.iter().zip(call.types.iter().chain(&call.args)) {
            let arg = match param {
                Param::Type => self.type_argument(expr),
                Param::Code => self.code_argument(expr),
                _ => match self.eval(expr) {
                    Val::Entry(entry)
                        if (param, entry.part()) == (Param::Annotation, Part::Annotation) =>
                    {
                        opaque.extend(entry.opaque.iter().cloned());
                        let annotation = Box::new(Annotation(entry.chain.clone()));
                        written.annotation = Some(entry);
                        Ok(Arg::Annotation(annotation))
                    }
                    value => convert(value, param).map(Arg::Value).map_err(|fault| {
                        let cause =
                            format!("`{}` does not take this kind of value", call.name.text);
                        fault.unwrap_or_else(|| self.fault(expr.span, &cause))
                    }),
                },
            };
            args.push(arg.unwrap_or_else(|fault| {
                opaque.push(fault);
                Arg::Opaque(self.site.place.text(expr.span).to_owned())
            }));
        }
        Ok((args, written))
    }

    fn type_argument(&self, expr: &Expr) -> Result<Arg, Diagnostic> {
        let name = match &expr.kind {
            ExprKind::Path(path) if path.segments == ["Self"] => {
                self.owner.and_then(|(place, owner)| {
                    Some(place.type_name(&owner.self_type.as_ref()?.segments))
                })
            }
            ExprKind::Path(path) if path.types.is_empty() && path.segments[0] != "Self" => {
                Some(self.site.place.type_name(&path.segments))
            }
            _ => None,
        };
        name.map(Arg::text).ok_or_else(|| self.fault(expr.span, "this is not a plain type name"))
    }

    /// Code is carried elsewhere as text, where the variables around it would mean nothing.
    fn code_argument(&self, expr: &Expr) -> Result<Arg, Diagnostic> {
        let text = self.site.place.text(expr.span);
        let uses_variable = self.has_variables() && {
            let mentions = syntax::mentions(text);
            mentions
                .iter()
                .any(|name| name.is_bare() && !name.continues && self.is_variable(name.name()))
        };
        match uses_variable {
            true => Err(self.fault(expr.span, "this function depends on a local variable")),
            false => Ok(Arg::Code(Code::new(text.replace("\r\n", "\n")))),
        }
    }
}

/// Fails with the fault of an opaque part, or with `None` if the value is of the wrong kind.
fn convert(value: Val<'_>, param: Param) -> Result<Value, Option<Diagnostic>> {
    let each = |items: Vec<Val<'_>>, param| {
        items
            .into_iter()
            .map(|item| convert(item, param))
            .collect::<Result<_, _>>()
            .map(Value::List)
    };
    let pair = |items: Vec<Val<'_>>, second| match <[_; 2]>::try_from(items) {
        Ok([a, b]) => Ok(Value::List(vec![convert(a, Param::Text)?, convert(b, second)?])),
        Err(_) => Err(None),
    };
    match (param, value) {
        (_, Val::Opaque(fault)) => Err(Some(fault)),
        (Param::Text, Val::Data(text @ Value::Text(_))) => Ok(text),
        (Param::Count, Val::Data(count @ Value::Int(0..))) => Ok(count),
        (Param::Number, Val::Data(number @ (Value::Int(_) | Value::Float(_)))) => Ok(number),
        (Param::Value, Val::Data(value)) => Ok(value),
        (Param::Value, Val::List(items)) => each(items, Param::Value),
        (Param::Texts, Val::List(items)) => each(items, Param::Text),
        (Param::Variant(wanted), Val::Variant(choice, name)) if wanted == choice => Ok(name.into()),
        (Param::Variants(choice), Val::List(items)) => each(items, Param::Variant(choice)),
        (Param::EnumValues | Param::Numbering, Val::List(items)) => {
            let pairs = items.into_iter().map(|item| match (param, item) {
                (Param::EnumValues, Val::Tuple(items)) => pair(items, Param::Text),
                (Param::EnumValues, plain) => pair(vec![plain.clone(), plain], Param::Text),
                (_, Val::Tuple(items)) => pair(items, Param::Number),
                (_, other) => convert(other, Param::Annotation),
            });
            pairs.collect::<Result<_, _>>().map(Value::List)
        }
        _ => Err(None),
    }
}
