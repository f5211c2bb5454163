//! Which value of an enumeration each value of an enum is. They go by name, and then by number.

use std::collections::{HashMap, HashSet};

use schemast::{Annotation, Diagnostic, Field, Result, proto};
use schemast_base::codes;
use schemast_edit::import::{Record, ValueChanges, token};
use schemast_vocabulary::settings::ProtoSettings;
use schemast_vocabulary::signature::Method;

use crate::annotations::{unspecified, used_value_numbers, value_names, value_numbers};
use crate::compile::declarations::Enum;
use crate::names::is_identifier;
use crate::numbers::Numbers;

/// What is to become of the values of a field.
#[derive(Default)]
pub(super) struct Merged {
    pub(super) added: Vec<String>,
    pub(super) changes: ValueChanges,
    /// Its `proto::enumeration`, unless that stays as it is.
    pub(super) annotation: Option<Annotation>,
}

/// The stored values with their numbers, as `proto::enumeration` lists them.
type Numbering = Vec<(String, i64)>;

/// The names and the numbers, in the order of the file.
fn declared_values(source: &Enum) -> Vec<(&str, i64)> {
    source.values.iter().map(|value| (value.name.as_str(), value.number)).collect()
}

/// As `values=0-2#3fa21c`: the numbers, so that a later run knows which values came from the file, and
/// a digest of the names.
pub(super) fn token_of(source: &Enum) -> String {
    token_of_values(&declared_values(source))
}

fn token_of_values(declared: &[(&str, i64)]) -> String {
    let numbers = Numbers::default().with(declared.iter().map(|(_, number)| *number));
    let text: String = declared.iter().map(|(name, number)| format!("{name}={number} ")).collect();
    token(&format!("values={}", numbers.to_string().replace(' ', "")), &text)
}

fn numbers_in_token(token: &str) -> Option<Numbers> {
    Numbers::parse(token.split(['=', '#']).nth(1)?)
}

/// `current` is the field if it already has values. The .proto file calls it `field_name`.
pub(super) fn merge(
    source: &Enum,
    field_name: &str,
    current: Option<&Field>,
    last_record: &Record,
) -> Result<Merged> {
    let annotations = current.map(Field::get_annotations).unwrap_or_default();
    let settings = ProtoSettings::of(annotations);
    let used_before = used_value_numbers(&settings)?;
    let mut used = used_before.clone().union(&Numbers::of_ranges(&source.reserved.ranges));
    let names_before = settings.enumeration.as_ref().map_or(&[][..], |given| &given.reserved_names);
    let reserved_names = reserved_names(names_before, source);

    let last_token = last_record.token_for("values");
    let reserves_the_same = used == used_before && reserved_names == names_before;
    if current.is_some() && last_token == Some(&token_of(source)) && reserves_the_same {
        return Ok(Merged::default());
    }

    let mut numbering: Numbering = value_numbers(&settings)
        .iter()
        .map(|&(value, number)| (value.to_owned(), number))
        .collect();
    let stored_values = current.map(|field| by_name_in_file(field, field_name)).unwrap_or_default();
    let declared = declared_values(source);
    let declared_names: HashSet<&str> = declared.iter().map(|(name, _)| *name).collect();

    let imported = last_token.and_then(numbers_in_token).unwrap_or_default();
    let hand_edits = HandEdits::of(current, &numbering, last_token);
    let namesakes = namesakes(&declared, &stored_values, &numbering, &hand_edits, field_name)?;

    let mut merged = Merged::default();
    // The stored values that the file has, with their positions in it.
    let mut matched: HashMap<String, usize> = HashMap::new();
    for (position, &(name, number)) in declared.iter().enumerate() {
        let is_unclaimed =
            |value: &str| !matched.contains_key(value) && !declared_names.contains(value);
        let mut value = name.to_owned();

        if let Some(stored) = namesakes[position] {
            stored.clone_into(&mut value);
        } else if imported.contains(number)
            && let Some((old, _)) =
                numbering.iter_mut().find(|(old, listed)| *listed == number && is_unclaimed(old))
        {
            if hand_edits.renamed.contains(old) {
                value.clone_from(old);
                merged.changes.kept_names.push(old.clone());
            } else {
                merged.changes.renamed.push((std::mem::replace(old, value.clone()), value.clone()));
            }
        } else if !stored_values.is_empty() && number == 0 && name == unspecified(field_name) {
            // The export adds this one by itself.
            continue;
        } else if hand_edits.removed.contains(number) {
            merged.changes.kept_away.push(value);
            continue;
        } else {
            merged.added.push(value.clone());
        }

        set_number(&mut numbering, &value, number);
        matched.insert(value, position);
    }

    // Only a value that came from the file goes with it. Its number is never given again.
    let is_gone = |(value, number): &mut (String, i64)| {
        !matched.contains_key(value) && imported.contains(*number)
    };
    for (value, number) in numbering.extract_if(.., is_gone) {
        used.add(number..=number);
        merged.changes.removed.push(value);
    }
    expect_free_numbers(&declared, &numbering, &matched, field_name)?;

    // The order counts: a closed enum has its first value for a default, and JSON has the first alias.
    numbering.sort_by_key(|(value, _)| matched.get(value).copied().unwrap_or(usize::MAX));

    let mut annotation =
        proto::enumeration(numbering.iter().map(|(value, number)| (value, *number as i32)));
    let all_are_as_declared = matched.keys().all(|value| declared_names.contains(value.as_str()));
    if stored_values.is_empty() || !merged.added.is_empty() && all_are_as_declared {
        annotation = annotation.verbatim();
    }
    if !used.ranges().is_empty() {
        annotation = annotation.used(used.to_string());
    }
    if !reserved_names.is_empty() {
        annotation = annotation.reserved_names(reserved_names);
    } else if !names_before.is_empty() {
        annotation = annotation.without(Method::ReservedNames.name());
    }
    merged.annotation = Some(annotation);
    Ok(merged)
}

/// For each value of the file, the stored value that is known by its name. Refuses to make one of two.
fn namesakes<'s>(
    declared: &[(&str, i64)],
    stored_values: &'s HashMap<String, String>,
    numbering: &Numbering,
    hand_edits: &HandEdits,
    field_name: &str,
) -> Result<Vec<Option<&'s str>>> {
    let numbers_here: HashMap<&str, i64> =
        numbering.iter().map(|(value, number)| (value.as_str(), *number)).collect();
    let numbers_in_file: HashMap<&str, i64> = declared.iter().copied().collect();

    let mut claimants = HashMap::new();
    let mut namesakes = Vec::new();
    for &(name, number) in declared {
        let Some(stored) = stored_values.get(name).map(String::as_str) else {
            namesakes.push(None);
            continue;
        };

        // Once the file has a value just as it is here, the former name of that value is free again.
        let number_here = numbers_here.get(stored);
        if name != stored && number_here.is_some() && number_here == numbers_in_file.get(stored) {
            namesakes.push(None);
            continue;
        }

        // The name was given by hand to a value that the file still has under its number.
        let mut rival = claimants.insert(stored, name);
        if name == stored && hand_edits.renamed.contains(stored) && number_here != Some(&number) {
            let holder = declared.iter().find(|(_, other)| Some(other) == number_here);
            rival = rival.or(holder.map(|(other_name, _)| *other_name));
        }
        if let Some(rival) = rival {
            let message = format!(
                "`{rival}` and `{name}` would both be the value `{stored}` of `{field_name}` in the schema"
            );
            let help = format!("rename `{stored}` in the schema, or one of the two in the file");
            return Err(Diagnostic::error(codes::NAME_TAKEN, message).with_help(help).into());
        }
        namesakes.push(Some(stored));
    }
    Ok(namesakes)
}

/// Refuses a value of the file that has the number of one that stays without being in the file.
fn expect_free_numbers(
    declared: &[(&str, i64)],
    numbering: &Numbering,
    matched: &HashMap<String, usize>,
    field_name: &str,
) -> Result<()> {
    let names: HashMap<i64, &str> = declared.iter().map(|&(name, number)| (number, name)).collect();
    for (holder, number) in numbering {
        if !matched.contains_key(holder)
            && let Some(name) = names.get(number)
        {
            let message = format!(
                "the number {number} of `{name}` is that of the value `{holder}` of `{field_name}` in the schema"
            );
            let help = "that one did not come from this file; give one of the two another number, or the same name if they are one value";
            return Err(Diagnostic::error(codes::NUMBER_TAKEN, message).with_help(help).into());
        }
    }
    Ok(())
}

/// Whether `field` has each value of the enum, and with no other number.
pub(super) fn has_all(field: &Field, field_name: &str, source: &Enum) -> bool {
    let stored_values = by_name_in_file(field, field_name);
    let settings = ProtoSettings::of(field.get_annotations());
    let numbers: HashMap<&str, i64> = value_numbers(&settings).iter().copied().collect();

    declared_values(source).into_iter().all(|(name, number)| match stored_values.get(name) {
        Some(stored) => numbers.get(stored.as_str()).is_none_or(|listed| *listed == number),
        None => number == 0 && name == unspecified(field_name),
    })
}

/// A name stays reserved until the file gives it to a value.
fn reserved_names<'n>(before: &[&'n str], source: &'n Enum) -> Vec<&'n str> {
    let mut seen: HashSet<&str> = source.values.iter().map(|value| value.name.as_str()).collect();
    let names = before.iter().copied().chain(source.reserved.names.iter().map(String::as_str));
    names.filter(|name| is_identifier(name) && seen.insert(name)).collect()
}

/// The stored values of a field, by each name that the file may have for them: the value itself, the
/// name that the export gives it, and the one that it had before it was renamed here.
fn by_name_in_file(field: &Field, field_name: &str) -> HashMap<String, String> {
    let values = field.values();
    let exported_names =
        value_names(&ProtoSettings::of(field.get_annotations()), field_name, &values);

    let mut by_name = HashMap::new();
    for (listed, exported) in values.iter().zip(&exported_names) {
        let first_name = field.get_value_renamed_from(&listed.value);
        for name in [listed.value.as_str(), exported].into_iter().chain(first_name) {
            by_name.entry(name.to_owned()).or_insert_with(|| listed.value.clone());
        }
    }
    by_name
}

/// What was done to the values of an enumeration since the last import.
#[derive(Default)]
struct HandEdits {
    renamed: HashSet<String>,
    removed: Numbers,
}

impl HandEdits {
    fn of(current: Option<&Field>, numbering: &Numbering, last_token: Option<&str>) -> HandEdits {
        let (Some(field), Some(imported)) = (current, last_token.and_then(numbers_in_token)) else {
            return HandEdits::default();
        };
        let values = field.values();
        if values.is_empty() {
            return HandEdits::default();
        }

        // The renames of an earlier import are recorded as those by hand are. They are known only by
        // the names still being those that the file had.
        let mut as_imported: Vec<(&str, i64)> =
            numbering.iter().map(|(value, number)| (value.as_str(), *number)).collect();
        as_imported.retain(|(_, number)| imported.contains(*number));
        let mut renamed = HashSet::new();
        if last_token != Some(&token_of_values(&as_imported)) {
            renamed.extend(values.into_iter().map(|listed| listed.value));
            renamed.retain(|value: &String| field.get_value_renamed_from(value).is_some());
        }

        let removed = imported.without(numbering.iter().map(|(_, number)| *number));
        HandEdits { renamed, removed }
    }
}

fn set_number(numbering: &mut Numbering, value: &str, number: i64) {
    match numbering.iter_mut().find(|(listed, _)| listed == value) {
        Some((_, listed_number)) => *listed_number = number,
        None => numbering.push((value.to_owned(), number)),
    }
}
