//! The text of a .proto file, whose comments and strings may hold bytes that are not UTF-8.

use std::path::Path;

use schemast::{Error, Result, SourceFile};
use schemast_base::{codes, encoding};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone)]
pub(crate) struct Text {
    /// What messages quote. It has a question mark for each byte that is not UTF-8, so that offsets agree.
    shown: SourceFile,
    /// The file as it is, if that differs.
    raw: Option<Vec<u8>>,
}

impl Text {
    pub(crate) fn new(path: impl AsRef<Path>, text: impl Into<String>) -> Text {
        Text { shown: SourceFile::new(path.as_ref(), text), raw: None }
    }

    pub(super) fn read(path: &Path) -> Result<Text> {
        let refusal = match SourceFile::read(path) {
            Ok(shown) => return Ok(Text { shown, raw: None }),
            Err(error) if error.code() == codes::ENCODING => error,
            Err(error) => return Err(error),
        };

        let file = std::fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?;
        let bytes = encoding::read_limited(file, path, 0)?;
        // These are in UTF-16 or UTF-32, and no .proto file has one.
        if bytes.contains(&0) {
            return Err(refusal);
        }

        let raw = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes);
        let mut shown = String::new();
        for chunk in raw.utf8_chunks() {
            shown += chunk.valid();
            shown += &"?".repeat(chunk.invalid().len());
        }
        Ok(Text { shown: SourceFile::new(path, shown), raw: Some(raw.to_vec()) })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.raw.as_deref().unwrap_or(self.shown.text().as_bytes())
    }

    pub(super) fn shown(&self) -> &SourceFile {
        &self.shown
    }
}
