//! Which `edge::to` an `edge::from` answers.

use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Part};

use crate::GivenEntry;
use crate::check::MergedSchema;

/// What an `edge::from` turns out to answer.
pub(super) enum Answer {
    /// The edge of its target at this position.
    Edge(usize),
    /// Nothing that it can answer.
    Fault(Diagnostic),
    /// Opaque code leaves it open, so there is no fault to report.
    Unknown,
}

/// `edge` is an `edge::from` of `schema` that leads to `target`.
pub(super) fn find_answered_edge(
    schema: &MergedSchema<'_>,
    edge: GivenEntry<'_>,
    target: &MergedSchema<'_>,
) -> Answer {
    let Some(name) = known_text(edge, Chain::INVERSE_POSITION) else { return Answer::Unknown };

    let Some(position) = target.edge_position(name) else {
        if target.is_open(Part::Edge) {
            return Answer::Unknown;
        }
        let message = format!("`{}` has no edge `{name}`", target.name());
        let fault = Diagnostic::error(codes::UNKNOWN_INVERSE, message);
        return Answer::Fault(with_candidates(fault, name, schema, target));
    };

    let found = target.edges[position];
    let Some(leads_to) = known_text(found, Chain::TYPE_POSITION) else { return Answer::Unknown };
    let cause = if found.chain().head == Head::From {
        "is itself an `edge::from`".to_owned()
    } else if leads_to != schema.name() {
        format!("leads to `{leads_to}`, not to `{}`", schema.name())
    } else {
        return Answer::Edge(position);
    };

    let message = format!("`{}.{name}` {cause}", target.name());
    let fault = Diagnostic::error(codes::WRONG_INVERSE, message)
        .with_related(found.entry.location.clone(), "it is declared here");
    Answer::Fault(with_candidates(fault, name, schema, target))
}

/// The text that the head of `edge` has at `position`, unless that is opaque.
fn known_text(edge: GivenEntry<'_>, position: usize) -> Option<&str> {
    edge.chain().args.get(position)?.as_str()
}

/// Tells which edges of `target` an edge of `schema` could answer in place of `name`.
fn with_candidates(
    fault: Diagnostic,
    name: &str,
    schema: &MergedSchema<'_>,
    target: &MergedSchema<'_>,
) -> Diagnostic {
    let type_name = schema.name();
    let is_answered = |edge: &GivenEntry<'_>| {
        let mut chains = schema.edges.iter().map(GivenEntry::chain);
        chains.any(|other| {
            other.edge_target() == target.name() && other.inverse_name() == Some(edge.name())
        })
    };

    let mut candidates = Vec::new();
    for edge in target.edges.iter().filter(|edge| !is_answered(edge)) {
        if edge.chain().head == Head::To && edge.chain().edge_target() == type_name {
            candidates.push(edge.name());
        }
    }

    let is_name_taken = target.edge_position(name).is_some() || target.field_type(name).is_some();
    match &candidates[..] {
        [] if is_name_taken => fault.with_help(format!(
            "give `{}` an edge to `{type_name}` under another name, and answer that one",
            target.name()
        )),
        [] => fault.with_help(format!(
            "`{}` needs an edge to `{type_name}`, such as `edge::to::<{type_name}>({name:?})`",
            target.name()
        )),
        [only] => fault.with_help(format!("did you mean `{only}`?")),
        several => fault.choosing(name, several),
    }
}

/// The fault of `second` for answering the same edge as `first`.
pub(super) fn second_inverse(first: GivenEntry<'_>, second: GivenEntry<'_>) -> Diagnostic {
    let target = second.chain().edge_target();
    let answered = second.chain().inverse_name().unwrap_or_default();
    Diagnostic::error(codes::DUPLICATE_INVERSE, format!("`{target}.{answered}` has two inverses"))
        .with_related(
            first.entry.location.clone(),
            format!("`{}` already answers it", first.name()),
        )
        .with_help(format!("give `{target}` another edge for `{}` to answer", second.name()))
}
