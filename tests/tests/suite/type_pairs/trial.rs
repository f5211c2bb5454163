//! The change of one column from one type to another, tried on each value.

use std::collections::BTreeMap;

use schemast::{Context, Graph, Mutator, UpsertSchema};
use schemast_sql::{Database, Migrations, Plan, Planning};
use schemast_tests::{Db, Project};

use super::types::ColumnType;
use super::values::{self, Value};

/// What became of a pair of types.
#[derive(Default)]
pub struct Verdict {
    pub is_refused_without_leave: bool,
    /// How many values had each fate.
    pub fates: BTreeMap<&'static str, usize>,
    pub faults: Vec<String>,
    /// The last up file that was tried.
    pub sql: String,
}

pub struct Trial<'a> {
    db: &'a Db,
    database: &'a mut Database,
    old: &'a ColumnType,
    new: &'a ColumnType,
    project: Project,
    verdict: Verdict,
}

/// A planned change, and what it may do to values.
struct Change {
    migrations: Migrations,
    has_leave: bool,
    may_round: bool,
    structure_before: Vec<String>,
}

pub fn run(db: &Db, database: &mut Database, old: &ColumnType, new: &ColumnType) -> Verdict {
    let mut trial =
        Trial { db, database, old, new, project: Project::empty(), verdict: Verdict::default() };
    if let Err(fault) = trial.run() {
        trial.verdict.faults.push(fault);
    }
    trial.verdict
}

impl Trial<'_> {
    /// An error is a fault after which the trial cannot go on.
    fn run(&mut self) -> Result<(), String> {
        let first = self.plan(&graph(self.old), false).map_err(|error| error.to_string())?;
        let first_migration = self.write(&first);

        // Leave changes nothing in a plan that needs none.
        let new_graph = graph(self.new);
        let mut plan = self.plan(&new_graph, false);
        let has_leave = plan.is_err();
        if has_leave {
            self.verdict.is_refused_without_leave = true;
            plan = self.plan(&new_graph, true);
        }
        let Ok(plan) = plan else { return Ok(()) };
        if plan.files.is_empty() {
            return Ok(());
        }

        self.db.clear();
        self.database.apply(&first_migration, |_| ()).map_err(|error| error.to_string())?;
        let change = Change {
            migrations: self.write(&plan),
            has_leave,
            may_round: has_leave
                && plan.notices.iter().any(|notice| notice.message().contains("round")),
            structure_before: self.structure(),
        };
        let name = change.migrations.all()[1].name();
        self.verdict.sql = self.project.read(&format!("migrations/{name}.up.sql"));

        self.db.sql("INSERT INTO things (id) VALUES (1000)");
        if let Err(error) = self.database.apply(&change.migrations, |_| ()) {
            return Err(format!("the up file fails on a row with NULL: {error}"));
        }
        self.revert(&change)?;

        let mut storable = Vec::new();
        for id in 1..=self.old.values.len() {
            if self.insert(id).is_ok() {
                storable.push(id);
            }
        }
        assert!(!storable.is_empty(), "{} takes none of its values", self.old.spec);
        if self.apply(&change)? {
            return Ok(());
        }

        // One value that stops the change must not hide what it does to the others.
        for id in storable {
            self.db.sql("DELETE FROM things");
            self.insert(id)?;
            if !self.apply(&change)? {
                self.count("stopped");
            }
        }
        self.expect_old_structure(&change)
    }

    fn plan(&self, graph: &Graph, has_leave: bool) -> schemast::Result<Plan> {
        let planning = Planning::new("step", self.db.dialect);
        let planning = if has_leave { planning.allow_destructive() } else { planning };
        Migrations::load(self.project.path("migrations"))?.plan(graph, &planning)
    }

    fn write(&self, plan: &Plan) -> Migrations {
        let dir = self.project.path("migrations");
        schemast::write_files(&dir, &plan.files).unwrap();
        Migrations::load(&dir).unwrap()
    }

    fn insert(&self, id: usize) -> Result<(), String> {
        let literal = values::literal(self.db, self.old.family, &self.old.values[id - 1]);
        self.db.try_sql(&format!("INSERT INTO things (id, v) VALUES ({id}, {literal})")).map(drop)
    }

    /// Judges what the change does to the rows, and leaves the column with its old type. Returns
    /// whether the change ran.
    fn apply(&mut self, change: &Change) -> Result<bool, String> {
        let before = values::read(self.db, self.old.family)?;
        if self.database.apply(&change.migrations, |_| ()).is_err() {
            if values::read(self.db, self.old.family)? != before {
                return Err("the change stops, but the values are not as they were".to_owned());
            }
            return Ok(false);
        }

        let after = values::read(self.db, self.new.family)?;
        for (id, old) in &before {
            self.judge(change, old, after.get(id));
        }
        self.revert(change)?;
        Ok(true)
    }

    fn judge(&mut self, change: &Change, old: &Value, new: Option<&Value>) {
        if new.is_some_and(|new| old.is_kept_as(new)) {
            return self.count("kept");
        }
        if change.may_round && new.is_some_and(|new| old.is_rounded_to(new)) {
            return self.count("rounded, with leave and a warning");
        }

        let leave = if change.has_leave { "with leave" } else { "without leave" };
        let new = new.map_or("NULL".to_owned(), |new| shortened(&new.text));
        self.verdict.faults.push(format!("{leave}, {} becomes {new}", shortened(&old.text)));
    }

    fn revert(&mut self, change: &Change) -> Result<(), String> {
        self.db.sql("DELETE FROM things");
        let reverted = self.database.revert(&change.migrations, None, |_| ());
        reverted
            .map(drop)
            .map_err(|error| format!("the down file fails on an empty table: {error}"))
    }

    fn expect_old_structure(&self, change: &Change) -> Result<(), String> {
        let structure = self.structure();
        if structure != change.structure_before {
            return Err(format!("stops and reverts leave another table: {structure:?}"));
        }
        Ok(())
    }

    fn structure(&self) -> Vec<String> {
        let mut lines = self.db.structure();
        lines.retain(|line| !line.starts_with("_schemast_progress|"));
        lines
    }

    fn count(&mut self, fate: &'static str) {
        *self.verdict.fates.entry(fate).or_default() += 1;
    }
}

fn graph(column_type: &ColumnType) -> Graph {
    let mut context = Context::load(Project::empty().path("schema")).unwrap();
    let field = format!("v:{}:optional", column_type.spec).parse().unwrap();
    UpsertSchema::new("Thing").field(field).mutate(&mut context).unwrap();
    context.graph().unwrap()
}

fn shortened(text: &str) -> String {
    if text.len() > 60 {
        format!("{:?}… ({} bytes)", &text[..text.floor_char_boundary(20)], text.len())
    } else {
        format!("{text:?}")
    }
}
