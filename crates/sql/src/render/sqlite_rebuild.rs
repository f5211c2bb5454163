//! The copy of a table by which SQLite makes the changes that it cannot make in place.

use serde::{Deserialize, Serialize};

use super::sqlite::{name, set_aside};
use super::{Fills, Script, comment, definitions, texts, with_renamed_values};
use crate::Flavour::Sqlite;
use crate::diff::{Conversion, TableSteps};
use crate::domain::Domain;
use crate::spelling::with_columns;
use crate::tables::{Column, Table, has_word};

/// Starts the comment above the statement with which a rebuild begins. A [`Known`] follows, as JSON.
pub(crate) const REBUILD_MARK: &str = "schemast:rebuild ";

const COPY: &str = "_schemast_copy";

/// What the schemas know of a table that is about to be rebuilt. All else on it was made by hand:
/// `migrate apply` carries that over, and any other runner is stopped by the statement below the mark.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Known {
    pub(crate) table: String,
    pub(crate) columns: Vec<String>,
    /// The columns with a clause or a collation, and `""` if the table has a clause.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) custom: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) indexes: Vec<String>,
    /// The columns of each unique index.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) unique: Vec<Vec<String>>,
    /// The columns of each foreign key.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) keys: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) checks: Vec<String>,
}

/// The table and its columns have their new names by now.
pub(super) fn rebuild(script: &mut Script, table: &TableSteps<'_>, fills: &Fills) {
    let table_name = &table.new.name;
    let columns = table.columns_as_stored().into_iter().cloned().collect();
    let copy = Table { columns, ..table.new.clone() };
    guard_unknown(script, &known(table), &kept_in_order(table, &copy));
    script.push(definitions::create_table(&copy, COPY, Sqlite));
    script.guard_affinities(table, COPY);

    // A conflict clause of the new table must not make the copy leave rows out.
    let (columns, values): (Vec<_>, Vec<_>) = copied(table, fills).into_iter().unzip();
    script.push(format!(
        "INSERT OR ABORT INTO {} ({})\n  SELECT {} FROM {}",
        name(COPY),
        columns.join(", "),
        values.join(", "),
        name(table_name)
    ));
    if [table.old, table.new].iter().all(|side| side.columns.iter().any(|column| column.increments))
    {
        let [copy, original] = [COPY, table_name].map(|name| Sqlite.text(name));
        script.explain(
            "The ids of deleted rows are not to be used again.",
            format!("DELETE FROM sqlite_sequence WHERE name = {copy}"),
        );
        script.push(format!(
            "INSERT INTO sqlite_sequence (name, seq) SELECT {copy}, seq FROM sqlite_sequence WHERE name = {original}"
        ));
    }

    script.push(format!("DROP TABLE {}", name(table_name)));
    // Otherwise the rename looks at every view, and those over this table lack it just now.
    script.push("PRAGMA legacy_alter_table = ON");
    script.alter(COPY, format!("RENAME TO {}", name(table_name)));
    script.push("PRAGMA legacy_alter_table = OFF");
    for index in &table.new.indexes {
        script.push(definitions::create_index(table_name, index, Sqlite));
    }
}

/// The columns of the copy that are given values, each with its value.
fn copied(table: &TableSteps<'_>, fills: &Fills) -> Vec<(String, String)> {
    let mut copied = Vec::new();
    for (_, column) in table.columns.kept.iter().filter(|(_, new)| !new.is_generated()) {
        // Without the table before it, a name that is not there would be taken for a text.
        let mut value = format!("{}.{}", name(&table.new.name), name(&column.name));
        if let Some(change) = table.change_of(&column.name) {
            value = converted(&with_renamed_values(&value, change, Sqlite), &change.conversion);
        }
        if let Some(fill) = fills.get(table.new, column) {
            value = format!("coalesce({value}, {fill})");
        }
        copied.push((name(&column.name), value));
    }
    for column in &table.columns.added {
        if let Some(fill) = fills.get(table.new, column) {
            copied.push((name(&column.name), fill.to_owned()));
        }
    }

    // Full-text indexes and programs may know a row by its rowid.
    let is_given = |key: &Column| copied.iter().any(|(column, _)| *column == name(&key.name));
    if has_rowids(table.old)
        && has_rowids(table.new)
        && !rowid_column(table.new).is_some_and(is_given)
    {
        let is_free = |alias: &&str| {
            let mut columns = table.old.columns.iter().chain(&table.new.columns);
            columns.all(|column| !column.name.eq_ignore_ascii_case(alias))
        };
        if let Some(alias) = ["rowid", "_rowid_", "oid"].into_iter().find(is_free) {
            copied.insert(0, (alias.to_owned(), alias.to_owned()));
        }
    }
    if copied.is_empty() {
        // Each row stays, though all its columns are new.
        copied.extend(table.new.key.iter().map(|column| (name(column), "NULL".to_owned())));
    }
    copied
}

fn has_rowids(table: &Table) -> bool {
    !has_word(&table.clause, "rowid")
}

/// The key, if it is the rowid under another name.
fn rowid_column(table: &Table) -> Option<&Column> {
    let [key] = &table.key[..] else { return None };
    table.column(key).filter(|column| column.sql_type.eq_ignore_ascii_case("integer"))
}

/// Whether the rows get other rowids, or lose them.
pub(super) fn changes_rowids(table: &TableSteps<'_>) -> bool {
    let old_key = rowid_column(table.old).map(|column| column.name.as_str());
    let former_name =
        rowid_column(table.new).and_then(|column| table.columns.old_name(&column.name));
    has_rowids(table.old)
        && (!has_rowids(table.new) || former_name.is_some() && former_name != old_key)
}

/// `value` as the new type holds it. The guard has made sure that this loses nothing.
pub(super) fn converted(value: &str, conversion: &Conversion<'_>) -> String {
    use Domain::{Bool, Bytes, Date, Decimal, Float, Integer, Time, Unknown};
    if conversion.from.is_same_family(&conversion.to) {
        return value.to_owned();
    }
    let text = format!("CAST({value} AS TEXT)");
    match (&conversion.from, &conversion.to) {
        (from, Integer(_)) if from.has_fractions() => {
            format!("iif(typeof({value}) = 'real', CAST(round({value}) AS INTEGER), {value})")
        }
        (from, to) if from.is_number() && to.is_number() => value.to_owned(),
        (_, Bool | Integer(_)) => format!("CAST({text} AS INTEGER)"),
        (_, Float(_)) => format!("CAST({text} AS REAL)"),
        (_, Decimal { .. }) => format!("CAST({text} AS NUMERIC)"),
        (Time { .. }, Date) => format!("date({value})"),
        (Date, Time { .. }) => format!("datetime({value})"),
        (_, Bytes(_)) => format!("CAST({value} AS BLOB)"),
        (_, Unknown) => value.to_owned(),
        (from, to) if from.is_text() && to.is_text() => value.to_owned(),
        _ => text,
    }
}

fn known(table: &TableSteps<'_>) -> Known {
    let old = table.old;
    let aside = set_aside(table);
    let mut renames: Vec<(&str, &str)> =
        aside.iter().map(|(old, new)| (*old, new.as_str())).collect();
    renames
        .extend(table.columns.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str())));
    let now = |name: &String| {
        let renamed = renames.iter().find(|(old, _)| old == name);
        renamed.map_or(name.as_str(), |(_, new)| new).to_owned()
    };
    let all_now = |names: &Vec<String>| names.iter().map(now).collect();

    let custom =
        old.columns.iter().filter(|column| column.clause.is_some() || column.collation.is_some());
    let mut custom: Vec<String> = custom.map(|column| now(&column.name)).collect();
    if old.clause.is_some() {
        custom.push(String::new());
    }
    let unique = old.indexes.iter().filter(|index| index.unique);
    Known {
        table: table.new.name.clone(),
        columns: old.columns.iter().map(|column| now(&column.name)).collect(),
        custom,
        indexes: table.indexes.kept.iter().map(|(old, _)| old.name.clone()).collect(),
        unique: unique.map(|index| all_now(&index.columns)).collect(),
        keys: old.foreign_keys.iter().map(|key| all_now(&key.columns)).collect(),
        checks: old
            .checks
            .iter()
            .map(|check| with_columns(&check.condition, &renames, Sqlite))
            .collect(),
    }
}

/// The names of the columns that the copy takes over, in its order.
fn kept_in_order<'c>(table: &TableSteps<'_>, copy: &'c Table) -> Vec<&'c str> {
    let names = copy.columns.iter().map(|column| column.name.as_str());
    names.filter(|name| table.columns.old_name(name).is_some()).collect()
}

fn guard_unknown(script: &mut Script, known: &Known, kept: &[&str]) {
    let table = Sqlite.text(&known.table);
    let indexes = texts(&known.indexes, Sqlite);
    let count = |word: &str| {
        format!("(length(sql) - length(replace(upper(sql), '{word}', ''))) / {}", word.len())
    };
    let conditions = [
        format!("type <> 'table' AND sql IS NOT NULL AND name NOT IN ({indexes})"),
        format!("(SELECT count(*) FROM pragma_table_xinfo({table})) > {}", known.columns.len()),
        format!(
            "(SELECT count(DISTINCT id) FROM pragma_foreign_key_list({table})) > {}",
            known.keys.len()
        ),
        format!(
            "(SELECT count(*) FROM pragma_index_list({table}) WHERE origin = 'u') > {}",
            known.unique.len()
        ),
        format!("{} + {} > {}", count("CHECK ("), count("CHECK("), known.checks.len()),
        format!("type = 'table' AND {} > {}", count(" COLLATE "), known.custom.len()),
        // Where the columns stand in another order than the snapshots say, a `*` would change its meaning.
        format!(
            "(SELECT group_concat(name) FROM pragma_table_xinfo({table}) WHERE name IN ({})) <> {}\n\t\
             AND EXISTS (SELECT 1 FROM sqlite_master WHERE type IN ('view', 'trigger') AND instr(lower(sql), lower({table})))",
            texts(kept, Sqlite),
            Sqlite.text(&kept.join(","))
        ),
    ];
    let reason = format!(
        "{} has parts that were made by hand, which only `schemast migrate apply` carries over",
        known.table
    );
    let query = format!(
        "SELECT type || ' ' || name AS dependent FROM sqlite_master\n\tWHERE tbl_name = {table} COLLATE NOCASE AND ({})",
        conditions.join("\n\tOR ")
    );
    script.guard_objects(&reason, &query);
    if let Some(statement) = script.statements.last_mut() {
        statement.insert_str(0, &comment(&format!("{REBUILD_MARK}{}", serde_json::json!(known))));
    }
}
