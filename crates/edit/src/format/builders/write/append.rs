//! Adds entries to a type: into its list, by `push`, or in a new method.

use schemast_base::{Result, Span};
use schemast_source::evaluate::ListSlot;
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::Snippet;
use schemast_source::splice::list::{List, new_vec};
use schemast_source::syntax::{
    self, Block, Expr, ExprKind, Function, Item, ItemKind, Pattern, StatementKind,
};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

use super::{Editor, unsafe_edit};
use crate::format::builders::read::{EvaluatedType, WrittenList};

impl<'a> Editor<'a> {
    /// `additions` are in the order of their parts.
    pub(super) fn append(
        &mut self,
        reading: &EvaluatedType<'a>,
        additions: &[(Part, &[Chain])],
    ) -> Result<()> {
        let mut methods = Vec::new();
        for &(part, chains) in additions {
            let listing = reading.list(part);
            match (listing.method, reading.declaration.block.macros.first()) {
                (Some(method), _) => {
                    self.append_to(reading.declaration.place, method, listing, part, chains)?
                }
                (None, Some(span)) => {
                    let cause = format!("this macro may already give `{}()`", part.method());
                    return Err(unsafe_edit(reading.declaration.place.locate(*span), cause).into());
                }
                (None, None) => methods.push((part, chains)),
            }
        }
        self.add_methods(reading, &methods)
    }

    fn entries(&mut self, place: ScopeRef<'a>, chains: &[Chain]) -> Result<Vec<Snippet>> {
        chains.iter().map(|chain| self.entry(place, chain)).collect()
    }

    fn append_to(
        &mut self,
        place: ScopeRef<'a>,
        method: &'a Item,
        listing: &WrittenList<'a>,
        part: Part,
        chains: &[Chain],
    ) -> Result<()> {
        let refusal = |cause: &str| {
            unsafe_edit(
                place.locate(method.name.span),
                format!("cannot add to `{}()`: {cause}", part.method()),
            )
        };
        let ItemKind::Function(Function { body: Some(body), return_type, .. }) = &method.kind
        else {
            return Err(refusal("it has no body").into());
        };
        let (result, statement) =
            body.result().ok_or_else(|| refusal("it does not end with its list"))?;
        let never_returns = matches!(&result.kind, ExprKind::Macro(name) if ["todo", "unimplemented", "panic", "unreachable"].contains(&name.as_str()));
        let may_leave = !listing.opaque.is_empty()
            && !matches!(result.kind, ExprKind::List(_))
            && syntax::jumps(place.text(result.span))
            || !listing.opaque.is_empty()
                && syntax::jumps(place.text(Span::new(body.span.start, statement.start)));
        if never_returns || may_leave || method.condition != syntax::Condition::Always {
            return Err(refusal("it may not come to the end of its list").into());
        }
        let place = body.scope.map_or(place, |scope| place.enter(scope));
        let of_last_entry = listing.entries.last().and_then(|entry| match &entry.list_slot {
            Some(ListSlot::List(provenance, list, _))
                if list.is_vec && listing.opaque.is_empty() && provenance.is_exclusive() =>
            {
                Some((provenance.place, *list))
            }
            _ => None,
        });
        if let Some((place, list)) = literal_of(result).map(|list| (place, list)).or(of_last_entry)
        {
            let new = self.entries(place, chains)?;
            List::of(place.layout(), list).append(self.splice(place), &new);
            return Ok(());
        }
        let (layout, new) = (place.layout(), self.entries(place, chains)?);
        let (indent, unit) = (layout.indent(statement.start), layout.unit());
        let is_new_vec = matches!(&result.kind, ExprKind::Call(path, _) if path.len() > 1 && ["Vec", "Default"].contains(&path[path.len() - 2].as_str()));
        if is_new_vec && listing.entries.is_empty() && listing.opaque.is_empty() {
            self.replace(place, result.span, &new_vec(&new, indent, unit));
            return Ok(());
        }
        let pushes = |name: &str| -> String {
            let push = |entry: &Snippet| {
                let call = schemast_source::splice::CallSnippet {
                    callee: format!("{name}.push"),
                    args: vec![entry.clone()],
                };
                format!("{};\n{indent}", Snippet::Chain(vec![call]).line(indent, unit))
            };
            new.iter().map(push).collect()
        };
        match variable_of(body, result) {
            Some((name, mutable)) => {
                if mutable.is_none() {
                    self.splice(place).insert(name.span.start, "mut ");
                }
                let at = layout.start_with_comments(statement.start);
                self.splice(place).insert(at, pushes(place.text(name.span)));
            }
            None => {
                let (name, list_type) =
                    (part.method(), return_type.map_or("Vec<_>", |span| place.text(span)));
                let splice = self.splice(place);
                splice.replace(
                    Span::new(statement.start, result.span.start),
                    format!("let mut {name}: {list_type} = "),
                );
                splice.replace(
                    Span::new(result.span.end, statement.end),
                    format!(";\n{indent}{}{name}", pushes(name)),
                );
            }
        }
        Ok(())
    }

    fn add_methods(
        &mut self,
        reading: &EvaluatedType<'a>,
        methods: &[(Part, &[Chain])],
    ) -> Result<()> {
        let (place, block) = (reading.declaration.place, reading.declaration.block);
        let (layout, outer) = (place.layout(), place.layout().indent(block.span.start));
        let unit = layout.unit();
        let indent = match block.items.first().filter(|item| layout.starts_line(item.span.start)) {
            Some(item) => layout.indent(item.span.start).to_owned(),
            None => format!("{outer}{unit}"),
        };
        let mut first_methods = Vec::new();
        for &(part, chains) in methods {
            let inner = format!("{indent}{unit}");
            let list = new_vec(&self.entries(place, chains)?, &inner, unit);
            let list_type = format!(
                "{}<{}>",
                self.vec_type(place),
                self.vocabulary(place, &[part.entry_type()])
            );
            let text =
                format!("fn {}() -> {list_type} {{\n{inner}{list}\n{indent}}}", part.method());
            let earlier = Part::ALL
                .into_iter()
                .filter(|other| *other < part)
                .filter_map(|other| reading.list(other).method);
            match (earlier.max_by_key(|method| method.span), block.items.first()) {
                (Some(method), _) => {
                    let at = layout.end_with_comments(method.span.end).unwrap_or(method.span.end);
                    self.splice(place).insert(at, format!("\n\n{indent}{text}"));
                }
                (None, Some(first)) => {
                    let at = layout.start_with_comments(first.span.start);
                    self.splice(place).insert(at, format!("{text}\n\n{indent}"));
                }
                (None, None) => first_methods.push(format!("\n{indent}{text}")),
            }
        }
        if !first_methods.is_empty() {
            let inside = Span::new(block.body.start + 1, block.body.end - 1);
            let start = inside.start + place.text(inside).trim_end().len();
            let gap = if start > inside.start { "\n" } else { "" };
            self.splice(place).replace(
                Span::new(start, inside.end),
                format!("{gap}{}\n{outer}", first_methods.join("\n")),
            );
        }
        Ok(())
    }
}

/// The list that `expr` is, apart from a conversion to `Vec`.
fn literal_of(expr: &Expr) -> Option<&syntax::List> {
    let converts = |call: &syntax::Call| {
        ["into", "to_vec", "into_iter", "collect"].contains(&call.name.text.as_str())
    };
    match &expr.kind {
        ExprKind::List(list) => Some(list),
        ExprKind::Wrapped(inner) => literal_of(inner),
        ExprKind::Chain(receiver, calls) if calls.iter().all(converts) => literal_of(receiver),
        ExprKind::Call(path, call) if *path == ["Vec", "from"] => literal_of(call.args.first()?),
        _ => None,
    }
}

/// The variable of `body` that `expr` is, and where its `mut` is.
fn variable_of<'a>(body: &'a Block, expr: &Expr) -> Option<(&'a syntax::Name, Option<Span>)> {
    let ExprKind::Path(path) = &expr.kind else { return None };
    body.statements.iter().rev().find_map(|statement| match &statement.kind {
        StatementKind::Let(Pattern::Name(name, mutable), _)
            if Some(&name.text) == path.single() =>
        {
            Some((name, *mutable))
        }
        _ => None,
    })
}
