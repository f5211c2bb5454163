//! A project in a temporary folder, with its schema files under `schema/`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use schemast::{Context, Mutator};

use crate::{Run, dedent, tools};

/// A path in the checkout.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

pub struct Project {
    folder: tempfile::TempDir,
}

impl Project {
    pub fn empty() -> Project {
        Project { folder: tempfile::tempdir().unwrap() }
    }

    pub fn empty_in(folder: &Path) -> Project {
        fs::create_dir_all(folder).unwrap();
        Project { folder: tempfile::tempdir_in(folder).unwrap() }
    }

    /// With a copy of a directory under `fixtures/` as its schemas.
    pub fn from_fixture(name: &str) -> Project {
        let project = Project::empty();
        for (path, text) in fixture(name) {
            project.write(&format!("schema/{path}"), text);
        }
        project
    }

    /// A copy of a whole project under `fixtures/`.
    pub fn copy_of(name: &str) -> Project {
        let project = Project::empty();
        for (path, text) in fixture(name) {
            project.write(&path, text);
        }
        project
    }

    /// With the schema files in `text`, each after a line `//- name`. Text before the first is `mod.rs`.
    pub fn with(text: &str) -> Project {
        let project = Project::empty();
        let text = dedent(text);
        let mut files = text.split("//- ");

        let root = files.next().unwrap();
        if !root.is_empty() {
            project.write("schema/mod.rs", root);
        }
        for file in files {
            let (name, content) = file.split_once('\n').unwrap();
            project.write(&format!("schema/{name}"), content);
        }
        project
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.folder.path().join(path)
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// Every file under `schema/`, hidden ones too.
    pub fn files(&self) -> BTreeMap<String, String> {
        self.files_in("schema")
    }

    pub fn files_in(&self, folder: &str) -> BTreeMap<String, String> {
        texts(&self.path(folder))
    }

    pub fn load(&self) -> Context {
        Context::load(self.path("schema")).unwrap()
    }

    /// Applies a mutator on disk. Returns its notices, or else its error, with short paths.
    pub fn edit(&self, mutator: &dyn Mutator) -> Result<String, String> {
        match Context::edit(self.path("schema"), |context| mutator.mutate(context)) {
            Ok((context, _)) => {
                let notices = context.notices().iter().map(|notice| format!("{notice}\n"));
                Ok(self.shortened(&notices.collect::<String>()))
            }
            Err(error) => Err(self.shortened(&format!("{error}\n"))),
        }
    }

    /// `text` without the temporary folder in its paths.
    pub fn shortened(&self, text: &str) -> String {
        text.replace(self.path("schema/").to_str().unwrap(), "")
            .replace(self.path("").to_str().unwrap(), "")
    }

    /// A program that runs in the project, without the settings of the terminal around the tests.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path(""));
        for name in
            ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "DATABASE_URL", "GIT_DIR", "GIT_INDEX_FILE"]
        {
            command.env_remove(name);
        }
        command
    }

    /// A shell that has `schemast` on its path, and stops at the first command that fails.
    pub fn shell(&self, script: &str) -> Command {
        let mut folders = vec![tools::binary("schemast").with_file_name("")];
        folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
        let path = std::env::join_paths(folders).unwrap();

        let mut command = self.command("sh");
        tools::outside_cargo(&mut command).args(["-ec", script]).env("PATH", path);
        command
    }

    /// Runs a script in the [`shell`](Self::shell), with a git that has an author and no other settings.
    pub fn script(&self, script: &str) -> Run {
        let mut shell = self.shell(script);
        shell.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
        for role in ["AUTHOR", "COMMITTER"] {
            shell.env(format!("GIT_{role}_NAME"), "test");
            shell.env(format!("GIT_{role}_EMAIL"), "test@example.com");
        }
        Run::of(&mut shell, b"")
    }

    /// `schemast` with the words of `line`.
    pub fn schemast(&self, line: &str) -> Command {
        let mut command = self.command(tools::binary("schemast"));
        command.args(line.split_whitespace());
        command
    }

    /// Runs [`schemast`](Self::schemast), however it ends.
    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.schemast(line), b"")
    }

    /// Runs [`schemast`](Self::schemast), which must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        self.run(line).exits(0)
    }

    #[track_caller]
    pub fn git(&self, line: &str) {
        let settings = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.com",
            "-c",
            "commit.gpgsign=false",
        ];
        Run::of(self.command("git").args(settings).args(line.split_whitespace()), b"").exits(0);
    }

    /// What rustc has to say of the crate in `lib.rs`. Without that file, the crate has the schema directory
    /// as a public module and nothing else.
    pub fn compile(&self) -> String {
        self.compile_with("--crate-type=lib")
    }

    /// Like [`compile`](Self::compile), for the build that runs the tests.
    pub fn compile_tests(&self) -> String {
        self.compile_with("--test")
    }

    fn compile_with(&self, flag: &str) -> String {
        let scratch = tempfile::tempdir().unwrap();
        let has_crate = self.path("lib.rs").exists();
        if !has_crate {
            self.write("lib.rs", "pub mod schema;\n");
        }

        let mut rustc = self.command("rustc");
        rustc.args(["--edition=2024", flag, "--emit=metadata", "lib.rs"]);
        rustc.arg("--out-dir").arg(scratch.path());
        rustc.arg("-L").arg(tools::vocabulary()).args(["--extern", "schemast"]);
        let run = Run::of(&mut rustc, b"");

        if !has_crate {
            fs::remove_file(self.path("lib.rs")).unwrap();
        }
        assert!(run.code == Some(0) || !run.err.is_empty(), "rustc failed without a word");
        run.err
    }

    #[track_caller]
    pub fn expect_no_warnings(&self) {
        let said = self.compile();
        assert!(said.is_empty(), "{said}\n{}", self.listing());
    }

    /// Runs rustfmt, with `flags`, on the schema files.
    pub fn rustfmt(&self, flags: &[&str]) -> Run {
        let mut rustfmt = self.command("rustfmt");
        rustfmt.args(["--edition", "2021"]).args(flags);
        for name in self.files().keys().filter(|name| name.ends_with(".rs")) {
            rustfmt.arg(format!("schema/{name}"));
        }
        Run::of(&mut rustfmt, b"")
    }

    pub fn is_formatted(&self) -> bool {
        let run = self.rustfmt(&["--check"]);
        if run.code == Some(0) {
            return true;
        }

        // Tests expect less of files that are not formatted, so a broken rustfmt must not count as that.
        assert!(!run.out.is_empty() || run.err.contains(".rs:"), "rustfmt did not run: {run:?}");
        false
    }

    /// The schema files in the form that [`with`](Self::with) takes.
    pub fn listing(&self) -> String {
        self.files().iter().map(|(name, text)| format!("//- {name}\n{text}")).collect()
    }
}

fn fixture(name: &str) -> BTreeMap<String, String> {
    let files = texts(&repository("fixtures").join(name));
    assert!(!files.is_empty(), "there is no fixture {name}");
    files
}

/// The files in `folder` and below it, by their paths from there. A folder that does not exist has none.
pub(crate) fn texts(folder: &Path) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    let Ok(entries) = fs::read_dir(folder) else { return found };

    for entry in entries {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_dir() {
            for (inner_path, text) in texts(&entry.path()) {
                found.insert(format!("{name}/{inner_path}"), text);
            }
        } else if let Ok(bytes) = fs::read(entry.path()) {
            found.insert(name, String::from_utf8_lossy(&bytes).into_owned());
        }
    }
    found
}
