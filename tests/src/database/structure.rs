//! The structure of a database as its own catalogue tells it.

use super::Db;

impl Db {
    /// One line for each column, index and constraint, in the order of their text.
    pub fn structure(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for query in self.pick([SQLITE, POSTGRES, MYSQL]) {
            lines.extend(self.sql(query));
        }

        lines.retain(|line| {
            !line.starts_with("_sqlx_migrations|") && !line.starts_with("sqlite_sequence|")
        });
        lines.sort();
        lines
    }
}

const SQLITE: &[&str] = &[
    "SELECT m.name, c.name, c.type, c.\"notnull\", c.dflt_value, c.pk,
     m.sql LIKE '%AUTOINCREMENT%'
     FROM sqlite_master m, pragma_table_xinfo(m.name) c
     WHERE m.type = 'table'",
    "SELECT m.name, i.name, i.\"unique\", i.partial, c.seqno, c.name, c.\"desc\", c.coll
     FROM sqlite_master m, pragma_index_list(m.name) i, pragma_index_xinfo(i.name) c
     WHERE m.type = 'table' AND c.key AND i.origin <> 'pk'",
    "SELECT m.name, k.\"from\", k.\"table\", k.\"to\", k.on_delete
     FROM sqlite_master m, pragma_foreign_key_list(m.name) k
     WHERE m.type = 'table'",
    "SELECT name, (length(sql) - length(replace(sql, 'CHECK (', ''))) / 7
     FROM sqlite_master
     WHERE type = 'table'",
];

const POSTGRES: &[&str] = &[
    "SELECT table_name, column_name, data_type, character_maximum_length, is_nullable,
     regexp_replace(column_default, '::[a-z ]+', ''), is_identity
     FROM information_schema.columns
     WHERE table_schema = 'public'",
    "SELECT tablename, indexdef
     FROM pg_indexes
     WHERE schemaname = 'public' AND indexname !~ '_pkey[0-9]*$'",
    "SELECT conrelid::regclass, CASE WHEN contype <> 'p' THEN conname END,
     CASE WHEN contype <> 'c' THEN pg_get_constraintdef(oid) END
     FROM pg_constraint
     WHERE connamespace = 'public'::regnamespace AND contype <> 'n'",
];

const MYSQL: &[&str] = &[
    "SELECT table_name, column_name, column_type, is_nullable, column_default, extra,
     collation_name
     FROM information_schema.columns
     WHERE table_schema = DATABASE()",
    "SELECT table_name, index_name, non_unique, seq_in_index, column_name, collation
     FROM information_schema.statistics
     WHERE table_schema = DATABASE()",
    "SELECT table_name, constraint_name, column_name, referenced_table_name,
     referenced_column_name
     FROM information_schema.key_column_usage
     WHERE table_schema = DATABASE()",
    "SELECT table_name, constraint_name, delete_rule
     FROM information_schema.referential_constraints
     WHERE constraint_schema = DATABASE()",
    "SELECT table_name, constraint_name, constraint_type
     FROM information_schema.table_constraints
     WHERE table_schema = DATABASE()",
];
