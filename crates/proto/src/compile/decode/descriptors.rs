//! The messages of descriptor.proto, with each field that can matter to an import. Those of
//! `prost_types` lack editions, and drop the options that they do not know.

use prost::Message;

#[derive(Message)]
pub(super) struct File {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(string, tag = "2")]
    pub(super) package: String,
    #[prost(string, repeated, tag = "3")]
    pub(super) dependencies: Vec<String>,
    #[prost(message, repeated, tag = "4")]
    pub(super) messages: Vec<MessageType>,
    #[prost(message, repeated, tag = "5")]
    pub(super) enums: Vec<Enum>,
    #[prost(message, repeated, tag = "6")]
    pub(super) services: Vec<Service>,
    #[prost(message, repeated, tag = "7")]
    pub(super) extensions: Vec<Field>,
    #[prost(bytes = "vec", tag = "8")]
    pub(super) options: Vec<u8>,
    #[prost(message, optional, tag = "9")]
    pub(super) source_info: Option<SourceInfo>,
    #[prost(int32, repeated, tag = "10")]
    pub(super) public_dependencies: Vec<i32>,
    #[prost(string, tag = "12")]
    pub(super) syntax: String,
    #[prost(int32, tag = "14")]
    pub(super) edition: i32,
    #[prost(string, repeated, tag = "15")]
    pub(super) option_dependencies: Vec<String>,
}

#[derive(Message)]
pub(super) struct MessageType {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(message, repeated, tag = "2")]
    pub(super) fields: Vec<Field>,
    #[prost(message, repeated, tag = "3")]
    pub(super) messages: Vec<MessageType>,
    #[prost(message, repeated, tag = "4")]
    pub(super) enums: Vec<Enum>,
    #[prost(message, repeated, tag = "5")]
    pub(super) extension_ranges: Vec<Range>,
    #[prost(message, repeated, tag = "6")]
    pub(super) extensions: Vec<Field>,
    #[prost(bytes = "vec", tag = "7")]
    pub(super) options: Vec<u8>,
    #[prost(message, repeated, tag = "8")]
    pub(super) oneofs: Vec<Oneof>,
    #[prost(message, repeated, tag = "9")]
    pub(super) reserved_ranges: Vec<Range>,
    #[prost(bytes = "vec", repeated, tag = "10")]
    pub(super) reserved_names: Vec<Vec<u8>>,
    #[prost(int32, tag = "11")]
    pub(super) visibility: i32,
}

/// That of an enum includes its end, and that of a message does not.
#[derive(Message)]
pub(super) struct Range {
    #[prost(int32, tag = "1")]
    pub(super) start: i32,
    #[prost(int32, tag = "2")]
    pub(super) end: i32,
    #[prost(bytes = "vec", tag = "3")]
    pub(super) options: Vec<u8>,
}

#[derive(Message)]
pub(super) struct Field {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(string, tag = "2")]
    pub(super) extendee: String,
    #[prost(int32, tag = "3")]
    pub(super) number: i32,
    #[prost(int32, tag = "4")]
    pub(super) label: i32,
    #[prost(int32, tag = "5")]
    pub(super) type_number: i32,
    #[prost(string, tag = "6")]
    pub(super) type_name: String,
    #[prost(bytes = "vec", optional, tag = "7")]
    pub(super) default: Option<Vec<u8>>,
    #[prost(bytes = "vec", tag = "8")]
    pub(super) options: Vec<u8>,
    #[prost(int32, optional, tag = "9")]
    pub(super) oneof_index: Option<i32>,
    #[prost(string, optional, tag = "10")]
    pub(super) json_name: Option<String>,
    #[prost(bool, tag = "17")]
    pub(super) is_proto3_optional: bool,
}

#[derive(Message)]
pub(super) struct Oneof {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(bytes = "vec", tag = "2")]
    pub(super) options: Vec<u8>,
}

#[derive(Message)]
pub(super) struct Enum {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(message, repeated, tag = "2")]
    pub(super) values: Vec<EnumValue>,
    #[prost(bytes = "vec", tag = "3")]
    pub(super) options: Vec<u8>,
    #[prost(message, repeated, tag = "4")]
    pub(super) reserved_ranges: Vec<Range>,
    #[prost(bytes = "vec", repeated, tag = "5")]
    pub(super) reserved_names: Vec<Vec<u8>>,
    #[prost(int32, tag = "6")]
    pub(super) visibility: i32,
}

#[derive(Message)]
pub(super) struct EnumValue {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(int32, tag = "2")]
    pub(super) number: i32,
    #[prost(bytes = "vec", tag = "3")]
    pub(super) options: Vec<u8>,
}

#[derive(Message)]
pub(super) struct Service {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(message, repeated, tag = "2")]
    pub(super) methods: Vec<Method>,
    #[prost(bytes = "vec", tag = "3")]
    pub(super) options: Vec<u8>,
}

#[derive(Message)]
pub(super) struct Method {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(string, tag = "2")]
    pub(super) input: String,
    #[prost(string, tag = "3")]
    pub(super) output: String,
    #[prost(bytes = "vec", tag = "4")]
    pub(super) options: Vec<u8>,
    #[prost(bool, tag = "5")]
    pub(super) has_input_stream: bool,
    #[prost(bool, tag = "6")]
    pub(super) has_output_stream: bool,
}

#[derive(Message)]
pub(super) struct SourceInfo {
    #[prost(message, repeated, tag = "1")]
    pub(super) locations: Vec<Location>,
}

#[derive(Message)]
pub(super) struct Location {
    /// The numbers of fields, and the positions in lists, that lead from the file to a declaration.
    #[prost(int32, repeated, tag = "1")]
    pub(super) path: Vec<i32>,
    #[prost(int32, repeated, tag = "2")]
    pub(super) span: Vec<i32>,
    #[prost(bytes = "vec", tag = "3")]
    pub(super) leading_comments: Vec<u8>,
    #[prost(bytes = "vec", tag = "4")]
    pub(super) trailing_comments: Vec<u8>,
}
