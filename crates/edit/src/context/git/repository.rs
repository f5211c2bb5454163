//! Which repository holds a folder, and running git on it.
//!
//! Git gives a hook variables such as `GIT_DIR`. With those, it takes any folder in which it runs for the
//! top of that repository. So the repository is looked for without them, and they count only where they
//! are about the same one, or where nothing else names one.

use std::io::Write as _;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use schemast_base::{Diagnostic, Result, codes};
use schemast_source::store::real_path;

/// The variables that tie git to one repository.
const REPOSITORY_VARIABLES: [&str; 12] = [
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_COMMON_DIR",
    "GIT_DIR",
    "GIT_GRAFT_FILE",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_NAMESPACE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
    "GIT_QUARANTINE_PATH",
    "GIT_SHALLOW_FILE",
    "GIT_WORK_TREE",
];

#[derive(Clone)]
pub(super) struct Repository<'r> {
    /// The top of its working tree, or what stands for that if it has none.
    pub(super) top: PathBuf,
    /// Whether git runs as it would for our caller: in the current directory, with the variables.
    is_inherited: bool,
    /// What is being read, for messages.
    revision: &'r str,
}

impl<'r> Repository<'r> {
    /// The innermost one that holds `dir`, which is a real path and need not exist.
    pub(super) fn holding(dir: &Path, revision: &'r str) -> Result<Repository<'r>> {
        let folder = dir.ancestors().find(|folder| folder.is_dir()).unwrap_or(dir);
        let found = Repository::found_from(folder, revision);
        let inherited = Repository::inherited(revision).filter(|it| dir.starts_with(&it.top));

        let (found, inherited) = match (found, inherited) {
            (found, None) => return found,
            (Err(_), Some(inherited)) => return Ok(inherited),
            (Ok(found), Some(inherited)) => (found, inherited),
        };
        // While a push is being received, only the variables lead to its objects.
        if found.git_dir()? == inherited.git_dir()? {
            return Ok(Repository { is_inherited: true, ..found });
        }

        let names_work_tree = std::env::var_os("GIT_WORK_TREE").is_some();
        let is_nearer = names_work_tree && inherited.top.starts_with(&found.top);
        Ok(if is_nearer { inherited } else { found })
    }

    fn found_from(folder: &Path, revision: &'r str) -> Result<Repository<'r>> {
        let probe = Repository { top: folder.to_owned(), is_inherited: false, revision };
        Ok(Repository { top: probe.path("--show-toplevel")?, ..probe })
    }

    /// The one that the variables name, or the bare one that we are in.
    fn inherited(revision: &'r str) -> Option<Repository<'r>> {
        let here = real_path(Path::new("."));
        let has_variables =
            REPOSITORY_VARIABLES.iter().any(|name| std::env::var_os(name).is_some());
        if !has_variables && !here.join("HEAD").is_file() {
            return None;
        }

        let probe = Repository { top: here, is_inherited: true, revision };
        probe.git_dir().ok()?;
        match probe.path("--show-toplevel") {
            Ok(top) => Some(Repository { top, ..probe }),
            Err(_) => Some(probe),
        }
    }

    /// The repository that has this one as a submodule, if any has.
    pub(super) fn superproject(&self) -> Option<Repository<'r>> {
        let probe = Repository { is_inherited: false, ..self.clone() };
        let top = probe.line(&["rev-parse", "--show-superproject-working-tree"]).ok()?;
        if top.is_empty() {
            return None;
        }
        Some(Repository { top: real_path(Path::new(&top)), ..probe })
    }

    /// The submodule at `path`, if it is checked out.
    pub(super) fn submodule(&self, path: &str) -> Option<Repository<'r>> {
        let top = self.top.join(path);
        if !top.join(".git").exists() {
            return None;
        }
        Some(Repository { top, is_inherited: false, revision: self.revision })
    }

    /// A real path as git spells it, unless it is outside of the repository.
    pub(super) fn path_within(&self, path: &Path) -> Option<String> {
        let mut parts = Vec::new();
        for part in path.strip_prefix(&self.top).ok()?.components() {
            let Component::Normal(name) = part else { return None };
            parts.push(name.to_string_lossy());
        }
        Some(parts.join("/"))
    }

    /// The id of the object that `name` stands for.
    pub(super) fn resolve(&self, name: &str) -> Option<String> {
        self.line(&["rev-parse", "--verify", "--quiet", "--end-of-options", name]).ok()
    }

    /// Whether `HEAD` is a branch that is waiting for its first commit.
    pub(super) fn is_before_first_commit(&self) -> bool {
        self.resolve("HEAD").is_none() && self.line(&["symbolic-ref", "--quiet", "HEAD"]).is_ok()
    }

    pub(super) fn fault(&self, cause: &str) -> Diagnostic {
        Diagnostic::error(codes::GIT, format!("cannot read `git:{}`: {cause}", self.revision))
    }

    fn git_dir(&self) -> Result<PathBuf> {
        self.path("--absolute-git-dir")
    }

    fn path(&self, question: &str) -> Result<PathBuf> {
        Ok(real_path(Path::new(&self.line(&["rev-parse", question])?)))
    }

    fn line(&self, args: &[&str]) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.run(args, "")?).trim_end_matches('\n').to_owned())
    }

    pub(super) fn run(&self, args: &[&str], input: &str) -> Result<Vec<u8>> {
        let mut command = Command::new("git");
        command.args(args).env("GIT_LITERAL_PATHSPECS", "1");
        if !self.is_inherited {
            command.current_dir(&self.top);
            for name in REPOSITORY_VARIABLES {
                command.env_remove(name);
            }
        }

        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let unusable = |cause| self.fault(&format!("cannot run git: {cause}"));
        let mut child = command.spawn().map_err(unusable)?;

        // Git stops reading while its output is not read, so another thread writes the input.
        let pipe = child.stdin.take();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.map(|mut pipe| pipe.write_all(input.as_bytes())));
            child.wait_with_output()
        });
        let output = output.map_err(unusable)?;

        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            return Err(self.fault(complaint.trim().trim_start_matches("fatal: ")).into());
        }
        Ok(output.stdout)
    }
}
