//! The query of a list: its page, its filters and its order.

use std::collections::BTreeMap;
use std::ops::Range;

use sea_orm::Value;
use sea_orm::sea_query::{Expr, ExprTrait, LikeExpr, Order, SelectStatement};

use super::Resource;
use crate::generated::store::MAX_ITEMS;
use crate::generated::{Error, StatusCode};

const PAGE_SIZE: u64 = 30;
const MAX_PAGE: u64 = 1_000_000_000;

/// Returns the rows of the page.
pub(super) fn apply(
    resource: &Resource,
    query: &str,
    select: &mut SelectStatement,
) -> Result<Range<u64>, Error> {
    let mut given: BTreeMap<_, Vec<_>> = BTreeMap::new();
    form_urlencoded::parse(query.as_bytes())
        .for_each(|(name, text)| given.entry(name).or_default().push(text.into_owned()));
    let (mut page, mut size, mut faults) = (1, PAGE_SIZE, Vec::new());
    for (name, texts) in given {
        let number = |max: u64| {
            texts[0]
                .parse()
                .ok()
                .filter(|own| (1..=max).contains(own))
                .ok_or_else(|| format!("must be an integer from 1 to {max}"))
        };
        let outcome = match &*name {
            _ if texts.len() > if name.ends_with(".in") { MAX_ITEMS } else { 1 } => {
                Err("is given too often".to_owned())
            }
            "page" => number(MAX_PAGE).map(|number| page = number),
            "itemsPerPage" => number(MAX_ITEMS as u64).map(|number| size = number),
            "sort" => sort(resource, &texts[0], select),
            _ => filter(resource, &name, &texts).map(|condition| _ = select.and_where(condition)),
        };
        faults.extend(outcome.err().map(|cause| (name.into_owned(), cause)));
    }
    resource.kind.order_by_key(select, Order::Asc);
    if faults.is_empty() {
        Ok((page - 1) * size..page * size)
    } else {
        Err(Error::of_fields(StatusCode::BAD_REQUEST, faults))
    }
}

impl Resource {
    fn filter(&self, name: &str) -> Option<usize> {
        self.filters.iter().copied().find(|&at| self.kind.meta().fields[at].name == name)
    }
}

/// An empty value comes before all others, on every database.
fn sort(resource: &Resource, names: &str, select: &mut SelectStatement) -> Result<(), String> {
    let mut seen = Vec::new();
    for name in names.split(',').filter(|name| !name.is_empty()) {
        let (name, order, of_nulls) = name
            .strip_prefix('-')
            .map_or((name, Order::Asc, Order::Desc), |name| (name, Order::Desc, Order::Asc));
        let at = resource.filter(name).ok_or("names a field that cannot be sorted by")?;
        if !seen.contains(&at) {
            if resource.kind.meta().fields[at].is_optional {
                select.order_by_expr(resource.kind.column(at).is_null(), of_nulls);
            }
            select.order_by_expr(resource.kind.column(at), order);
            seen.push(at);
        }
    }
    Ok(())
}

fn filter(resource: &Resource, name: &str, texts: &[String]) -> Result<Expr, String> {
    let (name, operator) =
        name.rsplit_once('.').filter(|_| resource.filter(name).is_none()).unwrap_or((name, "eq"));
    let (kind, at) = (resource.kind, resource.filter(name).ok_or("is not a known parameter")?);
    let (field, column) = (&kind.meta().fields[at], kind.column(at));
    let value = |text: &String| {
        field.parse(text).map(|value| kind.bind(at, value)).ok_or_else(|| field.misfit().1)
    };
    Ok(match operator {
        "eq" => column.eq(value(&texts[0])?),
        "ne" => column.clone().ne(value(&texts[0])?).or(column.is_null()),
        "lt" => column.lt(value(&texts[0])?),
        "lte" => column.lte(value(&texts[0])?),
        "gt" => column.gt(value(&texts[0])?),
        "gte" => column.gte(value(&texts[0])?),
        "in" => column.is_in(texts.iter().map(value).collect::<Result<Vec<_>, _>>()?),
        "null" if texts[0].parse().map_err(|_| "must be true or false")? => column.is_null(),
        "null" => column.is_not_null(),
        "contains" if texts[0].len() > 4000 => return Err("is too long".to_owned()),
        "contains" if matches!((field.null)(), Value::String(_)) => {
            let escaped = texts[0].replace('!', "!!").replace('%', "!%").replace('_', "!_");
            column.as_enum("text").like(LikeExpr::new(format!("%{escaped}%")).escape('!'))
        }
        _ => return Err("is not a known parameter".to_owned()),
    })
}
