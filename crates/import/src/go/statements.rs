//! Statements. One that cannot be followed ends its function, whose result is then not known.

use super::operators::operate;
use super::{Evaluator, MAX_LENGTH, Node, Outcome, Scope, Value};

/// Where the code goes on after a statement.
pub(super) enum Flow {
    Next,
    Break,
    Continue,
    Return(Vec<Value>),
}

impl Evaluator {
    pub(super) fn block(&mut self, statements: &[Node], outer: &Scope) -> Outcome<Flow> {
        let mut scope = outer.clone();
        for statement in statements {
            match self.nested(statement, |evaluator| evaluator.statement(statement, &mut scope))? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, node: &Node, scope: &mut Scope) -> Outcome<Flow> {
        let has_label = !node.children().is_empty();
        match node.kind() {
            "block" | "statement_list" => self.block(node.children(), scope),
            "if_statement" => self.if_statement(node, scope),
            "expression_switch_statement" => self.switch_statement(node, scope),
            "for_statement" => self.for_statement(node, scope),
            "return_statement" => {
                let results = node.children().first().map_or(&[][..], Node::children);
                Ok(Flow::Return(self.evaluate_each(results, scope)))
            }
            "break_statement" if !has_label => Ok(Flow::Break),
            "continue_statement" if !has_label => Ok(Flow::Continue),
            _ => self.simple_statement(node, scope).map(|()| Flow::Next),
        }
    }

    fn simple_statement(&mut self, node: &Node, scope: &mut Scope) -> Outcome<()> {
        match node.kind() {
            "empty_statement" => Ok(()),
            "expression_statement" => self.expression_statement(node, scope),
            "var_declaration" | "const_declaration" => {
                self.declare(node, scope);
                Ok(())
            }
            "short_var_declaration" | "assignment_statement" => self.assignment(node, scope),
            "inc_statement" => self.update(node.first_child()?, "+", &Value::Int(1), scope),
            "dec_statement" => self.update(node.first_child()?, "-", &Value::Int(1), scope),
            _ => Err(node.unsupported()),
        }
    }

    fn expression_statement(&mut self, node: &Node, scope: &Scope) -> Outcome<()> {
        let Some(chain) = self.evaluate(node.first_child()?, scope)?.foreign() else {
            return Ok(());
        };

        // A function that is not on disk may do anything to what it is given.
        let is_harmless = chain.is_of_ent() || ["fmt", "log"].contains(&chain.package.as_str());
        if is_harmless { Ok(()) } else { Err(chain.unknown()) }
    }

    /// The scope of an `if`, a `switch` or a `for`, after the initializer that `head` may have.
    fn initialized(&mut self, head: &Node, outer: &Scope) -> Outcome<Scope> {
        let mut scope = outer.clone();
        if let Some(initializer) = head.get("initializer") {
            self.statement(initializer, &mut scope)?;
        }
        Ok(scope)
    }

    fn holds(&mut self, condition: &Node, scope: &Scope) -> Outcome<bool> {
        self.evaluate(condition, scope)?.flag(condition)
    }

    fn if_statement(&mut self, node: &Node, outer: &Scope) -> Outcome<Flow> {
        let mut scope = self.initialized(node, outer)?;
        let branch = if self.holds(node.require("condition")?, &scope)? {
            node.get("consequence")
        } else {
            node.get("alternative")
        };

        match branch {
            Some(branch) => self.statement(branch, &mut scope),
            None => Ok(Flow::Next),
        }
    }

    fn switch_statement(&mut self, node: &Node, outer: &Scope) -> Outcome<Flow> {
        let scope = self.initialized(node, outer)?;
        let statements = self.chosen_case(node, &scope)?;
        match self.block(statements, &scope)? {
            Flow::Break => Ok(Flow::Next),
            flow => Ok(flow),
        }
    }

    /// The statements of the case of a `switch` that applies.
    fn chosen_case<'n>(&mut self, switch: &'n Node, scope: &Scope) -> Outcome<&'n [Node]> {
        let subject = match switch.get("value") {
            Some(value) => self.evaluate(value, scope)?,
            None => Value::Bool(true),
        };

        let cases = switch.children();
        for case in cases.iter().filter(|case| case.kind() == "expression_case") {
            for node in case.list("value") {
                let candidate = self.evaluate(node, scope)?;
                if operate(&subject, "==", &candidate, node)?.flag(node)? {
                    return Ok(case.children_after_first());
                }
            }
        }
        let default = cases.iter().find(|case| case.kind() == "default_case");
        Ok(default.map_or(&[], Node::children))
    }

    fn for_statement(&mut self, node: &Node, outer: &Scope) -> Outcome<Flow> {
        let head = node.first_child()?;
        let body = node.require("body")?;
        match head.kind() {
            "range_clause" => self.range_loop(head, body, outer),
            "for_clause" => {
                let scope = self.initialized(head, outer)?;
                self.repeat(head.get("condition"), head.get("update"), body, scope)
            }
            "block" => self.repeat(None, None, body, outer.clone()),
            // Any other head is a bare condition.
            _ => self.repeat(Some(head), None, body, outer.clone()),
        }
    }

    fn repeat(
        &mut self,
        condition: Option<&Node>,
        update: Option<&Node>,
        body: &Node,
        mut scope: Scope,
    ) -> Outcome<Flow> {
        loop {
            if let Some(condition) = condition
                && !self.holds(condition, &scope)?
            {
                return Ok(Flow::Next);
            }
            if let Some(flow) = self.iterate(body, &scope)? {
                return Ok(flow);
            }
            if let Some(update) = update {
                self.statement(update, &mut scope)?;
            }
        }
    }

    fn range_loop(&mut self, clause: &Node, body: &Node, outer: &Scope) -> Outcome<Flow> {
        let collection = self.evaluate(clause.require("right")?, outer)?;
        let keys_and_values = match collection.plain() {
            Value::Map(pairs) => pairs.borrow().clone(),
            Value::Int(count) if count <= MAX_LENGTH as i128 => {
                (0..count).map(|number| (Value::Int(number), Value::Nil)).collect()
            }
            _ => (0..).map(Value::Int).zip(collection.items(clause)?).collect(),
        };

        for (key, value) in keys_and_values {
            let mut scope = outer.clone();
            for (name, bound) in clause.list("left").iter().zip([key, value]) {
                scope.bind(name.text(), bound);
            }
            if let Some(flow) = self.iterate(body, &scope)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    /// Runs the body of a loop once. `None` if the loop goes on.
    fn iterate(&mut self, body: &Node, scope: &Scope) -> Outcome<Option<Flow>> {
        match self.nested(body, |evaluator| evaluator.block(body.children(), scope))? {
            Flow::Next | Flow::Continue => Ok(None),
            Flow::Break => Ok(Some(Flow::Next)),
            flow @ Flow::Return(_) => Ok(Some(flow)),
        }
    }
}
