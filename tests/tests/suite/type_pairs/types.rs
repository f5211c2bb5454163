//! The column types, and the values at their bounds.

use schemast::Dialect;

use super::values::Family;

#[derive(Clone)]
pub struct ColumnType {
    /// Of a field, without its name.
    pub spec: String,
    pub family: Family,
    /// What to try to store in it. A database refuses those that are out of its range.
    pub values: Vec<String>,
}

const INTEGERS: &str = "0 1 2 -1 127 128 -128 -129 255 256 2030 32767 32768 -32769 65535 65536 16777217 \
    2147483647 2147483648 -2147483649 4294967295 4294967296 9007199254740993 9223372036854775807 \
    -9223372036854775808 18446744073709551615";
const DECIMALS: &str = "0 1 -1 0.5 0.1 -1.25 1.005 0.0000000001 999.99 99999999.99 16777217 \
    123456789.123456789 9007199254740993 9999999999999999999999999999 0.12345678901234567890123 NaN";
const FLOATS: &str = "0 1 -1 0.5 0.1 0.30000000000000004 1234567.875 16777217 1e15 1e19 3.4e38 \
    1.7976931348623157e308 1e-30 1e-300 NaN Infinity";
const DATES: &str = "2030-01-31 1970-01-01 1969-12-31 2038-01-20 1000-01-01 9999-12-31";
const CLOCK_TIMES: &str = "12:00:00 12:34:56 12:34:56.5 12:34:56.123456";
const INSTANTS: &[&str] = &[
    "2030-01-31 00:00:00",
    "2030-01-31 12:34:56",
    "2030-01-31 12:34:56.5",
    "2030-01-31 12:34:56.123456",
    "2030-12-31 23:59:59.999999",
    "1970-01-01 00:00:01",
    "1969-12-31 23:59:59",
    "2038-01-19 03:14:08",
    "9999-12-31 23:59:59",
];
const UUID: &str = "0a1b2c3d-0000-4000-8000-00000000000f";
const TEXTS: &[&str] = &[
    "",
    "a",
    "A",
    "a ",
    "abcde      ",
    "abcdef",
    "é😀",
    "1",
    "2",
    "007",
    " 1",
    "12abc",
    "1.5",
    "1.005",
    "1e3",
    "300",
    "9007199254740993",
    "99999999999999999999",
    "true",
    "yes",
    "2030-01-31",
    "2030-02-31",
    "2030-01-31 12:34:56",
    "2030-01-31 12:34:56.123456",
    "2030-01-31 12:34:56+02:00",
    "now",
    UUID,
    "{\"a\":1}",
    "{\"a\":1,\"a\":2}",
    "[1]",
];
const JSON: &[&str] = &[
    "{\"a\":1}",
    "[1,2]",
    "[\"a\"]",
    "\"a\"",
    "\"1\"",
    "1",
    "1.5",
    "9007199254740993",
    "true",
    "null",
];
/// In hexadecimal.
const BYTES: &[&str] = &["", "61", "31", "6100", "00", "ff", "c3a9", "5c783631", "616263646566"];

fn words(list: &str) -> Vec<String> {
    list.split_whitespace().map(str::to_owned).collect()
}

fn owned(list: &[&str]) -> Vec<String> {
    list.iter().map(|value| (*value).to_owned()).collect()
}

/// With some that are too long for the sizes at which MySQL's types end.
fn with_long_ones(list: &[&str], unit: &str) -> Vec<String> {
    let mut values = owned(list);
    values.extend([255, 256, 65_536].map(|length| unit.repeat(length)));
    values
}

pub fn all(dialect: Dialect) -> Vec<ColumnType> {
    let mut types = Vec::new();
    // Each group has specs for every database, and then fields with an SQL type of each database.
    let mut add =
        |family, values: Vec<String>, specs: &str, field: &str, sql_types: [&[&str]; 3]| {
            let [sqlite, postgres, mysql] = sql_types;
            let sql_types = match dialect {
                Dialect::Sqlite => sqlite,
                Dialect::Postgres => postgres,
                _ => mysql,
            };

            let mut specs = words(specs);
            specs
                .extend(sql_types.iter().map(|sql| format!("{field}:schema_type={dialect},{sql}")));
            types.extend(specs.into_iter().map(|spec| ColumnType {
                spec,
                family,
                values: values.clone(),
            }));
        };
    let none: [&[&str]; 3] = [&[], &[], &[]];

    add(
        Family::Exact,
        words(INTEGERS),
        "int8 int16 int32 int uint8 uint16 uint32 uint",
        "int",
        [&["bigint"], &["int4"], &["mediumint", "year"]],
    );
    add(
        Family::Exact,
        words(DECIMALS),
        "decimal",
        "decimal",
        [
            &["numeric(10,2)"],
            &["numeric(5,2)", "numeric(10,2)", "numeric(10,4)", "numeric(20)"],
            &[
                "decimal",
                "decimal(5,2)",
                "decimal(10,2)",
                "decimal(10,4)",
                "decimal(10,2) unsigned",
            ],
        ],
    );
    add(Family::Double, words(FLOATS), "float", "float", [&["double"], &[], &["double(10,2)"]]);
    // MySQL's column for a `float32` is a double.
    let float32 = if dialect == Dialect::Postgres { Family::Single } else { Family::Double };
    add(float32, words(FLOATS), "float32", "", none);
    add(Family::Single, words(FLOATS), "", "float", [&[], &["float(10)"], &["float"]]);
    add(Family::Bool, words("0 1"), "bool", "", none);

    add(
        Family::Time,
        owned(INSTANTS),
        "time",
        "time",
        [
            &["timestamp"],
            &["timestamptz(0)", "timestamptz(3)", "timestamp", "timestamp(3)"],
            &["timestamp(6)", "datetime", "datetime(3)", "datetime(6)"],
        ],
    );
    add(Family::Time, words(DATES), "date", "", none);
    add(
        Family::Time,
        words(CLOCK_TIMES),
        "",
        "other",
        [&[], &["time", "time(0)"], &["time", "time(6)"]],
    );

    add(
        Family::Text,
        with_long_ones(TEXTS, "x"),
        "string string:max_len=5 string:max_len=300 text",
        "string",
        [&["varchar(5)"], &["char", "char(5)"], &["char(5)", "tinytext", "text"]],
    );
    if dialect == Dialect::Mysql {
        add(Family::Text, words("a é 1"), "string:annotation=sql::charset(\"latin1\")", "", none);
    }
    add(Family::Text, words(UUID), "uuid", "", none);
    add(Family::Text, words("a b"), "enum(a,b) enum(b,a,c)", "enum(a,b)", [&[], &["letter"], &[]]);
    add(Family::Text, words("{} {1,2} {a}"), "", "other", [&[], &["integer[]", "text[]"], &[]]);
    add(Family::Text, words("10.0.0.1/32 10.0.0.1/8"), "", "other", [&[], &["inet", "cidr"], &[]]);

    add(Family::Json, owned(JSON), "json", "json", [&[], &["json"], &[]]);
    add(Family::Json, words("[] [\"a\"]"), "strings", "", none);
    add(Family::Json, words("[] [9007199254740993]"), "ints", "", none);
    add(Family::Json, words("[] [1.5]"), "floats", "", none);
    add(
        Family::Bytes,
        with_long_ones(BYTES, "78"),
        "bytes bytes:max_len=5 bytes:max_len=100000",
        "bytes",
        [&[], &[], &["binary(5)", "varbinary(5)"]],
    );
    types
}

/// Changes that hold every value on every database, and so must go through without leave.
pub const WIDENINGS: [(&str, &str); 10] = [
    ("int8", "int16"),
    ("int16", "int32"),
    ("int32", "int"),
    ("uint8", "int16"),
    ("uint16", "uint32"),
    ("float32", "float"),
    ("string:max_len=5", "string:max_len=300"),
    ("string", "text"),
    ("enum(a,b)", "enum(b,a,c)"),
    ("bytes:max_len=5", "bytes:max_len=100000"),
];
