//! From schemas to .proto files.

mod assign;
mod build;
mod compatibility;
mod describe;
mod encoding;
mod entries;
mod enums;
mod link;
mod model;
mod places;
mod previous;
mod render;
pub(crate) mod services;
mod syntax;
mod verify;

use std::cell::RefCell;
use std::path::Path;

use schemast::{
    Context, Diagnostic, Error, FileChange, Graph, Kind, Mutator, Node, Result, UpsertSchema, proto,
};
use schemast_base::codes;
use schemast_vocabulary::settings::ProtoSettings;

use self::compatibility::Break;
use self::previous::Previous;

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
        self.run_after(&[], context, out.as_ref())
    }

    /// Makes `edits` first, and takes them back too if the export fails.
    #[doc(hidden)]
    pub fn run_after(
        &self,
        edits: &[&dyn Mutator],
        context: &mut Context,
        out: &Path,
    ) -> Result<Vec<FileChange>> {
        let previous = Previous::read(out)?;

        // As a mutator, the export leaves `context` as it was if it fails.
        let changes = RefCell::new(Vec::new());
        let failed_graph = RefCell::new(None);
        let export = |context: &mut Context| -> Result<()> {
            schemast::mutate(context, edits)?;
            let outcome = self.changes(context, &previous);
            if outcome.is_err() {
                failed_graph.replace(context.graph().ok());
            }
            changes.replace(outcome?);
            Ok(())
        };
        let Err(error) = schemast::mutate(context, &[&export]) else {
            return Ok(changes.into_inner());
        };

        let saved = context.graph()?;
        Err(match failed_graph.into_inner() {
            Some(edited) => error.map(|fault| places::moved(fault, &edited, &saved)),
            None => error,
        })
    }

    fn changes(&self, context: &mut Context, previous: &Previous) -> Result<Vec<FileChange>> {
        if self.takes_all {
            make_all_messages(context)?;
        }
        let mut graph = context.graph()?;
        if exported_nodes(&graph).next().is_none() {
            let message = "no schema has the annotation `proto::message()`";
            let help = "add it to those that you want, or to all of them with `--all`";
            return Err(Diagnostic::error(codes::NO_MESSAGES, message).with_help(help).into());
        }

        let upserts = assign::numbers(&graph, previous)?;
        if !upserts.is_empty() {
            upserts.mutate(context)?;
            graph = context.graph()?;
        }

        let files = build::files(&graph)?;
        let texts = render::files(&files, self.go_package.as_deref());
        verify::expect_to_compile(&files, &texts)?;
        self.report(compatibility::breaks(&previous.files, &files, &graph), context)?;

        for file in &files {
            if previous.syntax_of(&file.path) != Some(file.syntax)
                && let Some(note) = syntax::edition_note(file)
            {
                context.notify(note);
            }
        }
        previous.changes_to(texts)
    }

    fn report(&self, breaks: Vec<Break>, context: &mut Context) -> Result<()> {
        let help = "clients of the files as they are would fail or misread; `--allow-breaking` makes the change all the same";
        let mut faults = Vec::new();
        for Break { message, location } in breaks {
            if self.allows_breaking {
                context.notify(Diagnostic::warning(codes::WIRE_BREAK, message).at(location));
            } else {
                let fault = Diagnostic::error(codes::WIRE_BREAK, message);
                faults.push(fault.at(location).with_help(help));
            }
        }
        Error::unless_empty(faults)
    }
}

fn make_all_messages(context: &mut Context) -> Result<()> {
    let (definitions, _) = context.merged_definitions()?;
    for definition in definitions.iter().filter(|definition| definition.kind == Kind::Schema) {
        let settings = ProtoSettings::of(&definition.annotations);
        if settings.message.is_none() && !settings.skip {
            UpsertSchema::new(&definition.name).annotation(proto::message()).mutate(context)?;
        }
    }
    Ok(())
}

fn exported_nodes(graph: &Graph) -> impl Iterator<Item = &Node> {
    graph.nodes().iter().filter(|node| node.proto_settings().is_exported())
}
