//! What names mean: variables, the declarations of packages, and foreign names.

use std::rc::Rc;

use super::calls::Function;
use super::packages::Item;
use super::{Evaluator, Foreign, NamedType, Node, Outcome, Place, Scope, Type, Value, standard};

impl Evaluator<'_> {
    /// What an identifier means. Anything that is no variable gets a place of its own.
    pub(super) fn variable(&mut self, identifier: &Node, scope: &Scope) -> Outcome<Place> {
        let name = identifier.text();
        if let Some(place) = scope.find(name) {
            return Ok(place.clone());
        }
        if let Some(place) = self.global(&scope.file.package, name, identifier)? {
            return Ok(place);
        }
        if let Some(basic) = Type::basic(name) {
            return Ok(self.new_place(Value::Type(basic)));
        }
        if let Some(path) = self.packages.imported_as(&scope.file, name).pop() {
            return Ok(self.new_place(Value::Package(path.into())));
        }

        let with_dots = self.packages.imported_as(&scope.file, ".");
        for path in &with_dots {
            if let Some(place) = self.global(path, name, identifier)? {
                return Ok(place);
            }
        }
        // Of several packages that are not on disk, any could have it.
        match &with_dots[..] {
            [only] => self.select_in_package(only, identifier, identifier),
            _ => {
                Err(identifier.unknown(format!("`{name}` is not declared in a file that is read")))
            }
        }
    }

    /// `package.name`, which is the node `selector`.
    pub(super) fn select_in_package(
        &mut self,
        path: &str,
        name: &Node,
        selector: &Node,
    ) -> Outcome<Place> {
        if let Some(place) = self.global(path, name.text(), selector)? {
            return Ok(place);
        }
        let value = standard::constant(path, name.text())
            .unwrap_or_else(|| Value::Foreign(Rc::new(Foreign::new(path, name, selector))));
        Ok(self.new_place(value))
    }

    /// What a package that is on disk declares under `name`. It is evaluated once.
    pub(super) fn global(&mut self, path: &str, name: &str, node: &Node) -> Outcome<Option<Place>> {
        let package = self.packages.get(path).map_err(|cause| node.unknown(cause))?;
        let Some(item) = package.as_ref().and_then(|package| package.items.get(name)) else {
            return Ok(None);
        };
        let key = (path.to_owned(), name.to_owned());

        if item.node.kind() == "var_spec" {
            self.initialize(path);
            self.initialize_variables(item);
            return Ok(self.globals.get(&key).cloned());
        }

        let value = match self.globals.get(&key) {
            Some(place) => place.read(),
            None => {
                let cycle = item.node.unknown(format!("`{name}` depends on itself"));
                let place = self.new_place_born(Value::Unknown(cycle), 0);
                self.globals.insert(key, place.clone());

                let value = self.as_task(|evaluator| evaluator.declared_value(item));
                place.overwrite(value.unwrap_or_else(Value::Unknown));
                place.read()
            }
        };
        Ok(Some(self.new_place(value)))
    }

    fn declared_value(&mut self, item: &Item) -> Outcome {
        let scope = Scope::of(&item.file);
        match item.node.kind() {
            "function_declaration" => Ok(Function::of_code(&item.node, scope)),
            "type_spec" | "type_alias" => {
                self.type_declared_by(&item.node, &scope).map(Value::Type)
            }
            // The other items are constants.
            _ => {
                let values = self.constant_values(&item.node, item.iota, &scope);
                values.into_iter().nth(item.position).ok_or_else(|| item.node.unsupported())
            }
        }
    }

    pub(super) fn type_declared_by(&mut self, spec: &Node, scope: &Scope) -> Outcome<Type> {
        spec.expect_valid()?;
        if spec.kind() == "type_spec" || spec.get("type_parameters").is_some() {
            return Ok(Type::Named(Rc::new(NamedType::new(spec, scope))));
        }

        Ok(match self.evaluate_type(spec.require("type")?, scope)? {
            // The alias is the only name that this instance has.
            Type::Named(instance) if instance.is_generic() => {
                let mut aliased = (*instance).clone();
                aliased.alias = Some(spec.name().to_owned());
                Type::Named(Rc::new(aliased))
            }
            other => other,
        })
    }

    /// What `node` stands for if it is `name` or `package.name`, and that is on disk.
    pub(super) fn variable_named_by(&mut self, node: &Node, scope: &Scope) -> Option<Place> {
        match node.kind() {
            "identifier" | "type_identifier" => match scope.find(node.text()) {
                Some(place) => Some(place.clone()),
                None => self.global(&scope.file.package, node.text(), node).ok()?,
            },
            "selector_expression" => {
                let package = node.get("operand")?.text();
                let import = scope.file.imports.iter().find(|import| {
                    let usual = super::packages::usual_name(&import.path);
                    import.alias.as_deref().unwrap_or(usual) == package
                })?;
                self.global(&import.path, node.get("field")?.text(), node).ok()?
            }
            _ => None,
        }
    }

    /// If `node` selects a name, all methods of that name in the package of the scope.
    pub(super) fn methods_called_like(&self, node: &Node, scope: &Scope) -> Vec<(Node, Scope)> {
        let Some(name) = node.get("field") else { return Vec::new() };
        let Ok(Some(package)) = self.packages.get(&scope.file.package) else { return Vec::new() };

        let keys = package.types.iter().map(|owner| format!("{owner}.{}", name.text()));
        let methods = keys.filter_map(|key| package.items.get(&key));
        methods.map(|method| (method.node.clone(), Scope::of(&method.file))).collect()
    }
}
