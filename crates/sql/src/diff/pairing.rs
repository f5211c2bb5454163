//! Which old table, column or enum value is which new one.

use std::collections::{HashMap, HashSet};

use schemast::{Diagnostic, Error, Result, naming};

use super::changes::{Changes, ValueChanges};
use super::identity::{Evidence, Item, Link, Siblings};
use super::links::Rebinding;
use super::moved_edges::{KeptEdge, MovedEdges};
use super::renames::{self, Prefixes, Renames};
use crate::Flavour;
use crate::tables::{Column, Origin, Table};

/// Stands for the name of a type or a table that is gone.
const REMOVED: &str = "(removed)";

/// What stays, before anything is known of how it changes.
#[derive(Default)]
pub(super) struct Pairing<'t> {
    pub(super) created: Vec<&'t Table>,
    pub(super) dropped: Vec<&'t Table>,
    pub(super) kept: Vec<TablePair<'t>>,
    /// Why a table or a column that the schemas still have starts empty, by its old `table` or
    /// `table.column`.
    pub(super) causes: HashMap<String, String>,
    pub(super) copies: Vec<ColumnCopy<'t>>,
    pub(super) rebindings: Vec<Rebinding<'t>>,
    pub(super) notices: Vec<Diagnostic>,
}

/// An added column that starts with the values of another.
pub(crate) struct ColumnCopy<'t> {
    pub(crate) table: &'t Table,
    pub(crate) column: &'t Column,
    /// The new name of the other.
    pub(crate) source: &'t str,
}

pub(super) struct TablePair<'t> {
    pub(super) old: &'t Table,
    pub(super) new: &'t Table,
    pub(super) columns: Changes<'t, Column>,
    /// By the new name of the column, for enumerations whose values change.
    pub(super) values: HashMap<&'t str, ValueChanges<'t>>,
}

struct Pairer<'t> {
    flavour: Flavour,
    renames: Renames,
    expects_loss: bool,
    /// The new name of each type that stays, by its old name.
    type_names: HashMap<&'t str, &'t str>,
    /// The names of the new types and of their tables.
    new_names: HashSet<&'t str>,
    moved_edges: MovedEdges<'t>,
    pairing: Pairing<'t>,
}

pub(super) fn pair<'t>(
    old: &'t [Table],
    new: &'t [Table],
    flavour: Flavour,
    renames: Renames,
    expects_loss: bool,
) -> Result<Pairing<'t>> {
    let new_names = new.iter().flat_map(|table| [table.name.as_str(), &table.origin.name]);
    let mut pairer = Pairer {
        flavour,
        renames,
        expects_loss,
        type_names: HashMap::new(),
        new_names: new_names.collect(),
        moved_edges: MovedEdges::default(),
        pairing: Pairing::default(),
    };
    let (old_joins, old_types): (Vec<_>, Vec<_>) =
        old.iter().partition(|table| table.is_join_table());
    let (new_joins, new_types): (Vec<_>, Vec<_>) =
        new.iter().partition(|table| table.is_join_table());

    // An edge goes by the type that declares it, so the types come first.
    let mut kept = pairer.tables(&old_types, &new_types)?;
    for (old, new, _) in &kept {
        pairer.type_names.insert(&old.origin.name, &new.origin.name);
    }
    let table_names: HashMap<&str, &str> =
        kept.iter().map(|(old, new, _)| (old.name.as_str(), new.name.as_str())).collect();
    let mut old_edges = kept_edges(old);
    for edge in &mut old_edges {
        edge.item.scope = pairer.present_name(edge.item.scope);
        edge.table = edge.table.map(|name| table_names.get(name).copied().unwrap_or(REMOVED));
    }
    pairer.moved_edges = MovedEdges::between(old_edges, kept_edges(new));
    kept.extend(pairer.tables(&old_joins, &new_joins)?);
    kept.extend(promoted(old, new, &kept));

    let pairs = kept.into_iter().map(|(old, new, evidence)| {
        if old.is_join_table() && new.is_join_table() {
            Ok(pairer.join_table(old, new, evidence, &table_names))
        } else {
            pairer.columns(old, new).map(Some)
        }
    });
    let kept: Vec<TablePair<'t>> = Error::collect(pairs)?.into_iter().flatten().collect();
    pairer.renames.expect_all_used()?;

    let old_kept: HashSet<&str> = kept.iter().map(|pair| pair.old.name.as_str()).collect();
    let new_kept: HashSet<&str> = kept.iter().map(|pair| pair.new.name.as_str()).collect();
    Ok(Pairing {
        dropped: old.iter().filter(|table| !old_kept.contains(table.name.as_str())).collect(),
        created: new.iter().filter(|table| !new_kept.contains(table.name.as_str())).collect(),
        kept,
        ..pairer.pairing
    })
}

type TableLink<'t> = (&'t Table, &'t Table, Evidence);

/// The join tables that become the tables of edge schemas, or the other way round, under one name.
fn promoted<'t>(old: &'t [Table], new: &'t [Table], kept: &[TableLink<'t>]) -> Vec<TableLink<'t>> {
    let mut open_old: HashMap<&str, &Table> =
        old.iter().map(|table| (table.name.as_str(), table)).collect();
    let mut new_kept = HashSet::new();
    for (old, new, _) in kept {
        open_old.remove(old.name.as_str());
        new_kept.insert(new.name.as_str());
    }

    let mut links = Vec::new();
    for new in new.iter().filter(|table| !new_kept.contains(table.name.as_str())) {
        if let Some(old) = open_old.get(new.name.as_str())
            && old.is_join_table() != new.is_join_table()
        {
            links.push((*old, new, Evidence::Storage));
        }
    }
    links
}

impl<'t> Pairer<'t> {
    fn identify(&mut self, siblings: &Siblings<'_, 't>, prefixes: &Prefixes) -> Result<Vec<Link>> {
        let told = self.renames.told(siblings, prefixes)?;
        let mut links = match siblings.identify(&told) {
            Ok(links) => links,
            Err(doubts) => {
                let refusals =
                    doubts.iter().map(|doubt| renames::refusal(doubt, siblings, prefixes));
                return Error::collect(refusals.map(|refusal| Err(refusal.into())));
            }
        };
        links.retain(|link| {
            !self.moved_edges.parts(&siblings.old[link.old], &siblings.new[link.new], link.evidence)
        });

        for link in links.iter().filter(|link| siblings.is_renamed_back(link)) {
            let old = &siblings.old[link.old];
            self.pairing.notices.push(renames::renamed_back(
                old,
                &siblings.new[link.new],
                prefixes,
            ));
        }
        Ok(links)
    }

    /// The item under the new name of the type that declares it.
    fn rescoped(&self, item: Item<'t>) -> Item<'t> {
        if item.scope.is_empty() {
            return item;
        }
        Item { scope: self.present_name(item.scope), ..item }
    }

    fn present_name(&self, old_type_name: &str) -> &'t str {
        self.type_names.get(old_type_name).copied().unwrap_or(REMOVED)
    }

    fn tables(&mut self, old: &[&'t Table], new: &[&'t Table]) -> Result<Vec<TableLink<'t>>> {
        let item = |table: &&'t Table| item_of(&table.name, &table.origin, naming::table);
        let old_items: Vec<_> = old.iter().map(|table| self.rescoped(item(table))).collect();
        let new_items: Vec<_> = new.iter().map(item).collect();
        let siblings = Siblings {
            old: &old_items,
            new: &new_items,
            is_ordered: false,
            are_alike: &|before, after| fields(old[before]) == fields(new[after]),
            expects_loss: self.expects_loss,
        };
        let links = self.identify(&siblings, &Prefixes::none())?;
        Ok(links.iter().map(|link| (old[link.old], new[link.new], link.evidence)).collect())
    }

    /// Each side of a join table goes by the table that it refers to. `None` if the links that it holds
    /// would mean something else.
    fn join_table(
        &mut self,
        old: &'t Table,
        new: &'t Table,
        evidence: Evidence,
        table_names: &HashMap<&str, &str>,
    ) -> Option<TablePair<'t>> {
        let old_targets: Vec<Option<&str>> = targets(old)
            .map(|target| target.and_then(|name| table_names.get(name).copied()))
            .collect();
        let mut new_targets: Vec<Option<&str>> = targets(new).collect();
        let mut new_columns: Vec<&Column> = new.columns.iter().collect();
        if old_targets != new_targets {
            new_targets.reverse();
            new_columns.reverse();
        }

        let is_reflexive = new_targets.first() == new_targets.last();
        let cause = if old_targets != new_targets {
            "its edge joins other types now"
        } else if is_reflexive && evidence == Evidence::Storage {
            "another edge declares it now, whose links may point the other way"
        } else {
            let kept = old.columns.iter().zip(new_columns).collect();
            let columns = Changes { dropped: Vec::new(), kept, added: Vec::new() };
            return Some(TablePair { old, new, columns, values: HashMap::new() });
        };
        self.pairing.causes.insert(old.name.clone(), cause.to_owned());
        None
    }

    fn columns(&mut self, old: &'t Table, new: &'t Table) -> Result<TablePair<'t>> {
        let has_same_owners = old
            .columns
            .iter()
            .filter_map(|column| column.origin.owner.as_deref())
            .all(|owner| self.type_names.get(owner) == Some(&owner));
        let is_settled = self.renames.is_empty() && self.moved_edges.is_empty();
        if is_settled && has_same_owners && old.columns == new.columns {
            let kept = old.columns.iter().zip(&new.columns).collect();
            let columns = Changes { dropped: Vec::new(), kept, added: Vec::new() };
            return Ok(TablePair { old, new, columns, values: HashMap::new() });
        }

        let item = |column: &'t Column| item_of(&column.name, &column.origin, str::to_owned);
        let old_items: Vec<_> =
            old.columns.iter().map(|column| self.rescoped(item(column))).collect();
        let mut new_items: Vec<_> = new.columns.iter().map(item).collect();
        for item in &mut new_items {
            let key = new.foreign_keys.iter().find(|key| key.columns == [item.stored_as]);
            item.edge = key.and_then(|key| key.edge.as_ref()).map(|edge| edge.name.as_str());
        }
        let siblings = Siblings {
            old: &old_items,
            new: &new_items,
            is_ordered: true,
            are_alike: &|before, after| old.columns[before].kind == new.columns[after].kind,
            expects_loss: self.expects_loss,
        };

        // A former name stands for this type only while no other has it.
        let mut names = vec![new.origin.name.as_str(), &new.name];
        let former = [old.origin.name.as_str(), &old.name];
        names.extend(former.into_iter().filter(|name| !self.new_names.contains(name)));
        let prefixes = Prefixes::none().within(&names);
        let links = self.identify(&siblings, &prefixes)?;
        let columns = Changes::of(&old.columns, &new.columns, &links);

        let mut values = HashMap::new();
        for &(before, after) in &columns.kept {
            if before.values.is_empty() || after.values.is_empty() || after.origin.owner.is_some() {
                continue;
            }
            let mut names = vec![after.origin.name.as_str(), &after.name];
            if new.columns.iter().all(|column| column.origin.name != before.origin.name) {
                names.push(&before.origin.name);
            }
            let changes = self.values(before, after, &prefixes.within(&names))?;
            values.insert(after.name.as_str(), changes);
        }
        Ok(TablePair { old, new, columns, values })
    }

    fn values(
        &mut self,
        old: &'t Column,
        new: &'t Column,
        prefixes: &Prefixes,
    ) -> Result<ValueChanges<'t>> {
        let [old_items, new_items] = [old, new].map(value_items);
        let siblings = Siblings {
            old: &old_items,
            new: &new_items,
            is_ordered: true,
            are_alike: &|_, _| true,
            expects_loss: self.expects_loss,
        };
        let links = self.identify(&siblings, prefixes)?;
        let values = Changes::of(&old.values, &new.values, &links);

        let mut changes = ValueChanges::default();
        for (before, after) in values.kept {
            if before.value != after.value {
                changes.renamed.push((&before.value, &after.value));
            }
        }
        changes.removed = values.dropped.iter().map(|gone| gone.value.as_str()).collect();
        changes.added = values.added.iter().map(|added| added.value.as_str()).collect();

        // The first release wrote no snapshot for a value that was added to a column of text.
        let is_text = match self.flavour {
            Flavour::Sqlite => true,
            Flavour::Postgres => old.native_enum().is_none(),
            Flavour::Mysql => old.sql_type != "enum",
        };
        for added in &values.added {
            if is_text
                && let Some(former) = added.was.as_deref()
                && former != added.value
                && !old.has_value(former)
            {
                changes.unrecorded.push((former, &added.value));
            }
        }
        Ok(changes)
    }
}

/// `derived` gives the name in the database of a type or a field that has no storage key.
/// The edges that have a key column or a join table of their own.
fn kept_edges(tables: &[Table]) -> Vec<KeptEdge<'_>> {
    let mut edges = Vec::new();
    for table in tables {
        if table.is_join_table() {
            edges.push(KeptEdge {
                item: item_of(&table.name, &table.origin, naming::table),
                table: None,
            });
            continue;
        }
        for column in table.columns.iter().filter(|column| column.origin.owner.is_some()) {
            let item = item_of(&column.name, &column.origin, str::to_owned);
            edges.push(KeptEdge { item, table: Some(&table.name) });
        }
    }
    edges
}

fn item_of<'t>(stored_as: &'t str, origin: &'t Origin, derived: fn(&str) -> String) -> Item<'t> {
    let usual_name = match &origin.owner {
        Some(owner) => naming::key_column(owner, &origin.name),
        None => derived(&origin.name),
    };
    Item {
        scope: origin.owner.as_deref().unwrap_or(""),
        name: &origin.name,
        hint: origin.was.as_deref(),
        former_names: &origin.former_names,
        stored_as,
        has_storage_key: stored_as != usual_name,
        edge: None,
    }
}

fn value_items(column: &Column) -> Vec<Item<'_>> {
    let items = column.values.iter().map(|listed| Item {
        scope: "",
        name: &listed.value,
        hint: listed.was.as_deref(),
        former_names: &listed.former_names,
        stored_as: &listed.value,
        has_storage_key: false,
        edge: None,
    });
    items.collect()
}

/// The first names of the fields of a type, which no rename changes.
fn fields(table: &Table) -> HashSet<&str> {
    let origins = table.columns.iter().map(|column| &column.origin);
    let fields = origins.filter(|origin| origin.owner.is_none());
    fields.map(|origin| origin.first_name()).collect()
}

/// The table that each column of a join table refers to.
fn targets(table: &Table) -> impl Iterator<Item = Option<&str>> {
    table.columns.iter().map(|column| {
        let key = table.foreign_keys.iter().find(|key| key.columns == [column.name.as_str()])?;
        Some(key.table.as_str())
    })
}
