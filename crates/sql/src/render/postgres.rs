//! PostgreSQL, where every step is a statement and all of them are one transaction.

use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::{Fills, Purpose, Script, definitions, in_order, postgres_enums, with_renamed_values};
use crate::Flavour::Postgres;
use crate::diff::{ColumnChange, Steps, TableSteps};
use crate::domain::Domain;
use crate::spelling::SqlType;
use crate::tables::{Column, Table};
use crate::tokens::{self, Kind};

fn name(name: &str) -> String {
    Postgres.name(name)
}

/// A statement that runs PL/pgSQL.
pub(super) fn block(body: &str) -> String {
    let mut quote = "$$".to_owned();
    while body.contains(&quote) {
        quote.insert(1, '_');
    }
    format!("DO {quote} {body} {quote}")
}

pub(super) fn render(script: &mut Script, steps: &Steps<'_>, fills: &Fills) -> Result<()> {
    script.guard_all(steps, fills);
    let additions = postgres_enums::additions(steps, script.purpose);
    if additions.is_empty() || script.purpose == Purpose::Export {
        script.statements.extend(additions);
        change_tables(script, steps, fills)?;
        script.start_with_postgres_settings(steps);
        return Ok(());
    }

    script.runs_bare = true;
    script.statements.extend(additions);
    script.start_with_postgres_settings(steps);
    script.statements.insert(0, "BEGIN".to_owned());
    script.push("COMMIT");

    // Others may have written between the two transactions.
    let mut second = Script::new(Postgres, script.purpose);
    second.guard_conversions(steps);
    change_tables(&mut second, steps, fills)?;
    second.start_with_postgres_settings(steps);
    script.push("BEGIN");
    script.statements.extend(second.statements);
    script.push("COMMIT");
    Ok(())
}

fn change_tables(script: &mut Script, steps: &Steps<'_>, fills: &Fills) -> Result<()> {
    for table in &steps.kept {
        let keys = table.foreign_keys.dropped.iter().map(|key| &key.name);
        for constraint in keys.chain(table.checks.dropped.iter().map(|check| &check.name)) {
            script.alter(&table.old.name, format!("DROP CONSTRAINT {}", name(constraint)));
        }
    }
    if !steps.dropped.is_empty() {
        let names = Postgres.names(steps.dropped.iter().map(|table| &table.name));
        script.push(format!("DROP TABLE {names}"));
    }
    for table in &steps.kept {
        drop_parts(script, table);
    }

    postgres_enums::rename_in_types(script, steps);
    script.rename_tables(steps);
    let indexes = steps.kept.iter().flat_map(|table| table.indexes.renamed());
    for (old, new) in in_order(indexes.map(|(old, new)| (old.name.as_str(), new.name.as_str()))) {
        script.push(format!("ALTER INDEX {} RENAME TO {}", name(&old), name(&new)));
    }
    for table in &steps.kept {
        script.rename_columns(table, &[]);
        let keys =
            table.foreign_keys.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str()));
        let checks =
            table.checks.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str()));
        for (old, new) in in_order(keys.chain(checks)) {
            let change = format!("RENAME CONSTRAINT {} TO {}", name(&old), name(&new));
            script.alter(&table.new.name, change);
        }
    }

    let created = steps.created.iter().flat_map(|table| &table.columns);
    for column in
        created.chain(steps.kept.iter().flat_map(|table| table.columns.added.iter().copied()))
    {
        if let Some(sequence) = sequence_of_default(column) {
            script.push(format!("CREATE SEQUENCE IF NOT EXISTS {sequence}"));
        }
    }
    for table in &steps.created {
        script.create_table(table);
    }
    for table in &steps.kept {
        alter_table(script, steps, table, fills)?;
    }
    script.add_foreign_keys(steps);
    Ok(())
}

fn drop_parts(script: &mut Script, table: &TableSteps<'_>) {
    let table_name = &table.old.name;
    for index in &table.indexes.dropped {
        let index_name = name(&index.name);
        if index.unique {
            // In a database that was adopted, it may be a constraint.
            script.alter(table_name, format!("DROP CONSTRAINT IF EXISTS {index_name}"));
            script.push(format!("DROP INDEX IF EXISTS {index_name}"));
        } else {
            script.push(format!("DROP INDEX {index_name}"));
        }
    }
    if table.changes_key {
        // The name of a primary key is the server's choice, and outlives a rename of its table.
        let query = "SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) FROM pg_constraint WHERE contype = 'p'";
        let body = format!(
            "BEGIN EXECUTE ({query} AND conrelid = {}::regclass); END",
            Postgres.text(&name(table_name))
        );
        script.explain("Drops the primary key.", block(&body));
    }

    // A column cannot go while one that is computed from it is there.
    let mut dropped = table.columns.dropped.clone();
    dropped.sort_by_key(|column| !column.is_generated());
    for column in dropped {
        script.alter(table_name, format!("DROP COLUMN {}", name(&column.name)));
    }
}

fn alter_table(
    script: &mut Script,
    steps: &Steps<'_>,
    table: &TableSteps<'_>,
    fills: &Fills,
) -> Result<()> {
    let table_name = &table.new.name;
    if table.old.clause != table.new.clause {
        return Err(unalterable(table_name));
    }
    for change in &table.changed {
        if change.changes_clause {
            return Err(unalterable(&format!("{table_name}.{}", change.new.name)));
        }
        alter_column(script, steps, table.new, change, fills.get(table.new, change.new));
    }

    for column in table.added_in_order() {
        let (at_first, fill) = fills.at_first(table.new, column);
        script
            .alter(table_name, format!("ADD COLUMN {}", definitions::column(&at_first, Postgres)));
        if let Some(value) = fill {
            script.fill(table.new, column, value);
        }
        if at_first.default.is_some() && column.default.is_none() {
            script.alter(table_name, format!("ALTER COLUMN {} DROP DEFAULT", name(&column.name)));
        }
        finish_column(script, table.new, &at_first, column);
    }

    if table.changes_key {
        script.alter(table_name, format!("ADD PRIMARY KEY ({})", Postgres.names(&table.new.key)));
    }
    for index in &table.indexes.added {
        script.push(definitions::create_index(table_name, index, Postgres));
    }
    for check in &table.checks.added {
        script.alter(table_name, format!("ADD {}", definitions::check(check, Postgres)));
    }
    Ok(())
}

fn unalterable(what: &str) -> schemast::Error {
    let message = format!(
        "the `sql::clause` of `{what}` changes, and PostgreSQL has no general way to alter one"
    );
    let fault = Diagnostic::error(codes::UNSUPPORTED, message);
    fault.with_help("put the clause back, or remove the field and add it under another name").into()
}

/// The sequence that a default draws from, as SQL. If it was a `serial`'s, it went with its column.
fn sequence_of_default(column: &Column) -> Option<String> {
    let words = tokens::split(column.default.as_deref()?, Postgres);
    let call = words.windows(3).find(|call| call[0].is("nextval") && call[2].kind == Kind::Text)?;
    let sequence = call[2].unquoted();
    let is_name =
        |part: &tokens::Token<'_>| matches!(part.kind, Kind::Word | Kind::Name) || part.text == ".";
    let is_plain = tokens::is_fragment(&sequence, Postgres)
        && tokens::split(&sequence, Postgres).iter().all(is_name);
    is_plain.then_some(sequence)
}

/// Whether the column takes its values from a sequence that is its own.
fn has_sequence(column: &Column) -> bool {
    column.increments || column.is_serial()
}

/// A `serial` is no type that a column can be given later.
fn plain_type(column: &Column) -> Column {
    let mut plain = column.clone();
    if column.is_serial() {
        plain.sql_type = SqlType::of(&column.sql_type, Postgres).base;
    }
    plain
}

fn alter_column(
    script: &mut Script,
    steps: &Steps<'_>,
    table: &Table,
    change: &ColumnChange<'_>,
    fill: Option<&str>,
) {
    let ColumnChange { old, new, conversion, .. } = change;
    let column = name(&new.name);
    let alter = |script: &mut Script, action: &str| {
        script.alter(&table.name, format!("ALTER COLUMN {column} {action}"));
    };

    let loses_sequence = has_sequence(old) && !has_sequence(new);
    if loses_sequence {
        alter(script, "DROP IDENTITY IF EXISTS");
    }
    // A default of the old type would be cast too, and may not be castable.
    let drops_default = old.default.is_some() && (conversion.is_retyped || new.default.is_none());
    if loses_sequence || drops_default {
        alter(script, "DROP DEFAULT");
    }

    if conversion.is_retyped || change.is_recollated {
        let mut action = format!("TYPE {}", definitions::column_type(&plain_type(new), Postgres));
        if conversion.is_retyped
            && let Some(value) = converted(&column, change)
        {
            action += &format!(" USING {value}");
        }
        alter(script, &action);
    }
    if !conversion.is_retyped && !change.values.replacements().is_empty() {
        if new.native_enum().is_none() {
            script.rename_values(table, change);
        } else if !postgres_enums::renames_in_type(steps, change) {
            postgres_enums::move_rows(script, table, change);
        }
    }
    if let Some(value) = fill {
        script.fill(table, new, value);
    }

    let mut so_far = (*old).clone();
    if drops_default {
        so_far.default = None;
    }
    finish_column(script, table, &so_far, new);
    let draws_numbers = |column: &Column| {
        column.is_numbered() || column.default.as_ref().is_some_and(|sql| sql.contains("nextval"))
    };
    if conversion.is_retyped
        && matches!(conversion.to, Domain::Integer(_))
        && draws_numbers(old)
        && draws_numbers(new)
    {
        retype_sequence(script, table, new);
    }
}

/// Gives a column that has its type and its values the rest of its definition.
fn finish_column(script: &mut Script, table: &Table, so_far: &Column, new: &Column) {
    let column = name(&new.name);
    let alter = |script: &mut Script, action: &str| {
        script.alter(&table.name, format!("ALTER COLUMN {column} {action}"));
    };
    if let Some(default) = &new.default
        && so_far.default != new.default
    {
        alter(script, &format!("SET DEFAULT {default}"));
    }
    if so_far.nullable != new.nullable {
        alter(script, if new.nullable { "DROP NOT NULL" } else { "SET NOT NULL" });
    }
    if has_sequence(new) && !has_sequence(so_far) {
        alter(script, "ADD GENERATED BY DEFAULT AS IDENTITY");
        // A `serial` that the column once was leaves its sequence behind, so the name is not enough.
        let sequence = format!(
            "(SELECT objid FROM pg_depend JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)\n  \
             WHERE classid = 'pg_class'::regclass AND deptype = 'i' AND attrelid = {}::regclass AND attname = {})",
            Postgres.text(&name(&table.name)),
            Postgres.text(&new.name)
        );
        script.reads_rows = true;
        script.push(format!(
            "SELECT setval({sequence}, greatest(max({column}), 0) + 1, false) FROM {}",
            name(&table.name)
        ));
    }
}

/// The sequence of an identity follows its column, but that of a `serial` does not. One that is not the
/// column's own may serve others too, so it is only ever widened.
fn retype_sequence(script: &mut Script, table: &Table, column: &Column) {
    let table_name = Postgres.text(&name(&table.name));
    let column_name = Postgres.text(&column.name);
    let sql_type = SqlType::of(&column.sql_type, Postgres).base;
    let body = format!(
        "DECLARE numbering regclass; BEGIN FOR numbering IN\n  \
         SELECT seqrelid FROM pg_attribute JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)\n    \
         JOIN pg_depend ON (classid, objid) = (pg_attrdef.tableoid, pg_attrdef.oid) JOIN pg_sequence ON seqrelid = refobjid\n    \
         WHERE attrelid = {table_name}::regclass AND attname = {column_name}\n    \
         AND (seqrelid = pg_get_serial_sequence({table_name}, {column_name})::regclass OR attlen > (SELECT typlen FROM pg_type WHERE oid = seqtypid))\n\
         LOOP EXECUTE format('ALTER SEQUENCE %s AS {sql_type}', numbering); END LOOP; END"
    );
    script.explain("The sequence that numbers the column gets its type too.", block(&body));
}

/// `None` where the server's own conversion is right. A cast to a limited text would cut what is too
/// long, while that conversion refuses it.
fn converted(column: &str, change: &ColumnChange<'_>) -> Option<String> {
    use Domain::{Array, Bool, Bytes, Choice, Date, Decimal, Float, Text, Time};
    let conversion = &change.conversion;
    let new_type = plain_type(change.new).sql_type;
    let text = match conversion.from {
        Bytes(_) => format!("convert_from({column}, 'UTF8')"),
        _ => format!("{column}::text"),
    };
    Some(match (&conversion.from, &conversion.to) {
        (_, Choice) => {
            let value = if conversion.from == Choice {
                with_renamed_values(&text, change, Postgres)
            } else {
                text
            };
            if change.new.native_enum().is_some() {
                format!("({value})::{new_type}")
            } else {
                value
            }
        }
        (Array(_), Array(_)) if conversion.needs_leave() => format!("{text}::{new_type}"),
        (from, to) if from.is_same_family(to) => return None,
        (Bool, to) if to.is_number() => format!("{column}::integer"),
        (from, Bool) if from.is_number() => format!("{column} <> 0"),
        // A plain cast would keep only 15 digits.
        (Float(_), Decimal { .. }) => format!("{text}::numeric"),
        (from, to) if from.is_number() && to.is_number() => return None,
        (Time { .. }, Date) | (Date, Time { .. }) => return None,
        (_, Text(_)) => text,
        (_, Bytes(_)) => format!("convert_to({text}, 'UTF8')"),
        _ => format!("{text}::{new_type}"),
    })
}
