//! Key columns, foreign keys and join tables.

use schemast::{Cardinality, JoinTable, KeyColumn, Link, Node, OnDelete, Result, Storage};

use super::columns::strict_type;
use super::{Layout, Settings, owned};
use crate::Flavour;
use crate::domain::Domain;
use crate::spelling::SqlType;
use crate::tables::{Column, End, ForeignKey, Index, Origin, Table, has_word};

/// As SQL has it.
pub(crate) fn rule(on_delete: OnDelete) -> String {
    on_delete.name().replace('_', " ").to_uppercase()
}

/// An edge that is declared with `edge::to`, and what it or its inverse says of the relation.
struct Relation<'g> {
    origin: Origin,
    /// The edge, and its inverse if it has one.
    links: Vec<&'g Link>,
    settings: Settings<'g>,
}

impl Relation<'_> {
    fn on_delete(&self, usual: OnDelete) -> String {
        rule(self.links.iter().find_map(|link| link.edge.get_on_delete()).unwrap_or(usual))
    }

    fn constraint_name(&self, position: usize) -> Option<&str> {
        self.links.iter().find_map(|link| link.edge.get_constraint_names().get(position).copied())
    }
}

fn end_of(link: &Link) -> Origin {
    let was = link.edge.get_renamed_from().map(str::to_owned);
    Origin { name: link.edge.name().to_owned(), was, ..Origin::default() }
}

/// A column for the values of `target`.
fn key_column(target: &Column, name: String, origin: Origin) -> Column {
    let sql_type = if target.sql_type.to_lowercase().ends_with("serial") {
        SqlType::of(&target.sql_type, Flavour::Postgres).base
    } else {
        target.sql_type.clone()
    };
    Column {
        name,
        origin,
        sql_type,
        nullable: false,
        default: None,
        increments: false,
        clause: None,
        ..target.clone()
    }
}

impl<'g> Layout<'g> {
    pub(super) fn relation(&mut self, owner: &'g Node, link: &'g Link) -> Result<()> {
        let Some(target) = self.graph.node(link.edge.target()) else { return Ok(()) };
        let inverse = link.inverse.as_ref().and_then(|name| target.edge(name));
        let links: Vec<&Link> = [link].into_iter().chain(inverse).collect();
        let relation = Relation {
            origin: Origin {
                owner: Some(owner.name.clone()),
                name: link.edge.name().to_owned(),
                was: link.edge.get_renamed_from().map(str::to_owned),
                former_names: owned(link.edge.get_former_names()),
                held_by: match link.storage {
                    Storage::OwnKey(_) if owner.name == target.name => Some(End::Owner),
                    Storage::TargetKey(_) if owner.name == target.name => Some(End::Target),
                    _ => None,
                },
                ..Origin::default()
            },
            settings: self.settings(
                links.iter().flat_map(|link| link.edge.get_annotations()).collect(),
                &link.edge.location,
            ),
            links,
        };
        match &link.storage {
            Storage::OwnKey(key) => self.foreign_key(&relation, key, (owner, Some(link)), target),
            Storage::TargetKey(key) => self.foreign_key(&relation, key, (target, inverse), owner),
            Storage::JoinTable(join @ JoinTable { through: Some(through), .. }) => {
                let (at, columns) = (
                    self.positions[through.as_str()],
                    vec![join.own_column.clone(), join.target_column.clone()],
                );
                if !self.tables[at].is_unique(&columns) && self.tables[at].key.len() == 1 {
                    let name = self.names.derived(&format!(
                        "{}_{}",
                        through.to_lowercase(),
                        columns.join("_")
                    ));
                    self.tables[at].indexes.push(Index {
                        name,
                        columns,
                        unique: true,
                        ..Index::default()
                    });
                }
                Ok(())
            }
            Storage::JoinTable(join) => self.join_table(&relation, join, [owner, target]),
        }
    }

    /// The column of a field, as a key in `holder` must have it.
    fn column_of(&self, node: &Node, field: &str, holder: &Table) -> Column {
        let table = &self.tables[self.positions[node.name.as_str()]];
        let mut column = table
            .columns
            .iter()
            .find(|column| column.origin.owner.is_none() && column.origin.name == field)
            .cloned()
            .unwrap_or_default();

        // MySQL joins only texts of one collation, and the other table may have another.
        let is_text = Domain::of(table, &column, self.flavour).is_text();
        let inherits = column.charset.is_none() && column.collation.is_none();
        if self.flavour == Flavour::Mysql && is_text && inherits {
            let is_usual = table.collation.as_deref() == Some("utf8mb4_bin");
            if !is_usual || holder.collation != table.collation {
                column.collation = table.collation.clone();
                column.charset = table.charset.clone().filter(|_| table.collation.is_none());
            }
        }
        if self.flavour == Flavour::Sqlite && has_word(&holder.clause, "strict") {
            column.sql_type = strict_type(&column.sql_type).to_owned();
        }
        column
    }

    fn constraint_name(
        &mut self,
        relation: &Relation<'_>,
        position: usize,
        derived: &str,
    ) -> Result<String> {
        match relation.constraint_name(position) {
            Some(name) => self.names.fitted(name, Some(relation.settings.location)),
            None => Ok(self.names.derived(derived)),
        }
    }

    /// `holder` has the key, and its edge if there is one.
    fn foreign_key(
        &mut self,
        relation: &Relation<'_>,
        key: &[KeyColumn],
        (holder, edge): (&Node, Option<&Link>),
        other: &Node,
    ) -> Result<()> {
        let [at, other_at] = [holder, other].map(|node| self.positions[node.name.as_str()]);
        let (mut columns, mut references) = (Vec::new(), Vec::new());
        for part in key {
            let (target, name) = (
                self.column_of(other, &part.references, &self.tables[at]),
                self.names.shortened(&part.column),
            );
            if part.field.is_none() {
                // The first row of a type that refers to itself has nothing to refer to.
                let nullable = at == other_at || edge.is_none_or(|link| !link.edge.is_required());
                self.tables[at].columns.push(Column {
                    nullable,
                    ..key_column(&target, name.clone(), relation.origin.clone())
                });
            }
            columns.push(name);
            references.push(target.name);
        }
        self.make_unique(other_at, references.clone());
        if relation.links[0].cardinality == Cardinality::OneToOne {
            self.make_unique(at, columns.clone());
        }
        let (table, target) = (&self.tables[at], self.tables[other_at].name.clone());
        let is_nullable =
            columns.iter().all(|name| table.column(name).is_some_and(|column| column.nullable));
        let name = self.constraint_name(
            relation,
            0,
            &format!("{}_{target}_{}", table.name, relation.origin.name),
        )?;
        let mut origin = relation.origin.clone();
        if at == other_at && relation.links.len() == 2 {
            origin.ends = relation.links.iter().map(|link| end_of(link)).collect();
            if origin.held_by == Some(End::Target) {
                origin.ends.reverse();
            }
        }
        let on_delete =
            relation.on_delete(if is_nullable { OnDelete::SetNull } else { OnDelete::NoAction });
        self.tables[at].foreign_keys.push(ForeignKey {
            name,
            columns,
            table: target,
            references,
            on_delete,
            clause: relation.settings.sql("clause")?,
            edge: key.iter().any(|part| part.field.is_some()).then_some(origin),
        });
        Ok(())
    }

    fn join_table(
        &mut self,
        relation: &Relation<'_>,
        join: &JoinTable,
        ends: [&Node; 2],
    ) -> Result<()> {
        let is_given = relation.links.iter().any(|link| link.edge.get_storage_key().is_some());
        let name =
            self.names.fitted(&join.table, is_given.then_some(relation.settings.location))?;
        let mut table = Table { name, origin: relation.origin.clone(), ..Table::default() };
        if ends[0].name == ends[1].name {
            table.origin.is_symmetric = Some(relation.links.len() == 1);
        }
        if self.flavour == Flavour::Mysql {
            (table.charset, table.collation) =
                (Some("utf8mb4".to_owned()), Some("utf8mb4_bin".to_owned()));
        }
        let sides = [("(owner)", &join.own_column), ("(target)", &join.target_column)];
        for (position, (node, (side, name))) in ends.into_iter().zip(sides).enumerate() {
            let (target, name) =
                (self.column_of(node, &node.key[0], &table), self.names.shortened(name));
            table.foreign_keys.push(ForeignKey {
                name: self.constraint_name(
                    relation,
                    position,
                    &format!("{}_{name}", table.name),
                )?,
                columns: vec![name.clone()],
                table: self.tables[self.positions[node.name.as_str()]].name.clone(),
                references: vec![target.name.clone()],
                on_delete: relation.on_delete(OnDelete::Cascade),
                clause: relation.settings.sql("clause")?,
                edge: None,
            });
            table.key.push(name.clone());
            table.columns.push(key_column(
                &target,
                name,
                Origin { name: side.to_owned(), ..Origin::default() },
            ));
        }
        self.tables.push(table);
        Ok(())
    }
}
