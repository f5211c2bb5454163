//! Types, defaults and expressions apart from how they are spelled. A server says `now()` for
//! `CURRENT_TIMESTAMP`, and `tinyint(1)` for `boolean`.

mod defaults;
mod expressions;
mod types;

pub(crate) use defaults::{Meaning, is_same_default, meaning};
pub(crate) use expressions::{essence, with_columns};
pub(crate) use schemast_model::sql_text::has_column as names_column;
pub(crate) use types::SqlType;

#[cfg(test)]
mod tests {
    use super::{SqlType, is_same_default};
    use crate::Flavour::{Mysql, Postgres};

    #[test]
    fn types_are_equal_under_their_synonyms() {
        for (a, b) in [
            ("tinyint(1)", "BOOL"),
            ("int(10) unsigned", "INTEGER UNSIGNED"),
            ("character varying(5)[]", "varchar (5)[]"),
            ("timestamp(3) with time zone", "timestamptz(3)"),
        ] {
            assert_eq!(SqlType::of(a, Postgres), SqlType::of(b, Postgres));
        }
    }

    #[test]
    fn an_unstated_precision_is_that_of_the_database() {
        assert_eq!(SqlType::of("timestamp(0)", Mysql), SqlType::of("timestamp", Mysql));
        assert_ne!(SqlType::of("timestamp(0)", Postgres), SqlType::of("timestamp", Postgres));
        assert_eq!(SqlType::of("decimal", Mysql), SqlType::of("decimal(10,0)", Mysql));
        assert_ne!(SqlType::of("decimal", Postgres), SqlType::of("decimal(10,0)", Postgres));
    }

    #[test]
    fn defaults_are_equal_if_their_values_are() {
        for (a, b) in [
            ("now()", "CURRENT_TIMESTAMP"),
            ("'{\"a\": 1}'::jsonb", "'{\"a\":1}'"),
            ("'-5'::integer", "-5.0"),
            ("1", "true"),
            ("NULL::character varying", "NULL"),
        ] {
            assert!(is_same_default(Some(a), Some(b), false, Postgres), "{a}");
        }
        for (a, b) in [("'NULL'", "NULL"), ("''", "NULL"), ("'1'", "'1.0'"), ("'now()'", "now()")] {
            assert!(!is_same_default(Some(a), Some(b), true, Mysql), "{a}");
        }
    }
}
