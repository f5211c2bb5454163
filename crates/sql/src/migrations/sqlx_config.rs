//! `sqlx.toml`, whose settings hold here too, since sqlx's runner shares the files and the history.

use std::path::{Path, PathBuf};

use schemast::{Diagnostic, Error, Result, SourceFile};
use schemast_base::codes;
use serde::Deserialize;
use serde::de::IgnoredAny;

const FILE_NAME: &str = "sqlx.toml";

/// What `sqlx.toml` says of migrations. Without that file, every setting is sqlx's default.
#[derive(Debug, Default)]
pub struct SqlxConfig {
    url_variable: Option<String>,
    migrations_dir: Option<PathBuf>,
    /// As SQL, perhaps with a schema and quotes.
    pub(crate) table_name: Option<String>,
    pub(crate) create_schemas: Vec<String>,
    pub(crate) ignored_chars: Vec<char>,
    pub(crate) loads_sqlite_extensions: bool,
    pub(super) unrecognized_files: Option<Unrecognized>,
    defaults: Defaults,
}

/// What to do about a `.sql` file that is not named as a migration.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Unrecognized {
    Error,
    Warn,
    Ignore,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Document {
    common: Common,
    drivers: Drivers,
    migrate: Migrate,
    #[serde(rename = "macros")]
    _macros: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Common {
    database_url_var: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Drivers {
    sqlite: SqliteDriver,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct SqliteDriver {
    unsafe_load_extensions: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Migrate {
    create_schemas: Vec<String>,
    table_name: Option<String>,
    migrations_dir: Option<String>,
    ignored_chars: Vec<char>,
    unrecognized_sql_files: Option<Unrecognized>,
    defaults: Defaults,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Defaults {
    migration_type: Option<String>,
    migration_versioning: Option<String>,
}

impl SqlxConfig {
    /// Reads the nearest `sqlx.toml` from the current directory up to the root of its package.
    pub fn discover() -> Result<SqlxConfig> {
        match nearest(Path::new("."))? {
            Some(path) => SqlxConfig::read(path),
            None => Ok(SqlxConfig::default()),
        }
    }

    /// The environment variable that holds the URL of the database.
    pub fn url_variable(&self) -> &str {
        self.url_variable.as_deref().unwrap_or("DATABASE_URL")
    }

    /// The directory of the migrations, given the one that `schemast.toml` or its absence leads to.
    /// It is an error if there are two that could be meant.
    pub fn choose_dir(&self, ours: PathBuf) -> Result<PathBuf> {
        let Some(theirs) = self.migrations_dir.as_ref().filter(|dir| !is_same(dir, &ours)) else {
            return Ok(ours);
        };
        if ours.ends_with("migrations") && !ours.exists() {
            return Ok(theirs.clone());
        }

        let message = format!(
            "{FILE_NAME} has the migrations in {}, but schemast has them in {}",
            theirs.display(),
            ours.display()
        );
        let help =
            "make `migrations` in schemast.toml agree with it, or choose with `--migrations DIR`";
        Err(Diagnostic::error(codes::SQLX_CONFIG, message).with_help(help).into())
    }

    /// A warning, if it asks for another kind of new migration than schemast writes.
    pub fn notice_on_new_files(&self) -> Option<Diagnostic> {
        let is_simple = self.defaults.migration_type.as_deref() == Some("simple");
        let is_sequential = self.defaults.migration_versioning.as_deref() == Some("sequential");
        let message = format!(
            "`[migrate.defaults]` in {FILE_NAME} is not followed: schemast writes an up and a down file, and numbers them by the time"
        );
        (is_simple || is_sequential).then(|| Diagnostic::warning(codes::SQLX_CONFIG, message))
    }

    /// The one that names `dir`, or else the nearest above it, or else the one that sqlx's own
    /// command would read here.
    pub(super) fn for_dir(dir: &Path) -> Result<SqlxConfig> {
        let here = SqlxConfig::discover()?;
        if here.migrations_dir.as_ref().is_some_and(|named| is_same(named, dir)) {
            return Ok(here);
        }
        match nearest(dir)? {
            Some(path) => SqlxConfig::read(path),
            None if Path::new(FILE_NAME).exists() => Ok(here),
            None => Ok(SqlxConfig::default()),
        }
    }

    fn read(path: PathBuf) -> Result<SqlxConfig> {
        let source = SourceFile::read(&path)?;
        let Document { common, drivers, migrate, .. } =
            toml::from_str(source.text()).map_err(|fault| {
                Diagnostic::error(codes::SQLX_CONFIG, fault.message())
                    .at(source.locate(fault.span().unwrap_or(0..0)))
            })?;

        Ok(SqlxConfig {
            url_variable: common.database_url_var,
            migrations_dir: migrate.migrations_dir.map(|dir| path.with_file_name("").join(dir)),
            table_name: migrate.table_name,
            create_schemas: migrate.create_schemas,
            ignored_chars: migrate.ignored_chars,
            loads_sqlite_extensions: !drivers.sqlite.unsafe_load_extensions.is_empty(),
            unrecognized_files: migrate.unrecognized_sql_files,
            defaults: migrate.defaults,
        })
    }
}

/// The search ends at the root of a package or a repository, as sqlx reads none above that.
fn nearest(start: &Path) -> Result<Option<PathBuf>> {
    let here = real_path(Path::new(".")).map_err(|cause| Error::io("find", ".".as_ref(), cause))?;
    let start = real_path(start).map_err(|cause| Error::io("find", start, cause))?;

    for folder in start.ancestors() {
        let path = folder.join(FILE_NAME);
        if path.exists() {
            return Ok(Some(path.strip_prefix(&here).unwrap_or(&path).to_owned()));
        }
        if folder.join("Cargo.toml").exists() || folder.join(".git").exists() {
            break;
        }
    }
    Ok(None)
}

/// Without links and `..`, if it exists.
fn real_path(path: &Path) -> std::io::Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(Path::new(".").join(path)))
}

fn is_same(first: &Path, second: &Path) -> bool {
    matches!((real_path(first), real_path(second)), (Ok(first), Ok(second)) if first == second)
}
