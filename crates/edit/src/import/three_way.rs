//! The three-way merge of what the last import recorded, what the source says now, and what is written
//! here. What did not change in the source is not touched.

use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Method;

use super::matching::EntryMatch;
use super::record::{Record, find_token, modifier_tokens};

/// What becomes of one setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Decision {
    /// The source did not change it, or it already is as the source has it.
    Keep,
    /// It changed in the source alone.
    Take,
    /// It changed on both sides. The edit by hand stays.
    Conflict,
}

/// Each argument is the token of the setting, or `None` where it is not set.
pub(super) fn decide(
    recorded: Option<&str>,
    found: Option<&str>,
    current: Option<&str>,
) -> Decision {
    if found == recorded || found == current {
        Decision::Keep
    } else if current == recorded {
        Decision::Take
    } else {
        Decision::Conflict
    }
}

/// The three versions of the modifiers of one entry.
pub(super) struct Modifiers<'m> {
    recorded: &'m Record,
    found: &'m Record,
    current: Vec<String>,
}

impl<'m> Modifiers<'m> {
    pub(super) fn new(recorded: &'m Record, found: &'m Record, current: &Chain) -> Self {
        Modifiers { recorded, found, current: modifier_tokens(current) }
    }

    fn decide(&self, method: Method) -> Decision {
        let key = method.name();
        decide(
            self.recorded.token_for(key),
            self.found.token_for(key),
            find_token(&self.current, key),
        )
    }

    /// Cuts `entry` down to what an upsert is to set and take away. Returns the modifiers in conflict.
    pub(super) fn reduce(&self, entry: &mut Chain) -> Vec<Method> {
        let mut conflicts = Vec::new();
        for method in self.spoken_for(entry) {
            let decision = self.decide(method);
            if decision != Decision::Take {
                entry.calls.retain(|call| call.method != method);
            } else if find_token(&self.current, method.name()).is_some() {
                entry.without.push(method.name().to_owned());
            }
            if decision == Decision::Conflict {
                conflicts.push(method);
            }
        }
        conflicts
    }

    /// The modifiers that the source has now, and then those that it had. Annotations have no tokens.
    fn spoken_for(&self, entry: &Chain) -> Vec<Method> {
        let present = entry.calls.iter().map(|call| call.method);
        let former = self.recorded.keys().filter_map(|key| Method::find(entry.head.part(), key));

        let mut methods = Vec::new();
        for method in present.chain(former) {
            if method != Method::Annotation && !methods.contains(&method) {
                methods.push(method);
            }
        }
        methods
    }
}

impl EntryMatch<'_> {
    /// Whether the entry has this modifier after the import, if `record` is what the source says.
    pub fn will_have(&self, method: Method, record: &Record) -> bool {
        let is_found = record.token_for(method.name()).is_some();
        let Some(existing) = &self.existing else { return is_found };

        let is_recorded = existing.mark.record.token_for(method.name()).is_some();
        let is_current = existing.chain.is_some_and(|chain| chain.has(method));
        if is_found == is_recorded { is_current } else { is_found }
    }
}
