//! From schemas to .proto files.

mod assign;
mod build;
mod columns;
mod compatibility;
mod describe;
mod link;
mod model;
mod previous;
mod render;
pub(crate) mod services;

use std::collections::BTreeMap;
use std::path::Path;

use schemast::{
    Context, Diagnostic, FileChange, Kind, Mutator, Node, Result, SourceFile, UpsertSchema, proto,
};
use schemast_base::codes;

use self::model::File;
use self::previous::Previous;
use crate::annotations::Annotations;
use crate::compile;

pub use self::describe::{Description, Message, MessageField, describe};

/// Writes one .proto file for each package, as entproto does.
///
/// ```no_run
/// let mut context = schemast::Context::load("schema")?;
/// let files = schemast_proto::Export::new().run(&mut context, "proto")?;
/// // The numbers are saved first, so that none is ever given out twice.
/// context.print("schema")?;
/// schemast::write_files("proto", &files)?;
/// # Ok::<(), schemast::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Export {
    takes_all: bool,
    go_package: Option<String>,
    allows_breaking: bool,
}

impl Export {
    /// An export of the types that have `proto::message` or `proto::service`.
    pub fn new() -> Export {
        Export::default()
    }

    /// First gives `proto::message` to every schema that has no `proto::skip`.
    pub fn all(self) -> Export {
        Export { takes_all: true, ..self }
    }

    /// Gives each file a `go_package`: this import path, and then the folder of the file.
    pub fn go_package(self, prefix: impl Into<String>) -> Export {
        Export { go_package: Some(prefix.into()), ..self }
    }

    /// Makes a change that breaks the wire a warning, and not a refusal.
    pub fn allow_breaking(self) -> Export {
        Export { allows_breaking: true, ..self }
    }

    /// Gives numbers to the fields and values that have none, as an edit of `context`, and returns the
    /// changes to the files under `out`. Nothing is written. The files that are there now say what
    /// clients expect.
    pub fn run(&self, context: &mut Context, out: impl AsRef<Path>) -> Result<Vec<FileChange>> {
        let previous = Previous::read(out.as_ref())?;
        let changes = std::cell::RefCell::new(Vec::new());
        let export = |context: &mut Context| {
            self.changes(context, &previous).map(|found| *changes.borrow_mut() = found)
        };
        schemast::mutate(context, &[&export])?;
        Ok(changes.into_inner())
    }

    fn changes(&self, context: &mut Context, previous: &Previous) -> Result<Vec<FileChange>> {
        if self.takes_all {
            for own in context.merged_definitions()?.0.iter().filter(|own| own.kind == Kind::Schema)
            {
                let annotations = Annotations(own.annotations.iter().collect());
                if annotations.get("message").or(annotations.get("skip")).is_none() {
                    UpsertSchema::new(&own.name).annotation(proto::message()).mutate(context)?;
                }
            }
        }
        let mut graph = context.graph()?;
        if !graph.nodes().iter().any(is_exported) {
            let fault = Diagnostic::error(
                codes::NO_MESSAGES,
                "no schema has the annotation `proto::message()`",
            );
            return Err(fault
                .with_help("add it to those that you want, or to all of them with `--all`")
                .into());
        }
        let upserts = assign::numbers(&graph, previous)?;
        if !upserts.is_empty() {
            upserts.mutate(context)?;
            graph = context.graph()?;
        }
        let files = build::files(&graph)?;
        let texts: BTreeMap<String, String> = files
            .iter()
            .map(|file| (file.path.clone(), render::file(file, &files, self.go_package.as_deref())))
            .collect();
        compiled(&files, &texts)?;
        let breaks = compatibility::breaks(&previous.files, &files, &graph);
        if self.allows_breaking {
            breaks.into_iter().for_each(|(message, place)| {
                context.notify(Diagnostic::warning(codes::WIRE_BREAK, message).at(place))
            });
        } else {
            let help = "clients of the files as they are would fail or misread; `--allow-breaking` makes the change all the same";
            schemast::Error::unless_empty(
                breaks
                    .into_iter()
                    .map(|(message, place)| {
                        Diagnostic::error(codes::WIRE_BREAK, message).at(place).with_help(help)
                    })
                    .collect(),
            )?;
        }
        previous.changes_to(texts)
    }
}

fn annotations_of(node: &Node) -> Annotations<'_> {
    Annotations(node.annotations.iter().map(|annotation| &annotation.entry).collect())
}

fn is_exported(node: &Node) -> bool {
    let annotations = annotations_of(node);
    annotations.get("message").or(annotations.get("service")).is_some()
        && annotations.get("skip").is_none()
}

/// Compiles what is about to be written, with stand-ins for the files that it imports from elsewhere.
fn compiled(
    files: &[File],
    texts: &BTreeMap<String, String>,
) -> Result<prost_reflect::DescriptorPool> {
    let mut all = texts.clone();
    all.extend(render::stand_ins(files));
    let find = move |name: &str| Ok(all.get(name).map(|text| SourceFile::new(name, text.as_str())));
    compile::link(texts.keys().cloned().collect(), find)
        .map(|protos| protos.pool)
        .map_err(|error| error.map(|fault| fault.prefixed("protoc would refuse this")))
}
