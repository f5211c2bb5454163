//! Plans that a database would refuse, and the notes on locks.

use schemast_tests::{App, Project, Run, on_databases};

fn plan(dialect: &str, commands: &[&str]) -> Run {
    let project = Project::empty();
    for line in commands {
        project.ok(line);
    }
    project.run(&format!("migrate diff first --dialect {dialect}"))
}

fn second_plan(dialect: &str, first: &str, second: &str) -> Run {
    let project = Project::empty();
    project.ok(first);
    project.ok(&format!("migrate diff first --dialect {dialect}"));
    project.ok(second);
    project.ok("migrate diff second")
}

#[test]
fn what_cannot_run_is_refused_when_it_is_planned() {
    let wide: String = (0..65).map(|number| format!(" --field f{number}:string")).collect();
    let wide = format!("upsert Page{wide}");
    let keeper = "upsert Pet --field keeper:int:optional:default=1 --edge owner:User:unique:field=keeper:on_delete=set_default";
    let narrow_key =
        "upsert Pet --field keeper:int32:optional --edge owner:User:unique:field=keeper";
    for (dialect, commands, words) in [
        ("mysql", vec!["upsert Page --field url:string:max_len=769 --index url"], "3076 bytes"),
        ("mysql", vec![wide.as_str()], "MySQL allows 65535"),
        ("mysql", vec!["upsert User", keeper], "ON DELETE SET DEFAULT"),
        ("mysql", vec!["upsert User", narrow_key], "the same type and collation"),
        (
            "mysql",
            vec!["upsert Page --field at:time:default='2040-01-01T00:00:00Z'"],
            "does not fit",
        ),
        (
            "mysql",
            vec![
                r#"upsert Page --annotation sql::charset("utf8mb4") --annotation sql::collation("latin1_bin")"#,
            ],
            "not one of utf8mb4",
        ),
        (
            "mysql",
            vec!["upsert Page --field kind:enum(a,b):schema_type=mysql,enum('a')"],
            "lists other values",
        ),
        ("postgres", vec!["upsert Tile --field xmin:float"], "system column"),
        (
            "postgres",
            vec!["upsert Tile --field a:int --index a:unique:method=hash"],
            "neither unique",
        ),
        ("sqlite", vec![r#"upsert Tile --annotation sql::table("sqlite_tiles")"#], "for itself"),
        (
            "sqlite",
            vec![r#"upsert Tile --annotation sql::table("_sqlx_migrations")"#],
            "kept for migrations",
        ),
    ] {
        plan(dialect, &commands).exits(1).says(words).says("schema/");
    }
}

#[test]
fn a_fill_must_fit_its_column() {
    let project = Project::empty();
    project.ok("upsert User --edge posts:Post");
    project.ok("upsert Post --edge author:User:from=posts:unique");
    project.ok("migrate diff first --dialect mysql");
    project.ok("upsert User --field size:uint --field code:string:max_len=2 --field at:time");
    project.ok("upsert Post --edge author:User:required");
    for (fill, words) in [
        ("User.size=-1", "out of the range of uint"),
        ("User.code=xyz", "does not fit in varchar(2)"),
        ("User.at=2040-01-01T00:00:00Z", "does not fit in timestamp"),
        ("Post.author=1", "User.posts"),
    ] {
        project.run(&format!("migrate diff second --fill {fill}")).exits(1).says(words);
    }
    project.ok("migrate diff second --fill User.size=0 --fill User.code=xy --fill User.at=now --fill User.posts=1");
}

#[test]
fn lock_notes_say_who_waits() {
    let user = "upsert User --field age:int32:optional --field name:string:max_len=9";
    for (second, words) in [
        ("upsert User --field age:int64", "reads and writes of it wait while `age` is converted"),
        (
            "upsert User --field age:int32:no-optional",
            "reads and writes of it wait while `age` is checked",
        ),
        (
            r#"upsert User --field luck:float:annotation=sql::default_expr("random()")"#,
            "written anew for `luck`",
        ),
        ("upsert User --index age", ", writes to it wait while the index"),
        (
            "upsert User --field nick:string:optional --index age",
            "reads and writes of it wait while the index",
        ),
    ] {
        second_plan("postgres", user, second).says(words);
    }
    for quick in
        ["upsert User --field name:string:max_len=20", "upsert User --field size:int:default=1"]
    {
        assert!(!second_plan("postgres", user, quick).err.contains("locks"), "{quick}");
    }
}

#[test]
fn the_length_of_a_fill_is_counted_in_characters() {
    let project = Project::empty();
    project.ok("upsert User");
    project.ok("migrate diff first --dialect postgres");
    project.ok("upsert User --field code:string:max_len=2");

    project.run("migrate diff second --fill User.code=äöü").exits(1).says("does not fit");
    project.ok("migrate diff second --fill User.code=äö");
}

#[test]
fn a_shorter_text_has_a_lock_note() {
    let project = Project::empty();
    project.ok("upsert User --field name:string:max_len=9");
    project.ok("migrate diff first --dialect postgres");
    project.ok("upsert User --field name:string:max_len=3");

    project.ok("migrate diff second --allow-destructive").says("wait while `name` is converted");
}

on_databases! {
    [mysql] fn what_is_just_within_the_limits_runs(db) {
        let wide: String = (0..64).map(|number| format!(" --field f{number}:string")).collect();
        App::with(db, &["upsert Page --field url:string:max_len=768 --index url", &format!("upsert Sheet{wide}")]);
    }

    [mysql] fn a_check_name_that_stands_twice_runs_or_changes_nothing(db) {
        let app = App::new(db);
        let check = r#"--field n:int --annotation sql::check("n>0").named("positive")"#;
        app.plan(&[&format!("upsert Item {check}"), &format!("upsert Order {check}")], "").exits(0).says("MySQL does not");
        if app.sql("SELECT VERSION()")[0].contains("MariaDB") {
            app.on_db("migrate apply").exits(0);
        } else {
            app.on_db("migrate apply").exits(1).says("nothing was changed");
        }
    }

    [sqlite] fn a_strict_table_takes_every_type_of_field(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE notes (id integer PRIMARY KEY, body text NOT NULL) STRICT; INSERT INTO notes (body) VALUES ('kept')");
        app.adopt();
        let others = ["time", "date", "uuid", "json", "decimal", "strings"].map(|kind| format!(" --field a_{kind}:{kind}:optional"));
        app.change(&[&format!("upsert Note --field pinned:bool:default=false{}", others.concat())], "");
        assert_eq!(app.sql("SELECT body, pinned FROM notes"), ["kept|0"]);
    }
}
