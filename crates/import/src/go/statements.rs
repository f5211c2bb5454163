//! Statements. One that cannot be followed ends its function, whose result is then not known.

use std::rc::Rc;

use super::expressions::{MAX_LENGTH, binary, position_of};
use super::{Machine, Node, Outcome, Scope, Value};

pub(super) enum Flow {
    Next,
    Break,
    Continue,
    Return(Vec<Value>),
}

impl Machine {
    pub(super) fn block(&mut self, statements: &[Node], outer: &Scope) -> Outcome<Flow> {
        let mut scope = outer.clone();
        for statement in statements {
            match self.nested(statement, |machine| machine.statement(statement, &mut scope))? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, node: &Node, scope: &mut Scope) -> Outcome<Flow> {
        match node.kind() {
            "block" | "statement_list" => return self.block(node.children(), scope),
            "if_statement" | "expression_switch_statement" | "for_statement" => {
                return self.control(node, scope.clone());
            }
            "return_statement" => {
                return Ok(Flow::Return(self.values(
                    node.children().first().map_or(&[], Node::children),
                    0,
                    scope,
                )));
            }
            "break_statement" if node.children().is_empty() => return Ok(Flow::Break),
            "continue_statement" if node.children().is_empty() => return Ok(Flow::Continue),
            "empty_statement" => {}
            "expression_statement" => {
                // A function that is not on disk may do anything to what it is given.
                let value = self.evaluate(node.first()?, scope)?;
                let is_harmless = |package: &str| {
                    package.starts_with("entgo.io/") || ["fmt", "log"].contains(&package)
                };
                if value.foreign().is_some_and(|own| !is_harmless(&own.package)) {
                    return Err(value.misfit(node, ""));
                }
            }
            "var_declaration" | "const_declaration" => {
                for spec in node.specs() {
                    for (position, name) in spec.all("name").enumerate() {
                        let value =
                            self.initial(spec, position, scope).unwrap_or_else(Value::Unknown);
                        scope.bind(name.text(), value);
                    }
                }
            }
            "short_var_declaration" | "assignment_statement" => {
                let (targets, operator) =
                    (node.list("left"), node.get("operator").map_or(":=", Node::text));
                for (target, value) in
                    targets.iter().zip(self.values(node.list("right"), targets.len(), scope))
                {
                    match operator {
                        ":=" => scope.bind(target.text(), value),
                        "=" => self.assign(target, value, scope)?,
                        _ => self.update(target, operator.trim_end_matches('='), &value, scope)?,
                    }
                }
            }
            "inc_statement" => self.update(node.first()?, "+", &Value::Int(1), scope)?,
            "dec_statement" => self.update(node.first()?, "-", &Value::Int(1), scope)?,
            _ => return Err(node.unsupported()),
        }
        Ok(Flow::Next)
    }

    fn update(
        &mut self,
        target: &Node,
        operator: &str,
        operand: &Value,
        scope: &Scope,
    ) -> Outcome<()> {
        let value = binary(&self.evaluate(target, scope)?, operator, operand, target)?;
        self.assign(target, value, scope)
    }

    fn assign(&mut self, target: &Node, value: Value, scope: &Scope) -> Outcome<()> {
        if target.kind() == "identifier" {
            if target.text() != "_" {
                self.variable(target, scope)?.replace(value);
            }
            return Ok(());
        }
        let operand = target.need("operand")?;
        let holder = self.evaluate(operand, scope)?;
        match (target.kind(), holder.plain(), &holder) {
            ("unary_expression", _, Value::Pointer(cell)) => drop(cell.replace(value)),
            ("selector_expression", Value::Struct(fields, made_at), _) => {
                let name = target.need("field")?.text();
                let fields = fields
                    .iter()
                    .filter(|(own, _)| own != name)
                    .cloned()
                    .chain([(name.to_owned(), value)])
                    .collect();
                let changed = Value::Typed(
                    holder.type_of().ok_or_else(|| target.unsupported())?,
                    Rc::new(Value::Struct(Rc::new(fields), made_at)),
                );
                match holder {
                    Value::Pointer(cell) => drop(cell.replace(changed)),
                    _ => self.assign(operand, changed, scope)?,
                }
            }
            ("index_expression", Value::List(items), _) => {
                let at = self.evaluate(target.need("index")?, scope)?.int(target)?;
                *items.borrow_mut().get_mut(at as usize).ok_or_else(|| target.unsupported())? =
                    value;
            }
            ("index_expression", Value::Map(pairs), _) => {
                let key = self.evaluate(target.need("index")?, scope)?;
                let found = position_of(&pairs.borrow(), &key, target)?;
                self.fuel = self.fuel.saturating_sub(pairs.borrow().len());
                match found {
                    Some(at) => pairs.borrow_mut()[at].1 = value,
                    None => pairs.borrow_mut().push((key, value)),
                }
            }
            _ => return Err(target.unsupported()),
        }
        Ok(())
    }

    fn control(&mut self, node: &Node, mut scope: Scope) -> Outcome<Flow> {
        let head =
            node.children().first().filter(|head| head.kind() == "for_clause").unwrap_or(node);
        if let Some(initializer) = head.get("initializer") {
            self.statement(initializer, &mut scope)?;
        }
        match node.kind() {
            "if_statement" => {
                let condition = node.need("condition")?;
                let branch = if self.evaluate(condition, &scope)?.flag(condition)? {
                    "consequence"
                } else {
                    "alternative"
                };
                node.get(branch).map_or(Ok(Flow::Next), |branch| self.statement(branch, &mut scope))
            }
            "for_statement" if node.first()?.kind() == "range_clause" => {
                self.range(node.first()?, node.need("body")?, &scope)
            }
            "for_statement" => {
                let bare = node
                    .children()
                    .first()
                    .filter(|first| !["block", "for_clause"].contains(&first.kind()));
                loop {
                    if let Some(condition) = head.get("condition").or(bare)
                        && !self.evaluate(condition, &scope)?.flag(condition)?
                    {
                        return Ok(Flow::Next);
                    }
                    if let Some(flow) = self.turn(node.need("body")?, &scope)? {
                        return Ok(flow);
                    }
                    head.get("update")
                        .map(|update| self.statement(update, &mut scope))
                        .transpose()?;
                }
            }
            _ => self.switch(node, &scope),
        }
    }

    /// One run of the body of a loop. `None` if the loop goes on.
    fn turn(&mut self, body: &Node, scope: &Scope) -> Outcome<Option<Flow>> {
        Ok(match self.nested(body, |machine| machine.block(body.children(), scope))? {
            Flow::Next | Flow::Continue => None,
            Flow::Break => Some(Flow::Next),
            flow => Some(flow),
        })
    }

    fn range(&mut self, clause: &Node, body: &Node, outer: &Scope) -> Outcome<Flow> {
        let over = self.evaluate(clause.need("right")?, outer)?;
        let pairs = match over.plain() {
            Value::Map(pairs) => pairs.borrow().clone(),
            Value::Int(count) if count <= MAX_LENGTH as i128 => {
                (0..count).map(|at| (Value::Int(at), Value::Nil)).collect()
            }
            _ => (0..).map(Value::Int).zip(over.items(clause)?).collect(),
        };
        for pair in pairs {
            let mut scope = outer.clone();
            clause
                .list("left")
                .iter()
                .zip(<[Value; 2]>::from(pair))
                .for_each(|(name, value)| scope.bind(name.text(), value));
            if let Some(flow) = self.turn(body, &scope)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn switch(&mut self, node: &Node, scope: &Scope) -> Outcome<Flow> {
        let subject =
            node.get("value").map_or(Ok(Value::Bool(true)), |value| self.evaluate(value, scope))?;
        let mut chosen =
            node.children().iter().find(|case| case.kind() == "default_case").map(Node::children);
        'cases: for case in node.children().iter().filter(|case| case.kind() == "expression_case") {
            for value in case.list("value") {
                if binary(&subject, "==", &self.evaluate(value, scope)?, value)?.flag(value)? {
                    chosen = Some(&case.children()[1..]);
                    break 'cases;
                }
            }
        }
        Ok(match self.block(chosen.unwrap_or_default(), scope)? {
            Flow::Break => Flow::Next,
            flow => flow,
        })
    }
}
