//! Generated crates, and cargo on them.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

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
            let served = Crate::unbuilt();
            served.cargo("build --locked").exits(0);
            served
        })
    }

    /// Of `fixtures/served`, only generated.
    pub fn unbuilt() -> Crate {
        let project = Project::empty();
        for (path, text) in texts(&repository("fixtures/served")) {
            if path.starts_with("schema/") {
                project.write(&path, text);
            } else {
                project.write(&format!("api/{path}"), text);
            }
        }
        project.ok("generate --out api --rest --grpc");
        Crate::of("served", &project)
    }

    /// A copy of a project whose crate is in `api`.
    pub fn of(name: &str, project: &Project) -> Crate {
        let mut files = project.files_in("");
        if !files.contains_key("api/Cargo.lock") {
            let lock = fs::read_to_string(repository("fixtures/served/Cargo.lock")).unwrap();
            files.insert("api/Cargo.lock".to_owned(), lock);
        }

        // A file that has not changed keeps its time, so that cargo does not build it again.
        let copy = Crate { root: Crate::target().join("projects").join(name) };
        let files_before = texts(&copy.root);
        for path in files_before.keys() {
            if !files.contains_key(path) {
                fs::remove_file(copy.path(path)).unwrap();
            }
        }
        for (path, text) in &files {
            if files_before.get(path) != Some(text) {
                fs::create_dir_all(copy.path(path).parent().unwrap()).unwrap();
                fs::write(copy.path(path), text).unwrap();
            }
        }
        copy
    }

    /// The build folder that all generated crates share.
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

    /// `cargo` in `api`, with the words of `line`.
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
