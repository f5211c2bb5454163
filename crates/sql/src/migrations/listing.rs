//! From the names of the files in a directory to its migrations.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::sqlx_config::{SqlxConfig, Unrecognized};
use super::{FIRST_VERSION, Migration, SNAPSHOT_END};

#[derive(Clone, Copy)]
enum Role {
    Up,
    Down,
    Snapshot,
}

const ENDINGS: [(&str, Role); 4] = [
    (".down.sql", Role::Down),
    (".up.sql", Role::Up),
    (".sql", Role::Up),
    (SNAPSHOT_END, Role::Snapshot),
];

const RENAME_HELP: &str = "name it VERSION_NAME.sql, move it elsewhere, or put its text into a file from `schemast migrate new`";

#[derive(Default)]
struct Files {
    up: Option<PathBuf>,
    down: Option<PathBuf>,
    snapshot: Option<PathBuf>,
}

/// The migrations in the order of their versions. What is passed over is added to `notices`.
pub(super) fn read(
    dir: &Path,
    config: &SqlxConfig,
    notices: &mut Vec<Diagnostic>,
) -> Result<Vec<Migration>> {
    let mut by_stem: BTreeMap<(i64, String), Files> = BTreeMap::new();
    for path in entries(dir)? {
        let name = path.file_name().map(|name| name.to_string_lossy().into_owned());
        let Some(name) = name.filter(|name| !name.starts_with('.')) else { continue };
        if path.is_dir() && holds_sql(&path) {
            notices.extend(judge_folder(&path, config));
            continue;
        }
        let Some((stem, role)) = stem_and_role(&name) else {
            notices.extend(judge_stranger(&path, &name, config)?);
            continue;
        };

        let Some(Ok(version)) = stem.split_once('_').map(|(digits, _)| digits.parse()) else {
            let message = format!("{} has no version, so it would never run", path.display());
            return Err(refusal(message, RENAME_HELP));
        };
        let files = by_stem.entry((version, stem.to_owned())).or_default();
        let slot = match role {
            Role::Up => &mut files.up,
            Role::Down => &mut files.down,
            Role::Snapshot => &mut files.snapshot,
        };
        if let Some(other) = slot.replace(path.clone()) {
            let message =
                format!("{} and {} are both the up file", other.display(), path.display());
            return Err(refusal(message, "delete one, or give it a version of its own"));
        }
    }

    let all = Error::collect(by_stem.into_iter().map(|((version, stem), files)| {
        let Some(up) = files.up else {
            let message = format!("{} has no up file", dir.join(&stem).display());
            return Err(refusal(message, "bring it back, or delete the other files of that name"));
        };
        Ok(Migration { version, stem, up, down: files.down, snapshot: files.snapshot })
    }))?;
    expect_clear_order(&all)?;
    Ok(all)
}

fn refusal(message: String, help: &str) -> Error {
    Diagnostic::error(codes::BAD_MIGRATION, message).with_help(help).into()
}

fn entries(dir: &Path) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(dir) {
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|cause| Error::io("read", dir, cause))?,
    };
    let paths: Result<Vec<PathBuf>, _> =
        entries.map(|entry| entry.map(|entry| entry.path())).collect();
    let mut paths = paths.map_err(|cause| Error::io("read", dir, cause))?;
    paths.sort();
    Ok(paths)
}

fn stem_and_role(name: &str) -> Option<(&str, Role)> {
    let (stem, role) =
        ENDINGS.into_iter().find_map(|(end, role)| Some((name.strip_suffix(end)?, role)))?;
    stem.contains('_').then_some((stem, role))
}

/// A file that starts with a number and ends in `.sql` was surely meant to run. One such as
/// `schema.sql`, or a copy that an editor left, gets a warning.
fn judge_stranger(path: &Path, name: &str, config: &SqlxConfig) -> Result<Option<Diagnostic>> {
    let is_sql = name.to_lowercase().ends_with(".sql");
    let is_numbered = name.starts_with(|c: char| c.is_ascii_digit());

    let treatment = match config.unrecognized_files {
        Some(chosen) if is_sql => chosen,
        _ if is_sql && is_numbered => Unrecognized::Error,
        _ if is_sql || is_numbered => Unrecognized::Warn,
        _ => Unrecognized::Ignore,
    };
    let message = format!("{} is not named as a migration, so it never runs", path.display());
    match treatment {
        Unrecognized::Error => Err(refusal(message, RENAME_HELP)),
        Unrecognized::Warn => {
            Ok(Some(Diagnostic::warning(codes::NOT_A_MIGRATION, message).with_help(RENAME_HELP)))
        }
        Unrecognized::Ignore => Ok(None),
    }
}

/// Whether there is a `.sql` file at any depth. Links to folders are not followed, since they may loop.
fn holds_sql(folder: &Path) -> bool {
    entries(folder).unwrap_or_default().iter().any(|path| {
        if path.is_dir() {
            return !path.is_symlink() && holds_sql(path);
        }
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sql"))
    })
}

/// sqlx looks into no folder either, so one is never an error.
fn judge_folder(folder: &Path, config: &SqlxConfig) -> Option<Diagnostic> {
    if matches!(config.unrecognized_files, Some(Unrecognized::Ignore)) {
        return None;
    }
    let message = format!("{} is a folder, so the SQL files in it never run", folder.display());
    let help = "move those that are migrations up beside the others, or move the folder elsewhere";
    Some(Diagnostic::warning(codes::NOT_A_MIGRATION, message).with_help(help))
}

fn expect_clear_order(all: &[Migration]) -> Result<()> {
    if let Some([first, second]) =
        all.array_windows().find(|[first, second]| first.version == second.version)
    {
        let message = format!("{} and {} have the same version", first.stem, second.stem);
        return Err(refusal(
            message,
            "give the files of the one that is not yet applied a higher number",
        ));
    }

    // One that `sqlx migrate add` made counts seconds, and so would run before all of ours.
    let Some(first_of_ours) = all.iter().find(|migration| migration.version >= FIRST_VERSION)
    else {
        return Ok(());
    };
    let later_in_seconds = first_of_ours.version / 1000 + 1..FIRST_VERSION;
    if let Some(early) = all.iter().find(|migration| later_in_seconds.contains(&migration.version))
    {
        let message = format!("{} would run before migrations that are older", early.stem);
        return Err(refusal(
            message,
            "add `000` to its version, since schemast counts milliseconds",
        ));
    }
    Ok(())
}
