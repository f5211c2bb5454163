//! From the encoded options of a descriptor to settings.

use prost::DecodeError;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

use crate::compile::fault::Place;
use crate::compile::options::{Constant, FEATURE_SET, Level, NamePart, Options};
use crate::compile::well_known;

pub(super) fn decode(level: Level, bytes: &[u8], place: Place) -> Result<Options, DecodeError> {
    let mut options = Options::default();
    for (name, mut value) in fields(level.message_name(), bytes)? {
        if name.is("features")
            && let Constant::Encoded(features) = &value
        {
            value = Constant::Fields(fields(FEATURE_SET, features)?);
        }
        options.add(vec![name], value, place);
    }
    Ok(options)
}

/// The fields of one of the messages of descriptor.proto.
fn fields(message: &str, mut rest: &[u8]) -> Result<Vec<(NamePart, Constant)>, DecodeError> {
    let mut fields = Vec::new();
    while !rest.is_empty() {
        let (number, wire_type) = decode_key(&mut rest)?;
        let before = rest;
        skip_field(wire_type, number, &mut rest, DecodeContext::default())?;
        let mut content = &before[..before.len() - rest.len()];

        let declared = well_known::field(message, number);
        let is_flag = declared.as_ref().is_some_and(|field| field.is_flag);
        let value = match wire_type {
            WireType::Varint if is_flag => {
                Constant::Word((decode_varint(&mut content)? != 0).to_string())
            }
            WireType::Varint => Constant::Word(decode_varint(&mut content)?.to_string()),
            WireType::LengthDelimited => {
                decode_varint(&mut content)?;
                Constant::Encoded(content.to_vec())
            }
            _ => Constant::Encoded(content.to_vec()),
        };

        let name = declared.map_or(NamePart::Number(number), |field| NamePart::Field(field.name));
        fields.push((name, value));
    }
    Ok(fields)
}
