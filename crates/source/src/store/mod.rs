//! The disk: finding and reading files, and writing many as one.

mod durable;
mod journal;
mod lock;
mod paths;
mod scan;
mod transaction;

pub use lock::Lock;
pub use paths::real_path;
pub use scan::{is_schema_file, scan, scan_absent, sibling_module};
pub(crate) use scan::{read_rust, rust_files};
pub use transaction::{Write, commit, is_interrupted, recover};
