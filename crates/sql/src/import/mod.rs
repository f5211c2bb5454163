//! From the tables of a live database to schemas. This module says what the tables mean; what that does
//! to the schemas that exist is decided by the merge of [`schemast_edit::import`].
//!
//! A *live* table is one of the database. An *expected* one is what the schemas give now.

mod annotations;
mod differences;
mod entities;
mod field_types;
mod fields;
mod foreign_keys;
mod indexes;
mod join_tables;
mod names;

use std::collections::{BTreeMap, HashMap};

use schemast::{Annotation, Context, Diagnostic, Edge, Graph, Mutator, Result};
use schemast_base::codes;
use schemast_edit::import::{self, Claim, Existing, FoundEntry, FoundType, Recognition};

use self::entities::{Entity, recognise_tables};
use self::join_tables::JoinTableFinder;
use self::names::TakenNames;
use crate::inspect::Catalogue;
use crate::tables::Table;
use crate::{Flavour, layout};

/// A mutator that merges the tables of a database into the schemas. See [`Database::import`](crate::Database::import).
///
/// Names and types that differ from those that schemast would choose are recorded, so the schemas describe
/// the database as it is. What the schemas already have stays as it is, and where the database differs
/// from it there is a notice.
#[derive(Debug)]
#[must_use]
pub struct Import {
    catalogue: Catalogue,
    flavour: Flavour,
    overwrites: bool,
}

impl Import {
    pub(crate) fn of(catalogue: Catalogue, flavour: Flavour) -> Import {
        Import { catalogue, flavour, overwrites: false }
    }

    /// Where a field or an edge differs from its column or foreign key, makes it as the database has it.
    pub fn overwrite(self) -> Import {
        Import { overwrites: true, ..self }
    }

    fn apply(&self, context: &mut Context) -> Result<()> {
        let mut graph = None;
        let mut expected = Vec::new();
        if context.has_files() {
            let checked = graph.insert(context.graph()?);
            expected = layout::tables(checked, self.flavour.dialect())?;
        }
        let existing = Existing::read(context)?;

        let mut importer = Importer {
            flavour: self.flavour,
            overwrites: self.overwrites,
            graph: graph.as_ref(),
            expected: expected.iter().map(|table| (table.name.as_str(), table)).collect(),
            entities: Vec::new(),
            entity_positions: HashMap::new(),
            found: BTreeMap::new(),
            notices: Vec::new(),
        };
        importer.describe(&self.catalogue, &expected, &existing)?;

        let found = importer.found.into_iter().collect();
        import::merge(context, &existing, found, Recognition::AsNamed)?;
        for notice in importer.notices {
            context.notify(notice);
        }
        differences::warn(context, &self.catalogue.tables, self.flavour)
    }
}

impl Mutator for Import {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        schemast::mutate(context, &[&|context: &mut Context| self.apply(context)])
    }
}

/// Describes the tables of one database to the merge.
struct Importer<'i> {
    flavour: Flavour,
    overwrites: bool,
    /// `None` while the directory is empty.
    graph: Option<&'i Graph>,
    /// By their names.
    expected: HashMap<&'i str, &'i Table>,
    entities: Vec<Entity<'i>>,
    /// By the name of the live table.
    entity_positions: HashMap<&'i str, usize>,
    /// By the name of the type.
    found: BTreeMap<String, FoundType>,
    notices: Vec<Diagnostic>,
}

impl<'i> Importer<'i> {
    fn describe(
        &mut self,
        catalogue: &'i Catalogue,
        expected: &'i [Table],
        existing: &Existing,
    ) -> Result<()> {
        for what in &catalogue.left_out {
            self.skip(what);
        }
        if catalogue.tables.iter().all(|table| table.key.is_empty()) {
            let message = "the database has no table with a primary key";
            return Err(Diagnostic::error(codes::NO_TABLES, message).into());
        }
        let new_join_tables = self.add_entities(&catalogue.tables, expected, existing);

        // Every field has its name before an edge takes one.
        for position in 0..self.entities.len() {
            self.describe_fields(position)?;
            self.describe_annotations(position);
        }
        for position in 0..self.entities.len() {
            let live = self.entities[position].live;
            for key in &live.foreign_keys {
                self.describe_foreign_key(position, key);
            }
        }
        for table in new_join_tables {
            self.describe_join_table(table);
        }
        for position in 0..self.entities.len() {
            self.describe_indexes(position);
        }
        Ok(())
    }

    /// Makes an entity of each table that is a schema. Returns the join tables that no edge has yet.
    fn add_entities(
        &mut self,
        tables: &'i [Table],
        expected: &'i [Table],
        existing: &Existing,
    ) -> Vec<&'i Table> {
        let definitions = existing.definitions().iter();
        let mut type_names = TakenNames::of(definitions.map(|definition| definition.name.as_str()));
        let finder = JoinTableFinder::new(tables, self.flavour);

        let mut new_join_tables = Vec::new();
        for (live, expected) in tables.iter().zip(recognise_tables(tables, expected, self.graph)) {
            if live.key.is_empty() {
                self.skip(&format!("the table `{}` has no primary key", live.name));
                continue;
            }
            match expected {
                Some(join_table) if join_table.origin.owner.is_some() => {}
                None if finder.is_join_table(live) => new_join_tables.push(live),
                _ => {
                    self.entity_positions.insert(&live.name, self.entities.len());
                    self.entities.push(Entity::new(live, expected, self.graph, &mut type_names));
                }
            }
        }
        new_join_tables
    }

    fn skip(&mut self, what: &str) {
        let message = format!("{what}, so it was not imported; migrations leave it alone");
        self.notices.push(Diagnostic::warning(codes::NOT_IMPORTED, message));
    }

    /// The description of the entity at `position`.
    fn found_type(&mut self, position: usize) -> &mut FoundType {
        self.found.entry(self.entities[position].name.clone()).or_default()
    }

    fn add_edge(&mut self, type_name: &str, edge: Edge) {
        let found = self.found.entry(type_name.to_owned()).or_default();
        found.entries.push(FoundEntry::edge(edge, Claim::SET));
    }

    /// `annotation`, limited to this kind of database.
    fn only_here(&self, annotation: Annotation) -> Annotation {
        annotation.dialect(self.flavour.dialect())
    }
}
