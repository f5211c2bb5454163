//! Code that may or may not run.
//!
//! It is run under a *condition*. Conditions are numbered, and whatever can change remembers the one that it
//! was `born` under. What was born before a condition does not take a new value under it, but keeps only what
//! the two values share. A `return`, `break` or `continue` that may have been taken is a condition too, for
//! the code that it would skip.

use super::statements::Flow;
use super::{Evaluator, HaltKind, Outcome, Unknown};

/// How often the body of a loop of unknown length is run, in the hope that it changes nothing more.
const MAX_ROUNDS: usize = 16;

pub(super) struct Condition {
    id: usize,
    why: Unknown,
    /// The jump that may have been taken, if that is what it is.
    exit: Option<Flow>,
}

/// Stands before all conditions that are entered after it was made.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Evaluator<'_> {
    /// 0 for code that runs for certain.
    pub(super) fn current_condition(&self) -> usize {
        self.task.conditions.last().map_or(0, |condition| condition.id)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.condition_count)
    }

    /// Why it is not certain that the current code runs, given that code under the condition `born` did.
    pub(super) fn condition_since(&self, born: usize) -> Option<Unknown> {
        self.task.conditions.get(self.position_after(born)).map(|condition| condition.why.clone())
    }

    pub(super) fn condition_after(&self, mark: Mark) -> Option<Unknown> {
        self.condition_since(mark.0)
    }

    fn position_after(&self, id: usize) -> usize {
        self.task.conditions.partition_point(|condition| condition.id <= id)
    }

    /// Notes that something has become less known.
    pub(super) fn note_change(&mut self, born: usize) {
        self.task.oldest_change = Some(self.task.oldest_change.unwrap_or(born).min(born));
    }

    fn enter(&mut self, why: &Unknown, exit: Option<Flow>) -> usize {
        self.condition_count += 1;
        let id = self.condition_count;
        self.task.conditions.push(Condition { id, why: why.clone(), exit });
        id
    }

    /// Notes that a jump may have been taken.
    pub(super) fn may_exit(&mut self, why: &Unknown, exit: Flow) {
        if matches!(exit, Flow::Goto(_)) {
            self.halt(HaltKind::Jump, why.clone());
        }
        self.enter(why, Some(exit));
    }

    /// Runs code that may not run. `None` if it panics.
    pub(super) fn perhaps(
        &mut self,
        why: &Unknown,
        work: impl FnOnce(&mut Self) -> Flow,
    ) -> Option<Flow> {
        if self.is_halted() {
            return Some(Flow::Halt);
        }
        let id = self.enter(why, None);
        let flow = work(self);

        let position = self.position_after(id - 1);
        self.task.conditions.remove(position);
        if self.catch(HaltKind::Panic).is_some() { None } else { Some(flow) }
    }

    /// Ends a halt of this kind, and returns its cause.
    pub(super) fn catch(&mut self, kind: HaltKind) -> Option<Unknown> {
        self.task.halt.take_if(|halt| halt.kind == kind).map(|halt| halt.why)
    }

    /// Where the code goes on after branches of which one is taken.
    pub(super) fn one_of(&mut self, why: &Unknown, branches: Vec<Option<Flow>>) -> Flow {
        let mut flows: Vec<Flow> = branches.into_iter().flatten().collect();
        if flows.is_empty() {
            self.halt(HaltKind::Panic, why.clone());
        }
        if self.is_halted() {
            return Flow::Halt;
        }

        let goes_on = flows.iter().position(|flow| matches!(flow, Flow::Next));
        let followed = flows.remove(goes_on.unwrap_or(flows.len() - 1));
        for flow in flows {
            if !matches!(flow, Flow::Next) {
                self.may_exit(why, flow);
            }
        }
        followed
    }

    /// Runs code that may run any number of times, until that makes nothing more unknown.
    pub(super) fn repeat_perhaps(
        &mut self,
        why: &Unknown,
        mut round: impl FnMut(&mut Self) -> Flow,
    ) -> Outcome<()> {
        for _ in 0..MAX_ROUNDS {
            let earlier_change = self.task.oldest_change.take();
            let mark = self.mark();
            let flow = self.perhaps(why, &mut round);
            self.one_of(why, vec![flow, Some(Flow::Next)]);

            let has_changed = self.task.oldest_change.is_some_and(|born| born <= mark.0);
            if let Some(born) = earlier_change {
                self.note_change(born);
            }
            if !has_changed || self.is_halted() {
                return Ok(());
            }
        }
        Err(why.clone())
    }

    /// Takes the jumps since `mark` that `is_wanted`, each with why it may have been taken.
    pub(super) fn take_exits(
        &mut self,
        mark: Mark,
        is_wanted: impl Fn(&Flow) -> bool,
    ) -> Vec<(Flow, Unknown)> {
        let start = self.position_after(mark.0);
        self.budget.burn(self.task.conditions.len() - start);

        let is_taken = |condition: &mut Condition| condition.exit.as_ref().is_some_and(&is_wanted);
        let taken = self.task.conditions.extract_if(start.., is_taken);
        taken.filter_map(|condition| Some((condition.exit?, condition.why))).collect()
    }

    /// Where the code goes on at the point to which the jumps that `lead_here` go.
    pub(super) fn rejoin(
        &mut self,
        mark: Mark,
        flow: Flow,
        leads_here: impl Fn(&Flow) -> bool,
    ) -> Flow {
        let arrivals = self.take_exits(mark, &leads_here);
        if leads_here(&flow) {
            return Flow::Next;
        }
        let Some((_, why)) = arrivals.first() else { return flow };

        let survivor = if self.catch(HaltKind::Panic).is_some() { None } else { Some(flow) };
        self.one_of(why, vec![survivor, Some(Flow::Next)])
    }
}
