//! `Cargo.toml`, which is the user's. It gets the dependencies and the features that it lacks.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use schemast::{Diagnostic, Error, Result, SourceFile};
use schemast_base::{BYTE_ORDER_MARK, codes};
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, TableLike, TomlError, Value};

use crate::Generate;
use crate::model::{ascii, is_keyword};
use crate::output::{Output, RUSTFMT_CONFIG};

const NAME: &str = "Cargo.toml";

/// Cargo or rustc refuse these for a package, or the code here means something else by them.
const RESERVED: [&str; 10] = [
    "alloc",
    "build",
    "core",
    "deps",
    "examples",
    "incremental",
    "proc_macro",
    "server",
    "std",
    "test",
];

/// What generated code needs, in a table for each part of it.
fn dependencies() -> DocumentMut {
    include_str!("../starters/dependencies.toml").parse().unwrap_or_default()
}

/// The crates that copied code is known to have, as paths name them: Rust's own, those of the
/// entities, and those that the user has added. Those of the servers come and go with the flags.
pub(crate) fn crates_for_user_code(output: &Output<'_>) -> Result<BTreeSet<String>> {
    let needed = dependencies();
    let mut crates = vec!["std", "core"];
    crates.extend(needed["entities"].as_table().into_iter().flatten().map(|(name, _)| name));

    // A manifest that does not parse is reported when it is merged.
    let manifest: DocumentMut = output.read(NAME)?.unwrap_or_default().parse().unwrap_or_default();
    if let Some(given) = manifest.get("dependencies").and_then(Item::as_table_like) {
        for (name, _) in given.iter() {
            if needed.iter().all(|(_, group)| group.get(name).is_none()) {
                crates.push(name);
            }
        }
    }
    Ok(crates.into_iter().map(|name| name.replace('-', "_")).collect())
}

/// The name of the folder, as far as a package can have it.
fn package_name(out: &Path) -> String {
    let path = std::path::absolute(out).unwrap_or_default();
    let folder = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_foreign = |character: char| !character.is_ascii_alphanumeric() && character != '_';
    let dashed = ascii(&folder).replace(is_foreign, "-");

    let name = dashed.trim_matches(['-', '_']);
    if name.is_empty() {
        return "api".to_owned();
    }

    let is_dependency = dependencies()
        .iter()
        .any(|(_, group)| group.get(name).or(group.get(name.replace('_', "-"))).is_some());
    let crate_name = name.replace('-', "_");
    if is_dependency || is_keyword(&crate_name) || RESERVED.contains(&crate_name.as_str()) {
        return format!("api-{name}");
    }
    name.to_owned()
}

fn new_manifest(name: &str) -> String {
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\nrust-version = \"{}\"\npublish = false\n\n\
         # Comments from the schemas are no tests.\n[lib]\ndoctest = false\n\n\
         # Remove this to make the crate a member of a workspace around it.\n[workspace]\n\n[dependencies]\n",
        env!("CARGO_PKG_RUST_VERSION")
    )
}

/// Returns the name of the library.
pub(crate) fn merge(output: &mut Output<'_>, options: &Generate) -> Result<String> {
    let before = output.read(NAME)?;
    let text = before.clone().unwrap_or_else(|| new_manifest(&package_name(output.dir)));
    let source = SourceFile::new(output.dir.join(NAME), text.as_str());

    let mut manifest: DocumentMut =
        text.parse().map_err(|cause: TomlError| fault(&source, cause.message(), cause.span()))?;
    let Some(library) = library_name(&manifest) else {
        let message = "this is not the manifest of a package; give `--out` a folder of its own";
        return Err(fault(&source, message, None));
    };
    let entry = manifest.entry("dependencies").or_insert(Item::Table(Table::new()));
    let Some(given) = entry.as_table_like_mut() else {
        return Err(fault(&source, "`dependencies` is not a table", None));
    };

    let needed = dependencies();
    let mut is_changed = false;
    for group in dependency_groups(options) {
        for (name, wanted) in needed[group].as_table().into_iter().flatten() {
            is_changed |= require(given, name, wanted);
        }
    }

    if before.is_none() {
        given.sort_values();
        output.starter("rustfmt.toml", RUSTFMT_CONFIG.to_owned())?;
    }
    if is_changed {
        output.edited(NAME, before, in_style_of(&text, &manifest.to_string()));
    }
    Ok(library)
}

fn fault(source: &SourceFile, message: &str, span: Option<Range<usize>>) -> Error {
    Diagnostic::error(codes::BAD_MANIFEST, message).at(source.locate(span.unwrap_or(0..0))).into()
}

fn library_name(manifest: &DocumentMut) -> Option<String> {
    let name_in = |table| manifest.get(table)?.get("name")?.as_str();
    Some(name_in("lib").or(name_in("package"))?.replace('-', "_"))
}

fn dependency_groups(options: &Generate) -> Vec<&'static str> {
    let mut groups = vec!["entities"];
    if options.has_server() {
        groups.push("server");
    }
    if options.has_rest {
        groups.push("rest");
    }
    if options.has_grpc {
        groups.push("grpc");
    }
    groups
}

/// `text` with the byte-order mark and the line ends of `original`.
fn in_style_of(original: &str, text: &str) -> String {
    let mut text = text.trim_start_matches(BYTE_ORDER_MARK).replace("\r\n", "\n");
    if original.contains("\r\n") {
        text = text.replace('\n', "\r\n");
    }
    if original.starts_with(BYTE_ORDER_MARK) {
        text.insert(0, BYTE_ORDER_MARK);
    }
    text
}

/// Adds a dependency, or the features that it lacks. Returns whether that changed anything.
fn require(dependencies: &mut dyn TableLike, name: &str, wanted: &Item) -> bool {
    let Some(given) = dependencies.get_mut(name) else {
        dependencies.insert(name, wanted.clone());
        return true;
    };

    let present = features(given);
    let mut missing = features(wanted);
    missing.retain(|feature| !present.contains(feature));
    if missing.is_empty() {
        return false;
    }

    // A bare version becomes a table, and keeps its comment.
    if let Some(version @ Value::String(_)) = given.as_value() {
        let entry = ("version", version.clone().decorated(" ", ""));
        let mut table = Value::from(InlineTable::from_iter([entry]));
        *table.decor_mut() = version.decor().clone();
        *given = table.into();
    }

    let Some(table) = given.as_table_like_mut() else { return false };
    let Some(list) = table.entry("features").or_insert(Array::new().into()).as_array_mut() else {
        return false;
    };
    list.extend(missing);
    true
}

fn features(dependency: &Item) -> Vec<String> {
    let Some(list) = dependency.get("features").and_then(Item::as_array) else { return Vec::new() };
    list.iter().filter_map(Value::as_str).map(str::to_owned).collect()
}
