//! What MySQL and MariaDB do not take, or take and do not carry out.

use std::collections::{HashMap, HashSet};

use super::mysql_sizes::{key_size_fault, row_fault};
use super::{ByName, Fault, OTHER_NAME, names_in};
use crate::Flavour::{self, Mysql};
use crate::diff::Steps;
use crate::domain::{Domain, Length};
use crate::spelling::{Meaning, meaning, names_column};
use crate::tables::{Column, ForeignKey, Table, has_word};
use crate::tokens::{self, Kind};

const MOST_INDEXES: usize = 64;

/// The names that this migration gives to checks of several tables.
pub(crate) fn repeated_check_names<'t>(steps: &Steps<'t>) -> Vec<&'t str> {
    if steps.flavour != Flavour::Mysql {
        return Vec::new();
    }
    let mut counts: HashMap<String, usize> = HashMap::new();
    for check in steps.new_tables().flat_map(|table| &table.checks) {
        *counts.entry(check.name.to_lowercase()).or_default() += 1;
    }
    let created = steps.created.iter().flat_map(|table| &table.checks);
    let added =
        created.chain(steps.kept.iter().flat_map(|table| table.checks.added.iter().copied()));
    let mut names: Vec<&str> = added.map(|check| check.name.as_str()).collect();
    names.retain(|name| counts[&name.to_lowercase()] > 1);
    names.sort_unstable();
    names.dedup();
    names
}

pub(super) fn faults(table: &Table, all: &ByName<'_>) -> Vec<Fault> {
    let mut faults = Vec::new();
    for name in names_in(table) {
        if name.ends_with(' ') || name.chars().any(|c| c > '\u{ffff}') {
            let message =
                format!("MySQL takes no name like {name:?}, with an emoji or a space at its end");
            faults.push(Fault::new("name", message, OTHER_NAME));
        }
    }

    for column in &table.columns {
        faults.extend(collation_fault(table, &column.charset, &column.collation));
    }
    faults.extend(collation_fault(table, &table.charset, &table.collation));
    faults.extend(row_fault(table));
    faults.extend(index_faults(table));

    for column in &table.columns {
        faults.extend(column_fault(table, column));
    }
    for key in &table.foreign_keys {
        faults.extend(foreign_key_fault(table, key, all));
    }
    for check in &table.checks {
        if let Some(column) = numbered_column_in(&check.condition, table) {
            let message = format!(
                "MySQL takes no check on `{}.{}`, which it numbers",
                table.name, column.name
            );
            let help = "remove the check, or use `sql::no_increment`";
            faults.push(Fault::new("check on key", message, help));
        }
    }
    faults
}

fn numbered_column_in<'t>(sql: &str, table: &'t Table) -> Option<&'t Column> {
    table.columns.iter().find(|column| column.increments && names_column(sql, &column.name))
}

fn collation_fault(
    table: &Table,
    charset: &Option<String>,
    collation: &Option<String>,
) -> Option<Fault> {
    let charset = charset.as_deref()?;
    let collation = collation.as_deref()?;
    // MariaDB has collations for any character set, whose names start with their standard.
    if charset_family(charset) == charset_family(collation) || collation.starts_with("uca") {
        return None;
    }

    let message =
        format!("`{}` has the collation {collation}, which is not one of {charset}", table.name);
    Some(Fault::new("collation", message, "give it an `sql::collation` of that character set"))
}

/// The start of the name of a character set or a collation, which the two must share.
fn charset_family(name: &str) -> String {
    let start = name.split_once('_').map_or(name, |(start, _)| start);
    start.to_lowercase().replace("utf8mb3", "utf8")
}

fn index_faults(table: &Table) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut keys = vec![(format!("the primary key of `{}`", table.name), &table.key)];
    for key in &table.foreign_keys {
        keys.push((format!("the foreign key `{}`", key.name), &key.columns));
    }

    let mut names = HashSet::from(["primary".to_owned()]);
    for index in &table.indexes {
        if !names.insert(index.name.to_lowercase()) {
            let message =
                format!("`{}` cannot have another index called `{}`", table.name, index.name);
            faults.push(Fault::new("index name", message, OTHER_NAME));
        }
        let mut columns = index.columns.iter().filter_map(|name| table.column(name));
        let is_text = |column: &Column| matches!(Domain::of(table, column, Mysql), Domain::Text(_));
        match index.method.as_deref() {
            None => keys.push((format!("the index `{}`", index.name), &index.columns)),
            Some("fulltext")
                if index.unique || !index.descending.is_empty() || !columns.all(is_text) =>
            {
                let message = format!(
                    "the full-text index `{}` must be of texts, and neither unique nor ordered",
                    index.name
                );
                faults.push(Fault::new("fulltext", message, "change the index, or remove it"));
            }
            Some(_) => {}
        }
    }
    if table.indexes.len() >= MOST_INDEXES {
        let message =
            format!("`{}` has more than the {MOST_INDEXES} indexes that MySQL allows", table.name);
        faults.push(Fault::new("indexes", message, "remove some"));
    }

    for (subject, columns) in keys {
        faults.extend(key_size_fault(table, &subject, columns));
    }
    faults
}

fn column_fault(table: &Table, column: &Column) -> Option<Fault> {
    let path = format!("`{}.{}`", table.name, column.name);
    if column.is_generated() && column.default.is_some() {
        let message = format!("{path} is generated, so it can have no default");
        return Some(Fault::new("generated default", message, "take the default away"));
    }

    if let Some(expression) = column.generating_clause()
        && let Some(key) = numbered_column_in(expression, table)
    {
        let message = format!("MySQL cannot generate {path} from `{}`, which it numbers", key.name);
        return Some(Fault::new("generated from key", message, "compute it in a query or a view"));
    }

    if lists_other_values(column) {
        let message = format!("the `schema_type` of {path} lists other values than the field has");
        let help = "take it away; an enumeration is an `enum` of its values without it";
        return Some(Fault::new("enum type", message, help));
    }

    if let Some(value) = unfit_enum_value(table, column) {
        let message = format!(
            "a MySQL enum cannot keep the value {value:?} of {path} as it is, or apart from the others"
        );
        let help = "give the field a `varchar` as its `schema_type`";
        return Some(Fault::new("enum value", message, help));
    }

    if !default_fits(table, column) {
        let message =
            format!("the default of {path} does not fit in its type, {}", column.sql_type);
        let help = "change the default, or give the field another `schema_type`";
        return Some(Fault::new("default", message, help));
    }
    None
}

fn unfit_enum_value<'c>(table: &Table, column: &'c Column) -> Option<&'c str> {
    if column.sql_type != "enum" {
        return None;
    }
    let collation = table.encoding_of(column).collation;
    let heeds_case = collation.is_some_and(|name| name.ends_with("_bin") || name.ends_with("_cs"));

    let mut seen = HashSet::new();
    for value in column.values.iter().map(|listed| &listed.value) {
        let is_repeated =
            !seen.insert(if heeds_case { value.clone() } else { value.to_lowercase() });
        // The server cuts the spaces off.
        if is_repeated || value.ends_with(' ') || value.chars().count() > 255 {
            return Some(value);
        }
    }
    None
}

fn default_fits(table: &Table, column: &Column) -> bool {
    let default = column.default.as_deref().and_then(|sql| meaning(sql, Mysql));
    let Some(Meaning::Literal(default)) = default else { return true };

    match Domain::of(table, column, Mysql) {
        Domain::Time { is_zoned: true, .. } => {
            ("1970-01-01 00:00:01".."2038-01-19 03:14:08").contains(&default.as_str())
                || default.starts_with("0000")
        }
        Domain::Text(Length::Characters(most) | Length::Exactly(most)) => {
            default.chars().count() as u64 <= most
        }
        _ => true,
    }
}

/// Whether the type of an enumeration spells out an `enum(..)` that does not match its values.
fn lists_other_values(column: &Column) -> bool {
    if column.values.is_empty() {
        return false;
    }
    let words = tokens::split(&column.sql_type, Mysql);
    let [keyword, open, members @ ..] = &words[..] else { return false };

    let listed = members.iter().filter(|word| word.kind == Kind::Text).map(|word| word.unescaped());
    let values = column.values.iter().map(|listed| listed.value.as_str());
    keyword.is("enum") && open.text == "(" && !listed.eq(values)
}

fn foreign_key_fault(table: &Table, key: &ForeignKey, all: &ByName<'_>) -> Option<Fault> {
    let name = &key.name;
    if key.on_delete == "SET DEFAULT" {
        let message = format!("MySQL does not carry out the ON DELETE SET DEFAULT of `{name}`");
        return Some(Fault::new("set default", message, "give the edge another `on_delete`"));
    }

    let follows_updates = has_word(&key.clause, "cascade") || has_word(&key.clause, "null");
    let is_rewritten = key.on_delete == "SET NULL" || follows_updates;
    if is_rewritten && let Some(fault) = rewritten_key_fault(table, key) {
        return Some(fault);
    }
    key_type_fault(table, key, all.get(key.table.as_str())?)
}

/// No check and no stored column may read a column that the rules of `key` change.
fn rewritten_key_fault(table: &Table, key: &ForeignKey) -> Option<Fault> {
    let name = &key.name;
    let reads_key = |sql: &str| key.columns.iter().any(|column| names_column(sql, column));

    if let Some(check) = table.checks.iter().find(|check| reads_key(&check.condition)) {
        let message = format!(
            "MySQL takes no check such as `{}` on a column that `{name}` changes",
            check.condition
        );
        let help = "remove the check, or give the edge other rules";
        return Some(Fault::new("check on foreign key", message, help));
    }

    let mut stored = table.columns.iter().filter(|column| has_word(&column.clause, "stored"));
    let column = stored.find(|column| column.generating_clause().is_some_and(reads_key))?;
    let message = format!(
        "MySQL cannot generate `{}.{}` from a column that `{name}` changes",
        table.name, column.name
    );
    let help = "make it VIRTUAL, or give the edge other rules";
    Some(Fault::new("generated from foreign key", message, help))
}

fn key_type_fault(table: &Table, key: &ForeignKey, target: &Table) -> Option<Fault> {
    for (column_name, target_name) in key.columns.iter().zip(&key.references) {
        let column = table.column(column_name)?;
        let referred = target.column(target_name)?;
        let held = Domain::of(table, column, Mysql);
        let wanted = Domain::of(target, referred, Mysql);
        let are_alike = match (&held, &wanted) {
            (Domain::Text(_), Domain::Text(_)) => {
                table.encoding_of(column) == target.encoding_of(referred)
            }
            (Domain::Bytes(_), Domain::Bytes(_)) => true,
            _ => held == wanted,
        };
        if !are_alike {
            let message = format!(
                "`{}.{column_name}` cannot refer to `{}.{target_name}`, since MySQL wants the same type and collation at both ends",
                table.name, target.name
            );
            return Some(Fault::new("key type", message, "give both the same type and collation"));
        }
    }
    None
}
