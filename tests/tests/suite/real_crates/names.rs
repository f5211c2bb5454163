//! A word is the name of a type only if its path leads to that type.

use expect_test::expect;
use schemast::{Remove, Rename};
use schemast_tests::Project;

use super::{apply, check};
use crate::editing::upsert;

#[test]
fn a_namesake_in_the_crate_is_left_alone() {
    let files = r#"
        mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        use super::Pet;

        pub struct User;

        impl Schema for User {
            fn edges() -> Vec<Edge> {
                vec![edge::to::<Pet>("pets")]
            }
        }

        impl crate::domain::Pet {
            pub fn legs(&self) -> u8 { 4 }
        }
        //- ../lib.rs
        pub mod schema;

        pub mod domain {
            pub struct Pet;
        }
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
        //- mod.rs
        -mod pet;
        +mod animal;
        -pub use pet::Pet;
        +pub use animal::Animal;
        //- pet.rs is gone
        //- user.rs
        -use super::Pet;
        +use super::Animal;
        -        vec![edge::to::<Pet>("pets")]
        +        vec![edge::to::<Animal>("pets")]
        //- animal.rs is new
    "#]],
    );
    check(
        files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
            //- mod.rs
            -mod pet;
            -pub use pet::Pet;
            //- pet.rs is gone
            //- user.rs
            -use super::Pet;
            -        vec![edge::to::<Pet>("pets")]
            +        vec![]
            Note: also removed the edge `pets` of `User`, at user.rs:8:30
        "#]],
    );
}

#[test]
fn a_new_edge_does_not_take_a_namesake() {
    let files = r#"
        mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        use crate::domain::Pet;

        pub struct User;

        impl Schema for User {}

        impl From<Pet> for User {
            fn from(_: Pet) -> User { User }
        }
        //- ../lib.rs
        pub mod schema;

        pub mod domain {
            pub struct Pet;
        }
    "#;
    check(
        files,
        &upsert("User --edge pets:Pet"),
        expect![[r#"
        //- user.rs
        -impl Schema for User {}
        +impl Schema for User {
        +    fn edges() -> Vec<Edge> {
        +        vec![edge::to::<super::Pet>("pets")]
        +    }
        +}
    "#]],
    );
}

#[test]
fn a_new_edge_does_not_rely_on_an_import_of_some_builds() {
    let files = r#"
        mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        #[cfg(test)]
        use super::Pet;

        pub struct User;

        impl Schema for User {}

        #[test]
        fn plain() { assert!(Pet::fields().is_empty()); }
    "#;
    check(
        files,
        &upsert("User --edge pets:Pet"),
        expect![[r#"
        //- user.rs
        -impl Schema for User {}
        +impl Schema for User {
        +    fn edges() -> Vec<Edge> {
        +        vec![edge::to::<super::Pet>("pets")]
        +    }
        +}
    "#]],
    );
}

#[test]
fn uses_outside_the_directory_are_named() {
    let files = r#"
        pub mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        use crate::Pet;

        pub struct User;

        impl Schema for User {
            fn edges() -> Vec<Edge> {
                vec![edge::to::<Pet>("pets")]
            }
        }
        //- ../lib.rs
        pub mod schema;

        pub use schema::pet::Pet;

        pub fn unrelated<Pet>(_: Pet) {}
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
        //- mod.rs
        -pub use pet::Pet;
        +pub use pet::Animal;
        //- pet.rs
        -pub struct Pet;
        +pub struct Animal;
        -impl Schema for Pet {}
        +impl Schema for Animal {
        +    fn annotations() -> Vec<Annotation> {
        +        vec![annotation::renamed_from("Pet")]
        +    }
        +}
        //- user.rs
        -use crate::Pet;
        +use crate::Animal;
        -        vec![edge::to::<Pet>("pets")]
        +        vec![edge::to::<Animal>("pets")]
        Warning: lib.rs:3:22: this code is outside the schema directory, and still says `Pet`
          help: write `Animal` there
    "#]],
    );
    check(
        files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
        Refused: pet.rs:3:12: `Pet` is still in use, in code that schemast does not remove
          lib.rs:3:22: it is named here
          help: change that code by hand first
    "#]],
    );
}

#[test]
fn a_generic_parameter_does_not_capture_the_type() {
    let files = r#"
        use schemast::prelude::*;

        #[derive(Debug)]
        pub struct Pet;

        impl Schema for Pet {}

        pub fn keep<Animal: Schema>(_: Animal) -> Pet { Pet }
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
            Refused: mod.rs:8:13: `Animal` already means something else in this code
              help: choose another name
        "#]],
    );
    check(
        files,
        &Rename::schema("Pet", "Beast"),
        expect![[r#"
        //- mod.rs
        -pub struct Pet;
        +pub struct Beast;
        -impl Schema for Pet {}
        +impl Schema for Beast {
        +    fn annotations() -> Vec<Annotation> {
        +        vec![annotation::renamed_from("Pet")]
        +    }
        +}
        -pub fn keep<Animal: Schema>(_: Animal) -> Pet { Pet }
        +pub fn keep<Animal: Schema>(_: Animal) -> Beast { Beast }
    "#]],
    );
}

#[test]
fn a_new_name_does_not_hide_what_a_glob_gives() {
    let files = r#"
        mod misc;
        mod pet;

        pub use misc::*;
        pub use pet::Pet;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- misc.rs
        pub enum Animal { Cat }
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
            Refused: misc.rs:1:10: `Animal` already names something that is not a schema
              help: choose another name, or write `impl Schema for Animal {}` for it
        "#]],
    );
    check(
        files,
        &upsert("Animal"),
        expect![[r#"
            Refused: misc.rs:1:10: `Animal` already names something that is not a schema
              help: choose another name, or write `impl Schema for Animal {}` for it
        "#]],
    );
}

#[test]
fn only_format_strings_capture() {
    let files = r#"
        use schemast::prelude::*;

        #[derive(Debug)]
        pub struct Pet;

        impl Schema for Pet {}

        pub fn label() -> String { format!("{Pet:?} {}", "{Pet}") }
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
        //- mod.rs
        -pub struct Pet;
        +pub struct Animal;
        -impl Schema for Pet {}
        +impl Schema for Animal {
        +    fn annotations() -> Vec<Annotation> {
        +        vec![annotation::renamed_from("Pet")]
        +    }
        +}
        -pub fn label() -> String { format!("{Pet:?} {}", "{Pet}") }
        +pub fn label() -> String { format!("{Animal:?} {}", "{Pet}") }
    "#]],
    );
}

#[test]
fn what_a_macro_may_read_otherwise_is_reported() {
    let files = r#"
        use schemast::prelude::*;

        #[derive(Debug)]
        pub struct Pet;

        impl Schema for Pet {}

        macro_rules! size { ($it:ty) => { size_of::<$it>() }; }
        pub const SIZE: usize = size!(Pet);
        pub const NAME: &str = stringify!(Pet);
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
            //- mod.rs
            -pub struct Pet;
            +pub struct Animal;
            -impl Schema for Pet {}
            +impl Schema for Animal {
            +    fn annotations() -> Vec<Annotation> {
            +        vec![annotation::renamed_from("Pet")]
            +    }
            +}
            -pub const SIZE: usize = size!(Pet);
            +pub const SIZE: usize = size!(Animal);
            Note: mod.rs:9:31: `Pet` was taken for the type here, though `size` may read it otherwise
            Warning: mod.rs:10:35: this `Pet` may mean the type, and was left as it is
              help: if it does, change it by hand
        "#]],
    );
}

#[test]
fn a_word_that_a_macro_makes_a_variant_of_stops_a_rename() {
    let files = r#"
        use schemast::prelude::*;

        #[derive(Debug)]
        pub struct Pet;

        impl Schema for Pet {}

        macro_rules! kinds { ($name:ident) => { pub enum Kind { $name } }; }
        kinds!(Pet);
        pub const KIND: Kind = Kind::Pet;
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
            Refused: mod.rs:9:8: this macro may declare something else under the name `Pet`
              mod.rs:10:30: such as this
              help: make this change by hand
        "#]],
    );
}

#[test]
fn a_name_that_depends_on_the_build_stops_a_rename() {
    let files = r#"
        mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        #[cfg(test)]
        use crate::domain::Pet;
        #[cfg(not(test))]
        use super::Pet;

        pub struct User;

        impl Schema for User {}

        impl From<Pet> for User {
            fn from(_: Pet) -> User { User }
        }
        //- ../lib.rs
        pub mod schema;

        pub mod domain {
            pub struct Pet;
        }
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
            Refused: user.rs:3:5: `Pet` means the type in some builds, and something else in others
              help: make this change by hand
        "#]],
    );
}

#[test]
fn a_module_that_a_macro_declares_keeps_its_file() {
    let files = r#"
        macro_rules! models {
            ($($name:ident),*) => { $(mod $name; pub use $name::*;)* };
        }

        models!(pet, user);
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        use super::Pet;

        pub struct User;

        impl Schema for User {
            fn edges() -> Vec<Edge> {
                vec![edge::to::<Pet>("pets")]
            }
        }
    "#;
    check(
        files,
        &Rename::schema("Pet", "Animal"),
        expect![[r#"
        //- pet.rs
        -pub struct Pet;
        +pub struct Animal;
        -impl Schema for Pet {}
        +impl Schema for Animal {
        +    fn annotations() -> Vec<Annotation> {
        +        vec![annotation::renamed_from("Pet")]
        +    }
        +}
        //- user.rs
        -use super::Pet;
        +use super::Animal;
        -        vec![edge::to::<Pet>("pets")]
        +        vec![edge::to::<Animal>("pets")]
    "#]],
    );
    check(
        files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
            Refused: mod.rs:5:1: this macro declares the module `pet`, which would be left without its type
              help: take `pet` out of it by hand, and remove the type then
        "#]],
    );
}

#[test]
fn an_impl_for_a_wrapper_is_not_one_of_the_type() {
    let files = r#"
        use schemast::prelude::*;

        #[derive(Debug)]
        pub struct Pet;

        impl Schema for Pet {}

        pub struct Wrapper<T>(pub T);
        impl Wrapper<Pet> { pub fn size() -> u8 { 0 } }
    "#;
    check(
        files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
            Refused: mod.rs:4:12: `Pet` is still in use, in code that schemast does not remove
              mod.rs:9:14: it is named here
              help: change that code by hand first
        "#]],
    );
}

#[test]
fn a_use_under_another_name_stops_a_removal() {
    let files = r#"
        mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        use super::Pet as Animal;

        pub struct User;

        impl Schema for User {}

        impl From<Animal> for User {
            fn from(_: Animal) -> User { User }
        }
    "#;
    check(
        files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
            Refused: pet.rs:3:12: `Pet` is still in use, in code that schemast does not remove
              user.rs:8:11: it is named here
              user.rs:9:16: it is named here
              help: change that code by hand first
        "#]],
    );
}

#[test]
fn a_helper_that_names_a_type_stops_its_removal() {
    let project = Project::with(
        r#"
        use schemast::prelude::*;
        pub struct User;
        impl Schema for User {}
        fn owner() -> Edge { edge::to::<User>("owner").unique() }
        pub struct Pet;
        impl Schema for Pet { fn edges() -> Vec<Edge> { vec![owner()] } }
        "#,
    );
    let files = project.files();
    let said = apply(&project, &Remove::schema("User").cascade()).unwrap_err();
    assert!(said.contains("mod.rs:4:33: it is named here"), "{said}");
    assert_eq!(project.files(), files);
}

#[test]
fn a_list_that_no_longer_comes_from_its_constant_gets_a_note() {
    let project = Project::with(
        r#"
        use schemast::prelude::*;
        pub const STATES: [&str; 2] = ["open", "paid"];
        pub struct Order;
        impl Schema for Order { fn fields() -> Vec<Field> { vec![field::enumeration("state", STATES)] } }
        "#,
    );
    let said = apply(&project, &Rename::new("Order.state.paid", "settled")).unwrap();
    assert!(said.contains("a literal takes the place of `STATES`"), "{said}");
}

#[test]
fn a_type_that_borrows_by_way_of_a_generic_helper_is_named() {
    let project = Project::with(
        r#"
        use schemast::prelude::*;
        pub struct Product;
        impl Schema for Product { fn fields() -> Vec<Field> { vec![field::string("sku")] } }
        fn snapshot<T: Schema>() -> Vec<Field> { T::fields() }
        pub struct History;
        impl Schema for History { fn fields() -> Vec<Field> { snapshot::<Product>() } }
        "#,
    );
    let said = apply(&project, &Remove::field("Product", "sku")).unwrap();
    assert!(said.contains("may also change `History`"), "{said}");
}
