//! Renames a type, a field, an edge or an enum value, with every reference to it.
//!
//! ```text
//! field::string("name")          with `User.name` to `full_name` becomes
//! index::fields(["name"])
//!
//! field::string("full_name").renamed_from("name")
//! index::fields(["full_name"])
//! ```

mod follow;
mod hints;
mod opaque;
mod renaming;

use schemast_base::{Diagnostic, Result, codes};
use schemast_model::{EntryId, Kind, Model};
use schemast_vocabulary::signature::{Head, Part};
use schemast_vocabulary::sql;

use self::follow::Consequences;
use self::renaming::{Renaming, Target};
use super::Mutator;
use super::subject::Subject;
use crate::Context;
use crate::draft::{Cause, Draft, Sight, must_wait};
use crate::engine::Edit;

/// Renames something and follows every reference in the directory: file names, `mod` lines,
/// imports, edges, inverses, indexes, keys, defaults, and the SQL of checks and partial indexes.
///
/// It records the original name with `renamed_from`, so that a migration keeps the data. Renaming
/// back takes that away, unless a sibling once had one of the two names. Opaque code that may hold a
/// reference is listed in the [notices](Context::notices). A rename that is already made changes nothing.
#[derive(Debug, Clone)]
#[must_use]
pub struct Rename {
    subject: Subject,
    to: String,
}

impl Rename {
    /// Renames what `path` leads to: `User`, `User.name` or `User.role.admin`.
    pub fn new(path: &str, to: impl Into<String>) -> Self {
        Rename { subject: Subject::parse(path), to: to.into() }
    }

    /// Renames a schema or a mixin.
    pub fn schema(name: impl Into<String>, to: impl Into<String>) -> Self {
        Rename { subject: Subject::of_type(name), to: to.into() }
    }

    /// Renames a field.
    pub fn field(
        type_name: impl Into<String>,
        name: impl Into<String>,
        to: impl Into<String>,
    ) -> Self {
        Rename { subject: Subject::of_member(type_name, Part::Field, name), to: to.into() }
    }

    /// Renames an edge.
    pub fn edge(
        type_name: impl Into<String>,
        name: impl Into<String>,
        to: impl Into<String>,
    ) -> Self {
        Rename { subject: Subject::of_member(type_name, Part::Edge, name), to: to.into() }
    }

    /// Renames a value of an enumeration, or the name that a value has in generated code.
    pub fn value(
        type_name: impl Into<String>,
        field: impl Into<String>,
        value: impl Into<String>,
        to: impl Into<String>,
    ) -> Self {
        Rename {
            subject: Subject::of_member(type_name, Part::Field, field).with_value(value),
            to: to.into(),
        }
    }
}

impl Mutator for Rename {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        context.apply(&[self])
    }
}

impl Edit for Rename {
    fn plan(&self, draft: &mut Draft<'_>) -> Result<()> {
        let mut focus = self.subject.focus();
        focus.other_names.push(self.new_name().to_owned());

        loop {
            let surroundings = draft.surroundings(&focus)?;
            let model = &surroundings.model;
            let Some(renaming) = Renaming::of(model, &self.subject, self.new_name())? else {
                let message = format!("it is already called `{}`", self.to);
                draft.notify([Diagnostic::note(codes::ALREADY_DONE, message)]);
                return Ok(());
            };
            if matches!(renaming.target, Target::Type) {
                draft.expect_free_name(&renaming.new)?;
            }

            let consequences = follow::consequences(model, &renaming)?;
            if consequences.merges_names_in_sql && draft.sight() == Sight::Surroundings {
                // Alone, it is checked at once. Later edits must not go by SQL that may be wrong.
                return Err(must_wait());
            }

            // Every type that takes a mixin in has a say in a change to its entries.
            let changes = consequences.changes.iter();
            let of_mixins: Vec<EntryId> = changes
                .filter(|(given, _, cause)| {
                    given.giver.kind == Kind::Mixin && *cause == Cause::Rename
                })
                .map(|(given, ..)| given.entry.id)
                .collect();
            if surroundings.covers(of_mixins.iter().copied()) {
                return carry_out(draft, model, &renaming, consequences);
            }
            focus.entries.extend(of_mixins);
        }
    }

    /// The new name may be one that a table or a column already has.
    fn checked_as(&self) -> Option<&'static str> {
        Some("this rename")
    }
}

impl Rename {
    /// `rename User.name User.full_name` can mean nothing else than `full_name`.
    fn new_name(&self) -> &str {
        let Subject { type_name, member, value } = &self.subject;
        if member.is_some()
            && value.is_none()
            && let Some(name) = self.to.strip_prefix(&format!("{type_name}."))
        {
            return name;
        }
        &self.to
    }
}

fn carry_out(
    draft: &mut Draft<'_>,
    model: &Model,
    renaming: &Renaming<'_>,
    consequences: Consequences<'_>,
) -> Result<()> {
    draft.notify(consequences.notices);
    draft.notify(opaque::warnings(model, renaming));
    for (given, chain, cause) in consequences.changes {
        draft.set(given.entry.id, chain, cause);
    }

    let owner = renaming.owner;
    draft.announce(&owner.name);
    if let Target::Field(field) = renaming.target {
        draft.warn_of_opaque_calls(field.entry.id);
    }

    match renaming.target {
        Target::Type => {
            draft.announce(&renaming.new);
            if owner.kind == Kind::Schema {
                renaming.record_in_type(draft);
            }
            draft.rename_type(owner.id, &renaming.new)?;
        }
        // A field that is no longer called `id` is still the key.
        Target::Field(_)
            if renaming.old == "id"
                && model.with_mixins(owner).annotation(Head::SqlKey).is_none() =>
        {
            draft.add(owner.id, sql::key([&renaming.new]).0, Cause::Rename);
        }
        _ => {}
    }
    Ok(())
}
