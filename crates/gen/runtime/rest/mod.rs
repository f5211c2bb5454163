//! REST: the routes of each resource, and what they do.

mod body;
mod docs;
mod query;
mod view;

use axum::Router;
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
use super::{Error, Kind, Operation, Row, StatusCode};
use crate::policy::{self, Caller};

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
        for (operation, path, method) in
            methods.into_iter().filter(|(operation, ..)| resource.operations.contains(operation))
        {
            let handler =
                async move |State(db), request| resource.serve(operation, &db, request).await;
            router = router.route(path, MethodRouter::new().on(method, handler));
        }
        for &(edge, name) in resource.subresources {
            let handler =
                async move |State(db), request| resource.serve_edge(edge, &db, request).await;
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

    async fn key(&self, parts: &mut Parts) -> Result<Key, Error> {
        let (meta, unreadable) =
            (self.kind.meta(), |_| Error::new(StatusCode::BAD_REQUEST, "the path is not UTF-8"));
        let Path(texts) = Path::<Vec<(String, String)>>::from_request_parts(parts, &())
            .await
            .map_err(unreadable)?;
        // A prefix that the router is nested under may have parameters too.
        let own = meta
            .key
            .iter()
            .map(|&at| &meta.fields[at])
            .zip(&texts[texts.len().saturating_sub(meta.key.len())..]);
        own.map(|(field, (_, text))| {
            field
                .parse(text)
                .ok_or_else(|| Error::of_fields(StatusCode::BAD_REQUEST, vec![field.misfit()]))
        })
        .collect()
    }

    async fn serve(
        &'static self,
        operation: Operation,
        db: &DatabaseConnection,
        request: Request,
    ) -> Result<Response, Error> {
        let (mut parts, body) = request.into_parts();
        let (kind, caller) = (self.kind, &policy::identify(db, &parts.headers).await?);
        let store = Store { db, caller };
        match operation {
            Operation::List => self.list(&store, &parts, None).await,
            Operation::Read => {
                self.read
                    .one(&store, store.get(operation, kind, self.key(&mut parts).await?).await?)
                    .await
            }
            _ => self.write(operation, db, caller, parts, body).await,
        }
    }

    async fn write(
        &'static self,
        operation: Operation,
        db: &DatabaseConnection,
        caller: &Caller,
        mut parts: Parts,
        body: axum::body::Body,
    ) -> Result<Response, Error> {
        Store { db, caller }.allowed(operation, self.kind).map(drop)?;
        let key =
            if operation == Operation::Create { None } else { Some(self.key(&mut parts).await?) };
        let input = if operation == Operation::Delete {
            None
        } else {
            Some(body::read(self, key.is_none(), &parts.headers, body).await?)
        };
        let transaction = store::begin(db).await?;
        let store = Store { db: &transaction, caller };
        let old = if let Some(key) = key {
            Some(store.get(operation, self.kind, key).await?)
        } else {
            None
        };
        let response = match (old, input) {
            (Some(row), None) => store::delete(&store, &row)
                .await
                .map(|()| StatusCode::NO_CONTENT.into_response())?,
            (old, input) => {
                let (status, view) = if old.is_none() {
                    (StatusCode::CREATED, &self.created)
                } else {
                    (StatusCode::OK, &self.updated)
                };
                let row = store::save(&store, self.kind, old, input.unwrap_or_default()).await?;
                (status, view.one(&store, row).await?).into_response()
            }
        };
        transaction.commit().await?;
        Ok(response)
    }

    async fn list(
        &'static self,
        store: &Store<'_, impl ConnectionTrait>,
        parts: &Parts,
        within: Option<Expr>,
    ) -> Result<Response, Error> {
        let mut select = store.select(Operation::List, self.kind)?;
        let page = query::apply(
            self,
            parts.uri.query().unwrap_or_default(),
            select.and_where_option(within),
        )?;
        let total = store.count(&select).await?;
        let rows =
            store.rows(self.kind, select.offset(page.start).limit(page.end - page.start)).await?;
        Ok(([("x-total-count", total.to_string())], self.listed.many(store, rows).await?)
            .into_response())
    }

    async fn serve_edge(
        &'static self,
        at: usize,
        db: &DatabaseConnection,
        request: Request,
    ) -> Result<Response, Error> {
        let (mut parts, edge) = (request.into_parts().0, &self.kind.meta().edges[at]);
        let (store, target) = (
            Store { db, caller: &policy::identify(db, &parts.headers).await? },
            Resource::of(edge.target),
        );
        let row: Row = store.get(Operation::Read, self.kind, self.key(&mut parts).await?).await?;
        let within = store.along(&row, edge)?;
        if !edge.is_unique {
            return target.list(&store, &parts, Some(within)).await;
        }
        let found = store.find(Operation::Read, edge.target, within).await?;
        target
            .read
            .one(&store, found.ok_or_else(|| Error::not_found(edge.target.meta().name))?)
            .await
    }
}
