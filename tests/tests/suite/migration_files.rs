//! The directory of migrations, without a database.

use std::fs;

use expect_test::expect;
use schemast_tests::{App, Project, on_databases};

fn started(dialect: &str) -> Project {
    let project = Project::empty();
    project.ok("upsert User --field name:string");
    project.ok(&format!("migrate diff first --dialect {dialect}"));
    project
}

#[test]
fn a_rename_is_one_readable_statement() {
    let project = started("postgres");
    project.ok("rename User.name full_name");
    project.run("migrate diff rename_name --check").exits(1);
    project.ok("migrate diff rename_name");
    let files = project.files_in("migrations").into_iter().skip(3);
    expect![[r#"
        //- _rename_name.down.sql
        -- Stops if a function or a trigger names a column of users that is renamed or dropped.
        SELECT ('a function or a trigger names a column of users that is renamed or dropped' || ': ' || string_agg(dependent, ', '))::integer FROM (
          SELECT 'function ' || f.oid::regprocedure AS dependent FROM pg_proc f
            WHERE f.pronamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
            AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = f.tableoid AND objid = f.oid AND deptype = 'e')
            AND f.prosrc ~* '(^|[^[:alnum:]_])(full_name)([^[:alnum:]_]|$)'
            AND (f.prosrc ~* '(^|[^[:alnum:]_])(users)([^[:alnum:]_]|$)' OR f.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid = '"users"'::regclass))
          UNION SELECT 'trigger ' || tgname FROM pg_trigger
            WHERE tgrelid = '"users"'::regclass AND replace(encode(tgargs, 'escape'), E'\\000', ' ') ~* '(^|[^[:alnum:]_])(full_name)([^[:alnum:]_]|$)'
        ) AS at_fault HAVING count(*) > 0;

        ALTER TABLE "users" RENAME COLUMN "full_name" TO "name";
        //- _rename_name.snapshot.json
        {"version": 1, "dialect": "postgres", "tables": [
        {"before":{"name":"users","origin":{"name":"User"},"columns":[{"name":"id","origin":{"name":"id"},"kind":"int","type":"bigint","increments":true},{"name":"name","origin":{"name":"name"},"kind":"string","type":"character varying"}],"key":["id"]},"after":{"name":"users","origin":{"name":"User"},"columns":[{"name":"id","origin":{"name":"id"},"kind":"int","type":"bigint","increments":true},{"name":"full_name","origin":{"name":"full_name","was":"name"},"kind":"string","type":"character varying"}],"key":["id"]}}
        ], "targets": []}
        //- _rename_name.up.sql
        -- Planned by schemast. Keep the snapshot beside this file.

        -- Stops if a function or a trigger names a column of users that is renamed or dropped.
        SELECT ('a function or a trigger names a column of users that is renamed or dropped' || ': ' || string_agg(dependent, ', '))::integer FROM (
          SELECT 'function ' || f.oid::regprocedure AS dependent FROM pg_proc f
            WHERE f.pronamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
            AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = f.tableoid AND objid = f.oid AND deptype = 'e')
            AND f.prosrc ~* '(^|[^[:alnum:]_])(name)([^[:alnum:]_]|$)'
            AND (f.prosrc ~* '(^|[^[:alnum:]_])(users)([^[:alnum:]_]|$)' OR f.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid = '"users"'::regclass))
          UNION SELECT 'trigger ' || tgname FROM pg_trigger
            WHERE tgrelid = '"users"'::regclass AND replace(encode(tgargs, 'escape'), E'\\000', ' ') ~* '(^|[^[:alnum:]_])(name)([^[:alnum:]_]|$)'
        ) AS at_fault HAVING count(*) > 0;

        ALTER TABLE "users" RENAME COLUMN "name" TO "full_name";
    "#]].assert_eq(
        &files.map(|(name, text)| format!("//- {}\n{text}", &name[17..])).collect::<String>(),
    );
}

#[test]
fn no_change_writes_nothing_and_quick_migrations_keep_their_order() {
    let project = started("sqlite");
    project.ok("upsert User --field name:string:comment=x");
    project.ok("migrate diff nothing");
    project.ok("migrate new z");
    project.ok("migrate new a");
    let names: Vec<String> = project
        .files_in("migrations")
        .into_keys()
        .filter(|name| name.ends_with(".up.sql"))
        .map(|name| name[18..].to_owned())
        .collect();
    assert_eq!(names, ["first.up.sql", "z.up.sql", "a.up.sql"]);
    project.run("migrate diff ../x").exits(1).says("cannot name a migration");
    project.run("migrate diff x --dialect mysql").exits(1).says("are for sqlite");
}

#[test]
fn a_newer_or_damaged_snapshot_is_refused() {
    let project = started("sqlite");
    let (name, text) = project
        .files_in("migrations")
        .into_iter()
        .find(|(name, _)| name.ends_with(".json"))
        .unwrap();
    for (changed, words) in [
        (text.replace("\"version\": 1", "\"version\": 2"), "install a newer schemast"),
        (text[..60].to_owned(), "is damaged"),
    ] {
        project.write(&format!("migrations/{name}"), changed);
        project.run("migrate diff next").exits(1).says(&name).says(words);
    }
    fs::remove_file(project.path(&format!("migrations/{name}"))).unwrap();
    project.run("migrate diff next --dialect sqlite").exits(1).says("has lost its snapshot");
}

/// Makes a migration that another branch does not see, and returns its files.
fn on_a_branch(app: &App, commands: &[&str]) -> Vec<(String, String)> {
    let (schemas, before) = (app.files(), app.files_in("migrations"));
    app.plan(commands, "").exits(0);
    let new = app.files_in("migrations").into_iter().filter(|(name, _)| !before.contains_key(name));
    let new: Vec<_> = new.map(|(name, text)| (format!("migrations/{name}"), text)).collect();
    new.iter().for_each(|(path, _)| fs::remove_file(app.path(path)).unwrap());
    fs::remove_dir_all(app.path("schema")).unwrap();
    schemas.iter().for_each(|(name, text)| app.write(&format!("schema/{name}"), text));
    new
}

on_databases! {
    fn the_migrations_of_two_branches_both_run_once(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        let older = on_a_branch(&app, &["upsert User --field age:int:optional"]);
        app.change(&["upsert User --field nick:string:optional"], "");
        older.iter().for_each(|(path, text)| app.write(path, text));
        app.change(&["upsert User --field age:int:optional"], "");
        assert_eq!(app.on_db("migrate status").out.matches("applied").count(), 3);
    }

    fn the_last_of_two_branches_is_reverted_alone(db) {
        let app = App::with(db, &["upsert Item --field code:int --field label:string"]);
        app.sql("INSERT INTO items (code, label) VALUES (1, '007')");
        let renames = ["rename Item.code spare", "rename Item.label code", "rename Item.spare label"];
        let older = on_a_branch(&app, &renames);
        app.plan(&["upsert Item --field note:string:optional"], "").exits(0);
        older.iter().for_each(|(path, text)| app.write(path, text));
        app.on_db("migrate apply").exits(0);
        app.on_db("migrate revert").exits(0);
        assert_eq!(app.sql("SELECT code, label FROM items"), ["007|1"]);
    }

    [sqlite] fn a_new_key_conflicts_with_a_change_to_what_it_refers_to(db) {
        let refer = ["upsert Pet --edge owner:User:unique"];
        let swap = ["rename User Legacy", "rename Account User"];
        let rekey = [r#"upsert User --field id:int --annotation sql::key(["n"])"#];
        for [first, second] in [[&refer[..], &swap], [&swap, &refer], [&refer, &rekey], [&rekey, &refer]] {
            let app = App::new(schemast_tests::Db::new(db.dialect));
            app.plan(&["upsert User --field n:int", "upsert Account", "upsert Pet"], "").exits(0);
            let older = on_a_branch(&app, first);
            app.plan(second, "").exits(0);
            older.iter().for_each(|(path, text)| app.write(path, text));
            app.on_db("migrate apply").exits(1).says("conflicts with").says("one refers to `users`");
        }
    }

    [postgres] fn new_sql_or_a_shared_enum_conflicts_with_a_rename(db) {
        let rename_value = "rename User.state.b c";
        for (one, other, words) in [
            (rename_value, r#"upsert User --annotation sql::check("state<>'b'")"#, "the column `state`"),
            ("rename User.age years", "upsert User --index state:partial=age>0", "the column `age`"),
            (rename_value, "upsert Post --field state:enum(a,b):schema_type=postgres,state", "conflicts with"),
        ] {
            for [first, second] in [[one, other], [other, one]] {
                let app = App::new(schemast_tests::Db::new(db.dialect));
                app.plan(&["upsert User --field age:int --field state:enum(a,b):schema_type=postgres,state"], "").exits(0);
                let older = on_a_branch(&app, &[first]);
                app.plan(&[second], "").exits(0);
                older.iter().for_each(|(path, text)| app.write(path, text));
                app.on_db("migrate apply").exits(1).says("migration-conflict").says(words);
            }
        }
    }

    [sqlite] fn a_conflict_between_branches_is_named(db) {
        let app = App::with(db, &["upsert User --field name:string"]);
        let older = on_a_branch(&app, &["upsert User --field age:int:optional"]);
        app.plan(&["upsert User --field age:string:optional"], "").exits(0);
        older.iter().for_each(|(path, text)| app.write(path, text));
        for line in ["migrate diff next", "migrate apply"] {
            app.on_db(line).exits(1).says("conflicts with").says("both change the column `age`");
        }
    }
}

#[test]
fn a_file_without_a_version_is_not_passed_over() {
    let project = schemast_tests::Project::empty();
    project.ok("upsert User --field name:string");
    project.write("migrations/schema.sql", "");
    project.write("migrations/._1_first.up.sql", "");
    project.ok("migrate diff first --dialect sqlite");
    project.write("migrations/add_rows.up.sql", "");
    project
        .run("migrate apply --url sqlite://app.db")
        .exits(1)
        .says("add_rows.up.sql has no version");
}
