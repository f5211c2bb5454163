//! The JSON of a request. Each member is decoded by itself, so that every fault can be named.

use std::collections::BTreeMap;

use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, header};
use serde_json::value::RawValue;

use super::Resource;
use crate::generated::meta::{Edge, Key};
use crate::generated::resources::DENIES_UNKNOWN_FIELDS;
use crate::generated::store::{Input, Links};
use crate::generated::{Error, StatusCode, values};

pub(super) async fn read(
    resource: &Resource,
    is_new: bool,
    headers: &HeaderMap,
    body: Body,
) -> Result<Input, Error> {
    let media = headers
        .get(header::CONTENT_TYPE)
        .and_then(|own| own.to_str().ok())
        .unwrap_or_default()
        .split(';')
        .next()
        .unwrap_or_default();
    // `curl -d` says that it sends a form. A page of another site can send one too, but then with its origin.
    let is_unlabelled = ["", "application/x-www-form-urlencoded"].contains(&media)
        && !headers.contains_key(header::ORIGIN);
    if !is_unlabelled && !media.trim().to_lowercase().ends_with("json") {
        return Err(Error::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "the body must be application/json",
        ));
    }
    let bytes = Bytes::from_request(Request::new(body), &()).await.map_err(|cause| match cause
        .status()
    {
        status @ StatusCode::PAYLOAD_TOO_LARGE => {
            Error::new(status, "the body is larger than 2 MiB")
        }
        status => Error::new(status, "the body was cut short"),
    })?;
    let members: BTreeMap<String, &RawValue> =
        serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))
            .map_err(|cause| {
                Error::new(
                    StatusCode::BAD_REQUEST,
                    format!(
                        "the body is not a JSON object, at line {} and column {}",
                        cause.line(),
                        cause.column()
                    ),
                )
            })?;
    let (meta, mut input) = (resource.kind.meta(), Input::default());
    for (name, json) in members {
        if let Some(&at) = resource.fields.iter().find(|&&at| meta.fields[at].name == name) {
            match (meta.fields[at].decode)(json.get()) {
                Some(value) => input.values.push((at, value)),
                None => input.faults.push(meta.fields[at].misfit()),
            }
        } else if let Some(&at) =
            resource.edges[usize::from(!is_new)].iter().find(|&&at| meta.edges[at].name == name)
        {
            let edge = &meta.edges[at];
            match keys(edge, json.get()) {
                Some(keys) => input.links.push((at, Links { keys, adds: false })),
                None => input.faults.push(edge.fault(format!(
                    "must be {} of {}",
                    if edge.is_unique { "an id" } else { "a list of ids" },
                    edge.target.meta().name
                ))),
            }
        } else if resource.edges[0].iter().any(|&at| meta.edges[at].name == name) {
            input.faults.push((name, "cannot be changed".to_owned()));
        } else if DENIES_UNKNOWN_FIELDS {
            input.faults.push((name, "is not known".to_owned()));
        }
    }
    Ok(input)
}

/// A key of several fields is an array.
fn keys(edge: &Edge, json: &str) -> Option<Vec<Key>> {
    let meta = edge.target.meta();
    let key = |json: &RawValue| {
        let parts =
            if meta.key.len() == 1 { vec![json] } else { serde_json::from_str(json.get()).ok()? };
        let decoded = meta.key.iter().zip(&parts).map(|(&at, json)| {
            (meta.fields[at].decode)(json.get())
                .filter(|value| !values::is_null(value) && values::is_storable(value))
        });
        decoded.collect::<Option<Key>>().filter(|_| parts.len() == meta.key.len())
    };
    match serde_json::from_str::<Option<&RawValue>>(json).ok()? {
        None => Some(Vec::new()),
        Some(one) if edge.is_unique => key(one).map(|key| vec![key]),
        Some(many) => {
            serde_json::from_str::<Vec<&RawValue>>(many.get()).ok()?.into_iter().map(key).collect()
        }
    }
}
