//! The three-way merge of a message, what was imported of it before, and its schema as it is now. What
//! did not change in the .proto file is not touched.

mod entries;
mod indexes;
mod matching;

use std::collections::HashMap;

use schemast::proto::{self, Rpc};
use schemast::{Definition, Diagnostic, Error, Mutator, Remove, Rename, Result, UpsertSchema, sql};
use schemast_base::codes;

use self::matching::{Matching, Own};
use super::entry::{Entry, Shape};
use super::record::{Record, token};
use super::select::Taken;
use super::source::{Item, Sources};
use super::storage::Storage;
use super::type_names::TypeNames;
use crate::annotations::{Annotations, DEFAULT_PACKAGE};

/// A message with what its fields say.
pub(super) struct Draft<'t> {
    message: &'t Taken,
    entries: Vec<Entry>,
}

impl<'t> Draft<'t> {
    pub(super) fn of(
        sources: &Sources<'_>,
        names: &TypeNames,
        message: &'t Taken,
    ) -> Result<Draft<'t>> {
        let mut fields: Vec<_> = message.descriptor.fields().collect();
        fields.sort_by(|a, b| a.path().cmp(b.path()));
        Ok(Draft {
            message,
            entries: Error::collect(
                fields.into_iter().map(|field| Entry::of(sources, names, field)),
            )?,
        })
    }
}

/// Every edit of one phase comes before those of the next, across all types.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    RenameType,
    RemoveIndex,
    RemoveInverse,
    RemoveEdge,
    RemoveField,
    /// Out of the way, for names that change places.
    RenameAside,
    Rename,
    RenameValue,
    /// The only phase after the upserts.
    RemoveValue,
}

pub(super) struct Step {
    pub(super) phase: Phase,
    pub(super) mutator: Box<dyn Mutator>,
    pub(super) cause: Item,
}

#[derive(Default)]
pub(super) struct Steps {
    pub(super) edits: Vec<Step>,
    pub(super) upserts: Vec<(UpsertSchema, Item)>,
    pub(super) notices: Vec<Diagnostic>,
}

struct Merger<'m> {
    sources: &'m Sources<'m>,
    /// By the full name of a message, then the name of a field: what the schema calls it.
    names: HashMap<&'m str, HashMap<&'m str, &'m str>>,
    storage: Storage,
    steps: Steps,
}

pub(super) fn steps(
    sources: &Sources<'_>,
    drafts: &[Draft<'_>],
    existing: &[Definition],
) -> Result<Steps> {
    let by_name: HashMap<&str, &Definition> =
        existing.iter().map(|own| (own.name.as_str(), own)).collect();
    let current = |message: &Taken| {
        by_name.get(message.former_name.as_ref().unwrap_or(&message.type_name).as_str()).copied()
    };
    let matchings = Error::collect(
        drafts.iter().map(|draft| Matching::of(sources, draft, current(draft.message), &by_name)),
    )?;
    let names = matchings.iter().map(|matching| {
        let names =
            matching.pairs.iter().map(|pair| (pair.entry.descriptor.name(), pair.name.as_str()));
        (matching.message.descriptor.full_name(), names.collect())
    });
    let mut merger = Merger {
        sources,
        names: names.collect(),
        storage: Storage::of(existing),
        steps: Steps::default(),
    };
    // Tables and fields take their names first, so that it is key columns that give way.
    let mut other_names = Vec::new();
    for matching in &matchings {
        let Taken { type_name, options, .. } = matching.message;
        let table = matching
            .current
            .is_none()
            .then(|| merger.storage.table(type_name, options.table.as_deref()))
            .flatten();
        let is_new_field = |pair: &matching::Pair<'_>| {
            pair.own.is_none()
                && matches!(pair.entry.shape, Shape::Field(..))
                && pair.entry.tokens.token_for("storage_key").is_none()
        };
        let columns = matching.pairs.iter().map(|pair| {
            is_new_field(pair).then(|| merger.storage.column(type_name, &pair.name)).flatten()
        });
        other_names.push((table, columns.collect::<Vec<_>>()));
    }
    Error::collect(
        matchings
            .iter()
            .zip(other_names)
            .map(|(matching, (table, columns))| merger.message(matching, table, columns)),
    )?;
    Ok(merger.steps)
}

/// The upsert of a type, once there is anything to change.
struct Pending<'n> {
    type_name: &'n str,
    upsert: Option<UpsertSchema>,
}

impl Pending<'_> {
    fn edit(&mut self, change: impl FnOnce(UpsertSchema) -> UpsertSchema) {
        let so_far = self.upsert.take().unwrap_or_else(|| UpsertSchema::new(self.type_name));
        self.upsert = Some(change(so_far));
    }
}

impl Merger<'_> {
    fn push(&mut self, phase: Phase, cause: impl Into<Item>, mutator: impl Mutator + 'static) {
        self.steps.edits.push(Step { phase, mutator: Box::new(mutator), cause: cause.into() });
    }

    fn kept_by_hand(&mut self, cause: impl Into<Item>, what: &str) {
        let notice = Diagnostic::warning(
            codes::EDITED_BY_HAND,
            format!("{what} changed here, but it was also edited by hand, and that was kept"),
        );
        self.steps.notices.push(self.sources.at(cause, notice));
    }

    fn message(
        &mut self,
        matching: &Matching<'_>,
        table: Option<String>,
        columns: Vec<Option<String>>,
    ) -> Result<()> {
        let Taken { descriptor, type_name, former_name, .. } = matching.message;
        if let Some(former) = former_name {
            self.push(Phase::RenameType, descriptor, Rename::schema(former, type_name));
        }
        matching.gone.iter().for_each(|own| self.remove(matching, own));
        let mut pending = Pending { type_name, upsert: None };
        for (pair, column) in matching.pairs.iter().zip(columns) {
            let (fields, edges) = match self.entry(matching, pair, column) {
                Ok(entries) => entries,
                Err(error) => {
                    return Err(error.map(|fault| self.sources.at(&pair.entry.descriptor, fault)));
                }
            };
            if fields.is_some() || !edges.is_empty() {
                pending.edit(|upsert| upsert.fields(fields).edges(edges));
            }
        }
        let annotations =
            Annotations(matching.current.iter().flat_map(|own| &own.annotations).collect());
        let before = Record(
            Record::parse(annotations.text("message", "imported")).0.into_iter().skip(1).collect(),
        );
        let mut record =
            Record(matching.message.options.name.iter().map(|name| token("name", name)).collect());
        for index in self.indexes(matching, &before, &mut record)? {
            pending.edit(|upsert| upsert.index(index));
        }

        let comment = self.sources.comment(descriptor);
        let [new, now] = [comment.as_ref(), matching.current.and_then(|own| own.comment.as_ref())]
            .map(|text| text.map(|text| token("comment", text)));
        match before.token_for("comment") {
            old if old == new.as_deref() || now == new => {}
            old if old == now.as_deref() => {
                pending.edit(|upsert| upsert.comment(comment.unwrap_or_default()))
            }
            None => {}
            Some(_) => self.kept_by_hand(descriptor, "the comment"),
        }
        record.0.extend(new);

        let given = matching.message.options.table.as_ref();
        match (given.map(|table| token("table", table)), before.token_for("table")) {
            (new, old) if new.as_deref() == old => record.0.extend(new),
            (None, _) => self.remove_annotation(matching, "sql::table"),
            (Some(new), _) => record.0.push(new),
        }
        if let Some(name) =
            given.filter(|table| !before.has(&token("table", table))).or(table.as_ref())
        {
            pending.edit(|upsert| upsert.annotation(sql::table(name)));
        }

        let methods = &matching.message.methods;
        let service = (!methods.is_empty()).then(|| {
            token("service", &methods.iter().map(|rpc| rpc.name()).collect::<Vec<_>>().join(" "))
        });
        record.0.extend(service.clone());
        let message = self.message_annotation(matching, &annotations, &record)?;
        if annotations.get("message").is_none_or(|own| *own != message) {
            pending.edit(|upsert| upsert.annotation(message));
        }
        match &service {
            new if new.as_deref() == before.token_for("service") => {}
            None => self.remove_annotation(matching, "proto::service"),
            Some(_) if methods == Rpc::ALL => {
                pending.edit(|upsert| upsert.annotation(proto::service().without("methods")))
            }
            Some(_) => pending.edit(|upsert| {
                upsert.annotation(proto::service().methods(methods.iter().copied()))
            }),
        }
        for extension in descriptor.extensions() {
            let notice = Diagnostic::warning(
                codes::NOT_IMPORTED,
                format!("the extension `{}` was not imported", extension.full_name()),
            );
            self.steps.notices.push(self.sources.at(descriptor, notice));
        }
        self.steps.upserts.extend(pending.upsert.map(|upsert| (upsert, descriptor.into())));
        Ok(())
    }

    fn message_annotation(
        &self,
        matching: &Matching<'_>,
        annotations: &Annotations<'_>,
        record: &Record,
    ) -> Result<schemast::Annotation> {
        let (taken, descriptor) = (matching.message, &matching.message.descriptor);
        let mut used =
            annotations.used("message").map_err(|fault| self.sources.at(descriptor, fault))?;
        used = used.with(
            matching
                .gone
                .iter()
                .filter_map(|own| own.number)
                .filter(|number| descriptor.get_field(*number as u32).is_none()),
        );
        descriptor
            .reserved_ranges()
            .for_each(|range| used.add(range.start.into()..=i64::from(range.end) - 1));
        let mut message = proto::message();
        if descriptor.package_name() != DEFAULT_PACKAGE
            || annotations.text("message", "package").is_some()
        {
            message = message.package(descriptor.package_name());
        }
        if annotations.text("message", "named").is_some() {
            message = message.named(taken.path());
        }
        if !used.ranges().is_empty() {
            message = message.used(used.to_string());
        }
        Ok(message.imported(format!("{} {record}", taken.path()).trim_end()))
    }

    fn remove_annotation(&mut self, matching: &Matching<'_>, name: &str) {
        if matching
            .current
            .is_some_and(|own| own.annotations.iter().any(|annotation| annotation.name() == name))
        {
            self.push(
                Phase::RemoveIndex,
                &matching.message.descriptor,
                Remove::annotation(&matching.message.type_name, name),
            );
        }
    }

    /// Removes an entry that came from a field which is gone, or which is now of the other kind.
    fn remove(&mut self, matching: &Matching<'_>, own: &Own<'_>) {
        let Taken { descriptor, type_name, .. } = matching.message;
        let (phase, remove) = match own.edge {
            Some(edge) if edge.inverse_of().is_some() => {
                (Phase::RemoveInverse, Remove::edge(type_name, own.name))
            }
            Some(_) => (Phase::RemoveEdge, Remove::edge(type_name, own.name)),
            None => (Phase::RemoveField, Remove::field(type_name, own.name)),
        };
        if let Some(way_back) = matching.way_back(own.name) {
            self.push(Phase::RemoveInverse, descriptor, Remove::edge(type_name, way_back.name()));
        }
        let path = format!("{type_name}.{}", own.name);
        let help = format!(
            "its field is gone from this message; `schemast remove {path} --cascade` removes what depends on it too"
        );
        self.push(phase, descriptor, move |context: &mut schemast::Context| {
            remove.mutate(context).map_err(|error| {
                error.map(|fault| {
                    if fault.code() == codes::STILL_USED { fault.with_help(&help) } else { fault }
                })
            })
        });
        self.steps.notices.push(Diagnostic::note(
            codes::REMOVED,
            format!("removed `{path}`, whose field is gone from `{}`", descriptor.full_name()),
        ));
    }
}
