//! What one field of a message says, as a field or an edge of a schema.

use prost_reflect::{Cardinality, EnumDescriptor, FieldDescriptor, Kind, Syntax, Value};
use schemast::{Annotation, Diagnostic, Edge, Error, Field, FieldType, Result, annotation};
use schemast_base::codes;
use serde_json::json;

use super::record::{Record, token, tokens_of};
use super::source::Sources;
use super::type_names::TypeNames;
use crate::options::{self, OnField};
use crate::types::{Label, ProtoType};

pub(super) struct Entry {
    pub(super) descriptor: FieldDescriptor,
    pub(super) proto_type: ProtoType,
    pub(super) shape: Shape,
    /// Each modifier as a spec has it, under the key that its JSON has.
    pub(super) modifiers: Vec<(&'static str, String)>,
    /// The tokens of those modifiers.
    pub(super) tokens: Record,
    /// The file to import for its type, if the export will not declare that.
    pub(super) defined_in: Option<String>,
    /// What of a Go struct tag has no counterpart.
    pub(super) tag: Option<Annotation>,
}

pub(super) enum Shape {
    /// With the enum that it holds, alone, in a list or in a map.
    Field(FieldType, Option<EnumDescriptor>),
    Edge {
        target: String,
        inverse: Option<String>,
        /// Whether it is to get a way back, without which it would be symmetric.
        needs_inverse: bool,
    },
}

pub(super) fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

#[derive(Default)]
struct Modifiers(Vec<(&'static str, String)>);

impl Modifiers {
    fn flags(&mut self, flags: impl IntoIterator<Item = (&'static str, bool)>) {
        self.0.extend(
            flags.into_iter().filter(|(_, is_set)| *is_set).map(|(key, _)| (key, key.to_owned())),
        );
    }

    fn value(&mut self, key: &'static str, value: Option<impl std::fmt::Display>) {
        self.0.extend(value.map(|value| (key, format!("{key}={value}"))));
    }

    fn text(&mut self, key: &'static str, text: Option<&str>) {
        self.value(key, text.filter(|text| !text.is_empty()).map(quoted));
    }

    /// Takes the JSON name from a Go struct tag, and returns the tag if it says more.
    fn struct_tag(&mut self, tag: &str) -> Option<Annotation> {
        let json = tag.split_once("json:\"").and_then(|(_, rest)| rest.split('"').next());
        let attribute = match json.and_then(|json| json.split(',').next()) {
            None | Some("") => None,
            Some("-") => Some("serde(skip)".to_owned()),
            Some(name) => Some(format!("serde(rename = {name:?})")),
        };
        self.text("attribute", attribute.as_deref());
        let is_all = tag.trim().is_empty()
            || json.is_some_and(|json| {
                tag.trim() == format!("json:\"{json}\"") && !json.contains(",string")
            });
        (!is_all).then(|| annotation::custom("go").set("struct_tag", tag))
    }
}

impl Entry {
    pub(super) fn of(
        sources: &Sources<'_>,
        names: &TypeNames,
        descriptor: FieldDescriptor,
    ) -> Result<Entry> {
        let located = |error: Error| error.map(|fault| sources.at(&descriptor, fault));
        let mut entry = Entry::read(sources, names, descriptor.clone()).map_err(located)?;
        let specs = entry.modifiers.iter().map(|(_, spec)| spec.as_str()).collect::<Vec<_>>();
        let parsed = match &entry.shape {
            Shape::Field(field_type, _) => [&["x", field_type.name()], &specs[..]]
                .concat()
                .join(":")
                .parse()
                .map(|field: Field| json!(field)),
            Shape::Edge { .. } => {
                [&["x", "X"], &specs[..]].concat().join(":").parse().map(|edge: Edge| json!(edge))
            }
        };
        entry.tokens = tokens_of(&parsed.map_err(located)?);
        if let Some(tag) = entry.tag.as_ref().and_then(|tag| tag.get_str("struct_tag")) {
            entry.tokens.0.push(token("struct_tag", tag));
        }
        Ok(entry)
    }

    fn read(
        sources: &Sources<'_>,
        names: &TypeNames,
        descriptor: FieldDescriptor,
    ) -> Result<Entry> {
        let options: OnField = options::read(&descriptor.options())?;
        let (proto_type, kind) = declared_type(&descriptor);
        let mut entry = Entry {
            shape: Shape::Field(
                proto_type.field_type(kind.as_enum().is_some()),
                kind.as_enum().cloned(),
            ),
            descriptor,
            proto_type,
            modifiers: Vec::new(),
            tokens: Record::default(),
            defined_in: None,
            tag: None,
        };
        let comment = sources.comment(&entry.descriptor);
        let target = names.get(&entry.proto_type.name).filter(|_| kind.as_message().is_some());
        match target.filter(|_| {
            !entry.descriptor.is_map()
                && !entry.is_called_id()
                && entry.field_type() == Some(FieldType::Json)
        }) {
            Some(target) => entry.make_edge(target, options, comment)?,
            None => entry.make_field(options, comment)?,
        }
        let home = match &kind {
            Kind::Message(message) if target.is_none() => Some(message.parent_file()),
            Kind::Enum(values) => Some(values.parent_file()),
            _ => None,
        };
        if let Some(home) = home.filter(|home| !home.name().starts_with("google/protobuf/")) {
            let is_ours = sources.protos.wanted.iter().any(|name| name == home.name())
                || home.package_name() == entry.descriptor.parent_file().package_name();
            match (is_ours, &kind) {
                (false, _) => entry.defined_in = Some(home.name().to_owned()),
                // Nothing will declare this message, and on the wire it is the same as its bytes.
                (true, Kind::Message(_)) => entry.proto_type.name = "bytes".to_owned(),
                (true, _) => {}
            }
        }
        Ok(entry)
    }

    pub(super) fn number(&self) -> i64 {
        self.descriptor.number().into()
    }

    pub(super) fn is_called_id(&self) -> bool {
        self.descriptor.name().eq_ignore_ascii_case("id")
    }

    /// Whether it can be, and so is, the key of its type.
    pub(super) fn is_key(&self) -> bool {
        let is_single = !matches!(
            self.field_type(),
            None | Some(FieldType::Json | FieldType::Strings | FieldType::Ints | FieldType::Floats)
        );
        self.is_called_id() && is_single && self.oneof().is_none()
    }

    pub(super) fn field_type(&self) -> Option<FieldType> {
        match self.shape {
            Shape::Field(field_type, _) => Some(field_type),
            Shape::Edge { .. } => None,
        }
    }

    pub(super) fn oneof(&self) -> Option<String> {
        self.descriptor
            .containing_oneof()
            .filter(|oneof| !oneof.is_synthetic())
            .map(|oneof| oneof.name().to_owned())
    }

    /// The word for its type in a record.
    pub(super) fn type_word(&self) -> String {
        match &self.shape {
            Shape::Field(FieldType::Enumeration, _) => "enum".to_owned(),
            Shape::Field(field_type, _) => field_type.to_string(),
            Shape::Edge { inverse, .. } => {
                let name = self.proto_type.name.rsplit('.').next().unwrap_or_default();
                inverse
                    .as_ref()
                    .map_or_else(|| name.to_owned(), |inverse| format!("{name}.{inverse}"))
            }
        }
    }

    fn make_field(&mut self, on_field: OnField, comment: Option<String>) -> Result<()> {
        if on_field.edge.is_some() {
            let fault = Diagnostic::error(
                codes::BAD_OPTION,
                format!(
                    "`{}` has the edge option, but `{}` does not become a schema",
                    self.descriptor.name(),
                    self.proto_type
                ),
            );
            return Err(fault
                .with_help("mark that message for generation, and give its file too")
                .into());
        }
        let options = on_field.field.unwrap_or_default();
        if let Some(name) = &options.field_type {
            let other: Field = format!("x:{}", name.replace(':', " ")).parse()?;
            let Shape::Field(field_type, values) = &mut self.shape else { return Ok(()) };
            if !self.proto_type.can_carry(&other, values.is_some())
                || other.field_type() == FieldType::Enumeration
            {
                return Err(Diagnostic::error(
                    codes::BAD_OPTION,
                    format!("a field of type `{name}` cannot travel as `{}`", self.proto_type),
                )
                .into());
            }
            *field_type = other.field_type();
        }
        let is_message = matches!(self.descriptor.kind(), Kind::Message(_))
            && self.proto_type.label == Label::Plain;
        let may_be_absent = self.proto_type.label == Label::Optional
            || self.oneof().is_some()
            || is_message
                && (self.proto_type.is_wrapper() || self.field_type() == Some(FieldType::Json))
                && self.descriptor.cardinality() != Cardinality::Required
            || self.descriptor.parent_file().syntax() == Syntax::Proto2
                && self.descriptor.cardinality() == Cardinality::Optional;
        let mut all = Modifiers::default();
        all.flags([
            ("optional", options.optional.unwrap_or(may_be_absent) && !self.is_key()),
            ("nillable", options.nillable),
            ("unique", options.unique),
            ("sensitive", options.sensitive),
            ("immutable", options.immutable),
            ("deprecated", on_field.deprecated),
            ("default_now", options.default_now),
            ("update_default_now", options.update_default_now),
            ("positive", options.positive),
            ("negative", options.negative),
            ("non_negative", options.non_negative),
            ("not_empty", options.not_empty),
        ]);
        let is_list = matches!(
            self.field_type(),
            Some(FieldType::Strings | FieldType::Ints | FieldType::Floats)
        );
        let given = options.default_value.as_deref().map(|text| {
            if is_list {
                text.split_terminator(',').map(quoted).collect::<Vec<_>>().join(",")
            } else {
                quoted(text)
            }
        });
        all.value("default", given.or_else(|| declared_default(&self.descriptor)));
        all.value("min", options.min);
        all.value("max", options.max);
        all.value("min_len", options.min_len);
        all.value("max_len", options.max_len);
        all.text("matches", options.matches.as_deref());
        all.text("storage_key", Some(&options.storage_key));
        for (dialect, column_type) in &options.schema_type {
            all.value(
                "schema_type",
                Some(format!("{},{}", quoted(dialect.trim_end_matches('3')), quoted(column_type))),
            );
        }
        self.tag = all.struct_tag(&options.struct_tag);
        all.text("comment", options.comment.or(comment).as_deref());
        self.modifiers = all.0;
        Ok(())
    }

    fn make_edge(
        &mut self,
        target: &str,
        on_field: OnField,
        comment: Option<String>,
    ) -> Result<()> {
        let is_own_type = self.descriptor.parent_message().full_name() == self.proto_type.name;
        let needs_inverse = is_own_type && on_field.edge.is_none();
        let (options, field) =
            (on_field.edge.unwrap_or_default(), on_field.field.unwrap_or_default());
        if let (Some(inverse), Kind::Message(message)) = (&options.inverse, self.descriptor.kind())
            && message.get_field_by_name(inverse).is_none()
        {
            let fault = Diagnostic::error(
                codes::UNKNOWN_INVERSE,
                format!("`{}` has no field `{inverse}` for `ref` to name", message.name()),
            );
            return Err(fault
                .suggesting(inverse, message.fields().map(|field| field.name().to_owned()))
                .into());
        }
        if field
            != (options::Field {
                comment: field.comment.clone(),
                optional: field.optional,
                immutable: field.immutable,
                ..Default::default()
            })
        {
            let fault = Diagnostic::error(
                codes::BAD_OPTION,
                format!(
                    "`{}` becomes an edge, which cannot take these field options",
                    self.descriptor.name()
                ),
            );
            return Err(fault.with_help("use the edge option").into());
        }
        let mut all = Modifiers::default();
        all.flags([
            ("unique", options.unique.unwrap_or(!self.descriptor.is_list())),
            ("required", options.required),
            ("immutable", options.immutable || field.immutable),
        ]);
        all.text("field", Some(&options.field));
        all.text("on_delete", options.on_delete.as_deref());
        let storage = options.storage_key.unwrap_or_default();
        match &storage.columns[..] {
            [column] if storage.table.is_empty() => all.text("storage_key", Some(column)),
            [] => {}
            [own, other] => {
                all.value("join_columns", Some(format!("{},{}", quoted(own), quoted(other))))
            }
            _ => {
                return Err(Diagnostic::error(
                    codes::BAD_OPTION,
                    "`storage_key` takes one key column, or a join table and its two",
                )
                .into());
            }
        }
        all.text("storage_key", Some(&storage.table));
        self.tag = all.struct_tag(&options.struct_tag);
        all.text("comment", field.comment.or(comment).as_deref());
        self.modifiers = all.0;
        self.shape =
            Shape::Edge { target: target.to_owned(), inverse: options.inverse, needs_inverse };
        Ok(())
    }
}

/// The type as proto3 would declare it, and the kind of its values.
fn declared_type(field: &FieldDescriptor) -> (ProtoType, Kind) {
    let name = |kind: &Kind| match kind {
        Kind::Message(message) => message.full_name().to_owned(),
        Kind::Enum(values) => values.full_name().to_owned(),
        scalar => format!("{scalar:?}"),
    };
    let is_explicit = field.field_descriptor_proto().proto3_optional()
        || field.cardinality() == Cardinality::Optional
            && field.parent_file().syntax() == Syntax::Proto2
            && field.containing_oneof().is_none()
            && field.kind().as_message().is_none();
    let (label, kind) = match field.kind() {
        Kind::Message(entry) if field.is_map() => (
            Label::Map(name(&entry.map_entry_key_field().kind())),
            entry.map_entry_value_field().kind(),
        ),
        kind if field.is_list() => (Label::Repeated, kind),
        kind => (if is_explicit { Label::Optional } else { Label::Plain }, kind),
    };
    (ProtoType::new(label, name(&kind)), kind)
}

/// The `default` of proto2, as a spec has it. A schema has no infinite or undefined numbers.
fn declared_default(field: &FieldDescriptor) -> Option<String> {
    let text = field.field_descriptor_proto().default_value.as_deref()?;
    match field.default_value() {
        Value::Bytes(bytes) => Some(format!(
            "0x{}",
            bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
        )),
        Value::F32(_) | Value::F64(_) if !text.parse().is_ok_and(f64::is_finite) => None,
        _ => Some(quoted(text)),
    }
}
