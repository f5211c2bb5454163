//! The names that protobuf allows, and those that it derives.

pub(crate) fn is_identifier(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_ascii_digit())
        && !name.is_empty()
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// `name` within `scope`, which may be empty.
pub(crate) fn qualified(scope: &str, name: &str) -> String {
    if scope.is_empty() { name.to_owned() } else { [scope, name].join(".") }
}

/// `shop.Order` for `shop.Order.Status`, and nothing for a name without a dot.
pub(crate) fn scope_of(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(scope, _)| scope)
}

/// `Status` for `shop.Order.Status`.
pub(crate) fn last_part(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, last)| last)
}

/// `name` itself, and then the scopes around it from the innermost outward.
pub(crate) fn name_and_scopes(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |name| Some(scope_of(name)))
        .take_while(|scope| !scope.is_empty())
}

/// What JSON calls a field unless that says otherwise: each underscore goes, and makes a capital of the
/// letter after it.
pub(crate) fn usual_json_name(field: &str) -> String {
    let mut json_name = String::new();
    let mut follows_underscore = false;
    for character in field.chars() {
        match character {
            '_' => {}
            _ if follows_underscore => json_name.push(character.to_ascii_uppercase()),
            _ => json_name.push(character),
        }
        follows_underscore = character == '_';
    }
    json_name
}

/// The message that protoc makes up, beside a map, for its entries.
pub(crate) fn map_entry_name(field: &str) -> String {
    usual_json_name(&format!("_{field}")) + "Entry"
}
