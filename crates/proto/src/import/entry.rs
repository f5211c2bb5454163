//! What one field of a message says, as a field or an edge of a schema.

use prost_reflect::{
    Cardinality, EnumDescriptor, FieldDescriptor, Kind, MessageDescriptor, Syntax,
};
use schemast::{Annotation, Diagnostic, Edge, Error, Field, FieldType, Result, annotation};
use schemast_base::codes;
use schemast_edit::import::{Record, token};
use schemast_vocabulary::chain::Chain;

use super::modifiers::Modifiers;
use super::source::Sources;
use super::type_names::TypeNames;
use super::values;
use crate::options::{self, OnField};
use crate::types::{Label, ProtoType};

/// The key in a record, and in the annotation `go`, of a Go struct tag.
pub(super) const STRUCT_TAG: &str = "struct_tag";

/// A field of a message.
pub(super) struct Entry {
    pub(super) descriptor: FieldDescriptor,
    pub(super) proto_type: ProtoType,
    pub(super) shape: Shape,
    /// A field or an edge that has all its modifiers. Its name and its target only hold the place.
    pub(super) modified: Chain,
    /// What is recorded of it.
    pub(super) record: Record,
    /// The file to import for its type, if the export will not declare that.
    pub(super) defined_in: Option<String>,
    /// Its Go struct tag, if that says more than a JSON name.
    pub(super) struct_tag: Option<Annotation>,
}

pub(super) enum Shape {
    Field(FieldShape),
    Edge(EdgeShape),
}

pub(super) struct FieldShape {
    pub(super) field_type: FieldType,
    /// The enum that it holds, alone, in a list or in a map.
    pub(super) values: Option<EnumDescriptor>,
}

pub(super) struct EdgeShape {
    /// The name of a schema.
    pub(super) target: String,
    /// The field of the target's message that it answers.
    pub(super) inverse: Option<String>,
    /// Whether it is to get a way back, without which it would be symmetric.
    pub(super) needs_inverse: bool,
}

impl Entry {
    /// In the order of the file.
    pub(super) fn all_of(
        sources: &Sources<'_>,
        type_names: &TypeNames,
        message: &MessageDescriptor,
    ) -> Result<Vec<Entry>> {
        let mut fields: Vec<FieldDescriptor> = message.fields().collect();
        fields.sort_by(|first, second| first.path().cmp(second.path()));

        Error::collect(fields.iter().map(|field| {
            Entry::read(sources, type_names, field)
                .map_err(|error| error.map(|fault| sources.at(field, fault)))
        }))
    }

    fn read(
        sources: &Sources<'_>,
        type_names: &TypeNames,
        descriptor: &FieldDescriptor,
    ) -> Result<Entry> {
        let options: OnField = options::read(&descriptor.options())?;
        let comment = sources.comment(descriptor);
        let (mut proto_type, kind) = declared_type(descriptor);
        let schema = kind.as_message().and_then(|message| type_names.get(message.full_name()));

        // A message such as `Timestamp` has a field type of its own, even if it is taken too.
        let may_be_edge = !descriptor.is_map()
            && !is_called_id(descriptor)
            && proto_type.field_type(false) == FieldType::Json;
        let (shape, modifiers) = match schema {
            Some(target) if may_be_edge => read_edge(descriptor, target, options, comment)?,
            _ => read_field(descriptor, &proto_type, &kind, options, comment)?,
        };

        let mut defined_in = None;
        if schema.is_none() {
            match home_of(sources, descriptor, &kind) {
                Home::OtherFile(name) => defined_in = Some(name),
                // Nothing will declare this message, and on the wire it is the same as its bytes.
                Home::ImportedFiles if kind.as_message().is_some() => {
                    proto_type.name = "bytes".to_owned();
                }
                Home::ImportedFiles | Home::Protobuf => {}
            }
        }

        let modified = match &shape {
            Shape::Field(field) => modifiers.spec(field.field_type.name()).parse::<Field>()?.0,
            Shape::Edge(_) => modifiers.spec("X").parse::<Edge>()?.0,
        };
        let mut record =
            Record::of_entry(descriptor.name(), &type_word(&shape, &proto_type), &modified);
        let mut struct_tag = None;
        if let Some(tag) = modifiers.struct_tag {
            record.push(token(STRUCT_TAG, &tag));
            struct_tag = Some(annotation::custom("go").set(STRUCT_TAG, tag));
        }
        if let Shape::Field(FieldShape { values: Some(values), .. }) = &shape {
            record.push(values::token_of(values));
        }

        let descriptor = descriptor.clone();
        Ok(Entry { descriptor, proto_type, shape, modified, record, defined_in, struct_tag })
    }

    pub(super) fn number(&self) -> i64 {
        self.descriptor.number().into()
    }

    /// `None` for an edge.
    pub(super) fn field_type(&self) -> Option<FieldType> {
        match &self.shape {
            Shape::Field(field) => Some(field.field_type),
            Shape::Edge(_) => None,
        }
    }

    /// A field called `id` is the key. One that cannot be a key leaves the name to the implicit one.
    pub(super) fn preferred_name(&self) -> String {
        let name = self.descriptor.name();
        if self.field_type().is_some_and(|field_type| is_key(&self.descriptor, field_type)) {
            "id".to_owned()
        } else if is_called_id(&self.descriptor) {
            "id_value".to_owned()
        } else if !name.contains(char::is_alphanumeric) {
            format!("field{name}")
        } else {
            name.to_owned()
        }
    }
}

fn is_called_id(field: &FieldDescriptor) -> bool {
    field.name().eq_ignore_ascii_case("id")
}

/// Whether it can be, and so is, the key of its type.
fn is_key(field: &FieldDescriptor, field_type: FieldType) -> bool {
    let is_single = !matches!(
        field_type,
        FieldType::Json | FieldType::Strings | FieldType::Ints | FieldType::Floats
    );
    is_called_id(field) && is_single && oneof_of(field).is_none()
}

/// Not the one that protoc makes up for an `optional` field.
pub(super) fn oneof_of(field: &FieldDescriptor) -> Option<String> {
    let oneof = field.containing_oneof().filter(|oneof| !oneof.is_synthetic())?;
    Some(oneof.name().to_owned())
}

/// The word for its type in a record. That of an edge that answers another is `Target.inverse`.
fn type_word(shape: &Shape, proto_type: &ProtoType) -> String {
    match shape {
        Shape::Field(field) if field.field_type == FieldType::Enumeration => "enum".to_owned(),
        Shape::Field(field) => field.field_type.to_string(),
        Shape::Edge(edge) => {
            let message = proto_type.name.rsplit('.').next().unwrap_or_default();
            match &edge.inverse {
                Some(inverse) => format!("{message}.{inverse}"),
                None => message.to_owned(),
            }
        }
    }
}

fn read_field(
    descriptor: &FieldDescriptor,
    proto_type: &ProtoType,
    kind: &Kind,
    on_field: OnField,
    comment: Option<String>,
) -> Result<(Shape, Modifiers)> {
    if on_field.edge.is_some() {
        let message = format!(
            "`{}` has the edge option, but `{proto_type}` does not become a schema",
            descriptor.name()
        );
        let help = "mark that message for generation, and give its file too";
        return Err(Diagnostic::error(codes::BAD_OPTION, message).with_help(help).into());
    }
    let mut options = on_field.field.unwrap_or_default();
    let values = kind.as_enum().cloned();

    let field_type = match &options.field_type {
        Some(name) => chosen_type(name, proto_type, values.is_some())?,
        None => proto_type.field_type(values.is_some()),
    };
    if is_key(descriptor, field_type) {
        options.optional = Some(false);
    } else if options.optional.is_none() {
        options.optional = Some(may_be_absent(descriptor, proto_type, field_type));
    }
    options.comment = options.comment.or(comment);

    let modifiers = Modifiers::of_field(descriptor, field_type, &options, on_field.deprecated);
    Ok((Shape::Field(FieldShape { field_type, values }), modifiers))
}

/// The type that the option `type` names.
fn chosen_type(name: &str, proto_type: &ProtoType, is_enum: bool) -> Result<FieldType> {
    // A colon would start a modifier.
    let sample: Field = format!("x:{}", name.replace(':', " ")).parse()?;
    if !proto_type.can_carry(&sample, is_enum) || sample.field_type() == FieldType::Enumeration {
        let message = format!("a field of type `{name}` cannot travel as `{proto_type}`");
        return Err(Diagnostic::error(codes::BAD_OPTION, message).into());
    }
    Ok(sample.field_type())
}

fn may_be_absent(field: &FieldDescriptor, proto_type: &ProtoType, field_type: FieldType) -> bool {
    if proto_type.label == Label::Optional || oneof_of(field).is_some() {
        return true;
    }
    if field.parent_file().syntax() == Syntax::Proto2
        && field.cardinality() == Cardinality::Optional
    {
        return true;
    }

    let is_one_message = field.kind().as_message().is_some() && proto_type.label == Label::Plain;
    is_one_message
        && (proto_type.is_wrapper() || field_type == FieldType::Json)
        && field.cardinality() != Cardinality::Required
}

fn read_edge(
    descriptor: &FieldDescriptor,
    target: &str,
    on_field: OnField,
    comment: Option<String>,
) -> Result<(Shape, Modifiers)> {
    let kind = descriptor.kind();
    let is_to_own_type = kind.as_message() == Some(descriptor.parent_message());
    let needs_inverse = is_to_own_type && on_field.edge.is_none();

    let mut options = on_field.edge.unwrap_or_default();
    if let Some(inverse) = &options.inverse
        && let Some(message) = kind.as_message()
    {
        expect_inverse(message, inverse)?;
    }

    let field_options = on_field.field.unwrap_or_default();
    expect_options_of_an_edge(descriptor, &field_options)?;
    options.immutable |= field_options.immutable;
    let comment = field_options.comment.or(comment);

    let modifiers = Modifiers::of_edge(descriptor, &options, comment.as_deref())?;
    let edge = EdgeShape { target: target.to_owned(), inverse: options.inverse, needs_inverse };
    Ok((Shape::Edge(edge), modifiers))
}

fn expect_inverse(target: &MessageDescriptor, inverse: &str) -> Result<()> {
    if target.get_field_by_name(inverse).is_some() {
        return Ok(());
    }
    let message = format!("`{}` has no field `{inverse}` for `ref` to name", target.name());
    let candidates = target.fields().map(|field| field.name().to_owned());
    Err(Diagnostic::error(codes::UNKNOWN_INVERSE, message).suggesting(inverse, candidates).into())
}

fn expect_options_of_an_edge(descriptor: &FieldDescriptor, given: &options::Field) -> Result<()> {
    let allowed = options::Field {
        comment: given.comment.clone(),
        optional: given.optional,
        immutable: given.immutable,
        ..options::Field::default()
    };
    if *given == allowed {
        return Ok(());
    }
    let message =
        format!("`{}` becomes an edge, which cannot take these field options", descriptor.name());
    Err(Diagnostic::error(codes::BAD_OPTION, message).with_help("use the edge option").into())
}

/// Where the type of a field is declared.
enum Home {
    /// It is a scalar, or one of Google's well-known types.
    Protobuf,
    /// In a file that is being imported, or in the package of the field.
    ImportedFiles,
    OtherFile(String),
}

fn home_of(sources: &Sources<'_>, field: &FieldDescriptor, kind: &Kind) -> Home {
    let file = match kind {
        Kind::Message(message) => message.parent_file(),
        Kind::Enum(values) => values.parent_file(),
        _ => return Home::Protobuf,
    };
    if file.name().starts_with("google/protobuf/") {
        Home::Protobuf
    } else if sources.is_wanted(file.name())
        || file.package_name() == field.parent_file().package_name()
    {
        Home::ImportedFiles
    } else {
        Home::OtherFile(file.name().to_owned())
    }
}

/// The type as proto3 would declare it, and the kind of its values.
fn declared_type(field: &FieldDescriptor) -> (ProtoType, Kind) {
    let (label, kind) = match field.kind() {
        Kind::Message(entry) if field.is_map() => {
            let key = name_of(&entry.map_entry_key_field().kind());
            (Label::Map(key), entry.map_entry_value_field().kind())
        }
        kind if field.is_list() => (Label::Repeated, kind),
        kind if needs_optional_label(field) => (Label::Optional, kind),
        kind => (Label::Plain, kind),
    };
    (ProtoType::new(label, name_of(&kind)), kind)
}

fn needs_optional_label(field: &FieldDescriptor) -> bool {
    // In proto3, a message and a member of a oneof can be absent without the label.
    let is_optional_in_proto2 = field.cardinality() == Cardinality::Optional
        && field.parent_file().syntax() == Syntax::Proto2
        && field.containing_oneof().is_none()
        && field.kind().as_message().is_none();
    field.field_descriptor_proto().proto3_optional() || is_optional_in_proto2
}

fn name_of(kind: &Kind) -> String {
    match kind {
        Kind::Message(message) => message.full_name().to_owned(),
        Kind::Enum(values) => values.full_name().to_owned(),
        scalar => format!("{scalar:?}"),
    }
}
