//! The disk: finding and reading files, and writing many as one.

mod encoding;
mod lock;
mod paths;
mod scan;
mod transaction;

pub(crate) use encoding::decode_rust;
pub(crate) use encoding::{decode_any, read_limited};
pub(crate) use lock::Lock;
pub(crate) use paths::real_path;
pub(crate) use scan::{is_schema_file, scan, scan_absent, sibling_module};
pub(crate) use transaction::{Write, commit, is_interrupted, recover};
