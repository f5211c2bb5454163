//! What names and selectors mean: variables, the declarations of packages, and foreign names.

use super::packages::Item;
use super::{
    Call, Cell, Evaluator, Foreign, Node, Outcome, Scope, Type, Value, new_cell, standard,
};

const BASIC_TYPES: [&str; 19] = [
    "any", "bool", "byte", "error", "float32", "float64", "int", "int8", "int16", "int32", "int64",
    "rune", "string", "uint", "uint8", "uint16", "uint32", "uint64", "uintptr",
];

impl Evaluator {
    /// What an identifier means. Anything that is no variable gets a cell of its own.
    pub(super) fn variable(&mut self, identifier: &Node, scope: &Scope) -> Outcome<Cell> {
        let name = identifier.text();
        if let Some(cell) = scope.find(name) {
            return Ok(cell.clone());
        }
        if let Some(cell) = self.global(&scope.file.package, name, identifier)? {
            return Ok(cell);
        }
        if BASIC_TYPES.contains(&name) {
            return Ok(new_cell(Value::Type(Type::Basic(name.to_owned()))));
        }
        if let Some(path) = self.packages.imported_as(&scope.file, name).pop() {
            return Ok(new_cell(Value::Package(path)));
        }

        // Of several packages that are imported with a dot, any could have it.
        match &self.packages.imported_as(&scope.file, ".")[..] {
            [only] => self.select_in_package(only, identifier, identifier).map(new_cell),
            _ => {
                Err(identifier.unknown(format!("`{name}` is not declared in a file that is read")))
            }
        }
    }

    /// What a package that is on disk declares under `name`. It is evaluated once.
    pub(crate) fn global(&mut self, path: &str, name: &str, place: &Node) -> Outcome<Option<Cell>> {
        let key = (path.to_owned(), name.to_owned());
        if let Some(cell) = self.globals.get(&key) {
            return Ok(Some(cell.clone()));
        }

        let package = self.packages.get(path).map_err(|error| place.unknown(error.to_string()))?;
        let Some(package) = package else { return Ok(None) };
        let Some(item) = package.items.get(name) else { return Ok(None) };

        let value = if item.node.kind() == "var_spec" && package.init_mentions(name) {
            Value::Unknown(item.node.unknown(format!("`{name}` may be changed by `init`")))
        } else {
            self.declared_value(item).unwrap_or_else(Value::Unknown)
        };
        let cell = new_cell(value);
        self.globals.insert(key, cell.clone());
        Ok(Some(cell))
    }

    fn declared_value(&mut self, item: &Item) -> Outcome {
        let node = &item.node;
        let mut scope = Scope::of(&item.file);

        match node.kind() {
            "function_declaration" => Ok(Value::of_function(node, scope)),
            "type_spec" => Ok(Value::of_named_type(item, Vec::new(), None)),
            "type_alias" => match self.evaluate_type(node.require("type")?, &scope)? {
                // The alias is the only name that this instance has.
                Type::Named(instance) if instance.is_generic() => {
                    let alias = Some(node.name().to_owned());
                    Ok(Value::of_named_type(&instance.item, instance.arguments.clone(), alias))
                }
                other => Ok(Value::Type(other)),
            },
            // The other items are constants and variables.
            _ => {
                scope.bind("iota", Value::Int(item.iota as i128));
                self.initial_value(node, item.position, &scope)
            }
        }
    }

    /// The value of one of the names of a `var` or `const` spec.
    pub(super) fn initial_value(&mut self, spec: &Node, position: usize, scope: &Scope) -> Outcome {
        let declared = match spec.get("type") {
            Some(node) => Some(self.evaluate_type(node, scope)?),
            None => None,
        };
        let expressions = spec.list("value");
        if expressions.is_empty()
            && let Some(declared) = &declared
        {
            return self.zero(declared, spec);
        }

        let values = self.evaluate_list(expressions, spec.all("name").count(), scope);
        let value = values.into_iter().nth(position).ok_or_else(|| spec.unsupported())?;
        Ok(value.assigned_to(declared.as_ref()))
    }

    /// `operand.name`, which is the node `selector`.
    pub(super) fn select(&mut self, operand: &Value, name: &Node, selector: &Node) -> Outcome {
        match operand {
            Value::Package(path) => self.select_in_package(path, name, selector),
            // `Pet.Type` stands for the type.
            Value::Type(_) => Ok(operand.clone()),
            Value::Foreign(chain) => {
                let chain = chain.borrow();
                if name.text() == "Name"
                    && let Some(entry_name) = name_in_descriptor(&chain)
                {
                    return Ok(entry_name);
                }
                Ok(select_foreign(&chain.package, chain.calls.clone(), name, selector))
            }
            _ => self.member(operand, name.text(), selector)?.ok_or_else(|| {
                operand.misfit(selector, &format!("something with `{}`", name.text()))
            }),
        }
    }

    fn select_in_package(&mut self, path: &str, name: &Node, selector: &Node) -> Outcome {
        if let Some(cell) = self.global(path, name.text(), selector)? {
            return Ok(cell.borrow().clone());
        }
        let constant = standard::constant(path, name.text());
        Ok(constant.unwrap_or_else(|| select_foreign(path, Vec::new(), name, selector)))
    }
}

/// The foreign chain `calls`, with `name` selected at its end.
fn select_foreign(package: &str, mut calls: Vec<Call>, name: &Node, selector: &Node) -> Value {
    calls.push(Call {
        name: name.text().to_owned(),
        arguments: None,
        node: name.clone(),
        argument_nodes: Vec::new(),
    });
    Value::of_foreign(Foreign { package: package.to_owned(), calls, node: selector.clone() })
}

/// The name of the field or edge, if `chain` is a builder's `Descriptor()`.
fn name_in_descriptor(chain: &Foreign) -> Option<Value> {
    if chain.calls.last()?.name != "Descriptor" {
        return None;
    }
    // `edge.To("a", T.Type).From("b")` describes `b`.
    let naming_call =
        chain.calls.iter().rfind(|call| call.name == "From").or(chain.calls.first())?;
    Some(naming_call.argument(0).clone())
}
