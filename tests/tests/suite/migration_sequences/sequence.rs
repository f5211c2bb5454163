//! One sequence: edits, migrations and reverts, with a look at the rows after each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use fastrand::Rng;
use schemast_sql::{Migrations, Plan, Planning};
use schemast_tests::{Db, Project};

use super::edits::{self, Edit};
use super::forecast::{Direction, Fills, Forecast, Step};
use super::identity;
use super::model::{Id, Model};
use super::rows::{self, Marker, Rows};
use super::runner::Runner;
use super::source::{Revision, Source};
use super::tally::Tally;

/// After the first, which creates the tables.
const STEPS: usize = 4;

/// A broken promise.
pub struct Fault {
    /// The same words for each fault of one kind.
    pub kind: &'static str,
    pub detail: String,
}

fn fault<T>(kind: &'static str, detail: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { kind, detail: detail.into() })
}

/// The schemas and the structure of the database, as a migration left them.
struct Landmark {
    revision: Revision,
    structure: Vec<String>,
}

/// What came of planning a step and running it.
enum Outcome {
    Applied,
    NoChange,
    Refused(schemast::Error),
    Stopped,
}

impl Outcome {
    fn label(&self) -> String {
        match self {
            Outcome::Applied => "applied".to_owned(),
            Outcome::NoChange => "changes no table".to_owned(),
            Outcome::Refused(error) => format!("refused: {}", error.code()),
            Outcome::Stopped => "stopped by its rows".to_owned(),
        }
    }
}

pub struct Sequence<'a> {
    db: &'a Db,
    runner: &'a mut Runner,
    tally: &'a mut Tally,
    /// The commands and the SQL so far.
    pub log: Vec<String>,
    rng: Rng,
    marker: Marker,
    source: Source,
    /// What the database holds.
    rows: Rows,
    /// The columns and relations that wait for markers.
    unmarked: BTreeSet<(Id, Id)>,
    /// One for the empty database, and one for each migration that is applied.
    history: Vec<Landmark>,
    project: Project,
}

impl<'a> Sequence<'a> {
    pub fn new(
        seed: u64,
        db: &'a Db,
        runner: &'a mut Runner,
        tally: &'a mut Tally,
    ) -> Sequence<'a> {
        let mut rng = Rng::with_seed(seed);
        let mut log = Vec::new();
        let source = Source::new(&mut log);
        Sequence {
            db,
            runner,
            tally,
            log,
            marker: Marker::new(rng.fork()),
            rng,
            rows: Rows::default(),
            unmarked: BTreeSet::new(),
            history: vec![Landmark { revision: source.revision(), structure: Vec::new() }],
            source,
            project: Project::empty(),
        }
    }

    pub fn run(&mut self) -> Result<(), Fault> {
        for edit in edits::OPENING {
            self.edit(|_| *edit);
        }
        for _ in 0..2 {
            self.edit(edits::random_edit);
        }
        self.migrate()?;

        for _ in 0..STEPS {
            for _ in 0..self.rng.choice([1, 1, 2, 3, 4, 6]).unwrap() {
                self.edit(edits::random_edit);
            }
            self.migrate()?;

            if self.history.len() > 2 && self.rng.u8(..6) == 0 {
                self.revert()?;
                self.source.restore(&self.history.last().unwrap().revision);
            }
        }
        self.finish()
    }

    fn dir(&self) -> PathBuf {
        self.project.path("migrations")
    }

    fn landmark(&self) -> &Landmark {
        self.history.last().unwrap()
    }

    fn migrated(&self) -> &Model {
        &self.landmark().revision.model
    }

    /// Draws edits until one can be made.
    fn edit(&mut self, draw: impl Fn(&mut Rng) -> Edit) {
        let migrated = &self.history.last().unwrap().revision.model;
        for _ in 0..20 {
            let edit = draw(&mut self.rng);
            if self.source.try_edit(edit, migrated, &mut self.rng, &mut self.log) {
                self.tally.edits += 1;
                return;
            }
        }
    }

    /// Tries the step without leave to lose data, and then as its refusals advise. If it does not go
    /// through, its edits are taken back.
    fn migrate(&mut self) -> Result<(), Fault> {
        let fills = self.choose_fills();
        let forecast = Forecast::of(&Step {
            old: self.migrated(),
            new: &self.source.model,
            rows: &self.rows,
            fills: &fills,
            direction: Direction::Up,
        });

        let mut flags = Flags { fills, ..Flags::default() };
        let mut outcome = self.attempt(&flags, &forecast)?;
        self.tally.count_step(&outcome.label());

        while let Outcome::Refused(error) = &outcome {
            let asks_for_leave = error.to_string().contains("--allow-destructive");
            let may_need_leave = !forecast.losses.is_empty() || forecast.has_removals;
            let may_be_refused = forecast.is_unusual || !forecast.obstacles.is_empty();

            if error.code() == "ambiguous-rename" {
                self.answer_doubt(&error.to_string(), &mut flags)?;
            } else if error.code() == "bad-rename" {
                return fault("a true --rename is refused", error.to_string());
            } else if asks_for_leave && !flags.has_leave && (may_need_leave || may_be_refused) {
                flags.has_leave = true;
            } else if may_be_refused {
                break;
            } else {
                return fault("an ordinary step is refused", error.to_string());
            }

            outcome = self.attempt(&flags, &forecast)?;
            self.tally.count_sequel(&format!("{}, {}", flags.label(), outcome.label()));
        }

        if matches!(outcome, Outcome::Refused(_) | Outcome::Stopped) {
            self.log.push("# The edits since the last migration are taken back.".to_owned());
            self.source.restore(&self.history.last().unwrap().revision);
        }
        self.mark()
    }

    /// Tells the planner the truth about the items that it doubts.
    fn answer_doubt(&self, refusal: &str, flags: &mut Flags) -> Result<(), Fault> {
        if !self.source.names.has_reuse {
            return fault("a doubt, though no name was used twice", refusal);
        }

        let answered = flags.renames.len();
        flags.renames.extend(identity::answers(refusal, self.migrated(), &self.source.model));
        if flags.renames.len() == answered {
            return fault("the truth does not settle a doubt", refusal);
        }
        Ok(())
    }

    /// Most columns that need a value in the rows that exist get one.
    fn choose_fills(&mut self) -> Fills {
        let migrated = &self.history.last().unwrap().revision.model;
        let mut fills = Fills::new();

        for &type_id in migrated.types.keys().filter(|id| self.source.model.types.contains_key(id))
        {
            for (field_id, field) in self.source.model.fields_of(type_id) {
                let lacks_values = match self.rows.cells.get(&(type_id, field_id)) {
                    Some(cells) => cells.contains(&None),
                    None => field.default.is_none(),
                };
                if !field.is_optional && lacks_values && self.rng.u8(..8) > 0 {
                    fills.insert((type_id, field_id), field.marker(self.rng.u32(8000..8100)));
                }
            }
        }
        fills
    }

    fn plan(&mut self, flags: &Flags) -> schemast::Result<Plan> {
        let model = &self.source.model;
        let mut planning = Planning::new("step", self.db.dialect);
        let mut line = format!("schemast migrate diff step --dialect {}", self.db.dialect);

        for ((type_id, field_id), marker) in &flags.fills {
            let field = &model.fields[field_id];
            let path = format!("{}.{}", model.type_name(*type_id), field.name.now);
            let value = field.kind.as_argument(marker);
            line += &format!(" --fill '{path}={value}'");
            planning = planning.fill(path, value);
        }
        for (old, new) in &flags.renames {
            line += &format!(" --rename {old}={new}");
            planning = planning.rename(old, new);
        }
        if flags.has_leave {
            line += " --allow-destructive";
            planning = planning.allow_destructive();
        }

        self.log.push(line);
        Migrations::load(self.dir())?.plan(&self.source.graph(), &planning)
    }

    fn attempt(&mut self, flags: &Flags, forecast: &Forecast) -> Result<Outcome, Fault> {
        let plan = match self.plan(flags) {
            Ok(plan) => plan,
            Err(error) => {
                self.log.push(format!("# Refused: {}", error.diagnostics()[0].message()));
                return Ok(Outcome::Refused(error));
            }
        };

        if !plan.files.is_empty() {
            schemast::write_files(self.dir(), &plan.files).unwrap();
            self.log_run("apply", ".up.sql");
            if let Err(error) = self.runner.apply(self.db, &self.dir()) {
                if forecast.obstacles.is_empty() {
                    return fault("an up file fails, though no row is in its way", error);
                }
                self.expect_no_change(&error)?;
                self.delete_newest_migration();
                return Ok(Outcome::Stopped);
            }
        }

        let model = self.source.model.clone();
        self.expect_rows(&model, forecast, flags.has_leave, "markers are lost or misplaced")?;
        if !flags.has_leave && !forecast.losses.is_empty() {
            return fault("data is dropped without leave", forecast.losses.join("\n"));
        }

        if plan.files.is_empty() {
            self.log.push("# No table changes.".to_owned());
            self.history.last_mut().unwrap().revision = self.source.revision();
            return Ok(Outcome::NoChange);
        }
        self.history
            .push(Landmark { revision: self.source.revision(), structure: structure(self.db) });
        Ok(Outcome::Applied)
    }

    /// Reverts the newest migration and deletes it.
    fn revert(&mut self) -> Result<(), Fault> {
        let previous = self.history[self.history.len() - 2].revision.model.clone();
        let mut forecast = self.forecast_revert(&previous);

        self.log_run("revert", ".down.sql");
        if let Err(error) = self.runner.revert(self.db, &self.dir()) {
            if forecast.obstacles.is_empty() {
                return fault("a down file fails, though no row is in its way", error);
            }
            self.expect_no_change(&error)?;
            self.tally.count_sequel("revert stopped by its rows");

            self.log.push("# All rows are deleted, and the revert is run again.".to_owned());
            rows::delete_all(self.db, self.migrated());
            self.rows = rows::read(self.db, self.migrated()).unwrap();
            forecast = self.forecast_revert(&previous);
            if let Err(error) = self.runner.revert(self.db, &self.dir()) {
                return fault("a down file fails on empty tables", error);
            }
        }
        self.tally.count_sequel("reverted");

        self.history.pop();
        self.delete_newest_migration();
        self.log.push("# The migration is deleted, and its edits are taken back.".to_owned());
        self.expect_rows(&previous, &forecast, true, "a revert loses or misplaces markers")?;
        expect_same(
            &structure(self.db),
            &self.landmark().structure,
            "a revert leaves other tables",
        )?;
        self.mark()
    }

    fn forecast_revert(&self, previous: &Model) -> Forecast {
        Forecast::of(&Step {
            old: self.migrated(),
            new: previous,
            rows: &self.rows,
            fills: &Fills::new(),
            direction: Direction::Down,
        })
    }

    /// The migrations must have led to the tables that the schemas describe, and must lead back.
    fn finish(&mut self) -> Result<(), Fault> {
        let drift = self.runner.drift(self.db, &self.dir());
        if !drift.is_empty() {
            return fault("the database drifts", drift.join("\n"));
        }

        match self.plan(&Flags::default()) {
            Ok(plan) if plan.files.is_empty() => {}
            Ok(plan) => return fault("there is more to plan", plan.files[0].diff()),
            Err(error) => return fault("there is more to plan", error.to_string()),
        }

        let migrated_structure = self.landmark().structure.clone();
        let fresh_tables =
            schemast_sql::create_tables(&self.source.graph(), self.db.dialect).unwrap();
        while self.history.len() > 1 {
            self.revert()?;
        }

        self.db.clear();
        self.db.sql(&fresh_tables);
        expect_same(&migrated_structure, &structure(self.db), "the tables differ from new ones")
    }

    /// Compares the database with the forecast, and takes its rows as those of the next step.
    fn expect_rows(
        &mut self,
        model: &Model,
        forecast: &Forecast,
        has_leave: bool,
        kind: &'static str,
    ) -> Result<(), Fault> {
        let found =
            rows::read(self.db, model).or_else(|error| fault("a column is missing", error))?;
        let differences = forecast.differences(model, &found, has_leave);
        if !differences.is_empty() {
            return fault(kind, differences.join("\n"));
        }

        self.rows = found;
        self.unmarked = forecast.unmarked.clone();
        Ok(())
    }

    fn expect_no_change(&mut self, error: &str) -> Result<(), Fault> {
        const KIND: &str = "a migration that stopped has changed something";
        self.log.push(format!("# Stopped: {}", error.lines().next().unwrap_or_default()));

        expect_same(&structure(self.db), &self.landmark().structure, KIND)?;
        let found = rows::read(self.db, self.migrated());
        if found.as_ref() != Ok(&self.rows) {
            return fault(KIND, format!("found {found:?}\nexpected {:?}", self.rows));
        }
        Ok(())
    }

    /// Writes markers into whatever has none.
    fn mark(&mut self) -> Result<(), Fault> {
        let model = &self.history.last().unwrap().revision.model;
        let marked = self.marker.mark(model, &self.rows, &std::mem::take(&mut self.unmarked));
        if let Err(error) = rows::write(self.db, model, &self.rows, &marked) {
            return fault("the tables refuse rows that suit the schemas", error);
        }

        self.rows = marked;
        Ok(())
    }

    fn newest_migration(&self, ending: &str) -> PathBuf {
        let migrations = Migrations::load(self.dir()).unwrap();
        self.dir().join(format!("{}{ending}", migrations.all().last().unwrap().name()))
    }

    fn delete_newest_migration(&self) {
        let paths =
            [".up.sql", ".down.sql", ".snapshot.json"].map(|end| self.newest_migration(end));
        for path in paths {
            fs::remove_file(path).unwrap();
        }
    }

    fn log_run(&mut self, command: &str, ending: &str) {
        let sql = fs::read_to_string(self.newest_migration(ending)).unwrap();
        self.log.push(format!("{} migrate {command}", self.runner.name()));
        self.log
            .extend(sql.lines().filter(|line| !line.is_empty()).map(|line| format!("#   {line}")));
    }
}

/// Of `migrate diff`.
#[derive(Default)]
struct Flags {
    fills: Fills,
    renames: BTreeMap<String, String>,
    has_leave: bool,
}

impl Flags {
    fn label(&self) -> &'static str {
        if self.has_leave { "with leave" } else { "with renames" }
    }
}

fn structure(db: &Db) -> Vec<String> {
    let mut lines = db.structure();
    lines.retain(|line| !line.starts_with("_schemast_progress|"));

    // MariaDB checks a JSON column under the name that the column had at first.
    for line in &mut lines {
        if let Some((table, name)) =
            line.strip_suffix("|CHECK").and_then(|rest| rest.split_once('|'))
            && !name.contains('_')
        {
            *line = format!("{table}|json|CHECK");
        }
    }
    lines.sort();
    lines
}

fn expect_same(found: &[String], expected: &[String], kind: &'static str) -> Result<(), Fault> {
    if found == expected {
        return Ok(());
    }

    let extra: Vec<&String> = found.iter().filter(|line| !expected.contains(line)).collect();
    let missing: Vec<&String> = expected.iter().filter(|line| !found.contains(line)).collect();
    fault(kind, format!("found {extra:?}\nexpected {missing:?}"))
}
