//! New rules on rows that exist: the plan says which can fail, and the database then enforces them.

use schemast_tests::{App, Db, on_databases};

/// Two users, of whom the second has no age.
fn with_users(db: Db) -> App {
    let app = App::with(db, &["upsert User --field name:string --field age:int:optional"]);
    app.sql("INSERT INTO users (name, age) VALUES ('ann', 30), ('bob', NULL)");
    app
}

#[track_caller]
fn expect_refused(app: &App, sql: &str) {
    assert!(app.db.try_sql(sql).is_err(), "the database took: {sql}");
}

on_databases! {
    fn a_new_check_holds_until_it_is_removed(db) {
        let app = with_users(db);
        app.change(&[r#"upsert User --annotation sql::check("age>0")"#], "").says("the check `age>0` fails");
        expect_refused(&app, "UPDATE users SET age = -1");

        app.change(&["remove User --annotation sql::check"], "");
        app.sql("UPDATE users SET age = -1");
    }

    fn a_check_holds_on_a_column_that_is_made_anew(db) {
        let app = with_users(db);
        app.change(&[r#"upsert User --annotation sql::check("age>0")"#], "");

        app.change(&[], "--rename User.age= --allow-destructive").says("the check `age>0` fails");
        assert_eq!(app.sql("SELECT age FROM users"), ["NULL", "NULL"]);
        expect_refused(&app, "UPDATE users SET age = -1");
    }

    fn a_text_becomes_an_enumeration_only_if_it_lists_every_row(db) {
        let app = with_users(db);
        app.plan(&["upsert User --field name:enum(ann,eve)"], "").exits(0).says("becomes an enumeration");
        app.on_db("migrate apply").exits(1).says("bob").says("nothing was changed");

        app.sql("UPDATE users SET name = 'eve' WHERE name = 'bob'");
        app.on_db("migrate apply").exits(0);
        assert_eq!(app.sql("SELECT name FROM users ORDER BY id"), ["ann", "eve"]);
    }

    fn a_new_unique_column_can_fail_only_with_a_default(db) {
        let app = with_users(db);
        let planned = app.change(&["upsert User --field nick:string:optional:unique"], "");
        assert!(!planned.err.contains("fails if"), "{}", planned.err);

        app.plan(&["upsert User --field rank:int:optional:unique:default=1"], "")
            .exits(0)
            .says("fails if two rows of `users` have the same values");
        app.on_db("migrate apply").exits(1);
    }

    fn a_unique_index_that_only_turns_round_cannot_fail(db) {
        let app = with_users(db);
        app.change(&["upsert User --index age:unique"], "").says("fails if two rows");

        let planned = app.change(&["upsert User --index age:descending=age"], "");
        assert!(!planned.err.contains("fails if"), "{}", planned.err);
        let descending = app.sql(app.db.pick([
            "SELECT name FROM pragma_index_xinfo('user_age') WHERE \"desc\"",
            "SELECT substring(indexdef FROM '(\\w+) DESC') FROM pg_indexes WHERE indexname = 'user_age'",
            "SELECT column_name FROM information_schema.statistics WHERE table_schema = DATABASE() AND collation = 'D'",
        ]));
        assert_eq!(descending, ["age"]);
    }

    fn a_new_primary_key_is_said_to_fail_on_equal_rows(db) {
        let app = App::with(db, &[r#"upsert Seat --field a:int --field b:int --annotation sql::key(["a","b"])"#]);
        app.sql("INSERT INTO seats (a, b) VALUES (1, 1), (1, 2)");

        app.plan(&[r#"upsert Seat --annotation sql::key(["a"])"#], "").exits(0).says("the new primary key of `seats` fails");
        app.on_db("migrate apply").exits(1);
        assert_eq!(app.sql("SELECT b FROM seats ORDER BY b"), ["1", "2"]);
    }

    fn a_fill_goes_only_where_a_value_is_missing(db) {
        let app = with_users(db);
        app.change(&["upsert User --field age:int:no-optional"], "--fill User.age=18");
        assert_eq!(app.sql("SELECT name, age FROM users ORDER BY id"), ["ann|30", "bob|18"]);
    }

    fn a_table_goes_together_with_one_whose_rows_need_it(db) {
        let app = App::with(db, &[
            "upsert Author --edge books:Book",
            "upsert Book --edge author:Author:from=books:unique:required",
            "upsert Reader",
        ]);
        app.sql("INSERT INTO authors (id) VALUES (1); INSERT INTO books (author_books) VALUES (1)");

        app.change(&["remove Book --cascade", "remove Author"], "--allow-destructive");
        expect_refused(&app, "SELECT * FROM authors");
        expect_refused(&app, "SELECT * FROM books");
    }

    [sqlite] fn a_copied_table_is_checked_for_rows_that_refer_to_nothing(db) {
        let app = App::with(db, &["upsert User", "upsert Pet --field owner_id:int:optional"]);
        app.sql("INSERT INTO pets (owner_id) VALUES (7)");

        app.plan(&["upsert Pet --edge owner:User:unique:field=owner_id"], "").exits(0);
        app.on_db("migrate apply").exits(1).says("refers to nothing");
        assert_eq!(app.sql("SELECT count(*) FROM pragma_foreign_key_list('pets')"), ["0"]);
    }
}
