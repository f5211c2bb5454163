//! Schemas whose names in Go cannot name a type here, such as `Order_Item`. They are renamed, and keep their
//! tables.

use std::collections::{HashMap, HashSet};

use heck::ToUpperCamelCase;
use schemast::{naming, sql};

use super::schemas::Schema;
use crate::draft::Gap;

const MAX_NAME_LENGTH: usize = 128;

pub(super) fn can_name_type(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && name.len() <= MAX_NAME_LENGTH
        && !["Self", "Placeholder"].contains(&name)
}

/// One for which there is no other name is left out.
pub(super) fn rename_schemas(schemas: &mut Vec<Schema>, gaps: &mut Vec<Gap>) {
    let mut taken: HashSet<String> =
        schemas.iter().map(|schema| schema.name.to_lowercase()).collect();
    let mut new_names = HashMap::new();
    schemas.retain_mut(|schema| {
        if can_name_type(&schema.name) {
            return true;
        }

        // Key columns are named for the type in snake case, so that must stay as it is.
        let name = naming::snake(&schema.name).to_upper_camel_case();
        let keeps_columns = naming::snake(&name) == naming::snake(&schema.name);
        if !can_name_type(&name) || !keeps_columns || !taken.insert(name.to_lowercase()) {
            let what = format!("`{}`, whose name cannot be that of a type here", schema.name);
            gaps.push(Gap::entry(&schema.location, what));
            return false;
        }

        new_names.insert(schema.name.clone(), name.clone());
        rename(schema, name);
        true
    });

    let parts = schemas.iter_mut().flat_map(|schema| &mut schema.parts);
    for edge in parts.flat_map(|part| &mut part.draft.edges) {
        let through = edge.through.as_mut().map(|(type_name, _)| type_name);
        for name in [&mut edge.target].into_iter().chain(through) {
            if let Some(new_name) = new_names.get(name) {
                name.clone_from(new_name);
            }
        }
    }
}

fn rename(schema: &mut Schema, name: String) {
    let table = naming::table(&schema.name);
    let mut annotations = schema.parts.iter().flat_map(|part| &part.draft.annotations);
    let is_table_named = annotations.any(|annotation| annotation.name() == sql::table("").name());

    if let Some(own_part) = schema.parts.last_mut() {
        if !is_table_named && table != naming::table(&name) {
            own_part.draft.annotations.push(sql::table(table));
        }
        let what = format!("the name `{}`, which is `{name}` here", schema.name);
        own_part.draft.gaps.push(Gap::detail(&schema.location, None, what));
    }
    schema.name_in_go = Some(std::mem::replace(&mut schema.name, name));
}
