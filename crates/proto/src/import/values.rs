//! Merging the values of an enum, by number.

use prost_reflect::EnumDescriptor;
use schemast::{Annotation, Field, Result, proto};

use super::record::{Record, token};
use crate::annotations::{Annotations, unspecified};
use crate::numbers::Numbers;

/// What is to become of the values of a field.
#[derive(Default)]
pub(super) struct Values {
    pub(super) added: Vec<String>,
    pub(super) renamed: Vec<(String, String)>,
    pub(super) removed: Vec<String>,
    /// Unless it stays as it is.
    pub(super) annotation: Option<Annotation>,
}

fn declared(values: &EnumDescriptor) -> Vec<(&str, i64)> {
    values
        .enum_descriptor_proto()
        .value
        .iter()
        .map(|value| (value.name(), value.number().into()))
        .collect()
}

/// The numbers, so that a later run knows which values came from the file, and a digest of the names.
pub(super) fn token_of(values: &EnumDescriptor) -> String {
    let pairs = declared(values);
    let numbers = Numbers::default().with(pairs.iter().map(|(_, number)| *number));
    let text: String = pairs.iter().map(|(name, number)| format!("{name}={number} ")).collect();
    token(&format!("values={}", numbers.to_string().replace(' ', "")), &text)
}

/// `current` is the field if it already has values, which is called `name` in the .proto file.
pub(super) fn merge(
    descriptor: &EnumDescriptor,
    name: &str,
    current: Option<&Field>,
    record: &Record,
) -> Result<Values> {
    let before = record.token_for("values");
    if current.is_some() && before == Some(&token_of(descriptor)) {
        return Ok(Values::default());
    }
    let annotations = Annotations(current.map(Field::get_annotations).unwrap_or_default());
    let stored = current.map(Field::values).unwrap_or_default();
    let exported = annotations.value_names(name, &stored);
    let mut pairs: Vec<(String, i64)> = annotations
        .numbering("enumeration")
        .into_iter()
        .map(|(value, number)| (value.to_owned(), number))
        .collect();
    let mut values = Values::default();
    let mut matched: Vec<String> = Vec::new();
    let wanted = declared(descriptor);
    let is_wanted = |value: &str| wanted.iter().any(|(name, _)| *name == value);
    for &(new, number) in &wanted {
        let is_it = |(value, exported): &(&schemast::EnumValue, &String)| {
            value.value == new
                || *exported == new
                || current.and_then(|field| field.get_value_renamed_from(&value.value)) == Some(new)
        };
        let by_name =
            stored.iter().zip(&exported).find(is_it).map(|(value, _)| value.value.clone());
        let by_number = pairs
            .iter()
            .find(|(value, own)| *own == number && !matched.contains(value) && !is_wanted(value))
            .map(|(value, _)| value.clone());
        let value = match (by_name, by_number) {
            (Some(value), _) => value,
            (None, Some(old)) => {
                pairs
                    .iter_mut()
                    .filter(|(value, _)| *value == old)
                    .for_each(|(value, _)| new.clone_into(value));
                values.renamed.push((old, new.to_owned()));
                new.to_owned()
            }
            // The export adds this one by itself.
            (None, None) if !stored.is_empty() && number == 0 && new == unspecified(name) => {
                continue;
            }
            (None, None) => {
                values.added.push(new.to_owned());
                new.to_owned()
            }
        };
        match pairs.iter_mut().find(|(own, _)| *own == value) {
            Some(pair) => pair.1 = number,
            None => pairs.push((value.clone(), number)),
        }
        matched.push(value);
    }
    let imported = before
        .and_then(|token| Numbers::parse(token.split(['=', '#']).nth(1)?))
        .unwrap_or_default();
    let (gone, pairs): (Vec<_>, Vec<_>) = pairs
        .into_iter()
        .partition(|(value, number)| !matched.contains(value) && imported.contains(*number));
    let mut used = annotations.used("enumeration")?.with(gone.iter().map(|(_, number)| *number));
    descriptor
        .reserved_ranges()
        .for_each(|range| used.add((*range.start()).into()..=(*range.end()).into()));
    values.removed = gone.into_iter().map(|(value, _)| value).collect();

    let mut annotation =
        proto::enumeration(pairs.iter().map(|(value, number)| (value, *number as i32)));
    if stored.is_empty() || !values.added.is_empty() && matched.iter().all(|value| is_wanted(value))
    {
        annotation = annotation.verbatim();
    }
    values.annotation =
        Some(if used.ranges().is_empty() { annotation } else { annotation.used(used.to_string()) });
    Ok(values)
}
