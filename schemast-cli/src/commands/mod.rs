//! One command a file: its arguments, its help and what it prints.

pub(crate) mod apply;
pub(crate) mod check;
pub(crate) mod diff;
pub(crate) mod export;
pub(crate) mod generate;
pub(crate) mod graph;
pub(crate) mod import;
pub(crate) mod init;
pub(crate) mod list;
pub(crate) mod migrate;
pub(crate) mod remove;
pub(crate) mod rename;
pub(crate) mod show;
pub(crate) mod upsert;
mod writing;
