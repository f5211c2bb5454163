//! From SeaORM entities to a draft.

mod attributes;
mod columns;
mod entity;
mod linking;
mod relations;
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
    let (sources, mut model) = (
        Sources::read(dir)?,
        Model { root: dir.parent().unwrap_or(dir).to_owned(), ..Model::default() },
    );
    let (mut entities, mut names) = (Vec::<Entity<'_>>::new(), HashSet::new());
    for read in sources.modules.iter().filter_map(|module| entity::read(module, &sources)) {
        let mut entity = match read {
            Ok(entity) => entity,
            Err(gap) => {
                model.gaps.push(gap);
                continue;
            }
        };
        if let Some(first) = entities.iter().find(|other| other.table == entity.table) {
            model.gaps.push(Gap::entry(
                &entity.at,
                format!(
                    "a second entity for the table `{}`, after that at {}",
                    entity.table, first.at
                ),
            ));
            continue;
        }
        let stem = naming::type_name(entity.path.last().unwrap_or(&entity.table));
        let others =
            [entity.path.iter().rev().nth(1).map(|outer| outer.to_upper_camel_case() + &stem)]
                .into_iter()
                .flatten()
                .chain((2..).map(|number| format!("{stem}{number}")));
        entity.own.name = [stem.clone()]
            .into_iter()
            .chain(others)
            .find(|name| names.insert(name.to_lowercase()))
            .unwrap_or_default();
        if naming::table(&entity.own.name) != entity.table {
            entity.own.annotations.insert(0, sql::table(&entity.table));
        }
        entities.push(entity);
    }
    if entities.is_empty() && model.gaps.is_empty() {
        let fault = Diagnostic::error(
            codes::NO_SCHEMAS,
            format!("no Rust file under {} has a SeaORM entity", dir.display()),
        );
        return Err(fault
            .with_help("name the folder whose files have `DeriveEntityModel` or `DeriveModel`")
            .into());
    }
    linking::link(&mut entities, &sources);
    model.types = entities.into_iter().map(|entity| entity.own).collect();
    Ok(model)
}
