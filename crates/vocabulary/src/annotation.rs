//! Annotations that belong to no output. The others are in [`sql`](crate::sql),
//! [`proto`](crate::proto) and [`api`](crate::api).

use super::api::Operation;
use super::chain::{Arg, Call, Chain};
use super::proto::Rpc;
use super::signature::{Head, Method};
use crate::{Dialect, Value};

/// A setting on a type, field, edge or index.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Annotation(#[doc(hidden)] pub Chain);

/// A user's own annotation, which schemast keeps and programs can read.
///
/// ```
/// use schemast::{Value, annotation};
///
/// let audit = annotation::custom("audit").set("days", 30);
/// assert_eq!(audit.name(), "audit");
/// assert_eq!(audit.get("days"), Some(&Value::Int(30)));
/// ```
pub fn custom(name: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::Custom, [Arg::text(name)])
}

/// Records the former name of a type, so that a migration renames its table.
pub fn renamed_from(name: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::RenamedFrom, [Arg::text(name)])
}

impl Annotation {
    pub(crate) fn new(head: Head, args: impl Into<Vec<Arg>>) -> Self {
        Annotation(Chain::new(head, args))
    }

    texts! {
        /// Names the constraint of an [`sql::check`](crate::sql::check), or gives a
        /// [`proto::message`](crate::proto::message) or [`proto::field`](crate::proto::field) another
        /// name than it has here. `"Outer.Inner"` nests a message.
        named(name) => Named;
        /// Names the package of a [`proto::message`](crate::proto::message).
        package(name) => Package;
        /// Overrides the type of a [`proto::field`](crate::proto::field), as a .proto file has it and
        /// with full names: `"fixed64"`, `"optional string"`, `"map<string, shop.Money>"`.
        proto_type(text) => ProtoType;
        /// Names the file to import for a [`proto_type`](Self::proto_type) that is not exported.
        defined_in(path) => DefinedIn;
        /// Records what the last import of a .proto file gave this message or field, so that the next
        /// one can tell changes to the file from edits by hand. The import keeps it current.
        imported(record) => Imported;
        /// Records the numbers that a message or an enumeration has ever had, as `"1-5, 9"`. Those that
        /// it no longer has are reserved. The export keeps it current.
        used(numbers) => Used;
        /// Names the oneof that a [`proto::field`](crate::proto::field) belongs to.
        oneof(name) => Oneof;
        /// Gives a [`proto::field`](crate::proto::field) another name in protobuf's JSON.
        json_name(name) => JsonName;
        /// Says what a reader gets for a [`proto::field`](crate::proto::field) that is absent: `"-5"`,
        /// `"inf"`, the name of an enum's value, or a text with the escapes of a .proto file.
        proto_default(value) => ProtoDefault;
        /// Keeps numbers of a [`proto::message`](crate::proto::message) for extensions, as `"100-199"`.
        extensions(numbers) => Extensions;
    }

    flags! {
        /// Leaves the name of the field out of the names of a
        /// [`proto::enumeration`](crate::proto::enumeration): `ADMIN` and not `ROLE_ADMIN`.
        unprefixed => Unprefixed;
        /// Makes the stored values of a [`proto::enumeration`](crate::proto::enumeration) its names.
        verbatim => Verbatim;
        /// Gives a [`proto::message`](crate::proto::message) the rules of proto2: every field has
        /// presence, lists are not packed, enums are closed, and strings are not verified.
        proto2 => Proto2;
        /// Sends the message in a [`proto::field`](crate::proto::field) between two tags, as a group,
        /// and not after its length.
        group => Group;
        /// Packs the list in a [`proto::field`](crate::proto::field) of a [`proto2`](Self::proto2)
        /// message.
        packed => Packed;
        /// Sends each item of the list in a [`proto::field`](crate::proto::field) with a tag of its own.
        expanded => Expanded;
        /// Lets the strings in a [`proto::field`](crate::proto::field) hold bytes that are not UTF-8.
        unverified_utf8 => UnverifiedUtf8;
        /// Says that the enum of a [`proto::field`](crate::proto::field) takes only the numbers that it
        /// lists.
        closed_enum => ClosedEnum;
        /// Says that the enum of a [`proto::field`](crate::proto::field) in a [`proto2`](Self::proto2)
        /// message takes any number.
        open_enum => OpenEnum;
    }

    /// Lists the names that no field of a [`proto::message`](crate::proto::message), or no value of a
    /// [`proto::enumeration`](crate::proto::enumeration), may have.
    pub fn reserved_names(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::ReservedNames, [Arg::texts(names)]))
    }

    /// Adds to [`renamed_from`] the names that the type gave up while another had the same first name,
    /// the earliest first. A migration tells the two apart by them.
    pub fn former_names(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::FormerNames, [Arg::texts(names)]))
    }

    /// Gives a [`custom`] annotation a setting.
    pub fn set(self, key: impl AsRef<str>, value: impl Into<Value>) -> Self {
        Self(self.0.with(Method::Set, [Arg::text(key), Arg::Value(value.into())]))
    }

    /// Limits a default expression, a check, a clause, a collation or a character set to one database.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self(self.0.with(Method::Dialect, [Arg::text(dialect.name())]))
    }

    /// Chooses the methods of a [`proto::service`](crate::proto::service).
    pub fn methods(self, methods: impl IntoIterator<Item = Rpc>) -> Self {
        Self(self.0.with(Method::Methods, [Arg::texts(methods.into_iter().map(Rpc::name))]))
    }

    /// Limits the [`api::groups`](crate::api::groups) of a type to one operation.
    pub fn operation(self, operation: Operation) -> Self {
        Self(self.0.with(Method::Operation, [Arg::text(operation.name())]))
    }

    /// The path of its function, such as `sql::table`, or the name of a [`custom`] annotation.
    pub fn name(&self) -> String {
        match self.0.head {
            Head::Custom => self.0.name().to_owned(),
            head => head.name(),
        }
    }

    /// Whether [`custom`] made it.
    pub fn is_custom(&self) -> bool {
        self.0.head == Head::Custom
    }

    /// The argument of its function: `"users"` for `sql::table("users")`.
    pub fn value(&self) -> Option<&Value> {
        if self.is_custom() {
            return None;
        }
        self.0.argument()?.value()
    }

    /// What [`set`](Self::set) gave each key, or each other method was called with. A method
    /// without an argument gives `true`.
    pub fn settings(&self) -> Vec<(&str, &Value)> {
        self.0.effective().filter_map(setting).collect()
    }

    /// In an upsert, takes a setting away from the annotation that exists: `without("oneof")`.
    pub fn without(self, method: &str) -> Self {
        Self(self.0.without(method))
    }

    /// The text of one of the [`settings`](Self::settings).
    pub fn get_str(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    /// One of the [`settings`](Self::settings).
    pub fn get(&self, key: &str) -> Option<&Value> {
        let (_, value) = self.0.effective().filter_map(setting).find(|(name, _)| *name == key)?;
        Some(value)
    }
}

/// The key and the value that one call gives an annotation.
fn setting(call: &Call) -> Option<(&str, &Value)> {
    match (call.method, call.args.as_slice()) {
        (Method::Set, [key, value]) => Some((key.as_str()?, value.value()?)),
        (Method::Set, _) => None,
        (method, []) => Some((method.name(), &Value::Bool(true))),
        (method, [value, ..]) => Some((method.name(), value.value()?)),
    }
}
