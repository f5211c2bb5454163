//! The routes, for the binary here or for an application of your own.

use axum::Router;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::MethodRouter;
use sea_orm::DatabaseConnection;
use serde_json::{Map, Value, json};

use super::{Error, StatusCode};

/// The generated routes, and any of yours.
#[must_use]
pub struct Api {
    db: DatabaseConnection,
    custom_routes: Router<DatabaseConnection>,
    paths: Map<String, Value>,
}

/// What a handler of yours takes to reach the database.
pub type Db = State<DatabaseConnection>;

impl Api {
    pub fn new(db: DatabaseConnection) -> Api {
        Api { db, custom_routes: Router::new(), paths: Map::new() }
    }

    /// Adds a route. `description` is its OpenAPI path item, such as `json!({"get": {"summary": "…"}})`.
    pub fn route(
        mut self,
        path: &str,
        handlers: MethodRouter<DatabaseConnection>,
        description: Value,
    ) -> Api {
        self.paths.insert(path.to_owned(), description);
        self.custom_routes = self.custom_routes.route(path, handlers);
        self
    }

    /// It can be merged into another router, or nested under a prefix.
    pub fn router(self) -> Router {
        let wrong_method = async || {
            Error::new(StatusCode::METHOD_NOT_ALLOWED, "this path does not take that method")
        };
        super::routes(self.paths)
            .merge(self.custom_routes)
            .method_not_allowed_fallback(wrong_method)
            .with_state(self.db)
    }
}

/// As problem details, by RFC 9457.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let mut errors = Vec::new();
        for (field, cause) in &self.fields {
            errors.push(json!({ "field": field, "detail": cause }));
        }
        let problem = json!({
            "type": "about:blank",
            "title": self.status.canonical_reason().unwrap_or_default(),
            "status": self.status.as_u16(),
            "detail": self.detail,
            "errors": errors,
        });

        let content_type = [(header::CONTENT_TYPE, "application/problem+json")];
        let mut challenge = None;
        if self.status == StatusCode::UNAUTHORIZED {
            challenge = Some([(header::WWW_AUTHENTICATE, "Bearer")]);
        }
        (self.status, content_type, challenge, problem.to_string()).into_response()
    }
}
