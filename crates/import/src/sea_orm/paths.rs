//! What the paths in the entities mean. The folder need not be a whole crate, so a path that cannot
//! be followed to its end is handed back with its imports replaced, to be matched by its names.

use schemast_source::resolve::{Namespace, Resolution, RouteStep, ScopeRef};
use schemast_source::syntax::Ident;

use super::module::Module;
use super::sources::Sources;

/// How far a path could be followed.
pub(super) struct Destination<'s> {
    /// The module that the path names, or that declares the item that it names.
    pub(super) module: Option<&'s Module>,
    /// The names that the path stands for, of which there is at least one.
    pub(super) names: Vec<String>,
}

impl Sources {
    /// Where the path of a type leads from `from`.
    pub(super) fn follow_type(&self, from: &Module, path: &[String]) -> Destination<'_> {
        let Some(scope) = self.scope(from) else { return unresolved(path) };
        let resolution = scope.resolve(&idents(path), Namespace::Types);
        self.destination(resolution, path)
    }

    /// Where the module is whose `Entity` a path names. A derive makes that struct, so the resolver
    /// can follow the path only up to its module.
    pub(super) fn follow_entity<'s>(
        &'s self,
        from: &'s Module,
        path: &[String],
    ) -> Option<Destination<'s>> {
        let (last, module_path) = path.split_last()?;
        if last == "Entity" || last == "Self" {
            if module_path.is_empty() {
                return Some(Destination { module: Some(from), names: vec![last.clone()] });
            }
            return Some(self.follow_type(from, module_path));
        }

        // An alias whose import is out of sight may be one that another module has.
        self.follow_entity_alias(from, path).or_else(|| {
            let alias = self.follow_type(from, path).names.pop()?;
            let mut modules = self.modules.iter();
            modules
                .find_map(|module| self.follow_entity_alias(module, std::slice::from_ref(&alias)))
        })
    }

    /// Follows `path` to an import such as `use super::cake::Entity as Cake`.
    fn follow_entity_alias(&self, from: &Module, path: &[String]) -> Option<Destination<'_>> {
        for step in self.scope(from)?.route(&idents(path), Namespace::Types).steps {
            let RouteStep::Import(scope, import) = step else { continue };
            if let [module_path @ .., last] = &import.segments()[..]
                && last == "Entity"
                && !module_path.is_empty()
            {
                let resolution =
                    scope.route_in_import(import, module_path, Namespace::Types).resolution;
                return Some(self.destination(resolution, &strings(module_path)));
            }
        }
        None
    }

    fn destination(&self, resolution: Resolution<'_>, written: &[String]) -> Destination<'_> {
        let (scope, names) = match resolution {
            Resolution::Item(scope, item) => (Some(scope), vec![item.name.text.clone()]),
            Resolution::Module(path) => (ScopeRef::of_module(&self.files, &path), path),
            Resolution::Member(.., name) => (None, vec![name]),
            Resolution::Library(path) | Resolution::Elsewhere(path) | Resolution::Foreign(path) => {
                (None, path)
            }
        };

        let names = if names.is_empty() { written.to_vec() } else { strings(&names) };
        Destination { module: scope.and_then(|scope| self.module_at(scope)), names }
    }

    fn scope(&self, module: &Module) -> Option<ScopeRef<'_>> {
        let top = ScopeRef::of(&self.files, self.files.get(&module.file_name)?).ok()?;
        Some(top.enter(top.tree.scope_of_module(&module.inline_path)?))
    }

    fn module_at(&self, scope: ScopeRef<'_>) -> Option<&Module> {
        self.modules.iter().find(|module| {
            module.file_name == scope.file.name && module.inline_path == scope.scope().module
        })
    }
}

fn unresolved<'s>(path: &[String]) -> Destination<'s> {
    Destination { module: None, names: path.to_vec() }
}

fn idents(path: &[String]) -> Vec<Ident> {
    path.iter().map(Ident::from).collect()
}

fn strings(path: &[Ident]) -> Vec<String> {
    path.iter().map(Ident::to_string).collect()
}
