//! Names, selectors and operators.

use std::cell::RefCell;
use std::rc::Rc;

use super::literals::{number, typed_as, unquoted};
use super::packages::Item;
use super::value::{Function, Named};
use super::{Call, Cell, Foreign, Machine, Node, Outcome, Scope, Type, Value, standard};

const MAX_DEPTH: usize = 2000;
pub(super) const MAX_LENGTH: usize = 100_000;
const BASIC: &str = "any bool byte error float32 float64 int int8 int16 int32 int64 rune string uint uint8 uint16 uint32 uint64 uintptr";

impl Machine {
    /// Counts a step and a level against the limits.
    pub(super) fn nested<T>(
        &mut self,
        at: &Node,
        work: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.fuel == 0 || self.depth == MAX_DEPTH {
            // All else fails at once too, or a recursion with two branches would never end.
            self.fuel = 0;
            return Err(at.unknown("the code loops or recurses past the limit"));
        }
        (self.fuel, self.depth) = (self.fuel - 1, self.depth + 1);
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    /// For a value that may never be needed.
    pub(super) fn lenient(&mut self, node: &Node, scope: &Scope) -> Value {
        self.evaluate(node, scope).unwrap_or_else(Value::Unknown)
    }

    pub(super) fn evaluate(&mut self, node: &Node, scope: &Scope) -> Outcome {
        match self.nested(node, |machine| machine.expression(node, scope))? {
            Value::Unknown(unknown) => Err(unknown),
            Value::Text(text) if text.len() > MAX_LENGTH => {
                Err(node.unknown("this string is past the limit"))
            }
            value => Ok(value),
        }
    }

    fn expression(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let mut inner = |role| self.type_at(node.need(role)?, scope).map(Rc::new);
        Ok(match node.kind() {
            "nil" => Value::Nil,
            "true" | "false" => Value::Bool(node.kind() == "true"),
            "int_literal" | "float_literal" => number(node).ok_or_else(|| node.unsupported())?,
            "interpreted_string_literal" | "raw_string_literal" => {
                Value::of_text(unquoted(node.text()).ok_or_else(|| node.unsupported())?)
            }
            "rune_literal" => Value::Int(
                unquoted(node.text())
                    .and_then(|text| text.chars().next())
                    .map_or(0, |c| u32::from(c).into()),
            ),
            "slice_type" | "array_type" | "implicit_length_array_type" => {
                Value::Type(Type::Slice(inner("element")?))
            }
            "map_type" => Value::Type(Type::Map(inner("value")?)),
            "pointer_type" => {
                Value::Type(Type::Pointer(Rc::new(self.type_at(node.first()?, scope)?)))
            }
            "struct_type" | "interface_type" | "function_type" | "channel_type" => {
                Value::Type(Type::Literal(node.clone(), scope.clone()))
            }
            "identifier" | "type_identifier" | "package_identifier" | "iota" => {
                self.variable(node, scope)?.borrow().clone()
            }
            "parenthesized_expression"
            | "parenthesized_type"
            | "type_elem"
            | "type_assertion_expression" => self.evaluate(node.first()?, scope)?,
            "func_literal" => {
                Value::Function(Rc::new(Function { node: node.clone(), scope: scope.clone() }))
            }
            "selector_expression" | "qualified_type" => {
                let operand = self.evaluate(node.first()?, scope)?;
                self.select(
                    &operand,
                    node.get("field").map_or_else(|| node.need("name"), Ok)?,
                    node,
                )?
            }
            "composite_literal" => {
                let own = self.type_at(node.need("type")?, scope)?;
                self.composite(&own, node.need("body")?, node, scope)?
            }
            "call_expression" | "type_conversion_expression" => self.call(node, scope)?,
            "generic_type" | "type_instantiation_expression" | "index_expression" => {
                let operand = self.evaluate(node.first()?, scope)?;
                let nodes =
                    node.get("type_arguments").map_or(&node.children()[1..], Node::children);
                let arguments = nodes.iter().map(|own| self.lenient(own, scope)).collect();
                self.indexed(operand, arguments, node)?
            }
            "slice_expression" => {
                let items = self.evaluate(node.need("operand")?, scope)?.items(node)?;
                let mut bound = |role, usual| {
                    node.get(role).map_or(Ok(usual), |own| {
                        self.evaluate(own, scope)?.int(own).map(|at| at as usize)
                    })
                };
                Value::list(
                    items
                        .get(bound("start", 0)?..bound("end", items.len())?)
                        .ok_or_else(|| node.unsupported())?
                        .to_vec(),
                )
            }
            "unary_expression" => self.unary(node, scope)?,
            "binary_expression" => {
                let (left, operator) =
                    (self.evaluate(node.need("left")?, scope)?, node.need("operator")?.text());
                match (operator, left.plain()) {
                    ("&&", Value::Bool(false)) | ("||", Value::Bool(true)) => left,
                    _ => {
                        binary(&left, operator, &self.evaluate(node.need("right")?, scope)?, node)?
                    }
                }
            }
            _ => return Err(node.unsupported()),
        })
    }

    pub(super) fn variable(&mut self, node: &Node, scope: &Scope) -> Outcome<Cell> {
        let (name, fresh) = (node.text(), |value| Ok(Rc::new(RefCell::new(value))));
        if let Some(binding) = scope.bindings().find(|binding| binding.name == name) {
            return Ok(binding.cell.clone());
        }
        if let Some(cell) = self.global(&scope.file.package, name, node)? {
            return Ok(cell);
        }
        if BASIC.split(' ').any(|basic| basic == name) {
            return fresh(Value::Type(Type::Basic(name.to_owned())));
        }
        if let Some(path) = self.packages.imported(&scope.file, name).pop() {
            return fresh(Value::Package(path));
        }
        match &self.packages.imported(&scope.file, ".")[..] {
            [only] => fresh(self.select(&Value::Package(only.clone()), node, node)?),
            _ => Err(node.unknown(format!("`{name}` is not declared in a file that is read"))),
        }
    }

    /// What a package that is on disk declares under `name`.
    pub(crate) fn global(&mut self, path: &str, name: &str, at: &Node) -> Outcome<Option<Cell>> {
        let key = (path.to_owned(), name.to_owned());
        if !self.globals.contains_key(&key) {
            let package = self.packages.get(path).map_err(|error| at.unknown(error.to_string()))?;
            let Some(item) = package.as_ref().and_then(|package| package.items.get(name)) else {
                return Ok(None);
            };
            let is_set_at_start = item.node.kind() == "var_spec"
                && package
                    .iter()
                    .flat_map(|own| &own.files)
                    .flat_map(|file| file.root.children())
                    .any(|own| {
                        own.name() == "init"
                            && own
                                .text()
                                .split(|c: char| !c.is_alphanumeric() && c != '_')
                                .any(|word| word == name)
                    });
            let value = if is_set_at_start {
                Err(item.node.unknown(format!("`{name}` may be changed by `init`")))
            } else {
                self.declared(item)
            };
            self.globals
                .insert(key.clone(), Rc::new(RefCell::new(value.unwrap_or_else(Value::Unknown))));
        }
        Ok(self.globals.get(&key).cloned())
    }

    fn declared(&mut self, item: &Item) -> Outcome {
        let (node, mut scope) = (&item.node, Scope::of(&item.file));
        let named = |item: &Item, arguments, alias| {
            Value::Type(Type::Named(Rc::new(Named { item: item.clone(), arguments, alias })))
        };
        match node.kind() {
            "function_declaration" => {
                Ok(Value::Function(Rc::new(Function { node: node.clone(), scope })))
            }
            "type_spec" => Ok(named(item, Vec::new(), None)),
            "type_alias" => Ok(match self.type_at(node.need("type")?, &scope)? {
                Type::Named(own) if own.is_generic() => {
                    named(&own.item, own.arguments.clone(), Some(node.name().to_owned()))
                }
                other => Value::Type(other),
            }),
            _ => {
                scope.bind("iota", Value::Int(item.iota as i128));
                self.initial(node, item.position, &scope)
            }
        }
    }

    /// The value of one of the names of a `var` or `const` spec.
    pub(super) fn initial(&mut self, spec: &Node, position: usize, scope: &Scope) -> Outcome {
        let own = spec.get("type").map(|node| self.type_at(node, scope)).transpose()?;
        match (spec.list("value"), own) {
            ([], Some(own)) => self.zero(&own, spec),
            (values, own) => {
                let value = self
                    .values(values, spec.all("name").count().max(values.len()), scope)
                    .into_iter()
                    .nth(position)
                    .ok_or_else(|| spec.unsupported())?;
                Ok(own.iter().fold(value, |value, own| typed_as(own, value)))
            }
        }
    }

    /// `count` values, which one expression may give.
    pub(super) fn values(&mut self, nodes: &[Node], count: usize, scope: &Scope) -> Vec<Value> {
        let ([only], 2..) = (nodes, count) else {
            return nodes.iter().map(|node| self.lenient(node, scope)).collect();
        };
        if let ("index_expression", [map, key]) = (only.kind(), only.children())
            && let (Value::Map(pairs), key) =
                (self.lenient(map, scope).plain(), self.lenient(key, scope))
            && let Ok(found) = position_of(&pairs.borrow(), &key, only)
        {
            return vec![self.lenient(only, scope), Value::Bool(found.is_some())];
        }
        match self.lenient(only, scope) {
            Value::Tuple(values) if values.len() == count => values,
            other => vec![Value::Unknown(other.misfit(only, "more than one value")); count],
        }
    }

    /// `whole` is the selector, and `name` its last part.
    pub(super) fn select(&mut self, operand: &Value, name: &Node, whole: &Node) -> Outcome {
        let call = Call {
            name: name.text().to_owned(),
            arguments: None,
            node: name.clone(),
            argument_nodes: Vec::new(),
        };
        let foreign = |package: &str, calls: &[Call]| {
            let calls = [calls, std::slice::from_ref(&call)].concat();
            Ok(Value::Foreign(Rc::new(RefCell::new(Foreign {
                package: package.to_owned(),
                calls,
                node: whole.clone(),
            }))))
        };
        match operand {
            Value::Package(path) => match (
                self.global(path, name.text(), whole)?,
                standard::constant(path, name.text()),
            ) {
                (Some(cell), _) => Ok(cell.borrow().clone()),
                (_, Some(value)) => Ok(value),
                _ => foreign(path, &[]),
            },
            // `Pet.Type` stands for the type.
            Value::Type(_) => Ok(operand.clone()),
            Value::Foreign(own)
                if name.text() == "Name"
                    && own.borrow().calls.last().is_some_and(|last| last.name == "Descriptor") =>
            {
                let calls = &own.borrow().calls;
                Ok(calls
                    .iter()
                    .rfind(|call| call.name == "From")
                    .unwrap_or(&calls[0])
                    .argument(0)
                    .clone())
            }
            Value::Foreign(own) => foreign(&own.borrow().package, &own.borrow().calls),
            _ => self
                .member(operand, name.text(), whole)?
                .ok_or_else(|| operand.misfit(whole, &format!("something with `{}`", name.text()))),
        }
    }

    fn indexed(&mut self, operand: Value, arguments: Vec<Value>, at: &Node) -> Outcome {
        let first = arguments.first().ok_or_else(|| at.unsupported())?;
        match (operand.plain(), operand.type_of().map(|own| self.underlying(&own)).transpose()?) {
            (Value::Type(Type::Named(own)), _) => Ok(Value::Type(Type::Named(Rc::new(Named {
                item: own.item.clone(),
                arguments,
                alias: None,
            })))),
            (Value::Function(own), _) => {
                let mut scope = own.scope.clone();
                let names = own.node.list("type_parameters").iter().flat_map(|own| own.all("name"));
                names.zip(arguments).for_each(|(name, value)| scope.bind(name.text(), value));
                Ok(Value::Function(Rc::new(Function { node: own.node.clone(), scope })))
            }
            (Value::Foreign(_), _) if first.as_type().is_some() => Ok(operand),
            (Value::List(items), _) => {
                items.borrow().get(first.int(at)? as usize).cloned().ok_or_else(|| at.unsupported())
            }
            (Value::Map(ref pairs), _)
                if let Some(found) = position_of(&pairs.borrow(), first, at)? =>
            {
                Ok(pairs.borrow()[found].1.clone())
            }
            (Value::Map(_) | Value::Nil, Some(Type::Map(item))) => self.zero(&item, at),
            _ => Err(operand.misfit(at, "a slice or a map")),
        }
    }

    fn unary(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let (operator, operand) = (node.need("operator")?.text(), node.need("operand")?);
        if operator == "&" && operand.kind() == "identifier" {
            return self.variable(operand, scope).map(Value::Pointer);
        }
        Ok(match (operator, self.evaluate(operand, scope)?) {
            ("&", value) => Value::Pointer(Rc::new(RefCell::new(value))),
            ("*", Value::Pointer(cell)) => cell.borrow().clone(),
            ("*", ref value) if let Some(own) = value.as_type() => {
                Value::Type(Type::Pointer(Rc::new(own)))
            }
            ("*" | "+", value) => value,
            ("!", value) => Value::Bool(!value.flag(node)?),
            ("-", value) => binary(&Value::Int(0), "-", &value, node)?,
            _ => return Err(node.unsupported()),
        })
    }
}

pub(super) fn position_of(
    pairs: &[(Value, Value)],
    key: &Value,
    at: &Node,
) -> Outcome<Option<usize>> {
    let tests: Option<Vec<bool>> = pairs.iter().map(|(own, _)| own.equals(key)).collect();
    Ok(tests.ok_or_else(|| at.unsupported())?.iter().position(|is_it| *is_it))
}

pub(super) fn binary(left: &Value, operator: &str, right: &Value, at: &Node) -> Outcome {
    let fault = || {
        [left, right]
            .into_iter()
            .find(|own| matches!(own.plain(), Value::Foreign(_) | Value::Unknown(_)))
            .map_or_else(|| at.unsupported(), |own| own.misfit(at, ""))
    };
    let float = |value: &Value| match value.plain() {
        Value::Int(number) => Some(number as f64),
        Value::Float(number) => Some(number),
        _ => None,
    };
    let result = match (left.plain(), operator, right.plain()) {
        (_, "==" | "!=", _) => {
            return left
                .equals(right)
                .map(|is_equal| Value::Bool(is_equal == (operator == "==")))
                .ok_or_else(fault);
        }
        (Value::Bool(_), "&&" | "||", Value::Bool(last)) => return Ok(Value::Bool(last)),
        (_, "<" | "<=" | ">" | ">=", _) => {
            let (a, b) = float(left).zip(float(right)).ok_or_else(fault)?;
            return Ok(Value::Bool(if a == b {
                operator.ends_with('=')
            } else {
                (a < b) == operator.starts_with('<')
            }));
        }
        (Value::Text(a), "+", Value::Text(b)) => Some(Value::of_text(format!("{a}{b}"))),
        (Value::Int(a), _, Value::Int(b)) => match operator {
            "+" => a.checked_add(b),
            "-" => a.checked_sub(b),
            "*" => a.checked_mul(b),
            "/" => a.checked_div(b),
            "%" => a.checked_rem(b),
            "<<" => u32::try_from(b).ok().and_then(|bits| a.checked_mul(2_i128.checked_pow(bits)?)),
            ">>" => u32::try_from(b).ok().and_then(|bits| a.checked_shr(bits)),
            "|" => Some(a | b),
            "&" => Some(a & b),
            "^" => Some(a ^ b),
            "&^" => Some(a & !b),
            _ => None,
        }
        .map(Value::Int),
        _ => float(left)
            .zip(float(right))
            .and_then(|(a, b)| match operator {
                "+" => Some(a + b),
                "-" => Some(a - b),
                "*" => Some(a * b),
                "/" => Some(a / b),
                _ => None,
            })
            .map(Value::Float),
    };
    Ok(left
        .type_of()
        .or(right.type_of())
        .iter()
        .fold(result.ok_or_else(fault)?, |value, own| typed_as(own, value)))
}
