//! Functions, methods, and the fields and methods that embedding promotes.

use std::cell::RefCell;
use std::rc::Rc;

use super::expressions::MAX_LENGTH;
use super::literals::typed_as;
use super::statements::Flow;
use super::value::Function;
use super::{Machine, Node, Outcome, Scope, Type, Value, standard};

impl Machine {
    pub(super) fn call(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let callee = node.first()?;
        let nodes = node.get("arguments").map_or(&node.children()[1..], Node::children);
        let is_builtin = ["append", "len", "cap", "make", "new", "copy"].contains(&callee.text())
            && scope.bindings().all(|own| own.name != callee.text());
        // The receiver is evaluated once, since a builder is changed by each call on it.
        let receiver = callee
            .get("field")
            .map(|name| Ok((self.evaluate(callee.first()?, scope)?, name)))
            .transpose()?;
        let mut arguments = Vec::new();
        for own in nodes {
            match own.kind() {
                "variadic_argument" => {
                    match self.evaluate(own.first()?, scope).and_then(|list| list.items(own)) {
                        Ok(items) => arguments.extend(items),
                        Err(unknown) => arguments.push(Value::Unknown(unknown)),
                    }
                }
                _ => arguments.push(self.lenient(own, scope)),
            }
        }
        if is_builtin {
            return self.builtin(callee.text(), arguments, node);
        }
        let mut function = match &receiver {
            Some((receiver, name)) => self.select(receiver, name, callee)?,
            None => self.evaluate(callee, scope)?,
        };
        if let (Some(types), Value::Function(own)) = (node.get("type_arguments"), &function) {
            let mut inner = own.scope.clone();
            let names = own.node.list("type_parameters").iter().flat_map(|own| own.all("name"));
            names
                .zip(types.children())
                .for_each(|(name, given)| inner.bind(name.text(), self.lenient(given, scope)));
            function = Value::Function(Rc::new(Function { node: own.node.clone(), scope: inner }));
        }
        let Value::Foreign(own) = &function else { return self.apply(&function, arguments, node) };
        let mut chain = own.borrow().clone();
        if let [only] = &chain.calls[..]
            && let Some(outcome) = standard::call(&chain.package, &only.name, &arguments, node)
        {
            return outcome;
        }
        let last = chain
            .calls
            .last_mut()
            .filter(|last| last.arguments.is_none())
            .ok_or_else(|| node.unsupported())?;
        (last.arguments, last.argument_nodes, chain.node) =
            (Some(arguments), nodes.to_vec(), node.clone());
        match receiver {
            Some((Value::Foreign(builder), _))
                if builder.borrow().package.starts_with("entgo.io/") =>
            {
                builder.replace(chain);
                Ok(Value::Foreign(builder))
            }
            _ => Ok(Value::Foreign(Rc::new(RefCell::new(chain)))),
        }
    }

    fn builtin(&mut self, name: &str, arguments: Vec<Value>, at: &Node) -> Outcome {
        let (first, rest) = arguments.split_first().ok_or_else(|| at.unsupported())?;
        Ok(match (name, first.plain(), first.as_type()) {
            ("append", ..) => {
                let items = [&first.items(at)?, rest].concat();
                if items.len() > MAX_LENGTH {
                    return Err(at.unknown("this slice is past the limit"));
                }
                self.fuel = self.fuel.saturating_sub(items.len() / 8);
                first
                    .type_of()
                    .into_iter()
                    .fold(Value::list(items), |list, own| Value::Typed(own, Rc::new(list)))
            }
            ("len", Value::Text(text), _) => Value::Int(text.len() as i128),
            ("len", Value::Map(pairs), _) => Value::Int(pairs.borrow().len() as i128),
            // An item that is not known may stand for several.
            ("len", ..) => {
                match first.items(at)?.into_iter().find(|item| matches!(item, Value::Unknown(_))) {
                    Some(unknown) => unknown,
                    None => Value::Int(first.items(at)?.len() as i128),
                }
            }
            ("make", _, Some(own)) => {
                let plain = match self.underlying(&own)? {
                    Type::Slice(item) => Value::list(vec![
                        self.zero(&item, at)?;
                        rest.first()
                            .map_or(Ok(0), |length| length.int(at))?
                            .clamp(0, MAX_LENGTH as i128)
                            as usize
                    ]),
                    _ => Value::Map(Rc::default()),
                };
                Value::Typed(own, Rc::new(plain))
            }
            ("new", _, Some(own)) => Value::Pointer(Rc::new(RefCell::new(self.zero(&own, at)?))),
            ("new", ..) => Value::Pointer(Rc::new(RefCell::new(first.clone()))),
            _ => return Err(at.unsupported()),
        })
    }

    /// Calls a function that is on disk, or converts to a type.
    pub(crate) fn apply(&mut self, function: &Value, arguments: Vec<Value>, at: &Node) -> Outcome {
        let own = match (function.plain(), &arguments[..]) {
            (Value::Function(own), _) => own,
            (Value::Type(own), [value]) => return self.converted(&own, value, at),
            _ => return Err(function.misfit(at, "a function")),
        };
        let (mut scope, mut arguments) = (own.scope.clone(), arguments.into_iter());
        // Types are not inferred.
        for name in own.node.list("type_parameters").iter().flat_map(|own| own.all("name")) {
            if scope.bindings().all(|own| own.name != name.text()) {
                scope.bind(name.text(), Value::Type(Type::Basic("any".to_owned())));
            }
        }
        for parameter in own.node.list("parameters") {
            if parameter.kind() == "variadic_parameter_declaration" {
                scope.bind(parameter.name(), Value::list(arguments.by_ref().collect()));
                continue;
            }
            let declared = self.type_at(parameter.need("type")?, &scope).ok();
            for name in parameter
                .all("name")
                .map(Node::text)
                .chain(parameter.get("name").is_none().then_some("_"))
            {
                let value = arguments.next().ok_or_else(|| at.unsupported())?;
                scope.bind(name, declared.iter().fold(value, |value, own| typed_as(own, value)));
            }
        }
        let mut results = Vec::new();
        for result in
            own.node.list("result").iter().filter(|own| own.kind() == "parameter_declaration")
        {
            for name in result.all("name") {
                let zero = self
                    .type_at(result.need("type")?, &scope)
                    .and_then(|own| self.zero(&own, name));
                scope.bind(name.text(), zero.unwrap_or_else(Value::Unknown));
                results.push(name.clone());
            }
        }
        let mut values = match self.block(own.node.need("body")?.children(), &scope)? {
            Flow::Return(values) if !values.is_empty() => values,
            _ => self.values(&results, results.len(), &scope),
        };
        Ok(if values.len() == 1 { values.remove(0) } else { Value::Tuple(values) })
    }

    /// Calls a method without arguments, if the value has it.
    pub(crate) fn invoke(
        &mut self,
        receiver: &Value,
        name: &str,
        at: &Node,
    ) -> Outcome<Option<Value>> {
        self.member(receiver, name, at)?
            .map(|method| self.apply(&method, Vec::new(), at))
            .transpose()
    }

    /// The values of the fields that a struct embeds.
    pub(crate) fn embedded(&mut self, value: &Value, at: &Node) -> Outcome<Vec<Value>> {
        let members =
            value.type_of().map(|own| self.members(&own)).transpose()?.unwrap_or_default();
        members
            .iter()
            .filter(|member| member.is_embedded)
            .filter_map(|member| self.member(value, &member.name, at).transpose())
            .collect()
    }

    /// A field or a bound method.
    pub(crate) fn member(
        &mut self,
        value: &Value,
        name: &str,
        at: &Node,
    ) -> Outcome<Option<Value>> {
        if let Value::Struct(fields, _) = value.plain()
            && let Some((_, found)) = fields.iter().rfind(|(own, _)| own == name)
        {
            return Ok(Some(found.clone()));
        }
        let Some(own) = value.type_of() else { return Ok(None) };
        if let Type::Named(named) = &own
            && let Ok(Some(package)) = self.packages.get(&named.item.file.package)
            && let Some(item) = package.items.get(&format!("{}.{name}", named.name()))
        {
            let (receiver, mut scope) =
                (item.node.need("receiver")?.first()?, Scope::of(&item.file));
            let written = receiver.need("type")?.text();
            let parameters = written.split(['[', ',', ']']).skip(1).map(str::trim);
            parameters
                .zip(&named.arguments)
                .for_each(|(name, value)| scope.bind(name, value.clone()));
            let bound = match (value, written.starts_with('*')) {
                (Value::Pointer(cell), false) => cell.borrow().clone(),
                (Value::Typed(..), true) => Value::Pointer(Rc::new(RefCell::new(value.clone()))),
                _ => value.clone(),
            };
            scope.bind(receiver.name(), bound);
            return Ok(Some(Value::Function(Rc::new(Function { node: item.node.clone(), scope }))));
        }
        if let Some(member) = self.members(&own)?.into_iter().find(|member| member.name == name) {
            let declared = self.type_at(&member.type_node, &member.scope)?;
            return self.zero(&declared, &member.type_node).map(Some);
        }
        self.nested(at, |machine| {
            let inner = machine.embedded(value, at)?;
            // A type that has the method itself goes before one that only embeds it.
            let mut found = Vec::new();
            for own in &inner {
                found.extend(machine.member(own, name, at)?);
            }
            Ok(found.into_iter().min_by_key(|own| machine.declaration_of(own).is_none()))
        })
    }

    /// Where a function is declared, unless that is in code that stands in for a library.
    pub(crate) fn declaration_of(&mut self, function: &Value) -> Option<Node> {
        let Value::Function(own) = function else { return None };
        let package = self.packages.get(&own.scope.file.package).ok()??;
        (!package.is_stand_in).then(|| own.node.get("name").unwrap_or(&own.node).clone())
    }
}
