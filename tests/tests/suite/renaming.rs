use expect_test::expect;
use schemast::Rename;
use schemast_tests::Project;

use crate::editing::{apply, check, check_fields, refuses, upsert, with_fields};

const PETS: &str = r#"
    mod pet;
    pub mod user;

    pub use pet::Pet;
    pub use user::User;

    pub enum Actor { User, Robot }
    pub fn all() -> usize { let user = <user::User as schemast::Schema>::fields(); user.len() }
    //- user.rs
    use schemast::prelude::*;
    /// A User has a name.
    pub struct User;
    impl Schema for User {
        fn fields() -> Vec<Field> { vec![field::string("name").comment("name of the {User}")] }
        fn edges() -> Vec<Edge> { vec![edge::to::<super::Pet>("pets")] }
        fn indexes() -> Vec<Index> { vec![index::fields(["name"]).descending(["name"]).partial("name <> 'name'")] }
    }
    //- pet.rs
    use schemast::prelude::*;
    use super::{User, user::User as Person};
    pub struct Pet;
    impl Schema for Pet {
        fn fields() -> Vec<Field> { vec![field::string("name")] }
        fn edges() -> Vec<Edge> {
            vec![
                edge::from::<User>("owner", "pets").unique(), // pets
                edge::to::<Person>("vet").unique(),
                edge::to::<Placeholder>("fans").with_type("User"),
            ]
        }
        fn annotations() -> Vec<Annotation> { vec![sql::check("user_pets <> pet_vet")] }
    }
"#;

#[test]
fn a_type_takes_its_file_and_references_along() {
    check(
        PETS,
        &Rename::new("User", "Account"),
        expect![[r#"
            //- account.rs
            use schemast::prelude::*;
            /// A User has a name.
            pub struct Account;
            impl Schema for Account {
                fn fields() -> Vec<Field> { vec![field::string("name").comment("name of the {User}")] }
                fn edges() -> Vec<Edge> { vec![edge::to::<super::Pet>("pets")] }
                fn indexes() -> Vec<Index> { vec![index::fields(["name"]).descending(["name"]).partial("name <> 'name'")] }

                fn annotations() -> Vec<Annotation> {
                    vec![annotation::renamed_from("User")]
                }
            }
            //- mod.rs
            mod pet;
            pub mod account;

            pub use pet::Pet;
            pub use account::Account;

            pub enum Actor { User, Robot }
            pub fn all() -> usize { let user = <account::Account as schemast::Schema>::fields(); user.len() }
            //- pet.rs
            use schemast::prelude::*;
            use super::{Account, account::Account as Person};
            pub struct Pet;
            impl Schema for Pet {
                fn fields() -> Vec<Field> { vec![field::string("name")] }
                fn edges() -> Vec<Edge> {
                    vec![
                        edge::from::<Account>("owner", "pets").unique(), // pets
                        edge::to::<Person>("vet").unique(),
                        edge::to::<Placeholder>("fans").with_type("Account"),
                    ]
                }
                fn annotations() -> Vec<Annotation> { vec![sql::check("account_pets <> pet_vet")] }
            }
            //- user.rs is gone
            pet.rs:3:12: this edit also changes `Pet`: added annotation on Pet: sql::check("account_pets <> pet_vet"); removed annotation on Pet: sql::check("user_pets <> pet_vet")
        "#]],
    );
}

#[test]
fn a_field_takes_its_indexes_along() {
    check(
        PETS,
        &Rename::new("User.name", "full_name"),
        expect![[r#"
        //- user.rs
        use schemast::prelude::*;
        /// A User has a name.
        pub struct User;
        impl Schema for User {
            fn fields() -> Vec<Field> { vec![field::string("full_name").comment("name of the {User}")
                .renamed_from("name")] }
            fn edges() -> Vec<Edge> { vec![edge::to::<super::Pet>("pets")] }
            fn indexes() -> Vec<Index> { vec![index::fields(["full_name"]).descending(["full_name"]).partial("full_name <> 'name'")] }
        }
    "#]],
    );
}

#[test]
fn an_edge_takes_its_inverse_along() {
    let project = Project::with(PETS);
    apply(&project, &Rename::new("User.pets", "animals"));
    expect![[r#"
        Pet (schema/pet.rs:3:12)
          field      name:string
          edge       owner:User:from=animals:unique
          edge       vet:User:unique
          edge       fans:User
          annotation sql::check("user_animals <> pet_vet")

        User (schema/user.rs:3:12)
          comment    A User has a name.
          field      name:string:comment=name of the {User}
          edge       animals:Pet:renamed_from=pets
          index      name:descending=name:partial=name <> 'name'
    "#]]
    .assert_eq(&project.ok("show").out);
}

#[test]
fn edge_fields_keys_and_through_follow() {
    let project = Project::from_fixture("vocabulary");
    for (path, to) in [
        ("Membership.club_id", "team_id"),
        ("Membership", "Seat"),
        ("Everything.memberships", "seats"),
        ("Everything.parent", "mother"),
    ] {
        apply(&project, &Rename::new(path, to));
    }
    let everything = project.ok("show Everything").out;
    let lines = everything.lines().filter(|line| line.contains("mother") || line.contains("seats"));
    expect![[r#"
        Seat (schema/mod.rs:129:12)
          field      member_id:int
          field      team_id:int:renamed_from=club_id
          edge       member:Everything:unique:required:field=member_id
          edge       club:Club:unique:required:field=team_id
          annotation sql::key(["member_id", "team_id"])
          annotation annotation::renamed_from("Membership")
          edge       mother:Everything:from=children:unique:immutable:field=parent_id:renamed_from=parent
          edge       clubs:Club:through=Seat,seats:comment=Joined.
          index      role:edges=mother:partial=active:method=btree"#]].assert_eq(&(project.ok("show Seat").out + &lines.collect::<Vec<_>>().join("\n")));
}

#[test]
fn a_value_takes_its_default_and_number_along() {
    check_fields(
        r#"
        vec![
            field::enumeration("role", ["admin", "member"])
                .default("admin") // admin
                .annotation(proto::enumeration([("admin", 1), ("member", 2)]))
                .annotation(sql::check("role <> 'admin' OR name = 'admin'")),
            field::string("name").default("admin"),
        ]
        "#,
        &Rename::new("User.role.admin", "owner"),
        expect![[r#"
            vec![
                field::enumeration("role", ["owner", "member"])
                    .default("owner") // admin
                    .annotation(proto::enumeration([("owner", 1), ("member", 2)]))
                    .annotation(sql::check("role <> 'owner' OR name = 'admin'"))
                    .value_renamed_from("owner", "admin"),
                field::string("name").default("admin"),
            ]
            mod.rs:8:32: this SQL may refer to `admin`
              help: it was left as it is; look it over
        "#]],
    );
}

#[test]
fn a_named_value_has_two_things_to_rename() {
    let before = r#"vec![field::enumeration("m", [("Png", "a.png")]) ]"#;
    check_fields(
        before,
        &Rename::new("User.m.a.png", "b.png"),
        expect![[r#"
        vec![field::enumeration("m", [("Png", "b.png")]).value_renamed_from("b.png", "a.png") ]
    "#]],
    );
    check_fields(
        before,
        &Rename::new("User.m.Png", "Image"),
        expect![[r#"
        vec![field::enumeration("m", [("Image", "a.png")]) ]
    "#]],
    );
}

#[test]
fn a_second_rename_keeps_the_original_and_a_rename_back_leaves_no_trace() {
    for (start, first, hint) in [
        ("", "Customer", r#"renamed_from("Customer")"#),
        ("Order.", "status", r#"renamed_from("status")"#),
        ("Customer.", "orders", r#"renamed_from("orders")"#),
        ("Order.status.", "open", r#"value_renamed_from("Third", "open")"#),
    ] {
        let project = Project::from_fixture("shop");
        project.write("rustfmt.toml", "use_small_heuristics = \"Max\"");
        let before = project.files();
        apply(&project, &Rename::new(&format!("{start}{first}"), "Second"));
        apply(&project, &Rename::new(&format!("{start}Second"), "Third"));
        assert!(
            project.listing().contains(hint) && !project.listing().contains("Second"),
            "{}",
            project.listing()
        );
        apply(&project, &Rename::new(&format!("{start}Third"), first));
        assert_eq!(project.files(), before);
    }
}

#[test]
fn a_rename_that_is_made_succeeds() {
    let project = Project::from_fixture("shop");
    for line in ["rename Order Sale", "rename Sale.note remark", "rename Sale.status.paid settled"]
    {
        project.ok(line);
        project.ok(&format!("{line} --check"));
    }
}

#[test]
fn a_field_of_a_mixin_is_renamed_for_all_its_users() {
    let project = Project::from_fixture("shop");
    apply(&project, &upsert("Order --index created_at"));
    expect![[r#"
        timestamps.rs:7:26: `Order` has `created_at` from the mixin `Timestamps`
          help: name it as `Timestamps.created_at`, which goes for every type that uses the mixin
    "#]]
    .assert_eq(&project.edit(&Rename::new("Order.created_at", "at")).unwrap_err());
    apply(&project, &Rename::new("Timestamps.created_at", "at"));
    assert_eq!(project.load().definition("Order").unwrap().indexes[1].get_fields(), ["at"]);
}

#[test]
fn a_renamed_id_stays_the_key() {
    let project = Project::with(&with_fields(r#"vec![field::uuid("id")]"#));
    apply(&project, &Rename::new("User.id", "user_id"));
    assert_eq!(project.load().graph().unwrap().nodes()[0].key, ["user_id"]);
}

#[test]
fn a_constant_that_names_the_field_changes() {
    check(
        r#"
        use schemast::prelude::*;
        const NAME: &str = "name";
        pub struct A;
        impl Schema for A {
            fn fields() -> Vec<Field> { vec![field::string(NAME)] }
            fn indexes() -> Vec<Index> { vec![index::fields([NAME])] }
        }
        "#,
        &Rename::new("A.name", "title"),
        expect![[r#"
            //- mod.rs
            use schemast::prelude::*;
            const NAME: &str = "title";
            pub struct A;
            impl Schema for A {
                fn fields() -> Vec<Field> { vec![field::string(NAME).renamed_from("name")] }
                fn indexes() -> Vec<Index> { vec![index::fields([NAME])] }
            }
        "#]],
    );
}

#[test]
fn opaque_code_that_may_refer_is_listed() {
    let project = Project::with(
        r#"
        use schemast::prelude::*;
        fn by(name: &str) -> Index { index::fields([name]) }
        pub struct A;
        impl Schema for A {
            fn fields() -> Vec<Field> { vec![field::string("name")] }
            fn indexes() -> Vec<Index> { vec![by("name")] }
            fn annotations() -> Vec<Annotation> { vec![annotation::custom("sort").set("by", "name")] }
        }
        "#,
    );
    expect![[r#"
        mod.rs:7:48: an annotation or a function here may refer to `name`
          help: it was left as it is; look it over
        mod.rs:6:39: this opaque code may refer to `name`
          help: it was left as it is; look it over
    "#]]
    .assert_eq(&apply(&project, &Rename::new("A.name", "title")));
}

#[test]
fn a_module_with_children_moves_whole() {
    let project = Project::with(
        "
        pub mod user;
        //- user/mod.rs
        pub mod limits;
        pub struct User;
        impl schemast::Schema for User {}
        //- user/limits.rs
        pub type Own = crate::schema::user::User;
        ",
    );
    apply(&project, &Rename::new("User", "Account"));
    assert_eq!(
        project.files().into_keys().collect::<Vec<_>>(),
        ["account/limits.rs", "account/mod.rs", "mod.rs"]
    );
}

#[test]
fn clashes_and_slips_are_refused() {
    refuses(
        PETS,
        &Rename::new("User", "Pet"),
        expect![[r#"
        pet.rs:3:12: the directory already has `Pet`
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User", "Person"),
        expect![[r#"
        pet.rs:2:19: `Person` already means something else in this code
          help: choose another name
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User", "Field"),
        expect![[r#"
        pet.rs:5:24: `Field` already means something else in this code
          help: choose another name
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User", "Pets"),
        expect![[r#"
        pets.rs:3:12: after this rename: `Pets` needs the table name `pets`, which is taken
          pet.rs:3:12: `Pet` has it
          help: name one of them with `sql::table`
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User.name", "pets"),
        expect![[r#"
        user.rs:6:59: `User` already has `pets`
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User.name", "id"),
        expect![[r#"
        user.rs:3:12: `User` already has an implicit `id`
          help: to make this field the key, annotate the type with `sql::key`
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User.name", "a b"),
        expect![[r#"
        "a b" cannot name a field or an edge
          help: use letters, digits and underscores; `storage_key` gives the column any name
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User.nmae", "x"),
        expect![[r#"
        user.rs:3:12: `User` has no field or edge `nmae`
          help: did you mean `name`?
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("Usr", "X"),
        expect![[r#"
        there is no type `Usr`
          help: did you mean `User`?
    "#]],
    );
    refuses(
        PETS,
        &Rename::new("User.name.a", "b"),
        expect![[r#"
        user.rs:5:52: `name` is not an enumeration, so it has no values
    "#]],
    );
}

#[test]
fn code_that_another_type_shares_is_refused() {
    refuses(
        r#"
        use schemast::prelude::*;
        fn name() -> Field { field::string("name") }
        pub struct A;
        impl Schema for A { fn fields() -> Vec<Field> { vec![name()] } }
        pub struct B;
        impl Schema for B { fn fields() -> Vec<Field> { vec![name()] } }
        "#,
        &Rename::new("A.name", "title"),
        expect![[r#"
            mod.rs:2:36: this code also gives the field `name` of `B`, which is to stay as it is
              help: make this change by hand
        "#]],
    );
}
