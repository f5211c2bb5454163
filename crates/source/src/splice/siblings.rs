//! Putting a line among others of its kind, in alphabetical order as far as they have one.

use schemast_base::Span;

use super::items::{insert_after, insert_before};
use super::{Layout, Splice};

/// Items of one kind, such as the `mod` lines of a file, each with the key that it is sorted by.
pub(super) struct Siblings {
    first_in_file: Span,
    by_key: Vec<(String, Span)>,
}

impl Siblings {
    /// Takes the items in the order of the file. `None` if there are none.
    pub(super) fn new(items: impl Iterator<Item = (String, Span)>) -> Option<Siblings> {
        let mut by_key: Vec<(String, Span)> = items.collect();
        let (_, first_in_file) = *by_key.first()?;
        by_key.sort();
        Some(Siblings { first_in_file, by_key })
    }

    /// Puts `line` after the item with the greatest key below `key`, or else before them all.
    pub(super) fn insert(&self, layout: Layout<'_>, splice: &mut Splice, key: &str, line: &str) {
        let below = self.by_key.partition_point(|(sibling_key, _)| sibling_key.as_str() < key);
        match self.by_key[..below].last() {
            Some((_, span)) => insert_after(layout, splice, *span, line, false),
            None => insert_before(layout, splice, self.first_in_file.start, line, false),
        }
    }
}
