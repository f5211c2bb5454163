//! What a call of the vocabulary means where it is written in Rust. Schema files are read with this,
//! and so is the text of an annotation.

mod calls;
mod entry;

use schemast_base::{Diagnostic, Error, Result, codes};
use schemast_source::evaluate::{self, Builder, Evaluated};
use schemast_source::files::Files;
use schemast_source::resolve::{Library, ScopeRef};
use schemast_source::syntax::{self, Ident};

use crate::Annotation;
use crate::signature::{Choice, Head, PRELUDE, Part};

pub use self::entry::{EntryId, WrittenCall, WrittenEntry};

/// The vocabulary, as name resolution sees it.
pub static VOCABULARY: Library = Library { name: "schemast", prelude: &PRELUDE, has_path };

fn has_path(path: &[Ident]) -> bool {
    if let [name] = path {
        return PRELUDE.contains(&name.as_str());
    }
    Head::all().any(|head| path == head.path())
        || Choice::ALL.iter().any(|choice| path == choice.path())
        || WrittenEntry::variant(path).is_some()
}

/// Reads an annotation that is written as in a schema file, outside of any directory.
pub(crate) fn read_annotation(text: &str) -> Result<Annotation> {
    let files = Files::new("".as_ref(), &VOCABULARY, vec![(String::new(), text.to_owned())]);
    let Some(file) = files.get("") else { return Err(not_an_annotation(text, "it is empty")) };
    let expr = syntax::parse_expr(&file.source)
        .map_err(|fault| not_an_annotation(text, fault.message()))?;

    // The expression stands in a file that declares nothing.
    let tree = syntax::Tree { scopes: vec![syntax::Scope::default()], ..syntax::Tree::default() };
    let place = ScopeRef { files: &files, file, tree: &tree, index: 0 };
    match evaluate::read_expr::<WrittenEntry<'_>>(place, &expr) {
        Evaluated::Entry(entry) if entry.part() == Part::Annotation => match entry.opaque.first() {
            None => Ok(Annotation(entry.chain)),
            Some(fault) => Err(not_an_annotation(text, fault.message())),
        },
        _ => Err(not_an_annotation(text, "it does not start with one of the annotation functions")),
    }
}

fn not_an_annotation(text: &str, cause: &str) -> Error {
    let message = format!("`{text}` is not an annotation: {cause}");
    let mut fault = Diagnostic::error(codes::BAD_SPEC, message)
        .with_help(r#"write it as in a schema file, such as sql::table("users")"#);

    let function = text.split('(').next().unwrap_or(text).trim();
    if !Head::all().any(|head| head.name() == function) {
        fault = fault.suggesting(function, Head::annotations().map(Head::name));
    }
    fault.into()
}
