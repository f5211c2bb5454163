//! Parses options, and their values in protobuf's text format.

use super::tokens::{TokenKind, Tokens};
use crate::compile::fault::Fault;
use crate::compile::options::{Constant, NamePart, Options};

/// How deep the messages in a value are read, and how many parts its name may have.
const MAX_NESTING: usize = 32;

/// `option name = value;`
pub(super) fn statement(tokens: &mut Tokens<'_>, options: &mut Options) -> Result<(), Fault> {
    tokens.expect("option")?;
    setting(tokens, options)?;
    tokens.expect(";")
}

/// `[name = value, name = value]`, if that is next.
pub(super) fn bracketed(tokens: &mut Tokens<'_>, options: &mut Options) -> Result<(), Fault> {
    if !tokens.take_if("[") {
        return Ok(());
    }
    setting(tokens, options)?;
    while tokens.take_if(",") {
        setting(tokens, options)?;
    }
    tokens.expect("]")
}

/// `name = value`
pub(super) fn setting(tokens: &mut Tokens<'_>, options: &mut Options) -> Result<(), Fault> {
    let first = tokens.position;
    let mut name = vec![name_part(tokens)?];
    while name.len() < MAX_NESTING && tokens.take_if(".") {
        name.push(name_part(tokens)?);
    }
    let place = tokens.place_since(first);

    tokens.expect("=")?;
    let value = if tokens.peek() == "{" { braces(tokens)? } else { scalar(tokens)? };
    options.add(name, value, place);
    Ok(())
}

fn name_part(tokens: &mut Tokens<'_>) -> Result<NamePart, Fault> {
    if !tokens.take_if("(") {
        return Ok(NamePart::Field(tokens.name()?.to_owned()));
    }
    let name = tokens.type_name()?;
    tokens.expect(")")?;
    Ok(NamePart::Extension(name))
}

pub(super) fn scalar(tokens: &mut Tokens<'_>) -> Result<Constant, Fault> {
    if tokens.kind() == TokenKind::Text {
        return Ok(Constant::Text(tokens.string()?));
    }
    let sign = if tokens.take_if("-") { "-" } else { "" };
    match tokens.kind() {
        TokenKind::Name | TokenKind::Number => Ok(Constant::Word(sign.to_owned() + tokens.take())),
        _ => Err(tokens.unexpected("a value")),
    }
}

/// Most values are never needed, so one that cannot be read, such as an `Any`, is passed over.
fn braces(tokens: &mut Tokens<'_>) -> Result<Constant, Fault> {
    let first = tokens.position;
    let cause = match message(tokens, 0) {
        Ok(value) => return Ok(value),
        Err(fault) => fault.diagnostic.message().to_owned(),
    };

    tokens.position = first + 1;
    let mut depth = 1;
    while depth > 0 {
        if tokens.kind() == TokenKind::End {
            return Err(Fault::new(tokens.line_from(first), "this brace is never closed"));
        }
        match tokens.take() {
            "{" => depth += 1,
            "}" => depth -= 1,
            _ => {}
        }
    }
    Ok(Constant::Unread(cause))
}

fn message(tokens: &mut Tokens<'_>, depth: usize) -> Result<Constant, Fault> {
    if depth == MAX_NESTING {
        return Err(tokens.fault(format!("it is nested more than {MAX_NESTING} deep")));
    }
    let closing = if tokens.take() == "<" { ">" } else { "}" };

    let mut fields = Vec::new();
    while !tokens.take_if(closing) {
        let name = field_name(tokens)?;
        tokens.take_if(":");

        if !tokens.take_if("[") {
            fields.push((name, value(tokens, depth)?));
        } else if !tokens.take_if("]") {
            fields.push((name.clone(), value(tokens, depth)?));
            while tokens.take_if(",") {
                fields.push((name.clone(), value(tokens, depth)?));
            }
            tokens.expect("]")?;
        }

        if !tokens.take_if(",") {
            tokens.take_if(";");
        }
    }
    Ok(Constant::Fields(fields))
}

fn field_name(tokens: &mut Tokens<'_>) -> Result<NamePart, Fault> {
    if !tokens.take_if("[") {
        return Ok(NamePart::Field(tokens.name()?.to_owned()));
    }
    let name = tokens.type_name()?;
    tokens.expect("]")?;
    Ok(NamePart::Extension(name))
}

fn value(tokens: &mut Tokens<'_>, depth: usize) -> Result<Constant, Fault> {
    match tokens.peek() {
        "{" | "<" => message(tokens, depth + 1),
        _ => scalar(tokens),
    }
}
