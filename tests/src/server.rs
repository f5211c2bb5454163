//! The servers of generated crates, as processes on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use serde_json::Value;

use crate::{Crate, Db};

/// A running server. Dropping it ends the process.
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
    /// Expects this status, and returns the body.
    #[track_caller]
    pub fn is(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        self.body
    }

    /// The fields that a problem names.
    #[track_caller]
    pub fn blames(self, status: u16) -> Vec<String> {
        assert_eq!(self.headers["content-type"], "application/problem+json", "{self:?}");
        let problem = self.is(status);

        let mut fields = Vec::new();
        for error in problem["errors"].as_array().unwrap() {
            fields.push(error["field"].as_str().unwrap().to_owned());
        }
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
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);

        let mut first_words = String::new();
        let address = lines.find_map(|line| {
            first_words += &line;
            line.strip_prefix("listening on http://").map(str::to_owned)
        });

        let log = Arc::new(Mutex::new(String::new()));
        let shared_log = Arc::clone(&log);
        std::thread::spawn(move || {
            for line in lines {
                *shared_log.lock().unwrap() += &format!("{line}\n");
            }
        });

        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_idle_connections(100)
            .max_idle_connections_per_host(100);
        Server {
            child: Mutex::new(child),
            address: address.expect(&first_words),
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
        let uri = format!("http://{}{path}", self.address);
        let mut request = ureq::http::Request::builder().method(method).uri(uri);
        for (name, value) in headers {
            request = request.header(*name, *value);
        }

        let (parts, mut body) = self.agent.run(request.body(body).unwrap())?.into_parts();
        let body = parsed(&parts.headers, &body.read_to_vec()?);
        Ok(Reply { status: parts.status.as_u16(), headers: parts.headers, body })
    }

    /// With a bearer token, unless it is empty.
    pub fn send_as(&self, token: &str, line: &str, body: Value) -> Reply {
        let authorization = format!("Bearer {token}");
        let mut headers = vec![("content-type", "application/json")];
        if !token.is_empty() {
            headers.push(("authorization", &authorization));
        }

        let body = if body.is_null() { String::new() } else { body.to_string() };
        self.try_send(line, &headers, body.as_bytes()).unwrap()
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
        let rows = self.get(path).is(200);
        let names = rows.as_array().unwrap().iter().map(|row| row["name"].as_str().unwrap());
        names.collect::<Vec<_>>().join(" ")
    }

    /// Sends the process a signal, such as `TERM`.
    pub fn signal(&self, name: &str) {
        let id = self.child.lock().unwrap().id().to_string();
        let mut kill = Command::new("sh");
        kill.args(["-c", r#"kill -s "$0" "$1""#, name, &id]);
        assert!(kill.status().unwrap().success());
    }

    /// Returns how it ended, and its log.
    pub fn wait(&self) -> (ExitStatus, String) {
        let status = self.child.lock().unwrap().wait().unwrap();

        // The thread that fills the log lets go of it after the last line.
        while Arc::strong_count(&self.log) > 1 {
            std::thread::yield_now();
        }
        (status, self.log.lock().unwrap().clone())
    }
}

/// A body that is said to be JSON must be JSON.
fn parsed(headers: &ureq::http::HeaderMap, body: &[u8]) -> Value {
    let content_type = headers.get("content-type").map_or("", |value| value.to_str().unwrap());
    match serde_json::from_slice(body) {
        Ok(value) => value,
        Err(_) if body.is_empty() || !content_type.contains("json") => Value::Null,
        Err(error) => panic!("{error}: {}", String::from_utf8_lossy(body)),
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.get_mut().map(|child| child.kill());
        let (_, log) = self.wait();
        for line in log.lines().filter(|line| !line.contains(" INFO ")) {
            eprintln!("{line}");
        }
    }
}
