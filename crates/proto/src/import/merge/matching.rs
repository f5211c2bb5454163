//! Which entry of a schema each field of its message is, and what it is to be called.

use std::collections::{HashMap, HashSet};

use schemast::{Definition, Diagnostic, Edge, Field, Result};
use schemast_base::codes;

use super::Draft;
use crate::annotations::Annotations;
use crate::import::entry::Entry;
use crate::import::record::Record;
use crate::import::select::Taken;
use crate::import::source::Sources;
use crate::import::storage::alternative;

/// A field or an edge that the schema has now.
#[derive(Clone)]
pub(super) struct Own<'d> {
    pub(super) name: &'d str,
    pub(super) field: Option<&'d Field>,
    pub(super) edge: Option<&'d Edge>,
    pub(super) annotations: Annotations<'d>,
    pub(super) number: Option<i64>,
    /// Empty unless it was imported.
    pub(super) record: Record,
    /// Whether a mixin gives it, or it is the implicit `id`. The import leaves those alone.
    pub(super) is_inherited: bool,
}

pub(super) struct Pair<'d> {
    pub(super) entry: &'d Entry,
    pub(super) own: Option<Own<'d>>,
    pub(super) name: String,
}

pub(super) struct Matching<'d> {
    pub(super) message: &'d Taken,
    pub(super) current: Option<&'d Definition>,
    pub(super) pairs: Vec<Pair<'d>>,
    /// The entries that were imported, and that no field is any more.
    pub(super) gone: Vec<Own<'d>>,
}

fn entries_of<'d>(current: &'d Definition, all: &HashMap<&str, &'d Definition>) -> Vec<Own<'d>> {
    let numbers = Annotations(current.annotations.iter().collect()).numbering("numbers");
    let listed =
        |name: &str| numbers.iter().find(|(own, _)| *own == name).map(|(_, number)| *number);
    let mixins: Vec<&Definition> =
        current.mixins.iter().filter_map(|mixin| all.get(mixin.name()).copied()).collect();
    let own = |name: &'d str, field, edge, annotations| {
        let annotations = Annotations(annotations);
        let is_inherited = mixins.iter().any(|mixin| {
            mixin
                .fields
                .iter()
                .map(Field::name)
                .chain(mixin.edges.iter().map(Edge::name))
                .any(|other| other == name)
        });
        let record = Record::parse(annotations.text("field", "imported"));
        Own {
            name,
            field,
            edge,
            number: listed(name).filter(|_| is_inherited).or(annotations.number()),
            annotations,
            record,
            is_inherited,
        }
    };
    let fields = current
        .fields
        .iter()
        .map(|field| own(field.name(), Some(field), None, field.get_annotations()));
    let mut entries: Vec<Own<'d>> = fields
        .chain(
            current
                .edges
                .iter()
                .map(|edge| own(edge.name(), None, Some(edge), edge.get_annotations())),
        )
        .collect();
    if listed("id").is_some() && entries.iter().all(|entry| entry.name != "id") {
        entries.push(Own {
            number: listed("id"),
            is_inherited: true,
            ..own("id", None, None, Vec::new())
        });
    }
    entries
}

impl<'d> Matching<'d> {
    pub(super) fn of(
        sources: &Sources<'_>,
        draft: &'d Draft<'d>,
        current: Option<&'d Definition>,
        all: &HashMap<&str, &'d Definition>,
    ) -> Result<Self> {
        let mut left: Vec<Option<Own<'d>>> = current
            .map(|own| entries_of(own, all))
            .unwrap_or_default()
            .into_iter()
            .map(Some)
            .collect();
        let mut pairs: Vec<Pair<'d>> = draft
            .entries
            .iter()
            .map(|entry| Pair { entry, own: None, name: String::new() })
            .collect();
        let is_named_so = |own: &Own<'_>, entry: &Entry| {
            own.annotations.field_name(own.name) == entry.descriptor.name()
                || own.name == preferred_name(entry)
        };
        let is_imported = |own: &Own<'_>| !own.record.0.is_empty();
        type Test<'t> = &'t dyn Fn(&Own<'_>, &Entry) -> bool;
        let tests: [Test<'_>; 2] = [
            &|own, entry| {
                own.number == Some(entry.number()) && (is_imported(own) || is_named_so(own, entry))
            },
            // Added by hand before the .proto file had it, or given another number there.
            &|own, entry| is_named_so(own, entry),
        ];
        for test in tests {
            for pair in pairs.iter_mut().filter(|pair| pair.own.is_none()) {
                pair.own = left.iter_mut().find_map(|own| own.take_if(|own| test(own, pair.entry)));
            }
        }
        let (mut gone, kept): (Vec<_>, Vec<_>) =
            left.into_iter().flatten().partition(|own| is_imported(own) && !own.is_inherited);
        for pair in &mut pairs {
            let at = |fault| sources.at(&pair.entry.descriptor, fault);
            if let Some(other) = kept.iter().find(|own| own.number == Some(pair.entry.number())) {
                let fault = Diagnostic::error(
                    codes::NUMBER_TAKEN,
                    format!(
                        "the number {} is that of `{}` in the schema",
                        pair.entry.number(),
                        other.name
                    ),
                );
                let help = "that one did not come from this file; give one of the two another number, or the same name if they are one field";
                return Err(at(fault.with_help(help)).into());
            }
            let is_other_kind =
                |own: &mut Own<'_>| own.edge.is_some() == pair.entry.field_type().is_some();
            match pair.own.take_if(is_other_kind) {
                Some(own) if is_imported(&own) => gone.push(own),
                Some(own) => {
                    let kind = if own.edge.is_some() { "an edge" } else { "a field" };
                    let fault = Diagnostic::error(
                        codes::NAME_TAKEN,
                        format!(
                            "`{}.{}` is {kind} that was written by hand, and this is not",
                            draft.message.type_name, own.name
                        ),
                    );
                    return Err(at(fault.with_help("rename one of them")).into());
                }
                None => {}
            }
        }

        // An entry keeps its name unless its field got another.
        let keeps_name = |pair: &Pair<'_>| {
            pair.own.as_ref().is_some_and(|own| {
                own.is_inherited
                    || own.record.word(0).is_none_or(|name| name == pair.entry.descriptor.name())
            })
        };
        let staying =
            pairs.iter().filter(|pair| keeps_name(pair)).filter_map(|pair| pair.own.as_ref());
        let mut taken: HashSet<String> =
            staying.chain(&kept).map(|own| own.name.to_owned()).collect();
        for pair in &mut pairs {
            let wanted = preferred_name(pair.entry);
            pair.name = match &pair.own {
                Some(own) if keeps_name(pair) => own.name.to_owned(),
                _ => alternative(&wanted, |name| taken.contains(name)).unwrap_or(wanted),
            };
            taken.insert(pair.name.clone());
        }
        Ok(Matching { message: draft.message, current, pairs, gone })
    }

    /// The inverse that the import gave to an edge that leads to its own type.
    pub(super) fn way_back(&self, edge: &str) -> Option<&'d Edge> {
        let current = self.current?;
        let is_it = |other: &&Edge| {
            other.inverse_of() == Some(edge)
                && other.target() == current.name
                && Annotations(other.get_annotations()).get("skip").is_some()
        };
        current.edges.iter().find(is_it)
    }

    pub(super) fn has_name(&self, name: &str) -> bool {
        let mut own = self.current.into_iter().flat_map(|own| {
            own.fields.iter().map(Field::name).chain(own.edges.iter().map(Edge::name))
        });
        own.any(|other| other == name) || self.pairs.iter().any(|pair| pair.name == name)
    }
}

/// A field called `id` is the key. One that cannot be a key leaves the name to the implicit one.
fn preferred_name(entry: &Entry) -> String {
    match entry.descriptor.name() {
        _ if entry.is_key() => "id".to_owned(),
        _ if entry.is_called_id() => "id_value".to_owned(),
        name if !name.contains(char::is_alphanumeric) => format!("field{name}"),
        name => name.to_owned(),
    }
}
