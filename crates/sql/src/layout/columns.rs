//! The column of a field: its type and its default on each database.

use schemast::{DefaultValue, Field, FieldType, Location, Result, Validator, Value};
use schemast_base::codes;

use super::{Settings, fragment, owned};
use crate::spelling::SqlType;
use crate::tables::{Column, EnumValue, Origin};
use crate::{Flavour, tokens};

/// The longest `varchar` of MySQL with four bytes to a character, and that of PostgreSQL.
const MYSQL_VARCHAR: u64 = 16_383;
const POSTGRES_VARCHAR: u64 = 10_485_760;

pub(crate) fn column(
    field: &Field,
    is_key: bool,
    flavour: Flavour,
    location: &Location,
) -> Result<Column> {
    let settings = Settings { all: field.get_annotations(), flavour, location };
    let of_validator = field
        .get_validators()
        .into_iter()
        .find_map(|rule| if let Validator::MaxLen(length) = rule { Some(length) } else { None });
    let size = settings
        .get("size")
        .and_then(|size| size.value()?.as_int()?.try_into().ok())
        .or(of_validator)
        .filter(|size| *size > 0);
    let sql_type = match (field.get_schema_type(flavour.dialect()), field.field_type()) {
        (Some(given), _) => fragment(given, flavour, location)?,
        (None, FieldType::Other) => {
            let fault = schemast::Diagnostic::error(
                codes::UNSUPPORTED,
                format!(
                    "`{}` is of type `other`, and has no `schema_type` for {}",
                    field.name(),
                    flavour.dialect()
                ),
            );
            return Err(fault.at(location.clone()).into());
        }
        (None, field_type) => sql_type(field_type, size, flavour),
    };
    let value = |value: schemast::EnumValue| EnumValue {
        was: field.get_value_renamed_from(&value.value).map(str::to_owned),
        former_names: owned(field.get_value_former_names(&value.value)),
        value: value.value,
    };
    let mut column = Column {
        name: field.get_storage_key().unwrap_or(field.name()).to_owned(),
        origin: Origin {
            name: field.name().to_owned(),
            was: field.get_renamed_from().map(str::to_owned),
            former_names: owned(field.get_former_names()),
            ..Origin::default()
        },
        kind: field.field_type().name().to_owned(),
        sql_type,
        values: field.values().into_iter().map(value).collect(),
        nullable: field.is_optional(),
        charset: settings.text("charset").filter(|_| flavour == Flavour::Mysql).map(str::to_owned),
        collation: settings.text("collation").map(str::to_owned),
        clause: settings.sql("clause")?,
        ..Column::default()
    };
    column.default = match (settings.sql("default_expr")?, field.get_default()) {
        (Some(sql), _)
            if crate::spelling::meaning(&sql, flavour) == Some(crate::spelling::Meaning::Now)
                && flavour == Flavour::Mysql =>
        {
            Some(now(&column, flavour))
        }
        (Some(sql), _) => Some(format!("({})", tokens::unwrapped(&sql, flavour))),
        (_, Some(DefaultValue::Value(value))) => Some(literal(value, &column, flavour)),
        (_, Some(DefaultValue::Now)) => Some(now(&column, flavour)),
        _ => None,
    };
    // SQLite numbers only a key that is declared exactly so.
    let can_count = field.field_type().int_range().is_some()
        && (flavour != Flavour::Sqlite || column.sql_type.eq_ignore_ascii_case("integer"));
    column.increments =
        is_key && can_count && column.default.is_none() && settings.get("no_increment").is_none();
    Ok(column)
}

fn sql_type(field_type: FieldType, size: Option<u64>, flavour: Flavour) -> String {
    use FieldType::*;
    let [sqlite, postgres, mysql] = match (field_type, size, flavour) {
        (String | Text, Some(size @ ..=POSTGRES_VARCHAR), Flavour::Postgres) => {
            return format!("character varying({size})");
        }
        (String | Text, Some(size @ ..=MYSQL_VARCHAR), Flavour::Mysql) => {
            return format!("varchar({size})");
        }
        (String, None, _) => ["text", "character varying", "varchar(255)"],
        (String | Text, Some(16_777_215), _) => ["text", "text", "mediumtext"],
        (String | Text, ..) => ["text", "text", "longtext"],
        (Bytes, Some(..=255), _) => ["blob", "bytea", "tinyblob"],
        (Bytes, None | Some(..=65_535), _) => ["blob", "bytea", "blob"],
        (Bytes, Some(..=16_777_215), _) => ["blob", "bytea", "mediumblob"],
        (Bytes, ..) => ["blob", "bytea", "longblob"],
        (Bool, ..) => ["bool", "boolean", "boolean"],
        (Int8, ..) => ["integer", "smallint", "tinyint"],
        (Int16, ..) => ["integer", "smallint", "smallint"],
        (Int32, ..) => ["integer", "integer", "int"],
        (Int | Int64, ..) => ["integer", "bigint", "bigint"],
        (Uint8, ..) => ["integer", "smallint", "tinyint unsigned"],
        (Uint16, ..) => ["integer", "integer", "smallint unsigned"],
        (Uint32, ..) => ["integer", "bigint", "int unsigned"],
        (Uint | Uint64, ..) => ["integer", "bigint", "bigint unsigned"],
        (Float, ..) => ["real", "double precision", "double"],
        (Float32, ..) => ["real", "real", "double"],
        (Decimal, ..) => ["decimal", "numeric", "decimal(38,10)"],
        (Time, ..) => ["datetime", "timestamp with time zone", "timestamp"],
        (Date, ..) => ["date", "date", "date"],
        (Uuid, ..) => ["uuid", "uuid", "char(36)"],
        (Enumeration, ..) => ["text", "character varying", "enum"],
        // JSON, and the lists, which are kept as JSON.
        _ => ["json", "jsonb", "json"],
    };
    match flavour {
        Flavour::Sqlite => sqlite,
        Flavour::Postgres => postgres,
        Flavour::Mysql => mysql,
    }
    .to_owned()
}

/// What a STRICT table of SQLite takes in place of one of our usual types.
pub(super) fn strict_type(usual: &str) -> &str {
    match usual {
        "bool" => "integer",
        "datetime" | "date" | "json" => "text",
        "uuid" | "decimal" => "any",
        _ => usual,
    }
}

pub(crate) fn now(column: &Column, flavour: Flavour) -> String {
    match (column.field_type(), flavour, &SqlType::of(&column.sql_type, flavour).numbers[..]) {
        (FieldType::Date, Flavour::Mysql, _) => "(CURRENT_DATE)".to_owned(),
        (FieldType::Date, ..) => "CURRENT_DATE".to_owned(),
        (_, Flavour::Mysql, [digits]) => format!("CURRENT_TIMESTAMP({digits})"),
        _ => "CURRENT_TIMESTAMP".to_owned(),
    }
}

/// A value of the column, as a default or in a statement.
pub(crate) fn literal(value: &Value, column: &Column, flavour: Flavour) -> String {
    let is_json = matches!(
        column.field_type(),
        FieldType::Json | FieldType::Strings | FieldType::Ints | FieldType::Floats
    );
    let sql = match (column.field_type(), value) {
        (FieldType::Bytes, _) => {
            let listed = || {
                value
                    .as_list()
                    .unwrap_or_default()
                    .iter()
                    .filter_map(|byte| u8::try_from(byte.as_int()?).ok())
                    .collect()
            };
            let hex: String = value
                .as_str()
                .map_or_else(listed, |text| text.as_bytes().to_vec())
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect();
            if flavour == Flavour::Postgres {
                flavour.text(&format!("\\x{hex}"))
            } else {
                format!("X'{hex}'")
            }
        }
        (FieldType::Time, Value::Text(text))
            if let Ok(time) = chrono::DateTime::parse_from_rfc3339(text) =>
        {
            flavour.text(&format!(
                "{}{}",
                time.naive_utc(),
                if flavour == Flavour::Postgres { "+00" } else { "" }
            ))
        }
        (_, Value::List(items)) if column.sql_type.ends_with("[]") => {
            let item = |item: &Value| {
                item.as_str().map_or_else(
                    || item.to_string(),
                    |text| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
                )
            };
            flavour.text(&format!("{{{}}}", items.iter().map(item).collect::<Vec<_>>().join(",")))
        }
        (_, Value::Text(text)) => flavour.text(text),
        (_, Value::List(_)) => flavour.text(&serde_json::json!(value).to_string()),
        (_, other) if is_json => flavour.text(&other.to_string()),
        (_, other) => other.to_string(),
    };
    // MySQL takes a default for these only as an expression.
    let is_large = ["text", "blob", "json"]
        .iter()
        .any(|end| SqlType::of(&column.sql_type, flavour).base.ends_with(end));
    if flavour == Flavour::Mysql && is_large { format!("({sql})") } else { sql }
}
