//! How two versions of an entry differ, setting by setting, and the words for that.

use rustc_hash::FxHashSet;
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::{Head, Part};
use schemast_vocabulary::{EnumValue, FieldType};

/// The settings that only one of two versions has, each as it is written in a spec.
#[derive(Debug, Default)]
pub(super) struct Contrast {
    /// What is written here, before the import.
    pub(super) here: Vec<String>,
    /// What the source says.
    pub(super) source: Vec<String>,
}

impl Contrast {
    pub(super) fn between(here: &Chain, source: &Chain) -> Contrast {
        let settings_here = settings(here);
        let settings_of_source = settings(source);
        Contrast {
            here: not_among(&settings_here, &settings_of_source),
            source: not_among(&settings_of_source, &settings_here),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.here.is_empty() && self.source.is_empty()
    }

    /// For a `subject` that stays as it is.
    pub(super) fn as_difference(&self, subject: &str) -> String {
        let here = listed(&self.here);
        let source = listed(&self.source);
        if self.source.is_empty() {
            format!("{subject} has {here}, which the source does not")
        } else if self.here.is_empty() {
            format!("{subject} lacks {source}, which the source has")
        } else {
            format!("{subject} has {here}, where the source has {source}")
        }
    }

    /// For a `subject` that becomes as the source has it.
    pub(super) fn as_change(&self, subject: &str) -> String {
        let old = listed(&self.here);
        let new = listed(&self.source);
        if self.source.is_empty() {
            format!("{subject} no longer has {old}")
        } else if self.here.is_empty() {
            format!("{subject} now has {new}, which it did not have")
        } else {
            format!("{subject} now has {new} in place of {old}")
        }
    }
}

/// As `` `a`, `b` ``.
pub(super) fn listed(items: &[String]) -> String {
    format!("`{}`", items.join("`, `"))
}

/// The name by which an upsert takes a call away: that of the modifier, or of the annotation.
pub(super) fn modifier_name(call: &Call) -> String {
    match call.argument().and_then(Arg::annotation) {
        Some(annotation) => annotation.0.head.name(),
        None => call.method.name().to_owned(),
    }
}

/// The word for the type of a field, as specs and records have it.
pub(super) fn type_word(field_type: FieldType) -> String {
    if field_type == FieldType::Enumeration { "enum".to_owned() } else { field_type.to_string() }
}

/// The records of renames are no settings. An annotation is a single one.
fn settings(entry: &Chain) -> Vec<String> {
    let mut settings = match entry.head {
        Head::Field(field_type) => vec![type_word(field_type)],
        Head::To => vec![entry.edge_target().to_owned()],
        Head::From => {
            let inverse = entry.inverse_name().unwrap_or_default();
            vec![entry.edge_target().to_owned(), format!("from={inverse}")]
        }
        head if head.part() == Part::Annotation => return vec![entry.to_string()],
        _ => vec![entry.head_spec()],
    };

    for EnumValue { name, value, .. } in entry.enum_values() {
        if name == value {
            settings.push(format!("enum({value})"));
        } else {
            settings.push(format!("enum({name}={value})"));
        }
    }
    for call in entry.modifiers().filter(|call| !call.method.is_rename_hint()) {
        match call.argument().and_then(Arg::annotation) {
            Some(annotation) => settings.push(annotation.to_string()),
            None => settings.push(call.to_string()),
        }
    }
    settings
}

fn not_among(settings: &[String], others: &[String]) -> Vec<String> {
    let others: FxHashSet<&String> = others.iter().collect();
    settings.iter().filter(|setting| !others.contains(setting)).cloned().collect()
}
