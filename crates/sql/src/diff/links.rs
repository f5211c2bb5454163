//! The links that keys hold. They go with their edge, and never to rows that they did not mean.

use std::collections::HashMap;

use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::pairing::{ColumnCopy, Pairing, TablePair};
use crate::tables::{ForeignKey, Origin, Table};

pub(super) type ByOldName<'p, 't> = HashMap<&'t str, &'p TablePair<'t>>;

/// An edge whose key is to be in a column that has values of its own. All names are the old ones.
pub(crate) struct Rebinding<'t> {
    pub(crate) table: &'t Table,
    pub(crate) former: &'t str,
    pub(crate) taken_over: &'t str,
}

impl<'t> Pairing<'t> {
    pub(super) fn by_old_name(&self) -> ByOldName<'_, 't> {
        self.kept.iter().map(|pair| (pair.old.name.as_str(), pair)).collect()
    }

    /// An edge that moves its key into a new column, as when it gets a `field` or loses it, takes its
    /// links along.
    pub(super) fn follow_moved_keys(&mut self) {
        let by_old_name = self.by_old_name();
        let mut moves = Vec::new();
        for (position, pair) in self.kept.iter().enumerate() {
            if pair.old == pair.new {
                continue;
            }
            for key in &pair.new.foreign_keys {
                if let Some(former) = former_key(pair, key, &by_old_name) {
                    for (old, new) in former.columns.iter().zip(&key.columns) {
                        moves.push((position, old, new));
                    }
                }
            }
        }

        for (position, old_name, new_name) in moves {
            let pair = &mut self.kept[position];
            let columns = &mut pair.columns;
            let Some(added) = columns.added.iter().position(|column| column.name == *new_name)
            else {
                if let Some(taken_over) = columns.old_name(new_name).filter(|name| name != old_name)
                {
                    self.rebindings.push(Rebinding {
                        table: pair.old,
                        former: old_name,
                        taken_over,
                    });
                }
                continue;
            };
            if let Some(dropped) =
                columns.dropped.iter().position(|column| column.name == *old_name)
            {
                let both = (columns.dropped.remove(dropped), columns.added.remove(added));
                columns.kept.push(both);
            } else if let Some(source) = columns.new_name(old_name) {
                self.copies.push(ColumnCopy {
                    table: pair.new,
                    column: columns.added[added],
                    source,
                });
            }
        }
    }

    /// A key holds the enum value of the row that it refers to, so neither can be renamed alone. One that
    /// no field declares follows its target.
    pub(super) fn rename_values_at_both_ends(&mut self) -> Result<()> {
        let by_old_name = self.by_old_name();
        let mut inherited = Vec::new();
        for (position, pair) in self.kept.iter().enumerate() {
            for key in &pair.new.foreign_keys {
                let is_kept = |old: &&ForeignKey| {
                    pair.columns.are_same(&old.columns, &key.columns)
                        && has_same_target(old, key, &by_old_name)
                };
                let former = pair.old.foreign_keys.iter().find(is_kept);
                let Some(target) = former.and_then(|old| by_old_name.get(old.table.as_str()))
                else {
                    continue;
                };
                for (column, referred) in key.columns.iter().zip(&key.references) {
                    if key.edge.is_some() {
                        expect_same_renames((pair, column), (target, referred))?;
                    } else if let Some(values) = target.values.get(referred.as_str()) {
                        inherited.push((position, column.as_str(), values.clone()));
                    }
                }
            }
        }
        for (position, column, values) in inherited {
            self.kept[position].values.insert(column, values);
        }
        Ok(())
    }

    /// A key that is to refer to another table, or to another column of it, would link its row to a
    /// stranger that has the same value there.
    pub(super) fn sever_retargeted_keys(&mut self) -> Result<()> {
        let by_old_name = self.by_old_name();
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

pub(super) fn has_same_target(
    old: &ForeignKey,
    new: &ForeignKey,
    by_old_name: &ByOldName<'_, '_>,
) -> bool {
    by_old_name.get(old.table.as_str()).is_some_and(|target| {
        target.new.name == new.table && target.columns.are_same(&old.references, &new.references)
    })
}

/// `None` for a key in fields that an older snapshot has.
fn edge_of<'t>(table: &'t Table, key: &'t ForeignKey) -> Option<&'t Origin> {
    let of_column = || Some(&table.column(key.columns.first()?)?.origin);
    key.edge.as_ref().or_else(of_column).filter(|origin| origin.owner.is_some())
}

/// The key that the edge of `key` had, if one of the two is in fields and both mean the same rows.
fn former_key<'t>(
    pair: &TablePair<'t>,
    key: &ForeignKey,
    by_old_name: &ByOldName<'_, 't>,
) -> Option<&'t ForeignKey> {
    let edge = edge_of(pair.new, key)?;
    let same_edge = |old: &ForeignKey, new: &ForeignKey| is_same_edge(pair, old, new, by_old_name);
    let candidates: Vec<&ForeignKey> =
        pair.old.foreign_keys.iter().filter(|old| same_edge(old, key)).collect();

    // Where a first name was used twice, only the same name and hint tell which edge is which.
    let former = *candidates.iter().find(|old| {
        let successors = pair.new.foreign_keys.iter().filter(|new| same_edge(old, new));
        let is_sole = candidates.len() == 1 && successors.count() == 1;
        is_sole
            || edge_of(pair.old, old)
                .is_some_and(|before| before.name == edge.name && before.was == edge.was)
    })?;

    let held_by = edge_of(pair.old, former).and_then(|before| before.held_by);
    let points_the_same_way = held_by.is_none() || held_by == edge.held_by;
    let has_field = !is_implicit(pair.old, former) || !is_implicit(pair.new, key);
    (has_field && points_the_same_way).then_some(former)
}

fn is_same_edge(
    pair: &TablePair<'_>,
    old: &ForeignKey,
    new: &ForeignKey,
    by_old_name: &ByOldName<'_, '_>,
) -> bool {
    let Some(after) = edge_of(pair.new, new) else { return false };
    if !has_same_target(old, new, by_old_name) {
        return false;
    }

    let Some(before) = edge_of(pair.old, old) else { return old.name == new.name };
    before.first_name() == after.first_name()
        && is_declared_by(pair.old, before) == is_declared_by(pair.new, after)
}

fn is_declared_by(table: &Table, edge: &Origin) -> bool {
    edge.owner.as_ref() == Some(&table.origin.name)
}

/// Whether the columns of `key` exist only for its edge, and are no fields.
fn is_implicit(table: &Table, key: &ForeignKey) -> bool {
    key.edge.is_none() && edge_of(table, key).is_some()
}

/// Why the values that the columns of `key` hold today would mean other rows under it.
fn retargeting(
    pair: &TablePair<'_>,
    key: &ForeignKey,
    by_old_name: &ByOldName<'_, '_>,
) -> Option<String> {
    let is_on_same_columns = |old: &&ForeignKey| pair.columns.are_same(&old.columns, &key.columns);
    let former: Vec<&ForeignKey> =
        pair.old.foreign_keys.iter().filter(is_on_same_columns).collect();
    if let Some(old) = former.iter().find(|old| has_same_target(old, key, by_old_name)) {
        let cause = "its edge points the other way now";
        return is_turned_round(pair, old, key).then(|| cause.to_owned());
    }

    // A second key on the same columns adds a rule, and changes no link.
    let stays = |old: &&&ForeignKey| {
        let mut keys = pair.new.foreign_keys.iter();
        keys.any(|new| new.columns == key.columns && has_same_target(old, new, by_old_name))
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
fn is_turned_round(pair: &TablePair<'_>, old_key: &ForeignKey, new_key: &ForeignKey) -> bool {
    let Some((old, new)) = edge_of(pair.old, old_key).zip(edge_of(pair.new, new_key)) else {
        return false;
    };
    // With a field, it does not matter which end declares the edge, but which end has the field.
    if old_key.edge.is_some() && new_key.edge.is_some() {
        let (Some(was_other), Some(holder)) = (old.ends.get(1), new.ends.first()) else {
            return false;
        };
        return holder.name == was_other.name && holder.first_name() == was_other.first_name();
    }
    match (old.held_by, new.held_by) {
        (Some(before), Some(after)) => {
            before != after
                && (old.first_name() == new.first_name()
                    || old.name == new.name
                    || old.name == new.first_name())
        }
        // An older snapshot does not say. There, only a unique index shows that the edge has changed.
        (None, Some(_)) => {
            pair.old.is_unique(&old_key.columns) != pair.new.is_unique(&new_key.columns)
        }
        (_, None) => false,
    }
}

fn cannot_sever(table: &Table, key: &ForeignKey, cause: &str) -> Diagnostic {
    let message = format!(
        "`{}` ({}) would link its rows to others than today: {cause}",
        table.name,
        key.columns.join(", ")
    );
    Diagnostic::error(codes::RETARGETED_KEY, message).with_help(
        "remove the edge in one migration, give the rows their new keys in one from `migrate new`, and add the edge in a third",
    )
}

fn expect_same_renames(
    (holder, column): (&TablePair<'_>, &str),
    (target, referred): (&TablePair<'_>, &str),
) -> Result<()> {
    let held = holder.values.get(column).map_or(&[][..], |values| &values.renamed);
    let wanted = target.values.get(referred).map_or(&[][..], |values| &values.renamed);
    let old_column = holder.columns.old_name(column).and_then(|name| holder.old.column(name));
    let may_hold =
        |value: &str| old_column.is_none_or(|old| old.values.is_empty() || old.has_value(value));

    let mut only_held = held.iter().filter(|rename| !wanted.contains(rename));
    let mut only_wanted =
        wanted.iter().filter(|rename| may_hold(rename.0) && !held.contains(rename));
    let Some((old, new)) = only_held.next().or_else(|| only_wanted.next()) else { return Ok(()) };
    let message = format!(
        "`{}.{column}` refers to `{}.{referred}`, but the value {old:?} becomes {new:?} in only one of them",
        holder.new.name, target.new.name
    );
    Err(Diagnostic::error(codes::RETARGETED_KEY, message)
        .with_help("rename it in both fields")
        .into())
}
