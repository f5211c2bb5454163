//! Merging what an upsert says of an entry into the entry that exists.

use schemast_base::{Diagnostic, Result, codes};
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::{Head, Method, Part, Slot};
use schemast_vocabulary::{Annotation, FieldType, Value};

/// The position among `entries` of the one that `new` speaks of.
pub(super) fn counterpart(entries: &[&Chain], new: &Chain) -> Option<usize> {
    let position = |test: &dyn Fn(&Chain) -> bool| entries.iter().position(|old| test(old));
    let key = new.text_of(Method::StorageKey);
    match new.head.part() {
        Part::Mixin | Part::Field | Part::Edge => position(&|old| old.name() == new.name()),
        Part::Annotation => entries.iter().rposition(|old| old.shares_subject(new)),
        Part::Index => position(&|old| key.is_some() && old.text_of(Method::StorageKey) == key)
            .or_else(|| position(&|old| old == new))
            .or_else(|| {
                let may_be_it = |old: &Chain| key.is_none() || !old.has(Method::StorageKey);
                position(&|old| old.columns() == new.columns() && may_be_it(old))
            }),
    }
}

/// `old` with all that `new` sets and without what it takes away.
pub(super) fn merge(old: &Chain, new: &Chain) -> Result<Chain> {
    let mut merged = old.clone();
    merged.calls = old.effective().cloned().collect();
    for modifier in &new.without {
        merged.calls.retain(|call| !is_meant(call, modifier));
    }
    match (old.head, new.head) {
        (Head::IndexFields | Head::IndexEdges, _) => set_columns(&mut merged, new),
        (Head::From, Head::To) if new.keeps_direction() => merged.args[0] = new.args[0].clone(),
        (Head::Field(FieldType::Enumeration), Head::Field(FieldType::Enumeration)) => {
            merged.args[1] = united_values(old, new)?;
        }
        _ => (merged.head, merged.args) = (new.head, new.args.clone()),
    }
    // A new pattern is meant in place of the old one. Both must match only if both are given.
    let wanted: Vec<&Call> = new.modifiers().collect();
    if new.has(Method::Matches) {
        merged.calls.retain(|call| call.method != Method::Matches || wanted.contains(&call));
    }
    for call in wanted {
        let Some(slot) = merged.calls.iter_mut().find(|old| old.shares_slot(call)) else {
            merged.calls.push(call.clone());
            continue;
        };
        *slot = match (&slot.args[..], &call.args[..]) {
            ([Arg::Annotation(old)], [Arg::Annotation(new)]) => {
                let both = Annotation(merge(&old.0, &new.0)?);
                Call { method: call.method, args: vec![Arg::Annotation(Box::new(both))] }
            }
            _ => call.clone(),
        };
    }
    Ok(merged)
}

/// `new`, written over `old` with as few changes as it takes.
pub(super) fn substitute(old: &Chain, new: &Chain) -> Chain {
    if old.head.part() != Part::Index {
        return new.clone();
    }
    let mut chain = old.clone();
    chain.calls.retain(|call| matches!(call.method, Method::Fields | Method::Edges));
    set_columns(&mut chain, new);
    chain.calls.extend(new.modifiers().cloned());
    chain
}

/// Gives an index the columns of `model`, and keeps its head where it can.
fn set_columns(index: &mut Chain, model: &Chain) {
    if index.columns() == model.columns() {
        return;
    }
    let is_columns = |call: &Call| matches!(call.method, Method::Fields | Method::Edges);
    index.calls.retain(|call| !is_columns(call));
    index.calls.extend(model.effective().filter(|call| is_columns(call)).cloned());
    (index.head, index.args) = (model.head, model.args.clone());
}

/// Whether `without(modifier)` takes this call away.
fn is_meant(call: &Call, modifier: &str) -> bool {
    let family = match modifier {
        "default" => Some(Method::Default),
        "update_default" => Some(Method::UpdateDefaultNow),
        _ => None,
    };
    let annotation = call.args.first().and_then(Arg::annotation);
    call.method.name() == modifier
        || family.is_some_and(|family| call.method.slot() == Slot::Single(family))
        || annotation.is_some_and(|annotation| annotation.0.head.name() == modifier)
}

/// Values are only ever added, since rows may hold those that an upsert does not mention.
fn united_values(old: &Chain, new: &Chain) -> Result<Arg> {
    let given = new.args[1].items();
    let Some(Value::List(values)) = old.args[1].value() else {
        let message =
            format!("the values of `{}` are opaque code, so none can be added", old.name());
        let fault = Diagnostic::error(codes::UNSAFE_EDIT, message);
        return if given.is_empty() {
            Ok(old.args[1].clone())
        } else {
            Err(fault.with_help("leave the values out, or make this change by hand").into())
        };
    };
    let stored = |pair: &Value| pair.as_list().and_then(|pair| pair.get(1).cloned());
    let is_named = |pair: &Value| matches!(pair.as_list(), Some([name, value]) if name != value);
    let mut values = values.clone();
    for pair in given {
        match values.iter_mut().find(|old| stored(old) == stored(pair)) {
            Some(old) if is_named(pair) => *old = pair.clone(),
            Some(_) => {}
            None => values.push(pair.clone()),
        }
    }
    Ok(Arg::Value(Value::List(values)))
}
