//! Merging what an upsert says of an entry into the entry that exists.

use schemast_base::{Diagnostic, Result, codes};
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::{Head, Method, Part, Slot};
use schemast_vocabulary::{Annotation, FieldType, Value};

/// The position among `entries` of the one that `new` speaks of.
pub(crate) fn counterpart(entries: &[&Chain], new: &Chain) -> Option<usize> {
    match new.head.part() {
        Part::Mixin | Part::Field | Part::Edge => {
            entries.iter().position(|old| old.name() == new.name())
        }
        Part::Annotation => entries.iter().rposition(|old| old.shares_subject(new)),
        Part::Index => counterpart_of_index(entries, new),
    }
}

/// The index with the same name, else the one that is alike in all, else one on the same columns.
fn counterpart_of_index(indexes: &[&Chain], new: &Chain) -> Option<usize> {
    let name = new.text_of(Method::StorageKey);
    if name.is_some()
        && let Some(position) =
            indexes.iter().position(|old| old.text_of(Method::StorageKey) == name)
    {
        return Some(position);
    }
    if let Some(position) = indexes.iter().position(|old| *old == new) {
        return Some(position);
    }

    indexes.iter().position(|old| {
        let has_other_name = name.is_some() && old.has(Method::StorageKey);
        !has_other_name && old.columns() == new.columns()
    })
}

/// `old` with all that `new` sets and without what it takes away.
pub(crate) fn merge(old: &Chain, new: &Chain) -> Result<Chain> {
    let mut merged = old.clone();
    merged.calls = old.effective().cloned().collect();
    for modifier in &new.without {
        merged.calls.retain(|call| !is_meant(call, modifier));
    }

    merge_head(&mut merged, new)?;
    merge_modifiers(&mut merged, new)?;
    Ok(merged)
}

fn merge_head(merged: &mut Chain, new: &Chain) -> Result<()> {
    match (merged.head, new.head) {
        (Head::IndexFields | Head::IndexEdges, _) => set_columns(merged, new),
        (Head::From, Head::To) if new.keeps_direction() => {
            merged.args[Chain::TYPE_POSITION] = new.args[Chain::TYPE_POSITION].clone();
        }
        (Head::Field(FieldType::Enumeration), Head::Field(FieldType::Enumeration)) => {
            add_values(merged, new)?;
        }
        _ => {
            merged.head = new.head;
            merged.args = new.args.clone();
        }
    }
    Ok(())
}

fn merge_modifiers(merged: &mut Chain, new: &Chain) -> Result<()> {
    // A new pattern is meant in place of the old one. Both must match only if both are given.
    let wanted: Vec<&Call> = new.modifiers().collect();
    if new.has(Method::Matches) {
        merged.calls.retain(|call| call.method != Method::Matches || wanted.contains(&call));
    }

    for call in wanted {
        match merged.calls.iter_mut().find(|old| old.shares_slot(call)) {
            Some(old) => *old = merge_call(old, call)?,
            None => merged.calls.push(call.clone()),
        }
    }
    Ok(())
}

/// Annotations are merged in their turn. Any other call is replaced.
fn merge_call(old: &Call, new: &Call) -> Result<Call> {
    if let [Arg::Annotation(old_annotation)] = &old.args[..]
        && let [Arg::Annotation(new_annotation)] = &new.args[..]
    {
        let merged = Annotation(merge(&old_annotation.0, &new_annotation.0)?);
        return Ok(Call { method: new.method, args: vec![Arg::Annotation(Box::new(merged))] });
    }
    Ok(new.clone())
}

/// `new`, written over `old` with as few changes as it takes.
pub(super) fn substitute(old: &Chain, new: &Chain) -> Chain {
    if old.head.part() != Part::Index {
        return new.clone();
    }
    let mut chain = old.clone();
    chain.calls.retain(names_columns);
    set_columns(&mut chain, new);
    chain.calls.extend(new.modifiers().cloned());
    chain
}

/// Gives an index the columns of `model`, and keeps its head where it can.
fn set_columns(index: &mut Chain, model: &Chain) {
    if index.columns() == model.columns() {
        return;
    }
    index.calls.retain(|call| !names_columns(call));
    index.calls.extend(model.effective().filter(|call| names_columns(call)).cloned());
    index.head = model.head;
    index.args = model.args.clone();
}

fn names_columns(call: &Call) -> bool {
    matches!(call.method, Method::Fields | Method::Edges)
}

/// Whether `without(modifier)` takes this call away.
fn is_meant(call: &Call, modifier: &str) -> bool {
    let family = match modifier {
        "default" => Some(Method::Default),
        "update_default" => Some(Method::UpdateDefaultNow),
        _ => None,
    };
    let annotation = call.argument().and_then(Arg::annotation);
    call.method.name() == modifier
        || family.is_some_and(|family| call.method.slot() == Slot::Single(family))
        || annotation.is_some_and(|annotation| annotation.0.head.name() == modifier)
}

/// Values are only ever added, since rows may hold those that an upsert does not mention.
fn add_values(merged: &mut Chain, new: &Chain) -> Result<()> {
    let given = new.args[Chain::ENUM_VALUES_POSITION].items();
    if given.is_empty() {
        return Ok(());
    }
    let Arg::Value(Value::List(pairs)) = &mut merged.args[Chain::ENUM_VALUES_POSITION] else {
        let message =
            format!("the values of `{}` are opaque code, so none can be added", merged.name());
        let fault = Diagnostic::error(codes::UNSAFE_EDIT, message);
        return Err(fault.with_help("leave the values out, or make this change by hand").into());
    };

    for pair in given {
        match pairs.iter_mut().find(|old| stored_text(old) == stored_text(pair)) {
            Some(old) if has_distinct_name(pair) => *old = pair.clone(),
            Some(_) => {}
            None => pairs.push(pair.clone()),
        }
    }
    Ok(())
}

/// A value of an enumeration is a pair of its name and its stored text.
fn stored_text(pair: &Value) -> Option<&Value> {
    pair.as_list()?.get(1)
}

fn has_distinct_name(pair: &Value) -> bool {
    matches!(pair.as_list(), Some([name, stored]) if name != stored)
}
