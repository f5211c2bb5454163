//! What became of the steps of many sequences.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Default)]
pub struct Tally {
    pub sequences: usize,
    pub edits: usize,
    /// Each step counts once, by what happened when it was first tried, without leave.
    pub steps: BTreeMap<String, usize>,
    /// What happened afterwards: further tries, and reverts.
    pub sequels: BTreeMap<String, usize>,
}

impl Tally {
    pub fn count_step(&mut self, outcome: &str) {
        *self.steps.entry(outcome.to_owned()).or_default() += 1;
    }

    pub fn count_sequel(&mut self, outcome: &str) {
        *self.sequels.entry(outcome.to_owned()).or_default() += 1;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total: usize = self.steps.values().sum();
        writeln!(out, "{} sequences, {} edits, {total} steps", self.sequences, self.edits)?;

        writeln!(out, "the first try of each step, without leave to lose data:")?;
        for (outcome, count) in &self.steps {
            let share = 100.0 * *count as f64 / total as f64;
            writeln!(out, "{count:>8} {share:>5.1}%  {outcome}")?;
        }

        writeln!(out, "further tries, and reverts:")?;
        for (outcome, count) in &self.sequels {
            writeln!(out, "{count:>8}         {outcome}")?;
        }
        Ok(())
    }
}
