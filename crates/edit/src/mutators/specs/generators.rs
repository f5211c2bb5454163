//! What the spellings of Rails and Loco leave to the model.

use schemast_base::{Diagnostic, Result, codes, shell_word};
use schemast_model::naming;
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{FieldType, SpecParts, Spelling};

use super::{Members, is_plural};
use crate::draft::Draft;

pub(super) fn settle(
    draft: &mut Draft<'_>,
    owner: &Members,
    specs: &mut [SpecParts],
) -> Result<()> {
    let given = specs.iter().map(|spec| &spec.member);
    let members = given.chain(owner.entries.iter().map(|entry| &entry.chain));
    let field_names: Vec<String> =
        members.filter(|member| !member.is_edge()).map(|field| field.name().to_owned()).collect();

    for spec in specs.iter_mut() {
        match spec.spelling {
            Spelling::Ours | Spelling::Generator => {}
            // `age:index` is no reason to make a string of a number.
            Spelling::Untyped => {
                if let Some(existing) = owner.get(Part::Field, spec.member.name()) {
                    spec.member.head = existing.chain.head;
                    spec.member.args = existing.chain.args.clone();
                }
            }
            Spelling::Reference { has_column } => {
                settle_target(draft, &mut spec.member, has_column)?;
                keep_key_in_field(&mut spec.member, &field_names);
                answer_own_type(owner, spec);
            }
        }
    }

    if specs.iter().any(|spec| spec.spelling != Spelling::Ours) {
        draft.notify(other_meanings(owner, specs));
        draft.notify(specs.iter().filter_map(|spec| note_on_deleting(owner, spec)));
    }
    Ok(())
}

/// Both tools take `users:references` for a reference to `User`, but they name its column differently.
fn settle_target(draft: &mut Draft<'_>, edge: &mut Chain, has_column: bool) -> Result<()> {
    let guessed = edge.edge_target().to_owned();
    if draft.find(&guessed)?.is_some() || !is_plural(&guessed) {
        return Ok(());
    }
    let singular = naming::type_name(&guessed);
    edge.set_edge_target(&singular);
    if has_column {
        return Ok(());
    }

    let stem = naming::snake(&singular);
    let mut as_in_loco = edge.clone().with(Method::StorageKey, [Arg::text(format!("{stem}_id"))]);
    as_in_loco.set_name(&stem);
    let [loco, rails] = [&as_in_loco, &*edge].map(|offer| shell_word(&offer.to_string()));

    let name = edge.name();
    let message =
        format!("`{name}:references` has the column `{stem}_id` in Loco, but `{name}_id` in Rails");
    let help = format!(
        "write `{loco}` as Loco means it, or `{rails}` as Rails does; if the type is to be called \
         {guessed}, create it first"
    );
    Err(Diagnostic::error(codes::AMBIGUOUS_SPEC, message).with_help(help).into())
}

/// A field that has the name of the column would clash with it.
fn keep_key_in_field(edge: &mut Chain, field_names: &[String]) {
    let column = edge.text_of(Method::StorageKey).unwrap_or_default();
    if field_names.iter().any(|name| name == column) && !edge.has(Method::Field) {
        for call in edge.calls.iter_mut().filter(|call| call.method == Method::StorageKey) {
            call.method = Method::Field;
        }
    }
}

/// A unique edge to its own type is one-to-one and symmetric, unless it has an inverse.
fn answer_own_type(owner: &Members, spec: &mut SpecParts) {
    let edge = &spec.member;
    let is_new = owner.get(Part::Edge, edge.name()).is_none();
    if is_new && edge.edge_target() == owner.name && edge.head == Head::To && spec.inverse.is_none()
    {
        let name = format!("{}_of", edge.name());
        let inverse = Chain::new(Head::To, [Arg::text(&owner.name), Arg::text(name)]);
        spec.inverse = Some(inverse.without(Method::Unique.name()));
    }
}

/// The tools differ on what a required reference does to a delete. We take the way that loses no rows.
fn note_on_deleting(owner: &Members, spec: &SpecParts) -> Option<Diagnostic> {
    let edge = &spec.member;
    let is_new_reference = matches!(spec.spelling, Spelling::Reference { .. })
        && owner.get(Part::Edge, edge.name()).is_none();
    if !is_new_reference || !edge.has(Method::Required) || edge.has(Method::OnDelete) {
        return None;
    }

    let (name, target) = (edge.name(), edge.edge_target());
    let message = format!("a row that `{name}` refers to cannot be deleted, as in Rails");
    let help = format!(
        "to cascade as Loco does, run `schemast upsert {} --edge {name}:{target}:on_delete=cascade`",
        owner.name
    );
    Some(Diagnostic::note(codes::SPEC_MEANING, message).with_help(help))
}

/// Notes on the new fields that mean something else in the tool whose spelling the command uses.
fn other_meanings(owner: &Members, specs: &[SpecParts]) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    let mut names = Vec::new();
    let mut as_optional = Vec::new();

    for SpecParts { member, spelling, .. } in specs {
        let Some(field_type) = member.field_type() else { continue };
        let name = member.name();
        if owner.get(Part::Field, name).is_some() {
            continue;
        }

        if *spelling == Spelling::Ours && field_type == FieldType::Time {
            let message =
                format!("`{name}` is an instant; in Rails and Loco, `time` is a time of day");
            notes.push(Diagnostic::note(codes::SPEC_MEANING, message));
        }
        let is_said = member.has(Method::Optional)
            || member.without.iter().any(|modifier| modifier == Method::Optional.name());
        if !is_said && name != "id" {
            names.push(format!("`{name}`"));
            as_optional.push(format!("{name}:{}:optional", field_type.short_name()));
        }
    }

    if !names.is_empty() {
        let message = format!("{} cannot be empty, unlike in Rails and Loco", names.join(", "));
        let help = format!(
            "to allow that, run `schemast upsert {} {}`",
            owner.name,
            as_optional.join(" ")
        );
        notes.push(Diagnostic::note(codes::SPEC_MEANING, message).with_help(help));
    }
    notes
}
