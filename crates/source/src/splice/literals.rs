//! Any text as a string literal or as a comment.

/// A literal for `text`, raw where that saves escapes.
pub fn string_literal(text: &str) -> String {
    let can_be_raw = !text.contains(is_hidden) && !text.contains("\"#");
    if can_be_raw && text.contains(['\\', '"']) {
        let hash = if text.contains('"') { "#" } else { "" };
        return format!("r{hash}\"{text}\"{hash}");
    }

    let mut literal = String::with_capacity(text.len() + 2);
    literal.push('"');
    for character in text.chars() {
        if matches!(character, '\\' | '"') || is_hidden(character) {
            literal.extend(character.escape_default());
        } else {
            literal.push(character);
        }
    }
    literal.push('"');
    literal
}

/// Each line of `text` after `mark`. Fails with a character that a comment must not hold.
pub fn comment_lines(mark: &str, text: &str) -> Result<String, char> {
    let mut comments = Vec::new();
    for line in text.trim_end().lines() {
        let line = line.trim_end();
        if let Some(hidden) =
            line.chars().find(|&character| character != '\t' && is_hidden(character))
        {
            return Err(hidden);
        }
        comments.push(format!("{mark} {line}").trim_end().to_owned());
    }
    Ok(comments.join("\n"))
}

/// Whether a reader would not see the character, or rustc would refuse it in a literal or a comment.
fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{ad}' | '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}
