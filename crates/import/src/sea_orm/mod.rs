//! From SeaORM entities to a draft.
//!
//! `sources` parses the files and `paths` says what their paths mean. `entity` reads each entity
//! by itself, with its `fields` and `relations`, and `linking` then makes edges of the relations.

mod attributes;
mod column_type;
mod defaults;
mod definitions;
mod entity;
mod expressions;
mod fields;
mod linking;
mod module;
mod paths;
mod relations;
mod rust_types;
mod sources;

use std::collections::HashSet;
use std::path::Path;

use heck::ToUpperCamelCase;
use schemast::{Diagnostic, Result, naming, sql};
use schemast_base::codes;

use self::entity::Entity;
use self::sources::Sources;
use crate::draft::{Gap, Model};

pub(crate) fn read(dir: &Path) -> Result<Model> {
    let sources = Sources::read(dir)?;
    let mut model = Model { root: dir.parent().unwrap_or(dir).to_owned(), ..Model::default() };

    let mut entities: Vec<Entity<'_>> = Vec::new();
    for module in &sources.modules {
        let Some(outcome) = entity::read(module, &sources) else { continue };
        match outcome.and_then(|entity| expect_new_table(entity, &entities)) {
            Ok(entity) => entities.push(entity),
            Err(gap) => model.gaps.push(gap),
        }
    }
    if entities.is_empty() && model.gaps.is_empty() {
        let message = format!("no Rust file under {} has a SeaORM entity", dir.display());
        let help = "name the folder whose files have `DeriveEntityModel` or `DeriveModel`";
        return Err(Diagnostic::error(codes::NO_SCHEMAS, message).with_help(help).into());
    }

    name_types(&mut entities);
    linking::link(&mut entities, &sources);
    model.types = entities.into_iter().map(|entity| entity.draft).collect();
    Ok(model)
}

fn expect_new_table<'s>(entity: Entity<'s>, earlier: &[Entity<'s>]) -> Result<Entity<'s>, Gap> {
    let Some(first) = earlier.iter().find(|other| other.table == entity.table) else {
        return Ok(entity);
    };
    let what = format!(
        "a second entity for the table `{}`, after that at {}",
        entity.table, first.location
    );
    Err(Gap::entry(&entity.location, what))
}

/// A type is named after its module. A second of that name also gets that of the module above, or
/// else a number.
fn name_types(entities: &mut [Entity<'_>]) {
    let mut taken = HashSet::new();
    for entity in entities {
        let path = &entity.module.path;
        let stem = naming::type_name(path.last().unwrap_or(&entity.table));

        let mut wanted = vec![stem.clone()];
        if let [.., outer, _] = &path[..] {
            wanted.push(outer.to_upper_camel_case() + &stem);
        }
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut candidates = wanted.into_iter().chain(numbered);
        let name = candidates.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();

        if naming::table(&name) != entity.table {
            entity.draft.annotations.insert(0, sql::table(&entity.table));
        }
        entity.draft.name = name;
    }
}
