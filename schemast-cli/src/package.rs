//! What the Cargo package around a schema directory lacks to compile it.

use std::path::{Component, Path, PathBuf};

use schemast::{Diagnostic, SourceFile};
use schemast_base::codes;
use toml::Value;

/// A note for each line that is missing. A manifest that cannot be read is for cargo to report.
pub(crate) fn advice(dir: &Path) -> Option<Vec<Diagnostic>> {
    let dir = normalized(dir)?;
    let package = Package::around(&dir)?;

    let mut notes = Vec::new();
    if !package.depends_on_schemast() {
        let manifest = from_current_dir(&package.folder.join("Cargo.toml"))?;
        let message =
            format!("to compile the schemas, add this under [dependencies] in {manifest}");
        let line = format!(
            "schemast = {{ version = \"{}\", default-features = false }}\n\
            # With `git = \"URL\"` or `path = \"CLONE/schemast\"` too, if that is where you have it from.",
            env!("CARGO_PKG_VERSION")
        );
        notes.push(Diagnostic::note(codes::NO_DEPENDENCY, message).with_help(line));
    }

    if let Some(crate_root) = package.crate_root()
        && let Some((file, lines)) = missing_declaration(&crate_root, &dir)
    {
        let message = format!("to compile the schemas, add this to {}", from_current_dir(&file)?);
        notes.push(Diagnostic::note(codes::NO_MODULE, message).with_help(lines));
    }
    Some(notes)
}

struct Package<'a> {
    folder: &'a Path,
    manifest: toml::Table,
}

impl<'a> Package<'a> {
    /// That of the nearest manifest, unless that has only a workspace.
    fn around(dir: &'a Path) -> Option<Self> {
        let nearest = dir.ancestors().find_map(Package::read)?;
        nearest.manifest.contains_key("package").then_some(nearest)
    }

    fn read(folder: &'a Path) -> Option<Self> {
        let file = SourceFile::read(folder.join("Cargo.toml")).ok()?;
        Some(Package { folder, manifest: file.text().parse().ok()? })
    }

    fn setting(&self, table: &str, key: &str) -> Option<&Value> {
        self.manifest.get(table)?.get(key)
    }

    fn depends_on_schemast(&self) -> bool {
        self.setting("dependencies", "schemast").is_some()
    }

    /// The first file of the library, or else of the binary.
    fn crate_root(&self) -> Option<PathBuf> {
        let library = self.setting("lib", "path").and_then(Value::as_str).unwrap_or("src/lib.rs");
        let candidates = [self.folder.join(library), self.folder.join("src/main.rs")];
        candidates.into_iter().find(|path| path.is_file())
    }
}

/// The file that is to declare `dir`, and its lines, unless it has them or `dir` is the whole crate.
fn missing_declaration(crate_root: &Path, dir: &Path) -> Option<(PathBuf, String)> {
    let source_dir = crate_root.parent()?;
    if source_dir == dir {
        return None;
    }

    let mut lines = Vec::new();
    // A binary exports nothing, so rustc would call every type unused.
    if crate_root.ends_with("main.rs") {
        lines.push("#[allow(dead_code, unused_imports)]".to_owned());
    }

    let dir_name = dir.file_name()?.to_str().filter(|name| is_module_name(name));
    let file = match parent_module(crate_root, dir) {
        Some(parent) if dir_name.is_some() => parent,
        // rustc would not find the directory by itself.
        _ => {
            lines.push(format!("#[path = {:?}]", relative(source_dir, &dir.join("mod.rs"))));
            crate_root.to_owned()
        }
    };
    let declaration = format!("mod {};", dir_name.unwrap_or("schema"));
    lines.push(format!("pub {declaration}"));

    let source = SourceFile::read(&file).ok()?;
    let mut code_lines = source.text().lines().filter(|line| !line.trim_start().starts_with("//"));
    if code_lines.any(|line| line.contains(&declaration)) {
        return None;
    }
    Some((file, lines.join("\n")))
}

/// The file of the crate's module that has `dir` in its folder.
fn parent_module(crate_root: &Path, dir: &Path) -> Option<PathBuf> {
    let source_dir = crate_root.parent()?;
    let above = dir.parent()?;
    if above == source_dir {
        return Some(crate_root.to_owned());
    }
    if !above.starts_with(source_dir) {
        return None;
    }
    [above.join("mod.rs"), above.with_extension("rs")].into_iter().find(|path| path.is_file())
}

fn is_module_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.chars().all(|character| matches!(character, 'a'..='z' | '0'..='9' | '_'))
}

/// Absolute, and without `..`.
fn normalized(path: &Path) -> Option<PathBuf> {
    let mut normal = PathBuf::new();
    for part in std::path::absolute(path).ok()?.components() {
        if part == Component::ParentDir {
            normal.pop();
        } else {
            normal.push(part);
        }
    }
    Some(normal)
}

fn from_current_dir(path: &Path) -> Option<String> {
    Some(relative(&normalized(".".as_ref())?, path))
}

fn relative(from: &Path, to: &Path) -> String {
    let shared =
        from.iter().zip(to).take_while(|(from_part, to_part)| from_part == to_part).count();
    let mut parts = vec!["..".into(); from.iter().count() - shared];
    parts.extend(to.iter().skip(shared).map(|part| part.to_string_lossy()));
    parts.join("/")
}
