//! Between rows and messages, which are taken in protobuf's JSON form.

use base64::prelude::*;
use prost_reflect::{DescriptorPool, FieldDescriptor, Kind as ProtoKind};
use sea_orm::Value;
use serde_json::{Map, Value as Json};

use super::{Form, Member, Message};
use crate::generated::messages::MESSAGES;
use crate::generated::meta::{Fallback, Field, Key, Storage};
use crate::generated::store::{Input, Links, Tree};
use crate::generated::{Error, Kind, Row, values};

/// Whether a field holds JSON as its text.
fn is_text(descriptor: &FieldDescriptor) -> bool {
    let is_string =
        descriptor.kind().as_message().map_or(descriptor.kind() == ProtoKind::String, |own| {
            own.full_name() == "google.protobuf.StringValue"
        });
    is_string && !descriptor.is_list()
}

/// Protobuf has every JSON number as a double.
fn with_integers(json: &mut Json) {
    match json {
        Json::Array(items) => items.iter_mut().for_each(with_integers),
        Json::Object(members) => members.values_mut().for_each(with_integers),
        _ => json
            .as_f64()
            .filter(|number| json.is_f64() && number.fract() == 0.0 && number.abs() < 9e15)
            .into_iter()
            .for_each(|number| *json = (number as i64).into()),
    }
}

impl Form {
    fn write(&self, json: Json) -> Json {
        match (self, json) {
            (Form::Numbered(_), Json::Array(items)) => {
                items.into_iter().map(|item| self.write(item)).collect()
            }
            (Form::Numbered(all), Json::String(text)) => {
                all.iter().find(|(own, _)| *own == text).map_or(0, |(_, number)| *number).into()
            }
            (Form::Uuid, Json::String(text)) => {
                text.parse::<uuid::Uuid>().ok().map(|own| BASE64_STANDARD.encode(own)).into()
            }
            (_, json) => json,
        }
    }

    fn read(&self, json: &Json) -> Option<Json> {
        Some(match (self, json) {
            (Form::Numbered(_), Json::Array(items)) => {
                items.iter().map(|item| self.read(item)).collect::<Option<_>>()?
            }
            (Form::Numbered(all), _) => all.iter().find(|(_, number)| json == number)?.0.into(),
            (Form::Uuid, _) => {
                uuid::Uuid::from_slice(&BASE64_STANDARD.decode(json.as_str()?).ok()?)
                    .ok()?
                    .to_string()
                    .into()
            }
            (Form::Plain, _) => json.clone(),
        })
    }
}

/// Whether it is what protobuf gives for a field that a client left alone.
fn is_zero(json: &Json) -> bool {
    json == ""
        || json == false
        || json.as_f64() == Some(0.0)
        || json.as_array().is_some_and(Vec::is_empty)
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
            .and_then(|own| own.get_field_by_name(name))
            .expect("the descriptors were generated with the messages")
    }

    fn value(
        &self,
        pool: &DescriptorPool,
        Member(at, name, form): &Member,
        json: &Json,
    ) -> Result<Value, (String, String)> {
        let field: &Field = &self.kind.meta().fields[*at];
        let text = match form.read(json) {
            Some(Json::Null) => return Ok((field.null)()),
            Some(Json::String(text))
                if !matches!((field.null)(), Value::Json(_))
                    || is_text(&self.descriptor(pool, name)) =>
            {
                Some(text)
            }
            other => other.map(|mut json| {
                with_integers(&mut json);
                json.to_string()
            }),
        };
        text.and_then(|text| field.parse(&text)).ok_or_else(|| field.misfit())
    }

    /// From the fields of the key, in a message of this type or in a request.
    pub(super) fn key(&self, pool: &DescriptorPool, json: &Json) -> Result<Key, Error> {
        let part = |&at: &usize| {
            let (field, member) =
                (&self.kind.meta().fields[at], self.fields.iter().find(|member| member.0 == at));
            let member = member
                .filter(|member| !json[member.1].is_null())
                .ok_or_else(|| Error::invalid(field.name, "is required"))?;
            self.value(pool, member, &json[member.1])
                .map_err(|(name, cause)| Error::invalid(name, cause))
        };
        self.kind.meta().key.iter().map(part).collect()
    }

    pub(super) fn input(&self, pool: &DescriptorPool, json: &Json, is_new: bool) -> Input {
        let (meta, mut input) = (self.kind.meta(), Input::default());
        for member in self.fields {
            let (field, Some(given)) = (&meta.fields[member.0], json.get(member.1)) else {
                continue;
            };
            let value = self.value(pool, member, given);
            // A zero is taken for a value, unless it cannot be meant as one.
            let holds_key = meta
                .edges
                .iter()
                .any(|edge| matches!(edge.storage, Storage::Own) && edge.from.contains(&member.0));
            let is_made = if is_new {
                !matches!(field.default, Fallback::None | Fallback::Text(_))
            } else {
                field.is_sensitive
                    || field.is_immutable
                    || !matches!(field.update_default, Fallback::None)
            };
            let is_unset = is_zero(given)
                && !self.descriptor(pool, member.1).supports_presence()
                && (value.is_err()
                    || holds_key
                    || is_made
                    || field.is_optional && given.is_array());
            match value {
                _ if is_unset || field.is_computed => {}
                Ok(value) => input.values.push((member.0, value)),
                Err(fault) => input.faults.push(fault),
            }
        }
        for &(at, name) in self.edges {
            let (edge, Some(given)) =
                (&meta.edges[at], json.get(name).filter(|given| !is_zero(given)))
            else {
                continue;
            };
            let rows = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice);
            match rows.iter().map(|row| Message::of(edge.target).key(pool, row)).collect() {
                Ok(keys) => input.links.push((at, Links { keys, adds: !edge.is_unique })),
                Err(error) => input.faults.push(edge.fault(format!("must have an id: {error}"))),
            }
        }
        input
    }

    /// With the fields for which `is_wanted` holds.
    pub(super) fn fields(
        &self,
        pool: &DescriptorPool,
        row: &Row,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Map<String, Json> {
        let shown = self.fields.iter().filter(|member| {
            is_wanted(member.0) && !self.kind.meta().fields[member.0].is_sensitive
        });
        let member = |Member(at, name, form): &Member| {
            let value = Some(row.value(*at)).filter(|value| !values::is_null(value))?;
            let json = if is_text(&self.descriptor(pool, name)) {
                values::text(&value).into()
            } else {
                form.write(values::json(&value))
            };
            Some(((*name).to_owned(), json))
        };
        shown.filter_map(member).collect()
    }

    /// With the keys of the rows along the edges that were loaded.
    pub(super) fn output(&self, pool: &DescriptorPool, tree: &Tree) -> Json {
        let mut json = self.fields(pool, &tree.row, |_| true);
        for (&(at, name), rows) in self.edges.iter().zip(&tree.edges) {
            let target = self.kind.meta().edges[at].target;
            let mut keys = rows.iter().flatten().map(|other| {
                Json::Object(
                    Message::of(target)
                        .fields(pool, &other.row, |at| target.meta().key.contains(&at)),
                )
            });
            json.insert(
                name.to_owned(),
                if self.descriptor(pool, name).is_list() {
                    keys.collect()
                } else {
                    keys.next().into()
                },
            );
        }
        json.into()
    }
}
