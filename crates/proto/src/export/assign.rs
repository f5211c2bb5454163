//! Gives numbers to the fields and values that have none, and records every number that is in use.

use schemast::{
    Annotation, Diagnostic, Field, FieldType, Graph, Member, Node, Result, UpsertSchema, proto,
};
use schemast_base::codes;

use super::columns::{Column, columns, enum_of, message_name};
use super::previous::Previous;
use super::{annotations_of, is_exported};
use crate::annotations::Annotations;
use crate::numbers::Numbers;

/// The upserts that save what is not saved yet.
pub(super) fn numbers(graph: &Graph, previous: &Previous) -> Result<Vec<UpsertSchema>> {
    let mut upserts = Vec::new();
    for node in graph.nodes().iter().filter(|node| is_exported(node)) {
        upserts.extend(of_fields(node, previous).map_err(|fault| fault.at(node.location.clone()))?);
        for field in columns(node)
            .iter()
            .filter_map(|column| column.field)
            .filter(|field| field.field_type() == FieldType::Enumeration)
        {
            upserts.extend(
                of_values(node, field, previous)
                    .map_err(|fault| fault.at(field.location.clone()))?,
            );
        }
    }
    Ok(upserts)
}

fn exhausted() -> Diagnostic {
    Diagnostic::error(codes::NO_NUMBER, "every number is in use or reserved")
}

fn of_fields(node: &Node, previous: &Previous) -> Result<Option<UpsertSchema>, Diagnostic> {
    let (annotations, columns) = (annotations_of(node), columns(node));
    let (saved, listed) = (annotations.used("message")?, annotations.numbering("numbers"));
    let old = previous.message(&message_name(node));
    let mut current = Numbers::default().with(columns.iter().filter_map(|column| column.number));
    let mut used = saved.clone().union(&current).with(listed.iter().map(|(_, number)| *number));
    if let Some(old) = old {
        used = used.union(&old.reserved).with(old.fields.iter().map(|field| field.number));
    }
    let (mut upsert, mut is_needed) = (UpsertSchema::new(&node.name), false);
    let mut table: Vec<(&str, i64)> = listed
        .iter()
        .copied()
        .filter(|(name, _)| {
            columns.iter().any(|column| column.is_listed && column.own_name == *name)
        })
        .collect();
    for column in columns.iter().filter(|column| column.number.is_none()) {
        // A number that the schema had before belongs to a field that was removed, whatever its name.
        let published = old
            .and_then(|old| old.fields.iter().find(|field| field.name == column.name))
            .map(|field| field.number);
        let is_key = node.key == [column.own_name];
        let number = match published
            .filter(|number| !saved.contains(*number) && !current.contains(*number))
        {
            Some(number) => number,
            None if is_key && !used.contains(1) => 1,
            None => {
                let highest = current.ranges().last().map_or(1, |range| *range.end());
                used.take_after(highest).ok_or_else(exhausted)?
            }
        };
        (used, current) = (used.with([number]), current.with([number]));
        upsert = numbered(upsert, column, number, &mut table);
        is_needed = true;
    }
    if table != listed {
        upsert = upsert
            .annotation(proto::numbers(table.iter().map(|(name, number)| (name, *number as i32))));
    }
    let message =
        annotations.get("message").cloned().unwrap_or_else(proto::message).used(used.to_string());
    Ok((is_needed || used != saved || table != listed).then(|| upsert.annotation(message)))
}

fn numbered<'n>(
    upsert: UpsertSchema,
    column: &Column<'n>,
    number: i64,
    table: &mut Vec<(&'n str, i64)>,
) -> UpsertSchema {
    let annotation = proto::field(number as u32);
    match (column.field, column.link) {
        (Some(field), _) if !column.is_listed => {
            upsert.field(field.entry.clone().annotation(annotation))
        }
        (_, Some(link)) if !column.is_listed => {
            upsert.edge(link.edge.entry.clone().annotation(annotation))
        }
        _ => {
            table.push((column.own_name, number));
            upsert
        }
    }
}

/// The default is the zero, if the enum is numbered for the first time.
fn of_values(
    node: &Node,
    field: &Member<Field>,
    previous: &Previous,
) -> Result<Option<UpsertSchema>, Diagnostic> {
    let annotations = Annotations(field.get_annotations());
    let Some(name) = enum_of(node, field)? else { return Ok(None) };
    let (saved, mut pairs) =
        (annotations.used("enumeration")?, annotations.numbering("enumeration"));
    let (values, count, old) = (field.values(), pairs.len(), previous.enumeration(&name));
    let mut used = saved.clone().with(pairs.iter().map(|(_, number)| *number));
    if let Some(old) = old {
        used = used.union(&old.reserved).with(old.values.iter().map(|(_, number)| *number));
    }
    let default = match field.get_default() {
        Some(schemast::DefaultValue::Value(value)) if used.ranges().is_empty() => value.as_str(),
        _ => None,
    };
    for (value, exported) in
        values.iter().zip(annotations.value_names(&annotations.field_name(field.name()), &values))
    {
        if pairs.iter().any(|(own, _)| *own == value.value) {
            continue;
        }
        let published = old
            .and_then(|old| old.values.iter().find(|(name, _)| *name == exported))
            .map(|(_, number)| *number);
        let number = match published
            .filter(|number| !saved.contains(*number) && pairs.iter().all(|(_, own)| own != number))
        {
            Some(number) => number,
            None if default == Some(&value.value) => 0,
            None => used
                .take_after(pairs.iter().map(|(_, number)| *number).max().unwrap_or(0))
                .ok_or_else(exhausted)?,
        };
        pairs.push((&value.value, number));
    }
    // Whatever has the zero, it is taken.
    used = used.with(pairs.iter().map(|(_, number)| *number).chain([0]));
    let annotation: Annotation =
        proto::enumeration(pairs.iter().map(|(value, number)| (value, *number as i32)))
            .used(used.to_string());
    let upsert = UpsertSchema::new(field.mixin.as_ref().unwrap_or(&node.name));
    let bare = format!("{}:enum", field.name())
        .parse::<Field>()
        .map_err(|error| error.diagnostics()[0].clone())?;
    Ok((pairs.len() > count || used != saved).then(|| upsert.field(bare.annotation(annotation))))
}
