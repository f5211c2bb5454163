//! The enums that the export declares for fields.

use std::collections::{BTreeMap, HashMap};

use schemast::{Diagnostic, EnumValue, Field, Member};
use schemast_base::codes;

use super::entries::Entry;
use super::model::{Enum, File};
use crate::annotations::{
    expect_reservable, unspecified, used_value_numbers, value_key, value_names, value_numbers,
};
use crate::names::last_part;

/// In an enum, protoc takes these for the start of something else than a value.
const KEYWORDS: [&str; 2] = ["option", "reserved"];

struct NumberedValue<'g> {
    /// As the database has it. The zero that the export adds has none.
    stored: Option<&'g str>,
    /// In the .proto file.
    name: String,
    number: i64,
}

/// Declares the enum of a field, or adds its values to the one that other fields share. `files`
/// are by package.
pub(super) fn declare(
    files: &mut BTreeMap<&str, File>,
    enum_name: &str,
    entry: &Entry<'_>,
    field: &Member<Field>,
) -> Result<(), Diagnostic> {
    let values = numbered_values(entry, field);
    let allows_aliases = entry.settings.enumeration.as_ref().is_some_and(|given| given.verbatim);
    expect_distinct(last_part(enum_name), &values, field, allows_aliases)?;

    let enums = &mut home_of(files, enum_name)?.enums;
    let index = enums.iter().position(|known| known.name == enum_name).unwrap_or(enums.len());
    if index == enums.len() {
        let location = Some(field.location.clone());
        let is_closed = entry.has_closed_enum();
        enums.push(Enum { name: enum_name.to_owned(), is_closed, location, ..Enum::default() });
    }

    let declared = &mut enums[index];
    if declared.is_closed != entry.has_closed_enum() {
        let message =
            format!("the enum `{enum_name}` is closed for one field and open for another");
        let help = "make them agree with `closed_enum()` or `open_enum()` on `proto::field`";
        return Err(Diagnostic::error(codes::PROTO_CLASH, message).with_help(help));
    }
    add_values(declared, &values)?;

    for &name in entry.settings.enumeration.iter().flat_map(|given| &given.reserved_names) {
        if declared.reserved_names.iter().all(|known| known != name) {
            declared.reserved_names.push(name.to_owned());
        }
    }
    expect_reservable(&declared.reserved_names)?;

    let used = used_value_numbers(&entry.settings)?.union(&declared.reserved);
    declared.reserved = used.without(declared.numbers());
    Ok(())
}

/// The values that have numbers. The first is the zero, unless the enum is closed.
fn numbered_values<'g>(entry: &Entry<'g>, field: &Field) -> Vec<NumberedValue<'g>> {
    let numbers = value_numbers(&entry.settings);
    let mut declared: Vec<EnumValue> = field.values();
    // Of a list or a map, only the annotation has the values.
    if declared.is_empty() {
        declared = numbers.iter().map(|(stored, _)| (*stored).into()).collect();
    }
    let names = value_names(&entry.settings, &entry.name, &declared);

    let mut values = Vec::new();
    for &(stored, number) in numbers {
        if let Some(index) = declared.iter().position(|value| value.value == stored) {
            values.push(NumberedValue { stored: Some(stored), name: names[index].clone(), number });
        }
    }
    if entry.has_closed_enum() {
        return values;
    }

    if values.iter().all(|value| value.number != 0) {
        values.push(NumberedValue { stored: None, name: unspecified(&entry.name), number: 0 });
    }
    values.sort_by_key(|value| value.number != 0);
    values
}

fn expect_distinct(
    enum_name: &str,
    values: &[NumberedValue<'_>],
    field: &Field,
    allows_aliases: bool,
) -> Result<(), Diagnostic> {
    let mut by_name: HashMap<String, &NumberedValue<'_>> = HashMap::new();
    let mut by_number: HashMap<i64, &NumberedValue<'_>> = HashMap::new();
    for value in values {
        if KEYWORDS.contains(&value.name.as_str()) {
            let message = format!("`{}` cannot name the value of a protobuf enum", value.name);
            let help = "rename the value, or leave out `verbatim`";
            return Err(Diagnostic::error(codes::BAD_NAME, message).with_help(help));
        }
        if let Some(earlier) = by_name.insert(value_key(enum_name, &value.name), value)
            && earlier.number != value.number
        {
            let cause = if earlier.name == value.name {
                format!("become `{}`", value.name)
            } else {
                format!("have one name for protoc, as `{}` and `{}`", earlier.name, value.name)
            };
            return Err(clash(field, earlier, value, &cause));
        }
        if let Some(earlier) = by_number.insert(value.number, value)
            && !allows_aliases
        {
            return Err(clash(field, earlier, value, &format!("have the number {}", value.number)));
        }
    }
    Ok(())
}

fn clash(
    field: &Field,
    earlier: &NumberedValue<'_>,
    later: &NumberedValue<'_>,
    cause: &str,
) -> Diagnostic {
    let name = field.name();
    let (Some(first), Some(second)) = (earlier.stored, later.stored) else {
        let stored = earlier.stored.or(later.stored).unwrap_or_default();
        let message = format!(
            "the value {stored:?} of `{name}` and the zero that the export adds both {cause}"
        );
        let help = "give that value the number 0, or another name";
        return Diagnostic::error(codes::PROTO_CLASH, message).with_help(help);
    };

    let message = format!("the values {first:?} and {second:?} of `{name}` both {cause}");
    let help =
        "give one of them another name, as `(\"Png\", \"image/png\")` does, or another number";
    Diagnostic::error(codes::PROTO_CLASH, message).with_help(help)
}

/// The file of the longest package that the name of an enum starts with.
fn home_of<'f>(
    files: &'f mut BTreeMap<&str, File>,
    enum_name: &str,
) -> Result<&'f mut File, Diagnostic> {
    let around = files.values_mut().filter(|file| {
        file.package.is_empty() || enum_name.starts_with(&format!("{}.", file.package))
    });
    around.max_by_key(|file| file.package.len()).ok_or_else(|| {
        let message = format!("the enum `{enum_name}` is in no package that is exported");
        let help = "give its full name, or the file that declares it with `defined_in`";
        Diagnostic::error(codes::NOT_EXPORTED, message).with_help(help)
    })
}

/// The fields that share an enum must agree on the number of each value.
fn add_values(declared: &mut Enum, values: &[NumberedValue<'_>]) -> Result<(), Diagnostic> {
    let enum_name = last_part(&declared.name);
    let known = declared.values.iter().map(|(name, number)| (value_key(enum_name, name), *number));
    let numbers_by_key: HashMap<String, i64> = known.collect();

    for value in values {
        let is_clash = numbers_by_key
            .get(&value_key(enum_name, &value.name))
            .is_some_and(|number| *number != value.number);
        // Another name for this number is no conflict if this field has that name too.
        let counterpart = declared.values.iter().find(|(name, number)| {
            *name == value.name
                || *number == value.number && values.iter().all(|alias| alias.name != *name)
        });
        match counterpart {
            None if !is_clash => declared.values.push((value.name.clone(), value.number)),
            Some((name, number)) if *name == value.name && *number == value.number => {}
            _ => {
                let message = format!(
                    "another field of the enum `{}` numbers `{}` otherwise",
                    declared.name, value.name
                );
                return Err(Diagnostic::error(codes::PROTO_CLASH, message));
            }
        }
    }
    Ok(())
}
