//! The options of a declaration, as they are written.

use super::fault::Place;

/// The message of descriptor.proto that has the features.
pub(super) const FEATURE_SET: &str = "google.protobuf.FeatureSet";

/// The features that say what travels: the name and number of each, and its values by their numbers.
pub(super) const FEATURES: [(&str, u32, &[&str]); 6] = [
    ("field_presence", 1, &["", "EXPLICIT", "IMPLICIT", "LEGACY_REQUIRED"]),
    ("enum_type", 2, &["", "OPEN", "CLOSED"]),
    ("repeated_field_encoding", 3, &["", "PACKED", "EXPANDED"]),
    ("utf8_validation", 4, &["", "", "VERIFY", "NONE"]),
    ("message_encoding", 5, &["", "LENGTH_PREFIXED", "DELIMITED"]),
    ("json_format", 6, &["", "ALLOW", "LEGACY_BEST_EFFORT"]),
];

#[derive(Debug, Default)]
pub(crate) struct Options(pub(crate) Vec<Setting>);

/// One `name = value`.
#[derive(Debug)]
pub(crate) struct Setting {
    /// It has at least one part.
    pub(crate) name: Vec<NamePart>,
    pub(crate) value: Constant,
    pub(crate) place: Place,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum NamePart {
    Field(String),
    /// Its name is a full one once the files are linked.
    Extension(String),
    /// A descriptor has only the number. Linking finds the extension, if one is declared.
    Number(u32),
}

#[derive(Debug, Clone)]
pub(crate) enum Constant {
    /// A name or a number, with its sign.
    Word(String),
    Text(Vec<u8>),
    /// A message in braces. Each item of a list is there as a field of its own.
    Fields(Vec<(NamePart, Constant)>),
    /// A message, or any other value, as a descriptor has it.
    Encoded(Vec<u8>),
    /// Braces whose content could not be read, and why. That matters only if the value is needed.
    Unread(String),
}

impl Options {
    /// `features = {a: B}` is added as `features.a = B`, so that each feature has one spelling.
    pub(super) fn add(&mut self, name: Vec<NamePart>, value: Constant, place: Place) {
        match (&name[..], value) {
            ([first], Constant::Fields(features)) if first.is("features") => {
                for (feature, value) in features {
                    self.0.push(Setting { name: vec![first.clone(), feature], value, place });
                }
            }
            (_, value) => self.0.push(Setting { name, value, place }),
        }
    }

    /// One of protobuf's own options that are true or false.
    pub(crate) fn flag(&self, name: &str) -> Option<bool> {
        self.0.iter().find(|setting| matches!(&setting.name[..], [only] if only.is(name)))?.flag()
    }

    /// Whether a file with these options is only for the lite runtime.
    pub(crate) fn is_lite(&self) -> bool {
        // A descriptor has the number of the value.
        self.0.iter().any(|setting| {
            setting.name[0].is("optimize_for")
                && matches!(&setting.value, Constant::Word(word) if word == "LITE_RUNTIME" || word == "3")
        })
    }

    /// The value of one of the [`FEATURES`].
    pub(crate) fn feature(&self, name: &str) -> Option<&'static str> {
        self.0.iter().find(|setting| setting.feature_name() == Some(name))?.feature_value()
    }
}

impl Setting {
    pub(crate) fn flag(&self) -> Option<bool> {
        match &self.value {
            Constant::Word(word) => word.parse().ok(),
            _ => None,
        }
    }

    /// Which of the [`FEATURES`] it sets.
    pub(super) fn feature_name(&self) -> Option<&'static str> {
        let [first, second] = &self.name[..] else { return None };
        let (name, ..) = FEATURES.iter().find(|(name, ..)| second.is(name))?;
        first.is("features").then_some(name)
    }

    pub(super) fn feature_value(&self) -> Option<&'static str> {
        let feature = self.feature_name()?;
        let (_, _, values) = FEATURES.iter().find(|(name, ..)| *name == feature)?;
        let Constant::Word(word) = &self.value else { return None };

        let value = match word.parse::<usize>() {
            Ok(number) => values.get(number)?,
            Err(_) => values.iter().find(|value| *value == word)?,
        };
        Some(*value).filter(|value| !value.is_empty())
    }

    /// The name of the option, or of the feature: `ctype`, `(google.api.http)`, `features.(pb.cpp)`.
    pub(crate) fn title(&self) -> String {
        let length = if self.name[0].is("features") { 2 } else { 1 };
        let parts: Vec<String> = self.name.iter().take(length).map(NamePart::to_string).collect();
        parts.join(".")
    }
}

impl NamePart {
    pub(crate) fn is(&self, field: &str) -> bool {
        matches!(self, NamePart::Field(name) if name == field)
    }
}

impl std::fmt::Display for NamePart {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            NamePart::Field(name) => formatter.write_str(name),
            NamePart::Extension(name) => write!(formatter, "({name})"),
            NamePart::Number(number) => write!(formatter, "({number})"),
        }
    }
}

/// What options can stand on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    File,
    Message,
    Field,
    Oneof,
    ExtensionRange,
    Enum,
    EnumValue,
    Service,
    Method,
}

impl Level {
    /// The message of descriptor.proto that has its options.
    pub(super) fn message_name(self) -> &'static str {
        match self {
            Level::File => "google.protobuf.FileOptions",
            Level::Message => "google.protobuf.MessageOptions",
            Level::Field => "google.protobuf.FieldOptions",
            Level::Oneof => "google.protobuf.OneofOptions",
            Level::ExtensionRange => "google.protobuf.ExtensionRangeOptions",
            Level::Enum => "google.protobuf.EnumOptions",
            Level::EnumValue => "google.protobuf.EnumValueOptions",
            Level::Service => "google.protobuf.ServiceOptions",
            Level::Method => "google.protobuf.MethodOptions",
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Level::File => "file",
            Level::Message => "message",
            Level::Field => "field",
            Level::Oneof => "oneof",
            Level::ExtensionRange => "extension range",
            Level::Enum => "enum",
            Level::EnumValue => "enum value",
            Level::Service => "service",
            Level::Method => "method",
        }
    }
}
