//! The paths among the tokens of macros and attributes, which have no grammar that could be known.

use ra_ap_parser::{SyntaxKind, T};
use schemast_base::Span;

use super::tokens::Token;
use super::words::is_word_char;
use super::{Name, NameRole};

type Paths = Vec<(Vec<Name>, NameRole)>;

/// The options of serde whose strings hold a path. `with` is apart, since it names a module.
const OPTIONS_WITH_PATHS: [&str; 9] = [
    "default",
    "deserialize_with",
    "from",
    "getter",
    "into",
    "remote",
    "serialize_with",
    "skip_serializing_if",
    "try_from",
];

/// The paths in the arguments or the rules of a macro, and the names that its strings capture.
pub(super) fn in_macro(text: &str, tokens: &[Token]) -> Paths {
    let mut paths = Vec::new();
    let mut captures = Vec::new();
    let mut named_arguments = Vec::new();

    let variants = declared_variants(tokens);
    let mut position = 0;
    while let Some(token) = tokens.get(position) {
        if token.kind == SyntaxKind::STRING {
            captures.extend(format_captures(text, token.span));
        }
        let (path, end) = path_at(text, tokens, position);
        let Some(first) = path.first() else {
            position += 1;
            continue;
        };

        let before = &tokens[..position];
        let after = &tokens[end..];
        if path.len() == 1 && is_named_argument(before, after) {
            named_arguments.push(first.text.clone());
        } else if let Some(role) = role_between(before, first, after)
            && !variants.contains(&position)
        {
            paths.push((path, role));
        }
        position = end;
    }

    for capture in captures {
        if !named_arguments.contains(&capture.text) {
            paths.push((vec![capture], NameRole::Unparsed));
        }
    }
    paths
}

/// The attribute's own path, the types and constants among its arguments, and the paths that serde
/// takes in strings. Its other words are options.
pub(super) fn in_attribute(text: &str, tokens: &[Token]) -> Paths {
    let mut paths = Vec::new();
    for (path, _) in in_macro(text, tokens) {
        if path.last().is_some_and(|last| last.text.starts_with(char::is_uppercase)) {
            paths.push((path, NameRole::Unparsed));
        }
    }

    if let Some(bracket) = tokens.iter().position(|token| token.kind == T!['[']) {
        paths.push((path_at(text, tokens, bracket + 1).0, NameRole::Macro));
    }

    for [option, equals, value] in tokens.array_windows() {
        if equals.kind != T![=] || value.kind != SyntaxKind::STRING {
            continue;
        }
        let option = option.span.of(text);
        let path = path_in_string(text, value.span);
        if option == "with" {
            for function in ["serialize", "deserialize"] {
                let last = Name { text: function.into(), span: Span::at(value.span.end) };
                paths.push(([&path[..], &[last]].concat(), NameRole::Unparsed));
            }
        } else if OPTIONS_WITH_PATHS.contains(&option) {
            paths.push((path, NameRole::Unparsed));
        }
    }
    paths
}

/// The path that starts at `position`, which is empty if none does, and the position after it.
fn path_at(text: &str, tokens: &[Token], mut position: usize) -> (Vec<Name>, usize) {
    let mut path = Vec::new();
    while let Some(token) = tokens.get(position).filter(|token| is_name(token.kind)) {
        path.push(Name::written_at(token.span, text));
        position += 1;

        match &tokens[position..] {
            [first, second, next, ..] if is_separator(first, second) && is_name(next.kind) => {
                position += 2;
            }
            _ => break,
        }
    }
    (path, position)
}

fn is_name(kind: SyntaxKind) -> bool {
    matches!(kind, SyntaxKind::IDENT | T![self] | T![Self] | T![super] | T![crate])
}

fn is_separator(first: &Token, second: &Token) -> bool {
    first.kind == T![:] && second.kind == T![:] && first.span.end == second.span.start
}

/// The positions of the names that the enums among `tokens` give their variants.
fn declared_variants(tokens: &[Token]) -> Vec<usize> {
    let mut variants = Vec::new();
    // For each open bracket, whether it starts the variants of an enum.
    let mut open_brackets = Vec::new();
    let mut awaits_variants = false;

    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            T![enum] => awaits_variants = true,
            T!['{'] => open_brackets.push(std::mem::take(&mut awaits_variants)),
            T!['('] | T!['['] => open_brackets.push(false),
            T![')'] | T![']'] | T!['}'] => {
                open_brackets.pop();
            }
            SyntaxKind::IDENT
                if open_brackets.last() == Some(&true)
                    && matches!(tokens[position - 1].kind, T!['{'] | T![,] | T![']']) =>
            {
                variants.push(position);
            }
            _ => {}
        }
    }
    variants
}

/// As `width` is in `format!("{width}", width = 3)`.
fn is_named_argument(before: &[Token], after: &[Token]) -> bool {
    let follows_comma = before.last().is_some_and(|token| token.kind == T![,]);
    let [equals, next, ..] = after else { return false };
    follows_comma && equals.kind == T![=] && !matches!(next.kind, T![=] | T![>])
}

/// The role of a path that starts with `first`. It is `None` for a struct's field, for the name
/// that an item declares, and for the variables of a `macro_rules!` and their kinds.
fn role_between(before: &[Token], first: &Name, after: &[Token]) -> Option<NameRole> {
    let kind_before = |distance: usize| Some(before.get(before.len().checked_sub(distance)?)?.kind);
    let kind_after = |distance: usize| Some(after.get(distance - 1)?.kind);

    let is_metavariable = kind_before(1) == Some(T![$]) && first.text != "crate";
    let is_fragment_kind = kind_before(1) == Some(T![:]) && kind_before(3) == Some(T![$]);
    let is_declared = match kind_before(1) {
        Some(T![struct] | T![enum] | T![trait] | T![type] | T![fn] | T![mod] | T![static]) => true,
        Some(T![const]) => kind_before(2) != Some(T![*]),
        _ => false,
    };
    if is_metavariable || is_fragment_kind || is_declared {
        return None;
    }

    if kind_before(1) == Some(T![.]) && kind_before(2) != Some(T![.]) {
        let is_called = matches!(kind_after(1), Some(T!['('] | T![:]));
        return is_called.then_some(NameRole::Method);
    }
    if matches!(before, [.., first, second] if is_separator(first, second)) {
        return Some(NameRole::Associated);
    }
    if kind_after(1) == Some(T![!]) && kind_after(2) != Some(T![=]) {
        return Some(NameRole::Macro);
    }
    Some(NameRole::Unparsed)
}

/// The names that a format string takes from its scope: all three of `{value:width$.digits$}`.
fn format_captures(text: &str, string: Span) -> Vec<Name> {
    let mut captures = Vec::new();
    let mut offset = string.start;
    while let Some(distance) = text[offset..string.end].find('{') {
        let is_unicode_escape = text[..offset + distance].ends_with("\\u");
        offset += distance + 1;
        if is_unicode_escape {
            continue;
        }
        if text[offset..string.end].starts_with('{') {
            offset += 1;
            continue;
        }

        let Some(length) = text[offset..string.end].find('}') else { break };
        let placeholder = &text[offset..offset + length];
        let argument = placeholder.split(':').next().unwrap_or_default().trim_end();
        if is_word(argument) {
            captures.push(Name::written_at(Span::new(offset, offset + argument.len()), text));
        }

        for (dollar, _) in placeholder.match_indices('$') {
            let before = &placeholder[..dollar];
            let word = &before[before.trim_end_matches(is_word_char).len()..];
            // A zero before the width asks for padding.
            let word = word.trim_start_matches('0');
            if is_word(word) {
                let end = offset + dollar;
                captures.push(Name::written_at(Span::new(end - word.len(), end), text));
            }
        }
        offset += length;
    }
    captures
}

/// The path that a string starts with.
fn path_in_string(text: &str, string: Span) -> Vec<Name> {
    let mut path = Vec::new();
    let Some(quote) = string.of(text).find('"') else { return path };

    let mut start = string.start + quote + 1;
    loop {
        let rest = &text[start..string.end];
        let end = string.end - rest.trim_start_matches(is_word_char).len();
        if end == start {
            return path;
        }
        path.push(Name::written_at(Span::new(start, end), text));
        if !text[end..string.end].starts_with("::") {
            return path;
        }
        start = end + 2;
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_numeric()) && text.chars().all(is_word_char)
}
