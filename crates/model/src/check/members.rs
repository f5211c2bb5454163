//! The third pass: the names within one schema, and its key and indexes.

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::signature::{Head, Method, Part};

use super::{Finding, MergedSchema};
use crate::GivenEntry;
use crate::graph::Storage;

pub(super) fn check<'m>(schema: &MergedSchema<'m>) -> Vec<Finding<'m>> {
    let mut findings = duplicate_names(schema);
    findings.extend(key_faults(schema));
    let mut seen: FxHashMap<String, GivenEntry<'m>> = FxHashMap::default();
    for &index in &schema.indexes {
        let [fields, edges] = index.chain().columns();
        let fields = fields.into_iter().filter_map(|name| {
            Some(schema.missing_field(name)?.at(index.entry.locate_list_item(name)))
        });
        let edges = edges.into_iter().filter_map(|name| {
            Some(index_edge_fault(schema, name)?.at(index.entry.locate_list_item(name)))
        });
        let spec = (schema.indexes.len() > 1).then(|| index.chain().to_string());
        let twin = spec.and_then(|spec| seen.insert(spec, index)).map(|first| {
            Diagnostic::error(
                codes::DUPLICATE_INDEX,
                format!("`{}` has this index twice", schema.name()),
            )
            .at(index.entry.location.clone())
            .with_related(first.entry.location.clone(), "it is first given here")
            .with_help("take one of them out")
        });
        findings.extend(fields.chain(edges).chain(twin).map(|fault| schema.finding(index, fault)));
    }
    findings
}

fn duplicate_names<'m>(schema: &MergedSchema<'m>) -> Vec<Finding<'m>> {
    let own = schema.fields.iter().chain(&schema.edges).map(|&given| (given.name(), given, None));
    let through = schema.edges.iter().filter_map(|&edge| {
        Some((edge.chain().get(Method::Through)?.str(1)?, edge, Some(Method::Through)))
    });
    let location = |given: GivenEntry<'_>, call: Option<Method>| {
        call.map_or_else(
            || given.entry.location.clone(),
            |method| given.entry.locate_argument(method, 1),
        )
    };
    let mut seen = FxHashMap::<&str, (GivenEntry<'m>, _)>::default();
    seen.reserve(schema.fields.len() + schema.edges.len());
    let mut findings = Vec::new();
    for (name, given, call) in own.chain(through) {
        let fault = |cause: &str| {
            Diagnostic::error(
                codes::DUPLICATE_NAME,
                format!("`{}` has `{name}` twice{cause}", schema.name()),
            )
        };
        let fault = match seen.get(name) {
            Some(&(first, at)) if first.giver.name.as_str() == given.giver.name.as_str() => {
                fault("").with_related(location(first, at), "it is first given here")
            }
            Some(&(first, at)) => fault("").with_related(
                location(first, at),
                format!("`{}` also gives it", first.giver.name.as_str()),
            ),
            None if name == "id" && schema.has_implicit_id() => {
                fault(", since its key is called so")
            }
            None => {
                seen.insert(name, (given, call));
                continue;
            }
        };
        findings.push(
            schema.finding(
                given,
                fault
                    .at(location(given, call))
                    .with_help("fields and edges share their names; rename or remove one"),
            ),
        );
    }
    findings
}

fn key_faults<'m>(schema: &MergedSchema<'m>) -> Vec<Finding<'m>> {
    let faults = schema.key().into_iter().filter_map(|name| match schema.field(name) {
        Some(field) => field.chain().has(Method::Optional).then(|| {
            let fault = Diagnostic::error(
                codes::BAD_KEY,
                format!("`{name}` is in the key of `{}`, so it cannot be optional", schema.name()),
            );
            schema.finding(
                field,
                fault
                    .at(field.entry.locate_call(Method::Optional))
                    .with_help("take `optional` away"),
            )
        }),
        None => {
            let key = schema.annotation(Head::SqlKey)?;
            Some(
                schema
                    .finding(key, schema.missing_field(name)?.at(key.entry.locate_list_item(name))),
            )
        }
    });
    faults.collect()
}

fn index_edge_fault(schema: &MergedSchema<'_>, name: &str) -> Option<Diagnostic> {
    let Some(position) = schema.edge_position(name) else {
        let fault = Diagnostic::error(
            codes::UNKNOWN_EDGE,
            format!("`{}` has no edge `{name}`", schema.name()),
        );
        let fault = fault
            .with_help("add the edge, or take the name out")
            .suggesting(name, schema.edges.iter().map(GivenEntry::name));
        return Some(fault).filter(|_| !schema.is_open(Part::Edge));
    };
    let relation = schema.relations[position].as_ref().filter(|relation| relation.is_certain)?;
    (!matches!(relation.storage, Storage::OwnKey(_))).then(|| {
        Diagnostic::error(
            codes::BAD_INDEX,
            format!("the edge `{name}` has no column in the table of `{}`", schema.name()),
        )
        .with_related(
            schema.edges[position].entry.location.clone(),
            format!("it is {}", relation.cardinality),
        )
        .with_help("an index can cover only an edge whose key this type holds")
    })
}
