//! Encodes the value of an option as protoc does, so that prost can read it. It knows the types that our
//! options file uses.

use prost::encoding;

use crate::compile::Protos;
use crate::compile::declarations::Field;
use crate::compile::literals;
use crate::compile::options::{Constant, NamePart};
use crate::types::Label;

/// Appends `field` to `encoded`. `value` is that of the field to which `path` leads within it.
pub(crate) fn encode(
    protos: &Protos,
    field: &Field,
    path: &[NamePart],
    value: &Constant,
    encoded: &mut Vec<u8>,
) -> Result<(), String> {
    let number = u32::try_from(field.number).map_err(|cause| cause.to_string())?;
    let is_message = protos.message_of(field).is_some() || matches!(field.label, Label::Map(_));
    if !is_message && path.is_empty() {
        return scalar(&field.type_name, number, value, encoded).ok_or_else(|| {
            format!("`{}` takes a value of type `{}`", field.name, field.type_name)
        });
    }

    let mut inner = Vec::new();
    match (path, value) {
        ([name, rest @ ..], _) => member(protos, field, name, rest, value, &mut inner)?,
        ([], Constant::Fields(members)) => {
            for (name, value) in members {
                member(protos, field, name, &[], value, &mut inner)?;
            }
        }
        ([], Constant::Encoded(bytes)) => inner.clone_from(bytes),
        ([], Constant::Unread(cause)) => return Err(cause.clone()),
        ([], _) => return Err(format!("`{}` takes a message in braces", field.name)),
    }
    encoding::bytes::encode(number, &inner, encoded);
    Ok(())
}

/// Appends the field `name` of the message, or of the map entry, that `outer` holds.
fn member(
    protos: &Protos,
    outer: &Field,
    name: &NamePart,
    path: &[NamePart],
    value: &Constant,
    encoded: &mut Vec<u8>,
) -> Result<(), String> {
    let unknown = || format!("`{}` has no field `{name}`", outer.name);
    if let Label::Map(key_type) = &outer.label {
        let (type_name, number) = match name {
            _ if name.is("key") => (key_type, 1),
            _ if name.is("value") => (&outer.type_name, 2),
            _ => return Err(unknown()),
        };
        return scalar(type_name, number, value, encoded)
            .ok_or_else(|| format!("`{name}` takes a value of type `{type_name}`"));
    }

    let mut fields = protos.message_of(outer).into_iter().flat_map(|message| &message.fields);
    let field = fields.find(|field| name.is(&field.name)).ok_or_else(unknown)?;
    encode(protos, field, path, value, encoded)
}

fn scalar(type_name: &str, number: u32, value: &Constant, encoded: &mut Vec<u8>) -> Option<()> {
    match (type_name, value) {
        ("string", Constant::Text(bytes)) => encoding::bytes::encode(number, bytes, encoded),
        ("bool", Constant::Word(word)) => {
            let flag = match word.as_str() {
                "true" | "True" | "t" | "1" => true,
                "false" | "False" | "f" | "0" => false,
                _ => return None,
            };
            encoding::bool::encode(number, &flag, encoded);
        }
        ("uint64", Constant::Word(word)) => {
            encoding::uint64::encode(number, &literals::integer(word)?.try_into().ok()?, encoded);
        }
        ("double", Constant::Word(word)) => {
            encoding::double::encode(number, &literals::float(word)?, encoded);
        }
        _ => return None,
    }
    Some(())
}
