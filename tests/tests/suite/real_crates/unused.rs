//! What an edit leaves unused, or of another length.

use expect_test::expect;
use schemast::Remove;

use super::check;

#[test]
fn the_import_of_a_trait_stays_while_its_methods_are_called() {
    let files = r#"
        mod user;

        pub use user::User;
        //- user.rs
        use schemast::prelude::*;
        use crate::Loud;
        use std::str::FromStr;

        pub struct User;

        impl Schema for User {
            fn fields() -> Vec<Field> {
                vec![
                    field::string("age").validate(|s: &str| <u8 as FromStr>::from_str(s).is_ok()),
                    field::string("port").validate(|s: &str| u16::from_str(s).is_ok()),
                    field::string("name").validate(|s: &str| s.shouts()),
                ]
            }
        }
        //- ../lib.rs
        pub mod schema;

        pub trait Loud { fn shouts(&self) -> bool { true } }
        impl Loud for str {}
    "#;
    check(
        files,
        &Remove::field("User", "age"),
        expect![[r#"
        //- user.rs
        -            field::string("age").validate(|s: &str| <u8 as FromStr>::from_str(s).is_ok()),
    "#]],
    );
    check(
        files,
        &Remove::field("User", "name"),
        expect![[r#"
            //- user.rs
            +#[allow(unused_imports)]
            -            field::string("name").validate(|s: &str| s.shouts()),
            Note: user.rs:2:5: `crate::Loud` may no longer be used in every build
              help: it stays, marked `#[allow]`; delete it if you have no use for it
        "#]],
    );
}

#[test]
fn what_only_tests_use_is_marked() {
    let files = r#"
        mod user;

        pub use user::User;
        //- user.rs
        use schemast::prelude::*;
        use std::net::IpAddr;

        const MAX: usize = 80;

        pub struct User;

        impl Schema for User {
            fn fields() -> Vec<Field> {
                vec![
                    field::string("name").max_len(MAX).validate(|s: &str| s.parse::<IpAddr>().is_ok()),
                ]
            }
        }

        #[cfg(test)]
        mod tests {
            #[test]
            fn fits() { assert!(super::MAX > size_of::<super::IpAddr>()); }
        }
    "#;
    check(
        files,
        &Remove::field("User", "name"),
        expect![[r#"
            //- user.rs
            +#[allow(unused_imports)]
            +#[allow(dead_code)]
            -        vec![
            -            field::string("name").max_len(MAX).validate(|s: &str| s.parse::<IpAddr>().is_ok()),
            -        ]
            +        vec![]
            Note: user.rs:2:5: `std::net::IpAddr` may no longer be used in every build
              help: it stays, marked `#[allow]`; delete it if you have no use for it
            Note: user.rs:5:7: `MAX` may no longer be used in every build
              help: it stays, marked `#[allow]`; delete it if you have no use for it
        "#]],
    );
}

#[test]
fn a_constant_is_told_from_its_namesake() {
    let files = r#"
        mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        pub const MAX: usize = 20;

        impl Schema for Pet {
            fn fields() -> Vec<Field> {
                vec![
                    field::string("name").max_len(MAX),
                ]
            }
        }
        //- user.rs
        use schemast::prelude::*;

        pub const MAX: usize =  80;

        pub struct User;

        impl Schema for User {
            fn fields() -> Vec<Field> {
                vec![
                    field::string("name").max_len(MAX),
                ]
            }
        }
    "#;
    check(
        files,
        &Remove::field("User", "name"),
        expect![[r#"
            //- user.rs
            +#[allow(dead_code)]
            -        vec![
            -            field::string("name").max_len(MAX),
            -        ]
            +        vec![]
            Note: user.rs:3:11: `MAX` is no longer used
              help: it stays, marked `#[allow]`; delete it if you have no use for it
        "#]],
    );
}

#[test]
fn a_type_that_only_an_edge_used_is_marked() {
    let files = r#"
        mod pet;
        mod user;

        pub use user::User;
        //- pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
        //- user.rs
        use schemast::prelude::*;
        use super::pet::Pet;

        pub struct User;

        impl Schema for User {
            fn edges() -> Vec<Edge> {
                vec![edge::to::<Pet>("pets")]
            }
        }
    "#;
    check(
        files,
        &Remove::edge("User", "pets"),
        expect![[r#"
            //- pet.rs
            +#[allow(dead_code)]
            //- user.rs
            -use super::pet::Pet;
            -        vec![edge::to::<Pet>("pets")]
            +        vec![]
            Note: pet.rs:3:12: `Pet` is no longer used
              help: it stays, marked `#[allow]`; delete it if you have no use for it
        "#]],
    );
}

#[test]
fn the_glob_of_an_emptied_folder_goes() {
    let files = r#"
        pub mod zoo;

        pub use zoo::*;
        //- zoo/mod.rs
        //! The animals.

        mod pet;

        pub use pet::*;
        //- zoo/pet.rs
        use schemast::prelude::*;

        pub struct Pet;

        impl Schema for Pet {}
    "#;
    check(
        files,
        &Remove::schema("Pet").cascade(),
        expect![[r#"
        //- mod.rs
        -pub use zoo::*;
        //- zoo/mod.rs
        -mod pet;
        -pub use pet::*;
        //- zoo/pet.rs is gone
    "#]],
    );
}

#[test]
fn the_length_of_an_array_follows() {
    let files = r#"
        use schemast::prelude::*;

        pub struct User;

        fn address() -> [Field; 2] { [field::string("street"), field::string("city")] }

        impl Schema for User {
            fn fields() -> Vec<Field> { address().into() }
        }
    "#;
    check(
        files,
        &Remove::field("User", "street"),
        expect![[r#"
        //- mod.rs
        -fn address() -> [Field; 2] { [field::string("street"), field::string("city")] }
        +fn address() -> [Field; 1] { [field::string("city")] }
    "#]],
    );
}

#[test]
fn a_length_that_an_alias_hides_is_refused() {
    let files = r#"
        use schemast::prelude::*;

        pub struct User;

        type Pair = [Field; 2];
        fn address() -> Pair { [field::string("street"), field::string("city")] }

        impl Schema for User {
            fn fields() -> Vec<Field> { address().into() }
        }
    "#;
    check(
        files,
        &Remove::field("User", "street"),
        expect![[r#"
            Refused: mod.rs:6:24: this array would get shorter, and its length is part of a type
              help: make it a `vec![..]` first, with the type `Vec<..>`
        "#]],
    );
}

#[test]
fn arrays_that_are_joined_keep_their_length() {
    let files = r#"
        use schemast::prelude::*;

        pub struct User;

        fn address() -> [Field; 1] { [field::string("street")] }

        impl Schema for User {
            fn fields() -> Vec<Field> { [address(), [field::int("age")]].concat() }
        }
    "#;
    check(
        files,
        &Remove::field("User", "street"),
        expect![[r#"
            Refused: mod.rs:5:30: this array would get shorter, and its length is part of a type
              mod.rs:8:8: this may depend on it
              help: make it a `vec![..]` first, with the type `Vec<..>`
        "#]],
    );
    check(
        files,
        &Remove::field("User", "age"),
        expect![[r#"
            Refused: mod.rs:8:45: this array would get shorter, and its length is part of a type
              mod.rs:8:8: this may depend on it
              help: make it a `vec![..]` first, with the type `Vec<..>`
        "#]],
    );
}
