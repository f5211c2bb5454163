//! From an ent schema package to a draft.

mod annotations;
mod api_annotations;
mod defaults;
mod edges;
mod field_modifiers;
mod field_types;
mod fields;
mod fit;
mod indexes;
mod library;
mod mixins;
mod proto_annotations;
mod schemas;
mod settings;

use std::path::Path;

use schemast::{Diagnostic, Error, FieldType, Result};
use schemast_base::codes;

use self::fields::Column;
use self::mixins::Mixins;
use crate::draft::{Gap, Model, Type};
use crate::go::{Evaluator, Package, Packages, Unknown};

/// What one schema or mixin gives by itself.
#[derive(Clone, Default, PartialEq)]
struct Part {
    /// Its fields are only those that the Go code does not have.
    draft: Type,
    /// The fields of the Go code.
    columns: Vec<Column>,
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
    let (packages, import_path) = Packages::around(dir, library::stand_in)?;
    let mut model = Model { root: packages.root.clone(), ..Model::default() };
    let mut evaluator = Evaluator::new(packages);
    let package = evaluator.packages.get(&import_path)?.unwrap_or_default();
    expect_valid_go(&package)?;

    let mut schemas = schemas::all(&mut evaluator, &package, &import_path, &mut model.gaps);
    if schemas.is_empty() && model.gaps.is_empty() {
        let message = format!("no Go type in {} embeds `ent.Schema`", dir.display());
        let help = "name the folder of the schemas, which is usually ent/schema";
        return Err(Diagnostic::error(codes::NO_SCHEMAS, message).with_help(help).into());
    }

    let as_written: Vec<Vec<Part>> = schemas.iter().map(|schema| schema.parts.clone()).collect();
    fit::to_tables(&mut schemas, id_type(dir).unwrap_or(FieldType::Int));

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

/// The type of the implicit `id`, which is an option of the generator that runs beside `dir`.
fn id_type(dir: &Path) -> Option<FieldType> {
    ["generate.go", "entc.go"].into_iter().find_map(|name| {
        let code = std::fs::read_to_string(dir.join("..").join(name)).ok()?;
        id_type_in(&code)
    })
}

/// Reads `--idtype uint64`, or `IDType: &field.TypeInfo{Type: field.TypeUint64}`.
fn id_type_in(code: &str) -> Option<FieldType> {
    let (_, rest) = match code.split_once("-idtype") {
        Some(halves) => halves,
        None => code.split_once("IDType")?.1.split_once("Type: field.Type")?,
    };
    let name =
        rest.split(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty())?;
    FieldType::from_name(&name.to_lowercase())
}
