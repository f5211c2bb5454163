//! The steps from one set of tables to another, as data. There is no SQL here.

mod pairing;
mod risks;

use std::collections::HashMap;

pub(crate) use risks::{Conversion, Risk, RiskKind, risks};
use schemast::{Dialect, naming, pair_by_name};

use crate::Flavour;
use crate::spelling::{SqlType, essence};
use crate::tables::{Check, Column, ForeignKey, Index, Named, Table};

pub(crate) struct Steps<'t> {
    pub(crate) flavour: Flavour,
    pub(crate) created: Vec<&'t Table>,
    pub(crate) dropped: Vec<&'t Table>,
    /// Every table that stays, changed or not.
    pub(crate) kept: Vec<TableSteps<'t>>,
}

pub(crate) struct TableSteps<'t> {
    pub(crate) old: &'t Table,
    pub(crate) new: &'t Table,
    /// `kept` has every column that stays, whatever becomes of it.
    pub(crate) columns: Changes<'t, Column>,
    pub(crate) changes_key: bool,
    pub(crate) indexes: Changes<'t, Index>,
    pub(crate) foreign_keys: Changes<'t, ForeignKey>,
    pub(crate) checks: Changes<'t, Check>,
}

pub(crate) struct Changes<'t, T> {
    pub(crate) dropped: Vec<&'t T>,
    /// Those that mean the same, under the same name or another.
    pub(crate) kept: Vec<(&'t T, &'t T)>,
    pub(crate) added: Vec<&'t T>,
}

impl<'t, T: Named> Changes<'t, T> {
    fn of(pairs: impl IntoIterator<Item = (Option<&'t T>, Option<&'t T>)>) -> Self {
        let mut changes = Changes { dropped: Vec::new(), kept: Vec::new(), added: Vec::new() };
        for pair in pairs {
            match pair {
                (Some(old), Some(new)) => changes.kept.push((old, new)),
                (old, new) => {
                    changes.dropped.extend(old);
                    changes.added.extend(new);
                }
            }
        }
        changes
    }

    /// Pairs those for which `is_same` holds, and first those that also have one name.
    fn by_meaning(old: &'t [T], new: &'t [T], is_same: impl Fn(&T, &T) -> bool) -> Self {
        let mut left: Vec<&T> = old.iter().collect();
        let mut pairs: Vec<_> = new.iter().map(|new| (None, Some(new))).collect();
        for needs_name in [true, false] {
            for (partner, new) in
                pairs.iter_mut().zip(new).filter(|((partner, _), _)| partner.is_none())
            {
                partner.0 = left
                    .iter()
                    .position(|old| (!needs_name || old.name() == new.name()) && is_same(old, new))
                    .map(|at| left.remove(at));
            }
        }
        Changes::of(pairs.into_iter().chain(left.into_iter().map(|old| (Some(old), None))))
    }

    fn reversed(&self) -> Self {
        Changes {
            dropped: self.added.clone(),
            kept: self.kept.iter().map(|&(old, new)| (new, old)).collect(),
            added: self.dropped.clone(),
        }
    }

    pub(crate) fn renamed(&self) -> impl Iterator<Item = (&'t T, &'t T)> {
        self.kept.iter().copied().filter(|(old, new)| old.name() != new.name())
    }

    pub(crate) fn adds_or_drops(&self) -> bool {
        !self.added.is_empty() || !self.dropped.is_empty()
    }

    /// Drops and adds again those for which `must` holds.
    pub(crate) fn redo(&mut self, must: impl Fn(&T, &T) -> bool) {
        for (old, new) in self.kept.extract_if(.., |(old, new)| must(old, new)) {
            self.dropped.push(old);
            self.added.push(new);
        }
    }
}

impl<'t> Changes<'t, Column> {
    /// The name that a column is to have, unless it goes.
    pub(crate) fn new_name(&self, old: &str) -> Option<&'t str> {
        self.kept.iter().find(|(own, _)| own.name == old).map(|(_, new)| new.name.as_str())
    }

    fn are_same(&self, old: &[String], new: &[String]) -> bool {
        old.iter().map(|name| self.new_name(name)).eq(new.iter().map(|name| Some(name.as_str())))
    }

    /// Old SQL with the new names of the columns, as a database rewrites it when they are renamed.
    pub(crate) fn carried(&self, sql: &str) -> String {
        let aside = self.renamed().enumerate().fold(sql.to_owned(), |sql, (at, (old, _))| {
            naming::rename_column(&sql, &old.name, &format!("schemast_{at}"))
        });
        self.renamed().enumerate().fold(aside, |sql, (at, (_, new))| {
            naming::rename_column(&sql, &format!("schemast_{at}"), &new.name)
        })
    }

    pub(crate) fn is_same_sql(&self, old: Option<&String>, new: Option<&String>) -> bool {
        let words = |sql: &str| {
            crate::tokens::split(sql, Flavour::Sqlite)
                .iter()
                .map(|token| essence(token.text) + &token.text.replace(|c| !"()".contains(c), ""))
                .collect::<Vec<_>>()
        };
        old == new && self.renamed().next().is_none()
            || old.map(|sql| words(&self.carried(sql))) == new.map(|sql| words(sql))
    }

    /// Whether more than its name and its values change.
    pub(crate) fn is_altered(&self, old: &Column, new: &Column) -> bool {
        let facts = |column: &'_ Column| {
            (
                column.nullable,
                column.increments,
                column.default.clone(),
                column.charset.clone(),
                column.collation.clone(),
            )
        };
        is_retyped(old, new)
            || facts(old) != facts(new)
            || !self.is_same_sql(old.clause.as_ref(), new.clause.as_ref())
    }
}

pub(crate) fn is_retyped(old: &Column, new: &Column) -> bool {
    old.sql_type != new.sql_type && SqlType::of(&old.sql_type) != SqlType::of(&new.sql_type)
}

/// What becomes of the values of an enumeration that stays one.
#[derive(Default)]
pub(crate) struct ValueChanges<'t> {
    pub(crate) renamed: Vec<(&'t str, &'t str)>,
    pub(crate) removed: Vec<&'t str>,
    pub(crate) added: Vec<&'t str>,
}

impl<'t> ValueChanges<'t> {
    pub(crate) fn of(old: &'t Column, new: &'t Column) -> Self {
        let mut changes = ValueChanges::default();
        if old.values.is_empty() || new.values.is_empty() || old.values == new.values {
            return changes;
        }
        // Values are paired from the side with more hints, so that the way down mirrors the way up.
        let hints = |column: &Column| column.values.iter().filter(|own| own.was.is_some()).count();
        let is_down = hints(old) > hints(new);
        let [first, second] = if is_down { [new, old] } else { [old, new] };
        for (a, b) in
            pair_by_name(&first.values, &second.values, |own| (&own.value, own.was.as_deref()))
        {
            match if is_down { [b, a] } else { [a, b] }
                .map(|side| side.map(|own| own.value.as_str()))
            {
                [Some(old), Some(new)] => {
                    changes.renamed.extend((old != new).then_some((old, new)))
                }
                [old, new] => {
                    changes.removed.extend(old);
                    changes.added.extend(new);
                }
            }
        }
        changes
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.renamed.is_empty() && self.removed.is_empty() && self.added.is_empty()
    }
}

pub(crate) fn between<'t>(old: &'t [Table], new: &'t [Table], dialect: Dialect) -> Steps<'t> {
    let mut steps = Steps {
        flavour: dialect.into(),
        created: Vec::new(),
        dropped: Vec::new(),
        kept: Vec::new(),
    };
    let (tables, types) = pairing::tables(old, new);
    let mut kept = Vec::new();
    for pair in tables {
        match pair {
            (Some(old), Some(new)) => {
                kept.push((old, new, Changes::of(pairing::columns(old, new, &types))))
            }
            (old, new) => {
                steps.dropped.extend(old);
                steps.created.extend(new);
            }
        }
    }
    let by_old_name: HashMap<&str, _> =
        kept.iter().map(|(old, new, columns)| (old.name.as_str(), (*new, columns))).collect();
    let foreign_keys = kept.iter().map(|(old, new, columns)| {
        Changes::by_meaning(&old.foreign_keys, &new.foreign_keys, |old, new| {
            let has_target = |(table, theirs): &(&Table, &Changes<'_, Column>)| {
                table.name == new.table && theirs.are_same(&old.references, &new.references)
            };
            columns.are_same(&old.columns, &new.columns)
                && by_old_name.get(old.table.as_str()).is_some_and(has_target)
                && (&old.on_delete, &old.clause) == (&new.on_delete, &new.clause)
        })
    });
    let foreign_keys: Vec<_> = foreign_keys.collect();
    for ((old, new, columns), foreign_keys) in kept.into_iter().zip(foreign_keys) {
        let indexes = Changes::by_meaning(&old.indexes, &new.indexes, |old, new| {
            columns.are_same(&old.columns, &new.columns)
                && columns.are_same(&old.descending, &new.descending)
                && (old.unique, &old.method) == (new.unique, &new.method)
                && columns.is_same_sql(old.partial.as_ref(), new.partial.as_ref())
        });
        let checks = Changes::by_meaning(&old.checks, &new.checks, |old, new| {
            columns.is_same_sql(Some(&old.condition), Some(&new.condition))
        });
        steps.kept.push(TableSteps {
            old,
            new,
            changes_key: !columns.are_same(&old.key, &new.key),
            columns,
            indexes,
            foreign_keys,
            checks,
        });
    }
    steps.free_foreign_keys();
    steps
}

impl<'t> Steps<'t> {
    /// The steps that undo these. Comparing the other way round would not always pair the same things,
    /// since only the newer side has the hints.
    pub(crate) fn reversed(&self) -> Steps<'t> {
        let table = |table: &TableSteps<'t>| TableSteps {
            old: table.new,
            new: table.old,
            columns: table.columns.reversed(),
            changes_key: table.changes_key,
            indexes: table.indexes.reversed(),
            foreign_keys: table.foreign_keys.reversed(),
            checks: table.checks.reversed(),
        };
        let mut steps = Steps {
            flavour: self.flavour,
            created: self.dropped.clone(),
            dropped: self.created.clone(),
            kept: self.kept.iter().map(table).collect(),
        };
        steps.free_foreign_keys();
        steps
    }

    /// A foreign key must be out of the way while a column at either end changes its type or its
    /// values, or while an index goes that it rests on. SQLite checks none during a migration.
    fn free_foreign_keys(&mut self) {
        let flavour = self.flavour;
        let unsettled = |table: &TableSteps<'_>| {
            let is_changed = |(old, new): &&(&Column, &Column)| {
                is_retyped(old, new)
                    || old.collation != new.collation
                    || !ValueChanges::of(old, new).is_empty()
                    || flavour == Flavour::Mysql
                        && (table.columns.is_altered(old, new) || old.name != new.name)
            };
            let columns =
                table.columns.kept.iter().filter(is_changed).map(|(old, _)| old.name.clone());
            let indexes = table
                .indexes
                .dropped
                .iter()
                .map(|index| &index.columns)
                .chain(table.changes_key.then_some(&table.old.key));
            (table.old.name.clone(), columns.chain(indexes.flatten().cloned()).collect::<Vec<_>>())
        };
        let unsettled: HashMap<String, Vec<String>> = self
            .kept
            .iter()
            .filter(|_| flavour != Flavour::Sqlite)
            .map(unsettled)
            .filter(|(_, columns)| !columns.is_empty())
            .collect();
        let touches = |table: &str, columns: &[String]| {
            unsettled.get(table).is_some_and(|own| columns.iter().any(|name| own.contains(name)))
        };
        for table in &mut self.kept {
            let name = &table.old.name;
            table.foreign_keys.redo(|old, new| {
                touches(name, &old.columns)
                    || touches(&old.table, &old.references)
                    || flavour == Flavour::Mysql && old.name != new.name
            });
            // MySQL renames neither a check nor a column that one names.
            table.checks.redo(|old, new| flavour == Flavour::Mysql && old != new);
        }
    }
}
