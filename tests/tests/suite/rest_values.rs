//! Fields through the generated REST server.

use schemast_tests::{Server, on_databases};
use serde_json::{Value, json};

fn extremes() -> [Value; 2] {
    [
        json!({
            "string": "é 😀 '\"\\%", "text": "a\r\nb\t", "bytes": "AP8Q", "bool": true,
            "int": i64::MAX, "int8": 127, "int16": i16::MAX, "int32": i32::MAX, "int64": i64::MAX,
            "uint": i64::MAX, "uint8": 255, "uint16": u16::MAX, "uint32": u32::MAX, "uint64": i64::MAX,
            "float": 0.30000000000000004, "float32": 0.1, "decimal": "12345.6789", "time": "2030-01-31T12:00:00Z",
            "date": "9999-12-31", "uuid": "123e4567-e89b-12d3-a456-426614174000", "json": { "a": [1, null, "x", 1.5] },
            "strings": ["a", "b,\"c"], "ints": [i64::MIN, 0], "floats": [0.5, -2.25], "choice": "green", "other": "08:00:2b:01:02:03",
        }),
        json!({
            "string": "", "text": "", "bytes": "", "bool": false,
            "int": i64::MIN, "int8": -128, "int16": i16::MIN, "int32": i32::MIN, "int64": 0,
            "uint": 0, "uint8": 0, "uint16": 0, "uint32": 0, "uint64": 0,
            "float": -1e300, "float32": 3.0, "decimal": "-7", "time": "1971-01-01T00:00:00Z",
            "date": "1000-01-01", "uuid": "00000000-0000-0000-0000-000000000000", "json": 12,
            "strings": [], "ints": [], "floats": [], "choice": "red", "other": "00:00:00:00:00:00",
        }),
    ]
}

fn with_id(mut row: Value, id: &Value) -> Value {
    row["id"] = id.clone();
    row
}

on_databases! {
    fn every_type_makes_the_trip(db) {
        let (server, [first, second]) = (Server::on(&db), extremes());
        for path in ["/samples", "/blanks"] {
            let id = server.create(path, first.clone());
            assert_eq!(server.get(&format!("{path}/{id}")).is(200), with_id(first.clone(), &id));
            assert_eq!(server.send(&format!("PATCH {path}/{id}"), second.clone()).is(200), with_id(second.clone(), &id));
            assert_eq!(server.get(path).is(200), json!([with_id(second.clone(), &id)]));
            for (name, value) in second.as_object().unwrap().iter().filter(|(name, _)| !"bytes json strings ints floats other".split(' ').any(|own| own == *name)) {
                let text = value.as_str().map_or(value.to_string(), str::to_owned).replace('+', "%2B");
                assert_eq!(server.get(&format!("{path}?{name}={text}&sort=-{name}")).is(200)[0]["id"], id, "{name}");
                assert_eq!(server.get(&format!("{path}?{name}.ne={text}")).is(200), json!([]), "{name}");
            }
        }
        assert_eq!(server.send("POST /blanks", json!({})).is(201), json!({ "id": 2 }));
        assert_eq!(server.send("PATCH /blanks/2", json!({ "bytes": [0, 255, 16] })).is(200)["bytes"], "AP8Q");
        assert_eq!(server.send("PATCH /blanks/2", json!({ "time": "2030-01-31T14:00:00+02:00" })).is(200)["time"], "2030-01-31T12:00:00Z");
        let nulls: Value = first.as_object().unwrap().keys().map(|name| (name.clone(), Value::Null)).collect();
        assert_eq!(server.send("PATCH /blanks/1", nulls.clone()).is(200), json!({ "id": 1 }));
        assert_eq!(server.send("PATCH /samples/1", nulls).blames(422).len(), 26);
        assert_eq!(server.send("PATCH /samples/1", json!({})).is(200), with_id(second, &json!(1)));
    }

    fn values_that_do_not_fit_are_named(db) {
        let server = Server::on(&db);
        let bad = json!({
            "bool": 1, "bytes": "*", "choice": "blue", "date": "2030-02-30", "decimal": 1.5, "float32": 1e39, "int": 1.5, "int8": 128,
            "ints": ["1"], "string": 5, "time": "noon", "uint": u64::MAX, "uint8": -1, "uuid": "x",
        });
        assert_eq!(server.send("POST /blanks", bad.clone()).blames(422), bad.as_object().unwrap().keys().cloned().collect::<Vec<_>>());
        let long = server.send("POST /blanks", json!({ "decimal": "0.1234567890123456789012" }));
        if db.pick([true, false, true]) { assert_eq!(long.blames(422), ["decimal"]) } else { assert_eq!(long.is(201)["decimal"], "0.1234567890123456789012") }
    }

    fn validators_and_defaults_hold(db) {
        let server = Server::on(&db);
        let mut row = server.send("POST /ruleds", json!({ "name": "éé" })).is(201);
        assert!(row.as_object_mut().unwrap().remove("created_at").unwrap().as_str().unwrap().starts_with("20"));
        assert_eq!(row, json!({ "id": 1, "name": "éé", "percent": 50, "ratio": 0.5, "price": "9.99", "tags": ["a"], "salt": "AP8=", "label": "new", "revision": 1, "note": null, "stock": 7 }));
        let bad = json!({ "name": "root", "percent": 51, "ratio": 1.01, "price": "0", "tags": ["a", "b", "c"], "address": "0.0.0.0", "limits": { "a": 256 }, "color": 5 });
        let refusal = server.send("POST /ruleds", bad);
        assert!(refusal.body["detail"].as_str().unwrap().contains("`name` must not be root"));
        assert_eq!(refusal.blames(422), ["address", "color", "limits", "name", "percent", "price", "ratio", "tags"]);
        for name in [json!("a"), json!("abcdefghi"), json!("AB"), Value::Null] {
            assert_eq!(server.send("PATCH /ruleds/1", json!({ "name": name })).blames(422), ["name"]);
        }
        assert_eq!(server.send("POST /ruleds", json!({})).blames(422), ["name"]);
        assert_eq!(server.send("PATCH /ruleds/1", json!({ "label": "old" })).blames(422), ["label"]);
        assert_eq!(server.send("PATCH /ruleds/1", json!({ "stock": 100 })).is(422)["detail"], "the row does not meet a constraint");
        let own = json!({ "address": "::1", "limits": { "a": 255 }, "color": "#ff8800", "narrow": 5, "local": "2030-01-31T12:00:00Z", "label": "new" });
        assert_eq!(server.send("PATCH /ruleds/1", own.clone()).is(200)["revision"], 2);
        let row = server.get("/ruleds/1").is(200);
        own.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(&row[name], value));
        assert_eq!(db.sql("SELECT colour, address FROM ruleds"), ["16746496|::1"]);
    }

    fn keys_of_every_kind_are_in_paths_and_edges(db) {
        let server = Server::on(&db);
        server.create("/days", json!({ "date": "2030-01-31", "shift": "late" }));
        let ticket = server.create("/tickets", json!({}));
        let path = format!("/tickets/{}", ticket.as_str().unwrap());
        server.create("/tags", json!({ "id": "a/b é", "tickets": [ticket], "days": [["2030-01-31", "late"]] }));
        server.create("/slots", json!({ "id": 65535, "ticket": ticket }));
        assert_eq!(server.get(&format!("{path}/tags")).is(200), json!([{ "id": "a/b é" }]));
        assert_eq!(server.get(&format!("{path}/slots")).is(200), json!([{ "id": 65535 }]));
        assert_eq!(server.get("/slots/65535/ticket").is(200)["id"], ticket);
        assert_eq!(server.get("/tags/a%2Fb%20%C3%A9/days").is(200)[0], server.get("/days/2030-01-31/late").is(200));
        assert_eq!(server.get("/slots/65536").blames(400), ["id"]);
        server.send("POST /tags", json!({ "id": "a/b é" })).is(409);
        assert_eq!(server.send("PATCH /slots/65535", json!({ "id": 1 })).blames(422), ["id"]);
        server.send(&format!("DELETE {path}"), Value::Null).is(204);
        server.get(&path).is(404);
    }

    fn hard_names_keep_their_spelling(db) {
        let server = Server::on(&db);
        for (id, name) in (1..).zip(["", "+", "-", "1st", "self", "a b", "A_B", "é\"'"]) {
            let row = json!({ "id": id, "type": "a", "self": "b", "model": "c", "table": "d", "err": "e", "a_b_c_d": "f", "camelCase": "g", "page": "h", "2fa": "i", "größe": "j", "name": name });
            assert_eq!(server.send("POST /entities", row.clone()).is(201), row);
        }
        assert_eq!(db.sql("SELECT a_b_c_d, größe, name FROM entities WHERE id = 4"), ["f|j|1st"]);
        assert_eq!(server.names("/entities?page.eq=h&name=self"), "self");
    }

    fn pages_have_each_row_once(db) {
        let server = Server::on(&db);
        for (name, age) in [("a", json!(2)), ("b", Value::Null), ("c", json!(2)), ("d", Value::Null), ("e%", json!(1))] {
            server.create("/users", json!({ "name": name, "age": age }));
        }
        let pages = |sort| [1, 2, 3, 4].map(|page| server.names(&format!("/users?sort={sort}&itemsPerPage=2&page={page}")));
        assert_eq!(pages("age"), ["b d", "e% a", "c", ""]);
        assert_eq!(pages("-age,-name"), ["c a", "e% d", "b", ""]);
        assert_eq!(server.get("/users?age.gte=1&itemsPerPage=1").headers["x-total-count"], "3");
        for (filter, names) in [("age.lt=2", "e%"), ("age.null=true", "b d"), ("name.in=a&name.in=d", "a d"), ("name.contains=%25", "e%"), ("age.ne=2", "b d e%"), ("age.gt=1&name.lte=b", "a")] {
            assert_eq!(server.names(&format!("/users?{filter}")), names, "{filter}");
        }
        assert_eq!(server.get("/users?page=0&itemsPerPage=1001&age=x&sort=none&nmae=a").blames(400), ["age", "itemsPerPage", "nmae", "page", "sort"]);
    }

    [sqlite] fn what_is_sensitive_or_skipped_stays_inside(db) {
        let server = Server::on(&db);
        let created = server.send("POST /users", json!({ "name": "a", "token": "hunter2", "internal": "x", "blocked": [1] })).is(201);
        assert_eq!(created, json!({ "id": 1, "name": "a", "pets": [], "following": [] }));
        assert_eq!(db.sql("SELECT token, internal FROM users"), ["hunter2|unseen"]);
        for query in ["token=hunter2", "sort=token", "internal=x", "sort=internal", "email=x"] {
            server.get(&format!("/users?{query}")).is(400);
        }
        server.get("/users/1/blocked").is(404);
        let document = server.get("/openapi.json").is(200);
        assert!(!document.to_string().contains("blocked") && !document.to_string().contains("internal"));
        assert_eq!(document["components"]["schemas"]["User"]["properties"].get("token"), None);
        server.signal("TERM");
        let (_, log) = server.wait();
        assert!(log.contains("POST /users 201") && !log.contains("hunter2"), "{log}");
    }

    [sqlite] fn bad_requests_get_problem_details(db) {
        let server = Server::on(&db);
        // The server hangs up on a body that it refuses unread, so no connection is to be used again.
        let post = |media, body: &[u8]| server.try_send("POST /pets", &[("content-type", media), ("connection", "close")], body).unwrap();
        for body in ["", "[]", "{\"name\": ", "null", &"[".repeat(100_000)] {
            post("application/json", body.as_bytes()).blames(400);
        }
        post("text/plain", b"{}").blames(415);
        post("application/json", format!("{{\"name\": \"{}\"}}", "x".repeat(2 << 20)).as_bytes()).blames(413);
        server.get("/nothing").blames(404);
        server.get("/pets/1").blames(404);
        server.get("/cards").blames(405);
        db.sql("DROP TABLE types");
        assert_eq!(server.get("/types").is(500)["detail"], "the server failed; its log says why");
    }
}
