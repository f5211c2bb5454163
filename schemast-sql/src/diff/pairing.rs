//! Which old table or column is which new one: by what it stands for, else by its name.

use std::collections::HashMap;

use schemast::pair_by_name;

use crate::tables::{Column, Origin, Table};

type Pairs<'t, T> = Vec<(Option<&'t T>, Option<&'t T>)>;

/// The new name of each type that stays.
pub(super) type Types<'t> = HashMap<&'t str, &'t str>;

pub(super) fn tables<'t>(old: &'t [Table], new: &'t [Table]) -> (Pairs<'t, Table>, Types<'t>) {
    let parts = |table: &'t Table| (table.name.as_str(), &table.origin);
    // Join tables go by the types of their edges, so those are paired first.
    let first =
        pair(old, new, parts, &Types::new()).into_iter().filter_map(|(old, new)| old.zip(new));
    let types = first
        .filter(|(old, _)| old.origin.owner.is_none())
        .map(|(old, new)| (old.origin.name.as_str(), new.origin.name.as_str()))
        .collect();
    (pair(old, new, parts, &types), types)
}

pub(super) fn columns<'t>(old: &'t Table, new: &'t Table, types: &Types<'_>) -> Pairs<'t, Column> {
    if old.columns == new.columns {
        return old.columns.iter().map(Some).zip(new.columns.iter().map(Some)).collect();
    }
    pair(&old.columns, &new.columns, |column| (&column.name, &column.origin), types)
}

fn pair<'t, T>(
    old: &'t [T],
    new: &'t [T],
    parts: impl Fn(&'t T) -> (&'t str, &'t Origin),
    types: &Types<'_>,
) -> Pairs<'t, T> {
    let keyed = |items: &'t [T], is_old: bool| {
        let key = |item: &'t T| {
            let Origin { owner, name, was } = parts(item).1;
            let owner = owner
                .as_deref()
                .map(|owner| if is_old { types.get(owner).copied().unwrap_or("") } else { owner });
            let full = |name: &String| {
                owner.map_or_else(|| name.clone(), |owner| format!("{owner}.{name}"))
            };
            (item, full(name), was.as_ref().map(full))
        };
        items.iter().map(key).collect::<Vec<_>>()
    };
    let (old, new) = (keyed(old, true), keyed(new, false));
    let pairs = pair_by_name(&old, &new, |(_, name, was)| (name, was.as_deref()));
    let mut pairs: Pairs<'t, T> =
        pairs.into_iter().map(|(old, new)| (old.map(|old| old.0), new.map(|new| new.0))).collect();
    let gone = pairs.split_off(new.len());
    let mut gone: Vec<&T> = gone.into_iter().filter_map(|(old, _)| old).collect();
    for (partner, new) in pairs.iter_mut().filter(|(partner, _)| partner.is_none()) {
        *partner = gone
            .iter()
            .position(|old| Some(parts(old).0) == new.map(|new| parts(new).0))
            .map(|at| gone.remove(at));
    }
    pairs.extend(gone.into_iter().map(|old| (Some(old), None)));
    pairs
}
