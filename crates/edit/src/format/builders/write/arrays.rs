//! Keeps the types of lists right when they lose entries: the length in the type of an array, and the
//! type of the items, which rustc cannot infer from an empty list.

use schemast_base::{Result, Span};
use schemast_source::evaluate::Provenance;
use schemast_source::syntax::{
    self, Block, Expr, ExprKind, Function, ItemKind, List, Pattern, StatementKind,
};
use schemast_source::usage::Declared;
use schemast_vocabulary::signature::Part;

use super::append::is_vec_constructor;
use super::{Editor, unsafe_edit};

impl<'a> Editor<'a> {
    /// Changes the length in the type that is declared for `array`, which the reader reached from `method`.
    /// It refuses if the length may matter anywhere else.
    pub(super) fn shorten_array(
        &mut self,
        provenance: &Provenance<'a>,
        method: Declared<'a>,
        array: &'a List,
        new_length: usize,
    ) -> Result<()> {
        let place = provenance.place;
        // After a method such as `.into()`, it is no array any more.
        let layout = place.layout();
        if layout.text[layout.next_token(array.brackets.end)..].starts_with('.') {
            return Ok(());
        }

        let holder = provenance.holder(method);
        let declared_type = declared_type(holder, array);
        let lengths = &place.file.outline()?.array_lengths;
        let own_length = declared_type
            .and_then(|span| lengths.iter().copied().find(|length| span.contains(*length)));

        let refusal = |location| {
            let cause = "this array would get shorter, and its length is part of a type";
            unsafe_edit(location, cause)
                .with_help("make it a `vec![..]` first, with the type `Vec<..>`")
        };
        if declared_type.is_some_and(|span| is_alias(place.text(span))) {
            return Err(refusal(place.locate(array.brackets)).into());
        }
        for user in provenance.helpers.iter().chain([&method]) {
            let is_holder = user.id() == holder.id();
            if depends_on_length(*user, array.items.len(), own_length.filter(|_| is_holder))? {
                return Err(refusal(place.locate(array.brackets))
                    .with_related(user.home.locate(user.item.name.span), "this may depend on it")
                    .into());
            }
        }

        if let Some(length) = own_length.filter(|length| place.text(*length) != "_") {
            self.replace(place, length, &new_length.to_string());
        }
        Ok(())
    }

    /// Gives a type to each variable that gets no entry any more. `emptied` has the statements that go and
    /// the lists that lose all of their items.
    pub(super) fn state_types_of_empty_lists(
        &mut self,
        emptied: &[(&Provenance<'a>, Span)],
        method: Declared<'a>,
        part: Part,
    ) {
        for (provenance, _) in emptied {
            let place = provenance.place;
            let holder = provenance.holder(method);
            let ItemKind::Function(Function { body: Some(body), .. }) = &holder.item.kind else {
                continue;
            };
            let is_gone = |span: Span| {
                emptied
                    .iter()
                    .any(|(other, gone)| *gone == span && other.place.file.name == place.file.name)
            };

            for statement in &body.statements {
                let StatementKind::Let(Pattern::Name(name, _), value) = &statement.kind else {
                    continue;
                };
                let has_type = place.text(Span::new(name.span.end, value.span.start)).contains(':');
                let is_empty = match &value.kind {
                    ExprKind::List(list) => list.items.is_empty() || is_gone(list.brackets),
                    _ => is_vec_constructor(value),
                };
                if has_type || !is_empty || gets_type_from_use(body, name, &is_gone) {
                    continue;
                }

                let item_type = self.vocabulary(place, &[part.entry_type()]);
                let list_type = match &value.kind {
                    ExprKind::List(list) if !list.is_vec => format!("[{item_type}; 0]"),
                    _ => format!("{}<{item_type}>", self.vec_type(place)),
                };
                self.splice(place)
                    .replace(name.span, format!("{}: {list_type}", place.text(name.span)));
            }
        }
    }
}

/// Where the type of `array` is written, if it is all of a constant, a result or a variable of `holder`.
fn declared_type(holder: Declared<'_>, array: &List) -> Option<Span> {
    let is_array = |expr: &Expr| matches!(&unwrapped(expr).kind, ExprKind::List(list) if std::ptr::eq(list, array));
    let (body, return_type) = match &holder.item.kind {
        ItemKind::Const(value) if is_array(value) => {
            return Some(Span::new(holder.item.name.span.end, value.span.start));
        }
        ItemKind::Function(Function { body: Some(body), return_type, .. }) => (body, return_type),
        _ => return None,
    };

    if body.result().is_some_and(|(result, _)| is_array(result)) {
        return *return_type;
    }
    body.statements.iter().find_map(|statement| match &statement.kind {
        StatementKind::Let(Pattern::Name(name, _), value) if is_array(value) => {
            Some(Span::new(name.span.end, value.span.start))
        }
        _ => None,
    })
}

fn unwrapped(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Wrapped(inner) => unwrapped(inner),
        _ => expr,
    }
}

/// Whether the text of the type of an array is a name, which hides the length.
fn is_alias(type_text: &str) -> bool {
    !type_text.contains('[')
        && syntax::words_in(type_text).next().is_some_and(|word| !["impl", "_"].contains(&word))
}

/// Whether the code of `user` has a type that may state this length, apart from `own_length`, or joins
/// arrays, which must all have one length.
fn depends_on_length(user: Declared<'_>, length: usize, own_length: Option<Span>) -> Result<bool> {
    let code = user.home.text(user.item.span);
    if ["concat", "flatten"].iter().any(|method| code.contains(&format!("].{method}("))) {
        return Ok(true);
    }

    let mut others = user.home.file.outline()?.array_lengths.iter();
    Ok(others.any(|span| {
        let is_other_number =
            user.home.text(*span).parse().is_ok_and(|number: usize| number != length);
        user.item.span.contains(*span) && Some(*span) != own_length && !is_other_number
    }))
}

/// Whether the function returns the variable, or a statement that stays pushes something into it.
fn gets_type_from_use(
    body: &Block,
    variable: &syntax::Name,
    is_gone: &dyn Fn(Span) -> bool,
) -> bool {
    let is_variable = |expr: &Expr| matches!(&expr.kind, ExprKind::Path(path) if path.single() == Some(&variable.text));
    if body.result().is_some_and(|(result, _)| is_variable(result)) {
        return true;
    }

    body.statements.iter().any(|statement| {
        let StatementKind::Expr(Expr { kind: ExprKind::Chain(receiver, calls), .. }) =
            &statement.kind
        else {
            return false;
        };
        let pushes = calls.iter().all(|call| ["push", "insert"].contains(&call.name.text.as_str()));
        is_variable(receiver) && pushes && !is_gone(statement.span)
    })
}
