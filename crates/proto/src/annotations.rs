//! What the `proto::` annotations of schemas say.

use heck::ToUpperCamelCase;
use schemast::{Annotation, Diagnostic, EnumValue, Value, naming};
use schemast_base::codes;

use crate::numbers::Numbers;
use crate::types::is_identifier;

/// That of entproto, since it is in the path of every call that a client makes.
pub(crate) const DEFAULT_PACKAGE: &str = "entpb";

/// The words that ent writes in capitals.
const INITIALISMS: &str = "ACL API ASCII AWS CPU CSS DNS EOF GB GUID HCL HTML HTTP HTTPS ID IP JSON KB LHS MAC MB QPS RAM \
    RHS RPC SLA SMTP SQL SSH SSO TCP TLS TTL UDP UI UID URI URL UTF8 UUID VM XML XMPP XSRF XSS";

/// The annotations of a type, a field or an edge.
#[derive(Clone)]
pub(crate) struct Annotations<'a>(pub(crate) Vec<&'a Annotation>);

impl<'a> Annotations<'a> {
    /// `proto::message` for `"message"`.
    pub(crate) fn get(&self, function: &str) -> Option<&'a Annotation> {
        let is_it = |annotation: &&Annotation| {
            !annotation.is_custom() && annotation.name().strip_prefix("proto::") == Some(function)
        };
        self.0.iter().copied().rfind(is_it)
    }

    pub(crate) fn text(&self, function: &str, setting: &str) -> Option<&'a str> {
        self.get(function)?.get_str(setting)
    }

    pub(crate) fn number(&self) -> Option<i64> {
        self.get("field")?.value()?.as_int()?.try_into().ok()
    }

    /// The pairs of `proto::enumeration` or `proto::numbers`.
    pub(crate) fn numbering(&self, function: &str) -> Vec<(&'a str, i64)> {
        let pairs = self
            .get(function)
            .and_then(Annotation::value)
            .and_then(Value::as_list)
            .unwrap_or_default();
        let read = |pair: &'a Value| match pair.as_list()? {
            [name, number] => Some((name.as_str()?, i32::try_from(number.as_int()?).ok()?.into())),
            _ => None,
        };
        pairs.iter().filter_map(read).collect()
    }

    pub(crate) fn used(&self, function: &str) -> Result<Numbers, Diagnostic> {
        let text = self.text(function, "used").unwrap_or_default();
        Numbers::parse(text).ok_or_else(|| {
            Diagnostic::error(
                codes::BAD_ANNOTATION,
                format!("`used` takes numbers and ranges such as \"1-5, 9\", and not {text:?}"),
            )
        })
    }

    /// The name within its package of the message for the type `name`.
    pub(crate) fn message_name(&self, name: &'a str) -> &'a str {
        self.given_name("message").unwrap_or(name)
    }

    fn given_name(&self, function: &str) -> Option<&'a str> {
        let imported = || self.text(function, "imported")?.split_whitespace().next();
        self.text(function, "named").or_else(imported)
    }

    /// The name in the .proto file of the field or edge `name`.
    pub(crate) fn field_name(&self, name: &str) -> String {
        let name = self.given_name("field").unwrap_or(name);
        format!("{}{name}", if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" })
    }

    /// The name in the .proto file of a value of the field that is called `field` there.
    pub(crate) fn value_name(&self, field: &str, value: &str) -> String {
        let has =
            |flag| self.get("enumeration").is_some_and(|annotation| annotation.get(flag).is_some());
        if has("verbatim") && is_identifier(value) {
            return value.to_owned();
        }
        let mut words =
            value.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').enumerate().peekable();
        let mut name = String::new();
        while let Some((at, word)) = words.next() {
            // A run of other characters gives one underscore.
            name += &word.to_uppercase();
            name += if words.peek().is_some() && (at == 0 || !word.is_empty()) { "_" } else { "" };
        }
        match (has("verbatim") || has("unprefixed")) && is_identifier(&name) {
            true => name,
            false => format!("{}_{name}", value_prefix(field)),
        }
    }

    /// The names of all values: from the stored values, as entproto has it, or, where those clash,
    /// from the names that they are given.
    pub(crate) fn value_names(&self, field: &str, values: &[EnumValue]) -> Vec<String> {
        let plain: Vec<String> =
            values.iter().map(|value| self.value_name(field, &value.value)).collect();
        let keys: Vec<String> = plain.iter().map(|name| clash_key(name)).collect();
        let choose = |(at, value): (usize, &EnumValue)| match value.name != value.value
            && keys.iter().filter(|key| **key == keys[at]).count() > 1
        {
            true => self.value_name(field, &naming::snake(&value.name)),
            false => plain[at].clone(),
        };
        values.iter().enumerate().map(choose).collect()
    }
}

fn value_prefix(field: &str) -> String {
    naming::snake(field).to_uppercase()
}

/// The zero of an enum none of whose values has that number.
pub(crate) fn unspecified(field: &str) -> String {
    format!("{}_UNSPECIFIED", value_prefix(field))
}

/// protoc refuses two names of one enum that have the same key.
pub(crate) fn clash_key(name: &str) -> String {
    name.split('_').map(|word| word.to_lowercase().to_upper_camel_case()).collect()
}

/// The name of the enum that is declared for a field.
pub(crate) fn enum_name(field: &str) -> String {
    let words = field.split('_').map(|word| match word.to_uppercase() {
        upper if INITIALISMS.split(' ').any(|known| known == upper) => upper,
        upper => upper.chars().take(1).chain(word.chars().skip(1)).collect(),
    });
    let name: String = words.collect();
    if name == field || !is_identifier(&name) { format!("Enum{name}") } else { name }
}
