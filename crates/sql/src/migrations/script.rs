//! The text of an up or a down file, and its checksum.

use std::fs;
use std::path::Path;

use schemast::{Diagnostic, Error, Result, SourceFile};
use schemast_base::codes;
use sha2::{Digest, Sha384};

pub(crate) struct Script {
    pub(crate) source: SourceFile,
}

impl Script {
    /// Reads it as it is, with any byte-order mark, since that is what sqlx takes the checksum of.
    pub(super) fn read(path: &Path) -> Result<Script> {
        let bytes = fs::read(path).map_err(|cause| Error::io("read", path, cause))?;
        let fault = match String::from_utf8(bytes) {
            Ok(text) => return Ok(Script { source: SourceFile::new(path, text) }),
            Err(fault) => fault,
        };

        let offset = fault.utf8_error().valid_up_to();
        let readable = SourceFile::new(path, String::from_utf8_lossy(&fault.as_bytes()[..offset]));
        let help = "save it as UTF-8; for binary values in a dump, give mysqldump `--hex-blob`";
        let fault =
            Diagnostic::error(codes::BAD_SQL, "a migration must be UTF-8, and from here it is not");
        Err(fault.at(readable.locate(offset..offset)).with_help(help).into())
    }

    /// Whether its first line asks to be run outside a transaction.
    pub(crate) fn is_bare(&self) -> bool {
        self.source.text().trim_start_matches('\u{feff}').starts_with("-- no-transaction")
    }

    /// In hexadecimal, without the characters that `sqlx.toml` says to ignore.
    pub(crate) fn checksum(&self, ignored: &[char]) -> String {
        checksum(self.source.text(), ignored)
    }

    /// Whether it is the file that was applied, though perhaps checked out with other line ends, or
    /// recorded before any characters were ignored.
    pub(crate) fn has_checksum(&self, recorded: &str, ignored: &[char]) -> bool {
        if self.checksum(ignored).eq_ignore_ascii_case(recorded) {
            return true;
        }

        let plain = self.source.text().trim_start_matches('\u{feff}').replace("\r\n", "\n");
        [self.source.text(), &plain, &plain.replace('\n', "\r\n")].iter().any(|text| {
            [ignored, &[]]
                .iter()
                .any(|ignored| checksum(text, ignored).eq_ignore_ascii_case(recorded))
        })
    }
}

fn checksum(text: &str, ignored: &[char]) -> String {
    if ignored.is_empty() {
        return format!("{:x}", Sha384::digest(text));
    }
    format!("{:x}", Sha384::digest(text.replace(ignored, "")))
}
