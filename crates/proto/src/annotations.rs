//! The names and numbers that follow from the `proto::` annotations of schemas.

use std::collections::HashSet;

use heck::ToUpperCamelCase;
use schemast::{Diagnostic, EnumValue, naming};
use schemast_base::codes;
use schemast_vocabulary::settings::{ProtoEnumeration, ProtoSettings};
use schemast_vocabulary::signature::Method;

use crate::names::is_identifier;
use crate::numbers::Numbers;

/// That of entproto, since it is in the path of every call that a client makes.
pub(crate) const DEFAULT_PACKAGE: &str = "entpb";

/// The words that ent writes in capitals.
const INITIALISMS: &str = "ACL API ASCII AWS CPU CSS DNS EOF GB GUID HCL HTML HTTP HTTPS ID IP JSON KB LHS MAC MB QPS RAM \
    RHS RPC SLA SMTP SQL SSH SSO TCP TLS TTL UDP UI UID URI URL UTF8 UUID VM XML XMPP XSRF XSS";

/// The package of the message for a type with these settings.
pub(crate) fn package<'a>(settings: &ProtoSettings<'a>) -> &'a str {
    settings.message.and_then(|message| message.package).unwrap_or(DEFAULT_PACKAGE)
}

/// The name within its package of the message for the type `name`.
pub(crate) fn message_name<'a>(settings: &ProtoSettings<'a>, name: &'a str) -> &'a str {
    settings.message.and_then(|message| given_name(message.named, message.imported)).unwrap_or(name)
}

/// The name in the .proto file of the field or edge `name`.
pub(crate) fn field_name(settings: &ProtoSettings<'_>, name: &str) -> String {
    let given = settings.field.and_then(|field| given_name(field.named, field.imported));
    let name = given.unwrap_or(name);
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("_{name}")
    } else {
        name.to_owned()
    }
}

/// The record of an import starts with the name that the .proto file had.
fn given_name<'a>(named: Option<&'a str>, imported: Option<&'a str>) -> Option<&'a str> {
    named.or_else(|| imported?.split_whitespace().next())
}

/// The numbers that a message has ever had.
pub(crate) fn used_field_numbers(settings: &ProtoSettings<'_>) -> Result<Numbers, Diagnostic> {
    parse_numbers(Method::Used, settings.message.and_then(|message| message.used))
}

/// The numbers that the enum of a field has ever had.
pub(crate) fn used_value_numbers(settings: &ProtoSettings<'_>) -> Result<Numbers, Diagnostic> {
    parse_numbers(
        Method::Used,
        settings.enumeration.as_ref().and_then(|enumeration| enumeration.used),
    )
}

/// The numbers that a message keeps for extensions.
pub(crate) fn extension_numbers(settings: &ProtoSettings<'_>) -> Result<Numbers, Diagnostic> {
    parse_numbers(Method::Extensions, settings.message.and_then(|message| message.extensions()))
}

fn parse_numbers(method: Method, text: Option<&str>) -> Result<Numbers, Diagnostic> {
    let text = text.unwrap_or_default();
    Numbers::parse(text).ok_or_else(|| {
        let name = method.name();
        let message =
            format!("`{name}` takes numbers and ranges such as \"1-5, 9\", and not {text:?}");
        Diagnostic::error(codes::BAD_ANNOTATION, message)
    })
}

/// What `reserved_names` lists must be names, each once.
pub(crate) fn expect_reservable(names: &[String]) -> Result<(), Diagnostic> {
    let mut seen = HashSet::new();
    let Some(name) = names.iter().find(|name| !is_identifier(name) || !seen.insert(*name)) else {
        return Ok(());
    };
    let message = format!("`reserved_names` takes plain names, each once, and not {name:?}");
    Err(Diagnostic::error(codes::BAD_ANNOTATION, message))
}

/// The stored values of a field that have numbers, with those numbers.
pub(crate) fn value_numbers<'s, 'a>(settings: &'s ProtoSettings<'a>) -> &'s [(&'a str, i64)] {
    settings.enumeration.as_ref().map_or(&[], |enumeration| &enumeration.numbers)
}

/// The names in the .proto file of the values of the field that is called `field` there. They come
/// from the stored values, as entproto has it, or, where those clash, from the names that they are given.
pub(crate) fn value_names(
    settings: &ProtoSettings<'_>,
    field: &str,
    values: &[EnumValue],
) -> Vec<String> {
    let usual = ProtoEnumeration::default();
    let enumeration = settings.enumeration.as_ref().unwrap_or(&usual);
    let mut names: Vec<String> =
        values.iter().map(|value| value_name(enumeration, field, &value.value)).collect();

    let keys: Vec<String> = names.iter().map(|name| clash_key(name)).collect();
    for ((value, name), key) in values.iter().zip(&mut names).zip(&keys) {
        if value.name != value.value && keys.iter().filter(|other| *other == key).count() > 1 {
            *name = value_name(enumeration, field, &naming::snake(&value.name));
        }
    }
    names
}

fn value_name(enumeration: &ProtoEnumeration<'_>, field: &str, value: &str) -> String {
    if enumeration.verbatim && is_identifier(value) {
        return value.to_owned();
    }

    let name = constant_case(value);
    if (enumeration.verbatim || enumeration.unprefixed) && is_identifier(&name) {
        return name;
    }
    format!("{}_{name}", value_prefix(field))
}

/// In capitals, with one underscore for each run of characters that a name cannot have.
fn constant_case(value: &str) -> String {
    let mut name = String::new();
    let mut is_in_run = false;
    for character in value.chars() {
        let is_allowed = character.is_ascii_alphanumeric() || character == '_';
        if is_allowed {
            name.push(character.to_ascii_uppercase());
        } else if !is_in_run {
            name.push('_');
        }
        is_in_run = !is_allowed;
    }
    name
}

fn value_prefix(field: &str) -> String {
    naming::snake(field).to_uppercase()
}

/// The zero of an enum none of whose values has that number.
pub(crate) fn unspecified(field: &str) -> String {
    format!("{}_UNSPECIFIED", value_prefix(field))
}

/// protoc refuses two values of the enum `enum_name` that have the same key and different numbers.
pub(crate) fn value_key(enum_name: &str, value: &str) -> String {
    let mut rest = value;
    for letter in enum_name.chars().filter(|&letter| letter != '_') {
        let after_underscores = rest.trim_start_matches('_');
        match after_underscores.strip_prefix(|first: char| first.eq_ignore_ascii_case(&letter)) {
            Some(after) => rest = after,
            None => return clash_key(value),
        }
    }
    clash_key(if rest.trim_start_matches('_').is_empty() { value } else { rest })
}

/// Generated code would spell two names that have the same key alike.
fn clash_key(name: &str) -> String {
    name.split('_').map(|word| word.to_lowercase().to_upper_camel_case()).collect()
}

/// The name of the enum that is declared for a field.
pub(crate) fn enum_name(field: &str) -> String {
    let mut name = String::new();
    for word in field.split('_') {
        let upper = word.to_uppercase();
        if INITIALISMS.split(' ').any(|known| known == upper) {
            name += &upper;
        } else {
            name.extend(upper.chars().take(1));
            name.extend(word.chars().skip(1));
        }
    }

    // The enum is declared beside the field, and so cannot have its name.
    if name == field || !is_identifier(&name) { format!("Enum{name}") } else { name }
}
