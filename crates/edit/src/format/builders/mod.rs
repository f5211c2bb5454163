//! Schema files that call the builders of the vocabulary.

pub(crate) mod module_lines;
pub(crate) mod read;
pub(crate) mod write;
