//! Entries, types and messages as JSON. Keys are spelled as the builder methods are. Every flag is
//! there; a modifier with a value is there only if it is set.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json, json};

use crate::chain::{Arg, Chain};
use crate::signature::{Method, Slot};
use crate::{Annotation, Edge, Field, Index, Value};

macro_rules! as_json {
    ($($type:ty => $build:expr;)*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let build: fn(&$type) -> Json = $build;
                build(self).serialize(serializer)
            }
        }
    )*};
}

as_json! {
    Field => |field| {
        let mut head = json!({ "name": field.name(), "type": field.field_type().name() });
        if field.0.args.len() > 1 {
            let (names, values): (Vec<_>, Vec<_>) = field.values().into_iter().map(|value| (value.name, value.value)).unzip();
            head["values"] = json!(values);
            if names != values {
                head["value_names"] = json!(names);
            }
        }
        with_modifiers(head, &field.0)
    };
    Edge => |edge| {
        let head = json!({ "name": edge.name(), "target": edge.target(), "from": edge.inverse_of() });
        with_modifiers(head, &edge.0)
    };
    Index => |index| with_modifiers(json!({ "fields": index.get_fields(), "edges": index.get_edges() }), &index.0);
    Annotation => |annotation| {
        let settings = annotation.settings().into_iter().map(|(key, value)| (key.to_owned(), json!(value)));
        let settings: Map<String, Json> = settings.collect();
        json!({ "name": annotation.name(), "value": annotation.value(), "settings": settings })
    };
}

/// An integer beyond 64 bits is written as a string, which every reader takes.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Bool(value) => value.serialize(serializer),
            Value::Int(value) => match (i64::try_from(*value), u64::try_from(*value)) {
                (Ok(value), _) => value.serialize(serializer),
                (_, Ok(value)) => value.serialize(serializer),
                _ => value.to_string().serialize(serializer),
            },
            Value::Float(value) => value.serialize(serializer),
            Value::Text(value) => value.serialize(serializer),
            Value::List(items) => items.serialize(serializer),
        }
    }
}

fn with_modifiers(mut object: Json, chain: &Chain) -> Json {
    for flag in Method::of(chain.head.part()).filter(|method| method.params().is_empty()) {
        object[flag.name()] = chain.has(flag).into();
    }
    for call in chain.modifiers() {
        let key =
            if call.method == Method::Annotation { "annotations" } else { call.method.name() };
        match (call.method.slot(), &call.args[..]) {
            (_, []) => {}
            (Slot::Single(_), [only]) => object[key] = argument(only),
            (Slot::Single(_), args) => object[key] = args.iter().map(argument).collect(),
            (Slot::PerArgument(_), [only]) => match &mut object[key] {
                Json::Array(items) => items.push(argument(only)),
                slot => *slot = json!([argument(only)]),
            },
            (Slot::PerArgument(_), [first, second, ..]) => {
                object[key][first.as_str().unwrap_or_default()] = argument(second)
            }
        }
    }
    object
}

fn argument(arg: &Arg) -> Json {
    match arg {
        Arg::Value(value) => json!(value),
        Arg::Code(code) => json!(code.source()),
        Arg::Annotation(annotation) => json!(annotation),
        Arg::Opaque(code) => json!({ "opaque": code }),
    }
}
