//! The table of all the names that some files declare.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::declarations::{File, Message};
use super::fault::{Fault, Place};
use crate::names::{is_identifier, map_entry_name, name_and_scopes, qualified, scope_of};
use crate::types::Label;

#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub(super) meaning: Meaning,
    /// The position of the first file that declares it.
    pub(super) file: usize,
}

/// The numbers are positions in the lists of the file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Package,
    Message(usize),
    Enum(usize),
    Extension(usize),
    Service,
    /// The message that protoc makes up for a map.
    MapEntry,
    /// A field, a oneof, a value or a method.
    Member,
}

impl Meaning {
    pub(super) fn is_type(self) -> bool {
        matches!(self, Meaning::Message(_) | Meaning::Enum(_) | Meaning::MapEntry)
    }

    /// Whether other names can start with it.
    pub(super) fn is_scope(self) -> bool {
        !matches!(self, Meaning::Extension(_) | Meaning::Member)
    }
}

/// By full names.
#[derive(Default)]
pub(super) struct Symbols(HashMap<String, Symbol>);

impl Symbols {
    pub(super) fn of(files: &[File]) -> Result<Symbols, Fault> {
        let mut table = Table { files, symbols: Symbols::default() };
        for file in files {
            table.add_file(file)?;
        }

        // A stand-in does not know which of the scopes around its types are packages.
        for (index, file) in files.iter().enumerate().filter(|(_, file)| file.is_stand_in) {
            for scope in packages_of(file) {
                let package = Symbol { meaning: Meaning::Package, file: index };
                table.symbols.0.entry(scope.to_owned()).or_insert(package);
            }
        }
        Ok(table.symbols)
    }

    pub(super) fn get(&self, name: &str) -> Option<Symbol> {
        self.0.get(name).copied()
    }
}

/// The package of a file, and those around it.
pub(super) fn packages_of(file: &File) -> Vec<&str> {
    if !file.is_stand_in {
        return name_and_scopes(&file.package).collect();
    }
    let messages = file.messages.iter().map(|message| &message.name);
    let types = messages.chain(file.enums.iter().map(|declared| &declared.name));
    types.flat_map(|name| name_and_scopes(scope_of(name))).collect()
}

struct Table<'f> {
    files: &'f [File],
    symbols: Symbols,
}

impl Table<'_> {
    fn add_file(&mut self, file: &File) -> Result<(), Fault> {
        for package in name_and_scopes(&file.package) {
            self.add(package.to_owned(), Meaning::Package, file.place)?;
        }
        for (index, message) in file.messages.iter().enumerate() {
            self.add(message.name.clone(), Meaning::Message(index), message.place)?;
            self.add_members(message)?;
        }
        for (index, declared) in file.enums.iter().enumerate() {
            self.add(declared.name.clone(), Meaning::Enum(index), declared.place)?;
            // The values of an enum are in the scope around it.
            for value in &declared.values {
                self.add_member(scope_of(&declared.name), &value.name, value.place)
                    .map_err(|fault| fault.about(&declared.name))?;
            }
        }
        for (index, extension) in file.extensions.iter().enumerate() {
            self.add(extension.name.clone(), Meaning::Extension(index), extension.field.place)?;
        }
        for service in &file.services {
            self.add(service.name.clone(), Meaning::Service, service.place)?;
            for method in &service.methods {
                self.add_member(&service.name, &method.name, method.place)?;
            }
        }
        Ok(())
    }

    fn add_members(&mut self, message: &Message) -> Result<(), Fault> {
        for field in &message.fields {
            self.add_member(&message.name, &field.name, field.place)?;
            if matches!(field.label, Label::Map(_)) {
                let entry = qualified(&message.name, &map_entry_name(&field.name));
                self.add(entry, Meaning::MapEntry, field.place)?;
            }
        }
        for oneof in &message.oneofs {
            self.add_member(&message.name, &oneof.name, oneof.place)?;
        }
        Ok(())
    }

    fn add_member(&mut self, scope: &str, name: &str, place: Place) -> Result<(), Fault> {
        if !is_identifier(name) {
            return Err(Fault::new(place, format!("{name:?} is no name")).about(scope));
        }
        self.add(qualified(scope, name), Meaning::Member, place)
    }

    fn add(&mut self, name: String, meaning: Meaning, place: Place) -> Result<(), Fault> {
        if meaning != Meaning::Member && !name.split('.').all(is_identifier) {
            return Err(Fault::new(place, format!("{name:?} is no name")).about(name));
        }

        match self.symbols.0.entry(name) {
            Entry::Vacant(free) => {
                free.insert(Symbol { meaning, file: place.file });
                Ok(())
            }
            Entry::Occupied(taken) if [taken.get().meaning, meaning] == [Meaning::Package; 2] => {
                Ok(())
            }
            Entry::Occupied(taken) => {
                let other_file = &self.files[taken.get().file].name;
                let message = format!("name '{}' is already defined in {other_file}", taken.key());
                Err(Fault::new(place, message).about(taken.key()))
            }
        }
    }
}
