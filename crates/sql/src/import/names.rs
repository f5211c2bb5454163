//! Legal names for tables and columns that may be called anything.

use std::collections::HashSet;

use heck::ToSnakeCase;

/// The names that are in use, in lower case.
pub(super) struct Taken(HashSet<String>);

impl Taken {
    pub(super) fn of(names: Vec<String>) -> Taken {
        Taken(names.iter().map(|name| name.to_lowercase()).collect())
    }

    /// `name`, or else that with `separator` and a number.
    pub(super) fn take(&mut self, name: &str, separator: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}{separator}{number}"));
        std::iter::once(name.to_owned())
            .chain(numbered)
            .find(|name| self.0.insert(name.to_lowercase()))
            .unwrap_or_default()
    }

    /// The first of `names` that is free, or else the last with a number.
    pub(super) fn take_first(&mut self, names: &[String]) -> String {
        let free =
            names.iter().find(|name| !self.0.contains(&name.to_lowercase())).or(names.last());
        self.take(free.map_or("edge", String::as_str), "_")
    }
}

pub(super) fn of_field(column: &str) -> String {
    let is_legal = column.contains(char::is_alphanumeric)
        && column.chars().all(|c| c == '_' || c.is_alphanumeric() && !c.is_uppercase());
    let name = if is_legal {
        column.to_owned()
    } else {
        column.to_snake_case().replace(|c: char| !c.is_alphanumeric() && c != '_', "")
    };
    if name.is_empty() { "column".to_owned() } else { name }
}

/// `owner` for the column `OwnerId`.
pub(super) fn of_key(column: &str) -> Option<String> {
    let name = of_field(column);
    let stem =
        ["_id", "_uuid", "_code", "_key", "_fk"].iter().find_map(|end| name.strip_suffix(end))?;
    stem.contains(char::is_alphanumeric).then(|| stem.to_owned())
}
