//! The last pass: tables, columns and indexes that would have one name in the database. Case does
//! not tell them apart, since it does not on SQLite and MySQL.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Location, Severity, codes, workers};
use schemast_model::graph::Storage;
use schemast_vocabulary::signature::{Head, Method};

use super::{Checker, Finding, Given, Host};

/// What wants a name.
#[derive(Clone, Copy)]
struct Claim<'c, 'r, 'a> {
    host: &'c Host<'r, 'a>,
    /// `None` is the type itself.
    given: Option<Given<'r, 'a>>,
}

impl Claim<'_, '_, '_> {
    fn location(self) -> Location {
        self.given.map_or_else(
            || self.host.merged.own.declaration.location(),
            |given| given.entry.location_of(Method::StorageKey),
        )
    }

    fn owner(self) -> String {
        let own = format!("`{}`", self.host.name());
        self.given
            .filter(|given| given.chain().head != Head::SqlTable)
            .map_or(own.clone(), |given| format!("{} of {own}", given.chain().describe()))
    }
}

struct Names<'c, 'r, 'a> {
    /// By the table that they are in, if any, and the name.
    taken: FxHashMap<(&'static str, Option<usize>, Cow<'c, str>), Claim<'c, 'r, 'a>>,
    findings: Vec<Finding<'r, 'a>>,
}

impl<'c, 'r, 'a> Names<'c, 'r, 'a> {
    fn claim(
        &mut self,
        noun: &'static str,
        within: Option<usize>,
        name: &'c str,
        claim: Claim<'c, 'r, 'a>,
    ) {
        let is_folded = name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        let key = (noun, within, if is_folded { name.into() } else { name.to_lowercase().into() });
        let Some(&first) = self.taken.get(&key) else {
            self.taken.insert(key, claim);
            return;
        };
        let is_same_type = first.host.name() == claim.host.name();
        // MySQL names indexes within their table.
        let severity =
            if noun == "index" && !is_same_type { Severity::Warning } else { Severity::Error };
        let mend = match claim.given.map(|given| given.chain().head) {
            None | Some(Head::SqlTable) => "name one of them with `sql::table`",
            Some(Head::To) if noun == "column" => {
                "if a field is to hold the key, say so with `field`; else name one of them with `storage_key`"
            }
            Some(_) => "name one of them with `storage_key`",
        };
        let diagnostic = Diagnostic::new(
            severity,
            codes::STORAGE_CLASH,
            format!("{} needs the {noun} name `{name}`, which is taken", claim.owner()),
        )
        .at(claim.location())
        .with_related(first.location(), format!("{} has it", first.owner()))
        .with_help(mend);
        self.findings.push(Finding { diagnostic, host: claim.host.name(), culprit: claim.given });
    }
}

impl<'r, 'a> Checker<'r, 'a> {
    pub(super) fn storage_faults(&self) -> Vec<Finding<'r, 'a>> {
        let tables = workers::map(&self.hosts, Host::table);
        let mut names = Names { taken: FxHashMap::default(), findings: Vec::new() };
        names.taken.reserve(self.hosts.iter().map(|host| 2 + host.fields.len()).sum());
        for (at, host) in self.hosts.iter().enumerate() {
            let claim = |given| Claim { host, given };
            names.claim("table", None, &tables[at], claim(host.annotation(Head::SqlTable)));
            if host.has_implicit_id() {
                names.claim("column", Some(at), "id", claim(None));
            }
            let is_first = |field: &&Given<'_, '_>| {
                host.field(field.name()).is_some_and(|first| first.entry.id() == field.entry.id())
            };
            for &field in host.fields.iter().filter(is_first) {
                names.claim("column", Some(at), field.column(), claim(Some(field)));
            }
            for &index in &host.indexes {
                if let Some(name) = index.chain().text_of(Method::StorageKey) {
                    names.claim("index", None, name, claim(Some(index)));
                }
            }
        }
        for (at, host) in self.hosts.iter().enumerate() {
            for (&edge, relation) in host.edges.iter().zip(&host.relations) {
                let Some(relation) = relation
                    .as_ref()
                    .filter(|relation| relation.is_certain && edge.chain().head == Head::To)
                else {
                    continue;
                };
                let claim = Claim { host, given: Some(edge) };
                match &relation.storage {
                    Storage::OwnKey(key) | Storage::TargetKey(key) => {
                        let holder = if matches!(relation.storage, Storage::OwnKey(_)) {
                            at
                        } else {
                            relation.target
                        };
                        let derived = key.iter().filter(|part| part.field.is_none());
                        derived.for_each(|part| {
                            names.claim("column", Some(holder), &part.column, claim)
                        });
                    }
                    Storage::JoinTable(join)
                        if join.through.is_none() && !edge.chain().has(Method::Through) =>
                    {
                        names.claim("table", None, &join.table, claim)
                    }
                    _ => {}
                }
            }
        }
        names.findings
    }
}
