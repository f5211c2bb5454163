//! What makes one entry wrong, whatever stands around it. An upsert refuses these faults, and a
//! check reports them.

mod annotations;
mod bounds;
mod fields;
mod texts;
mod values;

pub use texts::name_fault;
pub use values::Shape;

use schemast_base::{Diagnostic, Error, Result, codes};

use self::texts::{RustSyntax, blank_fault, rust_fault};
use crate::chain::{Arg, Call, Chain};
use crate::signature::{Head, Method, Part};

/// Something that is wrong with an entry.
pub struct Fault {
    /// The part of the entry to point at.
    pub position: Position,
    /// The message, which has no location yet.
    pub diagnostic: Diagnostic,
}

/// A part of an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// The call that starts it.
    Head,
    /// An argument of that call, counting type arguments first.
    HeadArgument(usize),
    /// By its place among all the calls of the chain.
    Call(usize),
}

impl Position {
    fn fault(self, diagnostic: Diagnostic) -> Fault {
        Fault { position: self, diagnostic }
    }

    fn of_name(chain: &Chain) -> Position {
        Position::HeadArgument(chain.head.name_position())
    }

    fn of_last_call(chain: &Chain, method: Method) -> Position {
        match chain.calls.iter().rposition(|call| call.method == method) {
            Some(call_index) => Position::Call(call_index),
            None => Position::Head,
        }
    }
}

/// All that is wrong with an entry. An annotation by itself is taken to stand on a type.
pub fn faults(chain: &Chain) -> Vec<Fault> {
    let mut faults = Vec::new();
    match chain.head.part() {
        Part::Field => fields::check(chain, &mut faults),
        Part::Edge => check_edge(chain, &mut faults),
        Part::Index => check_index(chain, &mut faults),
        Part::Annotation => {
            if let Some(fault) = annotations::check(chain, None) {
                faults.push(Position::Head.fault(fault));
            }
        }
        Part::Mixin => {}
    }

    if chain.named_types().any(|name| name == "Placeholder") {
        let fault = Diagnostic::error(codes::PLACEHOLDER, "`Placeholder` only stands for a type")
            .with_help("name the real one; a program can do that with `.with_type(\"Pet\")`");
        faults.push(Position::HeadArgument(Chain::TYPE_POSITION).fault(fault));
    }

    for (call_index, call) in chain.effective_with_positions() {
        if let Some(fault) = argument_fault(chain, call) {
            faults.push(Position::Call(call_index).fault(fault));
        }
    }
    faults
}

/// What is wrong with the arguments of a call, whatever kind of entry it is on.
fn argument_fault(chain: &Chain, call: &Call) -> Option<Diagnostic> {
    match call.method {
        Method::Annotation => annotations::check(&call.argument()?.annotation()?.0, Some(chain)),
        Method::RustType => rust_fault(call.argument()?.as_str()?, RustSyntax::Type),
        Method::Attribute => rust_fault(call.argument()?.as_str()?, RustSyntax::Attribute),
        Method::StorageKey
        | Method::SchemaType
        | Method::JoinColumns
        | Method::Partial
        | Method::Using => {
            let mut texts = call.args.iter().filter_map(Arg::as_str);
            texts.find_map(|text| blank_fault(text, call.method.name()))
        }
        _ => None,
    }
}

impl crate::Field {
    /// Refuses what an upsert would: a modifier that does not suit the type, a default that breaks a validator.
    pub fn check(&self) -> Result<()> {
        Error::unless_empty(faults(&self.0).into_iter().map(|fault| fault.diagnostic).collect())
    }
}

/// Refuses the faults that `new` has and `old`, which it is to replace, does not.
pub fn expect_sound(type_name: &str, old: Option<&Chain>, new: &Chain) -> Result<()> {
    let old_faults = old.map(faults).unwrap_or_default();

    let mut refusals = Vec::new();
    for Fault { position, diagnostic } in faults(new) {
        if old_faults.iter().any(|old_fault| old_fault.diagnostic == diagnostic) {
            continue;
        }

        let mut refusal = diagnostic.prefixed(&format!("{} of `{type_name}`", new.describe()));
        // The user may not know of a call that the upsert keeps.
        if let Position::Call(call_index) = position
            && old.is_some_and(|old| old.calls.contains(&new.calls[call_index]))
        {
            let name = new.calls[call_index].method.name();
            // No other value makes a modifier suit the type.
            let other_way =
                if refusal.code() == codes::BAD_MODIFIER { "" } else { "set it too, or " };
            refusal = refusal.with_help(format!(
                "the entry has `{name}` now; {other_way}take it away with `no-{name}`"
            ));
        }
        refusals.push(refusal);
    }
    Error::unless_empty(refusals)
}

/// Refuses a `without` that names no modifier.
pub fn expect_known_modifiers(chain: &Chain) -> Result<(), Diagnostic> {
    if chain.without.is_empty() {
        return Ok(());
    }

    let part = chain.head.part();
    let known = removable_modifiers(part);
    let Some(name) = chain.without.iter().find(|name| !known.contains(name)) else { return Ok(()) };
    let message = format!("{} have no modifier `{name}` to take away", part.method());
    Err(Diagnostic::error(codes::BAD_MODIFIER, message).suggesting(name, known))
}

/// The names that `without` takes on entries of `part`.
fn removable_modifiers(part: Part) -> Vec<String> {
    let mut names: Vec<String> = Method::of(part).map(|method| method.name().to_owned()).collect();
    match part {
        Part::Field => names.push("update_default".to_owned()),
        Part::Edge => names.push("from".to_owned()),
        Part::Mixin | Part::Index | Part::Annotation => {}
    }
    names.extend(Head::annotations().map(Head::name));
    names
}

fn check_edge(chain: &Chain, faults: &mut Vec<Fault>) {
    if let Some(fault) = name_fault(chain.name()) {
        faults.push(Position::of_name(chain).fault(fault));
    }
    if let Some(fault) = chain.through_edge_name().and_then(name_fault) {
        faults.push(Position::of_last_call(chain, Method::Through).fault(fault));
    }
}

fn check_index(chain: &Chain, faults: &mut Vec<Fault>) {
    let columns = chain.columns().concat();
    if columns.is_empty() {
        faults.push(Position::Head.fault(bad_index("an index needs a field or an edge")));
    }
    if let Some(name) = first_repeat(&columns) {
        faults.push(Position::Head.fault(bad_index(format!("`{name}` is in this index twice"))));
    }

    for name in chain.texts_of(Method::Descending) {
        if !columns.contains(&name) {
            let fault =
                bad_index(format!("`{name}` is not in this index")).choosing(name, &columns);
            faults.push(Position::of_last_call(chain, Method::Descending).fault(fault));
        }
    }
}

fn bad_index(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::BAD_INDEX, message)
}

fn first_repeat<T: std::hash::Hash + Eq>(items: &[T]) -> Option<&T> {
    let mut seen = std::collections::HashSet::new();
    items.iter().find(|item| !seen.insert(*item))
}
