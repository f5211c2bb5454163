//! JSON for the models, with no tree of values in between.

use serde::{Deserialize, Serialize};

pub use serde_json::{Error, Result};

/// Encodes into a buffer, in place of what it holds. A buffer that is large enough is not allocated again.
pub fn encode_into(buffer: &mut Vec<u8>, value: &impl Serialize) -> Result<()> {
    buffer.clear();
    serde_json::to_writer(buffer, value)
}

pub fn encode_to(writer: impl std::io::Write, value: &impl Serialize) -> Result<()> {
    serde_json::to_writer(writer, value)
}

pub fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(value)
}

pub fn decode<'a, T: Deserialize<'a>>(json: &'a [u8]) -> Result<T> {
    // Checking the whole text at once is quicker than checking each string.
    match std::str::from_utf8(json) {
        Ok(text) => serde_json::from_str(text),
        Err(_) => serde_json::from_slice(json),
    }
}
