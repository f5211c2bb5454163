//! From an ent schema package to a draft.

mod annotations;
mod defaults;
mod edges;
mod fields;
mod fit;
mod indexes;
mod library;
mod schemas;

use std::path::Path;

use heck::ToUpperCamelCase;
use schemast::{Diagnostic, Error, FieldType, Result, naming};
use schemast_base::codes;

use self::fields::Column;
use self::schemas::Schema;
use crate::draft::{Gap, Model, Type};
use crate::go::{Machine, Packages, Unknown};

type Outcome<T> = Result<T, Unknown>;

/// What one schema or mixin gives by itself.
#[derive(Clone, Default, PartialEq)]
struct Part {
    /// Its fields are only those that the Go code does not have.
    own: Type,
    columns: Vec<Column>,
}

impl Part {
    fn absorb(&mut self, Part { own, columns }: Part) {
        self.columns.extend(columns);
        self.own.fields.extend(own.fields);
        self.own.edges.extend(own.edges);
        self.own.indexes.extend(own.indexes);
        self.own.annotations.extend(own.annotations);
        self.own.remarks.extend(own.remarks);
        self.own.gaps.extend(own.gaps);
        self.own.key = if own.key.is_empty() { std::mem::take(&mut self.own.key) } else { own.key };
    }

    fn finish(mut self) -> Type {
        self.own
            .fields
            .extend(self.columns.into_iter().map(|column| column.build(&mut self.own.gaps)));
        self.own
    }
}

fn unreadable(what: &str, unknown: &Unknown) -> Gap {
    Gap::entry(&unknown.at, format!("{what}, since {}", unknown.cause))
}

pub(crate) fn read(dir: &Path) -> Result<Model> {
    let (packages, path) = Packages::around(dir, library::stand_in)?;
    let mut model = Model { root: packages.root.clone(), ..Model::default() };
    let mut machine = Machine::new(packages);
    let package = machine.packages.get(&path)?.unwrap_or_default();
    let faults = package.files.iter().filter_map(|file| file.fault.clone());
    Error::unless_empty(
        faults.map(|at| Diagnostic::error(codes::SYNTAX, "this is not valid Go").at(at)).collect(),
    )?;
    let mut schemas = schemas::all(&mut machine, &package, &path, &mut model.gaps);
    if schemas.is_empty() && model.gaps.is_empty() {
        let fault = Diagnostic::error(
            codes::NO_SCHEMAS,
            format!("no Go type in {} embeds `ent.Schema`", dir.display()),
        );
        return Err(fault
            .with_help("name the folder of the schemas, which is usually ent/schema")
            .into());
    }
    let as_written: Vec<Vec<Part>> = schemas.iter().map(|schema| schema.parts.clone()).collect();
    fit::to_tables(&mut schemas, id_type(dir));
    let taken: Vec<String> = schemas.iter().map(|schema| schema.name.to_lowercase()).collect();
    let (mut mixins, mut types) = (Vec::new(), Vec::new());
    for (Schema { name, parts, packages }, as_written) in schemas.into_iter().zip(as_written) {
        let mut whole = Part { own: Type { name, ..Type::default() }, columns: Vec::new() };
        for ((part, as_written), package) in parts.into_iter().zip(as_written).zip(packages) {
            // A mixin stays one unless it took parameters, or had to be changed for this schema.
            if part.own.is_mixin && part == as_written {
                whole.own.mixins.push(keep(part, &package, &taken, &mut mixins));
            } else {
                whole.own.comment.clone_from(&part.own.comment);
                whole.absorb(part);
            }
        }
        types.push(whole.finish());
    }
    model.types = mixins
        .into_iter()
        .map(|(name, part)| Type { name, ..part.finish() })
        .chain(types)
        .collect();
    Ok(model)
}

/// The type of the implicit `id`, which is an option of the generator that runs beside `dir`.
fn id_type(dir: &Path) -> Option<FieldType> {
    let texts = ["generate.go", "entc.go"]
        .into_iter()
        .filter_map(|name| std::fs::read_to_string(dir.join("..").join(name)).ok());
    texts.into_iter().find_map(|text| {
        let rest = text
            .split_once("-idtype")
            .or_else(|| text.split_once("IDType")?.1.split_once("Type: field.Type"))?
            .1;
        FieldType::from_name(
            &rest
                .split(|c: char| !c.is_alphanumeric())
                .find(|word| !word.is_empty())?
                .to_lowercase(),
        )
    })
}

/// The name of a mixin here. Packages may have mixins of one name, and a schema may have it too.
fn keep(part: Part, package: &str, taken: &[String], mixins: &mut Vec<(String, Part)>) -> String {
    if let Some((name, _)) = mixins.iter().find(|(_, own)| *own == part) {
        return name.clone();
    }
    let own = part.own.name[..]
        .chars()
        .enumerate()
        .map(|(at, c)| if at == 0 { c.to_ascii_uppercase() } else { c })
        .collect::<String>();
    let stem = own.trim_end_matches("Mixin");
    let first =
        [own.clone(), format!("{stem}Mixin"), format!("{}{own}", package.to_upper_camel_case())];
    let is_free = |name: &String| {
        !["Mixin", "Schema"].contains(&name.as_str())
            && !naming::is_reserved(name)
            && !taken.contains(&name.to_lowercase())
            && mixins.iter().all(|(other, _)| !other.eq_ignore_ascii_case(name))
    };
    let name = first
        .into_iter()
        .chain((2..).map(|number| format!("{own}{number}")))
        .find(is_free)
        .unwrap_or_default();
    mixins.push((name.clone(), part));
    name
}
