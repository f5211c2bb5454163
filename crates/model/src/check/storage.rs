//! The last pass: tables, columns and indexes that would have one name in the database. Case does
//! not tell them apart, since it does not on SQLite and MySQL.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Location, Severity, codes, workers};
use schemast_vocabulary::signature::{Head, Method};

use super::{Checker, Finding, MergedSchema};
use crate::GivenEntry;
use crate::graph::{KeyColumn, Storage};

/// A name in the database, and what has it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct StoredName<'m> {
    /// What kind of thing it names.
    pub kind: StoredKind<'m>,
    /// In lower case.
    pub name: String,
    /// The type or the entry that has it, as messages describe that.
    pub holder: String,
}

/// What a [`StoredName`] names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum StoredKind<'m> {
    /// The table of a type, or a join table.
    Table,
    /// An index.
    Index,
    /// A column in the table of this schema.
    ColumnOf(&'m str),
}

impl<'m> Checker<'m> {
    pub(super) fn storage_findings(&self) -> Vec<Finding<'m>> {
        let tables = workers::map(&self.schemas, MergedSchema::table);
        self.claim_names(&tables).findings
    }

    /// The names that must not clash, each with the first that claims it.
    pub fn stored_names(&self) -> FxHashSet<StoredName<'m>> {
        let tables = workers::map(&self.schemas, MergedSchema::table);
        let mut names = FxHashSet::default();
        for ((namespace, name), claimant) in self.claim_names(&tables).taken {
            let kind = match namespace {
                Namespace::Tables => StoredKind::Table,
                Namespace::Indexes => StoredKind::Index,
                Namespace::Columns(position) => StoredKind::ColumnOf(self.schemas[position].name()),
            };
            names.insert(StoredName { kind, name: name.into_owned(), holder: claimant.describe() });
        }
        names
    }

    /// `tables` has the table of each schema.
    fn claim_names<'c>(&'c self, tables: &'c [String]) -> StorageNames<'c, 'm> {
        let mut names = StorageNames { taken: FxHashMap::default(), findings: Vec::new() };
        names.taken.reserve(self.schemas.iter().map(|schema| 2 + schema.fields.len()).sum());

        // Edges come last, so that a clash is blamed on the edge.
        for (schema_index, schema) in self.schemas.iter().enumerate() {
            names.claim_for_schema(schema_index, schema, &tables[schema_index]);
        }
        for (schema_index, schema) in self.schemas.iter().enumerate() {
            names.claim_for_edges(schema_index, schema);
        }
        names
    }
}

/// The things among which a name must be unique.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Tables,
    Indexes,
    /// The columns of the schema at this position.
    Columns(usize),
}

impl Namespace {
    fn noun(self) -> &'static str {
        match self {
            Namespace::Tables => "table",
            Namespace::Indexes => "index",
            Namespace::Columns(_) => "column",
        }
    }
}

/// What wants a name.
#[derive(Clone, Copy)]
struct Claimant<'c, 'm> {
    schema: &'c MergedSchema<'m>,
    /// `None` is the type itself.
    given: Option<GivenEntry<'m>>,
}

impl Claimant<'_, '_> {
    fn location(self) -> Location {
        match self.given {
            Some(given) => given.entry.locate_call(Method::StorageKey),
            None => self.schema.merged.declaration.location.clone(),
        }
    }

    fn describe(self) -> String {
        match self.given {
            Some(given) if given.chain().head != Head::SqlTable => {
                format!("{} of `{}`", given.chain().describe(), self.schema.name())
            }
            _ => format!("`{}`", self.schema.name()),
        }
    }
}

struct StorageNames<'c, 'm> {
    /// Who first claimed each name, which is in lower case here.
    taken: FxHashMap<(Namespace, Cow<'c, str>), Claimant<'c, 'm>>,
    findings: Vec<Finding<'m>>,
}

impl<'c, 'm> StorageNames<'c, 'm> {
    /// Claims the names of the table, of the columns of its fields, and of its named indexes.
    fn claim_for_schema(
        &mut self,
        schema_index: usize,
        schema: &'c MergedSchema<'m>,
        table: &'c str,
    ) {
        let given = schema.annotation(Head::SqlTable);
        self.claim(Namespace::Tables, table, Claimant { schema, given });

        let columns = Namespace::Columns(schema_index);
        if schema.has_implicit_id() {
            self.claim(columns, "id", Claimant { schema, given: None });
        }
        for &field in &schema.fields {
            // Of two fields with one name, another pass reports the second.
            if schema.field(field.name()).is_some_and(|first| first.entry.id == field.entry.id) {
                self.claim(columns, field.column(), Claimant { schema, given: Some(field) });
            }
        }

        for &index in &schema.indexes {
            if let Some(name) = index.chain().text_of(Method::StorageKey) {
                self.claim(Namespace::Indexes, name, Claimant { schema, given: Some(index) });
            }
        }
    }

    /// Claims the names of the key columns and join tables that no field or type stands for.
    fn claim_for_edges(&mut self, schema_index: usize, schema: &'c MergedSchema<'m>) {
        for (&edge, relation) in schema.edges.iter().zip(&schema.relations) {
            let Some(relation) = relation else { continue };
            if !relation.is_certain || edge.chain().head != Head::To {
                continue;
            }

            let claimant = Claimant { schema, given: Some(edge) };
            match &relation.storage {
                Storage::OwnKey(key) => self.claim_key(schema_index, key, claimant),
                Storage::TargetKey(key) => self.claim_key(relation.target, key, claimant),
                Storage::JoinTable(join) => {
                    if join.through.is_none() && !edge.chain().has(Method::Through) {
                        self.claim(Namespace::Tables, &join.table, claimant);
                    }
                }
            }
        }
    }

    fn claim_key(&mut self, schema_index: usize, key: &'c [KeyColumn], claimant: Claimant<'c, 'm>) {
        for key_column in key {
            if key_column.field.is_none() {
                self.claim(Namespace::Columns(schema_index), &key_column.column, claimant);
            }
        }
    }

    fn claim(&mut self, namespace: Namespace, name: &'c str, claimant: Claimant<'c, 'm>) {
        let key = (namespace, lower_case(name));
        let Some(&first) = self.taken.get(&key) else {
            self.taken.insert(key, claimant);
            return;
        };
        self.findings.push(Finding {
            diagnostic: clash(namespace, name, first, claimant),
            type_name: claimant.schema.name(),
            culprit: claimant.given,
        });
    }
}

fn lower_case(name: &str) -> Cow<'_, str> {
    let is_lower_case = name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_lower_case { name.into() } else { name.to_lowercase().into() }
}

/// The fault of `second` for wanting the `name` that `first` has.
fn clash(
    namespace: Namespace,
    name: &str,
    first: Claimant<'_, '_>,
    second: Claimant<'_, '_>,
) -> Diagnostic {
    // MySQL names indexes within their table.
    let suits_mysql =
        namespace == Namespace::Indexes && first.schema.name() != second.schema.name();
    let severity = if suits_mysql { Severity::Warning } else { Severity::Error };

    let mend = match second.given.map(|given| given.chain().head) {
        None | Some(Head::SqlTable) => "name one of them with `sql::table`",
        Some(Head::To) if matches!(namespace, Namespace::Columns(_)) => {
            "if a field is to hold the key, say so with `field`; else name one of them with \
             `storage_key`"
        }
        Some(_) => "name one of them with `storage_key`",
    };

    let message = format!(
        "{} needs the {} name `{name}`, which is taken",
        second.describe(),
        namespace.noun()
    );
    Diagnostic::new(severity, codes::STORAGE_CLASH, message)
        .at(second.location())
        .with_related(first.location(), format!("{} has it", first.describe()))
        .with_help(mend)
}
