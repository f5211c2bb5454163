//! Protocol Buffers to schemast schemas, and back.
//!
//! [`Import`] is a mutator that merges messages into schema files, and [`respond`] is the same as a
//! protoc plugin. [`Export`] writes .proto files from a checked model.

mod annotations;
mod compile;
mod encoding;
mod export;
mod import;
mod names;
mod numbers;
mod option_values;
mod options;
mod plugin;
mod types;

pub use export::Export;
#[doc(hidden)]
pub use export::{Description, Message, MessageField, describe};
pub use import::Import;
pub use plugin::respond;

/// The text of `schemast/options.proto`, whose options say how messages become schemas.
pub const OPTIONS: &str = include_str!("../options.proto");
