//! Seeded property tests. A failure names its seed; `SCHEMAST_SEED` runs that one alone.

use std::collections::BTreeSet;

use fastrand::Rng;
use schemast::{Action, Context, Mutator, Remove, Rename, UpsertSchema};
use schemast_tests::model::{self, Entry, Type};
use schemast_tests::{Project, for_seeds};

/// A made-up model on disk, which one time in three is rustfmt-clean.
fn start(rng: &mut Rng) -> (Project, Vec<Type>, bool) {
    let (project, mut types) = (Project::empty(), model::model(rng));
    model::write(rng, &mut types, &project);
    let settings =
        ["", "max_width = 60\nhard_tabs = true", "use_small_heuristics = \"Max\"\ntab_spaces = 2"];
    project.write("rustfmt.toml", rng.choice(settings).unwrap());
    let is_formatted =
        rng.u8(..3) == 0 && project.rustfmt(&[]).code == Some(0) && project.is_formatted();
    (project, types, is_formatted)
}

fn diff(before: &str, after: &str) -> String {
    schemast::FileChange::new("schema", Some(before.to_owned()), Some(after.to_owned())).diff()
}

fn marks(text: &str) -> BTreeSet<u32> {
    text.split('<').filter_map(|rest| rest.split_once('>')?.0.parse().ok()).collect()
}

fn lists(own: &Type) -> impl Iterator<Item = &Entry> {
    [&own.mixins, &own.fields, &own.edges, &own.indexes, &own.annotations].into_iter().flatten()
}

/// One edit, made to `types` too. Returns it with the marks of the comments that go with it.
fn edit_of(rng: &mut Rng, types: &mut Vec<Type>) -> (Box<dyn Mutator>, BTreeSet<u32>) {
    let (at, target) = (rng.usize(..types.len()), types.last().unwrap().name.clone());
    let everything: Vec<String> = types.iter().flat_map(lists).map(Entry::spec).collect();
    let own = &mut types[at];
    let (upsert, position) = (UpsertSchema::new(&own.name), rng.usize(..own.fields.len().max(1)));
    let is_free =
        |field: &Entry| everything.iter().filter(|spec| spec.contains(&field.name)).count() == 1;
    let upsert = match (
        rng.u8(..8),
        own.fields.get_mut(position).filter(|field| field.name.starts_with('f')),
    ) {
        (0 | 1, Some(field)) if is_free(field) => {
            let field = own.fields.remove(position);
            return (
                Box::new(Remove::field(&own.name, field.name)),
                marks(&field.written.unwrap_or_default()),
            );
        }
        (2..=4, Some(field)) => {
            let given = model::field(rng, &field.name, field.kind());
            let gone = field
                .calls
                .first()
                .map(|call| call.method().to_owned())
                .filter(|name| rng.bool() && !given.spec().contains(name));
            field.calls.retain(|call| {
                Some(call.method()) != gone.as_deref()
                    && given.calls.iter().all(|new| new.method() != call.method())
            });
            field.calls.extend(given.calls.clone());
            // Its comments stay, though its text does not.
            field.written = field
                .written
                .as_deref()
                .map(|text| marks(text).iter().map(|mark| format!("<{mark}>\0")).collect());
            upsert.field(
                (given.spec() + &gone.map_or(String::new(), |name| format!(":no-{name}")))
                    .parse()
                    .unwrap(),
            )
        }
        (5, Some(_)) if !own.is_mixin => {
            own.indexes.push(model::index(rng, &own.fields, true));
            let index = own.indexes.last().unwrap();
            upsert.index(index.spec().parse().unwrap())
        }
        (6, _) if !own.is_mixin => {
            own.edges.push(model::edge_to(rng, &target));
            upsert.edge(own.edges.last().unwrap().spec().parse().unwrap())
        }
        (7, _) => {
            let new = Type {
                name: model::fresh(rng, "T"),
                edges: vec![model::edge_to(rng, &target)],
                ..Type::default()
            };
            let upsert = UpsertSchema::new(&new.name).edge(new.edges[0].spec().parse().unwrap());
            types.push(new);
            upsert
        }
        _ => {
            own.fields.push(model::any_field(rng));
            upsert.field(own.fields.last().unwrap().spec().parse().unwrap())
        }
    };
    (Box::new(upsert), BTreeSet::new())
}

fn expect_meaning(context: &Context, types: &[Type], about: &str) {
    fn parsed<T: std::str::FromStr<Err = schemast::Error>>(entries: &[Entry]) -> Vec<T> {
        entries.iter().map(|entry| entry.spec().parse().unwrap()).collect()
    }
    for own in types {
        let found = context.definition(&own.name).unwrap();
        let expected = (
            parsed(&own.mixins),
            parsed(&own.fields),
            parsed(&own.edges),
            parsed(&own.indexes),
            parsed(&own.annotations),
            vec![],
        );
        assert_eq!(
            (
                found.mixins,
                found.fields,
                found.edges,
                found.indexes,
                found.annotations,
                found.opaque
            ),
            expected,
            "{about}"
        );
    }
}

/// The characters of `text` apart from white space.
fn solid(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| !c.is_whitespace())
}

#[test]
fn an_edit_does_what_it_says_and_nothing_else() {
    for_seeds(40, |seed| {
        let mut rng = Rng::with_seed(seed);
        let (project, mut types, is_formatted) = start(&mut rng);
        expect_meaning(&project.load(), &types, &format!("seed {seed}"));
        for step in 0..6 {
            let (old_files, before) = (project.files(), project.listing());
            let (edit, lost) = edit_of(&mut rng, &mut types);
            let outcome = project.edit(&*edit);
            let (new_files, after) = (project.files(), project.listing());
            let about = format!("seed {seed}, step {step}: {outcome:?}\n{}", diff(&before, &after));
            assert!(outcome.is_ok(), "{about}");
            expect_meaning(&project.load(), &types, &about);
            // rustfmt may have moved a comment from one entry to another before the edit.
            let gone: BTreeSet<u32> = marks(&before).difference(&marks(&after)).copied().collect();
            assert!(
                gone == lost || is_formatted && gone.iter().all(|_| after.len() < before.len()),
                "{gone:?} went and not {lost:?}: {about}"
            );
            let changed: Vec<_> =
                old_files.iter().filter(|(name, text)| new_files[*name] != **text).collect();
            assert!(changed.len() <= 1, "{about}");
            for (name, old) in changed {
                let new = &new_files[name];
                assert_eq!(old.starts_with('\u{feff}'), new.starts_with('\u{feff}'), "{about}");
                assert_eq!(
                    new.matches("\r\n").count(),
                    if old.contains("\r\n") { new.matches('\n').count() } else { 0 },
                    "{about}"
                );
                let outside = |text: &str| {
                    text.lines()
                        .filter(|line| {
                            ["pub struct", "fn unrelated", "//!", "///"]
                                .iter()
                                .any(|start| line.starts_with(start))
                        })
                        .collect::<String>()
                };
                assert_eq!(outside(old), outside(new), "{about}");
            }
            for piece in types
                .iter()
                .flat_map(lists)
                .filter_map(|entry| entry.written.as_ref())
                .flat_map(|text| text.split('\0'))
            {
                let [before, after] = [&before, &after].map(|text| text.replace('\r', ""));
                match is_formatted {
                    true => assert!(
                        !solid(&before)
                            .collect::<String>()
                            .contains(&solid(piece).collect::<String>())
                            || marks(piece).is_subset(&marks(&after)),
                        "{about}"
                    ),
                    false => assert!(
                        !before.contains(piece) || after.contains(piece),
                        "{piece} changed: {about}"
                    ),
                }
            }
            let _ = project.edit(&*edit);
            assert_eq!(project.listing(), after, "a repeat of {about}");
        }
        assert!(
            !is_formatted || project.is_formatted(),
            "seed {seed}\n{}",
            project.rustfmt(&["--check"]).out
        );
        assert_eq!(project.compile(), "", "seed {seed}");
    });
}

/// The path of any type, field, edge or value.
fn any_path(rng: &mut Rng, context: &Context) -> Option<String> {
    let own = rng.choice(context.definitions().unwrap().0)?;
    let values = own.fields.iter().filter(|field| field.values().len() > 1).flat_map(|field| {
        field.values().into_iter().map(|value| format!(".{}.{}", field.name(), value.value))
    });
    let members = own
        .fields
        .iter()
        .map(|field| field.name())
        .chain(own.edges.iter().map(|edge| edge.name()))
        .map(|name| format!(".{name}"));
    let tails: Vec<String> =
        members.chain(values.take(2)).chain([String::new(), String::new()]).collect();
    Some(own.name.clone() + &rng.choice(tails)?)
}

#[test]
fn renames_and_removals_keep_a_model_valid() {
    for_seeds(40, |seed| {
        let mut rng = Rng::with_seed(seed);
        let (project, _, is_formatted) = start(&mut rng);
        for step in 0..8 {
            let (old, before) = (project.load(), project.listing());
            let Some(path) = any_path(&mut rng, &old) else { break };
            let (is_rename, name) = (
                rng.u8(..3) > 0,
                model::fresh(&mut rng, if path.contains('.') { "n" } else { "N" }),
            );
            let outcome = match is_rename {
                true => project.edit(&Rename::new(&path, name)),
                false => project.edit(&Remove::new(&path)).or_else(|error| {
                    assert!(
                        error.contains("is still in use") && project.listing() == before,
                        "seed {seed}: {error}"
                    );
                    project.edit(&Remove::new(&path).cascade())
                }),
            };
            let (new, after) = (project.load(), project.listing());
            let about =
                format!("seed {seed}, step {step}, {path}: {outcome:?}\n{}", diff(&before, &after));
            assert!(outcome.is_ok(), "{about}");
            assert_eq!(new.check(), [], "{about}");
            if is_rename {
                let changes = schemast::compare(&old, &new).unwrap().changes;
                assert!(
                    changes.iter().all(|change| change.action == Action::Renamed),
                    "{changes:?} {about}"
                );
                assert_eq!(marks(&before), marks(&after), "{about}");
            }
            if step % 4 == 3 {
                assert_eq!(project.compile(), "", "{about}");
            }
        }
        assert!(
            !is_formatted || project.is_formatted(),
            "seed {seed}\n{}",
            project.rustfmt(&["--check"]).out
        );
    });
}
