//! From the tables of a live database to schemas.

mod edges;
mod fields;
mod names;

use std::collections::{BTreeMap, HashMap};

use schemast::{
    Annotation, Context, Diagnostic, Graph, Mutator, Node, Result, UpsertSchema, index, naming, sql,
};
use schemast_base::codes;

use self::names::Taken;
use crate::inspect::Catalogue;
use crate::layout::{self, unique_name};
use crate::spelling::essence;
use crate::tables::{Column, Table};
use crate::{Flavour, drift};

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
}

/// A live table, and the schema that it is or is to be.
struct Entity<'i> {
    live: &'i Table,
    name: String,
    /// The schema if it exists, and the table that it gives.
    current: Option<(&'i Node, &'i Table)>,
    /// By the name of the column: its field or, if it is the key column of an edge, that edge.
    members: HashMap<&'i str, Member>,
    taken: Taken,
}

#[derive(Clone)]
enum Member {
    Field(String),
    Key,
}

impl Entity<'_> {
    fn field(&self, column: &str) -> Option<&str> {
        match self.members.get(column)? {
            Member::Field(name) => Some(name),
            Member::Key => None,
        }
    }

    fn fields(&self, columns: &[String]) -> Option<Vec<&str>> {
        columns.iter().map(|column| self.field(column)).collect()
    }

    /// What the schema makes of a live column, even if it has been renamed there and not yet here.
    fn expected(&self, column: &Column) -> Option<&Column> {
        let columns = &self.current?.1.columns;
        let was_so = |own: &&Column| {
            self.live.column(&own.name).is_none()
                && own.origin.was.as_ref().is_some_and(|was| {
                    own.origin
                        .owner
                        .as_ref()
                        .map_or_else(|| was.clone(), |owner| naming::key_column(owner, was))
                        == column.name
                })
        };
        columns.iter().find(|own| own.name == column.name).or_else(|| columns.iter().find(was_so))
    }
}

struct Importer<'i> {
    flavour: Flavour,
    overwrites: bool,
    graph: Option<&'i Graph>,
    /// The tables that the schemas give now.
    expected: &'i [Table],
    entities: Vec<Entity<'i>>,
    /// By the name of the type.
    upserts: BTreeMap<String, UpsertSchema>,
    notices: Vec<Diagnostic>,
}

impl Mutator for Import {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        schemast::mutate(context, &[&|context: &mut Context| self.apply(context)])
    }
}

impl Import {
    fn apply(&self, context: &mut Context) -> Result<()> {
        let (flavour, dialect, tables) =
            (self.flavour, self.flavour.dialect(), &self.catalogue.tables);
        let graph = context.files().next().is_some().then(|| context.graph()).transpose()?;
        let expected = graph
            .as_ref()
            .map(|graph| layout::tables(graph, dialect))
            .transpose()?
            .unwrap_or_default();
        let mut importer = Importer {
            flavour,
            overwrites: self.overwrites,
            graph: graph.as_ref(),
            expected: &expected,
            entities: Vec::new(),
            upserts: BTreeMap::new(),
            notices: Vec::new(),
        };
        self.catalogue.left_out.iter().for_each(|what| importer.skip(what));
        let (keyed, keyless): (Vec<&Table>, Vec<&Table>) =
            tables.iter().partition(|table| !table.key.is_empty());
        keyless.iter().for_each(|table| {
            importer.skip(&format!("the table `{}` has no primary key", table.name))
        });
        if keyed.is_empty() {
            return Err(Diagnostic::error(
                codes::NO_TABLES,
                "the database has no table with a primary key",
            )
            .into());
        }
        let (joins, plain): (Vec<&Table>, Vec<&Table>) =
            keyed.iter().partition(|table| importer.is_join_table(table, &keyed));
        let mut types = Taken::of(if graph.is_some() {
            context.definitions()?.0.into_iter().map(|own| own.name).collect()
        } else {
            Vec::new()
        });
        plain.iter().for_each(|table| importer.add_entity(table, tables, &mut types));
        for at in 0..importer.entities.len() {
            importer.fields(at)?;
            importer.settings(at);
        }
        for (at, table) in plain.iter().enumerate() {
            table.foreign_keys.iter().for_each(|key| importer.foreign_key(at, key));
        }
        joins.iter().for_each(|table| importer.join_table(table));
        (0..importer.entities.len()).for_each(|at| importer.indexes(at));

        let Importer { upserts, mut notices, .. } = importer;
        upserts.into_values().collect::<Vec<_>>().mutate(context)?;
        let mut result = layout::tables(&context.graph()?, dialect)?;
        result.retain(|table| tables.iter().any(|live| live.name == table.name));
        let help = "the schemas were left as they are: `migrate diff` changes the database, and `import db --overwrite` changes the schemas";
        notices.extend(drift::between(&result, tables, flavour).iter().map(|difference| {
            Diagnostic::warning(codes::DIFFERS, difference.to_string()).with_help(help)
        }));
        notices.into_iter().for_each(|notice| context.notify(notice));
        Ok(())
    }
}

impl<'i> Importer<'i> {
    fn skip(&mut self, what: &str) {
        self.notices.push(Diagnostic::warning(
            codes::NOT_IMPORTED,
            format!("{what}, so it was not imported; migrations leave it alone"),
        ));
    }

    fn edit(&mut self, type_name: &str, change: impl FnOnce(UpsertSchema) -> UpsertSchema) {
        let upsert = self.upserts.remove(type_name).unwrap_or_else(|| UpsertSchema::new(type_name));
        self.upserts.insert(type_name.to_owned(), change(upsert));
    }

    fn only_here(&self, annotation: Annotation) -> Annotation {
        annotation.dialect(self.flavour.dialect())
    }

    fn add_entity(&mut self, live: &'i Table, all: &[Table], types: &mut Taken) {
        // The type may have been renamed here and not yet in the database.
        let was_so = |own: &&Table| {
            all.iter().all(|table| table.name != own.name)
                && own.origin.was.as_ref().is_some_and(|was| naming::table(was) == live.name)
        };
        let own = self.expected.iter().filter(|own| own.origin.owner.is_none());
        let table =
            own.clone().find(|own| own.name == live.name).or_else(|| own.clone().find(was_so));
        let current = table.and_then(|table| Some((self.graph?.node(&table.origin.name)?, table)));
        let name = current.map_or_else(
            || types.take(&naming::type_name(&live.name), ""),
            |(node, _)| node.name.clone(),
        );
        let members = current.into_iter().flat_map(|(node, _)| {
            node.fields
                .iter()
                .map(|field| field.name())
                .chain(node.edges.iter().map(|link| link.edge.name()))
        });
        let mut entity = Entity {
            live,
            name,
            current,
            members: HashMap::new(),
            taken: Taken::of(members.map(str::to_owned).collect()),
        };
        // The key has the first pick of names.
        let (key, others): (Vec<_>, Vec<_>) =
            live.columns.iter().partition(|column| live.key.contains(&column.name));
        for column in key.into_iter().chain(others) {
            let member = match entity.expected(column).map(|own| &own.origin) {
                Some(origin) if origin.owner.is_some() => Member::Key,
                Some(origin) => Member::Field(origin.name.clone()),
                None => Member::Field(entity.taken.take(&names::of_field(&column.name), "_")),
            };
            entity.members.insert(&column.name, member);
        }
        self.entities.push(entity);
    }

    /// The annotations of a type.
    fn settings(&mut self, at: usize) {
        let Entity { live, name, current, .. } = &self.entities[at];
        let mut all = Vec::new();
        if current.is_none() {
            all.extend((naming::table(name) != live.name).then(|| sql::table(&live.name)));
            all.extend(
                live.collation
                    .iter()
                    .filter(|own| *own != "utf8mb4_bin")
                    .map(|own| self.only_here(sql::collation(own))),
            );
        }
        if current.is_none_or(|(_, own)| self.overwrites && own.key != live.key) {
            all.extend(
                self.entities[at]
                    .fields(&live.key)
                    .filter(|key| *key != ["id"] || current.is_some())
                    .map(sql::key),
            );
        }
        all.extend(
            live.clause
                .iter()
                .filter(|_| current.is_none_or(|(_, own)| self.overwrites && own.clause.is_none()))
                .map(|clause| self.only_here(sql::clause(clause))),
        );
        let known = current.iter().flat_map(|(_, own)| &own.checks);
        for check in live.checks.iter().filter(|check| {
            !known.clone().any(|own| {
                own.name == check.name || essence(&own.condition) == essence(&check.condition)
            })
        }) {
            let annotation = sql::check(&check.condition);
            all.push(self.only_here(if check.name.is_empty() {
                annotation
            } else {
                annotation.named(&check.name)
            }));
        }
        self.edit(&name.clone(), |upsert| upsert.annotations(all));
    }

    fn indexes(&mut self, at: usize) {
        let (entity, flavour) = (&self.entities[at], self.flavour);
        let (live, mut all, mut skipped) = (entity.live, Vec::new(), Vec::new());
        for own in &live.indexes {
            let now = |names: &[String]| {
                names
                    .iter()
                    .map(|name| {
                        live.column(name)
                            .and_then(|column| entity.expected(column))
                            .map_or(name, |own| &own.name)
                            .clone()
                    })
                    .collect()
            };
            let renamed = crate::tables::Index {
                columns: now(&own.columns),
                descending: now(&own.descending),
                ..own.clone()
            };
            let is_known = entity.current.is_some_and(|(_, table)| {
                table.indexes.iter().any(|other| {
                    other.name == own.name || drift::is_same_index(other, &renamed, flavour)
                })
            });
            // MySQL makes one for each foreign key, and `unique` gives one for a field.
            let is_implicit = flavour == Flavour::Mysql
                && !own.unique
                && live.foreign_keys.iter().any(|key| {
                    key.columns == own.columns
                        && (key.name == own.name || own.columns[0] == own.name)
                });
            let is_plain = own.unique
                && own.partial.is_none()
                && own.descending.is_empty()
                && own.columns.len() == 1
                && own.columns != live.key;
            let is_of_field = is_plain
                && (own.name.is_empty()
                    || own.name == unique_name(&live.name, &own.columns, flavour))
                && live
                    .column(&own.columns[0])
                    .is_some_and(|column| entity.expected(column).is_none());
            if is_known || is_implicit || is_of_field {
                continue;
            }
            let Some((fields, descending)) =
                entity.fields(&own.columns).zip(entity.fields(&own.descending))
            else {
                skipped.push(format!(
                    "the index `{}` of `{}` is over the key column of an edge",
                    own.name, live.name
                ));
                continue;
            };
            let mut index = index::fields(fields);
            index = if own.unique { index.unique() } else { index };
            index = if descending.is_empty() { index } else { index.descending(descending) };
            index = own.partial.iter().fold(index, schemast::Index::partial);
            index = own.method.iter().fold(index, schemast::Index::method);
            let is_alone =
                live.indexes.iter().filter(|other| other.columns == own.columns).count() == 1;
            let derived = format!("{}_{}", entity.name.to_lowercase(), own.columns.join("_"));
            all.push(match own.name.as_str() {
                name if is_alone && (name.is_empty() || name == derived) => index,
                "" => index.storage_key(unique_name(&live.name, &own.columns, flavour)),
                name => index.storage_key(name),
            });
        }
        self.edit(&entity.name.clone(), |upsert| upsert.indexes(all));
        skipped.iter().for_each(|what| self.skip(what));
    }
}
