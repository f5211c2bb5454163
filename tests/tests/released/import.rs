//! The library `schemast-import`.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use schemast_import::Import;

mod import_items {
    use super::*;

    fn traits()
    where
        Import: Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + schemast::Mutator,
    {
    }

    fn signatures() {
        let _: fn(Import) -> Import = Import::partial;
    }

    fn ent(dir: impl AsRef<Path>) -> schemast::Result<Import> {
        Import::ent(dir)
    }

    fn sea_orm(dir: impl AsRef<Path>) -> schemast::Result<Import> {
        Import::sea_orm(dir)
    }
}
