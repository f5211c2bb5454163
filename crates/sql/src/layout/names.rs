//! Names that fit the database, and that nothing else has.

use std::collections::HashSet;

use md5::{Digest, Md5};
use schemast::{Diagnostic, Location, Result};
use schemast_base::codes;

use crate::Flavour;

pub(crate) struct Names {
    /// In bytes.
    limit: usize,
    /// In lower case.
    taken: HashSet<String>,
}

pub(super) fn digest(text: &str) -> String {
    Md5::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Of the index that makes columns unique.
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
        match name.len() > self.limit {
            true => {
                format!("{}_{}", &name[..name.floor_char_boundary(self.limit - 33)], digest(name))
            }
            false => name.to_owned(),
        }
    }

    /// A name that is given somewhere is refused if it is too long. A derived one is shortened.
    pub(super) fn fitted(&self, name: &str, given_at: Option<&Location>) -> Result<String> {
        match given_at.filter(|_| name.len() > self.limit) {
            Some(location) => {
                let fault = Diagnostic::error(
                    codes::LIMIT,
                    format!(
                        "`{name}` is longer than the {} bytes that this database allows",
                        self.limit
                    ),
                );
                Err(fault
                    .at(location.clone())
                    .with_help("give it a shorter name in the database")
                    .into())
            }
            None => Ok(self.shortened(name)),
        }
    }

    /// `name`, with a number if it is taken.
    pub(super) fn derived(&mut self, name: &str) -> String {
        let numbered =
            std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}_{number}")));
        let free = numbered
            .map(|name| self.shortened(&name))
            .find(|name| !self.taken.contains(&name.to_lowercase()))
            .unwrap_or_default();
        self.take(&free);
        free
    }
}
