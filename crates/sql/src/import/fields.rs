//! From a live column to a field whose column is the same.

use schemast::{Dialect, Field, FieldType, Result, SourceFile, field, sql};
use schemast_edit::import::{Claim, FoundEntry};

use super::Importer;
use super::entities::Entity;
use super::field_types::{field_type_of, with_default};
use super::indexes::lacks_unique;
use crate::spelling::{SqlType, is_same_default, meaning};
use crate::tables::{Column, Table};
use crate::tokens::unwrapped;
use crate::{Flavour, drift, layout};

/// What shapes a column. `--overwrite` takes these away from a field whose live column lacks them.
const COLUMN_MODIFIERS: [&str; 6] = [
    "sql::default_expr",
    "sql::size",
    "sql::no_increment",
    "sql::collation",
    "optional",
    "default",
];

impl Importer<'_> {
    pub(super) fn describe_fields(&mut self, position: usize) -> Result<()> {
        let entity = &self.entities[position];
        let mut entries = Vec::new();
        for column in &entity.live.columns {
            if let Some(name) = entity.field(&column.name) {
                let live = LiveColumn { column, table: entity.live, flavour: self.flavour };
                entries.extend(self.claim(entity, column, live.field(name)?));
            }
        }
        self.found_type(position).entries.extend(entries);
        Ok(())
    }

    /// What the import says of the field of a live column, if anything.
    fn claim(&self, entity: &Entity<'_>, column: &Column, field: Field) -> Option<FoundEntry> {
        let current = entity.current.and_then(|current| current.node.field(field.name()));
        let Some((current, expected)) = current.zip(entity.expected_column(&column.name)) else {
            let is_implicit_id =
                field == field::int("id") && entity.live.key == [column.name.as_str()];
            return if is_implicit_id { None } else { Some(FoundEntry::field(field, Claim::SET)) };
        };

        if self.overwrites
            && (self.differs(expected, column) || lacks_unique(&column.name, entity, self.flavour))
        {
            Some(self.in_place_of(current, field))
        } else if expected.values.is_empty() {
            None
        } else {
            // The merge learns from it which values were renamed, for the checks that are new.
            Some(FoundEntry::field(field, Claim::Nothing))
        }
    }

    fn differs(&self, expected: &Column, live: &Column) -> bool {
        let lacks_clause = expected.clause.is_none() && live.clause.is_some();
        lacks_clause || !drift::of_column(expected, live, self.flavour).is_empty()
    }

    fn in_place_of(&self, current: &Field, mut field: Field) -> FoundEntry {
        let mut speaks_for = COLUMN_MODIFIERS.to_vec();
        // SQLite has no limits on lengths.
        if self.flavour != Flavour::Sqlite {
            speaks_for.push("max_len");
        }

        // An upsert can only take all column types away, so those of other databases are given again.
        let dialect = self.flavour.dialect();
        if field.get_schema_type(dialect).is_none() && current.get_schema_type(dialect).is_some() {
            field = field.without("schema_type");
            for &other in Dialect::ALL.iter().filter(|&&other| other != dialect) {
                if let Some(column_type) = current.get_schema_type(other) {
                    field = field.schema_type(other, column_type);
                }
            }
        }
        FoundEntry::field(field, Claim::Set { speaks_for })
    }
}

struct LiveColumn<'c> {
    column: &'c Column,
    table: &'c Table,
    flavour: Flavour,
}

impl LiveColumn<'_> {
    fn field(&self, name: &str) -> Result<Field> {
        let column = self.column;
        let mut field = self.typed_field(name)?;

        if column.nullable {
            field = field.optional();
        }
        if !self.is_key() && self.table.is_unique(std::slice::from_ref(&column.name)) {
            field = field.unique();
        }
        if name != column.name {
            field = field.storage_key(&column.name);
        }
        if let Some(default) = &column.default {
            field = self.with_default(field, default);
        }
        self.with_annotations(field)
    }

    fn is_key(&self) -> bool {
        self.table.key == [self.column.name.as_str()]
    }

    /// A key that is also a foreign key takes its values from another table. One with a rule for
    /// conflicts could not be written with `AUTOINCREMENT`.
    fn is_numbered_rowid(&self) -> bool {
        let mut foreign_keys = self.table.foreign_keys.iter();
        self.column.is_rowid
            && self.column.clause.is_none()
            && !foreign_keys.any(|key| key.columns.contains(&self.column.name))
    }

    /// The column that schemast would make for `field`.
    fn column_for(&self, field: &Field) -> Result<Column> {
        let nowhere = SourceFile::new(&self.table.name, "").locate(0..0);
        layout::column(field, self.is_key(), self.flavour, &nowhere)
    }

    /// A field of the nearest type, with the type of the column if that is not the usual one.
    fn typed_field(&self, name: &str) -> Result<Field> {
        let column = self.column;
        let flavour = self.flavour;
        let sql_type = SqlType::of(&column.sql_type, flavour);
        let field_type = field_type_of(column, flavour);

        let mut field = if field_type == FieldType::Enumeration {
            field::enumeration(name, column.values.iter().map(|listed| listed.value.as_str()))
        } else {
            format!("{name}:{field_type}").parse()?
        };
        if field_type == FieldType::String
            && let [length] = sql_type.numbers[..]
        {
            let is_usual_length = flavour == Flavour::Mysql && length == 255;
            if !is_usual_length {
                field = field.max_len(length as usize);
            }
        }

        // SQLite numbers a key only if its type is spelled `integer`.
        let is_uncounted_key = flavour == Flavour::Sqlite
            && self.is_key()
            && sql_type.base == "integer"
            && !column.sql_type.eq_ignore_ascii_case("integer");
        if field_type == FieldType::Other
            || SqlType::of(&self.column_for(&field)?.sql_type, flavour) != sql_type
            || is_uncounted_key
        {
            // A column of SQLite that has no type holds what a blob does.
            let spelled = if column.sql_type.is_empty() { "blob" } else { &column.sql_type };
            field = field.schema_type(flavour.dialect(), spelled);
        }
        Ok(field)
    }

    /// With a value if that gives the same default, and otherwise with the SQL.
    fn with_default(&self, field: Field, default: &str) -> Field {
        let flavour = self.flavour;
        let Some(meaning) = meaning(default, flavour) else { return field };
        let is_text = matches!(
            field.field_type(),
            FieldType::String | FieldType::Text | FieldType::Enumeration
        );

        if let Some(with_value) = with_default(&field, meaning)
            && let Ok(column) = self.column_for(&with_value)
            && is_same_default(column.default.as_deref(), Some(default), is_text, flavour)
        {
            return with_value;
        }
        field.annotation(sql::default_expr(unwrapped(default, flavour)).dialect(flavour.dialect()))
    }

    fn with_annotations(&self, mut field: Field) -> Result<Field> {
        let column = self.column;
        let dialect = self.flavour.dialect();
        let would_increment = self.column_for(&field)?.increments;

        let mut clauses = Vec::from_iter(column.clause.as_deref());
        if column.increments && !would_increment {
            match self.flavour {
                Flavour::Sqlite => {}
                Flavour::Mysql => clauses.push("AUTO_INCREMENT"),
                Flavour::Postgres => clauses.push("GENERATED BY DEFAULT AS IDENTITY"),
            }
        }
        let clause = clauses.join(" ");

        if !clause.is_empty() {
            field = field.annotation(sql::clause(clause).dialect(dialect));
        }
        if let Some(collation) = &column.collation {
            field = field.annotation(sql::collation(collation).dialect(dialect));
        }
        if would_increment && !column.increments && !self.is_numbered_rowid() {
            field = field.annotation(sql::no_increment());
        }
        Ok(field)
    }
}
