//! What only the text of a SQLite table shows. The pragmas say nothing of checks, collations and
//! computed columns.

use super::add_to_clause;
use crate::Flavour::Sqlite;
use crate::tables::{Check, Table};
use crate::tokens::{self, Token, closing};

/// Adds what `create` says to a table that was read from the pragmas.
pub(super) fn complete(table: &mut Table, create: &str) {
    let words = tokens::split(create, Sqlite);
    let Some(open) = words.iter().position(|token| token.text == "(") else { return };

    let options = create[words[closing(&words, open)].end()..].trim();
    if !options.is_empty() {
        table.clause = Some(options.to_owned());
    }

    // The columns come first, and the foreign keys are in the order of the text.
    let mut keys = table.foreign_keys.iter_mut();
    for (position, words) in definitions(&words, open).into_iter().enumerate() {
        let column =
            table.columns.get_mut(position).filter(|column| words[0].unquoted() == column.name);
        let details = Details::read(create, words, usize::from(column.is_some()));

        match column {
            Some(column) => {
                column.collation = details.collation;
                if !details.clauses.is_empty() {
                    column.clause = Some(details.clauses.join(" "));
                }
            }
            // A rule on a constraint of the table has no place in the schemas, so it stops a rebuild.
            None => table.unmodelled.extend(details.clauses),
        }
        table.checks.extend(details.checks);

        for (reference, key) in details.references.iter().zip(&mut keys) {
            if reference.is_deferred {
                add_to_clause(&mut key.clause, "DEFERRABLE INITIALLY DEFERRED");
            }
        }

        if words.iter().any(|word| word.is("autoincrement")) {
            for column in &mut table.columns {
                column.increments |= table.key == [column.name.as_str()];
            }
        }
    }
}

/// The tokens of each column and constraint between the parenthesis at `open` and its partner.
pub(crate) fn definitions<'t, 's>(words: &'t [Token<'s>], open: usize) -> Vec<&'t [Token<'s>]> {
    let inside = &words[open + 1..closing(words, open).max(open + 1)];
    let mut depth = 0;
    let parts = inside.split(|token| {
        depth += token.depth_change();
        depth == 0 && token.text == ","
    });
    parts.filter(|part| !part.is_empty()).collect()
}

/// What the definition of one column or constraint says beyond the pragmas.
#[derive(Default)]
struct Details {
    checks: Vec<Check>,
    collation: Option<String>,
    /// How a column is computed, and what happens on a conflict.
    clauses: Vec<String>,
    references: Vec<Reference>,
}

/// The `REFERENCES` of a foreign key.
struct Reference {
    is_deferred: bool,
}

impl Details {
    /// Reads the words from `start` on that stand outside all parentheses.
    fn read(create: &str, words: &[Token<'_>], start: usize) -> Details {
        let mut details = Details::default();
        let mut position = start;
        while let Some(word) = words.get(position) {
            if word.text == "(" {
                position = closing(words, position);
            } else {
                details.read_word(create, &words[..position], word, &words[position + 1..]);
            }
            position += 1;
        }
        details
    }

    fn read_word(
        &mut self,
        create: &str,
        before: &[Token<'_>],
        word: &Token<'_>,
        after: &[Token<'_>],
    ) {
        if word.is("check")
            && let Some((condition, _)) = in_parentheses(create, after)
        {
            let name = match before {
                [.., keyword, name] if keyword.is("constraint") => name.unquoted(),
                _ => String::new(),
            };
            self.checks.push(Check { name, condition: condition.to_owned() });
        } else if word.is("as")
            && let Some((expression, rest)) = in_parentheses(create, after)
        {
            let is_stored = rest.first().is_some_and(|next| next.is("stored"));
            let storage = if is_stored { "STORED" } else { "VIRTUAL" };
            self.clauses.push(format!("GENERATED ALWAYS AS ({expression}) {storage}"));
        } else if word.is("collate") {
            self.collation = Some(first_name(after));
        } else if word.is("references") {
            self.references.push(Reference { is_deferred: false });
        } else if word.is("deferred")
            && let Some(reference) = self.references.last_mut()
        {
            reference.is_deferred = true;
        } else if word.is("conflict")
            && let [earlier @ .., previous] = before
            && previous.is("on")
        {
            let is_about_null = earlier.last().is_some_and(|word| word.is("null"));
            let constraint = if is_about_null { "NOT NULL" } else { "UNIQUE" };
            let rule = first_name(after).to_uppercase();
            self.clauses.push(format!("{constraint} ON CONFLICT {rule}"));
        }
    }
}

/// If `words` start with a parenthesis, the text inside it and the words after it.
fn in_parentheses<'c, 't, 's>(
    create: &'c str,
    words: &'t [Token<'s>],
) -> Option<(&'c str, &'t [Token<'s>])> {
    let start = words.first().filter(|open| open.text == "(")?.end();
    let close = closing(words, 0);
    let end = words[close].start.max(start);
    Some((create[start..end].trim(), &words[close + 1..]))
}

fn first_name(words: &[Token<'_>]) -> String {
    words.first().map(Token::unquoted).unwrap_or_default()
}
