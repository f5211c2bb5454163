//! The next migration.

use std::time::SystemTime;

use schemast::{Diagnostic, Dialect, Error, FileChange, Graph, Result};
use schemast_base::codes;

use super::snapshot::Snapshot;
use super::{Migrations, PLANNED, SNAPSHOT_END};
use crate::diff::{self, Renames, Risk, RiskKind, Steps};
use crate::render::{self, Fills, Purpose};
use crate::{layout, limits};

/// How to plan a migration.
#[derive(Debug, Clone)]
#[must_use]
pub struct Planning {
    name: String,
    dialect: Dialect,
    allows_destructive: bool,
    fills: Vec<(String, String)>,
    renames: Vec<(String, String)>,
}

impl Planning {
    /// For a migration whose files are to be called `name`, after their version.
    pub fn new(name: impl Into<String>, dialect: Dialect) -> Planning {
        Planning {
            name: name.into(),
            dialect,
            allows_destructive: false,
            fills: Vec::new(),
            renames: Vec::new(),
        }
    }

    /// Makes a step that loses data a warning, and not a refusal.
    pub fn allow_destructive(self) -> Planning {
        Planning { allows_destructive: true, ..self }
    }

    /// Gives the rows that exist a value, once, in a column that is added or that becomes required.
    /// `path` is `Type.field` or `table.column`.
    pub fn fill(mut self, path: impl Into<String>, value: impl Into<String>) -> Planning {
        self.fills.push((path.into(), value.into()));
        self
    }

    /// Tells of a rename that was made by hand, or settles a doubt. `old` is a path such as `User`,
    /// `User.name` or `User.role.admin`, with the old name at its end. `new` is the name that it has
    /// now, or empty if it was removed.
    pub fn rename(mut self, old: impl Into<String>, new: impl Into<String>) -> Planning {
        self.renames.push((old.into(), new.into()));
        self
    }
}

/// A migration that is not yet written.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Plan {
    /// Its up file, its down file and its snapshot; none if the tables do not change. Write them with
    /// [`schemast::write_files`].
    pub files: Vec<FileChange>,
    /// The steps that lose data, that can fail on existing rows, or that lock a table.
    pub notices: Vec<Diagnostic>,
}

impl Migrations {
    /// Compares the tables of `graph` with those that the migrations leave. It needs no database.
    pub fn plan(&self, graph: &Graph, planning: &Planning) -> Result<Plan> {
        let stem = self.next_stem(&planning.name)?;
        let dialect = planning.dialect;
        let (old, new) = std::thread::scope(|scope| {
            let old = scope.spawn(|| self.tables_for(dialect, i64::MAX));
            let new = layout::tables(graph, dialect);
            (old.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), new)
        });
        let old = old?.unwrap_or_default();
        let new = new?;

        let renames = Renames::new(&planning.renames);
        let up = diff::between(&old, &new, dialect.into(), renames, planning.allows_destructive)?;
        let fills = Fills::given(&up, &planning.fills)?;
        let script = render::script(&up, &fills, Purpose::Migration)?;
        // Some things leave the database as it is, but the next plan must know of them.
        if script.is_empty() && planning.renames.is_empty() && !up.changes_values() {
            return Ok(Plan::default());
        }

        let mut notices = limits::check(&up, graph)?;
        let risks = diff::risks(&up, &fills);
        if !planning.allows_destructive {
            let losses = risks.iter().filter(|risk| risk.kind.needs_leave());
            Error::unless_empty(losses.map(refusal).collect())?;
        }
        notices.extend(up.notices.iter().cloned());
        notices.extend(risks.iter().map(notice));

        let mut notes = vec![PLANNED.to_owned()];
        notes.extend(risks.iter().map(note));
        let texts = [
            (".up.sql", script.file(&notes)),
            (".down.sql", down_file(&up, &risks)?),
            (SNAPSHOT_END, Snapshot::text(&up)),
        ];
        Ok(Plan { files: self.files(&stem, texts), notices })
    }

    /// The files of a migration to write by hand, such as one that moves data or adds a view.
    pub fn blank(&self, name: &str) -> Result<Plan> {
        let texts = [
            (".up.sql", "-- Statements that schemast does not derive.\n"),
            (".down.sql", "-- Statements that undo the up file.\n"),
        ];
        Ok(Plan {
            files: self
                .files(&self.next_stem(name)?, texts.map(|(end, text)| (end, text.to_owned()))),
            notices: Vec::new(),
        })
    }

    fn files(
        &self,
        stem: &str,
        texts: impl IntoIterator<Item = (&'static str, String)>,
    ) -> Vec<FileChange> {
        texts
            .into_iter()
            .map(|(end, text)| {
                FileChange::new(self.dir.join(format!("{stem}{end}")), None, Some(text))
            })
            .collect()
    }

    /// The version counts milliseconds, so that two branches do not come to the same.
    fn next_stem(&self, name: &str) -> Result<String> {
        let name = name.trim().replace(' ', "_");
        if name.is_empty()
            || name.len() > 100
            || !name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
        {
            let fault =
                Diagnostic::error(codes::BAD_NAME, format!("{name:?} cannot name a migration"));
            return Err(fault
                .with_help("use up to 100 letters, digits, underscores and hyphens")
                .into());
        }
        let now = chrono::DateTime::<chrono::Utc>::from(SystemTime::now())
            .format("%Y%m%d%H%M%S%3f")
            .to_string();
        let next = self.all.last().map_or(0, |last| last.version.saturating_add(1));
        Ok(format!("{}_{name}", now.parse().unwrap_or(next).max(next)))
    }
}

fn down_file(up: &Steps<'_>, risks_of_up: &[Risk]) -> Result<String> {
    let down = up.reversed();
    let stand_ins = Fills::stand_ins(&down);
    let mut notes = Vec::new();
    for risk in risks_of_up {
        if risk.kind == RiskKind::Drops || risk.rounds {
            notes.push(format!("Cannot bring back what was lost: {}.", risk.message));
        }
    }
    if !stand_ins.is_empty() {
        notes.push("Required columns come back with stand-ins for their values.".to_owned());
    }
    let risks = diff::risks(&down, &stand_ins);
    notes.extend(risks.iter().map(note));
    Ok(render::script(&down, &stand_ins, Purpose::Migration)?.file(&notes))
}

fn refusal(risk: &Risk) -> Diagnostic {
    let help = if risk.kind == RiskKind::Drops {
        "if it was renamed, say so with `--rename OLD=NEW` and the data stays; `--allow-destructive` makes the step all the same"
    } else {
        "`--allow-destructive` makes the step all the same"
    };
    Diagnostic::error(codes::LOSES_DATA, &risk.message).with_help(help)
}

fn notice(risk: &Risk) -> Diagnostic {
    let mut message = risk.message.clone();
    if let Some(flag) = &risk.fill {
        message += &format!("; `{flag}` gives them one");
    }
    match risk.kind {
        RiskKind::Drops | RiskKind::Converts => Diagnostic::warning(codes::LOSES_DATA, message),
        RiskKind::CanFail => Diagnostic::warning(codes::CAN_FAIL, message),
        RiskKind::Locks => Diagnostic::note(codes::LOCKS, message),
    }
}

/// For the top of a file.
fn note(risk: &Risk) -> String {
    let label = match risk.kind {
        RiskKind::Converts if !risk.rounds => "Converts",
        RiskKind::Drops | RiskKind::Converts => "Loses data",
        RiskKind::CanFail => "Can fail",
        RiskKind::Locks => "Locks",
    };
    format!("{label}: {}.", risk.message)
}
