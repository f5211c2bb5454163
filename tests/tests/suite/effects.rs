//! What an edit says of its effect on the rest of the model.

use expect_test::{Expect, expect};
use schemast::{Mutator, Plan, Remove, Rename};
use schemast_tests::{Project, plan_of_large_model};

use crate::editing::{refuses, upsert, with_fields};

/// Expects the edit to be made, with these notices.
#[track_caller]
fn says(project: &Project, edit: &dyn Mutator, notices: Expect) {
    notices.assert_eq(&project.edit(edit).unwrap());
}

/// A directory that these upserts have made.
fn project_of(upserts: &[&str]) -> Project {
    let project = Project::empty();
    let upserts: Vec<_> = upserts.iter().map(|line| upsert(line)).collect();
    project.edit(&|context: &mut schemast::Context| upserts.mutate(context)).unwrap();
    project
}

const PETS: [&str; 2] =
    ["User --field name:string --edge pets:Pet", "Pet --edge owner:User:from=pets:unique"];

#[test]
fn a_misspelt_inverse_gets_a_warning() {
    let project = project_of(&[PETS[0], "Pet"]);
    says(
        &project,
        &upsert("Pet --edge owner:User:from=pet:unique"),
        expect![[r#"
        pet.rs:9:42: after this edit, `check` fails: `User` has no edge `pet`
          help: did you mean `pets`?
    "#]],
    );
    says(&project, &upsert("Pet --edge owner:User:from=pets"), expect![[""]]);
}

#[test]
fn an_inverse_may_come_before_its_edge() {
    let project = project_of(&["User"]);
    says(
        &project,
        &upsert(PETS[1]),
        expect![[r#"
        pet.rs:9:42: after this edit, `check` fails: `User` has no edge `pets`
          help: `User` needs an edge to `Pet`, such as `edge::to::<Pet>("pets")`
    "#]],
    );
    says(&project, &upsert(PETS[0]), expect![""]);
    project.ok("check");
}

#[test]
fn a_fault_that_a_later_edit_of_the_transaction_mends_is_not_told() {
    let edits: [&dyn Mutator; 2] = [&upsert(PETS[1]), &upsert(PETS[0])];
    let both = |context: &mut schemast::Context| schemast::mutate(context, &edits);
    says(&project_of(&["User"]), &both, expect![""]);
}

#[test]
fn an_inverse_that_is_cut_off_is_named() {
    says(
        &project_of(&PETS),
        &upsert("User --replace --field name:string"),
        expect![[r#"
        removed the edge `pets` from `User`
        pet.rs:9:42: after this edit, `check` fails: `User` has no edge `pets`
          help: `User` needs an edge to `Pet`, such as `edge::to::<Pet>("pets")`
    "#]],
    );
    says(
        &project_of(&PETS),
        &upsert("User --edge pets:User"),
        expect![[r#"
            pet.rs:9:42: after this edit, `check` fails: `User.pets` leads to `User`, not to `Pet`
              user.rs:11:31: it is declared here
              help: give `User` an edge to `Pet` under another name, and answer that one
        "#]],
    );
}

#[test]
fn a_fault_that_was_there_is_not_told_again() {
    let project = project_of(&["User", PETS[1]]);
    says(&project, &upsert("Pet --field age:int"), expect![""]);
    says(&project, &upsert("User --field age:int"), expect![""]);
}

#[test]
fn a_changed_key_is_held_against_the_edges_that_lead_to_it() {
    let pet = "Pet --field owner_id:int --edge owner:User:unique:required:field=owner_id";
    says(
        &project_of(&["User", pet]),
        &upsert("User --field id:uuid"),
        expect![[r#"
        pet.rs:16:13: after this edit, `check` fails: the field `owner_id` is of type `int`, but the key of `User` is of type `uuid`
          pet.rs:9:25: the field is declared here
          help: make it `field::uuid("owner_id")`
    "#]],
    );
}

#[test]
fn a_name_in_the_database_is_held_against_types_that_are_not_related() {
    let project = project_of(&["OldBox", "OldBin", "Staff --annotation sql::table(\"Users\")"]);
    says(
        &project,
        &upsert("User"),
        expect![[r#"
        user.rs:3:12: after this edit, `check` fails: `User` needs the table name `users`, which is taken
          staff.rs:7:14: `Staff` has it
          help: name one of them with `sql::table`
    "#]],
    );
    says(
        &project,
        &upsert("OldBin --annotation sql::table(\"old_boxes\")"),
        expect![[r#"
        old_box.rs:3:12: after this edit, `check` fails: `OldBox` needs the table name `old_boxes`, which is taken
          old_bin.rs:7:14: `OldBin` has it
          help: name one of them with `sql::table`
    "#]],
    );
}

#[test]
fn the_types_that_take_a_mixin_in_are_named_with_their_new_faults() {
    let project = project_of(&[
        "Stamps --as-mixin --field created_at:time",
        "Audit --as-mixin --mixin Stamps",
        "User --mixin Stamps --field seen_at:time",
        "Pet --mixin Audit",
        "Toy",
    ]);
    says(
        &project,
        &upsert("Stamps --field seen_at:time"),
        expect![[r#"
        through the mixin `Stamps`, this edit also changes `Pet`, `User`
        user.rs:13:26: after this edit, `check` fails: `User` has `seen_at` twice
          stamps.rs:7:53: `Stamps` also gives it
          help: fields and edges share their names; rename or remove one
    "#]],
    );
}

#[test]
fn an_inverse_that_changes_a_cardinality_names_the_other_type() {
    let project = project_of(&["Group", "User --edge groups:Group"]);
    says(
        &project,
        &upsert("Group --edge users:User:from=groups"),
        expect![[r#"
        user.rs:5:12: this edit also changes `User`: changed edge User.groups: one-to-many to many-to-many
    "#]],
    );
}

const BORROWING: &str = r#"
    mod admin;
    mod guest;
    mod shared;
    mod user;
    pub use {admin::Admin, guest::Guest, user::User};
    //- user.rs
    use schemast::prelude::*;
    pub struct User;
    impl Schema for User {
        fn fields() -> Vec<Field> { vec![field::string("name"), field::string("email")] }
    }
    //- shared.rs
    use schemast::prelude::*;
    use super::User as Person;
    pub fn personal() -> Vec<Field> { Person::fields() }
    //- admin.rs
    use schemast::prelude::*;
    pub struct Admin;
    impl Schema for Admin {
        fn fields() -> Vec<Field> { super::shared::personal() }
        fn indexes() -> Vec<Index> { vec![index::fields(["email"])] }
    }
    //- guest.rs
    use schemast::prelude::*;
    pub struct Guest;
    impl Schema for Guest {
        fn fields() -> Vec<Field> { super::Admin::fields().into_iter().take(2).collect() }
    }
"#;

#[test]
fn the_types_that_borrow_a_list_are_named() {
    says(
        &Project::with(BORROWING),
        &Remove::new("User.email"),
        expect![[r#"
        admin.rs:2:12: this edit also changes `Admin`, which uses code of `User`: removed field Admin.email: email:string
          help: if that is not meant, give `Admin` entries of its own
        admin.rs:5:54: after this edit, `check` fails: `Admin` has no field `email`
          help: add the field, or take the name out
        guest.rs:4:33: this edit may also change `Guest`, whose fields are opaque and use code that it changed
          help: look that code over
    "#]],
    );
    says(
        &Project::with(BORROWING),
        &upsert("User --field name:string:unique"),
        expect![[r#"
        admin.rs:2:12: this edit also changes `Admin`, which uses code of `User`: changed field Admin.name: now unique
          help: if that is not meant, give `Admin` entries of its own
        guest.rs:4:33: this edit may also change `Guest`, whose fields are opaque and use code that it changed
          help: look that code over
    "#]],
    );
    says(&Project::with(BORROWING), &upsert("User --index name"), expect![""]);
}

#[test]
fn an_edit_of_a_plan_sees_what_an_earlier_one_did_to_a_borrowed_list() {
    let plan: Plan = r#"
        [[edit]]
        remove = "User.email"
        [[edit]]
        upsert = "Admin"
        fields = ["email:string"]
    "#
    .parse()
    .unwrap();

    let project = Project::with(BORROWING);
    project.edit(&plan).unwrap();
    assert!(project.read("schema/admin.rs").contains("field::string(\"email\")"));
    project.ok("check");
}

#[test]
fn an_import_answers_for_its_effects_too() {
    let project = Project::with(BORROWING);
    project.write("user.proto", "syntax = \"proto3\";\nmessage User { string nick = 2; }\n");
    let said = project.ok("import proto user.proto --all").err;
    assert!(said.contains("also changes `Admin`, which uses code of `User`"), "{said}");
}

#[test]
fn a_file_that_may_be_affected_and_does_not_parse_is_named() {
    let project = Project::with(BORROWING);
    project.write("schema/guest.rs", "fn broken( { super::User::fields() }");
    says(
        &project,
        &upsert("User --field age:int"),
        expect![[r#"
        admin.rs:2:12: this edit also changes `Admin`, which uses code of `User`: added field Admin.age: age:int
          help: if that is not meant, give `Admin` entries of its own
        guest.rs:1:10: this file does not parse, so it is not known what the edit does to its types
          help: mend it, and run `schemast check`
    "#]],
    );
}

#[test]
fn an_upsert_looks_into_no_file_that_it_cannot_affect() {
    let project = Project::empty();
    let plan: Plan = plan_of_large_model(12, 0).parse().unwrap();
    project.edit(&plan).unwrap();

    // An edit that looked into this file would warn that it does not parse.
    project.write("schema/type1.rs", project.read("schema/type1.rs") + "fn broken( {");
    says(&project, &upsert("Type7 --field added:int --edge more:Type9 --index added"), expect![""]);
    says(&project, &upsert("Type7 --field id:uuid"), expect![""]);
    says(&project, &upsert("Fresh --field name:string --edge seventh:Type7"), expect![""]);
}

#[test]
fn a_plan_that_changes_many_types_is_held_against_all_the_others() {
    let project = project_of(&["Staff --annotation sql::table(\"type9s\")"]);
    let plan: Plan = plan_of_large_model(70, 0).parse().unwrap();
    let mut context = project.load();
    plan.mutate(&mut context).unwrap();

    let [notice] = context.notices() else { panic!("{:#?}", context.notices()) };
    assert!(notice.message().ends_with("`Type9` needs the table name `type9s`, which is taken"));
}

#[test]
fn an_edit_of_an_entry_with_an_opaque_call_gets_a_warning() {
    let source = with_fields(
        r#"vec![field::string("email").personal(), field::string("name").comment(about(1))]"#,
    );
    says(
        &Project::with(&source),
        &upsert("User --field email:string:no-sensitive"),
        expect![[r#"
        mod.rs:7:36: the field `email` of `User` has an opaque call, which was kept as it is
          help: make sure that it does not undo the edit
    "#]],
    );
    says(
        &Project::with(&source),
        &upsert("User --field email:string:unique"),
        expect![[r#"
        mod.rs:7:36: the field `email` of `User` has an opaque call, which was kept as it is
          help: make sure that it does not undo the edit
    "#]],
    );
    says(
        &Project::with(&source),
        &Rename::new("User.email", "mail"),
        expect![[r#"
        mod.rs:7:36: the field `mail` of `User` has an opaque call, which was kept as it is
          help: make sure that it does not undo the edit
    "#]],
    );
    says(&Project::with(&source), &upsert("User --field name:string:unique"), expect![""]);
}

#[test]
fn a_rename_heeds_the_names_that_opaque_code_may_give() {
    let source = with_fields(r#"vec![field::decimal("cost"), money("price")]"#);
    refuses(
        &source,
        &Rename::new("User.cost", "price"),
        expect![[r#"
        mod.rs:7:38: this opaque code may already give the field `price`
          help: make this change by hand
    "#]],
    );
    says(
        &Project::with(&source),
        &Rename::new("User.cost", "fee"),
        expect![[r#"
        mod.rs:7:58: the fields of `User` include opaque code, which was kept as it is
          help: make sure that it does not give the same entries
    "#]],
    );
}

#[test]
fn opaque_code_elsewhere_that_has_a_new_or_a_lost_name_is_named() {
    let source = r#"
        use schemast::prelude::*;
        pub struct Priced;
        impl Mixin for Priced {}
        pub struct User;
        impl Schema for User {
            fn mixins() -> Vec<MixinRef> { vec![mixin::of::<Priced>()] }
            fn fields() -> Vec<Field> { vec![money("price")] }
            fn edges() -> Vec<Edge> { vec![edge::to::<Pet>("pets")] }
        }
        pub struct Pet;
        impl Schema for Pet {
            fn edges() -> Vec<Edge> { vec![answer("toys")] }
        }
        pub struct Shop;
        impl Schema for Shop {
            fn edges() -> Vec<Edge> { vec![edge::to::<Pet>("toys")] }
        }
    "#;
    says(
        &Project::with(source),
        &upsert("Priced --field price:decimal"),
        expect![[r#"
        through the mixin `Priced`, this edit also changes `User`
        mod.rs:11:38: this opaque code of `User` may already give `price`
          help: make sure that it does not give the same entries
    "#]],
    );
    says(
        &Project::with(source),
        &upsert("User --edge price:Pet"),
        expect![[r#"
        mod.rs:7:38: this opaque code of `User` may already give `price`
          help: make sure that it does not give the same entries
    "#]],
    );
    says(
        &Project::with(source),
        &upsert("Shop --replace"),
        expect![[r#"
        removed the edge `toys` from `Shop`
        mod.rs:12:36: this opaque code may refer to `toys`
          help: it was left as it is; look it over
    "#]],
    );
}

#[test]
fn the_refusal_to_copy_opaque_code_has_a_place() {
    let source = r#"
        use schemast::prelude::*;
        fn name() -> Field { field::string("name").annotation(annotation::custom("ui").set("a", b(1))) }
        pub struct User;
        impl Schema for User { fn fields() -> Vec<Field> { vec![name()] } }
        pub struct Pet;
        impl Schema for Pet { fn fields() -> Vec<Field> { vec![name()] } }
    "#;
    let edit =
        upsert(r#"User --field name:string:annotation=annotation::custom("ui").set("c", 1)"#);
    refuses(
        source,
        &edit,
        expect![[r#"
        mod.rs:2:36: `b(1)` is opaque code, which cannot be copied to another place
    "#]],
    );
}
