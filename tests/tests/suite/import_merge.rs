//! What a second import does to edits by hand. The rules are the same for every source.

use schemast_tests::{App, Project, on_databases};

use crate::protoc::write_proto;

/// Writes an ent package with one schema. `methods` is Go code for its other methods.
fn write_ent(project: &Project, name: &str, fields: &str, methods: &str) {
    let imports = r#"import ("entgo.io/ent"; "entgo.io/ent/dialect/entsql"; "entgo.io/ent/schema"; "entgo.io/ent/schema/field"; "entgo.io/ent/schema/index")"#;
    project.write(
        "ent/schema.go",
        format!(
            "package schema\n\n{imports}\n\n// From Go.\ntype {name} struct{{ ent.Schema }}\n\n\
             func ({name}) Fields() []ent.Field {{ return []ent.Field{{{fields}}} }}\n{methods}\n"
        ),
    );
}

fn imported_from_ent(fields: &str, methods: &str) -> Project {
    let project = Project::empty();
    write_ent(&project, "User", fields, methods);
    project.ok("import ent ent");
    project
}

fn imported_from_proto(body: &str) -> Project {
    let project = Project::empty();
    write_proto(&project, body);
    project.ok("import proto a.proto --all");
    project
}

#[track_caller]
fn expect_shown(project: &Project, spec: &str) {
    let shown = project.ok("show").out;
    assert!(shown.contains(spec), "no {spec} in:\n{shown}");
}

#[test]
fn a_type_is_known_after_the_source_has_followed_its_rename() {
    let fields = r#"field.String("name")"#;
    let project = imported_from_ent(fields, "");
    project.ok("rename User Account");
    project.ok("rename Account.name nick");
    project.ok("upsert Account --comment Mine.");

    write_ent(&project, "Account", fields, "");
    project.ok("import ent ent --check");
}

#[test]
fn a_new_field_is_not_merged_into_one_that_was_given_its_name() {
    let project = imported_from_ent(r#"field.String("name")"#, "");
    project.ok("rename User.name nick");
    let before = project.files();

    write_ent(&project, "User", r#"field.String("name"), field.Int("nick")"#, "");
    project
        .run("import ent ent")
        .exits(1)
        .says("`User.name` was renamed to `nick` here, and the import has both");
    assert_eq!(project.files(), before);
}

#[test]
fn sql_of_the_source_follows_renames() {
    let methods = r#"
        func (User) Indexes() []ent.Index {
            return []ent.Index{index.Fields("role").Annotations(entsql.IndexWhere("age > 1"))}
        }
        func (User) Annotations() []schema.Annotation {
            return []schema.Annotation{entsql.Check("age < 200 OR role = 'admin'")}
        }"#;
    let project =
        imported_from_ent(r#"field.Int("age"), field.Enum("role").Values("admin")"#, methods);
    project.ok("rename User.age years");
    project.ok("rename User.role.admin boss");
    assert!(project.read("schema/user.rs").contains("years < 200 OR role = 'boss'"));

    project.ok("import ent ent --check");
}

#[test]
fn an_enumeration_with_a_renamed_value_still_gets_new_ones() {
    let project = imported_from_ent(r#"field.Enum("role").Values("admin").Default("admin")"#, "");
    project.ok("rename User.role.admin boss");

    write_ent(
        &project,
        "User",
        r#"field.Enum("role").Values("admin", "guest").Default("admin")"#,
        "",
    );
    project.ok("import ent ent");
    expect_shown(&project, "role:enum(boss,guest):default=boss");
}

#[test]
fn a_field_that_was_moved_to_a_mixin_stays_as_it_is_there() {
    let project = imported_from_ent(r#"field.String("name").MaxLen(9)"#, "");
    project.ok("remove User.name");
    project.ok("upsert Named --as-mixin --field name:string:max_len=20");
    project.ok("upsert User --mixin Named");

    write_ent(&project, "User", r#"field.String("name").MaxLen(9), field.Int("age")"#, "");
    project.ok("import ent ent").says("from the mixin `Named`, in another form, and that was kept");
    expect_shown(&project, "name:string:max_len=20");
    expect_shown(&project, "age:int");
}

#[test]
fn a_table_name_that_was_edited_by_hand_stays() {
    let message =
        |option: &str| format!("message A {{ option (schemast.schema) = {{{option}}}; }}");
    let project = imported_from_proto(&message(r#"table: "old""#));
    project.write("schema/a.rs", project.read("schema/a.rs").replace("\"old\"", "\"mine\""));

    for option in [r#"table: "new""#, ""] {
        write_proto(&project, &message(option));
        project
            .ok("import proto a.proto --all")
            .says("`sql::table` changed here, but it was also edited by hand");
        assert!(project.read("schema/a.rs").contains("sql::table(\"mine\")"));
    }
}

#[test]
fn a_table_name_that_the_import_numbered_gives_way_to_the_option() {
    let project = imported_from_proto("message Tag {} message Tags {}");
    expect_shown(&project, "sql::table(\"tags_2\")");

    write_proto(
        &project,
        r#"message Tag {} message Tags { option (schemast.schema).table = "lists"; }"#,
    );
    project.ok("import proto a.proto --all");
    expect_shown(&project, "sql::table(\"lists\")");
}

#[test]
fn a_renamed_field_of_a_mixin_is_known_by_its_number() {
    let project = Project::empty();
    project.ok("upsert Named --as-mixin --field name:string");
    project.ok("upsert User --mixin Named");
    write_proto(&project, "message User { string name = 2; }");
    project.ok("import proto a.proto --all");

    project.ok("rename Named.name nick");
    project.ok("import proto a.proto --all --check");
}

on_databases! {
    fn the_key_column_of_a_renamed_type_is_no_new_field(db) {
        let app = App::with(db, &["upsert User --edge pets:Pet", "upsert Pet --edge owner:User:from=pets:unique"]);
        app.ok("rename User Account");
        app.ok(&format!("import db {} --check", app.db.url));
    }

    [sqlite] fn the_sql_of_the_database_follows_a_renamed_column(db) {
        db.sql("CREATE TABLE users (id integer PRIMARY KEY, age int CHECK (age > 0))");
        let app = App::new(db);
        app.adopt();
        app.ok("rename User.age years");
        app.sql("CREATE INDEX adults ON users (age) WHERE age > 17");

        app.ok(&format!("import db {}", app.db.url));
        let text = app.read("schema/user.rs");
        assert_eq!(text.matches("years > 0").count(), 1, "{text}");
        assert!(text.contains("years > 17") && !text.contains("age >"), "{text}");
    }

    [postgres] fn overwrite_keeps_the_column_types_of_other_databases(db) {
        db.sql("CREATE TABLE users (id bigint PRIMARY KEY, age bigint NOT NULL)");
        let app = App::new(db);
        app.adopt();
        app.ok("upsert User --field age:int:schema_type=postgres,smallint:schema_type=mysql,tinyint");

        app.ok(&format!("import db {} --overwrite", app.db.url));
        expect_shown(&app, "age:int:schema_type=mysql,tinyint\n");
    }

    [mysql] fn overwrite_keeps_a_renamed_value(db) {
        db.sql("CREATE TABLE days (id bigint PRIMARY KEY, mood enum('ok', 'bad') NOT NULL)");
        let app = App::new(db);
        app.adopt();
        app.ok("rename Day.mood.ok fine");
        app.sql("ALTER TABLE days MODIFY mood enum('ok', 'bad', 'great') NOT NULL");

        app.ok(&format!("import db {} --overwrite", app.db.url));
        expect_shown(&app, "mood:enum(fine,bad,great)");
    }
}
