//! A small interpreter for the code that builds lists. It errs towards "opaque": whatever it does
//! not understand spoils every list that it could reach.

mod expressions;
mod methods;
mod paths;
mod provenance;
mod statements;
mod value;

use schemast_base::{Diagnostic, Span, codes};

use crate::resolve::ScopeRef;
use crate::syntax::{self, Call, Condition, Expr, Function, Ident, Impl, Item, ItemKind};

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

/// Helpers may recurse.
const MAX_DEPTH: usize = 64;

/// Nested loops multiply. This is on top of what the length of the file allows.
const MAX_SPARE_STEPS: usize = 200_000;

const NEEDS_RUNNING: &str = "this cannot be evaluated without running it";
const DEPENDS_ON_CFG: &str = "this depends on `#[cfg]`";
const NOT_A_LIST: &str = "this is not a list";

struct Variable<'a, B: Builder<'a>> {
    name: &'a Ident,
    value: Evaluated<'a, B>,
    is_mutable: bool,
}

/// The state of one function being evaluated.
pub struct Frame<'a, 'f, B: Builder<'a>> {
    /// Where the evaluation is, and how it came there.
    pub provenance: Provenance<'a>,
    /// The `impl` that `Self` refers to.
    pub owner: Option<(ScopeRef<'a>, &'a Impl)>,
    /// With the innermost last.
    variables: Vec<Variable<'a, B>>,
    /// Opaque code that may leave the function or a loop early.
    jump: Option<Diagnostic>,
    depth: usize,
    /// Shared with the frames of the helpers that are called.
    steps_left: &'f mut usize,
}

/// Evaluates a method of `owner`, which is at `place`.
pub fn read_method<'a, B: Builder<'a>>(
    place: ScopeRef<'a>,
    owner: &'a Impl,
    method: &'a Item,
) -> Evaluated<'a, B> {
    let mut steps_left = MAX_SPARE_STEPS + 2 * place.file.text().len();
    Frame::new(Provenance::direct(place), Some((place, owner)), 0, &mut steps_left).item(method)
}

/// Evaluates an expression that stands by itself at `place`.
pub fn read_expr<'a, B: Builder<'a>>(place: ScopeRef<'a>, expr: &'a Expr) -> Evaluated<'a, B> {
    let mut steps_left = MAX_SPARE_STEPS + place.file.text().len();
    Frame::new(Provenance::direct(place), None, 0, &mut steps_left).eval(expr)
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
    fn item(&mut self, item: &'a Item) -> Evaluated<'a, B> {
        if item.condition != Condition::Always {
            return Evaluated::Opaque(self.fault(item.name.span, DEPENDS_ON_CFG));
        }

        let mut value = match &item.kind {
            ItemKind::Const(value) => self.eval(value),
            ItemKind::Function(Function { takes_arguments: false, body: Some(body), .. }) => {
                self.function_body(body)
            }
            _ => Evaluated::Opaque(self.fault(item.name.span, "this cannot be evaluated")),
        };
        if let Some(jump) = &self.jump {
            value.spoil(jump);
        }
        value
    }

    /// The warning that the code at `span` is opaque.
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
        for variable in &mut self.variables {
            if variable.is_mutable && syntax::word_offsets(code, variable.name).next().is_some() {
                variable.value.spoil(fault);
            }
        }
    }

    /// Whether any local variable is in scope.
    pub fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    /// Whether a local variable of this name is in scope.
    pub fn is_variable(&self, name: &str) -> bool {
        self.variable_position(name).is_some()
    }

    fn variable_position(&self, name: &str) -> Option<usize> {
        self.variables.iter().rposition(|variable| variable.name == name)
    }

    /// Returns whether any steps are left.
    fn spend(&mut self, steps: usize) -> bool {
        *self.steps_left = self.steps_left.saturating_sub(steps);
        *self.steps_left > 0
    }
}
