//! The six methods, which do what those of entgrpc do.

use axum::http::HeaderMap;
use base64::prelude::*;
use prost_reflect::{
    DescriptorPool, DynamicMessage, MessageDescriptor, MethodDescriptor, SerializeOptions,
};
use sea_orm::sea_query::{Expr, ExprTrait, Order};
use sea_orm::{DatabaseConnection, DatabaseTransaction};
use serde_json::{Value as Json, json};

use super::Message;
use crate::generated::store::{self, Along, MAX_ITEMS, Store};
use crate::generated::{Error, Kind, Operation, Row, values};
use crate::policy;

/// The highest number of the enum `View`.
const VIEW_WITH_EDGE_IDS: i64 = 2;

type Reader<'r> = Store<'r, DatabaseConnection>;
type Writer<'w> = Store<'w, DatabaseTransaction>;

/// One request to the service of a type.
struct Call<'c> {
    message: &'c Message,
    method: &'c MethodDescriptor,
    request: Json,
}

pub(super) async fn call(
    message: &Message,
    method: &MethodDescriptor,
    db: &DatabaseConnection,
    headers: &HeaderMap,
    request: &DynamicMessage,
) -> Result<DynamicMessage, Error> {
    let caller = &policy::identify(db, headers).await?;
    let call = Call { message, method, request: to_json(request)? };
    match method.name() {
        "Get" => return call.respond(call.get(&Store { db, caller }).await?),
        "List" => return call.respond(call.list(&Store { db, caller }).await?),
        _ => {}
    }

    let transaction = store::begin(db).await?;
    let store = Store { db: &transaction, caller };
    let json = match method.name() {
        "Create" => call.save(&store, None, call.first_member()).await?,
        "Update" => call.update(&store).await?,
        "Delete" => call.delete(&store).await?,
        "BatchCreate" => call.batch_create(&store).await?,
        other => return Err(Error::internal(format!("no code serves the method {other}"))),
    };
    // A change whose response cannot be written is undone.
    let response = call.respond(json)?;
    transaction.commit().await?;
    Ok(response)
}

impl Call<'_> {
    async fn get(&self, store: &Reader<'_>) -> Result<Json, Error> {
        let edges = self.wanted_edges()?;
        let key = self.message.key(self.pool(), &self.request)?;
        let row = store.get(Operation::Read, self.message.kind, key).await?;
        let trees = store::load(store, vec![row], &edges).await?;
        Ok(self.message.output(self.pool(), &trees[0]))
    }

    /// The highest key comes first. A token is the key of the first row of its page.
    async fn list(&self, store: &Reader<'_>) -> Result<Json, Error> {
        let kind = self.message.kind;
        let edges = self.wanted_edges()?;
        let page_size = self.page_size()?;

        let mut select = store.select(Operation::List, kind)?;
        let token = self.request["page_token"].as_str().unwrap_or_default();
        if !token.is_empty() {
            let condition = from_token(kind, token);
            select
                .and_where(condition.ok_or_else(|| Error::invalid("page_token", "is not valid"))?);
        }

        // The row after the page tells where the next one starts.
        select.limit(page_size as u64 + 1);
        kind.order_by_key(&mut select, Order::Desc);
        let mut rows = store.rows(kind, &select).await?;
        let next_token = rows.get(page_size).map(token_of).unwrap_or_default();
        rows.truncate(page_size);

        let trees = store::load(store, rows, &edges).await?;
        let items: Vec<Json> =
            trees.iter().map(|tree| self.message.output(self.pool(), tree)).collect();
        Ok(json!({ first_name(&self.method.output()): items, "next_page_token": next_token }))
    }

    async fn save(&self, store: &Writer<'_>, old: Option<Row>, json: &Json) -> Result<Json, Error> {
        let kind = self.message.kind;
        if !json.is_object() {
            return Err(Error::invalid(kind.meta().name, "is required"));
        }

        let input = self.message.input(self.pool(), json, old.is_none());
        let row = store::save(store, kind, old, input).await?;
        Ok(self.message.fields(self.pool(), &row, |_| true).into())
    }

    async fn update(&self, store: &Writer<'_>) -> Result<Json, Error> {
        let json = self.first_member();
        let key = self.message.key(self.pool(), json)?;
        let old = store.get(Operation::Update, self.message.kind, key).await?;
        self.save(store, Some(old), json).await
    }

    async fn delete(&self, store: &Writer<'_>) -> Result<Json, Error> {
        let key = self.message.key(self.pool(), &self.request)?;
        let row = store.get(Operation::Delete, self.message.kind, key).await?;
        store::delete(store, &row).await?;
        Ok(json!({}))
    }

    async fn batch_create(&self, store: &Writer<'_>) -> Result<Json, Error> {
        let requests = match self.first_member() {
            Json::Array(requests) if requests.len() <= MAX_ITEMS => requests,
            _ => {
                return Err(Error::invalid(
                    "requests",
                    format!("must have at most {MAX_ITEMS} items"),
                ));
            }
        };

        let mut created = Vec::new();
        for (position, request) in requests.iter().enumerate() {
            // Each is a request of `Create`, whose one member is the message.
            let json = request.as_object().and_then(|members| members.values().next());
            match self.save(store, None, json.unwrap_or(&Json::Null)).await {
                Ok(row) => created.push(row),
                Err(error) => {
                    return Err(Error { detail: format!("request {position}: {error}"), ..error });
                }
            }
        }
        Ok(json!({ first_name(&self.method.output()): created }))
    }

    fn pool(&self) -> &DescriptorPool {
        self.method.parent_pool()
    }

    fn first_member(&self) -> &Json {
        &self.request[first_name(&self.method.input())]
    }

    /// The edges that the `view` of the request shows.
    fn wanted_edges(&self) -> Result<Vec<Along>, Error> {
        match self.request["view"].as_i64() {
            Some(0..VIEW_WITH_EDGE_IDS) => Ok(Vec::new()),
            Some(VIEW_WITH_EDGE_IDS) => Ok(self
                .message
                .edges
                .iter()
                .map(|&(edge_index, _)| Along(edge_index, &[]))
                .collect()),
            _ => Err(Error::invalid("view", "is not known")),
        }
    }

    fn page_size(&self) -> Result<usize, Error> {
        match self.request["page_size"].as_u64() {
            None => Err(Error::invalid("page_size", "must not be negative")),
            Some(0) => Ok(MAX_ITEMS),
            Some(size) => Ok(MAX_ITEMS.min(size as usize)),
        }
    }

    fn respond(&self, json: Json) -> Result<DynamicMessage, Error> {
        DynamicMessage::deserialize(self.method.output(), json).map_err(Error::internal)
    }
}

fn to_json(request: &DynamicMessage) -> Result<Json, Error> {
    let options = SerializeOptions::new()
        .use_proto_field_name(true)
        .use_enum_numbers(true)
        .stringify_64_bit_integers(false)
        .skip_default_fields(false);
    let json = request.serialize_with_options(serde_json::value::Serializer, &options);
    json.map_err(|_| Error::invalid("request", "has a time or a JSON value that is out of range"))
}

/// The name of the field with the number 1, which depends on the name of the type.
fn first_name(message: &MessageDescriptor) -> String {
    message.get_field(1).map(|field| field.name().to_owned()).unwrap_or_default()
}

fn token_of(row: &Row) -> String {
    let texts: Vec<String> = row.key().iter().map(values::text).collect();
    BASE64_URL_SAFE.encode(json!(texts).to_string())
}

/// That a row is on the page of `token`, or on a later one.
fn from_token(kind: Kind, token: &str) -> Option<Expr> {
    let meta = kind.meta();
    let json = BASE64_URL_SAFE.decode(token).ok()?;
    let texts: Vec<String> = serde_json::from_slice(&json).ok()?;
    if texts.len() != meta.key.len() {
        return None;
    }

    let mut columns = Vec::new();
    let mut bounds = Vec::new();
    for (&field_index, text) in meta.key.iter().zip(&texts) {
        columns.push(kind.column(field_index));
        bounds.push(kind.bind(field_index, meta.fields[field_index].parse(text)?));
    }
    Some(Expr::tuple(columns).lte(Expr::tuple(bounds)))
}
