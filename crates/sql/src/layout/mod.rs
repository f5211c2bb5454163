//! From a graph to tables, laid out and named as ent does it.

mod columns;
mod names;
mod relations;

use std::collections::HashMap;

use schemast::{Annotation, Diagnostic, Dialect, Error, Graph, Location, Node, Result, Storage};
use schemast_base::codes;

use crate::tables::{Check, Index, Origin, Table, has_word};
use crate::{Flavour, tokens};

pub(crate) use columns::{column, literal, now};
pub(crate) use names::{Names, unique_name};
pub(crate) use relations::rule;

/// The tables of the schemas in the order of their names, and then the join tables.
pub(crate) fn tables(graph: &Graph, dialect: Dialect) -> Result<Vec<Table>> {
    let flavour = Flavour::from(dialect);
    let mut layout = Layout {
        graph,
        flavour,
        names: Names::new(flavour),
        tables: Vec::new(),
        positions: HashMap::new(),
    };
    graph
        .nodes()
        .iter()
        .flat_map(|node| &node.indexes)
        .filter_map(|index| index.get_storage_key())
        .for_each(|name| layout.names.take(name));
    layout.tables = Error::collect(graph.nodes().iter().map(|node| layout.table(node)))?;
    layout.positions =
        graph.nodes().iter().enumerate().map(|(at, node)| (node.name.as_str(), at)).collect();
    let links =
        graph.nodes().iter().flat_map(|node| node.edges.iter().map(move |link| (node, link)));
    let declared: Vec<_> = links.filter(|(_, link)| link.edge.inverse_of().is_none()).collect();
    Error::collect(graph.nodes().iter().map(|node| layout.indexes(node)))?;
    Error::collect(declared.iter().map(|(node, link)| layout.relation(node, link)))?;
    Ok(layout.tables)
}

struct Layout<'g> {
    graph: &'g Graph,
    flavour: Flavour,
    names: Names,
    tables: Vec<Table>,
    /// Of each schema's table.
    positions: HashMap<&'g str, usize>,
}

/// The `sql::` annotations of something that hold for one database.
struct Settings<'g> {
    all: Vec<&'g Annotation>,
    flavour: Flavour,
    location: &'g Location,
}

impl<'g> Settings<'g> {
    fn each(&self, function: &str) -> impl Iterator<Item = &'g Annotation> {
        let is_for_us = |annotation: &&Annotation| {
            annotation.get_str("dialect").is_none_or(|name| name == self.flavour.dialect().name())
        };
        self.all
            .iter()
            .copied()
            .filter(move |annotation| {
                !annotation.is_custom() && annotation.name().strip_prefix("sql::") == Some(function)
            })
            .filter(is_for_us)
    }

    /// One for this database goes before one for all.
    fn get(&self, function: &str) -> Option<&'g Annotation> {
        self.each(function).max_by_key(|annotation| annotation.get("dialect").is_some())
    }

    fn text(&self, function: &str) -> Option<&'g str> {
        self.get(function)?.value()?.as_str()
    }

    fn sql(&self, function: &str) -> Result<Option<String>> {
        self.text(function).map(|sql| fragment(sql, self.flavour, self.location)).transpose()
    }
}

fn owned(names: Vec<&str>) -> Vec<String> {
    names.into_iter().map(str::to_owned).collect()
}

/// Users' SQL, unless it would reach out of the statement that it goes into.
fn fragment(sql: &str, flavour: Flavour, location: &Location) -> Result<String> {
    if tokens::is_fragment(sql, flavour) {
        return Ok(sql.trim().to_owned());
    }
    let fault =
        Diagnostic::error(codes::BAD_SQL, format!("{sql:?} cannot stand inside a statement"))
            .at(location.clone());
    Err(fault
        .with_help("it has a `;`, or a parenthesis, a quote or a comment that is not closed")
        .into())
}

impl<'g> Layout<'g> {
    fn settings(&self, all: Vec<&'g Annotation>, location: &'g Location) -> Settings<'g> {
        Settings { all, flavour: self.flavour, location }
    }

    fn table(&mut self, node: &'g Node) -> Result<Table> {
        let settings = self.settings(
            node.annotations.iter().map(|annotation| &annotation.entry).collect(),
            &node.location,
        );
        let name = self.names.fitted(&node.table, settings.get("table").map(|_| &node.location))?;
        self.names.take(&name);
        let mut table = Table {
            origin: Origin {
                name: node.name.clone(),
                was: node.renamed_from().map(str::to_owned),
                former_names: owned(node.former_names()),
                ..Origin::default()
            },
            clause: settings.sql("clause")?,
            name,
            ..Table::default()
        };
        if self.flavour == Flavour::Mysql {
            let [charset, collation] =
                ["charset", "collation"].map(|function| settings.text(function).map(str::to_owned));
            (table.charset, table.collation) = match (charset, collation) {
                (None, None) => (Some("utf8mb4".to_owned()), Some("utf8mb4_bin".to_owned())),
                given => given,
            };
        }
        self.checks(&mut table, &settings)?;
        for field in &node.fields {
            let mut column =
                column(field, node.key == [field.name()], self.flavour, &field.location)?;
            if self.flavour == Flavour::Sqlite
                && has_word(&table.clause, "strict")
                && field.get_schema_type(Dialect::Sqlite).is_none()
            {
                column.sql_type = columns::strict_type(&column.sql_type).to_owned();
            }
            column.name = self.names.fitted(&column.name, Some(&field.location))?;
            self.checks(&mut table, &self.settings(field.get_annotations(), &field.location))?;
            table.columns.push(column);
        }
        table.key = node
            .key_fields()
            .map(|field| field.get_storage_key().unwrap_or(field.name()).to_owned())
            .collect();
        self.expect_indexable(&table, &table.key, &node.location)?;
        Ok(table)
    }

    fn checks(&mut self, table: &mut Table, settings: &Settings<'g>) -> Result<()> {
        for annotation in settings.each("check") {
            let condition = fragment(
                annotation.value().and_then(|value| value.as_str()).unwrap_or_default(),
                self.flavour,
                settings.location,
            )?;
            let name = match annotation.get_str("named") {
                Some(name) => self.names.fitted(name, Some(settings.location))?,
                None => self.names.derived(&format!(
                    "{}_{}_check",
                    table.name,
                    &names::digest(&condition)[..8]
                )),
            };
            table.checks.push(Check { name, condition });
        }
        Ok(())
    }

    /// The declared indexes, and then those of unique fields that none of them covers.
    fn indexes(&mut self, node: &'g Node) -> Result<()> {
        let at = self.positions[node.name.as_str()];
        let columns_of =
            |name: &str| match (node.field(name), node.edge(name).map(|link| &link.storage)) {
                (Some(field), _) => vec![field.get_storage_key().unwrap_or(name).to_owned()],
                (_, Some(Storage::OwnKey(key))) => key
                    .iter()
                    .map(|part| Names::new(self.flavour).shortened(&part.column))
                    .collect(),
                _ => Vec::new(),
            };
        for own in &node.indexes {
            let columns: Vec<String> = [own.get_fields(), own.get_edges()]
                .concat()
                .into_iter()
                .flat_map(columns_of)
                .collect();
            let mut index = Index {
                name: match own.get_storage_key() {
                    Some(name) => self.names.fitted(name, Some(&own.location))?,
                    None => self.names.derived(&format!(
                        "{}_{}",
                        node.name.to_lowercase(),
                        columns.join("_")
                    )),
                },
                columns,
                unique: own.is_unique(),
                descending: own.get_descending().into_iter().flat_map(columns_of).collect(),
                partial: own
                    .get_partial()
                    .map(|sql| fragment(sql, self.flavour, &own.location))
                    .transpose()?,
                method: own.get_method().map(str::to_lowercase).filter(|method| method != "btree"),
            };
            let is_for_text = |method: &String| ["fulltext", "spatial"].contains(&method.as_str());
            index.method = index.method.filter(|method| {
                self.flavour == if is_for_text(method) { Flavour::Mysql } else { Flavour::Postgres }
            });
            // An index of all rows serves the same queries, but would forbid more.
            if self.flavour == Flavour::Mysql && index.partial.take().is_some() && index.unique {
                let fault = Diagnostic::error(
                    codes::UNSUPPORTED,
                    "MySQL has no partial indexes, and without its condition this one would forbid too much",
                );
                return Err(fault.at(own.location.clone()).into());
            }
            if index.method.is_none() {
                self.expect_indexable(&self.tables[at], &index.columns, &own.location)?;
            }
            self.tables[at].indexes.push(index);
        }
        for field in node.fields.iter().filter(|field| field.is_unique()) {
            let columns = vec![field.get_storage_key().unwrap_or(field.name()).to_owned()];
            self.expect_indexable(&self.tables[at], &columns, &field.location)?;
            self.make_unique(at, columns);
        }
        Ok(())
    }

    fn make_unique(&mut self, at: usize, columns: Vec<String>) {
        let table = &mut self.tables[at];
        if !table.is_unique(&columns) {
            let name = unique_name(&table.name, &columns, self.flavour);
            let name = match self.flavour == Flavour::Mysql
                && table.indexes.iter().all(|index| index.name != name)
            {
                true => self.names.shortened(&name),
                false => self.names.derived(&name),
            };
            table.indexes.push(Index { name, columns, unique: true, ..Index::default() });
        }
    }

    fn expect_indexable(
        &self,
        table: &Table,
        columns: &[String],
        location: &Location,
    ) -> Result<()> {
        let is_unbounded = |sql_type: &str| {
            ["text", "blob", "json"].iter().any(|end| sql_type.to_lowercase().ends_with(end))
        };
        match columns
            .iter()
            .filter_map(|name| table.column(name))
            .find(|column| self.flavour == Flavour::Mysql && is_unbounded(&column.sql_type))
        {
            Some(column) => {
                let fault = Diagnostic::error(
                    codes::UNSUPPORTED,
                    format!(
                        "MySQL cannot index `{}`, which is of type {}",
                        column.name, column.sql_type
                    ),
                );
                Err(fault.at(location.clone()).with_help("make it a string, or give it a `max_len` or a `schema_type` of limited length").into())
            }
            None => Ok(()),
        }
    }
}
