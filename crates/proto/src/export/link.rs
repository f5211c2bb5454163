//! What concerns all the declarations of the files together: their names, and the imports.

use std::collections::{BTreeMap, HashMap};

use prost_reflect::DescriptorPool;
use schemast::{Diagnostic, Location};
use schemast_base::codes;

use super::model::{File, Message, split};
use crate::types::{is_scalar, qualified};

/// Adds the messages that only hold others, and reports names that are declared twice in one scope.
pub(super) fn settle_names(file: &mut File) -> Vec<Diagnostic> {
    let names: Vec<String> = file
        .messages
        .iter()
        .map(|own| &own.name)
        .chain(file.enums.iter().map(|own| &own.name))
        .cloned()
        .collect();
    let mut declared: std::collections::HashSet<&str> = names.iter().map(String::as_str).collect();
    for name in &names {
        let scopes = std::iter::successors(Some(split(name).0), |scope| Some(split(scope).0))
            .take_while(|scope| scope.len() > file.package.len());
        file.messages.extend(
            scopes
                .filter(|scope| declared.insert(scope))
                .map(|scope| Message { name: scope.to_owned(), ..Message::default() }),
        );
    }
    let messages = file.messages.iter().map(|own| (own.name.clone(), &own.location));
    // The values of an enum are in the scope around it.
    let enums = file.enums.iter().flat_map(|own| {
        let values = own.values.iter().map(|(value, _)| qualified(split(&own.name).0, value));
        values.chain([own.name.clone()]).map(|name| (name, &own.location))
    });
    let mut seen = HashMap::new();
    let clashes = messages.chain(enums).filter_map(|(name, location)| {
        let first: &Option<Location> = seen.insert(name.clone(), location)?;
        let fault =
            Diagnostic::error(codes::PROTO_CLASH, format!("`{name}` would be declared twice"))
                .at(location.clone());
        Some(
            first
                .iter()
                .fold(fault, |fault, at| fault.with_related(at.clone(), "this also declares it"))
                .with_help("give one of them another name with `named`"),
        )
    });
    clashes.collect()
}

/// Works out the imports, and refuses a cycle of them.
pub(super) fn link(files: &mut [File]) -> Vec<Diagnostic> {
    let homes: HashMap<String, String> = files
        .iter()
        .flat_map(|file| {
            let names = file
                .messages
                .iter()
                .map(|own| &own.name)
                .chain(file.enums.iter().map(|own| &own.name));
            names.map(|name| (name.clone(), file.path.clone()))
        })
        .collect();
    let (well_known, mut faults) = (DescriptorPool::global(), Vec::new());
    // For each file and each that it imports, the first field that needs that.
    let mut needs: BTreeMap<(String, String), Option<Location>> = BTreeMap::new();
    for file in files.iter_mut() {
        file.foreign.retain(|name, _| !homes.contains_key(name));
        let fields = file
            .messages
            .iter()
            .flat_map(|message| &message.fields)
            .map(|field| (&field.proto_type.name, field.location.clone()));
        let outputs = file
            .services
            .iter()
            .flat_map(|service| &service.methods)
            .map(|[_, _, output]| (output, None));
        for (name, location) in fields.chain(outputs).filter(|(name, _)| !is_scalar(name)) {
            let built_in = || {
                well_known
                    .get_message_by_name(name)
                    .map(|own| own.parent_file())
                    .or_else(|| Some(well_known.get_enum_by_name(name)?.parent_file()))
            };
            let home = homes
                .get(name)
                .or(file.foreign.get(name).map(|(path, _)| path))
                .cloned()
                .or_else(|| Some(built_in()?.name().to_owned()));
            match home {
                Some(home) if home == file.path => {}
                Some(home) => {
                    needs.entry((file.path.clone(), home.clone())).or_insert(location);
                    file.imports.insert(home);
                }
                None => {
                    let fault = Diagnostic::error(
                        codes::NOT_EXPORTED,
                        format!("no exported message is called `{name}`"),
                    )
                    .at(location);
                    faults.push(
                        fault
                            .with_help("name the file that declares it with `defined_in`")
                            .suggesting(name, homes.keys()),
                    );
                }
            }
        }
    }
    faults.extend(
        files.iter().find_map(|file| cycle(&needs, &mut vec![&file.path], &mut Vec::new())),
    );
    faults
}

/// A way from the last file of `path` back to its first.
fn cycle<'n>(
    needs: &'n BTreeMap<(String, String), Option<Location>>,
    path: &mut Vec<&'n String>,
    done: &mut Vec<&'n String>,
) -> Option<Diagnostic> {
    let last = *path.last()?;
    for (_, next) in needs.keys().filter(|(from, _)| from == last) {
        if next == path[0] {
            let steps = path.iter().zip(path.iter().skip(1).chain([&next]));
            let places = steps.filter_map(|(from, to)| {
                Some((
                    needs[&((*from).clone(), (*to).clone())].clone()?,
                    format!("this makes {from} import {to}"),
                ))
            });
            let fault = Diagnostic::error(
                codes::PACKAGE_CYCLE,
                "these packages would import each other, which protobuf does not allow",
            );
            return Some(
                places.fold(fault, |fault, (at, label)| fault.with_related(at, label)).with_help(
                    "give one of these edges `proto::skip()`, or put the types in one package",
                ),
            );
        }
        if !done.contains(&next) {
            done.push(next);
            path.push(next);
            if let Some(fault) = cycle(needs, path, done) {
                return Some(fault);
            }
            path.pop();
        }
    }
    None
}
