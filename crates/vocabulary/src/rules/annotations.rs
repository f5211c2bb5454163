//! Where each annotation may stand, and what it may say.

use schemast_base::{Diagnostic, codes};

use super::{blank_fault, first_repeat};
use crate::chain::Chain;
use crate::signature::{Head, Method};
use crate::{FieldType, Value};

/// The numbers that protobuf gives to fields, and those of them that it keeps for itself.
const PROTO_NUMBERS: std::ops::RangeInclusive<i128> = 1..=536_870_911;
const PROTO_RESERVED: std::ops::RangeInclusive<i128> = 19_000..=19_999;

/// What an annotation can stand on.
fn places(head: Head) -> &'static [&'static str] {
    match head {
        Head::RenamedFrom
        | Head::SqlTable
        | Head::SqlKey
        | Head::ProtoMessage
        | Head::ProtoNumbers
        | Head::ProtoService => &["type"],
        Head::SqlCheck | Head::SqlCharset | Head::SqlCollation => &["type", "field"],
        Head::SqlDefault | Head::SqlSize | Head::SqlNoIncrement | Head::ProtoEnumeration => {
            &["field"]
        }
        Head::ProtoField => &["field", "edge"],
        Head::ApiOperations => &["type", "edge"],
        Head::ProtoSkip | Head::SqlClause | Head::ApiSkip | Head::ApiGroups => {
            &["type", "field", "edge"]
        }
        Head::Custom => &["type", "field", "edge", "index"],
        Head::Field(_)
        | Head::Mixin
        | Head::To
        | Head::From
        | Head::IndexFields
        | Head::IndexEdges => &[],
    }
}

/// The annotations that a method belongs to.
fn owners(method: Method) -> &'static [Head] {
    match method {
        Method::Named => &[Head::SqlCheck, Head::ProtoMessage, Head::ProtoField],
        Method::Dialect => &[
            Head::SqlDefault,
            Head::SqlCheck,
            Head::SqlClause,
            Head::SqlCollation,
            Head::SqlCharset,
        ],
        Method::FormerNames => &[Head::RenamedFrom],
        Method::Package | Method::Proto2 | Method::Extensions => &[Head::ProtoMessage],
        Method::Methods => &[Head::ProtoService],
        Method::ProtoType
        | Method::DefinedIn
        | Method::Oneof
        | Method::JsonName
        | Method::ProtoDefault
        | Method::Group
        | Method::Packed
        | Method::Expanded
        | Method::UnverifiedUtf8
        | Method::ClosedEnum
        | Method::OpenEnum => &[Head::ProtoField],
        Method::Imported => &[Head::ProtoMessage, Head::ProtoField],
        Method::Used | Method::ReservedNames => &[Head::ProtoMessage, Head::ProtoEnumeration],
        Method::Unprefixed | Method::Verbatim => &[Head::ProtoEnumeration],
        Method::Operation => &[Head::ApiGroups],
        _ => &[Head::Custom],
    }
}

/// The first fault of an annotation that stands on the entry `annotated`, or else on a type.
pub(super) fn check(annotation: &Chain, annotated: Option<&Chain>) -> Option<Diagnostic> {
    let head = annotation.head;
    let place = annotated.map_or("type", |entry| entry.head.part().noun());
    if !places(head).contains(&place) {
        let name = head.name();
        let places = places(head).join(" or ");
        return Some(bad_annotation(format!(
            "`{name}` does not apply to this {place}; it belongs on a {places}"
        )));
    }

    if let Some(call) = annotation.calls.iter().find(|call| !owners(call.method).contains(&head)) {
        let owners: Vec<String> = owners(call.method).iter().map(|owner| owner.name()).collect();
        let owners = owners.join("` or `");
        let method = call.method.name();
        return Some(bad_annotation(format!(
            "`{method}` belongs to `{owners}`, not to `{}`",
            head.name()
        )));
    }

    let argument = annotation.argument()?;
    match (head, argument.value()?) {
        (Head::ProtoField, Value::Int(number)) => proto_number_fault(*number),
        (Head::SqlKey, Value::List(fields)) if fields.is_empty() => {
            Some(bad_annotation("a key needs a field"))
        }
        (Head::SqlKey, _) => {
            let fields = argument.strs();
            let repeated = first_repeat(&fields)?;
            Some(bad_annotation(format!("`{repeated}` is in this key twice")))
        }
        (Head::ProtoEnumeration, Value::List(pairs)) => numbering_fault(pairs, annotated?),
        (_, Value::Text(text)) => blank_fault(text, &head.name()),
        _ => None,
    }
}

fn proto_number_fault(number: i128) -> Option<Diagnostic> {
    if PROTO_NUMBERS.contains(&number) && !PROTO_RESERVED.contains(&number) {
        return None;
    }
    Some(bad_annotation(format!(
        "{number} cannot number a protobuf field: use 1 to 536870911, but not 19000 to 19999"
    )))
}

fn numbering_fault(pairs: &[Value], field: &Chain) -> Option<Diagnostic> {
    match field.field_type()? {
        FieldType::Enumeration => {}
        // There it declares the enum of a repeated field or of a map.
        FieldType::Strings | FieldType::Json => return None,
        _ => return Some(bad_annotation("`proto::enumeration` belongs on an enumeration")),
    }
    if !field.has_known_enum_values() {
        return None;
    }

    let stored = field.stored_enum_values();
    let mut numbered = pairs.iter().filter_map(|pair| pair.as_list()?.first()?.as_str());
    let unknown = numbered.find(|name| !stored.iter().any(|value| value == name))?;
    let message = format!("`proto::enumeration` numbers `{unknown}`, which is not a value");
    Some(bad_annotation(message).suggesting(unknown, &stored))
}

fn bad_annotation(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::BAD_ANNOTATION, message)
}
