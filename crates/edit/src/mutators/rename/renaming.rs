//! What a rename is of, whether it can be made, and what it makes of the renamed entry itself.

use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_model::{Declaration, GivenEntry, Model, WithMixins};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{EnumValue, Field, rules};

use super::hints::Sibling;
use crate::format::unsafe_edit;
use crate::mutators::subject::{Member, Subject, find_value, has_string};

pub(super) struct Renaming<'m> {
    /// The type that is renamed, or that has the entry.
    pub(super) owner: &'m Declaration,
    pub(super) target: Target<'m>,
    pub(super) old: String,
    pub(super) new: String,
    pub(super) siblings: Vec<Sibling>,
}

#[derive(Clone, Copy)]
pub(super) enum Target<'m> {
    Type,
    Field(GivenEntry<'m>),
    Edge(GivenEntry<'m>),
    /// The name that this edge gives to `through`.
    Through(GivenEntry<'m>),
    /// A stored value of this field.
    Value(GivenEntry<'m>),
    /// The name that a value of this field has in generated code.
    ValueName(GivenEntry<'m>),
}

impl<'m> Renaming<'m> {
    /// `None` if the rename has been made.
    pub(super) fn of(model: &'m Model, subject: &Subject, new: &str) -> Result<Option<Self>> {
        let old = subject.name();
        let target = match target_of(model, subject) {
            Ok(_) if old == new => return Ok(None),
            Ok(target) => target,
            Err(_) if is_made(model, subject, new) => return Ok(None),
            Err(error) => return Err(error),
        };

        let mut renaming = Renaming {
            owner: subject.declaration(model)?,
            target,
            old: old.to_owned(),
            new: new.to_owned(),
            siblings: Vec::new(),
        };
        renaming.siblings = renaming.find_siblings(model);
        renaming.expect_name_not_taken(model)?;
        Ok(Some(renaming))
    }

    /// The entry that is renamed, or that has what is.
    pub(super) fn entry(&self) -> Option<GivenEntry<'m>> {
        match self.target {
            Target::Type => None,
            Target::Field(given)
            | Target::Edge(given)
            | Target::Through(given)
            | Target::Value(given)
            | Target::ValueName(given) => Some(given),
        }
    }

    fn expect_name_not_taken(&self, model: &Model) -> Result<(), Diagnostic> {
        match self.target {
            Target::Type => match model.get(&self.new) {
                Some(other) => Err(self.taken("the directory", other.location.clone())),
                None => Ok(()),
            },
            Target::Value(field) | Target::ValueName(field) => self.expect_free_value(field),
            Target::Field(_) | Target::Edge(_) | Target::Through(_) => {
                self.expect_free_member(model)
            }
        }
    }

    fn expect_free_value(&self, field: GivenEntry<'_>) -> Result<(), Diagnostic> {
        let is_called = |value: &EnumValue, name: &str| value.name == name || value.value == name;
        let values = field.chain().enum_values();
        if values.iter().any(|value| is_called(value, &self.new) && !is_called(value, &self.old)) {
            let owner = format!("`{}.{}`", self.owner.name, field.name());
            return Err(self.taken(&owner, field.entry.locate_list_item(&self.new)));
        }
        Ok(())
    }

    fn expect_free_member(&self, model: &Model) -> Result<(), Diagnostic> {
        if let Some(fault) = rules::name_fault(&self.new) {
            return Err(fault);
        }

        for receiver in model.receivers_of(&self.owner.name) {
            let members = [receiver.entries(Part::Field), receiver.entries(Part::Edge)].concat();
            if let Some(other) = members.iter().find(|given| given.name() == self.new) {
                return Err(
                    self.taken(&format!("`{}`", receiver.name()), other.entry.location.clone())
                );
            }

            self.expect_not_hidden(&receiver)?;

            if self.new == "id" && receiver.annotation(Head::SqlKey).is_none() {
                let message = format!("`{}` already has an implicit `id`", receiver.name());
                return Err(Diagnostic::error(codes::NAME_TAKEN, message)
                    .at(receiver.declaration.location.clone())
                    .with_help("to make this field the key, annotate the type with `sql::key`"));
            }
        }
        Ok(())
    }

    /// Opaque code in the list of the entry may already give the new name.
    fn expect_not_hidden(&self, receiver: &WithMixins<'_>) -> Result<(), Diagnostic> {
        let Some(part) = self.entry().map(|given| given.entry.part()) else { return Ok(()) };
        let opaque = receiver.givers().flat_map(|giver| &giver.list(part).opaque);
        let mut locations = opaque.filter_map(Diagnostic::location);

        match locations.find(|location| has_string(location.text(), &self.new)) {
            Some(location) => {
                let cause =
                    format!("this opaque code may already give the {} `{}`", part.noun(), self.new);
                Err(unsafe_edit(location.clone(), cause))
            }
            None => Ok(()),
        }
    }

    fn taken(&self, owner: &str, location: Location) -> Diagnostic {
        Diagnostic::error(codes::NAME_TAKEN, format!("{owner} already has `{}`", self.new))
            .at(location)
    }

    /// Renames the entry that the rename is about.
    pub(super) fn rename_entry(&self, chain: &mut Chain) {
        let Renaming { old, new, .. } = self;
        match self.target {
            Target::Type => {}
            Target::Field(_) | Target::Edge(_) => {
                chain.set_name(new);
                self.record_in_entry(chain);
            }
            Target::Through(_) => chain.replace_text(Method::Through, 1, old, new),
            Target::ValueName(_) => {
                let mut values = chain.enum_values();
                for value in values.iter_mut().filter(|value| value.name == *old) {
                    value.name.clone_from(new);
                }
                chain.set_enum_values(values);
            }
            Target::Value(_) => self.rename_value(chain),
        }
    }

    fn rename_value(&self, field: &mut Chain) {
        let Renaming { old, new, .. } = self;
        let mut values = field.enum_values();
        for value in values.iter_mut().filter(|value| value.value == *old) {
            // A value without a name of its own is named as it is stored.
            if value.name == *old {
                value.name.clone_from(new);
            }
            value.value.clone_from(new);
        }
        field.set_enum_values(values);

        field.replace_text(Method::Default, 0, old, new);
        self.record_in_values(field);
        field.edit_annotations(|annotation| {
            if annotation.head == Head::ProtoEnumeration {
                annotation.args[0].replace_text(old, new);
            }
        });
    }
}

fn target_of<'m>(model: &'m Model, subject: &Subject) -> Result<Target<'m>> {
    let Some(given) = subject.entry(model)? else {
        subject.declaration(model)?;
        return Ok(Target::Type);
    };

    if let Some(value) = &subject.value {
        let is_stored_value = find_value(given, value)?.value == *value;
        return Ok(if is_stored_value { Target::Value(given) } else { Target::ValueName(given) });
    }
    Ok(if given.entry.part() == Part::Field {
        Target::Field(given)
    } else if given.name() == subject.name() {
        Target::Edge(given)
    } else {
        Target::Through(given)
    })
}

/// Whether something called `new` records that it was the subject.
fn is_made(model: &Model, subject: &Subject, new: &str) -> bool {
    let old = subject.name();
    let Some(member) = &subject.member else {
        let Some(renamed) = model.get(new) else { return false };
        let mut annotations = renamed.entries(Part::Annotation).iter();
        return annotations
            .any(|entry| entry.chain.head == Head::RenamedFrom && entry.chain.str(0) == old);
    };

    if subject.value.is_some() {
        let Ok(Some(field)) = subject.entry(model) else { return false };
        return Field(field.chain().clone()).get_value_renamed_from(new) == Some(old);
    }
    let member = Member { name: new.to_owned(), part: member.part };
    let Ok(Some(renamed)) = Subject { member: Some(member), ..subject.clone() }.entry(model) else {
        return false;
    };
    renamed.chain().text_of(Method::RenamedFrom) == Some(old)
}
