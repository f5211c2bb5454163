//! The steps from one set of tables to another, as data. There is no SQL here.

mod changes;
mod conversion;
mod generated;
mod identity;
mod links;
mod locks;
mod moved_edges;
mod pairing;
mod renames;
mod risks;

use std::collections::HashMap;

pub(crate) use changes::{Changes, ValueChanges};
pub(crate) use conversion::{Conversion, Effect};
pub(crate) use renames::Renames;
pub(crate) use risks::{Risk, RiskKind, risks};
use schemast::{Diagnostic, Result};

use self::pairing::{ColumnCopy, Pairing, TablePair};
use crate::Flavour;
use crate::domain::Domain;
use crate::spelling::names_column;
use crate::tables::{Check, Column, ForeignKey, Index, Table};

pub(crate) struct Steps<'t> {
    pub(crate) flavour: Flavour,
    pub(crate) created: Vec<&'t Table>,
    pub(crate) dropped: Vec<&'t Table>,
    /// Every table that stays, changed or not.
    pub(crate) kept: Vec<TableSteps<'t>>,
    /// Whether values may lose their last digits. In a down file they may not, since no one gave leave.
    pub(crate) may_round: bool,
    /// Why a table or a column that the schemas still have is dropped, by its old path.
    causes: HashMap<String, String>,
    pub(crate) copies: Vec<ColumnCopy<'t>>,
    pub(crate) rebindings: Vec<links::Rebinding<'t>>,
    /// Whether the user has given leave to lose data.
    pub(crate) has_leave: bool,
    /// How names were read, where the user should know.
    pub(crate) notices: Vec<Diagnostic>,
}

pub(crate) struct TableSteps<'t> {
    pub(crate) old: &'t Table,
    pub(crate) new: &'t Table,
    /// `kept` has every column that stays, whatever becomes of it.
    pub(crate) columns: Changes<'t, Column>,
    /// The columns that stay and differ in any way.
    pub(crate) changed: Vec<ColumnChange<'t>>,
    /// Whether these steps undo others, so that the new table is one that the database had before.
    is_undoing: bool,
    /// On SQLite, whether they undo steps that needed no copy of the table.
    pub(crate) undoes_in_place: bool,
    pub(crate) changes_key: bool,
    pub(crate) indexes: Changes<'t, Index>,
    pub(crate) foreign_keys: Changes<'t, ForeignKey>,
    pub(crate) checks: Changes<'t, Check>,
}

pub(crate) struct ColumnChange<'t> {
    pub(crate) old: &'t Column,
    pub(crate) new: &'t Column,
    pub(crate) values: ValueChanges<'t>,
    pub(crate) conversion: Conversion<'t>,
    /// Whether its text gets another character set or collation.
    pub(crate) is_recollated: bool,
    pub(crate) changes_clause: bool,
}

/// `expects_loss` says that the user has given leave to lose data.
pub(crate) fn between<'t>(
    old: &'t [Table],
    new: &'t [Table],
    flavour: Flavour,
    renames: Renames,
    expects_loss: bool,
) -> Result<Steps<'t>> {
    let mut pairing = pairing::pair(old, new, flavour, renames, expects_loss)?;
    pairing.follow_moved_keys();
    pairing.remake_generated(flavour);
    pairing.sever_retargeted_keys()?;
    pairing.rename_values_at_both_ends()?;
    Ok(Steps { may_round: true, has_leave: expects_loss, ..Steps::of(pairing, flavour) })
}

impl<'t> Steps<'t> {
    pub(crate) fn creating(tables: &'t [Table], flavour: Flavour) -> Steps<'t> {
        Steps::of(Pairing { created: tables.iter().collect(), ..Pairing::default() }, flavour)
    }

    /// The steps that undo these. Comparing the other way round would not always pair the same things,
    /// since only the newer side has the hints.
    pub(crate) fn reversed(&self) -> Steps<'t> {
        let reversed = |table: &TableSteps<'t>| {
            let values = table
                .changed
                .iter()
                .map(|change| (change.old.name.as_str(), change.values.reversed()));
            TablePair {
                old: table.new,
                new: table.old,
                columns: table.columns.reversed(),
                values: values.collect(),
            }
        };
        let mut pairing = Pairing {
            created: self.dropped.clone(),
            dropped: self.created.clone(),
            kept: self.kept.iter().map(reversed).collect(),
            ..Pairing::default()
        };
        pairing.remake_generated(self.flavour);
        let mut steps = Steps::of(pairing, self.flavour);
        for (table, undone) in steps.kept.iter_mut().zip(&self.kept) {
            table.is_undoing = true;
            table.undoes_in_place = !crate::render::needs_rebuild(undone);
        }
        steps
    }

    fn of(pairing: Pairing<'t>, flavour: Flavour) -> Steps<'t> {
        let by_old_name = pairing.by_old_name();
        let foreign_keys: Vec<_> =
            pairing.kept.iter().map(|pair| foreign_keys(pair, &by_old_name)).collect();
        let kept = pairing.kept.into_iter().zip(foreign_keys);
        let mut steps = Steps {
            flavour,
            created: pairing.created,
            dropped: pairing.dropped,
            kept: kept.map(|(pair, keys)| TableSteps::of(pair, keys, flavour)).collect(),
            may_round: false,
            causes: pairing.causes,
            copies: pairing.copies,
            rebindings: pairing.rebindings,
            has_leave: false,
            notices: pairing.notices,
        };
        // SQLite checks no key during a migration, and copies the table for all else.
        if flavour != Flavour::Sqlite {
            steps.free_foreign_keys();
        }
        steps
    }

    pub(crate) fn old_tables(&self) -> impl Iterator<Item = &'t Table> {
        self.dropped.iter().copied().chain(self.kept.iter().map(|table| table.old))
    }

    pub(crate) fn new_tables(&self) -> impl Iterator<Item = &'t Table> {
        self.created.iter().copied().chain(self.kept.iter().map(|table| table.new))
    }

    /// Whether a field or an edge takes other values than it did. The next snapshot must know, even if the database
    /// need not.
    pub(crate) fn changes_values(&self) -> bool {
        let is_directed_now = |table: &TableSteps<'_>| {
            table.old.origin.is_symmetric == Some(true)
                && table.new.origin.is_symmetric == Some(false)
        };
        if self.kept.iter().any(is_directed_now) {
            return true;
        }
        let mut changes = self.kept.iter().flat_map(|table| &table.changed);
        changes.any(|change| {
            !change.values.is_empty() || change.conversion.from != change.conversion.to
        })
    }

    /// A foreign key must be out of the way while a column at either end changes its type or its
    /// values, or while an index goes that it rests on.
    fn free_foreign_keys(&mut self) {
        let flavour = self.flavour;
        let mut unsettled: HashMap<&str, Vec<&String>> = HashMap::new();
        for table in &self.kept {
            let mut columns: Vec<&String> = Vec::new();
            for change in &table.changed {
                let is_modified = change.is_altered() || change.old.name != change.new.name;
                if change.is_unsettled() || flavour == Flavour::Mysql && is_modified {
                    columns.push(&change.old.name);
                }
            }
            columns.extend(table.indexes.dropped.iter().flat_map(|index| &index.columns));
            if table.changes_key {
                columns.extend(&table.old.key);
            }
            if !columns.is_empty() {
                unsettled.insert(&table.old.name, columns);
            }
        }

        let touches = |table: &str, columns: &[String]| {
            unsettled
                .get(table)
                .is_some_and(|names| columns.iter().any(|name| names.contains(&name)))
        };
        for table in &mut self.kept {
            let name = &table.old.name;
            let is_renamed = *name != table.new.name;
            table.foreign_keys.redo(|old, new| {
                // MySQL renames no key when asked to, but does rename those that it named itself.
                let follows_table = is_renamed && old.name.starts_with(&format!("{name}_ibfk_"));
                touches(name, &old.columns)
                    || touches(&old.table, &old.references)
                    || flavour == Flavour::Mysql && (old.name != new.name || follows_table)
            });
        }
    }
}

fn foreign_keys<'t>(
    pair: &TablePair<'t>,
    by_old_name: &links::ByOldName<'_, 't>,
) -> Changes<'t, ForeignKey> {
    Changes::by_meaning(&pair.old.foreign_keys, &pair.new.foreign_keys, |old, new| {
        links::has_same_target(old, new, by_old_name)
            && pair.columns.are_same(&old.columns, &new.columns)
            && old.on_delete == new.on_delete
            && old.clause == new.clause
    })
}

impl<'t> TableSteps<'t> {
    fn of(
        mut pair: TablePair<'t>,
        foreign_keys: Changes<'t, ForeignKey>,
        flavour: Flavour,
    ) -> Self {
        let changed = column_changes(&mut pair, flavour);
        let TablePair { old, new, columns, .. } = pair;
        let indexes = Changes::by_meaning(&old.indexes, &new.indexes, |old, new| {
            columns.are_same(&old.columns, &new.columns)
                && columns.are_same(&old.descending, &new.descending)
                && old.unique == new.unique
                && old.method == new.method
                && columns.is_same_sql(old.partial.as_ref(), new.partial.as_ref(), flavour)
        });
        let checks = Changes::by_meaning(&old.checks, &new.checks, |old, new| {
            columns.is_same_sql(Some(&old.condition), Some(&new.condition), flavour)
        });
        // While the rows are updated one by one, two of them may have the same key.
        let is_in_the_way = changed
            .iter()
            .any(|change| old.key.contains(&change.old.name) && change.values.passes_names_on());
        let changes_key = is_in_the_way || !columns.are_same(&old.key, &new.key);
        let mut steps = TableSteps {
            old,
            new,
            columns,
            changed,
            is_undoing: false,
            undoes_in_place: false,
            changes_key,
            indexes,
            foreign_keys,
            checks,
        };
        steps.free_conditions(flavour);
        steps
    }

    /// Checks and indexes that would be in the way of a column that changes are made again.
    fn free_conditions(&mut self, flavour: Flavour) {
        let changed = &self.changed;
        // The server would keep the casts that it put into the condition for the old type.
        let reads_unsettled = |sql: &str| {
            let mut unsettled = changed.iter().filter(|change| change.is_unsettled());
            unsettled.any(|change| names_column(sql, &change.old.name))
        };
        let is_renamed = self.old.name != self.new.name;
        let generated_prefix = format!("{}_chk_", self.old.name);
        self.checks.redo(|old, new| match flavour {
            Flavour::Sqlite => {
                let mut renaming =
                    changed.iter().filter(|change| !change.values.renamed.is_empty());
                renaming.any(|change| names_column(&old.condition, &change.old.name))
            }
            Flavour::Postgres => reads_unsettled(&old.condition),
            // MySQL renames neither a check nor a column that one names.
            Flavour::Mysql => {
                old != new
                    || changed.iter().any(|change| names_column(&old.condition, &change.old.name))
                    || is_renamed && old.name.starts_with(&generated_prefix)
            }
        });

        self.indexes.redo(|old, _| {
            let mut indexed =
                changed.iter().filter(|change| old.columns.contains(&change.old.name));
            // While the rows are updated one by one, two of them may have the same value.
            let is_in_the_way = indexed.any(|change| {
                old.unique && change.values.passes_names_on()
                    || old.method.is_some() && change.conversion.needs_leave()
            });
            is_in_the_way || old.partial.as_deref().is_some_and(reads_unsettled)
        });
    }

    /// How the column with this new name changes, if it does.
    pub(crate) fn change_of(&self, name: &str) -> Option<&ColumnChange<'t>> {
        self.changed.iter().find(|change| change.new.name == name)
    }

    /// The added columns, with the generated ones after those that they may read.
    pub(crate) fn added_in_order(&self) -> Vec<&'t Column> {
        let columns = self.new.columns.iter();
        let mut added: Vec<&Column> =
            columns.filter(|column| self.columns.added.contains(column)).collect();
        added.sort_by_key(|column| column.is_generated());
        added
    }

    /// The new columns in the order in which SQLite is to have them.
    pub(crate) fn columns_as_stored(&self) -> Vec<&'t Column> {
        if self.is_undoing {
            return self.new.columns_as_stored();
        }
        let old = self.old.columns_as_stored().into_iter();
        let kept = old.filter_map(|column| self.new.column(self.columns.new_name(&column.name)?));
        kept.chain(self.columns.added.iter().copied()).collect()
    }

    /// Whether it is a join table whose links went one way, and are to go both.
    pub(crate) fn becomes_symmetric(&self) -> bool {
        self.old.origin.is_symmetric == Some(false) && self.new.origin.is_symmetric == Some(true)
    }

    pub(crate) fn is_unchanged(&self) -> bool {
        self.old == self.new
            && self.changed.is_empty()
            && !self.columns.adds_or_drops()
            && !self.foreign_keys.adds_or_drops()
            && !self.indexes.adds_or_drops()
            && !self.checks.adds_or_drops()
    }
}

fn column_changes<'t>(pair: &mut TablePair<'t>, flavour: Flavour) -> Vec<ColumnChange<'t>> {
    let is_same_frame = pair.old.charset == pair.new.charset
        && pair.old.collation == pair.new.collation
        && pair.old.clause == pair.new.clause;
    let mut changes = Vec::new();
    for &(old, new) in &pair.columns.kept {
        let values = pair.values.remove(new.name.as_str()).unwrap_or_default();
        let changes_clause =
            !pair.columns.is_same_sql(old.clause.as_ref(), new.clause.as_ref(), flavour);
        if old == new && is_same_frame && values.is_empty() && !changes_clause {
            continue;
        }

        let conversion = Conversion::of((pair.old, old), (pair.new, new), flavour);
        let is_recollated = if flavour == Flavour::Mysql {
            let has_text =
                conversion.to.is_text() || matches!(conversion.to, Domain::Members { .. });
            has_text && pair.old.encoding_of(old) != pair.new.encoding_of(new)
        } else {
            old.collation != new.collation
        };
        changes.push(ColumnChange { old, new, values, conversion, is_recollated, changes_clause });
    }
    changes
}

impl ColumnChange<'_> {
    /// Whether more than its name and its enum values change in the database.
    pub(crate) fn is_altered(&self) -> bool {
        let ColumnChange { old, new, .. } = self;
        self.conversion.is_retyped
            || self.is_recollated
            || self.changes_clause
            || old.nullable != new.nullable
            || old.increments != new.increments
            || old.is_serial() != new.is_serial()
            || old.default != new.default
    }

    /// Whether what it holds, or how that compares, may be different afterwards.
    pub(crate) fn is_unsettled(&self) -> bool {
        self.conversion.is_retyped || self.is_recollated || !self.values.is_empty()
    }

    pub(crate) fn becomes_required(&self) -> bool {
        self.old.nullable && !self.new.nullable
    }
}
