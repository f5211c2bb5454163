//! From an ent schema package to a draft.

mod annotations;
mod api_annotations;
mod defaults;
mod doubts;
mod edges;
mod field_modifiers;
mod field_types;
mod fields;
mod fit;
mod generator;
mod indexes;
mod library;
mod map_order;
mod mixins;
mod patterns;
mod proto_annotations;
mod schemas;
mod settings;
mod type_names;

use std::path::Path;

use schemast::{Annotation, Diagnostic, Error, Result};
use schemast_base::codes;

use self::fields::Column;
use self::mixins::Mixins;
use self::schemas::Schema;
use crate::draft::{Gap, Model, Type};
use crate::go::{Package, Packages, Unknown};

/// What one schema or mixin gives by itself.
#[derive(Clone, Default, PartialEq)]
struct Part {
    /// Its fields are only those that the Go code does not have.
    draft: Type,
    /// The fields of the Go code.
    columns: Vec<Column>,
    /// That of its annotations which `entsql.Check` gave.
    unnamed_check: Option<Annotation>,
}

impl Part {
    /// Writes another part out in this one.
    fn absorb(&mut self, other: Part) {
        self.columns.extend(other.columns);

        let draft = &mut self.draft;
        draft.comment = other.draft.comment;
        draft.fields.extend(other.draft.fields);
        draft.edges.extend(other.draft.edges);
        draft.indexes.extend(other.draft.indexes);
        draft.annotations.extend(other.draft.annotations);
        draft.remarks.extend(other.draft.remarks);
        draft.gaps.extend(other.draft.gaps);
        if !other.draft.key.is_empty() {
            draft.key = other.draft.key;
        }
    }

    fn finish(self) -> Type {
        let mut draft = self.draft;
        for column in self.columns {
            let field = column.into_field(&mut draft.gaps);
            draft.fields.push(field);
        }
        draft
    }
}

/// The gap for an entry, or a list of them, that cannot be evaluated.
fn unreadable(what: &str, unknown: &Unknown) -> Gap {
    Gap::entry(&unknown.location, format!("{what}, since {}", unknown.cause))
}

pub(crate) fn read(dir: &Path) -> Result<Model> {
    let packages = Packages::around(dir, library::stand_in)?;
    let mut model = Model { root: packages.root.clone(), ..Model::default() };
    let package = packages.load_first()?;
    expect_valid_go(&package)?;

    let mut schemas = map_order::schemas_in_any_order(&packages, &package, &mut model.gaps);
    note_excluded_files(&package, &mut model.gaps);
    if schemas.is_empty() && model.gaps.is_empty() {
        let message = format!("no Go type in {} embeds `ent.Schema`", dir.display());
        let help = "name the folder of the schemas, which is usually ent/schema";
        return Err(Diagnostic::error(codes::NO_SCHEMAS, message).with_help(help).into());
    }

    type_names::rename_schemas(&mut schemas, &mut model.gaps);
    gather_general_gaps(&mut schemas, &mut model.gaps);
    let as_written: Vec<Vec<Part>> = schemas.iter().map(|schema| schema.parts.clone()).collect();
    fit::to_tables(&mut schemas, generator::read_options(dir, &mut model.gaps));

    let mut mixins = Mixins::beside(&schemas);
    let mut types = Vec::new();
    for (schema, written_parts) in schemas.into_iter().zip(as_written) {
        let mut whole = Part::default();
        whole.draft.name = schema.name;

        for ((part, written), package) in
            schema.parts.into_iter().zip(written_parts).zip(schema.packages)
        {
            // A mixin stays one unless it took parameters, or had to be changed for this schema.
            if part.draft.is_mixin && part == written {
                whole.draft.mixins.push(mixins.keep(part, &package));
            } else {
                whole.absorb(part);
            }
        }
        types.push(whole.finish());
    }

    model.types = mixins.into_drafts();
    model.types.extend(types);
    Ok(model)
}

fn expect_valid_go(package: &Package) -> Result<()> {
    let places = package.files.iter().filter_map(|file| file.first_syntax_error.clone());
    let faults =
        places.map(|place| Diagnostic::error(codes::SYNTAX, "this is not valid Go").at(place));
    Error::unless_empty(faults.collect())
}

/// The generator may be run with build tags, and then takes more files.
fn note_excluded_files(package: &Package, gaps: &mut Vec<Gap>) {
    for source in &package.excluded {
        let start = source.locate(0..0);
        let what = "this file, which a build for Linux without tags leaves out";
        if source.text().contains("ent.Schema") {
            gaps.push(Gap::entry(&start, what));
        } else {
            gaps.push(Gap::detail(&start, None, what));
        }
    }
}

fn gather_general_gaps(schemas: &mut [Schema], gaps: &mut Vec<Gap>) {
    for part in schemas.iter_mut().flat_map(|schema| &mut schema.parts) {
        for gap in part.draft.gaps.extract_if(.., |gap| gap.is_general) {
            if !gaps.iter().any(|known| known.what == gap.what) {
                gaps.push(gap);
            }
        }
    }
}
