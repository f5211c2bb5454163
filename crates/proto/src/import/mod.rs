//! From messages to schemas.

mod entry;
mod merge;
mod record;
mod select;
mod services;
mod source;
mod storage;
mod type_names;
mod values;

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use schemast::{Context, Diagnostic, Error, Mutator, Result, Severity, workers};

use self::merge::{Phase, Steps};
use self::select::Taken;
use self::source::{Item, Sources};
use crate::compile::{self, Protos};

/// A mutator that merges the messages of .proto files into the schemas.
///
/// It records what it imported beside each field, so a later run changes only what changed in the
/// .proto files, and edits by hand stay. Fields are matched by number. The result passes a check, or
/// the import is refused.
///
/// ```no_run
/// let import = schemast_proto::Import::read(["user.proto"], ["."])?.all();
/// schemast::Context::edit("schema", |context| schemast::mutate(context, &[&import]))?;
/// # Ok::<(), schemast::Error>(())
/// ```
#[must_use]
pub struct Import {
    protos: Protos,
    takes_all: bool,
}

impl Import {
    /// Compiles `files`. What they import is looked up in `includes` or, if there are none, in the
    /// current directory and beside the files.
    pub fn read(
        files: impl IntoIterator<Item: AsRef<Path>>,
        includes: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<Import> {
        let files: Vec<PathBuf> = files.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let includes: Vec<PathBuf> =
            includes.into_iter().map(|path| path.as_ref().to_owned()).collect();
        compile::read(&files, &includes).map(Import::of)
    }

    pub(crate) fn of(protos: Protos) -> Import {
        Import { protos, takes_all: false }
    }

    /// Takes every message of the files, and not only those that are marked for generation.
    pub fn all(self) -> Import {
        Import { takes_all: true, ..self }
    }

    fn apply(&self, context: &mut Context) -> Result<()> {
        let sources = Sources::new(&self.protos);
        let mut taken = select::messages(&sources, self.takes_all)?;
        let is_new = context.files().next().is_none();
        let (existing, faults) = if is_new {
            (Vec::new(), Vec::new())
        } else {
            (context.merged_definitions()?.0, errors(context))
        };
        let names = type_names::assign(&mut taken, &existing);
        let drafts = Error::collect(workers::map(&taken, |message| {
            merge::Draft::of(&sources, &names, message)
        }))?;
        let Steps { mut edits, upserts, notices } = merge::steps(&sources, &drafts, &existing)?;
        workers::free(drafts);
        notices.into_iter().for_each(|notice| context.notify(notice));
        let is_idle = edits.is_empty() && upserts.is_empty();
        let make = |context: &mut Context, mutator: &dyn Mutator, cause: &Item| {
            let located =
                |fault: Diagnostic| fault.caused_at(sources.locate(cause), "it concerns this code");
            mutator.mutate(context).map_err(|error| error.map(located))
        };
        edits.sort_by_key(|step| step.phase);
        let (early, late) =
            edits.split_at(edits.partition_point(|step| step.phase < Phase::RemoveValue));
        early.iter().try_for_each(|step| make(context, &*step.mutator, &step.cause))?;
        let (upserts, causes): (Vec<_>, Vec<_>) = upserts.into_iter().unzip();
        // If they fail together, making them one by one shows which is at fault.
        if upserts.mutate(context).is_err() {
            upserts
                .iter()
                .zip(&causes)
                .try_for_each(|(upsert, cause)| make(context, upsert, cause))?;
        }
        workers::free(upserts);
        late.iter().try_for_each(|step| make(context, &*step.mutator, &step.cause))?;
        if is_idle { Ok(()) } else { expect_no_new_faults(context, &faults, &sources, &taken) }
    }
}

impl Mutator for Import {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        schemast::mutate(context, &[&|context: &mut Context| self.apply(context)])
    }
}

impl fmt::Debug for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Import").field("files", &self.protos.wanted).finish_non_exhaustive()
    }
}

fn errors(context: &Context) -> Vec<Diagnostic> {
    context.check().into_iter().filter(|fault| fault.severity() == Severity::Error).collect()
}

/// Reports each new fault at the message, or the field, that it comes from.
fn expect_no_new_faults(
    context: &Context,
    known: &[Diagnostic],
    sources: &Sources<'_>,
    taken: &[Taken],
) -> Result<()> {
    let mut fresh = errors(context);
    fresh.retain(|fault| known.iter().all(|known| known.message() != fault.message()));
    if fresh.is_empty() {
        return Ok(());
    }
    let messages: HashMap<&str, &Taken> =
        taken.iter().map(|message| (message.type_name.as_str(), message)).collect();
    let (definitions, _) = context.definitions()?;
    let cause = |fault: &Diagnostic| {
        let place = fault.location()?;
        let before = definitions.iter().filter(|own| {
            own.location.path() == place.path() && own.location.line() <= place.line()
        });
        let message =
            &messages.get(before.max_by_key(|own| own.location.line())?.name.as_str())?.descriptor;
        // A line that goes on with a chain does not name its entry.
        let line = Some(place.source_line().0)
            .filter(|line| !line.trim_start().starts_with('.'))
            .unwrap_or_default();
        let field = message
            .fields()
            .filter_map(|field| Some((line.find(&format!("(\"{}\"", field.name()))?, field)))
            .min_by_key(|(at, _)| *at);
        Some(sources.locate(&field.map_or_else(|| message.into(), |(_, field)| (&field).into())))
    };
    let located = fresh.into_iter().map(|fault| match cause(&fault) {
        Some(location) => fault.caused_at(location, "the schema would say this"),
        None => fault,
    });
    Error::unless_empty(located.collect())
}
