//! The JSON of a request. Each member is decoded by itself, so that every fault can be named.

use std::collections::BTreeMap;

use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, header};
use serde_json::value::RawValue;

use super::Resource;
use crate::generated::meta::{Edge, Key, Type};
use crate::generated::resources::DENIES_UNKNOWN_FIELDS;
use crate::generated::store::{Input, Links};
use crate::generated::{Error, Operation, StatusCode, values};

/// Reads the body of a creation or an update.
pub(super) async fn read(
    resource: &Resource,
    operation: Operation,
    headers: &HeaderMap,
    body: Body,
) -> Result<Input, Error> {
    expect_json(headers)?;
    let bytes = read_bytes(body).await?;

    let meta = resource.kind.meta();
    let [edges_on_create, edges_on_update] = resource.edges;
    let settable_edges =
        if operation == Operation::Create { edges_on_create } else { edges_on_update };

    let mut input = Input::default();
    for (name, json) in members(&bytes)? {
        if let Some(field_index) = resource.find_field(resource.fields, &name) {
            let field = &meta.fields[field_index];
            match (field.decode)(json.get()) {
                Some(value) => input.values.push((field_index, value)),
                None => input.faults.push(field.misfit()),
            }
        } else if let Some(edge_index) = resource.find_edge(settable_edges, &name) {
            let edge = &meta.edges[edge_index];
            match keys(edge, json) {
                Some(keys) => input.links.push((edge_index, Links { keys, adds: false })),
                None => {
                    let wanted = if edge.is_unique { "an id" } else { "a list of ids" };
                    let target = edge.target.meta().name;
                    input.faults.push(edge.fault(format!("must be {wanted} of {target}")));
                }
            }
        } else if resource.find_edge(edges_on_create, &name).is_some() {
            input.faults.push((name, "cannot be changed".to_owned()));
        } else if DENIES_UNKNOWN_FIELDS {
            input.faults.push((name, "is not known".to_owned()));
        }
    }
    Ok(input)
}

fn expect_json(headers: &HeaderMap) -> Result<(), Error> {
    let content_type = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let media_type = content_type.unwrap_or_default().split(';').next().unwrap_or_default();

    // `curl -d` says that it sends a form. A page of another site can send one too, but then with its origin.
    let is_unlabelled = ["", "application/x-www-form-urlencoded"].contains(&media_type)
        && !headers.contains_key(header::ORIGIN);
    if is_unlabelled || media_type.trim().to_lowercase().ends_with("json") {
        return Ok(());
    }
    Err(Error::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "the body must be application/json"))
}

async fn read_bytes(body: Body) -> Result<Bytes, Error> {
    let status = match Bytes::from_request(Request::new(body), &()).await {
        Ok(bytes) => return Ok(bytes),
        Err(rejection) => rejection.status(),
    };
    if status == StatusCode::PAYLOAD_TOO_LARGE {
        Err(Error::new(status, "the body is larger than 2 MiB"))
    } else {
        Err(Error::new(status, "the body was cut short"))
    }
}

fn members(bytes: &[u8]) -> Result<BTreeMap<String, &RawValue>, Error> {
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    serde_json::from_slice(json).map_err(|cause| {
        let place = format!("line {} and column {}", cause.line(), cause.column());
        Error::new(StatusCode::BAD_REQUEST, format!("the body is not a JSON object, at {place}"))
    })
}

/// The keys of the rows that `json` wants along `edge`. `null` stands for none.
fn keys(edge: &Edge, json: &RawValue) -> Option<Vec<Key>> {
    let ids: Vec<&RawValue> = match serde_json::from_str::<Option<&RawValue>>(json.get()).ok()? {
        None => Vec::new(),
        Some(id) if edge.is_unique => vec![id],
        Some(list) => serde_json::from_str(list.get()).ok()?,
    };
    ids.into_iter().map(|id| key(edge.target.meta(), id)).collect()
}

/// A key of several fields is an array.
fn key(meta: &Type, json: &RawValue) -> Option<Key> {
    let parts =
        if meta.key.len() == 1 { vec![json] } else { serde_json::from_str(json.get()).ok()? };
    if parts.len() != meta.key.len() {
        return None;
    }

    let mut key = Key::new();
    for (&field_index, part) in meta.key.iter().zip(parts) {
        let value = (meta.fields[field_index].decode)(part.get())?;
        if values::is_null(&value) || !values::is_storable(&value) {
            return None;
        }
        key.push(value);
    }
    Some(key)
}
