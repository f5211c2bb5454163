//! Blocks, and the statements that choose what runs.

use std::collections::HashMap;

use super::{Evaluator, HaltKind, Node, Outcome, Scope, Unknown, Value};

/// Where the code goes on after a statement. A jump may have a label.
#[derive(Clone)]
pub(super) enum Flow {
    Next,
    Break(Option<String>),
    Continue(Option<String>),
    Goto(String),
    Fallthrough,
    Return(Vec<Value>),
    /// The task is halted.
    Halt,
}

impl Flow {
    /// Whether it leaves the loop or the `switch` that has this label, or none.
    pub(super) fn breaks(&self, label: Option<&str>) -> bool {
        matches!(self, Flow::Break(target) if target.is_none() || target.as_deref() == label)
    }

    pub(super) fn continues(&self, label: Option<&str>) -> bool {
        matches!(self, Flow::Continue(target) if target.is_none() || target.as_deref() == label)
    }
}

/// The cases of a `switch` that may apply, by their positions.
#[derive(Default)]
struct Candidates {
    /// `None` stands for no case at all.
    positions: Vec<Option<usize>>,
    /// Why there is more than one.
    why: Option<Unknown>,
}

impl Evaluator<'_> {
    pub(super) fn block(&mut self, block: &Node, outer: &Scope) -> Flow {
        self.run_statements(block.statements(), &mut outer.inner())
    }

    pub(super) fn run_statements(&mut self, statements: &[Node], scope: &mut Scope) -> Flow {
        // A jump back to a label undoes the declarations after it.
        let mut scopes_at_labels = HashMap::new();
        let mut position = 0;
        while let Some(statement) = statements.get(position) {
            if statement.kind() == "labeled_statement" {
                *scope = scopes_at_labels.entry(position).or_insert_with(|| scope.clone()).clone();
            }
            position = match self.statement(statement, None, scope) {
                Flow::Next => position + 1,
                Flow::Goto(label) => {
                    let is_target = |node: &Node| {
                        node.get("label").is_some_and(|target| target.text() == label)
                    };
                    match statements.iter().position(is_target) {
                        Some(target) => target,
                        None => return Flow::Goto(label),
                    }
                }
                flow => return flow,
            };
        }
        Flow::Next
    }

    /// `label` is the one that stands before it.
    pub(super) fn statement(
        &mut self,
        node: &Node,
        label: Option<&str>,
        scope: &mut Scope,
    ) -> Flow {
        let flow = self.nested(node, |evaluator| evaluator.statement_by_kind(node, label, scope));
        let flow = flow.unwrap_or_else(|why| {
            self.skip(node, scope, why);
            Flow::Next
        });
        if let Some(why) = self.catch_limit_of_statement(node) {
            self.give_up_on(node, scope, &why);
            return if self.is_halted() { Flow::Halt } else { Flow::Next };
        }
        if self.is_halted() { Flow::Halt } else { flow }
    }

    /// Goes on after a statement that cannot be followed, unless that may jump.
    fn skip(&mut self, node: &Node, scope: &Scope, why: Unknown) {
        if self.is_halted() {
            return;
        }
        let jumps = ["return_statement", "goto_statement", "break_statement", "continue_statement"];
        let is_in_another_function = node.kind() == "go_statement";
        if !is_in_another_function
            && node.descendants().iter().any(|node| jumps.contains(&node.kind()))
        {
            self.halt(HaltKind::Jump, why);
        } else {
            self.give_up_on(node, scope, &why);
        }
    }

    fn statement_by_kind(
        &mut self,
        node: &Node,
        label: Option<&str>,
        scope: &mut Scope,
    ) -> Outcome<Flow> {
        let target = || node.children().first().map(|label| label.text().to_owned());
        Ok(match node.kind() {
            "block" => self.block(node, scope),
            "if_statement" => self.if_statement(node, scope)?,
            "expression_switch_statement" | "type_switch_statement" => {
                self.switch_statement(node, label, scope)
            }
            "for_statement" => self.for_statement(node, label, scope)?,
            "labeled_statement" => match node.children() {
                [label, statement] => self.statement(statement, Some(label.text()), scope),
                _ => Flow::Next,
            },
            "return_statement" => {
                let results = node.children().first().map_or(&[][..], Node::children);
                Flow::Return(self.evaluate_each(results, scope))
            }
            "break_statement" => Flow::Break(target()),
            "continue_statement" => Flow::Continue(target()),
            "goto_statement" => Flow::Goto(target().unwrap_or_default()),
            "fallthrough_statement" => Flow::Fallthrough,
            _ => {
                self.simple_statement(node, scope)?;
                Flow::Next
            }
        })
    }

    fn simple_statement(&mut self, node: &Node, scope: &mut Scope) -> Outcome<()> {
        match node.kind() {
            "empty_statement" => {}
            "expression_statement" => drop(self.evaluate(node.first_child()?, scope)),
            "var_declaration" | "const_declaration" | "type_declaration" => {
                self.declare(node, scope)
            }
            "short_var_declaration" => self.short_declaration(node, scope),
            "assignment_statement" => self.assignment(node, scope)?,
            "inc_statement" => self.update(node.first_child()?, "+", &Value::Int(1), scope),
            "dec_statement" => self.update(node.first_child()?, "-", &Value::Int(1), scope),
            "defer_statement" => self.defer(node.first_child()?, scope)?,
            _ => return Err(node.unsupported()),
        }
        Ok(())
    }

    /// The scope of an `if`, a `switch` or a `for`, after the initializer that `head` may have.
    pub(super) fn initialized(&mut self, head: &Node, outer: &Scope) -> Scope {
        let mut scope = outer.inner();
        if let Some(initializer) = head.get("initializer") {
            self.statement(initializer, None, &mut scope);
        }
        scope
    }

    pub(super) fn holds(&mut self, condition: &Node, scope: &Scope) -> Outcome<bool> {
        self.evaluate(condition, scope).flag(condition)
    }

    fn if_statement(&mut self, node: &Node, outer: &Scope) -> Outcome<Flow> {
        let scope = self.initialized(node, outer);
        let run = |evaluator: &mut Self, role: &str| match node.get(role) {
            Some(branch) => evaluator.statement(branch, None, &mut scope.inner()),
            None => Flow::Next,
        };

        Ok(match self.holds(node.require("condition")?, &scope) {
            Ok(true) => run(self, "consequence"),
            Ok(false) => run(self, "alternative"),
            Err(why) => {
                let branches = ["consequence", "alternative"]
                    .map(|role| self.perhaps(&why, |evaluator| run(evaluator, role)));
                self.one_of(&why, branches.into())
            }
        })
    }

    /// On a value or on a type.
    fn switch_statement(&mut self, node: &Node, label: Option<&str>, outer: &Scope) -> Flow {
        let mut scope = self.initialized(node, outer).inner();
        let subject = match node.get("value") {
            Some(value) => self.evaluate(value, &scope),
            None => Value::Bool(true),
        };
        let cases: Vec<&Node> =
            node.children().iter().filter(|child| child.kind().ends_with("_case")).collect();
        let candidates = self.candidates(&cases, &subject, &scope);
        if let Some(alias) = node.list("alias").first() {
            self.bind(&mut scope, alias.text(), subject);
        }

        let mark = self.mark();
        let run = |evaluator: &mut Self, position: Option<usize>| match position {
            Some(position) => evaluator.run_cases(&cases[position..], &scope),
            None => Flow::Next,
        };
        let flow = match &candidates.why {
            None => run(self, candidates.positions[0]),
            Some(why) => {
                let mut branches = Vec::new();
                for &position in &candidates.positions {
                    branches.push(self.perhaps(why, |evaluator| run(evaluator, position)));
                }
                self.one_of(why, branches)
            }
        };
        self.rejoin(mark, flow, |flow| flow.breaks(label))
    }

    /// There is at least one.
    fn candidates(&mut self, cases: &[&Node], subject: &Value, scope: &Scope) -> Candidates {
        let mut candidates = Candidates::default();
        for (position, case) in cases.iter().enumerate() {
            let mut may_apply = false;
            for test in case.list("value").iter().chain(case.all("type")) {
                let applies = if case.kind() == "type_case" {
                    self.has_type(subject, test, scope)
                } else {
                    let value = self.evaluate(test, scope);
                    self.operate(subject, "==", &value, test).and_then(|equal| equal.flag(test))
                };
                match applies {
                    Ok(true) => {
                        candidates.positions.push(Some(position));
                        return candidates;
                    }
                    Ok(false) => {}
                    Err(why) => {
                        candidates.why.get_or_insert(why);
                        may_apply = true;
                    }
                }
            }
            if may_apply {
                candidates.positions.push(Some(position));
            }
        }
        candidates.positions.push(cases.iter().position(|case| case.kind() == "default_case"));
        candidates
    }

    /// The first of them, and those that it falls through to.
    fn run_cases(&mut self, cases: &[&Node], scope: &Scope) -> Flow {
        for case in cases {
            match self.block(case, scope) {
                Flow::Fallthrough => {}
                flow => return flow,
            }
        }
        Flow::Next
    }
}
