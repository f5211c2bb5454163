//! The next migration.

use std::time::SystemTime;

use schemast::{Diagnostic, Dialect, Error, FileChange, Graph, Result};

use super::snapshot::Snapshot;
use super::{Migrations, PLANNED, SNAPSHOT_END};
use crate::diff::{self, Risk, RiskKind};
use crate::layout;
use crate::render::{self, Fills};

/// How to plan a migration.
#[derive(Debug, Clone)]
#[must_use]
pub struct Planning {
    name: String,
    dialect: Dialect,
    allows_destructive: bool,
    fills: Vec<(String, String)>,
}

impl Planning {
    /// For a migration whose files are to be called `name`, after their version.
    pub fn new(name: impl Into<String>, dialect: Dialect) -> Planning {
        Planning { name: name.into(), dialect, allows_destructive: false, fills: Vec::new() }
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
        let (stem, dialect) = (self.next_stem(&planning.name)?, planning.dialect);
        let (old, new) = std::thread::scope(|scope| {
            let old = scope.spawn(|| self.tables_for(dialect, i64::MAX));
            let new = layout::tables(graph, dialect);
            (old.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), new)
        });
        let (old, new) = (old?.unwrap_or_default(), new?);
        let up = diff::between(&old, &new, dialect);
        let fills = Fills::given(&up, &planning.fills)?;
        let script = render::script(&up, &fills)?;
        if script.is_empty() {
            return Ok(Plan::default());
        }
        let risks = diff::risks(&up, &fills);
        let losses = risks.iter().filter(|risk| risk.kind == RiskKind::LosesData);
        if !planning.allows_destructive {
            let help = "if it was renamed, `schemast rename` records that and the data stays; `--allow-destructive` makes the step all the same";
            Error::unless_empty(
                losses
                    .clone()
                    .map(|risk| Diagnostic::error("loses-data", &risk.message).with_help(help))
                    .collect(),
            )?;
        }
        let up_notes: Vec<String> =
            [PLANNED.to_owned()].into_iter().chain(risks.iter().map(note)).collect();
        let down = up.reversed();
        let stand_ins = Fills::stand_ins(&down);
        let lost = losses.map(|risk| {
            format!("Cannot bring back what was lost: {} by the up file.", risk.message)
        });
        let own_risks =
            diff::risks(&down, &stand_ins).into_iter().filter(|risk| risk.kind != RiskKind::Locks);
        let down_notes: Vec<String> = lost.chain(own_risks.map(|risk| note(&risk))).collect();
        let texts = [
            (".up.sql", script.file(&up_notes)),
            (".down.sql", render::script(&down, &stand_ins)?.file(&down_notes)),
            (SNAPSHOT_END, Snapshot::text(&up)),
        ];
        let notice = |risk: &Risk| match risk.kind {
            RiskKind::LosesData => Diagnostic::warning("loses-data", &risk.message),
            RiskKind::CanFail => Diagnostic::warning("can-fail", &risk.message),
            RiskKind::Locks => Diagnostic::note("locks", &risk.message),
        };
        Ok(Plan { files: self.files(&stem, texts), notices: risks.iter().map(notice).collect() })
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
            let fault = Diagnostic::error("bad-name", format!("{name:?} cannot name a migration"));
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

/// For the top of a file, where the flag for planning is of no use.
fn note(risk: &Risk) -> String {
    let label = match risk.kind {
        RiskKind::LosesData => "Loses data",
        RiskKind::CanFail => "Can fail",
        RiskKind::Locks => "Locks",
    };
    format!("{label}: {}.", risk.message.split("; `--fill").next().unwrap_or_default())
}
