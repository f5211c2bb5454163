//! The comments and the places of what .proto files declare.

use std::collections::{HashMap, HashSet};

use prost_reflect::prost_types::source_code_info::Location as SourceInfo;
use prost_reflect::{FieldDescriptor, FileDescriptor, MessageDescriptor};
use schemast::{Diagnostic, Location};
use schemast_edit::import::Origin;

use crate::compile::{Protos, is_message_or_field};

/// A message or a field.
pub(super) struct Item {
    file: FileDescriptor,
    /// Within the descriptor of the file.
    path: Vec<i32>,
}

impl From<&MessageDescriptor> for Item {
    fn from(message: &MessageDescriptor) -> Item {
        Item { file: message.parent_file(), path: message.path().to_vec() }
    }
}

impl From<&FieldDescriptor> for Item {
    fn from(field: &FieldDescriptor) -> Item {
        Item { file: field.parent_file(), path: field.path().to_vec() }
    }
}

/// The files that are being imported.
pub(super) struct Sources<'p> {
    pub(super) protos: &'p Protos,
    wanted: HashSet<&'p str>,
    /// By the name of the file and the path of the item.
    infos: HashMap<(&'p str, &'p [i32]), &'p SourceInfo>,
}

impl<'p> Sources<'p> {
    pub(super) fn new(protos: &'p Protos) -> Self {
        let wanted: HashSet<&str> = protos.wanted.iter().map(String::as_str).collect();

        let mut infos = HashMap::new();
        for file in protos.pool.file_descriptor_protos() {
            if wanted.contains(file.name())
                && let Some(source_code) = &file.source_code_info
            {
                for info in source_code.location.iter() {
                    if is_message_or_field(&info.path) {
                        infos.insert((file.name(), &info.path[..]), info);
                    }
                }
            }
        }
        Sources { protos, wanted, infos }
    }

    /// Whether the file was asked for, and not only imported by another.
    pub(super) fn is_wanted(&self, file_name: &str) -> bool {
        self.wanted.contains(file_name)
    }

    fn info(&self, item: &Item) -> Option<&'p SourceInfo> {
        // The annotation shortens the lifetime of the keys to that of `item`.
        let infos: &HashMap<(&str, &[i32]), &'p SourceInfo> = &self.infos;
        infos.get(&(item.file.name(), &item.path[..])).copied()
    }

    pub(super) fn locate(&self, item: &Item) -> Location {
        let (line, column) = match self.info(item).map(|info| &info.span[..]) {
            Some(&[line, column, ..]) => (line, column),
            _ => (0, 0),
        };
        let line = usize::try_from(line).unwrap_or(0);
        let column = usize::try_from(column).unwrap_or(0);
        self.protos.locate(item.file.name(), line, column)
    }

    pub(super) fn origin(&self, item: impl Into<Item>) -> Origin<'_> {
        let item = item.into();
        Origin::new(move || self.locate(&item))
    }

    /// `fault`, placed at a message or a field.
    pub(super) fn at(&self, item: impl Into<Item>, fault: Diagnostic) -> Diagnostic {
        fault.at(self.locate(&item.into()))
    }

    /// The comments above and beside it.
    pub(super) fn comment(&self, item: impl Into<Item>) -> Option<String> {
        let info = self.info(&item.into())?;

        let mut lines = Vec::new();
        for text in info.leading_comments.iter().chain(&info.trailing_comments) {
            // These are what is left of `/**` and `///`.
            for line in text.trim_start_matches(['*', '/']).trim_end().lines() {
                let line = line.strip_prefix(' ').unwrap_or(line);
                lines.push(line.trim_end().replace(is_unwritable, ""));
            }
        }

        let comment = lines.join("\n").trim().to_owned();
        if comment.is_empty() { None } else { Some(comment) }
    }
}

/// Characters that show nothing, and that a Rust comment must not hold.
fn is_unwritable(character: char) -> bool {
    let is_invisible = matches!(
        character,
        '\u{ad}' | '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
    );
    is_invisible || character.is_control() && character != '\t'
}
