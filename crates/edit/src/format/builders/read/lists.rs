//! Evaluating the five methods of a type.

use schemast_base::{Diagnostic, Span, codes};
use schemast_source::evaluate::{Evaluated, read_method};
use schemast_source::syntax::{Condition, Item};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::WrittenType;

/// A type with its five lists evaluated, for the writer to find its way in.
pub(crate) struct EvaluatedType<'a> {
    pub(crate) declaration: WrittenType<'a>,
    lists: [WrittenList<'a>; 5],
}

#[derive(Default)]
pub(crate) struct WrittenList<'a> {
    pub(crate) method: Option<&'a Item>,
    /// The entries that are known at least by name.
    pub(crate) entries: Vec<WrittenEntry<'a>>,
    /// Code that may add other entries.
    pub(crate) opaque: Vec<Diagnostic>,
}

impl<'a> WrittenType<'a> {
    pub(crate) fn read(self) -> EvaluatedType<'a> {
        EvaluatedType { lists: Part::ALL.map(|part| self.read_list(part)), declaration: self }
    }

    pub(crate) fn read_list(&self, part: Part) -> WrittenList<'a> {
        let method = self.block.items.iter().find(|item| item.name.text == part.method());
        let mut list = WrittenList { method, ..WrittenList::default() };

        // A doubt about the whole type is told once, with its fields.
        if part == Part::Field {
            list.opaque.extend(self.doubt());
        }

        let Some(method) = method else {
            for span in &self.block.macros {
                list.opaque.push(self.opaque(*span, "macros are not expanded"));
            }
            return list;
        };

        let wrong_kind = || {
            let cause = format!("this does not give a list of {}", part.method());
            self.opaque(method.name.span, &cause)
        };
        let returned = read_method::<WrittenEntry<'a>>(self.place, self.block, method);
        let values = returned.into_items(wrong_kind);
        list.entries.reserve_exact(values.len());
        for value in values {
            match value {
                Evaluated::Entry(entry) if entry.part() != part => {
                    list.opaque.push(wrong_kind().at(entry.head.location()));
                }
                Evaluated::Entry(entry) if is_identified(&entry.chain) => list.entries.push(*entry),
                Evaluated::Entry(entry) => list.opaque.extend(entry.opaque),
                Evaluated::Opaque(fault) => list.opaque.push(fault),
                _ => list.opaque.push(wrong_kind()),
            }
        }
        list.opaque.dedup();
        list
    }

    /// Why the `impl` may not be what rustc compiles.
    fn doubt(&self) -> Option<Diagnostic> {
        if self.block.condition.max(self.place.scope().condition) != Condition::Always {
            Some(self.opaque(self.block.span, "this type depends on `#[cfg]`"))
        } else if self.block.is_generic {
            Some(self.opaque(self.block.span, "this type is generic"))
        } else {
            None
        }
    }

    fn opaque(&self, span: Span, cause: &str) -> Diagnostic {
        Diagnostic::warning(codes::OPAQUE, format!("opaque code: {cause}"))
            .at(self.place.locate(span))
    }
}

/// Whether what tells this entry from the others is known.
fn is_identified(chain: &Chain) -> bool {
    let is_known = |arg: &Arg| !matches!(arg, Arg::Opaque(_));
    match chain.head {
        Head::To | Head::From => is_known(&chain.args[1]),
        Head::IndexFields | Head::IndexEdges => {
            let calls = chain.calls.iter();
            let columns =
                calls.filter(|call| matches!(call.method, Method::Fields | Method::Edges));
            chain.args.iter().chain(columns.flat_map(|call| &call.args)).all(is_known)
        }
        Head::Field(_) | Head::Mixin | Head::Custom | Head::SqlCheck => is_known(&chain.args[0]),
        _ => true,
    }
}

impl<'a> EvaluatedType<'a> {
    pub(crate) fn name(&self) -> &str {
        &self.declaration.name
    }

    pub(crate) fn list(&self, part: Part) -> &WrittenList<'a> {
        &self.lists[part as usize]
    }

    pub(crate) fn entries(&self, part: Part) -> &[WrittenEntry<'a>] {
        &self.list(part).entries
    }
}
