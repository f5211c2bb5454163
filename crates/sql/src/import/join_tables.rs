//! From a table that only joins two others to a many-to-many edge and its inverse.

use std::collections::{HashMap, HashSet};

use schemast::{OnDelete, Placeholder, edge, naming};

use super::entities::Entity;
use super::{Importer, names};
use crate::Flavour;
use crate::spelling::SqlType;
use crate::tables::{ForeignKey, Table};

/// Tells join tables from those that need a schema.
pub(super) struct JoinTableFinder<'i> {
    flavour: Flavour,
    /// The live tables that have a primary key, by their names.
    tables: HashMap<&'i str, &'i Table>,
    /// The names of the tables that their foreign keys lead to.
    referenced: HashSet<&'i str>,
}

impl<'i> JoinTableFinder<'i> {
    pub(super) fn new(live: &'i [Table], flavour: Flavour) -> Self {
        let mut tables = HashMap::new();
        let mut referenced = HashSet::new();
        for table in live.iter().filter(|table| !table.key.is_empty()) {
            tables.insert(table.name.as_str(), table);
            referenced.extend(table.foreign_keys.iter().map(|key| key.table.as_str()));
        }
        JoinTableFinder { flavour, tables, referenced }
    }

    /// Whether an edge would give just this table, apart from indexes that are not unique.
    pub(super) fn is_join_table(&self, table: &Table) -> bool {
        let [first, second] = &table.foreign_keys[..] else { return false };
        let is_just_two_keys = table.columns.len() == 2
            && table.key.len() == 2
            && table.key.iter().all(|column| self.is_plain_end(table, column));
        let has_like_rules = first.on_delete == second.on_delete && first.clause == second.clause;

        is_just_two_keys
            && has_like_rules
            && table.checks.is_empty()
            && table.clause.is_none()
            && table.indexes.iter().all(|index| !index.unique)
            && !self.referenced.contains(table.name.as_str())
    }

    /// Whether the column refers to a primary key, and is just like that.
    fn is_plain_end(&self, table: &Table, name: &str) -> bool {
        if let Some(key) = key_of_column(table, name)
            && let Some(target) = self.tables.get(key.table.as_str())
            && target.key == key.references
            && let Some(column) = table.column(name)
            && let Some(referenced) = target.column(&target.key[0])
        {
            let sql_type = SqlType::of(&column.sql_type, self.flavour);
            column.default.is_none()
                && column.clause.is_none()
                && !column.increments
                && column.collation == referenced.collation
                && sql_type == SqlType::of(&referenced.sql_type, self.flavour)
        } else {
            false
        }
    }
}

fn key_of_column<'t>(table: &'t Table, column: &str) -> Option<&'t ForeignKey> {
    table.foreign_keys.iter().find(|key| key.columns == [column])
}

/// One of the two columns of a join table.
struct End<'t> {
    column: &'t str,
    key: &'t ForeignKey,
    /// The position of the entity that it refers to.
    entity: usize,
}

impl Importer<'_> {
    /// The first column of the primary key leads to the owner of the edge.
    pub(super) fn describe_join_table(&mut self, table: &Table) {
        let ends: Vec<End<'_>> =
            table.key.iter().filter_map(|name| self.end(table, name)).collect();
        let [owner_end, target_end] = &ends[..] else { return };
        let owner = self.entities[owner_end.entity].name.clone();
        let target = self.entities[target_end.entity].name.clone();

        let name = self.take_edge_name(table, owner_end, target_end);
        let owners = plural_of(owner_end, &self.entities[owner_end.entity]);
        let longer = format!("{}_{owners}", names::of_field(&table.name));
        let inverse_name = self.entities[target_end.entity].taken.take_first(&[owners, longer]);

        let mut edge = edge::to::<Placeholder>(&name).with_type(&target);
        edge = self.with_rules(edge, owner_end.key, OnDelete::Cascade);
        let has_usual_name =
            |end: &End<'_>| self.has_usual_name(end.key, &format!("{}_{}", table.name, end.column));
        if !ends.iter().all(has_usual_name) {
            edge = edge.constraint_names([&owner_end.key.name, &target_end.key.name]);
        }
        if table.name != format!("{}_{name}", naming::snake(&owner)) {
            edge = edge.storage_key(&table.name);
        }
        let usual_columns = [&owner, &target].map(|name| format!("{}_id", naming::snake(name)));
        if owner == target || table.key != usual_columns {
            edge = edge.join_columns(owner_end.column, target_end.column);
        }

        self.add_edge(&owner, edge);
        self.add_edge(&target, edge::from::<Placeholder>(inverse_name, &name).with_type(&owner));
    }

    fn end<'t>(&self, table: &'t Table, column: &'t str) -> Option<End<'t>> {
        let key = key_of_column(table, column)?;
        Some(End { column, key, entity: *self.entity_positions.get(key.table.as_str())? })
    }

    fn take_edge_name(&mut self, table: &Table, owner: &End<'_>, target: &End<'_>) -> String {
        let mut candidates = Vec::new();

        // ent and schemast call the table of `User.groups` `user_groups`.
        let prefix = format!("{}_", naming::snake(&self.entities[owner.entity].name));
        if let Some(rest) = table.name.strip_prefix(&prefix) {
            let name = names::of_field(rest);
            if naming::plural(&naming::singular(&name)) == name {
                candidates.push(name);
            }
        }
        candidates.push(plural_of(target, &self.entities[target.entity]));
        candidates.push(names::of_field(&table.name));

        self.entities[owner.entity].taken.take_first(&candidates)
    }
}

/// `members` for the column `member_id`, or else the plural of the type that it refers to.
fn plural_of(end: &End<'_>, entity: &Entity<'_>) -> String {
    naming::plural(&names::of_key(end.column).unwrap_or_else(|| entity.noun()))
}
