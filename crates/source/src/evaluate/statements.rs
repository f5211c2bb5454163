//! Evaluates blocks, loops, and the statements that bind variables or change a list.

use schemast_base::Span;

use super::{Builder, Evaluated, Frame, ListSlot, MAX_DEPTH, NEEDS_RUNNING, NOT_A_LIST, Variable};
use crate::syntax::{Block, Expr, ExprKind, Pattern, StatementKind};

impl<'a, B: Builder<'a>> Frame<'a, '_, B> {
    /// A last `return` gives the value of a function's own block.
    pub(super) fn function_body(&mut self, block: &'a Block) -> Evaluated<'a, B> {
        self.block(block, block.result())
    }

    pub(super) fn inner_block(&mut self, block: &'a Block) -> Evaluated<'a, B> {
        self.block(block, block.tail.as_ref().map(|tail| (tail, tail.span)))
    }

    /// `result` is the expression that gives the value, with the span of its statement.
    fn block(&mut self, block: &'a Block, result: Option<(&'a Expr, Span)>) -> Evaluated<'a, B> {
        let outer_place = self.provenance.place;
        let outer_variable_count = self.variables.len();
        // An expression that was parsed by itself has scopes that the place does not.
        if let Some(scope) = block.scope
            && scope < outer_place.tree.scopes.len()
        {
            self.provenance.place = outer_place.enter(scope);
        }

        for statement in &block.statements {
            if result.is_some_and(|(_, span)| span == statement.span) {
                continue;
            }
            match &statement.kind {
                StatementKind::Let(pattern, value) => {
                    let value = self.eval(value);
                    self.bind(pattern, value);
                }
                StatementKind::Expr(expr) => self.statement(expr, statement.span),
            }
        }

        let mut value = Evaluated::unit();
        if let Some((expr, span)) = result
            && !self.try_to_change_list(expr, span)
        {
            value = self.eval(expr);
        }

        self.provenance.place = outer_place;
        self.variables.truncate(outer_variable_count);
        value
    }

    pub(super) fn for_loop(
        &mut self,
        pattern: &'a Pattern,
        items: &'a Expr,
        body: &'a Block,
    ) -> Option<Evaluated<'a, B>> {
        let Evaluated::List(items) = self.eval(items) else { return None };
        if items.iter().any(|item| matches!(item, Evaluated::Opaque(_))) {
            return None;
        }

        let was_repeated = std::mem::replace(&mut self.provenance.is_repeated, true);
        for item in items {
            let outer_variable_count = self.variables.len();
            self.bind(pattern, item);
            self.inner_block(body);
            self.variables.truncate(outer_variable_count);
        }
        self.provenance.is_repeated = was_repeated;
        Some(Evaluated::unit())
    }

    fn statement(&mut self, expr: &'a Expr, span: Span) {
        if self.try_to_change_list(expr, span) {
            return;
        }

        // A macro can hide a `return`.
        if let Evaluated::Opaque(fault) = self.eval(expr)
            && let ExprKind::Macro(name) = &expr.kind
            && !name.contains("assert")
            && !name.contains("print")
        {
            self.jump.get_or_insert(fault);
        }
    }

    /// Carries out `list.push(..)` and its like. Returns whether that is what `expr` is.
    fn try_to_change_list(&mut self, expr: &'a Expr, statement: Span) -> bool {
        let ExprKind::Chain(receiver, calls) = &expr.kind else { return false };
        let ExprKind::Path(path) = &receiver.kind else { return false };
        let [call] = &calls[..] else { return false };
        let Some(variable) = path.single().and_then(|name| self.variable_position(name)) else {
            return false;
        };

        let list_slot = ListSlot::Statement(self.provenance.clone(), statement);
        let mut position = None;
        let added = match (call.name.text.as_str(), &call.args[..]) {
            ("push", [item]) => vec![self.eval(item).held_by(list_slot)],
            ("insert", [Expr { kind: ExprKind::Int(index), .. }, item]) => {
                position = usize::try_from(*index).ok();
                vec![self.eval(item).held_by(list_slot)]
            }
            ("extend" | "extend_from_slice", [items]) => {
                self.eval(items).into_items(|| self.fault(items.span, NOT_A_LIST))
            }
            _ => return false,
        };

        let fault = self.fault(expr.span, NEEDS_RUNNING);
        match &mut self.variables[variable].value {
            Evaluated::List(items) if added.iter().all(|item| item.depth() < MAX_DEPTH) => {
                let position = position.unwrap_or(items.len()).min(items.len());
                items.splice(position..position, added);
            }
            // A list that starts opaque can still gain entries that we know.
            start @ Evaluated::Opaque(_)
                if !added.iter().any(|item| matches!(item, Evaluated::Data(_))) =>
            {
                *start = Evaluated::List([vec![start.clone()], added].concat());
            }
            other => other.spoil(&fault),
        }
        true
    }

    fn bind(&mut self, pattern: &'a Pattern, value: Evaluated<'a, B>) {
        match (pattern, value) {
            (Pattern::Name(name, mut_keyword), value) if value.depth() < MAX_DEPTH => {
                let is_mutable = mut_keyword.is_some();
                self.variables.push(Variable { name: &name.text, value, is_mutable });
            }
            (Pattern::Tuple(patterns), Evaluated::Tuple(values))
                if patterns.len() == values.len() =>
            {
                for (pattern, value) in patterns.iter().zip(values) {
                    self.bind(pattern, value);
                }
            }
            _ => self.bind_opaque(pattern),
        }
    }

    fn bind_opaque(&mut self, pattern: &'a Pattern) {
        let names = match pattern {
            Pattern::Name(name, _) => std::slice::from_ref(name),
            Pattern::Other(names) => names,
            Pattern::Tuple(patterns) => {
                for inner in patterns {
                    self.bind_opaque(inner);
                }
                return;
            }
        };

        for name in names {
            let value = Evaluated::Opaque(self.fault(name.span, "this pattern is not followed"));
            self.variables.push(Variable { name: &name.text, value, is_mutable: false });
        }
    }
}
