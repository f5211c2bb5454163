//! The helpers of the edit tests. Each also checks the promises: the result compiles without
//! warnings, it is as rustfmt-clean as before, and the same edit again changes nothing.

use expect_test::Expect;
use schemast::{Mutator, UpsertSchema};
use schemast_tests::{Project, dedent};

/// An upsert from `User --field a:int --edge b:Pet`, where a spec may hold spaces.
pub fn upsert(line: &str) -> UpsertSchema {
    let mut parts = line.split(" --");
    let start = UpsertSchema::new(parts.next().unwrap());
    parts.fold(start, |upsert, part| match part.split_once(' ').unwrap_or((part, "")) {
        ("field", spec) => upsert.field(spec.parse().unwrap()),
        ("edge", spec) => upsert.edge(spec.parse().unwrap()),
        ("index", spec) => upsert.index(spec.parse().unwrap()),
        ("annotation", spec) => upsert.annotation(spec.parse().unwrap()),
        ("mixin", spec) => upsert.mixin(spec.parse().unwrap()),
        ("comment", text) => upsert.comment(text),
        ("as-mixin", _) => upsert.as_mixin(),
        ("replace", _) => upsert.replace(),
        other => panic!("{other:?}"),
    })
}

/// Returns the notices.
#[track_caller]
pub fn apply(project: &Project, edit: &dyn Mutator) -> String {
    let was_formatted = project.is_formatted();
    let notices = project.edit(edit).unwrap_or_else(|error| panic!("{error}"));
    project.expect_no_warnings();
    assert!(!was_formatted || project.is_formatted(), "{}", project.listing());
    let after = project.files();
    let _ = project.edit(edit);
    assert_eq!(project.files(), after);
    notices
}

/// Expects the whole text of each file that changes, and then the notices.
#[track_caller]
pub fn check(before: &str, edit: &dyn Mutator, after: Expect) {
    let project = Project::with(before);
    let old = project.files();
    let notices = apply(&project, edit);
    let new = project.files();
    let gone = old
        .keys()
        .filter(|name| !new.contains_key(*name))
        .map(|name| format!("//- {name} is gone\n"));
    let changed = new
        .iter()
        .filter(|(name, text)| old.get(*name) != Some(text))
        .map(|(name, text)| format!("//- {name}\n{text}"));
    after.assert_eq(&(changed.chain(gone).collect::<String>() + &notices));
}

const START: &str = "use schemast::prelude::*;\n\npub struct User;\n\nimpl Schema for User {\n    fn fields() -> Vec<Field> {\n";
const END: &str = "    }\n}\n";

/// A file whose `User::fields()` has this body.
pub fn with_fields(body: &str) -> String {
    let lines: String = dedent(body)
        .lines()
        .map(|line| format!("        {line}").trim_end().to_owned() + "\n")
        .collect();
    format!("{START}{lines}{END}")
}

/// Expects the body of `User::fields()` and then the notices, and nothing else to change.
#[track_caller]
pub fn check_fields(before: &str, edit: &dyn Mutator, after: Expect) {
    let project = Project::with(&with_fields(before));
    let notices = apply(&project, edit);
    let text = project.read("schema/mod.rs");
    after.assert_eq(
        &(dedent(text.strip_prefix(START).and_then(|text| text.strip_suffix(END)).expect(&text))
            + &notices),
    );
}

/// Expects this message, and no change.
#[track_caller]
pub fn refuses(before: &str, edit: &dyn Mutator, message: Expect) {
    let project = Project::with(before);
    let files = project.files();
    message.assert_eq(&project.edit(edit).unwrap_err());
    assert_eq!(project.files(), files);
}
