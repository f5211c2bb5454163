//! Entries as JSON. Keys are spelled as the builder methods are. Every flag is there; a modifier
//! with a value is there only if it is set.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json, json};

use crate::chain::{Arg, Call, Chain};
use crate::signature::{Method, Slot};
use crate::{Annotation, Edge, Field, FieldType, Index, Value};

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = json!({ "name": self.name(), "type": self.field_type().name() });
        if self.field_type() == FieldType::Enumeration {
            let (names, values): (Vec<String>, Vec<String>) =
                self.values().into_iter().map(|value| (value.name, value.value)).unzip();
            object["values"] = json!(values);
            if names != values {
                object["value_names"] = json!(names);
            }
        }
        with_modifiers(object, &self.0).serialize(serializer)
    }
}

impl Serialize for Edge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object =
            json!({ "name": self.name(), "target": self.target(), "from": self.inverse_of() });
        with_modifiers(object, &self.0).serialize(serializer)
    }
}

impl Serialize for Index {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = json!({ "fields": self.get_fields(), "edges": self.get_edges() });
        with_modifiers(object, &self.0).serialize(serializer)
    }
}

impl Serialize for Annotation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut settings = Map::new();
        for (key, value) in self.settings() {
            settings.insert(key.to_owned(), json!(value));
        }
        json!({ "name": self.name(), "value": self.value(), "settings": settings })
            .serialize(serializer)
    }
}

/// An integer beyond 64 bits is written as a string, which every reader takes.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Bool(value) => value.serialize(serializer),
            Value::Int(value) => {
                if let Ok(signed) = i64::try_from(*value) {
                    signed.serialize(serializer)
                } else if let Ok(unsigned) = u64::try_from(*value) {
                    unsigned.serialize(serializer)
                } else {
                    value.to_string().serialize(serializer)
                }
            }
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
        add_call(&mut object, call);
    }
    object
}

/// A method that may be called several times gives a list, or a map if it takes a key and a value.
fn add_call(object: &mut Json, call: &Call) {
    let name = if call.method == Method::Annotation { "annotations" } else { call.method.name() };
    match (call.method.slot(), &call.args[..]) {
        (_, []) => {}
        (Slot::Single(_), [only]) => object[name] = argument(only),
        (Slot::Single(_), args) => object[name] = args.iter().map(argument).collect(),
        (Slot::PerArgument(_), [only]) => match &mut object[name] {
            Json::Array(items) => items.push(argument(only)),
            absent => *absent = json!([argument(only)]),
        },
        (Slot::PerArgument(_), [key, value, ..]) => {
            object[name][key.as_str().unwrap_or_default()] = argument(value);
        }
    }
}

fn argument(arg: &Arg) -> Json {
    match arg {
        Arg::Value(value) => json!(value),
        Arg::Code(code) => json!(code.source()),
        Arg::Annotation(annotation) => json!(annotation),
        Arg::Opaque(code) => json!({ "opaque": code }),
    }
}
