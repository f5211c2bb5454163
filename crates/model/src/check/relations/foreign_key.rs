//! The columns of a relation that one of the two tables stores.

use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::rules::Shape;
use schemast_vocabulary::signature::{Method, Part};
use schemast_vocabulary::{FieldType, OnDelete};

use super::pair::{EdgePair, End};
use crate::check::MergedSchema;
use crate::graph::KeyColumn;
use crate::{GivenEntry, naming};

impl<'c, 'm> EdgePair<'c, 'm> {
    /// The columns in the table of `holder` that refer to a row of `referenced`.
    pub(super) fn foreign_key(
        &mut self,
        holder: End<'c, 'm>,
        referenced: End<'c, 'm>,
    ) -> Vec<KeyColumn> {
        self.check_key_modifiers(holder, referenced);

        let mut fields = holder.texts_of(Method::KeyFields);
        if fields.is_empty() {
            fields.extend(holder.text_of(Method::Field));
        }
        let targets = self.referenced_fields(holder, referenced, fields.len().max(1));

        if fields.is_empty()
            && let Some(&target) = targets.first()
        {
            let column = match self.text_of(Method::StorageKey) {
                Some(column) => column.to_owned(),
                None => naming::key_column(self.near.schema.name(), self.name),
            };
            return vec![KeyColumn { column, field: None, references: target.to_owned() }];
        }

        let method = if fields.len() > 1 { Method::KeyFields } else { Method::Field };
        let mut columns = Vec::with_capacity(fields.len());
        for (name, target) in fields.into_iter().zip(targets) {
            if let Some(fault) = edge_field_fault(holder, name, referenced.schema, target) {
                self.report(holder, method, fault);
            }
            let column = holder.schema.field(name).map_or(name, |field| field.column());
            columns.push(KeyColumn {
                column: column.to_owned(),
                field: Some(name.to_owned()),
                references: target.to_owned(),
            });
        }
        columns
    }

    /// Reports the modifiers that do not go with a key in the table of `holder`.
    fn check_key_modifiers(&mut self, holder: End<'c, 'm>, referenced: End<'c, 'm>) {
        for method in [Method::Through, Method::JoinColumns] {
            for end in [holder, referenced] {
                if end.has(method) {
                    let message = format!("`{}` is only for many-to-many edges", method.name());
                    let fault = Diagnostic::error(codes::BAD_EDGE, message)
                        .with_help("that takes an edge and an inverse, neither of them unique");
                    self.report(end, method, fault);
                }
            }
        }

        if let Some(method) = referenced.key_method() {
            let message =
                format!("the key of this edge is in `{}`, on the other side", holder.schema.name());
            let help = "`field` belongs on the unique `edge::from`, or on a unique `edge::to` \
                        whose inverse is not";
            let fault = Diagnostic::error(codes::BAD_EDGE_FIELD, message).with_help(help);
            self.report(referenced, method, fault);
        }

        if holder.has(Method::Required)
            && self.text_of(Method::OnDelete) == Some(OnDelete::SetNull.name())
        {
            let message = "a required edge cannot be set to null on delete";
            let fault = Diagnostic::error(codes::BAD_EDGE, message)
                .with_help("choose `Cascade` or `Restrict`, or leave the edge optional");
            self.report(holder, Method::Required, fault);
        }
    }

    /// The fields that the key refers to: those that `references` names, or else the primary key.
    fn referenced_fields(
        &mut self,
        holder: End<'c, 'm>,
        referenced: End<'c, 'm>,
        column_count: usize,
    ) -> Vec<&'m str> {
        let named = holder.texts_of(Method::References);
        let targets = if named.is_empty() { referenced.schema.key() } else { named.clone() };

        if targets.len() != column_count {
            let message = format!(
                "this edge refers to {} fields of `{}`, but has a key of {column_count}",
                targets.len(),
                referenced.schema.name(),
            );
            let fault = Diagnostic::error(codes::BAD_EDGE, message)
                .with_help("name a field for each with `key_fields`");
            let end = if holder.edge.is_some() { holder } else { referenced };
            self.report(end, Method::KeyFields, fault);
        }

        for name in named {
            if let Some(fault) = referenced.schema.missing_field(name) {
                self.report(holder, Method::References, fault);
            }
        }
        targets
    }
}

/// `name` is the field of `holder` that is to hold the field `key` of `target`.
fn edge_field_fault(
    holder: End<'_, '_>,
    name: &str,
    target: &MergedSchema<'_>,
    key: &str,
) -> Option<Diagnostic> {
    let Some(field_type) = holder.schema.field_type(name) else {
        return holder.schema.missing_field(name);
    };
    let type_fault = key_type_fault(name, field_type, target, key);

    // The implicit `id` is declared nowhere.
    let Some(field) = holder.schema.field(name) else { return type_fault };
    let fault = type_fault.or_else(|| presence_fault(holder, field))?;
    Some(fault.with_related(field.entry.location.clone(), "the field is declared here"))
}

/// The fault of a field `name` whose type cannot hold the field `key` of `target`.
fn key_type_fault(
    name: &str,
    field_type: FieldType,
    target: &MergedSchema<'_>,
    key: &str,
) -> Option<Diagnostic> {
    let may_have_other_key = target.has_implicit_id()
        && (target.is_open(Part::Field) || target.is_open(Part::Annotation));
    if may_have_other_key {
        return None;
    }
    let key_type = target.field_type(key)?;

    let is_other_shape = Shape::of(field_type) != Shape::of(key_type)
        && field_type != FieldType::Other
        && key_type != FieldType::Other;
    let ranges = field_type.int_range().zip(key_type.int_range());
    let is_narrower = ranges.is_some_and(|(held, needed)| held.end() < needed.end());
    if !is_other_shape && !is_narrower {
        return None;
    }

    let message = format!(
        "the field `{name}` is of type `{field_type}`, but the key of `{}` is of type `{key_type}`",
        target.name()
    );
    let mend = format!("make it `field::{key_type}({name:?})`");
    Some(if is_other_shape {
        Diagnostic::error(codes::BAD_EDGE_FIELD, message).with_help(mend)
    } else {
        Diagnostic::warning(codes::NARROW_EDGE_FIELD, message)
            .with_help(format!("it cannot hold every key; {mend}"))
    })
}

/// The fault of a field that disagrees with its edge on whether it may be empty.
fn presence_fault(holder: End<'_, '_>, field: GivenEntry<'_>) -> Option<Diagnostic> {
    if !field.entry.opaque.is_empty() || holder.has(Method::KeyFields) {
        return None;
    }

    let is_field_optional = field.chain().has(Method::Optional);
    let is_edge_required = holder.edge?.chain().has(Method::Required);
    let (cause, mend) = if is_field_optional && is_edge_required {
        ("is optional, but its edge is required", "take `optional` or `required` away")
    } else if !is_field_optional && !is_edge_required {
        ("is required, but its edge is not", "make the edge `required`, or the field `optional`")
    } else {
        return None;
    };

    let message = format!("the field `{}` {cause}", field.name());
    Some(Diagnostic::warning(codes::EDGE_FIELD_PRESENCE, message).with_help(mend))
}
