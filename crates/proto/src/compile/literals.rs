//! The numbers and strings of .proto files.

use super::options::Constant;

/// Decimal, octal or hexadecimal, with or without a minus sign.
pub(crate) fn integer(text: &str) -> Option<i128> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (digits, radix) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&unsigned[2..], 16),
        [b'0', _, ..] => (unsigned, 8),
        _ => (unsigned, 10),
    };
    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }

    let magnitude = i128::from(u64::from_str_radix(digits, radix).ok()?);
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// Any number, `inf` or `nan`.
pub(crate) fn float(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let magnitude: f64 = match integer(unsigned) {
        Some(integer) => integer as f64,
        None => unsigned.parse().ok()?,
    };
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// The bytes that the inside of a string stands for. `None` if it has an escape that protobuf lacks.
pub(crate) fn unescaped(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some(&byte) = rest.split_off_first() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        if matches!(rest.first()?, b'0'..=b'7') {
            // protoc too keeps only the low byte of `\777`.
            bytes.push(take_digits(&mut rest, 8, 1..=3)? as u8);
            continue;
        }

        match *rest.split_off_first()? {
            b'a' => bytes.push(0x07),
            b'b' => bytes.push(0x08),
            b'f' => bytes.push(0x0c),
            b'n' => bytes.push(b'\n'),
            b'r' => bytes.push(b'\r'),
            b't' => bytes.push(b'\t'),
            b'v' => bytes.push(0x0b),
            same @ (b'\\' | b'?' | b'\'' | b'"') => bytes.push(same),
            b'x' | b'X' => bytes.push(take_digits(&mut rest, 16, 1..=2)? as u8),
            b'u' => push_code_point(take_digits(&mut rest, 16, 4..=4)?, &mut rest, &mut bytes)?,
            b'U' => push_code_point(take_digits(&mut rest, 16, 8..=8)?, &mut rest, &mut bytes)?,
            _ => return None,
        }
    }
    Some(bytes)
}

fn take_digits(
    rest: &mut &[u8],
    radix: u32,
    count: std::ops::RangeInclusive<usize>,
) -> Option<u32> {
    let mut value = 0;
    let mut length = 0;
    while length < *count.end()
        && let Some(digit) = rest.get(length).and_then(|&byte| char::from(byte).to_digit(radix))
    {
        value = value * radix + digit;
        length += 1;
    }
    *rest = &rest[length..];
    count.contains(&length).then_some(value)
}

/// The first half of a surrogate pair takes the second from `rest`.
fn push_code_point(mut code: u32, rest: &mut &[u8], bytes: &mut Vec<u8>) -> Option<()> {
    if (0xd800..0xdc00).contains(&code)
        && let Some(mut after) = rest.strip_prefix(b"\\u")
        && let Some(second @ 0xdc00..0xe000) = take_digits(&mut after, 16, 4..=4)
    {
        code = 0x10000 + ((code - 0xd800) << 10) + (second - 0xdc00);
        *rest = after;
    }

    match char::from_u32(code) {
        Some(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        // protoc encodes half of a pair as if it were a character.
        None if code < 0xe000 => {
            bytes.extend([0xed, 0x80 | (code >> 6 & 0x3f) as u8, 0x80 | (code & 0x3f) as u8]);
        }
        None => return None,
    }
    Some(())
}

/// The inside of a string that stands for these bytes.
pub(crate) fn escaped(bytes: &[u8]) -> String {
    let octal = |bytes: &[u8]| bytes.iter().map(|byte| format!("\\{byte:03o}")).collect::<String>();

    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' => text.extend(['\\', character]),
                _ if character.is_control() => {
                    text += &octal(character.encode_utf8(&mut [0; 4]).as_bytes());
                }
                _ => text.push(character),
            }
        }
        text += &octal(chunk.invalid());
    }
    text
}

/// The default of a field of the type `type_name` in its plainest spelling, a string without its quotes.
/// `None` if it does not suit the type. Any word suits one that is no scalar.
pub(crate) fn default_text(type_name: &str, value: &Constant) -> Option<String> {
    let word = match (type_name, value) {
        ("string" | "bytes", Constant::Text(bytes)) => return Some(escaped(bytes)),
        ("string" | "bytes", _) => return None,
        (_, Constant::Word(word)) => word,
        _ => return None,
    };

    let limits = match type_name {
        "int32" | "sint32" | "sfixed32" => i32::MIN.into()..=i32::MAX.into(),
        "int64" | "sint64" | "sfixed64" => i64::MIN.into()..=i64::MAX.into(),
        "uint32" | "fixed32" => 0..=u32::MAX.into(),
        "uint64" | "fixed64" => 0..=u64::MAX.into(),
        "double" => return Some(float_text(format!("{:?}", float(word)?))),
        "float" => return Some(float_text(format!("{:?}", float(word)? as f32))),
        "bool" => return (word == "true" || word == "false").then(|| word.clone()),
        _ => return crate::names::is_identifier(word).then(|| word.clone()),
    };
    let number = integer(word).filter(|number| limits.contains(number))?;
    Some(number.to_string())
}

/// From the shortest spelling that Rust has for a number.
fn float_text(text: String) -> String {
    text.strip_suffix(".0").unwrap_or(&text).to_lowercase()
}
