//! Users' closures and paths, which schemast carries as source text and never runs.

/// The source text of a closure or of a path to a function.
///
/// A running program cannot recover the text of its own closures. To have an upsert write
/// `validate` or `default_with`, pass it `Code` in place of the closure; see [`code!`](crate::code!).
/// Two texts are equal when they differ only in what rustfmt may change.
#[derive(Debug, Clone)]
pub struct Code(Option<String>);

impl Code {
    /// Code from its text, such as `"uuid::Uuid::new_v4"`.
    pub fn new(source: impl AsRef<str>) -> Self {
        Code(Some(source.as_ref().trim().to_owned()))
    }

    /// The text, or `None` for a closure or function that was compiled into this program.
    pub fn source(&self) -> Option<&str> {
        self.0.as_deref()
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Code) -> bool {
        self.source().map(without_layout) == other.source().map(without_layout)
    }
}

/// Drops white space and the punctuation that rustfmt adds and removes, outside of literals.
fn without_layout(source: &str) -> String {
    let chars: Vec<char> = source.chars().filter(|&character| character != '\r').collect();
    let mut kept = String::new();
    let mut is_after_gap = false;

    let mut rest = &chars[..];
    while let Some(&first) = rest.first() {
        let (unit, after) = rest.split_at(unit_length(rest).min(rest.len()));
        let is_gap = first.is_whitespace() || "{},;".contains(first);
        if !is_gap {
            // Two words must not become one.
            if is_after_gap && is_word_char(first) && kept.ends_with(is_word_char) {
                kept.push(' ');
            }
            kept.extend(unit);
        }
        is_after_gap = is_gap;
        rest = after;
    }
    kept
}

/// The length of the character or string literal that `chars` starts with, or else 1.
fn unit_length(chars: &[char]) -> usize {
    match chars {
        ['\'', '\\', ..] => 4,
        ['\'', _, '\'', ..] => 3,
        ['"', ..] => {
            let mut end = 1;
            while let Some(&character) = chars.get(end) {
                match character {
                    '"' => break,
                    '\\' => end += 2,
                    _ => end += 1,
                }
            }
            end + 1
        }
        _ => 1,
    }
}

fn is_word_char(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Makes [`Code`] from a closure or a path, without compiling it.
///
/// ```
/// use schemast::{code, field};
///
/// let email = field::string("email").validate(code!(|s: &str| s.contains('@')));
/// assert!(email.get_validators().len() == 1);
/// ```
#[macro_export]
macro_rules! code {
    ($code:expr) => {
        $crate::Code::new(stringify!($code))
    };
}

/// What [`Field::validate`](crate::Field::validate) takes: [`Code`], or a function from a
/// reference to the value to a `bool` or a `Result<(), String>`.
#[diagnostic::on_unimplemented(
    note = "a validator takes a reference and returns `bool` or `Result<(), String>`, as `|s: &str| !s.is_empty()` does"
)]
pub trait Check<Signature>: Sized {
    #[doc(hidden)]
    fn into_code(self) -> Code {
        Code(None)
    }
}

/// What a validator may return.
pub trait Verdict {}

impl Verdict for bool {}
impl Verdict for Result<(), String> {}

impl<F: Fn(&T) -> R, T: ?Sized, R: Verdict> Check<fn(&T) -> R> for F {}

impl Check<Code> for Code {
    fn into_code(self) -> Code {
        self
    }
}

/// What [`Field::default_with`](crate::Field::default_with) takes: [`Code`], or a function
/// without arguments.
pub trait Generator<Signature>: Sized {
    #[doc(hidden)]
    fn into_code(self) -> Code {
        Code(None)
    }
}

impl<F: Fn() -> T, T> Generator<fn() -> T> for F {}

impl Generator<Code> for Code {
    fn into_code(self) -> Code {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::Code;

    #[test]
    fn layout_does_not_count() {
        assert_eq!(
            Code::new("|s: &str| f(s, 1)"),
            Code::new("|s:&str| {\r\n    f(\n s,\n 1,\n )\n}")
        );
    }

    #[test]
    fn literals_and_word_boundaries_count() {
        for (left, right) in [
            ("f(' ')", "f(',')"),
            (r#"f("a b")"#, r#"f("ab")"#),
            (r#"f('"', " ")"#, r#"f('"', "")"#),
            ("f(1, 2)", "f(12)"),
        ] {
            assert_ne!(Code::new(left), Code::new(right));
        }
    }
}
