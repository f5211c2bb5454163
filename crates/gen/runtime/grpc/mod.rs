//! gRPC: the services of the .proto files, with reflection and health. Messages are read and written by
//! their descriptors, so no protoc is needed to build this.

mod convert;
mod methods;

use axum::Router;
use axum::extract::{Request, State};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use base64::prelude::*;
use prost::Message as _;
use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor, MethodDescriptor};
use sea_orm::DatabaseConnection;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::{Code, Status};
use tonic_health::ServingStatus;

use super::messages::MESSAGES;
use super::{Error, Kind};

/// A type as its message has it. Fields and edges are given by their positions.
pub(crate) struct Message {
    pub(crate) kind: Kind,
    pub(crate) name: &'static str,
    pub(crate) service: Option<&'static str>,
    pub(crate) fields: &'static [Member],
    pub(crate) edges: &'static [(usize, &'static str)],
}

/// A field, its name in the message, and how its values travel.
pub(crate) struct Member(pub(crate) usize, pub(crate) &'static str, pub(crate) Form);

pub(crate) enum Form {
    Plain,
    /// As 16 bytes.
    Uuid,
    /// As the number that goes with each stored text.
    Numbered(&'static [(&'static str, i64)]),
}

const UNCHANGED: &str = "descriptors.txt is as it was generated";

pub(crate) fn routes() -> Router<DatabaseConnection> {
    // The first line says that the file is generated.
    let base64: String = include_str!("../descriptors.txt").lines().skip(1).collect();
    let descriptors: &[u8] = BASE64_STANDARD.decode(base64).expect(UNCHANGED).leak();
    let pool = DescriptorPool::decode(descriptors).expect(UNCHANGED);

    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection_v1 = reflection(descriptors).build_v1().expect(UNCHANGED);
    let reflection_v1alpha = reflection(descriptors).build_v1alpha().expect(UNCHANGED);
    let mut router = Router::new()
        .route_service("/grpc.health.v1.Health/{method}", health)
        .route_service("/grpc.reflection.v1.ServerReflection/{method}", reflection_v1)
        .route_service("/grpc.reflection.v1alpha.ServerReflection/{method}", reflection_v1alpha);

    for message in MESSAGES {
        let Some(service) = message.service else { continue };
        for method in pool.get_service_by_name(service).expect(UNCHANGED).methods() {
            let path = format!("/{service}/{}", method.name());
            let handler = move |State(db), request| serve(message, method.clone(), db, request);
            router = router.route(&path, post(handler));
        }

        let reporter = reporter.clone();
        tokio::spawn(
            async move { reporter.set_service_status(service, ServingStatus::Serving).await },
        );
    }
    router
}

fn reflection(descriptors: &[u8]) -> tonic_reflection::server::Builder<'_> {
    tonic_reflection::server::Builder::configure()
        .register_encoded_file_descriptor_set(descriptors)
        .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
}

async fn serve(
    message: &'static Message,
    method: MethodDescriptor,
    db: DatabaseConnection,
    request: Request,
) -> Response {
    let codec = DynamicCodec(method.input());
    let headers = request.headers().clone();
    let service = tower::service_fn(move |request: tonic::Request<DynamicMessage>| {
        let method = method.clone();
        let db = db.clone();
        let headers = headers.clone();
        async move {
            let response = methods::call(message, &method, &db, &headers, request.get_ref()).await;
            response.map(tonic::Response::new).map_err(Status::from)
        }
    });
    tonic::server::Grpc::new(codec).unary(service, request).await.into_response()
}

impl From<Error> for Status {
    fn from(error: Error) -> Status {
        let code = match error.status.as_u16() {
            401 => Code::Unauthenticated,
            403 => Code::PermissionDenied,
            404 => Code::NotFound,
            409 if error.is_duplicate => Code::AlreadyExists,
            409 => Code::FailedPrecondition,
            429 => Code::ResourceExhausted,
            400..=499 => Code::InvalidArgument,
            503 => Code::Unavailable,
            _ => Code::Internal,
        };
        Status::new(code, error.detail)
    }
}

/// Reads messages of one type, and writes any.
#[derive(Clone)]
struct DynamicCodec(MessageDescriptor);

impl Codec for DynamicCodec {
    type Encode = DynamicMessage;
    type Decode = DynamicMessage;
    type Encoder = DynamicCodec;
    type Decoder = DynamicCodec;

    fn encoder(&mut self) -> DynamicCodec {
        self.clone()
    }

    fn decoder(&mut self) -> DynamicCodec {
        self.clone()
    }
}

impl Encoder for DynamicCodec {
    type Item = DynamicMessage;
    type Error = Status;

    fn encode(
        &mut self,
        message: DynamicMessage,
        buffer: &mut EncodeBuf<'_>,
    ) -> Result<(), Status> {
        Ok(message.encode(buffer).map_err(Error::internal)?)
    }
}

impl Decoder for DynamicCodec {
    type Item = DynamicMessage;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<DynamicMessage>, Status> {
        DynamicMessage::decode(self.0.clone(), buffer)
            .map(Some)
            .map_err(|cause| Status::invalid_argument(cause.to_string()))
    }
}
