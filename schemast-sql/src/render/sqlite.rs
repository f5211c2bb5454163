//! SQLite, which renames and adds columns in place, and for all else has the table copied.

use schemast::FieldType;
use serde::{Deserialize, Serialize};

use super::{Fills, Script, comment, definitions, name_until_dropped, new_value};
use crate::Flavour::Sqlite;
use crate::diff::{Conversion, Steps, TableSteps, ValueChanges};
use crate::tables::Column;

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

fn name(name: &str) -> String {
    Sqlite.name(name)
}

pub(crate) fn needs_rebuild(table: &TableSteps<'_>) -> bool {
    let is_simple = |column: &&Column| {
        let is_constant = column
            .default
            .as_ref()
            .is_none_or(|sql| !sql.starts_with('(') && !sql.starts_with("CURRENT_"));
        is_constant && !column.needs_value() && !column.increments && column.clause.is_none()
    };
    table.changes_key
        || !table.columns.dropped.is_empty()
        || !table.columns.added.iter().all(is_simple)
        || table.columns.kept.iter().any(|(old, new)| old != new && table.columns.is_altered(old, new))
        || table.foreign_keys.adds_or_drops()
        || table.checks.adds_or_drops()
        || table.old.clause != table.new.clause
        // In a database that was adopted, it may be a constraint of the table.
        || table.indexes.dropped.iter().any(|index| index.unique && index.partial.is_none())
}

pub(super) fn render(script: &mut Script, steps: &Steps<'_>, fills: &Fills) {
    let (rebuilt, in_place): (Vec<_>, Vec<_>) =
        steps.kept.iter().partition(|table| needs_rebuild(table));
    let renames_values = |table: &&TableSteps<'_>| {
        table.columns.kept.iter().any(|(old, new)| !ValueChanges::of(old, new).renamed.is_empty())
    };
    // With foreign keys on, dropping a table deletes the rows that cascade from it. They can be turned
    // off only outside a transaction.
    script.runs_bare =
        !rebuilt.is_empty() || !steps.dropped.is_empty() || in_place.iter().any(renames_values);
    if script.runs_bare {
        script.push("PRAGMA foreign_keys = OFF");
        script.push("BEGIN");
    }
    script.guard_values(steps);
    steps.dropped.iter().for_each(|table| script.push(format!("DROP TABLE {}", name(&table.name))));
    for table in &steps.kept {
        for index in
            table.indexes.dropped.iter().copied().chain(table.indexes.renamed().map(|(old, _)| old))
        {
            script.push(format!("DROP INDEX IF EXISTS {}", name(&index.name)));
        }
    }
    script.rename_tables(steps);
    steps.kept.iter().for_each(|table| script.rename_columns(table, &table.columns.dropped));
    for table in &steps.created {
        script.push(definitions::create_table(table, &table.name, Sqlite));
        table
            .indexes
            .iter()
            .for_each(|index| script.push(definitions::create_index(&table.name, index, Sqlite)));
    }
    for table in in_place {
        let own = &table.new.name;
        table.columns.kept.iter().for_each(|(old, new)| script.rename_values(table.new, old, new));
        for column in &table.columns.added {
            script.alter(own, format!("ADD COLUMN {}", definitions::column(column, Sqlite)));
            fills.get(table.new, column).into_iter().for_each(|value| {
                script.push(format!("UPDATE {} SET {} = {value}", name(own), name(&column.name)))
            });
        }
        for index in
            table.indexes.added.iter().copied().chain(table.indexes.renamed().map(|(_, new)| new))
        {
            script.push(definitions::create_index(own, index, Sqlite));
        }
    }
    rebuilt.iter().for_each(|table| rebuild(script, table, fills));
    for table in rebuilt.iter().filter(|table| !table.foreign_keys.added.is_empty()) {
        let own = &table.new.name;
        script.guard(
            &format!("a row of {own} refers to nothing"),
            &format!("pragma_foreign_key_check({})", Sqlite.text(own)),
        );
    }
    if script.runs_bare {
        script.push("COMMIT");
        script.push("PRAGMA foreign_keys = ON");
    }
}

/// The table and its columns have their new names by now.
fn rebuild(script: &mut Script, table: &TableSteps<'_>, fills: &Fills) {
    let own = &table.new.name;
    guard_unknown(script, &known(table));
    script.push(definitions::create_table(table.new, COPY, Sqlite));
    let kept =
        table.columns.kept.iter().filter(|(_, new)| !new.is_generated()).map(|&(old, new)| {
            // Without the table before it, a name that is not there would be taken for a text.
            let value = new_value(
                &format!("{}.{}", name(own), name(&new.name)),
                &ValueChanges::of(old, new).renamed,
                Sqlite,
            );
            let is_rounded = new.field_type().int_range().is_some()
                && Conversion::of(old, new) == Conversion::Narrowing;
            let value = if is_rounded { format!("CAST(round({value}) AS INTEGER)") } else { value };
            (
                new,
                fills
                    .get(table.new, new)
                    .map_or(value.clone(), |fill| format!("coalesce({value}, {fill})")),
            )
        });
    let filled = table
        .columns
        .added
        .iter()
        .filter_map(|&column| Some((column, fills.get(table.new, column)?.to_owned())));
    let (columns, values): (Vec<_>, Vec<_>) =
        kept.chain(filled).map(|(column, value)| (name(&column.name), value)).unzip();
    let (columns, values) = if columns.is_empty() {
        ("rowid".to_owned(), "rowid".to_owned())
    } else {
        (columns.join(", "), values.join(", "))
    };
    script.push(format!(
        "INSERT INTO {} ({columns})\n  SELECT {values} FROM {}",
        name(COPY),
        name(own)
    ));
    // SQLite keeps as text what it cannot read as a number.
    for (_, new) in
        table.columns.kept.iter().filter(|(old, new)| Conversion::of(old, new) == Conversion::Cast)
    {
        let allowed = match new.field_type() {
            FieldType::Float | FieldType::Float32 | FieldType::Decimal => "'integer', 'real'",
            kind if kind == FieldType::Bool || kind.int_range().is_some() => "'integer'",
            _ => continue,
        };
        let rows =
            format!("{} WHERE typeof({}) NOT IN ('null', {allowed})", name(COPY), name(&new.name));
        script.guard(
            &format!("{own}.{} holds a value that is not of type {}", new.name, new.sql_type),
            &rows,
        );
    }
    if [table.old, table.new].iter().all(|side| side.columns.iter().any(|column| column.increments))
    {
        let [copy, own] = [COPY, own].map(|name| Sqlite.text(name));
        script.push(format!(
            "{}DELETE FROM sqlite_sequence WHERE name = {copy}",
            comment("The ids of deleted rows are not to be used again.")
        ));
        script.push(format!("INSERT INTO sqlite_sequence (name, seq) SELECT {copy}, seq FROM sqlite_sequence WHERE name = {own}"));
    }
    script.push(format!("DROP TABLE {}", name(own)));
    // Otherwise the rename looks at every view, and those over this table lack it just now.
    script.push("PRAGMA legacy_alter_table = ON");
    script.alter(COPY, format!("RENAME TO {}", name(own)));
    script.push("PRAGMA legacy_alter_table = OFF");
    table
        .new
        .indexes
        .iter()
        .for_each(|index| script.push(definitions::create_index(own, index, Sqlite)));
}

fn known(table: &TableSteps<'_>) -> Known {
    let old = table.old;
    let now = |column: &Column| {
        table
            .columns
            .new_name(&column.name)
            .map_or_else(|| name_until_dropped(table, column), str::to_owned)
    };
    let all_now =
        |names: &Vec<String>| names.iter().filter_map(|name| old.column(name)).map(now).collect();
    let custom = old
        .columns
        .iter()
        .filter(|column| column.clause.is_some() || column.collation.is_some())
        .map(now);
    let aside = |sql: &str| {
        table.columns.dropped.iter().fold(sql.to_owned(), |sql, column| {
            schemast::naming::rename_column(&sql, &column.name, &now(column))
        })
    };
    Known {
        table: table.new.name.clone(),
        columns: old.columns.iter().map(now).collect(),
        custom: custom.chain(old.clause.iter().map(|_| String::new())).collect(),
        indexes: table.indexes.kept.iter().map(|(old, _)| old.name.clone()).collect(),
        unique: old
            .indexes
            .iter()
            .filter(|index| index.unique)
            .map(|index| all_now(&index.columns))
            .collect(),
        keys: old.foreign_keys.iter().map(|key| all_now(&key.columns)).collect(),
        checks: old
            .checks
            .iter()
            .map(|check| table.columns.carried(&aside(&check.condition)))
            .collect(),
    }
}

fn guard_unknown(script: &mut Script, known: &Known) {
    let own = Sqlite.text(&known.table);
    let indexes = known.indexes.iter().map(|name| Sqlite.text(name)).collect::<Vec<_>>().join(", ");
    let count = |word: &str| {
        format!("(length(sql) - length(replace(upper(sql), '{word}', ''))) / {}", word.len())
    };
    let conditions = [
        format!("type <> 'table' AND sql IS NOT NULL AND name NOT IN ({indexes})"),
        format!("(SELECT count(*) FROM pragma_table_xinfo({own})) > {}", known.columns.len()),
        format!(
            "(SELECT count(DISTINCT id) FROM pragma_foreign_key_list({own})) > {}",
            known.keys.len()
        ),
        format!(
            "(SELECT count(*) FROM pragma_index_list({own}) WHERE origin = 'u') > {}",
            known.unique.len()
        ),
        format!("{} + {} > {}", count("CHECK ("), count("CHECK("), known.checks.len()),
        format!("type = 'table' AND {} > {}", count(" COLLATE "), known.custom.len()),
    ];
    let reason = format!(
        "{} has parts that were made by hand, which only `schemast migrate apply` carries over",
        known.table
    );
    script.guard(
        &reason,
        &format!(
            "sqlite_master\n  WHERE tbl_name = {own} COLLATE NOCASE AND ({})\n ",
            conditions.join("\n    OR ")
        ),
    );
    if let Some(statement) = script.statements.last_mut() {
        statement.insert_str(0, &comment(&format!("{REBUILD_MARK}{}", serde_json::json!(known))));
    }
}
