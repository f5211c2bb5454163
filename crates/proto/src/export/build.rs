//! From a graph whose fields all have numbers to the model of its .proto files.

use std::collections::{BTreeMap, HashMap};

use schemast::{Diagnostic, Error, FieldType, Graph, Link, Member, Node, Result};
use schemast_base::codes;

use super::columns::{Column, columns, declared_type, enum_of, message_name, package_of, type_of};
use super::link::{link, settle_names};
use super::model::{Enum, Field, File, Message, split};
use super::{annotations_of, is_exported, services};
use crate::annotations::{Annotations, clash_key, unspecified};
use crate::types::{Label, ProtoType, is_identifier};

struct Builder<'g> {
    graph: &'g Graph,
    /// By package.
    files: BTreeMap<&'g str, File>,
    faults: Vec<Diagnostic>,
}

pub(super) fn files(graph: &Graph) -> Result<Vec<File>> {
    let mut builder = Builder { graph, files: BTreeMap::new(), faults: Vec::new() };
    let nodes: Vec<&Node> = graph.nodes().iter().filter(|node| is_exported(node)).collect();
    for node in &nodes {
        let package = package_of(node);
        if !message_name(node).split('.').all(is_identifier) {
            let fault = Diagnostic::error(
                codes::BAD_NAME,
                format!("`{}` cannot name a message", message_name(node)),
            )
            .at(node.location.clone());
            return Err(fault
                .with_help("use ASCII letters, digits and underscores, with dots between the parts")
                .into());
        }
        let path = if package.is_empty() {
            "schema.proto".to_owned()
        } else {
            format!("{}/{}.proto", package.replace('.', "/"), split(package).1)
        };
        builder.files.entry(package).or_insert_with(|| File {
            path,
            package: package.to_owned(),
            ..File::default()
        });
    }
    nodes.iter().for_each(|node| builder.message(node));
    let Builder { files, mut faults, .. } = builder;
    let mut files: Vec<File> = files.into_values().collect();
    faults.extend(files.iter_mut().flat_map(settle_names));
    if faults.is_empty() {
        faults.extend(link(&mut files));
    }
    Error::unless_empty(faults).map(|()| files)
}

impl<'g> Builder<'g> {
    fn message(&mut self, node: &'g Node) {
        let mut message = Message {
            name: message_name(node),
            comment: node.comment.clone(),
            location: Some(node.location.clone()),
            ..Message::default()
        };
        let columns = columns(node);
        let (mut keys, mut taken) = (Vec::new(), HashMap::<Claim, usize>::new());
        for column in &columns {
            let claims = [
                Claim::Number(column.number.unwrap_or_default()),
                Claim::JsonName(json_name(&column.name)),
            ];
            let rival = claims.iter().find_map(|claim| message.fields.get(*taken.get(claim)?));
            match self.field(node, column, rival) {
                Ok(field) => {
                    taken.extend(claims.map(|claim| (claim, message.fields.len())));
                    keys.extend(
                        node.key
                            .iter()
                            .position(|key| key == column.own_name)
                            .map(|at| (at, field.clone())),
                    );
                    message.fields.push(field);
                }
                Err(fault) => self.faults.push(fault.at(column.location.clone())),
            }
        }
        keys.sort_by_key(|(at, _)| *at);
        let annotations = annotations_of(node);
        message.reserved = annotations
            .used("message")
            .unwrap_or_default()
            .without(message.fields.iter().map(|field| field.number));
        let Some(file) = self.files.get_mut(package_of(node)) else { return };
        let name = message.name.clone();
        file.messages.push(message);
        match annotations.get("service") {
            Some(_) if keys.len() < node.key.len() && self.faults.is_empty() => {
                self.faults.push(
                    Diagnostic::error(
                        codes::BAD_ANNOTATION,
                        format!("the service of `{}` needs its key, which is skipped", node.name),
                    )
                    .at(node.location.clone()),
                );
            }
            Some(service) => services::add(
                file,
                &name,
                service,
                &keys.into_iter().map(|(_, key)| key).collect::<Vec<_>>(),
                &node.location,
            ),
            None => {}
        }
    }

    /// `rival` is an earlier field with its number or its name in JSON.
    fn field(
        &mut self,
        node: &'g Node,
        column: &Column<'g>,
        rival: Option<&Field>,
    ) -> Result<Field, Diagnostic> {
        let (name, number) = (&column.name, column.number.unwrap_or_default());
        if !is_identifier(name) {
            let fault = Diagnostic::error(
                codes::BAD_NAME,
                format!("`{name}` cannot name a protobuf field"),
            );
            return Err(fault.with_help(format!(
                "give it an ASCII name with `proto::field({number}).named(..)`"
            )));
        }
        if let Some(other) = rival {
            let shared = if other.number == number {
                format!("the number {number}")
            } else {
                "their name in JSON".to_owned()
            };
            let fault = Diagnostic::error(
                codes::PROTO_CLASH,
                format!("`{name}` and `{}` of `{}` share {shared}", other.name, node.name),
            );
            return Err(other
                .location
                .iter()
                .fold(fault, |fault, at| fault.with_related(at.clone(), "this is the other")));
        }
        let proto_type = match (column.field, column.link) {
            (Some(field), _) => {
                self.enumeration(node, field, name)?;
                type_of(node, field)?
            }
            (_, link) => self.type_of_edge(link, &column.annotations)?,
        };
        if let (Some(path), Some(file)) =
            (column.annotations.text("field", "defined_in"), self.files.get_mut(package_of(node)))
        {
            let is_enum = column.field.is_some_and(|field| {
                matches!(field.field_type(), FieldType::Enumeration | FieldType::Strings)
            });
            file.foreign.insert(proto_type.name.clone(), (path.to_owned(), is_enum));
        }
        let oneof = column.annotations.text("field", "oneof");
        if oneof.is_some_and(|oneof| !is_identifier(oneof) || proto_type.label != Label::Plain) {
            return Err(Diagnostic::error(
                codes::BAD_ANNOTATION,
                "a oneof needs a plain name, and holds no list, map or `optional` field",
            ));
        }
        let (comment, hint) = match (column.field, column.link) {
            (Some(field), _) => (field.get_comment(), field.get_renamed_from()),
            (_, link) => link.map_or((None, None), |link| {
                (link.edge.get_comment(), link.edge.get_renamed_from())
            }),
        };
        Ok(Field {
            oneof: oneof.map(str::to_owned),
            comment: comment.map(str::to_owned),
            is_deprecated: column.field.is_some_and(|field| field.is_deprecated()),
            is_renamed: hint.is_some(),
            location: Some(column.location.clone()),
            ..Field::new(name, number, proto_type)
        })
    }

    fn type_of_edge(
        &self,
        link: Option<&Link>,
        annotations: &Annotations<'_>,
    ) -> Result<ProtoType, Diagnostic> {
        let name = link.map_or("", |link| link.edge.target());
        let Some(target) = self.graph.node(name).filter(|target| is_exported(target)) else {
            let fault = Diagnostic::error(
                codes::NOT_EXPORTED,
                format!("this edge leads to `{name}`, which is not a message"),
            );
            return Err(fault.with_help(format!(
                "give `{name}` the annotation `proto::message()`, or this edge `proto::skip()`"
            )));
        };
        let usual = if link.is_some_and(|link| link.edge.is_unique()) {
            Label::Plain
        } else {
            Label::Repeated
        };
        Ok(ProtoType::new(
            declared_type(annotations)?.map_or(usual, |declared| declared.label),
            message_name(target),
        ))
    }

    /// Declares the enum of a field, or adds its values to the one that other fields share.
    fn enumeration(
        &mut self,
        node: &Node,
        field: &Member<schemast::Field>,
        field_name: &str,
    ) -> Result<(), Diagnostic> {
        let Some(name) = enum_of(node, field)? else { return Ok(()) };
        let annotations = Annotations(field.get_annotations());
        let (numbering, mut stored) = (annotations.numbering("enumeration"), field.values());
        if stored.is_empty() {
            stored = numbering.iter().map(|(value, _)| (*value).into()).collect();
        }
        let names = annotations.value_names(field_name, &stored);
        let name_of =
            |value: &str| Some(names[stored.iter().position(|own| own.value == value)?].clone());
        let mut values: Vec<(&str, String, i64)> = numbering
            .iter()
            .filter_map(|&(value, number)| Some((value, name_of(value)?, number)))
            .collect();
        values.extend(
            values
                .iter()
                .all(|(.., number)| *number != 0)
                .then(|| ("", unspecified(field_name), 0)),
        );
        values.sort_by_key(|(.., number)| *number != 0);
        let allows_alias = annotations
            .get("enumeration")
            .is_some_and(|annotation| annotation.get("verbatim").is_some());
        let mut seen: HashMap<String, (&str, i64)> = HashMap::new();
        for (value, exported, number) in &values {
            let same_number = seen
                .values()
                .find(|(_, other)| other == number && !allows_alias)
                .map(|(other, _)| (*other, format!("have the number {number}")));
            let same_name = seen
                .insert(clash_key(exported), (value, *number))
                .filter(|(_, other)| other != number)
                .map(|(other, _)| (other, format!("become `{exported}`")));
            if let Some((other, cause)) = same_name.or(same_number) {
                let fault = Diagnostic::error(
                    codes::PROTO_CLASH,
                    format!(
                        "the values {other:?} and {value:?} of `{}` both {cause}",
                        field.name()
                    ),
                );
                return Err(fault.with_help("give one of them another name, as `(\"Png\", \"image/png\")` does, or another number"));
            }
        }
        let packages = self
            .files
            .keys()
            .copied()
            .filter(|package| package.is_empty() || name.starts_with(&format!("{package}.")));
        let Some(file) = packages
            .max_by_key(|package| package.len())
            .and_then(|package| self.files.get_mut(package))
        else {
            let fault = Diagnostic::error(
                codes::NOT_EXPORTED,
                format!("the enum `{name}` is in no package that is exported"),
            );
            return Err(fault
                .with_help("give its full name, or the file that declares it with `defined_in`"));
        };
        if file.enums.iter().all(|own| own.name != name) {
            file.enums.push(Enum {
                name: name.clone(),
                location: Some(field.location.clone()),
                ..Enum::default()
            });
        }
        for shared in file.enums.iter_mut().filter(|own| own.name == name) {
            for (_, value, number) in &values {
                match shared.values.iter().find(|(other, own)| {
                    other == value
                        || own == number && !values.iter().any(|(_, alias, _)| alias == other)
                }) {
                    None => shared.values.push((value.clone(), *number)),
                    Some((other, own)) if (other, own) == (value, number) => {}
                    Some(_) => {
                        return Err(Diagnostic::error(
                            codes::PROTO_CLASH,
                            format!(
                                "another field of the enum `{name}` numbers `{value}` otherwise"
                            ),
                        ));
                    }
                }
            }
            shared.reserved = annotations
                .used("enumeration")?
                .union(&shared.reserved)
                .without(shared.values.iter().map(|(_, number)| *number));
        }
        Ok(())
    }
}

/// What two fields of a message cannot share.
#[derive(PartialEq, Eq, Hash)]
enum Claim {
    Number(i64),
    JsonName(String),
}

fn json_name(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().chars();
    let capitalised = words.flat_map(|word| {
        word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1))
    });
    first.chain(capitalised).collect()
}
