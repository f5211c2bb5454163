//! What a rename is of, whether it can be made, and what it makes of the renamed entry itself.

use schemast_base::{Diagnostic, Result, codes};
use schemast_source::files::Files;
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{EnumValue, Field, Value, rules};

use super::hints::Sibling;
use crate::check::Given;
use crate::format::builders::read::{Model, Reading};
use crate::format::builders::write;
use crate::mutators::subject::Subject;

pub(super) struct Renaming<'r, 'a> {
    /// The type that is renamed, or that has the entry.
    pub(super) owner: &'r Reading<'a>,
    pub(super) target: Target<'r, 'a>,
    pub(super) old: String,
    pub(super) new: String,
    pub(super) siblings: Vec<Sibling>,
}

#[derive(Clone, Copy)]
pub(super) enum Target<'r, 'a> {
    Type,
    Field(Given<'r, 'a>),
    Edge(Given<'r, 'a>),
    /// The name that this edge gives to `through`.
    Through(Given<'r, 'a>),
    /// A stored value of this field.
    Value(Given<'r, 'a>),
    /// The name that a value of this field has in generated code.
    ValueName(Given<'r, 'a>),
}

impl<'r, 'a> Renaming<'r, 'a> {
    /// `None` if the rename has been made.
    pub(super) fn of(
        files: &Files,
        model: &'r Model<'a>,
        subject: &Subject,
        new: &str,
    ) -> Result<Option<Self>> {
        let old = subject
            .value
            .as_ref()
            .or(subject.member.as_ref().map(|(name, _)| name))
            .unwrap_or(&subject.type_name);
        // `rename User.name User.full_name` can mean nothing else.
        let new = new
            .strip_prefix(&format!("{}.", subject.type_name))
            .filter(|_| subject.member.is_some() && subject.value.is_none())
            .unwrap_or(new);
        let target = match Self::target(model, subject) {
            Err(_) if is_made(model, subject, old, new) => return Ok(None),
            Ok(_) if old == new => return Ok(None),
            target => target?,
        };
        let mut renaming = Renaming {
            owner: subject.reading(model)?,
            target,
            old: old.clone(),
            new: new.to_owned(),
            siblings: Vec::new(),
        };
        renaming.siblings = renaming.find_siblings(model);
        renaming.expect_free_name(files, model)?;
        Ok(Some(renaming))
    }

    fn target(model: &'r Model<'a>, subject: &Subject) -> Result<Target<'r, 'a>> {
        let Some(given) = subject.entry(model)? else {
            return subject.reading(model).map(|_| Target::Type);
        };
        let is_own_name = subject.member.as_ref().is_some_and(|(name, _)| name == given.name());
        Ok(match (&subject.value, given.entry.part()) {
            (Some(value), _) if find_value(given, value)?.value == *value => Target::Value(given),
            (Some(_), _) => Target::ValueName(given),
            (None, Part::Field) => Target::Field(given),
            (None, _) if is_own_name => Target::Edge(given),
            (None, _) => Target::Through(given),
        })
    }

    pub(super) fn of_type(&self) -> Option<&str> {
        matches!(self.target, Target::Type).then_some(&self.old)
    }

    pub(super) fn entry(&self) -> Option<Given<'r, 'a>> {
        match self.target {
            Target::Type => None,
            Target::Field(given)
            | Target::Edge(given)
            | Target::Through(given)
            | Target::Value(given)
            | Target::ValueName(given) => Some(given),
        }
    }

    fn expect_free_name(&self, files: &Files, model: &Model<'_>) -> Result<()> {
        let new = self.new.as_str();
        let taken = |owner: &str, location| {
            Err(Diagnostic::error(codes::NAME_TAKEN, format!("{owner} already has `{new}`"))
                .at(location)
                .into())
        };
        match self.target {
            Target::Type => match model.get(new) {
                Some(other) => taken("the directory", other.declaration.location()),
                None => write::expect_free_name(files, new),
            },
            Target::Value(field) | Target::ValueName(field) => {
                let others = Field(field.chain().clone())
                    .values()
                    .into_iter()
                    .filter(|value| ![&value.name, &value.value].contains(&&self.old));
                match others.flat_map(|value| [value.name, value.value]).any(|other| other == new) {
                    true => taken(
                        &format!("`{}.{}`", self.owner.name(), field.name()),
                        field.entry.location_of_text(new),
                    ),
                    false => Ok(()),
                }
            }
            Target::Field(_) | Target::Edge(_) | Target::Through(_) => {
                rules::name_fault(new).map_or(Ok(()), Err)?;
                let hosts = model.readings.iter().map(|reading| model.merged(reading));
                for host in hosts.filter(|host| {
                    host.readings().any(|reading| reading.name() == self.owner.name())
                }) {
                    let mut entries =
                        [Part::Field, Part::Edge].into_iter().flat_map(|part| host.entries(part));
                    if let Some((_, entry)) = entries.find(|(_, entry)| entry.chain.name() == new) {
                        return taken(&format!("`{}`", host.own.name()), entry.location());
                    }
                    let keys = host
                        .entries(Part::Annotation)
                        .into_iter()
                        .filter(|(_, entry)| entry.chain.head == Head::SqlKey);
                    if new == "id" && keys.count() == 0 {
                        let fault = Diagnostic::error(
                            codes::NAME_TAKEN,
                            format!("`{}` already has an implicit `id`", host.own.name()),
                        );
                        return Err(fault
                            .at(host.own.declaration.location())
                            .with_help(
                                "to make this field the key, annotate the type with `sql::key`",
                            )
                            .into());
                    }
                }
                Ok(())
            }
        }
    }

    /// Renames the entry that the rename is about.
    pub(super) fn rename_entry(&self, chain: &mut Chain) {
        let (old, new) = (self.old.as_str(), self.new.as_str());
        match self.target {
            Target::Type => {}
            Target::Field(_) | Target::Edge(_) => {
                chain.args[usize::from(chain.head.part() == Part::Edge)] = Arg::text(new);
                self.record_in_entry(chain);
            }
            Target::Through(_) => chain.replace_text(Method::Through, 1, old, new),
            Target::ValueName(_) => set_values(chain, |value| {
                let name = if value.name == old { new } else { &value.name };
                Some((name, &value.value).into())
            }),
            Target::Value(_) => {
                set_values(chain, |value| match (value.value == old, value.name == old) {
                    (true, true) => Some(new.into()),
                    (true, false) => Some((&value.name, new).into()),
                    (false, _) => Some(value),
                });
                chain.replace_text(Method::Default, 0, old, new);
                self.record_in_values(chain);
                chain.edit_annotations(|annotation| {
                    if annotation.head == Head::ProtoEnumeration {
                        annotation.args[0].replace_text(old, new);
                    }
                });
            }
        }
    }
}

/// Whether the old name is gone and the new one records it.
fn is_made(model: &Model<'_>, subject: &Subject, old: &str, new: &str) -> bool {
    let Some((_, part)) = &subject.member else {
        let mut annotations =
            model.get(new).into_iter().flat_map(|reading| reading.entries(Part::Annotation));
        return annotations
            .any(|entry| entry.chain.head == Head::RenamedFrom && entry.chain.str(0) == old);
    };
    match subject.value {
        Some(_) => subject.entry(model).is_ok_and(|field| {
            field.is_some_and(|field| {
                Field(field.chain().clone()).get_value_renamed_from(new) == Some(old)
            })
        }),
        None => {
            let renamed = Subject { member: Some((new.to_owned(), *part)), ..subject.clone() };
            renamed.entry(model).is_ok_and(|entry| {
                entry.is_some_and(|entry| entry.chain().text_of(Method::RenamedFrom) == Some(old))
            })
        }
    }
}

/// The value that is stored as `wanted`, or else that is named so.
pub(in crate::mutators) fn find_value(field: Given<'_, '_>, wanted: &str) -> Result<EnumValue> {
    let (values, name) = (Field(field.chain().clone()).values(), field.name());
    let found = values
        .iter()
        .find(|value| value.value == wanted)
        .or(values.iter().find(|value| value.name == wanted));
    let fault = || match (field.chain().head, field.chain().args.get(1)) {
        (Head::Field(_), Some(Arg::Opaque(_))) => write::unsafe_edit(
            field.entry.head_arg_location(1),
            format!("the values of `{name}` are opaque code"),
        ),
        (Head::Field(_), Some(_)) => {
            Diagnostic::error(codes::UNKNOWN_NAME, format!("`{name}` has no value `{wanted}`"))
                .at(field.entry.head_arg_location(1))
                .choosing(wanted, &values.iter().map(|value| &value.value).collect::<Vec<_>>())
        }
        _ => Diagnostic::error(
            codes::UNKNOWN_NAME,
            format!("`{name}` is not an enumeration, so it has no values"),
        )
        .at(field.entry.location()),
    };
    found.cloned().ok_or_else(|| fault().into())
}

/// Changes or drops each value of an enumeration.
pub(in crate::mutators) fn set_values(
    field: &mut Chain,
    change: impl Fn(EnumValue) -> Option<EnumValue>,
) {
    let values = Field(field.clone()).values().into_iter().filter_map(change);
    field.args[1] =
        Arg::Value(Value::List(values.map(|value| [value.name, value.value].into()).collect()));
}
