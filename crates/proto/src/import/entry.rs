//! What one field of a message says, as a field or an edge of a schema.

use schemast::{Annotation, Diagnostic, Edge, Error, Field, FieldType, Result, annotation};
use schemast_base::codes;
use schemast_edit::import::{Record, token};
use schemast_vocabulary::chain::{Call, Chain};

use super::modifiers::Modifiers;
use super::type_names::TypeNames;
use super::{settings, source, values};
use crate::compile::declarations::{self, Enum, Kind, Message};
use crate::compile::{Protos, well_known};
use crate::names::last_part;
use crate::options::{self, OnField};
use crate::types::{Label, ProtoType};

/// The key in a record, and in the annotation `go`, of a Go struct tag.
pub(super) const STRUCT_TAG: &str = "struct_tag";

/// A field of a message.
pub(super) struct Entry<'p> {
    pub(super) message: &'p Message,
    pub(super) declared: &'p declarations::Field,
    pub(super) proto_type: ProtoType,
    /// The settings of `proto::field` that say how it travels.
    pub(super) encoding: Vec<Call>,
    /// Whether its message follows the rules of proto2.
    pub(super) is_proto2: bool,
    pub(super) shape: Shape<'p>,
    /// A field or an edge that has all its modifiers. Its name and its target only hold the place.
    pub(super) modified: Chain,
    /// What is recorded of it.
    pub(super) record: Record,
    /// The file to import for its type, if the export will not declare that.
    pub(super) defined_in: Option<String>,
    /// Whether the export declares the enum that it holds.
    pub(super) declares_type: bool,
    /// Its Go struct tag, if that says more than a JSON name.
    pub(super) struct_tag: Option<Annotation>,
}

pub(super) enum Shape<'p> {
    Field(FieldShape<'p>),
    Edge(EdgeShape),
}

pub(super) struct FieldShape<'p> {
    pub(super) field_type: FieldType,
    /// The enum that it holds, alone, in a list or in a map.
    pub(super) values: Option<&'p Enum>,
}

pub(super) struct EdgeShape {
    /// The name of a schema.
    pub(super) target: String,
    /// The field of the target's message that it answers.
    pub(super) inverse: Option<String>,
    /// Whether it is to get a way back, without which it would be symmetric.
    pub(super) needs_inverse: bool,
}

impl<'p> Entry<'p> {
    /// In the order of the file.
    pub(super) fn all_of(
        protos: &'p Protos,
        type_names: &TypeNames,
        message: &'p Message,
    ) -> Result<Vec<Entry<'p>>> {
        Error::collect(message.fields.iter().map(|field| {
            Entry::read(protos, type_names, message, field)
                .map_err(|error| error.map(|fault| protos.at(field.place, fault)))
        }))
    }

    fn read(
        protos: &'p Protos,
        type_names: &TypeNames,
        message: &'p Message,
        declared: &'p declarations::Field,
    ) -> Result<Entry<'p>> {
        let options: OnField = options::read(protos, &declared.options)?;
        let mut proto_type = protos.proto_type(declared);
        let mut encoding = protos.encoding(declared);
        let schema =
            protos.message_of(declared).and_then(|held| type_names.schemas.get(&held.name));

        // A message such as `Timestamp` has a field type of its own, even if it is taken too.
        let may_be_edge = !matches!(declared.label, Label::Map(_))
            && !is_called_id(declared)
            && proto_type.field_type(false) == FieldType::Json;
        let (shape, modifiers) = match schema {
            Some(target) if may_be_edge => read_edge(protos, message, declared, target, options)?,
            _ => read_field(protos, declared, &proto_type, options)?,
        };

        let mut defined_in = None;
        let mut declares_type = false;
        if schema.is_none() {
            match home_of(protos, type_names, declared) {
                Home::OtherFile(name) => defined_in = Some(name),
                // Nothing will declare this message, and on the wire it is the same as its bytes.
                Home::ImportedFiles if declared.kind == Kind::Message => {
                    proto_type.name = "bytes".to_owned();
                    encoding.is_group = false;
                }
                Home::ImportedFiles => declares_type = true,
                Home::Protobuf => encoding.has_closed_enum = None,
            }
        }

        let modified = match &shape {
            Shape::Field(field) => modifiers.spec(field.field_type.name()).parse::<Field>()?.0,
            Shape::Edge(_) => modifiers.spec("X").parse::<Edge>()?.0,
        };
        let mut record =
            Record::of_entry(&declared.name, &type_word(&shape, &proto_type), &modified);
        let mut struct_tag = None;
        if let Some(tag) = modifiers.struct_tag {
            record.push(token(STRUCT_TAG, &tag));
            struct_tag = Some(annotation::custom("go").set(STRUCT_TAG, tag));
        }
        if let Shape::Field(FieldShape { values: Some(values), .. }) = &shape {
            record.push(values::token_of(values));
        }

        let is_proto2 = protos.is_proto2(declared.place);
        let encoding = encoding.calls(is_proto2);
        for call in &encoding {
            record.push(settings::token_of(call));
        }

        Ok(Entry {
            message,
            declared,
            proto_type,
            encoding,
            is_proto2,
            shape,
            modified,
            record,
            defined_in,
            declares_type,
            struct_tag,
        })
    }

    pub(super) fn number(&self) -> i64 {
        self.declared.number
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
        let name = &self.declared.name;
        if self.field_type().is_some_and(|field_type| is_key(self.declared, field_type)) {
            "id".to_owned()
        } else if is_called_id(self.declared) {
            "id_value".to_owned()
        } else if !name.contains(char::is_alphanumeric) {
            format!("field{name}")
        } else {
            name.to_owned()
        }
    }
}

fn is_called_id(field: &declarations::Field) -> bool {
    field.name.eq_ignore_ascii_case("id")
}

/// Whether it can be, and so is, the key of its type.
fn is_key(field: &declarations::Field, field_type: FieldType) -> bool {
    let is_single = !matches!(
        field_type,
        FieldType::Json | FieldType::Strings | FieldType::Ints | FieldType::Floats
    );
    is_called_id(field) && is_single && field.oneof.is_none()
}

/// The word for its type in a record. That of an edge that answers another is `Target.inverse`.
fn type_word(shape: &Shape<'_>, proto_type: &ProtoType) -> String {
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

fn read_field<'p>(
    protos: &'p Protos,
    declared: &declarations::Field,
    proto_type: &ProtoType,
    on_field: OnField,
) -> Result<(Shape<'p>, Modifiers)> {
    if on_field.edge.is_some() {
        let message = format!(
            "`{}` has the edge option, but `{proto_type}` does not become a schema",
            declared.name
        );
        let help = "mark that message for generation, and give its file too";
        return Err(Diagnostic::error(codes::BAD_OPTION, message).with_help(help).into());
    }
    let mut options = on_field.field.unwrap_or_default();
    let values = protos.enum_of(declared);

    let field_type = match &options.field_type {
        Some(name) => chosen_type(name, proto_type, values.is_some())?,
        None => proto_type.field_type(values.is_some()),
    };
    if is_key(declared, field_type) {
        options.optional = Some(false);
    } else if options.optional.is_none() {
        options.optional = Some(may_be_absent(protos, declared, field_type));
    }
    options.comment = options.comment.or_else(|| source::comment(&declared.comments));

    let modifiers = Modifiers::of_field(declared, field_type, &options);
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

fn may_be_absent(protos: &Protos, field: &declarations::Field, field_type: FieldType) -> bool {
    let label = protos.label(field);
    if label == Label::Optional || field.oneof.is_some() {
        return true;
    }

    let is_one_message = field.kind == Kind::Message && label == Label::Plain;
    is_one_message && (protos.proto_type(field).is_wrapper() || field_type == FieldType::Json)
}

fn read_edge<'p>(
    protos: &Protos,
    message: &Message,
    declared: &declarations::Field,
    target: &str,
    on_field: OnField,
) -> Result<(Shape<'p>, Modifiers)> {
    let is_to_own_type = declared.type_name == message.name;
    let needs_inverse = is_to_own_type && on_field.edge.is_none();

    let mut options = on_field.edge.unwrap_or_default();
    if let Some(inverse) = &options.inverse
        && let Some(held) = protos.message_of(declared)
    {
        expect_inverse(held, inverse)?;
    }

    let field_options = on_field.field.unwrap_or_default();
    expect_options_of_an_edge(declared, &field_options)?;
    options.immutable |= field_options.immutable;
    let comment = field_options.comment.or_else(|| source::comment(&declared.comments));

    let modifiers = Modifiers::of_edge(declared, &options, comment.as_deref())?;
    let edge = EdgeShape { target: target.to_owned(), inverse: options.inverse, needs_inverse };
    Ok((Shape::Edge(edge), modifiers))
}

fn expect_inverse(target: &Message, inverse: &str) -> Result<()> {
    if target.field_named(inverse).is_some() {
        return Ok(());
    }
    let message =
        format!("`{}` has no field `{inverse}` for `ref` to name", last_part(&target.name));
    let candidates = target.fields.iter().map(|field| &field.name);
    Err(Diagnostic::error(codes::UNKNOWN_INVERSE, message).suggesting(inverse, candidates).into())
}

fn expect_options_of_an_edge(declared: &declarations::Field, given: &options::Field) -> Result<()> {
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
        format!("`{}` becomes an edge, which cannot take these field options", declared.name);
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

fn home_of(protos: &Protos, type_names: &TypeNames, field: &declarations::Field) -> Home {
    let file = match (protos.message_of(field), protos.enum_of(field)) {
        (Some(message), _) => protos.file_at(message.place),
        (_, Some(values)) => protos.file_at(values.place),
        (None, None) => return Home::Protobuf,
    };
    let is_in_same_package = file.package == protos.file_at(field.place).package;

    if well_known::type_named(&field.type_name).is_some() {
        // Within Google's own package, the export takes an enum for its own unless it is told the file.
        return match (is_in_same_package, field.kind) {
            (true, Kind::Enum) if file.is_wanted => Home::ImportedFiles,
            (true, Kind::Enum) => Home::OtherFile(file.name.clone()),
            _ => Home::Protobuf,
        };
    }

    // The export has no file for an enum whose package has no schema.
    let is_homeless = field.kind == Kind::Enum && !type_names.packages.contains(&file.package);
    if is_in_same_package || file.is_wanted && !is_homeless {
        Home::ImportedFiles
    } else {
        Home::OtherFile(file.name.clone())
    }
}
