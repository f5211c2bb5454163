//! How rustfmt is to be called for the files of one folder, so that it does what `cargo fmt` would.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::cargo_target::{Target, read_toml};
use crate::store::real_path;

/// In rustfmt's order.
const CONFIG_NAMES: [&str; 2] = [".rustfmt.toml", "rustfmt.toml"];

/// For files outside of any Cargo project.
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
        let folder = real_path(&folder.join("."));
        let target = Target::of(&folder);

        // `cargo fmt` gives rustfmt only the first file of a crate. The configuration that holds
        // there holds for all modules, even for those that have one of their own beside them.
        let start = target.root_folder.as_deref().unwrap_or(&folder);
        let folder = start.ancestors().find(|dir| dir.is_dir()).unwrap_or(start).to_owned();
        let config = find_config(&folder);
        let table = config.as_deref().and_then(read_toml).unwrap_or_default();

        // Cargo's edition overrides the configured one. rustfmt itself puts `style_edition` above both.
        let configured_edition = table.get("edition").and_then(toml::Value::as_str);
        let edition = target.edition.as_deref().or(configured_edition).unwrap_or(DEFAULT_EDITION);

        let newline_style = table.get("newline_style").and_then(toml::Value::as_str);
        let line_end = match newline_style.map(str::to_lowercase).as_deref() {
            Some("windows") => Some("\r\n"),
            Some("unix") => Some("\n"),
            Some("native") => Some(if cfg!(windows) { "\r\n" } else { "\n" }),
            _ => None,
        };
        Settings { folder, config, edition: edition.to_owned(), line_end }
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

/// rustfmt looks upward from `folder`, then in the home directory, then among the user's settings.
fn find_config(folder: &Path) -> Option<PathBuf> {
    let mut folders: Vec<PathBuf> = folder.ancestors().map(Path::to_owned).collect();
    folders.extend(std::env::home_dir());
    folders.extend(user_settings().map(|settings| settings.join("rustfmt")));

    let mut candidates = folders.iter().flat_map(|dir| CONFIG_NAMES.map(|name| dir.join(name)));
    candidates.find(|path| path.is_file())
}

fn user_settings() -> Option<PathBuf> {
    if cfg!(windows) {
        return std::env::var_os("APPDATA").map(PathBuf::from);
    }
    if cfg!(target_os = "macos") {
        return Some(std::env::home_dir()?.join("Library/Application Support"));
    }

    match std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from) {
        Some(folder) if folder.is_absolute() => Some(folder),
        _ => Some(std::env::home_dir()?.join(".config")),
    }
}
