//! Go's regular expressions, as the `regex` crate must be given them.

/// In Go `\d`, `\w`, `\s` and `\b` know only ASCII, and in Rust all of Unicode.
pub(super) fn with_ascii_classes(pattern: &str) -> String {
    let mut translated = String::new();
    let mut is_in_class = false;
    let mut characters = pattern.chars();

    while let Some(character) = characters.next() {
        if character != '\\' {
            // A `]` is a member at the start of a class, and may also end a name such as `[:alpha:]`.
            let ends_name = translated.ends_with(':')
                && translated.rsplit('[').next().is_some_and(|name| name.starts_with(':'));
            let is_first_member = translated.ends_with("[^")
                || translated.ends_with('[') && !translated.ends_with("\\[");
            match character {
                '[' => is_in_class = true,
                ']' if !ends_name && !is_first_member => is_in_class = false,
                _ => {}
            }
            translated.push(character);
            continue;
        }

        let Some(escaped) = characters.next() else { return translated + "\\" };
        match members(escaped.to_ascii_lowercase()) {
            Some(members) if escaped.is_uppercase() => translated += &format!("[^{members}]"),
            // Before a `-`, the last member would start a range.
            Some(members) if is_in_class && !characters.as_str().starts_with('-') => {
                translated += members
            }
            Some(members) => translated += &format!("[{members}]"),
            None if escaped == 'b' && !is_in_class => translated += r"(?-u:\b)",
            None => translated += &format!("\\{escaped}"),
        }
    }
    translated
}

fn members(class: char) -> Option<&'static str> {
    match class {
        'd' => Some("0-9"),
        'w' => Some("0-9A-Z_a-z"),
        's' => Some(r"\t\n\f\r "),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::with_ascii_classes;

    #[test]
    fn classes_get_their_ascii_members() {
        for (in_go, in_rust) in [
            (r"^\d{3}\W\\d\b", r"^[0-9]{3}[^0-9A-Z_a-z]\\d(?-u:\b)"),
            (r"[\d.][^\s]\d", r"[0-9.][^\t\n\f\r ][0-9]"),
            (r"[[:alpha:]\d][]\d]", r"[[:alpha:]0-9][]0-9]"),
            (r"[\w-.]", r"[[0-9A-Z_a-z]-.]"),
        ] {
            assert_eq!(with_ascii_classes(in_go), in_rust);
        }
    }
}
