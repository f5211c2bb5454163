//! The fields and methods of a value, with those that embedding promotes.

use std::rc::Rc;

use super::calls::{Arguments, Function};
use super::places::Access;
use super::types::StructField;
use super::{Evaluator, NamedType, Node, Outcome, Place, Scope, Type, Value};

/// How deep embedded types are followed.
const MAX_EMBEDDING: usize = 16;

pub(super) struct EmbeddedField {
    pub(super) place: Place,
    is_interface: bool,
}

impl Evaluator<'_> {
    pub(super) fn method(
        &mut self,
        receiver: &Value,
        name: &str,
        node: &Node,
    ) -> Outcome<Option<Value>> {
        let holder = self.new_place(receiver.clone());
        Ok(self.member(&holder, name, Access::Read, node)?.map(|place| place.read()))
    }

    /// Without arguments. `None` if the value has no such method.
    pub(super) fn call_method(
        &mut self,
        receiver: &Value,
        name: &str,
        node: &Node,
    ) -> Outcome<Option<Value>> {
        let Some(method) = self.method(receiver, name, node)? else { return Ok(None) };
        self.apply(&method, Arguments::default(), node).known().map(Some)
    }

    /// A field or a bound method of the value at `holder`. The one that is embedded least deeply counts.
    pub(super) fn member(
        &mut self,
        holder: &Place,
        name: &str,
        access: Access,
        node: &Node,
    ) -> Outcome<Option<Place>> {
        let mut level = vec![EmbeddedField { place: holder.clone(), is_interface: false }];
        for _ in 0..MAX_EMBEDDING {
            level.sort_by_key(|field| field.is_interface);
            let holders: Vec<Place> =
                level.iter().map(|field| field.place.through_pointer()).collect();

            for (field, holder) in level.iter().zip(&holders) {
                let found = self.nested(node, |evaluator| {
                    if field.is_interface {
                        evaluator.member(&field.place, name, access, node)
                    } else {
                        evaluator.own_member(holder, name, access, node)
                    }
                })?;
                if found.is_some() {
                    return Ok(found);
                }
            }

            let mut deeper = Vec::new();
            for (field, holder) in level.iter().zip(&holders) {
                if let Some(place) = self.member_of_foreign(holder, name, access, node)? {
                    return Ok(Some(place));
                }
                if !field.is_interface {
                    deeper.extend(self.embedded_fields(holder, node)?);
                }
            }
            if deeper.is_empty() {
                break;
            }
            level = deeper;
        }
        Ok(None)
    }

    fn own_member(
        &mut self,
        holder: &Place,
        name: &str,
        access: Access,
        node: &Node,
    ) -> Outcome<Option<Place>> {
        let value = holder.read();
        match value.bare() {
            Value::Builder(descriptor) => {
                let name_node = node.get("field").unwrap_or(node).clone();
                let method = Function::OfBuilder(descriptor.clone(), name.to_owned(), name_node);
                return Ok(Some(self.new_place(Value::Function(Rc::new(method)))));
            }
            Value::Descriptor(chain) => {
                return self.descriptor_member(holder, chain, name, access, node).map(Some);
            }
            _ if value.field(name).is_some() => {
                return Ok(Some(holder.field(name, Value::Nil, node)));
            }
            _ => {}
        }

        let value_type = match value.own_type() {
            // A nil pointer has the methods of what it would point at.
            Some(Type::Pointer(pointee)) => (**pointee).clone(),
            Some(value_type) => value_type.clone(),
            None => return Ok(None),
        };
        if let Type::Named(named) = &value_type
            && let Some(method) = self.bound_method(holder, named, name)?
        {
            return Ok(Some(self.new_place(method)));
        }

        let fields = self.struct_fields(&value_type)?;
        let field = fields.iter().find(|field| field.name == name);
        Ok(field.map(|field| self.field_place(holder, field, node)))
    }

    /// What is not known may have any member, and a foreign struct any field that is assigned to.
    fn member_of_foreign(
        &mut self,
        holder: &Place,
        name: &str,
        access: Access,
        node: &Node,
    ) -> Outcome<Option<Place>> {
        let value = holder.read();
        if let Some(why) = value.why_unknown() {
            return Err(why);
        }
        if access == Access::Write && matches!(self.underlying_of(&value), Type::Foreign(..)) {
            return Ok(Some(holder.field(name, Value::Unknown(node.unsupported()), node)));
        }
        Ok(None)
    }

    /// A field that was not set has its zero value.
    fn field_place(&mut self, holder: &Place, field: &StructField, node: &Node) -> Place {
        let declared = self.evaluate_type(&field.type_node, &field.scope);
        let zero = declared.and_then(|declared| self.zero(&declared, &field.type_node));
        holder.field(&field.name, zero.unwrap_or_else(Value::Unknown), node)
    }

    pub(super) fn embedded_fields(
        &mut self,
        holder: &Place,
        node: &Node,
    ) -> Outcome<Vec<EmbeddedField>> {
        let Some(value_type) = holder.read().type_of() else { return Ok(Vec::new()) };

        let mut embedded = Vec::new();
        for field in self.struct_fields(&value_type)?.iter().filter(|field| field.is_embedded) {
            let declared = self.evaluate_type(&field.type_node, &field.scope)?;
            let is_interface = self.underlying(&declared)?.is_interface();
            let zero = self.zero(&declared, &field.type_node)?;
            embedded
                .push(EmbeddedField { place: holder.field(&field.name, zero, node), is_interface });
        }
        Ok(embedded)
    }

    /// A method that is declared for the type itself.
    fn bound_method(
        &mut self,
        holder: &Place,
        value_type: &NamedType,
        name: &str,
    ) -> Outcome<Option<Value>> {
        let Ok(Some(package)) = self.packages.get(&value_type.scope.file.package) else {
            return Ok(None);
        };
        let is_local =
            package.items.get(value_type.name()).is_none_or(|item| item.node != *value_type.node());
        let method = package.items.get(&format!("{}.{name}", value_type.name()));
        let Some(method) = method.filter(|_| !is_local) else { return Ok(None) };

        let receiver = method.node.require("receiver")?.first_child()?;
        let receiver_type = receiver.require("type")?.text();

        // A method names the type parameters anew, as in `func (m Pair[A, B])`.
        let mut scope = Scope::of(&method.file);
        let parameters = receiver_type.split(['[', ',', ']']).skip(1).map(str::trim);
        for (parameter, argument) in parameters.zip(&value_type.arguments) {
            self.bind(&mut scope, parameter, Value::Type(argument.clone()));
        }

        let value = holder.read();
        let is_nil_pointer = matches!(value.own_type(), Some(Type::Pointer(_)));
        let wants_pointer = receiver_type.starts_with('*') && !is_nil_pointer;
        let bound = if wants_pointer { Value::Pointer(holder.clone()) } else { value };
        Ok(Some(Function::of_method(&method.node, scope, bound)))
    }
}
