//! The comments and the places of what .proto files declare.

use std::collections::HashMap;

use prost_reflect::prost_types::source_code_info::Location as Info;
use prost_reflect::{FieldDescriptor, FileDescriptor, MessageDescriptor};
use schemast::{Diagnostic, Location};

use crate::compile::{Protos, is_message_or_field};

/// A message or a field, by its file and its path in that file's descriptor.
#[derive(Clone)]
pub(super) struct Item(FileDescriptor, Vec<i32>);

impl From<&MessageDescriptor> for Item {
    fn from(message: &MessageDescriptor) -> Item {
        Item(message.parent_file(), message.path().to_vec())
    }
}

impl From<&FieldDescriptor> for Item {
    fn from(field: &FieldDescriptor) -> Item {
        Item(field.parent_file(), field.path().to_vec())
    }
}

pub(super) struct Sources<'p> {
    pub(super) protos: &'p Protos,
    infos: HashMap<(&'p str, &'p [i32]), &'p Info>,
}

impl<'p> Sources<'p> {
    pub(super) fn new(protos: &'p Protos) -> Self {
        let files = protos
            .pool
            .file_descriptor_protos()
            .filter(|file| protos.wanted.iter().any(|name| name == file.name()));
        let infos = files.flat_map(|file| {
            let infos = file
                .source_code_info
                .iter()
                .flat_map(|info| &info.location)
                .filter(|info| is_message_or_field(&info.path));
            infos.map(|info| ((file.name(), &info.path[..]), info))
        });
        Sources { protos, infos: infos.collect() }
    }

    fn info(&self, Item(file, path): &Item) -> Option<&'p Info> {
        let infos: &HashMap<(&str, &[i32]), &'p Info> = &self.infos;
        infos.get(&(file.name(), &path[..])).copied()
    }

    pub(super) fn locate(&self, item: &Item) -> Location {
        let number = |at: usize| {
            self.info(item).and_then(|info| usize::try_from(*info.span.get(at)?).ok()).unwrap_or(0)
        };
        self.protos.locate(item.0.name(), number(0), number(1))
    }

    pub(super) fn at(&self, item: impl Into<Item>, fault: Diagnostic) -> Diagnostic {
        fault.at(self.locate(&item.into()))
    }

    /// The comments above and beside it.
    pub(super) fn comment(&self, item: impl Into<Item>) -> Option<String> {
        let info = self.info(&item.into())?;
        let texts = [&info.leading_comments, &info.trailing_comments].into_iter().flatten();
        let lines = texts.flat_map(|text| text.trim_start_matches(['*', '/']).trim_end().lines());
        let lines = lines.map(|line| {
            line.strip_prefix(' ').unwrap_or(line).trim_end().replace(is_unwritable, "")
        });
        Some(lines.collect::<Vec<_>>().join("\n").trim().to_owned()).filter(|text| !text.is_empty())
    }
}

/// Characters that show nothing, and that a Rust comment must not hold.
fn is_unwritable(c: char) -> bool {
    c.is_control() && c != '\t'
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}
