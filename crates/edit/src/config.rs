//! `schemast.toml`.

use std::io::Write as _;
use std::path::{Path, PathBuf};

use schemast_base::{Diagnostic, Error, Result, codes};
use schemast_source::toml_file::TomlFile;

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
        match here.ancestors().position(|folder| folder.join(FILE_NAME).exists()) {
            Some(depth) => Config::load(
                std::iter::repeat_n("..", depth).chain([FILE_NAME]).collect::<PathBuf>(),
            ),
            None => Ok(Config {
                path: None,
                dir: DEFAULT_DIR.into(),
                migrations: DEFAULT_MIGRATIONS.into(),
            }),
        }
    }

    /// Reads one `schemast.toml`.
    pub fn load(path: impl AsRef<Path>) -> Result<Config> {
        let path = path.as_ref();
        TomlFile::open(path)?.parse(|table| {
            table.expect_version(1)?;
            table.expect_keys(&["dir", "migrations", "version"])?;
            let folder = |key: &str, usual: &str| {
                let given = table.text(key)?;
                if let Some(dir) = given
                    .as_ref()
                    .filter(|dir| dir.text.trim().is_empty() || dir.text.contains(char::is_control))
                {
                    let fault = Diagnostic::error(
                        codes::WRONG_VALUE,
                        format!("`{key}` must be the path of a directory"),
                    )
                    .at(dir.location.clone());
                    return Err(Error::from(fault.with_help("write `/` between its parts")));
                }
                // The file is shared between systems, and on Windows people write backslashes.
                Ok(path
                    .with_file_name("")
                    .join(given.map_or(usual.to_owned(), |dir| dir.text.replace('\\', "/"))))
            };
            Ok(Config {
                path: Some(path.to_owned()),
                dir: folder("dir", DEFAULT_DIR)?,
                migrations: folder("migrations", DEFAULT_MIGRATIONS)?,
            })
        })
    }

    /// Whether `dir` is the schema directory, by whatever path.
    #[doc(hidden)]
    pub fn is_for(&self, dir: &Path) -> bool {
        schemast_source::store::real_path(dir) == schemast_source::store::real_path(&self.dir)
    }

    /// A new `schemast.toml` in the current directory that names `dir`. See [`create`](Self::create).
    #[doc(hidden)]
    pub fn draft(dir: &Path) -> FileChange {
        let dir = toml::Value::from(dir.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
        FileChange::new(
            FILE_NAME,
            None,
            Some(format!("# The directory of the schema files, from this file.\ndir = {dir}\n")),
        )
    }

    /// Writes the [`draft`](Self::draft), whole or not at all, unless the file exists.
    #[doc(hidden)]
    pub fn create(dir: &Path) -> Result<()> {
        let FileChange { path, after, .. } = Config::draft(dir);
        let create = || {
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            let mut file = builder.prefix(".schemast-").tempfile_in(".")?;
            file.write_all(after.unwrap_or_default().as_bytes())?;
            file.persist_noclobber(&path).map(drop).map_err(|error| error.error)
        };
        create().map_err(|cause| Error::io("write", &path, cause))
    }
}
