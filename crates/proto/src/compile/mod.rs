//! From .proto files, or from the descriptors that a plugin is given, to linked declarations.

mod check;
pub(crate) mod declarations;
mod decode;
mod fault;
mod features;
mod includes;
mod link;
pub(crate) mod literals;
mod load;
pub(crate) mod options;
mod parse;
mod symbols;
mod text;
pub(crate) mod well_known;

use std::collections::HashMap;
use std::path::PathBuf;

use schemast::{Diagnostic, Error, Location, Result, workers};

use self::declarations::{Enum, Extension, Field, File, Kind, Message};
pub(crate) use self::fault::{Fault, Place};
use self::includes::Includes;
pub(crate) use self::parse::parse;
use self::symbols::{Meaning, Symbols};
pub(crate) use self::text::Text;

/// Files that are linked and checked.
pub(crate) struct Protos {
    pub(crate) files: Vec<File>,
    /// The positions of those that were asked for, and not only imported. Each is there once.
    wanted: Vec<usize>,
    symbols: Symbols,
}

/// Reads `files`. Imports are looked up in `includes` or, if there are none, in the current directory
/// and the folders of the files.
pub(crate) fn read(files: &[PathBuf], includes: &[PathBuf]) -> Result<Protos> {
    let mut includes = Includes::new(includes, files);
    let mut names = Vec::new();
    for file in files {
        names.push(includes.name_of(file)?);
    }

    let (files, positions) = load::with_imports(&names, &includes)?;
    link(files, &positions, &names).map_err(Refusal::into_error)
}

/// From encoded descriptors, of which `wanted` names those that were asked for.
pub(crate) fn decode(descriptors: &[&[u8]], wanted: &[String]) -> Result<Protos> {
    let numbered: Vec<(usize, &[u8])> = descriptors.iter().copied().enumerate().collect();
    let decoded = workers::map(&numbered, |&(index, bytes)| decode::decode(index, bytes));

    let files = Error::collect(decoded)?;
    let positions = positions_of(&files);
    link(files, &positions, wanted).map_err(Refusal::into_error)
}

/// Links and checks files that hold all that they import.
pub(crate) fn verify(files: Vec<File>) -> Result<(), Fault> {
    let positions = positions_of(&files);
    link(files, &positions, &[]).map(drop).map_err(|refusal| refusal.fault)
}

/// Parses one file, without linking it.
pub(crate) fn parse_alone(name: &str, text: &Text) -> Result<File> {
    parse(0, name, text).map_err(|fault| load::in_text(fault, text))
}

fn positions_of(files: &[File]) -> HashMap<String, usize> {
    files.iter().enumerate().map(|(index, file)| (file.name.clone(), index)).collect()
}

/// A fault, with the files that its place is in.
struct Refusal {
    fault: Fault,
    files: Vec<File>,
}

impl Refusal {
    fn into_error(self) -> Error {
        self.fault.located(&self.files).into()
    }
}

fn link(
    mut files: Vec<File>,
    positions: &HashMap<String, usize>,
    wanted_names: &[String],
) -> Result<Protos, Refusal> {
    let symbols = match link::link(&mut files, positions) {
        Ok(symbols) => symbols,
        Err(fault) => return Err(Refusal { fault, files }),
    };

    let mut wanted = Vec::new();
    for &index in wanted_names.iter().filter_map(|name| positions.get(name)) {
        if !files[index].is_wanted {
            files[index].is_wanted = true;
            wanted.push(index);
        }
    }

    let protos = Protos { files, wanted, symbols };
    let verdicts = workers::map(&protos.files, |file| check::file(&protos, file));
    match verdicts.into_iter().find_map(Result::err) {
        Some(fault) => Err(Refusal { fault, files: protos.files }),
        None => Ok(protos),
    }
}

impl Protos {
    pub(crate) fn wanted_files(&self) -> impl Iterator<Item = &File> {
        self.wanted.iter().map(|&index| &self.files[index])
    }

    pub(crate) fn file_at(&self, place: Place) -> &File {
        &self.files[place.file]
    }

    pub(crate) fn locate(&self, place: Place) -> Location {
        place.locate(self.file_at(place))
    }

    pub(crate) fn at(&self, place: Place, fault: Diagnostic) -> Diagnostic {
        fault.at(self.locate(place))
    }

    fn declares(&self, name: &str) -> bool {
        self.symbols.get(name).is_some()
    }

    pub(crate) fn message(&self, name: &str) -> Option<&Message> {
        let symbol = self.symbols.get(name)?;
        let Meaning::Message(index) = symbol.meaning else { return None };
        self.files[symbol.file].messages.get(index)
    }

    pub(crate) fn extension(&self, name: &str) -> Option<&Extension> {
        let symbol = self.symbols.get(name)?;
        let Meaning::Extension(index) = symbol.meaning else { return None };
        self.files[symbol.file].extensions.get(index)
    }

    /// The message that a field holds: alone, in a list or in a map.
    pub(crate) fn message_of(&self, field: &Field) -> Option<&Message> {
        if field.kind == Kind::Message { self.message(&field.type_name) } else { None }
    }

    /// The enum that a field holds: alone, in a list or in a map.
    pub(crate) fn enum_of(&self, field: &Field) -> Option<&Enum> {
        if field.kind != Kind::Enum {
            return None;
        }
        let symbol = self.symbols.get(&field.type_name)?;
        let Meaning::Enum(index) = symbol.meaning else { return None };
        self.files[symbol.file].enums.get(index)
    }
}
