//! The rules of protoc that linking does not enforce, as far as they bear on what travels. Those of
//! style and visibility, and the values of other people's options, are left to protoc.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use schemast::Diagnostic;
use schemast_base::codes;

use super::Protos;
use super::declarations::{Enum, Field, File, Kind, Message, Reserved, Syntax};
use super::fault::{Fault, Place};
use super::literals::default_text;
use super::options::{Constant, Options};
use crate::names::{map_entry_name, qualified, usual_json_name};
use crate::numbers::{Numbers, is_field_number};
use crate::types::{Label, is_map_key};

// These are protoc's limits.
const MAX_NESTING: usize = 31;
const MAX_PACKAGE_LENGTH: usize = 511;
const MAX_PACKAGE_PARTS: usize = 101;

/// Each member of a message or a service has a copy of its name, so this bounds the memory.
const MAX_NAME_LENGTH: usize = 1024;

/// The options that are read as true or false.
const FLAGS: [&str; 3] = ["packed", "deprecated", "allow_alias"];

/// What is wrong with one declaration.
type Verdict = Result<(), String>;

pub(super) fn package(file: &File) -> Result<(), Fault> {
    let package = &file.package;
    if package.len() <= MAX_PACKAGE_LENGTH && package.split('.').count() <= MAX_PACKAGE_PARTS {
        return Ok(());
    }
    let message = format!(
        "a package has more than {MAX_PACKAGE_LENGTH} characters or {MAX_PACKAGE_PARTS} parts, which is past the limit"
    );
    Err(Fault::of(file.place, Diagnostic::error(codes::LIMIT, message)))
}

/// `name` is that of a message or a service within its package.
pub(super) fn scope_name(name: &str, place: Place) -> Result<(), Fault> {
    let cause = if name.split('.').count() > MAX_NESTING {
        format!("messages are nested more than {MAX_NESTING} deep")
    } else if name.len() > MAX_NAME_LENGTH {
        format!("a name has more than {MAX_NAME_LENGTH} characters")
    } else {
        return Ok(());
    };
    Err(Fault::of(place, Diagnostic::error(codes::LIMIT, cause + ", which is past the limit")))
}

pub(super) fn file(protos: &Protos, file: &File) -> Result<(), Fault> {
    if file.is_stand_in {
        return Ok(());
    }
    options(file, &file.options)?;

    for message in &file.messages {
        options(file, &message.options)?;
        ranges_of(file, message)
            .map_err(|cause| Fault::new(message.place, cause).about(&message.name))?;
        fields(protos, file, message)?;
    }
    for declared in &file.enums {
        options(file, &declared.options)?;
        enumeration(protos, declared)
            .map_err(|cause| Fault::new(declared.place, cause).about(&declared.name))?;
    }
    Ok(())
}

fn options(file: &File, options: &Options) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    for setting in &options.0 {
        let is_feature = setting.name[0].is("features");
        let is_flag = FLAGS.iter().any(|flag| setting.name[0].is(flag));

        let cause = if is_feature && !matches!(file.syntax, Syntax::Edition(_)) {
            "needs an edition"
        } else if is_feature && setting.name.len() == 1 {
            "cannot be read"
        } else if is_flag && (setting.flag().is_none() || setting.name.len() > 1) {
            "is true or false"
        } else if setting.feature_name().is_some() && setting.feature_value().is_none() {
            "has no such value"
        } else if (is_flag || setting.feature_name().is_some()) && !seen.insert(setting.title()) {
            "is set twice"
        } else {
            continue;
        };
        return Err(Fault::new(setting.place, format!("the option '{}' {cause}", setting.title())));
    }
    Ok(())
}

fn ranges_of(file: &File, message: &Message) -> Verdict {
    if file.syntax == Syntax::Proto3 && !message.extension_ranges.is_empty() {
        return Err("proto3 has no extension ranges".to_owned());
    }
    let all: Vec<_> = message.reserved.ranges.iter().chain(&message.extension_ranges).collect();
    if all.iter().any(|range| *range.start() < 1) {
        return Err("the numbers of a message start at 1".to_owned());
    }
    expect_disjoint(all)
}

fn expect_disjoint(mut ranges: Vec<&RangeInclusive<i64>>) -> Verdict {
    if let Some(range) = ranges.iter().find(|range| range.is_empty()) {
        return Err(format!(
            "the range {} to {} ends before it starts",
            range.start(),
            range.end()
        ));
    }
    ranges.sort_by_key(|range| range.start());
    match ranges.windows(2).find(|pair| pair[0].end() >= pair[1].start()) {
        Some(pair) => Err(format!("the number {} is in two ranges", pair[1].start())),
        None => Ok(()),
    }
}

/// The names and numbers that the fields of a message, or the values of an enum, cannot have.
struct Forbidden<'d> {
    numbers: Numbers,
    names: HashSet<&'d str>,
}

impl<'d> Forbidden<'d> {
    fn of(reserved: &'d Reserved) -> Forbidden<'d> {
        let names = reserved.names.iter().map(String::as_str).collect();
        Forbidden { numbers: Numbers::of_ranges(&reserved.ranges), names }
    }

    fn expect_free(&self, name: &str, number: i64) -> Verdict {
        if self.numbers.contains(number) {
            return Err(format!("the number {number} of '{name}' is reserved"));
        }
        if self.names.contains(name) {
            return Err(format!("the name '{name}' is reserved"));
        }
        Ok(())
    }
}

fn fields(protos: &Protos, file: &File, message: &Message) -> Result<(), Fault> {
    let forbidden = Forbidden::of(&message.reserved);
    let for_extensions = Numbers::of_ranges(&message.extension_ranges);
    let mut by_number = HashMap::new();
    let mut json_names = JsonNames::default();

    for field in &message.fields {
        options(file, &field.options)?;
        if matches!(field.label, Label::Map(_)) {
            let entry = qualified(&message.name, &map_entry_name(&field.name));
            scope_name(entry[file.package.len()..].trim_start_matches('.'), field.place)?;
        }

        let number = field.number;
        let verdict = if !is_field_number(number) {
            Err(format!(
                "{number} cannot number a field: use 1 to 536870911, but not 19000 to 19999"
            ))
        } else if let Some(other) = by_number.insert(number, &field.name) {
            Err(format!("'{}' and '{other}' share the number {number}", field.name))
        } else if for_extensions.contains(number) {
            Err(format!("the number {number} of '{}' is kept for extensions", field.name))
        } else {
            forbidden.expect_free(&field.name, number)
        };
        verdict
            .and_then(|()| json_names.add(protos, message, field))
            .and_then(|()| type_of(protos, file, message, field))
            .and_then(|()| default_of(protos, file, field))
            .map_err(|cause| {
                Fault::new(field.place, cause).about(qualified(&message.name, &field.name))
            })?;
    }
    Ok(())
}

/// The fields of one message that have been seen, by their names in JSON.
#[derive(Default)]
struct JsonNames<'d> {
    usual: HashMap<String, &'d Field>,
    /// With whether the field gave itself that name.
    actual: HashMap<String, (&'d Field, bool)>,
}

impl<'d> JsonNames<'d> {
    fn add(&mut self, protos: &Protos, message: &Message, field: &'d Field) -> Verdict {
        let usual = usual_json_name(&field.name);
        let actual = field.json_name.clone().unwrap_or_else(|| usual.clone());
        let is_given = actual != usual;
        if actual.contains('\0') {
            return Err("a name in JSON cannot hold the character 0".to_owned());
        }
        let is_unchecked =
            || message.options.flag("deprecated_legacy_json_field_conflicts") == Some(true);
        if actual.starts_with('[') && actual.ends_with(']') && !is_unchecked() {
            return Err("in JSON, only an extension has a name in brackets".to_owned());
        }

        let usual_rival = self.usual.insert(usual, field).map(|other| (other, false));
        let (first, is_first_given) = *self.actual.entry(actual).or_insert((field, is_given));
        let rival = (first.name != field.name).then_some((first, is_first_given && is_given));

        let Some((other, are_both_given)) = rival.or(usual_rival) else { return Ok(()) };
        if is_unchecked() || !are_both_given && protos.has_lenient_json(message) {
            return Ok(());
        }
        Err(format!("'{}' and '{}' share their name in JSON", field.name, other.name))
    }
}

fn type_of(protos: &Protos, file: &File, message: &Message, field: &Field) -> Verdict {
    if let Label::Map(key) = &field.label
        && !is_map_key(key)
    {
        return Err("the keys of a map are integers, strings or of the type bool".to_owned());
    }

    // protoc makes up a oneof for it, and minds only the fields and oneofs when it chooses the name.
    if file.syntax == Syntax::Proto3 && field.label == Label::Optional {
        let oneof = format!("_{}", field.name.strip_prefix('_').unwrap_or(&field.name));
        let is_avoided = || {
            message.field_named(&oneof).is_some()
                || message.oneofs.iter().any(|other| other.name == oneof)
        };
        if protos.declares(&qualified(&message.name, &oneof)) && !is_avoided() {
            return Err(format!("an optional field needs the name '{oneof}', which is taken"));
        }
    }

    let Some(declared) = protos.enum_of(field) else { return Ok(()) };
    let has_no_presence = protos.label(field) == Label::Plain && field.oneof.is_none();
    if protos.is_closed(declared) && (has_no_presence || file.syntax == Syntax::Proto3) {
        let name = &declared.name;
        return Err(format!("the enum '{name}' is closed, which needs presence and no proto3"));
    }
    if matches!(field.label, Label::Map(_))
        && declared.values.first().is_some_and(|first| first.number != 0)
    {
        return Err("the enum of a map must start with the number 0".to_owned());
    }
    Ok(())
}

fn default_of(protos: &Protos, file: &File, field: &Field) -> Verdict {
    let Some(value) = &field.default else { return Ok(()) };
    let has_presence =
        field.oneof.is_some() || matches!(protos.label(field), Label::Optional | Label::Required);
    if !has_presence || field.kind == Kind::Message || file.syntax == Syntax::Proto3 {
        return Err("only a scalar or an enum that has presence, outside of proto3, has a default"
            .to_owned());
    }

    let suits = match (protos.enum_of(field), value) {
        (Some(declared), _) if protos.file_at(declared.place).is_stand_in => true,
        (Some(declared), Constant::Word(name)) => {
            declared.values.iter().any(|value| value.name == *name)
        }
        _ => default_text(&field.type_name, value).is_some(),
    };
    if suits { Ok(()) } else { Err(format!("the default is no value of '{}'", field.type_name)) }
}

fn enumeration(protos: &Protos, declared: &Enum) -> Verdict {
    let Some(first) = declared.values.first() else {
        return Err("an enum needs a value".to_owned());
    };
    if first.number != 0 && !protos.is_closed(declared) {
        return Err("an open enum must start with the number 0".to_owned());
    }
    expect_disjoint(declared.reserved.ranges.iter().collect())?;

    let forbidden = Forbidden::of(&declared.reserved);
    let allows_aliases = declared.options.flag("allow_alias") == Some(true);
    let mut by_number = HashMap::new();
    for value in &declared.values {
        forbidden.expect_free(&value.name, value.number)?;
        if let Some(other) = by_number.insert(value.number, &value.name)
            && !allows_aliases
        {
            return Err(format!(
                "'{}' and '{other}' share a number without `allow_alias`",
                value.name
            ));
        }
    }
    Ok(())
}
