//! What MySQL and MariaDB do not take, or take and do not carry out. The sizes are InnoDB's defaults.

use std::collections::{HashMap, HashSet};

use super::{ByName, Fault, OTHER_NAME, names_in};
use crate::Flavour::{self, Mysql};
use crate::diff::Steps;
use crate::domain::{Domain, Length};
use crate::spelling::{Meaning, meaning, names_column};
use crate::tables::{Column, ForeignKey, Table, has_word};
use crate::tokens::{self, Kind};

const LONGEST_KEY: u64 = 3072;
const LONGEST_ROW: u64 = 65_535;
/// Half a page. Long values lie elsewhere, and leave a pointer.
const LONGEST_ROW_IN_PAGE: u64 = 8126;
const MOST_KEY_PARTS: usize = 16;
const MOST_INDEXES: usize = 64;
const MOST_COLUMNS: usize = 1017;

const SHORTER: &str = "give its strings a smaller `max_len`";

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
    let of_columns = table.columns.iter().map(|column| (&column.charset, &column.collation));
    for (charset, collation) in of_columns.chain([(&table.charset, &table.collation)]) {
        let (Some(charset), Some(collation)) = (charset, collation) else { continue };
        let family = |name: &str| {
            name.to_lowercase().split('_').next().map(|start| start.replace("utf8mb3", "utf8"))
        };
        // MariaDB has collations for any character set, whose names start with their standard.
        if family(charset) != family(collation) && !collation.starts_with("uca") {
            let message = format!(
                "`{}` has the collation {collation}, which is not one of {charset}",
                table.name
            );
            faults.push(Fault::new(
                "collation",
                message,
                "give it an `sql::collation` of that character set",
            ));
        }
    }
    faults.extend(row_fault(table));
    faults.extend(index_faults(table));
    for column in &table.columns {
        faults.extend(column_fault(table, column));
    }
    for key in &table.foreign_keys {
        faults.extend(foreign_key_fault(table, key, all));
    }
    for check in &table.checks {
        let mut columns = table.columns.iter();
        if let Some(column) =
            columns.find(|column| column.increments && names_column(&check.condition, &column.name))
        {
            let message = format!(
                "MySQL takes no check on `{}.{}`, which it numbers",
                table.name, column.name
            );
            faults.push(Fault::new(
                "check on key",
                message,
                "remove the check, or use `sql::no_increment`",
            ));
        }
    }
    faults
}

/// How a column is stored, with its size in bytes.
enum Size {
    Fixed(u64),
    /// Up to so many, and their count.
    Varying(u64),
    /// Outside the row.
    Large,
}

fn size(table: &Table, column: &Column) -> Size {
    let width = table.encoding_of(column).bytes_per_character();
    let decimal_bytes = |digits: u64| digits / 9 * 4 + (digits % 9).div_ceil(2);
    match Domain::of(table, column, Mysql) {
        Domain::Choice if column.sql_type != "enum" => {
            size(table, &Column { values: Vec::new(), ..column.clone() })
        }
        Domain::Text(Length::Characters(length)) => Size::Varying(length.saturating_mul(width)),
        Domain::Text(Length::Exactly(length)) => Size::Fixed(length.saturating_mul(width)),
        Domain::Bytes(Length::Characters(length)) => Size::Varying(length),
        Domain::Bytes(Length::Exactly(length)) => Size::Fixed(length),
        Domain::Text(_) | Domain::Bytes(_) | Domain::Json { .. } => Size::Large,
        Domain::Integer(range) => {
            Size::Fixed(u64::from((range.end() - range.start() + 1).ilog2() / 8))
        }
        Domain::Decimal { digits: Some(digits), .. } => {
            Size::Fixed(decimal_bytes(digits.whole) + decimal_bytes(digits.scale))
        }
        Domain::Float(24) => Size::Fixed(4),
        Domain::Float(_) => Size::Fixed(8),
        Domain::Time { digits, is_zoned } => {
            Size::Fixed(5 - u64::from(is_zoned) + digits.div_ceil(2))
        }
        Domain::TimeOfDay { digits } => Size::Fixed(3 + digits.div_ceil(2)),
        Domain::Date => Size::Fixed(3),
        Domain::Uuid => Size::Fixed(16),
        // The least that anything takes, so that nothing is refused that would run.
        _ => Size::Fixed(1),
    }
}

fn row_fault(table: &Table) -> Option<Fault> {
    let null_flags =
        (table.columns.iter().filter(|column| column.nullable).count() as u64).div_ceil(8);
    let mut in_row = null_flags;
    // The header of a record, and the ids of its transaction.
    let mut in_page = null_flags + 18;
    for column in &table.columns {
        let (row_bytes, page_bytes) = match size(table, column) {
            Size::Fixed(bytes) => (bytes, if bytes > 255 { 21 } else { bytes }),
            Size::Varying(bytes @ ..=255) => (bytes + 1, bytes + 1),
            Size::Varying(bytes) => (bytes.saturating_add(2), 21),
            Size::Large => (10, 21),
        };
        in_row = in_row.saturating_add(row_bytes);
        in_page += page_bytes;
    }

    let cause = if table.columns.len() > MOST_COLUMNS {
        format!("has more than the {MOST_COLUMNS} columns that MySQL allows")
    } else if in_row > LONGEST_ROW {
        format!("has rows of up to {in_row} bytes, and MySQL allows {LONGEST_ROW}")
    } else if in_page > LONGEST_ROW_IN_PAGE {
        format!(
            "has rows that take up to {in_page} bytes of a page, and MySQL allows {LONGEST_ROW_IN_PAGE}"
        )
    } else {
        return None;
    };
    let help =
        "make long strings `text` fields without a `max_len`, or move some fields to another type";
    Some(Fault::new("row", format!("`{}` {cause}", table.name), help))
}

fn index_faults(table: &Table) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut keys = vec![(format!("the primary key of `{}`", table.name), &table.key)];
    keys.extend(
        table
            .foreign_keys
            .iter()
            .map(|key| (format!("the foreign key `{}`", key.name), &key.columns)),
    );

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
        let mut bytes: u64 = 0;
        for column in columns.iter().filter_map(|name| table.column(name)) {
            if let Size::Fixed(size) | Size::Varying(size) = size(table, column) {
                bytes = bytes.saturating_add(size);
            }
        }
        if columns.len() > MOST_KEY_PARTS {
            let message =
                format!("{subject} has more than the {MOST_KEY_PARTS} columns that MySQL allows");
            faults.push(Fault::new("key parts", message, "take some out"));
        } else if bytes > LONGEST_KEY {
            let message =
                format!("{subject} takes up to {bytes} bytes, and MySQL allows {LONGEST_KEY}");
            faults.push(Fault::new("key length", message, SHORTER));
        }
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
        && let Some(key) =
            table.columns.iter().find(|key| key.increments && names_column(expression, &key.name))
    {
        let message = format!("MySQL cannot generate {path} from `{}`, which it numbers", key.name);
        return Some(Fault::new("generated from key", message, "compute it in a query or a view"));
    }

    if lists_other_values(column) {
        let message = format!("the `schema_type` of {path} lists other values than the field has");
        return Some(Fault::new(
            "enum type",
            message,
            "take it away; an enumeration is an `enum` of its values without it",
        ));
    }
    if column.sql_type == "enum" {
        let ignores_case = !table
            .encoding_of(column)
            .collation
            .is_some_and(|name| name.ends_with("_bin") || name.ends_with("_cs"));
        let mut seen = HashSet::new();
        for value in column.values.iter().map(|listed| &listed.value) {
            let is_repeated =
                !seen.insert(if ignores_case { value.to_lowercase() } else { value.clone() });
            // The server cuts the spaces off.
            if is_repeated || value.ends_with(' ') || value.chars().count() > 255 {
                let message = format!(
                    "a MySQL enum cannot keep the value {value:?} of {path} as it is, or apart from the others"
                );
                return Some(Fault::new(
                    "enum value",
                    message,
                    "give the field a `varchar` as its `schema_type`",
                ));
            }
        }
    }

    let Some(Meaning::Literal(default)) = meaning(column.default.as_deref()?, Mysql) else {
        return None;
    };
    let fits = match Domain::of(table, column, Mysql) {
        Domain::Time { is_zoned: true, .. } => {
            ("1970-01-01 00:00:01".."2038-01-19 03:14:08").contains(&default.as_str())
                || default.starts_with("0000")
        }
        Domain::Text(Length::Characters(most) | Length::Exactly(most)) => {
            default.chars().count() as u64 <= most
        }
        _ => true,
    };
    let message = format!("the default of {path} does not fit in its type, {}", column.sql_type);
    (!fits).then(|| {
        Fault::new(
            "default",
            message,
            "change the default, or give the field another `schema_type`",
        )
    })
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
    let reads_key = |sql: &str| key.columns.iter().any(|column| names_column(sql, column));
    if is_rewritten
        && let Some(check) = table.checks.iter().find(|check| reads_key(&check.condition))
    {
        let message = format!(
            "MySQL takes no check such as `{}` on a column that `{name}` changes",
            check.condition
        );
        return Some(Fault::new(
            "check on foreign key",
            message,
            "remove the check, or give the edge other rules",
        ));
    }
    let mut stored = table
        .columns
        .iter()
        .filter(|column| column.is_generated() && has_word(&column.clause, "stored"));
    if is_rewritten
        && let Some(column) = stored.find(|column| column.clause.as_deref().is_some_and(reads_key))
    {
        let message = format!(
            "MySQL cannot generate `{}.{}` from a column that `{name}` changes",
            table.name, column.name
        );
        return Some(Fault::new(
            "generated from foreign key",
            message,
            "make it VIRTUAL, or give the edge other rules",
        ));
    }

    let target = all.get(key.table.as_str())?;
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
