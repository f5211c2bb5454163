//! Removes a type or an entry, unless something refers to it.
//!
//! ```text
//! // Whole years.                   with `User.age` becomes
//! field::int("age"), // optional?
//! field::string("name"),            field::string("name"),
//! ```

mod removal;
mod unnamed;

use schemast_base::{Diagnostic, Result, codes};
use schemast_model::GivenEntry;
use schemast_vocabulary::Index;
use schemast_vocabulary::signature::{Method, Part};

use self::removal::{Described, Removal};
use self::unnamed::Unnamed;
use super::Mutator;
use super::subject::{Subject, find_value};
use crate::Context;
use crate::draft::{Cause, Draft, Focus};
use crate::engine::Edit;
use crate::import::record_removals;

/// Removes a type, or an entry with its own comments. It refuses, listing the places, while
/// anything refers to what would go; with [`cascade`](Self::cascade) those go too.
///
/// A type takes its imports along, and its file if nothing else is left in it.
#[derive(Debug, Clone)]
#[must_use]
pub struct Remove {
    subject: Subject,
    /// An entry of the subject's type that has no name of its own.
    unnamed: Option<Unnamed>,
    cascades: bool,
    /// Whether the source of an import dropped it, so that the import need not keep it away.
    is_of_import: bool,
}

impl Remove {
    /// Removes what `path` leads to: `User`, `User.age`, or the enum value `User.role.admin`.
    pub fn new(path: &str) -> Self {
        Remove::of(Subject::parse(path), None)
    }

    /// Removes a schema or a mixin.
    pub fn schema(name: impl Into<String>) -> Self {
        Remove::of(Subject::of_type(name), None)
    }

    /// Removes a field.
    pub fn field(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_member(type_name, Part::Field, name), None)
    }

    /// Removes an edge.
    pub fn edge(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_member(type_name, Part::Edge, name), None)
    }

    /// Removes a value of an enumeration.
    pub fn value(
        type_name: impl Into<String>,
        field: impl Into<String>,
        value: impl Into<String>,
    ) -> Self {
        Remove::of(Subject::of_member(type_name, Part::Field, field).with_value(value), None)
    }

    /// Removes the index that has the storage key of `index`, or else its columns.
    pub fn index(type_name: impl Into<String>, index: Index) -> Self {
        Remove::of(Subject::of_type(type_name), Some(Unnamed::Index(index)))
    }

    /// Removes the annotations of a type that have this [name](schemast_vocabulary::Annotation::name), or the check that
    /// is [`named`](schemast_vocabulary::Annotation::named) so.
    pub fn annotation(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_type(type_name), Some(Unnamed::Annotation(name.into())))
    }

    /// Stops a type from taking a mixin in.
    pub fn mixin(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_type(type_name), Some(Unnamed::Mixin(name.into())))
    }

    /// Also removes the edges, indexes, annotations and `impl` blocks that refer to what goes, and
    /// what refers to those. The [notices](Context::notices) list them.
    pub fn cascade(self) -> Self {
        Remove { cascades: true, ..self }
    }

    pub(crate) fn of_import(self) -> Self {
        Remove { is_of_import: true, ..self }
    }

    fn of(subject: Subject, unnamed: Option<Unnamed>) -> Self {
        Remove { subject, unnamed, cascades: false, is_of_import: false }
    }
}

impl Mutator for Remove {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        context.apply(&[self])
    }
}

impl Edit for Remove {
    fn plan(&self, draft: &mut Draft<'_>) -> Result<()> {
        let mut focus = self.focus();
        loop {
            let surroundings = draft.surroundings(&focus)?;
            let mut removal = Removal::new(&surroundings.model);
            let subject = self.mark_subject(&mut removal)?;
            removal.spread()?;

            // What goes along may have dependents of its own, further out.
            if surroundings.covers(removal.touched()) {
                return self.carry_out(draft, removal, subject);
            }
            focus.entries.extend(removal.touched());
        }
    }
}

impl Remove {
    fn focus(&self) -> Focus {
        let mut focus = self.subject.focus();
        if let Some(unnamed) = &self.unnamed {
            focus.is_whole_type = false;
            focus.word = Some(unnamed.spelling());
        }
        focus.like = match &self.unnamed {
            Some(Unnamed::Index(index)) => Some(index.0.clone()),
            Some(_) => None,
            None => self.path_as_index().map(|index| index.0),
        };
        focus
    }

    /// `User.name,age` and `User.by_name` may name an index.
    fn path_as_index(&self) -> Option<Index> {
        let member = self.subject.member.as_ref()?;
        if member.part.is_none() { member.name.parse().ok() } else { None }
    }

    /// Marks what was asked for, and says what and where it is.
    fn mark_subject(&self, removal: &mut Removal<'_>) -> Result<Described> {
        let model = removal.model;
        let owner = self.subject.declaration(model)?;
        if let Some(unnamed) = &self.unnamed {
            return Ok(mark_entries(removal, &unnamed.find(model, owner)?));
        }

        let member = match self.subject.entry(model) {
            Ok(Some(member)) => member,
            Ok(None) => {
                removal.omitted.types.insert(owner.name.clone());
                return Ok(Described {
                    what: format!("`{}`", owner.name),
                    location: owner.location.clone(),
                });
            }
            Err(error) => {
                if error.code() == codes::UNKNOWN_NAME
                    && let Some(index) = self.path_as_index()
                    && let Ok(indexes) = Unnamed::Index(index).find(model, owner)
                {
                    return Ok(mark_entries(removal, &indexes));
                }
                return Err(error);
            }
        };

        if let Some(value) = &self.subject.value {
            removal.drop_value(member, &find_value(member, value)?.value)?;
            let location = member.entry.locate_list_item(value);
            return Ok(Described { what: format!("the value `{value}`"), location });
        }

        let name = self.subject.name();
        if name != member.name() {
            let message =
                format!("`{name}` comes with the `through` of the edge `{}`", member.name());
            let fault = Diagnostic::error(codes::UNKNOWN_NAME, message)
                .at(member.entry.locate_call(Method::Through))
                .with_help("upsert that edge with `no-through`");
            return Err(fault.into());
        }
        removal.heed_opaque(member)?;
        Ok(mark_entries(removal, &[member]))
    }

    fn carry_out(
        &self,
        draft: &mut Draft<'_>,
        mut removal: Removal<'_>,
        subject: Described,
    ) -> Result<()> {
        let owner = self.subject.declaration(removal.model)?;
        let removes_type = removal.omitted.types.contains(&owner.name);
        if removes_type {
            for location in draft.code_of_type(owner.id)? {
                removal.dependents.push(Described { what: "this `impl`".to_owned(), location });
            }
        }
        if !self.cascades && !removal.dependents.is_empty() {
            return Err(still_used(subject, removal.dependents).into());
        }

        for Described { what, location } in removal.dependents {
            let message = format!("also removed {what}, at {location}");
            draft.notify([Diagnostic::note(codes::REMOVED, message)]);
        }
        draft.notify(removal.notices);
        for type_name in removal.named_types.iter().chain([&owner.name]) {
            draft.announce(type_name);
        }

        // A type returns with the next import, and its edges must return with it.
        if !self.is_of_import && !removes_type {
            record_removals(draft, removal.model, &removal.omitted.entries)?;
        }
        for (id, chain) in removal.trimmed {
            draft.set(id, chain, Cause::Edit);
        }
        for id in removal.omitted.entries {
            draft.remove(id, Cause::Edit);
        }
        if removes_type {
            draft.remove_type(owner.id);
        }
        Ok(())
    }
}

/// `entries` is not empty.
fn mark_entries(removal: &mut Removal<'_>, entries: &[GivenEntry<'_>]) -> Described {
    removal.omitted.entries.extend(entries.iter().map(|given| given.entry.id));
    Described::entry(entries[0])
}

fn still_used(subject: Described, dependents: Vec<Described>) -> Diagnostic {
    let message = format!("{} is still in use", subject.what);
    let mut fault = Diagnostic::error(codes::STILL_USED, message).at(subject.location);
    for Described { what, location } in dependents {
        fault = fault.with_related(location, format!("{what} depends on it"));
    }
    fault.with_help("remove those first, or add `--cascade` to remove them too")
}
