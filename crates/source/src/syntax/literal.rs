//! The values of literals.

use ra_ap_syntax::{AstNode, Edition, ast};

use super::ExprKind;

/// `None` for a character, a C string, or a number that is out of range.
pub(super) fn value_of(written: &str) -> Option<ExprKind> {
    plain_value(written).or_else(|| decoded_value(written))
}

/// The number that a program sees when it reads `number` as an `f32` and prints it.
pub(super) fn as_f32(number: f64) -> f64 {
    (number as f32).to_string().parse().unwrap_or(number)
}

/// Most literals are spelled as they are meant, but for their line breaks, and need no parser.
fn plain_value(written: &str) -> Option<ExprKind> {
    if let Some(text) = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        let text = text.replace("\\n", "\n");
        if memchr::memchr2(b'\\', b'\r', text.as_bytes()).is_some() {
            return None;
        }
        return Some(ExprKind::Str(text));
    }

    if written.contains('.') {
        return float(written, None);
    }
    if let Ok(number) = written.parse() {
        return Some(ExprKind::Int(number));
    }
    written.parse().ok().map(ExprKind::Bool)
}

fn decoded_value(written: &str) -> Option<ExprKind> {
    let parsed = ast::Expr::parse(&written.replace("\r\n", "\n"), Edition::CURRENT);
    match ast::Literal::cast(parsed.syntax_node())?.kind() {
        ast::LiteralKind::Bool(value) => Some(ExprKind::Bool(value)),
        ast::LiteralKind::String(token) => Some(ExprKind::Str(token.value().ok()?.into_owned())),
        ast::LiteralKind::ByteString(token) => {
            Some(ExprKind::Bytes(token.value().ok()?.into_owned()))
        }
        ast::LiteralKind::Byte(token) => Some(ExprKind::Int(token.value().ok()?.into())),
        ast::LiteralKind::FloatNumber(token) => float(&token.value_string(), token.suffix()),
        ast::LiteralKind::IntNumber(token) if matches!(token.suffix(), Some("f32" | "f64")) => {
            float(&token.value_string(), token.suffix())
        }
        ast::LiteralKind::IntNumber(token) => {
            Some(ExprKind::Int(token.value().ok()?.try_into().ok()?))
        }
        ast::LiteralKind::CString(_) | ast::LiteralKind::Char(_) => None,
    }
}

fn float(digits: &str, suffix: Option<&str>) -> Option<ExprKind> {
    let mut number: f64 = digits.parse().ok()?;
    if suffix == Some("f32") {
        number = as_f32(number);
    }
    number.is_finite().then_some(ExprKind::Float(number))
}
