//! Applying and reverting: the history, locks, kills and connections.

use std::process::Stdio;
use std::time::Duration;

use schemast_tests::{App, Db, Project, on_databases};

/// With one migration applied, and one with these statements pending.
pub(crate) fn with_pending(db: Db, up: &str) -> App {
    let app = App::with(db, &["upsert User --field name:string"]);
    app.ok("migrate new own");
    app.write(&app.last_path(".up.sql"), up);
    app
}

/// With these up files alone, numbered from 1.
pub(crate) fn with_files(db: Db, files: &[&str]) -> App {
    let app = App::new(db);
    for (at, text) in files.iter().enumerate() {
        app.write(&format!("migrations/{}_own.up.sql", at + 1), text);
    }
    app
}

pub(crate) fn states(app: &App) -> Vec<String> {
    let status = app.on_db("migrate status --json").json();
    status["migrations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| own["state"].as_str().unwrap().to_owned())
        .collect()
}

#[track_caller]
fn wait_until(is_reached: impl Fn() -> bool) {
    for _ in 0..600 {
        if is_reached() {
            return;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    panic!("the state was never reached");
}

#[test]
fn only_apply_creates_a_sqlite_file() {
    let project = Project::empty();
    project.ok("upsert User --field name:string");
    project.run("migrate apply --url sqlite://app.db").exits(1).says("there is no migration");
    project.ok("migrate diff first --dialect sqlite");
    assert!(project.ok("migrate status --url sqlite://app.db").out.starts_with("pending"));
    project
        .run("migrate drift --url sqlite://app.db")
        .exits(1)
        .says("there is no database at app.db");
    assert!(!project.path("app.db").exists());
    project.ok("migrate apply --url sqlite://app.db");
    project.ok("migrate drift --url sqlite://app.db");
}

on_databases! {
    fn other_line_ends_are_no_edit(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        let (path, text) = (app.last_path(".up.sql"), app.last(".up.sql"));
        app.write(&path, text.replace('\n', "\r\n"));
        assert_eq!(states(&app), ["applied"]);
        app.write(&path, text.replace("NOT NULL", "NULL"));
        assert_eq!(states(&app), ["edited"]);
        app.on_db("migrate apply").exits(1).says("was edited after it was applied");
    }

    fn revert_goes_back_one_or_to_a_version(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        let first = app.last_path(".up.sql")["migrations/".len()..].to_owned();
        for name in ["a", "b", "c"] {
            app.change(&[&format!("upsert User --field {name}:int:optional")], "");
        }
        app.on_db("migrate revert").exits(0);
        assert_eq!(states(&app), ["applied", "applied", "applied", "pending"]);
        app.on_db("migrate revert --to 5").exits(1).says("no migration has the version 5");
        app.on_db(&format!("migrate revert --to {first}")).exits(0);
        assert_eq!(states(&app), ["applied", "pending", "pending", "pending"]);
    }

    fn revert_undoes_what_ran_last(db) {
        let app = App::new(db);
        for (version, table) in [(1, "first"), (3, "payments"), (2, "drafts")] {
            app.write(&format!("migrations/{version}_a.up.sql"), format!("CREATE TABLE {table} (a int);"));
            app.write(&format!("migrations/{version}_a.down.sql"), format!("DROP TABLE {table};"));
            app.on_db("migrate apply").exits(0);
        }
        app.on_db("migrate revert").exits(0).says("reverted 2_a");
        assert_eq!(states(&app), ["applied", "pending", "applied"]);
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.on_db("migrate revert --to 0").exits(0).err, "reverted 2_a\nreverted 3_a\nreverted 1_a\n");
    }

    [sqlite] fn one_of_two_that_conflict_can_be_reverted(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        let (schemas, first) = (app.files(), app.files_in("migrations"));
        app.plan(&["rename User.name theirs"], "").exits(0);
        let mut theirs = app.files_in("migrations");
        theirs.retain(|name, _| !first.contains_key(name));
        theirs.keys().for_each(|name| std::fs::remove_file(app.path(&format!("migrations/{name}"))).unwrap());
        schemas.iter().for_each(|(name, text)| app.write(&format!("schema/{name}"), text));
        app.change(&["rename User.name mine"], "");
        theirs.iter().for_each(|(name, text)| app.write(&format!("migrations/{name}"), text));

        app.on_db("migrate apply").exits(1).says("ran last, so `migrate revert` undoes it");
        app.on_db("migrate revert").exits(0);
        assert!(app.db.try_sql("SELECT users.name FROM users").is_ok());
    }

    fn accepting_an_edit_leaves_the_pending_ones_pending(db) {
        let app = with_files(db, &["CREATE TABLE log (a int);"]);
        app.on_db("migrate apply").exits(0);
        app.write("migrations/1_own.up.sql", "CREATE TABLE log (a int); -- A remark.");
        app.write("migrations/2_own.up.sql", "INSERT INTO log VALUES (1);");

        app.on_db("migrate apply").exits(1).says("`migrate mark 1 --applied` accepts it");
        app.on_db("migrate baseline").exits(1).says("would record 2_own, which has not run");
        app.on_db("migrate mark 2 --applied").exits(1).says("neither edited nor stopped");
        app.on_db("migrate mark 1 --applied").exits(0);
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM log"), ["1"]);
    }

    fn runs_at_once_apply_a_file_without_a_transaction_once(db) {
        let rows = format!("-- no-transaction\n{}", "INSERT INTO log VALUES (1);\n".repeat(30));
        let app = with_files(db, &["CREATE TABLE log (a int);", &rows, &rows]);
        let runs: Vec<_> = (0..4).map(|_| app.schemast("migrate apply").env("DATABASE_URL", &app.db.url).stderr(Stdio::null()).spawn().unwrap()).collect();
        assert!(runs.into_iter().all(|mut run| run.wait().unwrap().success()));
        assert_eq!(app.sql("SELECT count(*) FROM log"), ["60"]);
    }

    [postgres] fn a_run_waits_beside_a_concurrent_index_build(db) {
        let app = with_pending(db, "-- no-transaction\nSELECT pg_sleep(2);\nCREATE INDEX CONCURRENTLY by_name ON users (name);");
        let runs: Vec<_> = (0..2).map(|_| app.schemast("migrate apply").env("DATABASE_URL", &app.db.url).stderr(Stdio::null()).spawn().unwrap()).collect();
        assert!(runs.into_iter().all(|mut run| run.wait().unwrap().success()));
        assert_eq!(app.sql("SELECT indisvalid FROM pg_index WHERE indexrelid = 'by_name'::regclass"), ["t"]);
    }

    /// sqlx's runner is slow in the first file, and ours must then find nothing left to do.
    [postgres] fn a_run_waits_for_the_runner_of_sqlx(db) {
        let app = with_files(db, &["SELECT pg_sleep(2); CREATE TABLE log (a int);"]);
        let mut waiting = app.shell("sleep 1; schemast migrate apply");
        let run = waiting.env("DATABASE_URL", &app.db.url).stderr(Stdio::piped()).spawn().unwrap();
        app.db.run_sqlx(&app.path("migrations"), true).unwrap();
        assert_eq!(String::from_utf8_lossy(&run.wait_with_output().unwrap().stderr), "nothing to apply\n");
    }

    fn one_revert_too_many_leaves_an_adopted_table(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE users (id integer PRIMARY KEY); INSERT INTO users VALUES (1)");
        app.adopt();
        app.change(&["upsert User --field age:int:optional"], "");
        app.on_db("migrate revert").exits(0);
        app.on_db("migrate drift").exits(0).says("pending, and so not compared: 1 of 2");
        app.on_db("migrate revert").exits(1).says("never ran").says("--to 0");
        assert_eq!(app.sql("SELECT id FROM users"), ["1"]);
        app.on_db("migrate revert --to 0").exits(0);
    }

    fn drift_and_baseline_name_the_differences(db) {
        let app = App::new(db);
        app.plan(&["upsert User --field name:string --field age:int:default=3 --index name"], "").exits(0);
        app.sql("CREATE TABLE users (id bigint PRIMARY KEY, age bigint, nick text)");
        let found = app.on_db("migrate drift").exits(1).out;
        for words in ["users.name: the column is missing", "users.age: it is optional", "should be 3", "users.nick: the column is not in", "`user_name` over (name) is missing"] {
            assert!(found.contains(words), "{found}");
        }
        app.on_db("migrate baseline").exits(1).says("users.name: the column is missing");
        assert_eq!(states(&app), ["pending"]);
    }

    fn runs_at_once_apply_a_migration_once(db) {
        let app = App::new(db);
        app.plan(&["upsert User --field name:string"], "").exits(0);
        app.ok("migrate new rows");
        app.write(&app.last_path(".up.sql"), "INSERT INTO users (name) VALUES ('once');");
        app.plan(&["upsert User --field age:int"], "--fill User.age=1").exits(0);
        let runs: Vec<_> = (0..6).map(|_| app.schemast("migrate apply").env("DATABASE_URL", &app.db.url).stderr(Stdio::piped()).spawn().unwrap()).collect();
        let outputs: Vec<_> = runs.into_iter().map(|run| run.wait_with_output().unwrap()).collect();
        let said: String = outputs.iter().map(|output| String::from_utf8_lossy(&output.stderr)).collect();
        assert!(outputs.iter().all(|output| output.status.success()) && said.matches("applied ").count() == 3, "{said}");
        assert_eq!(app.sql("SELECT name, age FROM users"), ["once|1"]);
    }

    [sqlite, postgres] fn a_file_that_fails_changes_nothing(db) {
        let app = with_pending(db, "INSERT INTO users (name) VALUES ('a');\nUPDATE nothing SET a = 1;\n");
        app.on_db("migrate apply").exits(1).says("_own.up.sql:2:1");
        assert_eq!((states(&app), app.sql("SELECT * FROM users").len()), (vec!["applied".to_owned(), "pending".to_owned()], 0));
    }

    [mysql] fn a_file_that_fails_goes_on_where_it_stopped(db) {
        let app = with_pending(db, "CREATE TABLE log (a int);\nINSERT INTO log VALUES (1);\nUPDATE nothing SET a = 2;\n");
        app.on_db("migrate apply").exits(1).says("_own.up.sql:3:1");
        assert!(app.on_db("migrate status").exits(1).out.contains("2 of its 3 statements ran"));
        app.write(&app.last_path(".up.sql"), app.last(".up.sql").replace("nothing", "log"));
        app.on_db("migrate apply").exits(0);
        assert_eq!((states(&app), app.sql("SELECT * FROM log")), (vec!["applied".to_owned(); 2], vec!["2".to_owned()]));
    }

    /// The run is killed in a statement that lasts until the table `gate` has a row.
    fn the_next_run_goes_on_after_a_kill(db) {
        let wait = db.pick([
            "WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n WHERE NOT EXISTS (SELECT 1 FROM gate)) SELECT count(*) FROM n",
            "SELECT pg_sleep(1 - count(*)) FROM gate",
            "SELECT SLEEP(1 - count(*)) FROM gate",
        ]);
        let app = with_pending(db, &format!("CREATE TABLE log (a int);\nINSERT INTO log VALUES (1);\n{}", format!("{wait};\n").repeat(60)));
        app.sql("CREATE TABLE gate (a int)");
        let mut run = app.schemast("migrate apply").env("DATABASE_URL", &app.db.url).spawn().unwrap();
        let has_begun = || match app.db.pick([None, Some("pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"), Some("log")]) {
            Some(rows) => app.db.try_sql(&format!("SELECT 1 FROM {rows}")).is_ok_and(|rows| !rows.is_empty()),
            None => std::path::Path::new(&format!("{}-journal", &app.db.url["sqlite://".len()..])).exists(),
        };
        assert!((0..3000).any(|_| has_begun() || (std::thread::sleep(Duration::from_millis(10)), false).1));
        run.kill().unwrap();
        run.wait().unwrap();
        // The server carries on with the statement of a client that is gone.
        wait_until(|| states(&app)[1] != "running");
        assert_eq!(states(&app), ["applied", app.db.pick(["pending", "pending", "stopped"])]);
        app.sql("INSERT INTO gate VALUES (1)");
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM log"), ["1"]);
    }

    [postgres, mysql] fn tls_is_used_and_verified_when_asked(db) {
        let [query, plain, required, verified] = db.pick([
            [""; 4],
            ["SELECT 1 / ssl::int FROM pg_stat_ssl WHERE pid = pg_backend_pid();", "sslmode=disable", "sslmode=require", "sslmode=verify-full"],
            [
                "SELECT (SELECT 1 UNION SELECT 2 FROM /*!80000 performance_schema.session_status */ /*M! information_schema.session_status */ WHERE variable_name = 'SSL_CIPHER' AND variable_value = '');",
                "ssl-mode=disabled", "ssl-mode=required", "ssl-mode=verify_identity",
            ],
        ]);
        let app = with_pending(db, query);
        let apply = |option| app.run(&format!("migrate apply --url {}?{option}", app.db.url));
        apply(plain).exits(1).says("_own failed");
        apply(verified).exits(1).says("certificate");
        apply(required).exits(0);
    }

    [postgres, mysql] fn a_password_is_never_shown(db) {
        let app = App::with(db, &["upsert User"]);
        let (scheme, server) = (app.db.url.split_once("://").unwrap().0, app.db.url.rsplit_once('@').unwrap().1);
        for url in [format!("{scheme}://test:hunter2@{server}"), format!("{scheme}://test:hunter2/#@{server}"), format!("x{scheme}://test:hunter2@{server}")] {
            for line in ["migrate apply --url", "import db", "migrate status", "migrate", "import db x", "migrate status --uri"] {
                let run = app.run(&format!("{line} {url}"));
                assert!(run.code != Some(0) && !(run.out + &run.err).contains("hunter2"), "{line}: {}", run.err);
            }
        }
    }

    fn a_file_that_is_running_has_not_stopped(db) {
        let wait = db.pick([
            "WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT count(*) FROM n",
            "SELECT pg_sleep(1)",
            "SELECT SLEEP(1)",
        ]);
        let app = with_files(db, &[&format!("-- no-transaction\nCREATE TABLE log (a int);\n{}", format!("{wait};\n").repeat(60))]);
        let mut run = app.schemast("migrate apply").env("DATABASE_URL", &app.db.url).spawn().unwrap();
        wait_until(|| app.db.try_sql("SELECT * FROM log").is_ok());
        let meanwhile = app.on_db("migrate status");
        run.kill().unwrap();
        run.wait().unwrap();
        assert_eq!(meanwhile.exits(0).out, "running 1_own\n");
        wait_until(|| states(&app) == ["stopped"]);
    }

    fn a_baseline_of_a_written_file_warns_and_can_be_taken_back(db) {
        let app = with_files(db, &["CREATE TABLE log (a int);"]);
        app.on_db("migrate baseline").exits(0).says("1_own was written by hand").says("mark 1 --pending");
        app.on_db("migrate mark 1 --pending").exits(0);
        app.on_db("migrate apply").exits(0);
        assert!(app.sql("SELECT * FROM log").is_empty());
        app.on_db("migrate mark 1 --pending").exits(1).says("it ran on this database");
    }

    [sqlite] fn reverting_to_zero_says_that_a_version_zero_stays(db) {
        let app = App::new(db);
        app.write("migrations/0_own.up.sql", "CREATE TABLE log (a int);");
        app.write("migrations/0_own.down.sql", "DROP TABLE log;");
        app.on_db("migrate apply").exits(0);
        app.on_db("migrate revert --to 0").exits(0).says("version 0 stays applied");
        app.on_db("migrate revert --to=-1").exits(0);
        assert_eq!(states(&app), ["pending"]);
    }
}
