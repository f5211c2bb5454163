//! The third pass: the names within one schema, and its key and indexes.

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, codes};
use schemast_model::graph::Storage;
use schemast_vocabulary::reading::WrittenCall;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::{Finding, Given, Host};

pub(super) fn check<'r, 'a>(host: &Host<'r, 'a>) -> Vec<Finding<'r, 'a>> {
    let mut findings = duplicate_names(host);
    findings.extend(key_faults(host));
    let mut seen: FxHashMap<String, Given<'r, 'a>> = FxHashMap::default();
    for &index in &host.indexes {
        let [fields, edges] = index.chain().columns();
        let fields = fields.into_iter().filter_map(|name| {
            Some(host.missing_field(name)?.at(index.entry.location_of_text(name)))
        });
        let edges = edges.into_iter().filter_map(|name| {
            Some(index_edge_fault(host, name)?.at(index.entry.location_of_text(name)))
        });
        let spec = (host.indexes.len() > 1).then(|| index.chain().to_string());
        let twin = spec.and_then(|spec| seen.insert(spec, index)).map(|first| {
            Diagnostic::error(
                codes::DUPLICATE_INDEX,
                format!("`{}` has this index twice", host.name()),
            )
            .at(index.entry.location())
            .with_related(first.entry.location(), "it is first given here")
            .with_help("take one of them out")
        });
        findings.extend(fields.chain(edges).chain(twin).map(|fault| host.finding(index, fault)));
    }
    findings
}

fn duplicate_names<'r, 'a>(host: &Host<'r, 'a>) -> Vec<Finding<'r, 'a>> {
    let own = host.fields.iter().chain(&host.edges).map(|&given| (given.name(), given, None));
    let through = host.edges.iter().filter_map(|&edge| {
        Some((
            edge.chain().get(Method::Through)?.str(1)?,
            edge,
            edge.entry.written(Method::Through),
        ))
    });
    let location = |given: Given<'_, '_>, call: Option<&WrittenCall<'_>>| {
        call.map_or_else(|| given.entry.location(), |call| call.arg_location(1))
    };
    let mut seen = FxHashMap::<&str, (Given<'r, 'a>, _)>::default();
    seen.reserve(host.fields.len() + host.edges.len());
    let mut findings = Vec::new();
    for (name, given, call) in own.chain(through) {
        let fault = |cause: &str| {
            Diagnostic::error(
                codes::DUPLICATE_NAME,
                format!("`{}` has `{name}` twice{cause}", host.name()),
            )
        };
        let fault = match seen.get(name) {
            Some(&(first, at)) if first.giver.name() == given.giver.name() => {
                fault("").with_related(location(first, at), "it is first given here")
            }
            Some(&(first, at)) => fault("").with_related(
                location(first, at),
                format!("`{}` also gives it", first.giver.name()),
            ),
            None if name == "id" && host.has_implicit_id() => fault(", since its key is called so"),
            None => {
                seen.insert(name, (given, call));
                continue;
            }
        };
        findings.push(
            host.finding(
                given,
                fault
                    .at(location(given, call))
                    .with_help("fields and edges share their names; rename or remove one"),
            ),
        );
    }
    findings
}

fn key_faults<'r, 'a>(host: &Host<'r, 'a>) -> Vec<Finding<'r, 'a>> {
    let faults = host.key().into_iter().filter_map(|name| match host.field(name) {
        Some(field) => field.chain().has(Method::Optional).then(|| {
            let fault = Diagnostic::error(
                codes::BAD_KEY,
                format!("`{name}` is in the key of `{}`, so it cannot be optional", host.name()),
            );
            host.finding(
                field,
                fault
                    .at(field.entry.location_of(Method::Optional))
                    .with_help("take `optional` away"),
            )
        }),
        None => {
            let key = host.annotation(Head::SqlKey)?;
            Some(host.finding(key, host.missing_field(name)?.at(key.entry.location_of_text(name))))
        }
    });
    faults.collect()
}

fn index_edge_fault(host: &Host<'_, '_>, name: &str) -> Option<Diagnostic> {
    let Some(position) = host.edge_position(name) else {
        let fault = Diagnostic::error(
            codes::UNKNOWN_EDGE,
            format!("`{}` has no edge `{name}`", host.name()),
        );
        let fault = fault
            .with_help("add the edge, or take the name out")
            .suggesting(name, host.edges.iter().map(Given::name));
        return Some(fault).filter(|_| !host.is_open(Part::Edge));
    };
    let relation = host.relations[position].as_ref().filter(|relation| relation.is_certain)?;
    (!matches!(relation.storage, Storage::OwnKey(_))).then(|| {
        Diagnostic::error(
            codes::BAD_INDEX,
            format!("the edge `{name}` has no column in the table of `{}`", host.name()),
        )
        .with_related(
            host.edges[position].entry.location(),
            format!("it is {}", relation.cardinality),
        )
        .with_help("an index can cover only an edge whose key this type holds")
    })
}
