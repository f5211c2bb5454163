//! `import sea-orm`.

use expect_test::expect;
use schemast_tests::{App, Project, on_databases, repository};

fn copy_entities(project: &Project) {
    for name in ["book.rs", "compact.rs", "dense.rs"] {
        project.write(
            &format!("entity/{name}"),
            std::fs::read(repository("fixtures/sea_orm").join(name)).unwrap(),
        );
    }
}

#[test]
fn all_three_formats_are_read() {
    let project = Project::empty();
    copy_entities(&project);
    assert!(!project.ok("import sea-orm entity").err.contains("warning"));
    expect![[r#"
        Author (schema/author.rs:6:12)
          comment    Someone who writes.
          field      name:string:max_len=40:unique:storage_key=PenName:comment=As it is printed.
          field      type:enum(poet,ghost_writer):schema_type=postgres,kind:default=poet
          field      mentor_id:int:optional
          field      code:string:schema_type=postgres,char(3):schema_type=mysql,char(3)
          edge       books:Book
          edge       mentor_authors:Author
          edge       mentor:Author:from=mentor_authors:unique:field=mentor_id:on_delete=no_action
          annotation sql::table("author")

        Book (schema/book.rs:7:12)
          field      id:int32:annotation=sql::no_increment()
          field      author_id:int:storage_key=by
          field      price:decimal:schema_type=postgres,numeric(8,2):schema_type=mysql,numeric(8,2):optional
          edge       author:Author:from=books:unique:required:field=author_id:on_delete=cascade
          edge       tags:Tag:through=BookTag,book_tags
          index      author_id

        BookTag (schema/book_tag.rs:6:12)
          field      book_id:int32
          field      word:string
          edge       book:Book:unique:required:field=book_id
          edge       tag:Tag:unique:required:field=word:annotation=sql::clause("ON UPDATE CASCADE")
          annotation sql::key(["book_id", "word"])

        Tag (schema/tag.rs:5:12)
          field      word:string
          edge       tagged:Book:from=tags
          annotation sql::key(["word"])
    "#]].assert_eq(&project.ok("show").out);
    project.ok("check --deny-warnings");
    project.ok("import sea-orm entity --check");
    project.expect_no_warnings();
}

#[test]
fn a_type_is_looked_for_in_the_workspace_and_else_refused() {
    let project = Project::empty();
    copy_entities(&project);
    project.write(
        "entity/dense.rs",
        project.read("entity/dense.rs").replacen(
            "pub word: String,",
            "pub word: String,\npub level: Level,",
            1,
        ),
    );
    project
        .run("import sea-orm entity")
        .exits(1)
        .says("cannot import the column `level`")
        .says("entity/dense.rs:8:");
    assert!(project.files().is_empty());
    project.write("Cargo.toml", "[workspace]");
    project.write("other/lib.rs", "macro_rules! wrap { ($name:ident) => { impl ValueType for $name { fn column_type() -> ColumnType { i16::column_type() } } } }\nwrap!(Level);");
    project.ok("import sea-orm entity");
    assert!(project.read("schema/tag.rs").contains("field::int16(\"level\")"));
}

#[test]
fn faulty_input_is_named() {
    let project = Project::empty();
    for (text, words) in [
        ("struct {".to_owned(), "syntax error"),
        (format!("const A: u8 = {}1;", "-".repeat(200_000)), "past the limit"),
        (String::new(), "has a SeaORM entity"),
    ] {
        project.write("entity/a.rs", text);
        project.run("import sea-orm entity").exits(1).says(words);
    }
}

on_databases! {
    fn the_tables_keep_their_names(db) {
        let app = App::new(db);
        copy_entities(&app);
        app.change(&["import sea-orm entity"], "");
        app.sql(r#"INSERT INTO author ("PenName", code) VALUES ('a', 'b'); INSERT INTO books (id, "by") VALUES (7, 1); INSERT INTO tags VALUES ('c'); INSERT INTO book_tags VALUES (7, 'c')"#);
        assert_eq!(app.sql("SELECT type, mentor_id FROM author"), ["poet|NULL"]);
    }
}
