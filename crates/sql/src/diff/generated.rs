//! Generated columns that must be dropped and added again.

use super::conversion::is_retyped;
use super::pairing::{Pairing, TablePair};
use crate::Flavour;
use crate::spelling::names_column;
use crate::tables::Column;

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
