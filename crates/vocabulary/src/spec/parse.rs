//! From a spec to an entry, by the table of signatures.

use std::str::FromStr;

use schemast_base::{Error, Result, codes};

use super::member::{Parts, Spelling};
use super::scanner::Scanner;
use super::{bad_spec, heads, modifiers};
use crate::chain::{Arg, Chain};
use crate::reading::read_annotation;
use crate::signature::{Head, Method, Part};
use crate::{Annotation, Edge, Field, Index, MixinRef, rules};

/// Far more than any entry needs, and few enough to compare each with each.
const MAX_MODIFIERS: usize = 256;

/// Reads a spec such as `email:string:unique:max_len=255`.
impl FromStr for Field {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Field> {
        single_entry(member(spec, Expected::Field)?, Part::Field).map(Field)
    }
}

/// Reads a spec such as `pets:Pet` or `owner:User:from=pets:unique`. In an upsert, a spec without
/// `from=` or `no-from` keeps the direction of the edge that exists.
impl FromStr for Edge {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Edge> {
        single_entry(member(spec, Expected::Edge)?, Part::Edge).map(Edge)
    }
}

/// Reads a spec such as `name,age:unique` or `name:edges=owner`.
impl FromStr for Index {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Index> {
        let mut scanner = Scanner { rest: spec.trim() };
        let mut index = heads::index(&mut scanner)?;
        while scanner.eat(':') {
            index = modifier(&mut scanner, index)?;
        }
        expect_end(scanner, &index)?;
        Ok(Index(index))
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

/// What the place of a spec says it is.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    Field,
    Edge,
    Either,
}

/// Reads the spec of a field or an edge.
pub(super) fn member(spec: &str, expected: Expected) -> Result<Parts> {
    let mut scanner = Scanner { rest: spec.trim() };
    let mut parts = match expected {
        Expected::Field => heads::field(&mut scanner)?,
        Expected::Edge => heads::edge(&mut scanner)?,
        Expected::Either => heads::field_or_edge(&mut scanner)?,
    };
    while scanner.eat(':') {
        parts = member_modifier(&mut scanner, parts)?;
    }

    expect_end(scanner, &parts.member)?;
    if let Some(inverse) = &parts.inverse {
        expect_end(scanner, inverse)?;
    }
    Ok(parts)
}

/// Reads a modifier, which may be about an index or about the inverse.
fn member_modifier(scanner: &mut Scanner<'_>, mut parts: Parts) -> super::Result<Parts> {
    let is_edge = parts.member.is_edge();
    let is_reference = matches!(parts.spelling, Spelling::Reference { .. });
    let mut ahead = *scanner;
    let word = ahead.bare(&['=', '.']);

    if scanner.eat_segment("index") {
        parts.index.get_or_insert_with(|| heads::index_on(&parts.member));
    } else if !is_edge && scanner.eat_segment("uniq") {
        parts.member = with_limit(parts.member.with(Method::Unique, []))?;
    } else if is_reference && scanner.eat_segment("uniq") {
        parts.index = Some(heads::index_on(&parts.member).with(Method::Unique, []));
    } else if is_edge && word == "inverse" {
        *scanner = ahead;
        parts.inverse = Some(inverse(scanner, parts.inverse.take())?);
    } else {
        parts.member = modifier(scanner, parts.member)?;
    }
    Ok(parts)
}

/// Reads what follows the word `inverse`: `=owner`, or a modifier of that edge such as `.required`.
fn inverse(scanner: &mut Scanner<'_>, so_far: Option<Chain>) -> super::Result<Chain> {
    if scanner.eat('.') {
        let Some(inverse) = so_far else {
            let fault = bad_spec("the inverse has no name yet");
            return Err(fault.with_help("write `inverse=NAME` before its modifiers"));
        };
        if scanner.eat_segment("index") {
            let help = "write the edge on the type that has the key, as in `owner:User:from=pets:unique:index`";
            return Err(bad_spec("an inverse cannot ask for an index").with_help(help));
        }
        let inverse = modifier(scanner, inverse)?;
        if inverse.head == Head::From || !inverse.keeps_direction() {
            return Err(bad_spec("the direction of an inverse follows from that of its edge"));
        }
        return Ok(inverse);
    }

    let name = if scanner.eat('=') { scanner.word(&[])?.text } else { String::new() };
    if name.is_empty() {
        let fault = bad_spec("`inverse` needs the name of the way back");
        return Err(fault.with_help("write `inverse=NAME`"));
    }
    if so_far.is_some() {
        return Err(bad_spec("an edge has only one inverse"));
    }
    Ok(heads::undirected_edge(&name, ""))
}

fn modifier(scanner: &mut Scanner<'_>, chain: Chain) -> super::Result<Chain> {
    with_limit(modifiers::read(scanner, chain)?)
}

fn with_limit(chain: Chain) -> super::Result<Chain> {
    if chain.calls.len() + chain.without.len() > MAX_MODIFIERS {
        let cause =
            format!("there are more than {MAX_MODIFIERS} modifiers, which is past the limit");
        return Err(bad_spec(cause));
    }
    Ok(chain)
}

/// Refuses text that is left over, and a `no-` that names no modifier.
fn expect_end(scanner: Scanner<'_>, chain: &Chain) -> super::Result<()> {
    if scanner.rest.starts_with('(') {
        let fault = bad_spec(format!("`{}` follows a modifier", scanner.rest));
        return Err(fault.with_help("modifiers are written without parentheses"));
    }
    if !scanner.rest.is_empty() {
        return Err(bad_spec(format!("a `:` is missing before `{}`", scanner.rest)));
    }

    rules::expect_known_modifiers(chain).map_err(|fault| {
        // Without its `no-`, the suggestion would do the opposite.
        let help = fault.help().map(|help| help.replacen('`', "`no-", 1));
        let fault = fault.with_code(codes::BAD_SPEC);
        match help {
            Some(help) => fault.with_help(help),
            None => fault,
        }
    })
}

/// The field or the edge, if that is all that the spec says.
fn single_entry(parts: Parts, part: Part) -> Result<Chain> {
    let cause = if parts.member.head.part() != part {
        "this is an edge, not a field"
    } else if parts.index.is_some() {
        "this also asks for an index"
    } else if parts.inverse.is_some() {
        "this also asks for an inverse"
    } else {
        return Ok(parts.member);
    };
    Err(bad_spec(cause).with_help("parse it as a `Spec`, for `UpsertSchema::specs`").into())
}
