//! Guards for what was made by hand on PostgreSQL, and would break or go without a word.
//!
//! Views, indexes and constraints follow a rename there. The body of a function is only text, so it
//! does not.

use super::{
    changed_tables, choices, known_parts, lost_columns, renamed_columns, vanishing_tables,
    word_pattern,
};
use crate::Flavour::Postgres;
use crate::diff::{ColumnChange, Steps, TableSteps};
use crate::render::{Script, texts};

/// The functions that users wrote, as `f`.
const FUNCTIONS: &str = "SELECT 'function ' || f.oid::regprocedure AS dependent FROM pg_proc f\n\t\
    WHERE f.pronamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)\n\t\
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = f.tableoid AND objid = f.oid AND deptype = 'e')";

pub(super) fn guard(script: &mut Script, steps: &Steps<'_>) {
    let tables = vanishing_tables(steps);
    if !tables.is_empty() {
        let query = format!("{FUNCTIONS}\n\tAND f.prosrc ~* {}", word_pattern(&tables, Postgres));
        script.guard_objects("a function names a table that is renamed or dropped", &query);
    }

    for table in changed_tables(steps) {
        let vanishing = [renamed_columns(table), lost_columns(table)].concat();
        if !vanishing.is_empty() {
            let reason = format!(
                "a function or a trigger names a column of {} that is renamed or dropped",
                table.old.name
            );
            script.guard_objects(&reason, &code_with(table, &word_pattern(&vanishing, Postgres)));
        }
        guard_dropped_columns(script, steps, table);
        guard_retyped_columns(script, table);
        guard_heirs(script, table);
        for change in table.changed.iter().filter(|change| !change.values.renamed.is_empty()) {
            guard_renamed_values(script, steps, table, change);
        }
    }
}

fn oid(table: &TableSteps<'_>) -> String {
    format!("{}::regclass", Postgres.text(&Postgres.name(&table.old.name)))
}

/// The functions that name the table or are its triggers, and the arguments of its triggers, that
/// match `pattern`.
fn code_with(table: &TableSteps<'_>, pattern: &str) -> String {
    let oid = oid(table);
    let names_table = word_pattern(&[&table.old.name], Postgres);
    format!(
        "{FUNCTIONS}\n\tAND f.prosrc ~* {pattern}\n\t\
         AND (f.prosrc ~* {names_table} OR f.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid = {oid}))\n  \
         UNION SELECT 'trigger ' || tgname FROM pg_trigger\n\t\
         WHERE tgrelid = {oid} AND replace(encode(tgargs, 'escape'), E'\\\\000', ' ') ~* {pattern}"
    )
}

/// What depends on some columns, as `d`.
fn dependents_of(table: &TableSteps<'_>, columns: &[&str]) -> String {
    format!(
        "SELECT DISTINCT pg_describe_object(d.classid, d.objid, d.objsubid) AS dependent FROM pg_depend d\n\t\
         JOIN pg_attribute a ON d.refclassid = 'pg_class'::regclass AND (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)\n\t\
         WHERE a.attrelid = {} AND a.attname IN ({})",
        oid(table),
        texts(columns, Postgres)
    )
}

/// Leaves out of [`dependents_of`] what the schemas have, and what is a part of the column itself.
fn is_made_by_hand(steps: &Steps<'_>, table: &TableSteps<'_>) -> String {
    let parts = texts(known_parts(steps, table.old), Postgres);
    let columns = texts(table.old.columns.iter().map(|column| &column.name), Postgres);
    format!(
        "d.classid <> 'pg_attrdef'::regclass\n\t\
         AND NOT EXISTS (SELECT FROM pg_class c WHERE (c.tableoid, c.oid) = (d.classid, d.objid) AND (relkind = 'S' OR relname IN ({parts})))\n\t\
         AND NOT EXISTS (SELECT FROM pg_constraint c WHERE (c.tableoid, c.oid) = (d.classid, d.objid) AND (contype IN ('p', 'n') OR conname IN ({parts})))\n\t\
         AND NOT EXISTS (SELECT FROM pg_attribute c WHERE (c.attrelid, c.attnum) = (d.objid, d.objsubid) AND attname IN ({columns}))"
    )
}

/// The server drops the indexes and constraints of a column with it.
fn guard_dropped_columns(script: &mut Script, steps: &Steps<'_>, table: &TableSteps<'_>) {
    let dropped: Vec<&str> =
        table.columns.dropped.iter().map(|column| column.name.as_str()).collect();
    if dropped.is_empty() {
        return;
    }
    let query = format!("{} AND {}", dependents_of(table, &dropped), is_made_by_hand(steps, table));
    let reason =
        format!("something made by hand needs a column of {} that is dropped", table.old.name);
    script.guard_objects(&reason, &query);
}

/// The server would refuse these too, but only after the steps before, and without a name in its message.
fn guard_retyped_columns(script: &mut Script, table: &TableSteps<'_>) {
    let retyped =
        table.changed.iter().filter(|change| change.conversion.is_retyped || change.is_recollated);
    let retyped: Vec<&str> = retyped.map(|change| change.old.name.as_str()).collect();
    if retyped.is_empty() {
        return;
    }
    let query = format!(
        "{}\n\tAND d.classid IN ('pg_rewrite'::regclass, 'pg_trigger'::regclass, 'pg_policy'::regclass, 'pg_proc'::regclass)",
        dependents_of(table, &retyped)
    );
    let reason =
        format!("something made by hand needs the type that a column of {} has", table.old.name);
    script.guard_objects(&reason, &query);
}

/// A child table that is a type too would get the change twice, or lose a column that its type has.
fn guard_heirs(script: &mut Script, table: &TableSteps<'_>) {
    let renames_values = table.changed.iter().any(|change| !change.values.renamed.is_empty());
    if table.columns.dropped.is_empty() && !renames_values {
        return;
    }
    let query = format!(
        "SELECT 'table ' || inhrelid::regclass AS dependent FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid\n\t\
         WHERE inhparent = {} AND NOT relispartition AND EXISTS (SELECT FROM pg_constraint WHERE conrelid = inhrelid AND contype = 'p')",
        oid(table)
    );
    script.guard_objects(
        &format!("a table that inherits from {} would change with it", table.old.name),
        &query,
    );
}

fn guard_renamed_values(
    script: &mut Script,
    steps: &Steps<'_>,
    table: &TableSteps<'_>,
    change: &ColumnChange<'_>,
) {
    // A value stands in a string of its own, or in that of an array.
    let values: Vec<&str> = change.values.renamed.iter().map(|(old, _)| *old).collect();
    let pattern = Postgres.text(&format!("['{{,\"]({})['}},\"]", choices(&values)));
    let mut query = code_with(table, &pattern);

    // These hold the value itself, which they follow only if its enum type renames it.
    if !crate::render::postgres_enums::renames_in_type(steps, change) {
        query += &format!(
            "\n  UNION {} AND {}\n\tAND (EXISTS (SELECT FROM pg_constraint c WHERE (c.tableoid, c.oid) = (d.classid, d.objid) AND contype = 'f')\n\t\
             OR CASE d.classid\n\t\
             WHEN 'pg_class'::regclass THEN pg_get_indexdef(d.objid)\n\t\
             WHEN 'pg_constraint'::regclass THEN pg_get_constraintdef(d.objid)\n\t\
             WHEN 'pg_trigger'::regclass THEN pg_get_triggerdef(d.objid)\n\t\
             WHEN 'pg_policy'::regclass THEN (SELECT concat(pg_get_expr(polqual, polrelid), ' ', pg_get_expr(polwithcheck, polrelid)) FROM pg_policy WHERE oid = d.objid)\n\t\
             END ~ {pattern})",
            dependents_of(table, &[&change.old.name]),
            is_made_by_hand(steps, table)
        );
        query += &format!(
            "\n  UNION SELECT 'partition ' || c.oid::regclass FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid\n\t\
             WHERE inhparent = {} AND pg_get_expr(relpartbound, c.oid) ~ {pattern}",
            oid(table)
        );
        // A view may read the column through others.
        query += &format!(
            "\n  UNION (WITH RECURSIVE reader(rule, relation) AS (\n\t\
             SELECT r.oid, ev_class FROM pg_rewrite r JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid)\n\t\
             JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid) WHERE attrelid = {} AND attname = {}\n\t\
             UNION SELECT r.oid, ev_class FROM pg_rewrite r JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid) JOIN reader ON refobjid = relation)\n\t\
             SELECT pg_describe_object('pg_rewrite'::regclass, rule, 0) FROM reader WHERE pg_get_ruledef(rule) ~ {pattern})",
            oid(table),
            Postgres.text(&change.old.name)
        );
    }
    let reason = format!(
        "something made by hand needs a value of {}.{} that is renamed",
        table.old.name, change.old.name
    );
    script.guard_objects(&reason, &query);
}
