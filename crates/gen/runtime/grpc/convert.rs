//! Between rows and messages, which are taken in protobuf's JSON form.

use base64::prelude::*;
use prost_reflect::{DescriptorPool, FieldDescriptor, Kind as ProtoKind};
use sea_orm::Value;
use serde_json::{Map, Value as Json};

use super::{Form, Member, Message};
use crate::generated::error::Fault;
use crate::generated::messages::MESSAGES;
use crate::generated::meta::{Fallback, Field, Key};
use crate::generated::store::{Input, Links, Tree};
use crate::generated::{Error, Kind, Row, values};

/// A double holds every integer below this exactly.
const MAX_EXACT_INTEGER: f64 = 9e15;

impl Form {
    /// From the JSON of a field to that of its member.
    fn write(&self, json: Json) -> Json {
        match (self, json) {
            (Form::Numbered(_), Json::Array(items)) => {
                items.into_iter().map(|item| self.write(item)).collect()
            }
            (Form::Numbered(numbers), Json::String(text)) => {
                let numbered = numbers.iter().find(|(stored, _)| *stored == text);
                numbered.map_or(0, |(_, number)| *number).into()
            }
            (Form::Uuid, Json::String(text)) => match text.parse::<uuid::Uuid>() {
                Ok(uuid) => BASE64_STANDARD.encode(uuid).into(),
                Err(_) => Json::Null,
            },
            (_, json) => json,
        }
    }

    /// From the JSON of a member to that of its field.
    fn read(&self, json: &Json) -> Option<Json> {
        match (self, json) {
            (Form::Numbered(_), Json::Array(items)) => {
                items.iter().map(|item| self.read(item)).collect()
            }
            (Form::Numbered(numbers), _) => {
                let (stored, _) = numbers.iter().find(|(_, number)| json == number)?;
                Some((*stored).into())
            }
            (Form::Uuid, _) => {
                let bytes = BASE64_STANDARD.decode(json.as_str()?).ok()?;
                Some(uuid::Uuid::from_slice(&bytes).ok()?.to_string().into())
            }
            (Form::Plain, _) => Some(json.clone()),
        }
    }
}

impl Message {
    fn of(kind: Kind) -> &'static Message {
        MESSAGES
            .iter()
            .find(|message| message.kind == kind)
            .expect("an edge in a message leads to a message")
    }

    fn descriptor(&self, pool: &DescriptorPool, name: &str) -> FieldDescriptor {
        pool.get_message_by_name(self.name)
            .and_then(|message| message.get_field_by_name(name))
            .expect("the descriptors were generated with the messages")
    }

    fn field(&self, field_index: usize) -> &'static Field {
        &self.kind.meta().fields[field_index]
    }

    fn value(&self, pool: &DescriptorPool, member: &Member, json: &Json) -> Result<Value, Fault> {
        let Member(field_index, name, form) = member;
        let field = self.field(*field_index);
        let is_json = matches!((field.null)(), Value::Json(_));

        let text = match form.read(json) {
            None => return Err(field.misfit()),
            Some(Json::Null) => return Ok((field.null)()),
            Some(Json::String(text)) if !is_json || is_text(&self.descriptor(pool, name)) => text,
            Some(mut json) => {
                restore_integers(&mut json);
                json.to_string()
            }
        };
        field.parse(&text).ok_or_else(|| field.misfit())
    }

    /// From the fields of the key, in a message of this type or in a request.
    pub(super) fn key(&self, pool: &DescriptorPool, json: &Json) -> Result<Key, Error> {
        let mut key = Key::new();
        for &key_index in self.kind.meta().key {
            let member =
                self.fields.iter().find(|Member(field_index, ..)| *field_index == key_index);
            match member {
                Some(member @ Member(_, name, _)) if !json[name].is_null() => {
                    key.push(self.value(pool, member, &json[name]).map_err(Error::of_fault)?);
                }
                _ => return Err(Error::invalid(self.field(key_index).name, "is required")),
            }
        }
        Ok(key)
    }

    /// What a message says of a row that is to be created or updated.
    pub(super) fn input(&self, pool: &DescriptorPool, json: &Json, is_new: bool) -> Input {
        let mut input = Input::default();
        for member @ Member(field_index, name, _) in self.fields {
            let Some(given) = json.get(name) else { continue };
            if self.field(*field_index).is_computed {
                continue;
            }

            // Without presence, a field that was left alone arrives as a zero. That is taken for a
            // value, unless it cannot be meant as one.
            let value = self.value(pool, member, given);
            if is_zero(given)
                && !self.descriptor(pool, name).supports_presence()
                && (value.is_err() || self.zero_means_unset(*field_index, given, is_new))
            {
                continue;
            }
            match value {
                Ok(value) => input.values.push((*field_index, value)),
                Err(fault) => input.faults.push(fault),
            }
        }

        self.read_links(pool, json, &mut input);
        input
    }

    fn zero_means_unset(&self, field_index: usize, zero: &Json, is_new: bool) -> bool {
        let field = self.field(field_index);
        let holds_key = self.kind.meta().edges_keyed_by(field_index).next().is_some();
        if holds_key || (field.is_optional && zero.is_array()) {
            return true;
        }

        if is_new {
            // A default that is made, such as a time or a UUID.
            !matches!(field.default, Fallback::None | Fallback::Text(_))
        } else {
            field.is_sensitive
                || field.is_immutable
                || !matches!(field.update_default, Fallback::None)
        }
    }

    fn read_links(&self, pool: &DescriptorPool, json: &Json, input: &mut Input) {
        for &(edge_index, name) in self.edges {
            let rows = match json.get(name) {
                None => continue,
                Some(given) if is_zero(given) => continue,
                Some(Json::Array(rows)) => rows.as_slice(),
                Some(row) => std::slice::from_ref(row),
            };

            let edge = &self.kind.meta().edges[edge_index];
            let target = Message::of(edge.target);
            match rows.iter().map(|row| target.key(pool, row)).collect() {
                Ok(keys) => input.links.push((edge_index, Links { keys, adds: !edge.is_unique })),
                Err(error) => input.faults.push(edge.fault(format!("must have an id: {error}"))),
            }
        }
    }

    /// With the fields for whose positions `is_wanted` holds, unless they are sensitive or empty.
    pub(super) fn fields(
        &self,
        pool: &DescriptorPool,
        row: &Row,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Map<String, Json> {
        let mut members = Map::new();
        for Member(field_index, name, form) in self.fields {
            if !is_wanted(*field_index) || self.field(*field_index).is_sensitive {
                continue;
            }
            let value = row.value(*field_index);
            if values::is_null(&value) {
                continue;
            }

            let json = if is_text(&self.descriptor(pool, name)) {
                values::text(&value).into()
            } else {
                form.write(values::json(&value))
            };
            members.insert((*name).to_owned(), json);
        }
        members
    }

    /// With the keys of the rows along the edges that were loaded.
    pub(super) fn output(&self, pool: &DescriptorPool, tree: &Tree) -> Json {
        let mut members = self.fields(pool, &tree.row, |_| true);
        for (&(edge_index, name), rows) in self.edges.iter().zip(&tree.edges) {
            let target = Message::of(self.kind.meta().edges[edge_index].target);
            let mut keys = rows.iter().flatten().map(|other| target.key_only(pool, &other.row));
            let json = if self.descriptor(pool, name).is_list() {
                keys.collect()
            } else {
                keys.next().into()
            };
            members.insert(name.to_owned(), json);
        }
        members.into()
    }

    fn key_only(&self, pool: &DescriptorPool, row: &Row) -> Json {
        let key = self.kind.meta().key;
        self.fields(pool, row, |field_index| key.contains(&field_index)).into()
    }
}

/// Whether a member is one string, and so holds any value as its text.
fn is_text(descriptor: &FieldDescriptor) -> bool {
    let is_string = match descriptor.kind() {
        ProtoKind::Message(message) => message.full_name() == "google.protobuf.StringValue",
        kind => kind == ProtoKind::String,
    };
    is_string && !descriptor.is_list()
}

/// Protobuf has every JSON number as a double.
fn restore_integers(json: &mut Json) {
    match json {
        Json::Array(items) => items.iter_mut().for_each(restore_integers),
        Json::Object(members) => members.values_mut().for_each(restore_integers),
        Json::Number(number) => {
            if number.is_f64()
                && let Some(double) = number.as_f64()
                && double.fract() == 0.0
                && double.abs() < MAX_EXACT_INTEGER
            {
                *number = (double as i64).into();
            }
        }
        Json::Null | Json::Bool(_) | Json::String(_) => {}
    }
}

/// Whether it is what protobuf gives for a field that a client left alone.
fn is_zero(json: &Json) -> bool {
    json == ""
        || json == false
        || json.as_f64() == Some(0.0)
        || json.as_array().is_some_and(Vec::is_empty)
}
