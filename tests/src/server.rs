//! Generated crates, and their servers as processes on loopback.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, OnceLock};

use serde_json::Value;

use crate::project::texts;
use crate::{Db, Project, Run, binary, repository};

/// It stays in the target folder, with one build folder for all, so that a second run is quick.
pub struct Crate {
    root: PathBuf,
}

impl Crate {
    /// Of `fixtures/served`, built.
    pub fn served() -> &'static Crate {
        static BUILT: OnceLock<Crate> = OnceLock::new();
        BUILT.get_or_init(|| {
            let own = Crate::unbuilt();
            own.cargo("build --locked").exits(0);
            own
        })
    }

    pub fn unbuilt() -> Crate {
        let project = Project::empty();
        for (path, text) in texts(&repository("fixtures/served")) {
            project.write(
                &if path.starts_with("schema/") { path } else { format!("api/{path}") },
                text,
            );
        }
        project.ok("generate --out api --rest --grpc");
        Crate::of("served", &project)
    }

    /// A copy of a project whose crate is in `api`.
    pub fn of(name: &str, project: &Project) -> Crate {
        let (own, mut files) =
            (Crate { root: Crate::target().join("projects").join(name) }, project.files_in(""));
        files.entry("api/Cargo.lock".to_owned()).or_insert_with(|| {
            std::fs::read_to_string(repository("fixtures/served/Cargo.lock")).unwrap()
        });
        let before = texts(&own.root);
        before
            .keys()
            .filter(|path| !files.contains_key(*path))
            .for_each(|path| std::fs::remove_file(own.path(path)).unwrap());
        for (path, text) in files.iter().filter(|(path, text)| before.get(*path) != Some(text)) {
            std::fs::create_dir_all(own.path(path).parent().unwrap()).unwrap();
            std::fs::write(own.path(path), text).unwrap();
        }
        own
    }

    pub fn target() -> PathBuf {
        binary("schemast").ancestors().nth(2).unwrap().join("generated")
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    /// Has the cargo that a command runs use the shared build folder.
    pub fn sharing(command: &mut Command) -> &mut Command {
        crate::tools::outside_cargo(command)
            .env("CARGO_TARGET_DIR", Crate::target())
            .env("CARGO_PROFILE_DEV_DEBUG", "0")
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO"));
        Crate::sharing(&mut command).args(line.split_whitespace()).current_dir(self.path("api"));
        command
    }

    pub fn cargo(&self, line: &str) -> Run {
        Run::of(&mut self.command(line), b"")
    }

    #[track_caller]
    pub fn expect_clean(&self) {
        self.cargo("fmt --check").exits(0);
        self.cargo("clippy --all-targets -- -D warnings").exits(0);
    }

    pub fn create_tables(&self, db: &Db) {
        let graph = schemast::Context::load(self.path("schema")).unwrap().graph().unwrap();
        db.sql(&schemast_sql::create_tables(&graph, db.dialect).unwrap());
    }
}

pub struct Server {
    pub address: String,
    child: Mutex<Child>,
    log: Arc<Mutex<String>>,
    agent: ureq::Agent,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    /// `Null` unless it is JSON.
    pub body: Value,
}

impl Reply {
    #[track_caller]
    pub fn is(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        self.body
    }

    /// The fields that a problem names.
    #[track_caller]
    pub fn blames(self, status: u16) -> Vec<String> {
        assert_eq!(self.headers["content-type"], "application/problem+json", "{self:?}");
        let mut fields: Vec<String> = self.is(status)["errors"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["field"].as_str().unwrap().to_owned())
            .collect();
        fields.sort();
        fields
    }
}

impl Server {
    /// That of `fixtures/served`, on new tables.
    pub fn on(db: &Db) -> Server {
        Crate::served().create_tables(db);
        Server::start(&mut Server::command(&db.url))
    }

    pub fn command(url: &str) -> Command {
        Crate::served();
        let mut command = Command::new(Crate::target().join("debug/served"));
        command.args(["--listen", "127.0.0.1:0"]).env("DATABASE_URL", url);
        command
    }

    /// Waits until it says where it listens.
    pub fn start(command: &mut Command) -> Server {
        let mut child = command.stdin(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut lines, mut said) = (
            BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok),
            String::new(),
        );
        let address = lines.find_map(|line| {
            said += &line;
            line.strip_prefix("listening on http://").map(str::to_owned)
        });
        let log = Arc::new(Mutex::new(String::new()));
        let written = log.clone();
        std::thread::spawn(move || {
            lines.for_each(|line| *written.lock().unwrap() += &(line + "\n"))
        });
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_idle_connections(100)
            .max_idle_connections_per_host(100);
        Server {
            child: Mutex::new(child),
            address: address.expect(&said),
            log,
            agent: config.build().into(),
        }
    }

    /// `line` is a method and a path.
    pub fn try_send(
        &self,
        line: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let (method, path) = line.split_once(' ').unwrap();
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("http://{}{path}", self.address));
        let request =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let (parts, mut body) = self.agent.run(request.body(body).unwrap())?.into_parts();
        Ok(Reply {
            status: parts.status.as_u16(),
            headers: parts.headers,
            body: serde_json::from_slice(&body.read_to_vec()?).unwrap_or_default(),
        })
    }

    /// With a bearer token, unless it is empty.
    pub fn send_as(&self, token: &str, line: &str, body: Value) -> Reply {
        let headers =
            [("content-type", "application/json"), ("authorization", &format!("Bearer {token}"))];
        let body = if body.is_null() { String::new() } else { body.to_string() };
        self.try_send(line, &headers[..if token.is_empty() { 1 } else { 2 }], body.as_bytes())
            .unwrap()
    }

    pub fn send(&self, line: &str, body: Value) -> Reply {
        self.send_as("", line, body)
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send(&format!("GET {path}"), Value::Null)
    }

    /// Returns the id.
    #[track_caller]
    pub fn create(&self, path: &str, body: Value) -> Value {
        self.send(&format!("POST {path}"), body).is(201)["id"].clone()
    }

    /// The `name` of each row of a list, with spaces between.
    #[track_caller]
    pub fn names(&self, path: &str) -> String {
        self.get(path)
            .is(200)
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row["name"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn signal(&self, name: &str) {
        let id = self.child.lock().unwrap().id().to_string();
        assert!(
            Command::new("sh")
                .args(["-c", r#"kill -s "$0" "$1""#, name, &id])
                .status()
                .unwrap()
                .success()
        );
    }

    /// Returns how it ended, and its log.
    pub fn wait(&self) -> (ExitStatus, String) {
        let status = self.child.lock().unwrap().wait().unwrap();
        while Arc::strong_count(&self.log) > 1 {
            std::thread::yield_now();
        }
        (status, self.log.lock().unwrap().clone())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.get_mut().map(|child| child.kill());
        let (_, log) = self.wait();
        log.lines().filter(|line| !line.contains(" INFO ")).for_each(|line| eprintln!("{line}"));
    }
}
