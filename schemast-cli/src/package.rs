//! What the Cargo package around a schema directory lacks to compile it.

use std::path::{Component, Path, PathBuf};

use schemast::{Diagnostic, SourceFile};
use schemast_base::codes;
use toml::Value;

/// A note for each line that is missing. A manifest that cannot be read is for cargo to report.
pub(crate) fn advice(dir: &Path) -> Option<Vec<Diagnostic>> {
    let dir = normal(dir)?;
    let (package, manifest) = dir.ancestors().find_map(|folder| {
        let file = SourceFile::read(folder.join("Cargo.toml")).ok()?;
        Some((folder, Value::Table(file.text().parse().ok()?)))
    })?;
    manifest.get("package")?;
    let shown = |path: &Path| Some(relative(&normal(".".as_ref())?, path));
    let mut notes = Vec::new();
    if manifest.get("dependencies").and_then(|all| all.get("schemast")).is_none() {
        let message = format!(
            "to compile the schemas, add this under [dependencies] in {}",
            shown(&package.join("Cargo.toml"))?
        );
        let line = format!(
            "schemast = {{ version = \"{}\", default-features = false }}\n\
            # With `git = \"URL\"` or `path = \"CLONE/schemast\"` too, if that is where you have it from.",
            env!("CARGO_PKG_VERSION")
        );
        notes.push(Diagnostic::note(codes::NO_DEPENDENCY, message).with_help(line));
    }
    let library = manifest.get("lib").and_then(|library| library.get("path")?.as_str());
    let root = [library.unwrap_or("src/lib.rs"), "src/main.rs"]
        .map(|path| package.join(path))
        .into_iter()
        .find(|path| path.is_file());
    if let Some((file, lines)) = root.and_then(|root| declaration(&root, &dir)) {
        let message = format!("to compile the schemas, add this to {}", shown(&file)?);
        notes.push(Diagnostic::note(codes::NO_MODULE, message).with_help(lines));
    }
    Some(notes)
}

/// The file that is to declare `dir`, and its lines, unless it has them or `dir` is the whole crate.
fn declaration(root: &Path, dir: &Path) -> Option<(PathBuf, String)> {
    let (source, above) = (root.parent().filter(|source| *source != dir)?, dir.parent()?);
    let parent = match above == source {
        true => Some(root.to_owned()),
        false => [above.join("mod.rs"), above.with_extension("rs")]
            .into_iter()
            .find(|path| above.starts_with(source) && path.is_file()),
    };
    let own = dir.file_name()?.to_str().filter(|name| {
        name.starts_with(|c: char| c.is_ascii_lowercase())
            && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
    });
    let (name, mut lines) = (own.unwrap_or("schema"), Vec::new());
    // A binary exports nothing, so rustc would call every type unused.
    if root.ends_with("main.rs") {
        lines.push("#[allow(dead_code, unused_imports)]".to_owned());
    }
    let file = parent.filter(|_| own.is_some()).unwrap_or_else(|| {
        lines.push(format!("#[path = {:?}]", relative(source, &dir.join("mod.rs"))));
        root.to_owned()
    });
    lines.push(format!("pub mod {name};"));
    let declares =
        |line: &str| !line.trim_start().starts_with("//") && line.contains(&format!("mod {name};"));
    let is_missing = !SourceFile::read(&file).ok()?.text().lines().any(declares);
    is_missing.then(|| (file, lines.join("\n")))
}

/// Absolute, and without `..`.
fn normal(path: &Path) -> Option<PathBuf> {
    let mut normal = PathBuf::new();
    for part in std::path::absolute(path).ok()?.components() {
        match part {
            Component::ParentDir => _ = normal.pop(),
            _ => normal.push(part),
        }
    }
    Some(normal)
}

fn relative(from: &Path, to: &Path) -> String {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".into());
    up.chain(to.iter().skip(shared).map(|part| part.to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}
