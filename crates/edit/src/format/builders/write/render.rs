//! From an entry's meaning to new code.

use schemast_base::Result;
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::{CallSnippet, Snippet};
use schemast_vocabulary::Value;
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::{Choice, Param};

use super::Editor;
use super::literals::{code_snippet, literal, source_of, uniform_leaves, unwritable};

impl<'a> Editor<'a> {
    /// The code of a whole entry, to stand at `place`.
    pub(super) fn entry(&mut self, place: ScopeRef<'a>, chain: &Chain) -> Result<Snippet> {
        let path = self.vocabulary(place, &chain.head.path());
        let mut calls = vec![self.call_of(place, path, chain.head.params(), &chain.args)?];
        for call in chain.effective() {
            calls.push(self.call(place, call)?);
        }
        Ok(Snippet::Chain(calls))
    }

    /// The code of one modifier, from its dot on.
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
                let cause =
                    format!("`{text}` is opaque code, which cannot be copied to another place");
                return Err(unwritable(cause).into());
            }
        };

        Ok(match (param, value) {
            (Param::Type, Value::Text(name)) => Snippet::Atom(self.type_path(place, name)?),
            (Param::Variant(choice), _) => self.variant(place, choice, value),
            (_, Value::List(items)) if items.is_empty() => {
                Snippet::Atom(empty_list(param).to_owned())
            }
            (_, Value::List(items)) => Snippet::Array(self.items(place, param, items)?),
            (Param::Count, _) => Snippet::Atom(value.to_string()),
            _ => Snippet::Atom(literal(value, &[value])?),
        })
    }

    /// The path of the variant that specs spell as `value`.
    fn variant(&mut self, place: ScopeRef<'a>, choice: Choice, value: &Value) -> Snippet {
        let mut spellings = choice.spellings().iter();
        let variant = spellings.find(|(_, spelling)| value.as_str() == Some(spelling));

        let mut path = choice.path().to_vec();
        path.push(variant.map_or("", |(name, _)| name));
        Snippet::Atom(self.vocabulary(place, &path))
    }

    /// The items of a list, which must all have one type in Rust.
    pub(super) fn items(
        &mut self,
        place: ScopeRef<'a>,
        param: Param,
        items: &[Value],
    ) -> Result<Vec<Snippet>> {
        let needs_no_names = param == Param::EnumValues && items.iter().all(is_named_as_stored);
        let peers = if param == Param::Value { uniform_leaves(items)? } else { Vec::new() };

        let mut snippets = Vec::with_capacity(items.len());
        for item in items {
            snippets.push(match (param, item) {
                (Param::Variants(choice), _) => self.variant(place, choice, item),
                (Param::EnumValues, Value::List(pair)) if needs_no_names => {
                    Snippet::Atom(literal(&pair[0], &[])?)
                }
                (Param::EnumValues | Param::Numbering, Value::List(pair)) => tuple(pair)?,
                _ => Snippet::Atom(literal(item, &peers)?),
            });
        }
        Ok(snippets)
    }
}

/// Where a builder takes lists of several types, an empty one must say which it is.
fn empty_list(param: Param) -> &'static str {
    match param {
        Param::Variants(_) => "[]",
        Param::Numbering => r#"[("", 0); 0]"#,
        _ => r#"[""; 0]"#,
    }
}

fn is_named_as_stored(enum_value: &Value) -> bool {
    matches!(enum_value.as_list(), Some([name, stored]) if name == stored)
}

/// A tuple is laid out as a call without a callee.
fn tuple(parts: &[Value]) -> Result<Snippet> {
    let mut args = Vec::new();
    for part in parts {
        args.push(Snippet::Atom(literal(part, &[])?));
    }
    Ok(Snippet::Chain(vec![CallSnippet { callee: String::new(), args }]))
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
