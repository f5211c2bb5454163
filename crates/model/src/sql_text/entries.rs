//! The pieces of SQL in an entry of a schema and in its annotations.

use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method};

use super::rename::{self, ValueRename};
use crate::sql_lexer::Flavour;

/// How far a rename could be followed into SQL.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    /// Nothing is left that may mean the old name.
    Followed,
    /// Something that may mean the old name was left as it is. The user must be told.
    InDoubt,
}

/// Renames a column in all SQL of an entry, each piece by the rules of its dialect.
pub fn follow_column(chain: &mut Chain, old: &str, new: &str) -> Outcome {
    follow(chain, &|sql, dialect| rename::column(sql, dialect, old, new))
}

/// Renames a value of `column` in all SQL of an entry, each piece by the rules of its dialect.
/// `on_column` says whether the entry is the field of that column.
pub fn follow_value(
    chain: &mut Chain,
    column: &str,
    on_column: bool,
    old: &str,
    new: &str,
) -> Outcome {
    let value = ValueRename { column, on_column, old, new };
    follow(chain, &|sql, dialect| rename::value(sql, dialect, &value))
}

fn follow(
    chain: &mut Chain,
    rename: &impl Fn(&str, Option<Flavour>) -> (String, Outcome),
) -> Outcome {
    let mut overall = Outcome::Followed;
    edit_with_dialects(chain, &mut |sql, dialect| {
        let (renamed, outcome) = rename(sql, dialect);
        if outcome == Outcome::InDoubt {
            overall = outcome;
        }
        renamed
    });
    overall
}

fn edit_with_dialects(chain: &mut Chain, change: &mut impl FnMut(&str, Option<Flavour>) -> String) {
    if holds_sql(chain) {
        let dialect = dialect_of(chain);
        if let Some(argument) = chain.args.first_mut()
            && let Some(sql) = argument.as_str()
        {
            *argument = Arg::text(change(sql, dialect));
        }
    }

    for call in &mut chain.calls {
        let Some(argument) = call.args.first_mut() else { continue };
        if let Arg::Annotation(annotation) = argument {
            edit_with_dialects(&mut annotation.0, change);
        } else if call.method == Method::Partial
            && let Some(condition) = argument.as_str()
        {
            *argument = Arg::text(change(condition, None));
        }
    }
}

/// Whether any SQL in an entry and its annotations passes `test`.
pub fn any(chain: &Chain, test: &impl Fn(&str) -> bool) -> bool {
    holds_sql(chain) && test(chain.str(0))
        || chain.text_of(Method::Partial).is_some_and(test)
        || chain.annotations().iter().any(|annotation| any(&annotation.0, test))
}

/// Whether it is an annotation whose first argument is SQL.
fn holds_sql(chain: &Chain) -> bool {
    matches!(chain.head, Head::SqlCheck | Head::SqlDefault | Head::SqlClause)
}

/// The one database that an annotation is kept to.
fn dialect_of(annotation: &Chain) -> Option<Flavour> {
    let name = annotation.text_of(Method::Dialect)?;
    Flavour::ALL.into_iter().find(|flavour| flavour.dialect().name() == name)
}
