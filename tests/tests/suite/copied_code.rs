//! The validators, defaults and types that `generate` copies. rustc compiles the module that holds
//! them, by itself, and a program runs them.

use schemast_tests::{Project, Run};

/// What the module needs of the generated crate.
const HARNESS: &str = r#"
#![allow(dead_code)]
pub use generated::*;

mod generated {
    #[path = "../api/src/generated/schema.rs"]
    pub mod schema;

    pub(crate) mod rules {
        pub(crate) trait Verdict {
            fn into_result(self) -> Result<(), String>;
        }
        impl Verdict for bool {
            fn into_result(self) -> Result<(), String> {
                if self { Ok(()) } else { Err("no".to_owned()) }
            }
        }
        impl Verdict for Result<(), String> {
            fn into_result(self) -> Result<(), String> {
                self
            }
        }
        pub(crate) fn call<T, V>(value: &T, validator: impl Fn(&T) -> V) -> V {
            validator(value)
        }
    }
}

fn verdict(validator: fn(&String) -> Result<(), String>, text: &str) -> String {
    validator(&text.to_owned()).err().unwrap_or("yes".to_owned())
}
"#;

/// The values of `expressions`. In them `FUNCTION(name)` stands for the path by which an entity
/// calls the generated function `name`.
#[track_caller]
fn run(project: &Project, expressions: &[&str]) -> Vec<String> {
    project.ok("generate --out api");
    let entities: String = project.files_in("api/src/generated/entity").into_values().collect();
    let entities: String = entities.split_whitespace().collect();

    let mut main = String::new();
    for expression in expressions {
        let mut expression = expression.to_string();
        if let Some((before, rest)) = expression.split_once("FUNCTION(") {
            let (name, after) = rest.split_once(')').unwrap();
            let end = entities.find(&format!("::{name}(")).expect("an entity calls it");
            let start = entities[..end].rfind("crate::").unwrap();
            expression = format!("{before}{}::{name}{after}", &entities[start..end]);
        }
        main += &format!("println!(\"{{}}\", {expression});\n");
    }

    project.write("generated/empty", "");
    project.write("main.rs", format!("{HARNESS}\nfn main() {{\n{main}}}\n"));
    let mut rustc = project.command("rustc");
    let compiled = Run::of(rustc.args(["--edition=2024", "-Dwarnings", "main.rs"]), b"");
    let module = project.read("api/src/generated/schema.rs");
    assert_eq!(compiled.code, Some(0), "{}\n{module}", compiled.err);

    let program = project.path(&format!("main{}", std::env::consts::EXE_SUFFIX));
    Run::of(&mut project.command(program), b"").exits(0).out.lines().map(str::to_owned).collect()
}

/// A directory with `items`, and with a schema `User` whose `fields` has this body.
fn user(items: &str, body: &str) -> Project {
    Project::with(&format!(
        "use schemast::prelude::*;\npub struct User;\nimpl Schema for User {{\n\
         fn fields() -> Vec<Field> {{ {body} }}\n}}\n{items}\n"
    ))
}

#[test]
fn words_in_strings_comments_and_variables_are_not_names() {
    let project = user(
        r#"
        fn not_blank(text: &str) -> Result<(), String> {
            // Not a field::string.
            let index = text.trim().len();
            if index == 0 { Err(format!("This Field {{label}} has {index}")) } else { Ok(()) }
        }
        fn label() -> Field { field::string("label") }
        fn value(text: &str) -> bool { text.len() < 3 }
        "#,
        r#"
        let name = "name";
        vec![
            field::string(name).validate(not_blank),
            field::string("a").validate(|name: &str| [name].iter().all(|label| value(label))),
            label(),
        ]"#,
    );
    let said = run(
        &project,
        &[
            r#"verdict(FUNCTION(validate_user_name), " ")"#,
            r#"verdict(FUNCTION(validate_user_a), "ab")"#,
            r#"verdict(FUNCTION(validate_user_a), "abc")"#,
        ],
    );
    assert_eq!(said, ["This Field {label} has 0", "yes", "no"]);
}

#[test]
fn one_text_means_what_it_means_where_it_is_written() {
    let project = Project::with(
        r#"
        use schemast::prelude::*;
        mod other;
        const LIMIT: usize = 1;

        pub struct Post;
        impl Schema for Post {
            fn fields() -> Vec<Field> {
                const LIMIT: usize = 2;
                vec![
                    field::int("a").default_with(|| LIMIT as i64),
                    {
                        const LIMIT: usize = 3;
                        field::int("b").default_with(|| LIMIT as i64)
                    },
                    field::int("c").default_with(|| self::LIMIT as i64),
                    other::code().validate(|s: &str| s.len() != LIMIT),
                ]
            }
        }

        pub struct User;
        impl Schema for User {
            fn fields() -> Vec<Field> {
                const LIMIT: usize = 4;
                vec![field::int("a").default_with(|| LIMIT as i64), outer(), other::number()]
            }
        }
        fn outer() -> Field { field::int("b").default_with(|| LIMIT as i64) }
        //- other.rs
        use schemast::prelude::*;
        const LIMIT: usize = 5;
        pub fn number() -> Field { field::int("c").default_with(|| LIMIT as i64) }
        pub fn code() -> Field { field::string("code").validate(|s: &str| s.len() != LIMIT) }
        "#,
    );
    project.expect_no_warnings();
    let said = run(
        &project,
        &[
            "FUNCTION(default_post_a)()",
            "FUNCTION(default_post_b)()",
            "FUNCTION(default_post_c)()",
            "FUNCTION(default_user_a)()",
            "FUNCTION(default_user_b)()",
            "FUNCTION(default_user_c)()",
            r#"verdict(FUNCTION(validate_post_code), "12345")"#,
            r#"verdict(FUNCTION(validate_post_code2), "12345")"#,
            r#"verdict(FUNCTION(validate_post_code2), "12")"#,
        ],
    );
    assert_eq!(said, ["2", "3", "1", "4", "1", "5", "no", "yes", "no"]);
}

#[test]
fn captures_patterns_macros_and_inner_imports_are_followed() {
    let project = user(
        r#"
        const WIDTH: usize = 4;
        const UNIT: &str = "cm";
        const SEVEN: usize = 7;
        mod limits {
            pub const MAX: usize = 9;
            macro_rules! doubled { ($number:expr) => { $number * FACTOR }; }
            pub(crate) use doubled;
        }
        const FACTOR: usize = 2;
        use limits::doubled;
        enum Level { Low, High }
        "#,
        r#"
        use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
        static COUNT: AtomicI64 = AtomicI64::new(0);
        vec![
            field::string("a").default_with(|| format!(r"{UNIT:>WIDTH$}")),
            field::bool("b").default_with(|| match 3 { SEVEN => true, _ => false }),
            field::int("c").default_with(|| { use limits::*; doubled!(MAX) as i64 }),
            field::int("d").default_with(|| { use Level::*; High as i64 - Low as i64 }),
            field::int("e").default_with(|| COUNT.fetch_add(1, SeqCst)),
            field::int("f").default_with(|| COUNT.fetch_add(1, SeqCst)),
        ]"#,
    );
    let calls =
        ["a", "b", "c", "d", "e", "f"].map(|name| format!("FUNCTION(default_user_{name})()"));
    let said = run(&project, &calls.each_ref().map(String::as_str));
    assert_eq!(said, ["  cm", "false", "18", "1", "0", "1"]);
}

#[test]
fn a_type_comes_with_its_impl_blocks_and_a_method_with_its_trait() {
    let project = Project::with(
        r#"
        mod money;
        mod user;
        pub use money::Cents;
        pub use user::User;
        //- money.rs
        #[derive(Debug, Default)]
        pub struct Cents(pub i64);
        impl std::fmt::Display for Cents {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}{SIGN}", self.0)
            }
        }
        const SIGN: char = 'c';
        pub trait Shout { fn shout(&self) -> String; }
        impl Shout for str {
            fn shout(&self) -> String { self.to_uppercase() }
        }
        //- user.rs
        use std::str::FromStr;
        use schemast::prelude::*;
        use super::money::Shout as _;
        use crate::schema::Cents;

        impl Cents {
            pub fn doubled(&self) -> Cents { Cents(self.0 * 2) }
            fn column() -> Field { field::json("price").rust_type("Cents") }
        }

        pub struct User;
        impl User {
            fn greeting() -> String { Cents(i64::from_str("4").unwrap()).to_string().shout() }
        }
        impl Schema for User {
            fn fields() -> Vec<Field> {
                vec![field::string("a").default_with(Self::greeting), Cents::column()]
            }
        }
        "#,
    );
    project.expect_no_warnings();
    let said = run(
        &project,
        &[
            "FUNCTION(default_user_a)()",
            "schema::Cents(3).doubled()",
            "schema::user::UserPriceType::default()",
        ],
    );
    assert_eq!(said, ["4C", "6c", "0c"]);
}

#[test]
fn a_path_from_the_crate_leads_into_the_copy() {
    let project = Project::with(
        r#"
        //- lib.rs
        use schemast::prelude::*;
        mod limits { pub const MIN: i64 = 3; pub const MAX: i64 = 40; }
        use crate::limits::MIN;
        pub struct User;
        impl Schema for User {
            fn fields() -> Vec<Field> {
                vec![field::int("a").default_with(|| crate::limits::MAX + MIN)]
            }
        }
        "#,
    );
    assert_eq!(run(&project, &["FUNCTION(default_user_a)()"]), ["43"]);
}

#[test]
fn what_cannot_be_copied_is_refused_with_its_place() {
    for (items, function, words, line) in [
        ("fn n() -> usize { field::int(\"x\").name().len() }", "|| n() as i64", "is schemast's", 6),
        ("", "|| User::fields().len() as i64", "belongs to a trait of schemast", 4),
        ("", "|| super::LIMIT", "is outside of the schema directory", 4),
        ("thread_local!(static N: i64 = 1);", "|| N.with(|n| *n)", "`N` is not declared", 4),
        ("mod limits {}", "|| limits::MAX", "`limits::MAX` is not declared", 4),
        ("impl User { fn n() -> i64 { let _: Field; 1 } }", "Self::n", "`Field` is schemast's", 6),
        (
            "#[cfg(unix)] mod m { pub const N: i64 = 1; } #[cfg(not(unix))] mod m { pub const N: i64 = 2; }",
            "|| m::N",
            "depends on `#[cfg]`",
            4,
        ),
    ] {
        let project = user(items, &format!("vec![field::int(\"a\").default_with({function})]"));
        project.run("generate --out api").exits(1).says(words).says(&format!("mod.rs:{line}:"));
        assert!(!project.path("api").exists());
    }
}

#[test]
fn helpers_may_be_named_as_the_generated_functions_would_be() {
    let project = user(
        "fn validate_user_name(text: &str) -> bool { text.len() < 3 }",
        r#"vec![field::string("name").validate(validate_user_name)]"#,
    );
    assert_eq!(run(&project, &[r#"verdict(FUNCTION(validate_user_name2), "abc")"#]), ["no"]);
}

#[test]
fn what_a_macro_or_a_block_hides_is_refused() {
    const FALLBACK: &str = "trait Limit { fn limit(&self) -> usize { 100 } }\nimpl<T> Limit for T {}\npub struct Small;";
    let by_macro = "macro_rules! limit { ($t:ty) => { impl $t { fn limit(&self) -> usize { 2 } } }; }\nlimit!(Small);";
    let in_block = "const _: () = { impl Small { fn limit(&self) -> usize { 2 } } };";
    let over_glob = "mod wide { pub const MAX: usize = 100; }\nuse wide::*;\n\
                     macro_rules! limit { ($name:ident) => { const $name: usize = 2; }; }\nlimit!(MAX);";

    for (items, limit, cause) in [
        (by_macro, "Small.limit()", "`limit` may come from this `impl`"),
        (in_block, "Small.limit()", "`limit` may come from this `impl`"),
        (over_glob, "MAX", "`MAX` is not declared where it can be seen"),
        (
            "",
            r#"include_str!("words.txt").len()"#,
            "reads a file that the generated crate does not have",
        ),
    ] {
        let body =
            format!(r#"vec![field::string("name").validate(|text: &str| text.len() < {limit})]"#);
        let project = user(&format!("{FALLBACK}\n{items}"), &body);
        project.write("schema/words.txt", "");
        let said = project.run("generate --out api").exits(1).err;
        assert!(said.contains(cause), "{said}");
    }

    let project = user(over_glob, r#"vec![field::string("name").max_len(MAX)]"#);
    assert!(project.run("export sql --dialect postgres").exits(1).err.contains("opaque"));
}
