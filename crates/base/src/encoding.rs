//! From bytes to text.

use std::io::Read;
use std::path::Path;
use std::string::FromUtf8Error;

use crate::{Diagnostic, Error, Result, Source, Span, codes};

const MAX_MEBIBYTES: usize = 16;

/// Reads all of `reader`, which messages call `path`, unless that is past the limit.
pub fn read_limited(reader: impl Read, path: &Path, size_hint: u64) -> Result<Vec<u8>> {
    let limit = MAX_MEBIBYTES << 20;
    let mut bytes = Vec::with_capacity((size_hint as usize).min(limit) + 1);
    let mut reader = reader.take(limit as u64 + 1);
    reader.read_to_end(&mut bytes).map_err(|cause| Error::io("read", path, cause))?;
    if bytes.len() > limit {
        let message = format!(
            "{} is larger than {MAX_MEBIBYTES} MiB, which is past the limit",
            path.display()
        );
        return Err(Diagnostic::error(codes::LIMIT, message).into());
    }
    Ok(bytes)
}

#[derive(Clone, Copy)]
enum WideEncoding {
    /// With the function that reads one code unit in its byte order.
    Utf16(fn([u8; 2]) -> u16),
    Utf32,
}

/// Knows UTF-16 and UTF-32 by the byte-order mark, or by the zero bytes beside an ASCII start.
fn wide_encoding(bytes: &[u8]) -> Option<WideEncoding> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some(WideEncoding::Utf32),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(WideEncoding::Utf16(u16::from_le_bytes)),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(WideEncoding::Utf16(u16::from_be_bytes)),
        _ => None,
    }
}

fn refusal(message: String) -> Diagnostic {
    Diagnostic::error(codes::ENCODING, message).with_help("save the file as UTF-8")
}

/// Accepts UTF-8 alone, as rustc does.
pub fn decode_rust(bytes: Vec<u8>, path: &Path) -> Result<String> {
    if let Some(encoding) = wide_encoding(&bytes) {
        let name = match encoding {
            WideEncoding::Utf16(_) => "UTF-16",
            WideEncoding::Utf32 => "UTF-32",
        };
        return Err(refusal(format!("{} is {name}, not UTF-8", path.display())).into());
    }

    // To rustc and to TOML it is all one line, and so perhaps all one comment.
    if !bytes.contains(&b'\n') && bytes.trim_ascii_end().contains(&b'\r') {
        let message = format!("the lines of {} end with a carriage return alone", path.display());
        return Err(Diagnostic::error(codes::ENCODING, message)
            .with_help("save it with LF or CRLF line ends")
            .into());
    }

    String::from_utf8(bytes).map_err(|error| not_utf8(&error, path).into())
}

/// Points at the first byte that is not UTF-8.
fn not_utf8(error: &FromUtf8Error, path: &Path) -> Diagnostic {
    let offset = error.utf8_error().valid_up_to();
    let bytes = error.as_bytes();
    let message = format!(
        "this file is not UTF-8: the byte 0x{:02X} suggests a code page such as Windows-1252 (Latin-1)",
        bytes[offset]
    );
    let source = Source::new(path, String::from_utf8_lossy(bytes));
    refusal(message).at(source.locate(Span::at(offset)))
}

/// Accepts UTF-8 and UTF-16. A byte-order mark stays at the start of the text.
pub fn decode_any(bytes: Vec<u8>, path: &Path) -> Result<String> {
    let Some(WideEncoding::Utf16(code_unit)) = wide_encoding(&bytes) else {
        return decode_rust(bytes, path);
    };

    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let decoded: Result<String, _> =
        char::decode_utf16(pairs.iter().copied().map(code_unit)).collect();
    match decoded {
        Ok(text) if odd_byte.is_empty() => Ok(text),
        _ => Err(refusal(format!("{} is damaged UTF-16", path.display())).into()),
    }
}
