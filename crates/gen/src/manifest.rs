//! `Cargo.toml`, which is the user's. It gets the dependencies and the features that it lacks.

use std::collections::BTreeSet;
use std::path::Path;

use schemast::{Diagnostic, Error, Result, SourceFile};
use schemast_base::codes;
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, TableLike, Value};

use crate::Generate;
use crate::model::{ascii, is_keyword};
use crate::output::Output;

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

fn package_name(out: &Path) -> String {
    let folder = std::path::absolute(out)
        .ok()
        .and_then(|path| Some(path.file_name()?.to_string_lossy().to_lowercase()));
    let name = ascii(&folder.unwrap_or_default())
        .replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
    let (name, all) = (name.trim_matches(['-', '_']), dependencies());
    let is_taken = all
        .iter()
        .any(|(_, group)| group.get(name).or(group.get(name.replace('_', "-"))).is_some());
    match name.replace('-', "_") {
        own if own.is_empty() => "api".to_owned(),
        own if is_taken || is_keyword(&own) || RESERVED.contains(&own.as_str()) => {
            format!("api-{name}")
        }
        _ => name.to_owned(),
    }
}

fn new(name: &str) -> String {
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\nrust-version = \"{}\"\npublish = false\n\n\
         # Comments from the schemas are no tests.\n[lib]\ndoctest = false\n\n\
         # Remove this to make the crate a member of a workspace around it.\n[workspace]\n\n[dependencies]\n",
        env!("CARGO_PKG_RUST_VERSION")
    )
}

/// Returns the name of the library.
pub(crate) fn merge(output: &mut Output<'_>, options: &Generate) -> Result<String> {
    let (before, path) = (output.read(NAME)?, output.dir.join(NAME));
    let text = before.clone().unwrap_or_else(|| new(&package_name(output.dir)));
    let fault = |message: &str, span: Option<_>| -> Error {
        Diagnostic::error(codes::BAD_MANIFEST, message)
            .at(SourceFile::new(&path, text.as_str()).locate(span.unwrap_or(0..0)))
            .into()
    };
    let mut manifest: DocumentMut =
        text.parse().map_err(|cause: toml_edit::TomlError| fault(cause.message(), cause.span()))?;
    let name = |table| manifest.get(table)?.get("name")?.as_str();
    let library = name("lib")
        .or(name("package"))
        .ok_or_else(|| {
            fault("this is not the manifest of a package; give `--out` a folder of its own", None)
        })?
        .replace('-', "_");
    let own = manifest
        .entry("dependencies")
        .or_insert(Item::Table(Table::new()))
        .as_table_like_mut()
        .ok_or_else(|| fault("`dependencies` is not a table", None))?;
    let (all, mut is_changed) = (dependencies(), false);
    for (group, is_in) in [
        ("entities", true),
        ("server", options.has_server()),
        ("rest", options.has_rest),
        ("grpc", options.has_grpc),
    ] {
        for (name, wanted) in all[group].as_table().into_iter().flatten().filter(|_| is_in) {
            is_changed |= require(own, name, wanted);
        }
    }
    if before.is_none() {
        own.sort_values();
        output.starter("rustfmt.toml", crate::output::RUSTFMT_CONFIG.to_owned())?;
    }
    if is_changed {
        let (mark, line_end) = (
            if text.starts_with('\u{feff}') { "\u{feff}" } else { "" },
            if text.contains("\r\n") { "\r\n" } else { "\n" },
        );
        let after = manifest
            .to_string()
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\n', line_end);
        output.edited(NAME, before, format!("{mark}{after}"));
    }
    Ok(library)
}

/// Returns whether something was missing.
fn require(dependencies: &mut dyn TableLike, name: &str, wanted: &Item) -> bool {
    let Some(given) = dependencies.get_mut(name) else {
        dependencies.insert(name, wanted.clone());
        return true;
    };
    let features = |item: &Item| {
        item.get("features")
            .and_then(Item::as_array)
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let missing: Vec<String> =
        features(wanted).into_iter().filter(|feature| !features(given).contains(feature)).collect();
    if missing.is_empty() {
        return false;
    }
    if let Some(version) = given.as_value().filter(|own| own.is_str()).cloned() {
        let mut table =
            Value::from(InlineTable::from_iter([("version", version.clone().decorated(" ", ""))]));
        *table.decor_mut() = version.decor().clone();
        *given = table.into();
    }
    let list = given
        .as_table_like_mut()
        .and_then(|table| table.entry("features").or_insert(Array::new().into()).as_array_mut());
    list.map(|list| list.extend(missing)).is_some()
}
