//! The facts in a `migrate/schema.go`, with the column types that ent gives on each database.

use md5::{Digest, Md5};
use schemast::Dialect;
use serde_json::{Map, Value};
use tree_sitter::Node;

use super::Facts;

/// The variables of the file, and the targets of its assignments, with their literals as JSON.
pub(super) fn read(text: &str) -> Map<String, Value> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_go::LANGUAGE.into()).unwrap();
    let tree = parser.parse(text, None).unwrap();
    let (mut open, mut all) = (vec![tree.root_node()], Map::new());
    while let Some(node) = open.pop() {
        let field =
            |names: [&str; 2]| names.into_iter().find_map(|name| node.child_by_field_name(name));
        match (node.kind(), field(["name", "left"]), field(["value", "right"])) {
            ("var_spec" | "assignment_statement", Some(name), Some(value)) => {
                drop(all.insert(text[name.byte_range()].to_owned(), literal(value, text)))
            }
            _ => open.extend(node.named_children(&mut node.walk())),
        }
    }
    all
}

fn literal(node: Node<'_>, text: &str) -> Value {
    let (children, own): (Vec<_>, _) =
        (node.named_children(&mut node.walk()).collect(), &text[node.byte_range()]);
    let pair = |pair: &Node<'_>| {
        (
            word(&literal(pair.named_child(0).unwrap(), text)),
            literal(pair.named_child(1).unwrap(), text),
        )
    };
    match node.kind() {
        "literal_value" if children.iter().any(|child| child.kind() == "keyed_element") => {
            Value::Object(children.iter().map(pair).collect())
        }
        "literal_value" => children.iter().map(|child| literal(*child, text)).collect(),
        "expression_list" | "literal_element" | "composite_literal" => {
            literal(*children.last().unwrap(), text)
        }
        "unary_expression" if own.starts_with('&') => literal(children[0], text),
        _ => serde_json::from_str(own).unwrap_or_else(|_| own.into()),
    }
}

fn word(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A default without quotes and parentheses, and numbers in one spelling.
pub(super) fn bare(default: &str) -> String {
    let text = default
        .trim_start_matches("schema.Expr")
        .replace(['(', ')', '\'', '"', '`', '\\'], "")
        .to_lowercase()
        .replace("current_timestamp", "now");
    text.parse::<f64>().map_or(text, |number| number.to_string())
}

/// `None` if ent has no tables for this database.
pub(super) fn facts(all: &Map<String, Value>, dialect: Dialect) -> Option<Facts> {
    let at = Dialect::ALL.iter().position(|own| *own == dialect)?;
    let (limit, key) = ([usize::MAX, 63, 64][at], ["sqlite3", "postgres", "mysql"][at]);
    let short = |name: &Value| match word(name) {
        name if name.len() > limit => format!(
            "{}_{}",
            &name[..limit - 33],
            Md5::digest(&name).iter().map(|byte| format!("{byte:02x}")).collect::<String>()
        ),
        name => name,
    };
    let column = |reference: &Value| {
        let reference = word(reference);
        let (columns, position) = reference.trim_end_matches(']').split_once('[').unwrap();
        word(&all[columns][position.parse::<usize>().unwrap()]["Name"])
    };
    let columns =
        |references: &Value| list(references).iter().map(column).collect::<Vec<_>>().join(", ");
    let mut facts = Facts::new();
    for variable in list(&all["Tables"]).iter().map(word) {
        let (table, mut own) = (&all[&variable], vec!["exists".to_owned()]);
        let (primary, assigned) = (columns(&table["PrimaryKey"]), |end: &str| {
            all.get(&format!("{variable}.{end}")).unwrap_or(&Value::Null)
        });
        own.push(format!("key ({primary})"));
        for column in list(&all[&word(&table["Columns"])]) {
            let name = word(&column["Name"]);
            let sql_type = column["SchemaType"][key]
                .as_str()
                .map(str::to_owned)
                .or_else(|| sql_type(column, at))?;
            // SQLite counts only in an `integer`, and a default takes the place of counting.
            let counts = column["Increment"] == true
                && column["Default"].is_null()
                && (at > 0 || sql_type == "integer")
                && !assigned("Annotation.Incremental").is_string();
            let is_key =
                list(&table["ForeignKeys"]).iter().any(|key| columns(&key["Columns"]) == name);
            let sql_type = if is_key {
                sql_type.replace("bigserial", "bigint").replace("serial", "integer")
            } else {
                sql_type
            };
            own.extend((counts || sql_type.ends_with("serial")).then(|| format!("{name} counts")));
            own.extend([
                format!("{name} is {sql_type}"),
                format!(
                    "{name} is {}",
                    if column["Nullable"] == true { "optional" } else { "required" }
                ),
            ]);
            own.extend(
                (column["Unique"] == true && name != primary)
                    .then(|| format!("unique index ({name})")),
            );
            let default = if column["Default"].is_object() {
                &column["Default"][key]
            } else {
                &column["Default"]
            };
            own.extend(
                (!default.is_null())
                    .then(|| format!("{name} defaults to {}", bare(&word(default)))),
            );
        }
        for index in list(&table["Indexes"]) {
            let kind = [
                (index["Unique"] == true, "unique "),
                (index["Annotation"]["Where"].is_string() && dialect != Dialect::Mysql, "partial "),
            ];
            let fact = format!(
                "{}index ({})",
                kind.map(|(holds, word)| if holds { word } else { "" }).concat(),
                columns(&index["Columns"])
            );
            own.extend([format!("{fact} is called {}", short(&index["Name"])), fact]);
        }
        for (position, key) in list(&table["ForeignKeys"]).iter().enumerate() {
            let target =
                word(&all[&word(assigned(&format!("ForeignKeys[{position}].RefTable")))]["Name"]);
            let rule =
                schemast::naming::snake(word(&key["OnDelete"]).trim_start_matches("schema."))
                    .replace('_', " ")
                    .to_uppercase();
            own.push(format!(
                "{} ({}) REFERENCES {target} ({}) ON DELETE {rule}",
                short(&key["Symbol"]),
                columns(&key["Columns"]),
                columns(&key["RefColumns"])
            ));
        }
        let checks = assigned("Annotation.Checks")
            .as_object()
            .into_iter()
            .flat_map(Map::values)
            .chain([&assigned("Annotation")["Check"]]);
        own.extend(
            checks
                .filter_map(Value::as_str)
                .map(|check| format!("check ({})", check.trim().replace(['"', '`'], ""))),
        );
        facts.extend(own.iter().map(|fact| format!("{}: {fact}", word(&table["Name"]))));
    }
    Some(facts)
}

/// `at` is 0 for SQLite, 1 for PostgreSQL and 2 for MySQL. On PostgreSQL ent leaves the length of a
/// `varchar` out; here it is the column's `Size`.
fn sql_type(column: &Value, at: usize) -> Option<String> {
    let (kind, size) = (word(&column["Type"]), column["Size"].as_u64().unwrap_or(0));
    let values = list(&column["Enums"])
        .iter()
        .map(|value| format!("'{}'", word(value).replace('\'', "''")))
        .collect::<Vec<_>>()
        .join(", ");
    let names = match (kind.trim_start_matches("field.Type"), size, at) {
        ("String", 1..=10_485_760, 1) => return Some(format!("character varying({size})")),
        ("String", 1..=65_535, 2) => return Some(format!("varchar({size})")),
        ("Enum", _, 2) => return Some(format!("enum({values})")),
        ("String", 0, _) | ("Enum", ..) => "text|character varying|varchar(255)",
        ("String", 16_777_215, _) => "text|text|mediumtext",
        ("String", ..) => "text|text|longtext",
        ("Bytes", 1..=255, _) => "blob|bytea|tinyblob",
        ("Bytes", ..=65_535, _) => "blob|bytea|blob",
        ("Bytes", ..=16_777_215, _) => "blob|bytea|mediumblob",
        ("Bytes", ..) => "blob|bytea|longblob",
        ("Bool", ..) => "bool|boolean|boolean",
        ("Int8", ..) => "integer|smallint|tinyint",
        ("Uint8", ..) => "integer|smallint|tinyint unsigned",
        ("Int16", ..) => "integer|smallint|smallint",
        ("Uint16", ..) => "integer|integer|smallint unsigned",
        ("Int32", ..) => "integer|integer|int",
        ("Uint32", ..) => "integer|bigint|int unsigned",
        ("Int" | "Int64", ..) => "integer|bigint|bigint",
        ("Uint" | "Uint64", ..) => "integer|bigint|bigint unsigned",
        ("Float32", ..) => "real|real|double",
        ("Float64", ..) => "real|double precision|double",
        ("Time", ..) => "datetime|timestamp with time zone|timestamp",
        ("JSON", ..) => "json|jsonb|json",
        ("UUID", ..) => "uuid|uuid|char(36)",
        _ => return None,
    };
    names.split('|').nth(at).map(str::to_owned)
}
