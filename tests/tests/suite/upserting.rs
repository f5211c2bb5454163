use expect_test::expect;
use schemast::{Placeholder, UpsertSchema, annotation, code, edge, field};
use schemast_tests::Project;

use crate::editing::{apply, check, check_fields, refuses, upsert, with_fields};

#[test]
fn a_new_entry_is_the_only_change() {
    check_fields(
        r#"
        vec![
            // Who.
            field::string("name"), // beside

            /* How old. */
            field::int("age"), // in years,
                               // and whole ones
            // After all.
        ]
        "#,
        &upsert("User --field email:string"),
        expect![[r#"
            vec![
                // Who.
                field::string("name"), // beside

                /* How old. */
                field::int("age"), // in years,
                                   // and whole ones
                field::string("email"),
                // After all.
            ]
        "#]],
    );
}

#[test]
fn merging_keeps_what_it_does_not_name() {
    check_fields(
        r#"
        vec![
            field::string("email")
                .max_len(2 * 100) // RFC 5321
                .validate(|s: &str| s.contains('@')),
            field::int("age").optional().min(0x0),
        ]
        "#,
        &upsert("User --field email:string:unique --field age:int32:no-optional:min=0:max=150"),
        expect![[r#"
            vec![
                field::string("email")
                    .max_len(2 * 100) // RFC 5321
                    .validate(|s: &str| s.contains('@'))
                    .unique(),
                field::int32("age").min(0x0).max(150),
            ]
        "#]],
    );
}

#[test]
fn one_default_takes_the_place_of_another() {
    check_fields(
        r#"vec![field::time("at").default("2030-01-01T00:00:00Z").unique(), field::int("n").default_with(|| 1)]"#,
        &upsert("User --field at:time:default=now --field n:int:no-default"),
        expect![[r#"
            vec![field::time("at").default_now().unique(), field::int("n")]
        "#]],
    );
}

#[test]
fn enum_values_are_only_added() {
    check_fields(
        r#"vec![field::enumeration("role", ["admin", /* most */ "member"])]"#,
        &upsert("User --field role:enum(member,guest)"),
        expect![[r#"
            vec![field::enumeration(
                "role",
                ["admin", /* most */ "member", "guest"],
            )]
            `User.role` also keeps `admin`
              help: `schemast remove User.role.VALUE` takes a value away
        "#]],
    );
}

#[test]
fn every_form_of_list_takes_a_field() {
    let one = r#"field::int("a")"#;
    let forms = [
        "vec![]".to_owned(),
        "Vec::new()".to_owned(),
        "Default::default()".to_owned(),
        "vec![ // none yet\n]".to_owned(),
        format!("vec![{one}]"),
        format!("vec![ {one} , ]"),
        format!("vec![\n    {one} // no comma\n]"),
        format!("let a = {one};\nvec![a]"),
        format!("return vec![{one}];"),
        format!("vec!({one})"),
        format!("vec! {{ {one} }}"),
        format!("[{one}].into()"),
        format!("let all = vec![{one}];\nall"),
        format!("let mut all = Vec::new();\nall.push({one});\nall"),
        "let mut all = vec![];\nfor name in [r#\"a\"#] {\n    all.push(field::int(name));\n}\nall"
            .to_owned(),
        format!("[vec![{one}], vec![]].concat()"),
    ];
    for form in forms {
        let project = Project::with(&with_fields(&form));
        apply(&project, &upsert("User --field b:bool"));
        let user = project.load().definition("User").unwrap();
        let expected =
            form.contains("field::").then(|| field::int("a")).into_iter().chain([field::bool("b")]);
        assert_eq!((user.fields, user.opaque), (expected.collect(), vec![]), "{form}");
    }
}

#[test]
fn new_code_is_spelled_as_the_file_spells_it() {
    check(
        r#"
        use schemast::{Schema as Model, field as f};

        pub struct User;

        impl Model for User {
            fn fields() -> Vec<schemast::Field> {
                vec![f::int("a")]
            }
        }
        "#,
        &upsert("User --field b:bool --edge friends:User:on_delete=cascade"),
        expect![[r#"
            //- mod.rs
            use schemast::{Edge, OnDelete, Schema as Model, edge, field as f};

            pub struct User;

            impl Model for User {
                fn fields() -> Vec<schemast::Field> {
                    vec![f::int("a"), f::bool("b")]
                }

                fn edges() -> Vec<Edge> {
                    vec![edge::to::<User>("friends").on_delete(OnDelete::Cascade)]
                }
            }
        "#]],
    );
}

#[test]
fn the_users_own_field_type_is_not_taken_for_ours() {
    let project =
        Project::with("use crate::forms::Field;\npub struct A;\nimpl schemast::Schema for A {}\n");
    project.edit(&upsert("A --field a:int")).unwrap();
    assert!(project.listing().contains("Vec<schemast::Field>"), "{}", project.listing());
}

#[test]
fn missing_methods_come_in_their_order() {
    check(
        "
        use schemast::prelude::*;
        pub struct User;
        impl Schema for User {
        \t// Nobody yet.
        \tfn edges() -> Vec<Edge> { Vec::new() }
        }
        ",
        &upsert(
            r#"User --annotation sql::table("people") --field a:int --index a --comment Somebody."#,
        ),
        expect![[r#"
            //- mod.rs
            use schemast::prelude::*;
            /// Somebody.
            pub struct User;
            impl Schema for User {
            	fn fields() -> Vec<Field> {
            		vec![field::int("a")]
            	}

            	// Nobody yet.
            	fn edges() -> Vec<Edge> { Vec::new() }

            	fn indexes() -> Vec<Index> {
            		vec![index::fields(["a"])]
            	}

            	fn annotations() -> Vec<Annotation> {
            		vec![sql::table("people")]
            	}
            }
        "#]],
    );
}

#[test]
fn opaque_code_is_kept_and_said_so() {
    check_fields(
        r#"
        let mut all: Vec<Field> = (0..3).map(|n| field::int(format!("n{n}"))).collect();
        all.push(field::text("bio").max_len("x".len()));
        all
        "#,
        &upsert("User --field b:bool --field bio:text:optional"),
        expect![[r#"
            let mut all: Vec<Field> = (0..3).map(|n| field::int(format!("n{n}"))).collect();
            all.push(field::text("bio").max_len("x".len()).optional());
            all.push(field::bool("b"));
            all
            mod.rs:7:36: the fields of `User` include opaque code, which was kept as it is
              help: make sure that it does not give the same entries
        "#]],
    );
}

#[test]
fn opaque_code_that_may_give_the_entry_is_a_refusal() {
    let before = with_fields(r#"vec![std::convert::identity(field::int("a"))]"#);
    refuses(
        &before,
        &upsert("User --field a:int"),
        expect![[r#"
        mod.rs:7:14: this opaque code may already give the field `a`
          help: make this change by hand
    "#]],
    );
    refuses(
        &before,
        &upsert("User --field b:int --replace"),
        expect![[r#"
        mod.rs:7:14: the fields of `User` cannot be replaced, since some are opaque code
          help: make this change by hand
    "#]],
    );
}

const SHARED: &str = r#"
    use schemast::prelude::*;
    const LENGTH: usize = 10;
    fn name() -> Field { field::string("name").optional() }
    pub struct A;
    impl Schema for A { fn fields() -> Vec<Field> { vec![name(), field::text("t").max_len(LENGTH)] } }
    pub struct B;
    impl Schema for B { fn fields() -> Vec<Field> { vec![name(), field::text("t").max_len(LENGTH)] } }
"#;

#[test]
fn shared_code_does_not_change_for_one_type() {
    check(
        SHARED,
        &upsert("A --field name:string:unique --field t:text:max_len=20"),
        expect![[r#"
        //- mod.rs
        use schemast::prelude::*;
        const LENGTH: usize = 10;
        fn name() -> Field { field::string("name").optional() }
        pub struct A;
        impl Schema for A { fn fields() -> Vec<Field> { vec![name().unique(), field::text("t").max_len(20)] } }
        pub struct B;
        impl Schema for B { fn fields() -> Vec<Field> { vec![name(), field::text("t").max_len(LENGTH)] } }
        mod.rs:5:87: 20 takes the place of `LENGTH` here
    "#]],
    );
    refuses(
        SHARED,
        &upsert("A --field name:string:no-optional"),
        expect![[r#"
        mod.rs:3:43: this code must change, but other entries may share it
          help: make this change by hand
    "#]],
    );
}

const MIXED: &str = r#"
    use schemast::prelude::*;
    pub struct Stamps;
    impl Mixin for Stamps { fn fields() -> Vec<Field> { vec![field::time("at").default_now()] } }
    pub struct User;
    impl Schema for User { fn mixins() -> Vec<MixinRef> { vec![mixin::of::<Stamps>()] } }
    pub struct Pet;
    impl Schema for Pet { fn fields() -> Vec<Field> { vec![field::time("at")] } }
"#;

#[test]
fn a_field_from_a_mixin_is_not_added_again() {
    check(MIXED, &upsert("User --field at:time"), expect![""]);
    check(MIXED, &upsert("User --field at:time:default_now --replace"), expect![""]);
    refuses(
        MIXED,
        &upsert("User --field at:time:unique"),
        expect![[r#"
        mod.rs:3:70: `User` has the field `at` from the mixin `Stamps`, in another form
          help: upsert `Stamps` to change it for every type that uses the mixin
    "#]],
    );
    refuses(
        MIXED,
        &upsert("Pet --mixin Stamps"),
        expect![[r#"
        mod.rs:6:12: the mixin `Stamps` gives `at`, which `Pet` already has
    "#]],
    );
    refuses(
        MIXED,
        &upsert("Pet --edge stamps:Stamps"),
        expect![[r#"
        mod.rs:2:12: `Stamps` is not a schema
    "#]],
    );
    refuses(
        MIXED,
        &upsert("Pet --edge at:User"),
        expect![[r#"
        mod.rs:6:12: `Pet` already has a field called `at`
    "#]],
    );
}

#[test]
fn replacing_keeps_the_text_of_what_stays() {
    check_fields(
        r#"
        vec![
            // First.
            field::string( "a" ).max_len(0x10), // a
            // Goes.
            field::int("b"), // b
            field::int("c").optional(), // c
        ]
        "#,
        &upsert("User --field c:int --field new:bool --field a:string:max_len=16 --replace"),
        expect![[r#"
            vec![
                field::int("c"), // c
                field::bool("new"),
                // First.
                field::string( "a" ).max_len(0x10), // a
            ]
            removed the field `b` from `User`
        "#]],
    );
}

#[test]
fn an_edge_keeps_its_direction_unless_told() {
    let project = Project::from_fixture("shop");
    let edge = || project.load().definition("Order").unwrap().edges[0].to_string();
    apply(&project, &upsert("Order --edge customer:Customer:immutable"));
    assert_eq!(edge(), "customer:Customer:from=orders:unique:required:immutable");
    apply(&project, &upsert("Order --edge customer:Product:no-from:no-immutable"));
    assert_eq!(edge(), "customer:Product:unique:required");
}

#[test]
fn a_placeholder_is_written_before_its_type_exists() {
    let project = Project::empty();
    let user = UpsertSchema::new("User").edge(edge::to::<Placeholder>("pets").with_type("Pet"));
    let notices = project.edit(&user).unwrap();
    expect![[r#"
        //- mod.rs
        //! The data model.

        mod user;

        pub use user::User;
        //- user.rs
        use schemast::prelude::*;

        use super::Pet;

        pub struct User;

        impl Schema for User {
            fn edges() -> Vec<Edge> {
                vec![edge::to::<Pet>("pets")]
            }
        }
        the type `Pet` is still missing
          help: the directory compiles once it exists: `schemast upsert Pet`
    "#]]
    .assert_eq(&(project.listing() + &notices));
    assert_eq!(apply(&project, &UpsertSchema::new("Pet")), "");
}

#[test]
fn awkward_type_names_compile() {
    let names = "Type Mod Match Field Edge Index Schema Mixin Vec Option String Result Box HTTPServer HttpServer OAuth2Token Crate Super Std Schemast Sql Lib Gen Con A";
    let project = Project::empty();
    let names: Vec<&str> = names.split(' ').collect();
    for (name, next) in names.iter().zip(names.iter().cycle().skip(1)) {
        let edit = upsert(&format!(
            "{name} --field a:int --edge b:{next} --edge c:{name} --index a --annotation sql::table({name:?})"
        ));
        project.edit(&edit).unwrap();
    }
    project.expect_no_warnings();
    assert!(project.is_formatted());
    for (name, next) in names.iter().zip(names.iter().cycle().skip(1)) {
        assert_eq!(project.load().definition(name).unwrap().edges[0].target(), *next);
    }
    let folded: std::collections::BTreeSet<_> =
        project.files().keys().map(|name| name.to_lowercase()).collect();
    assert_eq!(folded.len(), names.len() + 1);
}

#[test]
fn impossible_type_names_are_refused() {
    refuses(
        "",
        &upsert("Self"),
        expect![[r#"
        `Self` cannot name a type
          help: use up to 128 ASCII letters and digits, start with a capital, and avoid `Self` and `Placeholder`
    "#]],
    );
    refuses(
        "",
        &upsert("order_line"),
        expect![[r#"
        `order_line` cannot name a type
          help: did you mean `OrderLine`?
    "#]],
    );
    refuses(
        "",
        &upsert("../Up"),
        expect![[r#"
        `../Up` cannot name a type
          help: did you mean `Up`?
    "#]],
    );
    refuses(
        "",
        &upsert("A --edge b:Vec<u8>"),
        expect![[r#"
        `Vec<u8>` cannot name a type
          help: did you mean `VecU8`?
    "#]],
    );
    refuses(
        "pub enum Role {}",
        &upsert("Role"),
        expect![[r#"
        mod.rs:1:10: `Role` already names something that is not a schema
          help: choose another name, or write `impl Schema for Role {}` for it
    "#]],
    );
}

#[test]
fn a_file_with_other_content_is_not_overwritten() {
    check(
        "
        pub mod user;
        //- user.rs
        pub fn greet() {}
        ",
        &upsert("User"),
        expect![[r#"
            //- mod.rs
            pub mod user;
            pub mod user_2;

            pub use user_2::User;
            //- user_2.rs
            use schemast::prelude::*;

            pub struct User;

            impl Schema for User {}
        "#]],
    );
}

#[test]
fn any_text_reads_back_equal() {
    let texts = [
        "\"#",
        "\\",
        "a\r\nb\rc\n",
        "*/ /* //",
        "\0\t\u{7f}",
        "\u{202e}bidi\u{2066}",
        "日本語 🦀",
        "{x}",
        "",
    ];
    let project = Project::with("//! CRLF.\r\n");
    let fields = texts.iter().enumerate().map(|(at, text)| {
        field::string(format!("f{at}"))
            .default(*text)
            .comment(text)
            .annotation(annotation::custom("x").set(text, *text))
    });
    let doc = "A \"doc\" with \\ and */\n\n  日本語";
    apply(&project, &UpsertSchema::new("User").fields(fields.clone()).comment(doc));
    let user = project.load().definition("User").unwrap();
    assert_eq!((user.fields, user.comment.as_deref()), (fields.collect(), Some(doc)));
    refuses(
        "",
        &UpsertSchema::new("User").comment("a\u{202e}b"),
        expect![[r#"
        a Rust comment cannot hold the character U+202E
    "#]],
    );
}

#[test]
fn code_is_written_from_its_text() {
    let check = code!(|s: &str| if s.contains('@') {
        Ok(())
    } else {
        Err(String::from("an address has an at sign in it"))
    });
    check_fields(
        "vec![ ]",
        &UpsertSchema::new("User").field(field::string("a").validate(check)),
        expect![[r#"
            vec![
                field::string("a")
                    .validate(|s: &str| {
                        if s.contains('@') {
                            Ok(())
                        } else {
                            Err(String::from("an address has an at sign in it"))
                        }
                    }),
            ]
        "#]],
    );
    let compiled = field::string("a").validate(|s: &str| s.is_empty());
    refuses(
        "",
        &UpsertSchema::new("User").field(compiled),
        expect![[r#"
        a compiled closure or function has no source text to write
          help: wrap it in `schemast::code!(..)`
    "#]],
    );
    refuses(
        "",
        &upsert("User --field a:int:default_with='f()); evil(('"),
        expect![[r#"
        `f()); evil((` is not a Rust expression: syntax error: unexpected `)`
    "#]],
    );
}

#[test]
fn wrong_uses_are_refused() {
    let before = with_fields(r#"vec![field::string("a").max_len(5)]"#);
    refuses(
        &before,
        &upsert("User --field b:bool:max_len=1"),
        expect![[r#"
        the field `b` of `User`: `max_len` does not apply to a field of type `bool`
          help: it is for strings, texts, bytes and lists
    "#]],
    );
    refuses(
        &before,
        &upsert("User --field a:int"),
        expect![[r#"
            mod.rs:7:28: the field `a` of `User`: `max_len` does not apply to a field of type `int`
              help: the entry has `max_len` now; take it away with `no-max_len`
        "#]],
    );
    refuses(
        &before,
        &upsert("User --field b:int --field b:text"),
        expect![[r#"
        `b` is given twice for `User`
    "#]],
    );
    refuses(
        &before,
        &UpsertSchema::new("User").edge(edge::to::<Placeholder>("b")),
        expect![[r#"
            the edge `b` of `User`: `Placeholder` only stands for a type
              help: name the real one; a program can do that with `.with_type("Pet")`
        "#]],
    );
    refuses(
        &before,
        &UpsertSchema::new("User").field(field::int("b").without("uniq")),
        expect![[r#"
            fields have no modifier `uniq` to take away
              help: did you mean `unique`?
        "#]],
    );
}

#[test]
fn a_file_with_a_syntax_error_is_never_written() {
    let broken = with_fields("vec![field::int(\"a\") field::int(\"b\")]");
    refuses(
        &broken,
        &upsert("User --field c:int"),
        expect![[r#"
        mod.rs:7:29: syntax error: expected `,`
    "#]],
    );
    let project = Project::with(&format!("//- mod.rs\nmod user;\n//- user.rs\n{broken}"));
    project.edit(&upsert("Pet")).unwrap();
    assert_eq!(project.read("schema/user.rs"), broken);
}

#[test]
fn the_whole_vocabulary_can_be_written() {
    let (definitions, _) = Project::from_fixture("vocabulary").load().definitions().unwrap();
    let copy = |definition: &schemast::Definition| {
        let schemast::Definition { name, mixins, fields, edges, indexes, annotations, .. } =
            definition.clone();
        let upsert = UpsertSchema::new(name)
            .mixins(mixins)
            .fields(fields)
            .edges(edges)
            .indexes(indexes)
            .annotations(annotations);
        if definition.kind == schemast::Kind::Mixin { upsert.as_mixin() } else { upsert }
    };
    let project = Project::with("//! Empty.\n");
    apply(&project, &|context: &mut schemast::Context| {
        definitions
            .iter()
            .try_for_each(|definition| schemast::mutate(context, &[&copy(definition)]))
    });
    for old in definitions {
        let new = project.load().definition(&old.name).unwrap();
        assert_eq!(
            (new.mixins, new.fields, new.edges, new.indexes, new.annotations),
            (old.mixins, old.fields, old.edges, old.indexes, old.annotations)
        );
    }
}

#[test]
fn a_value_keeps_its_name_when_an_upsert_gives_it_without() {
    check_fields(
        r#"vec![field::enumeration("kind", [("Png", "image/png")])]"#,
        &upsert("User --field kind:enum(image/png)"),
        expect![[r#"
            vec![field::enumeration("kind", [("Png", "image/png")])]
        "#]],
    );
}

#[test]
fn no_update_default_takes_away_every_form_of_it() {
    check_fields(
        r#"vec![field::time("seen").default_now().update_default_now()]"#,
        &upsert("User --field seen:time:no-update_default"),
        expect![[r#"
            vec![field::time("seen").default_now()]
        "#]],
    );
}

#[test]
fn a_new_pattern_takes_the_place_of_all_old_ones() {
    check_fields(
        r#"vec![field::text("a").matches("^x").matches("y$")]"#,
        &upsert("User --field a:text:matches=z"),
        expect![[r#"
            vec![field::text("a").matches("z")]
        "#]],
    );
}

#[test]
fn an_annotation_keeps_the_settings_that_an_upsert_does_not_name() {
    check_fields(
        r#"vec![field::int("a").annotation(proto::field(2).named("b"))]"#,
        &upsert("User --field a:int:annotation=proto::field(3)"),
        expect![[r#"
            vec![field::int("a").annotation(proto::field(3).named("b"))]
        "#]],
    );
}

#[test]
fn an_index_with_another_name_is_another_index() {
    let project = Project::empty();
    project.ok("upsert User --field a:int --index a:storage_key=first");
    apply(&project, &upsert("User --index a:storage_key=second:partial=a>0"));

    let text = project.read("schema/user.rs");
    assert!(text.contains(r#"index::fields(["a"]).storage_key("first"),"#), "{text}");
    assert!(text.contains(r#".storage_key("second")"#), "{text}");
}

#[test]
fn a_column_type_that_outlives_its_field_type_gets_a_warning() {
    let project = Project::empty();
    project.ok("upsert Item price:decimal{10,2}");
    project
        .ok("upsert Item price:string")
        .says("`schemast upsert Item price:string:no-schema_type`");
    project.ok("upsert Item price:string:no-schema_type");
    assert!(!project.read("schema/item.rs").contains("schema_type"));
}
