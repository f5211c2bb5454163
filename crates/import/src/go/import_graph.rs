//! Which packages of the application import which.

use std::collections::BTreeMap;

use schemast::SourceFile;

use super::packages::read_sources;
use super::{File, Packages, constraints};

impl Packages {
    /// The first package and those that it needs, each with its imports, in the order in which Go initialises
    /// them. Vendored packages are left out, since they are many and cannot name those of the application.
    pub(super) fn import_graph(&self) -> &[(String, Vec<String>)] {
        self.import_graph.get_or_init(|| {
            let mut waiting = BTreeMap::new();
            let mut unread = vec![self.first.clone()];
            while let Some(path) = unread.pop() {
                if !waiting.contains_key(&path)
                    && let Some(imports) = self.imports_of(&path)
                {
                    unread.extend(imports.iter().cloned());
                    waiting.insert(path, imports);
                }
            }

            let mut ordered = Vec::new();
            while let Some(path) = first_ready(&waiting) {
                ordered.extend(waiting.remove_entry(&path));
            }
            ordered
        })
    }

    /// `None` unless it is a package of the application. Only the heads of its files are parsed.
    fn imports_of(&self, import_path: &str) -> Option<Vec<String>> {
        let folder = self.folder_of(import_path)?;
        let is_vendored = folder.starts_with(self.root.join("vendor")) && import_path != self.first;
        if is_vendored || self.is_stand_in(import_path) {
            return None;
        }

        let mut imports = Vec::new();
        for source in read_sources(&folder).ok()?.into_iter().filter(constraints::is_built) {
            let text = source.text();
            let ends = ["\nfunc ", "\ntype ", "\nvar ", "\nconst "].map(|start| text.find(start));
            let head = &text[..ends.into_iter().flatten().min().unwrap_or(text.len())];
            let file = File::parse(SourceFile::new(import_path, head), import_path).ok()?;
            imports.extend(file.imports.into_iter().map(|import| import.path));
        }
        imports.sort();
        imports.dedup();
        Some(imports)
    }
}

/// The first package that imports none of the others. In a cycle, which Go refuses, it is any.
fn first_ready(waiting: &BTreeMap<String, Vec<String>>) -> Option<String> {
    let is_ready = |imports: &[String]| imports.iter().all(|path| !waiting.contains_key(path));
    let ready = waiting.iter().find(|(_, imports)| is_ready(imports));
    ready.or(waiting.first_key_value()).map(|(path, _)| path.clone())
}
