//! The edits of a plan are planned together, each on a small part of the model. Made one by one, each
//! sees the whole model. Both ways must come to the same.

use std::collections::BTreeSet;

use expect_test::expect;
use fastrand::Rng;
use schemast::{Context, Error, Mutator, Plan, Severity};
use schemast_tests::{Project, for_seeds};

pub const TYPES: [&str; 6] = ["Ant", "Bee", "Cat", "Dog", "Elk", "Fox"];
pub const MIXINS: [&str; 3] = ["Stamps", "Owned", "Tagged"];
const FIELDS: [&str; 7] = ["a", "b", "c", "d", "e", "ant_p", "id"];
const EDGES: [&str; 5] = ["p", "q", "r", "s", "t"];
const VALUES: [&str; 4] = ["w", "x", "y", "z"];

pub fn pick<'a>(rng: &mut Rng, names: &[&'a str]) -> &'a str {
    names[rng.usize(..names.len())]
}

fn any_type(rng: &mut Rng) -> &'static str {
    if rng.u8(..5) == 0 { pick(rng, &MIXINS) } else { pick(rng, &TYPES) }
}

pub fn upsert(type_name: &str, key: &str, spec: &str) -> String {
    let kind = if MIXINS.contains(&type_name) { "as_mixin = true\n" } else { "" };
    format!("upsert = {type_name:?}\n{kind}{key} = [{spec:?}]")
}

/// A column: that of a field, or the key of an edge.
fn column(rng: &mut Rng) -> String {
    if rng.bool() {
        pick(rng, &FIELDS).to_owned()
    } else {
        format!("{}_{}", pick(rng, &TYPES).to_lowercase(), pick(rng, &EDGES))
    }
}

pub fn addition(rng: &mut Rng) -> String {
    let owner = any_type(rng);
    let field = pick(rng, &FIELDS);
    let other_field = pick(rng, &FIELDS);
    let edge = pick(rng, &EDGES);
    let other_edge = pick(rng, &EDGES);
    let target = pick(rng, &TYPES);
    let value = pick(rng, &VALUES);
    let unique = pick(rng, &["", ":unique"]);

    let (key, spec) = match rng.u8(..20) {
        0..=2 => ("fields", format!("{field}:int{}", pick(rng, &["", ":optional", ":unique"]))),
        3 => ("fields", format!("{field}:enum({value},v):default={value}")),
        4 => ("fields", format!("{field}:int:storage_key={other_field}")),
        5 => ("fields", format!("{field}:int:annotation=sql::check(\"{} > 0\")", column(rng))),
        6 | 7 => ("edges", format!("{edge}:{target}{unique}")),
        8..=10 => ("edges", format!("{edge}:{target}:from={other_edge}{unique}")),
        11 => ("edges", format!("{edge}:{target}:unique:field={field}")),
        12 => ("edges", format!("{edge}:{target}:unique:field={field}:references={other_field}")),
        13 => ("edges", format!("{edge}:{target}:through={},via", pick(rng, &TYPES))),
        14 => ("indexes", format!("{field},{other_field}{unique}")),
        15 => ("indexes", format!("edges={edge}:partial={} > 0", column(rng))),
        16 => ("annotations", format!("sql::check(\"{} <> '{value}'\")", column(rng))),
        17 => ("annotations", format!("sql::key([{field:?}])")),
        18 => ("annotations", format!("annotation::custom(\"see\").set(\"name\", {field:?})")),
        _ => ("mixins", pick(rng, &MIXINS).to_owned()),
    };
    upsert(owner, key, &spec)
}

pub fn change(rng: &mut Rng) -> String {
    let owner = any_type(rng);
    let field = pick(rng, &FIELDS);
    let edge = pick(rng, &EDGES);
    let value = pick(rng, &VALUES);
    let rename = |path: String, to: &str| format!("rename = {path:?}\nto = {to:?}");
    let cascade = rng.bool();
    let remove = |path: String| format!("remove = {path:?}\ncascade = {cascade}");

    match rng.u8(..16) {
        0 | 1 if MIXINS.contains(&owner) => rename(owner.to_owned(), pick(rng, &MIXINS)),
        0 | 1 => rename(owner.to_owned(), pick(rng, &TYPES)),
        2..=4 => rename(format!("{owner}.{field}"), pick(rng, &FIELDS)),
        5 | 6 => rename(format!("{owner}.{edge}"), pick(rng, &EDGES)),
        7 => rename(format!("{owner}.{field}.{value}"), pick(rng, &VALUES)),
        8 => remove(owner.to_owned()),
        9 | 10 => remove(format!("{owner}.{field}")),
        11 | 12 => remove(format!("{owner}.{edge}")),
        13 => remove(format!("{owner}.{field}.{value}")),
        14 => format!("{}\nmixin = {:?}", remove(owner.to_owned()), pick(rng, &MIXINS)),
        _ => format!(
            "{}\nannotation = {:?}",
            remove(owner.to_owned()),
            pick(rng, &["sql::key", "sql::check"])
        ),
    }
}

pub fn plan_of(edits: &[String]) -> Plan {
    let text: String = edits.iter().map(|edit| format!("[[edit]]\n{edit}\n")).collect();
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Makes one edit, unless that would leave the model with a fault.
fn apply_if_sound(context: &mut Context, edit: &str) -> schemast::Result<()> {
    let sound_edit = |context: &mut Context| {
        plan_of(&[edit.to_owned()]).mutate(context)?;
        match context.check().iter().find(|fault| fault.severity() == Severity::Error) {
            Some(fault) => Err(Error::new(fault.message())),
            None => Ok(()),
        }
    };
    schemast::mutate(context, &[&sound_edit])
}

/// Each type with its entries, in order.
pub fn meaning(context: &Context) -> String {
    let mut text = String::new();
    for definition in context.definitions().unwrap().0 {
        let mut json = serde_json::to_value(&definition).unwrap();
        json.as_object_mut().unwrap().remove("location");
        json.sort_all_objects();
        text += &format!("{json}\n");
    }
    text
}

/// What the notices say, without their places, which move as files are written. Effects on the rest
/// of the model are told once for a whole plan, so `effects_at_random.rs` compares those.
fn notices(context: &Context) -> BTreeSet<String> {
    let is_effect = |code| ["new-fault", "also-changed"].contains(&code);
    let notices = context.notices().iter().filter(|notice| !is_effect(notice.code()));
    let messages = notices.map(|notice| notice.message());
    messages.map(|message| message.split(", at ").next().unwrap().to_owned()).collect()
}

fn project_with_model(rng: &mut Rng) -> Project {
    let project = Project::empty();
    let mut context = project.load();
    for name in TYPES[..4].iter().chain(&MIXINS[..2]) {
        apply_if_sound(
            &mut context,
            &upsert(name, "fields", &format!("{}_own:int", name.to_lowercase())),
        )
        .unwrap();
    }
    for _ in 0..150 {
        let _refused = apply_if_sound(&mut context, &addition(rng));
    }
    context.print(project.path("schema")).unwrap();
    project
}

#[test]
fn a_plan_does_what_its_edits_do_one_by_one() {
    for_seeds(12, |seed| {
        let mut rng = Rng::with_seed(seed);
        let project = project_with_model(&mut rng);

        for round in 0..6 {
            let mut one_by_one = project.load();
            let mut edits = Vec::new();
            while edits.len() < 2 + round * 2 {
                let edit = if rng.u8(..4) == 0 { addition(&mut rng) } else { change(&mut rng) };
                match apply_if_sound(&mut one_by_one, &edit) {
                    Ok(()) => edits.push(edit),
                    // What holds a removal back must also be seen from within a plan.
                    Err(error)
                        if ["still-used", "unsafe-edit", "name-taken"].contains(&error.code()) =>
                    {
                        let with_refused = [&edits[..], &[edit]].concat();
                        let outcome = plan_of(&with_refused).mutate(&mut project.load());
                        let code = outcome.map_err(|error| error.code());
                        assert_eq!(
                            code,
                            Err(error.code()),
                            "{with_refused:#?}\n{}",
                            project.listing()
                        );
                    }
                    Err(_) => {}
                }
            }

            let mut together = project.load();
            let about = format!("seed {seed}: {edits:#?}\n{}", project.listing());
            plan_of(&edits)
                .mutate(&mut together)
                .unwrap_or_else(|error| panic!("{error}\n{about}"));
            assert_eq!(meaning(&together), meaning(&one_by_one), "{about}");
            assert_eq!(notices(&together), notices(&one_by_one), "{about}");

            if round % 2 == 1 {
                together.print(project.path("schema")).unwrap();
            }
        }
        project.expect_no_warnings();
    });
}

#[test]
fn the_edits_of_a_plan_build_on_each_other() {
    let project = Project::empty();
    project.ok("upsert Ant --field name:string --edge bees:Bee");
    project.ok("upsert Bee --field size:int --edge ant:Ant:from=bees:unique");
    let edits = [
        r#"rename = "Ant"
           to = "Spare""#,
        r#"rename = "Bee"
           to = "Ant""#,
        r#"rename = "Spare"
           to = "Bee""#,
        r#"upsert = "Ant"
           fields = ["age:int", "gone:int"]
           indexes = ["size,age", "gone"]"#,
        r#"rename = "Ant.age"
           to = "years""#,
        r#"remove = "Ant.gone"
           cascade = true"#,
    ];
    project.edit(&plan_of(&edits.map(str::to_owned))).unwrap();

    project.expect_no_warnings();
    expect![[r#"
        //- ant.rs
        use schemast::prelude::*;

        use super::Bee;

        pub struct Ant;

        impl Schema for Ant {
            fn fields() -> Vec<Field> {
                vec![field::int("size"), field::int("years").renamed_from("age")]
            }

            fn edges() -> Vec<Edge> {
                vec![edge::from::<Bee>("ant", "bees").unique()]
            }

            fn indexes() -> Vec<Index> {
                vec![index::fields(["size", "years"])]
            }

            fn annotations() -> Vec<Annotation> {
                vec![annotation::renamed_from("Bee")]
            }
        }
        //- bee.rs
        use schemast::prelude::*;

        use super::Ant;

        pub struct Bee;

        impl Schema for Bee {
            fn fields() -> Vec<Field> {
                vec![field::string("name")]
            }

            fn edges() -> Vec<Edge> {
                vec![edge::to::<Ant>("bees")]
            }

            fn annotations() -> Vec<Annotation> {
                vec![annotation::renamed_from("Ant")]
            }
        }
        //- mod.rs
        //! The data model.

        mod ant;
        mod bee;

        pub use ant::Ant;
        pub use bee::Bee;
    "#]]
    .assert_eq(&project.listing());
}

const HAND_WRITTEN: &str = r#"
    use schemast::{Annotation, Edge, Field, Index, Schema, edge, field, index, sql};

    const NAME: &str = "name";
    const FIRST: &str = "p";

    pub struct Ant;
    impl Ant {
        pub const LIMIT: usize = 4;
        pub fn check(text: &str) -> bool { text.len() > 1 }
        pub fn about(number: u8) -> String { number.to_string() }
    }
    impl Schema for Ant {
        fn edges() -> Vec<Edge> { vec![edge::to::<Bee>("bees").comment(Ant::about(1))] }
    }

    pub struct Bee;
    impl Bee { pub fn check(text: &str) -> bool { text.len() < 9 } }
    impl Schema for Bee {
        fn fields() -> Vec<Field> {
            vec![
                field::string(NAME),
                field::string("code").validate(Ant::check).annotation(sql::check("ant_bees > 0")),
                field::string("pin").validate(Ant::check),
                field::int("age"),
                field::enumeration("kind", [
                    FIRST, // first
                    "q", // second
                    "r", // third
                ]),
            ]
        }
        fn indexes() -> Vec<Index> { vec![index::fields([NAME, "age"])] }
        fn annotations() -> Vec<Annotation> { vec![] }
    }

    const LABEL: &str = "label";
    pub struct Gnu;
    impl Schema for Gnu { fn fields() -> Vec<Field> { vec![field::string(LABEL)] } }
    pub struct Hen;
    impl Schema for Hen { fn fields() -> Vec<Field> { vec![field::string(LABEL)] } }

    pub struct Cat;
    impl Cat { pub fn check(text: &str) -> bool { text.is_empty() } pub const LIMIT: usize = 4; }
    impl Schema for Cat {}

    pub mod inner {
        use schemast::prelude::*;
        pub struct Dog;
        impl Schema for Dog {
            fn fields() -> Vec<Field> {
                vec![
                    field::int("left"), field::int("right"), // both
                    field::string("tag").max_len(super::Cat::LIMIT),
                ]
            }
        }
    }
"#;

#[test]
fn edits_whose_text_depends_on_earlier_ones_come_out_as_one_by_one() {
    let rename = |path: &str, to: &str| format!("rename = {path:?}\nto = {to:?}");
    let remove = |path: &str| format!("remove = {path:?}\ncascade = true");
    let field = |owner: &str, spec: &str| upsert(owner, "fields", spec);
    let plans = [
        vec![
            rename("Ant", "Elk"),
            rename("Cat", "Ant"),
            field("Bee", "code:string:validate=Ant::check"),
        ],
        vec![field("Bee", "more:string:validate=Cat::check"), rename("Cat", "Elk")],
        vec![field("Bee", "more:string:validate=Bee::check"), remove("Dog"), rename("Bee", "Elk")],
        vec![field("Bee", "pin:string:unique"), rename("Ant", "Elk")],
        vec![remove("Dog"), field("Bee", "more:string:validate=Cat::check"), remove("Cat")],
        vec![remove("Bee.kind.p"), field("Bee", "kind:enum(z)")],
        vec![rename("Bee.kind.r", "s"), remove("Bee.kind.q")],
        vec![
            field("Dog", "tag:string:max_len=9"),
            field("Dog", "tag:string:max_len=4"),
            remove("Cat"),
        ],
        vec![remove("Dog.left"), remove("Dog.right")],
        vec![remove("Gnu"), rename("Hen.label", "title")],
        vec![remove("Bee.age"), rename("Bee.name", "title")],
        vec![remove("Ant.bees"), upsert("Dog", "edges", "friends:Dog")],
        vec![upsert("Cat", "edges", "foxes:Fox"), field("Fox", "a:int"), rename("Fox", "Elk")],
    ];

    for edits in plans {
        let project = Project::with(HAND_WRITTEN);
        let mut one_by_one = project.load();
        let each_alone: Vec<Plan> = edits.chunks(1).map(plan_of).collect();
        let each_alone: Vec<&dyn Mutator> =
            each_alone.iter().map(|plan| plan as &dyn Mutator).collect();
        let wanted = schemast::mutate(&mut one_by_one, &each_alone).map_err(|error| error.code());

        let mut together = project.load();
        let outcome = plan_of(&edits).mutate(&mut together).map_err(|error| error.code());
        assert_eq!(outcome, wanted, "{edits:#?}");
        assert!(outcome.is_ok() || outcome == Err("still-used"), "{outcome:?} {edits:#?}");
        assert_eq!(together.diff(), one_by_one.diff(), "{edits:#?}");
        assert_eq!(notices(&together), notices(&one_by_one), "{edits:#?}");
    }
}

#[test]
fn a_renamed_type_is_followed_into_the_code_of_entries_that_change() {
    let project = Project::with(HAND_WRITTEN);
    project.ok("rename Ant Elk");
    let text = project.read("schema/mod.rs");
    assert!(text.contains(".validate(Elk::check)") && text.contains("elk_bees > 0"), "{text}");
    assert!(text.contains("comment(Elk::about(1))") && !text.contains("Ant::"), "{text}");
}
