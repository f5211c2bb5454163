//! Where each annotation may stand, and what it may say.

use schemast_base::{Diagnostic, codes};

use super::{blank_fault, first_repeat};
use crate::chain::{Arg, Chain};
use crate::signature::{Head, Method, Part};
use crate::{Field, FieldType, Value};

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
        Method::Package => &[Head::ProtoMessage],
        Method::Methods => &[Head::ProtoService],
        Method::ProtoType | Method::DefinedIn | Method::Oneof => &[Head::ProtoField],
        Method::Imported => &[Head::ProtoMessage, Head::ProtoField],
        Method::Used => &[Head::ProtoMessage, Head::ProtoEnumeration],
        Method::Unprefixed | Method::Verbatim => &[Head::ProtoEnumeration],
        Method::Operation => &[Head::ApiGroups],
        _ => &[Head::Custom],
    }
}

/// The first fault of an annotation that stands on `host`, or else on a type.
pub(super) fn check(chain: &Chain, host: Option<&Chain>) -> Option<Diagnostic> {
    let fault = |message: String| Some(Diagnostic::error(codes::BAD_ANNOTATION, message));
    let (place, name) = (host.map_or("type", |host| host.head.part().noun()), || chain.head.name());
    if !places(chain.head).contains(&place) {
        let places = places(chain.head).join(" or ");
        return fault(format!(
            "`{}` does not apply to this {place}; it belongs on a {places}",
            name()
        ));
    }
    if let Some(call) = chain.calls.iter().find(|call| !owners(call.method).contains(&chain.head)) {
        let owners: Vec<String> = owners(call.method).iter().map(|head| head.name()).collect();
        let (method, owner) = (call.method.name(), owners.join("` or `"));
        return fault(format!("`{method}` belongs to `{owner}`, not to `{}`", name()));
    }
    match (chain.head, chain.args.first().and_then(Arg::value)?) {
        (Head::ProtoField, Value::Int(number))
            if !PROTO_NUMBERS.contains(number) || PROTO_RESERVED.contains(number) =>
        {
            fault(format!(
                "{number} cannot number a protobuf field: use 1 to 536870911, but not 19000 to 19999"
            ))
        }
        (Head::SqlKey, Value::List(fields)) if fields.is_empty() => {
            fault("a key needs a field".to_owned())
        }
        (Head::SqlKey, _) => {
            fault(format!("`{}` is in this key twice", first_repeat(&chain.args[0].strs())?))
        }
        (Head::ProtoEnumeration, Value::List(pairs)) => {
            numbering_fault(pairs, host.filter(|host| host.head.part() == Part::Field)?)
        }
        (_, Value::Text(text)) => blank_fault(text, &name()),
        _ => None,
    }
}

fn numbering_fault(pairs: &[Value], field: &Chain) -> Option<Diagnostic> {
    let fault = |message: String| Diagnostic::error(codes::BAD_ANNOTATION, message);
    // There it declares the enum of a repeated field or of a map.
    if matches!(field.head, Head::Field(FieldType::Strings | FieldType::Json)) {
        return None;
    }
    if field.head != Head::Field(FieldType::Enumeration) {
        return Some(fault("`proto::enumeration` belongs on an enumeration".to_owned()));
    }
    field.args[1].value()?;
    let values: Vec<String> =
        Field(field.clone()).values().into_iter().map(|value| value.value).collect();
    let mut names = pairs.iter().filter_map(|pair| pair.as_list()?.first()?.as_str());
    let name = names.find(|name| !values.iter().any(|value| value == name))?;
    Some(
        fault(format!("`proto::enumeration` numbers `{name}`, which is not a value"))
            .suggesting(name, &values),
    )
}
