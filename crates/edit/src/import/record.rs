//! What an import gave a type or an entry, such as `email string unique comment#3fa21c`. With it a later
//! run tells what changed in the source from what was edited by hand.
//!
//! Records are in users' files, so their words and their digest can never change.

use std::fmt;

use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::{Edge, Field, Index};
use serde_json::{Value as Json, json};

use super::existing::kind_of;
use super::outline::EntryKind;

/// The keys in the JSON of an entry that are no modifiers.
const NOT_MODIFIERS: [&str; 7] =
    ["name", "type", "target", "from", "values", "value_names", "annotations"];

/// The key of the token of an entry that was removed here.
pub(super) const REMOVED: &str = "deleted";

/// The name in the source, for an entry then a word for its type, and then a token for each setting.
/// A token is the key of a flag, or else what [`token`] gives.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Record {
    /// The words before the tokens.
    heading: Vec<String>,
    tokens: Vec<String>,
}

impl Record {
    /// The record of a type, without any token yet.
    pub fn of_type(source_name: &str) -> Record {
        Record { heading: vec![source_name.to_owned()], tokens: Vec::new() }
    }

    /// The record of a field or an edge, with a token for each modifier of `entry`.
    pub fn of_entry(source_name: &str, type_word: &str, entry: &Chain) -> Record {
        let heading = vec![source_name.to_owned(), type_word.to_owned()];
        Record { heading, tokens: modifier_tokens(entry) }
    }

    /// Reads the record of a type.
    pub fn parse_type(text: &str) -> Record {
        Record::parse(text, 1)
    }

    /// Reads the record of a field or an edge.
    pub fn parse_entry(text: &str) -> Record {
        Record::parse(text, 2)
    }

    fn parse(text: &str, heading_length: usize) -> Record {
        let mut words = text.split_whitespace().map(str::to_owned);
        let heading = words.by_ref().take(heading_length).collect();
        Record { heading, tokens: words.collect() }
    }

    /// Whether nothing is recorded, so that it was never imported.
    pub fn is_empty(&self) -> bool {
        self.heading.is_empty()
    }

    /// What the source called it.
    pub fn source_name(&self) -> Option<&str> {
        self.heading.first().map(String::as_str)
    }

    /// The word for the type of an entry.
    pub fn type_word(&self) -> Option<&str> {
        self.heading.get(1).map(String::as_str)
    }

    /// Adds a token at the end.
    pub fn push(&mut self, token: String) {
        self.tokens.push(token);
    }

    /// Whether it has just this token.
    pub fn has(&self, wanted: &str) -> bool {
        self.tokens.iter().any(|token| token == wanted)
    }

    /// The first token that has this key.
    pub fn token_for(&self, key: &str) -> Option<&str> {
        find_token(&self.tokens, key)
    }

    /// In the record of a type, the numbers of the entries that were imported and then removed here.
    pub fn removed_numbers(&self) -> impl Iterator<Item = i64> {
        let removals = self.tokens.iter().filter(|token| key_of(token) == REMOVED);
        let numbers =
            removals.filter_map(|token| token.split(['=', '#']).nth(1)?.parse::<i32>().ok());
        numbers.map(i64::from)
    }

    pub(super) fn token_with_prefix(&self, prefix: &str) -> Option<&str> {
        self.tokens.iter().map(String::as_str).find(|token| token.starts_with(prefix))
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().map(|token| key_of(token))
    }
}

impl fmt::Display for Record {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A removal and an import both write these tokens, and must agree on their place.
        let (mut removals, settings): (Vec<&String>, Vec<&String>) =
            self.tokens.iter().partition(|token| key_of(token) == REMOVED);
        removals.sort();

        let words: Vec<&str> =
            self.heading.iter().chain(settings).chain(removals).map(String::as_str).collect();
        formatter.write_str(&words.join(" "))
    }
}

/// A key, and 24 bits of the FNV-1a hash of its value.
pub fn token(key: &str, value: &str) -> String {
    let mut hash = 0x811c_9dc5_u32;
    for byte in value.bytes() {
        hash = (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    }
    format!("{key}#{:06x}", (hash >> 24 ^ hash) & 0xff_ffff)
}

fn key_of(token: &str) -> &str {
    token.split(['#', '=']).next().unwrap_or(token)
}

pub(super) fn find_token<'t>(tokens: &'t [String], key: &str) -> Option<&'t str> {
    tokens.iter().map(String::as_str).find(|token| key_of(token) == key)
}

/// The tokens of the modifiers of a field or an edge. Their digests are those of its JSON.
pub(super) fn modifier_tokens(entry: &Chain) -> Vec<String> {
    if entry.calls.is_empty() {
        return Vec::new();
    }
    let object = match kind_of(entry) {
        EntryKind::Field => json!(Field(entry.clone())),
        EntryKind::Edge => json!(Edge(entry.clone())),
    };

    let mut tokens = Vec::new();
    for (key, value) in object.as_object().into_iter().flatten() {
        if NOT_MODIFIERS.contains(&key.as_str()) {
            continue;
        }
        match value {
            // A default of `true` or `false` is a value, and no flag.
            Json::Bool(is_set) if key != "default" => {
                if *is_set {
                    tokens.push(key.clone());
                }
            }
            _ => tokens.push(token(key, &value.to_string())),
        }
    }
    tokens
}

pub(super) fn comment_token(comment: &str) -> String {
    token("comment", comment)
}

/// It goes by the numbers of the entries, which a rename leaves alone. `None` if one has no number.
pub(super) fn index_token(
    index: &Index,
    number_of: impl Fn(&str) -> Option<i64>,
) -> Option<String> {
    let mut numbers = Vec::new();
    for name in index.get_fields().into_iter().chain(index.get_edges()) {
        numbers.push(number_of(name)?.to_string());
    }
    let unique = if index.is_unique() { "unique" } else { "" };
    let storage_key = index.get_storage_key().unwrap_or_default();
    Some(token("index", &format!("{} {unique} {storage_key}", numbers.join(","))))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_digest_is_fixed() {
        // FNV-1a of "foobar" is 0xbf9cf968.
        assert_eq!(super::token("comment", "foobar"), "comment#9cf9d7");
    }
}
