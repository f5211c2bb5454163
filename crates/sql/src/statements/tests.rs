use schemast::SourceFile;

use super::{Effect, Statement};
use crate::Flavour::{self, Mysql, Postgres, Sqlite};
use crate::tokens::Syntax;

fn read(flavour: Flavour, text: &str) -> schemast::Result<Vec<Statement>> {
    super::read(&SourceFile::new("up.sql", text), Syntax::usual(flavour))
}

#[track_caller]
fn assert_split(flavour: Flavour, text: &str, expected: &[&str]) {
    let statements = read(flavour, text).unwrap();
    let found: Vec<&str> = statements.iter().map(|statement| statement.sql.as_str()).collect();
    assert_eq!(found, expected);
}

const WHOLE_STATEMENTS: &[(Flavour, &str)] = &[
    (Sqlite, "CREATE TRIGGER t AFTER INSERT ON[a;b] BEGIN SELECT CASE 1 WHEN 1 THEN ';' END; END"),
    (Sqlite, "CREATE TEMP TRIGGER t AFTER UPDATE OF begin ON a BEGIN SELECT NEW.end, end; END"),
    (Sqlite, r"SELECT '\' /* /* ; */, e'\', $a$"),
    (Sqlite, "CREATE TABLE event (trigger int, begin int)"),
    (Postgres, r"DO $x$ BEGIN PERFORM $$;$$; END $x$"),
    (Postgres, "SELECT E'\\';'\n'\\';', date'\\', a$b$, ARRAY[']', ';'], 1 /* /* ; */ ; */ # 2"),
    (Postgres, "CREATE RULE r AS ON INSERT TO a DO (DELETE FROM b; DELETE FROM c)"),
    (
        Postgres,
        "CREATE FUNCTION f(begin int) RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 1 AS end; END",
    ),
    (Postgres, "CREATE FUNCTION begin() RETURNS int RETURN 1"),
    (Postgres, "CREATE PROCEDURE p() BEGIN ATOMIC END"),
    (Mysql, "SELECT 0--6, \"\\\";\", `a\\` # ;\n, 1"),
    (Mysql, "/*!40101 SET a = '*/;' */"),
    (Mysql, r"CREATE PROCEDURE p() BEGIN IF 1 THEN SELECT '\';'; END IF; END"),
    (
        Mysql,
        "CREATE DEFINER=event@localhost TRIGGER t BEFORE INSERT ON a FOR EACH ROW IF NEW.end THEN SET NEW.begin = IF(1, 2, 3); ELSE IF 1 THEN DO 1; END IF; END IF",
    ),
    (
        Mysql,
        "CREATE FUNCTION IF NOT EXISTS f() RETURNS char(1) CHARACTER SET ascii RETURN CASE WHEN 1 THEN IF(1, 2, 3) END",
    ),
    (
        Mysql,
        "CREATE PROCEDURE p() a: BEGIN DECLARE EXIT HANDLER FOR NOT FOUND BEGIN END; b: REPEAT SELECT begin, end FROM t; UNTIL 1 END REPEAT b; WHILE 0 DO CASE 1 WHEN 1 THEN DROP TABLE IF EXISTS t; END CASE; END WHILE; END a",
    ),
    (Mysql, "CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO BEGIN SET @a := 1; END"),
    (Mysql, "BEGIN NOT ATOMIC FOR i IN 1..3 DO SELECT i; END FOR; END"),
    (Mysql, "CREATE TABLE event (begin int)"),
    (Mysql, "BEGIN"),
];

#[test]
fn only_a_semicolon_between_statements_ends_one() {
    for (flavour, sql) in WHOLE_STATEMENTS {
        let text = format!("\u{feff}-- Apart.\n\n-- Own;\r\n{sql};;\nCOMMIT -- last");
        assert_split(*flavour, &text, &[sql, "COMMIT"]);
        assert_eq!(read(*flavour, &text).unwrap()[0].comments, ["Own;"]);
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_read_or_refused() {
    for (_, sql) in WHOLE_STATEMENTS {
        for flavour in [Sqlite, Postgres, Mysql] {
            for cut in 0..sql.len() {
                for text in [format!("{}é", &sql[..cut]), format!("DELIMITER é\n{}", &sql[cut..])]
                {
                    match read(flavour, &text) {
                        Ok(statements) => {
                            assert!(
                                statements.iter().all(|statement| text.contains(&statement.sql))
                            )
                        }
                        Err(error) => assert_eq!(error.code(), "bad-sql"),
                    }
                }
            }
        }
    }
}

#[test]
fn lines_for_the_client_are_followed() {
    assert_split(
        Mysql,
        "/*M!999999\\- enable the sandbox mode */\n--note\ndelimiter $$\nCREATE PROCEDURE p() BEGIN SELECT '$$'; END$$ DO 1; DO 2$$\nDELIMITER ;\nDO 3",
        &["CREATE PROCEDURE p() BEGIN SELECT '$$'; END", "DO 1", "DO 2", "DO 3"],
    );
    assert_split(Postgres, "\\restrict key\n-- a\rSELECT 1;\n\\unrestrict key\n", &["SELECT 1"]);

    let copied = read(Postgres, "COPY a FROM stdin;\n';\t\\N\n\\.\nSELECT 1").unwrap();
    assert_eq!(copied[0].copy_data.as_deref(), Some("';\t\\N\n"));
    assert_eq!(copied[1].sql, "SELECT 1");
}

#[test]
fn a_file_can_change_what_a_backslash_means() {
    let off = "SET sql_mode = 'NO_BACKSLASH_ESCAPES'";
    assert_split(Mysql, &format!(r"{off}; DO '\'; DO '\'"), &[off, r"DO '\'", r"DO '\'"]);
    let on = "SET standard_conforming_strings = off";
    assert_split(Postgres, &format!(r"{on}; SELECT '\';'"), &[on, r"SELECT '\';'"]);
}

#[test]
fn what_would_be_passed_over_is_refused_by_line() {
    let cases = [
        (Sqlite, "/* open\nDROP TABLE a;", "never closed"),
        (Postgres, "SELECT $a$ open;", "never closed"),
        (Sqlite, "-- note\rDROP TABLE a;\r", "carriage return"),
        (Mysql, "# note\rDROP TABLE a;\r", "carriage return"),
        (Sqlite, ".read other.sql", "sqlite3 client"),
        (Postgres, "\\connect other", "psql client"),
        (Postgres, "SELECT 1 \\gexec", "psql client"),
        (Mysql, "source other.sql", "mysql client"),
        (Mysql, "DELIMITER", "needs one delimiter"),
        (Postgres, "COPY a FROM stdin;\n1\n", "have no end"),
        (Mysql, "CREATE PROCEDURE p() BEGIN DO 1;", "has no end"),
        (Sqlite, "SELECT '\0'", "NUL"),
    ];
    for (flavour, text, words) in cases {
        let error = read(flavour, &format!("SELECT 1;\n{text}")).unwrap_err();
        let fault = &error.diagnostics()[0];
        assert!(fault.message().contains(words), "{text}: {}", fault.message());
        assert_eq!(fault.location().unwrap().line(), 2, "{text}");
    }
}

#[test]
fn only_what_is_known_to_change_nothing_counts_as_that() {
    let cases = [
        (
            Mysql,
            "SET @old = @@SESSION.sql_mode, sql_mode = CONCAT(@@global.sql_mode, ',A')",
            Effect::Setting,
        ),
        (Mysql, "/*!40101 SET NAMES utf8mb4 */", Effect::Setting),
        (Mysql, "SET @a = (SELECT max(id) FROM t)", Effect::Session),
        (Mysql, "SET @a = NOW()", Effect::Session),
        (Mysql, "SET @a = next_number()", Effect::Rows),
        (Mysql, "SET @a = 1, @@global.max_connections = 9", Effect::Unknown),
        (Mysql, "SET STATEMENT a = 1 FOR DELETE FROM t", Effect::Unknown),
        (Postgres, "SELECT pg_catalog.set_config('search_path', '', false)", Effect::Setting),
        (Postgres, "SELECT setval('s', 1)", Effect::Rows),
        (Postgres, "WITH gone AS (DELETE FROM t) SELECT 1", Effect::Rows),
        (
            Postgres,
            "DO $$ BEGIN CREATE TYPE a.b AS ENUM ('x'); EXCEPTION WHEN duplicate_object THEN ALTER TYPE a.b ADD VALUE IF NOT EXISTS 'x'; END $$",
            Effect::AddValue,
        ),
        (
            Postgres,
            "DO $$ BEGIN CREATE TYPE b AS ENUM ('x'); EXCEPTION WHEN duplicate_object THEN DELETE FROM t; END $$",
            Effect::Unknown,
        ),
        (Postgres, "ROLLBACK TO SAVEPOINT s", Effect::Session),
        (Sqlite, "PRAGMA main.foreign_keys = OFF", Effect::Setting),
        (Sqlite, "PRAGMA user_version = 2", Effect::Unknown),
    ];
    for (flavour, sql, effect) in cases {
        assert_eq!(read(flavour, sql).unwrap()[0].effect, effect, "{sql}");
    }
}
