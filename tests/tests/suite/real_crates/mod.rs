//! Edits inside a crate that has other code. rustc judges them, in the ordinary build and in that of the tests.

mod made_up;
mod names;
mod outside;
mod sequences;
mod traps;
mod unused;

use expect_test::Expect;
use schemast::{Context, FileChange, Mutator};
use schemast_tests::Project;

#[track_caller]
fn expect_clean_builds(project: &Project, context: &str) {
    for said in [project.compile(), project.compile_tests()] {
        assert!(said.is_empty(), "{context}\n{said}\n{}", project.listing());
    }
}

/// Returns the notices, each after its severity, or else the error.
fn apply(project: &Project, edit: &dyn Mutator) -> Result<String, String> {
    match Context::edit(project.path("schema"), |context| edit.mutate(context)) {
        Ok((context, _)) => {
            let notices = context.notices().iter();
            let lines = notices.map(|notice| format!("{:?}: {notice}\n", notice.severity()));
            Ok(project.shortened(&lines.collect::<String>()))
        }
        Err(error) => Err(project.shortened(&format!("Refused: {error}\n"))),
    }
}

/// Expects the lines that change and then the notices, or else the error. The crate must build without a
/// warning before, and afterwards too unless the edit warns.
#[track_caller]
fn check(files: &str, edit: &dyn Mutator, expected: Expect) {
    let project = Project::with(files);
    expect_clean_builds(&project, "before the edit");
    let old = project.files();
    let outcome = apply(&project, edit);
    let new = project.files();

    let mut said = String::new();
    for name in old.keys().chain(new.keys().filter(|name| !old.contains_key(*name))) {
        match (old.get(name), new.get(name)) {
            (Some(before), Some(after)) if before != after => {
                let diff = FileChange::new(name, Some(before.clone()), Some(after.clone())).diff();
                let changed = diff.lines().skip_while(|line| !line.starts_with("@@"));
                let lines = changed.filter(|line| line.starts_with(['+', '-']) && line.len() > 1);
                said += &format!("//- {name}\n");
                said.extend(lines.map(|line| format!("{line}\n")));
            }
            (Some(_), None) => said += &format!("//- {name} is gone\n"),
            (None, _) => said += &format!("//- {name} is new\n"),
            (Some(_), Some(_)) => {}
        }
    }

    match &outcome {
        Ok(notices) if notices.contains("Warning: ") => {}
        Ok(_) => expect_clean_builds(&project, "after the edit"),
        Err(_) => assert_eq!(old, new),
    }
    expected.assert_eq(&(said + &outcome.unwrap_or_else(|error| error)));
}
