//! What decides how a field travels, beside its number and its type.

use schemast_vocabulary::chain::{Arg, Call};
use schemast_vocabulary::signature::Method;

/// The settings of `proto::field` that an [`Encoding`] is written with.
pub(crate) const ENCODING_METHODS: [Method; 8] = [
    Method::JsonName,
    Method::ProtoDefault,
    Method::Group,
    Method::Packed,
    Method::Expanded,
    Method::UnverifiedUtf8,
    Method::ClosedEnum,
    Method::OpenEnum,
];

/// It is the same in whichever syntax it is written. What does not apply to the type is `None`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Encoding {
    /// Unless it is the usual one.
    pub(crate) json_name: Option<String>,
    /// As a .proto file spells it, a string without its quotes.
    pub(crate) default: Option<String>,
    /// Whether its message stands between two tags, and not after its length.
    pub(crate) is_group: bool,
    pub(crate) is_packed: Option<bool>,
    pub(crate) verifies_utf8: Option<bool>,
    pub(crate) has_closed_enum: Option<bool>,
}

impl Encoding {
    /// The settings for all in which it differs from what its message implies.
    pub(crate) fn calls(&self, is_proto2: bool) -> Vec<Call> {
        let mut calls = Vec::new();
        let texts = [(Method::JsonName, &self.json_name), (Method::ProtoDefault, &self.default)];
        for (method, text) in texts {
            if let Some(text) = text {
                calls.push(Call { method, args: vec![Arg::text(text)] });
            }
        }

        let flags = [
            (Method::Group, self.is_group),
            (Method::Packed, is_proto2 && self.is_packed == Some(true)),
            (Method::Expanded, !is_proto2 && self.is_packed == Some(false)),
            (Method::UnverifiedUtf8, !is_proto2 && self.verifies_utf8 == Some(false)),
            (Method::ClosedEnum, !is_proto2 && self.has_closed_enum == Some(true)),
            (Method::OpenEnum, is_proto2 && self.has_closed_enum == Some(false)),
        ];
        for (method, is_set) in flags {
            if is_set {
                calls.push(Call { method, args: Vec::new() });
            }
        }
        calls
    }
}
