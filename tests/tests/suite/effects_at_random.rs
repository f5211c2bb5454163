//! An edit looks only at the types that it may affect. `check` and `compare` see the whole model, and judge
//! here whether it told of all that it did, and of nothing else.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use schemast::{Context, Diagnostic, Mutator, Plan};
use schemast_tests::{Project, for_seeds};

use crate::long_plans::{MIXINS, TYPES, addition, change, meaning, pick, plan_of, upsert};

const HELPERS: &str = r#"
use schemast::prelude::*;
use super::Ant as Lender;

pub type Second = super::Bee;
pub const COLUMN: &str = "E";
pub const TABLE: &str = "Foxes";

pub fn through_alias() -> Vec<Field> { Lender::fields() }
pub fn shared_field() -> Field { field::int("d") }
pub fn made(name: &str) -> Field { field::int(name) }
"#;

/// Ways to come by a list from elsewhere. Only `Ant`, `Bee` and `Stamps` lend, so there is no cycle.
const FOREIGN_LISTS: [(&str, &str, &str); 12] = [
    ("fields", "Field", "super::Ant::fields()"),
    ("fields", "Field", "<super::Bee as Schema>::fields()"),
    ("fields", "Field", "super::Stamps::fields()"),
    ("fields", "Field", "super::helpers::through_alias()"),
    ("fields", "Field", "super::helpers::Second::fields()"),
    ("fields", "Field", "super::Ant::all()"),
    ("fields", "Field", "vec![super::helpers::shared_field()]"),
    ("fields", "Field", "vec![super::helpers::made(\"c\")]"),
    ("edges", "Edge", "super::Bee::edges()"),
    ("edges", "Edge", "vec![edge::to::<super::Ant>(\"kept\").storage_key(super::helpers::COLUMN)]"),
    ("indexes", "Index", "super::Ant::indexes()"),
    ("annotations", "Annotation", "vec![sql::table(super::helpers::TABLE)]"),
];

/// Each type has a file of its own, so that an edit has to find those that matter.
fn hand_written(rng: &mut Rng) -> Project {
    let project = Project::empty();
    let mut root = "pub mod helpers;\n".to_owned();
    project.write("schema/helpers.rs", HELPERS);

    let edited = TYPES[..5].iter().chain(&MIXINS[..2]);
    for &name in edited.chain(&["Gnu", "Hen", "Ibis"]) {
        let mut methods = String::new();
        if ["Ant", "Bee", "Stamps"].contains(&name) {
            for (list, entry) in [("fields", "Field"), ("edges", "Edge"), ("indexes", "Index")] {
                methods += &format!("fn {list}() -> Vec<{entry}> {{ vec![] }}\n");
            }
        } else if rng.bool() {
            let (list, entry, code) = FOREIGN_LISTS[rng.usize(..FOREIGN_LISTS.len())];
            methods = format!("fn {list}() -> Vec<{entry}> {{ {code} }}\n");
        }

        let kind = if MIXINS.contains(&name) { "Mixin" } else { "Schema" };
        let mut text = format!(
            "use schemast::prelude::*;\npub struct {name};\nimpl {kind} for {name} {{\n{methods}}}\n"
        );
        if name == "Ant" {
            text += "impl Ant { pub fn all() -> Vec<Field> { Self::fields() } }\n";
        }

        let module = name.to_lowercase();
        project.write(&format!("schema/{module}.rs"), text);
        root += &format!("mod {module};\npub use {module}::{name};\n");
    }
    project.write("schema/mod.rs", root);
    project
}

/// A model with many relations and few faults.
fn project_with_model(rng: &mut Rng) -> Project {
    let project = hand_written(rng);
    let mut context = project.load();
    for _ in 0..rng.usize(15..70) {
        let plan = plan_of(&[any_addition(rng)]);
        let old_count = context.check().len();
        let may_add_faults = rng.u8(..12) == 0;

        let edit = |context: &mut Context| {
            plan.mutate(context)?;
            if may_add_faults || context.check().len() <= old_count {
                return Ok(());
            }
            Err(schemast::Error::new("it adds a fault"))
        };
        let _refused = schemast::mutate(&mut context, &[&edit]);
    }
    context.print(project.path("schema")).unwrap();
    project
}

/// Also names in the database that others may have, in their own case or by deriving them.
fn any_addition(rng: &mut Rng) -> String {
    let owner = pick(rng, &TYPES);
    let target = pick(rng, &TYPES);
    let edge = pick(rng, &["p", "q"]);
    let stored = pick(rng, &["ants", "Bees", "foxes", "ant_p", "BEE_Q", "cat_p", "a", "e"]);

    match rng.u8(..16) {
        0 => upsert(owner, "annotations", &format!("sql::table({stored:?})")),
        1 => upsert(owner, "edges", &format!("{edge}:{target}:storage_key={stored}")),
        2 => upsert(owner, "indexes", &format!("id:storage_key={stored}")),
        3 => upsert(owner, "fields", &format!("{}:string", pick(rng, &["a", "id", "bee_q"]))),
        4 => upsert(owner, "edges", &format!("{edge}:{target}:no-unique:required")),
        _ => addition(rng),
    }
}

fn any_edit(rng: &mut Rng) -> String {
    match rng.u8(..10) {
        0..=4 => any_addition(rng),
        5 => format!("{}\nreplace = true", any_addition(rng)),
        _ => change(rng),
    }
}

/// The types that the edits name as their subjects, or as the new names of those.
fn subjects(edits: &[String]) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for line in edits.iter().flat_map(|edit| edit.lines()) {
        let (key, value) = line.split_once(" = ").unwrap();
        if ["upsert", "rename", "remove", "to"].contains(&key) {
            names.extend(value.trim_matches('"').split('.').next());
        }
    }
    names
}

fn count_by_message(faults: &[Diagnostic]) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    for fault in faults {
        *counts.entry(fault.message()).or_default() += 1;
    }
    counts
}

/// Whether `notice` tells of the fault that `check` words as `message`.
fn tells_of(notice: &Diagnostic, message: &str) -> bool {
    let mut names = message.split('`').skip(1).step_by(2);
    let has_its_names = names.all(|name| notice.message().contains(&format!("`{name}`")));
    match notice.code() {
        "new-fault" => notice.message().ends_with(message),
        "missing-type" => message.starts_with("there is no") && has_its_names,
        "missing-entry" => message.contains("` has no ") && has_its_names,
        _ => false,
    }
}

/// Returns how many new faults there are.
fn expect_new_faults_told(old_faults: &[Diagnostic], new: &Context, about: &str) -> usize {
    let new_faults = new.check();
    let old_counts = count_by_message(old_faults);
    let mut new_counts = count_by_message(&new_faults);

    for notice in new.notices().iter().filter(|notice| notice.code() == "new-fault") {
        let is_real = new_counts.keys().any(|message| tells_of(notice, message));
        assert!(is_real, "`check` does not report this: {notice}\n{about}");
    }

    new_counts.retain(|message, count| old_counts.get(message).is_none_or(|old| old < count));
    for message in new_counts.keys() {
        let is_told = new.notices().iter().any(|notice| tells_of(notice, message));
        assert!(is_told, "nothing told of this: {message}\n{about}");
    }
    new_counts.len()
}

/// Returns how many other types changed.
fn expect_changed_types_named(
    old: &Context,
    new: &Context,
    edits: &[String],
    about: &str,
) -> usize {
    // Where opaque code differs, there is no judge.
    let Ok(comparison) = schemast::compare(old, new) else { return 0 };
    let paths = comparison.changes.iter().map(|change| change.path.as_str());
    let changed: BTreeSet<&str> = paths.filter_map(|path| path.split('.').next()).collect();

    let subjects = subjects(edits);
    for name in changed.difference(&subjects) {
        let is_named = new.notices().iter().any(|notice| {
            ["also-changed", "removed", "cardinality-changed"].contains(&notice.code())
                && notice.message().split(['`', '.']).any(|word| word == *name)
        });
        assert!(is_named, "nothing named `{name}`:\n{comparison}\n{about}");
    }
    changed.difference(&subjects).count()
}

fn effects(context: &Context) -> BTreeSet<&str> {
    let is_effect = |code| ["new-fault", "also-changed"].contains(&code);
    let notices = context.notices().iter().filter(|notice| is_effect(notice.code()));
    notices.map(Diagnostic::message).collect()
}

#[test]
fn every_new_fault_and_every_other_changed_type_is_named() {
    for_seeds(6, |seed| {
        let mut rng = Rng::with_seed(seed);
        let project = project_with_model(&mut rng);
        let listing = project.listing();
        let old = project.load();
        let old_faults = old.check();

        let mut effect_count = 0;
        for _ in 0..60 {
            let edits = [any_edit(&mut rng)];
            let mut new = project.load();
            if plan_of(&edits).mutate(&mut new).is_err() {
                continue;
            }

            let about = format!("{listing}\nseed {seed}: {edits:#?}\n{:#?}", new.notices());
            effect_count += expect_new_faults_told(&old_faults, &new, &about);
            effect_count += expect_changed_types_named(&old, &new, &edits, &about);
        }
        assert!(effect_count > 0, "no edit had an effect to tell of");
    });
}

#[test]
fn a_plan_does_and_tells_what_its_edits_do_in_one_transaction() {
    for_seeds(4, |seed| {
        let mut rng = Rng::with_seed(seed);
        let project = project_with_model(&mut rng);
        let listing = project.listing();
        let old = project.load();
        let old_faults = old.check();

        for length in 2..9 {
            let mut trial = project.load();
            let mut edits = Vec::new();
            while edits.len() < length {
                let edit = [any_edit(&mut rng)];
                if plan_of(&edit).mutate(&mut trial).is_ok() {
                    edits.extend(edit);
                }
            }

            let each_alone: Vec<Plan> = edits.chunks(1).map(plan_of).collect();
            let each_alone: Vec<&dyn Mutator> =
                each_alone.iter().map(|plan| plan as &dyn Mutator).collect();
            let mut one_by_one = project.load();
            schemast::mutate(&mut one_by_one, &each_alone).unwrap();

            let mut together = project.load();
            let outcome = plan_of(&edits).mutate(&mut together);
            let about = format!("{listing}\nseed {seed}: {edits:#?}\n{:#?}", together.notices());
            outcome.unwrap_or_else(|error| panic!("{error}\n{about}"));

            assert_eq!(meaning(&together), meaning(&one_by_one), "{about}");
            assert_eq!(effects(&together), effects(&one_by_one), "{about}");
            expect_new_faults_told(&old_faults, &together, &about);
            expect_changed_types_named(&old, &together, &edits, &about);
        }
    });
}
