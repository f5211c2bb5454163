//! `fmt.Sprintf` and `fmt.Sprint`.

use crate::go::conversions::character;
use crate::go::limits::expect_length;
use crate::go::{Evaluator, Node, Outcome, Type, Value};

/// The most that a width or a precision may be.
const MAX_WIDTH: usize = 1000;

/// Such as `%-10s` or `%[2]d`.
#[derive(Clone, Copy)]
struct Directive {
    pads_right: bool,
    pads_with_zeros: bool,
    width: usize,
    precision: Option<usize>,
    /// The argument that it names, counting from 1.
    argument: Option<usize>,
    verb: char,
}

impl Directive {
    const PLAIN: Directive = Directive {
        pads_right: false,
        pads_with_zeros: false,
        width: 0,
        precision: None,
        argument: None,
        verb: 'v',
    };

    /// `text` is what follows the `%`. Returns the text after the directive too.
    fn parse(text: &str) -> Option<(Directive, &str)> {
        let mut rest = text.trim_start_matches(['-', '0']);
        let flags = &text[..text.len() - rest.len()];
        let mut directive = Directive {
            pads_right: flags.contains('-'),
            pads_with_zeros: flags.contains('0') && !flags.contains('-'),
            width: leading_number(&mut rest)?,
            ..Directive::PLAIN
        };

        if let Some(after) = rest.strip_prefix('.') {
            rest = after;
            directive.precision = Some(leading_number(&mut rest)?);
        }
        if let Some(after) = rest.strip_prefix('[') {
            rest = after;
            directive.argument = Some(leading_number(&mut rest)?);
            rest = rest.strip_prefix(']')?;
        }

        let mut letters = rest.chars();
        directive.verb = letters.next()?;
        Some((directive, letters.as_str()))
    }

    fn padded(self, text: &str, is_number: bool) -> String {
        let missing = self.width.saturating_sub(text.chars().count());
        match text.strip_prefix('-') {
            _ if self.pads_right => text.to_owned() + &" ".repeat(missing),
            _ if !self.pads_with_zeros => " ".repeat(missing) + text,
            Some(digits) if is_number => format!("-{}{digits}", "0".repeat(missing)),
            _ => "0".repeat(missing) + text,
        }
    }

    /// `None` if it is not known how the value is printed.
    fn printed(self, value: &Value) -> Option<String> {
        let text = match (self.verb, self.precision, value) {
            ('s' | 'v', None, Value::Text(text)) => text.to_string(),
            ('s' | 'v', Some(length), Value::Text(text)) => text.chars().take(length).collect(),
            ('q', None, Value::Text(text)) => quoted(text)?,
            ('t' | 'v', None, Value::Bool(flag)) => flag.to_string(),
            ('d' | 'v', None, Value::Int(number)) => number.to_string(),
            ('x', None, Value::Int(number @ 0..)) => format!("{number:x}"),
            ('X', None, Value::Int(number @ 0..)) => format!("{number:X}"),
            ('c', None, Value::Int(code)) => character(*code).to_string(),
            ('f', precision, Value::Float(number)) if number.is_finite() => {
                format!("{number:.*}", precision.unwrap_or(6))
            }
            // Other numbers get an exponent.
            ('v', None, Value::Float(number))
                if *number == 0.0 || (1e-4..1e21).contains(&number.abs()) =>
            {
                number.to_string()
            }
            _ => return None,
        };
        Some(self.padded(&text, matches!(value, Value::Int(_) | Value::Float(_))))
    }
}

/// Takes the digits off the start of `text`. None are 0.
fn leading_number(text: &mut &str) -> Option<usize> {
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let digits = &text[..text.len() - rest.len()];
    *text = rest;
    if digits.is_empty() {
        Some(0)
    } else {
        digits.parse().ok().filter(|number| *number <= MAX_WIDTH)
    }
}

/// As Go code. `None` if it has a character of which it is not known whether Go escapes it.
pub(super) fn quoted(text: &str) -> Option<String> {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(letter.escape_default()),
            ' '..='~' => quoted.push(letter),
            _ if letter.is_alphanumeric() => quoted.push(letter),
            _ => return None,
        }
    }
    Some(quoted + "\"")
}

impl Evaluator<'_> {
    pub(super) fn sprintf(&mut self, format: &Value, arguments: &[Value], node: &Node) -> Outcome {
        let format = format.text(node)?;
        let mut text = String::new();
        let mut rest = format.as_str();
        let mut next_argument = 0;
        let mut is_reordered = false;

        while let Some((before, after)) = rest.split_once('%') {
            text.push_str(before);
            let (directive, after) = Directive::parse(after).ok_or_else(|| node.unsupported())?;
            rest = after;
            if directive.verb == '%' {
                text.push('%');
                continue;
            }

            if let Some(number) = directive.argument {
                next_argument = number.checked_sub(1).ok_or_else(|| node.unsupported())?;
                is_reordered = true;
            }
            let value = arguments.get(next_argument).ok_or_else(|| node.unsupported())?;
            text += &self.print(directive, value, node)?;
            expect_length(text.len(), "string", node)?;
            next_argument += 1;
        }

        // Go would print a complaint.
        if !is_reordered && let Some(extra) = arguments.get(next_argument) {
            return Err(extra.why_unknown().unwrap_or_else(|| node.unsupported()));
        }
        Ok(Value::of_text(text + rest))
    }

    /// A space stands between two values of which neither is a string.
    pub(super) fn sprint(&mut self, arguments: &[Value], node: &Node) -> Outcome {
        let mut text = String::new();
        let mut follows_text = true;
        for value in arguments {
            let is_text = matches!(value.bare(), Value::Text(_));
            if !is_text && !follows_text {
                text.push(' ');
            }
            text += &self.print(Directive::PLAIN, value, node)?;
            expect_length(text.len(), "string", node)?;
            follows_text = is_text;
        }
        Ok(Value::of_text(text))
    }

    fn print(&mut self, directive: Directive, value: &Value, node: &Node) -> Outcome<String> {
        self.spend(1, node)?;
        let not_known = || value.why_unknown().unwrap_or_else(|| node.unsupported());
        let own_text = self.own_text(directive.verb, value, node)?;
        let value = own_text.as_ref().unwrap_or(value);

        if !matches!(value.bare(), Value::Slice(_) | Value::Array(_)) {
            return directive.printed(value.bare()).ok_or_else(not_known);
        }
        let mut pieces = Vec::new();
        let mut length = 0;
        for item in value.items(node)? {
            // Bytes would be printed as a text.
            if directive.verb != 'v' && matches!(item.own_type(), Some(Type::Basic("uint8"))) {
                return Err(not_known());
            }
            let piece = self.nested(node, |evaluator| evaluator.print(directive, &item, node))?;
            length += piece.len() + 1;
            expect_length(length, "string", node)?;
            pieces.push(piece);
        }
        Ok(format!("[{}]", pieces.join(" ")))
    }

    /// What the value gives for itself through `Error` or `String`, if the verb asks for that.
    fn own_text(&mut self, verb: char, value: &Value, node: &Node) -> Outcome<Option<Value>> {
        match value.type_of() {
            Some(Type::Named(_)) if self.method(value, "Format", node)?.is_none() => {}
            Some(Type::Named(_) | Type::Foreign(..)) => return Err(node.unsupported()),
            _ => return Ok(None),
        }
        if !['s', 'v', 'q', 'x', 'X'].contains(&verb) {
            return Ok(None);
        }

        for name in ["Error", "String"] {
            if let Some(method) = self.method(value, name, node)?
                && (matches!(value, Value::Pointer(_)) || !method.has_pointer_receiver())
            {
                return self.call_method(value, name, node);
            }
        }
        Ok(None)
    }
}
