//! Parsing one .proto file, and the parser's faults as ours.

use miette::Diagnostic as _;
use protox::file::File;
use schemast::{Diagnostic, Result, SourceFile};
use schemast_base::codes;

/// protoc's own limit for messages is 32, and the parser recurses.
const MAX_NESTING: usize = 100;

/// Parses one file, without linking it.
pub(crate) fn parse(name: &str, source: &SourceFile) -> Result<File> {
    if let Some(offset) = too_deep_bracket(source.text().as_bytes()) {
        let message =
            format!("brackets are nested more than {MAX_NESTING} deep, which is past the limit");
        let bracket = source.locate(offset..offset + 1);
        return Err(Diagnostic::error(codes::LIMIT, message).at(bracket).into());
    }

    File::from_source(name, source.text()).map_err(|error| {
        let fault = diagnostic(&error, Some(source));
        // To the parser, an edition is a syntax error.
        if let Some(location) = fault.location()
            && let Some(edition) = edition_in(location.source_line().0)
        {
            return refuse_edition(edition).at(location.clone()).into();
        }
        fault.into()
    })
}

/// `2023` for the line `edition = "2023";`.
fn edition_in(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix("edition")?.split(['"', '\'']).nth(1)
}

pub(crate) fn refuse_edition(edition: &str) -> Diagnostic {
    Diagnostic::error(codes::EDITION, format!("edition {edition} is not supported"))
        .with_help("use `syntax = \"proto3\";` or \"proto2\"")
}

/// The offset of a bracket that is nested too deep, outside of comments and strings.
fn too_deep_bracket(text: &[u8]) -> Option<usize> {
    let mut depth: usize = 0;
    let mut offset = 0;
    while let Some(rest @ [first, ..]) = text.get(offset..) {
        match first {
            b'{' | b'[' | b'<' if depth == MAX_NESTING => return Some(offset),
            b'{' | b'[' | b'<' => depth += 1,
            b'}' | b']' | b'>' => depth = depth.saturating_sub(1),
            _ => {}
        }
        offset += match rest {
            [b'/', b'/', comment @ ..] => 2 + length_through(comment, b"\n"),
            [b'/', b'*', comment @ ..] => 2 + length_through(comment, b"*/"),
            [quote @ (b'"' | b'\''), string @ ..] => 1 + length_of_string(string, *quote),
            _ => 1,
        };
    }
    None
}

/// Up to the end of the first `end`, or else of the text.
fn length_through(text: &[u8], end: &[u8]) -> usize {
    let position = text.windows(end.len()).position(|window| window == end);
    position.map_or(text.len(), |position| position + end.len())
}

/// From after its opening quote. A string that is not closed ends with its line.
fn length_of_string(text: &[u8], quote: u8) -> usize {
    let mut length = 0;
    while let Some(&byte) = text.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == quote || byte == b'\n' {
            break;
        }
    }
    length
}

pub(super) fn diagnostic(error: &protox::Error, source: Option<&SourceFile>) -> Diagnostic {
    let mut fault = Diagnostic::error(codes::PROTO, error.to_string());
    if let Some(source) = source
        && let Some(label) = error.labels().and_then(Iterator::last)
    {
        fault = fault.at(source.locate(label.offset()..label.offset() + label.len()));
    }

    if error.is_file_not_found() {
        fault.with_help("give the folder that holds it with `-I`")
    } else if let Some(help) = error.help() {
        fault.with_help(help.to_string())
    } else {
        fault
    }
}
