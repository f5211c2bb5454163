//! Fields: `field::string("name").max_len(100)`.

use super::chain::{Arg, Call, Chain};
use super::code::{Check, Code, Generator};
use super::signature::{Head, Method};
use super::value::{Number, Value};
use crate::{Annotation, Dialect};

macro_rules! field_types {
    ($($(#[$doc:meta])* $variant:ident = $function:ident $spelling:literal,)*) => {
        spelled! {
            /// The type of a field, named as its builder function is.
            FieldType {
                $($(#[$doc])* $variant = $spelling,)*
                /// One of a fixed set of texts.
                Enumeration = "enumeration",
            }
        }

        $(
            $(#[$doc])*
            pub fn $function(name: impl AsRef<str>) -> Field {
                Field(Chain::new(Head::Field(FieldType::$variant), [Arg::text(name)]))
            }
        )*
    };
}

field_types! {
    /// Text of limited length.
    String = string "string",
    /// Text of any length.
    Text = text "text",
    /// Binary data.
    Bytes = bytes "bytes",
    /// True or false.
    Bool = bool "bool",
    /// A signed 64-bit integer.
    Int = int "int",
    /// A signed 8-bit integer.
    Int8 = int8 "int8",
    /// A signed 16-bit integer.
    Int16 = int16 "int16",
    /// A signed 32-bit integer.
    Int32 = int32 "int32",
    /// A signed 64-bit integer.
    Int64 = int64 "int64",
    /// An unsigned 64-bit integer.
    Uint = uint "uint",
    /// An unsigned 8-bit integer.
    Uint8 = uint8 "uint8",
    /// An unsigned 16-bit integer.
    Uint16 = uint16 "uint16",
    /// An unsigned 32-bit integer.
    Uint32 = uint32 "uint32",
    /// An unsigned 64-bit integer.
    Uint64 = uint64 "uint64",
    /// A 64-bit floating-point number.
    Float = float "float",
    /// A 32-bit floating-point number.
    Float32 = float32 "float32",
    /// An exact decimal number.
    Decimal = decimal "decimal",
    /// An instant.
    Time = time "time",
    /// A day of the calendar.
    Date = date "date",
    /// A UUID.
    Uuid = uuid "uuid",
    /// Any JSON value.
    Json = json "json",
    /// A list of texts.
    Strings = strings "strings",
    /// A list of signed 64-bit integers.
    Ints = ints "ints",
    /// A list of 64-bit floating-point numbers.
    Floats = floats "floats",
    /// A type that only [`Field::schema_type`] describes.
    Other = other "other",
}

/// One of a fixed set of texts: `["admin", "member"]`, or with names for generated code,
/// `[("Png", "image/png")]`.
pub fn enumeration(
    name: impl AsRef<str>,
    values: impl IntoIterator<Item = impl Into<EnumValue>>,
) -> Field {
    let args = [Arg::text(name), Arg::enum_values(values.into_iter().map(Into::into))];
    Field(Chain::new(Head::Field(FieldType::Enumeration), args))
}

impl FieldType {
    /// The [`name`](Self::name), but `enum` for an enumeration.
    #[doc(hidden)]
    pub fn short_name(self) -> &'static str {
        if self == FieldType::Enumeration { "enum" } else { self.name() }
    }

    /// The least and the greatest value of an integer type.
    pub fn int_range(self) -> Option<std::ops::RangeInclusive<i128>> {
        use FieldType::*;
        Some(match self {
            Int8 => i8::MIN.into()..=i8::MAX.into(),
            Int16 => i16::MIN.into()..=i16::MAX.into(),
            Int32 => i32::MIN.into()..=i32::MAX.into(),
            Int | Int64 => i64::MIN.into()..=i64::MAX.into(),
            Uint8 => 0..=u8::MAX.into(),
            Uint16 => 0..=u16::MAX.into(),
            Uint32 => 0..=u32::MAX.into(),
            Uint | Uint64 => 0..=u64::MAX.into(),
            String | Text | Bytes | Bool | Float | Float32 | Decimal | Time | Date | Uuid
            | Json | Strings | Ints | Floats | Other | Enumeration => return None,
        })
    }
}

/// One value of an enumeration.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct EnumValue {
    /// The name in generated code. It equals `value` unless one was given.
    pub name: String,
    /// The text that is stored.
    pub value: String,
}

impl<N: AsRef<str>, V: AsRef<str>> From<(N, V)> for EnumValue {
    fn from((name, value): (N, V)) -> Self {
        EnumValue { name: name.as_ref().to_owned(), value: value.as_ref().to_owned() }
    }
}

impl From<&str> for EnumValue {
    fn from(value: &str) -> Self {
        (value, value).into()
    }
}

impl From<String> for EnumValue {
    fn from(value: String) -> Self {
        value.as_str().into()
    }
}

impl<T: Into<EnumValue> + Clone> From<&T> for EnumValue {
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}

/// Where the value of a field comes from when none is given.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum DefaultValue<'a> {
    /// A fixed value.
    Value(&'a Value),
    /// The time of the change.
    Now,
    /// A random UUID.
    Uuid,
    /// A user's function.
    With(&'a Code),
}

/// One rule for the values of a field. All of a field's rules must hold.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Validator<'a> {
    /// At least this number.
    Min(&'a Value),
    /// At most this number.
    Max(&'a Value),
    /// From the first number to the second, both included.
    Range(&'a Value, &'a Value),
    /// Above zero.
    Positive,
    /// Below zero.
    Negative,
    /// Zero or above.
    NonNegative,
    /// At least this long.
    MinLen(u64),
    /// At most this long.
    MaxLen(u64),
    /// Not of length zero.
    NotEmpty,
    /// Holds a match of this regular expression.
    Matches(&'a str),
    /// Passes a user's function.
    Custom(&'a Code),
}

impl<'a> Validator<'a> {
    /// The rule that a call sets, if it sets one and its arguments are known.
    #[doc(hidden)]
    pub fn of(call: &'a Call) -> Option<Self> {
        let length = || u64::try_from(call.value(0)?.as_int()?).ok();
        Some(match call.method {
            Method::Min => Validator::Min(call.value(0)?),
            Method::Max => Validator::Max(call.value(0)?),
            Method::Range => Validator::Range(call.value(0)?, call.value(1)?),
            Method::Positive => Validator::Positive,
            Method::Negative => Validator::Negative,
            Method::NonNegative => Validator::NonNegative,
            Method::MinLen => Validator::MinLen(length()?),
            Method::MaxLen => Validator::MaxLen(length()?),
            Method::NotEmpty => Validator::NotEmpty,
            Method::Matches => Validator::Matches(call.str(0)?),
            Method::Validate => Validator::Custom(call.argument()?.code()?),
            _ => return None,
        })
    }
}

/// An entry of `fields()`. Two fields are equal when they mean the same.
///
/// A modifier that does not suit the type, such as `max_len` on a bool, compiles; an upsert
/// refuses it and a check reports it.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Field(#[doc(hidden)] pub Chain);

impl Field {
    flags! {
        /// May be left empty. A field is required unless it is optional.
        optional => Optional;
        /// Is written to JSON as `null` when empty, and not left out.
        nillable => Nillable;
        /// No two rows have the same value.
        unique => Unique;
        /// Cannot change after the row is created.
        immutable => Immutable;
        /// Is never shown: not in JSON, not in logs.
        sensitive => Sensitive;
        /// Is on its way out.
        deprecated => Deprecated;
        /// Defaults to the time of creation.
        default_now => DefaultNow;
        /// Defaults to a random UUID, also as text.
        default_uuid => DefaultUuid;
        /// Becomes the current time on each update.
        update_default_now => UpdateDefaultNow;
        /// Must be above zero.
        positive => Positive;
        /// Must be below zero.
        negative => Negative;
        /// Must be zero or above.
        non_negative => NonNegative;
        /// Must not have length zero.
        not_empty => NotEmpty;
    }

    texts! {
        /// Describes the field in the outputs.
        comment(text) => Comment;
        /// Names the column.
        storage_key(column) => StorageKey;
        /// Names the type in generated Rust code, such as `"std::net::IpAddr"`.
        rust_type(path) => RustType;
        /// Adds an attribute in generated Rust code, such as `r#"serde(rename = "n")"#`.
        attribute(text) => Attribute;
        /// Records the former name, so that a migration renames the column.
        renamed_from(name) => RenamedFrom;
        /// Must hold a match of a regular expression, in the syntax of the `regex` crate.
        matches(pattern) => Matches;
    }

    /// Defaults to a fixed value. Write an empty list as `[""; 0]`.
    pub fn default(self, value: impl Into<Value>) -> Self {
        Self(self.0.with(Method::Default, [Arg::Value(value.into())]))
    }

    /// Defaults to what a function returns.
    pub fn default_with<S>(self, function: impl Generator<S>) -> Self {
        Self(self.0.with(Method::DefaultWith, [Arg::Code(function.into_code())]))
    }

    /// Becomes what a function returns on each update.
    pub fn update_default_with<S>(self, function: impl Generator<S>) -> Self {
        Self(self.0.with(Method::UpdateDefaultWith, [Arg::Code(function.into_code())]))
    }

    /// Names the column type on one database.
    pub fn schema_type(self, dialect: Dialect, column_type: impl AsRef<str>) -> Self {
        Self(self.0.with(Method::SchemaType, [Arg::text(dialect.name()), Arg::text(column_type)]))
    }

    /// Adds a setting for an output, or a user's own.
    pub fn annotation(self, annotation: Annotation) -> Self {
        Self(self.0.with(Method::Annotation, [Arg::Annotation(Box::new(annotation))]))
    }

    /// Records that the enum value `value` was `former`, so that a migration updates the rows.
    pub fn value_renamed_from(self, value: impl AsRef<str>, former: impl AsRef<str>) -> Self {
        Self(self.0.with(Method::ValueRenamedFrom, [Arg::text(value), Arg::text(former)]))
    }

    /// Records the names that it gave up while another field had the same first name, the earliest
    /// first. A migration tells the two apart by them.
    pub fn former_names(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::FormerNames, [Arg::texts(names)]))
    }

    /// Like [`former_names`](Self::former_names), for the enum value `value`.
    pub fn value_former_names(
        self,
        value: impl AsRef<str>,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        Self(self.0.with(Method::ValueFormerNames, [Arg::text(value), Arg::texts(names)]))
    }

    /// Must be at least `min`.
    pub fn min(self, min: impl Number) -> Self {
        Self(self.0.with(Method::Min, [Arg::Value(min.into())]))
    }

    /// Must be at most `max`.
    pub fn max(self, max: impl Number) -> Self {
        Self(self.0.with(Method::Max, [Arg::Value(max.into())]))
    }

    /// Must lie from `min` to `max`, both included.
    pub fn range(self, min: impl Number, max: impl Number) -> Self {
        Self(self.0.with(Method::Range, [Arg::Value(min.into()), Arg::Value(max.into())]))
    }

    /// Must have at least this many characters, bytes or items.
    pub fn min_len(self, length: usize) -> Self {
        Self(self.0.with(Method::MinLen, [Arg::Value(length.into())]))
    }

    /// Must have at most this many characters, bytes or items.
    pub fn max_len(self, length: usize) -> Self {
        Self(self.0.with(Method::MaxLen, [Arg::Value(length.into())]))
    }

    /// Must pass a function, such as `|s: &str| s.contains('@')`.
    pub fn validate<S>(self, function: impl Check<S>) -> Self {
        Self(self.0.with(Method::Validate, [Arg::Code(function.into_code())]))
    }

    /// In an upsert, takes a modifier away from the field that exists: `without("unique")`.
    pub fn without(self, modifier: &str) -> Self {
        Self(self.0.without(modifier))
    }
}

/// Reading a field.
impl Field {
    /// The name.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// The type.
    pub fn field_type(&self) -> FieldType {
        self.0.field_type().unwrap_or(FieldType::Other)
    }

    /// The values of an enumeration; none for any other type.
    pub fn values(&self) -> Vec<EnumValue> {
        self.0.enum_values()
    }

    /// See [`optional`](Self::optional).
    pub fn is_optional(&self) -> bool {
        self.0.has(Method::Optional)
    }

    /// See [`nillable`](Self::nillable).
    pub fn is_nillable(&self) -> bool {
        self.0.has(Method::Nillable)
    }

    /// See [`unique`](Self::unique).
    pub fn is_unique(&self) -> bool {
        self.0.has(Method::Unique)
    }

    /// See [`immutable`](Self::immutable).
    pub fn is_immutable(&self) -> bool {
        self.0.has(Method::Immutable)
    }

    /// See [`sensitive`](Self::sensitive).
    pub fn is_sensitive(&self) -> bool {
        self.0.has(Method::Sensitive)
    }

    /// See [`deprecated`](Self::deprecated).
    pub fn is_deprecated(&self) -> bool {
        self.0.has(Method::Deprecated)
    }

    /// See [`comment`](Self::comment).
    pub fn get_comment(&self) -> Option<&str> {
        self.0.text_of(Method::Comment)
    }

    /// The default on creation.
    pub fn get_default(&self) -> Option<DefaultValue<'_>> {
        self.0.effective().find_map(|call| match call.method {
            Method::Default => call.value(0).map(DefaultValue::Value),
            Method::DefaultNow => Some(DefaultValue::Now),
            Method::DefaultUuid => Some(DefaultValue::Uuid),
            Method::DefaultWith => call.argument()?.code().map(DefaultValue::With),
            _ => None,
        })
    }

    /// The default on each update.
    pub fn get_update_default(&self) -> Option<DefaultValue<'_>> {
        self.0.effective().find_map(|call| match call.method {
            Method::UpdateDefaultNow => Some(DefaultValue::Now),
            Method::UpdateDefaultWith => call.argument()?.code().map(DefaultValue::With),
            _ => None,
        })
    }

    /// The validators, in the order of calling.
    pub fn get_validators(&self) -> Vec<Validator<'_>> {
        self.0.effective().filter_map(Validator::of).collect()
    }

    /// See [`storage_key`](Self::storage_key).
    pub fn get_storage_key(&self) -> Option<&str> {
        self.0.text_of(Method::StorageKey)
    }

    /// See [`schema_type`](Self::schema_type).
    pub fn get_schema_type(&self, dialect: Dialect) -> Option<&str> {
        self.0.keyed(Method::SchemaType, dialect.name())?.as_str()
    }

    /// See [`rust_type`](Self::rust_type).
    pub fn get_rust_type(&self) -> Option<&str> {
        self.0.text_of(Method::RustType)
    }

    /// See [`attribute`](Self::attribute).
    pub fn get_attributes(&self) -> Vec<&str> {
        self.0.attributes()
    }

    /// See [`annotation`](Self::annotation).
    pub fn get_annotations(&self) -> Vec<&Annotation> {
        self.0.annotations()
    }

    /// See [`renamed_from`](Self::renamed_from).
    pub fn get_renamed_from(&self) -> Option<&str> {
        self.0.text_of(Method::RenamedFrom)
    }

    /// See [`former_names`](Self::former_names).
    pub fn get_former_names(&self) -> Vec<&str> {
        self.0.texts_of(Method::FormerNames)
    }

    /// See [`value_former_names`](Self::value_former_names).
    pub fn get_value_former_names(&self, value: &str) -> Vec<&str> {
        self.0.keyed(Method::ValueFormerNames, value).map(Arg::strs).unwrap_or_default()
    }

    /// See [`value_renamed_from`](Self::value_renamed_from).
    pub fn get_value_renamed_from(&self, value: &str) -> Option<&str> {
        self.0.keyed(Method::ValueRenamedFrom, value)?.as_str()
    }
}
