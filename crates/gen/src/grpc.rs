//! The .proto files of a gRPC server, and their descriptors.

use std::path::Path;

use base64::prelude::*;
use schemast::{Context, Diagnostic, FileChange, Mutator, Node, Result, UpsertSchema, proto};
use schemast_base::codes;
use schemast_proto::{Description, Export};

/// The bytes in one line of the descriptors, which make 100 characters without padding.
const BYTES_PER_LINE: usize = 75;

pub(crate) fn export(
    context: &mut Context,
    out: &Path,
    allows_breaking: bool,
) -> Result<Vec<FileChange>> {
    let graph = context.graph()?;
    let nodes: Vec<&Node> =
        graph.nodes().iter().filter(|node| !node.proto_settings().skip).collect();
    let prepare = |context: &mut Context| {
        if nodes.iter().any(|node| node.proto_settings().service.is_some()) {
            note_unexported(context, &nodes);
            return Ok(());
        }
        add_services(context, &nodes)
    };

    let mut export = Export::new();
    if allows_breaking {
        export = export.allow_breaking();
    }
    export.run_after(&[&prepare], context, out)
}

/// Gives each message a service. If no schema is a message, all become one.
fn add_services(context: &mut Context, nodes: &[&Node]) -> Result<()> {
    let has_messages = nodes.iter().any(|node| node.proto_settings().message.is_some());
    let mut upserts = Vec::new();
    for node in nodes {
        let upsert = UpsertSchema::new(&node.name);
        if !has_messages {
            upserts.push(upsert.annotation(proto::message()).annotation(proto::service()));
        } else if node.proto_settings().message.is_some() {
            upserts.push(upsert.annotation(proto::service()));
        }
    }
    upserts.mutate(context)?;

    let message = "no schema had `proto::service()`, so each that is exported gets it";
    context.notify(Diagnostic::note(codes::SERVICES_ADDED, message));
    Ok(())
}

fn note_unexported(context: &mut Context, nodes: &[&Node]) {
    for node in nodes.iter().filter(|node| !node.proto_settings().is_exported()) {
        let message = format!("gRPC does not serve `{}`", node.name);
        let help = "give it `proto::service()`, or `proto::skip()` if that is meant";
        let notice = Diagnostic::note(codes::NO_SERVICE, message);
        context.notify(notice.at(node.location.clone()).with_help(help));
    }
}

/// In base64, so that it is text like every other file.
pub(crate) fn descriptors(description: &Description) -> String {
    let lines = description.descriptors.chunks(BYTES_PER_LINE);
    lines.map(|line| BASE64_STANDARD.encode(line) + "\n").collect()
}
