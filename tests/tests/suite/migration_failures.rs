//! After a failure the message and the history are true, and the advice can be followed.

use schemast_tests::{App, Db, on_databases};

use crate::migration_runs::{states, with_files};

const SECOND: &str = "migrations/2_own.up.sql";

/// With two wallets of 10 coins, and this file pending.
fn with_wallets(db: Db, up: &str) -> App {
    let first = "CREATE TABLE wallets (id int PRIMARY KEY, coins int); INSERT INTO wallets VALUES (1, 10), (2, 10);";
    with_files(db, &[first, up])
}

fn coins(app: &App) -> Vec<String> {
    app.sql("SELECT coins FROM wallets ORDER BY id")
}

fn mend(app: &App, from: &str, to: &str) {
    app.write(SECOND, app.read(SECOND).replace(from, to));
}

#[track_caller]
fn fails_in_part(app: &App) {
    let said = app.on_db("migrate apply").exits(1).says("cannot be undone").err;
    assert!(!said.contains("nothing was changed"), "{said}");
    assert_eq!(states(app), ["applied", "stopped"]);
}

#[track_caller]
fn finishes(app: &App) {
    app.on_db("migrate apply").exits(0);
    assert_eq!(states(app), ["applied", "applied"]);
    assert!(app.db.try_sql("SELECT * FROM _schemast_progress").is_err());
}

on_databases! {
    fn a_transaction_of_the_file_stays_one(db) {
        let app = with_wallets(db, "BEGIN;\nUPDATE wallets SET coins = coins - 5 WHERE id = 1;\nUPDATE wallets SET misspelt = coins + 5 WHERE id = 2;\nCOMMIT;");
        app.on_db("migrate apply").exits(1).says("2_own.up.sql:3:1").says("nothing was changed");
        assert_eq!((coins(&app), states(&app)), (vec!["10".to_owned(); 2], vec!["applied".to_owned(), "pending".to_owned()]));
        mend(&app, "misspelt", "coins");
        finishes(&app);
        assert_eq!(coins(&app), ["5", "15"]);
    }

    fn a_misspelt_keyword_changes_nothing(db) {
        let app = with_wallets(db, "UPDTAE wallets SET coins = 0;");
        app.on_db("migrate apply").exits(1).says("nothing was changed by this file; what ran before it, up to 1_own, stays done");
        mend(&app, "UPDTAE", "UPDATE");
        finishes(&app);
    }

    fn what_was_committed_does_not_run_again(db) {
        let app = with_wallets(db, "BEGIN; UPDATE wallets SET coins = coins * 2; COMMIT;
            BEGIN; UPDATE wallets SET coins = coins + 1; SELECT misspelt FROM wallets; COMMIT;");
        fails_in_part(&app);
        assert_eq!(coins(&app), ["20", "20"]);
        app.write("migrations/2_own.down.sql", "DELETE FROM wallets;");
        app.on_db("migrate revert").exits(1).says("is half done");
        mend(&app, "misspelt", "coins");
        finishes(&app);
        assert_eq!(coins(&app), ["21", "21"]);
    }

    fn a_revert_that_stops_goes_on_too(db) {
        let app = with_wallets(db, "SELECT 1;");
        let down = "-- no-transaction\nUPDATE wallets SET coins = coins + 1;\nSELECT misspelt FROM wallets;";
        app.write("migrations/2_own.down.sql", down);
        app.on_db("migrate apply").exits(0);
        app.on_db("migrate revert").exits(1).says("`migrate revert` goes on from migrations/2_own.down.sql:3:1");
        app.on_db("migrate apply").exits(1).says("is half done");
        app.write("migrations/2_own.down.sql", down.replace("misspelt", "id"));
        app.on_db("migrate revert").exits(0);
        assert_eq!(coins(&app), ["11", "11"]);
        assert_eq!(states(&app), ["applied", "pending"]);
    }

    fn a_person_can_say_where_a_stopped_file_stands(db) {
        let app = with_wallets(db, "-- no-transaction\nUPDATE wallets SET coins = coins + 1;\nUPDATE wallets SET misspelt = coins * 2;");
        fails_in_part(&app);
        app.sql("UPDATE wallets SET coins = 10");
        app.on_db("migrate mark 2 --pending").exits(0);
        fails_in_part(&app);

        mend(&app, "misspelt", "coins");
        mend(&app, "coins + 1", "1 + coins");
        app.on_db("migrate apply").exits(1).says("were edited since").says("mark 2 --next-line");
        app.on_db("migrate mark 2 --next-line 1").exits(1).says("no statement starts on line 1");
        app.on_db("migrate mark 2 --next-line 3").exits(0);
        finishes(&app);
        assert_eq!(coins(&app), ["22", "22"]);
    }

    fn going_on_needs_the_temporary_tables_again(db) {
        let make = "CREATE TEMPORARY TABLE bonus AS SELECT 5 AS amount;\n";
        let app = with_wallets(db, &format!("-- no-transaction\n{make}UPDATE wallets SET coins = coins + 1;\nUPDATE wallets SET misspelt = coins + (SELECT amount FROM bonus);"));
        fails_in_part(&app);
        mend(&app, "misspelt", "coins");
        app.on_db("migrate apply").exits(1).says("the temporary `bonus` from line 2").says("above line 4");
        mend(&app, "+ 1;\n", &format!("+ 1;\n{make}"));
        finishes(&app);
        assert_eq!(coins(&app), ["16", "16"]);
    }

    [sqlite] fn a_statement_added_to_a_planned_file_counts(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        app.sql("INSERT INTO users (name) VALUES ('Ann')");
        app.plan(&["upsert User --field name:string:optional --field slug:string:optional"], "").exits(0);
        let (path, planned) = (app.last_path(".up.sql"), app.last(".up.sql"));
        app.write(&path, format!("{planned}UPDATE users SET slug = misspelt(name);"));
        fails_in_part(&app);
        app.write(&path, format!("{planned}UPDATE users SET slug = lower(name);"));
        finishes(&app);
        assert_eq!(app.sql("SELECT name, slug FROM users"), ["Ann|ann"]);
    }

    [mysql] fn going_on_repeats_settings_and_needs_computed_variables(db) {
        let app = with_wallets(db, "SET @step = 1, sql_mode = 'ANSI_QUOTES';
SELECT max(coins) INTO @most FROM wallets;
UPDATE wallets SET coins = 0;
UPDATE \"wallets\" SET misspelt = @most + @step;");
        fails_in_part(&app);
        mend(&app, "misspelt", "coins");
        app.on_db("migrate apply").exits(1).says("the variable `@most` from line 2");
        assert_eq!(coins(&app), ["0", "0"]);
        mend(&app, "= 0;\n", "= 0;\nSET @most = 10;\n");
        finishes(&app);
        assert_eq!(coins(&app), ["11", "11"]);
    }

    [mysql] fn going_on_needs_the_last_inserted_id(db) {
        let app = with_wallets(db, "CREATE TABLE log (id int PRIMARY KEY AUTO_INCREMENT); INSERT INTO log VALUES (); UPDATE wallets SET misspelt = LAST_INSERT_ID();");
        fails_in_part(&app);
        mend(&app, "misspelt", "coins");
        app.on_db("migrate apply").exits(1).says("may need the id of the row");
        assert_eq!(coins(&app), ["10", "10"]);
    }

    [mysql] fn settings_and_reads_change_nothing(db) {
        let app = with_wallets(db, "SET @schemast_mode = @@SESSION.sql_mode; SET SESSION sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES');
            SELECT count(*) FROM wallets; ALTER TABLE wallets ADD UNIQUE (coins);");
        app.on_db("migrate apply").exits(1).says("nothing was changed");
        assert_eq!(states(&app), ["applied", "pending"]);
    }

    [mysql] fn locked_tables_and_autocommit_are_kept(db) {
        let app = with_wallets(db, "LOCK TABLES wallets WRITE; UPDATE wallets SET coins = coins + 1;
            SET autocommit = 0; UPDATE wallets SET coins = coins * 2; UPDATE wallets SET misspelt = coins + 3; COMMIT; UNLOCK TABLES;");
        fails_in_part(&app);
        assert_eq!(coins(&app), ["11", "11"]);
        mend(&app, "misspelt", "coins");
        finishes(&app);
        assert_eq!(coins(&app), ["25", "25"]);
    }

    [postgres, mysql] fn a_procedure_that_fails_halfway_is_not_called_again(db) {
        let procedure = db.pick([
            "",
            "CREATE PROCEDURE pay() LANGUAGE plpgsql AS $$ BEGIN UPDATE wallets SET coins = coins + 1; COMMIT; PERFORM 1 / 0; END $$",
            "CREATE PROCEDURE pay() BEGIN UPDATE wallets SET coins = coins + 1; SELECT * FROM nothing; END",
        ]);
        db.sql(procedure);
        let app = with_wallets(db, "-- no-transaction\nCALL pay();");
        fails_in_part(&app);
        app.on_db("migrate apply").exits(1).says("must not run twice");
        assert_eq!(coins(&app), ["11", "11"]);
        app.on_db("migrate mark 2 --applied").exits(0);
        finishes(&app);
    }

    [mysql] fn rows_that_cannot_be_rolled_back_are_owned_up_to(db) {
        db.sql("CREATE TABLE log (a int PRIMARY KEY) ENGINE = MyISAM");
        let app = with_wallets(db, "INSERT INTO log VALUES (1), (2), (2);");
        fails_in_part(&app);
        assert_eq!(app.sql("SELECT * FROM log"), ["1", "2"]);
        app.on_db("migrate apply").exits(1).says("must not run twice");
    }

    /// The record is what a kill leaves between the statement and its own record.
    [mysql] fn a_statement_in_doubt_is_repeated_only_if_that_is_harmless(db) {
        let app = with_wallets(db, "CREATE TABLE a (n int);\nCREATE TABLE misspelt.b (m int);\nRENAME TABLE misspelt.a TO c, b TO a, c TO b;");
        fails_in_part(&app);
        app.sql("CREATE TABLE b (m int); UPDATE _schemast_progress SET in_doubt = true");
        mend(&app, "misspelt.b", "b");
        app.on_db("migrate apply").exits(1).says("got through this statement").says("2_own.up.sql:3:1");

        app.sql("RENAME TABLE a TO c, b TO a, c TO b; UPDATE _schemast_progress SET in_doubt = true");
        mend(&app, "misspelt.a", "a");
        app.on_db("migrate apply").exits(1).says("must not run twice");
        assert!(app.db.try_sql("SELECT m FROM a").is_ok());
    }

    [postgres] fn an_invalid_index_is_not_taken_for_done(db) {
        let build = "CREATE UNIQUE INDEX CONCURRENTLY IF NOT EXISTS one_each ON wallets (coins);";
        let app = with_wallets(db, build);
        app.on_db("migrate apply").exits(1).says("make `-- no-transaction` the very first line");
        app.write(SECOND, format!("-- no-transaction\n{build}"));
        app.on_db("migrate apply").exits(1).says("DROP INDEX CONCURRENTLY one_each");
        app.sql("UPDATE wallets SET coins = id");
        app.on_db("migrate apply").exits(1).says("has left it invalid");
        assert_eq!(states(&app), ["applied", "pending"]);
        app.sql("DROP INDEX CONCURRENTLY one_each");
        finishes(&app);
    }

    [postgres] fn added_enum_values_are_named_and_the_file_starts_over(db) {
        db.sql("CREATE TYPE mood AS ENUM ('sad'); CREATE SEQUENCE numbers");
        let app = with_wallets(db, "-- no-transaction\nBEGIN; ALTER TYPE mood ADD VALUE IF NOT EXISTS 'glad'; COMMIT;
            BEGIN; SELECT setval('numbers', 9); SELECT 'glad'::mood, misspelt FROM wallets; COMMIT;");
        app.on_db("migrate apply").exits(1).says("values that it adds were committed").says("sequences keep");
        assert_eq!(states(&app), ["applied", "pending"]);
        mend(&app, "misspelt", "id");
        finishes(&app);
    }

    [sqlite, postgres] fn a_check_that_waits_for_the_commit_fails_the_file(db) {
        let app = with_wallets(db, "CREATE TABLE cards (wallet int REFERENCES wallets (id) DEFERRABLE INITIALLY DEFERRED); INSERT INTO cards VALUES (9);");
        app.on_db("migrate apply").exits(1).says("2_own failed").says("nothing was changed");
        assert_eq!(states(&app), ["applied", "pending"]);
    }

    [postgres, mysql] fn going_on_is_refused_where_the_session_may_have_held_more(db) {
        let counter = "CREATE TABLE ids (id int PRIMARY KEY AUTO_INCREMENT);";
        let inserted = format!("{counter} INSERT INTO ids VALUES ();");
        let used_up = format!("{counter} SET insert_id = 50; INSERT INTO ids VALUES ();");
        let cases = db.pick([
            vec![],
            vec![
                ("DO $$ BEGIN EXECUTE 'SET search_path = public'; END $$;", "1"),
                ("DO $$ BEGIN PERFORM set_config('my.x', '5', false); END $$;", "1"),
                ("CREATE FUNCTION f() RETURNS void LANGUAGE sql AS 'SET my.x = 5'; SELECT f(); DROP FUNCTION f;", "1"),
                ("CREATE SEQUENCE s; SELECT nextval('s');", "lastval()"),
            ],
            vec![
                (inserted.as_str(), "LAST_INSERT_ID()"),
                (inserted.as_str(), "@@last_insert_id"),
                (inserted.as_str(), "@@identity"),
                (used_up.as_str(), "1"),
                ("PREPARE s FROM 'SET foreign_key_checks = 0'; EXECUTE s;", "1"),
                ("CREATE TRIGGER g BEFORE INSERT ON log FOR EACH ROW SET @x = NEW.a; INSERT INTO log VALUES (5);", "@x"),
            ],
        ]);
        for (before, value) in cases {
            let file = format!("-- no-transaction\nCREATE TABLE log (a int); {before}\nINSERT INTO gate VALUES (1);\nINSERT INTO log VALUES ({value});");
            let app = with_files(Db::new(db.dialect), &[&file]);
            app.on_db("migrate apply").exits(1).says("will refuse to go on");
            app.sql("CREATE TABLE gate (a int)");
            assert!(app.on_db("migrate status").exits(1).out.contains("will refuse to go on"), "{before}");
            app.on_db("migrate apply").exits(1).says("ended with the session that stopped");
            assert!(app.sql("SELECT * FROM gate").is_empty(), "{before}");
        }
    }

    [postgres, mysql] fn a_person_can_say_that_a_new_session_will_do(db) {
        db.sql(db.pick(["", "CREATE PROCEDURE pay() LANGUAGE sql AS 'SELECT 1'", "CREATE PROCEDURE pay() DO 1"]));
        let app = with_wallets(db, "-- no-transaction\nCALL pay();\nUPDATE wallets SET misspelt = coins + 1;");
        fails_in_part(&app);
        mend(&app, "misspelt", "coins");
        app.on_db("migrate apply").exits(1).says("`-- new-session`").says("on line 3");
        mend(&app, "UPDATE", "-- new-session\nUPDATE");
        finishes(&app);
        assert_eq!(coins(&app), ["11", "11"]);
    }

    [mysql] fn a_planned_file_goes_on_beside_triggers(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        app.sql("CREATE TABLE log (a int); CREATE TRIGGER g BEFORE INSERT ON log FOR EACH ROW SET @x = 1");
        app.plan(&["upsert User --field age:int:optional"], "").exits(0);
        let (path, planned) = (app.last_path(".up.sql"), app.last(".up.sql"));
        app.write(&path, format!("INSERT INTO log VALUES (1);\nDELETE FROM gate;\n{planned}"));
        fails_in_part(&app);
        app.sql("CREATE TABLE gate (a int)");
        finishes(&app);
        assert_eq!(app.sql("SELECT * FROM log"), ["1"]);
    }

    [postgres] fn schemas_that_were_created_are_owned_up_to(db) {
        let app = with_files(db, &["SELECT 1 / 0;"]);
        app.write("sqlx.toml", "[migrate]\ncreate-schemas = [\"app\"]");
        app.on_db("migrate apply").exits(1).says("sqlx.toml asks for were created");
        assert!(app.on_db("migrate apply").exits(1).err.trim_end().ends_with("nothing was changed"));
    }

    [postgres] fn the_schema_of_the_history_cannot_be_dropped(db) {
        let app = with_files(db, &["SELECT 1;\nDROP SCHEMA public CASCADE; CREATE SCHEMA public;"]);
        app.on_db("migrate apply").exits(1).says("take away the history").says("1_own.up.sql:2:1");
    }
}
