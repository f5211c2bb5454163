//! `import db`, and migrations on a database that was adopted.

use expect_test::expect;
use schemast_tests::{App, Db, on_databases};

fn with_tables(db: Db, sql: &str) -> App {
    db.sql(sql);
    App::new(db)
}

/// The lines of `show`, trimmed and with single spaces.
fn shown(app: &App) -> String {
    app.ok("show")
        .out
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n")
        .collect()
}

#[track_caller]
fn expect_specs(app: &App, specs: &[&str]) {
    let all = shown(app);
    for spec in specs {
        assert!(all.contains(spec), "no {spec} in:\n{all}");
    }
}

on_databases! {
    [sqlite] fn the_files_read_as_if_written_by_hand(db) {
        let app = with_tables(db, "CREATE TABLE authors (id integer PRIMARY KEY AUTOINCREMENT, name text NOT NULL UNIQUE);
            CREATE TABLE books (id integer PRIMARY KEY AUTOINCREMENT, author_id integer NOT NULL REFERENCES authors ON DELETE CASCADE, pages integer DEFAULT 1)");
        app.adopt();
        expect![[r#"
            //- author.rs
            use schemast::prelude::*;

            use super::Book;

            pub struct Author;

            impl Schema for Author {
                fn fields() -> Vec<Field> {
                    vec![field::string("name").unique()]
                }

                fn edges() -> Vec<Edge> {
                    vec![edge::to::<Book>("books").on_delete(OnDelete::Cascade)]
                }
            }
            //- book.rs
            use schemast::prelude::*;

            use super::Author;

            pub struct Book;

            impl Schema for Book {
                fn fields() -> Vec<Field> {
                    vec![
                        field::int("author_id"),
                        field::int("pages").optional().default(1),
                    ]
                }

                fn edges() -> Vec<Edge> {
                    vec![edge::from::<Author>("author", "books")
                        .unique()
                        .required()
                        .field("author_id")]
                }
            }
            //- mod.rs
            //! The data model.

            mod author;
            mod book;

            pub use author::Author;
            pub use book::Book;
        "#]].assert_eq(&app.listing());
    }

    fn keys_of_every_shape_become_edges(db) {
        let app = with_tables(db, "
            CREATE TABLE person (code varchar(8) PRIMARY KEY, mail varchar(40) NOT NULL UNIQUE);
            CREATE TABLE shelf (room int NOT NULL, place int NOT NULL, PRIMARY KEY (room, place));
            CREATE TABLE passport (holder varchar(8) PRIMARY KEY, FOREIGN KEY (holder) REFERENCES person (code));
            CREATE TABLE parcel (id int PRIMARY KEY, sender_id varchar(8), receiver_id varchar(8), notify varchar(40), room int, place int,
              FOREIGN KEY (sender_id) REFERENCES person (code), FOREIGN KEY (receiver_id) REFERENCES person (code),
              FOREIGN KEY (notify) REFERENCES person (mail), FOREIGN KEY (room, place) REFERENCES shelf (room, place));
            CREATE TABLE watch (who varchar(8) NOT NULL, parcel_id int NOT NULL, PRIMARY KEY (who, parcel_id),
              FOREIGN KEY (who) REFERENCES person (code), FOREIGN KEY (parcel_id) REFERENCES parcel (id));
            CREATE TABLE log (line text);
            INSERT INTO person VALUES ('a', 'a@x'); INSERT INTO parcel (id, sender_id, notify) VALUES (1, 'a', 'a@x'); INSERT INTO watch VALUES ('a', 1)");
        app.adopt().says("the table `log` has no primary key");
        assert_eq!(app.ok("list").out, "Parcel\nPassport\nPerson\nShelf\n");
        expect_specs(&app, &[
            "sender:Person:from=sender_parcels:unique:field=sender_id", "receiver:Person:from=receiver_parcels:unique:field=receiver_id",
            "field=notify:references=mail", "key_fields=room,place", "passport:Passport:unique", "storage_key=watch",
        ]);
        app.expect_no_warnings();
        app.change(&["rename Person.mail email", "upsert Parcel --field weight:int", "rename Parcel.sender_id from_id"], "--fill Parcel.weight=2");
        let rows = "SELECT weight FROM parcel JOIN person ON notify = email AND from_id = code JOIN watch ON who = code";
        assert_eq!(app.sql(rows), ["2"]);
        app.on_db("migrate revert").exits(0);
        assert_eq!(app.sql("SELECT sender_id, notify FROM parcel"), ["a|a@x"]);
    }

    [sqlite, postgres] fn a_partial_unique_index_leaves_a_key_one_to_many(db) {
        let app = with_tables(db, "CREATE TABLE users (id int PRIMARY KEY); CREATE TABLE cards (id int PRIMARY KEY, user_id int REFERENCES users, main int);
            CREATE UNIQUE INDEX one_main ON cards (user_id) WHERE main = 1");
        app.adopt();
        assert!(!app.load().graph().unwrap().node("User").unwrap().edge("cards").unwrap().edge.is_unique());
    }

    fn any_name_gets_a_legal_one_and_defaults_are_kept_apart(db) {
        let app = with_tables(db, r#"CREATE TABLE profit_and_loss (id int PRIMARY KEY); CREATE TABLE status (id int PRIMARY KEY);
            CREATE TABLE "Order Details" ("InvoiceId" int PRIMARY KEY, "type" varchar(9) DEFAULT '', "2fa" varchar(9) DEFAULT NULL,
              word varchar(9) DEFAULT 'NULL', made varchar(9) DEFAULT (lower('A')))"#);
        app.adopt();
        assert_eq!(app.ok("list").out, "OrderDetail\nProfitAndLoss\nStatus\n");
        expect_specs(&app, &["invoice_id:", "storage_key=InvoiceId", "default=''", "default=NULL", "sql::default_expr(\"l"]);
        assert!(!shown(&app).lines().find(|line| line.contains("2fa")).unwrap().contains("default"));
        app.expect_no_warnings();
    }

    fn types_that_we_do_not_have_are_kept(db) {
        let sql = db.pick([
            "CREATE TABLE things (id integer PRIMARY KEY, a json, b, c geometry, d varchar(9) COLLATE NOCASE CHECK (d <> ''), e int GENERATED ALWAYS AS (id + 1))",
            "CREATE DOMAIN year AS int CHECK (value > 0); CREATE TYPE mood AS ENUM ('ok', 'bad');
             CREATE TABLE things (id serial PRIMARY KEY, a jsonb DEFAULT '{}'::jsonb, b int[], c inet, d text COLLATE \"C\" CHECK (d <> ''), e year, f mood, g timestamp DEFAULT now())",
            "CREATE TABLE things (id int unsigned AUTO_INCREMENT PRIMARY KEY, a json, b set('x','y'), c year, d varchar(9) COLLATE latin1_bin CHECK (d <> ''), e tinyint(1) DEFAULT 1,
               f enum('ok','bad'), g timestamp NULL DEFAULT now() ON UPDATE now())",
        ]);
        let app = with_tables(db, sql);
        app.adopt();
        expect_specs(&app, &["a:json", ":other:schema_type="]);
        app.change(&["upsert Thing --field more:int", "rename Thing.d word"], "--fill Thing.more=1");
        app.sql("INSERT INTO things (more, word) VALUES (1, 'x')");
        assert!(app.db.try_sql("INSERT INTO things (more, word) VALUES (1, '')").is_err());
    }

    [postgres] fn a_value_is_added_to_an_enum_type_and_made_the_default(db) {
        let app = with_tables(db, "CREATE TYPE mood AS ENUM ('ok', 'bad'); CREATE TABLE days (id serial PRIMARY KEY, mood mood); INSERT INTO days (mood) VALUES ('ok')");
        app.adopt();
        app.change(&["upsert Day --field mood:enum(great):default=great", "rename Day.mood.ok fine"], "");
        assert_eq!(app.sql("INSERT INTO days DEFAULT VALUES; SELECT mood FROM days ORDER BY id"), ["fine", "great"]);
    }

    [postgres, mysql] fn a_fill_leaves_the_times_of_change_alone(db) {
        let (clause, trigger) = db.pick([("", ""), ("", "; CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN new.at = now(); RETURN new; END';
            CREATE TRIGGER stamp BEFORE UPDATE ON days FOR EACH ROW EXECUTE FUNCTION stamp()"), ("ON UPDATE now()", "")]);
        let app = with_tables(db, &format!("CREATE TABLE days (id int PRIMARY KEY, a int, at timestamp NULL {clause}); INSERT INTO days VALUES (1, NULL, '2001-01-01'){trigger}"));
        app.adopt();
        app.change(&["upsert Day --field more:int"], "--fill Day.more=1");
        if clause.contains("UPDATE") {
            app.change(&["upsert Day --field a:int32:no-optional"], "--fill Day.a=1");
        }
        assert_eq!(app.sql("SELECT more, at FROM days"), ["1|2001-01-01 00:00:00"]);
    }

    fn hand_edits_survive_a_second_import(db) {
        let app = with_tables(db, "CREATE TABLE users (id int PRIMARY KEY, name varchar(20), age int)");
        app.adopt();
        app.ok("upsert User --field name:string:not_empty:comment=shown --field planned:bool");
        app.ok("rename User.age years");
        let edited = app.read("schema/user.rs").replace("pub struct", "// Ours.\npub struct");
        app.write("schema/user.rs", &edited);
        app.sql("ALTER TABLE users ADD COLUMN born date");
        app.ok(&format!("import db {}", app.db.url));
        let now = app.read("schema/user.rs");
        let added: Vec<&str> = now.lines().filter(|line| !edited.contains(line)).map(str::trim).collect();
        assert_eq!((added, now.lines().count()), (vec!["field::date(\"born\").optional(),"], edited.lines().count() + 1));
    }

    fn a_type_that_was_renamed_here_is_not_imported_again(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        app.ok("rename User Account");
        app.ok(&format!("import db {}", app.db.url));
        assert_eq!(app.ok("list").out, "Account\n");
    }

    fn a_check_that_the_database_names_otherwise_is_not_imported_again(db) {
        let app = with_tables(db, "CREATE TABLE users (id int PRIMARY KEY, age int, CONSTRAINT theirs CHECK (age > 0))");
        app.ok(r#"upsert User --field age:int32:optional --annotation sql::check("age>0").named("ours")"#);
        app.ok(&format!("import db {}", app.db.url));
        assert_eq!(app.read("schema/user.rs").matches("sql::check").count(), 1);
    }

    fn our_own_tables_import_as_no_change(db) {
        let app = App::with(db, &[
            "upsert User --field name:string:unique --edge pets:Pet --edge friends:User --edge clubs:Club",
            "upsert Pet --edge owner:User:from=pets:unique --index edges=owner",
            "upsert Club --edge members:User:from=clubs",
        ]);
        app.ok(&format!("import db {} --check", app.db.url));
    }
}
