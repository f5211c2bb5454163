//! Blank lines that deleted lines leave behind. A *seam* is the offset at which lines were deleted.

use schemast_base::text_start;

/// Takes out a blank line at each seam, if it no longer sets anything apart. `seams` are in order.
pub(super) fn close(text: String, seams: &[usize]) -> String {
    if seams.is_empty() {
        return text;
    }

    // From the last seam to the first, the text moves from `head` to `tail`, so nothing is shifted.
    let mut head = text.as_str();
    let mut tail = Tail::default();
    let mut closed_seam = None;
    for &seam in seams.iter().rev() {
        let seam = seam.min(head.len());
        if closed_seam == Some(seam) {
            continue;
        }
        tail.prepend(&head[seam..]);
        head = &head[..seam];

        let above = head[text_start(head)..].split_inclusive('\n').next_back().unwrap_or_default();
        let below = tail.first_line();
        if is_blank(&below) && (is_blank(above) || opens_block(above)) {
            tail.drop_first(below.len());
        } else if is_blank(above) && !is_blank(&below) && closes_block(&below) {
            head = &head[..seam - above.len()];
        } else {
            closed_seam = Some(seam);
        }
    }

    let mut closed = String::with_capacity(text.len());
    closed.push_str(head);
    closed.extend(tail.pieces.into_iter().rev());
    closed
}

fn is_blank(line: &str) -> bool {
    !line.is_empty() && line.trim().is_empty()
}

/// No line at all is the start of the file.
fn opens_block(line: &str) -> bool {
    line.is_empty() || line.trim_end().ends_with(['[', '{', '('])
}

/// No line at all is the end of the file.
fn closes_block(line: &str) -> bool {
    line.is_empty() || line.trim_start().starts_with([']', '}', ')'])
}

/// The end of a text, which grows and shrinks at its front.
#[derive(Default)]
struct Tail<'a> {
    /// The last piece comes first. None is empty.
    pieces: Vec<&'a str>,
}

impl<'a> Tail<'a> {
    fn prepend(&mut self, piece: &'a str) {
        if !piece.is_empty() {
            self.pieces.push(piece);
        }
    }

    /// With its line end.
    fn first_line(&self) -> String {
        let mut line = String::new();
        for piece in self.pieces.iter().rev() {
            line.push_str(piece.split_inclusive('\n').next().unwrap_or_default());
            if line.ends_with('\n') {
                break;
            }
        }
        line
    }

    fn drop_first(&mut self, mut bytes: usize) {
        while bytes > 0
            && let Some(piece) = self.pieces.pop()
        {
            let dropped = bytes.min(piece.len());
            self.prepend(&piece[dropped..]);
            bytes -= dropped;
        }
    }
}
