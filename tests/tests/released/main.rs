//! Programs written against the released commit, 2412852. They name each of its public items with its
//! signature, so a change that would break a user's program stops them from compiling.
//!
//! Do not edit a line here to make it compile. A function without type parameters is assigned to a
//! pointer of its type, and one with them is called from a function of the same signature. The traits of
//! a type stand in a `where` clause, which rustc proves although nothing calls the function.

// Most of this is only compiled, and it is spelled as the release spelled it.
#![allow(dead_code, unused_imports, clippy::all)]

mod command_line;
mod edit;
mod edit_generics;
mod generator;
mod hidden;
mod import;
mod packages;
mod proto;
mod sql;
mod vocabulary;
mod vocabulary_generics;

use schemast_tests::{Project, repository};

/// Cargo builds this test with all features, so rustc is asked again without them.
#[test]
fn the_vocabulary_needs_no_feature() {
    let project = Project::empty();
    for file in ["vocabulary.rs", "vocabulary_generics.rs"] {
        let text = std::fs::read(repository("tests/tests/released").join(file)).unwrap();
        project.write(&format!("schema/{file}"), text);
    }
    project.write(
        "schema/mod.rs",
        "#![allow(dead_code, unused_imports)]\nmod vocabulary;\nmod vocabulary_generics;\n",
    );

    project.expect_no_warnings();
}
