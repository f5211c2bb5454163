//! Lays out generated modules as `cargo fmt` would.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

/// That of a new crate.
pub(crate) const CONFIG: &str = "use_small_heuristics = \"Max\"\n";

/// `files` are by their paths from `root`, which declares the others. `None` if rustfmt cannot be run.
pub(crate) fn format(
    files: &BTreeMap<String, String>,
    root: &str,
    config: &str,
) -> Option<BTreeMap<String, String>> {
    let scratch = tempfile::tempdir().ok()?;
    let path = |name: &str| scratch.path().join(name);
    for (name, text) in files {
        fs::create_dir_all(path(name).parent()?).and_then(|()| fs::write(path(name), text)).ok()?;
    }
    fs::write(path("rustfmt.toml"), config).ok()?;
    let mut command = Command::new(std::env::var_os("RUSTFMT").unwrap_or_else(|| "rustfmt".into()));
    command.env("RUSTUP_AUTO_INSTALL", "0").args([
        "--edition",
        "2024",
        "--config",
        "newline_style=Unix",
        "--config-path",
    ]);
    command
        .arg(path("rustfmt.toml"))
        .arg(path(root))
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command.status().ok()?.success().then_some(())?;
    files.keys().map(|name| Some((name.clone(), fs::read_to_string(path(name)).ok()?))).collect()
}

/// The settings that hold in `dir`.
pub(crate) fn config(dir: &Path) -> String {
    let dir = std::path::absolute(dir).unwrap_or_default();
    let mut places = dir
        .ancestors()
        .flat_map(|folder| [".rustfmt.toml", "rustfmt.toml"].map(|name| folder.join(name)));
    places.find_map(|path| fs::read_to_string(path).ok()).unwrap_or_default()
}
