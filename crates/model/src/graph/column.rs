//! The column of a field on one database: its name, its type, and who gives it a value.

use std::borrow::Cow;

use schemast_vocabulary::settings::SqlSettings;
use schemast_vocabulary::{DefaultValue, Field, FieldType, Validator};

use crate::sql_lexer::{self, Flavour, Token};

/// The longest `varchar` of MySQL with four bytes to a character, and that of PostgreSQL.
const MYSQL_VARCHAR: u64 = 16_383;
const POSTGRES_VARCHAR: u64 = 10_485_760;

/// The types that bring a sequence with them. SQLite takes these names, and numbers nothing.
const SERIAL_TYPES: [&str; 6] =
    ["smallserial", "serial", "bigserial", "serial2", "serial4", "serial8"];

/// The column of a field on one database.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ColumnFacts {
    /// Its type. A field of type `other` has none where it has no `schema_type`.
    pub sql_type: Option<Cow<'static, str>>,
    /// Whether its definition gets the database's own words for a numbered key.
    pub increments: bool,
    /// Where its value comes from if an `INSERT` gives none.
    pub filling: Filling,
}

/// Where a column's value comes from if an `INSERT` gives none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Filling {
    /// From nowhere: it is `NULL`, or the row is refused.
    Nothing,
    /// From the default of the column.
    Default,
    /// The database numbers the rows, and also takes a number that it is given.
    Numbered,
    /// The database numbers the rows, and refuses a number that it is given.
    AlwaysNumbered,
    /// The database computes it from other columns, and refuses a value that it is given.
    Generated,
}

impl Filling {
    /// Whether the database numbers the rows.
    pub fn is_numbered(self) -> bool {
        matches!(self, Filling::Numbered | Filling::AlwaysNumbered)
    }

    /// Whether the database refuses a value that it is given.
    pub fn refuses_values(self) -> bool {
        matches!(self, Filling::AlwaysNumbered | Filling::Generated)
    }
}

/// What a column depends on besides its field.
#[derive(Debug, Clone, Copy)]
pub struct ColumnPlace {
    /// The database.
    pub flavour: Flavour,
    /// Whether the field alone is the primary key.
    pub is_whole_key: bool,
    /// Whether the table is one of SQLite's `STRICT` ones.
    pub is_in_strict_table: bool,
}

impl ColumnFacts {
    /// `settings` are those of `field`.
    pub fn of(field: &Field, settings: &SqlSettings<'_>, place: ColumnPlace) -> ColumnFacts {
        let dialect = place.flavour.dialect();
        let sql_type = column_type(field, settings, place);
        let type_name = sql_type.as_deref().unwrap_or_default();

        // A UUID and a user's function are defaults of the generated code, and not of the column.
        let has_default = settings.default_expr.get(dialect).is_some()
            || matches!(field.get_default(), Some(DefaultValue::Value(_) | DefaultValue::Now));
        let increments = place.is_whole_key
            && can_increment(field.field_type(), type_name, place.flavour)
            && !has_default
            && !settings.no_increment;

        let clause = settings.clause.get(dialect);
        let filling = match clause.and_then(|clause| filling_by_clause(clause, place.flavour)) {
            Some(filling) => filling,
            None if increments || is_serial(type_name, place.flavour) => Filling::Numbered,
            None if has_default => Filling::Default,
            None => Filling::Nothing,
        };
        ColumnFacts { sql_type, increments, filling }
    }
}

/// The name of the column of a field.
pub fn column_name(field: &Field) -> &str {
    field.get_storage_key().unwrap_or(field.name())
}

/// What a STRICT table of SQLite takes in place of one of our usual types.
pub fn strict_type(usual: &str) -> &str {
    match usual {
        "bool" => "integer",
        "datetime" | "date" | "json" => "text",
        "uuid" | "decimal" => "any",
        _ => usual,
    }
}

/// Whether the clause of a table makes it one of SQLite's `STRICT` ones.
pub(super) fn makes_table_strict(clause: &str) -> bool {
    has_word(&sql_lexer::split(clause, Flavour::Sqlite), "strict")
}

fn can_increment(field_type: FieldType, sql_type: &str, flavour: Flavour) -> bool {
    if field_type.int_range().is_none() {
        return false;
    }
    // SQLite numbers only a key that is declared exactly so.
    if flavour == Flavour::Sqlite {
        return sql_type.eq_ignore_ascii_case("integer");
    }
    let words = sql_lexer::split(sql_type, flavour);
    !words.first().is_some_and(|word| word.is_any(&["numeric", "decimal"]))
}

/// Whether a column of this type has a sequence of its own, on any database but SQLite.
#[doc(hidden)]
pub fn is_serial_type(sql_type: &str) -> bool {
    SERIAL_TYPES.iter().any(|serial| sql_type.eq_ignore_ascii_case(serial))
}

fn is_serial(sql_type: &str, flavour: Flavour) -> bool {
    flavour != Flavour::Sqlite && is_serial_type(sql_type)
}

/// Whether `clause` has the database compute its column from others. It is read as the first database
/// would that could take it, since the others may take the text of a string for code.
#[doc(hidden)]
pub fn computes_column(clause: &str) -> bool {
    let flavour = Flavour::ALL.into_iter().find(|flavour| sql_lexer::is_fragment(clause, *flavour));
    let words = sql_lexer::split(clause, flavour.unwrap_or(Flavour::Sqlite));
    words.windows(2).any(|pair| pair[0].is("as") && pair[1].text == "(")
}

fn filling_by_clause(clause: &str, flavour: Flavour) -> Option<Filling> {
    if computes_column(clause) {
        return Some(Filling::Generated);
    }
    // The export for this database refuses the clause.
    if !sql_lexer::is_fragment(clause, flavour) {
        return None;
    }

    let words = sql_lexer::split(clause, flavour);
    if has_pair(&words, "as", "identity") || has_word(&words, "auto_increment") {
        let is_always = has_pair(&words, "generated", "always");
        return Some(if is_always { Filling::AlwaysNumbered } else { Filling::Numbered });
    }
    // Such as MariaDB's `GENERATED ALWAYS AS ROW START`.
    has_pair(&words, "generated", "always").then_some(Filling::Generated)
}

fn has_word(words: &[Token<'_>], wanted: &str) -> bool {
    words.iter().any(|word| word.is(wanted))
}

fn has_pair(words: &[Token<'_>], first: &str, second: &str) -> bool {
    words.windows(2).any(|pair| pair[0].is(first) && pair[1].is(second))
}

fn column_type(
    field: &Field,
    settings: &SqlSettings<'_>,
    place: ColumnPlace,
) -> Option<Cow<'static, str>> {
    if let Some(given) = field.get_schema_type(place.flavour.dialect()) {
        return Some(given.trim().to_owned().into());
    }

    let size = settings.size.or_else(|| max_len(field)).filter(|size| *size > 0);
    if let (FieldType::String | FieldType::Text, Some(size)) = (field.field_type(), size) {
        match place.flavour {
            Flavour::Postgres if size <= POSTGRES_VARCHAR => {
                return Some(format!("character varying({size})").into());
            }
            Flavour::Mysql if size <= MYSQL_VARCHAR => {
                return Some(format!("varchar({size})").into());
            }
            Flavour::Sqlite | Flavour::Postgres | Flavour::Mysql => {}
        }
    }

    let [sqlite, postgres, mysql] = usual_types(field.field_type(), size)?;
    let name = match place.flavour {
        Flavour::Sqlite if place.is_in_strict_table => strict_type(sqlite),
        Flavour::Sqlite => sqlite,
        Flavour::Postgres => postgres,
        Flavour::Mysql => mysql,
    };
    Some(name.into())
}

fn max_len(field: &Field) -> Option<u64> {
    field.get_validators().into_iter().find_map(|validator| match validator {
        Validator::MaxLen(length) => Some(length),
        _ => None,
    })
}

/// The types on SQLite, PostgreSQL and MySQL, which are those that ent chooses.
fn usual_types(field_type: FieldType, size: Option<u64>) -> Option<[&'static str; 3]> {
    use FieldType::*;
    Some(match (field_type, size) {
        (String, None) => ["text", "character varying", "varchar(255)"],
        (String | Text, Some(16_777_215)) => ["text", "text", "mediumtext"],
        (String | Text, _) => ["text", "text", "longtext"],
        (Bytes, Some(..=255)) => ["blob", "bytea", "tinyblob"],
        (Bytes, None | Some(..=65_535)) => ["blob", "bytea", "blob"],
        (Bytes, Some(..=16_777_215)) => ["blob", "bytea", "mediumblob"],
        (Bytes, _) => ["blob", "bytea", "longblob"],
        (Bool, _) => ["bool", "boolean", "boolean"],
        (Int8, _) => ["integer", "smallint", "tinyint"],
        (Int16, _) => ["integer", "smallint", "smallint"],
        (Int32, _) => ["integer", "integer", "int"],
        (Int | Int64, _) => ["integer", "bigint", "bigint"],
        (Uint8, _) => ["integer", "smallint", "tinyint unsigned"],
        (Uint16, _) => ["integer", "integer", "smallint unsigned"],
        (Uint32, _) => ["integer", "bigint", "int unsigned"],
        (Uint | Uint64, _) => ["integer", "bigint", "bigint unsigned"],
        (Float, _) => ["real", "double precision", "double"],
        (Float32, _) => ["real", "real", "double"],
        (Decimal, _) => ["decimal", "numeric", "decimal(38,10)"],
        (Time, _) => ["datetime", "timestamp with time zone", "timestamp"],
        (Date, _) => ["date", "date", "date"],
        (Uuid, _) => ["uuid", "uuid", "char(36)"],
        (Enumeration, _) => ["text", "character varying", "enum"],
        (Json | Strings | Ints | Floats, _) => ["json", "jsonb", "json"],
        // `other` has no usual type. The test below keeps a new type from ending up here.
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::{FieldType, usual_types};

    #[test]
    fn only_other_has_no_usual_column_type() {
        let mut without = FieldType::ALL.to_vec();
        without.retain(|field_type| usual_types(*field_type, None).is_none());
        assert_eq!(without, [FieldType::Other]);
    }
}
