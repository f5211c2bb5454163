//! The words by which entries may refer to each other. They are in lower case, since SQL ignores case.
//! A word too many costs a little time, while one too few would hide a reference.

use schemast_base::Diagnostic;
use schemast_model::{Entry, sql_text};
use schemast_source::syntax;
use schemast_vocabulary::Value;
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method, Part};

/// A word of each entry that any edit of its type must see. No name can be this.
pub(super) const ALWAYS_SEEN: &str = "<always>";

/// The names that an entry has, had and may refer to.
pub(super) fn words_of(entry: &Entry) -> Vec<String> {
    let mut words = Vec::new();
    add_chain(&entry.chain, &mut words);
    words.extend(opaque_words(&entry.opaque));

    let shapes_its_type =
        matches!(entry.chain.head, Head::Mixin | Head::SqlKey | Head::SqlTable | Head::RenamedFrom);
    let may_refer_to_anything = !entry.opaque.is_empty() && entry.part() != Part::Field;
    if shapes_its_type || may_refer_to_anything {
        words.push(ALWAYS_SEEN.to_owned());
    }
    words
}

/// The words in the text of opaque code.
pub(super) fn opaque_words(opaque: &[Diagnostic]) -> impl Iterator<Item = String> {
    let texts = opaque.iter().filter_map(Diagnostic::location).map(|location| location.text());
    texts.flat_map(words_in)
}

/// The words in a piece of Rust.
pub(super) fn words_in(code: &str) -> impl Iterator<Item = String> {
    syntax::words_in(code).map(str::to_lowercase)
}

fn add_chain(chain: &Chain, words: &mut Vec<String>) {
    match chain.head.part() {
        // The values of an enumeration name nothing, and types are found in another way.
        Part::Field | Part::Edge => words.push(chain.name().to_lowercase()),
        Part::Mixin => {}
        Part::Index => add_arguments(&chain.args, words),
        Part::Annotation => {
            words.push(chain.head.name());
            add_arguments(&chain.args, words);
        }
    }
    if matches!(chain.head, Head::SqlCheck | Head::SqlDefault | Head::SqlClause) {
        add_sql(chain.str(0), words);
    }

    for call in &chain.calls {
        match call.method {
            // Many fields have the same default, and none refers to anything by it.
            Method::Default | Method::Comment | Method::SchemaType => {}
            Method::Partial => add_sql(call.str(0).unwrap_or_default(), words),
            _ => add_arguments(&call.args, words),
        }
    }
}

fn add_arguments(arguments: &[Arg], words: &mut Vec<String>) {
    for argument in arguments {
        match argument {
            Arg::Value(value) => add_value(value, words),
            Arg::Annotation(annotation) => add_chain(&annotation.0, words),
            Arg::Code(_) | Arg::Opaque(_) => {}
        }
    }
}

fn add_value(value: &Value, words: &mut Vec<String>) {
    if let Some(text) = value.as_str() {
        words.push(text.to_lowercase());
    }
    for item in value.as_list().unwrap_or_default() {
        add_value(item, words);
    }
}

fn add_sql(sql: &str, words: &mut Vec<String>) {
    words.extend(sql_text::words(sql).iter().map(|word| word.to_lowercase()));
}
