//! Names that fit the database, and that nothing else has.

use std::collections::HashSet;

use md5::{Digest, Md5};
use schemast::{Diagnostic, Location, Result};
use schemast_base::codes;

use crate::Flavour;

/// The names that the tables, indexes and constraints of one database have taken.
pub(crate) struct Names {
    /// In bytes.
    limit: usize,
    /// In lower case.
    taken: HashSet<String>,
}

/// The MD5 of a text, in 32 hex digits.
pub(super) fn digest(text: &str) -> String {
    Md5::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The name of the index that makes columns unique.
pub(crate) fn unique_name(table: &str, columns: &[String], flavour: Flavour) -> String {
    if flavour == Flavour::Mysql {
        columns.join("_")
    } else {
        format!("{table}_{}_key", columns.join("_"))
    }
}

impl Names {
    pub(crate) fn new(flavour: Flavour) -> Names {
        let limit = match flavour {
            Flavour::Sqlite => usize::MAX,
            Flavour::Postgres => 63,
            Flavour::Mysql => 64,
        };
        Names { limit, taken: HashSet::new() }
    }

    pub(super) fn take(&mut self, name: &str) {
        self.taken.insert(name.to_lowercase());
    }

    /// As ent shortens it: the start, and the MD5 of the whole.
    pub(crate) fn shortened(&self, name: &str) -> String {
        if name.len() <= self.limit {
            return name.to_owned();
        }
        let suffix = format!("_{}", digest(name));
        let start = &name[..name.floor_char_boundary(self.limit - suffix.len())];
        format!("{start}{suffix}")
    }

    /// A name that the user chose is never shortened, and so is refused if it is too long.
    pub(super) fn given(&self, name: &str, location: &Location) -> Result<String> {
        if name.len() <= self.limit {
            return Ok(name.to_owned());
        }
        let message =
            format!("`{name}` is longer than the {} bytes that this database allows", self.limit);
        let fault = Diagnostic::error(codes::LIMIT, message).at(location.clone());
        Err(fault.with_help("give it a shorter name in the database").into())
    }

    /// Takes `name`, shortened if it is too long, and with a number if it is taken.
    pub(super) fn derived(&mut self, name: &str) -> String {
        let mut candidate = self.shortened(name);
        let mut number = 1;
        while !self.taken.insert(candidate.to_lowercase()) {
            number += 1;
            candidate = self.shortened(&format!("{name}_{number}"));
        }
        candidate
    }
}
