//! What a schema and its entries are called, and what types they have, in a .proto file.

use schemast::{Diagnostic, FieldType, Link, Location, Member, Node};
use schemast_base::codes;

use super::annotations_of;
use crate::annotations::{Annotations, DEFAULT_PACKAGE, enum_name};
use crate::types::{ProtoType, is_scalar, qualified};

/// A field or an edge that is exported.
pub(super) struct Column<'n> {
    pub(super) field: Option<&'n Member<schemast::Field>>,
    pub(super) link: Option<&'n Link>,
    pub(super) own_name: &'n str,
    /// In the .proto file.
    pub(super) name: String,
    pub(super) number: Option<i64>,
    pub(super) annotations: Annotations<'n>,
    /// Whether its number is kept in the type's `proto::numbers`, since it is implicit or a mixin's.
    pub(super) is_listed: bool,
    pub(super) location: &'n Location,
}

pub(super) fn columns(node: &Node) -> Vec<Column<'_>> {
    let listed = annotations_of(node).numbering("numbers");
    let column = |field, link, own_name, annotations, is_listed: bool, location| {
        let annotations = Annotations(annotations);
        let number = listed
            .iter()
            .find(|(name, _)| is_listed && *name == own_name)
            .map(|(_, number)| *number)
            .or(annotations.number());
        Column {
            field,
            link,
            own_name,
            name: annotations.field_name(own_name),
            number,
            annotations,
            is_listed,
            location,
        }
    };
    let fields = node.fields.iter().enumerate().map(|(at, field)| {
        column(
            Some(field),
            None,
            field.name(),
            field.get_annotations(),
            field.mixin.is_some() || at == 0 && node.has_implicit_id,
            &field.location,
        )
    });
    let edges = node.edges.iter().map(|link| {
        column(
            None,
            Some(link),
            link.edge.name(),
            link.edge.get_annotations(),
            link.edge.mixin.is_some(),
            &link.edge.location,
        )
    });
    let mut columns: Vec<_> =
        fields.chain(edges).filter(|column| column.annotations.get("skip").is_none()).collect();
    // An imported field that is called `id` and is no key leaves no name for the implicit one.
    if node.has_implicit_id
        && columns[1..].iter().any(|column| column.name.eq_ignore_ascii_case("id"))
    {
        columns.remove(0);
    }
    columns
}

pub(super) fn package_of(node: &Node) -> &str {
    annotations_of(node).text("message", "package").unwrap_or(DEFAULT_PACKAGE)
}

pub(super) fn message_name(node: &Node) -> String {
    qualified(package_of(node), annotations_of(node).message_name(&node.name))
}

pub(super) fn declared_type(
    annotations: &Annotations<'_>,
) -> Result<Option<ProtoType>, Diagnostic> {
    let parse = |text: &str| {
        let fault = || {
            Diagnostic::error(
                codes::BAD_ANNOTATION,
                format!("{text:?} is not the type of a protobuf field"),
            )
        };
        ProtoType::parse(text).ok_or_else(|| {
            fault().with_help(
                "write it as a .proto file does, such as \"sint64\" or \"repeated shop.Money\"",
            )
        })
    };
    annotations.text("field", "proto_type").map(parse).transpose()
}

pub(super) fn type_of(node: &Node, field: &schemast::Field) -> Result<ProtoType, Diagnostic> {
    let annotations = Annotations(field.get_annotations());
    let own_enum =
        qualified(&message_name(node), &enum_name(&annotations.field_name(field.name())));
    Ok(declared_type(&annotations)?
        .unwrap_or_else(|| ProtoType::of(field.field_type(), field.is_optional(), &own_enum)))
}

/// The enum that the export declares for a field.
pub(super) fn enum_of(node: &Node, field: &schemast::Field) -> Result<Option<String>, Diagnostic> {
    let (annotations, name) = (Annotations(field.get_annotations()), type_of(node, field)?.name);
    let has_values =
        field.field_type() == FieldType::Enumeration || annotations.get("enumeration").is_some();
    let is_foreign =
        annotations.text("field", "defined_in").is_some() || name.starts_with("google.protobuf.");
    Ok(Some(name).filter(|name| has_values && !is_foreign && !is_scalar(name)))
}
