//! What was made by hand follows a change, or stops it by name.

use schemast_tests::{App, on_databases};

#[track_caller]
fn is_stopped_by(app: &App, dependent: &str) {
    let before = app.db.structure();
    app.on_db("migrate apply").exits(1).says(dependent).says("nothing was changed");
    assert_eq!(app.db.structure(), before);
}

on_databases! {
    fn an_index_on_a_dropped_column_stops_the_step(db) {
        let app = App::with(db, &["upsert Guest --field mail:string --field wing:int:optional"]);
        app.sql(app.db.pick([
            "CREATE UNIQUE INDEX one_per_wing ON guests (lower(mail), wing)",
            "CREATE UNIQUE INDEX one_per_wing ON guests (lower(mail), wing)",
            "CREATE UNIQUE INDEX one_per_wing ON guests (mail(9), wing)",
        ]));
        app.plan(&["remove Guest.wing"], "--allow-destructive").exits(0);
        is_stopped_by(&app, "one_per_wing");
        app.sql(app.db.pick(["DROP INDEX one_per_wing", "DROP INDEX one_per_wing", "DROP INDEX one_per_wing ON guests"]));
        app.on_db("migrate apply").exits(0);
    }

    fn a_trigger_that_reads_a_dropped_column_stops_the_step(db) {
        let app = App::with(db, &["upsert Note --field body:string --field tag:string:optional"]);
        app.sql("CREATE TABLE seen (label text)");
        app.sql(app.db.pick([
            "CREATE TRIGGER remember AFTER INSERT ON notes BEGIN INSERT INTO seen VALUES (new.tag); END",
            "CREATE FUNCTION remember() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO seen VALUES (new.tag); RETURN new; END';
             CREATE TRIGGER remember AFTER INSERT ON notes FOR EACH ROW EXECUTE FUNCTION remember()",
            "CREATE TRIGGER remember AFTER INSERT ON notes FOR EACH ROW INSERT INTO seen VALUES (new.tag)",
        ]));
        app.change(&["rename Note.body words"], "");
        app.plan(&["remove Note.tag"], "--allow-destructive").exits(0);
        is_stopped_by(&app, "remember");
        app.sql("INSERT INTO notes (words) VALUES ('one more')");
    }

    [postgres] fn a_function_or_an_argument_that_names_a_renamed_column_stops_the_step(db) {
        let app = App::with(db, &["upsert Recipe --field title:text --field words:other:optional:schema_type=postgres,tsvector"]);
        app.sql("CREATE FUNCTION titles() RETURNS SETOF text LANGUAGE sql AS 'SELECT title FROM recipes';
            CREATE TRIGGER index_words BEFORE INSERT ON recipes FOR EACH ROW EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.english', title)");
        app.plan(&["rename Recipe.title heading"], "").exits(0);
        is_stopped_by(&app, "function titles()");
        is_stopped_by(&app, "trigger index_words");
    }

    fn a_view_follows_a_rename_or_stops_it(db) {
        let app = App::with(db, &["upsert User --field name:string --field age:int"]);
        app.sql("INSERT INTO users (name, age) VALUES ('ann', 7); CREATE VIEW names AS SELECT u.name AS called FROM users u");
        app.change(&["rename User.age years"], "");
        app.plan(&["rename User.name title"], "").exits(0);
        if app.db.pick([true, true, false]) {
            app.on_db("migrate apply").exits(0);
        } else {
            is_stopped_by(&app, "view names");
        }
        assert_eq!(app.sql("SELECT called FROM names"), ["ann"]);
    }

    fn a_view_that_names_a_renamed_value_stops_the_step(db) {
        let app = App::with(db, &["upsert User --field role:enum(admin,member)"]);
        app.sql("CREATE VIEW admins AS SELECT id FROM users WHERE role = 'admin'");
        app.plan(&["rename User.role.admin owner"], "").exits(0);
        is_stopped_by(&app, "view admins");
    }

    [sqlite, mysql] fn a_key_that_was_made_by_hand_keeps_its_table(db) {
        let app = App::with(db, &["upsert Barn", "upsert Goat"]);
        app.sql("CREATE TABLE barn_notes (barn_id bigint, FOREIGN KEY (barn_id) REFERENCES barns (id))");
        app.plan(&["remove Barn"], "--allow-destructive").exits(0);
        is_stopped_by(&app, "barn_notes");
    }

    [mysql] fn a_key_that_the_schemas_lack_stops_a_widening_before_it_starts(db) {
        let app = App::with(db, &["upsert Barn --field id:int32 --edge goats:Goat", "upsert Goat"]);
        app.sql("CREATE TABLE barn_notes (barn_id int, CONSTRAINT note_home FOREIGN KEY (barn_id) REFERENCES barns (id))");
        app.plan(&["upsert Barn --field id:int64"], "").exits(0);
        is_stopped_by(&app, "note_home");
    }

    [mysql] fn a_comment_that_the_schemas_lack_is_not_lost(db) {
        let app = App::with(db, &["upsert User --field age:int32"]);
        app.sql("ALTER TABLE users MODIFY age int NOT NULL COMMENT 'in years'");
        app.plan(&["upsert User --field age:int64"], "").exits(0);
        is_stopped_by(&app, "in years");
    }

    [mysql] fn keys_that_the_server_named_keep_their_names_in_a_renamed_table(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE barns (id int PRIMARY KEY); CREATE TABLE goats (id int PRIMARY KEY, barn_id int, FOREIGN KEY (barn_id) REFERENCES barns (id))");
        app.adopt();
        app.change(&["rename Goat Animal"], "");
        app.change(&["remove Animal.barn --cascade"], "");
    }

    [sqlite] fn a_rebuild_keeps_the_rowids_that_a_full_text_index_has(db) {
        let app = App::with(db, &["upsert Note --field id:string --field body:text"]);
        app.sql("INSERT INTO notes VALUES ('a', 'apple'), ('b', 'banana'), ('c', 'cherry'); DELETE FROM notes WHERE id = 'a';
            CREATE VIRTUAL TABLE search USING fts5(body, content=notes); INSERT INTO search (search) VALUES ('rebuild')");
        app.change(&["upsert Note --field body:text:optional"], "");
        assert_eq!(app.sql("SELECT id FROM search JOIN notes ON notes.rowid = search.rowid WHERE search MATCH 'banana'"), ["b"]);
        app.plan(&["rename Note.body words"], "").exits(0);
        is_stopped_by(&app, "table search");
    }

    [sqlite] fn a_rebuild_keeps_the_unique_index_that_a_key_needs(db) {
        let app = App::with(db, &["upsert User --field code:string:unique"]);
        app.sql("CREATE TABLE badges (code REFERENCES users (code)); INSERT INTO users VALUES (1, 'a'); INSERT INTO badges VALUES ('a')");
        app.plan(&["upsert User --field code:string:no-unique"], "").exits(0);
        is_stopped_by(&app, "badges");
    }

    [sqlite] fn a_trigger_that_fills_a_table_by_position_stops_a_new_column(db) {
        let app = App::with(db, &["upsert Note --field body:string"]);
        app.sql("CREATE TABLE inbox (body text); CREATE TRIGGER file_it AFTER INSERT ON inbox BEGIN INSERT INTO notes VALUES (NULL, new.body); END");
        app.plan(&["upsert Note --field tag:string:optional"], "").exits(0);
        is_stopped_by(&app, "the trigger `file_it` would no longer work");
    }

    [sqlite] fn a_rebuild_keeps_the_order_of_the_columns(db) {
        let order = |app: &App| app.sql("SELECT group_concat(name) FROM pragma_table_info('pets')");
        let app = App::with(db, &["upsert User --edge pets:Pet", "upsert Pet --field name:string:optional"]);
        app.change(&["upsert Pet --field age:int:optional"], "");
        app.plan(&["upsert Pet --field name:string:no-optional"], "").exits(0);
        app.db.run_sqlx(&app.path("migrations"), true).unwrap();
        assert_eq!(order(&app), ["id,name,user_pets,age"]);

        // No snapshot knows of this order.
        app.sql("ALTER TABLE pets DROP COLUMN name; ALTER TABLE pets ADD COLUMN name text NOT NULL DEFAULT ''; CREATE VIEW every AS SELECT * FROM pets");
        app.plan(&["upsert Pet --field age:int:default=1"], "").exits(0);
        assert!(app.db.run_sqlx(&app.path("migrations"), true).unwrap_err().contains("made by hand"));
        app.on_db("migrate apply").exits(0);
        assert_eq!(order(&app), ["id,user_pets,age,name"]);
    }

    fn a_view_of_a_view_that_names_a_renamed_value_stops_the_step(db) {
        let app = App::with(db, &["upsert User --field role:enum(admin,member)"]);
        app.sql("CREATE VIEW everyone AS SELECT * FROM users; CREATE VIEW admins AS SELECT id FROM everyone WHERE role = 'admin'");
        app.plan(&["rename User.role.admin owner"], "").exits(0);
        is_stopped_by(&app, "view admins");
    }

    [sqlite] fn a_name_in_quotes_behind_a_star_stops_a_rename(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        app.sql("CREATE VIEW everyone AS SELECT * FROM users; CREATE VIEW names AS SELECT \"name\" FROM everyone");
        app.plan(&["rename User.name title"], "").exits(0);
        is_stopped_by(&app, "view names");
    }

    [sqlite, postgres] fn a_key_that_was_made_by_hand_stops_the_rename_of_its_value(db) {
        let app = App::with(db, &["upsert Kind --field code:enum(a,b):unique"]);
        app.sql("CREATE TABLE logs (code text REFERENCES kinds (code) ON UPDATE SET NULL)");
        app.plan(&["rename Kind.code.a z"], "").exits(0);
        is_stopped_by(&app, "logs");
    }

    [sqlite, postgres] fn a_trigger_that_keeps_a_former_value_stops_the_step(db) {
        let app = App::with(db, &["upsert Item --field state:enum(a,b)"]);
        app.sql("INSERT INTO items (state) VALUES ('a')");
        app.sql(app.db.pick([
            "CREATE TRIGGER frozen BEFORE UPDATE ON items BEGIN SELECT raise(IGNORE); END",
            "CREATE FUNCTION frozen() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN old; END';
             CREATE TRIGGER frozen BEFORE UPDATE ON items FOR EACH ROW EXECUTE FUNCTION frozen()",
            "",
        ]));
        app.plan(&["rename Item.state.a z"], "").exits(0);
        is_stopped_by(&app, "a trigger kept the former name");
    }

    [postgres] fn a_column_is_not_dropped_from_a_type_that_inherits_it(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE items (id int PRIMARY KEY, weight int); CREATE TABLE kids (PRIMARY KEY (id)) INHERITS (items)");
        app.adopt();
        app.plan(&["remove Item.weight"], "--allow-destructive").exits(0);
        is_stopped_by(&app, "table kids");
    }

    fn a_column_that_was_widened_by_hand_is_not_narrowed_again(db) {
        let price = |digits: &str| format!("upsert Item --field price:decimal:schema_type=postgres,numeric({digits}):schema_type=mysql,decimal({digits})");
        let app = App::with(db, &[&price("10,2"), "upsert Item --field name:string"]);
        app.sql(app.db.pick([
            "ALTER TABLE items DROP COLUMN price; ALTER TABLE items ADD COLUMN price text NOT NULL DEFAULT ''",
            "ALTER TABLE items ALTER COLUMN price TYPE numeric(10,4)",
            "ALTER TABLE items MODIFY price decimal(10,4) NOT NULL",
        ]));
        app.sql("INSERT INTO items (name, price) VALUES ('a', '1.2340')");
        app.plan(&[&price("12,2"), "upsert Item --field name:string:optional"], "").exits(0);
        is_stopped_by(&app, "dependent = price");
        assert_eq!(app.sql("SELECT price FROM items"), ["1.2340"]);
    }

    [postgres, mysql] fn a_collation_that_was_given_by_hand_is_not_lost(db) {
        let app = App::with(db, &["upsert User --field email:string:max_len=50"]);
        app.sql(app.db.pick([
            "",
            "ALTER TABLE users ALTER COLUMN email TYPE varchar(50) COLLATE \"POSIX\"",
            "ALTER TABLE users MODIFY email varchar(50) COLLATE utf8mb4_general_ci NOT NULL",
        ]));
        app.plan(&["upsert User --field email:string:max_len=100"], "").exits(0);
        is_stopped_by(&app, "dependent = email");
    }

    fn a_generated_column_that_was_made_by_hand_stops_the_rename_of_a_value(db) {
        let app = App::with(db, &["upsert User --field role:enum(admin,member)"]);
        let storage = app.db.pick(["VIRTUAL", "STORED", "VIRTUAL"]);
        app.sql(&format!("ALTER TABLE users ADD COLUMN is_admin boolean GENERATED ALWAYS AS (role = 'admin') {storage}"));
        app.plan(&["rename User.role.admin owner"], "").exits(0);
        is_stopped_by(&app, "is_admin");
    }

    [postgres] fn a_partition_for_a_renamed_value_stops_the_step(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE events (id int, kind varchar, PRIMARY KEY (id, kind)) PARTITION BY LIST (kind);
            CREATE TABLE events_a PARTITION OF events FOR VALUES IN ('a'); CREATE TABLE events_rest PARTITION OF events DEFAULT");
        app.adopt();
        app.change(&["upsert Event --field kind:enum(a,b)"], "");
        app.plan(&["rename Event.kind.a c"], "").exits(0);
        is_stopped_by(&app, "partition events_a");
    }
}
