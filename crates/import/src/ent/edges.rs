//! From `edge.To("pets", Pet.Type)` to an edge, or to two if `From` follows.

use schemast::FieldType;

use super::annotations::{Annotations, json_name, serde_rename};
use super::doubts::{take_doubts, unreadable_call};
use super::field_types::field_of_type;
use crate::draft::{DraftEdge, Gap, Type};
use crate::go::{self, Call, Foreign, Outcome, Value};

pub(super) fn read(mut builder: Foreign, draft: &mut Type) -> Outcome<()> {
    let mut edges: Vec<DraftEdge> = Vec::new();
    let name = builder.calls[0].text(0)?;
    let mut gaps = take_doubts(&mut builder, Some(&name));
    for calls in builder.calls.chunk_by(|_, next| next.name != "From") {
        let edge = read_one(calls, edges.first(), &mut gaps)?;
        edges.push(edge);
    }

    let comment = builder.node.comment();
    if let Some(first) = edges.first()
        && !comment.is_empty()
    {
        draft.remarks.push((first.name.clone(), comment));
    }
    draft.edges.extend(edges);
    draft.gaps.extend(gaps);
    Ok(())
}

/// `calls` starts with `To` or `From`. `answered` is the edge before it in the same chain.
fn read_one(
    calls: &[Call],
    answered: Option<&DraftEdge>,
    gaps: &mut Vec<Gap>,
) -> Outcome<DraftEdge> {
    let head = &calls[0];
    let mut edge = DraftEdge {
        location: Some(head.node.location()),
        name: head.text(0)?,
        ..DraftEdge::default()
    };
    // Edges are named as fields are.
    if field_of_type(&edge.name, FieldType::Int).is_none_or(|field| field.check().is_err()) {
        return Err(head.node.unknown(format!("{:?} cannot name an edge", edge.name)));
    }
    match answered {
        Some(answered) => {
            edge.target.clone_from(&answered.target);
            edge.inverse_of = Some(answered.name.clone());
        }
        None => edge.target = named_schema(head)?,
    }

    for call in &calls[1..] {
        modify(&mut edge, call, gaps)?;
    }
    Annotations::of_builder(calls, Some(&edge.name), gaps).apply_to_edge(&mut edge, gaps);

    if head.name == "From" && edge.inverse_of.is_none() {
        return Err(head.node.unknown("`edge.From` has no `Ref`"));
    }
    Ok(edge)
}

/// `Pet` for a call whose second argument is `Pet.Type`.
fn named_schema(call: &Call) -> Outcome<String> {
    match call.argument(1) {
        Value::Type(go::Type::Named(named)) => Ok(named.name().to_owned()),
        other => Err(other.misfit(&call.node, "a schema's `.Type`")),
    }
}

fn modify(edge: &mut DraftEdge, call: &Call, gaps: &mut Vec<Gap>) -> Outcome<()> {
    match call.name.as_str() {
        "Unique" => edge.unique = true,
        "Required" => edge.required = true,
        "Immutable" => edge.immutable = true,
        "Ref" => edge.inverse_of = Some(call.text(0)?),
        "Field" => edge.fields = vec![call.text(0)?],
        "Through" => edge.through = Some((named_schema(call)?, call.text(0)?)),
        "StorageKey" => {
            for option in call.arguments() {
                if let Err(unknown) = set_storage_option(edge, option, call) {
                    gaps.push(unreadable_call(call, &edge.name, &unknown));
                }
            }
        }
        "Comment" if let Ok(text) = call.text(0) => edge.comment = Some(text),
        "StructTag"
            if let Ok(tag) = call.text(0)
                && let Some(name) = json_name(&tag)
                && name != "-" =>
        {
            edge.attribute = serde_rename(name, &edge.name);
        }
        "Comment" | "StructTag" => {
            let what = format!("`{}`", call.excerpt());
            gaps.push(Gap::detail(&call.node.location(), Some(&edge.name), what));
        }
        // Those of all such calls are read together.
        "Annotations" => {}
        other => {
            let unknown = call.node.unknown(format!("`{other}` is not known"));
            gaps.push(unreadable_call(call, &edge.name, &unknown));
        }
    }
    Ok(())
}

/// `option` is an argument of `call`, such as `edge.Column("owner_id")`.
fn set_storage_option(edge: &mut DraftEdge, option: &Value, call: &Call) -> Outcome<()> {
    let misfit = || option.misfit(&call.node, "a storage option");
    let chain = option.foreign().ok_or_else(misfit)?;

    match (chain.head().as_str(), &chain.calls[0].texts()?[..]) {
        ("edge.Table" | "edge.Column", [name]) => edge.storage_key = Some(name.clone()),
        ("edge.Columns", [owner, target]) => {
            edge.join_columns = Some([owner.clone(), target.clone()])
        }
        ("edge.Symbol" | "edge.Symbols", names) => edge.constraint_names = names.to_vec(),
        _ => return Err(misfit()),
    }
    Ok(())
}
