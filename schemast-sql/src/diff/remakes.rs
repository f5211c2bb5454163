//! Columns that the schemas still have, but whose values cannot stay. They are dropped and added again.

use std::collections::HashMap;

use schemast::{Diagnostic, Result};

use super::conversion::is_retyped;
use super::pairing::{Pairing, TablePair};
use crate::Flavour;
use crate::spelling::names_column;
use crate::tables::{Column, ForeignKey, Table};

impl Pairing<'_> {
    /// A stored column that becomes a generated one loses its values. A generated column loses none, and
    /// the servers let neither its expression nor the columns that it reads change under it.
    pub(super) fn remake_generated(&mut self, flavour: Flavour) {
        for pair in &mut self.kept {
            if pair.new.columns.iter().all(|column| column.clause.is_none()) {
                continue;
            }
            // One generated column may read another.
            while let Some(old) = next_to_remake(pair, flavour) {
                let path = format!("{}.{}", pair.old.name, old.name);
                self.causes.insert(path, "the database is to compute it".to_owned());
                pair.columns.redo(|column, _| column.name == old.name);
            }
        }
    }

    /// A key that is to refer to another table, or to another column of it, would link its row to a
    /// stranger that has the same value there.
    pub(super) fn sever_retargeted_keys(&mut self) -> Result<()> {
        let by_old_name: HashMap<&str, &TablePair<'_>> =
            self.kept.iter().map(|pair| (pair.old.name.as_str(), pair)).collect();
        let mut severed = Vec::new();
        for (position, pair) in self.kept.iter().enumerate() {
            for key in &pair.new.foreign_keys {
                if let Some(cause) = retargeting(pair, key, &by_old_name) {
                    severed.push((position, key, cause));
                }
            }
        }

        for (position, key, cause) in severed {
            let Pairing { kept, causes, dropped, created, .. } = self;
            let is_referred_to = kept.iter().flat_map(|pair| &pair.new.foreign_keys).any(|other| {
                other.table == kept[position].new.name
                    && other.references.iter().any(|name| key.columns.contains(name))
            });
            let pair = &mut kept[position];
            if pair.new.is_join_table() {
                causes.insert(pair.old.name.clone(), cause);
                if !dropped.contains(&pair.old) {
                    dropped.push(pair.old);
                    created.push(pair.new);
                }
                continue;
            }
            let is_in_key = key.columns.iter().any(|name| pair.new.key.contains(name));
            if key.columns.len() > 1 || is_in_key || is_referred_to {
                return Err(cannot_sever(pair.new, key, &cause).into());
            }
            if let Some(name) = pair.columns.old_name(&key.columns[0]) {
                causes.insert(format!("{}.{name}", pair.old.name), cause);
                pair.columns.redo(|old, _| old.name == name);
            }
        }
        let dropped = &self.dropped;
        self.kept.retain(|pair| !pair.old.is_join_table() || !dropped.contains(&pair.old));
        Ok(())
    }
}

fn next_to_remake<'t>(pair: &TablePair<'t>, flavour: Flavour) -> Option<&'t Column> {
    let must_remake = |&(old, new): &(&'t Column, &'t Column)| {
        if !new.is_generated() {
            return false;
        }
        if !old.is_generated() {
            return true;
        }
        // SQLite copies the table, and computes them anew.
        if flavour == Flavour::Sqlite {
            return false;
        }
        let expression = old.clause.as_deref().unwrap_or("");
        let reads_unsettled = pair.columns.kept.iter().any(|(before, after)| {
            let is_unsettled = is_retyped(before, after, flavour)
                || before.collation != after.collation
                || flavour == Flavour::Mysql
                    && (before.name != after.name || before.values != after.values);
            is_unsettled && names_column(expression, &before.name)
        });
        reads_unsettled
            || is_retyped(old, new, flavour)
            || !pair.columns.is_same_sql(old.clause.as_ref(), new.clause.as_ref(), flavour)
    };
    pair.columns.kept.iter().copied().find(must_remake).map(|(old, _)| old)
}

/// Why the values that the columns of `key` hold today would mean other rows under it.
fn retargeting(
    pair: &TablePair<'_>,
    key: &ForeignKey,
    by_old_name: &HashMap<&str, &TablePair<'_>>,
) -> Option<String> {
    let is_on_same_columns = |old: &&ForeignKey| pair.columns.are_same(&old.columns, &key.columns);
    let former: Vec<&ForeignKey> =
        pair.old.foreign_keys.iter().filter(is_on_same_columns).collect();
    let has_same_target = |old: &ForeignKey, new: &ForeignKey| {
        by_old_name.get(old.table.as_str()).is_some_and(|target| {
            target.new.name == new.table
                && target.columns.are_same(&old.references, &new.references)
        })
    };
    if former.iter().any(|old| has_same_target(old, key)) {
        return is_turned_round(pair, key).then(|| "its edge points the other way now".to_owned());
    }

    // A second key on the same columns adds a rule, and changes no link.
    let stays = |old: &&&ForeignKey| {
        let mut keys = pair.new.foreign_keys.iter();
        keys.any(|new| new.columns == key.columns && has_same_target(old, new))
    };
    let old = former.iter().find(|old| !stays(old))?;
    Some(format!(
        "it refers to the rows of `{}` by ({}), and is to refer to those of {}`{}` by ({})",
        old.table,
        old.references.join(", "),
        if by_old_name.contains_key(old.table.as_str()) { "" } else { "the new table " },
        key.table,
        key.references.join(", ")
    ))
}

/// Whether an edge from a type to itself has its key at the other end now.
fn is_turned_round(pair: &TablePair<'_>, key: &ForeignKey) -> bool {
    let mut columns = pair.columns.kept.iter().filter(|(_, new)| key.columns.contains(&new.name));
    columns.any(|(old, new)| {
        let first_name =
            |column: &'_ Column| column.origin.was.clone().unwrap_or(column.origin.name.clone());
        let is_same_edge = first_name(old) == first_name(new);
        match (old.origin.held_by, new.origin.held_by) {
            (Some(before), Some(after)) => is_same_edge && before != after,
            // An older snapshot does not say. There, only a unique index shows that the edge has changed.
            (None, Some(_)) if old.origin.owner.is_some() => {
                pair.old.is_unique(std::slice::from_ref(&old.name))
                    != pair.new.is_unique(std::slice::from_ref(&new.name))
            }
            _ => false,
        }
    })
}

fn cannot_sever(table: &Table, key: &ForeignKey, cause: &str) -> Diagnostic {
    let message = format!(
        "`{}` ({}) would link its rows to others than today: {cause}",
        table.name,
        key.columns.join(", ")
    );
    Diagnostic::error("retargeted-key", message).with_help(
        "remove the edge in one migration, give the rows their new keys in one from `migrate new`, and add the edge in a third",
    )
}
