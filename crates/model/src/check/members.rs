//! The third pass: the names within one schema, and its key and indexes.

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Location, codes};
use schemast_vocabulary::signature::{Head, Method, Part};

use super::{Finding, MergedSchema};
use crate::GivenEntry;
use crate::graph::Storage;

pub(super) fn check<'m>(schema: &MergedSchema<'m>) -> Vec<Finding<'m>> {
    let mut findings = duplicate_names(schema);
    findings.extend(key_findings(schema));
    findings.extend(index_findings(schema));
    findings
}

/// What gives a name to a member of a schema.
#[derive(Clone, Copy)]
enum NameSource<'m> {
    /// A field or an edge.
    Entry(GivenEntry<'m>),
    /// The `through` of an edge, which adds an edge to the type in between.
    Through(GivenEntry<'m>),
}

impl<'m> NameSource<'m> {
    fn given(self) -> GivenEntry<'m> {
        let (NameSource::Entry(given) | NameSource::Through(given)) = self;
        given
    }

    fn name(self) -> Option<&'m str> {
        match self {
            NameSource::Entry(given) => Some(given.name()),
            NameSource::Through(edge) => edge.chain().through_edge_name(),
        }
    }

    fn location(self) -> Location {
        match self {
            NameSource::Entry(given) => given.entry.location.clone(),
            NameSource::Through(edge) => edge.entry.locate_argument(Method::Through, 1),
        }
    }
}

fn duplicate_names<'m>(schema: &MergedSchema<'m>) -> Vec<Finding<'m>> {
    let entries = schema.fields.iter().chain(&schema.edges).copied().map(NameSource::Entry);
    let throughs = schema.edges.iter().copied().map(NameSource::Through);
    let mut seen: FxHashMap<&str, NameSource<'m>> = FxHashMap::default();
    seen.reserve(schema.fields.len() + schema.edges.len());

    let mut findings = Vec::new();
    for source in entries.chain(throughs) {
        let Some(name) = source.name() else { continue };
        let fault = if let Some(&first) = seen.get(name) {
            let first_giver = &first.given().giver.name;
            let remark = if *first_giver == source.given().giver.name {
                "it is first given here".to_owned()
            } else {
                format!("`{first_giver}` also gives it")
            };
            duplicate_name(schema, name, "").with_related(first.location(), remark)
        } else if name == "id" && schema.has_implicit_id() {
            duplicate_name(schema, name, ", since its key is called so")
        } else {
            seen.insert(name, source);
            continue;
        };
        findings.push(schema.finding(source.given(), fault.at(source.location())));
    }
    findings
}

fn duplicate_name(schema: &MergedSchema<'_>, name: &str, cause: &str) -> Diagnostic {
    let message = format!("`{}` has `{name}` twice{cause}", schema.name());
    Diagnostic::error(codes::DUPLICATE_NAME, message)
        .with_help("fields and edges share their names; rename or remove one")
}

fn key_findings<'m>(schema: &MergedSchema<'m>) -> Vec<Finding<'m>> {
    let mut findings = Vec::new();
    for name in schema.key() {
        if let Some(field) = schema.field(name) {
            if field.chain().has(Method::Optional) {
                let message = format!(
                    "`{name}` is in the key of `{}`, so it cannot be optional",
                    schema.name()
                );
                let fault = Diagnostic::error(codes::BAD_KEY, message)
                    .at(field.entry.locate_call(Method::Optional))
                    .with_help("take `optional` away");
                findings.push(schema.finding(field, fault));
            }
        } else if let Some(key) = schema.annotation(Head::SqlKey)
            && let Some(fault) = schema.missing_field(name)
        {
            findings.push(schema.finding(key, fault.at(key.entry.locate_list_item(name))));
        }
    }
    findings
}

fn index_findings<'m>(schema: &MergedSchema<'m>) -> Vec<Finding<'m>> {
    let mut findings = Vec::new();
    let mut by_spec: FxHashMap<String, GivenEntry<'m>> = FxHashMap::default();
    for &index in &schema.indexes {
        for name in index.chain().index_fields() {
            if let Some(fault) = schema.missing_field(name) {
                findings.push(schema.finding(index, fault.at(index.entry.locate_list_item(name))));
            }
        }
        for name in index.chain().index_edges() {
            if let Some(fault) = index_edge_fault(schema, name) {
                findings.push(schema.finding(index, fault.at(index.entry.locate_list_item(name))));
            }
        }

        // Writing out a spec takes time, which a lone index need not spend.
        if schema.indexes.len() > 1
            && let Some(earlier) = by_spec.insert(index.chain().to_string(), index)
        {
            let message = format!("`{}` has this index twice", schema.name());
            let fault = Diagnostic::error(codes::DUPLICATE_INDEX, message)
                .at(index.entry.location.clone())
                .with_related(earlier.entry.location.clone(), "it is first given here")
                .with_help("take one of them out");
            findings.push(schema.finding(index, fault));
        }
    }
    findings
}

/// The fault of an index that covers the edge `name`.
fn index_edge_fault(schema: &MergedSchema<'_>, name: &str) -> Option<Diagnostic> {
    let Some(position) = schema.edge_position(name) else {
        if schema.is_open(Part::Edge) {
            return None;
        }
        let message = format!("`{}` has no edge `{name}`", schema.name());
        let fault = Diagnostic::error(codes::UNKNOWN_EDGE, message)
            .with_help("add the edge, or take the name out")
            .suggesting(name, schema.edges.iter().map(GivenEntry::name));
        return Some(fault);
    };

    let relation = schema.relations[position].as_ref()?;
    if !relation.is_certain || matches!(relation.storage, Storage::OwnKey(_)) {
        return None;
    }
    let message = format!("the edge `{name}` has no column in the table of `{}`", schema.name());
    let edge = schema.edges[position];
    let fault = Diagnostic::error(codes::BAD_INDEX, message)
        .with_related(edge.entry.location.clone(), format!("it is {}", relation.cardinality))
        .with_help("an index can cover only an edge whose key this type holds");
    Some(fault)
}
