//! Makes one relation of an edge and the inverse that its spec asks for.

use schemast_base::{Diagnostic, Result, codes};
use schemast_model::Entry;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::{Members, is_plural};

/// One edge of the relation.
#[derive(Clone, Copy)]
struct End<'e> {
    owner: &'e Members,
    name: &'e str,
    /// The edge of that name before the edit.
    existing: Option<&'e Entry>,
}

impl<'e> End<'e> {
    fn new(owner: &'e Members, name: &'e str) -> End<'e> {
        End { owner, name, existing: owner.get(Part::Edge, name) }
    }

    fn path(self) -> String {
        format!("{}.{}", self.owner.name, self.name)
    }

    fn is(self, head: Head) -> bool {
        self.existing.is_some_and(|entry| entry.chain.head == head)
    }

    /// Whether the edge has `method` once `given` is merged into it.
    fn will_have(self, given: &Chain, method: Method) -> bool {
        let has_it = self.existing.is_some_and(|entry| entry.chain.has(method));
        given.has(method) || (has_it && !takes_away(given, method))
    }
}

/// Gives both edges their direction, and `inverse` its target and, if it is new, its number.
pub(super) fn pair(
    owner: &Members,
    edge: &mut Chain,
    target: &Members,
    inverse: &mut Chain,
) -> Result<()> {
    let edge_name = edge.name().to_owned();
    let inverse_name = inverse.name().to_owned();
    let near = End::new(owner, &edge_name);
    let far = End::new(target, &inverse_name);
    expect_usable_name(near, edge, far)?;

    // Of the two, the one that exists keeps its direction.
    let edge_answers = if edge.head == Head::From || !edge.keeps_direction() {
        edge.head == Head::From
    } else {
        near.is(Head::From) || (near.existing.is_none() && far.is(Head::To))
    };
    if edge_answers {
        expect_free_to_pair(far, near)?;
    } else {
        expect_free_to_pair(near, far)?;
    }
    if near.will_have(edge, Method::Required) && far.will_have(inverse, Method::Required) {
        let fault = Diagnostic::error(codes::BAD_EDGE, "an edge and its inverse are both required");
        let help =
            "neither row could be created first; add `:no-required` or `:inverse.no-required`";
        return Err(fault.with_help(help).into());
    }

    let says_number = inverse.has(Method::Unique) || takes_away(inverse, Method::Unique);
    if far.existing.is_none() && !says_number && leads_to_one(near, edge, far)? {
        *inverse = inverse.clone().with(Method::Unique, []);
    }

    inverse.set_edge_target(&owner.name);
    edge.set_inverse_name(if edge_answers { Some(&inverse_name) } else { None });
    inverse.set_inverse_name(if edge_answers { None } else { Some(&edge_name) });
    Ok(())
}

/// Two edges of one upsert cannot have the same inverse.
pub(super) fn expect_one_use_each(inverses: &[(String, Chain)]) -> Result<()> {
    let mut seen = std::collections::HashMap::new();
    for (target, inverse) in inverses {
        if seen.insert((target, inverse.name()), inverse).is_some_and(|other| other != inverse) {
            let message = format!("`{}` is given twice for `{target}`", inverse.name());
            let fault = Diagnostic::error(codes::DUPLICATE_NAME, message);
            return Err(fault.with_help("give each inverse a name of its own").into());
        }
    }
    Ok(())
}

fn expect_usable_name(near: End<'_>, edge: &Chain, far: End<'_>) -> Result<(), Diagnostic> {
    if near.path() == far.path() {
        let message = format!("`{}` cannot be its own inverse", near.path());
        let help = "leave the inverse out: an edge to its own type then goes both ways";
        return Err(Diagnostic::error(codes::WRONG_INVERSE, message).with_help(help));
    }

    if let Some(answered) = edge.inverse_name()
        && answered != far.name
    {
        let message = format!("`{}` answers `{answered}`, so that is its inverse", near.path());
        let fault = Diagnostic::error(codes::WRONG_INVERSE, message);
        return Err(fault.with_help(format!("did you mean `inverse={answered}`?")));
    }

    if let Some(existing) = far.existing
        && existing.chain.edge_target() != near.owner.name
    {
        let message = format!("`{}` leads to `{}`", far.path(), existing.chain.edge_target());
        return Err(name_taken(message, existing));
    }
    Ok(())
}

/// `declaring` is to be the `edge::to`, and `answering` the `edge::from`. No relation that exists may
/// lose an edge by that.
fn expect_free_to_pair(declaring: End<'_>, answering: End<'_>) -> Result<(), Diagnostic> {
    if let Some(existing) = answering.existing
        && existing.chain.head == Head::To
    {
        let message = format!("`{}` is a relation of its own", answering.path());
        let help = format!(
            "choose another name for the inverse, or give that relation up with `schemast remove {}`",
            answering.path()
        );
        let fault = Diagnostic::error(codes::WRONG_INVERSE, message).at(existing.location.clone());
        return Err(fault.with_help(help));
    }

    for (end, partner) in [(declaring, None), (answering, Some(declaring.name))] {
        if let Some(existing) = end.existing
            && let Some(answered) = existing.chain.inverse_name()
            && Some(answered) != partner
        {
            let target = existing.chain.edge_target();
            let message =
                format!("`{}` is already the inverse of `{target}.{answered}`", end.path());
            return Err(name_taken(message, existing));
        }
    }

    let rival = answering.owner.entries.iter().find(|entry| {
        entry.chain.inverse_name() == Some(declaring.name)
            && entry.chain.edge_target() == declaring.owner.name
            && entry.chain.name() != answering.name
    });
    let Some(rival) = rival else { return Ok(()) };
    let rival_path = format!("{}.{}", answering.owner.name, rival.chain.name());
    let message = format!("`{}` already has the inverse `{rival_path}`", declaring.path());
    let help = format!("to rename that, run `schemast rename {rival_path} {}`", answering.name);
    Err(Diagnostic::error(codes::DUPLICATE_INVERSE, message)
        .at(rival.location.clone())
        .with_help(help))
}

fn name_taken(message: String, holder: &Entry) -> Diagnostic {
    Diagnostic::error(codes::NAME_TAKEN, message)
        .at(holder.location.clone())
        .with_help("choose another name")
}

/// Whether a new inverse is unique. The relation stays what the edge alone makes it, one-to-many or
/// many-to-one, unless the name of the inverse speaks against that.
fn leads_to_one(near: End<'_>, edge: &Chain, far: End<'_>) -> Result<bool, Diagnostic> {
    if near.will_have(edge, Method::Through) || near.will_have(edge, Method::JoinColumns) {
        return Ok(false);
    }
    let is_unique = !near.will_have(edge, Method::Unique);
    if is_unique != is_plural(far.name) {
        return Ok(is_unique);
    }

    let message = format!("does `{}` lead to one `{}`, or to many?", far.path(), near.owner.name);
    let help = "add `:inverse.unique` for one, or `:inverse.no-unique` for many";
    Err(Diagnostic::error(codes::AMBIGUOUS_SPEC, message).with_help(help))
}

fn takes_away(chain: &Chain, method: Method) -> bool {
    chain.without.iter().any(|modifier| modifier == method.name())
}
