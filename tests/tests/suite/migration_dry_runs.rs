//! `migrate apply --dry-run`, and the rows that stop a guard.

use schemast::Dialect;
use schemast_tests::{App, Db, Project, on_databases};

use crate::migration_runs::{states, with_files};

/// A guard in the shape that is planned for the database, against rows of `log` with this condition.
fn guard(db: &Db, condition: &str) -> String {
    let rows = format!("(SELECT id, a FROM log WHERE {condition}) AS at_fault");
    let select = db.pick([
        format!("json_extract('0', 'log.a is large' || substr(count(*), 1, 0)) FROM {rows} HAVING count(*) > 0"),
        format!("('log.a is large' || left(count(*)::text, 0))::integer FROM {rows} HAVING count(*) > 0"),
        format!("(SELECT 1 UNION ALL SELECT 2 FROM DUAL WHERE EXISTS (SELECT 1 FROM {rows}))"),
    ]);
    format!("-- Stops if log.a is large.\nSELECT {select};\n")
}

fn fill_log(db: &Db) {
    let rows: Vec<String> = (1..=20).map(|id| format!("({id}, {id}00)")).collect();
    db.sql(&format!(
        "CREATE TABLE log (id int PRIMARY KEY, a int); INSERT INTO log VALUES {}",
        rows.join(", ")
    ));
}

#[test]
fn a_dry_run_creates_no_sqlite_file() {
    let project = Project::empty();
    project.ok("upsert User --field name:string");
    project.ok("migrate diff first --dialect sqlite");
    assert!(
        project.ok("migrate apply --dry-run --url sqlite://app.db").out.contains("CREATE TABLE")
    );
    assert!(!project.path("app.db").exists());
}

on_databases! {
    fn a_dry_run_and_a_run_show_the_rows_at_fault(db) {
        fill_log(&db);
        let file = format!("{}DELETE FROM log;", guard(&db, "a > 800"));
        let app = with_files(db, &[&file]);

        let tried = app.on_db("migrate apply --dry-run").exits(1).says("1_own would fail: log.a is large");
        assert_eq!(tried.out, format!("-- would apply 1_own\n{file}\n\n"));
        assert!(app.db.try_sql("SELECT * FROM _sqlx_migrations").is_err());

        let ran = app.on_db("migrate apply").exits(1).says("nothing was changed");
        for run in [tried, ran] {
            let said = run.says("id = 9, a = 900").says("and 2 more").err;
            assert!(!said.contains("id = 8,"), "{said}");
        }
    }

    fn a_planned_guard_names_its_rows(db) {
        let app = App::with(db, &["upsert User --field state:enum(open,closed)"]);
        app.sql("INSERT INTO users (id, state) VALUES (1, 'open'), (2, 'closed')");
        app.plan(&["remove User.state.closed"], "--allow-destructive").exits(0);
        app.on_db("migrate apply --dry-run").exits(1).says("id = 2");
        app.on_db("migrate apply").exits(1).says("id = 2").says("nothing was changed");
        app.sql("DELETE FROM users WHERE id = 2");
        app.on_db("migrate apply --dry-run").exits(0);
    }

    fn a_dry_run_that_passes_changes_nothing(db) {
        fill_log(&db);
        let file = format!("{}DELETE FROM log; CREATE TABLE more (a int);", guard(&db, "a > 9000"));
        let app = with_files(db, &[&file]);
        let before = app.db.structure();
        app.on_db("migrate apply --dry-run").exits(0);
        assert_eq!((app.db.structure(), app.sql("SELECT * FROM log").len()), (before, 20));
        assert_eq!(states(&app), ["pending"]);
    }

    fn a_guard_after_a_change_is_tried_on_a_copy_or_said_to_be_unknown(db) {
        fill_log(&db);
        let second = format!("UPDATE log SET a = a + 1; \n{}", guard(&db, "a = 9001"));
        let app = with_files(db, &["UPDATE log SET a = 9000 WHERE id = 3;", &second]);
        let tried = app.on_db("migrate apply --dry-run");
        if app.db.dialect == Dialect::Sqlite {
            tried.exits(1).says("id = 3, a = 9001");
        } else {
            tried.exits(0).says("it is not known whether log.a is large").says("2_own.up.sql:3:1");
        }
        assert_eq!(app.sql("SELECT a FROM log WHERE id = 3"), ["300"]);
        app.on_db("migrate apply").exits(1).says("id = 3, a = 9001");
    }

    [postgres, mysql] fn a_guard_cannot_write_in_a_dry_run(db) {
        fill_log(&db);
        db.sql(db.pick([
            "",
            "CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS 'DELETE FROM log; SELECT 1'",
            "CREATE FUNCTION wipe() RETURNS int DETERMINISTIC BEGIN DELETE FROM log; RETURN 1; END",
        ]));
        let app = with_files(db, &["SET SESSION TRANSACTION READ WRITE;\n-- Stops if it fails.\nSELECT wipe();"]);
        app.on_db("migrate apply --dry-run").exits(0).says("was not evaluated");
        assert_eq!(app.sql("SELECT count(*) FROM log"), ["20"]);
    }

    fn a_dry_run_prints_the_rest_of_a_file_that_stopped(db) {
        let app = with_files(db, &["-- no-transaction\nCREATE TABLE log (a int);\nDELETE FROM later;"]);
        app.on_db("migrate apply").exits(1);
        app.sql("CREATE TABLE later (a int)");
        assert_eq!(app.on_db("migrate apply --dry-run").exits(0).out, "-- would apply 1_own\nDELETE FROM later;\n\n");
        assert_eq!(states(&app), ["stopped"]);
    }

    fn a_guard_of_another_shape_gives_its_reason_and_rows(db) {
        fill_log(&db);
        let failing = db.pick(["json_extract('0', 'x' || id)", "1 / (id - id)", "exp(id * 1000)"]);
        let rows = "SELECT id FROM log WHERE id = 7";
        let app = App::new(db);
        for query in [
            format!("SELECT {failing} FROM ({rows}) at_fault"),
            format!("WITH at_fault AS ({rows}) SELECT {failing} FROM at_fault"),
            format!("WITH seventh AS ({rows}) SELECT {failing} FROM (SELECT id FROM seventh) AS at_fault"),
        ] {
            app.write("migrations/1_own.sql", format!("-- Stops if log has a seventh row.\n{query};"));
            app.on_db("migrate apply --dry-run").exits(1).says("would fail: log has a seventh row").says("id = 7");
            app.on_db("migrate apply").exits(1).says("failed: log has a seventh row").says("id = 7");
        }
    }

    [postgres] fn a_guard_that_is_no_query_is_said_not_to_be_evaluated(db) {
        let app = with_files(db, &["-- Stops if it is late.\nDO $$ BEGIN RAISE 'no'; END $$;"]);
        app.on_db("migrate apply --dry-run").exits(0).says("it is not known whether it is late");
        app.on_db("migrate apply").exits(1).says("meant to stop the file if it is late");
    }
}
