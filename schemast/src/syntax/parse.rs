//! Text in, a [`Tree`] or the first fault out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ra_ap_parser::{Edition, LexedStr, StrStep, TopEntryPoint};
use ra_ap_syntax::{AstNode, SyntaxNode, SyntaxTreeBuilder, TextSize, ast};

use super::lower::Lower;
use super::prepare::{Prepared, prepare};
use super::{Expr, Tree};
use crate::source::{Source, Span};
use crate::{Diagnostic, workers};

/// The deepest syntax tree. Each call in a chain adds a level, and the parser's crate frees its
/// trees recursively on a thread of its own, whose stack we cannot choose.
const MAX_TREE_DEPTH: usize = 1000;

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
        Fault { code: "syntax", span, message: format!("syntax error: {cause}"), opened_at: None }
    }

    pub(super) fn limit(span: Span, cause: String) -> Fault {
        let message = format!("{cause}, which is past the limit");
        Fault { code: "limit", span, message, opened_at: None }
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

pub(crate) fn parse(source: &Arc<Source>) -> Result<Tree, Diagnostic> {
    run(source, TopEntryPoint::SourceFile, |lower, root| {
        Some(lower.file(&ast::SourceFile::cast(root)?))
    })
}

/// Parses a text that is one expression and nothing else.
pub(crate) fn parse_expr(source: &Arc<Source>) -> Result<Expr, Diagnostic> {
    // The entry point for an expression asserts on some faulty ones, for which it builds no root.
    run(source, TopEntryPoint::MacroStmts, |mut lower, root| {
        let block = ast::MacroStmts::cast(root).filter(|own| own.statements().next().is_none())?;
        Some(lower.expr(&block.expr()?))
    })
}

fn run<T: Send>(
    source: &Arc<Source>,
    entry: TopEntryPoint,
    lower: impl FnOnce(Lower<'_>, SyntaxNode) -> Option<T> + Send,
) -> Result<T, Diagnostic> {
    let unreadable = || Fault::syntax(Span::at(0), "this is not valid Rust");
    let work = || {
        let prepared = prepare(&source.text)?;
        // In the oldest edition `async`, `dyn` and `try` are ordinary names.
        let root = build(&prepared, &entry, Edition::Edition2021)
            .or_else(|fault| build(&prepared, &entry, Edition::Edition2015).map_err(|_| fault))?;
        lower(Lower::new(&source.text, prepared), root).ok_or_else(unreadable)
    };
    // The parser asserts that it makes progress, which is not ours to promise.
    workers::on_deep_stack(|| catch_unwind(AssertUnwindSafe(work)))
        .unwrap_or_else(|_| Err(unreadable()))
        .map_err(|fault| fault.into_diagnostic(source))
}

fn build(
    prepared: &Prepared,
    entry: &TopEntryPoint,
    edition: Edition,
) -> Result<SyntaxNode, Fault> {
    let lexed = LexedStr::new(edition, &prepared.text);
    let output = entry.parse(&lexed.to_input(edition));
    let mut builder = SyntaxTreeBuilder::default();
    let (mut depth, mut offset, mut fault) = (0, 0, None);
    lexed.intersperse_trivia(&output, &mut |step| match step {
        _ if fault.is_some() => {}
        StrStep::Token { kind, text } => {
            offset += text.len();
            builder.token(kind, text);
        }
        StrStep::Enter { .. } if depth == MAX_TREE_DEPTH => {
            let cause = format!("calls or operators are nested more than {MAX_TREE_DEPTH} deep");
            fault = Some(Fault::limit(Span::at(offset), cause));
        }
        StrStep::Enter { kind } => {
            depth += 1;
            builder.start_node(kind);
        }
        StrStep::Exit => {
            depth -= 1;
            builder.finish_node();
        }
        StrStep::Error { msg, pos } => fault = Some(Fault::syntax(Span::at(pos), msg)),
    });
    if let Some(fault) = fault {
        return Err(fault);
    }
    let parsed = builder.finish();
    let offset = |size: TextSize| usize::from(size);
    match parsed.errors().first() {
        Some(error) => {
            let span = Span::new(offset(error.range().start()), offset(error.range().end()));
            Err(Fault::syntax(span, &error.to_string()))
        }
        None => Ok(parsed.syntax_node()),
    }
}
