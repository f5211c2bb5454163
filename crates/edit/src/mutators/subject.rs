//! What a rename or a removal is about.

use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_model::{Declaration, GivenEntry, Model, Piece};
use schemast_source::syntax;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;
use schemast_vocabulary::{EnumValue, FieldType};

use crate::draft::Focus;
use crate::format::unsafe_edit;

/// A type, a field or edge of it, or a value of that field.
#[derive(Debug, Clone)]
pub(super) struct Subject {
    pub(super) type_name: String,
    pub(super) member: Option<Member>,
    pub(super) value: Option<String>,
}

/// A field or an edge.
#[derive(Debug, Clone)]
pub(super) struct Member {
    pub(super) name: String,
    /// Which of the two it is, if that was said.
    pub(super) part: Option<Part>,
}

impl Member {
    fn parts(&self) -> Vec<Part> {
        self.part.map_or(vec![Part::Field, Part::Edge], |part| vec![part])
    }
}

impl Subject {
    /// From `User`, `User.name` or `User.role.admin`. A value may hold dots.
    pub(super) fn parse(path: &str) -> Subject {
        let mut segments = path.splitn(3, '.').map(str::to_owned);
        Subject {
            type_name: segments.next().unwrap_or_default(),
            member: segments.next().map(|name| Member { name, part: None }),
            value: segments.next(),
        }
    }

    pub(super) fn of_type(type_name: impl Into<String>) -> Subject {
        Subject { type_name: type_name.into(), member: None, value: None }
    }

    pub(super) fn of_member(
        type_name: impl Into<String>,
        part: Part,
        name: impl Into<String>,
    ) -> Subject {
        let member = Member { name: name.into(), part: Some(part) };
        Subject { member: Some(member), ..Subject::of_type(type_name) }
    }

    pub(super) fn with_value(self, value: impl Into<String>) -> Subject {
        Subject { value: Some(value.into()), ..self }
    }

    /// The last name of its path.
    pub(super) fn name(&self) -> &str {
        let member_name = self.member.as_ref().map(|member| &member.name);
        self.value.as_ref().or(member_name).unwrap_or(&self.type_name)
    }

    pub(super) fn focus(&self) -> Focus {
        Focus {
            type_name: self.type_name.clone(),
            is_whole_type: self.member.is_none(),
            word: self.member.as_ref().map(|member| member.name.clone()),
            other_names: self.value.iter().cloned().collect(),
            ..Focus::default()
        }
    }

    pub(super) fn declaration<'m>(&self, model: &'m Model) -> Result<&'m Declaration> {
        let name = &self.type_name;
        model.get(name).ok_or_else(|| {
            let known = model.declarations().iter().map(|declaration| &declaration.name);
            let message = format!("there is no type `{name}`");
            Diagnostic::error(codes::UNKNOWN_TYPE, message).suggesting(name, known).into()
        })
    }

    /// The field or edge, which must be the type's own. An edge also answers to the name that it
    /// gives to `through`. `None` if the subject is a type.
    pub(super) fn entry<'m>(&self, model: &'m Model) -> Result<Option<GivenEntry<'m>>> {
        let Some(member) = &self.member else { return Ok(None) };
        let declaration = self.declaration(model)?;
        let with_mixins = model.with_mixins(declaration);
        let members: Vec<GivenEntry<'m>> =
            member.parts().into_iter().flat_map(|part| with_mixins.entries(part)).collect();

        let name = member.name.as_str();
        let by_name = members.iter().rfind(|given| given.name() == name);
        let by_through =
            || members.iter().find(|given| given.chain().through_edge_name() == Some(name));
        let Some(given) = by_name.or_else(by_through) else {
            return Err(unknown_member(declaration, member, &members).into());
        };

        if given.giver.id != declaration.id {
            let mixin = &given.giver.name;
            let message = format!("`{}` has `{name}` from the mixin `{mixin}`", declaration.name);
            let value = self.value.as_ref().map_or(String::new(), |value| format!(".{value}"));
            let help = format!(
                "name it as `{mixin}.{name}{value}`, which goes for every type that uses the mixin"
            );
            let fault =
                Diagnostic::error(codes::FROM_MIXIN, message).at(given.entry.location.clone());
            return Err(fault.with_help(help).into());
        }
        Ok(Some(*given))
    }
}

fn unknown_member(owner: &Declaration, member: &Member, known: &[GivenEntry<'_>]) -> Diagnostic {
    let noun = member.part.map_or("field or edge", Part::noun);
    let message = format!("`{}` has no {noun} `{}`", owner.name, member.name);
    let mut fault = Diagnostic::error(codes::UNKNOWN_NAME, message).at(owner.location.clone());

    for part in member.parts() {
        for location in owner.list(part).opaque.iter().filter_map(Diagnostic::location) {
            fault = fault.with_related(location.clone(), "this opaque code may give it");
        }
    }

    if member.name == "id" {
        fault.with_help(format!(
            "the implicit `id` is written nowhere; to rename it, first run `schemast upsert {} id:int`; \
             to be rid of it, name another key with `sql::key`",
            owner.name
        ))
    } else {
        fault.suggesting(&member.name, known.iter().map(GivenEntry::name))
    }
}

/// The value of an enumeration that is stored as `wanted`, or else that is named so.
pub(super) fn find_value(field: GivenEntry<'_>, wanted: &str) -> Result<EnumValue> {
    let chain = field.chain();
    let values = chain.enum_values();
    let by_value = values.iter().find(|value| value.value == wanted);
    if let Some(found) = by_value.or_else(|| values.iter().find(|value| value.name == wanted)) {
        return Ok(found.clone());
    }

    let name = field.name();
    let values_location = field.entry.locate(&Piece::HeadArgument(Chain::ENUM_VALUES_POSITION));
    let fault = if chain.field_type() != Some(FieldType::Enumeration) {
        let message = format!("`{name}` is not an enumeration, so it has no values");
        Diagnostic::error(codes::UNKNOWN_NAME, message).at(field.entry.location.clone())
    } else if chain.has_known_enum_values() {
        Diagnostic::error(codes::UNKNOWN_NAME, format!("`{name}` has no value `{wanted}`"))
            .at(values_location)
            .choosing(wanted, &chain.stored_enum_values())
    } else {
        unsafe_edit(values_location, format!("the values of `{name}` are opaque code"))
    };
    Err(fault.into())
}

/// The opaque code of these types that has `name`, in a string or as a word.
pub(super) fn opaque_mentions<'m>(
    declarations: impl Iterator<Item = &'m Declaration>,
    name: &str,
) -> Vec<Location> {
    let locations = declarations.flat_map(Declaration::opaque).filter_map(Diagnostic::location);
    locations.filter(|location| has_word(location.text(), name)).cloned().collect()
}

/// Whether `word` stands whole in the text of some code.
pub(super) fn has_word(code: &str, word: &str) -> bool {
    syntax::word_offsets(code, word).next().is_some()
}

/// Whether some code has `text` as a string literal.
pub(crate) fn has_string(code: &str, text: &str) -> bool {
    code.contains(&format!("\"{text}\""))
}

/// The warning for something that an edit cannot be sure of, and leaves.
pub(crate) fn may_refer(
    what: &str,
    location: impl Into<Option<Location>>,
    name: &str,
) -> Diagnostic {
    Diagnostic::warning(codes::POSSIBLE_REFERENCE, format!("{what} may refer to `{name}`"))
        .at(location)
        .with_help("it was left as it is; look it over")
}
