use expect_test::expect;
use schemast::Remove;
use schemast_tests::Project;

use crate::editing::{apply, check, check_fields, refuses, upsert, with_fields};

#[test]
fn an_entry_takes_its_own_comments_and_no_others() {
    check_fields(
        r#"
        vec![
            field::int("a"), // of a
            // above b
            field::int("b"), // of b
            // above c
            field::int("c"), // of c
        ]
        "#,
        &Remove::new("User.b"),
        expect![[r#"
            vec![
                field::int("a"), // of a
                // above c
                field::int("c"), // of c
            ]
        "#]],
    );
}

#[test]
fn a_heading_that_stands_apart_stays() {
    check_fields(
        r#"
        vec![
            // Numbers.

            field::int("a"), /* of b */ field::int("b"), field::int("c") // of the line
        ]
        "#,
        &Remove::new("User.b"),
        expect![[r#"
            vec![
                // Numbers.

                field::int("a"), field::int("c") // of the line
            ]
        "#]],
    );
}

#[test]
fn what_only_the_entry_used_gives_no_warning() {
    check(
        r#"
        use schemast::{Dialect, Field, Schema, field};
        const LENGTH: usize = 9;
        pub struct A;
        impl Schema for A {
            fn fields() -> Vec<Field> {
                let mut all = vec![field::int("a")];
                all.push(field::text("b").max_len(LENGTH).schema_type(Dialect::Mysql, "tinytext"));
                all
            }
        }
        "#,
        &Remove::new("A.b"),
        expect![[r#"
            //- mod.rs
            use schemast::{Field, Schema, field};
            #[allow(dead_code)]
            const LENGTH: usize = 9;
            pub struct A;
            impl Schema for A {
                fn fields() -> Vec<Field> {
                    let all = vec![field::int("a")];
                    all
                }
            }
            mod.rs:2:7: `LENGTH` is no longer used
              help: it stays, marked `#[allow]`; delete it if you have no use for it
        "#]],
    );
}

#[test]
fn references_are_listed_and_cascade() {
    let mut said = String::new();
    for path in [
        "Order.status",
        "Order.status.open",
        "OrderLine.quantity",
        "OrderLine.product_id",
        "Customer.orders",
        "Product",
        "Timestamps",
    ] {
        let project = Project::from_fixture("shop");
        let before = project.files();
        said += &project
            .edit(&Remove::new(path))
            .unwrap_err()
            .replace("  help: remove those first, or add `--cascade` to remove them too\n", "");
        assert_eq!(project.files(), before);
        assert!(apply(&project, &Remove::new(path).cascade()).starts_with("also removed"));
        assert_eq!(project.load().check(), []);
    }
    expect![[r#"
        order.rs:16:32: the field `status` of `Order` is still in use
          order.rs:29:14: the index `status:edges=customer` of `Order` depends on it
        order.rs:16:43: the value `open` is still in use
          order.rs:16:70: the default depends on it
        order_line.rs:10:27: the field `quantity` of `OrderLine` is still in use
          order_line.rs:21:14: the annotation `sql::check` of `OrderLine` depends on it
        order_line.rs:10:62: the field `product_id` of `OrderLine` is still in use
          order_line.rs:16:33: the edge `product` of `OrderLine` depends on it
        customer.rs:19:32: the edge `orders` of `Customer` is still in use
          order.rs:23:36: the edge `customer` of `Order` depends on it
          order.rs:29:14: the index `status:edges=customer` of `Order` depends on it
        product.rs:5:12: `Product` is still in use
          category.rs:14:35: the edge `products` of `Category` depends on it
          order_line.rs:16:33: the edge `product` of `OrderLine` depends on it
        timestamps.rs:3:12: `Timestamps` is still in use
          customer.rs:11:26: the mixin `Timestamps` of `Customer` depends on it
          order.rs:11:26: the mixin `Timestamps` of `Order` depends on it
    "#]]
    .assert_eq(&said);
}

#[test]
fn losing_an_inverse_can_change_an_edge() {
    expect![[r#"
        product.rs:13:35: without its inverse, `Product.categories` is one-to-many and no longer many-to-many
    "#]]
        .assert_eq(&apply(&Project::from_fixture("shop"), &Remove::new("Category.products")));
}

#[test]
fn an_index_goes_by_its_columns_or_its_name() {
    for path in ["Everything.name,age", "Everything.by_name"] {
        let project = Project::from_fixture("vocabulary");
        apply(&project, &Remove::new(path));
        assert!(!project.listing().contains("by_name"));
        assert_eq!(project.load().definition("Everything").unwrap().indexes.len(), 2);
    }
}

const TYPES: &str = r#"
    mod a;
    mod b; // B lives here.
    mod c;

    pub use a::{A, Other};
    pub use b::B;
    pub use c::*;
    //- a.rs
    use schemast::prelude::*;

    // Of A.
    /// Docs of A.
    #[derive(Debug)]
    pub struct A;

    impl Schema for A {}

    /// Stays.
    pub struct Other;
    //- b.rs
    use schemast::prelude::*;

    pub struct B;

    impl B {
        pub fn hello() {}
    }

    impl Schema for B {}
    //- c.rs
    // Copyright.

    use schemast::prelude::*;

    pub struct C;

    impl Schema for C {}
"#;

#[test]
fn a_file_goes_only_when_nothing_else_is_in_it() {
    check(
        TYPES,
        &Remove::new("A"),
        expect![[r#"
        //- a.rs
        /// Stays.
        pub struct Other;
        //- mod.rs
        mod a;
        mod b; // B lives here.
        mod c;

        pub use a::Other;
        pub use b::B;
        pub use c::*;
    "#]],
    );
    check(
        TYPES,
        &Remove::new("B").cascade(),
        expect![[r#"
        //- mod.rs
        mod a;
        mod c;

        pub use a::{A, Other};
        pub use c::*;
        //- b.rs is gone
        also removed this `impl`, at b.rs:5:1
    "#]],
    );
    check(
        TYPES,
        &Remove::new("C"),
        expect![[r#"
        //- c.rs
        // Copyright.
        //- mod.rs
        mod a;
        mod b; // B lives here.
        mod c;

        pub use a::{A, Other};
        pub use b::B;
    "#]],
    );
}

#[test]
fn hand_written_code_is_a_reference() {
    refuses(
        TYPES,
        &Remove::new("B"),
        expect![[r#"
        b.rs:3:12: `B` is still in use
          b.rs:5:1: this `impl` depends on it
          help: remove those first, or add `--cascade` to remove them too
    "#]],
    );
    let used = format!("{TYPES}    pub fn make() -> C {{ C }}\n");
    refuses(
        &used,
        &Remove::new("C").cascade(),
        expect![[r#"
        c.rs:5:12: `C` is still in use, in code that schemast does not remove
          c.rs:8:18: it is named here
          c.rs:8:22: it is named here
          help: change that code by hand first
    "#]],
    );
}

#[test]
fn opaque_code_with_the_name_is_a_reference() {
    let before = with_fields(r#"vec![field::int("a"), twice("a")]"#);
    refuses(
        &before,
        &Remove::new("User.a").cascade(),
        expect![[r#"
        mod.rs:7:31: this opaque code may refer to `a`
          help: make this change by hand
    "#]],
    );
    refuses(
        &before,
        &Remove::new("User.b"),
        expect![[r#"
            mod.rs:3:12: `User` has no field or edge `b`
              mod.rs:7:31: this opaque code may give it
        "#]],
    );
}

#[test]
fn a_cascade_does_not_rob_the_other_users_of_a_mixin() {
    let project = Project::from_fixture("shop");
    for line in
        ["Named --as-mixin --index name", "Customer --mixin Named", "Category --mixin Named"]
    {
        apply(&project, &upsert(line));
    }
    expect![[r#"
        named.rs:7:14: this entry of the mixin `Named` would have to go, but `Customer` needs it
          help: make this change by hand
    "#]]
    .assert_eq(&project.edit(&Remove::new("Category.name").cascade()).unwrap_err());
}
