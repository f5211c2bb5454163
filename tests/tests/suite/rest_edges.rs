//! Edges, groups, hooks and the policy through the generated REST server.

use schemast_tests::{Db, Server, on_databases};
use serde_json::{Value, json};

/// With the users 1 to 3 and the pets 1 to 3.
fn filled(db: &Db) -> Server {
    let server = Server::on(db);
    for (user, pet) in [("ann", "x"), ("bob", "y"), ("cy", "z")] {
        server.create(
            "/users",
            json!({ "name": user, "email": format!("{user}@example.com"), "token": user }),
        );
        server.create("/pets", json!({ "name": pet }));
    }
    server
}

on_databases! {
    fn a_patch_keeps_clears_and_replaces(db) {
        let server = filled(&db);
        let patch = |body| server.send("PATCH /users/1", body);
        patch(json!({ "pets": [1, 2, 2], "favourite": 3 })).is(200);
        patch(json!({ "age": 3 })).is(200);
        assert_eq!(server.names("/users/1/pets"), "x y");
        assert_eq!(server.get("/users/1/favourite").is(200)["name"], "z");
        assert_eq!(server.get("/pets/2/owner").is(200)["name"], "ann");
        patch(json!({ "pets": [2, 3], "favourite": null })).is(200);
        assert_eq!(server.names("/users/1/pets?sort=-name"), "z y");
        server.get("/users/1/favourite").is(404);
        assert_eq!(server.send("PATCH /users/2", json!({ "pets": [2] })).blames(409), ["pets"]);
        server.send("PATCH /pets/2", json!({ "owner": 2 })).is(200);
        patch(json!({ "pets": [] })).is(200);
        assert_eq!([server.names("/users/1/pets"), server.names("/users/2/pets")], ["", "y"]);
        server.get("/users/9/pets").is(404);
    }

    fn each_direction_has_its_own_rows(db) {
        let server = filled(&db);
        server.send("PATCH /users/1", json!({ "children": [2], "following": [2, 3], "followers": [3], "friends": [2], "spouse": 3 })).is(200);
        for (path, names) in [("1/children", "bob"), ("2/children", ""), ("1/following", "bob cy"), ("2/following", ""), ("2/followers", "ann"), ("1/followers", "cy"), ("1/friends", "bob"), ("2/friends", "ann")] {
            assert_eq!(server.names(&format!("/users/{path}")), names, "{path}");
        }
        assert_eq!(server.get("/users/2/parent").is(200)["name"], "ann");
        assert_eq!(server.get("/users/3/spouse").is(200)["name"], "ann");
        server.send("PATCH /users/2", json!({ "spouse": 3 })).is(409);
        server.send("PATCH /users/3", json!({ "spouse": 2 })).is(200);
        server.send("PATCH /users/2", json!({ "friends": [] })).is(200);
        server.get("/users/1/spouse").is(404);
        assert_eq!(server.get("/users/2/spouse").is(200)["name"], "cy");
        assert_eq!(server.names("/users/1/friends"), "");
    }

    fn edges_go_through_a_schema(db) {
        let server = filled(&db);
        server.create("/clubs", json!({ "members": [1] }));
        server.create("/memberships", json!({ "user": 2, "club_id": 1, "role": "chair" }));
        assert_eq!(server.names("/clubs/1/members"), "ann bob");
        assert_eq!(server.get("/users/1/memberships").is(200), json!([{ "user_id": 1, "club_id": 1, "role": "member" }]));
        server.send("PATCH /clubs/1", json!({ "members": [2, 3] })).is(200);
        assert_eq!(server.get("/memberships/2/1").is(200)["role"], "chair");
        server.get("/memberships/1/1").is(404);
        assert_eq!(server.send("POST /memberships", json!({ "user_id": 9, "club": 9 })).blames(422), ["club", "user_id"]);
    }

    fn a_write_is_whole_or_not_at_all(db) {
        let server = filled(&db);
        assert_eq!(server.send("POST /users", json!({ "name": "dee", "pets": [1], "friends": [9] })).blames(422), ["friends"]);
        assert_eq!(server.send("POST /users", json!({ "name": "dee", "email": "ann@example.com" })).blames(409), ["email"]);
        assert_eq!(server.names("/users"), "ann bob cy");
        server.get("/pets/1/owner").is(404);
        assert_eq!(server.send("POST /cards", json!({ "number": "1" })).blames(422), ["owner"]);
        let card = server.create("/cards", json!({ "number": "1", "owner": 1 }));
        server.send("POST /cards", json!({ "number": "2", "owner": 1 })).is(409);
        assert_eq!(server.send(&format!("PATCH /cards/{card}"), json!({ "owner": 2 })).blames(422), ["owner"]);
        server.send("PATCH /users/1", json!({ "card": null })).is(409);
        server.send("DELETE /users/1", Value::Null).is(409);
    }

    fn groups_choose_fields_and_edges_to_a_depth(db) {
        let server = filled(&db);
        server.send("PATCH /users/1", json!({ "pets": [1], "following": [2] })).is(200);
        server.send("PATCH /users/2", json!({ "pets": [2], "following": [1] })).is(200);
        assert_eq!(server.get("/users?itemsPerPage=1").is(200), json!([{ "id": 1, "name": "ann", "pets": [{ "id": 1, "name": "x" }] }]));
        let bob = json!({ "id": 2, "name": "bob", "email": "bob@example.com", "pets": [{ "id": 2, "name": "y" }] });
        assert_eq!(server.get("/users/1").is(200)["following"], json!([bob]));
    }

    fn hooks_change_and_undo(db) {
        let server = filled(&db);
        assert_eq!(server.send("PATCH /pets/1", json!({ "name": " Phoenix " })).is(200)["name"], "Phoenix");
        assert_eq!(server.send("POST /pets", json!({ "name": "Dragon" })).blames(422), ["name"]);
        server.send("DELETE /pets/1", Value::Null).is(403);
        server.send("DELETE /pets/2", Value::Null).is(204);
        assert_eq!(server.names("/pets"), "Phoenix z");
    }

    fn a_bearer_token_policy_refuses_and_narrows(db) {
        let server = filled(&db);
        let get = |token, path: &str| server.send_as(token, &format!("GET {path}"), Value::Null);
        assert_eq!(get("", "/notes").headers["www-authenticate"], "Bearer");
        get("wrong", "/pets").is(401);
        let note = server.send_as("ann", "POST /notes", json!({ "text": "mine", "author": 1 })).is(201);
        server.send_as("bob", "POST /notes", json!({ "text": "forged", "author": 1 })).is(403);
        server.send_as("ann", "PATCH /notes/1", json!({ "author_id": 2 })).is(403);
        for (token, notes) in [("ann", json!([note])), ("bob", json!([]))] {
            assert_eq!(get(token, "/notes").is(200), notes);
            assert_eq!(get(token, "/users/1/notes").is(200), notes);
            assert_eq!(get(token, "/users/1").is(200)["notes"], notes);
        }
        assert_eq!(get("", "/users/1").is(200).get("notes"), None);
        assert_eq!(get("bob", "/notes").headers["x-total-count"], "0");
        for line in ["GET /notes/1", "GET /notes/1/author", "PATCH /notes/1", "DELETE /notes/1"] {
            server.send_as("bob", line, if line.starts_with("PATCH") { json!({}) } else { Value::Null }).is(404);
        }
        assert_eq!(server.send_as("bob", "PATCH /users/2", json!({ "notes": [1] })).blames(422), ["notes"]);
        assert_eq!(db.sql("SELECT text, author_id FROM notes"), ["mine|1"]);
    }
}
