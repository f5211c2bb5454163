//! The fields and methods of a value, with those that embedding promotes.

use super::{Evaluator, NamedType, Node, Outcome, Scope, Type, Value};

impl Evaluator {
    /// Calls a method without arguments, if the value has it.
    pub(crate) fn invoke(
        &mut self,
        receiver: &Value,
        name: &str,
        place: &Node,
    ) -> Outcome<Option<Value>> {
        match self.member(receiver, name, place)? {
            Some(method) => self.apply(&method, Vec::new(), place).map(Some),
            None => Ok(None),
        }
    }

    /// The values of the fields that a struct embeds.
    pub(crate) fn embedded(&mut self, value: &Value, place: &Node) -> Outcome<Vec<Value>> {
        let Some(value_type) = value.type_of() else { return Ok(Vec::new()) };

        let mut values = Vec::new();
        for field in self.struct_fields(&value_type)? {
            if field.is_embedded {
                values.extend(self.member(value, &field.name, place)?);
            }
        }
        Ok(values)
    }

    /// A field or a bound method.
    pub(crate) fn member(
        &mut self,
        value: &Value,
        name: &str,
        place: &Node,
    ) -> Outcome<Option<Value>> {
        if let Value::Struct(fields, _) = value.plain()
            && let Some((_, field)) = fields.iter().rfind(|(field_name, _)| field_name == name)
        {
            return Ok(Some(field.clone()));
        }
        let Some(value_type) = value.type_of() else { return Ok(None) };

        if let Type::Named(named) = &value_type
            && let Some(method) = self.bound_method(value, named, name)?
        {
            return Ok(Some(method));
        }

        // A field that was not set has its zero value.
        let fields = self.struct_fields(&value_type)?;
        if let Some(field) = fields.iter().find(|field| field.name == name) {
            let declared = self.evaluate_type(&field.type_node, &field.scope)?;
            return self.zero(&declared, &field.type_node).map(Some);
        }

        self.nested(place, |evaluator| evaluator.promoted_member(value, name, place))
    }

    /// A method that is declared for the type itself.
    fn bound_method(
        &mut self,
        value: &Value,
        value_type: &NamedType,
        name: &str,
    ) -> Outcome<Option<Value>> {
        let Ok(Some(package)) = self.packages.get(&value_type.item.file.package) else {
            return Ok(None);
        };
        let Some(method) = package.items.get(&format!("{}.{name}", value_type.name())) else {
            return Ok(None);
        };
        let receiver = method.node.require("receiver")?.first_child()?;
        let receiver_type = receiver.require("type")?.text();

        // A method names the type parameters anew, as in `func (m Pair[A, B])`.
        let mut scope = Scope::of(&method.file);
        let parameters = receiver_type.split(['[', ',', ']']).skip(1).map(str::trim);
        for (parameter, argument) in parameters.zip(&value_type.arguments) {
            scope.bind(parameter, argument.clone());
        }

        let wants_pointer = receiver_type.starts_with('*');
        let bound = match value {
            Value::Pointer(cell) if !wants_pointer => cell.borrow().clone(),
            Value::Typed(..) if wants_pointer => Value::pointer_to(value.clone()),
            _ => value.clone(),
        };
        scope.bind(receiver.name(), bound);
        Ok(Some(Value::of_function(&method.node, scope)))
    }

    fn promoted_member(
        &mut self,
        value: &Value,
        name: &str,
        place: &Node,
    ) -> Outcome<Option<Value>> {
        let mut candidates = Vec::new();
        for embedded in self.embedded(value, place)? {
            candidates.extend(self.member(&embedded, name, place)?);
        }
        // A method that the application wrote goes before the default of a library.
        Ok(candidates.into_iter().min_by_key(|member| self.declaration_of(member).is_none()))
    }

    /// Where a function is declared, unless that is in code that stands in for a library.
    pub(crate) fn declaration_of(&mut self, function: &Value) -> Option<Node> {
        let Value::Function(function) = function else { return None };
        let package = self.packages.get(&function.scope.file.package).ok()??;
        if package.is_stand_in {
            return None;
        }
        Some(function.node.get("name").unwrap_or(&function.node).clone())
    }
}
