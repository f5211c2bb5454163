//! What an edit does to the comments, commas and imports around it.

use expect_test::expect;
use schemast::Remove;
use schemast_tests::Project;

use crate::editing::{apply, check_fields, upsert};

#[test]
fn a_new_call_does_not_take_the_comment_beside_the_last_one() {
    check_fields(
        r#"
        vec![
            field::int("age")
                .optional()
                .min(1), // in years
        ]
        "#,
        &upsert("User --field age:int:unique"),
        expect![[r#"
            vec![
                field::int("age")
                    .optional()
                    .unique()
                    .min(1), // in years
            ]
        "#]],
    );
}

#[test]
fn a_call_takes_the_comment_above_it_along() {
    check_fields(
        r#"
        vec![
            field::int("age")
                // Not everyone tells.
                .optional()
                // Nobody is younger.
                .min(1),
        ]
        "#,
        &upsert("User --field age:int:no-optional"),
        expect![[r#"
            vec![
                field::int("age")
                    // Nobody is younger.
                    .min(1),
            ]
        "#]],
    );
}

#[test]
fn a_comment_inside_a_replaced_argument_stays() {
    check_fields(
        r#"vec![field::ints("sizes").default([1, /* usual */ 2])]"#,
        &upsert("User --field sizes:ints:default=3"),
        expect![[r#"
            vec![field::ints("sizes").default(/* usual */ [3])]
        "#]],
    );
}

#[test]
fn a_heading_stays_in_a_list_that_becomes_empty() {
    check_fields(
        r#"
        vec![
            // Numbers.

            field::int("a"),
        ]
        "#,
        &Remove::new("User.a"),
        expect![[r#"
            vec![
                // Numbers.
            ]
        "#]],
    );
}

#[test]
fn a_last_entry_without_a_comma_gets_one_when_it_moves() {
    check_fields(
        r#"
        vec![
            field::int("a"), // of a
            field::int("b") // of b
        ]
        "#,
        &upsert("User --field b:int --field a:int --replace"),
        expect![[r#"
            vec![
                field::int("b"), // of b
                field::int("a"), // of a
            ]
        "#]],
    );
}

#[test]
fn entries_keep_their_order_if_a_comment_could_be_of_either() {
    check_fields(
        r#"vec![field::int("a"), /* in years */ field::int("b")]"#,
        &upsert("User --field b:int --field a:int --replace"),
        expect![[r#"
            vec![field::int("a"), /* in years */ field::int("b")]
            mod.rs:3:12: the fields of `User` keep their order, which is not the given one
        "#]],
    );
}

/// The imports that are left when the only field that names a `Dialect` goes.
#[track_caller]
fn imports_without_dialect(imports: &str) -> String {
    let declaration = r#"
pub struct A;
impl schemast::Schema for A {
    fn fields() -> Vec<schemast::Field> {
        vec![
            schemast::field::int("a").annotation(sql::check("a > 0")),
            schemast::field::text("b").schema_type(Dialect::Mysql, "tinytext"),
        ]
    }
}
"#;
    let project = Project::empty();
    project.write("schema/mod.rs", format!("{imports}{declaration}"));

    apply(&project, &Remove::new("A.b"));
    project.read("schema/mod.rs").split_once("\npub struct").unwrap().0.to_owned()
}

#[test]
fn a_group_of_one_import_loses_its_braces_only_if_nothing_needs_them() {
    for (before, after) in [
        ("use schemast::{sql, Dialect};", "use schemast::sql;"),
        ("use schemast::{/* checks */ sql, Dialect};", "use schemast::{/* checks */ sql};"),
        ("use schemast::sql::{self, Dialect};", "use schemast::sql::{self};"),
    ] {
        assert_eq!(imports_without_dialect(before), after);
    }
}

#[test]
fn a_file_without_a_last_line_end_gets_none() {
    let project = Project::empty();
    project.ok("upsert A");
    project.ok("upsert B");
    project.write("schema/mod.rs", "mod a;\nmod b;\n\npub use a::A;\npub use b::B;");

    apply(&project, &Remove::new("B"));
    assert_eq!(project.read("schema/mod.rs"), "mod a;\n\npub use a::A;");
}

#[test]
fn a_new_module_is_public_if_the_others_are() {
    let project = Project::empty();
    project.ok("upsert A");
    project.write("schema/mod.rs", "pub mod a;\n\npub use a::A;\n");

    apply(&project, &upsert("B"));
    assert_eq!(
        project.read("schema/mod.rs"),
        "pub mod a;\npub mod b;\n\npub use a::A;\npub use b::B;\n"
    );
}
