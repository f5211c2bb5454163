//! Values and users' functions as Rust code.

use quote::quote;
use schemast_base::{Diagnostic, Result, Source, codes, workers};
use schemast_source::splice::{Snippet, string_literal};
use schemast_source::syntax;
use schemast_vocabulary::{Code, Value};

/// What starts a comment or the arguments of a macro, which prettyplease would drop or rearrange.
const FRAGILE_MARKS: [&str; 6] = ["//", "/*", "!(", "![", "!{", "! {"];

pub(super) fn unwritable(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::UNWRITABLE, cause)
}

/// The values that `items` hold at the bottom of their lists. One Rust type must fit them all.
pub(super) fn uniform_leaves(items: &[Value]) -> Result<Vec<&Value>> {
    let mut leaves = Vec::new();
    collect_leaves(items, 0, &mut leaves);

    let is_uniform = leaves.windows(2).all(|pair| pair[0].has_type_of(&pair[1]));
    if !is_uniform {
        return Err(unwritable("a list cannot mix kinds of values").into());
    }
    Ok(leaves.into_iter().map(|leaf| leaf.value).collect())
}

/// A value that is no list, within `depth` lists.
struct Leaf<'v> {
    value: &'v Value,
    depth: usize,
}

impl Leaf<'_> {
    /// All numbers can be written with one type.
    fn has_type_of(&self, other: &Leaf<'_>) -> bool {
        self.depth == other.depth
            && matches!(self.value, Value::Text(_)) == matches!(other.value, Value::Text(_))
            && matches!(self.value, Value::Bool(_)) == matches!(other.value, Value::Bool(_))
    }
}

fn collect_leaves<'v>(items: &'v [Value], depth: usize, leaves: &mut Vec<Leaf<'v>>) {
    for value in items {
        match value {
            Value::List(inner) => collect_leaves(inner, depth + 1, leaves),
            _ => leaves.push(Leaf { value, depth }),
        }
    }
}

/// A literal that has the same type as those for `peers`.
pub(super) fn literal(value: &Value, peers: &[&Value]) -> Result<String> {
    match value {
        Value::Text(text) => Ok(string_literal(text)),
        Value::Float(number) if !number.is_finite() => {
            Err(unwritable(format!("{number} is not a finite number")).into())
        }
        Value::Int(number) if peers.iter().any(|peer| matches!(peer, Value::Float(_))) => {
            Ok(format!("{number}.0"))
        }
        // Without a suffix, rustc takes an integer for an `i32`.
        Value::Int(number) if i32::try_from(*number).is_err() => {
            Ok(format!("{number}_{}", integer_type(peers)))
        }
        Value::Bool(_) | Value::Int(_) | Value::Float(_) => Ok(value.to_string()),
        Value::List(items) if items.is_empty() && peers.is_empty() => {
            Ok(r#"vec![""; 0]"#.to_owned())
        }
        Value::List(items) => {
            let items: Result<Vec<_>> = items.iter().map(|item| literal(item, peers)).collect();
            Ok(format!("vec![{}]", items?.join(", ")))
        }
        _ => Err(unwritable(format!("{value} has no literal in Rust")).into()),
    }
}

/// A type wider than `i32` that holds all the integers among `values`.
fn integer_type(values: &[&Value]) -> &'static str {
    let mut numbers = values.iter().filter_map(|value| value.as_int());
    if numbers.clone().all(|number| i64::try_from(number).is_ok()) {
        "i64"
    } else if numbers.all(|number| u64::try_from(number).is_ok()) {
        "u64"
    } else {
        "i128"
    }
}

pub(super) fn source_of(code: &Code) -> Result<&str> {
    code.source().ok_or_else(|| {
        let fault = unwritable("a compiled closure or function has no source text to write");
        fault.with_help("wrap it in `schemast::code!(..)`").into()
    })
}

pub(super) fn code_snippet(code: &Code) -> Result<Snippet> {
    let text = source_of(code)?.replace("\r\n", "\n");
    let expr = syntax::parse_expr(&Source::new("", text.as_str())).map_err(|fault| {
        unwritable(format!("`{text}` is not a Rust expression: {}", fault.message()))
    })?;
    if expr.span.of(&text) != text {
        return Err(unwritable(format!("`{text}` has a comment before or after the code")).into());
    }

    Ok(match pretty_printed(&text) {
        Some(lines) => Snippet::Lines(lines),
        None => Snippet::Atom(text),
    })
}

/// The code as prettyplease prints it, unless that would lose a comment or change a literal.
fn pretty_printed(text: &str) -> Option<String> {
    let has_long_literal = text.lines().any(|line| line.matches('"').count() % 2 == 1);
    if has_long_literal || FRAGILE_MARKS.iter().any(|mark| text.contains(mark)) {
        return None;
    }

    // It prints only whole files, so the expression becomes the body of a function.
    let printed = workers::on_deep_stack(|| {
        let expr: syn::Expr = syn::parse_str(text).ok()?;
        let file = syn::parse2(quote!(fn f() { #expr })).ok()?;
        // It panics on syntax that syn keeps as bare tokens.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| prettyplease::unparse(&file))).ok()
    })?;
    let body = printed.strip_prefix("fn f() {\n")?.strip_suffix("\n}\n")?;
    let lines: Vec<&str> =
        body.lines().map(|line| line.strip_prefix("    ").unwrap_or(line)).collect();

    let pretty = lines.join("\n");
    if Code::new(&pretty) == Code::new(text) { Some(pretty) } else { None }
}
