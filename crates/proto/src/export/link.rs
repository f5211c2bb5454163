//! What concerns all the declarations of the files together: their names, and the imports.

use std::collections::{BTreeMap, HashMap, HashSet};

use schemast::{Diagnostic, Location};
use schemast_base::codes;

use super::model::{File, ForeignType, Message};
use crate::compile::well_known;
use crate::names::{name_and_scopes, qualified, scope_of};
use crate::types::is_scalar;

/// For the path of each file and of each file that it imports, the first field that needs that.
type ImportCauses = BTreeMap<(String, String), Option<Location>>;

/// Adds the messages that only hold others, and reports names that are declared twice in one scope.
pub(super) fn settle_names(file: &mut File) -> Vec<Diagnostic> {
    add_enclosing_messages(file);

    let mut declarations = Vec::new();
    for message in &file.messages {
        declarations.push((message.name.clone(), &message.location));
    }
    for enumeration in &file.enums {
        // The values of an enum are in the scope around it.
        let scope = scope_of(&enumeration.name);
        for (value, _) in &enumeration.values {
            declarations.push((qualified(scope, value), &enumeration.location));
        }
        declarations.push((enumeration.name.clone(), &enumeration.location));
    }

    let mut seen = HashMap::new();
    let mut faults = Vec::new();
    for (name, location) in &declarations {
        let Some(earlier) = seen.insert(name, *location) else { continue };
        let message = format!("`{name}` would be declared twice");
        let mut fault = Diagnostic::error(codes::PROTO_CLASH, message).at((*location).clone());
        if let Some(earlier) = earlier {
            fault = fault.with_related(earlier.clone(), "this also declares it");
        }
        faults.push(fault.with_help("give one of them another name with `named`"));
    }
    faults
}

/// `Outer.Inner` needs a message `Outer`, which may be no schema's.
fn add_enclosing_messages(file: &mut File) {
    let mut declared: HashSet<&str> = file.type_names().map(String::as_str).collect();
    let mut added = Vec::new();
    for name in file.type_names() {
        for scope in name_and_scopes(scope_of(name)) {
            if scope.len() > file.package.len() && declared.insert(scope) {
                added.push(Message { name: scope.to_owned(), ..Message::default() });
            }
        }
    }
    file.messages.extend(added);
}

/// Works out the imports, and refuses a cycle of them.
pub(super) fn link(files: &mut [File]) -> Vec<Diagnostic> {
    let mut paths_by_type = HashMap::new();
    for file in files.iter() {
        paths_by_type.extend(file.type_names().map(|name| (name.clone(), file.path.clone())));
    }

    let mut faults = Vec::new();
    let mut causes = ImportCauses::new();
    for file in files.iter_mut() {
        add_well_known_types(file);
        file.foreign.retain(|name, _| !paths_by_type.contains_key(name));

        let mut imports = Vec::new();
        for (name, location) in used_types(file) {
            let Some(path) = declaring_file(name, file, &paths_by_type) else {
                let message = format!("no exported message is called `{name}`");
                let fault = Diagnostic::error(codes::NOT_EXPORTED, message)
                    .at(location.cloned())
                    .with_help("name the file that declares it with `defined_in`");
                faults.push(fault.suggesting(name, paths_by_type.keys()));
                continue;
            };
            if path != file.path {
                causes.entry((file.path.clone(), path.clone())).or_insert(location.cloned());
                imports.push(path);
            }
        }
        file.imports.extend(imports);
    }

    faults.extend(clash_with_imported_file(files));

    for file in files.iter() {
        let mut way = vec![file.path.as_str()];
        if leads_back(&causes, &mut way, &mut HashSet::new()) {
            faults.push(cycle_fault(&causes, &way));
            break;
        }
    }
    faults
}

fn add_well_known_types(file: &mut File) {
    let names = used_types(file).into_iter().map(|(name, _)| name);
    let types: Vec<_> =
        names.filter_map(|name| Some((name.to_owned(), well_known::type_named(name)?))).collect();
    for (name, known) in types {
        file.foreign
            .entry(name)
            .or_insert(ForeignType { path: known.path, is_closed: known.is_closed });
    }
}

/// An imported file cannot be one that the export writes, nor one of Google's whose types it declares.
fn clash_with_imported_file(files: &[File]) -> Option<Diagnostic> {
    let foreign = files.iter().flat_map(|file| file.foreign.values());
    let imported: HashSet<&str> = foreign.map(|foreign| foreign.path.as_str()).collect();

    for file in files {
        for message in &file.messages {
            let googles = well_known::type_named(&message.name).map(|known| known.path);
            let mut paths = [&file.path].into_iter().chain(&googles);
            if let Some(path) = paths.find(|path| imported.contains(path.as_str())) {
                let text = format!(
                    "the export imports {path}, and would also write `{}` in its stead",
                    message.name
                );
                let fault =
                    Diagnostic::error(codes::PROTO_CLASH, text).at(message.location.clone());
                return Some(
                    fault.with_help("import all of that file, or give this another `package`"),
                );
            }
        }
    }
    None
}

/// The messages and enums that a file names, each with the field that names it.
fn used_types(file: &File) -> Vec<(&str, Option<&Location>)> {
    let mut used = Vec::new();
    for field in file.messages.iter().flat_map(|message| &message.fields) {
        used.push((field.proto_type.name.as_str(), field.location.as_ref()));
    }
    for method in file.services.iter().flat_map(|service| &service.methods) {
        used.push((method.output.as_str(), None));
    }
    used.retain(|(name, _)| !is_scalar(name));
    used
}

/// The path of the file that declares a type which `user` names.
fn declaring_file(
    name: &str,
    user: &File,
    paths_by_type: &HashMap<String, String>,
) -> Option<String> {
    if let Some(path) = paths_by_type.get(name) {
        return Some(path.clone());
    }
    user.foreign.get(name).map(|foreign| foreign.path.clone())
}

/// Whether imports lead from the last file of `way` back to its first. If so, `way` is the whole cycle
/// afterwards, and ends as it starts.
fn leads_back<'c>(
    causes: &'c ImportCauses,
    way: &mut Vec<&'c str>,
    visited: &mut HashSet<&'c str>,
) -> bool {
    let Some(&last) = way.last() else { return false };
    for (_, imported) in causes.keys().filter(|(importer, _)| importer == last) {
        way.push(imported);
        if imported == way[0] || visited.insert(imported) && leads_back(causes, way, visited) {
            return true;
        }
        way.pop();
    }
    false
}

fn cycle_fault(causes: &ImportCauses, cycle: &[&str]) -> Diagnostic {
    let message = "these packages would import each other, which protobuf does not allow";
    let mut fault = Diagnostic::error(codes::PACKAGE_CYCLE, message);
    for (&importer, &imported) in cycle.iter().zip(cycle.iter().skip(1)) {
        if let Some(Some(location)) = causes.get(&(importer.to_owned(), imported.to_owned())) {
            let label = format!("this makes {importer} import {imported}");
            fault = fault.with_related(location.clone(), label);
        }
    }
    fault.with_help("give one of these edges `proto::skip()`, or put the types in one package")
}
