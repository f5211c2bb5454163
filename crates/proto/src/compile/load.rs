//! Reads files, and then those that they import.

use std::collections::HashMap;
use std::path::PathBuf;

use schemast::{Diagnostic, Error, Result, workers};
use schemast_base::codes;

use super::declarations::File;
use super::fault::{Fault, Place};
use super::includes::{Includes, built_in_options};
use super::parse::parse;
use super::text::Text;
use super::well_known;

/// A file that is still to be read.
struct Waiting {
    /// The position that it is to have.
    index: usize,
    name: String,
    /// `None` if it is not on disk.
    path: Option<PathBuf>,
    /// The `import` that asks for it.
    cause: Option<Place>,
}

struct Loader<'i> {
    includes: &'i Includes,
    /// By each name under which a file is asked for.
    positions: HashMap<String, usize>,
    /// By real paths, so that a file is read once even if it has two names.
    positions_on_disk: HashMap<PathBuf, usize>,
    waiting: Vec<Waiting>,
    /// Of the files that are read or waiting.
    count: usize,
}

/// The files, and the position of each by its names.
pub(super) fn with_imports(
    names: &[String],
    includes: &Includes,
) -> Result<(Vec<File>, HashMap<String, usize>)> {
    let mut loader = Loader {
        includes,
        positions: HashMap::new(),
        positions_on_disk: HashMap::new(),
        waiting: Vec::new(),
        count: 0,
    };
    for name in names {
        loader.ask_for(name, None);
    }

    let mut files = Vec::new();
    while !loader.waiting.is_empty() {
        let waiting = std::mem::take(&mut loader.waiting);
        for (outcome, asked) in workers::map(&waiting, read).into_iter().zip(&waiting) {
            let Some(file) = outcome? else { return Err(not_found(asked, &files)) };
            for import in &file.imports {
                loader.ask_for(&import.name, Some(import.place));
            }
            files.push(file);
        }
    }
    Ok((files, loader.positions))
}

impl Loader<'_> {
    fn ask_for(&mut self, name: &str, cause: Option<Place>) {
        if self.positions.contains_key(name) {
            return;
        }

        let path = self.includes.find(name);
        let mut index = self.count;
        if let Some(real_path) = path.as_ref().and_then(|path| path.canonicalize().ok()) {
            index = *self.positions_on_disk.entry(real_path).or_insert(index);
        }
        self.positions.insert(name.to_owned(), index);

        if index == self.count {
            self.waiting.push(Waiting { index, name: name.to_owned(), path, cause });
            self.count += 1;
        }
    }
}

fn read(file: &Waiting) -> Result<Option<File>> {
    let text = match &file.path {
        Some(path) => Text::read(path)?,
        None => match built_in_options(&file.name) {
            Some(text) => text,
            None => return well_known::file(file.index, &file.name),
        },
    };
    parse(file.index, &file.name, &text).map(Some).map_err(|fault| in_text(fault, &text))
}

/// The error for a fault of a text that did not become a file.
pub(super) fn in_text(fault: Fault, text: &Text) -> Error {
    fault.diagnostic.at(fault.place.locate_in(text.shown())).into()
}

fn not_found(file: &Waiting, files: &[File]) -> Error {
    let Some(import) = file.cause else {
        return Diagnostic::error(codes::PROTO, format!("{} is not a file", file.name)).into();
    };
    let fault = Diagnostic::error(codes::PROTO, format!("import '{}' not found", file.name))
        .with_help("give the folder that holds it with `-I`");
    Fault::of(import, fault).located(files).into()
}
