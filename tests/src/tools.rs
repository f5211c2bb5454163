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

/// The `schemast` crate without its default feature. Plain rustc builds it, so it has no
/// dependencies.
pub(crate) fn vocabulary() -> &'static Path {
    static LIBRARY: OnceLock<PathBuf> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        // Another test program may be reading the library, so it is replaced in one step.
        let scratch = tempfile::tempdir_in(profile_dir()).unwrap();
        let mut rustc = Command::new("rustc");
        rustc.args(["--edition=2024", "--crate-type=lib", "--crate-name=schemast", "-Dwarnings"]);
        rustc.arg("--out-dir").arg(scratch.path()).arg(repository("crates/vocabulary/src/lib.rs"));
        assert!(rustc.status().unwrap().success());

        let path = profile_dir().join("vocabulary/libschemast.rlib");
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::rename(scratch.path().join("libschemast.rlib"), &path).unwrap();
        path
    })
}

/// How long one run of a command takes.
pub fn time(command: &mut Command) -> Duration {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap();
    assert!(status.success(), "{command:?}");
    start.elapsed()
}
