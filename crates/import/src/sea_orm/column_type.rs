//! From SeaORM's `ColumnType` to the start of a field.

use schemast::{Dialect, Field, FieldType, field};

use super::attributes::in_case;

#[derive(Clone, Default)]
pub(super) struct ColumnType {
    /// That of the variant, or of the function that makes it.
    pub(super) name: String,
    /// Its length, or its precision and scale.
    pub(super) numbers: Vec<u64>,
    /// Of a custom type, or of a PostgreSQL enum.
    pub(super) sql_name: Option<String>,
    /// Of an array.
    pub(super) item: Option<Box<ColumnType>>,
    /// Of an active enum: the variants, and what is stored for each.
    pub(super) values: Vec<(String, String)>,
}

/// What a built-in column type is here.
struct Counterpart {
    field_type: FieldType,
    postgres_type: &'static str,
    /// The dialects in which the field type alone would give another column.
    retyped_in: &'static [Dialect],
}

impl ColumnType {
    pub(super) fn named(name: &str) -> ColumnType {
        ColumnType { name: name.to_owned(), ..ColumnType::default() }
    }

    /// The values of an active enum, as `Low = 1, High = 2`.
    pub(super) fn listed_values(&self) -> Option<String> {
        if self.values.is_empty() {
            return None;
        }
        let pairs = self.values.iter().map(|(name, value)| format!("{name} = {value}"));
        Some(pairs.collect::<Vec<_>>().join(", "))
    }

    /// `of_rust_type` is what the Rust type alone would give.
    pub(super) fn field(&self, name: &str, of_rust_type: Option<&ColumnType>) -> Option<Field> {
        if let Some(item) = &self.item {
            return item.array_field(name);
        }
        let Some(counterpart) = self.counterpart() else {
            return self.custom_field(name, of_rust_type);
        };
        if matches!(counterpart.field_type, FieldType::String | FieldType::Text)
            && let Some(field) = self.enumeration_field(name, of_rust_type)
        {
            return Some(field);
        }

        let mut field = plain_field(name, counterpart.field_type)?;
        if matches!(self.name.as_str(), "String" | "string" | "Binary" | "VarBinary")
            && let Some(&length) = self.numbers.first()
        {
            field = field.max_len(length as usize);
        }

        let sql_type = self.postgres_type()?;
        for &dialect in counterpart.retyped_in {
            field = field.schema_type(dialect, &sql_type);
        }
        if self.name == "DateTime" {
            field = field.schema_type(Dialect::Mysql, "datetime");
        }
        Some(field)
    }

    /// For an array whose items have this type.
    fn array_field(&self, name: &str) -> Option<Field> {
        let field_type = match self.counterpart().map(|counterpart| counterpart.field_type) {
            Some(FieldType::String | FieldType::Text) => FieldType::Strings,
            Some(FieldType::Float | FieldType::Float32) => FieldType::Floats,
            Some(item_type) if item_type.int_range().is_some() => FieldType::Ints,
            _ => FieldType::Json,
        };
        let field = plain_field(name, field_type)?;
        Some(field.schema_type(Dialect::Postgres, self.postgres_type()? + "[]"))
    }

    fn custom_field(&self, name: &str, of_rust_type: Option<&ColumnType>) -> Option<Field> {
        let sql_name = self.sql_name.as_deref()?;
        let field_type = match of_rust_type.and_then(ColumnType::counterpart) {
            Some(counterpart) => counterpart.field_type,
            None => FieldType::Other,
        };

        let mut field = plain_field(name, field_type)?;
        for &dialect in Dialect::ALL {
            field = field.schema_type(dialect, sql_name);
        }
        Some(field)
    }

    /// `None` if neither type is that of an active enum.
    fn enumeration_field(&self, name: &str, of_rust_type: Option<&ColumnType>) -> Option<Field> {
        let types: Vec<&ColumnType> = std::iter::once(self).chain(of_rust_type).collect();
        let values = &types.iter().find(|candidate| !candidate.values.is_empty())?.values;

        // Names that follow from the values need not be written.
        let has_usual_names =
            values.iter().all(|(variant, value)| in_case(value, "PascalCase") == *variant);
        let pairs =
            values.iter().map(
                |(variant, value)| if has_usual_names { (value, value) } else { (variant, value) },
            );
        let mut field = field::enumeration(name, pairs);

        let native =
            types.iter().find(|candidate| candidate.name == "Enum" && candidate.sql_name.is_some());
        if let Some(sql_type) = native.and_then(|native| native.postgres_type()) {
            field = field.schema_type(Dialect::Postgres, sql_type);
        }
        Some(field)
    }

    fn postgres_type(&self) -> Option<String> {
        if let Some(name) = &self.sql_name {
            let is_plain = name.chars().all(|letter| letter.is_ascii_lowercase() || letter == '_');
            if self.name == "Enum" && !is_plain {
                return Some(format!("\"{}\"", name.replace('"', "\"\"")));
            }
            return Some(name.clone());
        }

        let name = self.counterpart()?.postgres_type;
        if self.numbers.is_empty() || ["bytea", "money", "interval"].contains(&name) {
            return Some(name.to_owned());
        }
        let numbers: Vec<String> = self.numbers.iter().map(u64::to_string).collect();
        Some(format!("{name}({})", numbers.join(",")))
    }

    fn counterpart(&self) -> Option<Counterpart> {
        use FieldType::*;
        const NONE: &[Dialect] = &[];
        const POSTGRES: &[Dialect] = &[Dialect::Postgres];
        const SERVERS: &[Dialect] = &[Dialect::Postgres, Dialect::Mysql];

        let (field_type, postgres_type, retyped_in) = match self.name.as_str() {
            "String" | "string" | "Enum" => (String, "varchar", NONE),
            "Char" => (String, "char", SERVERS),
            "Text" => (Text, "text", NONE),
            "Blob" | "Binary" | "VarBinary" | "var_binary" => (Bytes, "bytea", NONE),
            "TinyInteger" => (Int8, "smallint", NONE),
            "SmallInteger" | "Year" => (Int16, "smallint", NONE),
            "Integer" => (Int32, "integer", NONE),
            "BigInteger" => (Int, "bigint", NONE),
            "TinyUnsigned" => (Uint8, "smallint", NONE),
            "SmallUnsigned" => (Uint16, "integer", NONE),
            "Unsigned" => (Uint32, "bigint", NONE),
            "BigUnsigned" => (Uint, "bigint", NONE),
            "Float" => (Float32, "real", NONE),
            "Double" => (Float, "double precision", NONE),
            "Decimal" if self.numbers.is_empty() => (Decimal, "numeric", NONE),
            "Decimal" => (Decimal, "numeric", SERVERS),
            "Money" => (Decimal, "money", POSTGRES),
            "DateTime" | "Timestamp" => (Time, "timestamp", POSTGRES),
            "TimestampWithTimeZone" | "Instant" => (Time, "timestamptz", NONE),
            "Date" => (Date, "date", NONE),
            "Boolean" => (Bool, "boolean", NONE),
            "Json" => (Json, "json", POSTGRES),
            "JsonBinary" => (Json, "jsonb", NONE),
            "Uuid" => (Uuid, "uuid", NONE),
            "Time" => (Other, "time", Dialect::ALL),
            "Interval" => (Other, "interval", POSTGRES),
            "Bit" => (Other, "bit", SERVERS),
            "VarBit" => (Other, "varbit", POSTGRES),
            "Cidr" => (Other, "cidr", POSTGRES),
            "Inet" => (Other, "inet", POSTGRES),
            "MacAddr" => (Other, "macaddr", POSTGRES),
            "LTree" => (Other, "ltree", POSTGRES),
            "Vector" => (Other, "vector", POSTGRES),
            _ => return None,
        };
        Some(Counterpart { field_type, postgres_type, retyped_in })
    }
}

fn plain_field(name: &str, field_type: FieldType) -> Option<Field> {
    format!("{name}:{field_type}").parse().ok()
}
