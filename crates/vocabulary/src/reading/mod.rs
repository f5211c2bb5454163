//! What a call of the vocabulary means where it is written in Rust. Schema files are read with this,
//! and so is the text of an annotation.

mod calls;
mod entry;

use schemast_base::{Diagnostic, Result, codes};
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
    let bad = |cause: &str| {
        let paths = Head::all().filter(|head| head.part() == Part::Annotation).map(Head::name);
        let typed = text.split('(').next().unwrap_or(text).trim();
        Diagnostic::error(codes::BAD_SPEC, format!("`{text}` is not an annotation: {cause}"))
            .with_help(r#"write it as in a schema file, such as sql::table("users")"#)
            .suggesting(
                typed,
                paths
                    .collect::<Vec<_>>()
                    .iter()
                    .filter(|_| !Head::all().any(|head| head.name() == typed)),
            )
    };
    let files = Files::new("".as_ref(), &VOCABULARY, vec![(String::new(), text.to_owned())]);
    let Some(file) = files.get("") else { return Err(bad("it is empty").into()) };
    let expr = syntax::parse_expr(&file.source).map_err(|fault| bad(fault.message()))?;
    let tree = syntax::Tree { scopes: vec![syntax::Scope::default()], ..syntax::Tree::default() };
    let place = ScopeRef { files: &files, file, tree: &tree, index: 0 };
    match evaluate::read_expr::<WrittenEntry<'_>>(place, &expr) {
        Evaluated::Entry(entry) if entry.part() == Part::Annotation => match entry.opaque.first() {
            None => Ok(Annotation(entry.chain)),
            Some(fault) => Err(bad(fault.message()).into()),
        },
        _ => Err(bad("it does not start with one of the annotation functions").into()),
    }
}
