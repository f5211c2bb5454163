//! The last pass: tables, columns and indexes that would have one name in the database. Case does
//! not tell them apart, since it does not on SQLite and MySQL.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Location, Severity, codes, workers};
use schemast_vocabulary::signature::{Head, Method};

use super::{Checker, Finding, MergedSchema};
use crate::GivenEntry;
use crate::graph::Storage;

/// What wants a name.
#[derive(Clone, Copy)]
struct Claim<'c, 'm> {
    schema: &'c MergedSchema<'m>,
    /// `None` is the type itself.
    given: Option<GivenEntry<'m>>,
}

impl Claim<'_, '_> {
    fn location(self) -> Location {
        self.given.map_or_else(
            || self.schema.merged.declaration.location.clone(),
            |given| given.entry.locate_call(Method::StorageKey),
        )
    }

    fn owner(self) -> String {
        let own = format!("`{}`", self.schema.name());
        self.given
            .filter(|given| given.chain().head != Head::SqlTable)
            .map_or(own.clone(), |given| format!("{} of {own}", given.chain().describe()))
    }
}

struct Names<'c, 'm> {
    /// By the table that they are in, if any, and the name.
    taken: FxHashMap<(&'static str, Option<usize>, Cow<'c, str>), Claim<'c, 'm>>,
    findings: Vec<Finding<'m>>,
}

impl<'c, 'm> Names<'c, 'm> {
    fn claim(
        &mut self,
        noun: &'static str,
        within: Option<usize>,
        name: &'c str,
        claim: Claim<'c, 'm>,
    ) {
        let is_folded = name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        let key = (noun, within, if is_folded { name.into() } else { name.to_lowercase().into() });
        let Some(&first) = self.taken.get(&key) else {
            self.taken.insert(key, claim);
            return;
        };
        let is_same_type = first.schema.name() == claim.schema.name();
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
        self.findings.push(Finding {
            diagnostic,
            schema: claim.schema.name(),
            culprit: claim.given,
        });
    }
}

impl<'m> Checker<'m> {
    pub(super) fn storage_faults(&self) -> Vec<Finding<'m>> {
        let tables = workers::map(&self.schemas, MergedSchema::table);
        let mut names = Names { taken: FxHashMap::default(), findings: Vec::new() };
        names.taken.reserve(self.schemas.iter().map(|schema| 2 + schema.fields.len()).sum());
        for (at, schema) in self.schemas.iter().enumerate() {
            let claim = |given| Claim { schema, given };
            names.claim("table", None, &tables[at], claim(schema.annotation(Head::SqlTable)));
            if schema.has_implicit_id() {
                names.claim("column", Some(at), "id", claim(None));
            }
            let is_first = |field: &&GivenEntry<'_>| {
                schema.field(field.name()).is_some_and(|first| first.entry.id == field.entry.id)
            };
            for &field in schema.fields.iter().filter(is_first) {
                names.claim("column", Some(at), field.column(), claim(Some(field)));
            }
            for &index in &schema.indexes {
                if let Some(name) = index.chain().text_of(Method::StorageKey) {
                    names.claim("index", None, name, claim(Some(index)));
                }
            }
        }
        for (at, schema) in self.schemas.iter().enumerate() {
            for (&edge, relation) in schema.edges.iter().zip(&schema.relations) {
                let Some(relation) = relation
                    .as_ref()
                    .filter(|relation| relation.is_certain && edge.chain().head == Head::To)
                else {
                    continue;
                };
                let claim = Claim { schema, given: Some(edge) };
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
