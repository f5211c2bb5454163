//! How large a row and a key can be on MySQL and MariaDB. The sizes are InnoDB's defaults.

use super::Fault;
use crate::Flavour::Mysql;
use crate::domain::{Domain, Length};
use crate::tables::{Column, Table};

const LONGEST_KEY: u64 = 3072;
const LONGEST_ROW: u64 = 65_535;
/// Half a page. Long values lie elsewhere, and leave a pointer.
const LONGEST_ROW_IN_PAGE: u64 = 8126;
const MOST_KEY_PARTS: usize = 16;
const MOST_COLUMNS: usize = 1017;

const SHORTER: &str = "give its strings a smaller `max_len`";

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

pub(super) fn row_fault(table: &Table) -> Option<Fault> {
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

pub(super) fn key_size_fault(table: &Table, subject: &str, columns: &[String]) -> Option<Fault> {
    if columns.len() > MOST_KEY_PARTS {
        let message =
            format!("{subject} has more than the {MOST_KEY_PARTS} columns that MySQL allows");
        return Some(Fault::new("key parts", message, "take some out"));
    }

    let mut bytes: u64 = 0;
    for column in columns.iter().filter_map(|name| table.column(name)) {
        if let Size::Fixed(size) | Size::Varying(size) = size(table, column) {
            bytes = bytes.saturating_add(size);
        }
    }
    if bytes > LONGEST_KEY {
        let message =
            format!("{subject} takes up to {bytes} bytes, and MySQL allows {LONGEST_KEY}");
        return Some(Fault::new("key length", message, SHORTER));
    }
    None
}
