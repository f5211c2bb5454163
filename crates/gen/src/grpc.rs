//! The .proto files of a gRPC server, and their descriptors.

use std::path::Path;

use base64::prelude::*;
use schemast::{Context, Diagnostic, FileChange, Mutator, Node, Result, UpsertSchema, proto};
use schemast_base::codes;
use schemast_proto::{Description, Export};

fn has(node: &Node, annotation: &str) -> bool {
    node.annotation(annotation).is_some_and(|own| !own.is_custom())
}

/// If no schema has a service, the messages get one, or all schemas if none is a message.
pub(crate) fn export(
    context: &mut Context,
    out: &Path,
    allows_breaking: bool,
) -> Result<Vec<FileChange>> {
    let graph = context.graph()?;
    let nodes: Vec<&Node> = graph.nodes().iter().filter(|node| !has(node, "proto::skip")).collect();
    if !nodes.iter().any(|node| has(node, "proto::service")) {
        let takes_all = !nodes.iter().any(|node| has(node, "proto::message"));
        let upsert = |node: &&Node| match has(node, "proto::message") {
            true => Some(UpsertSchema::new(&node.name)),
            false => takes_all.then(|| UpsertSchema::new(&node.name).annotation(proto::message())),
        };
        nodes
            .iter()
            .filter_map(upsert)
            .map(|upsert| upsert.annotation(proto::service()))
            .collect::<Vec<_>>()
            .mutate(context)?;
        context.notify(Diagnostic::note(
            codes::SERVICES_ADDED,
            "no schema had `proto::service()`, so each that is exported gets it",
        ));
    } else {
        for node in
            nodes.iter().filter(|node| !has(node, "proto::service") && !has(node, "proto::message"))
        {
            let notice =
                Diagnostic::note(codes::NO_SERVICE, format!("gRPC does not serve `{}`", node.name))
                    .at(node.location.clone());
            context.notify(
                notice.with_help("give it `proto::service()`, or `proto::skip()` if that is meant"),
            );
        }
    }
    if allows_breaking { Export::new().allow_breaking() } else { Export::new() }.run(context, out)
}

/// In base64, so that it is text like every other file.
pub(crate) fn descriptors(description: &Description) -> String {
    description.descriptors.chunks(75).map(|line| BASE64_STANDARD.encode(line) + "\n").collect()
}
