//! No Go code makes the ent import panic, hang or take memory without end.
//!
//! The files under `fixtures/ent` and `fixtures/go` are a good first corpus.
#![no_main]

use schemast_import::Import;

const HEAD: &str = r#"package schema

import (
    "cmp"; "errors"; "fmt"; "maps"; "math"; "slices"; "sort"; "strconv"; "strings"; "sync"; "time"; "unicode"
    "entgo.io/ent"; "entgo.io/ent/dialect/entsql"; "entgo.io/ent/schema"
    "entgo.io/ent/schema/edge"; "entgo.io/ent/schema/field"; "entgo.io/ent/schema/index"
    "entgo.io/ent/schema/mixin"; "example.org/far"; "github.com/samber/lo"
)

type Fuzzed struct{ ent.Schema }
"#;

/// It runs the functions in `All`, which the cases of `fixtures/go` have.
const RUN_ALL: &str = r#"
func (Fuzzed) Fields() (fields []ent.Field) {
    for at, each := range All { fields = append(fields, field.Int(fmt.Sprint("f", at)).Comment(each())) }
    return
}
"#;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let dir = tempfile::tempdir().unwrap();
    let write = |name: &str, code: &str| std::fs::write(dir.path().join(name), code).unwrap();

    // The text is a whole file, or else the body of a method.
    if text.contains("package ") {
        write("a.go", &format!("{HEAD}{RUN_ALL}"));
        write("b.go", text);
    } else {
        write("a.go", &format!("{HEAD}func (f Fuzzed) Fields() []ent.Field {{\n{text}\n}}\n"));
    }

    if let Err(error) = Import::ent(dir.path()) {
        drop(error.to_string());
    }
});
