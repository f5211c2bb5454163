//! The query of a list: its page, its filters and its order.

use std::collections::BTreeMap;
use std::ops::Range;

use sea_orm::Value;
use sea_orm::sea_query::{Expr, ExprTrait, LikeExpr, Order, SelectStatement};

use super::Resource;
use crate::generated::store::MAX_ITEMS;
use crate::generated::{Error, StatusCode};

const DEFAULT_PAGE_SIZE: u64 = 30;
const MAX_PAGE: u64 = 1_000_000_000;
/// The longest text that `contains` searches for.
const MAX_SEARCH_BYTES: usize = 4000;

const UNKNOWN_PARAMETER: &str = "is not a known parameter";

struct Page {
    /// From 1.
    number: u64,
    size: u64,
}

/// Adds the filters and the order to `select`, and returns the positions of the rows of the page.
pub(super) fn apply(
    resource: &Resource,
    query: &str,
    select: &mut SelectStatement,
) -> Result<Range<u64>, Error> {
    let mut parameters: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (name, text) in form_urlencoded::parse(query.as_bytes()) {
        parameters.entry(name).or_default().push(text.into_owned());
    }

    let mut page = Page { number: 1, size: DEFAULT_PAGE_SIZE };
    let mut faults = Vec::new();
    for (name, texts) in parameters {
        if let Err(cause) = apply_parameter(resource, &name, &texts, &mut page, select) {
            faults.push((name.into_owned(), cause));
        }
    }
    if !faults.is_empty() {
        return Err(Error::of_fields(StatusCode::BAD_REQUEST, faults));
    }

    resource.kind.order_by_key(select, Order::Asc);
    Ok((page.number - 1) * page.size..page.number * page.size)
}

/// `texts` are the values that the parameter is given. There is at least one.
fn apply_parameter(
    resource: &Resource,
    name: &str,
    texts: &[String],
    page: &mut Page,
    select: &mut SelectStatement,
) -> Result<(), String> {
    let most_values = if name.ends_with(".in") { MAX_ITEMS } else { 1 };
    if texts.len() > most_values {
        return Err("is given too often".to_owned());
    }

    match name {
        "page" => page.number = number_up_to(MAX_PAGE, &texts[0])?,
        "itemsPerPage" => page.size = number_up_to(MAX_ITEMS as u64, &texts[0])?,
        "sort" => sort(resource, &texts[0], select)?,
        _ => {
            select.and_where(filter(resource, name, texts)?);
        }
    }
    Ok(())
}

fn number_up_to(max: u64, text: &str) -> Result<u64, String> {
    match text.parse() {
        Ok(number) if (1..=max).contains(&number) => Ok(number),
        _ => Err(format!("must be an integer from 1 to {max}")),
    }
}

/// An empty value comes before all others, on every database.
fn sort(resource: &Resource, names: &str, select: &mut SelectStatement) -> Result<(), String> {
    let kind = resource.kind;
    let mut sorted = Vec::new();
    for name in names.split(',').filter(|name| !name.is_empty()) {
        let (name, order, order_of_nulls) = match name.strip_prefix('-') {
            Some(name) => (name, Order::Desc, Order::Asc),
            None => (name, Order::Asc, Order::Desc),
        };
        let Some(field_index) = resource.find_field(resource.filters, name) else {
            return Err("names a field that cannot be sorted by".to_owned());
        };
        if sorted.contains(&field_index) {
            continue;
        }

        if kind.meta().fields[field_index].is_optional {
            select.order_by_expr(kind.column(field_index).is_null(), order_of_nulls);
        }
        select.order_by_expr(kind.column(field_index), order);
        sorted.push(field_index);
    }
    Ok(())
}

/// The condition for a parameter such as `age` or `age.gte`.
fn filter(resource: &Resource, name: &str, texts: &[String]) -> Result<Expr, String> {
    let (field_index, operator) = field_and_operator(resource, name).ok_or(UNKNOWN_PARAMETER)?;
    let kind = resource.kind;
    let field = &kind.meta().fields[field_index];
    let column = kind.column(field_index);
    let bind = |text: &String| match field.parse(text) {
        Some(value) => Ok(kind.bind(field_index, value)),
        None => Err(field.misfit().1),
    };

    let text = &texts[0];
    Ok(match operator {
        "eq" => column.eq(bind(text)?),
        "ne" => column.clone().ne(bind(text)?).or(column.is_null()),
        "lt" => column.lt(bind(text)?),
        "lte" => column.lte(bind(text)?),
        "gt" => column.gt(bind(text)?),
        "gte" => column.gte(bind(text)?),
        "in" => column.is_in(texts.iter().map(bind).collect::<Result<Vec<_>, _>>()?),
        "null" if text == "true" => column.is_null(),
        "null" if text == "false" => column.is_not_null(),
        "null" => return Err("must be true or false".to_owned()),
        "contains" if text.len() > MAX_SEARCH_BYTES => return Err("is too long".to_owned()),
        "contains" if matches!((field.null)(), Value::String(_)) => {
            let escaped = text.replace('!', "!!").replace('%', "!%").replace('_', "!_");
            column.as_enum("text").like(LikeExpr::new(format!("%{escaped}%")).escape('!'))
        }
        _ => return Err(UNKNOWN_PARAMETER.to_owned()),
    })
}

/// The whole name is tried first, since that of a field may hold a dot.
fn field_and_operator<'n>(resource: &Resource, name: &'n str) -> Option<(usize, &'n str)> {
    if let Some(field_index) = resource.find_field(resource.filters, name) {
        return Some((field_index, "eq"));
    }
    let (field_name, operator) = name.rsplit_once('.')?;
    Some((resource.find_field(resource.filters, field_name)?, operator))
}
