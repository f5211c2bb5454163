//! What a rename or a removal is about.

use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_source::syntax;
use schemast_vocabulary::signature::{Method, Part};

use crate::check::Given;
use crate::format::builders::read::{Model, Reading};

#[derive(Debug, Clone)]
pub(super) struct Subject {
    pub(super) type_name: String,
    /// A field or an edge, and which of the two if that was said.
    pub(super) member: Option<(String, Option<Part>)>,
    /// A value of that field.
    pub(super) value: Option<String>,
}

impl Subject {
    /// From `User`, `User.name` or `User.role.admin`. A value may hold dots.
    pub(super) fn parse(path: &str) -> Subject {
        let mut parts = path.splitn(3, '.').map(str::to_owned);
        let type_name = parts.next().unwrap_or_default();
        Subject { type_name, member: parts.next().map(|name| (name, None)), value: parts.next() }
    }

    pub(super) fn of_type(type_name: impl Into<String>) -> Subject {
        Subject { type_name: type_name.into(), member: None, value: None }
    }

    pub(super) fn of_member(
        type_name: impl Into<String>,
        part: Part,
        name: impl Into<String>,
    ) -> Subject {
        Subject { member: Some((name.into(), Some(part))), ..Subject::of_type(type_name) }
    }

    pub(super) fn with_value(self, value: impl Into<String>) -> Subject {
        Subject { value: Some(value.into()), ..self }
    }

    pub(super) fn reading<'r, 'a>(&self, model: &'r Model<'a>) -> Result<&'r Reading<'a>> {
        let name = &self.type_name;
        model.get(name).ok_or_else(|| {
            let fault =
                Diagnostic::error(codes::UNKNOWN_TYPE, format!("there is no type `{name}`"));
            fault.suggesting(name, model.readings.iter().map(Reading::name)).into()
        })
    }

    /// The field or edge, which must be the type's own. An edge also answers to the name that it
    /// gives to `through`.
    pub(super) fn entry<'r, 'a>(&self, model: &'r Model<'a>) -> Result<Option<Given<'r, 'a>>> {
        let Some((name, part)) = &self.member else { return Ok(None) };
        let (reading, type_name) = (self.reading(model)?, &self.type_name);
        let merged = model.merged(reading);
        let parts = [Part::Field, Part::Edge]
            .into_iter()
            .filter(|other| part.is_none_or(|part| part == *other));
        let all: Vec<_> = parts
            .clone()
            .flat_map(|part| merged.entries(part))
            .map(|(giver, entry)| Given { giver, entry })
            .collect();
        let through = |given: &&Given<'_, '_>| {
            given.chain().get(Method::Through).is_some_and(|call| call.str(1) == Some(name))
        };
        let noun = part.map_or("field or edge", Part::noun);
        let fault =
            match all.iter().rfind(|given| given.name() == name).or(all.iter().find(through)) {
                Some(given) if given.giver.name() == type_name => return Ok(Some(*given)),
                Some(given) => {
                    let mixin = given.giver.name();
                    Diagnostic::error(
                        codes::FROM_MIXIN,
                        format!("`{type_name}` has `{name}` from the mixin `{mixin}`"),
                    )
                    .at(given.entry.location())
                    .with_help(format!(
                        "name it as `{mixin}.{name}`, which goes for every type that uses the mixin"
                    ))
                }
                None => {
                    let fault = Diagnostic::error(
                        codes::UNKNOWN_NAME,
                        format!("`{type_name}` has no {noun} `{name}`"),
                    )
                    .at(reading.declaration.location());
                    let opaque = parts
                        .flat_map(|part| &reading.list(part).opaque)
                        .filter_map(Diagnostic::location);
                    let fault = opaque.fold(fault, |fault, at| {
                        fault.with_related(at.clone(), "this opaque code may give it")
                    });
                    match name.as_str() {
                        "id" => fault.with_help(
                            "the implicit `id` is written nowhere; upsert a field `id` first",
                        ),
                        _ => fault.suggesting(name, all.iter().map(Given::name)),
                    }
                }
            };
        Err(fault.into())
    }
}

/// The code that schemast cannot read and that has `name`: opaque code with it in a string, or as
/// a word.
pub(super) fn opaque_mentions<'r, 'a: 'r>(
    readings: impl Iterator<Item = &'r Reading<'a>>,
    name: &str,
) -> Vec<Location> {
    let places = readings.flat_map(Reading::opaque).filter_map(Diagnostic::location);
    places
        .filter(|place| syntax::word_offsets(place.text(), name).next().is_some())
        .cloned()
        .collect()
}
