//! The mixins of ent that stay mixins, and their names.

use std::collections::HashSet;

use heck::ToUpperCamelCase;
use schemast::naming;

use super::Part;
use super::schemas::Schema;
use super::type_names::can_name_type;
use crate::draft::Type;

pub(super) struct Mixins {
    /// Each with its name here.
    kept: Vec<(String, Part)>,
    /// The names of the schemas and of those mixins, in lower case.
    taken: HashSet<String>,
}

impl Mixins {
    pub(super) fn beside(schemas: &[Schema]) -> Mixins {
        let taken = schemas.iter().map(|schema| schema.name.to_lowercase()).collect();
        Mixins { kept: Vec::new(), taken }
    }

    /// Keeps a mixin of `package`, once for all schemas that use it. Returns its name here.
    pub(super) fn keep(&mut self, part: Part, package: &str) -> String {
        if let Some((name, _)) = self.kept.iter().find(|(_, kept)| *kept == part) {
            return name.clone();
        }

        let name = self.free_name(&part.draft.name, package);
        self.taken.insert(name.to_lowercase());
        self.kept.push((name.clone(), part));
        name
    }

    /// Packages may have mixins of one name, and a schema may have it too.
    fn free_name(&self, go_name: &str, package: &str) -> String {
        let mut name = go_name.to_owned();
        if let Some(initial) = name.get_mut(..1) {
            initial.make_ascii_uppercase();
        }
        if !can_name_type(&name) {
            let camel_case = name.to_upper_camel_case();
            name = if can_name_type(&camel_case) { camel_case } else { "Shared".to_owned() };
        }

        let preferred = [
            name.clone(),
            format!("{}Mixin", name.trim_end_matches("Mixin")),
            format!("{}{name}", package.to_upper_camel_case()),
        ];
        let numbered = (2..).map(|number| format!("{name}{number}"));
        preferred.into_iter().chain(numbered).find(|name| self.is_free(name)).unwrap_or_default()
    }

    fn is_free(&self, name: &str) -> bool {
        can_name_type(name)
            && !["Mixin", "Schema"].contains(&name)
            && !naming::is_reserved(name)
            && !self.taken.contains(&name.to_lowercase())
    }

    pub(super) fn into_drafts(self) -> Vec<Type> {
        self.kept.into_iter().map(|(name, part)| Type { name, ..part.finish() }).collect()
    }
}
