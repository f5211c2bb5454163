//! Which declaration a comment belongs to, by the rules that descriptor.proto gives.

use super::tokens::is_space;

/// Line comments that follow each other, or one block comment. Lines count from that of the token before.
struct Comment {
    text: Vec<u8>,
    first_line: usize,
    last_line: usize,
    is_block: bool,
}

/// Of the comments in the `gap` between two tokens, the one that trails the declaration before it and
/// the one that leads the declaration after it. Either may be empty.
pub(super) fn split(gap: &[u8], has_before: bool, has_after: bool) -> (String, String) {
    let (mut comments, last_line) = comments_in(gap, has_before);

    // On a line that has both declarations, a comment could be meant for either.
    let starts_beside = has_before && comments.first().is_some_and(|first| first.first_line == 0);
    if starts_beside && matches!(&comments[..], [only] if only.last_line == last_line) {
        return Default::default();
    }

    let may_lead = has_after && comments.len() > usize::from(starts_beside);
    let leading = comments.pop_if(|last| may_lead && last.last_line + 1 >= last_line);
    let trailing = comments.into_iter().next().filter(|first| has_before && first.first_line <= 1);
    (text_of(trailing), text_of(leading))
}

fn text_of(comment: Option<Comment>) -> String {
    let bytes = comment.map(|comment| comment.text).unwrap_or_default();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The comments, and the line on which the gap ends.
fn comments_in(mut rest: &[u8], has_before: bool) -> (Vec<Comment>, usize) {
    let mut comments: Vec<Comment> = Vec::new();
    let mut line = 0;
    while let Some(&first) = rest.first() {
        let mut length = 1;
        if let Some(inside) = rest.strip_prefix(b"//") {
            let text = inside.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
            length = 2 + text.len();

            // One that stands beside a token does not go on in the next line.
            let follows_beside =
                has_before && matches!(&comments[..], [only] if only.first_line == 0);
            match comments.last_mut() {
                Some(last) if !last.is_block && last.last_line + 1 == line && !follows_beside => {
                    last.text.extend(text);
                    last.last_line = line;
                }
                _ => comments.push(Comment {
                    text: text.to_vec(),
                    first_line: line,
                    last_line: line,
                    is_block: false,
                }),
            }
            line += 1;
        } else if first == b'/' {
            length = block_length(rest).unwrap_or(rest.len());
            let inside = rest.get(2..length.saturating_sub(2)).unwrap_or_default();
            let first_line = line;
            line += inside.iter().filter(|&&byte| byte == b'\n').count();
            let text = without_margin(inside);
            comments.push(Comment { text, first_line, last_line: line, is_block: true });
        } else if first == b'\n' {
            line += 1;
        }
        rest = &rest[length..];
    }
    (comments, line)
}

/// The length of the block comment that `text` starts with, if it has an end.
pub(super) fn block_length(text: &[u8]) -> Option<usize> {
    Some(text.get(2..)?.windows(2).position(|pair| pair == b"*/")? + 4)
}

/// Each line but the first loses its indentation and one star.
fn without_margin(inside: &[u8]) -> Vec<u8> {
    let mut lines = inside.split_inclusive(|&byte| byte == b'\n');
    let mut text = lines.next().unwrap_or_default().to_vec();
    for line in lines {
        let indentation = line.iter().take_while(|&&byte| byte != b'\n' && is_space(byte)).count();
        let line = &line[indentation..];
        text.extend(line.strip_prefix(b"*").unwrap_or(line));
    }
    text
}
