//! The six methods, which do what those of entgrpc do.

use axum::http::HeaderMap;
use base64::prelude::*;
use prost_reflect::{DynamicMessage, MessageDescriptor, MethodDescriptor, SerializeOptions};
use sea_orm::DatabaseConnection;
use sea_orm::sea_query::{Expr, ExprTrait, Order};
use serde_json::{Value as Json, json};

use super::Message;
use crate::generated::store::{self, Along, MAX_ITEMS, Store};
use crate::generated::{Error, Operation, Row, values};
use crate::policy;

const WITH_EDGE_IDS: i64 = 2;

fn name_of(message: &MessageDescriptor, number: u32) -> String {
    message.get_field(number).map(|field| field.name().to_owned()).unwrap_or_default()
}

pub(super) async fn call(
    message: &Message,
    method: &MethodDescriptor,
    db: &DatabaseConnection,
    headers: &HeaderMap,
    request: &DynamicMessage,
) -> Result<DynamicMessage, Error> {
    let (kind, pool, caller) =
        (message.kind, method.parent_pool(), &policy::identify(db, headers).await?);
    let options = SerializeOptions::new()
        .use_proto_field_name(true)
        .use_enum_numbers(true)
        .stringify_64_bit_integers(false)
        .skip_default_fields(false);
    let request =
        request.serialize_with_options(serde_json::value::Serializer, &options).map_err(|_| {
            Error::invalid("request", "has a time or a JSON value that is out of range")
        })?;
    let respond =
        |json: Json| DynamicMessage::deserialize(method.output(), json).map_err(Error::internal);
    let (first, reader) = (&request[name_of(&method.input(), 1)], Store { db, caller });
    if let "Get" | "List" = method.name() {
        let view = request["view"]
            .as_i64()
            .filter(|view| (0..=WITH_EDGE_IDS).contains(view))
            .ok_or_else(|| Error::invalid("view", "is not known"))?;
        let edges: Vec<Along> = message
            .edges
            .iter()
            .filter(|_| view == WITH_EDGE_IDS)
            .map(|&(at, _)| Along(at, &[]))
            .collect();
        let (rows, token) = match method.name() {
            "Get" => {
                (vec![reader.get(Operation::Read, kind, message.key(pool, &request)?).await?], None)
            }
            _ => page(&reader, message, &request).await.map(|(rows, token)| (rows, Some(token)))?,
        };
        let mut rows: Vec<Json> = store::load(&reader, rows, &edges)
            .await?
            .iter()
            .map(|tree| message.output(pool, tree))
            .collect();
        return respond(match token {
            Some(token) => json!({ name_of(&method.output(), 1): rows, "next_page_token": token }),
            None => rows.remove(0),
        });
    }
    let transaction = store::begin(db).await?;
    let store = Store { db: &transaction, caller };
    let save = async |old: Option<Row>, json: &Json| {
        let input = json
            .is_object()
            .then(|| message.input(pool, json, old.is_none()))
            .ok_or_else(|| Error::invalid(kind.meta().name, "is required"))?;
        Ok::<Json, Error>(
            message.fields(pool, &store::save(&store, kind, old, input).await?, |_| true).into(),
        )
    };
    let response = match method.name() {
        "Create" => save(None, first).await?,
        "Update" => {
            save(Some(store.get(Operation::Update, kind, message.key(pool, first)?).await?), first)
                .await?
        }
        "Delete" => store::delete(
            &store,
            &store.get(Operation::Delete, kind, message.key(pool, &request)?).await?,
        )
        .await
        .map(|()| json!({}))?,
        _ => {
            let requests =
                first.as_array().filter(|all| all.len() <= MAX_ITEMS).ok_or_else(|| {
                    Error::invalid("requests", format!("must have at most {MAX_ITEMS} items"))
                })?;
            let mut rows = Vec::new();
            for (at, own) in requests.iter().enumerate() {
                let saved = save(
                    None,
                    own.as_object().and_then(|own| own.values().next()).unwrap_or(&Json::Null),
                )
                .await;
                rows.push(saved.map_err(|error| Error {
                    detail: format!("request {at}: {error}"),
                    ..error
                })?);
            }
            json!({ name_of(&method.output(), 1): rows })
        }
    };
    let response = respond(response)?;
    transaction.commit().await?;
    Ok(response)
}

/// The highest key comes first. A token is the key of the first row of its page.
async fn page(
    store: &Store<'_, DatabaseConnection>,
    message: &Message,
    request: &Json,
) -> Result<(Vec<Row>, String), Error> {
    let (kind, meta) = (message.kind, message.kind.meta());
    let size = request["page_size"]
        .as_u64()
        .ok_or_else(|| Error::invalid("page_size", "must not be negative"))?
        as usize;
    let size = if size == 0 { MAX_ITEMS } else { size.min(MAX_ITEMS) };
    let mut select = store.select(Operation::List, kind)?;
    if let Some(token) = request["page_token"].as_str().filter(|token| !token.is_empty()) {
        let texts: Option<Vec<String>> =
            BASE64_URL_SAFE.decode(token).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let bound = |texts: Vec<String>| {
            meta.key
                .iter()
                .zip(texts)
                .map(|(&at, text)| Some(kind.bind(at, meta.fields[at].parse(&text)?)))
                .collect::<Option<Vec<_>>>()
        };
        let key = texts
            .filter(|texts| texts.len() == meta.key.len())
            .and_then(bound)
            .ok_or_else(|| Error::invalid("page_token", "is not valid"))?;
        select.and_where(
            Expr::tuple(meta.key.iter().map(|&at| kind.column(at))).lte(Expr::tuple(key)),
        );
    }
    kind.order_by_key(select.limit(size as u64 + 1), Order::Desc);
    let mut rows = store.rows(kind, &select).await?;
    let next = rows
        .drain(size.min(rows.len())..)
        .next()
        .map(|row| json!(row.key().iter().map(values::text).collect::<Vec<_>>()));
    Ok((rows, next.map(|key| BASE64_URL_SAFE.encode(key.to_string())).unwrap_or_default()))
}
