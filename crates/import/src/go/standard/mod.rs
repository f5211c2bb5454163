//! The parts of Go's standard library, and of `lo`, that schemas use.
//!
//! What takes a function or is generic is written in Go, in the files beside this one. A name that such a
//! file lacks is foreign, and a call of it comes to [`Evaluator::call_standard`].

mod format;
mod protobuf;
mod sorting;
mod strings;

use super::conversions::character;
use super::{Evaluator, Node, Outcome, Type, Value};

/// Go code that stands in for a part of a package.
pub(super) fn stand_in(path: &str) -> Option<&'static str> {
    Some(match path {
        "cmp" => include_str!("cmp.go"),
        "fmt" => include_str!("fmt.go"),
        "maps" => include_str!("maps.go"),
        "slices" | "golang.org/x/exp/slices" => include_str!("slices.go"),
        "sort" => include_str!("sort.go"),
        "strings" => include_str!("strings.go"),
        "sync" => include_str!("sync.go"),
        "time" => include_str!("time.go"),
        "golang.org/x/exp/maps" => include_str!("exp_maps.go"),
        "github.com/samber/lo" => include_str!("lo.go"),
        _ => return None,
    })
}

/// Whether a foreign function is known to change nothing that it is given.
pub(super) fn leaves_arguments_alone(package: &str, name: &str) -> bool {
    match package {
        "log" | "log/slog" | "math" | "net/url" | "path" | "path/filepath" | "regexp"
        | "strings" | "time" | "unicode" => true,
        "github.com/masseelch/elk" | "github.com/shopspring/decimal" | "github.com/google/uuid" => {
            true
        }
        "strconv" => !name.starts_with("Append"),
        "fmt" => ["Print", "Sprint", "Errorf"].iter().any(|start| name.starts_with(start)),
        "errors" => name != "As",
        "reflect" => ["TypeOf", "DeepEqual"].contains(&name),
        "encoding/json" => name.starts_with("Marshal") || name == "RawMessage",
        // Generated code hands over the names of its enums.
        "github.com/golang/protobuf/proto" | "github.com/gogo/protobuf/proto" => {
            name.starts_with("Register") || name == "EnumName"
        }
        _ => false,
    }
}

pub(super) fn constant(package: &str, name: &str) -> Option<Value> {
    if package != "math" {
        return None;
    }
    match name {
        "MaxFloat64" => Some(Value::Float(f64::MAX)),
        "MaxFloat32" => Some(Value::Float(f32::MAX.into())),
        "Pi" => Some(Value::Float(std::f64::consts::PI)),
        _ if let Some(bits) = bits_after("MaxInt", name) => Some(Value::Int((1 << (bits - 1)) - 1)),
        _ if let Some(bits) = bits_after("MinInt", name) => Some(Value::Int(-(1 << (bits - 1)))),
        _ if let Some(bits) = bits_after("MaxUint", name) => Some(Value::Int((1 << bits) - 1)),
        _ => None,
    }
}

/// 32 for `MaxInt32`, and 64 for `MaxInt`.
fn bits_after(prefix: &str, name: &str) -> Option<u32> {
    match name.strip_prefix(prefix)? {
        "" => Some(64),
        digits => digits.parse().ok().filter(|bits| (8..=64).contains(bits)),
    }
}

impl Evaluator<'_> {
    /// `None` for a function that is not known. None of these changes its arguments.
    pub(super) fn call_standard(
        &mut self,
        package: &str,
        name: &str,
        arguments: &[Value],
        node: &Node,
    ) -> Option<Outcome> {
        let node = &self.blamed(node).clone();
        let result = match (package, name, arguments) {
            ("strings", _, _) => self.call_strings(name, arguments, node),
            ("strconv", _, _) => strings::call_strconv(name, arguments, node),
            ("unicode" | "unicode/utf8", _, [argument]) => call_unicode(name, argument, node),
            ("math", _, _) => call_math(name, arguments, node),
            ("fmt", "Sprintf", [format, rest @ ..]) => self.sprintf(format, rest, node).map(Some),
            ("fmt", "Sprint", _) => self.sprint(arguments, node).map(Some),
            // The stand-ins have these two, under names that no application can call.
            ("sort", "order", [length, less, is_stable]) => {
                self.sorted_order(length, less, is_stable, node).map(Some)
            }
            ("sort", "ascending", [slice]) => self.ascending(slice, node).map(Some),
            ("os", "Exit", _) => Err(self.panic(node)),
            ("log", _, _) if name.starts_with("Fatal") || name.starts_with("Panic") => {
                Err(self.panic(node))
            }
            _ => return None,
        };
        result.transpose()
    }
}

fn call_unicode(name: &str, argument: &Value, node: &Node) -> Outcome<Option<Value>> {
    if name == "RuneCountInString" {
        return Ok(Some(Value::of_count(argument.text(node)?.chars().count())));
    }

    let letter = character(argument.int(node)?);
    let rune = |letter: char| Value::Int(u32::from(letter).into()).with_type(&Type::Basic("int32"));
    Ok(Some(match name {
        "IsSpace" => Value::Bool(letter.is_whitespace()),
        // Beyond ASCII, the classes of Go are not quite those of Rust.
        _ if !letter.is_ascii() => return Ok(None),
        "IsUpper" => Value::Bool(letter.is_ascii_uppercase()),
        "IsLower" => Value::Bool(letter.is_ascii_lowercase()),
        "IsLetter" => Value::Bool(letter.is_ascii_alphabetic()),
        "IsDigit" | "IsNumber" => Value::Bool(letter.is_ascii_digit()),
        "ToUpper" => rune(letter.to_ascii_uppercase()),
        "ToLower" => rune(letter.to_ascii_lowercase()),
        _ => return Ok(None),
    }))
}

fn call_math(name: &str, arguments: &[Value], node: &Node) -> Outcome<Option<Value>> {
    let numbers = arguments
        .iter()
        .map(|value| value.as_float().ok_or_else(|| value.misfit(node, "a number")));
    let result = match (name, &numbers.collect::<Outcome<Vec<f64>>>()?[..]) {
        ("Abs", [number]) => number.abs(),
        ("Ceil", [number]) => number.ceil(),
        ("Floor", [number]) => number.floor(),
        ("Round", [number]) => number.round(),
        ("Max", [left, right]) => left.max(*right),
        ("Min", [left, right]) => left.min(*right),
        ("Pow", [base, exponent]) => base.powf(*exponent),
        ("Pow10", [exponent]) => 10_f64.powf(*exponent),
        _ => return Ok(None),
    };
    Ok(Some(Value::Float(result).with_type(&Type::Basic("float64"))))
}
