//! Changes an entry in place, touching only the calls and arguments that differ.

use schemast_base::{Diagnostic, Error, Location, Result, Span, codes};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::list::List;
use schemast_source::splice::{Snippet, calls};
use schemast_source::syntax::{self, Expr, ExprKind, Item, ItemKind};
use schemast_vocabulary::Value;
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::reading::{WrittenCall, WrittenEntry};
use schemast_vocabulary::signature::Param;

use super::{Editor, unsafe_edit};
use crate::format::Reach;

/// Whether a new value has the Rust type of the old one, so that a constant could take it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RustType {
    Same,
    MayDiffer,
}

/// What is left to do once the calls that can change in place have changed.
struct RemainingCalls<'e, 'a> {
    to_remove: Vec<&'e WrittenCall<'a>>,
    to_add: Vec<&'e Call>,
    /// Whether one of the new calls overrides a call in shared code.
    overrides_shared_call: bool,
}

impl<'a> Editor<'a> {
    /// Makes `entry` mean `target`.
    pub(super) fn modify(
        &mut self,
        entry: &WrittenEntry<'a>,
        target: &Chain,
        reach: Reach,
    ) -> Result<()> {
        if entry.chain.head != target.head || entry.chain.args != target.args {
            for written in std::iter::once(&entry.head).chain(entry.with_type.as_deref()) {
                if !reach.allows(&written.provenance) {
                    return Err(shared_code(written.location()));
                }
            }
            self.modify_head(entry, target)?;
        }

        let remaining = self.modify_calls(entry, target, reach)?;
        self.remove_calls(&remaining.to_remove);
        self.add_calls(entry, &remaining, reach)
    }

    /// Changes each call that `target` has with other arguments, where `reach` allows that.
    fn modify_calls<'e>(
        &mut self,
        entry: &'e WrittenEntry<'a>,
        target: &'e Chain,
        reach: Reach,
    ) -> Result<RemainingCalls<'e, 'a>> {
        let chain = &entry.chain;
        let mut to_add: Vec<&Call> = target.effective().collect();
        to_add.retain(|new| !chain.effective().any(|old| old == *new));
        let mut to_remove = Vec::new();
        let mut overrides_shared_call = false;

        for (position, (old, written)) in chain.calls.iter().zip(&entry.calls).enumerate() {
            let may_change = reach.allows(&written.provenance);
            if let Some(successor) = to_add.iter().position(|new| new.shares_slot(old))
                && chain.is_effective(position)
            {
                if may_change {
                    self.modify_call(written, old, to_add.remove(successor), reach)?;
                } else {
                    overrides_shared_call = true;
                }
                continue;
            }

            // A call that is overridden does no harm.
            if target.effective().any(|new| new == old || new.shares_slot(old)) {
                continue;
            }
            if !may_change {
                return Err(shared_code(written.location()));
            }
            to_remove.push(written);
        }
        Ok(RemainingCalls { to_remove, to_add, overrides_shared_call })
    }

    fn remove_calls(&mut self, gone: &[&WrittenCall<'a>]) {
        let by_file = gone.chunk_by(|left, right| {
            std::ptr::eq(left.provenance.place.file, right.provenance.place.file)
        });
        for run in by_file {
            let place = run[0].provenance.place;
            let spans: Vec<Span> = run.iter().map(|written| written.call.span).collect();
            calls::remove(place.layout(), self.splice(place), &spans);
        }
    }

    fn add_calls(
        &mut self,
        entry: &WrittenEntry<'a>,
        remaining: &RemainingCalls<'_, 'a>,
        reach: Reach,
    ) -> Result<()> {
        if remaining.to_add.is_empty() {
            return Ok(());
        }
        let (provenance, outer) = &entry.outer;
        let place = provenance.place;
        if !reach.allows(provenance) {
            return Err(shared_code(place.locate(outer.span)));
        }

        let mut new_calls = Vec::new();
        for call in &remaining.to_add {
            new_calls.push(self.call(place, call)?);
        }
        let last_call = match &outer.kind {
            ExprKind::Chain(_, calls) => calls.last().map(|call| call.span),
            _ => None,
        };
        let in_any_order = !remaining.overrides_shared_call
            && remaining.to_remove.is_empty()
            && entry.opaque.is_empty();
        let splice = self.splice(place);
        calls::append(place.layout(), splice, outer.span, last_call, &new_calls, in_any_order);
        Ok(())
    }

    fn modify_head(&mut self, entry: &WrittenEntry<'a>, target: &Chain) -> Result<()> {
        let place = entry.head.provenance.place;
        let call = entry.head.call;
        if entry.chain.head != target.head {
            let path @ [_, function] = target.head.path();
            let is_qualified = call.span.start < call.name.span.start;
            let name =
                if is_qualified { function.to_owned() } else { self.vocabulary(place, &path) };
            self.replace(place, call.name.span, &name);
        }

        // Where `with_type` names the target, the type in the head stays as it is.
        let mut old_args = entry.chain.args.clone();
        if let Some(with_type) = &entry.with_type {
            let new_type = &target.args[Chain::TYPE_POSITION];
            let old_type = std::mem::replace(&mut old_args[Chain::TYPE_POSITION], new_type.clone());
            self.modify_arguments(
                with_type,
                &[Param::Text],
                &[old_type],
                std::slice::from_ref(new_type),
            )?;
        }
        self.modify_arguments(&entry.head, target.head.params(), &old_args, &target.args)
    }

    fn modify_call(
        &mut self,
        written: &WrittenCall<'a>,
        old: &Call,
        new: &Call,
        reach: Reach,
    ) -> Result<()> {
        let place = written.provenance.place;
        if let Some(entry) = &written.annotation
            && let [Arg::Annotation(target)] = &new.args[..]
            && (reach == Reach::AllWhoShare || entry.head.provenance.is_exclusive())
        {
            return self.modify(entry, &target.0, reach);
        }
        if old.method == new.method && written.annotation.is_none() {
            return self.modify_arguments(written, new.method.params(), &old.args, &new.args);
        }

        let layout = place.layout();
        let span = written.call.span;
        let call = self.call(place, new)?;
        let text =
            call.lay_out(layout.indent(span.start), layout.unit(), layout.column(span.start));
        self.replace(place, span, &text);
        Ok(())
    }

    fn modify_arguments(
        &mut self,
        written: &WrittenCall<'a>,
        params: &[Param],
        old: &[Arg],
        new: &[Arg],
    ) -> Result<()> {
        let place = written.provenance.place;
        let call = written.call;
        let mut added = Vec::new();
        for (position, (&param, new_arg)) in params.iter().zip(new).enumerate() {
            // `through_type` names its type by a text.
            let param =
                if param == Param::Type && call.types.is_empty() { Param::Text } else { param };
            match old.get(position).zip(written.arg(position)) {
                Some((old_arg, _)) if old_arg == new_arg => {}
                Some((old_arg, expr)) => {
                    self.modify_argument(place, expr, param, old_arg, new_arg)?
                }
                None => added.push(self.argument(place, param, new_arg)?),
            }
        }

        if old.len() == new.len() {
            return Ok(());
        }
        let Some(first) = call.args.first() else { return Ok(()) };
        let layout = place.layout();
        let brackets = Span::new(layout.previous_token(first.span.start) - 1, call.span.end);
        let list = List { layout, brackets, items: call.args.iter().map(|arg| arg.span).collect() };
        if added.is_empty() {
            let kept_count = new.len() - call.types.len();
            let surplus: Vec<usize> = (kept_count..call.args.len()).collect();
            list.remove(self.splice(place), &surplus);
        } else {
            list.append(self.splice(place), &added);
        }
        Ok(())
    }

    fn modify_argument(
        &mut self,
        place: ScopeRef<'a>,
        expr: &'a Expr,
        param: Param,
        old: &Arg,
        new: &Arg,
    ) -> Result<()> {
        if let Some(Value::List(old_items)) = old.value()
            && let Some(Value::List(new_items)) = new.value()
        {
            if let ExprKind::Wrapped(inner) = &expr.kind {
                return self.modify_argument(place, inner, param, old, new);
            }
            if let ExprKind::List(list) = &expr.kind
                && param != Param::Value
                && !old_items.is_empty()
                && !new_items.is_empty()
                && old_items.len() == list.items.len()
            {
                return self.modify_list(place, list, param, old_items, new_items);
            }
        }

        let snippet = self.argument(place, param, new)?;
        let are_texts = old.as_str().is_some() && new.as_str().is_some();
        let keeps_type = param == Param::Count || are_texts && param != Param::Type;
        let rust_type = if keeps_type { RustType::Same } else { RustType::MayDiffer };
        self.overwrite(place, expr, &snippet, rust_type);
        Ok(())
    }

    /// `list` has an item for each of `old`, and `new` is not empty.
    fn modify_list(
        &mut self,
        place: ScopeRef<'a>,
        list: &'a syntax::List,
        param: Param,
        old: &[Value],
        new: &[Value],
    ) -> Result<()> {
        let snippets = self.items(place, param, new)?;
        let had_tuples = list.items.iter().any(|item| matches!(item.kind, ExprKind::Tuple(_)));
        let changes_form = had_tuples != matches!(snippets[0], Snippet::Chain(_));
        let keeps_type = !changes_form && !matches!(param, Param::Variants(_));
        let rust_type = if keeps_type { RustType::Same } else { RustType::MayDiffer };

        let gone = positions_to_remove(old, new);
        let kept = (0..old.len()).filter(|position| gone.binary_search(position).is_err());
        for (position, (new_item, snippet)) in kept.zip(new.iter().zip(&snippets)) {
            let old_item = &old[position];
            let expr = &list.items[position];
            if old_item == new_item && !changes_form {
                continue;
            }

            if let ExprKind::Tuple(parts) = &expr.kind
                && let Snippet::Chain(tuple) = snippet
                && let Some(old_parts) = old_item.as_list()
                && let Some(new_parts) = new_item.as_list()
            {
                self.modify_tuple(place, parts, &tuple[0].args, old_parts, new_parts);
            } else {
                self.overwrite(place, expr, snippet, rust_type);
            }
        }

        let list = List::of(place.layout(), list);
        if snippets.len() > old.len() {
            list.append(self.splice(place), &snippets[old.len()..]);
        } else if !gone.is_empty() {
            list.remove(self.splice(place), &gone);
        }
        Ok(())
    }

    fn modify_tuple(
        &mut self,
        place: ScopeRef<'a>,
        parts: &'a [Expr],
        snippets: &[Snippet],
        old: &[Value],
        new: &[Value],
    ) {
        for ((part, snippet), (old, new)) in parts.iter().zip(snippets).zip(old.iter().zip(new)) {
            if old != new {
                let rust_type =
                    if new.as_str().is_some() { RustType::Same } else { RustType::MayDiffer };
                self.overwrite(place, part, snippet, rust_type);
            }
        }
    }

    /// Writes `snippet` in place of `expr`, or of the value of the constant that `expr` names.
    fn overwrite(
        &mut self,
        place: ScopeRef<'a>,
        expr: &'a Expr,
        snippet: &Snippet,
        rust_type: RustType,
    ) {
        let layout = place.layout();
        let start = expr.span.start;
        let text = snippet.lay_out(layout.indent(start), layout.unit(), layout.column(start));

        if rust_type == RustType::Same
            && let Some(constant) = literal_constant(place, expr)
        {
            self.replace_constant(place, expr.span, constant, text);
        } else {
            self.replace(place, expr.span, &text);
            if let Some(name) = source_of_value(place, expr) {
                let message =
                    format!("a literal takes the place of `{name}` here, which stays as it was");
                self.notices.push(
                    Diagnostic::note(codes::CONSTANT_REPLACED, message).at(place.locate(expr.span)),
                );
            }
        }
    }
}

fn shared_code(location: Location) -> Error {
    unsafe_edit(location, "this code must change, but other entries may share it").into()
}

/// In ascending order. Items that only go are removed where they stand; else the lists are matched
/// by position, and the end of `old` goes.
fn positions_to_remove(old: &[Value], new: &[Value]) -> Vec<usize> {
    let mut unmatched = new.iter().peekable();
    let mut skipped = Vec::new();
    for (position, item) in old.iter().enumerate() {
        if unmatched.next_if_eq(&item).is_none() {
            skipped.push(position);
        }
    }
    if unmatched.peek().is_none() { skipped } else { (new.len()..old.len()).collect() }
}

/// The name of the constant that `expr` takes its value from, or of the function that it calls for that.
fn source_of_value<'a>(place: ScopeRef<'a>, expr: &Expr) -> Option<&'a str> {
    let (path, is_call) = match &expr.kind {
        ExprKind::Wrapped(inner) | ExprKind::Chain(inner, _) => {
            return source_of_value(place, inner);
        }
        ExprKind::Path(path) => (&path.segments, false),
        ExprKind::Call(path, _) => (path, true),
        _ => return None,
    };
    let Resolution::Item(_, item) = place.resolve(path, Namespace::Values) else { return None };
    (is_call || matches!(item.kind, ItemKind::Const(_))).then_some(&item.name.text)
}

/// The constant that `expr` names, with its scope, if its value is a plain text or integer.
fn literal_constant<'a>(place: ScopeRef<'a>, expr: &'a Expr) -> Option<(ScopeRef<'a>, &'a Item)> {
    let ExprKind::Path(path) = &expr.kind else { return None };
    let Resolution::Item(home, item) = place.resolve(&path.segments, Namespace::Values) else {
        return None;
    };
    let ItemKind::Const(value) = &item.kind else { return None };
    matches!(value.kind, ExprKind::Str(_) | ExprKind::Int(_)).then_some((home, item))
}
