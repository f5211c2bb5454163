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

/// A binary of the workspace. Cargo builds those only for the tests of their own package.
pub fn binary(name: &str) -> PathBuf {
    static BUILT: OnceLock<()> = OnceLock::new();
    BUILT.get_or_init(|| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--workspace", "--bins"]).current_dir(repository(""));
        // Some build scripts run again when these differ.
        for (name, _) in std::env::vars().filter(|(name, _)| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            cargo.env_remove(name);
        }
        cargo.args(profile_dir().ends_with("release").then_some("--release"));
        assert!(cargo.status().unwrap().success());
    });
    profile_dir().join(format!("{name}{}", std::env::consts::EXE_SUFFIX))
}

/// The `schemast` crate without its default feature. Plain rustc builds it, so it has no
/// dependencies.
pub(crate) fn vocabulary() -> &'static Path {
    static LIBRARY: OnceLock<PathBuf> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        let (scratch, path) = (
            tempfile::tempdir_in(profile_dir()).unwrap(),
            profile_dir().join("vocabulary/libschemast.rlib"),
        );
        let mut rustc = Command::new("rustc");
        rustc.args([
            "--edition=2024",
            "--crate-type=lib",
            "--crate-name=schemast",
            "-Dwarnings",
            "--out-dir",
        ]);
        assert!(
            rustc
                .arg(scratch.path())
                .arg(repository("schemast/src/lib.rs"))
                .status()
                .unwrap()
                .success()
        );
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::rename(scratch.path().join("libschemast.rlib"), &path).unwrap();
        path
    })
}

/// The median time of a command, with `reset` after each run.
pub fn median_time(command: &mut Command, runs: usize, reset: impl Fn()) -> Duration {
    let run = |_| {
        let start = Instant::now();
        assert!(
            command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success(),
            "{command:?}"
        );
        let elapsed = start.elapsed();
        reset();
        elapsed
    };
    let mut times: Vec<Duration> = (0..runs).map(run).collect();
    times.sort();
    times[runs / 2]
}
