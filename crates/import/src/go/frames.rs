//! Running the code of a function: its parameters, its results and its deferred calls.

use std::rc::Rc;

use super::branches::Mark;
use super::calls::{Arguments, Code};
use super::statements::Flow;
use super::{Evaluator, HaltKind, Node, Outcome, Place, Scope, Type, Unknown, Value};

/// A call that is under way.
pub(super) struct Frame {
    function: Node,
    call: Node,
    is_stand_in: bool,
    start: Mark,
    deferred: Vec<Deferred>,
}

struct Deferred {
    function: Value,
    arguments: Arguments,
    node: Node,
    /// Why it may not have been deferred.
    doubt: Option<Unknown>,
}

struct DeclaredResult {
    of_type: Type,
    /// If it has a name.
    variable: Option<Place>,
}

impl Evaluator<'_> {
    /// If its code cannot be followed, all that it could reach is in doubt.
    pub(super) fn call_code(&mut self, code: &Code, arguments: &Arguments, node: &Node) -> Outcome {
        let outcome = self
            .expect_end_of_recursion(code)
            .and_then(|()| code.node.expect_valid())
            .and_then(|()| self.run_in_frame(code, arguments, node));

        let why = match (outcome, self.catch_halt_of_call()) {
            (_, Some(why)) | (Err(why), None) => why,
            (Ok(result), None) => return Ok(result),
        };
        self.give_up_on(&code.node, &code.scope, &why);
        self.escape_all(code.receiver.as_slice(), &why);
        Err(why)
    }

    /// A recursion under a condition that is not known would never end.
    fn expect_end_of_recursion(&self, code: &Code) -> Outcome<()> {
        if self.task.conditions.is_empty() {
            return Ok(());
        }
        let earlier = self.task.frames.iter().rfind(|frame| frame.function == code.node);
        match earlier.and_then(|frame| self.condition_after(frame.start)) {
            Some(why) => Err(why),
            None => Ok(()),
        }
    }

    /// A limit costs only the call that the outermost function made, as long as the task has chances left.
    fn catch_halt_of_call(&mut self) -> Option<Unknown> {
        let is_outermost = self.task.frames.is_empty();
        match self.task.halt.as_ref()?.kind {
            HaltKind::Jump => self.catch(HaltKind::Jump),
            HaltKind::Panic if is_outermost && self.task.conditions.is_empty() => {
                self.catch(HaltKind::Panic)
            }
            HaltKind::Limit if self.task.frames.len() <= 1 => {
                let has_chance = self.budget.grant_second_chance();
                if has_chance || is_outermost { self.catch(HaltKind::Limit) } else { None }
            }
            HaltKind::Panic | HaltKind::Limit => None,
        }
    }

    /// Or else it costs only a statement of that function, if the function goes on after it for certain.
    pub(super) fn catch_limit_of_statement(&mut self, statement: &Node) -> Option<Unknown> {
        let (Some(halt), [frame]) = (&self.task.halt, &self.task.frames[..]) else { return None };
        let (_, before_last) = frame.function.get("body")?.statements().split_last()?;
        if halt.kind != HaltKind::Limit || !before_last.contains(statement) {
            return None;
        }

        let jumps = ["return_statement", "goto_statement"];
        let may_jump = statement.descendants().iter().any(|node| jumps.contains(&node.kind()));
        if !may_jump && self.budget.grant_second_chance() {
            self.catch(HaltKind::Limit)
        } else {
            None
        }
    }

    fn run_in_frame(&mut self, code: &Code, arguments: &Arguments, node: &Node) -> Outcome {
        let body = code.node.require("body")?;
        let mut scope = code.scope.inner();
        self.infer_types(code, arguments, &mut scope);
        if let Some((receiver, declaration)) =
            code.receiver.clone().zip(code.node.list("receiver").first())
        {
            self.bind(&mut scope, declaration.name(), receiver);
        }
        self.bind_parameters(&code.node, arguments, &mut scope, node)?;
        let results = self.declared_results(&code.node, &mut scope);

        let start = self.mark();
        self.task.frames.push(Frame {
            function: code.node.clone(),
            call: node.clone(),
            is_stand_in: self.packages.is_stand_in(&code.scope.file.package),
            start,
            deferred: Vec::new(),
        });
        let flow = self.run_statements(body.statements(), &mut scope);
        let mut values = self.returned_values(start, flow, &results);

        // A deferred call can change the results that have names.
        for (result, value) in results.iter().zip(&values) {
            if let Some(place) = &result.variable {
                place.overwrite(value.clone());
            }
        }
        self.run_deferred();
        self.task.frames.pop();
        for (result, value) in results.iter().zip(&mut values) {
            if let Some(place) = &result.variable {
                *value = place.read();
            }
        }

        self.spend(0, node)?;
        Ok(if values.len() == 1 { values.remove(0) } else { Value::Tuple(values) })
    }

    fn bind_parameters(
        &mut self,
        declaration: &Node,
        arguments: &Arguments,
        scope: &mut Scope,
        node: &Node,
    ) -> Outcome<()> {
        // One value that is not known may stand for all arguments.
        let missing =
            arguments.spread.as_ref().or(arguments.values.last()).and_then(Value::why_unknown);
        let type_scope = scope.clone();

        let mut values = arguments.values.iter().cloned();
        for parameter in declaration.list("parameters") {
            let declared = self.declared_as(parameter.require("type")?, &type_scope);
            if parameter.kind() == "variadic_parameter_declaration" {
                let items: Vec<Value> =
                    values.by_ref().map(|value| self.assigned(value, &declared)).collect();
                let slice = match &arguments.spread {
                    Some(spread) => spread.clone(),
                    None if items.is_empty() => Value::Nil,
                    None => self.new_slice(items, node)?.into_value(),
                };
                self.bind(
                    scope,
                    parameter.name(),
                    slice.with_type(&Type::Slice(Rc::new(declared))),
                );
                continue;
            }

            let mut names: Vec<&str> = parameter.all("name").map(Node::text).collect();
            if names.is_empty() {
                names.push("_");
            }
            for name in names {
                let value = values.next().or_else(|| missing.clone().map(Value::Unknown));
                let value = self.assigned(value.ok_or_else(|| node.unsupported())?, &declared);
                self.bind(scope, name, value);
            }
        }
        Ok(())
    }

    /// Those that have names are bound to their zero values.
    fn declared_results(&mut self, declaration: &Node, scope: &mut Scope) -> Vec<DeclaredResult> {
        let Some(list) = declaration.get("result") else { return Vec::new() };
        let type_scope = scope.clone();
        if list.kind() != "parameter_list" {
            return vec![DeclaredResult {
                of_type: self.declared_as(list, &type_scope),
                variable: None,
            }];
        }

        let mut results = Vec::new();
        for result in list.children() {
            let Some(type_node) = result.get("type") else { continue };
            let of_type = self.declared_as(type_node, &type_scope);
            if result.get("name").is_none() {
                results.push(DeclaredResult { of_type: of_type.clone(), variable: None });
            }
            for name in result.all("name") {
                let zero = self.zero(&of_type, name).unwrap_or_else(Value::Unknown);
                let place = self.new_place(zero);
                scope.bind(name.text(), place.clone());
                results.push(DeclaredResult { of_type: of_type.clone(), variable: Some(place) });
            }
        }
        results
    }

    /// What all the `return` statements that may have been taken agree on. `last` ended the function.
    fn returned_values(
        &mut self,
        start: Mark,
        last: Flow,
        results: &[DeclaredResult],
    ) -> Vec<Value> {
        let earlier = self.take_exits(start, |_| true);
        if !earlier.is_empty() {
            self.catch(HaltKind::Panic);
        }

        let mut values = self.values_of_return(last, results);
        for (flow, why) in earlier.into_iter().rev() {
            let Some(others) = self.values_of_return(flow, results) else { continue };
            values = Some(match values {
                Some(values) => {
                    let pairs = values.iter().zip(&others);
                    pairs.map(|(value, other)| self.merge(value, other, &why)).collect()
                }
                None => others,
            });
        }
        values.unwrap_or_default()
    }

    /// `None` if it is no `return`. A function with results cannot end otherwise.
    fn values_of_return(&mut self, flow: Flow, results: &[DeclaredResult]) -> Option<Vec<Value>> {
        let Flow::Return(values) = flow else { return None };
        let values = match &values[..] {
            [] => {
                results.iter().filter_map(|result| Some(result.variable.as_ref()?.read())).collect()
            }
            [Value::Tuple(values)] => values.clone(),
            [only] if results.len() > 1 => vec![Value::Unknown(only.why_unknown()?); results.len()],
            _ => values,
        };
        let typed = values.into_iter().zip(results);
        Some(typed.map(|(value, result)| self.assigned(value, &result.of_type)).collect())
    }

    pub(super) fn defer(&mut self, call: &Node, scope: &Scope) -> Outcome<()> {
        let start = self.task.frames.last().map(|frame| frame.start);
        let Some(start) = start.filter(|_| call.kind() == "call_expression") else {
            return Err(call.unsupported());
        };
        if self.names_builtin(call.first_child()?, scope) {
            return Err(call.unsupported());
        }

        let deferred = Deferred {
            function: self.callee(call, scope)?,
            arguments: self.arguments(call, scope),
            node: call.clone(),
            doubt: self.condition_after(start),
        };
        if let Some(frame) = self.task.frames.last_mut() {
            frame.deferred.push(deferred);
        }
        Ok(())
    }

    fn run_deferred(&mut self) {
        while let Some(deferred) =
            self.task.frames.last_mut().and_then(|frame| frame.deferred.pop())
        {
            // It may recover, and then it is not known what the function returns.
            if let Some(why) = self.catch(HaltKind::Panic) {
                self.halt(HaltKind::Jump, why);
            }

            let call = |evaluator: &mut Self| {
                evaluator.apply(&deferred.function, deferred.arguments, &deferred.node);
                Flow::Next
            };
            match &deferred.doubt {
                Some(why) => drop(self.perhaps(why, call)),
                None => drop(call(self)),
            }
        }
    }

    /// `node`, or if that is in code that stands in for a library, the call by which the application got there.
    pub(super) fn blamed<'n>(&'n self, node: &'n Node) -> &'n Node {
        let in_stand_ins = self.task.frames.iter().rev().take_while(|frame| frame.is_stand_in);
        in_stand_ins.last().map_or(node, |frame| &frame.call)
    }
}
