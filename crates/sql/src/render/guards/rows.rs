//! Guards for rows that a new rule would refuse.

use crate::diff::{ColumnChange, Effect, Steps, TableSteps};
use crate::domain::Domain;
use crate::render::{Fills, Script, exact_text, texts};
use crate::spelling::{Meaning, meaning, names_column, with_columns};
use crate::tables::ForeignKey;
use crate::{Flavour, tokens};

pub(super) fn guard(script: &mut Script, steps: &Steps<'_>, table: &TableSteps<'_>, fills: &Fills) {
    let flavour = steps.flavour;
    let name = &table.old.name;
    for change in table.changed.iter().filter(|change| !change.new.is_generated()) {
        guard_column(script, table, change, fills);
    }

    // Left to itself, MySQL makes up zeros and empty texts.
    let mut added = table.columns.added.iter();
    if let Some(column) =
        added.find(|column| column.needs_value() && fills.get(table.new, column).is_none())
    {
        let reason = format!("{name} has rows, which would have no value for {}", column.name);
        script.guard_rows(&reason, table.old, None, "");
    }

    if table.becomes_symmetric()
        && let [owner, target] = &table.old.key[..]
    {
        let [links, owner, target] = [name, owner, target].map(|name| flavour.name(name));
        let condition = format!(
            "NOT EXISTS (\n\tSELECT 1 FROM {links} AS _schemast_back WHERE _schemast_back.{owner} = {links}.{target} AND _schemast_back.{target} = {links}.{owner})"
        );
        script.guard_rows(
            &format!("a link of {name} has no way back"),
            table.old,
            None,
            &condition,
        );
    }

    guard_new_rules(script, steps, table, fills);
}

/// The rows must meet the unique indexes, keys and checks that are new, or that compare differently now.
fn guard_new_rules(script: &mut Script, steps: &Steps<'_>, table: &TableSteps<'_>, fills: &Fills) {
    let flavour = steps.flavour;
    let name = &table.old.name;
    let forecast = Forecast { table, fills, flavour };
    // Under another collation, other texts are equal.
    let is_recollated = |names: &[String]| {
        names.iter().any(|name| table.change_of(name).is_some_and(|change| change.is_recollated))
    };

    for (_, index) in &table.indexes.kept {
        if index.unique && is_recollated(&index.columns) {
            forecast.guard_unique(script, &index.columns, index.partial.as_deref());
        }
    }
    for index in table.new_unique_indexes(flavour) {
        forecast.guard_unique(script, &index.columns, index.partial.as_deref());
    }
    if table.changes_key || is_recollated(&table.new.key) {
        forecast.guard_unique(script, &table.new.key, None);
    }

    let mut keys: Vec<&ForeignKey> = table.new_foreign_keys().collect();
    for key in &table.foreign_keys.added {
        if is_recollated(&key.columns) && !keys.contains(key) {
            keys.push(key);
        }
    }
    for key in keys {
        if let Some(condition) = forecast.refers_to_nothing(steps, key) {
            let reason = format!("a row of {name} refers to nothing in {}", key.table);
            script.guard_rows(
                &reason,
                table.old,
                table.columns.old_name(&key.columns[0]),
                &condition,
            );
        }
    }

    for check in table.new_checks(flavour) {
        if let Some(condition) = forecast.condition(&check.condition) {
            let reason = format!("a row of {name} does not meet the check {}", check.name);
            script.guard_rows(&reason, table.old, None, &format!("NOT ({condition})"));
        }
    }
}

/// A row that has a link must have the same in the column that its edge moves to.
pub(super) fn guard_links(script: &mut Script, steps: &Steps<'_>) {
    for rebinding in &steps.rebindings {
        let former = steps.flavour.name(rebinding.former);
        let taken_over = steps.flavour.name(rebinding.taken_over);
        let condition =
            format!("{former} IS NOT NULL AND ({taken_over} IS NULL OR {taken_over} <> {former})");
        let reason = format!(
            "{}.{} would link a row to another than {} does",
            rebinding.table.name, rebinding.taken_over, rebinding.former
        );
        script.guard_rows(&reason, rebinding.table, Some(rebinding.former), &condition);
    }
}

fn guard_column(
    script: &mut Script,
    table: &TableSteps<'_>,
    change: &ColumnChange<'_>,
    fills: &Fills,
) {
    let flavour = script.flavour;
    let column = flavour.name(&change.old.name);
    let path = format!("{}.{}", table.old.name, change.old.name);
    if !change.values.removed.is_empty() {
        let removed = texts(&change.values.removed, flavour);
        let condition = format!("{} IN ({removed})", exact_text(&column, change.old, flavour));
        let reason = format!("{path} holds a value that is removed");
        script.guard_rows(&reason, table.old, Some(&change.old.name), &condition);
    }
    if change.becomes_required() && fills.get(table.new, change.new).is_none() {
        let reason = format!("{path} is empty in some rows");
        script.guard_rows(&reason, table.old, None, &format!("{column} IS NULL"));
    }
}

/// What the rows of a table will hold, in terms of the table as it is. Where that cannot be said there
/// is no guard, and the database stops the step itself.
struct Forecast<'a, 't> {
    table: &'a TableSteps<'t>,
    fills: &'a Fills,
    flavour: Flavour,
}

enum Value {
    OfRow(String),
    Constant(String),
}

impl Forecast<'_, '_> {
    /// Of the column with this new name.
    fn value(&self, name: &str) -> Option<Value> {
        let column = self.table.new.column(name)?;
        let fill = self.fills.get(self.table.new, column);
        if column.is_generated() || fill.is_some_and(|fill| !self.is_constant(fill)) {
            return None;
        }
        let Some(old_name) = self.table.columns.old_name(name) else {
            let constant =
                fill.or(column.default.as_deref()).filter(|sql| self.is_constant(sql))?;
            return Some(Value::Constant(constant.to_owned()));
        };
        let change = self.table.change_of(name);
        if change.is_some_and(|change| self.is_only_recollated(change)) && fill.is_none() {
            let encoding = self.table.new.encoding_of(column);
            let [table, old_name, charset] = [&self.table.old.name, old_name, encoding.charset]
                .map(|name| self.flavour.name(name));
            let collation = self.flavour.name(encoding.collation?);
            return Some(Value::OfRow(format!(
                "CONVERT({table}.{old_name} USING {charset}) COLLATE {collation}"
            )));
        }
        if !change.is_none_or(keeps_equals_equal) {
            return None;
        }

        let stored =
            format!("{}.{}", self.flavour.name(&self.table.old.name), self.flavour.name(old_name));
        match fill {
            None => Some(Value::OfRow(stored)),
            // The fill is of the new type, which may be one that is yet to get this value.
            Some(_) if change.is_some_and(|change| !compares_as_before(change)) => None,
            Some(_) if self.flavour == Flavour::Postgres && column.native_enum().is_some() => None,
            Some(fill) => Some(Value::OfRow(format!("coalesce({stored}, {fill})"))),
        }
    }

    /// Only MySQL needs this foreseen, since it would stop half way.
    fn is_only_recollated(&self, change: &ColumnChange<'_>) -> bool {
        self.flavour == Flavour::Mysql
            && change.is_recollated
            && change.conversion.from.is_text()
            && change.values.is_empty()
    }

    fn is_constant(&self, sql: &str) -> bool {
        matches!(meaning(sql, self.flavour), Some(Meaning::Literal(_) | Meaning::Bytes(_)))
    }

    /// A condition in the old names, if all that it reads stays exactly as it is.
    fn condition(&self, sql: &str) -> Option<String> {
        let mut renames = Vec::new();
        for column in self.table.new.columns.iter().filter(|column| names_column(sql, &column.name))
        {
            let is_unsettled = self.table.change_of(&column.name).is_some_and(|change| {
                change.is_unsettled()
                    || change.changes_clause
                    || change.conversion.effect != Effect::Keeps
            });
            if is_unsettled || self.fills.get(self.table.new, column).is_some() {
                return None;
            }
            renames.push((column.name.as_str(), self.table.columns.old_name(&column.name)?));
        }

        // It may name its table, or a type that is yet to be made.
        let words = tokens::split(sql, self.flavour);
        let names_table = words.iter().any(|word| word.unquoted() == self.table.new.name);
        if names_table && self.table.old.name != self.table.new.name {
            return None;
        }
        renames.retain(|(new, old)| new != old);
        Some(with_columns(sql, &renames, self.flavour))
    }

    fn guard_unique(&self, script: &mut Script, columns: &[String], partial: Option<&str>) {
        let mut varying = Vec::new();
        let mut shown = Vec::new();
        for name in columns {
            match self.value(name) {
                Some(Value::OfRow(value)) => {
                    shown.push(format!("{value} AS {}", self.flavour.name(name)));
                    varying.push(value);
                }
                Some(Value::Constant(_)) => {}
                None => return,
            }
        }
        let mut conditions: Vec<String> =
            varying.iter().map(|value| format!("{value} IS NOT NULL")).collect();
        if let Some(partial) = partial {
            let Some(condition) = self.condition(partial) else { return };
            conditions.push(format!("({condition})"));
        }

        if shown.is_empty() {
            shown.push("count(*) AS row_count".to_owned());
        }
        let table = &self.table.old.name;
        let mut query = format!("SELECT {} FROM {}", shown.join(", "), self.flavour.name(table));
        if !conditions.is_empty() {
            query += &format!(" WHERE {}", conditions.join(" AND "));
        }
        if !varying.is_empty() {
            query += &format!(" GROUP BY {}", varying.join(", "));
        }
        let reason = format!("two rows of {table} have the same {}", columns.join(" and "));
        script.reads_rows = true;
        script.guard(&reason, &format!("{query} HAVING count(*) > 1"));
    }

    fn refers_to_nothing(&self, steps: &Steps<'_>, key: &ForeignKey) -> Option<String> {
        let mut values = Vec::new();
        let mut conditions = Vec::new();
        for name in &key.columns {
            if !self
                .table
                .change_of(name)
                .is_none_or(|change| compares_as_before(change) || self.is_only_recollated(change))
            {
                return None;
            }
            match self.value(name)? {
                Value::OfRow(value) => {
                    conditions.push(format!("{value} IS NOT NULL"));
                    values.push(value);
                }
                Value::Constant(value) => values.push(value),
            }
        }

        // A table that this migration creates has no row to refer to.
        if let Some(target) = steps.kept.iter().find(|table| table.new.name == key.table) {
            let mut matches = Vec::new();
            for (value, name) in values.iter().zip(&key.references) {
                let is_settled = target.change_of(name).is_none_or(|change| {
                    (compares_as_before(change) || self.is_only_recollated(change))
                        && !change.becomes_required()
                        && change.values.is_empty()
                });
                if !is_settled {
                    return None;
                }
                let old_name = self.flavour.name(target.columns.old_name(name)?);
                matches.push(format!("_schemast_target.{old_name} = {value}"));
            }
            conditions.push(format!(
                "NOT EXISTS (\n\tSELECT 1 FROM {} AS _schemast_target WHERE {})",
                self.flavour.name(&target.old.name),
                matches.join(" AND ")
            ));
        }
        Some(conditions.join(" AND "))
    }
}

/// Whether two values that are equal now are equal afterwards too.
fn keeps_equals_equal(change: &ColumnChange<'_>) -> bool {
    let conversion = &change.conversion;
    let loses_collation = conversion.from.is_text() && !conversion.to.is_text();
    let has_no_equality = matches!(conversion.from, Domain::Json { .. } | Domain::Unknown);
    !change.is_recollated && !(conversion.is_retyped && (loses_collation || has_no_equality))
}

/// Whether two values are equal afterwards exactly if they are now.
fn compares_as_before(change: &ColumnChange<'_>) -> bool {
    let conversion = &change.conversion;
    let is_of_one_kind =
        conversion.from.is_same_family(&conversion.to) && conversion.to != Domain::Choice;
    (!conversion.is_retyped
        || is_of_one_kind && !conversion.rounds() && conversion.effect != Effect::Casts)
        && !change.is_recollated
        && change.values.replacements().is_empty()
}
