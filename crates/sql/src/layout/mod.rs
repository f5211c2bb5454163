//! From a graph to tables, laid out and named as ent does it.

mod columns;
mod indexes;
mod literals;
mod names;
mod relations;

use schemast::{Diagnostic, Dialect, Error, Graph, Location, Node, Result};
use schemast_base::codes;
use schemast_model::graph::{SchemaFacts, column_name};
use schemast_vocabulary::settings::{SqlSettings, TextByDialect};

use crate::tables::{Check, Origin, Table};
use crate::{Flavour, tokens};

pub(crate) use columns::column;
pub(crate) use literals::{literal, now};
pub(crate) use names::{Names, unique_name};
pub(crate) use relations::rule;

/// What ent gives a MySQL table that names neither.
const MYSQL_CHARSET: &str = "utf8mb4";
const MYSQL_COLLATION: &str = "utf8mb4_bin";

/// The tables of the schemas in the order of their names, and then the join tables.
pub(crate) fn tables(graph: &Graph, dialect: Dialect) -> Result<Vec<Table>> {
    let flavour = Flavour::from(dialect);
    let mut schemas = Vec::new();
    for (table_index, (node, facts)) in graph.schemas().enumerate() {
        schemas.push(Schema { node, facts, table_index });
    }
    let mut layout = Layout {
        graph,
        schemas: &schemas,
        flavour,
        names: Names::new(flavour),
        tables: Vec::new(),
    };

    // A derived name gives way to one that the user chose.
    for index in graph.nodes().iter().flat_map(|node| &node.indexes) {
        if let Some(name) = index.get_storage_key() {
            layout.names.take(name);
        }
    }

    layout.tables = Error::collect(schemas.iter().map(|schema| layout.table(*schema)))?;
    Error::collect(schemas.iter().map(|schema| layout.add_indexes(*schema)))?;

    let mut relations = Vec::new();
    for schema in &schemas {
        for link in schema.node.edges.iter().filter(|link| link.edge.inverse_of().is_none()) {
            relations.push(layout.add_relation(*schema, link));
        }
    }
    Error::collect(relations)?;
    Ok(layout.tables)
}

/// The tables so far, and the names that they have taken.
struct Layout<'g> {
    graph: &'g Graph,
    /// In the order of the graph's nodes.
    schemas: &'g [Schema<'g>],
    flavour: Flavour,
    names: Names,
    tables: Vec<Table>,
}

#[derive(Clone, Copy)]
struct Schema<'g> {
    node: &'g Node,
    facts: &'g SchemaFacts,
    /// In [`Layout::tables`].
    table_index: usize,
}

impl<'g> Layout<'g> {
    fn schema(&self, name: &str) -> Option<Schema<'g>> {
        self.schemas.get(self.graph.position(name)?).copied()
    }

    /// The table of a schema, without its indexes and without the columns of its edges.
    fn table(&mut self, schema: Schema<'g>) -> Result<Table> {
        let node = schema.node;
        let settings = node.sql_settings();
        let name = if settings.table.is_some() {
            self.names.given(&node.table, &node.location)?
        } else {
            self.names.shortened(&node.table)
        };
        self.names.take(&name);

        let mut table = Table {
            name,
            origin: origin(&node.name, node.renamed_from(), node.former_names()),
            clause: fragment_for(&settings.clause, self.flavour, &node.location)?,
            ..Table::default()
        };
        let dialect = self.flavour.dialect();
        self.set_encoding(
            &mut table,
            settings.charset.get(dialect),
            settings.collation.get(dialect),
        );
        self.add_checks(&mut table, &settings, &node.location)?;

        for (field, facts) in node.fields.iter().zip(&schema.facts.fields) {
            let settings = SqlSettings::of(field.get_annotations());
            let facts = facts.column(self.flavour);
            let mut column =
                columns::from_facts(field, &settings, facts, self.flavour, &field.location)?;
            column.name = self.names.given(&column.name, &field.location)?;
            self.add_checks(&mut table, &settings, &field.location)?;
            table.columns.push(column);
        }

        table.key = node.key_fields().map(|field| column_name(field).to_owned()).collect();
        self.expect_indexable(&table, &table.key, &node.location)?;
        Ok(table)
    }

    /// Only the tables of MySQL have a character set and a collation.
    fn set_encoding(&self, table: &mut Table, charset: Option<&str>, collation: Option<&str>) {
        if self.flavour != Flavour::Mysql {
            return;
        }
        if charset.is_none() && collation.is_none() {
            table.charset = Some(MYSQL_CHARSET.to_owned());
            table.collation = Some(MYSQL_COLLATION.to_owned());
        } else {
            table.charset = charset.map(str::to_owned);
            table.collation = collation.map(str::to_owned);
        }
    }

    fn add_checks(
        &mut self,
        table: &mut Table,
        settings: &SqlSettings<'_>,
        location: &Location,
    ) -> Result<()> {
        for check in settings.checks_on(self.flavour.dialect()) {
            let condition = fragment(check.condition, self.flavour, location)?;
            let name = match check.name {
                Some(name) => self.names.given(name, location)?,
                None => {
                    let digest = names::digest(&condition);
                    self.names.derived(&format!("{}_{}_check", table.name, &digest[..8]))
                }
            };
            table.checks.push(Check { name, condition });
        }
        Ok(())
    }
}

fn origin(name: &str, renamed_from: Option<&str>, former_names: Vec<&str>) -> Origin {
    Origin {
        name: name.to_owned(),
        was: renamed_from.map(str::to_owned),
        former_names: former_names.into_iter().map(str::to_owned).collect(),
        ..Origin::default()
    }
}

/// Users' SQL, unless it would reach out of the statement that it goes into.
fn fragment(sql: &str, flavour: Flavour, location: &Location) -> Result<String> {
    if tokens::is_fragment(sql, flavour) {
        return Ok(sql.trim().to_owned());
    }
    let message = format!("{sql:?} cannot stand inside a statement");
    let help = "it has a `;`, or a parenthesis, a quote or a comment that is not closed";
    Err(Diagnostic::error(codes::BAD_SQL, message).at(location.clone()).with_help(help).into())
}

/// The [`fragment`] that annotations give to this database, if they give one.
fn fragment_for(
    given: &TextByDialect<'_>,
    flavour: Flavour,
    location: &Location,
) -> Result<Option<String>> {
    given.get(flavour.dialect()).map(|sql| fragment(sql, flavour, location)).transpose()
}
