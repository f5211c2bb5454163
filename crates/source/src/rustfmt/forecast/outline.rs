//! Recognises a file that has one type and its lists, with all around the lists in rustfmt's layout.

use super::expr::Entries;
use crate::splice::snippet::MAX_WIDTH;

pub(super) enum Piece<'t> {
    /// Text that rustfmt leaves as it is.
    Settled(&'t str),
    Body(Entries<'t>),
}

/// The pieces that make up `text`, if it has the form of a new file.
pub(super) fn pieces(text: &str) -> Option<Vec<Piece<'_>>> {
    let mut rest = text;
    while rest.starts_with("use ") {
        let (imports, after) = rest.split_once("\n\n")?;
        rest = Some(after).filter(|_| are_settled_imports(imports))?;
    }
    while rest.starts_with("///") {
        let (line, after) = rest.split_once('\n')?;
        let is_plain = (line == "///" || line.starts_with("/// "))
            && line.trim_end() == line
            && !line.contains(['\r', '\t']);
        rest = Some(after).filter(|_| is_plain)?;
    }
    rest = after_line(rest, &["pub struct ", ";"])?.strip_prefix('\n')?;
    if after_line(rest, &["impl ", " for ", " {}"]) == Some("") {
        return Some(vec![Piece::Settled(text)]);
    }
    rest = after_line(rest, &["impl ", " for ", " {"])?;
    let (mut pieces, mut start) = (Vec::new(), 0);
    loop {
        rest = after_line(rest, &["    fn ", "() -> Vec<", "> {"])?.strip_prefix("        ")?;
        let (entries, at) = (Entries::starting(rest)?, text.len() - rest.len());
        pieces.push(Piece::Settled(&text[start..at]));
        start = at + entries.text.len();
        pieces.push(Piece::Body(entries));
        rest = text[start..].strip_prefix("\n    }\n")?;
        if rest == "}\n" {
            pieces.push(Piece::Settled(&text[start..]));
            return Some(pieces);
        }
        rest = rest.strip_prefix('\n')?;
    }
}

/// What follows the first line, if that is `parts` with a word between each two, and is not too wide.
fn after_line<'t>(text: &'t str, parts: &[&str]) -> Option<&'t str> {
    let (line, after) = text.split_once('\n').filter(|(line, _)| line.len() < MAX_WIDTH)?;
    let (first, others) = parts.split_first()?;
    let end = others.iter().try_fold(line.strip_prefix(first)?, |rest, part| {
        let word = rest.find(|c| !is_in_word(c)).filter(|&length| length > 0)?;
        rest[word..].strip_prefix(part)
    })?;
    end.is_empty().then_some(after)
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Whether the lines are the prelude alone, or the imports of siblings in the order of every edition.
fn are_settled_imports(lines: &str) -> bool {
    let sibling = |line| {
        let name = str::strip_prefix(line, "use super::")?.strip_suffix(';')?;
        // A name in capitals alone is sorted as a constant.
        let is_camel = name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.contains(|c: char| c.is_ascii_lowercase())
            && name.chars().all(|c| c.is_ascii_alphanumeric());
        (is_camel && line.len() < MAX_WIDTH).then_some(name)
    };
    // The editions disagree on how numbers are sorted.
    let is_before = |a: &&str, b: &&str| {
        let same = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
        let has_digit = |name: &str| name[same..].starts_with(|c: char| c.is_ascii_digit());
        a < b && !has_digit(a) && !has_digit(b)
    };
    let names = || lines.split('\n').map(sibling).collect::<Option<Vec<_>>>();
    lines == "use schemast::prelude::*;" || names().is_some_and(|all| all.is_sorted_by(is_before))
}
