//! Projects that the first release stored, in `fixtures/release-1`.

use schemast_tests::{App, Db, Project, on_databases};

/// The project, with the migrations for this database as its own.
fn stored(name: &str, db: Db) -> App {
    let project = Project::copy_of(&format!("release-1/{name}"));
    let files = project.files_in(&format!("migrations/{}", db.dialect));
    std::fs::remove_dir_all(project.path("migrations")).unwrap();
    for (file, text) in files {
        project.write(&format!("migrations/{file}"), text);
    }
    App { project, db }
}

/// Applies the stored migrations, after which nothing may be left to plan.
fn apply(app: &App) {
    app.ok("migrate diff nothing --check");
    app.on_db("migrate apply").exits(0);
    app.on_db("migrate drift").exits(0);
}

/// Reverts what came after the migration of this name.
fn revert_to(app: &App, name: &str) {
    let path = app.last_path(&format!("_{name}.up.sql"));
    let (version, _) = path.trim_start_matches("migrations/").split_once('_').unwrap();
    app.on_db(&format!("migrate revert --to {version}")).exits(0);
}

/// Renames again what the first release renamed, and goes back.
fn go_on_with_library(app: &App) {
    let edits = [
        "rename Author.pen_name alias",
        "rename Author.role.editor chief",
        "rename Rack Stand",
        "upsert Stand --field width:int",
        "upsert Book --field year:int:optional",
    ];
    app.change(&edits, "");
    assert_eq!(app.sql("SELECT id, alias, role FROM authors"), ["1|Ann|chief"]);
    assert_eq!(app.sql("SELECT label, width FROM stands"), ["top|90"]);
    assert_eq!(app.sql("SELECT title, pages, year, author_books FROM books"), ["Dune|7|NULL|1"]);
    assert_eq!(app.sql("SELECT book_id, stand_id FROM book_shelves"), ["1|1"]);

    revert_to(app, "rows");
    assert_eq!(app.sql("SELECT id, name, role FROM authors"), ["1|Ann|staff"]);
    assert_eq!(app.sql("SELECT label, width FROM shelves"), ["top|90"]);
    assert_eq!(app.sql("SELECT book_id, shelf_id FROM book_shelves"), ["1|1"]);

    app.on_db("migrate revert --to 0").exits(0);
    assert!(app.db.try_sql("SELECT 1 FROM authors").is_err());
}

on_databases! {
    fn the_library_plans_nothing_and_migrates_on(db) {
        let app = stored("library", db);
        apply(&app);
        assert_eq!(app.sql("SELECT pen_name, role FROM authors"), ["Ann|editor"]);

        go_on_with_library(&app);
    }

    [sqlite] fn a_database_that_the_first_release_migrated_goes_on(db) {
        let app = stored("library", db);
        app.sql(&app.read("sqlite-dump.sql"));

        let status = app.on_db("migrate status --json").exits(0).json();
        let migrations = status["migrations"].as_array().unwrap();
        let states: Vec<_> = migrations.iter().map(|migration| &migration["state"]).collect();
        assert_eq!(states, ["applied"; 3]);
        app.on_db("migrate drift").exits(0);

        go_on_with_library(&app);
    }

    fn names_that_were_swapped_and_used_again_are_followed_on(db) {
        let app = stored("league", db);
        apply(&app);
        assert_eq!(
            app.sql("SELECT old_phone, phone, home, away, spot FROM players ORDER BY id"),
            ["111|NULL|white|red|front", "222|333|black|blue|keeper"]
        );

        let edits = [
            "rename Player.old_phone landline",
            "rename Player.home kit",
            "rename Player.spot.keeper goalie",
            "rename Player.pupils juniors",
            "rename Team.level.elite top",
            "rename Team.members squad",
            "rename Brand Label",
        ];
        app.change(&edits, "");
        assert_eq!(
            app.sql("SELECT landline, phone, kit, away, spot, team_squad, player_juniors FROM players ORDER BY id"),
            ["111|NULL|white|red|front|2|NULL", "222|333|black|blue|goalie|1|1"]
        );
        assert_eq!(app.sql("SELECT name, level FROM teams ORDER BY id"), ["Owls|top", "Foxes|amateur"]);
        assert_eq!(app.sql("SELECT player_id, label_id FROM player_backers"), ["1|2"]);

        revert_to(&app, "first_rows");
        assert_eq!(
            app.sql("SELECT phone, home, away, spot, team_players, player_pupils FROM players ORDER BY id"),
            ["111|red|white|front|2|NULL", "222|blue|black|back|1|1"]
        );
        assert_eq!(app.sql("SELECT name, level FROM teams ORDER BY id"), ["Owls|pro", "Foxes|amateur"]);
        assert_eq!(app.sql("SELECT player_id, firm_id FROM player_sponsors"), ["1|2"]);
    }
}

#[test]
fn the_schemas_keep_their_meaning() {
    let project = Project::copy_of("release-1/library");
    project.ok("export proto --out proto --check");

    let stored: serde_json::Value = serde_json::from_str(&project.read("show.json")).unwrap();
    expect_within(&stored, &project.ok("show --json").json());

    let document = project.ok("export openapi").json();
    for route in project.read("routes.txt").lines() {
        let (method, path) = route.split_once(' ').unwrap();
        assert!(document["paths"][path][method.to_lowercase()].is_object(), "{route}");
    }
}

/// Later releases may add keys to their JSON, and must keep those that were there.
fn expect_within(stored: &serde_json::Value, found: &serde_json::Value) {
    match stored {
        serde_json::Value::Object(entries) => {
            for (key, value) in entries {
                expect_within(
                    value,
                    found.get(key).unwrap_or_else(|| panic!("no {key} in {found}")),
                );
            }
        }
        serde_json::Value::Array(items) => {
            assert_eq!(found.as_array().map(Vec::len), Some(items.len()), "{found}");
            for (position, item) in items.iter().enumerate() {
                expect_within(item, &found[position]);
            }
        }
        _ => assert_eq!(found, stored),
    }
}
