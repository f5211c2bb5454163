//! Legal names for tables and columns that may be called anything.

use std::collections::HashSet;

use heck::ToSnakeCase;

/// The names that are in use, in lower case.
#[derive(Default)]
pub(super) struct TakenNames(HashSet<String>);

impl TakenNames {
    pub(super) fn of<'n>(names: impl Iterator<Item = &'n str>) -> TakenNames {
        TakenNames(names.map(str::to_lowercase).collect())
    }

    /// `name`, or else that with `separator` and a number.
    pub(super) fn take(&mut self, name: &str, separator: &str) -> String {
        let mut candidate = name.to_owned();
        let mut number = 1;
        while !self.0.insert(candidate.to_lowercase()) {
            number += 1;
            candidate = format!("{name}{separator}{number}");
        }
        candidate
    }

    /// The first of `names` that is free, or else the last with a number.
    pub(super) fn take_first(&mut self, names: &[String]) -> String {
        let free = names.iter().find(|name| !self.0.contains(&name.to_lowercase()));
        self.take(free.or(names.last()).map_or("edge", String::as_str), "_")
    }
}

/// `invoice_id` for the column `InvoiceId`.
pub(super) fn of_field(column: &str) -> String {
    let is_legal = column.contains(char::is_alphanumeric)
        && column.chars().all(|letter| is_word_character(letter) && !letter.is_uppercase());
    if is_legal {
        return column.to_owned();
    }

    let name = column.to_snake_case().replace(|letter| !is_word_character(letter), "");
    if name.is_empty() { "column".to_owned() } else { name }
}

fn is_word_character(letter: char) -> bool {
    letter == '_' || letter.is_alphanumeric()
}

/// `owner` for the column `OwnerId`.
pub(super) fn of_key(column: &str) -> Option<String> {
    let name = of_field(column);
    let endings = ["_id", "_uuid", "_code", "_key", "_fk"];
    let stem = endings.iter().find_map(|ending| name.strip_suffix(ending))?;
    stem.contains(char::is_alphanumeric).then(|| stem.to_owned())
}
