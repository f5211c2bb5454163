//! `schemast.toml`, and the settings of a project that has none.

mod discovery;
pub(crate) mod model_folders;
mod search;

use std::io::{self, Write as _};
use std::path::{Path, PathBuf};

use schemast_base::{Diagnostic, Error, Result, codes};
use schemast_source::store::real_path;
use schemast_source::toml_file::{Table, TomlFile};

use crate::FileChange;

pub(crate) use self::search::start_of;

pub(crate) const FILE_NAME: &str = "schemast.toml";
const DEFAULT_DIR: &str = "schema";
const DEFAULT_MIGRATIONS: &str = "migrations";

/// The settings of a project. Its paths lead from the current directory.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The `schemast.toml` that was read, if there is one.
    pub path: Option<PathBuf>,
    /// The schema directory.
    pub dir: PathBuf,
    /// The directory of the migrations.
    pub migrations: PathBuf,
}

impl Config {
    /// Reads one `schemast.toml`.
    pub fn load(path: impl AsRef<Path>) -> Result<Config> {
        let path = path.as_ref();
        Config::read(&TomlFile::open(path)?, path)
    }

    /// `file` has the text of the `schemast.toml` at `path`.
    pub(crate) fn read(file: &TomlFile, path: &Path) -> Result<Config> {
        file.parse(|table| {
            table.expect_version(1)?;
            table.expect_keys(&["dir", "migrations", "version"])?;

            let folder = path.with_file_name("");
            Ok(Config {
                path: Some(path.to_owned()),
                dir: folder.join(directory(&table, "dir", DEFAULT_DIR)?),
                migrations: folder.join(directory(&table, "migrations", DEFAULT_MIGRATIONS)?),
            })
        })
    }

    /// Whether `dir` is the schema directory, by whatever path.
    #[doc(hidden)]
    pub fn is_for(&self, dir: &Path) -> bool {
        real_path(dir) == real_path(&self.dir)
    }

    /// A new `schemast.toml` in the current directory that names `dir`. See [`create`](Self::create).
    #[doc(hidden)]
    pub fn draft(dir: &Path) -> FileChange {
        Config::draft_in(Path::new(""), dir)
    }

    /// Writes the [`draft`](Self::draft), whole or not at all, unless the file exists.
    #[doc(hidden)]
    pub fn create(dir: &Path) -> Result<()> {
        Config::create_in(Path::new(""), dir)
    }

    /// Like [`draft`](Self::draft), in another folder. Both paths lead from the current directory.
    #[doc(hidden)]
    pub fn draft_in(folder: &Path, dir: &Path) -> FileChange {
        let dir = if folder.as_os_str().is_empty() {
            toml_path(dir)
        } else {
            toml_path(&discovery::relative(&real_path(folder), &real_path(dir)))
        };
        let text = format!("# The directory of the schema files, from this file.\ndir = {dir}\n");
        FileChange::new(folder.join(FILE_NAME), None, Some(text))
    }

    /// Like [`create`](Self::create), in another folder.
    #[doc(hidden)]
    pub fn create_in(folder: &Path, dir: &Path) -> Result<()> {
        let FileChange { path, after, .. } = Config::draft_in(folder, dir);
        let text = after.unwrap_or_default();
        write_new_file(&path, &text).map_err(|cause| Error::io("write", &path, cause))
    }
}

fn toml_path(path: &Path) -> toml::Value {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/").into()
}

/// The path that `key` gives, from the folder of the file.
fn directory(table: &Table<'_>, key: &str, default: &str) -> Result<String> {
    let Some(given) = table.text(key)? else { return Ok(default.to_owned()) };
    if given.text.trim().is_empty() || given.text.contains(char::is_control) {
        let message = format!("`{key}` must be the path of a directory");
        let fault = Diagnostic::error(codes::WRONG_VALUE, message).at(given.location);
        let help = if given.text.trim().is_empty() {
            format!("write `{key} = \"{default}\"`, or another path from this file")
        } else {
            "write `/` between its parts".to_owned()
        };
        return Err(fault.with_help(help).into());
    }

    // The file is shared between systems, and on Windows people write backslashes.
    Ok(given.text.replace('\\', "/"))
}

fn write_new_file(path: &Path, text: &str) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    // A temporary file would otherwise be readable by its owner alone.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));

    let mut file = builder.prefix(".schemast-").tempfile_in(path.with_file_name("."))?;
    file.write_all(text.as_bytes())?;
    file.persist_noclobber(path).map_err(|failure| failure.error)?;
    Ok(())
}
