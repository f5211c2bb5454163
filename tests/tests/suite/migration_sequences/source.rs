//! The schema files of a sequence, together with the test's own model of them.

use fastrand::Rng;
use schemast::{Context, Graph, Mutator};
use schemast_tests::Project;

use super::commands::{self, Command};
use super::edits::{self, Edit};
use super::identity::NameHistory;
use super::model::Model;

/// The errors with which an edit is rightly refused. The last is for a former enum that still has the
/// record of a renamed value.
const CLASHES: [&str; 4] = ["duplicate-name", "name-taken", "storage-clash", "bad-modifier"];

pub struct Source {
    pub model: Model,
    pub names: NameHistory,
    context: Context,
    /// Those that made the files.
    commands: Vec<Command>,
    /// An empty folder to load from. The edits stay in memory.
    project: Project,
}

/// The model at one time, and the commands that make its files again.
pub struct Revision {
    pub model: Model,
    commands: Vec<Command>,
}

impl Source {
    pub fn new(log: &mut Vec<String>) -> Source {
        let project = Project::empty();
        let mut context = project.load();
        Command::AddMixin.mutate(&mut context).unwrap();
        log.push(Command::AddMixin.to_string());

        Source {
            model: Model::default(),
            names: NameHistory::default(),
            context,
            commands: vec![Command::AddMixin],
            project,
        }
    }

    pub fn graph(&self) -> Graph {
        self.context.graph().unwrap()
    }

    pub fn revision(&self) -> Revision {
        Revision { model: self.model.clone(), commands: self.commands.clone() }
    }

    /// Takes back the edits since a revision, as version control would.
    pub fn restore(&mut self, revision: &Revision) {
        self.context = self.project.load();
        for command in &revision.commands {
            command.mutate(&mut self.context).unwrap();
        }
        self.commands = revision.commands.clone();
        self.model = revision.model.clone();
    }

    /// Makes the edit, unless it does not suit the model or leaves files that `check` refuses, such as
    /// two columns of one name.
    pub fn try_edit(
        &mut self,
        edit: Edit,
        migrated: &Model,
        rng: &mut Rng,
        log: &mut Vec<String>,
    ) -> bool {
        let Some(stages) = edits::draft(edit, &self.model, migrated, rng) else { return false };

        let mut commands = Vec::new();
        let mut previous = &self.model;
        for stage in &stages {
            commands.extend(commands::between(previous, stage));
            previous = stage;
        }

        let run_and_check = |context: &mut Context| {
            for command in &commands {
                command.mutate(context)?;
            }
            context.graph().map(drop)
        };
        if let Err(error) = schemast::mutate(&mut self.context, &[&run_and_check]) {
            assert!(CLASHES.contains(&error.code()), "{error}");
            return false;
        }

        log.extend(commands.iter().map(Command::to_string));
        self.commands.extend(commands);
        for stage in stages {
            self.names.record(&stage);
            self.model = stage;
        }
        true
    }
}
