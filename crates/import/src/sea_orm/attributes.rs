//! Attributes, and the shapes of expression that entities are written in.

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Lit, Meta, Token};

pub(super) fn derives(attributes: &[Attribute], name: &str) -> bool {
    let lists = attributes
        .iter()
        .filter_map(|own| own.meta.require_list().ok())
        .filter(|list| list.path.is_ident("derive") || list.path.is_ident("cfg_attr"));
    lists.into_iter().any(|list| {
        list.tokens.to_string().split(|c: char| !c.is_alphanumeric()).any(|word| word == name)
    })
}

pub(super) fn docs(attributes: &[Attribute]) -> String {
    let lines = attributes
        .iter()
        .filter(|own| own.path().is_ident("doc"))
        .filter_map(|own| text(&own.meta.require_name_value().ok()?.value));
    lines
        .map(|line| line.strip_prefix(' ').unwrap_or(&line).trim_end().to_owned())
        .collect::<Vec<_>>()
        .join("\n")
        .trim()
        .to_owned()
}

pub(super) fn inside(meta: &Meta) -> Punctuated<Meta, Token![,]> {
    meta.require_list()
        .and_then(|list| list.parse_args_with(Punctuated::parse_terminated))
        .unwrap_or_default()
}

/// What the attributes of one name say, as in `#[sea_orm(unique, column_name = "a")]`.
#[derive(Default)]
pub(super) struct Options(pub(super) Vec<(String, Option<Expr>)>);

impl Options {
    pub(super) fn of(attributes: &[Attribute], name: &str) -> Options {
        let all = attributes.iter().flat_map(|own| {
            if own.path().is_ident("cfg_attr") {
                inside(&own.meta).into_iter().skip(1).collect()
            } else {
                vec![own.meta.clone()]
            }
        });
        let options = all.filter(|meta| meta.path().is_ident(name)).flat_map(|meta| inside(&meta));
        Options(
            options
                .map(|meta| {
                    (
                        segments(meta.path()).concat(),
                        meta.require_name_value().ok().map(|own| own.value.clone()),
                    )
                })
                .collect(),
        )
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(own, _)| own == name)
    }

    pub(super) fn value(&self, name: &str) -> Option<&Expr> {
        self.0.iter().rfind(|(own, _)| own == name)?.1.as_ref()
    }

    pub(super) fn text(&self, name: &str) -> Option<String> {
        text(self.value(name)?)
    }

    /// The Rust code in a string. A long one is taken for none, since the parser recurses.
    pub(super) fn code(&self, name: &str) -> Option<Expr> {
        syn::parse_str(&self.text(name).filter(|text| text.len() < 2000)?).ok()
    }
}

pub(super) fn text(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        // `"a".to_owned()`, `Some("a")`, `Alias::new("a")`
        Expr::MethodCall(own) if own.args.is_empty() => text(&own.receiver),
        Expr::Call(own)
            if own.args.len() == 1
                && ["Some", "new", "from", "value", "val"]
                    .contains(&last_name(&own.func).as_str()) =>
        {
            text(&own.args[0])
        }
        _ => None,
    }
}

pub(super) fn segments(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|own| syn::ext::IdentExt::unraw(&own.ident).to_string()).collect()
}

/// The path that an expression is, or that it calls.
pub(super) fn path(expression: &Expr) -> Vec<String> {
    match expression {
        Expr::Path(own) => segments(&own.path),
        Expr::Call(own) => path(&own.func),
        Expr::Struct(own) => segments(&own.path),
        Expr::Paren(own) => path(&own.expr),
        _ => Vec::new(),
    }
}

pub(super) fn last_name(expression: &Expr) -> String {
    path(expression).pop().unwrap_or_default()
}

/// The start of `a.b().c()`, and its calls.
pub(super) fn chain(mut expression: &Expr) -> (&Expr, Vec<&syn::ExprMethodCall>) {
    let mut calls = Vec::new();
    loop {
        expression = match expression {
            Expr::MethodCall(call) => {
                calls.insert(0, call);
                &call.receiver
            }
            Expr::Block(own) if let [syn::Stmt::Expr(inner, None)] = &own.block.stmts[..] => inner,
            Expr::Call(own) if last_name(&own.func) == "Some" && own.args.len() == 1 => {
                &own.args[0]
            }
            _ => return (expression, calls),
        };
    }
}

/// The arm of a `match self` for this variant.
pub(super) fn arm<'e>(matching: &'e Expr, variant: &syn::Ident) -> Option<&'e Expr> {
    let Expr::Match(own) = matching else { return None };
    let takes = |arm: &&syn::Arm| {
        arm.pat
            .to_token_stream()
            .into_iter()
            .any(|token| *variant == token.to_string() || token.to_string() == "_")
    };
    own.arms.iter().find(takes).map(|arm| &*arm.body)
}

/// The type in the angle brackets at the end of a path.
pub(super) fn type_argument(path: &syn::Path) -> Option<&syn::Path> {
    let syn::PathArguments::AngleBracketed(own) = &path.segments.last()?.arguments else {
        return None;
    };
    if let Some(syn::GenericArgument::Type(syn::Type::Path(inner))) = own.args.first() {
        Some(&inner.path)
    } else {
        None
    }
}

/// As `rename_all` has it.
pub(super) fn in_case(name: &str, case: &str) -> String {
    use heck::*;
    match case {
        "camelCase" | "mixed_case" => name.to_lower_camel_case(),
        "PascalCase" => name.to_upper_camel_case(),
        "kebab-case" => name.to_kebab_case(),
        "SCREAMING-KEBAB-CASE" => name.to_shouty_kebab_case(),
        "SCREAMING_SNAKE_CASE" => name.to_shouty_snake_case(),
        "title_case" => name.to_title_case(),
        "lowercase" => name.to_upper_camel_case().to_lowercase(),
        "UPPERCASE" => name.to_upper_camel_case().to_uppercase(),
        _ => name.to_snake_case(),
    }
}
