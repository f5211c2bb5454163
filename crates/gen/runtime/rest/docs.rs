//! The OpenAPI document, and a page that shows it and needs no network.

use axum::Router;
use axum::body::Bytes;
use axum::http::header;
use axum::response::Html;
use axum::routing::get;
use sea_orm::DatabaseConnection;
use serde_json::{Map, Value};
use swagger_ui_dist::{ApiDefinition, OpenApiSource};

use crate::generated::resources::RESOURCES;

/// Its links are relative, so that it works under any prefix.
const PAGE: &str = r##"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>API</title>
<link rel="stylesheet" href="openapi/swagger-ui.css">
<div id="page"></div>
<script src="openapi/swagger-ui-bundle.js"></script>
<script>SwaggerUIBundle({ url: "openapi.json", dom_id: "#page", tryItOutEnabled: true, validatorUrl: null });</script>
</html>
"##;

/// `paths` are the descriptions of your own routes.
pub(super) fn routes(paths: Map<String, Value>) -> Router<DatabaseConnection> {
    let mut document: Value = serde_json::from_str(include_str!("../../../openapi.json"))
        .expect("openapi.json is as it was generated");
    for (path, item) in paths {
        let Value::Object(operations) = item else { continue };
        for (method, operation) in operations {
            document["paths"][&path][method] = operation;
        }
    }
    let text = Bytes::from(document.to_string());

    let assets = swagger_ui_dist::generate_routes(ApiDefinition {
        uri_prefix: "/openapi",
        api_definition: OpenApiSource::Uri(""),
        title: None,
    });
    let router = Router::new()
        .route("/openapi.json", get(([(header::CONTENT_TYPE, "application/json")], text)))
        .route("/openapi.html", get(Html(PAGE)))
        .route_service("/openapi/swagger-ui.css", assets.clone())
        .route_service("/openapi/swagger-ui-bundle.js", assets);

    // The short path is for the page only if no type has it.
    if RESOURCES.iter().any(|resource| resource.path == "/docs") {
        router
    } else {
        router.route("/docs", get(Html(PAGE)))
    }
}
