//! The expressions that stand for memory: names, selectors, indexes and dereferences.

use std::rc::Rc;

use super::calls::Function;
use super::maps::Map;
use super::{Evaluator, Node, Outcome, Place, Scope, Type, Unknown, Value};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    /// Also for taking the address.
    Write,
}

impl Evaluator<'_> {
    /// Any other expression gets a place of its own.
    pub(super) fn locate(&mut self, node: &Node, scope: &Scope, access: Access) -> Place {
        let place = self.nested(node, |evaluator| match evaluator.place_of(node, scope, access) {
            Some(place) => place,
            None => {
                let value = evaluator.evaluate(node, scope);
                Ok(evaluator.new_place(value))
            }
        });
        place.unwrap_or_else(|why| self.lost_place(why))
    }

    /// `None` if the expression is of another kind.
    pub(super) fn place_of(
        &mut self,
        node: &Node,
        scope: &Scope,
        access: Access,
    ) -> Option<Outcome<Place>> {
        let is_dereference = || node.get("operator").is_some_and(|operator| operator.text() == "*");
        Some(match node.kind() {
            "identifier" | "type_identifier" | "package_identifier" | "iota" => {
                self.variable(node, scope)
            }
            "parenthesized_expression" | "parenthesized_type" | "type_elem" => {
                Ok(self.locate(node.children().first()?, scope, access))
            }
            "selector_expression" | "qualified_type" => {
                let holder = self.locate(node.children().first()?, scope, access);
                self.select(&holder, node, access)
            }
            "index_expression" | "generic_type" | "type_instantiation_expression" => {
                let holder = self.locate(node.children().first()?, scope, access);
                let key_nodes =
                    node.get("type_arguments").map_or(node.children_after_first(), Node::children);
                let keys = self.evaluate_each(key_nodes, scope);
                self.index(&holder, &keys, access, node)
            }
            "unary_expression" if is_dereference() => {
                let pointer = self.evaluate(node.get("operand")?, scope);
                self.dereference(pointer, access, node)
            }
            _ => return None,
        })
    }

    /// `selector` names a member of the value at `holder`.
    pub(super) fn select(
        &mut self,
        holder: &Place,
        selector: &Node,
        access: Access,
    ) -> Outcome<Place> {
        let name = selector.get("field").map_or_else(|| selector.require("name"), Ok)?;
        let operand = holder.through_pointer().read();

        let value = match &operand {
            Value::Package(path) => return self.select_in_package(path, name, selector),
            // `Pet.Type` stands for the type.
            Value::Type(_) if name.text() == "Type" => operand,
            Value::Type(_) => Value::Function(Rc::new(Function::Unbound(name.clone()))),
            Value::Foreign(chain) if access == Access::Write => {
                return Err(chain.doubt.get_or_init(|| selector.unsupported()).clone());
            }
            Value::Foreign(chain) => {
                self.spend(chain.calls.len(), selector)?;
                Value::Foreign(Rc::new(chain.selecting(name, selector)))
            }
            _ => {
                let why = match self.member(holder, name.text(), access, selector) {
                    Ok(Some(place)) => return Ok(place),
                    Ok(None) => self.missing_member(&operand, selector),
                    Err(why) => why,
                };
                self.lose_part(&holder.through_pointer(), access, &why);
                return Err(why);
            }
        };
        Ok(self.new_place(value))
    }

    fn missing_member(&mut self, operand: &Value, selector: &Node) -> Unknown {
        match operand.type_of() {
            Some(Type::Foreign(package, _)) if package.contains('.') => selector.unknown(format!(
                "`{}` comes from {package}, which is not on disk",
                selector.excerpt()
            )),
            _ => self.blamed(selector).unsupported(),
        }
    }

    /// A part of the value at `holder` has been taken, and it is not known which.
    fn lose_part(&mut self, holder: &Place, access: Access, why: &Unknown) {
        let value = holder.read();
        let lost = match (value.bare(), access) {
            (Value::Slice(slice), Access::Read) => slice.items(),
            (Value::Map(map), _) => map.known_pairs().into_iter().map(|(_, value)| value).collect(),
            (Value::Slice(_), _) | (_, Access::Read) => vec![value],
            (_, Access::Write) => vec![Value::Pointer(holder.clone())],
        };
        self.escape_all(&lost, why);
    }

    /// `operand[keys]`: an item, or an instance of something generic. The item of a map is a copy.
    pub(super) fn index(
        &mut self,
        holder: &Place,
        keys: &[Value],
        access: Access,
        node: &Node,
    ) -> Outcome<Place> {
        let holder = holder.through_pointer();
        let operand = holder.read();
        if let Some(instance) = self.instance(&operand, keys) {
            return Ok(self.new_place(instance));
        }

        let key = keys.first().ok_or_else(|| node.unsupported())?;
        let place = self.item_place(&holder, &operand, key, access, node);
        if let Err(why) = &place {
            self.lose_part(&holder, access, why);
        }
        place
    }

    fn item_place(
        &mut self,
        holder: &Place,
        operand: &Value,
        key: &Value,
        access: Access,
        node: &Node,
    ) -> Outcome<Place> {
        let value = match operand.bare() {
            Value::Slice(slice) => {
                let position = key.count(node)?;
                return match access {
                    Access::Read => slice.place_to_read(position, node),
                    Access::Write => slice.place_to_write(position, self.blamed(node)),
                };
            }
            Value::Array(items) => {
                let position = key.count(node)?;
                items.get(position).ok_or_else(|| node.out_of_range())?;
                return Ok(holder.item(position));
            }
            Value::Text(text) => {
                let byte =
                    text.as_bytes().get(key.count(node)?).ok_or_else(|| node.out_of_range())?;
                Value::Int((*byte).into()).with_type(&Type::Basic("uint8"))
            }
            _ => self.look_up(operand, key, node)?.0,
        };
        Ok(self.new_place(value))
    }

    /// `value, ok := operand[key]`
    pub(super) fn checked_index(&mut self, node: &Node, scope: &Scope) -> Outcome<[Value; 2]> {
        let holder = self.locate(node.require("operand")?, scope, Access::Read);
        let key = self.evaluate(node.require("index")?, scope);
        let (value, is_there) = self
            .look_up(&holder.read(), &key, node)
            .inspect_err(|why| self.lose_part(&holder, Access::Read, why))?;
        Ok([value, Value::Bool(is_there)])
    }

    /// The value that a map gives for `key`, and whether it has that key.
    pub(super) fn look_up(
        &mut self,
        operand: &Value,
        key: &Value,
        node: &Node,
    ) -> Outcome<(Value, bool)> {
        self.spend_on(key, node)?;
        let map: Option<&Rc<Map>> = match operand.bare() {
            Value::Map(map) => Some(map),
            Value::Nil => None,
            _ => return Err(operand.misfit(node, "a slice or a map")),
        };
        if let Some(map) = map
            && let Some(value) = map.get(key, node)?
        {
            return Ok((value, true));
        }

        let Type::Map(_, value_type) = self.underlying_of(operand) else {
            return Err(node.out_of_range());
        };
        Ok((self.zero(&value_type, node).unwrap_or_else(Value::Unknown), false))
    }

    /// The grammar takes `*T` for an expression where it cannot tell that `T` is a type.
    fn dereference(&mut self, pointer: Value, access: Access, node: &Node) -> Outcome<Place> {
        let value = match pointer.bare() {
            Value::Pointer(place) => return Ok(place.clone()),
            Value::Foreign(chain) if access == Access::Write => {
                return Err(chain.doubt.get_or_init(|| node.unsupported()).clone());
            }
            _ if let Some(pointee) = pointer.as_type() => {
                Value::Type(Type::Pointer(Rc::new(pointee)))
            }
            Value::Foreign(_) => pointer,
            _ => {
                let why = pointer.misfit(node, "a pointer");
                self.escape(&pointer, &why);
                return Err(why);
            }
        };
        Ok(self.new_place(value))
    }
}
