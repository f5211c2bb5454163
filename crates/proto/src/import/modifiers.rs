//! From the options of a field to modifiers. They are spelled as in a spec, whose parser reads and
//! checks their values.

use std::fmt::Display;

use schemast::{Diagnostic, FieldType, Result};
use schemast_base::codes;

use crate::compile::declarations::Field;
use crate::compile::literals::default_text;
use crate::compile::options::Constant;
use crate::options;
use crate::types::Label;

#[derive(Default)]
pub(super) struct Modifiers {
    /// Such as `unique` and `max_len=9`.
    segments: Vec<String>,
    /// The Go struct tag, if it says more than a JSON name.
    pub(super) struct_tag: Option<String>,
}

impl Modifiers {
    pub(super) fn of_field(
        declared: &Field,
        field_type: FieldType,
        options: &options::Field,
    ) -> Modifiers {
        let mut modifiers = Modifiers::default();
        modifiers.flag("optional", options.optional == Some(true));
        modifiers.flag("nillable", options.nillable);
        modifiers.flag("unique", options.unique);
        modifiers.flag("sensitive", options.sensitive);
        modifiers.flag("immutable", options.immutable);
        modifiers.flag("deprecated", declared.options.flag("deprecated") == Some(true));
        modifiers.flag("default_now", options.default_now);
        modifiers.flag("update_default_now", options.update_default_now);
        modifiers.flag("positive", options.positive);
        modifiers.flag("negative", options.negative);
        modifiers.flag("non_negative", options.non_negative);
        modifiers.flag("not_empty", options.not_empty);

        let default = match &options.default_value {
            Some(text) => Some(default_of_option(text, field_type)),
            None => default_of_field(declared),
        };
        modifiers.value("default", default);
        modifiers.value("min", options.min);
        modifiers.value("max", options.max);
        modifiers.value("min_len", options.min_len);
        modifiers.value("max_len", options.max_len);
        modifiers.text("matches", options.matches.as_deref());

        modifiers.text("storage_key", Some(&options.storage_key));
        for (dialect, column_type) in &options.schema_type {
            // ent calls it `sqlite3`.
            modifiers.pair("schema_type", dialect.trim_end_matches('3'), column_type);
        }
        modifiers.read_struct_tag(&options.struct_tag);
        modifiers.text("comment", options.comment.as_deref());
        modifiers
    }

    pub(super) fn of_edge(
        declared: &Field,
        options: &options::Edge,
        comment: Option<&str>,
    ) -> Result<Modifiers> {
        let mut modifiers = Modifiers::default();
        modifiers.flag("unique", options.unique.unwrap_or(declared.label != Label::Repeated));
        modifiers.flag("required", options.required);
        modifiers.flag("immutable", options.immutable);
        modifiers.text("field", Some(&options.field));
        modifiers.text("on_delete", options.on_delete.as_deref());

        if let Some(storage) = &options.storage_key {
            match &storage.columns[..] {
                [] => {}
                [column] if storage.table.is_empty() => modifiers.text("storage_key", Some(column)),
                [owner, target] => modifiers.pair("join_columns", owner, target),
                _ => {
                    let message = "`storage_key` takes one key column, or a join table and its two";
                    return Err(Diagnostic::error(codes::BAD_OPTION, message).into());
                }
            }
            modifiers.text("storage_key", Some(&storage.table));
        }

        modifiers.read_struct_tag(&options.struct_tag);
        modifiers.text("comment", comment);
        Ok(modifiers)
    }

    /// The spec of an entry `x` that has this type and these modifiers.
    pub(super) fn spec(&self, type_name: &str) -> String {
        let mut spec = format!("x:{type_name}");
        for segment in &self.segments {
            spec.push(':');
            spec.push_str(segment);
        }
        spec
    }

    fn flag(&mut self, name: &str, is_set: bool) {
        if is_set {
            self.segments.push(name.to_owned());
        }
    }

    fn value(&mut self, name: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.segments.push(format!("{name}={value}"));
        }
    }

    /// An empty text is an option that is not set.
    fn text(&mut self, name: &str, text: Option<&str>) {
        self.value(name, text.filter(|text| !text.is_empty()).map(quoted));
    }

    fn pair(&mut self, name: &str, first: &str, second: &str) {
        self.segments.push(format!("{name}={},{}", quoted(first), quoted(second)));
    }

    /// Takes the JSON name from a Go struct tag, and keeps the tag if it says more.
    fn read_struct_tag(&mut self, tag: &str) {
        let json = tag.split_once("json:\"").and_then(|(_, rest)| rest.split('"').next());
        match json.and_then(|json| json.split(',').next()) {
            None | Some("") => {}
            Some("-") => self.text("attribute", Some("serde(skip)")),
            Some(name) => self.text("attribute", Some(&format!("serde(rename = {name:?})"))),
        }

        let is_only_a_name = json.is_some_and(|json| {
            tag.trim() == format!("json:\"{json}\"") && !json.contains(",string")
        });
        if !tag.trim().is_empty() && !is_only_a_name {
            self.struct_tag = Some(tag.to_owned());
        }
    }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// The option gives the items of a list with commas between them.
fn default_of_option(text: &str, field_type: FieldType) -> String {
    if matches!(field_type, FieldType::Strings | FieldType::Ints | FieldType::Floats) {
        text.split_terminator(',').map(quoted).collect::<Vec<_>>().join(",")
    } else {
        quoted(text)
    }
}

/// `[default = ..]`, unless a schema cannot hold that value. The export has it from `proto_default`.
fn default_of_field(field: &Field) -> Option<String> {
    match (field.type_name.as_str(), field.default.as_ref()?) {
        ("bytes", Constant::Text(bytes)) => {
            let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            Some(format!("0x{digits}"))
        }
        (_, Constant::Text(bytes)) => {
            str::from_utf8(bytes).ok().filter(|text| !text.contains('\0')).map(quoted)
        }
        (type_name @ ("float" | "double"), value) => {
            default_text(type_name, value).filter(|text| text.parse().is_ok_and(f64::is_finite))
        }
        (type_name, value) => default_text(type_name, value).as_deref().map(quoted),
    }
}
