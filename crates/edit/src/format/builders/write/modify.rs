//! Changes an entry in place, touching only the calls and arguments that differ.

use schemast_base::{Result, Span};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::list::List;
use schemast_source::splice::{Snippet, calls};
use schemast_source::syntax::{Expr, ExprKind, Item, ItemKind};
use schemast_vocabulary::Value;
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::reading::{WrittenCall, WrittenEntry};
use schemast_vocabulary::signature::Param;

use super::{Editor, unsafe_edit};
use crate::format::Reach;

impl<'a> Editor<'a> {
    pub(super) fn modify(
        &mut self,
        entry: &WrittenEntry<'a>,
        target: &Chain,
        reach: Reach,
    ) -> Result<()> {
        let chain = &entry.chain;
        let may_change = |written: &WrittenCall<'_>| reach.allows(&written.provenance);
        let shared = |written: &WrittenCall<'_>| {
            unsafe_edit(written.location(), "this code must change, but other entries may share it")
        };
        if (chain.head, &chain.args) != (target.head, &target.args) {
            let heads = || std::iter::once(&entry.head).chain(entry.with_type.as_deref());
            if let Some(written) = heads().find(|written| !may_change(written)) {
                return Err(shared(written).into());
            }
            self.modify_head(entry, target)?;
        }
        let mut wanted: Vec<&Call> =
            target.effective().filter(|call| !chain.effective().any(|old| old == *call)).collect();
        let (mut gone, mut overrides) = (Vec::new(), false);
        for (at, (old, written)) in chain.calls.iter().zip(&entry.calls).enumerate() {
            let successor = wanted
                .iter()
                .position(|new| new.shares_slot(old))
                .filter(|_| chain.is_effective(at));
            match successor {
                Some(position) if may_change(written) => {
                    self.modify_call(written, old, wanted.remove(position), reach)?
                }
                Some(_) => overrides = true,
                None if target.effective().any(|new| new == old || new.shares_slot(old)) => {}
                None if may_change(written) => gone.push(written),
                None => return Err(shared(written).into()),
            }
        }
        for run in
            gone.chunk_by(|a, b| std::ptr::eq(a.provenance.place.file, b.provenance.place.file))
        {
            let (place, spans): (_, Vec<Span>) =
                (run[0].provenance.place, run.iter().map(|written| written.call.span).collect());
            calls::remove(place.layout(), self.splice(place), &spans);
        }
        if wanted.is_empty() {
            return Ok(());
        }
        let (provenance, outer) = &entry.outer;
        if !reach.allows(provenance) {
            let cause = "this code must change, but other entries may share it";
            return Err(unsafe_edit(provenance.place.locate(outer.span), cause).into());
        }
        let place = provenance.place;
        let new = wanted.iter().map(|call| self.call(place, call)).collect::<Result<Vec<_>>>()?;
        let last = match &outer.kind {
            ExprKind::Chain(_, calls) => calls.last().map(|call| call.span),
            _ => None,
        };
        let in_any_order = !overrides && gone.is_empty() && entry.opaque.is_empty();
        calls::append(place.layout(), self.splice(place), outer.span, last, &new, in_any_order);
        Ok(())
    }

    fn modify_head(&mut self, entry: &WrittenEntry<'a>, target: &Chain) -> Result<()> {
        let (written, old) = (&entry.head, &entry.chain);
        let (place, call) = (written.provenance.place, written.call);
        if old.head != target.head {
            let path = target.head.path();
            let name = if call.span.start < call.name.span.start {
                path[1].to_owned()
            } else {
                self.vocabulary(place, &path)
            };
            self.replace(place, call.name.span, &name);
        }
        let mut old_args = old.args.clone();
        if let Some(with_type) = &entry.with_type {
            self.modify_arguments(with_type, &[Param::Text], &old_args[..1], &target.args[..1])?;
            old_args[0] = target.args[0].clone();
        }
        self.modify_arguments(written, target.head.params(), &old_args, &target.args)
    }

    fn modify_call(
        &mut self,
        written: &WrittenCall<'a>,
        old: &Call,
        new: &Call,
        reach: Reach,
    ) -> Result<()> {
        let place = written.provenance.place;
        if let (Some(entry), [Arg::Annotation(target)]) = (&written.annotation, &new.args[..])
            && (reach == Reach::AllWhoShare || entry.head.provenance.is_exclusive())
        {
            return self.modify(entry, &target.0, reach);
        }
        if old.method == new.method && written.annotation.is_none() {
            return self.modify_arguments(written, new.method.params(), &old.args, &new.args);
        }
        let (layout, span) = (place.layout(), written.call.span);
        let text = self.call(place, new)?.lay_out(
            layout.indent(span.start),
            layout.unit(),
            layout.column(span.start),
        );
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
        let (place, call) = (written.provenance.place, written.call);
        let mut added = Vec::new();
        for (at, (&param, new)) in params.iter().zip(new).enumerate() {
            // `through_type` names its type by a text.
            let param =
                if param == Param::Type && call.types.is_empty() { Param::Text } else { param };
            match old.get(at).zip(written.arg(at)) {
                Some((old, _)) if old == new => {}
                Some((old, expr)) => self.modify_argument(place, expr, param, old, new)?,
                None => added.push(self.argument(place, param, new)?),
            }
        }
        let Some(first) = call.args.first().filter(|_| old.len() != new.len()) else {
            return Ok(());
        };
        let layout = place.layout();
        let brackets = Span::new(layout.previous_token(first.span.start) - 1, call.span.end);
        let list = List { layout, brackets, items: call.args.iter().map(|arg| arg.span).collect() };
        match added.is_empty() {
            true => list.remove(
                self.splice(place),
                &(new.len() - call.types.len()..call.args.len()).collect::<Vec<_>>(),
            ),
            false => list.append(self.splice(place), &added),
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
        match (&expr.kind, old.value(), new.value()) {
            (ExprKind::Wrapped(inner), Some(Value::List(_)), Some(Value::List(_))) => {
                return self.modify_argument(place, inner, param, old, new);
            }
            (ExprKind::List(list), Some(Value::List(old)), Some(Value::List(new)))
                if param != Param::Value
                    && !old.is_empty()
                    && !new.is_empty()
                    && old.len() == list.items.len() =>
            {
                return self.modify_list(place, list, param, old, new);
            }
            _ => {}
        }
        let snippet = self.argument(place, param, new)?;
        let keeps_type =
            matches!((old.value(), new.value()), (Some(Value::Text(_)), Some(Value::Text(_))))
                || param == Param::Count;
        self.put(place, expr, &snippet, keeps_type && param != Param::Type);
        Ok(())
    }

    fn modify_list(
        &mut self,
        place: ScopeRef<'a>,
        list: &'a schemast_source::syntax::List,
        param: Param,
        old: &[Value],
        new: &[Value],
    ) -> Result<()> {
        let snippets = self.items(place, param, new)?;
        let is_tuple = |item: &Expr| matches!(item.kind, ExprKind::Tuple(_));
        let changes_form =
            list.items.iter().any(is_tuple) != matches!(snippets[0], Snippet::Chain(_));
        // Items that only go are removed where they stand; else the lists are matched by position.
        let mut rest = new.iter().peekable();
        let skipped: Vec<usize> =
            (0..old.len()).filter(|&at| rest.next_if_eq(&&old[at]).is_none()).collect();
        let gone = if rest.peek().is_none() { skipped } else { (new.len()..old.len()).collect() };
        for (at, (new, snippet)) in
            (0..old.len()).filter(|at| !gone.contains(at)).zip(new.iter().zip(&snippets))
        {
            match (&list.items[at].kind, snippet, old[at].as_list().zip(new.as_list())) {
                _ if old[at] == *new && !changes_form => {}
                (ExprKind::Tuple(parts), Snippet::Chain(tuple), Some((old, new))) => {
                    let pairs = parts.iter().zip(&tuple[0].args).zip(old.iter().zip(new));
                    for ((part, snippet), (_, new)) in pairs.filter(|(_, (old, new))| old != new) {
                        self.put(place, part, snippet, new.as_str().is_some());
                    }
                }
                _ => self.put(
                    place,
                    &list.items[at],
                    snippet,
                    !changes_form && !matches!(param, Param::Variants(_)),
                ),
            }
        }
        let list = List::of(place.layout(), list);
        match snippets.get(old.len()..).filter(|added| !added.is_empty()) {
            Some(added) => list.append(self.splice(place), added),
            None if gone.is_empty() => {}
            None => list.remove(self.splice(place), &gone),
        }
        Ok(())
    }

    /// Writes `snippet` for `expr`, or for the constant that `expr` names if it `keeps_type`.
    fn put(&mut self, place: ScopeRef<'a>, expr: &'a Expr, snippet: &Snippet, keeps_type: bool) {
        let layout = place.layout();
        let text = snippet.lay_out(
            layout.indent(expr.span.start),
            layout.unit(),
            layout.column(expr.span.start),
        );
        if let (ExprKind::Path(path), true) = (&expr.kind, keeps_type)
            && let Resolution::Item(home, constant @ Item { kind: ItemKind::Const(value), .. }) =
                place.resolve(&path.segments, Namespace::Values)
            && matches!(value.kind, ExprKind::Str(_) | ExprKind::Int(_))
        {
            return self.replace_constant(place, expr.span, (home, constant), text);
        }
        self.replace(place, expr.span, &text);
    }
}
