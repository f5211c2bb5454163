//! A small interpreter for the code that builds lists. It errs towards "opaque": whatever it does
//! not understand spoils every list that it could reach.

mod provenance;
mod value;

use schemast_base::{Diagnostic, Span, codes};

use self::value::{arithmetic, int_range};
use crate::resolve::{Namespace, Resolution, ScopeRef};
use crate::syntax::{
    self, Block, Call, Expr, ExprKind, Ident, Impl, Item, ItemKind, Operator, Pattern,
    StatementKind,
};

pub use self::provenance::{ListSlot, Provenance};
pub use self::value::{Evaluated, Literal};

/// What the calls of a library build. The interpreter follows the Rust around those calls, and leaves
/// their meaning to this.
pub trait Builder<'a>: Clone {
    /// A variant of one of the library's enums.
    type Variant: Copy;

    /// The variant that has this path in the library.
    fn variant(path: &[Ident]) -> Option<Self::Variant>;

    /// Evaluates `expr`, which is a call of the function that has `path` in the library.
    fn start(
        frame: &mut Frame<'a, '_, Self>,
        expr: &'a Expr,
        path: &[Ident],
        call: &'a Call,
    ) -> Evaluated<'a, Self>;

    /// Evaluates a method that is called on it.
    fn extend(&mut self, frame: &mut Frame<'a, '_, Self>, call: &'a Call);

    /// Makes room for this many more methods.
    fn reserve(&mut self, calls: usize);

    /// How many methods were called on it.
    fn call_count(&self) -> usize;

    /// Records the outermost expression so far that gives it.
    fn set_outer(&mut self, provenance: Provenance<'a>, expr: &'a Expr);

    /// Records what puts it into a list.
    fn set_list_slot(&mut self, list_slot: ListSlot<'a>);

    /// Records that it was cloned, so that its text may stand for several.
    fn mark_repeated(&mut self);
}

/// Helpers may recurse, and nested loops multiply.
const MAX_DEPTH: usize = 64;
const MAX_SPARE_STEPS: usize = 200_000;

struct Variable<'a, B: Builder<'a>> {
    name: &'a Ident,
    value: Evaluated<'a, B>,
    is_mutable: bool,
}

/// The state of one function being evaluated.
pub struct Frame<'a, 'f, B: Builder<'a>> {
    pub provenance: Provenance<'a>,
    /// The `impl` that `Self` refers to.
    pub owner: Option<(ScopeRef<'a>, &'a Impl)>,
    variables: Vec<Variable<'a, B>>,
    /// Opaque code that may leave the function or a loop early.
    jump: Option<Diagnostic>,
    depth: usize,
    steps_left: &'f mut usize,
}

/// Evaluates a method of `owner`, which is at `place`.
pub fn read_method<'a, B: Builder<'a>>(
    place: ScopeRef<'a>,
    owner: &'a Impl,
    method: &'a Item,
) -> Evaluated<'a, B> {
    let mut steps_left = MAX_SPARE_STEPS + 2 * place.file.text().len();
    let provenance = Provenance { place, helpers: Vec::new(), is_repeated: false };
    Frame::new(provenance, Some((place, owner)), 0, &mut steps_left).body(method)
}

/// Evaluates an expression that stands by itself at `place`.
pub fn read_expr<'a, B: Builder<'a>>(place: ScopeRef<'a>, expr: &'a Expr) -> Evaluated<'a, B> {
    let mut steps_left = MAX_SPARE_STEPS + place.file.text().len();
    let provenance = Provenance { place, helpers: Vec::new(), is_repeated: false };
    Frame::new(provenance, None, 0, &mut steps_left).eval(expr)
}

impl<'a, 'f, B: Builder<'a>> Frame<'a, 'f, B> {
    fn new(
        provenance: Provenance<'a>,
        owner: Option<(ScopeRef<'a>, &'a Impl)>,
        depth: usize,
        steps_left: &'f mut usize,
    ) -> Self {
        Frame { provenance, owner, variables: Vec::new(), jump: None, depth, steps_left }
    }

    /// The value of a constant, or what a function returns.
    fn body(&mut self, item: &'a Item) -> Evaluated<'a, B> {
        let mut value = match &item.kind {
            _ if item.condition != syntax::Condition::Always => {
                Evaluated::Opaque(self.fault(item.name.span, "this depends on `#[cfg]`"))
            }
            ItemKind::Const(value) => self.eval(value),
            ItemKind::Function(syntax::Function {
                takes_arguments: false,
                body: Some(body),
                ..
            }) => self.block(body, true),
            _ => Evaluated::Opaque(self.fault(item.name.span, "this cannot be evaluated")),
        };
        if let Some(jump) = &self.jump {
            value.spoil(jump);
        }
        value
    }

    pub fn fault(&self, span: Span, cause: &str) -> Diagnostic {
        Diagnostic::warning(codes::OPAQUE, format!("opaque code: {cause}"))
            .at(self.provenance.place.locate(span))
    }

    /// Gives up on the code at `span`, and on every variable that it could change.
    pub fn give_up(&mut self, span: Span, cause: &str) -> Evaluated<'a, B> {
        let fault = self.fault(span, cause);
        let code = self.provenance.place.text(span);
        self.spoil_variables_in(code, &fault);
        if syntax::jumps(code) {
            self.jump.get_or_insert_with(|| fault.clone());
        }
        Evaluated::Opaque(fault)
    }

    fn spoil_variables_in(&mut self, code: &str, fault: &Diagnostic) {
        self.spend(self.variables.len() * (1 + code.len() / 256));
        for variable in self.variables.iter_mut().filter(|variable| variable.is_mutable) {
            if syntax::word_offsets(code, variable.name).next().is_some() {
                variable.value.spoil(fault);
            }
        }
    }

    pub fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable.name == name)
    }

    fn spend(&mut self, steps: usize) -> bool {
        *self.steps_left = self.steps_left.saturating_sub(steps);
        *self.steps_left > 0
    }

    pub fn eval(&mut self, expr: &'a Expr) -> Evaluated<'a, B> {
        if self.depth > MAX_DEPTH || !self.spend(1) {
            let fault = self.fault(expr.span, "this takes too many steps to evaluate");
            self.jump.get_or_insert_with(|| fault.clone());
            return Evaluated::Opaque(fault);
        }
        self.depth += 1;
        let value = self.eval_kind(expr);
        self.depth -= 1;
        match value {
            Some(Evaluated::Entry(mut entry)) => {
                entry.set_outer(self.provenance.clone(), expr);
                Evaluated::Entry(entry)
            }
            Some(value) => value,
            None => self.give_up(expr.span, self.why_opaque(expr)),
        }
    }

    fn why_opaque(&self, expr: &Expr) -> &'static str {
        match &expr.kind {
            _ if self.provenance.place.text(expr.span).starts_with('#') => {
                "this depends on `#[cfg]`"
            }
            ExprKind::Macro(_) => "macros are not expanded",
            ExprKind::Path(_) => "this is not a constant of the schema directory",
            ExprKind::Call(_, call) if call.args.is_empty() => {
                "this is not a function of the schema directory"
            }
            ExprKind::Call(..) => "functions with arguments are not followed",
            _ => "this cannot be evaluated without running it",
        }
    }

    fn eval_kind(&mut self, expr: &'a Expr) -> Option<Evaluated<'a, B>> {
        Some(match &expr.kind {
            ExprKind::Bool(value) => Evaluated::Data(Literal::Bool(*value)),
            ExprKind::Int(value) => Evaluated::Data(Literal::Int(*value)),
            ExprKind::Float(value) => Evaluated::Data(Literal::Float(*value)),
            ExprKind::Str(value) => Evaluated::Data(Literal::Text(value.clone())),
            ExprKind::Bytes(bytes) => Evaluated::List(
                bytes.iter().map(|&byte| Evaluated::Data(Literal::Int(byte.into()))).collect(),
            ),
            ExprKind::Path(path) => self.path(&path.segments)?,
            ExprKind::Call(path, call) => self.call(expr, path, call)?,
            ExprKind::Chain(receiver, calls) => {
                let mut value = self.eval(receiver);
                if let Evaluated::Entry(entry) = &mut value {
                    entry.reserve(calls.len());
                }
                for call in calls {
                    value = self.method(value, call, expr.span);
                }
                value
            }
            ExprKind::List(list) => {
                let held = |(at, item)| {
                    self.eval(item).held_by(ListSlot::List(self.provenance.clone(), list, at))
                };
                Evaluated::List(list.items.iter().enumerate().map(held).collect())
            }
            ExprKind::Tuple(items) => {
                Evaluated::Tuple(items.iter().map(|item| self.eval(item)).collect())
            }
            ExprKind::Wrapped(inner) => self.eval(inner),
            ExprKind::Negated(inner) => {
                arithmetic(Literal::Int(0), Operator::Subtract, self.data(inner)?)?
            }
            ExprKind::Binary(left, operator, right) => {
                arithmetic(self.data(left)?, *operator, self.data(right)?)?
            }
            ExprKind::Cast(inner, target) => match self.data(inner)? {
                Literal::Int(n) if int_range(target).is_some_and(|range| range.contains(&n)) => {
                    Evaluated::Data(Literal::Int(n))
                }
                Literal::Int(n) if target == "f64" => Evaluated::Data(Literal::Float(n as f64)),
                _ => return None,
            },
            ExprKind::Block(block) => self.block(block, false),
            ExprKind::For(parts) => {
                let (pattern, items, body) = &**parts;
                let Evaluated::List(items) = self.eval(items) else { return None };
                if items.iter().any(|item| matches!(item, Evaluated::Opaque(_))) {
                    return None;
                }
                let was_repeated = std::mem::replace(&mut self.provenance.is_repeated, true);
                for item in items {
                    let outer = self.variables.len();
                    self.bind(pattern, item);
                    self.block(body, false);
                    self.variables.truncate(outer);
                }
                self.provenance.is_repeated = was_repeated;
                Evaluated::Tuple(Vec::new())
            }
            ExprKind::Closure => {
                // A `return` in a closure leaves only the closure.
                let fault = self.fault(expr.span, "closures are not run");
                self.spoil_variables_in(self.provenance.place.text(expr.span), &fault);
                Evaluated::Opaque(fault)
            }
            ExprKind::Return(_) | ExprKind::Macro(_) | ExprKind::Unknown => return None,
        })
    }

    fn data(&mut self, expr: &'a Expr) -> Option<Literal> {
        match self.eval(expr) {
            Evaluated::Data(value) => Some(value),
            _ => None,
        }
    }

    fn block(&mut self, block: &'a Block, is_body: bool) -> Evaluated<'a, B> {
        let (outer_place, outer_variables) = (self.provenance.place, self.variables.len());
        self.provenance.place = block
            .scope
            .filter(|&scope| scope < outer_place.tree.scopes.len())
            .map_or(outer_place, |scope| outer_place.enter(scope));
        let result = if is_body {
            block.result()
        } else {
            block.tail.as_ref().map(|tail| (tail, tail.span))
        };
        for statement in &block.statements {
            match &statement.kind {
                _ if result.is_some_and(|(_, span)| span == statement.span) => {}
                StatementKind::Let(pattern, value) => {
                    let value = self.eval(value);
                    self.bind(pattern, value);
                }
                StatementKind::Expr(expr) => self.statement(expr, statement.span),
            }
        }
        let value = match result {
            Some((expr, span)) if self.mutation(expr, span).is_some() => {
                Evaluated::Tuple(Vec::new())
            }
            Some((expr, _)) => self.eval(expr),
            None => Evaluated::Tuple(Vec::new()),
        };
        self.provenance.place = outer_place;
        self.variables.truncate(outer_variables);
        value
    }

    fn statement(&mut self, expr: &'a Expr, span: Span) {
        if self.mutation(expr, span).is_some() {
            return;
        }
        let is_harmless = |name: &str| name.contains("assert") || name.contains("print");
        match (&expr.kind, self.eval(expr)) {
            // A macro can hide a `return`.
            (ExprKind::Macro(name), Evaluated::Opaque(fault)) if !is_harmless(name) => {
                self.jump.get_or_insert(fault);
            }
            _ => {}
        }
    }

    /// Carries out `list.push(..)` and its like, if that is what `expr` is.
    fn mutation(&mut self, expr: &'a Expr, statement: Span) -> Option<()> {
        let ExprKind::Chain(receiver, calls) = &expr.kind else { return None };
        let (ExprKind::Path(path), [call]) = (&receiver.kind, &calls[..]) else { return None };
        let name = path.single()?;
        let variable = self.variables.iter().rposition(|variable| variable.name == name)?;
        let list_slot = ListSlot::Statement(self.provenance.clone(), statement);
        let (position, added) = match (call.name.text.as_str(), &call.args[..]) {
            ("push", [item]) => (None, vec![self.eval(item).held_by(list_slot)]),
            ("insert", [Expr { kind: ExprKind::Int(position), .. }, item]) => {
                (usize::try_from(*position).ok(), vec![self.eval(item).held_by(list_slot)])
            }
            ("extend" | "extend_from_slice", [items]) => {
                (None, self.eval(items).into_items(|| self.fault(items.span, "this is not a list")))
            }
            _ => return None,
        };
        let fault = self.fault(expr.span, "this cannot be evaluated without running it");
        match &mut self.variables[variable].value {
            Evaluated::List(items) if added.iter().all(|item| item.depth() < MAX_DEPTH) => {
                let at = position.unwrap_or(items.len()).min(items.len());
                items.splice(at..at, added);
            }
            // A list that starts opaque can still gain entries that we know.
            start @ Evaluated::Opaque(_)
                if !added.iter().any(|item| matches!(item, Evaluated::Data(_))) =>
            {
                *start = Evaluated::List([vec![start.clone()], added].concat());
            }
            other => other.spoil(&fault),
        }
        Some(())
    }

    fn bind(&mut self, pattern: &'a Pattern, value: Evaluated<'a, B>) {
        match (pattern, value) {
            (Pattern::Name(name, mutable), value) if value.depth() < MAX_DEPTH => {
                self.variables.push(Variable {
                    name: &name.text,
                    value,
                    is_mutable: mutable.is_some(),
                });
            }
            (Pattern::Tuple(patterns), Evaluated::Tuple(values))
                if patterns.len() == values.len() =>
            {
                patterns.iter().zip(values).for_each(|(pattern, value)| self.bind(pattern, value));
            }
            (pattern, _) => self.bind_opaque(pattern),
        }
    }

    fn bind_opaque(&mut self, pattern: &'a Pattern) {
        let names = match pattern {
            Pattern::Name(name, _) => std::slice::from_ref(name),
            Pattern::Other(names) => names,
            Pattern::Tuple(patterns) => {
                return patterns.iter().for_each(|inner| self.bind_opaque(inner));
            }
        };
        for name in names {
            let value = Evaluated::Opaque(self.fault(name.span, "this pattern is not followed"));
            self.variables.push(Variable { name: &name.text, value, is_mutable: false });
        }
    }

    fn path(&mut self, path: &[Ident]) -> Option<Evaluated<'a, B>> {
        if let [name] = path
            && let Some(at) = self.variables.iter().rposition(|variable| variable.name == name)
        {
            let steps = self.variables[at].value.size() + (self.variables.len() - at) / 16;
            return self.spend(steps).then(|| self.variables[at].value.clone());
        }
        let meaning = self.provenance.place.resolve(path, Namespace::Values);
        if let Some(path @ [_, ..]) = meaning.in_library(self.provenance.place.files.library) {
            return B::variant(path).map(Evaluated::Variant);
        }
        if let Resolution::Foreign(path) = &meaning
            && let [.., number, bound] = &path[..]
            && let Some(range) = int_range(number)
        {
            let bounds = [("MIN", *range.start()), ("MAX", *range.end())];
            return bounds
                .into_iter()
                .find(|(name, _)| bound == name)
                .map(|(_, n)| Evaluated::Data(Literal::Int(n)));
        }
        self.follow(path, meaning, |kind| matches!(kind, ItemKind::Const(_)))
    }

    fn call(&mut self, expr: &'a Expr, path: &[Ident], call: &'a Call) -> Option<Evaluated<'a, B>> {
        if matches!(path, [name] if self.is_variable(name)) {
            return None;
        }
        let meaning = self.provenance.place.resolve(path, Namespace::Values);
        if let Some(path) = meaning.in_library(self.provenance.place.files.library) {
            return Some(B::start(self, expr, path, call));
        }
        if let Resolution::Foreign(path) = &meaning
            && let [.., owner, name] = &path[..]
        {
            match (owner.as_str(), name.as_str(), &call.args[..]) {
                ("Vec", "new" | "default", [])
                | ("Default", "default", [])
                | ("Vec", "with_capacity", [_]) => {
                    return Some(Evaluated::List(Vec::new()));
                }
                ("String", "new", []) => {
                    return Some(Evaluated::Data(Literal::Text(String::new())));
                }
                ("Vec" | "String", "from", [value]) => return Some(self.eval(value)),
                _ => {}
            }
        }
        let is_helper =
            |kind: &ItemKind| matches!(kind, ItemKind::Function(f) if !f.takes_arguments);
        call.args.is_empty().then(|| self.follow(path, meaning, is_helper))?
    }

    /// Evaluates the constant or helper that `path` leads to.
    fn follow(
        &mut self,
        path: &[Ident],
        meaning: Resolution<'a>,
        fits: fn(&ItemKind) -> bool,
    ) -> Option<Evaluated<'a, B>> {
        let (place, owner, item) = match (path, meaning) {
            ([this, name], _) if this == "Self" => {
                let (place, owner) = self.owner?;
                associated(&[place], &place.type_name(&owner.self_type.as_ref()?.segments), name)?
            }
            (_, Resolution::Member(home, item, name)) => {
                associated(&[home, self.provenance.place.module_place()], &item.name.text, &name)?
            }
            (_, Resolution::Item(place, item)) => (place, None, item),
            _ => return None,
        };
        if !fits(&item.kind) {
            return None;
        }
        let mut provenance = Provenance { place, ..self.provenance.clone() };
        if provenance.helpers.iter().any(|helper| std::ptr::eq(*helper, item)) {
            return Some(Evaluated::Opaque(
                self.fault(Span::default(), "this calls itself").at(place.locate(item.name.span)),
            ));
        }
        provenance.helpers.push(item);
        Some(
            Frame::new(
                provenance,
                owner.map(|owner| (place, owner)),
                self.depth + 1,
                self.steps_left,
            )
            .body(item),
        )
    }

    fn method(
        &mut self,
        receiver: Evaluated<'a, B>,
        call: &'a Call,
        chain: Span,
    ) -> Evaluated<'a, B> {
        let so_far = Span::new(chain.start, call.span.end);
        let unchanged = [
            "into",
            "clone",
            "to_owned",
            "to_vec",
            "iter",
            "into_iter",
            "copied",
            "cloned",
            "collect",
            "as_ref",
            "as_slice",
        ];
        match (receiver, call.name.text.as_str(), &call.args[..]) {
            (Evaluated::Entry(mut entry), "clone", []) => {
                entry.mark_repeated();
                Evaluated::Entry(entry)
            }
            (value, name, []) if unchanged.contains(&name) => value,
            (Evaluated::Entry(mut entry), ..) => {
                entry.extend(self, call);
                Evaluated::Entry(entry)
            }
            (text @ Evaluated::Data(Literal::Text(_)), "to_string" | "as_str", []) => text,
            (list @ (Evaluated::List(_) | Evaluated::Opaque(_)), "chain", [more]) => {
                let not_a_list = self.fault(more.span, "this is not a list");
                let lists = [list, self.eval(more)].into_iter();
                Evaluated::List(
                    lists.flat_map(|list| list.into_items(|| not_a_list.clone())).collect(),
                )
            }
            (Evaluated::List(lists), "concat", []) => {
                let not_a_list =
                    || self.fault(so_far, "this cannot be evaluated without running it");
                Evaluated::List(
                    lists.into_iter().flat_map(|list| list.into_items(not_a_list)).collect(),
                )
            }
            (Evaluated::Opaque(fault), ..) => {
                self.give_up(call.span, "this cannot be evaluated without running it");
                Evaluated::Opaque(fault)
            }
            _ => self.give_up(so_far, &format!("`{}` is not followed", call.name.text)),
        }
    }
}

/// The item `name` in an `impl` of `owner` at one of `places`.
fn associated<'a>(
    places: &[ScopeRef<'a>],
    owner: &str,
    name: &str,
) -> Option<(ScopeRef<'a>, Option<&'a Impl>, &'a Item)> {
    let impls =
        places.iter().flat_map(|place| place.scope().impls.iter().map(|block| (*place, block)));
    let certain = impls.filter(|(_, block)| block.condition == syntax::Condition::Always);
    let own = certain.filter(|(place, block)| {
        block.self_type.as_ref().is_some_and(|path| place.type_name(&path.segments) == owner)
    });
    let found = own.filter_map(|(place, block)| {
        Some((place, block, block.items.iter().find(|item| item.name.text == name)?))
    });
    // An inherent item hides a trait's.
    let (place, block, item) = found.min_by_key(|(_, block, _)| block.trait_path.is_some())?;
    Some((place, Some(block), item))
}
