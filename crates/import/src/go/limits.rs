//! The limits on time and memory.
//!
//! Whatever takes memory costs steps before it is made: an item of a slice or a map costs one, and so do
//! [`BYTES_PER_STEP`] bytes of text. So the limit on steps is also the limit on memory.

use super::{Evaluator, HaltKind, Node, Outcome, Unknown, Value};

/// For all tasks together.
const TOTAL_STEPS: usize = 6_000_000;
/// A task gets this part of the steps that are left, which is 500,000 at first. So one that never ends
/// leaves enough for the others.
const SHARE_OF_A_TASK: usize = 12;
/// How often a task goes on after one of its calls has met a limit.
const SECOND_CHANCES: usize = 4;
/// How deep expressions and calls may nest.
const MAX_DEPTH: usize = 2000;
/// Of a string, a slice or an array.
pub(super) const MAX_LENGTH: usize = 100_000;
pub(super) const BYTES_PER_STEP: usize = 64;

pub(super) struct Budget {
    /// The steps that no task has been given.
    unassigned: usize,
    allowance: Allowance,
    depth: usize,
}

/// What the current task has left.
#[derive(Default)]
pub(super) struct Allowance {
    steps: usize,
    second_chances: usize,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { unassigned: TOTAL_STEPS, allowance: Allowance::default(), depth: 0 }
    }
}

impl Budget {
    /// Returns the allowance of the task that was under way.
    pub(super) fn begin_task(&mut self) -> Allowance {
        let steps = self.take(SHARE_OF_A_TASK);
        std::mem::replace(&mut self.allowance, Allowance { steps, second_chances: SECOND_CHANCES })
    }

    pub(super) fn end_task(&mut self, outer: Allowance) {
        self.unassigned += self.allowance.steps;
        self.allowance = outer;
    }

    /// Gives the task a few more steps, if it has a chance left.
    pub(super) fn grant_second_chance(&mut self) -> bool {
        if self.allowance.second_chances == 0 {
            return false;
        }
        self.allowance.second_chances -= 1;
        self.allowance.steps += self.take(SHARE_OF_A_TASK * 10);
        true
    }

    fn take(&mut self, share: usize) -> usize {
        let steps = self.unassigned / share;
        self.unassigned -= steps;
        steps
    }

    /// For work that cannot stop halfway. If that was too much, the next step fails.
    pub(super) fn burn(&mut self, steps: usize) {
        self.allowance.steps = self.allowance.steps.saturating_sub(steps);
    }
}

impl Evaluator<'_> {
    pub(super) fn spend(&mut self, steps: usize, node: &Node) -> Outcome<()> {
        if let Some(halt) = &self.task.halt {
            return Err(halt.why.clone());
        }
        let is_enough = steps <= self.budget.allowance.steps;
        self.budget.burn(steps);
        if is_enough { Ok(()) } else { Err(self.past_the_limit(node)) }
    }

    /// Pays for all that is in a value, so that none can grow by holding an earlier one twice.
    pub(super) fn spend_on(&mut self, value: &Value, node: &Node) -> Outcome<()> {
        let weight = value.weight(self.budget.allowance.steps + 1);
        self.spend(weight, node)
    }

    /// Pays for what the reader of schemas does with a value, which may be given to it many times.
    pub(super) fn spend_on_reading(&mut self, value: &Value, node: &Node) -> Outcome<()> {
        let length = match value.plain() {
            Value::Slice(slice) => slice.known_length(),
            Value::Map(map) => map.length().unwrap_or(0),
            _ => 0,
        };
        self.spend(1 + length, node)?;
        self.spend_on(value, node)
    }

    /// Counts a step and a level.
    pub(super) fn nested<T>(
        &mut self,
        node: &Node,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.spend(1, node)?;
        if self.budget.depth >= MAX_DEPTH {
            return Err(self.past_the_limit(node));
        }

        self.budget.depth += 1;
        let outcome = work(self);
        self.budget.depth -= 1;
        outcome
    }

    fn past_the_limit(&mut self, node: &Node) -> Unknown {
        let why = self.blamed(node).unknown("the code loops or recurses past the limit");
        self.halt(HaltKind::Limit, why)
    }
}

/// `what` is such as "string".
pub(super) fn expect_length(length: usize, what: &str, node: &Node) -> Outcome<()> {
    if length > MAX_LENGTH {
        return Err(node.unknown(format!("this {what} is past the limit of {MAX_LENGTH}")));
    }
    Ok(())
}
