//! Data stays with the type, field, edge or value that it belongs to, through any history of names.

use schemast_tests::{App, on_databases};

/// Changes a schema file as a person would, which leaves no hint.
fn edit_by_hand(app: &App, file: &str, old: &str, new: &str) {
    let path = format!("schema/{file}");
    let text = app.read(&path);
    assert!(text.contains(old), "{text}");
    app.write(&path, text.replace(old, new));
}

on_databases! {
    fn renames_by_hand_are_told_with_a_flag(db) {
        let app = App::with(db, &["upsert User --field name:string --field role:enum(admin,member) --edge pets:Pet", "upsert Pet"]);
        app.sql("INSERT INTO users (name, role) VALUES ('ann', 'admin'); INSERT INTO pets (user_pets) VALUES (1)");
        edit_by_hand(&app, "user.rs", "\"name\"", "\"title\"");
        edit_by_hand(&app, "user.rs", "\"admin\"", "\"owner\"");
        edit_by_hand(&app, "user.rs", "\"pets\"", "\"animals\"");

        app.plan(&[], "").exits(1).says("`users.name` is dropped").says("--rename OLD=NEW");
        app.plan(&[], "--rename User.nme=title").exits(1).says("did you mean `User.name`");
        app.plan(&[], "--rename User.name=titel").exits(1).says("did you mean `title`");
        app.plan(&[], "--rename User.name=title --rename User.role=title").exits(1).says("contradicts");
        app.change(&[], "--rename users.name=title --rename User.role.admin=owner --rename User.pets=animals");
        assert_eq!(app.sql("SELECT title, role, user_animals FROM users, pets"), ["ann|owner|1"]);

        app.on_db("migrate revert").exits(0);
        assert_eq!(app.sql("SELECT name, role, user_pets FROM users, pets"), ["ann|admin|1"]);
    }

    [sqlite] fn a_field_that_was_removed_and_added_again_can_start_empty(db) {
        let app = App::with(db, &["upsert User --field note:string:optional"]);
        app.sql("INSERT INTO users (note) VALUES ('old')");
        app.plan(&[], "--rename User.note=").exits(1).says("`users.note` is dropped");
        app.change(&[], "--rename User.note= --allow-destructive");
        assert_eq!(app.sql("SELECT id, note FROM users"), ["1|NULL"]);
    }

    [sqlite] fn a_spent_hint_never_chooses_the_column_to_drop(db) {
        let app = App::with(db, &["upsert Customer --field phone:string:optional"]);
        app.sql("INSERT INTO customers (phone) VALUES ('stale')");
        app.change(&["rename Customer.phone old_phone", "upsert Customer --field phone:string:optional"], "");
        app.sql("UPDATE customers SET phone = 'current'");

        app.plan(&["remove Customer.old_phone", "rename Customer.phone mobile"], "--allow-destructive")
            .exits(1)
            .says("`--rename Customer.old_phone=mobile` or `--rename Customer.phone=mobile`");
        app.change(&[], "--allow-destructive --rename Customer.phone=mobile");
        assert_eq!(app.sql("SELECT id, mobile FROM customers"), ["1|current"]);
    }

    [sqlite] fn a_rename_back_is_followed_unless_it_may_be_something_else(db) {
        let app = App::with(db, &["upsert Article --field title:string:optional"]);
        app.sql("INSERT INTO articles (title) VALUES ('kept')");
        app.change(&["rename Article.title heading"], "");
        app.plan(&["rename Article.heading title"], "--allow-destructive").exits(1).says("`Article.heading` was removed");
        app.plan(&[], "--dry-run").exits(0).says("has its first name `title` again");

        app.plan(&["upsert Article --field heading:string:optional"], "").exits(1).says("in two ways");
        app.change(&[], "--rename Article.heading=title");
        assert_eq!(app.sql("SELECT title, heading FROM articles"), ["kept|NULL"]);
    }

    fn names_are_swapped_and_swapped_back(db) {
        let app = App::with(db, &[
            "upsert Ant --field a:string --field b:string --field kind:enum(x,y):unique",
            "upsert Bee --field a:string --field b:string --field kind:enum(x,y):unique",
        ]);
        app.sql("INSERT INTO ants (a, b, kind) VALUES ('1', '2', 'x'), ('3', '4', 'y')");
        let swaps = |holder: &str| {
            let pairs = [(format!("{holder}.kind."), "x", "y"), (format!("{holder}."), "a", "b"), (String::new(), "Ant", "Bee")];
            for (path, first, second) in pairs {
                for (old, new) in [(first, "Spare"), (second, first), ("Spare", second)] {
                    app.ok(&format!("rename {path}{old} {new}"));
                }
            }
        };

        swaps("Ant");
        app.change(&[], "");
        assert_eq!(app.sql("SELECT a, b, kind FROM bees ORDER BY id"), ["2|1|y", "4|3|x"]);
        swaps("Bee");
        app.change(&[], "");
        assert_eq!(app.sql("SELECT a, b, kind FROM ants ORDER BY id"), ["1|2|x", "3|4|y"]);
    }

    [sqlite] fn two_types_with_one_first_name_can_change_places(db) {
        let app = App::with(db, &["upsert Ant --field n:int"]);
        app.change(&["rename Ant Bee", "upsert Ant --field n:int"], "");
        app.change(&["rename Ant Cow"], "");
        app.sql("INSERT INTO bees (n) VALUES (1); INSERT INTO cows (n) VALUES (2)");
        app.change(&["rename Bee Spare", "rename Cow Bee", "rename Spare Cow"], "");
        assert_eq!(app.sql("SELECT bees.n, cows.n FROM bees, cows"), ["2|1"]);
    }

    fn an_edge_with_another_target_links_no_strangers(db) {
        let app = App::with(db, &["upsert User", "upsert Team", "upsert Report --field owner_id:int:optional --edge owner:User:unique:field=owner_id"]);
        app.sql("INSERT INTO users VALUES (1); INSERT INTO teams VALUES (1); INSERT INTO reports (owner_id) VALUES (1)");
        app.plan(&["upsert Report --edge owner:Team:unique:field=owner_id"], "").exits(1).says("is to refer to those of `teams`");
        app.change(&[], "--allow-destructive");
        assert_eq!(app.sql("SELECT id, owner_id FROM reports"), ["1|NULL"]);

        app.sql("UPDATE reports SET owner_id = 1");
        app.on_db("migrate revert").exits(0);
        assert_eq!(app.sql("SELECT id, owner_id FROM reports"), ["1|NULL"]);
    }

    fn a_join_table_keeps_its_links_when_the_other_side_declares_it(db) {
        let app = App::with(db, &["upsert User --edge clubs:Club:storage_key=memberships", "upsert Club --edge members:User:from=clubs"]);
        app.sql("INSERT INTO users VALUES (1), (2); INSERT INTO clubs VALUES (1), (2); INSERT INTO memberships (user_id, club_id) VALUES (1, 2)");
        app.change(&[
            "upsert User --replace --edge clubs:Club:from=members",
            "upsert Club --replace --edge members:User:storage_key=memberships",
        ], "");
        assert_eq!(app.sql("SELECT user_id, club_id FROM memberships"), ["1|2"]);
    }

    [sqlite] fn an_edge_to_its_own_type_needs_leave_to_turn_round(db) {
        let app = App::with(db, &["upsert Node --edge next:Node --edge previous:Node:from=next:unique"]);
        app.plan(&["upsert Node --replace --edge next:Node:unique --edge previous:Node:from=next"], "")
            .exits(1)
            .says("points the other way");
    }

    fn links_go_with_an_edge_into_a_field_and_out_of_it(db) {
        let app = App::with(db, &["upsert User", "upsert Pet --edge owner:User:unique"]);
        app.sql("INSERT INTO users VALUES (7); INSERT INTO pets (pet_owner) VALUES (7)");
        app.change(&["upsert Pet --field owner_id:int:optional --edge owner:User:field=owner_id"], "");
        assert_eq!(app.sql("SELECT owner_id FROM pets"), ["7"]);
        app.change(&["upsert Pet --edge owner:User:no-field"], "");
        assert_eq!(app.sql("SELECT owner_id, pet_owner FROM pets"), ["7|7"]);
    }

    fn a_required_key_does_not_come_back_with_a_stranger(db) {
        let app = App::with(db, &["upsert User", "upsert Pet --field name:string --edge owner:User:unique:required"]);
        app.sql("INSERT INTO users VALUES (1), (2); INSERT INTO pets (name, pet_owner) VALUES ('rex', 2)");
        app.change(&["remove Pet.owner"], "--allow-destructive");
        app.on_db("migrate revert").exits(1).says("would have no value for pet_owner").says("nothing was changed");
        app.sql("DELETE FROM pets");
        app.on_db("migrate revert").exits(0);
    }

    fn an_edge_moves_to_another_field_only_if_its_links_stay(db) {
        let app = App::with(db, &["upsert User", "upsert Pet --field a:int:optional --field b:int:optional --edge owner:User:unique:field=a"]);
        app.sql("INSERT INTO users VALUES (1), (2); INSERT INTO pets (a, b) VALUES (1, 2)");
        app.plan(&["upsert Pet --edge owner:User:field=b"], "").exits(0);
        app.on_db("migrate apply").exits(1).says("would link a row to another");
        app.sql("UPDATE pets SET b = a");
        app.on_db("migrate apply").exits(0);
    }

    fn an_edge_that_enters_a_table_takes_no_links_from_a_sibling(db) {
        let app = App::with(db, &[
            "upsert Bee",
            "upsert Dog --edge pal:Bee:unique --edge rival:Bee:unique",
            "upsert Bee --edge back:Dog:unique:from=pal",
            "rename Dog.pal spare", "rename Dog.rival pal", "rename Dog.spare rival",
        ]);
        app.sql("INSERT INTO bees (id) VALUES (1); INSERT INTO dogs (id, dog_pal) VALUES (1, 1)");
        app.change(&["remove Dog.pal", "remove Bee.back"], "--allow-destructive");
        assert_eq!(app.sql("SELECT count(*) FROM dogs WHERE dog_rival IS NULL"), ["1"]);
    }

    fn an_edge_that_leaves_a_table_leaves_no_links_to_one_that_takes_its_name(db) {
        let app = App::with(db, &["upsert Bee", "upsert Dog --edge pal:Bee:unique"]);
        app.sql("INSERT INTO bees (id) VALUES (1); INSERT INTO dogs (id, dog_pal) VALUES (1, 1)");
        let edits = ["rename Dog.pal rivals", "upsert Dog --edge rivals:Bee:no-unique --edge pal:Bee:unique"];
        app.plan(&edits, "").exits(1).says("`dogs.dog_pal` is dropped");
        app.change(&[], "--allow-destructive");
        assert_eq!(app.sql("SELECT count(*) FROM dogs WHERE dog_pal IS NULL"), ["1"]);
    }

    [sqlite] fn a_field_needs_leave_to_move_to_the_other_end_of_its_edge(db) {
        let app = App::with(db, &["upsert Node --field p:int:optional --edge next:Node:unique --edge prev:Node:from=next:unique:field=p"]);
        app.plan(&["upsert Node --edge next:Node:from=prev:field=p --edge prev:Node:no-from:no-field"], "").exits(1).says("points the other way");
    }

    fn an_edge_becomes_symmetric_only_if_each_link_has_a_way_back(db) {
        let app = App::with(db, &["upsert User --edge following:User:join_columns=a,b --edge followers:User:from=following"]);
        app.sql("INSERT INTO users VALUES (1), (2); INSERT INTO user_following VALUES (1, 2)");
        app.plan(&["remove User.followers"], "").exits(0).says("both ways");
        app.on_db("migrate apply").exits(1).says("a = 1, b = 2");
        app.sql("INSERT INTO user_following VALUES (2, 1)");
        app.on_db("migrate apply").exits(0);
    }

    [sqlite] fn a_value_that_is_renamed_by_hand_leaves_no_rule_behind(db) {
        let app = App::with(db, &[r#"upsert User --field role:enum(admin,member) --annotation sql::check("role<>'admin'")"#]);
        edit_by_hand(&app, "user.rs", "\"admin\"", "\"owner\"");
        app.plan(&[], "--rename User.role.admin=owner").exits(1).says("still has \"admin\"");
        edit_by_hand(&app, "user.rs", "'admin'", "'owner'");
        app.change(&[], "--rename User.role.admin=owner");
    }
}
