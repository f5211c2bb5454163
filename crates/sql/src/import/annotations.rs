//! From the name, the key, the options and the checks of a live table to annotations of its schema.

use schemast::{Annotation, naming, sql};
use schemast_edit::import::FoundAnnotation;

use super::Importer;
use super::entities::Entity;
use crate::spelling::essence;
use crate::tables::{Check, Table};

/// The one that schemast gives a table on MySQL.
const USUAL_COLLATION: &str = "utf8mb4_bin";

impl Importer<'_> {
    pub(super) fn describe_annotations(&mut self, position: usize) {
        let entity = &self.entities[position];
        let mut annotations = match entity.current {
            None => self.of_new_schema(entity),
            Some(current) if self.overwrites => self.overwriting(entity, current.table),
            Some(_) => Vec::new(),
        };

        let known_checks = entity.current.map_or(&[][..], |current| &current.table.checks);
        for live in &entity.live.checks {
            let check =
                &Check { condition: entity.in_expected_names(&live.condition), ..live.clone() };
            if !known_checks.iter().any(|known| is_same_check(known, check)) {
                annotations.push(self.of_check(check));
            }
        }

        let found = self.found_type(position);
        found.annotations.extend(annotations.into_iter().map(FoundAnnotation::Set));
    }

    fn of_new_schema(&self, entity: &Entity<'_>) -> Vec<Annotation> {
        let live = entity.live;
        let mut annotations = Vec::new();

        if naming::table(&entity.name) != live.name {
            annotations.push(sql::table(&live.name));
        }
        if let Some(collation) = &live.collation
            && collation != USUAL_COLLATION
        {
            annotations.push(self.only_here(sql::collation(collation)));
        }
        if let Some(key) = entity.fields(&live.key)
            && key != ["id"]
        {
            annotations.push(sql::key(key));
        }
        if let Some(clause) = &live.clause {
            annotations.push(self.only_here(sql::clause(clause)));
        }
        annotations
    }

    fn overwriting(&self, entity: &Entity<'_>, expected: &Table) -> Vec<Annotation> {
        let live = entity.live;
        let mut annotations = Vec::new();

        if expected.key != live.key
            && let Some(key) = entity.fields(&live.key)
        {
            annotations.push(sql::key(key));
        }
        if expected.clause.is_none()
            && let Some(clause) = &live.clause
        {
            annotations.push(self.only_here(sql::clause(clause)));
        }
        annotations
    }

    fn of_check(&self, check: &Check) -> Annotation {
        let mut annotation = sql::check(&check.condition);
        if !check.name.is_empty() {
            annotation = annotation.named(&check.name);
        }
        self.only_here(annotation)
    }
}

fn is_same_check(expected: &Check, live: &Check) -> bool {
    expected.name == live.name || essence(&expected.condition) == essence(&live.condition)
}
