//! What a second import does to edits by hand. The rules are the same for every source.

use expect_test::expect;
use schemast_tests::{App, Project, Run, on_databases};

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

/// The first lines of the warnings and notes of a command that succeeds.
#[track_caller]
fn notices(project: &Project, line: &str) -> String {
    let told = project.ok(line).err;
    let is_notice = |line: &&str| line.starts_with("warning") || line.starts_with("note");
    told.lines().filter(is_notice).map(|line| format!("{line}\n")).collect()
}

/// A project that has imported `fields` and `methods` is then as a new one that imports them.
#[track_caller]
fn expect_as_fresh(project: &Project, fields: &str, methods: &str) {
    let fresh = imported_from_ent(fields, methods);
    assert_eq!(project.ok("show").out, fresh.ok("show").out);
    assert_eq!(notices(project, "import ent ent --check"), "");
}

fn with_index_and_annotation(index: &str, annotation: &str) -> String {
    format!(
        "func (User) Indexes() []ent.Index {{ return []ent.Index{{{index}}} }}\n\
         func (User) Annotations() []schema.Annotation {{ return []schema.Annotation{{{annotation}}} }}"
    )
}

#[test]
fn what_the_source_took_away_is_reported_and_goes_with_overwrite() {
    let project = imported_from_ent(
        r#"field.String("name").Optional().StorageKey("nm"), field.Int("age").Positive()"#,
        &with_index_and_annotation(
            r#"index.Fields("age").Unique()"#,
            r#"entsql.Annotation{Table: "people", Check: "age > 1"}"#,
        ),
    );
    let fields = r#"field.String("name"), field.Int("age").Min(-5)"#;
    let methods = with_index_and_annotation(r#"index.Fields("age")"#, r#"entsql.Check("age < 0")"#);
    write_ent(&project, "User", fields, &methods);

    expect![[r#"
        warning[differs]: the index `age` of `User` has `unique`, which the source does not
        note[added-by-import]: `User` gets the annotation `sql::check("age < 0")`
        warning[differs]: `User` has `sql::table("people")`, which the source does not
        warning[differs]: `User` has `sql::check("age > 1")`, which the source does not
        warning[differs]: `User.name` has `optional`, `storage_key=nm`, which the source does not
        warning[overwritten]: `User.age` now has `min=-5`, which it did not have
        warning[differs]: `User.age` has `positive`, which the source does not
    "#]]
    .assert_eq(&notices(&project, "import ent ent"));
    expect_shown(&project, "name:string:optional:storage_key=nm");
    expect![[r#"
        warning[overwritten]: `User` no longer has `sql::table("people")`
        warning[overwritten]: `User` no longer has `sql::check("age > 1")`
        warning[overwritten]: `User.name` no longer has `optional`, `storage_key=nm`
        warning[overwritten]: `User.age` no longer has `positive`
        warning[overwritten]: the index `age` of `User` no longer has `unique`
    "#]]
    .assert_eq(&notices(&project, "import ent ent --overwrite"));
    expect_as_fresh(&project, fields, &methods);
}

#[test]
fn an_edit_that_the_source_overwrites_is_named() {
    let project = imported_from_ent(r#"field.String("bio").MaxLen(10), field.Int("age")"#, "");
    project.ok("upsert User --field bio:text:max_len=500");
    project.ok("remove User.age");
    expect![[r#"
        note[added-by-import]: `User` gets the field or edge `age`
        warning[overwritten]: `User.bio` now has `string`, `max_len=10` in place of `text`, `max_len=500`
    "#]].assert_eq(&notices(&project, "import ent ent"));
}

#[test]
fn what_may_hold_data_stays_even_with_overwrite() {
    let project = imported_from_ent(
        r#"field.Int("age"), field.Enum("role").Values("admin", "guest")"#,
        &with_index_and_annotation(r#"index.Fields("age")"#, ""),
    );
    project.ok("upsert Pet");
    project.ok("upsert Timed --as-mixin --field at:time");
    project.ok("upsert User --mixin Timed");
    project.ok("export proto --all --out out");

    write_ent(&project, "User", r#"field.Enum("role").Values("admin")"#, "");
    expect![[r#"
        warning[differs]: `User` takes in the mixin `Timed`, but not in the source
        warning[differs]: `User.age` is not in the source
        warning[differs]: the index `age` of `User` is not in the source
        warning[differs]: the value `User.role.guest` is not in the source
        warning[differs]: `Pet` is not in the source
        warning[differs]: `Timed` is not in the source
    "#]]
    .assert_eq(&notices(&project, "import ent ent --overwrite --check"));
}

#[test]
fn a_renamed_field_is_compared_too() {
    let project = imported_from_ent(r#"field.String("name").MaxLen(9)"#, "");
    project.ok("rename User.name nick");
    project.ok("upsert User --field nick:string:storage_key=name");
    assert_eq!(notices(&project, "import ent ent --check"), "");

    write_ent(&project, "User", r#"field.String("name").MaxLen(20)"#, "");
    expect![[r#"
        warning[differs]: `User.nick` has `max_len=9`, where the source has `max_len=20`
    "#]]
    .assert_eq(&notices(&project, "import ent ent --check"));
    project.ok("import ent ent --overwrite");
    expect_shown(&project, "nick:string:max_len=20:renamed_from=name:storage_key=name");
}

#[test]
fn a_field_of_another_type_loses_its_column_type() {
    let project = Project::empty();
    let write_entity = |price: &str| {
        let entity = format!(
            r#"use sea_orm::entity::prelude::*;
            #[derive(DeriveEntityModel)]
            #[sea_orm(table_name = "users")]
            pub struct Model {{ #[sea_orm(primary_key)] pub id: i32, pub name: String, {price} }}"#
        );
        project.write("src/user.rs", entity);
    };
    write_entity(r#"#[sea_orm(column_type = "Decimal(Some((8, 2)))")] pub price: Decimal"#);
    project.ok("import sea-orm src");
    project.ok("upsert User --field name:string:not_empty");

    write_entity("pub price: i64");
    expect![[r#"
        warning[overwritten]: `User.price` now has `int` in place of `decimal`, `schema_type=postgres,numeric(8,2)`, `schema_type=mysql,numeric(8,2)`
    "#]].assert_eq(&notices(&project, "import sea-orm src"));
    assert!(!project.ok("show").out.contains("schema_type"));
    assert_eq!(notices(&project, "import sea-orm src --overwrite --check"), "");
}

#[test]
fn names_and_types_that_changed_on_both_sides_are_warned_of() {
    let project = imported_from_proto(
        "message User { string a = 1; int32 n = 2; R r = 3; string s = 4; enum R { NONE = 0; ADMIN = 1; } }",
    );
    for line in [
        "rename User.a mine",
        "upsert User --field n:int64 --field s:uuid",
        "rename User.r.ADMIN boss",
    ] {
        project.ok(line);
    }

    write_proto(
        &project,
        "message User { string theirs = 1; bool n = 2; R r = 3; bytes s = 4; enum R { NONE = 0; ROOT = 1; } }",
    );
    expect![[r#"
        warning[edited-by-hand]: the name of `User.mine` changed here, but it was also edited by hand, and that was kept
        warning[edited-by-hand]: `User.n` now has `bool` in place of `int64`, which was chosen by hand and does not fit this
        warning[edited-by-hand]: the name of `User.r.boss` changed here, but it was also edited by hand, and that was kept
        warning[edited-by-hand]: the type of `User.s` changed here, but it was also edited by hand, and that was kept
    "#]].assert_eq(&notices(&project, "import proto a.proto --all"));
    for spec in ["mine:string", "n:bool", "r:enum(NONE,boss)", "s:uuid"] {
        expect_shown(&project, spec);
    }
    assert_eq!(notices(&project, "import proto a.proto --all --check"), "");
}

#[test]
fn what_the_file_renames_twice_is_no_edit_by_hand() {
    let body = |field: &str, value: &str| {
        format!(
            "message User {{ string {field} = 1; R r = 2; enum R {{ NONE = 0; {value} = 1; }} }}"
        )
    };
    let project = imported_from_proto(&body("a", "A"));
    for (field, value) in [("b", "B"), ("c", "C")] {
        write_proto(&project, &body(field, value));
        assert!(!notices(&project, "import proto a.proto --all").contains("by hand"));
    }
    expect_shown(&project, "c:string");
    expect_shown(&project, "r:enum(NONE,C)");
}

#[test]
fn an_edge_that_was_led_elsewhere_by_hand_is_warned_of() {
    let project = imported_from_proto("message A { B b = 1; } message B {} message C {}");
    project.ok("upsert A --edge b:C");
    project.ok("import proto a.proto --all").says("`A.b` now has `B` in place of `C`");
}

#[test]
fn what_was_removed_by_hand_stays_away() {
    let body = "message User { option (schemast.schema).table = \"all\"; string a = 1; R r = 2; string gone = 3; repeated User kids = 4; enum R { NONE = 0; X = 1; Y = 2; } }";
    let project = imported_from_proto(body);
    for line in [
        "remove User.kids --cascade",
        "remove User.gone",
        "remove User.r.X",
        "upsert User --field r:enum(mine)",
    ] {
        project.ok(line);
    }
    assert_eq!(notices(&project, "import proto a.proto --all --check"), "");

    write_proto(&project, &body.replace("Y = 2", "Z = 3").replace("string gone", "bytes gone"));
    expect![[r#"
        note[removed]: removed the value `User.r.Y`, which is gone from the source
        warning[edited-by-hand]: `User.r.X` was removed by hand, and stays away
        warning[edited-by-hand]: `User.gone` was removed by hand, and stays away
    "#]]
    .assert_eq(&notices(&project, "import proto a.proto --all"));
    expect_shown(&project, "r:enum(NONE,mine,Z)");
    assert!(!project.ok("show").out.contains("gone"));
    assert_eq!(notices(&project, "import proto a.proto --all --check"), "");

    project.ok("upsert User --field gone:bytes");
    project.ok("import proto a.proto --all");
    expect_shown(&project, "gone:bytes:annotation=proto::field(3)");
    assert!(!project.ok("show").out.contains("deleted=3"));
}

#[test]
fn the_numbers_of_removed_fields_are_not_given_again() {
    let project = imported_from_proto("message User { string a = 1; string b = 2; string c = 3; }");
    project.write("plan.toml", "[[edit]]\nremove = \"User.c\"\n[[edit]]\nremove = \"User.a\"\n");
    project.ok("apply plan.toml");

    project.ok("export proto --out out");
    let exported = project.read("out/demo/demo.proto");
    assert!(exported.contains("reserved 1, 3;") && exported.contains("id = 4;"), "{exported}");
    assert_eq!(notices(&project, "import proto a.proto --all --check"), "");
}

#[test]
fn a_number_that_the_file_dropped_may_come_back() {
    let project = imported_from_proto("message User { string a = 1; string b = 2; }");
    write_proto(&project, "message User { string b = 2; }");
    project.ok("import proto a.proto --all");

    write_proto(&project, "message User { string a = 1; string b = 2; }");
    project.ok("import proto a.proto --all").says("`User` gets `a`");
    expect_shown(&project, "a:string");
}

/// `values` come after `NONE = 0`.
fn with_roles(values: &str) -> String {
    format!("message User {{ Role role = 1; }} enum Role {{ NONE = 0; {values} }}")
}

fn import_again(project: &Project, body: &str) -> Run {
    write_proto(project, body);
    project.run("import proto a.proto --all")
}

#[test]
fn a_value_of_the_file_does_not_take_the_number_of_one_added_by_hand() {
    let project = imported_from_proto(&with_roles("ADMIN = 1;"));
    project.ok("upsert User --field role:enum(GUEST)");
    project.ok("export proto --out out");
    let before = project.read("schema/user.rs");

    for values in ["ADMIN = 1; BOT = 2;", "ADMIN = 2;"] {
        import_again(&project, &with_roles(values)).exits(1).says("number-taken").says("`GUEST`");
        assert_eq!(project.read("schema/user.rs"), before);
    }
    import_again(&project, &with_roles("ADMIN = 1; GUEST = 2; BOT = 3;")).exits(0);
    expect_shown(&project, "role:enum(NONE,ADMIN,GUEST,BOT)");
}

#[test]
fn a_new_value_is_not_merged_into_one_that_was_given_its_name() {
    let project = imported_from_proto(&with_roles("ADMIN = 1;"));
    project.ok("rename User.role.ADMIN OWNER");
    let before = project.read("schema/user.rs");

    for values in ["ADMIN = 1; OWNER = 2;", "OWNER = 2; ADMIN = 3;", "CHIEF = 1; OWNER = 2;"] {
        import_again(&project, &with_roles(values)).exits(1).says("name-taken");
        assert_eq!(project.read("schema/user.rs"), before);
    }
    project.ok("rename User.role.OWNER BOSS");
    import_again(&project, &with_roles("ADMIN = 1; OWNER = 2;")).exits(0);
    expect_shown(&project, "role:enum(NONE,BOSS,OWNER)");
}

#[test]
fn the_file_may_give_the_former_name_of_a_value_to_a_new_one() {
    let project = imported_from_proto(&with_roles("ADMIN = 1;"));
    import_again(&project, &with_roles("OWNER = 1;")).exits(0);

    import_again(&project, &with_roles("OWNER = 1; ADMIN = 2;")).exits(0);
    import_again(&project, &with_roles("OWNER = 1; ADMIN = 2; BOT = 3;")).exits(0);
    expect_shown(&project, "role:enum(NONE,OWNER,ADMIN,BOT)");
}

#[test]
fn a_value_that_is_gone_from_the_file_is_removed_with_a_note() {
    let project = imported_from_proto(&with_roles("ADMIN = 1; MEMBER = 2;"));
    project.ok("rename User.role.ADMIN boss");

    import_again(&project, &with_roles("MEMBER = 2;"))
        .exits(0)
        .says("note[removed]: removed the value `User.role.boss`");
    expect_shown(&project, "role:enum(NONE,MEMBER)");
}

#[test]
fn an_edge_that_turns_to_or_from_its_own_message_is_as_in_a_first_import() {
    let body = |target: &str| format!("message User {{ {target} boss = 1; }} message Boss {{}}");
    let tables = |project: &Project| project.ok("export sql --dialect sqlite").out;
    let project = imported_from_proto(&body("Boss"));

    for target in ["User", "Boss", "repeated User"] {
        import_again(&project, &body(target)).exits(0);
        assert_eq!(tables(&project), tables(&imported_from_proto(&body(target))));
        project.ok("import proto a.proto --all --check");
    }
}

#[test]
fn a_field_of_the_file_is_compared_with_the_one_that_a_mixin_gives() {
    let project = Project::empty();
    project.ok(
        "upsert Base --as-mixin --field created:time --field name:text --field role:enum(NONE)",
    );
    project.ok("upsert User --mixin Base");

    for (body, words) in [
        ("message User { string created = 1; }", "`created` is not written in `User`"),
        ("message User { string name = 2 [(schemast.field).max_len = 9]; }", "mixin `Base`"),
        ("message User { Role role = 3; enum Role { NONE = 0; BOT = 1; } }", "mixin `Base`"),
    ] {
        import_again(&project, body).exits(0).says(words);
    }
    assert!(!import_again(&project, "message User { string name = 2; }").err.contains("warning"));
}

#[test]
fn a_key_that_sea_orm_widens_is_widened() {
    let project = Project::empty();
    let entity = "#[derive(DeriveEntityModel)] #[sea_orm(table_name = \"users\")]
        pub struct Model { #[sea_orm(primary_key)] pub id: i32, pub name: String }";
    project.write("entity/user.rs", entity);
    project.ok("import sea-orm entity");

    project.write("entity/user.rs", entity.replace("i32", "i64"));
    project.ok("import sea-orm entity").says("`User.id` now has `int` in place of `int32`");
    expect_shown(&project, "id:int\n");
    assert!(!project.ok("import sea-orm entity --check").err.contains("warning"));
}

#[test]
fn the_implicit_id_of_ent_replaces_one_written_by_hand_only_if_asked() {
    let project = imported_from_ent(r#"field.String("name")"#, "");
    project.ok("upsert User --field id:uuid");

    project.ok("import ent ent --check").says("`User.id` has `uuid`, where the source has `int`");
    project.ok("import ent ent --overwrite");
    expect_shown(&project, "id:int\n");
}

on_databases! {
    [sqlite] fn a_uniqueness_that_was_taken_away_comes_back_only_if_asked(db) {
        db.sql("CREATE TABLE users (id integer PRIMARY KEY, email text NOT NULL UNIQUE)");
        let app = App::new(db);
        let import = format!("import db {}", app.db.url);
        app.ok(&import);
        app.ok("upsert User --field email:string:no-unique");

        app.ok(&format!("{import} --check")).says("users.email: the column is unique");
        app.ok(&format!("{import} --overwrite")).says("`User.email` now has `unique`");
        assert!(!app.read("schema/user.rs").contains("index::"));

        app.sql("CREATE INDEX by_email ON users (email, id)");
        app.ok(&import).says("`User` gets the index");
    }

    [sqlite] fn what_was_renamed_is_compared_with_its_table(db) {
        db.sql("CREATE TABLE pets (id integer PRIMARY KEY, name text); CREATE INDEX by_name ON pets (name);
            CREATE TABLE toys (id integer PRIMARY KEY, pet_id integer REFERENCES pets)");
        let app = App::new(db);
        app.adopt();
        app.ok("rename Pet Animal");
        app.ok("rename Animal.name nick");
        app.sql("DROP TABLE pets; CREATE TABLE pets (id integer PRIMARY KEY, name text NOT NULL);
            CREATE UNIQUE INDEX by_name ON pets (name)");

        expect![[r#"
            warning[differs]: pets: the table is called `animals` in the schemas
            warning[differs]: pets.name: the column is called `nick` in the schemas
            warning[differs]: animals.nick: it is required, and should be optional
            warning[differs]: animals: the index `by_name` is not as it should be, over (nick)
        "#]].assert_eq(&notices(&app, &format!("import db {} --check", app.db.url)));
        app.ok(&format!("import db {} --overwrite", app.db.url)).says("in place of `optional`");
    }

    fn a_table_that_the_database_lacks_is_reported(db) {
        let app = App::with(db, &["upsert Pet", "upsert Toy"]);
        app.sql("DROP TABLE toys");
        app.ok(&format!("import db {} --overwrite --check", app.db.url))
            .says("toys: the table is missing")
            .says("schemast remove Toy");
    }

    [sqlite] fn an_alias_of_the_rowid_is_numbered(db) {
        db.sql("CREATE TABLE lamps (id integer PRIMARY KEY, name text); INSERT INTO lamps VALUES (7, 'hall');
            CREATE TABLE bulbs (id INTEGER, PRIMARY KEY (id DESC));
            CREATE TABLE shades (id integer PRIMARY KEY REFERENCES lamps);
            CREATE TABLE cords (id int PRIMARY KEY);
            CREATE TABLE plugs (id integer PRIMARY KEY DESC);
            CREATE TABLE fuses (id integer PRIMARY KEY) WITHOUT ROWID");
        let app = App::new(db);
        app.adopt();
        let script = app.ok("export sql --dialect sqlite").out;
        let numbered = script.split("CREATE TABLE \"").filter(|table| table.contains("AUTOINCREMENT"));
        let names: Vec<&str> = numbered.filter_map(|table| table.split('"').next()).collect();
        assert_eq!(names, ["bulbs", "lamps"]);

        app.change(&["upsert Lamp --field name:string:no-optional"], "--fill Lamp.name=x");
        assert_eq!(app.sql("INSERT INTO lamps (name) VALUES ('porch'); SELECT id FROM lamps"), ["7", "8"]);
    }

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
