//! How rustfmt is to be called for the files of one folder.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use schemast_base::text_start;

const CONFIG_NAMES: [&str; 2] = [".rustfmt.toml", "rustfmt.toml"];

const DEFAULT_EDITION: &str = "2021";

pub(super) struct Settings {
    /// Where rustfmt runs, which also chooses its toolchain.
    pub(super) folder: PathBuf,
    pub(super) config: Option<PathBuf>,
    pub(super) edition: String,
    /// The line end of new files, if the configuration names one.
    pub(super) line_end: Option<&'static str>,
}

impl Settings {
    /// What holds in `folder`, which need not exist yet.
    pub(super) fn of(folder: &Path) -> Settings {
        let folder = nearest_existing(folder);
        let config = find_config(&folder);
        let table = config.as_deref().and_then(read_toml).unwrap_or_default();

        let configured_edition = table.get("edition").and_then(toml::Value::as_str);
        let edition = cargo_edition(&folder)
            .unwrap_or_else(|| configured_edition.unwrap_or(DEFAULT_EDITION).to_owned());

        let newline_style = table.get("newline_style").and_then(toml::Value::as_str);
        let line_end = match newline_style.map(str::to_lowercase).as_deref() {
            Some("windows") => Some("\r\n"),
            Some("unix") => Some("\n"),
            _ => None,
        };
        Settings { folder, config, edition, line_end }
    }

    /// rustfmt always gets and gives `\n`. The caller puts each file's own line ends back.
    pub(super) fn command(&self) -> Command {
        let program = std::env::var_os("RUSTFMT").unwrap_or_else(|| OsString::from("rustfmt"));
        let mut command = Command::new(program);
        command.current_dir(&self.folder).env("RUSTUP_AUTO_INSTALL", "0").stderr(Stdio::null());
        command.args(["--edition", &self.edition, "--config", "newline_style=Unix"]);
        if let Some(config) = &self.config {
            command.arg("--config-path").arg(config);
        }
        command
    }

    /// Starts a rustfmt that formats its standard input.
    pub(super) fn spawn(&self) -> Option<Child> {
        self.command().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()
    }
}

fn nearest_existing(folder: &Path) -> PathBuf {
    let absolute = std::path::absolute(folder.join(".")).unwrap_or_else(|_| folder.to_owned());
    absolute.ancestors().find_map(|dir| dir.canonicalize().ok()).unwrap_or(absolute)
}

fn find_config(folder: &Path) -> Option<PathBuf> {
    let mut candidates = folder.ancestors().flat_map(|dir| CONFIG_NAMES.map(|name| dir.join(name)));
    candidates.find(|path| path.is_file())
}

/// The edition of the nearest package or workspace that names one.
fn cargo_edition(folder: &Path) -> Option<String> {
    for dir in folder.ancestors() {
        let Some(manifest) = read_toml(&dir.join("Cargo.toml")) else { continue };
        let of_workspace = manifest.get("workspace").and_then(|workspace| workspace.get("package"));
        for package in [manifest.get("package"), of_workspace].into_iter().flatten() {
            if let Some(edition) = package.get("edition").and_then(toml::Value::as_str) {
                return Some(edition.to_owned());
            }
        }
    }
    None
}

fn read_toml(path: &Path) -> Option<toml::Table> {
    let text = fs::read_to_string(path).ok()?;
    text[text_start(&text)..].parse().ok()
}
