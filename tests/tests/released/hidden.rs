//! The items of `schemast` that its documentation hides.

use std::path::Path;

use schemast::{
    Config, Context, Diagnostic, Error, FieldType, FileChange, Location, Result, naming, workers,
};

mod paths {
    use schemast::workers as _;
}

mod config_items {
    use super::*;

    fn signatures() {
        let _: fn(&Config, &Path) -> bool = Config::is_for;
        let _: fn(&Path) -> FileChange = Config::draft;
        let _: fn(&Path) -> Result<()> = Config::create;
    }
}

mod context_items {
    use super::*;

    fn signatures() {
        let _: fn(&mut Context, &str, &[(Option<&str>, &str)]) -> Result<()> = Context::add_remarks;
    }
}

mod diagnostic_items {
    use super::*;

    fn signatures() {
        let _: fn(Diagnostic, &str) -> Diagnostic = Diagnostic::prefixed;
        let _: fn(Diagnostic, Location, &str) -> Diagnostic = Diagnostic::caused_at;
    }

    fn choosing(this: Diagnostic, typed: &str, candidates: &[impl AsRef<str>]) -> Diagnostic {
        Diagnostic::choosing(this, typed, candidates)
    }
}

mod error_items {
    use super::*;

    fn signatures() {
        let _: fn(Vec<Diagnostic>) -> Result<()> = Error::unless_empty;
    }

    fn collect<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
        Error::collect::<T>(results)
    }

    fn map(this: Error, change: impl FnMut(Diagnostic) -> Diagnostic) -> Error {
        Error::map(this, change)
    }
}

mod field_type_items {
    use super::*;

    fn signatures() {
        let _: fn(FieldType, FieldType) -> bool = FieldType::holds_all_of;
    }
}

mod functions {
    use super::*;

    fn signatures() {
        let _: fn(&Path, Option<&str>, &[&str]) -> Vec<Option<String>> = schemast::format_modules;
    }

    fn pair_by_name<'t, T>(
        old: &'t [T],
        new: &'t [T],
        names: impl Fn(&'t T) -> (&'t str, Option<&'t str>),
    ) -> Vec<(Option<&'t T>, Option<&'t T>)> {
        schemast::pair_by_name::<T>(old, new, names)
    }
}

mod naming_functions {
    use super::*;

    fn signatures() {
        let _: fn(&str, &str, &str) -> String = naming::rename_column;
        let _: fn(&str) -> bool = naming::is_reserved;
        let _: fn(&str) -> String = naming::type_name;
    }
}

mod workers_functions {
    use super::*;

    fn map<'a, I: Sync, T: Send>(
        items: &'a [I],
        work: impl Fn(&'a I) -> T + Send + Sync,
    ) -> Vec<T> {
        workers::map::<I, T>(items, work)
    }

    fn free<T: Send>(items: Vec<T>) {
        workers::free::<T>(items)
    }
}
