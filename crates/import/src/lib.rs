//! Imports the model of an application that uses ent or SeaORM. Its files are read, never compiled or run.
//!
//! ```no_run
//! let import = schemast_import::Import::ent("ent/schema")?;
//! schemast::Context::edit("schema", |context| schemast::mutate(context, &[&import]))?;
//! # Ok::<(), schemast::Error>(())
//! ```

mod draft;
mod ent;
mod go;
mod merge;
mod sea_orm;

use std::path::Path;

use schemast::{Context, Error, Mutator, Result};
use schemast_edit::import::WholeSource;

use crate::draft::Model;
use crate::merge::OnUnreadable;

/// The readers recurse as deep as the code that they read, up to their limits.
const STACK_BYTES: usize = 256 << 20;

/// A mutator that merges a model into the schemas, as upserts do. There is a notice for each setting
/// that it overwrites, and for all in which the schemas differ from the model afterwards.
///
/// What has no counterpart here, such as a hook, is a notice and a comment at its place. A field, an edge
/// or an index that cannot be read is a refusal, unless the import is [`partial`](Self::partial).
#[derive(Debug)]
#[must_use]
pub struct Import {
    model: Model,
    source: WholeSource,
    on_unreadable: OnUnreadable,
}

impl Import {
    /// Reads the Go package in `dir`, which is usually `ent/schema`, and what it uses of its module.
    pub fn ent(dir: impl AsRef<Path>) -> Result<Import> {
        Import::read(dir.as_ref(), merge::ENT, ent::read)
    }

    /// Reads the SeaORM entities in the Rust files under `dir`.
    pub fn sea_orm(dir: impl AsRef<Path>) -> Result<Import> {
        Import::read(dir.as_ref(), merge::SEA_ORM, sea_orm::read)
    }

    /// Leaves out what cannot be read, with a warning and a comment, and imports the rest.
    pub fn partial(self) -> Import {
        Import { on_unreadable: OnUnreadable::LeaveOut, ..self }
    }

    /// Also takes away the modifiers and annotations that the model lacks, and changes what was renamed
    /// here. Types, fields, edges, values and indexes are never removed.
    pub fn overwrite(self) -> Import {
        Import { source: WholeSource { overwrites: true, ..self.source }, ..self }
    }

    fn read(dir: &Path, source: WholeSource, reader: fn(&Path) -> Result<Model>) -> Result<Import> {
        let mut model = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, || reader(dir))
                .map_err(|cause| Error::io("read", dir, cause))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;

        model.drop_dangling();
        Ok(Import { model, source, on_unreadable: OnUnreadable::Refuse })
    }
}

impl Mutator for Import {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        let apply = |context: &mut Context| {
            merge::apply(&self.model, self.source, self.on_unreadable, context)
        };
        schemast::mutate(context, &[&apply])
    }
}
