//! `sqlx.toml`, the options of a URL and the search path are followed or refused.

use schemast_sql::{Database, Migrations};
use schemast_tests::{Project, Run, on_databases};

use crate::migration_runs::{states, with_files};

const CREATE: &str = "CREATE TABLE log (a int);";
const INSERT: &str = "INSERT INTO log VALUES (1);";

#[test]
fn sqlx_toml_names_the_directory_and_the_variable() {
    let project = Project::empty();
    project.write("sqlx.toml", "[common]\ndatabase-url-var = 'APP_URL'\n[migrate]\nmigrations-dir = 'db/steps'\n[macros.type-overrides]\na = 'b'\n");
    project.write("db/steps/1_log.sql", CREATE);
    let apply = |variable: &str| {
        Run::of(project.schemast("migrate apply").env(variable, "sqlite://app.db"), b"")
    };

    apply("DATABASE_URL").exits(2).says("APP_URL");
    apply("APP_URL").exits(0).says("applied 1_log");
    project.write("migrations/1_other.sql", CREATE);
    apply("APP_URL").exits(1).says("sqlx.toml has the migrations in db/steps");
}

#[test]
fn what_sqlx_toml_cannot_have_is_refused() {
    let project = Project::empty();
    project.write("migrations/1_log.sql", CREATE);
    project.write("migrations/schema.sql", CREATE);
    let cases = [
        ("[migrate]\ntable_name = 'a'", "sqlx.toml:2:1"),
        ("[migrate]\ntable-name = 'a b'", "names no table"),
        ("[migrate]\ncreate-schemas = ['a']", "SQLite has no schemas"),
        ("[migrate]\nunrecognized-sql-files = 'error'", "schema.sql is not named as a migration"),
        ("[drivers.sqlite]\nunsafe-load-extensions = ['a']", "loads no SQLite extensions"),
    ];
    for (text, words) in cases {
        project.write("sqlx.toml", text);
        project.run("migrate apply --url sqlite://app.db").exits(1).says(words);
    }
}

#[test]
fn a_sqlite_mode_is_followed() {
    let project = Project::empty();
    project.write("migrations/1_log.sql", CREATE);
    project.run("migrate apply --url sqlite://app.db?mode=rw").exits(1).says("creates none");
    project.run("migrate status --url sqlite://memory.db").exits(0);
    project.run("migrate apply --url sqlite://").exits(1).says("names no file");
    assert!(!project.path("app.db").exists() && !project.path("memory.db").exists());
}

#[test]
fn a_database_in_memory_lasts_through_all_files() {
    let project = Project::empty();
    project
        .write("migrations/1_log.sql", format!("{CREATE} CREATE TEMP TABLE log (b int, c int);"));
    project.write("migrations/2_rows.sql", INSERT);
    let mut database = Database::create("sqlite::memory:").unwrap();
    let load = || Migrations::load(project.path("migrations")).unwrap();
    assert_eq!(database.apply(&load(), |_| ()).unwrap(), ["1_log", "2_rows"]);

    project.write("migrations/3_again.sql", CREATE);
    let tried = database.dry_run(&load()).unwrap();
    assert!(tried.findings[0].message().starts_with("3_again would fail"), "{tried:?}");
}

on_databases! {
    fn the_history_has_the_name_that_sqlx_toml_gives(db) {
        let app = with_files(db, &[CREATE, INSERT]);
        app.on_db("migrate apply").exits(0);
        app.write("sqlx.toml", "[migrate]\ntable-name = 'app_history'");
        app.on_db("migrate apply").exits(1).says("is recorded in _sqlx_migrations");

        app.sql("ALTER TABLE _sqlx_migrations RENAME TO app_history");
        app.write("migrations/3_own.sql", INSERT);
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT count(*) FROM log"), ["2"]);
        assert_eq!(app.sql("SELECT count(*) FROM app_history"), ["3"]);
        assert!(app.db.try_sql("SELECT * FROM _sqlx_migrations").is_err());

        app.sql("CREATE TABLE users (id bigint PRIMARY KEY)");
        app.ok(&format!("import db {}", app.db.url));
        assert_eq!(app.files().into_keys().collect::<Vec<_>>(), ["mod.rs", "user.rs"]);
    }

    [postgres] fn the_history_can_be_in_a_schema_that_sqlx_toml_creates(db) {
        let app = with_files(db, &[CREATE]);
        app.write("sqlx.toml", "[migrate]\ncreate-schemas = ['Books']\ntable-name = 'Books.\"History\"'");
        app.on_db("migrate apply --dry-run").exits(0);
        assert_eq!(app.sql("SELECT to_regnamespace('books')"), ["NULL"]);
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT version FROM books.\"History\""), ["1"]);
        assert_eq!(states(&app), ["applied"]);
    }

    /// The checksum is that of `printf 'SELECT1;' | sha384sum`.
    [sqlite] fn ignored_characters_are_left_out_of_the_checksum(db) {
        let app = with_files(db, &["SELECT 1;\n"]);
        app.write("sqlx.toml", "[migrate]\nignored-chars = [' ', \"\\n\"]");
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT lower(hex(substr(checksum, 1, 8))) FROM _sqlx_migrations"), ["4ce138a874d3315d"]);
        app.write("migrations/1_own.up.sql", "\n  SELECT   1;");
        assert_eq!(states(&app), ["applied"]);
    }

    fn an_unknown_option_of_a_url_is_refused(db) {
        let cases = db.pick([
            [("mod=ro", "did you mean `mode`"), ("foreign_keys=off", "`foreign_keys`")],
            [("schema=shop", "search_path"), ("sslmode=disable&sslrootcert=a.pem", "would not use it")],
            [("ssl_mode=verify_identity", "did you mean `ssl-mode`"), ("charset=latin1", "garble")],
        ]);
        let app = with_files(db, &[CREATE]);
        for (option, words) in cases {
            app.run(&format!("migrate apply --url {}?{option}", app.db.url)).exits(1).says(words);
        }
        assert_eq!(states(&app), ["pending"]);
    }

    [postgres, mysql] fn an_authority_in_a_url_is_checked_against(db) {
        let app = with_files(db, &[CREATE]);
        let make = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=other -keyout key.pem -out other.pem";
        Run::of(&mut app.shell(make), b"").exits(0);
        let option = app.db.pick(["", "sslmode=require&sslrootcert=other.pem", "ssl-ca=other.pem"]);
        app.run(&format!("migrate status --url {}?{option}", app.db.url)).exits(1).says("certificate");
    }

    [postgres, mysql] fn the_time_zone_of_a_url_is_followed(db) {
        let (option, zone, expected) = db.pick([
            ("", "", ""),
            ("options=-c%20TimeZone%3DAsia/Tokyo", "current_setting('TimeZone')", "Asia/Tokyo"),
            ("timezone=%2B09:00", "@@time_zone", "+09:00"),
        ]);
        let app = with_files(db, &[&format!("CREATE TABLE log AS SELECT {zone} AS zone;")]);
        app.ok(&format!("migrate apply --url {}?{option}&connect_timeout=20", app.db.url));
        assert_eq!(app.sql("SELECT * FROM log"), [expected]);
    }

    [postgres] fn no_migration_hides_the_history(db) {
        let name = db.url.rsplit('/').next().unwrap().to_owned();
        let moved = format!("CREATE SCHEMA app; ALTER DATABASE {name} SET search_path = app;");
        let other = schemast_tests::Db::new(db.dialect);
        for (db, hiding) in [(db, moved.as_str()), (other, "CREATE SCHEMA AUTHORIZATION CURRENT_USER;")] {
            let app = with_files(db, &[CREATE, hiding, "INSERT INTO public.log VALUES (1);"]);
            app.on_db("migrate apply").exits(0);
            app.on_db("migrate apply").exits(0).says("nothing to apply");
            assert_eq!(app.sql("SELECT count(*) FROM public._sqlx_migrations"), ["3"]);
        }
    }

    [postgres] fn each_schema_can_have_a_history_of_its_own(db) {
        db.sql("CREATE SCHEMA one; CREATE SCHEMA two");
        let app = with_files(db, &[CREATE, INSERT]);
        let apply = |path: &str| app.run(&format!("migrate apply --url {}?options=-csearch_path%3D{path}", app.db.url));
        apply("public").exits(0);
        apply("one").exits(0);

        let said = apply("two,public").exits(1).says("further along the search path").err;
        app.sql(said.split('`').nth(1).unwrap());
        apply("two,public").exits(0);
        assert_eq!(app.sql("SELECT * FROM public.log, one.log AS b, two.log AS c"), ["1|1|1"]);
    }

    [postgres] fn a_reset_gives_the_settings_of_the_database(db) {
        let name = db.url.rsplit('/').next().unwrap().to_owned();
        db.sql(&format!("CREATE TABLE log (a text); ALTER DATABASE {name} SET TimeZone = 'Asia/Tokyo'; ALTER DATABASE {name} SET DateStyle = 'ISO, DMY'"));
        let resets = ["RESET ALL", "RESET timezone; RESET datestyle", "SET TIME ZONE DEFAULT; SET datestyle TO DEFAULT", "SET LOCAL TIME ZONE LOCAL"];
        let note = "INSERT INTO log VALUES (current_setting('TimeZone') || ' ' || current_setting('DateStyle'));";
        let file = resets.map(|reset| format!("SET TIME ZONE 'Europe/Rome'; {reset}; {note}")).concat();
        let app = with_files(db, &[&file]);
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT * FROM log"), ["Asia/Tokyo ISO, DMY"; 4]);

        app.write("migrations/2_own.sql", "DO $$ BEGIN RESET timezone; END $$;");
        app.on_db("migrate apply").exits(1).says("set it to 'Asia/Tokyo'");
    }
}
