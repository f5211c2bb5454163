//! Renames follow columns and values into SQL, whichever database's quotes and comments it has.

use schemast_tests::Project;

/// A project whose `User` has a `name`, a `role` and this check.
fn with_check(condition: &str) -> Project {
    Project::with(&format!(
        r#"
        mod user;
        //- user.rs
        use schemast::prelude::*;
        pub struct User;
        impl Schema for User {{
            fn fields() -> Vec<Field> {{
                vec![field::string("name"), field::enumeration("role", ["admin", "guest"])]
            }}
            fn annotations() -> Vec<Annotation> {{ vec![sql::check(r"{condition}")] }}
        }}
        "#
    ))
}

#[test]
fn strings_and_comments_keep_the_old_name_of_a_column() {
    // `@` stands for the column.
    for template in [
        "@ <> $$a name b$$",
        "@ <> $tag$it's a name$tag$ AND @ <> ''",
        r"@ <> E'it\'s a name' AND @ <> ''",
        r"@ <> 'it\'s a name' AND @ <> ''",
        "/* a /* nested */ name */ @ <> ''",
    ] {
        let project = with_check(&template.replace('@', "name"));
        project.ok("rename User.name title");

        let source = project.read("schema/user.rs");
        assert!(source.contains(&format!("\"{}\"", template.replace('@', "title"))), "{source}");
    }
}

#[test]
fn a_value_that_cannot_be_followed_gives_a_warning() {
    for condition in ["role LIKE 'adm%'", "upper(role) <> 'ADMIN'", "role <> ALL ('{admin}')"] {
        let project = with_check(condition);
        project.ok("rename User.role.admin owner").says("this SQL");

        assert!(project.read("schema/user.rs").contains(condition));
    }
}

#[test]
fn sql_that_cannot_be_followed_for_sure_stays_with_a_warning() {
    for (condition, rename) in [
        ("role LIKE 'adm%'", "rename User.role.admin owner"),
        ("1 # name\n         > 0", "rename User.name title"),
    ] {
        let project = with_check(condition);
        project.ok(rename).says("this SQL may refer to");
        assert!(project.read("schema/user.rs").contains(condition.lines().next().unwrap()));
    }
}

#[test]
fn a_pattern_outlives_a_value_that_it_matches() {
    let project = with_check("role LIKE 'adm%' OR name <> ''");
    project.ok("remove User.role.admin --cascade");
    assert!(project.read("schema/user.rs").contains("role LIKE 'adm%'"));
}
