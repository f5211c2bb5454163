//! `schemast.toml`.

use std::io::{self, Write as _};
use std::path::{Path, PathBuf};

use schemast_base::{Diagnostic, Error, Result, codes};
use schemast_source::store::real_path;
use schemast_source::toml_file::{Table, TomlFile};

use crate::FileChange;

const FILE_NAME: &str = "schemast.toml";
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
    /// Reads the nearest `schemast.toml` from the current directory upward. Without one, the schema
    /// directory is `./schema`.
    pub fn discover() -> Result<Config> {
        let here = std::env::current_dir()
            .map_err(|cause| Error::io("find", "the current directory".as_ref(), cause))?;
        let Some(depth) = here.ancestors().position(|folder| folder.join(FILE_NAME).exists())
        else {
            return Ok(Config {
                path: None,
                dir: DEFAULT_DIR.into(),
                migrations: DEFAULT_MIGRATIONS.into(),
            });
        };

        let way_up: PathBuf = std::iter::repeat_n("..", depth).collect();
        Config::load(way_up.join(FILE_NAME))
    }

    /// Reads one `schemast.toml`.
    pub fn load(path: impl AsRef<Path>) -> Result<Config> {
        let path = path.as_ref();
        TomlFile::open(path)?.parse(|table| {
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
        let dir = toml::Value::from(dir.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
        let text = format!("# The directory of the schema files, from this file.\ndir = {dir}\n");
        FileChange::new(FILE_NAME, None, Some(text))
    }

    /// Writes the [`draft`](Self::draft), whole or not at all, unless the file exists.
    #[doc(hidden)]
    pub fn create(dir: &Path) -> Result<()> {
        let FileChange { path, after, .. } = Config::draft(dir);
        let text = after.unwrap_or_default();
        write_new_file(&path, &text).map_err(|cause| Error::io("write", &path, cause))
    }
}

/// The path that `key` gives, from the folder of the file.
fn directory(table: &Table<'_>, key: &str, default: &str) -> Result<String> {
    let Some(given) = table.text(key)? else { return Ok(default.to_owned()) };
    if given.text.trim().is_empty() || given.text.contains(char::is_control) {
        let message = format!("`{key}` must be the path of a directory");
        let fault = Diagnostic::error(codes::WRONG_VALUE, message).at(given.location);
        return Err(fault.with_help("write `/` between its parts").into());
    }

    // The file is shared between systems, and on Windows people write backslashes.
    Ok(given.text.replace('\\', "/"))
}

/// `path` is in the current directory.
fn write_new_file(path: &Path, text: &str) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    // A temporary file would otherwise be readable by its owner alone.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));

    let mut file = builder.prefix(".schemast-").tempfile_in(".")?;
    file.write_all(text.as_bytes())?;
    file.persist_noclobber(path).map_err(|failure| failure.error)?;
    Ok(())
}
