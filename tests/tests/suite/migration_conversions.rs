//! Changes of a column that could alter its values, and the settings of a server that could.

use schemast_tests::{App, on_databases};

const DOUBLED: &str = r#"annotation=sql::clause("GENERATED ALWAYS AS (net * 2) STORED")"#;

fn add_generated(app: &App, name: &str) {
    let field: schemast::Field = format!("{name}:int:optional:{DOUBLED}").parse().unwrap();
    app.edit(&schemast::UpsertSchema::new("Item").field(field)).unwrap();
}

on_databases! {
    fn text_that_is_no_uuid_time_or_json_stops_its_cast(db) {
        let app = App::with(db, &["upsert Note --field a:string --field b:string --field c:string"]);
        app.sql("INSERT INTO notes (a, b, c) VALUES ('plain words', 'now', '{')");
        app.plan(&["upsert Note --field a:uuid --field b:time --field c:json"], "--allow-destructive").exits(0);
        for (column, value) in [("a", "67e55044-10b1-426f-9247-bb680e5fe0c8"), ("b", "2030-01-31 12:00:00"), ("c", "[]")] {
            app.on_db("migrate apply").exits(1).says("nothing was changed");
            app.sql(&format!("UPDATE notes SET {column} = '{value}'"));
        }
        app.on_db("migrate apply").exits(0);
    }

    fn a_column_needs_leave_to_become_generated(db) {
        let app = App::with(db, &["upsert Item --field net:int --field gross:int:optional"]);
        app.sql("INSERT INTO items (net, gross) VALUES (2, 99)");
        add_generated(&app, "gross");
        app.plan(&[], "").exits(1).says("the database is to compute it");
        app.change(&[], "--allow-destructive");
        assert_eq!(app.sql("SELECT gross FROM items"), ["4"]);
    }

    fn a_generated_column_follows_its_source_and_goes_with_it(db) {
        let app = App::with(db, &["upsert Item --field name:string --field net:int32"]);
        app.sql("INSERT INTO items (name, net) VALUES ('kept', 2)");
        add_generated(&app, "gross");
        app.change(&[], "");
        app.change(&["rename Item.net price", "upsert Item --field price:int64"], "");
        assert_eq!(app.sql("SELECT price, gross FROM items"), ["2|4"]);
        app.change(&["remove Item.gross", "remove Item.price"], "--allow-destructive");
        assert_eq!(app.sql("SELECT id, name FROM items"), ["1|kept"]);
        app.on_db("migrate revert --to 0").exits(0);
    }

    [postgres] fn an_unstated_precision_is_six_digits(db) {
        let app = App::with(db, &["upsert Event --field at:time:schema_type=postgres,timestamptz(0)"]);
        app.change(&["upsert Event --replace --field at:time"], "");
        app.sql("INSERT INTO events (at) VALUES ('2030-01-01 10:00:00.25+00')");
        assert_eq!(app.sql("SELECT at AT TIME ZONE 'UTC' FROM events"), ["2030-01-01 10:00:00.25"]);
        app.on_db("migrate revert").exits(1).says("would not keep as it is");
        app.plan(&["upsert Event --field at:time:schema_type=postgres,timestamptz(3)"], "").exits(1).says("values are rounded");
    }

    [postgres] fn a_fill_works_under_a_deferred_key(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE authors (id bigint PRIMARY KEY);
            CREATE TABLE books (id bigint PRIMARY KEY, author_id bigint REFERENCES authors DEFERRABLE INITIALLY DEFERRED);
            INSERT INTO authors VALUES (7); INSERT INTO books VALUES (1, NULL)");
        app.adopt();
        app.change(&["upsert Book --field author_id:int64:no-optional --edge author:Author:required"], "--fill Book.author_id=7");
        assert_eq!(app.sql("SELECT author_id FROM books"), ["7"]);
    }

    [postgres] fn columns_of_other_types_come_back_with_stand_ins(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE visits (id serial PRIMARY KEY, origin inet NOT NULL, stay interval NOT NULL, tags text[] NOT NULL, token uuid NOT NULL UNIQUE);
            INSERT INTO visits VALUES (1, '10.0.0.1', '1 day', '{a}', md5('1')::uuid), (2, '10.0.0.2', '2 days', '{b}', md5('2')::uuid)");
        app.adopt();
        app.change(&["remove Visit.origin", "remove Visit.stay", "remove Visit.tags", "remove Visit.token"], "--allow-destructive");
        app.on_db("migrate revert").exits(0);
        app.on_db("migrate drift").exits(0);
        assert_eq!(app.sql("SELECT DISTINCT origin, stay, tags FROM visits"), ["0.0.0.0|00:00:00|{}"]);
    }

    [mysql] fn a_character_set_changes_without_drift_or_lost_letters(db) {
        let encoding = |name: &str| format!(r#"upsert Post --annotation sql::charset("{name}") --annotation sql::collation("{name}_bin")"#);
        let app = App::with(db, &["upsert Post --field body:text:schema_type=mysql,text", &encoding("latin1")]);
        app.sql("INSERT INTO posts (body) VALUES ('café')");
        app.change(&[&encoding("utf8mb4")], "");
        app.sql("INSERT INTO posts (body) VALUES ('чай')");
        app.on_db("migrate revert").exits(1).says("does not fit in latin1").says("nothing was changed");
        assert_eq!(app.sql("SELECT body FROM posts ORDER BY id"), ["café", "чай"]);
    }

    [mysql] fn a_file_means_the_same_in_a_session_with_other_settings(db) {
        let app = App::with(db, &["upsert User --field age:int"]);
        app.sql("INSERT INTO users (age) VALUES (1)");
        app.plan(&["upsert User --field home:string"], r"--fill User.home=a\b").exits(0);
        app.sql("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
        app.sql(&app.last(".up.sql"));
        assert_eq!(app.sql("SELECT hex(home), @@sql_mode FROM users"), ["615C62|NO_BACKSLASH_ESCAPES"]);
    }

    [mysql] fn a_required_time_is_never_made_one_that_updates_itself(db) {
        let app = App::new(db);
        app.plan(&["upsert User --field born:time --field age:int"], "").exits(0);
        app.sql("SET explicit_defaults_for_timestamp = 0");
        let outcome = app.db.try_sql(&app.last(".up.sql"));
        if app.sql("SELECT VERSION()")[0].contains("MariaDB") {
            outcome.unwrap();
            app.sql("INSERT INTO users (born, age) VALUES ('2001-06-01', 1); UPDATE users SET age = 2");
            assert_eq!(app.sql("SELECT year(born) FROM users"), ["2001"]);
        } else {
            outcome.unwrap_err();
            assert_eq!(app.db.structure(), [""; 0]);
        }
    }

    [mysql] fn a_float_becomes_text_only_with_all_its_digits(db) {
        let app = App::with(db, &["upsert Item --field size:float32:schema_type=mysql,float"]);
        app.sql("INSERT INTO items (size) VALUES (1234567), (0.1), (0)");
        app.plan(&["upsert Item --field size:string:no-schema_type"], "--allow-destructive").exits(0);
        app.on_db("migrate apply").exits(1).says("id = 1");
        app.sql("UPDATE items SET size = 123456 WHERE id = 1");
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT size FROM items ORDER BY id"), ["123456", "0.1", "0"]);
    }

    [postgres] fn a_fill_is_not_rounded(db) {
        let app = App::with(db, &["upsert User"]);
        app.plan(&["upsert User --field size:decimal:schema_type=postgres,numeric(4,1)"], "--fill User.size=1.26").exits(1).says("more digits");
        app.change(&[], "--fill User.size=1.20");
    }

    [sqlite] fn a_generated_column_with_the_former_name_of_a_value_needs_leave(db) {
        let app = App::with(db, &["upsert Item --field state:enum(a,b)"]);
        let clause = schemast::sql::clause("GENERATED ALWAYS AS ('a' = state) STORED");
        app.edit(&schemast::UpsertSchema::new("Item").field(schemast::field::bool("is_a").annotation(clause))).unwrap();
        app.change(&[], "");
        app.plan(&["rename Item.state.a z"], "").exits(1).says("the column `is_a` still has \"a\"");
    }

    [mysql] fn a_collation_that_would_break_a_key_stops_before_any_change(db) {
        let app = App::with(db, &["upsert Tag --field id:string --edge notes:Note", "upsert Note"]);
        app.sql("INSERT INTO tags VALUES ('a'), ('A')");
        app.plan(&[r#"upsert Tag --annotation sql::collation("utf8mb4_general_ci")"#], "").exits(0).says("another collation");
        app.on_db("migrate apply").exits(1).says("have the same id").says("nothing was changed");
        app.sql("DELETE FROM tags WHERE id = 'A'");
        app.on_db("migrate apply").exits(0);
        app.sql("INSERT INTO notes VALUES (1, 'A')");
        app.on_db("migrate revert").exits(1).says("refers to nothing").says("nothing was changed");
    }
}
