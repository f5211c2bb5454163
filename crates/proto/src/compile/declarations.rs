//! What a .proto file declares, be it read from its text or from a descriptor.

use std::ops::RangeInclusive;

use super::fault::Place;
use super::options::{Constant, NamePart, Options};
use super::text::Text;
use crate::names::qualified;
use crate::types::Label;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Syntax {
    #[default]
    Proto2,
    Proto3,
    /// With its year.
    Edition(u32),
}

/// The editions that protoc 36 takes, each with its number in descriptor.proto. All of them have the
/// same defaults for what travels.
pub(crate) const EDITIONS: [(u32, i32); 3] = [(2023, 1000), (2024, 1001), (2026, 1002)];

/// Its lists have the nested declarations too, each message before those within it. The names of
/// messages, enums, extensions and services are full ones.
#[derive(Default)]
pub(crate) struct File {
    /// As an `import` has it.
    pub(crate) name: String,
    pub(crate) package: String,
    pub(crate) syntax: Syntax,
    pub(crate) imports: Vec<Import>,
    pub(crate) options: Options,
    pub(crate) messages: Vec<Message>,
    pub(crate) enums: Vec<Enum>,
    pub(crate) extensions: Vec<Extension>,
    pub(crate) services: Vec<Service>,
    /// That of its `package`.
    pub(crate) place: Place,
    /// A plugin is given none.
    pub(crate) text: Option<Text>,
    /// Whether it stands for a file that is not at hand, which may declare more than it does.
    pub(crate) is_stand_in: bool,
    /// Whether it was asked for, and not only imported by another.
    pub(crate) is_wanted: bool,
}

impl File {
    /// One that declares these types: enums, with whether they are closed, and otherwise messages.
    /// `index` is the position that it is to have among the files that are linked.
    pub(crate) fn stand_in<'t>(
        index: usize,
        name: &str,
        types: impl IntoIterator<Item = (&'t str, Option<bool>)>,
    ) -> File {
        let place = Place::in_file(index);
        let mut file = File { name: name.to_owned(), place, is_stand_in: true, ..File::default() };
        file.syntax = Syntax::Edition(2023);

        for (name, is_closed) in types {
            let name = name.to_owned();
            let Some(is_closed) = is_closed else {
                file.messages.push(Message { name, place, ..Message::default() });
                continue;
            };
            let mut options = Options::default();
            if is_closed {
                let feature =
                    ["features", "enum_type"].map(|part| NamePart::Field(part.to_owned()));
                options.add(feature.into(), Constant::Word("CLOSED".to_owned()), place);
            }
            file.enums.push(Enum { name, options, place, ..Enum::default() });
        }
        file
    }

    /// Makes full names of those within the package, which may be declared last.
    pub(super) fn qualify_names(&mut self) {
        let names = (self.messages.iter_mut().map(|message| &mut message.name))
            .chain(self.enums.iter_mut().map(|enumeration| &mut enumeration.name))
            .chain(self.extensions.iter_mut().map(|extension| &mut extension.name))
            .chain(self.services.iter_mut().map(|service| &mut service.name));
        for name in names {
            *name = qualified(&self.package, name);
        }
    }
}

pub(crate) struct Import {
    pub(crate) name: String,
    /// Whether those that import this file see that one too.
    pub(crate) is_public: bool,
    /// Its position, once the files are linked. A plugin need not be given a file that is imported only
    /// for its options.
    pub(crate) file: Option<usize>,
    pub(crate) place: Place,
}

#[derive(Default)]
pub(crate) struct Message {
    pub(crate) name: String,
    /// In the order of the file.
    pub(crate) fields: Vec<Field>,
    /// Without those that protoc makes up for `optional` fields.
    pub(crate) oneofs: Vec<Oneof>,
    pub(crate) reserved: Reserved,
    pub(crate) extension_ranges: Vec<RangeInclusive<i64>>,
    /// Those of all its extension ranges.
    pub(crate) range_options: Options,
    pub(crate) options: Options,
    /// Whether it says `export` or `local`.
    pub(crate) has_visibility: bool,
    pub(crate) comments: Comments,
    pub(crate) place: Place,
}

impl Message {
    pub(crate) fn field_named(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }
}

pub(crate) struct Field {
    pub(crate) name: String,
    pub(crate) number: i64,
    /// As it is written. Features can say otherwise.
    pub(crate) label: Label,
    /// For a map, that of the values. It is as it was written until the files are linked, and then a
    /// full name.
    pub(crate) type_name: String,
    pub(crate) kind: Kind,
    /// Whether it is written as a `group`.
    pub(crate) is_group: bool,
    pub(crate) oneof: Option<String>,
    pub(crate) json_name: Option<String>,
    pub(crate) default: Option<Constant>,
    pub(crate) options: Options,
    pub(crate) comments: Comments,
    pub(crate) place: Place,
    pub(crate) type_place: Place,
}

/// What the type of a field is. Until the files are linked, an enum counts as a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Scalar,
    Message,
    Enum,
}

pub(crate) struct Oneof {
    pub(crate) name: String,
    pub(crate) options: Options,
    pub(crate) place: Place,
}

/// What no field of a message, or no value of an enum, may have.
#[derive(Default)]
pub(crate) struct Reserved {
    pub(crate) ranges: Vec<RangeInclusive<i64>>,
    pub(crate) names: Vec<String>,
}

/// Without their markers.
#[derive(Debug, Default)]
pub(crate) struct Comments {
    pub(crate) leading: String,
    pub(crate) trailing: String,
}

#[derive(Default)]
pub(crate) struct Enum {
    pub(crate) name: String,
    pub(crate) values: Vec<EnumValue>,
    pub(crate) reserved: Reserved,
    pub(crate) options: Options,
    /// Whether it says `export` or `local`.
    pub(crate) has_visibility: bool,
    pub(crate) place: Place,
}

pub(crate) struct EnumValue {
    pub(crate) name: String,
    pub(crate) number: i64,
    pub(crate) options: Options,
    pub(crate) place: Place,
}

pub(crate) struct Extension {
    pub(crate) name: String,
    /// The message that it extends.
    pub(crate) extendee: String,
    pub(crate) field: Field,
}

pub(crate) struct Service {
    pub(crate) name: String,
    pub(crate) methods: Vec<Method>,
    pub(crate) options: Options,
    pub(crate) place: Place,
}

pub(crate) struct Method {
    pub(crate) name: String,
    pub(crate) input: String,
    pub(crate) output: String,
    /// Whether either of the two is a stream.
    pub(crate) has_stream: bool,
    pub(crate) options: Options,
    pub(crate) place: Place,
}
