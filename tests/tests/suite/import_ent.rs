//! `import ent`.

use expect_test::expect;
use schemast_tests::{Project, conformance, repository};

fn library() -> Project {
    let project = Project::empty();
    for path in ["go.mod", "kinds/kinds.go", "ent/schema/schema.go", "ent/migrate/schema.go"] {
        project.write(path, std::fs::read(repository("fixtures/ent").join(path)).unwrap());
    }
    project
}

/// With one schema, whose `Fields` has this body.
fn with_fields(body: &str) -> Project {
    let project = Project::empty();
    let head = "package schema\n\nimport (\"entgo.io/ent\"; \"entgo.io/ent/schema/field\"; \"example.org/far\")\n\ntype User struct{ ent.Schema }\n";
    project.write(
        "ent/user.go",
        format!("{head}\nfunc (u User) Fields() []ent.Field {{\n{body}\n}}\n"),
    );
    project
}

#[test]
fn an_application_reads_as_if_written_by_hand() {
    let project = library();
    project.ok("import ent ent/schema").says("ent/schema/schema.go:46").says("the hooks");
    expect![[r##"
        //- audited.rs
        use schemast::prelude::*;

        /// Audited rows know when they were last seen.
        pub struct Audited;

        impl Mixin for Audited {
            fn fields() -> Vec<Field> {
                vec![
                    field::time("create_time").immutable().default_now(),
                    field::time("seen_at").default_now(),
                ]
            }
        }
        //- book.rs
        use schemast::prelude::*;

        use super::Loan;
        use super::Reader;

        pub struct Book;

        impl Schema for Book {
            fn fields() -> Vec<Field> {
                vec![
                    field::uuid("id").default_uuid(),
                    field::string("isbn")
                        .matches("^[0-9]{13}$")
                        .schema_type(Dialect::Postgres, "char(13)"),
                    field::enumeration("cover", ["hard", "soft"]).default("soft"),
                    field::strings("tags").optional(),
                    field::int("pages").positive().default(100),
                ]
            }

            fn edges() -> Vec<Edge> {
                vec![edge::from::<Reader>("readers", "books").through::<Loan>("loans")]
            }

            fn indexes() -> Vec<Index> {
                vec![index::fields(["isbn"]).partial("pages > 1")]
            }

            fn annotations() -> Vec<Annotation> {
                vec![
                    sql::table("stock"),
                    sql::check("pages < 5000").named("thin"),
                ]
            }
        }
        //- loan.rs
        use schemast::prelude::*;

        use super::Book;
        use super::Reader;

        pub struct Loan;

        impl Schema for Loan {
            fn fields() -> Vec<Field> {
                vec![field::int("reader_id"), field::uuid("book_id")]
            }

            fn edges() -> Vec<Edge> {
                vec![
                    edge::to::<Reader>("reader")
                        .unique()
                        .required()
                        .field("reader_id")
                        .on_delete(OnDelete::Cascade),
                    edge::to::<Book>("book")
                        .unique()
                        .required()
                        .field("book_id"),
                ]
            }

            fn annotations() -> Vec<Annotation> {
                vec![sql::key(["reader_id", "book_id"])]
            }
        }
        //- mod.rs
        //! The data model.

        mod audited;
        mod book;
        mod loan;
        mod reader;

        pub use audited::Audited;
        pub use book::Book;
        pub use loan::Loan;
        pub use reader::Reader;
        //- reader.rs
        use schemast::prelude::*;

        use super::Audited;
        use super::Book;
        use super::Loan;

        /// Reader borrows books.
        pub struct Reader;

        // Not imported: the hooks (ent/schema/schema.go:46).
        impl Schema for Reader {
            fn mixins() -> Vec<MixinRef> {
                vec![mixin::of::<Audited>()]
            }

            fn fields() -> Vec<Field> {
                vec![
                    field::string("home_line1"),
                    field::string("home_line2").optional(),
                    field::string("nickName")
                        .not_empty()
                        .max_len(16)
                        .storage_key("nick_name"),
                    // Checked when it is entered.
                    // Not imported: `Validate(func(s string) error { return nil })` (ent/schema/schema.go:34).
                    field::string("mail")
                        .unique()
                        .annotation(proto::field(2))
                        .annotation(api::groups(["own"]))
                        .annotation(
                            annotation::custom("entgql.OrderField")
                                .set("go", r#"entgql.OrderField("MAIL")"#),
                        ),
                ]
            }

            fn edges() -> Vec<Edge> {
                vec![
                    edge::to::<Book>("books").through::<Loan>("loans"),
                    edge::to::<Reader>("wards").storage_key("guardian"),
                    edge::from::<Reader>("guardian", "wards").unique(),
                ]
            }

            fn annotations() -> Vec<Annotation> {
                vec![
                    proto::message().package("library"),
                    proto::service().methods([proto::Rpc::Get, proto::Rpc::List]),
                    api::groups(["own"]).operation(api::Operation::Read),
                    api::operations([
                        api::Operation::Create,
                        api::Operation::Read,
                        api::Operation::Update,
                        api::Operation::List,
                    ]),
                ]
            }
        }
    "##]].assert_eq(&project.listing());
    assert!(project.is_formatted());
}

#[test]
fn the_tables_are_those_of_ent_and_a_difference_is_found() {
    let project = library();
    let report = conformance::of(&project.path("ent"));
    assert_eq!(
        (report.differences.len(), report.tables, report.dialects.len()),
        (0, 3, 3),
        "{:#?}",
        report.differences
    );
    project.write(
        "ent/migrate/schema.go",
        project.read("ent/migrate/schema.go").replace("schema.Cascade", "schema.Restrict"),
    );
    assert_eq!(conformance::of(&project.path("ent")).differences.len(), 6);
}

#[test]
fn a_second_import_keeps_hand_edits_and_renames() {
    let project = library();
    project.ok("import ent ent/schema");
    for line in [
        "rename Book Volume",
        "rename Volume.isbn number",
        "rename Reader.books volumes",
        "rename Volume.cover.hard stiff",
        "upsert Reader --field mail:string:not_empty --field own:int",
    ] {
        project.ok(line);
    }
    let edited: String = project
        .read("schema/reader.rs")
        .split_inclusive('\n')
        .filter(|line| !line.contains("Not imported"))
        .collect();
    project.write("schema/reader.rs", edited);
    project.ok("import ent ent/schema --check");
    project.write(
        "ent/schema/schema.go",
        project
            .read("ent/schema/schema.go")
            .replace("\t\tfield.JSON(", "\t\tfield.Bool(\"rare\"),\n\t\tfield.JSON("),
    );
    let diff = project.ok("import ent ent/schema --dry-run").out;
    let changed: Vec<&str> =
        diff.lines().filter(|line| line.starts_with("+ ") || line.starts_with("- ")).collect();
    assert_eq!(changed, ["+            field::bool(\"rare\"),"]);
}

#[test]
fn what_cannot_be_read_is_a_refusal_or_a_comment() {
    for (body, cause) in [
        (
            "return []ent.Field{field.Int(\"a\"), far.Field()}",
            "`far.Field()` comes from example.org/far",
        ),
        ("return append([]ent.Field{field.Int(\"a\")}, far.Fields()...)", "which is not on disk"),
        (
            "return []ent.Field{field.Int(\"a\"), field.Enum(\"b\").GoType(far.Kind{})}",
            "the values of `Kind`",
        ),
        (
            "return []ent.Field{field.Int(\"a\"), field.Int(\"b\").StorageKey(far.Name)}",
            "`far.Name`",
        ),
        ("all := []ent.Field{field.Int(\"a\")}; far.Extend(&all); return all", "far.Extend"),
        ("if far.On { return nil }; return []ent.Field{field.Int(\"a\")}", "`far.On`"),
        ("return append(u.Fields(), u.Fields()...)", "past the limit"),
        ("s := \"a\"; for { s += s }", "past the limit"),
        ("for {}", "past the limit"),
    ] {
        let project = with_fields(body);
        project.run("import ent ent").exits(1).says(cause).says("ent/user.go:8:");
        assert!(project.files().is_empty());
        project.ok("import ent ent --partial");
        assert!(project.read("schema/user.rs").contains("// Not imported: "), "{body}");
        project.ok("check");
    }
}

#[test]
fn faulty_input_is_named() {
    with_fields("return []ent.Field{field.Int(\"a\"}")
        .run("import ent ent")
        .exits(1)
        .says("this is not valid Go")
        .says("user.go:");
    with_fields(&format!("return {}nil{}", "(".repeat(50_000), ")".repeat(50_000)))
        .run("import ent ent")
        .exits(1)
        .says("past the limit");
    library().run("import ent kinds").exits(1).says("embeds `ent.Schema`");
    library().run("import ent nowhere").exits(1).says("nowhere");
}

#[test]
fn a_validator_that_the_default_breaks_is_left_out() {
    let project = with_fields("return []ent.Field{field.String(\"a\").NotEmpty().Default(\"\")}");
    project.ok("import ent ent").says("`NotEmpty()`, since the default does not meet it");
    assert!(project.read("schema/user.rs").contains("field::string(\"a\").default(\"\")"));
}

#[test]
fn a_schema_with_an_underscore_is_renamed_and_keeps_its_table() {
    let project = with_fields("return nil");
    project.write(
        "ent/item.go",
        r#"package schema
        import ("entgo.io/ent"; "entgo.io/ent/schema/edge"; "entgo.io/ent/schema/field"; "entgo.io/ent/schema/index"; "entgo.io/ent/schema/mixin")
        type with_size struct{ mixin.Schema }
        func (with_size) Fields() []ent.Field { return []ent.Field{field.Int("size").StorageKey("bytes")} }
        type MVP_Item struct{ ent.Schema }
        func (MVP_Item) Mixin() []ent.Mixin { return []ent.Mixin{with_size{}} }
        func (MVP_Item) Edges() []ent.Edge { return []ent.Edge{edge.From("user", User.Type).Ref("items").Unique()} }
        func (MVP_Item) Indexes() []ent.Index { return []ent.Index{index.Fields("size").Edges("user")} }
        func (User) Edges() []ent.Edge { return []ent.Edge{edge.To("items", MVP_Item.Type)} }
        type Self struct{ ent.Schema }"#,
    );
    project.run("import ent ent").exits(1).says("`Self`, whose name").says("item.go:10");
    project.ok("import ent ent --partial").says("`MVP_Item`, which is `MvpItem` here");
    let sql = project.ok("export sql --dialect sqlite").out;
    let index = r#"INDEX "mvp_item_bytes_user_items" ON "mvp_items" ("bytes", "user_items")"#;
    assert!(sql.contains(index), "{sql}");
}
