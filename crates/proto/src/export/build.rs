//! From a graph whose fields all have numbers to the model of its .proto files.

use std::collections::{BTreeMap, HashMap, HashSet};

use schemast::{Diagnostic, Error, Graph, Link, Node, Result};
use schemast_base::codes;
use schemast_model::graph::FieldOrEdge;
use schemast_vocabulary::settings::ProtoService;

use super::entries::{self, Entry, full_message_name, package_of};
use super::link::{link, settle_names};
use super::model::{Field, File, ForeignType, Message};
use super::{encoding, enums, exported_nodes, services, syntax};
use crate::annotations::{expect_reservable, extension_numbers, used_field_numbers};
use crate::names::{is_identifier, usual_json_name};
use crate::types::{Label, ProtoType};

pub(super) fn files(graph: &Graph) -> Result<Vec<File>> {
    let mut builder = Builder { graph, files: empty_files(graph)?, faults: Vec::new() };
    for node in exported_nodes(graph) {
        builder.add_message(node);
    }

    let Builder { files, mut faults, .. } = builder;
    let mut files: Vec<File> = files.into_values().collect();
    for file in &mut files {
        faults.extend(settle_names(file));
        file.syntax = syntax::choose(file);
    }
    Error::unless_empty(faults)?;

    Error::unless_empty(link(&mut files))?;
    Ok(files)
}

/// One for each package. They come first, since a field may declare its enum in another package.
fn empty_files(graph: &Graph) -> Result<BTreeMap<&str, File>> {
    let mut files = BTreeMap::new();
    for node in exported_nodes(graph) {
        let name = full_message_name(node);
        if !name.split('.').all(is_identifier) {
            let help = "use ASCII letters, digits and underscores, with dots between the parts";
            let fault =
                Diagnostic::error(codes::BAD_NAME, format!("`{name}` cannot name a message"));
            return Err(fault.at(node.location.clone()).with_help(help).into());
        }

        let package = package_of(node);
        files.entry(package).or_insert_with(|| File {
            path: File::path_of(package),
            package: package.to_owned(),
            ..File::default()
        });
    }
    Ok(files)
}

struct Builder<'g> {
    graph: &'g Graph,
    /// By package.
    files: BTreeMap<&'g str, File>,
    faults: Vec<Diagnostic>,
}

/// What two fields of a message cannot share.
#[derive(PartialEq, Eq, Hash)]
enum Claim {
    Number(i64),
    JsonName(String),
    /// protoc minds the name that it would have in JSON even if it has another.
    UsualJsonName(String),
}

impl<'g> Builder<'g> {
    fn add_message(&mut self, node: &'g Node) {
        let settings = node.proto_settings();
        let reserved_names =
            settings.message.map(|given| given.reserved_names()).unwrap_or_default();
        let mut message = Message {
            name: full_message_name(node),
            reserved_names: reserved_names.into_iter().map(str::to_owned).collect(),
            is_proto2: settings.message.is_some_and(|given| given.is_proto2()),
            comment: node.comment.clone(),
            location: Some(node.location.clone()),
            ..Message::default()
        };

        // The values of both maps are indexes of the fields of the message.
        let mut by_claim: HashMap<Claim, usize> = HashMap::new();
        let mut by_schema_name: HashMap<&str, usize> = HashMap::new();
        let mut imported_numbers = HashSet::new();
        for entry in entries::of(node) {
            let number = entry.number.unwrap_or_default();
            let claims = [
                Claim::Number(number),
                Claim::JsonName(entry.json_name()),
                Claim::UsualJsonName(usual_json_name(&entry.name)),
            ];
            let mut rival =
                claims.iter().find_map(|claim| message.fields.get(*by_claim.get(claim)?));

            // proto2 lets two fields have one name in JSON, so those that come from a file keep theirs.
            if entry.given().imported.is_some() {
                if rival.is_some_and(|rival| {
                    imported_numbers.contains(&rival.number) && rival.number != number
                }) {
                    message.has_json_clash = true;
                    rival = None;
                }
                imported_numbers.insert(number);
            }

            let field = expect_free_name(node, &entry, rival)
                .and_then(|()| self.field(node, &message.name, &entry));
            match field {
                Ok(field) => {
                    let field_index = message.fields.len();
                    by_claim.extend(claims.map(|claim| (claim, field_index)));
                    by_schema_name.insert(entry.source.name(), field_index);
                    message.fields.push(field);
                }
                Err(fault) => self.faults.push(fault.at(entry.source.location().clone())),
            }
        }

        if let Err(fault) = expect_reservable(&message.reserved_names) {
            self.faults.push(fault.at(node.location.clone()));
        }

        // Numbers that cannot be read were refused when new ones were given out.
        message.extensions = extension_numbers(&settings).unwrap_or_default();
        let used = used_field_numbers(&settings).unwrap_or_default().minus(&message.extensions);
        message.reserved = used.without(message.fields.iter().map(|field| field.number));

        let key_indexes = node.key.iter().filter_map(|name| by_schema_name.get(name.as_str()));
        let key: Vec<Field> = key_indexes.map(|index| message.fields[*index].clone()).collect();
        if let Some(file) = self.files.get_mut(package_of(node)) {
            file.messages.push(message);
        }
        if let Some(service) = &settings.service {
            self.add_service(node, service, &key);
        }
    }

    fn add_service(&mut self, node: &Node, service: &ProtoService, key: &[Field]) {
        // After another fault, the key may be missing only because of that.
        if key.len() < node.key.len() && self.faults.is_empty() {
            let message = format!("the service of `{}` needs its key, which is skipped", node.name);
            let fault = Diagnostic::error(codes::BAD_ANNOTATION, message);
            self.faults.push(fault.at(node.location.clone()));
        } else if let Some(file) = self.files.get_mut(package_of(node)) {
            let is_proto2 = node.proto_settings().message.is_some_and(|given| given.is_proto2());
            let entity = services::Entity {
                name: &full_message_name(node),
                key,
                is_proto2,
                location: &node.location,
            };
            services::add(file, &entity, service);
        }
    }

    fn field(
        &mut self,
        node: &Node,
        message_name: &str,
        entry: &Entry<'_>,
    ) -> Result<Field, Diagnostic> {
        let proto_type = match entry.source {
            FieldOrEdge::Field(field) => {
                if let Some(enum_name) = entry.declared_enum(field, message_name)? {
                    enums::declare(&mut self.files, &enum_name, entry, field)?;
                }
                entry.field_type(field, message_name)?
            }
            FieldOrEdge::Edge(link) => self.edge_type(link, entry)?,
        };

        let given = entry.given();
        if let Some(oneof) = given.oneof
            && (!is_identifier(oneof) || proto_type.label != Label::Plain)
        {
            let message = "a oneof needs a plain name, and holds no list, map or `optional` field";
            return Err(Diagnostic::error(codes::BAD_ANNOTATION, message));
        }

        let mut field = Field {
            oneof: given.oneof.map(str::to_owned),
            comment: entry.source.comment().map(str::to_owned),
            is_deprecated: entry.source.field().is_some_and(|field| field.is_deprecated()),
            is_renamed: entry.source.renamed_from().is_some(),
            location: Some(entry.source.location().clone()),
            ..encoding::field(entry, proto_type)?
        };
        // The oneof gives it presence.
        if field.oneof.is_some() {
            field.proto_type.label = Label::Plain;
        }

        if let Some(path) = given.defined_in
            && let Some(file) = self.files.get_mut(package_of(node))
        {
            let foreign = ForeignType { path: path.to_owned(), is_closed: None };
            let foreign = file.foreign.entry(field.proto_type.name.clone()).or_insert(foreign);
            foreign.is_closed = foreign.is_closed.max(field.encoding.has_closed_enum);
        }
        Ok(field)
    }

    fn edge_type(&self, link: &Link, entry: &Entry<'_>) -> Result<ProtoType, Diagnostic> {
        let name = link.edge.target();
        let target = self.graph.node(name).filter(|target| target.proto_settings().is_exported());
        let Some(target) = target else {
            let message = format!("this edge leads to `{name}`, which is not a message");
            let help = format!(
                "give `{name}` the annotation `proto::message()`, or this edge `proto::skip()`"
            );
            return Err(Diagnostic::error(codes::NOT_EXPORTED, message).with_help(help));
        };

        let label = match entry.given_type()? {
            Some(given) => given.label,
            None if link.edge.is_unique() => Label::Plain,
            None => Label::Repeated,
        };
        Ok(ProtoType::new(label, full_message_name(target)))
    }
}

/// `rival` is an earlier field with the number of `entry` or with its name in JSON.
fn expect_free_name(
    node: &Node,
    entry: &Entry<'_>,
    rival: Option<&Field>,
) -> Result<(), Diagnostic> {
    let name = &entry.name;
    let number = entry.number.unwrap_or_default();
    if !is_identifier(name) {
        let message = format!("`{name}` cannot name a protobuf field");
        let help = format!("give it an ASCII name with `proto::field({number}).named(..)`");
        return Err(Diagnostic::error(codes::BAD_NAME, message).with_help(help));
    }

    let Some(rival) = rival else { return Ok(()) };
    let shared = if rival.number == number {
        format!("the number {number}")
    } else {
        "their name in JSON".to_owned()
    };
    let message = format!("`{name}` and `{}` of `{}` share {shared}", rival.name, node.name);
    let mut fault = Diagnostic::error(codes::PROTO_CLASH, message);
    if let Some(location) = &rival.location {
        fault = fault.with_related(location.clone(), "this is the other");
    }
    Err(fault)
}
