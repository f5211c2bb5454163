//! The facts in a `migrate/schema.go`, with the column types that ent gives on each database.

use md5::{Digest, Md5};
use schemast::Dialect;
use serde_json::Value;

use super::go_literals::{Variables, list, word};
use super::{Facts, bare_default, index_fact};
use crate::database::pick;

/// `None` if ent has no tables for this database.
pub(super) fn facts(variables: &Variables, dialect: Dialect) -> Option<Facts> {
    let mut facts = Facts::new();
    for variable in list(&variables["Tables"]).iter().map(word) {
        let literal = &variables[&variable];
        let table = Table { variables, variable, literal, dialect };
        for fact in table.facts()? {
            facts.insert(format!("{}: {fact}", word(&literal["Name"])));
        }
    }
    Some(facts)
}

/// One `schema.Table` of the file, as it is on one database.
struct Table<'v> {
    variables: &'v Variables,
    /// The name of the Go variable that holds it.
    variable: String,
    literal: &'v Value,
    dialect: Dialect,
}

impl Table<'_> {
    fn facts(&self) -> Option<Vec<String>> {
        let mut facts = vec!["exists".to_owned(), format!("key ({})", self.primary_key())];
        for column in list(&self.variables[&word(&self.literal["Columns"])]) {
            facts.extend(self.column_facts(column)?);
        }
        for index in list(&self.literal["Indexes"]) {
            facts.extend(self.index_facts(index));
        }
        for (position, key) in list(&self.literal["ForeignKeys"]).iter().enumerate() {
            facts.push(self.foreign_key_fact(position, key));
        }
        facts.extend(self.check_facts());
        Some(facts)
    }

    fn column_facts(&self, column: &Value) -> Option<Vec<String>> {
        let name = word(&column["Name"]);
        let mut sql_type = match column["SchemaType"][self.driver_name()].as_str() {
            Some(given) => given.to_owned(),
            None => usual_sql_type(column, self.dialect)?,
        };

        let foreign_keys = list(&self.literal["ForeignKeys"]);
        if foreign_keys.iter().any(|key| self.column_names(&key["Columns"]) == name) {
            sql_type = sql_type.replace("bigserial", "bigint").replace("serial", "integer");
        }

        let presence = if column["Nullable"] == true { "optional" } else { "required" };
        let mut facts = vec![format!("{name} is {sql_type}"), format!("{name} is {presence}")];

        // SQLite counts only in an `integer`, and a default takes the place of counting.
        let increments = column["Increment"] == true
            && column["Default"].is_null()
            && (self.dialect != Dialect::Sqlite || sql_type == "integer")
            && !self.assigned("Annotation.Incremental").is_string();
        if increments || sql_type.ends_with("serial") {
            facts.push(format!("{name} counts"));
        }
        if column["Unique"] == true && name != self.primary_key() {
            facts.push(format!("unique index ({name})"));
        }

        let mut default = &column["Default"];
        if default.is_object() {
            default = &default[self.driver_name()];
        }
        if !default.is_null() {
            facts.push(format!("{name} defaults to {}", bare_default(&word(default))));
        }
        Some(facts)
    }

    fn index_facts(&self, index: &Value) -> [String; 2] {
        let is_unique = index["Unique"] == true;
        let is_partial = index["Annotation"]["Where"].is_string() && self.dialect != Dialect::Mysql;
        let fact = index_fact(is_unique, is_partial, &self.column_names(&index["Columns"]));
        [format!("{fact} is called {}", self.shortened(&index["Name"])), fact]
    }

    fn foreign_key_fact(&self, position: usize, key: &Value) -> String {
        let target_variable = word(self.assigned(&format!("ForeignKeys[{position}].RefTable")));
        let target = word(&self.variables[&target_variable]["Name"]);
        let rule = schemast::naming::snake(word(&key["OnDelete"]).trim_start_matches("schema."));
        format!(
            "{} ({}) REFERENCES {target} ({}) ON DELETE {}",
            self.shortened(&key["Symbol"]),
            self.column_names(&key["Columns"]),
            self.column_names(&key["RefColumns"]),
            rule.replace('_', " ").to_uppercase()
        )
    }

    fn check_facts(&self) -> Vec<String> {
        let mut conditions = vec![&self.assigned("Annotation")["Check"]];
        if let Some(named_checks) = self.assigned("Annotation.Checks").as_object() {
            conditions.extend(named_checks.values());
        }

        let texts = conditions.into_iter().filter_map(Value::as_str);
        texts.map(|text| format!("check ({})", text.trim().replace(['"', '`'], ""))).collect()
    }

    /// What the file's `init` gives to a member of the table, or null.
    fn assigned(&self, member: &str) -> &Value {
        self.variables.get(&format!("{}.{member}", self.variable)).unwrap_or(&Value::Null)
    }

    fn primary_key(&self) -> String {
        self.column_names(&self.literal["PrimaryKey"])
    }

    /// Each reference is such as `UsersColumns[2]`.
    fn column_names(&self, references: &Value) -> String {
        let mut names = Vec::new();
        for reference in list(references).iter().map(word) {
            let (variable, position) = reference.trim_end_matches(']').split_once('[').unwrap();
            let position: usize = position.parse().unwrap();
            names.push(word(&self.variables[variable][position]["Name"]));
        }
        names.join(", ")
    }

    /// ent ends a name that is too long for the database in a hash.
    fn shortened(&self, name: &Value) -> String {
        let name = word(name);
        let limit = pick(self.dialect, [usize::MAX, 63, 64]);
        if name.len() <= limit {
            return name;
        }

        let hash: String = Md5::digest(&name).iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{}_{hash}", &name[..limit - hash.len() - 1])
    }

    fn driver_name(&self) -> &'static str {
        pick(self.dialect, ["sqlite3", "postgres", "mysql"])
    }
}

/// On PostgreSQL ent leaves the length of a `varchar` out; here it is the column's `Size`.
fn usual_sql_type(column: &Value, dialect: Dialect) -> Option<String> {
    let kind = word(&column["Type"]);
    let size = column["Size"].as_u64().unwrap_or(0);

    let names = match (kind.trim_start_matches("field.Type"), size, dialect) {
        ("String", 1..=10_485_760, Dialect::Postgres) => {
            return Some(format!("character varying({size})"));
        }
        ("String", 1..=65_535, Dialect::Mysql) => return Some(format!("varchar({size})")),
        ("Enum", _, Dialect::Mysql) => return Some(mysql_enum(column)),
        ("String", 0, _) | ("Enum", ..) => ["text", "character varying", "varchar(255)"],
        ("String", 16_777_215, _) => ["text", "text", "mediumtext"],
        ("String", ..) => ["text", "text", "longtext"],
        ("Bytes", 1..=255, _) => ["blob", "bytea", "tinyblob"],
        ("Bytes", ..=65_535, _) => ["blob", "bytea", "blob"],
        ("Bytes", ..=16_777_215, _) => ["blob", "bytea", "mediumblob"],
        ("Bytes", ..) => ["blob", "bytea", "longblob"],
        ("Bool", ..) => ["bool", "boolean", "boolean"],
        ("Int8", ..) => ["integer", "smallint", "tinyint"],
        ("Uint8", ..) => ["integer", "smallint", "tinyint unsigned"],
        ("Int16", ..) => ["integer", "smallint", "smallint"],
        ("Uint16", ..) => ["integer", "integer", "smallint unsigned"],
        ("Int32", ..) => ["integer", "integer", "int"],
        ("Uint32", ..) => ["integer", "bigint", "int unsigned"],
        ("Int" | "Int64", ..) => ["integer", "bigint", "bigint"],
        ("Uint" | "Uint64", ..) => ["integer", "bigint", "bigint unsigned"],
        ("Float32", ..) => ["real", "real", "double"],
        ("Float64", ..) => ["real", "double precision", "double"],
        ("Time", ..) => ["datetime", "timestamp with time zone", "timestamp"],
        ("JSON", ..) => ["json", "jsonb", "json"],
        ("UUID", ..) => ["uuid", "uuid", "char(36)"],
        _ => return None,
    };
    Some(pick(dialect, names).to_owned())
}

fn mysql_enum(column: &Value) -> String {
    let mut literals = Vec::new();
    for value in list(&column["Enums"]) {
        literals.push(format!("'{}'", word(value).replace('\'', "''")));
    }
    format!("enum({})", literals.join(", "))
}
