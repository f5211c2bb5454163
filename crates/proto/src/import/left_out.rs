//! Says what the files have and the schemas do not, so that an export will lack it. There is one warning
//! for each kind, at its first case.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use schemast::Diagnostic;
use schemast_base::codes;

use super::Selection;
use super::entry::{Entry, Shape};
use super::select::TakenMessage;
use super::services::KnownService;
use crate::compile::declarations::{Enum, File, Kind, Message, Service};
use crate::compile::options::{Level, Options, Setting};
use crate::compile::{Place, Protos};
use crate::names::qualified;
use crate::options::our_extension;
use crate::types::is_scalar;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    Contents,
    NameOfScalar,
    Extension,
    Service,
    ServiceField,
    UnusedEnum,
    Visibility,
    Option(Level),
    DeclaredTwice,
    LiteImport,
}

impl Loss {
    fn warning(self, names: &BTreeSet<String>) -> Diagnostic {
        let list = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let not_imported = |noun: &str| match names.len() {
            1 => format!("the {noun} {list} was not imported"),
            _ => format!("the {noun}s {list} were not imported"),
        };

        let (message, help) = match self {
            Loss::Contents => (
                format!(
                    "the export will have `bytes` for {list}, which is another type in JSON, and for a group also on the wire"
                ),
                "take each such message too: give its file, and mark it or use `all`",
            ),
            Loss::NameOfScalar => (
                format!("the export cannot tell {list} from the scalar of that name"),
                "give the file a package",
            ),
            Loss::Extension => {
                (not_imported("extension"), "its numbers stay free, so another file can declare it")
            }
            Loss::Service => {
                (not_imported("service"), "only a service of the form that the export writes is")
            }
            Loss::ServiceField => (
                format!("the export will declare {list} in another way"),
                "it writes the requests and responses of a service by itself",
            ),
            Loss::UnusedEnum => (not_imported("enum"), "an enum comes with a field that holds it"),
            Loss::Visibility => (
                format!("the visibility of {list} was not imported"),
                "every type that the export writes can be used from other files",
            ),
            Loss::Option(level) => {
                (not_imported(&format!("{} option", level.noun())), "the export will not have it")
            }
            Loss::LiteImport => (
                format!(
                    "the export will import {list}, which only a file for the lite runtime may"
                ),
                "import the messages of that file too, or protoc will refuse the export",
            ),
            Loss::DeclaredTwice => (
                format!("the export will import {list}, and so see some of its own types twice"),
                "import the messages of that file too, or protoc will refuse the export",
            ),
        };
        Diagnostic::warning(codes::NOT_IMPORTED, message).with_help(help)
    }
}

struct Survey<'p> {
    protos: &'p Protos,
    /// With the place of the first, and the names of all.
    losses: BTreeMap<Loss, (Place, BTreeSet<String>)>,
    /// The enums that the export will declare.
    kept_enums: HashSet<&'p str>,
    /// The positions of the files of which the export will declare a type.
    rewritten_files: HashSet<usize>,
    /// The positions of the files that it will import, with the place of a field that needs each.
    needed_files: BTreeMap<usize, Place>,
}

/// `entries` has those of each message.
pub(super) fn warnings<'p>(
    protos: &'p Protos,
    selection: Selection,
    messages: &[TakenMessage<'p>],
    entries: &[Vec<Entry<'p>>],
) -> Vec<Diagnostic> {
    let mut survey = Survey {
        protos,
        losses: BTreeMap::new(),
        kept_enums: HashSet::new(),
        rewritten_files: HashSet::new(),
        needed_files: BTreeMap::new(),
    };
    for (message, entries) in messages.iter().zip(entries) {
        survey.message(message.declared);
        entries.iter().for_each(|entry| survey.entry(entry));
        if let Some(service) = &message.service {
            survey.known_service(service);
        }
    }

    survey.extensions(selection, messages);
    let known_services = messages.iter().filter_map(|message| message.service.as_ref());
    let known_services: Vec<&KnownService<'_>> = known_services.collect();
    for file in protos.wanted_files() {
        if selection == Selection::All {
            survey.rest_of(file, &known_services);
        }
        if survey.rewritten_files.contains(&file.place.file) {
            survey.options(Level::File, &file.options);
        }
    }
    survey.imports_of_export();

    let losses = survey.losses.iter();
    losses.map(|(loss, (place, names))| protos.at(*place, loss.warning(names))).collect()
}

impl<'p> Survey<'p> {
    fn note(&mut self, loss: Loss, place: Place, name: impl Into<String>) {
        let (_, names) = self.losses.entry(loss).or_insert((place, BTreeSet::new()));
        names.insert(name.into());
    }

    fn options(&mut self, level: Level, options: &Options) {
        for setting in &options.0 {
            if !is_kept(level, setting) && our_extension(self.protos, setting).is_none() {
                self.note(Loss::Option(level), setting.place, setting.title());
            }
        }
    }

    fn declaration(&mut self, name: &str, has_visibility: bool, place: Place) {
        self.rewritten_files.insert(place.file);
        if has_visibility {
            self.note(Loss::Visibility, place, name);
        }
        if is_scalar(name) {
            self.note(Loss::NameOfScalar, place, name);
        }
    }

    fn message(&mut self, message: &Message) {
        self.declaration(&message.name, message.has_visibility, message.place);
        self.options(Level::Message, &message.options);
        self.options(Level::ExtensionRange, &message.range_options);
        for field in &message.fields {
            self.options(Level::Field, &field.options);
        }
        for oneof in &message.oneofs {
            self.options(Level::Oneof, &oneof.options);
        }
    }

    fn entry(&mut self, entry: &Entry<'p>) {
        let field = entry.declared;
        if matches!(entry.shape, Shape::Edge(_)) && field.options.flag("deprecated") == Some(true) {
            self.note(Loss::Option(Level::Field), field.place, "deprecated");
        }
        if field.kind == Kind::Message && entry.proto_type.name != field.type_name {
            self.note(Loss::Contents, field.place, &field.type_name);
        }

        let values = self.protos.enum_of(field);
        let message = self.protos.message_of(field);
        let type_place = values.map(|declared| declared.place).or(message.map(|held| held.place));
        if let Some(type_place) = type_place.filter(|_| entry.defined_in.is_some()) {
            self.needed_files.entry(type_place.file).or_insert(field.place);
        } else if let Some(values) = values.filter(|_| entry.declares_type) {
            self.enumeration(values);
        }
    }

    fn enumeration(&mut self, declared: &'p Enum) {
        if !self.kept_enums.insert(&declared.name) {
            return;
        }
        self.declaration(&declared.name, declared.has_visibility, declared.place);
        self.options(Level::Enum, &declared.options);
        for value in &declared.values {
            self.options(Level::EnumValue, &value.options);
        }
    }

    fn known_service(&mut self, service: &KnownService<'p>) {
        self.options(Level::Service, &service.declared.options);
        for method in &service.declared.methods {
            self.options(Level::Method, &method.options);
        }

        for &wrapper in &service.wrappers {
            self.message(wrapper);
            for view in wrapper.fields.iter().filter_map(|field| self.protos.enum_of(field)) {
                self.enumeration(view);
            }
        }
        for (wrapper, field) in &service.unusual_fields {
            self.note(Loss::ServiceField, field.place, qualified(&wrapper.name, &field.name));
        }
    }

    /// Those of the messages that are taken, wherever they are declared, and with `all` those of the files.
    fn extensions(&mut self, selection: Selection, messages: &[TakenMessage<'_>]) {
        let taken: HashSet<&str> = messages.iter().map(|taken| &*taken.declared.name).collect();
        for file in &self.protos.files {
            let takes_file = selection == Selection::All && file.is_wanted;
            for extension in &file.extensions {
                if takes_file || taken.contains(extension.extendee.as_str()) {
                    self.note(Loss::Extension, extension.field.place, &extension.name);
                }
            }
        }
    }

    /// What no schema holds of a file whose messages are all taken.
    fn rest_of(&mut self, file: &File, known_services: &[&KnownService<'_>]) {
        let is_known = |service: &Service| {
            known_services.iter().any(|known| known.declared.name == service.name)
        };
        for service in file.services.iter().filter(|service| !is_known(service)) {
            self.note(Loss::Service, service.place, &service.name);
        }

        // The export imports such a file as it is.
        if self.needed_files.contains_key(&file.place.file) {
            return;
        }
        for declared in &file.enums {
            if !self.kept_enums.contains(declared.name.as_str()) {
                self.note(Loss::UnusedEnum, declared.place, &declared.name);
            }
        }
    }

    /// The export needs some files as they are, and they may need the originals of what it writes.
    fn imports_of_export(&mut self) {
        let files = &self.protos.files;
        for (needed, place) in std::mem::take(&mut self.needed_files) {
            if files[needed].options.is_lite() {
                self.note(Loss::LiteImport, place, &files[needed].name);
            }

            let mut reached = HashSet::from([needed]);
            let mut waiting = vec![needed];
            while let Some(index) = waiting.pop() {
                let imported = files[index].imports.iter().filter_map(|import| import.file);
                waiting.extend(imported.filter(|&next| reached.insert(next)));
            }
            if !reached.is_disjoint(&self.rewritten_files) {
                self.note(Loss::DeclaredTwice, place, &files[needed].name);
            }
        }
    }
}

/// Whether the export says the same, if in other words. `deprecated` is lost on an edge.
fn is_kept(level: Level, setting: &Setting) -> bool {
    let kept: &[&str] = match level {
        Level::File => &[
            "features.enum_type",
            "features.field_presence",
            "features.json_format",
            "features.message_encoding",
            "features.repeated_field_encoding",
            "features.utf8_validation",
        ],
        Level::Message => &["features.json_format"],
        Level::Field => &[
            "deprecated",
            "packed",
            "features.field_presence",
            "features.message_encoding",
            "features.repeated_field_encoding",
            "features.utf8_validation",
        ],
        Level::Enum => &["allow_alias", "features.enum_type", "features.json_format"],
        Level::Oneof
        | Level::ExtensionRange
        | Level::EnumValue
        | Level::Service
        | Level::Method => &[],
    };
    let title = setting.title();
    kept.contains(&title.as_str()) || title == "deprecated" && setting.flag() == Some(false)
}
