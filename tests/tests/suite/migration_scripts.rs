//! Files that were written by hand or dumped run as they do in the database's own client.

use schemast::Dialect;
use schemast_tests::{App, Db, Run, on_databases};

use crate::migration_runs::{states, with_files};

/// Runs a program of the server's on the database, with `input`, and returns what it prints.
fn with_tool(app: &App, db: &Db, tool: &str, flags: &[&str], input: &str) -> String {
    let mut command = app.command(tool);
    if db.dialect == Dialect::Postgres {
        command.args(flags).arg(&db.url);
    } else {
        let parts: Vec<&str> = db.url.split([':', '/', '@']).collect();
        let ["mysql", "", "", user, password, host, port, name] = parts[..] else {
            panic!("another URL")
        };
        command
            .env("MYSQL_PWD", password)
            .args(["--no-defaults", "--default-character-set=utf8mb4"]);
        command.args(["-u", user, "-h", host, "-P", port]).args(flags).arg(name);
    }
    Run::of(&mut command, input.as_bytes()).exits(0).out
}

fn with_client(app: &App, db: &Db, input: &str) {
    match db.dialect {
        Dialect::Postgres => with_tool(app, db, "psql", &["-Xq", "-vON_ERROR_STOP=1"], input),
        _ => with_tool(app, db, "mysql", &[], input),
    };
}

const POSTGRES_SCRIPT: &str = r#"
CREATE TABLE log (id serial PRIMARY KEY, note text);
CREATE TABLE spans (begin int, "end" int);
/* off: /* why */ DROP TABLE log; */
CREATE RULE twice AS ON INSERT TO spans DO ALSO (
  INSERT INTO log (note) VALUES ('one;'); INSERT INTO log (note) VALUES (E'two\';'));
CREATE FUNCTION tag(a$b$ int) RETURNS text LANGUAGE plpgsql AS $body$ BEGIN RETURN $$;$$ || a$b$; END $body$;
INSERT INTO spans VALUES (1, 2);
INSERT INTO log (note) VALUES (tag(5 # 1)), ('back\'), ((ARRAY[']', ';'])[2]), ('line
end'), (U&'\00e9'), (timestamptz '2020-01-01 00:00' AT TIME ZONE 'UTC');
COPY log (note) FROM stdin;
it's; -- data
\N
tab\there
\.
SET standard_conforming_strings = off;
INSERT INTO log (note) VALUES ('old\';')"#;

const MYSQL_SCRIPT: &str = r#"
CREATE TABLE log (id int PRIMARY KEY AUTO_INCREMENT, note text) CHARSET utf8mb4; # it's a comment;
CREATE TABLE count (begin int, end int);
DELIMITER $$
CREATE TRIGGER noted AFTER INSERT ON count FOR EACH ROW BEGIN
  IF NEW.end > NEW.begin THEN INSERT INTO log (note) VALUES ('$$;'); END IF;
END$$
CREATE PROCEDURE note(words text) BEGIN INSERT INTO log (note) VALUES (words); SELECT 1; END $$
DELIMITER ;
INSERT INTO count VALUES (1, 2), (3, 2);
UPDATE count SET end = 2 WHERE begin = 1 || begin = 3;
SET @changed = ROW_COUNT();
CALL note(@changed);
INSERT INTO log (note) VALUES (0--6), (1 || 0), ('a\';'), ("b\";"), (/*!40101 'new' */), ('line
end'), ('é😀'), (@@time_zone), (@@sql_mode);
INSERT INTO log (note) VALUES (LAST_INSERT_ID());
START TRANSACTION;
INSERT INTO count VALUES (9, 0);
ROLLBACK;
INSERT INTO log (note) SELECT count(*) FROM count;
SET sql_mode = 'NO_BACKSLASH_ESCAPES';
INSERT INTO log (note) VALUES ('back\');
INSERT INTO log (note) VALUES (';')"#;

/// What sqlite3's `.dump` prints for a child that was created before its parent.
const SQLITE_DUMP: &str = "PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE pets (id integer PRIMARY KEY AUTOINCREMENT, owner REFERENCES owners (id), end text);
INSERT INTO pets VALUES(7,1,replace('a\\nb','\\n',char(10)));
CREATE TABLE owners (id integer PRIMARY KEY);
INSERT INTO owners VALUES(1);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('pets',9);
CREATE TRIGGER named BEFORE INSERT ON pets BEGIN SELECT RAISE(ABORT, 'no;') WHERE NEW.end IS NULL; END;
COMMIT;
";

const SQLITE_FAMILY: &str = "CREATE TABLE owners (id integer PRIMARY KEY);
    CREATE TABLE pets (owner REFERENCES owners (id) ON DELETE CASCADE);
    INSERT INTO owners VALUES (1); INSERT INTO pets VALUES (1);";

const SQLITE_REBUILD: &str = "CREATE TABLE new (id integer PRIMARY KEY, name text);
    INSERT INTO new (id) SELECT id FROM owners; DROP TABLE owners; ALTER TABLE new RENAME TO owners;";

on_databases! {
    [postgres, mysql] fn a_script_leaves_what_it_leaves_in_the_client(db) {
        let script = db.pick(["", POSTGRES_SCRIPT, MYSQL_SCRIPT]);
        let dialect = db.dialect;
        for (db, script) in [(db, script.to_owned()), (Db::new(dialect), script.replace('\n', "\r\n"))] {
            let judge = Db::new(dialect);
            if dialect == Dialect::Postgres {
                for own in [&db, &judge] {
                    own.sql(&format!("ALTER DATABASE {} SET timezone = 'Asia/Tokyo'", own.url.rsplit('/').next().unwrap()));
                }
            }
            let app = with_files(db, &[&script]);
            with_client(&app, &judge, &script);
            app.on_db("migrate apply").exits(0);

            let expected = judge.sql("SELECT * FROM log ORDER BY id");
            assert!(expected.len() > 10);
            assert_eq!(app.sql("SELECT * FROM log ORDER BY id"), expected);
        }
    }

    [postgres, mysql] fn a_dump_is_a_migration(db) {
        let source = Db::new(db.dialect);
        let app = App::new(db);
        with_client(&app, &source, source.pick(["", POSTGRES_SCRIPT, MYSQL_SCRIPT]));
        source.sql("CREATE VIEW notes AS SELECT id, note FROM log");
        let dump = match source.dialect {
            Dialect::Postgres => with_tool(&app, &source, "pg_dump", &[], ""),
            _ => with_tool(&app, &source, "mysqldump", &["--routines", "--no-autocommit", "--loose-set-gtid-purged=OFF"], ""),
        };
        app.write("migrations/1_dump.sql", dump);
        app.write("migrations/2_more.sql", "CREATE TABLE more (a int);");

        app.on_db("migrate apply").exits(0);
        source.sql("CREATE TABLE more (a int)");
        assert_eq!(states(&app), ["applied", "applied"]);
        assert_eq!(app.sql("SELECT * FROM notes ORDER BY id"), source.sql("SELECT * FROM notes ORDER BY id"));
        assert_eq!(app.db.structure(), source.structure());
    }

    [sqlite] fn a_dump_of_sqlite_is_a_migration(db) {
        let app = with_files(db, &[SQLITE_DUMP]);
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM pets, sqlite_sequence"), ["7|1|a\nb|pets|9"]);
        assert!(app.db.try_sql("INSERT INTO pets DEFAULT VALUES").unwrap_err().contains("no;"));
    }

    [mysql] fn a_dump_with_the_state_of_replication_is_refused(db) {
        let app = with_files(db, &["SET @@SESSION.SQL_LOG_BIN= 0;\nSET @@GLOBAL.GTID_PURGED=/*!80000 '+'*/ '';"]);
        app.on_db("migrate apply").exits(1).says("1_own.up.sql:2:1").says("--set-gtid-purged=OFF");
    }

    [mysql] fn a_routine_needs_no_delimiter(db) {
        let app = with_files(db, &["CREATE TABLE spans (begin int, end int);
            CREATE TRIGGER ordered BEFORE INSERT ON spans FOR EACH ROW
              IF NEW.end < NEW.begin THEN SET NEW.end = CASE WHEN 1 THEN NEW.begin END; END IF;
            CREATE PROCEDURE fill() BEGIN
              DECLARE n int DEFAULT 0;
              again: REPEAT SET n = n + 1; INSERT INTO spans VALUES (n, 0); UNTIL n = 2 END REPEAT again;
            END;
            CALL fill();"]);
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM spans"), ["1|1", "2|2"]);
    }

    fn a_fault_in_any_file_is_refused_before_the_first_runs(db) {
        let own = db.pick([(".read other.sql", "sqlite3 client"), ("\\connect other", "psql client"), ("USE other;", "another database")]);
        let app = with_files(db, &["CREATE TABLE log (a int);"]);
        let cases = [
            own,
            ("/* off\nDELETE FROM log;", "never closed"),
            ("BEGIN; DELETE FROM log;", "never committed"),
            ("BEGIN; DELETE FROM log; ROLLBACK;", "undoes all that the file does"),
            ("DROP TABLE IF EXISTS _sqlx_migrations;", "replace the history"),
        ];
        for (text, words) in cases {
            app.write("migrations/2_bad.sql", format!("SELECT 1;\n{text}"));
            app.on_db("migrate apply").exits(1).says(words).says("2_bad.sql:2:");
        }
        app.write("migrations/2_bad.sql", b"SELECT 1;\nSELECT '\xe9';");
        app.on_db("migrate apply").exits(1).says("must be UTF-8").says("2_bad.sql:2:9");
        assert!(app.db.try_sql("SELECT * FROM log").is_err());
    }

    fn bare_carriage_returns_hide_no_statement(db) {
        let app = with_files(db, &["-- A table.\rCREATE TABLE log (a int);\r"]);
        if app.db.dialect == Dialect::Postgres {
            app.on_db("migrate apply").exits(0);
            assert!(app.db.try_sql("SELECT * FROM log").is_ok());
        } else {
            app.on_db("migrate apply").exits(1).says("bare carriage return");
            assert_eq!(states(&app), ["pending"]);
        }
    }

    fn no_file_inherits_the_session_of_another(db) {
        let setting = db.pick([
            "PRAGMA ignore_check_constraints = ON",
            "CREATE SCHEMA audit; SET search_path TO audit",
            "SET sql_mode = '', autocommit = 0",
        ]);
        let first = format!("CREATE TEMPORARY TABLE log (a int); {setting};");
        let second = "CREATE TABLE log (a int NOT NULL CHECK (a > 0)); INSERT INTO log VALUES (1);";
        let app = with_files(db, &[&first, second, "INSERT INTO log VALUES (2), (0);"]);
        app.on_db("migrate apply").exits(1).says("3_own failed");
        assert_eq!(app.sql("SELECT * FROM log"), ["1"]);
        assert_eq!(states(&app), ["applied", "applied", "pending"]);
    }

    [postgres] fn a_file_may_take_another_role(db) {
        let app = with_files(db, &["SET ROLE pg_monitor; CREATE TEMP TABLE t (a int); INSERT INTO t VALUES (1); COMMIT; SELECT 1 / (current_user = 'pg_monitor')::int;"]);
        app.on_db("migrate apply").exits(0);
        assert_eq!(states(&app), ["applied"]);
    }

    [sqlite] fn a_rebuild_by_hand_keeps_the_rows_that_refer_to_the_table(db) {
        let app = with_files(db, &[SQLITE_FAMILY, SQLITE_REBUILD]);
        app.on_db("migrate apply").exits(1).says("would delete or unlink the rows of `pets`");
        app.write("migrations/2_own.up.sql", format!("SELECT 1; PRAGMA foreign_keys = OFF; {SQLITE_REBUILD}"));
        app.on_db("migrate apply").exits(1).says("would pass over this pragma");
        app.write("migrations/2_own.up.sql", format!("PRAGMA foreign_keys = OFF; {SQLITE_REBUILD} PRAGMA foreign_keys = ON;"));
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM pets, owners"), ["1|1|NULL"]);
    }

    [sqlite] fn no_file_is_passed_over_in_silence(db) {
        let app = with_files(db, &["SELECT 1;"]);
        for (name, code) in [("2-extras.sql", 1), ("2_extras.SQL", 1), ("1_own.sql", 1), ("schema.sql", 0), ("2_extras.sql.txt", 0), ("2_folder/up.sql", 0)] {
            app.write(&format!("migrations/{name}"), "SELECT 2;");
            app.on_db("migrate apply").exits(code).says(name.split('/').next().unwrap());
            std::fs::remove_file(app.path(&format!("migrations/{name}"))).unwrap();
        }
        app.write("migrations/1_own.down.sql", "-- Nothing yet.");
        app.on_db("migrate revert").exits(0).says("has no statements, so only the history changed");
    }

    [sqlite] fn a_down_file_by_another_name_does_not_run_forward(db) {
        let app = with_files(db, &["CREATE TABLE log (a int); INSERT INTO log VALUES (1);"]);
        app.on_db("migrate apply").exits(0);
        for name in ["2_b.Down.sql", "2_b_down.sql", "2_b.undo.sql", "2_b.rollback.sql"] {
            let path = format!("migrations/{name}");
            app.write(&path, "DROP TABLE log;");
            app.on_db("migrate apply --dry-run").exits(1).says("named like a down file");
            app.on_db("migrate apply").exits(1).says("named like a down file");
            std::fs::remove_file(app.path(&path)).unwrap();
        }

        app.write("migrations/2_scale_down.sql", "UPDATE log SET a = 0;");
        app.write("migrations/3_slim_down.up.sql", "DELETE FROM log WHERE a = 1;");
        app.on_db("migrate apply").exits(0).says("2_scale_down.sql is named like a down file, but runs forward");
        std::fs::rename(app.path("migrations/3_slim_down.up.sql"), app.path("migrations/3_slim_down.sql")).unwrap();
        app.on_db("migrate apply").exits(0).says("nothing to apply");
        assert_eq!(app.sql("SELECT * FROM log"), ["0"]);
    }

    [sqlite] fn a_down_section_does_not_run_forward(db) {
        let app = App::new(db);
        for mark in ["-- migrate:down", "-- +goose Down", "# --- !Downs", "-- //@UNDO", "-- Down Migration", "---- create above / drop below ----"] {
            app.write("migrations/1_own.up.sql", format!("CREATE TABLE log (a int);\n{mark}\nDROP TABLE log;"));
            app.on_db("migrate apply").exits(1).says("would run too").says("1_own.up.sql:2:1");
        }
        app.write("migrations/1_own.up.sql", "-- Down migration is in the other file.\nCREATE TABLE log (a int);");
        app.write("migrations/1_own.down.sql", "-- Down Migration\nDROP TABLE log;");
        app.on_db("migrate apply").exits(0);
        app.on_db("migrate revert").exits(0);
    }

    [sqlite] fn a_folder_of_sql_files_gets_a_warning(db) {
        let app = with_files(db, &["SELECT 1;"]);
        app.write("migrations/v2/more/2_b.sql", "SELECT 2;");
        app.on_db("migrate apply").exits(0).says("v2 is a folder");
    }

    [sqlite] fn pragmas_about_storage_take_effect_or_are_refused(db) {
        let app = App::new(db);
        for pragma in ["page_size = 8192", "auto_vacuum = FULL", "encoding = 'UTF-16le'"] {
            app.write("migrations/1_own.sql", format!("PRAGMA {pragma}; CREATE TABLE log (a int);"));
            app.on_db("migrate apply").exits(1).says("would pass over this pragma").says("nothing was changed");
        }
        app.write("migrations/1_own.sql", "-- no-transaction\nPRAGMA encoding = 'UTF-8'; PRAGMA page_size = 8192; PRAGMA auto_vacuum = FULL; VACUUM;");
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM pragma_page_size, pragma_auto_vacuum"), ["8192|1"]);
    }

    [mysql] fn rows_changed_without_autocommit_need_a_commit(db) {
        db.sql("CREATE TABLE log (a int); INSERT INTO log VALUES (1)");
        let app = App::new(db);
        for start in ["SET autocommit = 0;", "SET @@session.autocommit := OFF; DELETE FROM log; COMMIT;"] {
            app.write("migrations/1_own.sql", format!("{start} DELETE FROM log;"));
            app.on_db("migrate apply").exits(1).says("never committed");
        }
        assert_eq!(app.sql("SELECT * FROM log"), ["1"]);

        app.write("migrations/1_own.sql", "SET @old = @@autocommit, autocommit = 0; UPDATE log SET a = a + 1; SET autocommit = @old; UPDATE log SET a = a * 2;");
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM log"), ["4"]);
    }
}
