//! What an import gave a message or a field, kept in its annotation as `imported("email string unique
//! comment#3fa21c")`. With it a later run tells what changed in the .proto file from what was edited by
//! hand. It is in users' files, so its words and its digest can never change.

use std::fmt;

/// Words with spaces between them. The name comes first, and for a field then its type.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Record(pub(super) Vec<String>);

impl Record {
    pub(super) fn parse(text: Option<&str>) -> Record {
        Record(text.unwrap_or_default().split_whitespace().map(str::to_owned).collect())
    }

    pub(super) fn word(&self, position: usize) -> Option<&str> {
        self.0.get(position).map(String::as_str)
    }

    pub(super) fn has(&self, token: &str) -> bool {
        self.0.iter().any(|own| own == token)
    }

    /// Without the name and the type of a field.
    pub(super) fn modifiers(&self) -> Record {
        Record(self.0.iter().skip(2).cloned().collect())
    }

    pub(super) fn token_for(&self, key: &str) -> Option<&str> {
        self.0.iter().map(String::as_str).find(|token| key_of(token) == key)
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(" "))
    }
}

pub(super) fn key_of(token: &str) -> &str {
    token.split(['#', '=']).next().unwrap_or(token)
}

/// A key, and 24 bits of the FNV-1a hash of its value.
pub(super) fn token(key: &str, value: &str) -> String {
    let hash = value
        .bytes()
        .fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{key}#{:06x}", (hash >> 24 ^ hash) & 0xff_ffff)
}

/// The tokens of the modifiers of a field or an edge, from its JSON.
pub(super) fn tokens_of(entry: &serde_json::Value) -> Record {
    let is_modifier = |key: &str| {
        !["name", "type", "target", "from", "values", "value_names", "annotations"].contains(&key)
    };
    let set = entry.as_object().into_iter().flatten().filter(|(key, _)| is_modifier(key));
    let tokens = set.filter_map(|(key, value)| match value {
        serde_json::Value::Bool(is_set) if key != "default" => is_set.then(|| key.clone()),
        value => Some(token(key, &value.to_string())),
    });
    Record(tokens.collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_digest_is_fixed() {
        // FNV-1a of "foobar" is 0xbf9cf968.
        assert_eq!(super::token("comment", "foobar"), "comment#9cf9d7");
    }
}
