//! Adds entries to a type: into its list, by `push`, or in a new method.

use schemast_base::{Result, Span};
use schemast_source::evaluate::ListSlot;
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::list::{List, new_vec};
use schemast_source::splice::{CallSnippet, Snippet};
use schemast_source::syntax::{
    self, Block, Condition, Expr, ExprKind, Function, Item, ItemKind, Pattern, StatementKind,
};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

use super::{Editor, unsafe_edit};
use crate::format::builders::read::{EvaluatedType, WrittenList};

/// The macros after which a method does not go on.
const DIVERGING_MACROS: [&str; 4] = ["todo", "unimplemented", "panic", "unreachable"];

/// The methods that only turn a list into a `Vec`.
const CONVERSIONS: [&str; 4] = ["into", "to_vec", "into_iter", "collect"];

/// How the method of a list ends.
struct Ending<'a> {
    /// The scope inside the body.
    place: ScopeRef<'a>,
    body: &'a Block,
    return_type: Option<Span>,
    /// The expression that gives the list.
    result: &'a Expr,
    /// That expression with its `return` and its `;`, if it has them.
    statement: Span,
}

impl<'a> Editor<'a> {
    /// `additions` are in the order of their parts.
    pub(super) fn append(
        &mut self,
        owner: &EvaluatedType<'a>,
        additions: &[(Part, &[Chain])],
    ) -> Result<()> {
        let place = owner.declaration.place;
        let mut new_methods = Vec::new();
        for &(part, chains) in additions {
            let written = owner.list(part);
            if let Some(method) = written.method {
                let ending = ending_of(place, method, written).map_err(|cause| {
                    let cause = format!("cannot add to `{}()`: {cause}", part.method());
                    unsafe_edit(place.locate(method.name.span), cause)
                })?;
                self.append_to_method(&ending, written, part, chains)?;
            } else if let Some(&span) = owner.declaration.block.macros.first() {
                let cause = format!("this macro may already give `{}()`", part.method());
                return Err(unsafe_edit(place.locate(span), cause).into());
            } else {
                new_methods.push((part, chains));
            }
        }
        self.add_methods(owner, &new_methods)
    }

    fn entries(&mut self, place: ScopeRef<'a>, chains: &[Chain]) -> Result<Vec<Snippet>> {
        chains.iter().map(|chain| self.entry(place, chain)).collect()
    }

    fn append_to_method(
        &mut self,
        ending: &Ending<'a>,
        written: &WrittenList<'a>,
        part: Part,
        chains: &[Chain],
    ) -> Result<()> {
        if let Some((place, list)) = last_list(ending, written) {
            let entries = self.entries(place, chains)?;
            List::of(place.layout(), list).append(self.splice(place), &entries);
            return Ok(());
        }

        let Ending { place, body, result, statement, .. } = *ending;
        let layout = place.layout();
        let entries = self.entries(place, chains)?;
        if is_vec_constructor(result) && written.entries.is_empty() && written.opaque.is_empty() {
            let list = new_vec(&entries, layout.indent(statement.start), layout.unit());
            self.replace(place, result.span, &list);
        } else if let Some((name, mut_keyword)) = variable_of(body, result) {
            let splice = self.splice(place);
            if mut_keyword.is_none() {
                splice.insert(name.span.start, "mut ");
            }
            let pushes = push_statements(ending, place.text(name.span), &entries);
            splice.insert(layout.start_with_comments(statement.start), pushes);
        } else {
            self.push_to_new_variable(ending, part.method(), &entries);
        }
        Ok(())
    }

    /// Keeps the result in a variable called `name`, adds `entries` to that, and returns it.
    fn push_to_new_variable(&mut self, ending: &Ending<'a>, name: &str, entries: &[Snippet]) {
        let Ending { place, return_type, result, statement, .. } = *ending;
        let list_type = return_type.map_or("Vec<_>", |span| place.text(span));
        let indent = place.layout().indent(statement.start);
        let pushes = push_statements(ending, name, entries);

        let before_result = Span::new(statement.start, result.span.start);
        let after_result = Span::new(result.span.end, statement.end);
        let splice = self.splice(place);
        splice.replace(before_result, format!("let mut {name}: {list_type} = "));
        splice.replace(after_result, format!(";\n{indent}{pushes}{name}"));
    }

    /// Writes each method after those of the earlier parts, or else at the start of the `impl`.
    fn add_methods(
        &mut self,
        owner: &EvaluatedType<'a>,
        methods: &[(Part, &[Chain])],
    ) -> Result<()> {
        let place = owner.declaration.place;
        let block = owner.declaration.block;
        let layout = place.layout();
        let indent = match block.items.first() {
            Some(item) if layout.starts_line(item.span.start) => {
                layout.indent(item.span.start).to_owned()
            }
            _ => format!("{}{}", layout.indent(block.span.start), layout.unit()),
        };

        let mut for_empty_block = Vec::new();
        for &(part, chains) in methods {
            let text = self.method(place, part, chains, &indent)?;
            if let Some(earlier) = last_method_before(owner, part) {
                let offset = layout.end_with_comments(earlier.span.end).unwrap_or(earlier.span.end);
                self.splice(place).insert(offset, format!("\n\n{indent}{text}"));
            } else if let Some(first) = block.items.first() {
                let offset = layout.start_with_comments(first.span.start);
                self.splice(place).insert(offset, format!("{text}\n\n{indent}"));
            } else {
                for_empty_block.push(format!("\n{indent}{text}"));
            }
        }

        if !for_empty_block.is_empty() {
            self.fill_block(place, block, &for_empty_block.join("\n"));
        }
        Ok(())
    }

    /// The text of the method for `part`, whose first line is not indented.
    fn method(
        &mut self,
        place: ScopeRef<'a>,
        part: Part,
        chains: &[Chain],
        indent: &str,
    ) -> Result<String> {
        let unit = place.layout().unit();
        let body_indent = format!("{indent}{unit}");
        let list = new_vec(&self.entries(place, chains)?, &body_indent, unit);

        let name = part.method();
        let vec_type = self.vec_type(place);
        let entry_type = self.vocabulary(place, &[part.entry_type()]);
        Ok(format!("fn {name}() -> {vec_type}<{entry_type}> {{\n{body_indent}{list}\n{indent}}}"))
    }

    /// Writes `methods` into an `impl` without items, after any comments that it has.
    fn fill_block(&mut self, place: ScopeRef<'a>, block: &syntax::Impl, methods: &str) {
        let inside = Span::new(block.body.start + 1, block.body.end - 1);
        let comments = place.text(inside).trim_end();
        let gap = if comments.is_empty() { "" } else { "\n" };
        let indent = place.layout().indent(block.span.start);

        let blank_end = Span::new(inside.start + comments.len(), inside.end);
        self.splice(place).replace(blank_end, format!("{gap}{methods}\n{indent}"));
    }
}

/// How `method` ends, or why entries that are added there might not count.
fn ending_of<'a>(
    place: ScopeRef<'a>,
    method: &'a Item,
    written: &WrittenList<'a>,
) -> std::result::Result<Ending<'a>, &'static str> {
    let ItemKind::Function(Function { body: Some(body), return_type, .. }) = &method.kind else {
        return Err("it has no body");
    };
    let (result, statement) = body.result().ok_or("it does not end with its list")?;

    let never_returns =
        matches!(&result.kind, ExprKind::Macro(name) if DIVERGING_MACROS.contains(&name.as_str()));
    let may_leave_early = !written.opaque.is_empty() && {
        let before_result = Span::new(body.span.start, statement.start);
        let is_list = matches!(result.kind, ExprKind::List(_));
        syntax::jumps(place.text(before_result))
            || !is_list && syntax::jumps(place.text(result.span))
    };
    if never_returns || may_leave_early || method.condition != Condition::Always {
        return Err("it may not come to the end of its list");
    }

    let place = body.scope.map_or(place, |scope| place.enter(scope));
    Ok(Ending { place, body, return_type: *return_type, result, statement })
}

/// The written list whose end is the end of what the method gives, if it can take more items.
fn last_list<'a>(
    ending: &Ending<'a>,
    written: &WrittenList<'a>,
) -> Option<(ScopeRef<'a>, &'a syntax::List)> {
    if let Some(list) = literal_of(ending.result) {
        return Some((ending.place, list));
    }

    let Some(ListSlot::List(provenance, list, _)) = &written.entries.last()?.list_slot else {
        return None;
    };
    let can_grow = list.is_vec && written.opaque.is_empty() && provenance.is_exclusive();
    can_grow.then_some((provenance.place, *list))
}

/// Of the methods for the parts before `part`, the one that stands last.
fn last_method_before<'a>(owner: &EvaluatedType<'a>, part: Part) -> Option<&'a Item> {
    let earlier_parts = Part::ALL.into_iter().filter(|other| *other < part);
    earlier_parts.filter_map(|other| owner.list(other).method).max_by_key(|method| method.span)
}

/// A line `variable.push(entry);` for each entry, to stand right before the method's result.
fn push_statements(ending: &Ending<'_>, variable: &str, entries: &[Snippet]) -> String {
    let layout = ending.place.layout();
    let indent = layout.indent(ending.statement.start);
    let unit = layout.unit();

    let mut text = String::new();
    for entry in entries {
        let call = CallSnippet { callee: format!("{variable}.push"), args: vec![entry.clone()] };
        text += &format!("{};\n{indent}", Snippet::Chain(vec![call]).line(indent, unit));
    }
    text
}

/// Whether `expr` is a call such as `Vec::new()` or `Default::default()`.
pub(super) fn is_vec_constructor(expr: &Expr) -> bool {
    let ExprKind::Call(path, _) = &expr.kind else { return false };
    matches!(&path[..], [.., owner, _] if ["Vec", "Default"].contains(&owner.as_str()))
}

/// The list that `expr` is, apart from a conversion to `Vec`.
fn literal_of(expr: &Expr) -> Option<&syntax::List> {
    match &expr.kind {
        ExprKind::List(list) => Some(list),
        ExprKind::Wrapped(inner) => literal_of(inner),
        ExprKind::Chain(receiver, calls) if calls.iter().all(is_conversion) => literal_of(receiver),
        ExprKind::Call(path, call) if *path == ["Vec", "from"] => literal_of(call.args.first()?),
        _ => None,
    }
}

fn is_conversion(call: &syntax::Call) -> bool {
    CONVERSIONS.contains(&call.name.text.as_str())
}

/// The variable of `body` that `expr` is, and where its `mut` is.
fn variable_of<'a>(body: &'a Block, expr: &Expr) -> Option<(&'a syntax::Name, Option<Span>)> {
    let ExprKind::Path(path) = &expr.kind else { return None };
    let wanted = path.single()?;
    for statement in body.statements.iter().rev() {
        if let StatementKind::Let(Pattern::Name(name, mut_keyword), _) = &statement.kind
            && name.text == *wanted
        {
            return Some((name, *mut_keyword));
        }
    }
    None
}
