//! Guards for what was made by hand on MySQL, and would break, go without a word or stop a migration
//! half way. Views, triggers, routines and events are only text there, and follow no rename.

use super::{
    changed_tables, known_parts, lost_columns, renamed_columns, vanishing_tables, word_pattern,
};
use crate::Flavour::Mysql;
use crate::diff::{Steps, TableSteps};
use crate::render::{Script, mysql, texts};
use crate::tables::has_word;

/// The stored code of the database, with the table of each trigger as `host`.
const CODE: &str = "SELECT CONCAT(kind, ' ', name) AS dependent FROM (\n\t\
    SELECT 'view' AS kind, CONVERT(table_name USING utf8mb4) AS name, '' AS host, CONVERT(view_definition USING utf8mb4) AS body FROM information_schema.views WHERE table_schema = DATABASE()\n\t\
    UNION ALL SELECT 'trigger', CONVERT(trigger_name USING utf8mb4), CONVERT(event_object_table USING utf8mb4), CONVERT(action_statement USING utf8mb4) FROM information_schema.triggers WHERE trigger_schema = DATABASE()\n\t\
    UNION ALL SELECT 'routine', CONVERT(routine_name USING utf8mb4), '', CONVERT(routine_definition USING utf8mb4) FROM information_schema.routines WHERE routine_schema = DATABASE()\n\t\
    UNION ALL SELECT 'event', CONVERT(event_name USING utf8mb4), '', CONVERT(event_definition USING utf8mb4) FROM information_schema.events WHERE event_schema = DATABASE()\n  \
    ) AS code WHERE ";

pub(super) fn guard(script: &mut Script, steps: &Steps<'_>) {
    guard_code(script, steps);
    guard_foreign_keys(script, steps);
    for table in changed_tables(steps) {
        guard_dropped_columns(script, steps, table);
        guard_attributes(script, table);
    }
}

fn has_words(names: &[&str]) -> String {
    format!("body REGEXP {}", word_pattern(names, Mysql))
}

fn has_text(text: &str) -> String {
    format!("LOCATE({}, body)", Mysql.text(text))
}

fn guard_code(script: &mut Script, steps: &Steps<'_>) {
    let mut conditions = Vec::new();
    let tables = vanishing_tables(steps);
    if !tables.is_empty() {
        let mut condition = has_words(&tables);
        // A trigger goes with its table.
        if !steps.dropped.is_empty() {
            let dropped = texts(steps.dropped.iter().map(|table| &table.name), Mysql);
            condition += &format!(" AND host NOT IN ({dropped})");
        }
        conditions.push(condition);
    }

    for table in changed_tables(steps) {
        let name = &table.old.name;
        let concerns_table = format!("(host = {} OR {})", Mysql.text(name), has_words(&[name]));
        let columns = [renamed_columns(table), lost_columns(table)].concat();
        if !columns.is_empty() {
            conditions
                .push(format!("kind <> 'view' AND {concerns_table} AND {}", has_words(&columns)));
        }
        // The server spells each column of a view out, after its table or after an alias of that.
        let quoted = Mysql.name(name);
        for column in columns.iter().map(|column| Mysql.name(column)) {
            conditions.push(format!(
                "kind = 'view' AND ({} OR {} AND {})",
                has_text(&format!("{quoted}.{column}")),
                has_text(&format!(".{quoted} `")),
                has_text(&format!(".{column}"))
            ));
        }
        for change in table.changed.iter().filter(|change| !change.values.renamed.is_empty()) {
            let values = change.values.renamed.iter().map(|(old, _)| has_text(&Mysql.text(old)));
            let has_value = values.collect::<Vec<_>>().join(" OR ");
            conditions.push(format!(
                "{concerns_table} AND {} AND ({has_value})",
                has_words(&[&change.old.name])
            ));
            // It may read the column through another view.
            conditions.push(format!(
                "kind = 'view' AND ({has_value}) AND EXISTS (SELECT 1 FROM information_schema.views WHERE table_schema = DATABASE()\n\t\
                 AND LOCATE(CONCAT('.`', CONVERT(table_name USING utf8mb4), '`'), body))"
            ));
        }
    }

    if !conditions.is_empty() {
        let reason =
            "a view, a trigger, a routine or an event names something that is renamed or dropped";
        script.guard_objects(reason, &format!("{CODE}{}", conditions.join("\n\tOR ")));
    }
}

/// The plan takes only the keys that it knows out of the way.
fn guard_foreign_keys(script: &mut Script, steps: &Steps<'_>) {
    let mut conditions = Vec::new();
    if !steps.dropped.is_empty() {
        let dropped = texts(steps.dropped.iter().map(|table| &table.name), Mysql);
        let mut condition =
            format!("referenced_table_name IN ({dropped}) AND table_name NOT IN ({dropped})");
        let known = steps.kept.iter().flat_map(|table| &table.foreign_keys.dropped);
        let known = texts(known.map(|key| &key.name), Mysql);
        if !known.is_empty() {
            condition += &format!(" AND constraint_name NOT IN ({known})");
        }
        conditions.push(condition);
    }

    for table in changed_tables(steps) {
        let retyped = table.changed.iter().filter(|change| change.is_unsettled());
        let mut columns: Vec<&String> = retyped.map(|change| &change.old.name).collect();
        columns.extend(table.columns.dropped.iter().map(|column| &column.name));
        let unique = table.indexes.dropped.iter().filter(|index| index.unique);
        let mut referred_to: Vec<&String> = unique.flat_map(|index| &index.columns).collect();
        if table.changes_key {
            referred_to.extend(&table.old.key);
        }
        referred_to.extend(&columns);
        if referred_to.is_empty() {
            continue;
        }

        let name = Mysql.text(&table.old.name);
        let mut touches = format!(
            "referenced_table_name = {name} AND referenced_column_name IN ({})",
            texts(referred_to, Mysql)
        );
        if !columns.is_empty() {
            touches +=
                &format!(" OR table_name = {name} AND column_name IN ({})", texts(columns, Mysql));
        }
        let known = texts(known_parts(steps, table.old), Mysql);
        conditions.push(format!("({touches}) AND constraint_name NOT IN ({known})"));
    }

    if !conditions.is_empty() {
        let query = format!(
            "SELECT CONCAT('foreign key ', constraint_name, ' of ', table_name) AS dependent FROM information_schema.key_column_usage\n\t\
             WHERE table_schema = DATABASE() AND referenced_table_schema = DATABASE() AND (\n\t{})",
            conditions.join("\n\tOR ")
        );
        script.guard_objects(
            "a foreign key that was made by hand needs something that changes",
            &query,
        );
    }
}

/// The server takes a dropped column out of its indexes, and drops its checks.
fn guard_dropped_columns(script: &mut Script, steps: &Steps<'_>, table: &TableSteps<'_>) {
    let dropped: Vec<&str> =
        table.columns.dropped.iter().map(|column| column.name.as_str()).collect();
    if dropped.is_empty() {
        return;
    }
    let name = Mysql.text(&table.old.name);
    let known = texts(known_parts(steps, table.old), Mysql);
    let columns = texts(&dropped, Mysql);

    // The index that the server made for a foreign key may have any name.
    let mut is_made_by_hand = "TRUE".to_owned();
    if !table.old.foreign_keys.is_empty() {
        let of_keys = texts(table.old.foreign_keys.iter().flat_map(|key| &key.columns), Mysql);
        is_made_by_hand =
            format!("(min(non_unique) = 0 OR max(coalesce(column_name NOT IN ({of_keys}), 1)))");
    }
    // MariaDB names the check of a column after it, and gives each JSON column one.
    let query = format!(
        "SELECT CONCAT('index ', index_name) AS dependent FROM information_schema.statistics\n\t\
         WHERE table_schema = DATABASE() AND table_name = {name} AND index_name NOT IN ('PRIMARY', {known})\n\t\
         GROUP BY index_name HAVING max(column_name IN ({columns})) AND {is_made_by_hand}\n  \
         UNION SELECT CONCAT('check ', constraint_name) FROM information_schema.check_constraints NATURAL JOIN (\n\t\
         SELECT constraint_schema, constraint_name, table_name FROM information_schema.table_constraints\n\t\
         WHERE table_schema = DATABASE() AND table_name = {name} AND constraint_type = 'CHECK') AS of_table\n\t\
         WHERE constraint_name NOT IN ({known}, {}) AND check_clause NOT LIKE 'json_valid(%' AND check_clause REGEXP {}",
        texts(table.old.columns.iter().map(|column| &column.name), Mysql),
        word_pattern(&dropped, Mysql)
    );
    let reason =
        format!("something made by hand needs a column of {} that is dropped", table.old.name);
    script.guard_objects(&reason, &query);
}

/// To change a column, MySQL takes its whole definition anew.
fn guard_attributes(script: &mut Script, table: &TableSteps<'_>) {
    let attributes = [
        ("comment", "column_comment <> ''"),
        ("update", "extra LIKE '%on update%'"),
        ("invisible", "extra LIKE '%invisible%'"),
    ];
    let mut conditions = Vec::new();
    for change in table.changed.iter().filter(|change| mysql::is_modified(change)) {
        let unknown = attributes.iter().filter(|(word, _)| {
            !has_word(&change.old.clause, word) && !has_word(&change.new.clause, word)
        });
        let unknown: Vec<&str> = unknown.map(|(_, is_there)| *is_there).collect();
        if !unknown.is_empty() {
            conditions.push(format!(
                "column_name = {} AND ({})",
                Mysql.text(&change.old.name),
                unknown.join(" OR ")
            ));
        }
    }
    if conditions.is_empty() {
        return;
    }

    let query = format!(
        "SELECT column_name AS dependent, extra, column_comment FROM information_schema.columns\n\t\
         WHERE table_schema = DATABASE() AND table_name = {} AND (\n\t{})",
        Mysql.text(&table.old.name),
        conditions.join("\n\tOR ")
    );
    let reason = format!(
        "a column of {} that changes has a comment, ON UPDATE or INVISIBLE that its `sql::clause` lacks",
        table.old.name
    );
    script.guard_objects(&reason, &query);
}
