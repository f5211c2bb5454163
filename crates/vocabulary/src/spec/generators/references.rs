//! `user:references`: an edge to one `User`, whose key is in the column `user_id`.

use super::{Marks, ask, brace_items, split_braces};
use crate::chain::{Arg, Chain};
use crate::rules;
use crate::signature::{Head, Method, Part};
use crate::spec::member::{Parts, Spelling};
use crate::spec::scanner::Scanner;
use crate::spec::{Result, bad_spec, heads};

pub(in crate::spec) fn is_reference(typed: &str) -> bool {
    let (type_name, _) = split_braces(Marks::default().take(typed));
    matches!(type_name, "references" | "belongs_to")
}

pub(in crate::spec) fn read(name: &str, typed: &str, scanner: &mut Scanner<'_>) -> Result<Parts> {
    let mut marks = Marks::default();
    let (_, braces) = split_braces(marks.take(typed));
    marks.expect_agreement()?;
    expect_clear(name, typed, *scanner)?;

    let given_column = column(scanner);
    let column = given_column.map_or(format!("{name}_id"), str::to_owned);
    let edge_name = column.strip_suffix("_id").unwrap_or(&column);
    if let Some(fault) = [name, edge_name].into_iter().find_map(rules::name_fault) {
        let help = "a reference is named after its type, as in `user:references`";
        return Err(bad_spec(fault.message()).with_help(help));
    }

    let edge = Chain::new(Head::To, [Arg::text(camel_case(name)), Arg::text(edge_name)]);
    let mut edge = Chain { is_undirected: true, ..edge }.with(Method::Unique, []);
    edge = if marks.is_optional {
        edge.without(Method::Required.name())
    } else {
        edge.with(Method::Required, [])
    };
    edge = edge.with(Method::StorageKey, [Arg::text(&column)]);

    let mut parts = Parts::new(edge, Spelling::Reference { has_column: given_column.is_some() });
    for option in braces.map(brace_items).unwrap_or_default() {
        match option {
            "foreign_key" => {}
            "index" => parts.index = Some(heads::index_on(&parts.member)),
            "polymorphic" => {
                let cause = "an edge leads to one type, so it cannot be polymorphic";
                let help = format!(
                    "write `{name}_type:string {name}_id:int` for the two columns that Rails makes"
                );
                return Err(bad_spec(cause).with_help(help));
            }
            _ => {
                let offer = (format!("{name}:references"), "alone");
                return Err(ask(format!("`references` has no option `{option}`"), &[offer]));
            }
        }
    }
    if marks.is_unique {
        parts.index = Some(heads::index_on(&parts.member).with(Method::Unique, []));
    }
    Ok(parts)
}

/// Asks about what the tools would take, and is hardly meant so.
fn expect_clear(name: &str, typed: &str, mut ahead: Scanner<'_>) -> Result<()> {
    let rest = ahead.rest;

    // Loco has had both `user:references:author_id` and `author:references:users`.
    let mut after_column = ahead;
    if let Some(table) = column(&mut after_column)
        && let Some(singular) = table.strip_suffix('s')
    {
        let singular =
            singular.strip_suffix("ie").map_or(singular.to_owned(), |stem| format!("{stem}y"));
        let stem = name.strip_suffix("_id").unwrap_or(name);
        let rest = after_column.rest;
        let offers = [
            (
                format!("{singular}:{typed}:{stem}_id{rest}"),
                "if it is the table that the reference leads to",
            ),
            (format!("{stem}:{typed}:storage_key={table}{rest}"), "if it is the column"),
        ];
        return Err(ask(format!("`{table}` may name a table or a column here"), &offers));
    }

    if let Some(stem) = name.strip_suffix("_id") {
        let offer = (format!("{stem}:{typed}{rest}"), "and the column gets its `_id`");
        return Err(ask("a reference is named after its type, not after its column", &[offer]));
    }

    if ahead.eat(':') && ahead.eat_segment("unique") {
        let offers = [
            (format!("{name}:{typed}{}", ahead.rest), "if several rows may refer to the same one"),
            (format!("{name}:{typed}:uniq{}", ahead.rest), "if no two may"),
        ];
        return Err(ask("a reference always leads to one row, which `unique` says here", &offers));
    }
    Ok(())
}

/// Takes the column of Loco's `user:references:author_id`, unless a modifier stands there.
fn column<'a>(scanner: &mut Scanner<'a>) -> Option<&'a str> {
    let mut ahead = *scanner;
    if !ahead.eat(':') {
        return None;
    }

    let word = ahead.bare(&[]);
    let is_name = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_modifier = Method::find(Part::Edge, word).is_some()
        || ["from", "index", "inverse", "null", "nullable", "optional", "uniq"].contains(&word);
    if !is_name || is_modifier {
        return None;
    }
    *scanner = ahead;
    Some(word)
}

/// `LineItem` for `line_item`.
fn camel_case(name: &str) -> String {
    let mut camel_case = String::new();
    for word in name.split('_') {
        let mut letters = word.chars();
        camel_case.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        camel_case.extend(letters);
    }
    camel_case
}
