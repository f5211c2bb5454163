//! The shapes of expression that entities are written in.

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Expr, ExprLit, ExprMethodCall, GenericArgument, Lit, PathArguments, Stmt};

/// The functions that give the text that they take.
const TEXT_WRAPPERS: [&str; 5] = ["Some", "new", "from", "value", "val"];

/// The string in `"a"`, `"a".to_owned()`, `Some("a")` or `Alias::new("a")`.
pub(super) fn text(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Str(literal), .. }) => Some(literal.value()),
        Expr::MethodCall(call) if call.args.is_empty() => text(&call.receiver),
        Expr::Call(call)
            if call.args.len() == 1 && TEXT_WRAPPERS.contains(&last_name(&call.func).as_str()) =>
        {
            text(&call.args[0])
        }
        _ => None,
    }
}

/// The tokens of an expression, with no space between them.
pub(super) fn compact(expression: &Expr) -> String {
    expression.to_token_stream().to_string().replace(' ', "")
}

pub(super) fn segments(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| segment.ident.unraw().to_string()).collect()
}

/// The path that an expression is, or that it calls.
pub(super) fn path(expression: &Expr) -> Vec<String> {
    match expression {
        Expr::Path(plain) => segments(&plain.path),
        Expr::Call(call) => path(&call.func),
        Expr::Struct(literal) => segments(&literal.path),
        Expr::Paren(parenthesised) => path(&parenthesised.expr),
        _ => Vec::new(),
    }
}

/// The last name of the [`path`], or `""`.
pub(super) fn last_name(expression: &Expr) -> String {
    path(expression).pop().unwrap_or_default()
}

/// The start of `a.b().c()`, and its calls. Braces and `Some` are looked through.
pub(super) fn chain(mut expression: &Expr) -> (&Expr, Vec<&ExprMethodCall>) {
    let mut calls = Vec::new();
    loop {
        expression = match expression {
            Expr::MethodCall(call) => {
                calls.insert(0, call);
                &call.receiver
            }
            Expr::Block(braces) if let [Stmt::Expr(inner, None)] = &braces.block.stmts[..] => inner,
            Expr::Call(call) if last_name(&call.func) == "Some" && call.args.len() == 1 => {
                &call.args[0]
            }
            _ => return (expression, calls),
        };
    }
}

/// The arm of a `match self` for this variant.
pub(super) fn arm<'e>(expression: &'e Expr, variant: &syn::Ident) -> Option<&'e Expr> {
    let Expr::Match(matching) = expression else { return None };
    let arm = matching.arms.iter().find(|arm| {
        let mut words = arm.pat.to_token_stream().into_iter().map(|token| token.to_string());
        words.any(|word| *variant == word || word == "_")
    })?;
    Some(&arm.body)
}

/// The path that a type is.
pub(super) fn type_path(rust_type: &syn::Type) -> Option<&syn::Path> {
    match rust_type {
        syn::Type::Path(plain) => Some(&plain.path),
        _ => None,
    }
}

/// The first type in the angle brackets at the end of a path.
pub(super) fn type_argument(path: &syn::Path) -> Option<&syn::Path> {
    let PathArguments::AngleBracketed(brackets) = &path.segments.last()?.arguments else {
        return None;
    };
    let GenericArgument::Type(argument) = brackets.args.first()? else { return None };
    type_path(argument)
}
