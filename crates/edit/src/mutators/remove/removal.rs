//! What depends on the things that go. The checker finds it: whatever would be at fault without
//! them, and is not now.

use std::collections::{HashMap, HashSet};

use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_model::graph::Storage;
use schemast_model::sql_text;
use schemast_source::files::Files;
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{Field, Value};

use crate::check::{Checker, Finding, Given, Host, Opacity};
use crate::format::builders::read::{EntryId, Merged, Model, Omissions};
use crate::format::builders::write::{Change, Revision, unsafe_edit};
use crate::mutators::rename::set_values;
use crate::mutators::subject::opaque_mentions;

pub(super) struct Removal<'r, 'a> {
    files: &'a Files,
    pub(super) model: &'r Model<'a>,
    pub(super) omitted: Omissions,
    /// Entries that stay, but lose a value or a modifier.
    trimmed: HashMap<EntryId, Chain>,
    /// What goes only with a cascade: where it is, and what.
    pub(super) dependents: Vec<(Location, String)>,
    notices: Vec<Diagnostic>,
}

impl<'r, 'a> Removal<'r, 'a> {
    pub(super) fn new(files: &'a Files, model: &'r Model<'a>) -> Self {
        Removal {
            files,
            model,
            omitted: Omissions::default(),
            trimmed: HashMap::new(),
            dependents: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// The types that have the entries of `giver`.
    fn holders(&self, giver: &str) -> Vec<Merged<'r, 'a>> {
        let all = self.model.readings.iter().map(|reading| self.model.merged(reading));
        all.filter(|host| host.readings().any(|reading| reading.name() == giver)).collect()
    }

    /// Refuses opaque code that has the name of a field or edge, and warns of any that may.
    pub(super) fn heed_opaque(&mut self, given: Given<'r, 'a>) -> Result<()> {
        let holders = self.holders(given.giver.name());
        let target = given.chain().named_types().filter_map(|name| self.model.get(name));
        let readings: Vec<_> = holders.iter().flat_map(Merged::readings).chain(target).collect();
        let readings = readings.iter().copied();
        let is_own =
            |place: &Location| given.entry.opaque.iter().any(|own| own.location() == Some(place));
        let literal = format!("\"{}\"", given.name());
        let mut mentions = opaque_mentions(readings.clone(), given.name()).into_iter();
        if let Some(place) =
            mentions.find(|place| !is_own(place) && place.text().contains(&literal))
        {
            return Err(unsafe_edit(
                place,
                format!("this opaque code may refer to `{}`", given.name()),
            )
            .into());
        }
        let lists = readings.flat_map(|reading| {
            [Part::Edge, Part::Index, Part::Annotation].map(|part| reading.list(part))
        });
        self.notices.extend(lists.flat_map(|list| &list.opaque).map(|opaque| {
            let notice = Diagnostic::warning(
                codes::POSSIBLE_REFERENCE,
                format!("this opaque code may refer to `{}`", given.name()),
            );
            notice.at(opaque.location().cloned()).with_help("it was left as it is; look it over")
        }));
        Ok(())
    }

    pub(super) fn drop_value(&mut self, field: Given<'r, 'a>, value: &str) -> Result<()> {
        let mut chain = field.chain().clone();
        set_values(&mut chain, |other| Some(other).filter(|other| other.value != value));
        if Field(chain.clone()).values().is_empty() {
            let fault = Diagnostic::error(
                codes::BAD_ENUM,
                format!("`{value}` is the only value of `{}`", field.name()),
            );
            return Err(fault.at(field.entry.location()).with_help("remove the field").into());
        }
        if chain.text_of(Method::Default) == Some(value) {
            self.dependents
                .push((field.entry.location_of(Method::Default), "the default".to_owned()));
        }
        chain.calls.retain(|call| {
            !matches!(
                call.method,
                Method::Default | Method::ValueRenamedFrom | Method::ValueFormerNames
            ) || call.str(0) != Some(value)
        });
        chain.edit_annotations(|annotation| {
            if let (Head::ProtoEnumeration, [Arg::Value(Value::List(pairs))]) =
                (annotation.head, &mut annotation.args[..])
            {
                pairs.retain(|pair| {
                    pair.as_list().is_none_or(|pair| pair[0].as_str() != Some(value))
                });
            }
        });
        self.trimmed.insert(field.entry.id(), chain);
        for host in self.holders(field.giver.name()) {
            for giver in host.readings() {
                for entry in giver.all_entries() {
                    let is_on_field = entry.id() == field.entry.id();
                    let has_it = |sql: &str| {
                        sql_text::has_value(sql, value)
                            && (is_on_field || sql_text::has_column(sql, field.column()))
                    };
                    self.drop_sql(Given { giver, entry }, &has_it);
                }
            }
        }
        Ok(())
    }

    /// Drops the index or annotation whose SQL passes `test`.
    fn drop_sql(&mut self, given: Given<'r, 'a>, test: &impl Fn(&str) -> bool) {
        let id = given.entry.id();
        let chain = self.trimmed.get(&id).unwrap_or(given.chain());
        if self.omitted.entries.contains(&id) || !sql_text::any(chain, test) {
            return;
        }
        if given.entry.part() != Part::Field {
            return self.drop_entry(given);
        }
        let has_it = |call: &Call| {
            call.args
                .first()
                .and_then(Arg::annotation)
                .is_some_and(|annotation| sql_text::any(&annotation.0, test))
        };
        let mut chain = chain.clone();
        chain.calls.retain(|call| !has_it(call));
        self.trimmed.insert(id, chain);
        let what = format!("the SQL on `{}.{}`", given.giver.name(), given.name());
        self.dependents.push((given.entry.location_of(Method::Annotation), what));
    }

    fn drop_entry(&mut self, given: Given<'r, 'a>) {
        if self.omitted.entries.insert(given.entry.id()) {
            self.dependents.push((
                given.entry.location(),
                format!("{} of `{}`", given.chain().describe(), given.giver.name()),
            ));
        }
    }

    /// Drops what depends on the omissions, until nothing more does.
    pub(super) fn spread(&mut self) -> Result<()> {
        let (files, model, nothing) = (self.files, self.model, Omissions::default());
        let before = Checker::run(files, model, &nothing, Opacity::HidesNothing);
        let identity = |finding: &Finding<'_, '_>| {
            (
                finding.host.to_owned(),
                finding.culprit.map(|given| given.entry.id()),
                finding.diagnostic.code(),
            )
        };
        let known: HashSet<_> = before.errors().map(identity).collect();
        let by_id: HashMap<EntryId, Given<'r, 'a>> = model
            .readings
            .iter()
            .flat_map(|giver| {
                giver.all_entries().map(move |entry| (entry.id(), Given { giver, entry }))
            })
            .collect();
        loop {
            let omitted = self.omitted.clone();
            let after = Checker::run(files, model, &omitted, Opacity::HidesNothing);
            let fresh: Vec<_> = after
                .errors()
                .filter(|finding| {
                    !known.contains(&identity(finding)) || refers_to_omitted(finding, &omitted)
                })
                .collect();
            for finding in &fresh {
                let culprit = finding.culprit.map(|given| by_id[&given.entry.id()]);
                let is_reference = ![codes::STORAGE_CLASH, codes::DUPLICATE_NAME]
                    .contains(&finding.diagnostic.code());
                let Some(culprit) =
                    culprit.filter(|given| given.entry.part() != Part::Field && is_reference)
                else {
                    return Err(finding.diagnostic.clone().prefixed("after this removal").into());
                };
                let is_spared = |host: &&Host<'_, '_>| {
                    host.merged.mixins.iter().any(|mixin| mixin.name() == culprit.giver.name())
                        && !fresh.iter().any(|other| {
                            [host.name(), culprit.giver.name()].contains(&other.host)
                                && identity(other).1 == identity(finding).1
                        })
                };
                if let Some(host) = after.hosts.iter().find(is_spared) {
                    let cause = format!(
                        "this entry of the mixin `{}` would have to go, but `{}` needs it",
                        culprit.giver.name(),
                        host.name()
                    );
                    return Err(unsafe_edit(culprit.entry.location(), cause).into());
                }
                self.drop_entry(culprit);
            }
            for host in &after.hosts {
                let old = before.host_position(host.name()).map(|at| &before.hosts[at]);
                for column in
                    old.into_iter().flat_map(|old| lost_columns((&before, old), (&after, host)))
                {
                    for given in host.fields.iter().chain(&host.indexes).chain(&host.annotations) {
                        self.drop_sql(by_id[&given.entry.id()], &|sql| {
                            sql_text::has_column(sql, &column)
                        });
                    }
                }
            }
            if self.omitted.entries.len() == omitted.entries.len() {
                self.notices.extend(changed_cardinalities(&before, &after));
                return Ok(());
            }
        }
    }

    pub(super) fn finish(self) -> (Vec<Revision>, Vec<Diagnostic>) {
        let mut revisions = Vec::new();
        for reading in self
            .model
            .readings
            .iter()
            .filter(|reading| !self.omitted.types.contains(reading.name()))
        {
            for part in Part::ALL {
                let changes =
                    reading.entries(part).iter().map(|entry| match self.trimmed.get(&entry.id()) {
                        _ if self.omitted.entries.contains(&entry.id()) => Change::Remove,
                        Some(chain) => Change::Become(chain.clone()),
                        None => Change::Keep,
                    });
                if changes.clone().any(|change| !matches!(change, Change::Keep)) {
                    let mut revision = Revision::of(reading, part);
                    revision.changes = changes.collect();
                    revisions.push(revision);
                }
            }
        }
        let removed = self.dependents.into_iter().map(|(place, what)| {
            Diagnostic::note(codes::REMOVED, format!("also removed {what}, at {place}"))
        });
        (revisions, removed.chain(self.notices).collect())
    }
}

/// An entry that was at fault before must still not be left naming a type that goes.
fn refers_to_omitted(finding: &Finding<'_, '_>, omitted: &Omissions) -> bool {
    finding
        .culprit
        .is_some_and(|given| given.chain().named_types().any(|name| omitted.types.contains(name)))
}

type Side<'c, 'r, 'a> = (&'c Checker<'r, 'a>, &'c Host<'r, 'a>);

/// The columns that the table of one type has `before` and not `after`.
fn lost_columns(before: Side<'_, '_, '_>, after: Side<'_, '_, '_>) -> Vec<String> {
    let has_sql = |host: &Host<'_, '_>| {
        host.fields
            .iter()
            .chain(&host.indexes)
            .chain(&host.annotations)
            .any(|given| sql_text::any(given.chain(), &|_| true))
    };
    if !has_sql(after.1) {
        return Vec::new();
    }
    let columns = |(checker, host): Side<'_, '_, '_>| -> HashSet<String> {
        let relations = checker.hosts.iter().flat_map(|other| {
            other.relations.iter().flatten().map(move |relation| (other, relation))
        });
        let keys = relations.filter_map(|(other, relation)| match &relation.storage {
            Storage::OwnKey(key) if other.name() == host.name() => Some(key),
            Storage::TargetKey(key) if checker.hosts[relation.target].name() == host.name() => {
                Some(key)
            }
            _ => None,
        });
        let keys = keys.flatten().map(|part| part.column.clone());
        let id = host.has_implicit_id().then(|| "id".to_owned());
        host.fields.iter().map(|field| field.column().to_owned()).chain(keys).chain(id).collect()
    };
    let mut lost: Vec<String> = columns(before).difference(&columns(after)).cloned().collect();
    lost.sort();
    lost
}

/// An edge that loses its inverse may mean something else without it.
fn changed_cardinalities(before: &Checker<'_, '_>, after: &Checker<'_, '_>) -> Vec<Diagnostic> {
    let edges = after.hosts.iter().flat_map(|host| {
        host.edges.iter().zip(&host.relations).map(move |(edge, relation)| (host, edge, relation))
    });
    let changed = edges.filter_map(|(host, edge, relation)| {
        let old = &before.hosts[before.host_position(host.name())?];
        let (old, new) = (
            old.relations[old.edge_position(edge.name())?].as_ref()?.cardinality,
            relation.as_ref()?.cardinality,
        );
        (old != new).then(|| {
            let message = format!(
                "without its inverse, `{}.{}` is {new} and no longer {old}",
                host.name(),
                edge.name()
            );
            Diagnostic::warning(codes::CARDINALITY_CHANGED, message).at(edge.entry.location())
        })
    });
    changed.collect()
}
