//! Evaluates each kind of expression. A function that returns `None` could not.

use super::value::{arithmetic, cast};
use super::{
    Builder, DEPENDS_ON_CFG, Evaluated, Frame, ListSlot, Literal, MAX_DEPTH, NEEDS_RUNNING,
};
use crate::syntax::{Expr, ExprKind, List, Operator};

impl<'a, B: Builder<'a>> Frame<'a, '_, B> {
    /// The value of `expr`, which is opaque if it cannot be told.
    pub fn eval(&mut self, expr: &'a Expr) -> Evaluated<'a, B> {
        if self.depth > MAX_DEPTH || !self.spend(1) {
            let fault = self.fault(expr.span, "this takes too many steps to evaluate");
            self.jump.get_or_insert_with(|| fault.clone());
            return Evaluated::Opaque(fault);
        }

        self.depth += 1;
        let value = self.eval_kind(expr);
        self.depth -= 1;

        let Some(mut value) = value else { return self.give_up(expr.span, self.why_opaque(expr)) };
        if let Evaluated::Entry(entry) = &mut value {
            entry.set_outer(self.provenance.clone(), expr);
        }
        value
    }

    fn why_opaque(&self, expr: &Expr) -> &'static str {
        if self.provenance.place.text(expr.span).starts_with('#') {
            return DEPENDS_ON_CFG;
        }
        match &expr.kind {
            ExprKind::Macro(_) => "macros are not expanded",
            ExprKind::Path(_) => "this is not a constant of the schema directory",
            ExprKind::Call(_, call) if call.args.is_empty() => {
                "this is not a function of the schema directory"
            }
            ExprKind::Call(..) => "functions with arguments are not followed",
            _ => NEEDS_RUNNING,
        }
    }

    fn eval_kind(&mut self, expr: &'a Expr) -> Option<Evaluated<'a, B>> {
        Some(match &expr.kind {
            ExprKind::Bool(value) => Evaluated::Data(Literal::Bool(*value)),
            ExprKind::Int(value) => Evaluated::Data(Literal::Int(*value)),
            ExprKind::Float(value) => Evaluated::Data(Literal::Float(*value)),
            ExprKind::Str(value) => Evaluated::Data(Literal::Text(value.clone())),
            ExprKind::Bytes(bytes) => {
                let numbers = bytes.iter().map(|&byte| Evaluated::Data(Literal::Int(byte.into())));
                Evaluated::List(numbers.collect())
            }
            ExprKind::Path(path) => self.path(&path.segments)?,
            ExprKind::Call(path, call) => self.call(expr, path, call)?,
            ExprKind::Chain(receiver, calls) => self.chain(receiver, calls, expr.span),
            ExprKind::List(list) => self.list(list),
            ExprKind::Tuple(items) => {
                Evaluated::Tuple(items.iter().map(|item| self.eval(item)).collect())
            }
            ExprKind::Wrapped(inner) => self.eval(inner),
            ExprKind::Negated(inner) => {
                let operand = self.literal(inner)?;
                Evaluated::Data(arithmetic(&Literal::Int(0), Operator::Subtract, &operand)?)
            }
            ExprKind::Binary(left, operator, right) => {
                Evaluated::Data(arithmetic(&self.literal(left)?, *operator, &self.literal(right)?)?)
            }
            ExprKind::Cast(inner, target) => Evaluated::Data(cast(&self.literal(inner)?, target)?),
            ExprKind::Block(block) => self.inner_block(block),
            ExprKind::For(parts) => {
                let (pattern, items, body) = &**parts;
                self.for_loop(pattern, items, body)?
            }
            ExprKind::Closure => {
                // Not `give_up`, since a `return` in a closure leaves only the closure.
                let fault = self.fault(expr.span, "closures are not run");
                self.spoil_variables_in(self.provenance.place.text(expr.span), &fault);
                Evaluated::Opaque(fault)
            }
            ExprKind::Return(_) | ExprKind::Macro(_) | ExprKind::Unknown => return None,
        })
    }

    fn list(&mut self, list: &'a List) -> Evaluated<'a, B> {
        let mut values = Vec::with_capacity(list.items.len());
        for (position, item) in list.items.iter().enumerate() {
            let value = self.eval(item);
            values.push(value.held_by(ListSlot::List(self.provenance.clone(), list, position)));
        }
        Evaluated::List(values)
    }

    fn literal(&mut self, expr: &'a Expr) -> Option<Literal> {
        match self.eval(expr) {
            Evaluated::Data(value) => Some(value),
            _ => None,
        }
    }
}
