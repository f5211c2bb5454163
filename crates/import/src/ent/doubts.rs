//! The calls on a builder that cannot be read, or may not have been made. The entry is kept without them.

use crate::draft::Gap;
use crate::go::{Call, Foreign, Unknown};

/// Takes the calls that may not have been made out of `builder`. `subject` is the name of the field or edge.
pub(super) fn take_doubts(builder: &mut Foreign, subject: Option<&str>) -> Vec<Gap> {
    let entry = subject.map_or("an index".to_owned(), |name| format!("`{name}`"));

    let mut gaps = Vec::new();
    if let Some(why) = builder.doubt.take() {
        let what = format!("a change that may be made to {entry}, since {}", why.cause);
        gaps.push(Gap::detail(&why.location, subject, what));
    }
    builder.calls.retain(|call| {
        let Some(why) = &call.doubt else { return true };
        let what = format!("whether {entry} has `{}`, since {}", call.name, why.cause);
        gaps.push(Gap::detail(&why.location, subject, what));
        false
    });
    gaps
}

/// The gap for a call on the field or edge `subject`.
pub(super) fn unreadable_call(call: &Call, subject: &str, unknown: &Unknown) -> Gap {
    let what = format!("`{}` of `{subject}`, since {}", call.name, unknown.cause);
    // Under another name, it is not the column or the table that the database has.
    let loses_entry = call.name == "StorageKey";
    Gap { loses_entry, ..Gap::detail(&unknown.location, Some(subject), what) }
}
