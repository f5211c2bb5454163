//! Text in, a [`Tree`] or the first fault out.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ra_ap_parser::SyntaxKind::*;
use ra_ap_parser::{Edition, T, TopEntryPoint};
use ra_ap_syntax::ast;
use schemast_base::{Diagnostic, Source, Span, codes, text_start, workers};

use super::lower::{Detail, Lower};
use super::node::{self, Node};
use super::tokens::{self, Token, Tokens};
use super::{Expr, NameUse, Outline, Tree, name_uses};

/// Parses a file.
pub fn parse(source: &Arc<Source>) -> Result<Tree, Diagnostic> {
    run(source, TopEntryPoint::SourceFile, |tokens, root| {
        Some(Lower::new(&source.text, tokens.comments, Detail::Expressions).file(root))
    })
}

/// Parses a file for the names in all of its code, closures and macro calls included.
pub fn outline(source: &Arc<Source>) -> Result<Outline, Diagnostic> {
    run(source, TopEntryPoint::SourceFile, |tokens, root| {
        Some(Outline::of(&source.text, tokens, root))
    })
}

/// Parses a text that is one expression and nothing else.
pub fn parse_expr(source: &Arc<Source>) -> Result<Expr, Diagnostic> {
    // The entry point for an expression asserts on some faulty ones, for which it builds no root.
    run(source, TopEntryPoint::MacroStmts, |tokens, root| {
        if root.all::<ast::Stmt>().next().is_some() {
            return None;
        }
        Some(Lower::new(&source.text, tokens.comments, Detail::Expressions).expr(root.expr()?))
    })
}

/// The names that the text of an expression uses.
pub fn name_uses_in_expr(source: &Arc<Source>) -> Result<Vec<NameUse>, Diagnostic> {
    run(source, TopEntryPoint::MacroStmts, |tokens, root| {
        Some(name_uses::collect(&source.text, &tokens.code, root))
    })
}

/// Why a text cannot be parsed.
pub(super) struct Fault {
    code: &'static str,
    span: Span,
    message: String,
    /// The bracket that is still open at the fault.
    pub(super) opened_at: Option<Span>,
}

impl Fault {
    pub(super) fn syntax(span: Span, cause: &str) -> Fault {
        let mut cause = cause.strip_prefix("Syntax Error: ").unwrap_or(cause).to_owned();
        for (constant, spelling) in SPELLINGS {
            cause = cause.replace(constant, spelling);
        }
        let message = format!("syntax error: {cause}");
        Fault { code: codes::SYNTAX, span, message, opened_at: None }
    }

    fn unreadable() -> Fault {
        Fault::syntax(Span::at(0), "this is not valid Rust")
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

/// Parses `source`, and has `lower` take from the parser's tree what is to be kept.
fn run<T: Send>(
    source: &Arc<Source>,
    entry: TopEntryPoint,
    lower: impl Fn(Tokens, Node<'_>) -> Option<T> + Sync,
) -> Result<T, Diagnostic> {
    let text = as_rustc_reads(&source.text);
    let work = || {
        // In the oldest edition `async`, `dyn` and `try` are ordinary names.
        run_in_edition(&text, &entry, Edition::Edition2021, &lower).or_else(|fault| {
            run_in_edition(&text, &entry, Edition::Edition2015, &lower).map_err(|_| fault)
        })
    };

    // The parser asserts that it makes progress, which is not ours to promise.
    workers::on_deep_stack(|| catch_unwind(AssertUnwindSafe(work)))
        .unwrap_or_else(|_| Err(Fault::unreadable()))
        .map_err(|fault| fault.into_diagnostic(source))
}

fn run_in_edition<T>(
    text: &str,
    entry: &TopEntryPoint,
    edition: Edition,
    lower: impl Fn(Tokens, Node<'_>) -> Option<T>,
) -> Result<T, Fault> {
    let tokens = tokens::read(text, edition)?;
    let steps = entry.parse(&tokens.input(text, edition));
    let elements = node::build(text, &tokens.code, &steps)?;
    let root = Node::first_of(&elements).ok_or_else(Fault::unreadable)?;

    if root.kind() == SOURCE_FILE && may_be_invalid(root, &tokens) {
        validate(&tokens.spelled(text), edition)?;
    }
    lower(tokens, root).ok_or_else(Fault::unreadable)
}

/// With spaces for the byte-order mark and the carriage returns, which rustc drops before it parses.
fn as_rustc_reads(text: &str) -> Cow<'_, str> {
    let start = text_start(text);
    if start == 0 && !text.contains('\r') {
        return text.into();
    }
    (" ".repeat(start) + &text[start..].replace("\r\n", "\n ")).into()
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
    let may_be_misplaced = |[before, token]: &[Token; 2]| {
        matches!(token.kind, T![self] | T![crate]) && matches!(before.kind, T![:] | T![,] | T!['{'])
    };
    root.descendants().any(is_checked) || tokens.code.array_windows().any(may_be_misplaced)
}

/// The faults that the parser lets through, such as `pub` on the method of a trait.
fn validate(text: &str, edition: Edition) -> Result<(), Fault> {
    let errors = ast::SourceFile::parse(text, edition).errors();
    let Some(error) = errors.first() else { return Ok(()) };
    let span = Span::new(error.range().start().into(), error.range().end().into());
    Err(Fault::syntax(span, &error.to_string()))
}
