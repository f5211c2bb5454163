//! The history of enum values, of PostgreSQL's enum types and of its sequences.

use std::fs;

use schemast_tests::{App, on_databases};

on_databases! {
    fn a_value_that_was_added_by_itself_is_renamed_and_guarded_later(db) {
        let app = App::with(db, &["upsert Ticket --field state:enum(open,closed)"]);
        app.change(&["upsert Ticket --field state:enum(waiting)"], "");
        app.sql("INSERT INTO tickets (state) VALUES ('waiting')");
        app.change(&["rename Ticket.state.waiting on_hold"], "");
        assert_eq!(app.sql("SELECT state FROM tickets"), ["on_hold"]);

        app.plan(&["remove Ticket.state.on_hold"], "").exits(0);
        app.on_db("migrate apply").exits(1).says("holds a value that is removed");
    }

    /// The first release planned nothing for such a value, so no snapshot has it.
    [sqlite, postgres] fn rows_follow_a_value_that_no_snapshot_has(db) {
        let app = App::with(db, &["upsert Ticket --field state:enum(open,closed)"]);
        app.sql("INSERT INTO tickets (state) VALUES ('waiting')");
        app.change(&["upsert Ticket --field state:enum(waiting)", "rename Ticket.state.waiting on_hold"], "");
        assert_eq!(app.sql("SELECT state FROM tickets"), ["on_hold"]);
    }

    [postgres] fn a_value_takes_the_name_of_one_that_was_removed(db) {
        let app = App::with(db, &["upsert Task --field state:enum(open,finished,done):default=finished:schema_type=postgres,task_state"]);
        app.sql("INSERT INTO tasks DEFAULT VALUES");
        app.change(&["remove Task.state.done"], "");
        app.change(&["rename Task.state.finished done"], "");
        app.sql("INSERT INTO tasks DEFAULT VALUES");
        assert_eq!(app.sql("SELECT state FROM tasks"), ["done", "done"]);
        app.on_db("migrate revert").exits(0);
        assert_eq!(app.sql("SELECT state FROM tasks"), ["finished", "finished"]);
    }

    [postgres] fn a_type_that_outlives_a_revert_is_completed(db) {
        let app = App::with(db, &["upsert Task --field state:enum(open,done):schema_type=postgres,task_state"]);
        app.on_db("migrate revert").exits(0);
        fs::remove_dir_all(app.path("migrations")).unwrap();
        app.change(&["upsert Task --field state:enum(blocked):default=blocked"], "");
        assert_eq!(app.sql("INSERT INTO tasks DEFAULT VALUES RETURNING state"), ["blocked"]);
    }

    [postgres] fn fields_that_share_a_type_each_keep_their_own_values(db) {
        let field = "--field state:enum(open,done):schema_type=postgres,progress";
        let app = App::with(db, &[&format!("upsert Order {field}"), &format!("upsert Parcel {field}")]);
        app.change(&["upsert Order --field state:enum(refunded)", "upsert Parcel --field state:enum(lost)"], "");
        app.sql("INSERT INTO orders (state) VALUES ('refunded'), ('open'); INSERT INTO parcels (state) VALUES ('lost'), ('open')");
        app.change(&["rename Order.state.open placed"], "");
        assert_eq!(app.sql("SELECT o.state, p.state FROM orders o JOIN parcels p USING (id) ORDER BY id"), ["refunded|lost", "placed|open"]);
    }

    [postgres] fn a_renamed_value_gives_its_name_to_a_new_one(db) {
        let app = App::with(db, &["upsert Account --field plan:enum(basic,pro):schema_type=postgres,plan_kind"]);
        app.sql("INSERT INTO accounts (plan) VALUES ('basic')");
        app.change(&["rename Account.plan.basic legacy", "upsert Account --field plan:enum(basic)"], "");
        app.sql("INSERT INTO accounts (plan) VALUES ('basic')");
        assert_eq!(app.sql("SELECT plan FROM accounts ORDER BY id"), ["legacy", "basic"]);
    }

    [postgres] fn the_sequence_of_a_widened_serial_goes_on(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE visits (id serial PRIMARY KEY, page text); SELECT setval('visits_id_seq', 2147483647)");
        app.adopt();
        app.change(&["upsert Visit --field id:int64"], "");
        assert_eq!(app.sql("INSERT INTO visits DEFAULT VALUES RETURNING id"), ["2147483648"]);
    }

    fn a_value_that_is_a_key_is_renamed_at_both_ends_or_not_at_all(db) {
        let app = App::with(db, &[
            "upsert Kind --field id:enum(a,b) --field label:string",
            "upsert Item --field code:enum(a,b) --edge kind:Kind:unique:required:field=code",
        ]);
        app.sql("INSERT INTO kinds VALUES ('a', 'first'), ('b', 'second'); INSERT INTO items (code) VALUES ('a')");
        app.plan(&["rename Kind.id.b z", "rename Kind.id.a b"], "").exits(1).says("in only one of them");
        app.change(&["rename Item.code.b z", "rename Item.code.a b"], "");
        assert_eq!(app.sql("SELECT code, label FROM items JOIN kinds ON kinds.id = code"), ["b|first"]);
        app.on_db("migrate revert").exits(0);
        assert_eq!(app.sql("SELECT code, label FROM items JOIN kinds ON kinds.id = code"), ["a|first"]);
    }

    [postgres] fn values_sort_as_their_field_lists_them(db) {
        let field = |values: &str| format!("--field level:enum({values}):schema_type=postgres,level");
        let app = App::with(db, &[&format!("upsert Item {}", field("low,high")), &format!("upsert Task {}", field("low,high"))]);
        app.change(&["rename Item.level.low minor", &format!("upsert Task --replace {}", field("low,mid,high"))], "");
        assert_eq!(app.sql("SELECT enum_range(NULL::level)"), ["{low,minor,mid,high}"]);
    }

    [postgres] fn a_dropped_serial_comes_back_with_a_sequence(db) {
        let app = App::new(db);
        app.sql("CREATE TABLE items (id int PRIMARY KEY, number serial); INSERT INTO items VALUES (1)");
        app.adopt();
        app.change(&["remove Item.number"], "--allow-destructive");
        app.on_db("migrate revert").exits(0);
        assert_eq!(app.sql("INSERT INTO items VALUES (2) RETURNING number"), ["2"]);
    }

    fn keys_without_a_field_follow_a_renamed_value(db) {
        let app = App::with(db, &["upsert Role --field id:enum(a,b) --edge users:User --edge pets:Pet", "upsert User --edge roles:Role:from=users", "upsert Pet"]);
        app.sql("INSERT INTO roles VALUES ('a'); INSERT INTO users VALUES (1); INSERT INTO role_users VALUES ('a', 1); INSERT INTO pets VALUES (1, 'a')");
        app.change(&["rename Role.id.a c"], "");
        assert_eq!(app.sql("SELECT roles.id, role_id, role_pets FROM roles, role_users, pets"), ["c|c|c"]);
    }
}
