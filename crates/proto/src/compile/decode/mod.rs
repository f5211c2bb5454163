//! From an encoded `FileDescriptorProto` to the declarations that its text would have given.

mod descriptors;
mod options;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use prost::Message as _;
use prost_reflect::prost_types::field_descriptor_proto::{Label as LabelNumber, Type};
use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::declarations::{
    Comments, EDITIONS, Enum, EnumValue, Extension, Field, File, Import, Kind, Message, Method,
    Oneof, Reserved, Service, Syntax,
};
use super::fault::{Place, Spot, unknown_edition};
use super::literals;
use super::options::{Constant, Level, Options};
use crate::names::qualified;
use crate::types::Label;

/// `index` is the position that the file is to have among those that are linked.
pub(super) fn decode(index: usize, bytes: &[u8]) -> Result<File> {
    let descriptor = descriptors::File::decode(bytes).map_err(damaged)?;
    let locations = descriptor.source_info.iter().flat_map(|info| &info.locations);
    let mut decoder = Decoder {
        index,
        locations: locations.map(|location| (&location.path[..], location)).collect(),
        file: File::default(),
    };
    decoder.file(&descriptor).map_err(|fault| fault.prefixed(&descriptor.name))?;
    super::check::package(&decoder.file).map_err(|fault| *fault.diagnostic)?;
    Ok(decoder.file)
}

fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(codes::PLUGIN, format!("the input is not a request from protoc: {cause}"))
}

struct Decoder<'d> {
    index: usize,
    locations: HashMap<&'d [i32], &'d descriptors::Location>,
    file: File,
}

/// The items of a list, each with its path. The list has the number `tag` in the descriptor at `path`.
fn with_paths<'i, T>(
    items: &'i [T],
    path: &[i32],
    tag: i32,
) -> impl Iterator<Item = (&'i T, Vec<i32>)> {
    items.iter().zip(0..).map(move |(item, position)| (item, [path, &[tag, position]].concat()))
}

impl Decoder<'_> {
    fn file(&mut self, descriptor: &descriptors::File) -> Result<(), Diagnostic> {
        self.file.name.clone_from(&descriptor.name);
        self.file.package.clone_from(&descriptor.package);
        self.file.syntax = syntax(descriptor)?;
        self.file.place = self.place(&[2]);
        self.file.options = self.options(Level::File, &descriptor.options, &[8])?;

        let imports = descriptor.dependencies.iter().chain(&descriptor.option_dependencies);
        for (name, position) in imports.zip(0..) {
            let is_public = descriptor.public_dependencies.contains(&position);
            let place = self.place(&[3, position]);
            self.file.imports.push(Import { name: name.clone(), is_public, file: None, place });
        }

        for (message, path) in with_paths(&descriptor.messages, &[], 4) {
            self.message("", message, &path)?;
        }
        for (declared, path) in with_paths(&descriptor.enums, &[], 5) {
            self.enumeration("", declared, &path)?;
        }
        for (service, path) in with_paths(&descriptor.services, &[], 6) {
            self.service(service, &path)?;
        }
        for (extension, path) in with_paths(&descriptor.extensions, &[], 7) {
            self.extension("", extension, &path)?;
        }
        self.file.qualify_names();
        Ok(())
    }

    fn place(&self, path: &[i32]) -> Place {
        let spot = match self.locations.get(path).map(|location| &location.span[..]) {
            Some(&[line, column, ..]) => {
                Spot::Position { line: line.unsigned_abs(), column: column.unsigned_abs() }
            }
            _ => Spot::Unknown,
        };
        Place { file: self.index, spot }
    }

    fn comments(&self, path: &[i32]) -> Comments {
        let Some(location) = self.locations.get(path) else { return Comments::default() };
        Comments {
            leading: String::from_utf8_lossy(&location.leading_comments).into_owned(),
            trailing: String::from_utf8_lossy(&location.trailing_comments).into_owned(),
        }
    }

    fn options(&self, level: Level, bytes: &[u8], path: &[i32]) -> Result<Options, Diagnostic> {
        options::decode(level, bytes, self.place(path)).map_err(damaged)
    }

    fn message(
        &mut self,
        scope: &str,
        descriptor: &descriptors::MessageType,
        path: &[i32],
    ) -> Result<(), Diagnostic> {
        let name = qualified(scope, &descriptor.name);
        let mut message = Message {
            name: name.clone(),
            reserved: reserved(&descriptor.reserved_ranges, 1, &descriptor.reserved_names),
            extension_ranges: ranges(&descriptor.extension_ranges, 1),
            options: self.options(Level::Message, &descriptor.options, path)?,
            has_visibility: descriptor.visibility != 0,
            comments: self.comments(path),
            place: self.place(path),
            ..Message::default()
        };
        for (range, path) in with_paths(&descriptor.extension_ranges, path, 5) {
            let options = self.options(Level::ExtensionRange, &range.options, &path)?;
            message.range_options.0.extend(options.0);
        }

        let mut map_entries = HashMap::new();
        let mut nested = Vec::new();
        for (inner, path) in with_paths(&descriptor.messages, path, 3) {
            if self.options(Level::Message, &inner.options, &path)?.flag("map_entry") == Some(true)
            {
                let full_name = qualified(&self.file.package, &qualified(&name, &inner.name));
                map_entries.insert(format!(".{full_name}"), inner);
            } else {
                nested.push((inner, path));
            }
        }

        for (declared, path) in with_paths(&descriptor.fields, path, 2) {
            let mut field = self.field(declared, map_entries.get(&declared.type_name), &path)?;
            if let Some(position) = declared.oneof_index.filter(|_| !declared.is_proto3_optional) {
                let oneof = descriptor.oneofs.get(position as usize);
                field.oneof =
                    Some(oneof.ok_or_else(|| damaged("a oneof is missing"))?.name.clone());
                field.label = Label::Plain;
            }
            message.fields.push(field);
        }
        for (oneof, path) in with_paths(&descriptor.oneofs, path, 8) {
            if message.fields.iter().any(|field| field.oneof.as_ref() == Some(&oneof.name)) {
                let options = self.options(Level::Oneof, &oneof.options, &path)?;
                let place = self.place(&path);
                message.oneofs.push(Oneof { name: oneof.name.clone(), options, place });
            }
        }
        self.file.messages.push(message);

        for (inner, path) in nested {
            self.message(&name, inner, &path)?;
        }
        for (declared, path) in with_paths(&descriptor.enums, path, 4) {
            self.enumeration(&name, declared, &path)?;
        }
        for (extension, path) in with_paths(&descriptor.extensions, path, 6) {
            self.extension(&name, extension, &path)?;
        }
        Ok(())
    }

    /// `map_entry` is the message of its entries, if it is a map.
    fn field(
        &self,
        descriptor: &descriptors::Field,
        map_entry: Option<&&descriptors::MessageType>,
        path: &[i32],
    ) -> Result<Field, Diagnostic> {
        let (label, typed) = match map_entry.map(|entry| &entry.fields[..]) {
            Some([key, value]) => (Label::Map(type_of(key)?.0), value),
            Some(_) => return Err(damaged("a map needs a key and a value")),
            None => (self.label(descriptor)?, descriptor),
        };
        let (type_name, kind) = type_of(typed)?;

        let default = match (&descriptor.default, type_name.as_str()) {
            (None, _) => None,
            (Some(text), "string") => Some(Constant::Text(text.clone())),
            (Some(text), "bytes") => {
                let bytes = literals::unescaped(text).ok_or_else(|| damaged("a default is bad"))?;
                Some(Constant::Text(bytes))
            }
            (Some(word), _) => Some(Constant::Word(String::from_utf8_lossy(word).into_owned())),
        };

        Ok(Field {
            name: descriptor.name.clone(),
            number: descriptor.number.into(),
            label,
            type_name,
            kind,
            is_group: descriptor.type_number == Type::Group as i32,
            oneof: None,
            json_name: descriptor.json_name.clone(),
            default,
            options: self.options(Level::Field, &descriptor.options, path)?,
            comments: self.comments(path),
            place: self.place(path),
            type_place: self.place(path),
        })
    }

    fn label(&self, field: &descriptors::Field) -> Result<Label, Diagnostic> {
        let is_written = field.is_proto3_optional || self.file.syntax == Syntax::Proto2;
        Ok(match LabelNumber::try_from(field.label).map_err(damaged)? {
            LabelNumber::Repeated => Label::Repeated,
            LabelNumber::Required => Label::Required,
            LabelNumber::Optional if is_written => Label::Optional,
            LabelNumber::Optional => Label::Plain,
        })
    }

    fn extension(
        &mut self,
        scope: &str,
        descriptor: &descriptors::Field,
        path: &[i32],
    ) -> Result<(), Diagnostic> {
        self.file.extensions.push(Extension {
            name: qualified(scope, &descriptor.name),
            extendee: descriptor.extendee.clone(),
            field: self.field(descriptor, None, path)?,
        });
        Ok(())
    }

    fn enumeration(
        &mut self,
        scope: &str,
        descriptor: &descriptors::Enum,
        path: &[i32],
    ) -> Result<(), Diagnostic> {
        let mut values = Vec::new();
        for (value, path) in with_paths(&descriptor.values, path, 2) {
            values.push(EnumValue {
                name: value.name.clone(),
                number: value.number.into(),
                options: self.options(Level::EnumValue, &value.options, &path)?,
                place: self.place(&path),
            });
        }

        self.file.enums.push(Enum {
            name: qualified(scope, &descriptor.name),
            values,
            reserved: reserved(&descriptor.reserved_ranges, 0, &descriptor.reserved_names),
            options: self.options(Level::Enum, &descriptor.options, path)?,
            has_visibility: descriptor.visibility != 0,
            place: self.place(path),
        });
        Ok(())
    }

    fn service(
        &mut self,
        descriptor: &descriptors::Service,
        path: &[i32],
    ) -> Result<(), Diagnostic> {
        let mut methods = Vec::new();
        for (method, path) in with_paths(&descriptor.methods, path, 2) {
            methods.push(Method {
                name: method.name.clone(),
                input: method.input.clone(),
                output: method.output.clone(),
                has_stream: method.has_input_stream || method.has_output_stream,
                options: self.options(Level::Method, &method.options, &path)?,
                place: self.place(&path),
            });
        }

        self.file.services.push(Service {
            name: descriptor.name.clone(),
            methods,
            options: self.options(Level::Service, &descriptor.options, path)?,
            place: self.place(path),
        });
        Ok(())
    }
}

fn syntax(file: &descriptors::File) -> Result<Syntax, Diagnostic> {
    match file.syntax.as_str() {
        "" | "proto2" => Ok(Syntax::Proto2),
        "proto3" => Ok(Syntax::Proto3),
        "editions" => match EDITIONS.iter().find(|(_, number)| *number == file.edition) {
            Some((year, _)) => Ok(Syntax::Edition(*year)),
            None => Err(unknown_edition(&format!("number {}", file.edition))),
        },
        other => Err(damaged(format!("{other:?} is no syntax"))),
    }
}

/// Its name, and its kind as far as that is known before linking.
fn type_of(field: &descriptors::Field) -> Result<(String, Kind), Diagnostic> {
    Ok(match Type::try_from(field.type_number).map_err(damaged)? {
        Type::Message | Type::Group | Type::Enum => (field.type_name.clone(), Kind::Message),
        scalar => (scalar.as_str_name().trim_start_matches("TYPE_").to_lowercase(), Kind::Scalar),
    })
}

/// `overshoot` is how far the end of each lies beyond its last number.
fn ranges(ranges: &[descriptors::Range], overshoot: i64) -> Vec<RangeInclusive<i64>> {
    ranges.iter().map(|range| range.start.into()..=i64::from(range.end) - overshoot).collect()
}

fn reserved(numbers: &[descriptors::Range], overshoot: i64, names: &[Vec<u8>]) -> Reserved {
    Reserved {
        ranges: ranges(numbers, overshoot),
        names: names.iter().map(|name| String::from_utf8_lossy(name).into_owned()).collect(),
    }
}
