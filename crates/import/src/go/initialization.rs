//! The variables of packages, and their `init` functions.
//!
//! Go initialises all packages before a schema is read. Here that waits until a variable is needed. Then its
//! package is initialised, and so are all that import it, since they may change it too.

use std::collections::{BTreeSet, HashSet};

use super::calls::{Arguments, Function};
use super::packages::Item;
use super::{Evaluator, Scope, Value};

#[derive(Default)]
pub(super) struct Initialization {
    /// The packages of which a variable has been needed.
    needed: HashSet<String>,
    started: HashSet<String>,
    /// Positions in the import graph.
    waiting: BTreeSet<usize>,
    current: Option<usize>,
    evaluated_specs: HashSet<usize>,
}

impl Evaluator<'_> {
    /// Runs all that may change the variables of the package before the current code does.
    pub(super) fn initialize(&mut self, path: &str) {
        if !self.initialization.needed.insert(path.to_owned()) {
            return;
        }

        let graph = self.packages.import_graph();
        let mut affected = HashSet::from([path]);
        for (position, (package, imports)) in graph.iter().enumerate() {
            if package == path || imports.iter().any(|import| affected.contains(import.as_str())) {
                affected.insert(package);
                self.initialization.waiting.insert(position);
            }
        }
        if !graph.iter().any(|(package, _)| package == path) {
            self.run_initializers(path, 0);
        }

        // Those that come after the package that is being initialised wait for it.
        let end = self.initialization.current.unwrap_or(usize::MAX);
        while let Some(&position) = self.initialization.waiting.range(..end).next() {
            self.initialization.waiting.remove(&position);
            self.run_initializers(&graph[position].0, position);
        }
    }

    fn run_initializers(&mut self, path: &str, position: usize) {
        let Ok(Some(package)) = self.packages.get(path) else { return };
        if !self.initialization.started.insert(path.to_owned()) {
            return;
        }

        let outer = self.initialization.current.replace(position);
        for spec in &package.variables {
            self.initialize_variables(spec);
        }
        for init in &package.initializers {
            let function = Function::of_code(&init.node, Scope::of(&init.file));
            self.as_task(|evaluator| evaluator.apply(&function, Arguments::default(), &init.node));
        }
        self.initialization.current = outer;
    }

    /// Those of one spec, once.
    pub(super) fn initialize_variables(&mut self, spec: &Item) {
        if !self.initialization.evaluated_specs.insert(spec.node.id()) {
            return;
        }

        let mut places = Vec::new();
        for name in spec.node.all("name") {
            let cycle = name.unknown(format!("`{}` depends on itself", name.text()));
            let place = self.new_place_born(Value::Unknown(cycle), 0);
            self.globals.insert((spec.file.package.clone(), name.text().to_owned()), place.clone());
            places.push(place);
        }

        let scope = Scope::of(&spec.file);
        let values = self.as_task(|evaluator| evaluator.initial_values(&spec.node, &scope));
        for (place, value) in places.iter().zip(values) {
            place.overwrite(value);
        }
    }
}
