//! The binaries under test, and the vocabulary as a library for rustc.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::repository;

/// Where cargo puts what it builds for this profile.
fn profile_dir() -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

/// A binary of the workspace, or `examples/NAME`. Cargo builds those only for the tests of their own package.
pub fn binary(name: &str) -> PathBuf {
    static BUILT: OnceLock<()> = OnceLock::new();
    BUILT.get_or_init(|| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--workspace", "--bins"]).current_dir(repository(""));
        outside_cargo(&mut cargo);
        // Benchmarks run no examples.
        cargo.arg(if profile_dir().ends_with("release") { "--release" } else { "--examples" });
        assert!(cargo.status().unwrap().success());
    });
    profile_dir().join(format!("{name}{}", std::env::consts::EXE_SUFFIX))
}

/// Takes away what cargo tells the tests, since some build scripts run again when that differs.
pub(crate) fn outside_cargo(command: &mut Command) -> &mut Command {
    for (name, _) in std::env::vars() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_", "OUT_DIR"].iter().any(|start| name.starts_with(start))
        {
            command.env_remove(name);
        }
    }
    command
}

/// A folder with the `schemast` crate without its default feature. Plain rustc builds it, so it has no
/// dependency but its vocabulary.
pub(crate) fn vocabulary() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let scratch = tempfile::tempdir_in(profile_dir()).unwrap();
        let rustc = |name: &str, root: &str| {
            let mut rustc = Command::new("rustc");
            rustc.args(["--edition=2024", "--crate-type=lib", "-Dwarnings", "--crate-name", name]);
            rustc.arg("-L").arg(scratch.path()).arg("--out-dir").arg(scratch.path());
            rustc.arg(repository(root));
            rustc
        };
        let mut inner = rustc("schemast_vocabulary", "crates/vocabulary/src/lib.rs");
        assert!(inner.status().unwrap().success());
        let mut facade = rustc("schemast", "schemast/src/lib.rs");
        assert!(facade.args(["--extern", "schemast_vocabulary"]).status().unwrap().success());

        // Another test program may be reading the libraries, so each is replaced in one step.
        let folder = profile_dir().join("vocabulary");
        std::fs::create_dir_all(&folder).unwrap();
        for file in ["libschemast_vocabulary.rlib", "libschemast.rlib"] {
            std::fs::rename(scratch.path().join(file), folder.join(file)).unwrap();
        }
        folder
    })
}

/// How long one run of a command takes.
pub fn time(command: &mut Command) -> Duration {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap();
    assert!(status.success(), "{command:?}");
    start.elapsed()
}
