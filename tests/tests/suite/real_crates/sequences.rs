//! Random edits in made-up crates. `--nocapture` shows how many of them were refused.

use std::collections::BTreeMap;
use std::sync::Mutex;

use fastrand::Rng;
use schemast::{Definition, Mutator, Remove, Rename};
use schemast_tests::{Project, for_seeds};

use super::made_up::{self, FIRST_NAMES, NEW_NAMES};
use super::{apply, expect_clean_builds};
use crate::editing::upsert;

const EDITS_IN_A_SEQUENCE: usize = 6;

struct RandomEdit {
    kind: &'static str,
    mutator: Box<dyn Mutator>,
    /// The type, or the field or edge, that it is about.
    subject: String,
    /// A part of each message with which it may be refused.
    refusals: &'static [&'static str],
}

fn random_edit(rng: &mut Rng, types: &[Definition], number: usize) -> RandomEdit {
    let owner = rng.choice(types).unwrap();
    let name = &owner.name;
    let mut free_names = Vec::from_iter(NEW_NAMES.iter().chain(&FIRST_NAMES));
    free_names.retain(|free| types.iter().all(|taken| taken.name != **free));
    let free_name = rng.choice(free_names);
    let field = rng.choice(&owner.fields).map(|field| field.name().to_owned());
    let edge = rng.choice(&owner.edges).map(|edge| edge.name().to_owned());

    let edit = |kind, mutator: Box<dyn Mutator>, subject: &str, refusals| RandomEdit {
        kind,
        mutator,
        subject: subject.to_owned(),
        refusals,
    };
    match (rng.u8(..12), field, edge, free_name) {
        (0..=3, Some(field), ..) => {
            edit("remove a field", Box::new(Remove::field(name, &field)), &field, &[])
        }
        (4, Some(field), ..) => {
            let line = format!("{name} --field {field}:string:no-validate:no-max_len");
            edit("change a field", Box::new(upsert(&line)), &field, &[])
        }
        (5, _, Some(edge), _) => {
            edit("remove an edge", Box::new(Remove::edge(name, &edge)), &edge, &[])
        }
        (6..=8, .., Some(new)) => {
            let refusals = &["already means something else", "in some builds"];
            edit("rename a type", Box::new(Rename::schema(name, *new)), name, refusals)
        }
        (9, ..) if types.len() > 1 => edit(
            "remove a type",
            Box::new(Remove::schema(name).cascade()),
            name,
            &["is still in use"],
        ),
        (10, .., Some(new)) => edit("add a type", Box::new(upsert(new)), new, &[]),
        _ => {
            let target = &rng.choice(types).unwrap().name;
            let edge = format!("new_{number}");
            edit(
                "add an edge",
                Box::new(upsert(&format!("{name} --edge {edge}:{target}"))),
                &edge,
                &[],
            )
        }
    }
}

/// The lines of all files, without the `#[allow]` that an edit may add, and how often each stands there.
fn lines_of(project: &Project) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for line in project.files().values().flat_map(|text| text.lines()) {
        let line =
            line.replace("#[allow(dead_code)] ", "").replace("#[allow(unused_imports)] ", "");
        *counts.entry(line).or_default() += 1;
    }
    counts
}

/// Whether `edit` may change or remove a line.
fn may_touch(edit: &RandomEdit, line: &str) -> bool {
    if line.ends_with("// stays") {
        return false;
    }
    let words: Vec<&str> = line.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let is_bookkeeping =
        words.concat().is_empty() || ["use", "mod"].iter().any(|word| words.contains(word));
    // A list may change its length, its type and its `mut`, and hold a field by way of a helper or a variable.
    let is_of_list = line.starts_with("let ")
        || line.starts_with(']')
        || line.ends_with('[')
        || line.contains("[Field; ")
        || line.contains("helper_")
        || line == "first,";
    match edit.kind {
        "remove a type" => true,
        "add an edge" => {
            is_bookkeeping
                || line.contains("vec![")
                || line.contains("edge::")
                || line.starts_with("impl Schema")
        }
        "remove a field" => is_bookkeeping || is_of_list || words.contains(&edit.subject.as_str()),
        // A rename is also recorded, among the annotations.
        "rename a type" => {
            is_bookkeeping || words.contains(&edit.subject.as_str()) || line.contains("nnotation")
        }
        "remove an edge" => {
            is_bookkeeping || line.ends_with('[') || words.contains(&edit.subject.as_str())
        }
        _ => is_bookkeeping || words.contains(&edit.subject.as_str()),
    }
}

#[test]
fn a_crate_that_built_without_warnings_still_does() {
    // For each kind of edit, how many were made and how many refused.
    let tally = Mutex::new(BTreeMap::<&str, [usize; 2]>::new());

    for_seeds(8, |seed| {
        let mut rng = Rng::with_seed(seed);
        let project = Project::empty();
        made_up::write(&mut rng, &project);
        expect_clean_builds(&project, &format!("seed {seed}, before any edit"));

        for number in 0..EDITS_IN_A_SEQUENCE {
            let (types, _) = project.load().definitions().unwrap();
            let edit = random_edit(&mut rng, &types, number);
            let listing = project.listing();
            let old_lines = lines_of(&project);

            let outcome = apply(&project, &*edit.mutator);
            tally.lock().unwrap().entry(edit.kind).or_default()[usize::from(outcome.is_err())] += 1;
            let context = format!("seed {seed}: {} ({}) gave {outcome:?}", edit.kind, edit.subject);
            if let Err(error) = &outcome {
                assert!(
                    edit.refusals.iter().any(|part| error.contains(part)),
                    "{context}\n{listing}"
                );
                assert_eq!(project.listing(), listing, "{context}");
                continue;
            }

            assert!(!outcome.unwrap().contains("Warning: "), "{context}\n{listing}");
            expect_clean_builds(&project, &context);
            let new_lines = lines_of(&project);
            for (line, count) in old_lines {
                let is_kept = new_lines.get(&line).is_some_and(|new_count| *new_count >= count);
                assert!(
                    is_kept || may_touch(&edit, &line),
                    "{context}\nchanged: {line}\n{listing}"
                );
            }
        }
    });

    for (kind, [made, refused]) in tally.into_inner().unwrap() {
        println!("{kind}: {made} made, {refused} refused");
    }
}
