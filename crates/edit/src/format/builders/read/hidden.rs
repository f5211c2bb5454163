//! Code that may declare types which the reader cannot see.

use schemast_base::{Diagnostic, Result, codes};
use schemast_source::files::{File, Files};
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{self, Condition};

use super::types::type_of;

/// A warning for each macro that spells out an `impl`, each `include!`, and each `impl` inside a
/// function.
pub(crate) fn hidden_types(files: &Files, file: &File) -> Result<Vec<Diagnostic>> {
    let mut warnings = Vec::new();
    for place in ScopeRef::of(files, file)?.scopes() {
        let scope = place.scope();
        if scope.condition == Condition::InTests {
            continue;
        }

        let mut spans = scope.macros.clone();
        spans.retain(|span| may_declare_type(place.text(*span)));
        if scope.outer.is_some() {
            let blocks = scope.impls.iter().filter(|block| type_of(place, block).is_some());
            spans.extend(blocks.map(|block| block.span));
        }

        for span in spans {
            let message = "opaque code: this may declare types that cannot be read";
            let warning = Diagnostic::warning(codes::OPAQUE, message).at(place.locate(span));
            warnings.push(warning.with_help("write each `impl Schema` out, in a module"));
        }
    }
    Ok(warnings)
}

fn may_declare_type(macro_code: &str) -> bool {
    let implements = |trait_name: &str| {
        syntax::word_offsets(macro_code, trait_name)
            .any(|start| macro_code[start + trait_name.len()..].trim_start().starts_with("for"))
    };
    macro_code.starts_with("include!") || implements("Schema") || implements("Mixin")
}

/// Whether a file that does not parse, or a macro, may declare `name`.
pub(crate) fn may_hide_type(files: &Files, name: &str, faults: &[Diagnostic]) -> bool {
    let candidates = files.that_may_declare(name);
    if candidates.iter().any(|file| file.tree().is_err()) {
        return true;
    }

    let has_hidden_types = faults.iter().any(|fault| fault.code() == codes::OPAQUE);
    has_hidden_types
        && (!candidates.is_empty() || files.with_word(name).any(|file| has_in_macro(file, name)))
}

fn has_in_macro(file: &File, word: &str) -> bool {
    let Ok(tree) = file.tree() else { return false };
    let mut macros = tree.scopes.iter().flat_map(|scope| &scope.macros);
    macros.any(|span| syntax::word_offsets(span.of(file.text()), word).next().is_some())
}
