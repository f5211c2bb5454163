//! From an entry's meaning to new code.

use quote::quote;
use schemast_base::{Diagnostic, Result, Source, codes, workers};
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::{CallSnippet, Snippet, string_literal};
use schemast_source::syntax;
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::Param;
use schemast_vocabulary::{Code, Value};

use super::Editor;

impl<'a> Editor<'a> {
    pub(super) fn entry(&mut self, place: ScopeRef<'a>, chain: &Chain) -> Result<Snippet> {
        let path = self.vocabulary(place, &chain.head.path());
        let mut calls = vec![self.call_of(place, path, chain.head.params(), &chain.args)?];
        for call in chain.effective() {
            calls.push(self.call(place, call)?);
        }
        Ok(Snippet::Chain(calls))
    }

    pub(super) fn call(&mut self, place: ScopeRef<'a>, call: &Call) -> Result<CallSnippet> {
        self.call_of(place, format!(".{}", call.method.name()), call.method.params(), &call.args)
    }

    fn call_of(
        &mut self,
        place: ScopeRef<'a>,
        mut callee: String,
        params: &[Param],
        args: &[Arg],
    ) -> Result<CallSnippet> {
        let mut values = Vec::new();
        for (&param, arg) in params.iter().zip(args) {
            match self.argument(place, param, arg)? {
                Snippet::Atom(path) if param == Param::Type => callee += &format!("::<{path}>"),
                value => values.push(value),
            }
        }
        Ok(CallSnippet { callee, args: values })
    }

    pub(super) fn argument(
        &mut self,
        place: ScopeRef<'a>,
        param: Param,
        arg: &Arg,
    ) -> Result<Snippet> {
        let value = match arg {
            Arg::Value(value) => value,
            Arg::Annotation(annotation) => return self.entry(place, &annotation.0),
            Arg::Code(code) => return code_snippet(code),
            Arg::Opaque(text) => {
                return Err(unwritable(format!(
                    "`{text}` is opaque code, which cannot be copied to another place"
                ))
                .into());
            }
        };
        Ok(match (param, value) {
            (Param::Type, Value::Text(name)) => Snippet::Atom(self.type_path(place, name)?),
            (Param::Variant(choice), _) => {
                let variant = choice
                    .spellings()
                    .iter()
                    .find(|(_, spelling)| value.as_str() == Some(spelling));
                let name = variant.map_or("", |(name, _)| name);
                Snippet::Atom(self.vocabulary(place, &[choice.path(), &[name]].concat()))
            }
            (Param::Variants(_), Value::List(items)) if items.is_empty() => {
                Snippet::Atom("[]".to_owned())
            }
            (Param::Numbering, Value::List(items)) if items.is_empty() => {
                Snippet::Atom(r#"[("", 0); 0]"#.to_owned())
            }
            (_, Value::List(items)) if items.is_empty() => Snippet::Atom(r#"[""; 0]"#.to_owned()),
            (_, Value::List(items)) => Snippet::Array(self.items(place, param, items)?),
            (Param::Count, _) => Snippet::Atom(value.to_string()),
            _ => Snippet::Atom(literal(value, &[value])?),
        })
    }

    /// The items of a list, which must all have one type in Rust.
    pub(super) fn items(
        &mut self,
        place: ScopeRef<'a>,
        param: Param,
        items: &[Value],
    ) -> Result<Vec<Snippet>> {
        let is_plain =
            |item: &Value| matches!(item.as_list(), Some([name, value]) if name == value);
        let are_plain = param == Param::EnumValues && items.iter().all(is_plain);
        let mut all = Vec::new();
        if param == Param::Value {
            let mut depths = Vec::new();
            items.iter().for_each(|item| leaves(item, 0, &mut all, &mut depths));
            let kind = |value: &&Value| (value.as_str().is_some(), matches!(value, Value::Bool(_)));
            if depths.iter().any(|depth| *depth != depths[0])
                || all.iter().any(|leaf| kind(leaf) != kind(&all[0]))
            {
                return Err(unwritable("a list cannot mix kinds of values").into());
            }
        }
        let item = |item: &Value| match (param, item) {
            (Param::Variants(choice), _) => {
                self.argument(place, Param::Variant(choice), &Arg::Value(item.clone()))
            }
            (Param::EnumValues | Param::Numbering, Value::List(pair)) => {
                let parts = pair.iter().map(|part| literal(part, &[]).map(Snippet::Atom));
                let mut args = parts.collect::<Result<Vec<_>>>()?;
                Ok(if are_plain {
                    args.remove(0)
                } else {
                    Snippet::Chain(vec![CallSnippet { callee: String::new(), args }])
                })
            }
            _ => literal(item, &all).map(Snippet::Atom),
        };
        items.iter().map(item).collect()
    }
}

fn unwritable(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::UNWRITABLE, cause)
}

fn leaves<'v>(value: &'v Value, depth: usize, found: &mut Vec<&'v Value>, depths: &mut Vec<usize>) {
    match value {
        Value::List(items) => items.iter().for_each(|item| leaves(item, depth + 1, found, depths)),
        leaf => {
            found.push(leaf);
            depths.push(depth);
        }
    }
}

/// A literal that has the same type as those for `peers`.
fn literal(value: &Value, peers: &[&Value]) -> Result<String> {
    Ok(match value {
        Value::Text(text) => string_literal(text),
        Value::Float(number) if !number.is_finite() => {
            return Err(unwritable(format!("{number} is not a finite number")).into());
        }
        Value::Int(number) if peers.iter().any(|peer| matches!(peer, Value::Float(_))) => {
            format!("{number}.0")
        }
        // Without a suffix, rustc takes an integer for an `i32`.
        Value::Int(number) if i32::try_from(*number).is_err() => {
            let all = || peers.iter().filter_map(|peer| peer.as_int());
            let suffix = match () {
                () if all().all(|n| i64::try_from(n).is_ok()) => "i64",
                () if all().all(|n| u64::try_from(n).is_ok()) => "u64",
                () => "i128",
            };
            format!("{number}_{suffix}")
        }
        Value::List(items) if items.is_empty() && peers.is_empty() => r#"vec![""; 0]"#.to_owned(),
        Value::List(items) => {
            let items =
                items.iter().map(|item| literal(item, peers)).collect::<Result<Vec<_>>>()?;
            format!("vec![{}]", items.join(", "))
        }
        Value::Bool(_) | Value::Int(_) | Value::Float(_) => value.to_string(),
        _ => return Err(unwritable(format!("{value} has no literal in Rust")).into()),
    })
}

/// The builders have a call for all that an entry can mean, but only code with a text can be written.
pub(crate) fn expect_expressible(old: Option<&Chain>, new: &Chain) -> Result<()> {
    for call in new.effective() {
        if let [Arg::Code(code)] = &call.args[..]
            && !old.is_some_and(|old| old.calls.contains(call))
        {
            source_of(code)?;
        }
    }
    Ok(())
}

fn source_of(code: &Code) -> Result<&str> {
    code.source().ok_or_else(|| {
        let fault = unwritable("a compiled closure or function has no source text to write");
        fault.with_help("wrap it in `schemast::code!(..)`").into()
    })
}

fn code_snippet(code: &Code) -> Result<Snippet> {
    let text = source_of(code)?.replace("\r\n", "\n");
    let expr = syntax::parse_expr(&Source::new("", text.as_str())).map_err(|fault| {
        unwritable(format!("`{text}` is not a Rust expression: {}", fault.message()))
    })?;
    if expr.span.of(&text) != text {
        return Err(unwritable(format!("`{text}` has a comment before or after the code")).into());
    }
    Ok(tidied(&text).map_or(Snippet::Atom(text), Snippet::Lines))
}

/// The code as prettyplease prints it, unless that would lose a comment or change a literal.
fn tidied(text: &str) -> Option<String> {
    let has_long_literal = text.lines().any(|line| line.matches('"').count() % 2 == 1);
    if has_long_literal
        || ["//", "/*", "!(", "![", "!{", "! {"].iter().any(|mark| text.contains(mark))
    {
        return None;
    }
    let printed = workers::on_deep_stack(|| {
        let expr: syn::Expr = syn::parse_str(text).ok()?;
        let file = syn::parse2(quote!(fn f() { #expr })).ok()?;
        // It panics on syntax that syn keeps as bare tokens.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| prettyplease::unparse(&file))).ok()
    })?;
    let body = printed.strip_prefix("fn f() {\n")?.strip_suffix("\n}\n")?;
    let lines: Vec<&str> =
        body.lines().map(|line| line.strip_prefix("    ").unwrap_or(line)).collect();
    Some(lines.join("\n")).filter(|tidy| Code::new(tidy) == Code::new(text))
}
