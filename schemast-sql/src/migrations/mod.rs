//! A directory of migrations in sqlx's format, each with a snapshot of the tables that it changes.

mod planning;
mod snapshot;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

pub use planning::{Plan, Planning};
use schemast::{Diagnostic, Dialect, Error, Result, SourceFile};
use sha2::{Digest, Sha384};

use self::snapshot::Snapshot;
use crate::tables::Table;

const SNAPSHOT_END: &str = ".snapshot.json";

/// In an up file that was planned, by which a snapshot that is gone is missed.
const PLANNED: &str = "Planned by schemast. Keep the snapshot beside this file.";

/// The smallest version that schemast gives: the year 1000, to the millisecond.
const FIRST_VERSION: i64 = 10_000_000_000_000_000;

/// The migrations of a directory, in the order of their versions.
#[derive(Debug)]
pub struct Migrations {
    dir: PathBuf,
    all: Vec<Migration>,
}

/// One migration. Those that were written by hand have no snapshot, and perhaps no way down.
#[derive(Debug)]
pub struct Migration {
    version: i64,
    stem: String,
    up: PathBuf,
    down: Option<PathBuf>,
    snapshot: Option<PathBuf>,
}

impl Migration {
    /// The number that its name starts with.
    pub fn version(&self) -> i64 {
        self.version
    }

    /// The name of its files, without their endings: `20300131120000000_add_age`.
    pub fn name(&self) -> &str {
        &self.stem
    }

    /// As sqlx records it.
    pub(crate) fn description(&self) -> String {
        self.stem.split_once('_').map_or("", |(_, words)| words).replace('_', " ")
    }

    pub(crate) fn up(&self) -> Result<Script> {
        Script::read(&self.up)
    }

    pub(crate) fn down(&self) -> Result<Script> {
        Script::read(self.down.as_ref().ok_or_else(|| {
            Diagnostic::error("no-down", format!("{} has no down file", self.stem))
        })?)
    }
}

/// The text of an up or a down file.
pub(crate) struct Script {
    pub(crate) source: SourceFile,
}

impl Script {
    fn read(path: &Path) -> Result<Script> {
        // As it is, with any byte-order mark, since that is what sqlx takes the checksum of.
        let text = fs::read_to_string(path).map_err(|cause| Error::io("read", path, cause))?;
        Ok(Script { source: SourceFile::new(path, text) })
    }

    /// In hexadecimal.
    pub(crate) fn checksum(&self) -> String {
        checksum(self.source.text())
    }

    /// Whether it is the file that was applied, though perhaps checked out with other line ends.
    pub(crate) fn has_checksum(&self, recorded: &str) -> bool {
        let plain = self.source.text().trim_start_matches('\u{feff}').replace("\r\n", "\n");
        [self.source.text(), &plain, &plain.replace('\n', "\r\n")]
            .iter()
            .any(|text| checksum(text).eq_ignore_ascii_case(recorded))
    }
}

pub(crate) fn checksum(text: &str) -> String {
    Sha384::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Migrations {
    /// Lists the migrations of `dir`. A directory that does not exist has none.
    pub fn load(dir: impl AsRef<Path>) -> Result<Migrations> {
        let dir = dir.as_ref();
        // This ends a write that was cut short.
        schemast::write_files(dir, &[])?;
        let entries = match fs::read_dir(dir) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Vec::new(),
            entries => entries
                .and_then(Iterator::collect::<Result<Vec<_>, _>>)
                .map_err(|cause| Error::io("read", dir, cause))?,
        };
        let mut by_stem: BTreeMap<(i64, String), [Option<PathBuf>; 3]> = BTreeMap::new();
        for name in entries.iter().filter_map(|entry| entry.file_name().into_string().ok()) {
            let endings = [(".down.sql", 1), (".up.sql", 0), (".sql", 0), (SNAPSHOT_END, 2)];
            let found =
                endings.into_iter().find_map(|(end, role)| Some((name.strip_suffix(end)?, role)));
            let Some((stem, role)) = found.filter(|_| !name.starts_with('.')) else { continue };
            // As for sqlx, a name such as `schema.sql` is not meant as a migration.
            let Some((version, _)) = stem.split_once('_') else { continue };
            let version = version.parse().map_err(|_| {
                let message =
                    format!("{} has no version, so it would never run", dir.join(&name).display());
                Diagnostic::error("bad-migration", message).with_help(
                    "move it elsewhere, or its text into a file from `schemast migrate new`",
                )
            })?;
            by_stem.entry((version, stem.to_owned())).or_default()[role] = Some(dir.join(&name));
        }
        let migration =
            |((version, stem), [up, down, snapshot]): ((i64, String), [Option<PathBuf>; 3])| {
                let fault = || {
                    Diagnostic::error(
                        "bad-migration",
                        format!("{} has no up file", dir.join(&stem).display()),
                    )
                    .with_help("bring it back, or delete the other files of that name")
                };
                Ok(Migration { version, up: up.ok_or_else(fault)?, down, snapshot, stem })
            };
        let all = Error::collect(by_stem.into_iter().map(migration))?;
        if let Some([first, second]) =
            all.array_windows().find(|[first, second]| first.version == second.version)
        {
            let fault = Diagnostic::error(
                "bad-migration",
                format!("{} and {} have the same version", first.stem, second.stem),
            );
            return Err(fault
                .with_help("give the files of the one that is not yet applied a higher number")
                .into());
        }
        // One that `sqlx migrate add` made counts seconds, and so would run before all of ours.
        let first = all
            .iter()
            .find(|own| own.version >= FIRST_VERSION)
            .map_or(i64::MAX, |own| own.version / 1000);
        if let Some(early) =
            all.iter().find(|own| own.version > first && own.version < FIRST_VERSION)
        {
            let fault = Diagnostic::error(
                "bad-migration",
                format!("{} would run before migrations that are older", early.stem),
            );
            return Err(fault
                .with_help("add `000` to its version, since schemast counts milliseconds")
                .into());
        }
        Ok(Migrations { dir: dir.to_owned(), all })
    }

    /// All of them.
    pub fn all(&self) -> &[Migration] {
        &self.all
    }

    /// The tables after the migrations up to `last`, and the database that they are for, unless no
    /// migration has a snapshot.
    pub(crate) fn tables(&self, last: i64) -> Result<Option<(Dialect, Vec<Table>)>> {
        let wanted = self.all.iter().filter(|own| own.version <= last);
        for own in wanted.clone().filter(|own| own.snapshot.is_none()) {
            if own.up()?.source.text().contains(PLANNED) {
                let fault = Diagnostic::error(
                    "bad-snapshot",
                    format!("{} has lost its snapshot", own.up.display()),
                );
                return Err(fault
                    .with_help(format!(
                        "bring {}{SNAPSHOT_END} back from version control",
                        own.stem
                    ))
                    .into());
            }
        }
        let read = wanted.filter_map(|own| {
            Some(
                Snapshot::read(own.snapshot.as_ref()?)
                    .map(|snapshot| (own.stem.as_str(), snapshot)),
            )
        });
        snapshot::replay(Error::collect(read)?)
    }

    /// Refuses migrations that are for another database, or that conflict.
    pub(crate) fn tables_for(&self, dialect: Dialect, last: i64) -> Result<Option<Vec<Table>>> {
        match self.tables(last)? {
            Some((own, _)) if own != dialect => {
                let fault = Diagnostic::error(
                    "wrong-dialect",
                    format!(
                        "the migrations in {} are for {own}, not for {dialect}",
                        self.dir.display()
                    ),
                );
                Err(fault.with_help("keep one directory for each kind of database, and name it with `--migrations`").into())
            }
            found => Ok(found.map(|(_, tables)| tables)),
        }
    }

    /// The kind of database that they are for, unless no migration has a snapshot.
    pub fn dialect(&self) -> Result<Option<Dialect>> {
        let last = self.all.iter().rev().find_map(|own| own.snapshot.as_ref());
        last.map(|path| Snapshot::read(path)?.dialect()).transpose()
    }
}
