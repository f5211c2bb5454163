//! What an edit has to do with the rest of the crate.

use expect_test::expect;
use schemast::{Plan, Remove, Rename};
use schemast_tests::{Project, dedent};

use super::{apply, check};
use crate::editing::upsert;

const PET_AND_USER: &str = "\
mod pet;
mod user;

pub use pet::Pet;
pub use user::User;
//- pet.rs
pub struct Pet;
impl schemast::Schema for Pet {}
//- user.rs
pub struct User;
impl schemast::Schema for User {}
";

/// A directory with two empty types. Each of `files` takes the place of one of its name.
fn with_pet_and_user(files: &str) -> String {
    format!("{PET_AND_USER}{}", dedent(files))
}

#[test]
fn an_edge_to_a_namesake_outside_is_not_one_to_the_type() {
    let files = with_pet_and_user(
        r#"
        //- user.rs
        use schemast::prelude::*;
        use crate::legacy::Pet;
        pub struct User;
        impl Schema for User {
            fn edges() -> Vec<Edge> { vec![edge::to::<Pet>("pets")] }
        }
        //- ../lib.rs
        pub mod schema;
        pub mod legacy { pub struct Pet; impl schemast::Schema for Pet {} }
    "#,
    );
    check(
        &files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
        //- mod.rs
        -mod pet;
        -pub use pet::Pet;
        //- pet.rs is gone
    "#]],
    );
}

#[test]
fn a_module_in_a_macro_is_found() {
    let files = with_pet_and_user(
        r#"
        //- ../lib.rs
        macro_rules! on { ($it:item) => { $it }; }
        on! { pub mod schema; }
        pub type Kept = schema::Pet;
    "#,
    );
    check(
        &files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
        Refused: pet.rs:1:12: `Pet` is still in use, in code that schemast does not remove
          lib.rs:3:25: it is named here
          help: change that code by hand first
    "#]],
    );
}

#[test]
fn the_crate_may_name_itself() {
    let files = with_pet_and_user(
        r#"
        //- user.rs
        use schemast::prelude::*;
        pub struct User;
        impl Schema for User {
            fn edges() -> Vec<Edge> { vec![edge::to::<app::schema::Pet>("pets")] }
        }
        //- ../lib.rs
        extern crate self as app;
        pub mod schema;
    "#,
    );
    check(
        &files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
        //- mod.rs
        -mod pet;
        +mod animal;
        -pub use pet::Pet;
        +pub use animal::Animal;
        //- pet.rs is gone
        //- user.rs
        -    fn edges() -> Vec<Edge> { vec![edge::to::<app::schema::Pet>("pets")] }
        +    fn edges() -> Vec<Edge> { vec![edge::to::<app::schema::Animal>("pets")] }
        //- animal.rs is new
    "#]],
    );
}

#[test]
fn a_new_name_does_not_clash_with_a_glob_outside() {
    let files = with_pet_and_user(
        r#"
        //- ../lib.rs
        pub mod schema;
        pub mod domain { pub struct Animal; }
        pub mod service {
            use crate::{domain::*, schema::*};
            pub fn make(_: User) -> Animal { Animal }
        }
    "#,
    );
    check(
        &files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
        Refused: `Animal` already means something else in this code
          help: choose another name
    "#]],
    );
    check(
        &files,
        &upsert("Animal"),
        expect![[r#"
        //- mod.rs
        +pub mod animal;
        //- animal.rs is new
        Note: animal.rs:3:12: `Animal` is not re-exported, since it would hide another `Animal`
    "#]],
    );
}

#[test]
fn what_is_left_unused_outside_is_named() {
    let files = with_pet_and_user(
        r#"
        //- user.rs
        use schemast::prelude::*;
        pub struct User;
        impl Schema for User {
            fn fields() -> Vec<Field> { vec![field::string("name").validate(crate::is_word)] }
        }
        //- ../lib.rs
        pub mod schema;
        fn is_word(_: &str) -> bool { true }
    "#,
    );
    check(
        &files,
        &Remove::field("User", "name"),
        expect![[r#"
        //- user.rs
        -    fn fields() -> Vec<Field> { vec![field::string("name").validate(crate::is_word)] }
        +    fn fields() -> Vec<Field> { vec![] }
        Warning: lib.rs:2:4: `is_word` is no longer used, and is outside the schema directory
          help: delete it if you have no use for it
    "#]],
    );
}

#[test]
fn the_lints_of_the_crate_are_heeded() {
    let files = with_pet_and_user(
        r#"
        //- user.rs
        use schemast::prelude::*;
        const MAX: usize = 8;
        pub struct User;
        impl Schema for User {
            fn fields() -> Vec<Field> { vec![field::string("name").max_len(MAX)] }
        }
        //- ../lib.rs
        #![forbid(dead_code)]
        pub mod schema;
    "#,
    );
    check(
        &files,
        &Remove::field("User", "name"),
        expect![[r#"
        //- user.rs
        -    fn fields() -> Vec<Field> { vec![field::string("name").max_len(MAX)] }
        +    fn fields() -> Vec<Field> { vec![] }
        Warning: user.rs:2:7: `MAX` may no longer be used, and the crate forbids `dead_code`
          help: delete it if rustc finds it unused
    "#]],
    );
}

#[test]
fn an_edge_to_a_type_of_some_builds_gets_a_warning() {
    let files = with_pet_and_user(
        r#"
        //- mod.rs
        #[cfg(debug_assertions)]
        pub mod pet;
        pub mod user;
    "#,
    );
    check(
        &files,
        &upsert("User --edge pets:Pet"),
        expect![[r#"
        //- user.rs
        +use super::pet::Pet;
        -impl schemast::Schema for User {}
        +impl schemast::Schema for User {
        +    fn edges() -> Vec<schemast::Edge> {
        +        vec![schemast::edge::to::<Pet>("pets")]
        +    }
        +}
        Warning: pet.rs:1:12: `Pet` exists in only some builds, and user.rs now names it in all
          help: put the same `#[cfg]` on both types
    "#]],
    );
}

#[test]
fn a_path_in_the_string_of_an_attribute_is_reported() {
    let files = with_pet_and_user(
        r#"
        //- user.rs
        #[cfg_attr(any(), orm(belongs_to = "super::pet::Pet"))]
        pub struct User;
        impl schemast::Schema for User {}
    "#,
    );
    check(
        &files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
        //- mod.rs
        -pub use pet::Pet;
        +pub use pet::Animal;
        //- pet.rs
        -pub struct Pet;
        -impl schemast::Schema for Pet {}
        +pub struct Animal;
        +impl schemast::Schema for Animal {
        +    fn annotations() -> Vec<schemast::Annotation> {
        +        vec![schemast::annotation::renamed_from("Pet")]
        +    }
        +}
        Warning: user.rs:1:49: this `Pet` may mean the type, and was left as it is
          help: if it does, change it by hand
    "#]],
    );
}

#[test]
fn no_export_is_added_that_nothing_needs() {
    let files = with_pet_and_user(
        r#"
        //- mod.rs
        pub mod pet;
        pub mod user;
        pub(crate) use pet::Pet;
        pub fn size() -> usize { size_of::<Pet>() }
    "#,
    );
    check(
        &files,
        &upsert("Tag"),
        expect![[r#"
        //- mod.rs
        +pub mod tag;
        //- tag.rs is new
    "#]],
    );
}

#[test]
fn a_plan_tells_the_last_name_of_a_type() {
    let project = Project::with(&with_pet_and_user(
        "//- ../lib.rs\npub mod schema;\npub type Kept = schema::Pet;\n",
    ));
    let renames = [("Pet", "Spare"), ("User", "Pet"), ("Spare", "User")];
    let edits = renames.map(|(old, new)| format!("[[edit]]\nrename = '{old}'\nto = '{new}'\n"));
    project.write("plan.toml", edits.concat());
    let said = apply(&project, &Plan::load(project.path("plan.toml")).unwrap()).unwrap();
    assert!(said.contains("write `User` there") && !said.contains("Spare` there"), "{said}");
}

#[test]
fn a_root_module_outside_the_directory_stops_new_and_moved_files() {
    let project = Project::with(&with_pet_and_user(
        "//- ../lib.rs\npub mod schema { pub mod pet; pub mod user; }\n",
    ));
    std::fs::remove_file(project.path("schema/mod.rs")).unwrap();
    for line in ["upsert Tag", "rename Pet Animal", "remove Pet"] {
        assert!(
            project.run(line).exits(1).err.contains("move what is between the braces"),
            "{line}"
        );
    }

    project.ok("upsert User --edge pets:Pet");
    assert!(!project.path("schema/mod.rs").exists());
    project.expect_no_warnings();
}

#[test]
fn the_other_targets_of_a_package_name_the_library() {
    let project = Project::empty();
    project.write(
        "Cargo.toml",
        "[package]\nname = 'my-app'\n[[bin]]\nname = 'seed'\npath = 'tools/seed.rs'\n",
    );
    project.write("tools/seed.rs", "fn main() { let _ = my_app::Pet; }\n");
    project.write("src/lib.rs", "pub struct Pet;\nimpl schemast::Schema for Pet {}\n");
    project.write("src/main.rs", "struct Pet;\nfn main() { let _ = (crate::Pet, my_app::Pet); }\n");
    project.write("tests/it.rs", "use my_app::*;\n#[test]\nfn exists() { let _ = Pet; }\n");

    let said = project.ok("rename Pet Animal --dir src").err;
    assert_eq!(
        project.read("src/main.rs"),
        "struct Pet;\nfn main() { let _ = (crate::Pet, my_app::Animal); }\n"
    );
    assert!(said.contains("tests/it.rs:3:23") && said.contains("tools/seed.rs:1:29"), "{said}");
}

#[test]
fn a_builder_that_the_crate_replaces_is_opaque() {
    let project = Project::with(
        r#"
        use crate::prelude::*;
        pub struct User;
        impl Schema for User { fn fields() -> Vec<Field> { vec![field::int("age"), field::string("name")] } }
        //- ../lib.rs
        pub mod schema;
        pub mod prelude {
            pub use schemast::prelude::*;
            pub mod field {
                pub use schemast::field::*;
                pub fn string(name: &str) -> schemast::Field { schemast::field::string(name).unique() }
            }
        }
        "#,
    );
    project.expect_no_warnings();
    let user = project.load().definition("User").unwrap();
    assert_eq!(Vec::from_iter(user.fields.iter().map(|field| field.name())), ["age"]);
    assert!(project.run("export sql --dialect sqlite").exits(1).err.contains("opaque"));
}

#[test]
fn a_validator_that_comes_by_way_of_the_crate_is_not_copied() {
    let project = Project::with(
        r#"
        pub mod rules { pub fn short(text: &str) -> bool { text.len() < 5 } }
        pub mod user {
            use crate::prelude::*;
            pub struct User;
            impl Schema for User { fn fields() -> Vec<Field> { vec![field::string("name").validate(short)] } }
        }
        //- ../lib.rs
        pub mod schema;
        pub mod prelude { pub use crate::schema::rules::*; pub use schemast::prelude::*; }
        "#,
    );
    let said = project.run("generate --out api").exits(1).err;
    assert!(said.contains("`short` is reached by way of the crate"), "{said}");
}
