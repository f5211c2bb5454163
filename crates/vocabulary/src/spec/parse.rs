//! From a spec to an entry, by the table of signatures.

use std::str::FromStr;

use schemast_base::{Error, Result, codes};

use super::scanner::Scanner;
use super::{bad_spec, heads, modifiers};
use crate::chain::{Arg, Chain};
use crate::reading::read_annotation;
use crate::signature::Head;
use crate::{Annotation, Edge, Field, Index, MixinRef, rules};

/// Far more than any entry needs, and few enough to compare each with each.
const MAX_MODIFIERS: usize = 256;

/// Reads a spec such as `email:string:unique:max_len=255`.
impl FromStr for Field {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Field> {
        parse(spec, heads::field).map(Field)
    }
}

/// Reads a spec such as `pets:Pet` or `owner:User:from=pets:unique`. In an upsert, a spec without
/// `from=` or `no-from` keeps the direction of the edge that exists.
impl FromStr for Edge {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Edge> {
        parse(spec, heads::edge).map(Edge)
    }
}

/// Reads a spec such as `name,age:unique` or `name:edges=owner`.
impl FromStr for Index {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Index> {
        parse(spec, heads::index).map(Index)
    }
}

/// Reads an annotation as a schema file has it, such as `sql::table("users")`.
impl FromStr for Annotation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Annotation> {
        read_annotation(text.trim())
    }
}

/// Takes the name of a mixin.
impl FromStr for MixinRef {
    type Err = Error;

    fn from_str(name: &str) -> Result<MixinRef> {
        Ok(MixinRef(Chain::new(Head::Mixin, [Arg::text(name.trim())])))
    }
}

fn parse(spec: &str, read_head: fn(&mut Scanner<'_>) -> super::Result<Chain>) -> Result<Chain> {
    let mut scanner = Scanner { rest: spec.trim() };
    let mut chain = read_head(&mut scanner)?;
    while scanner.eat(':') {
        chain = modifiers::read(&mut scanner, chain)?;
        if chain.calls.len() + chain.without.len() > MAX_MODIFIERS {
            let cause =
                format!("there are more than {MAX_MODIFIERS} modifiers, which is past the limit");
            return Err(bad_spec(cause).into());
        }
    }

    if !scanner.rest.is_empty() {
        return Err(bad_spec(format!("a `:` is missing before `{}`", scanner.rest)).into());
    }
    rules::expect_known_modifiers(&chain).map_err(|fault| fault.with_code(codes::BAD_SPEC))?;
    Ok(chain)
}
