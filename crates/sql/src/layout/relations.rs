//! Key columns, foreign keys and join tables.

use schemast::{Cardinality, JoinTable, KeyColumn, Link, Location, OnDelete, Result, Storage};
use schemast_model::graph::strict_type;
use schemast_vocabulary::settings::SqlSettings;

use super::{Layout, MYSQL_COLLATION, Schema, fragment_for, origin};
use crate::Flavour;
use crate::domain::Domain;
use crate::spelling::SqlType;
use crate::tables::{Column, End, ForeignKey, Index, Origin, Table};

/// A rule as SQL writes it: `SET NULL`.
pub(crate) fn rule(on_delete: OnDelete) -> String {
    on_delete.name().replace('_', " ").to_uppercase()
}

/// An edge that is declared with `edge::to`, and its inverse. Either may describe the relation.
struct Relation<'g> {
    link: &'g Link,
    inverse: Option<&'g Link>,
    origin: Origin,
}

impl<'g> Relation<'g> {
    fn new(owner: Schema<'g>, link: &'g Link, target: Schema<'g>) -> Relation<'g> {
        let edge = &link.edge;
        let mut origin = origin(edge.name(), edge.get_renamed_from(), edge.get_former_names());
        origin.owner = Some(owner.node.name.clone());
        if owner.table_index == target.table_index {
            origin.held_by = match link.storage {
                Storage::OwnKey(_) => Some(End::Owner),
                Storage::TargetKey(_) => Some(End::Target),
                Storage::JoinTable(_) => None,
            };
        }

        let inverse = link.inverse.as_ref().and_then(|name| target.node.edge(name));
        Relation { link, inverse, origin }
    }

    fn links(&self) -> impl Iterator<Item = &'g Link> {
        std::iter::once(self.link).chain(self.inverse)
    }

    fn location(&self) -> &'g Location {
        &self.link.edge.location
    }

    fn on_delete(&self, usual: OnDelete) -> String {
        rule(self.links().find_map(|link| link.edge.get_on_delete()).unwrap_or(usual))
    }

    fn clause(&self, flavour: Flavour) -> Result<Option<String>> {
        let settings = SqlSettings::of(self.links().flat_map(|link| link.edge.get_annotations()));
        fragment_for(&settings.clause, flavour, self.location())
    }

    /// What a foreign key whose columns are fields remembers of its edge.
    fn origin_of_key_in_fields(&self) -> Origin {
        let mut origin = self.origin.clone();
        if let Some(held_by) = origin.held_by
            && let Some(inverse) = self.inverse
        {
            let ends = match held_by {
                End::Owner => [self.link, inverse],
                End::Target => [inverse, self.link],
            };
            origin.ends = ends.map(end_origin).into();
        }
        origin
    }
}

fn end_origin(link: &Link) -> Origin {
    origin(link.edge.name(), link.edge.get_renamed_from(), Vec::new())
}

/// The two tables of a foreign key.
struct KeyEnds<'g> {
    /// The schema whose table has the key.
    holder: Schema<'g>,
    /// The edge of `holder` along this key, if it has one.
    holder_link: Option<&'g Link>,
    referenced: Schema<'g>,
}

impl KeyEnds<'_> {
    /// Of the key columns that no field shows. Without an edge, nothing can require a value.
    fn is_key_nullable(&self) -> bool {
        let Some(holder_link) = self.holder_link else { return true };
        let mut edges = self.holder.node.edges.iter().zip(&self.holder.facts.edges);
        edges.any(|(link, facts)| {
            link.edge.name() == holder_link.edge.name() && facts.is_key_nullable
        })
    }
}

impl<'g> Layout<'g> {
    /// Adds the columns, keys and tables that store an edge which is declared with `edge::to`.
    pub(super) fn add_relation(&mut self, owner: Schema<'g>, link: &'g Link) -> Result<()> {
        let Some(target) = self.schema(link.edge.target()) else { return Ok(()) };
        let relation = Relation::new(owner, link, target);

        match &link.storage {
            Storage::OwnKey(key) => {
                let ends = KeyEnds { holder: owner, holder_link: Some(link), referenced: target };
                self.add_foreign_key(&relation, key, &ends)
            }
            Storage::TargetKey(key) => {
                let ends =
                    KeyEnds { holder: target, holder_link: relation.inverse, referenced: owner };
                self.add_foreign_key(&relation, key, &ends)
            }
            Storage::JoinTable(join @ JoinTable { through: Some(through), .. }) => {
                self.make_pairs_unique(through, join);
                Ok(())
            }
            Storage::JoinTable(join) => self.add_join_table(&relation, join, owner, target),
        }
    }

    fn add_foreign_key(
        &mut self,
        relation: &Relation<'_>,
        key: &[KeyColumn],
        ends: &KeyEnds<'_>,
    ) -> Result<()> {
        let holder_index = ends.holder.table_index;
        let referenced_index = ends.referenced.table_index;

        let mut columns = Vec::new();
        let mut references = Vec::new();
        for part in key {
            let name = self.names.shortened(&part.column);
            let holder = &self.tables[holder_index];
            let referenced = self.referenced_column(ends.referenced, &part.references, holder);
            if part.field.is_none() {
                let mut column = key_column(&referenced, name.clone(), relation.origin.clone());
                column.nullable = ends.is_key_nullable();
                if self.flavour == Flavour::Sqlite && ends.holder.facts.is_strict {
                    column.sql_type = strict_type(&column.sql_type).to_owned();
                }
                self.tables[holder_index].columns.push(column);
            }
            columns.push(name);
            references.push(referenced.name);
        }

        self.make_unique(referenced_index, references.clone());
        if relation.link.cardinality == Cardinality::OneToOne {
            self.make_unique(holder_index, columns.clone());
        }

        let holder = &self.tables[holder_index];
        let referenced_table = self.tables[referenced_index].name.clone();
        let is_nullable =
            columns.iter().all(|name| holder.column(name).is_some_and(|column| column.nullable));
        let usual_rule = if is_nullable { OnDelete::SetNull } else { OnDelete::NoAction };
        let usual_name = format!("{}_{referenced_table}_{}", holder.name, relation.origin.name);
        let is_in_fields = key.iter().any(|part| part.field.is_some());

        let foreign_key = ForeignKey {
            name: self.constraint_name(relation, 0, &usual_name)?,
            columns,
            table: referenced_table,
            references,
            on_delete: relation.on_delete(usual_rule),
            clause: relation.clause(self.flavour)?,
            edge: is_in_fields.then(|| relation.origin_of_key_in_fields()),
        };
        self.tables[holder_index].foreign_keys.push(foreign_key);
        Ok(())
    }

    /// The schema that an edge goes through holds each pair once, even if it has an `id` for a key.
    fn make_pairs_unique(&mut self, through: &str, join: &JoinTable) {
        let Some(schema) = self.schema(through) else { return };
        let table = &mut self.tables[schema.table_index];
        let columns = vec![join.own_column.clone(), join.target_column.clone()];
        if table.key.len() != 1 || table.is_unique(&columns) {
            return;
        }

        let name = self.names.derived(&format!("{}_{}", through.to_lowercase(), columns.join("_")));
        table.indexes.push(Index { name, columns, unique: true, ..Index::default() });
    }

    fn add_join_table(
        &mut self,
        relation: &Relation<'_>,
        join: &JoinTable,
        owner: Schema<'_>,
        target: Schema<'_>,
    ) -> Result<()> {
        let name = if relation.links().any(|link| link.edge.get_storage_key().is_some()) {
            self.names.given(&join.table, relation.location())?
        } else {
            self.names.shortened(&join.table)
        };
        let mut table = Table { name, origin: relation.origin.clone(), ..Table::default() };
        if owner.table_index == target.table_index {
            table.origin.is_symmetric = Some(relation.inverse.is_none());
        }
        self.set_encoding(&mut table, None, None);

        let sides =
            [(owner, "(owner)", &join.own_column), (target, "(target)", &join.target_column)];
        for (side_index, (schema, side, column)) in sides.into_iter().enumerate() {
            let column = self.names.shortened(column);
            // The checks allow a many-to-many edge only between keys of one field.
            let referenced = self.referenced_column(schema, &schema.node.key[0], &table);
            let usual_name = format!("{}_{column}", table.name);
            table.foreign_keys.push(ForeignKey {
                name: self.constraint_name(relation, side_index, &usual_name)?,
                columns: vec![column.clone()],
                table: self.tables[schema.table_index].name.clone(),
                references: vec![referenced.name.clone()],
                on_delete: relation.on_delete(OnDelete::Cascade),
                clause: relation.clause(self.flavour)?,
                edge: None,
            });
            table.key.push(column.clone());
            table.columns.push(key_column(&referenced, column, origin(side, None, Vec::new())));
        }
        self.tables.push(table);
        Ok(())
    }

    /// The column of a field, with the encoding that a key in `holder` needs to refer to it.
    fn referenced_column(&self, schema: Schema<'_>, field: &str, holder: &Table) -> Column {
        let table = &self.tables[schema.table_index];
        let mut of_fields = table.columns.iter().filter(|column| column.origin.owner.is_none());
        let mut column =
            of_fields.find(|column| column.origin.name == field).cloned().unwrap_or_default();

        // MySQL joins only texts of one collation, and the other table may have another.
        let inherits_encoding = self.flavour == Flavour::Mysql
            && column.charset.is_none()
            && column.collation.is_none()
            && Domain::of(table, &column, self.flavour).is_text();
        let are_both_usual = table.collation.as_deref() == Some(MYSQL_COLLATION)
            && holder.collation == table.collation;
        if inherits_encoding && !are_both_usual {
            column.collation = table.collation.clone();
            if table.collation.is_none() {
                column.charset = table.charset.clone();
            }
        }
        column
    }

    /// The name that `constraint_names` has at `index`, or else a free one like `usual`.
    fn constraint_name(
        &mut self,
        relation: &Relation<'_>,
        index: usize,
        usual: &str,
    ) -> Result<String> {
        let given =
            relation.links().find_map(|link| link.edge.get_constraint_names().get(index).copied());
        match given {
            Some(name) => self.names.given(name, relation.location()),
            None => Ok(self.names.derived(usual)),
        }
    }
}

/// A column for the values of `referenced`, with nothing that would give it a value of its own.
fn key_column(referenced: &Column, name: String, origin: Origin) -> Column {
    let sql_type = if referenced.sql_type.to_lowercase().ends_with("serial") {
        SqlType::of(&referenced.sql_type, Flavour::Postgres).base
    } else {
        referenced.sql_type.clone()
    };
    Column {
        name,
        origin,
        sql_type,
        nullable: false,
        default: None,
        increments: false,
        clause: None,
        ..referenced.clone()
    }
}
