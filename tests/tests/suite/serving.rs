//! The generated crate as a library and as a process, and clients that others wrote.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use schemast::Dialect;
use schemast_tests::{App, Crate, Db, Project, Run, Server, on_databases, repository};
use serde_json::json;

#[test]
fn the_crate_passes_rustfmt_and_clippy() {
    Crate::served().expect_clean();
}

on_databases! {
    fn the_entities_work_with_sea_orm(db) {
        Crate::served().create_tables(&db);
        let run = Run::of(Crate::served().command("test --locked --test entities").env("DATABASE_URL", &db.url), b"").exits(0);
        assert!(run.out.contains("ok. 2 passed"), "{}", run.out);
    }

    fn two_servers_that_start_at_once_apply_the_migrations_once(db) {
        let app = App { project: Project::from_fixture("served/schema"), db };
        app.plan(&[], "").exits(0);
        let (url, dir) = (&app.db.url, app.path("schema"));
        let start = || Server::start(Server::command(url).arg("--migrate").current_dir(&dir));
        let servers = match app.db.dialect {
            Dialect::Sqlite => [start(), start()],
            _ => std::thread::scope(|scope| [scope.spawn(start), scope.spawn(start)].map(|thread| thread.join().unwrap())),
        };
        servers[0].create("/pets", json!({ "name": "Kuro" }));
        assert_eq!(servers[1].names("/pets"), "Kuro");
        app.on_db("migrate drift").exits(0);
    }

    [sqlite] fn the_router_can_be_nested_and_take_more_routes(db) {
        let server = Server::on(&db);
        server.create("/v1/pets", json!({ "name": "Kuro" }));
        assert_eq!(server.get("/v1/count/pets").is(200), 1);
        assert_eq!(server.get("/v1/pets/1").is(200)["name"], "Kuro");
        assert_eq!(server.get("/v1/openapi.json").is(200)["paths"]["/count/pets"]["get"]["summary"], "Count the pets");
    }

    [sqlite] fn a_request_ends_before_the_server_does_or_times_out(db) {
        let begun = |server: &Server| {
            let mut stream = TcpStream::connect(&server.address).unwrap();
            stream.write_all(b"POST /pets HTTP/1.1\r\nHost: a\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Length: 12\r\n\r\n").unwrap();
            stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
            stream
        };
        let server = Server::on(&db);
        let mut stream = begun(&server);
        server.signal("TERM");
        while TcpStream::connect(&server.address).is_ok() {}
        stream.write_all(br#"{"name":"a"}"#).unwrap();
        assert!(std::io::read_to_string(stream).unwrap().starts_with("HTTP/1.1 201"));
        assert!(server.wait().0.success());

        let server = Server::start(Server::command(&db.url).args(["--timeout", "2"]));
        assert!(std::io::read_to_string(begun(&server)).unwrap().starts_with("HTTP/1.1 503"));
    }

    [postgres] fn no_acknowledged_write_is_lost_when_a_server_is_killed(db) {
        const WRITES: usize = 10_000;
        let servers = [Server::on(&db), Server::start(&mut Server::command(&db.url))];
        ["a", "b"].into_iter().for_each(|name| drop(servers[0].create("/users", json!({ "name": name }))));
        let (next, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let client = || {
            let mut acknowledged = Vec::new();
            while let number @ ..WRITES = next.fetch_add(1, Relaxed) {
                if number == WRITES / 2 {
                    servers[0].signal("KILL");
                }
                // What fails is sent to the other under another name, since it may have been written.
                let sent = [number % 2, 1].into_iter().zip(["", "+"]).find_map(|(at, again)| {
                    let name = format!("{number}{again}");
                    let body = json!({ "name": name, "parent": 1, "followers": [1, 2] }).to_string();
                    let reply = servers[at].try_send("POST /users", &[], body.as_bytes()).inspect_err(|_| _ = failures.fetch_add(1, Relaxed)).ok()?;
                    Some(format!("{}|{name}", reply.is(201)["id"]))
                });
                acknowledged.push(sent.unwrap());
            }
            acknowledged
        };
        let acknowledged: Vec<String> = std::thread::scope(|scope| [(); 64].map(|()| scope.spawn(client)).map(|thread| thread.join().unwrap())).concat();
        let whole = "user_children = 1 AND id IN (SELECT follower_id FROM user_following GROUP BY 1 HAVING count(*) = 2)";
        let stored: std::collections::HashSet<String> = db.sql(&format!("SELECT id, name FROM users WHERE {whole}")).into_iter().collect();
        assert!(acknowledged.len() == WRITES && failures.into_inner() > 0);
        assert!(acknowledged.iter().all(|row| stored.contains(row)));
        assert_eq!(db.sql("SELECT count(*) - 2 FROM users"), [stored.len().to_string()]);
    }
}

#[test]
fn a_database_that_cannot_be_opened_is_reported_without_its_password() {
    let run = Run::of(&mut Server::command("oracle://ann:hunter2@127.0.0.1/db"), b"")
        .exits(1)
        .says("cannot open the database");
    assert!(!run.err.contains("hunter2"), "{}", run.err);
}

/// Runs Python with these arguments, in which `ADDRESS` stands for that of a server on each database.
fn python(dialects: &[Dialect], arguments: &[&str]) {
    let is_running = |dialect: &&Dialect| {
        [cfg!(postgres), cfg!(mysql), true][[Dialect::Postgres, Dialect::Mysql]
            .iter()
            .position(|own| own == *dialect)
            .unwrap_or(2)]
    };
    for dialect in dialects.iter().filter(is_running) {
        let (db, scratch) = (Db::new(*dialect), Project::empty());
        let (server, mut command) =
            (Server::on(&db), Command::new(std::env::var_os("SCHEMAST_PYTHON").unwrap()));
        command
            .args(arguments.iter().map(|own| own.replace("ADDRESS", &server.address)))
            .current_dir(scratch.path(""));
        command
            .env("PYTHONPATH", repository("tests/clients"))
            .env("PYTHONDONTWRITEBYTECODE", "1")
            .env("no_proxy", "127.0.0.1")
            .env("no_grpc_proxy", "127.0.0.1");
        Run::of(&mut command, b"").exits(0);
    }
}

#[test]
#[cfg_attr(not(python), ignore = "SCHEMAST_PYTHON is not set")]
fn openapi_spec_validator_accepts_the_document() {
    python(
        &[Dialect::Sqlite],
        &[
            "-m",
            "openapi_spec_validator",
            Crate::served().path("api/openapi.json").to_str().unwrap(),
        ],
    );
}

#[test]
#[cfg_attr(not(python), ignore = "SCHEMAST_PYTHON is not set")]
fn schemathesis_finds_no_server_error_and_no_response_outside_the_document() {
    let checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,response_schema_conformance";
    let cases = std::env::var("SCHEMAST_CASES").ok();
    let phases = if cases.is_some() { "examples,coverage,fuzzing,stateful" } else { "fuzzing" };
    let line = format!(
        "-m schemathesis.cli run http://ADDRESS/openapi.json --checks {checks} --phases {phases} --seed 1 --suppress-health-check all --max-examples {}",
        cases.as_deref().unwrap_or("5")
    );
    python(Dialect::ALL, &line.split(' ').collect::<Vec<_>>());
}

#[test]
fn the_answer_to_a_url_that_is_too_long_is_in_the_document() {
    use std::io::{Read, Write};

    let db = Db::new(Dialect::Sqlite);
    let server = Server::on(&db);
    // The tests' HTTP client has the same limit.
    let mut stream = std::net::TcpStream::connect(&server.address).unwrap();
    let request = format!("GET /pets?name={} HTTP/1.1\r\nhost: a\r\n\r\n", "a".repeat(1 << 16));
    stream.write_all(request.as_bytes()).unwrap();
    let mut start = [0; 12];
    stream.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"HTTP/1.1 414");
    let document = server.get("/openapi.json").is(200);
    assert!(document["paths"]["/pets"]["get"]["responses"]["414"].is_object());
}

#[test]
#[cfg_attr(not(python), ignore = "SCHEMAST_PYTHON is not set")]
fn grpcio_calls_every_method() {
    python(Dialect::ALL, &["-m", "grpc_client", "ADDRESS"]);
}

#[test]
#[cfg_attr(not(python), ignore = "SCHEMAST_PYTHON is not set")]
fn the_page_makes_a_request_in_chromium() {
    python(&[Dialect::Sqlite], &["-m", "browser", "http://ADDRESS/v1"]);
}
