//! Text in, a [`Tree`] or the first fault out.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ra_ap_parser::SyntaxKind::*;
use ra_ap_parser::{Edition, T, TopEntryPoint};
use ra_ap_syntax::ast;
use schemast_base::{Diagnostic, Source, Span, codes, text_start, workers};

use super::lower::Lower;
use super::node::{self, Node};
use super::tokens::{self, Tokens};
use super::{Expr, Tree};

pub(super) struct Fault {
    code: &'static str,
    span: Span,
    message: String,
    pub(super) opened_at: Option<Span>,
}

impl Fault {
    pub(super) fn syntax(span: Span, cause: &str) -> Fault {
        let cause = cause.strip_prefix("Syntax Error: ").unwrap_or(cause);
        let cause = SPELLINGS.iter().fold(cause.to_owned(), |cause, (a, b)| cause.replace(a, b));
        Fault {
            code: codes::SYNTAX,
            span,
            message: format!("syntax error: {cause}"),
            opened_at: None,
        }
    }

    pub(super) fn limit(span: Span, cause: String) -> Fault {
        let message = format!("{cause}, which is past the limit");
        Fault { code: codes::LIMIT, span, message, opened_at: None }
    }

    fn into_diagnostic(self, source: &Arc<Source>) -> Diagnostic {
        let diagnostic = Diagnostic::error(self.code, self.message).at(source.locate(self.span));
        match self.opened_at {
            Some(span) => diagnostic.with_related(source.locate(span), "this is still open"),
            None => diagnostic,
        }
    }
}

/// The parser's messages name tokens by their constants.
const SPELLINGS: [(&str, &str); 13] = [
    ("SEMICOLON", "`;`"),
    ("COLON2", "`::`"),
    ("COLON", "`:`"),
    ("COMMA", "`,`"),
    ("L_PAREN", "`(`"),
    ("R_PAREN", "`)`"),
    ("L_BRACK", "`[`"),
    ("R_BRACK", "`]`"),
    ("L_CURLY", "`{`"),
    ("R_CURLY", "`}`"),
    ("R_ANGLE", "`>`"),
    ("FAT_ARROW", "`=>`"),
    ("BANG", "`!`"),
];

pub fn parse(source: &Arc<Source>) -> Result<Tree, Diagnostic> {
    run(source, TopEntryPoint::SourceFile, |lower, root| Some(lower.file(root)))
}

/// Parses a text that is one expression and nothing else.
pub fn parse_expr(source: &Arc<Source>) -> Result<Expr, Diagnostic> {
    // The entry point for an expression asserts on some faulty ones, for which it builds no root.
    run(source, TopEntryPoint::MacroStmts, |mut lower, root| {
        let only = root.expr().filter(|_| root.all::<ast::Stmt>().next().is_none())?;
        Some(lower.expr(only))
    })
}

fn run<T: Send>(
    source: &Arc<Source>,
    entry: TopEntryPoint,
    lower: impl Fn(Lower<'_>, Node<'_>) -> Option<T> + Sync,
) -> Result<T, Diagnostic> {
    let unreadable = || Fault::syntax(Span::at(0), "this is not valid Rust");
    let text = plain(&source.text);
    let read = |edition| {
        let tokens = tokens::read(&text, edition)?;
        let steps = entry.parse(&tokens.input(&text, edition));
        let elements = node::build(&text, &tokens.code, &steps)?;
        let root = Node::first_of(&elements).ok_or_else(unreadable)?;
        if root.kind() == SOURCE_FILE && may_be_invalid(root, &tokens) {
            validate(&tokens.spelled(&text), edition)?;
        }
        lower(Lower::new(&source.text, tokens.comments), root).ok_or_else(unreadable)
    };
    // In the oldest edition `async`, `dyn` and `try` are ordinary names.
    let work =
        || read(Edition::Edition2021).or_else(|fault| read(Edition::Edition2015).or(Err(fault)));
    // The parser asserts that it makes progress, which is not ours to promise.
    workers::on_deep_stack(|| catch_unwind(AssertUnwindSafe(work)))
        .unwrap_or_else(|_| Err(unreadable()))
        .map_err(|fault| fault.into_diagnostic(source))
}

/// With spaces for the byte-order mark and the carriage returns, which rustc drops before it parses.
fn plain(text: &str) -> Cow<'_, str> {
    match (text_start(text), text.contains('\r')) {
        (0, false) => text.into(),
        (start, _) => (" ".repeat(start) + &text[start..].replace("\r\n", "\n ")).into(),
    }
}

/// Whether the file has anything that [`validate`] looks at, which most schema files do not.
fn may_be_invalid(root: Node<'_>, tokens: &Tokens) -> bool {
    let is_checked = |node: Node<'_>| match node.kind() {
        FIELD_EXPR | RECORD_EXPR_FIELD | RANGE_EXPR | LET_EXPR | MACRO_RULES => true,
        DYN_TRAIT_TYPE | IMPL_TRAIT_TYPE => true,
        VISIBILITY_INNER => node.descendants().any(|inner| inner.kind() == IDENT),
        CONST => node.has(T![mut]),
        STMT_LIST => node.has(ATTR),
        ASSOC_ITEM_LIST => node.children().any(|item| item.has(VISIBILITY)),
        _ => false,
    };
    root.descendants().any(is_checked)
        || tokens.code.array_windows().any(|[before, token]| {
            matches!(token.kind, T![self] | T![crate])
                && matches!(before.kind, T![:] | T![,] | T!['{'])
        })
}

/// The faults that the parser lets through, such as `pub` on the method of a trait.
fn validate(text: &str, edition: Edition) -> Result<(), Fault> {
    ast::SourceFile::parse(text, edition).errors().first().map_or(Ok(()), |error| {
        let span = Span::new(error.range().start().into(), error.range().end().into());
        Err(Fault::syntax(span, &error.to_string()))
    })
}
