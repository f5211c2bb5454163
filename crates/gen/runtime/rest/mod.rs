//! REST: the routes of each resource, and what they do.

mod body;
mod docs;
mod query;
mod view;

use axum::Router;
use axum::body::Body;
use axum::extract::{FromRequestParts, Path, Request, State};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, MethodRouter, get};
use sea_orm::sea_query::Expr;
use sea_orm::{ConnectionTrait, DatabaseConnection};
use serde_json::{Map, Value};

pub(crate) use view::View;

use super::meta::Key;
use super::resources::RESOURCES;
use super::store::{self, Store};
use super::{Error, Kind, Operation, StatusCode};
use crate::policy;

/// A type as the API shows it. Fields and edges are given by their positions.
pub(crate) struct Resource {
    pub(crate) kind: Kind,
    pub(crate) path: &'static str,
    /// The path of one row.
    pub(crate) item: &'static str,
    pub(crate) operations: &'static [Operation],
    pub(crate) created: View,
    pub(crate) read: View,
    pub(crate) updated: View,
    pub(crate) listed: View,
    /// Those that a body may have.
    pub(crate) fields: &'static [usize],
    /// Those that a list may be filtered and sorted by.
    pub(crate) filters: &'static [usize],
    /// Those that a body may set, on creation and on update.
    pub(crate) edges: [&'static [usize]; 2],
    /// The edges that have a path under that of a row.
    pub(crate) subresources: &'static [(usize, &'static str)],
}

pub(crate) fn routes(paths: Map<String, Value>) -> Router<DatabaseConnection> {
    let mut router = docs::routes(paths);
    for resource in RESOURCES {
        let methods = [
            (Operation::Create, resource.path, MethodFilter::POST),
            (Operation::List, resource.path, MethodFilter::GET),
            (Operation::Read, resource.item, MethodFilter::GET),
            (Operation::Update, resource.item, MethodFilter::PATCH),
            (Operation::Delete, resource.item, MethodFilter::DELETE),
        ];
        for (operation, path, method) in methods {
            if !resource.operations.contains(&operation) {
                continue;
            }
            let handler =
                async move |State(db), request| resource.serve(operation, &db, request).await;
            router = router.route(path, MethodRouter::new().on(method, handler));
        }

        for &(edge_index, name) in resource.subresources {
            let handler =
                async move |State(db), request| resource.serve_edge(edge_index, &db, request).await;
            router = router.route(&format!("{}/{name}", resource.item), get(handler));
        }
    }
    router
}

impl Resource {
    fn of(kind: Kind) -> &'static Resource {
        RESOURCES
            .iter()
            .find(|resource| resource.kind == kind)
            .expect("no edge leads to a type that is skipped")
    }

    /// The position of the field of this name, if it is among `candidates`.
    fn find_field(&self, candidates: &[usize], name: &str) -> Option<usize> {
        let fields = self.kind.meta().fields;
        candidates.iter().copied().find(|&field_index| fields[field_index].name == name)
    }

    /// The position of the edge of this name, if it is among `candidates`.
    fn find_edge(&self, candidates: &[usize], name: &str) -> Option<usize> {
        let edges = self.kind.meta().edges;
        candidates.iter().copied().find(|&edge_index| edges[edge_index].name == name)
    }

    /// The key in the path of a request.
    async fn key(&self, parts: &mut Parts) -> Result<Key, Error> {
        let Ok(Path(parameters)) =
            Path::<Vec<(String, String)>>::from_request_parts(parts, &()).await
        else {
            return Err(Error::new(StatusCode::BAD_REQUEST, "the path is not UTF-8"));
        };

        // A prefix that the router is nested under may have parameters too.
        let meta = self.kind.meta();
        let of_prefix = parameters.len().saturating_sub(meta.key.len());

        let mut key = Key::new();
        for (&field_index, (_, text)) in meta.key.iter().zip(&parameters[of_prefix..]) {
            let field = &meta.fields[field_index];
            let Some(value) = field.parse(text) else {
                return Err(Error::of_fields(StatusCode::BAD_REQUEST, vec![field.misfit()]));
            };
            key.push(value);
        }
        Ok(key)
    }

    async fn serve(
        &'static self,
        operation: Operation,
        db: &DatabaseConnection,
        request: Request,
    ) -> Result<Response, Error> {
        let (mut parts, body) = request.into_parts();
        let caller = policy::identify(db, &parts.headers).await?;
        let store = Store { db, caller: &caller };
        match operation {
            Operation::List => self.list(&store, &parts, None).await,
            Operation::Read => {
                let key = self.key(&mut parts).await?;
                let row = store.get(operation, self.kind, key).await?;
                self.read.one(&store, row).await
            }
            Operation::Create | Operation::Update => {
                self.save(operation, &store, parts, body).await
            }
            Operation::Delete => self.delete(&store, parts).await,
        }
    }

    /// The policy is asked before the request is read, and the request is read before the
    /// transaction starts, so that a slow client holds no connection.
    async fn save(
        &'static self,
        operation: Operation,
        outside: &Store<'_, DatabaseConnection>,
        mut parts: Parts,
        body: Body,
    ) -> Result<Response, Error> {
        outside.expect_allowed(operation, self.kind)?;
        let key =
            if operation == Operation::Update { Some(self.key(&mut parts).await?) } else { None };
        let input = body::read(self, operation, &parts.headers, body).await?;

        let transaction = store::begin(outside.db).await?;
        let store = Store { db: &transaction, caller: outside.caller };
        let response = if let Some(key) = key {
            let old = store.get(operation, self.kind, key).await?;
            let row = store::save(&store, self.kind, Some(old), input).await?;
            self.updated.one(&store, row).await?
        } else {
            let row = store::save(&store, self.kind, None, input).await?;
            (StatusCode::CREATED, self.created.one(&store, row).await?).into_response()
        };
        transaction.commit().await?;
        Ok(response)
    }

    async fn delete(
        &self,
        outside: &Store<'_, DatabaseConnection>,
        mut parts: Parts,
    ) -> Result<Response, Error> {
        outside.expect_allowed(Operation::Delete, self.kind)?;
        let key = self.key(&mut parts).await?;

        let transaction = store::begin(outside.db).await?;
        let store = Store { db: &transaction, caller: outside.caller };
        let row = store.get(Operation::Delete, self.kind, key).await?;
        store::delete(&store, &row).await?;
        transaction.commit().await?;
        Ok(StatusCode::NO_CONTENT.into_response())
    }

    async fn list(
        &'static self,
        store: &Store<'_, impl ConnectionTrait>,
        parts: &Parts,
        within: Option<Expr>,
    ) -> Result<Response, Error> {
        let mut select = store.select(Operation::List, self.kind)?;
        select.and_where_option(within);
        let page = query::apply(self, parts.uri.query().unwrap_or_default(), &mut select)?;
        let total = store.count(&select).await?;

        select.offset(page.start).limit(page.end - page.start);
        let rows = store.rows(self.kind, &select).await?;
        let body = self.listed.many(store, rows).await?;
        Ok(([("x-total-count", total.to_string())], body).into_response())
    }

    async fn serve_edge(
        &'static self,
        edge_index: usize,
        db: &DatabaseConnection,
        request: Request,
    ) -> Result<Response, Error> {
        let mut parts = request.into_parts().0;
        let caller = policy::identify(db, &parts.headers).await?;
        let store = Store { db, caller: &caller };
        let key = self.key(&mut parts).await?;
        let row = store.get(Operation::Read, self.kind, key).await?;

        let edge = &self.kind.meta().edges[edge_index];
        let target = Resource::of(edge.target);
        let within = store.along(&row, edge)?;
        if !edge.is_unique {
            return target.list(&store, &parts, Some(within)).await;
        }
        match store.find(Operation::Read, edge.target, within).await? {
            Some(found) => target.read.one(&store, found).await,
            None => Err(Error::not_found(edge.target.meta().name)),
        }
    }
}
