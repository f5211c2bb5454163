//! What makes one entry wrong, whatever stands around it. An upsert refuses these faults, and a
//! check reports them.

mod annotations;
mod fields;
mod values;

pub use values::Shape;

use schemast_base::{Diagnostic, Error, Result, codes, workers};

use crate::chain::{Arg, Chain};
use crate::signature::{Head, Method, Part};

/// Type paths and attributes are short, and their parser recurses.
const MAX_RUST_TEXT: usize = 1024;

pub struct Fault {
    pub position: Position,
    pub diagnostic: Diagnostic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Head,
    HeadArgument(usize),
    /// By its place among all the calls of the chain.
    Call(usize),
}

impl Position {
    fn fault(self, diagnostic: Diagnostic) -> Fault {
        Fault { position: self, diagnostic }
    }

    /// That of the last call of `method`.
    fn of(chain: &Chain, method: Method) -> Position {
        chain
            .calls
            .iter()
            .rposition(|call| call.method == method)
            .map_or(Position::Head, Position::Call)
    }
}

pub fn faults(chain: &Chain) -> Vec<Fault> {
    let mut faults = Vec::new();
    match chain.head.part() {
        Part::Field => fields::check(chain, &mut faults),
        Part::Edge => check_edge(chain, &mut faults),
        Part::Index => check_index(chain, &mut faults),
        Part::Annotation => {
            faults.extend(annotations::check(chain, None).map(|fault| Position::Head.fault(fault)))
        }
        Part::Mixin => {}
    }
    if chain.named_types().any(|name| name == "Placeholder") {
        let fault = Diagnostic::error(codes::PLACEHOLDER, "`Placeholder` only stands for a type");
        faults.push(
            Position::HeadArgument(0)
                .fault(fault.with_help("name the real one, as `.with_type(\"Pet\")` does")),
        );
    }
    for (at, call) in chain.effective_with_positions() {
        let fault = match (call.method, call.args.first()) {
            (_, Some(Arg::Annotation(annotation))) => {
                annotations::check(&annotation.0, Some(chain))
            }
            (Method::RustType, _) => call.str(0).and_then(|text| {
                rust_fault(text, "type", |text| syn::parse_str::<syn::Type>(text).map(drop))
            }),
            (Method::Attribute, _) => call.str(0).and_then(|text| {
                rust_fault(text, "attribute", |text| syn::parse_str::<syn::Meta>(text).map(drop))
            }),
            (
                Method::StorageKey
                | Method::SchemaType
                | Method::JoinColumns
                | Method::Partial
                | Method::Using,
                _,
            ) => call
                .args
                .iter()
                .filter_map(Arg::as_str)
                .find_map(|text| blank_fault(text, call.method.name())),
            _ => None,
        };
        faults.extend(fault.map(|fault| Position::Call(at).fault(fault)));
    }
    faults
}

impl crate::Field {
    /// Refuses what an upsert would: a modifier that does not suit the type, a default that breaks a validator.
    pub fn check(&self) -> Result<()> {
        Error::unless_empty(faults(&self.0).into_iter().map(|fault| fault.diagnostic).collect())
    }
}

/// Refuses the faults that `new` has and `old`, which it is to replace, does not.
pub fn expect_sound(type_name: &str, old: Option<&Chain>, new: &Chain) -> Result<()> {
    let known = old.map(faults).unwrap_or_default();
    let fresh = faults(new)
        .into_iter()
        .filter(|fault| known.iter().all(|known| known.diagnostic != fault.diagnostic));
    let worded = fresh.map(|Fault { position, diagnostic }| {
        let diagnostic = diagnostic.prefixed(&format!("{} of `{type_name}`", new.describe()));
        match position {
            Position::Call(at) if old.is_some_and(|old| old.calls.contains(&new.calls[at])) => {
                let name = new.calls[at].method.name();
                diagnostic.with_help(format!(
                    "the entry has `{name}` now; set it too, or take it away with `no-{name}`"
                ))
            }
            _ => diagnostic,
        }
    });
    Error::unless_empty(worded.collect())
}

/// Refuses a `without` that names no modifier.
pub fn expect_known_modifiers(chain: &Chain) -> Result<(), Diagnostic> {
    let part = chain.head.part();
    let known = || {
        let others = match part {
            Part::Field => Some("update_default"),
            Part::Edge => Some("from"),
            _ => None,
        };
        let methods = Method::of(part).map(Method::name).chain(others).map(str::to_owned);
        methods.chain(Head::all().filter(|head| head.part() == Part::Annotation).map(Head::name))
    };
    match chain.without.iter().find(|name| !known().any(|known| known == **name)) {
        Some(name) => {
            let message = format!("{} have no modifier `{name}` to take away", part.method());
            Err(Diagnostic::error(codes::BAD_MODIFIER, message).suggesting(name, known()))
        }
        None => Ok(()),
    }
}

/// Of a field or an edge.
pub fn name_fault(name: &str) -> Option<Diagnostic> {
    let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_')
        && name.contains(char::is_alphanumeric);
    (!is_word).then(|| {
        Diagnostic::error(codes::BAD_NAME, format!("{name:?} cannot name a field or an edge"))
            .with_help(
                "use letters, digits and underscores; `storage_key` gives the column any name",
            )
    })
}

fn blank_fault(text: &str, what: &str) -> Option<Diagnostic> {
    let cause = if text.contains('\0') { "has a NUL character" } else { "is empty" };
    (text.trim().is_empty() || text.contains('\0'))
        .then(|| Diagnostic::error(codes::BAD_VALUE, format!("the text of `{what}` {cause}")))
}

fn rust_fault(text: &str, noun: &str, parse: fn(&str) -> syn::Result<()>) -> Option<Diagnostic> {
    let cause = match text.len() > MAX_RUST_TEXT {
        true => format!("it is longer than {MAX_RUST_TEXT} bytes, which is past the limit"),
        false => workers::on_deep_stack(|| parse(text).err().map(|error| error.to_string()))?,
    };
    let fault = Diagnostic::error(codes::BAD_VALUE, format!("this is not a Rust {noun}: {cause}"));
    Some(if text.starts_with('#') { fault.with_help("leave out the `#[` and `]`") } else { fault })
}

fn check_edge(chain: &Chain, faults: &mut Vec<Fault>) {
    faults.extend(name_fault(chain.name()).map(|fault| Position::HeadArgument(1).fault(fault)));
    let through = chain.get(Method::Through).and_then(|call| call.str(1));
    faults.extend(
        through.and_then(name_fault).map(|fault| Position::of(chain, Method::Through).fault(fault)),
    );
}

fn check_index(chain: &Chain, faults: &mut Vec<Fault>) {
    let columns = chain.columns().concat();
    let fault = |message: String| Diagnostic::error(codes::BAD_INDEX, message);
    if columns.is_empty() {
        faults.push(Position::Head.fault(fault("an index needs a field or an edge".to_owned())));
    }
    if let Some(name) = first_repeat(&columns) {
        faults.push(Position::Head.fault(fault(format!("`{name}` is in this index twice"))));
    }
    for name in
        chain.texts_of(Method::Descending).into_iter().filter(|name| !columns.contains(name))
    {
        let fault = fault(format!("`{name}` is not in this index")).choosing(name, &columns);
        faults.push(Position::of(chain, Method::Descending).fault(fault));
    }
}

fn first_repeat<T: std::hash::Hash + Eq>(items: &[T]) -> Option<&T> {
    let mut seen = std::collections::HashSet::new();
    items.iter().find(|item| !seen.insert(*item))
}
