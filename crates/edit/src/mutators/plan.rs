//! Many edits from a TOML file, as one.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use schemast_base::{Diagnostic, Error, Location, Result, codes};
use schemast_source::toml_file::{Table, TomlFile};

use super::{Mutator, Remove, Rename, UpsertSchema};
use crate::Context;
use crate::engine::{self, Edit};

/// Upserts, renames and removals that are made in order, all of them or none.
///
/// ```
/// let plan: schemast::Plan = r#"
///     [[edit]]
///     upsert = "User"
///     fields = ["name:string", "age:int:optional"]
///
///     [[edit]]
///     rename = "User.name"
///     to = "full_name"
/// "#.parse()?;
/// # Ok::<(), schemast::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Plan {
    edits: Vec<(Step, Location)>,
}

#[derive(Debug, Clone)]
enum Step {
    Upsert(UpsertSchema),
    Rename(Rename),
    Remove(Remove),
}

impl Step {
    fn as_edit(&self) -> &dyn Edit {
        match self {
            Step::Upsert(upsert) => upsert,
            Step::Rename(rename) => rename,
            Step::Remove(remove) => remove,
        }
    }
}

const UPSERT_KEYS: [&str; 9] = [
    "upsert",
    "fields",
    "edges",
    "indexes",
    "annotations",
    "mixins",
    "comment",
    "replace",
    "as_mixin",
];
const RENAME_KEYS: [&str; 2] = ["rename", "to"];
const REMOVE_KEYS: [&str; 5] = ["remove", "index", "annotation", "mixin", "cascade"];

impl Plan {
    /// Reads a file in UTF-8 or UTF-16, and reports all of its faults.
    pub fn load(path: impl AsRef<Path>) -> Result<Plan> {
        TomlFile::open(path.as_ref())?.parse(plan)
    }

    /// Like [`load`](Self::load), from a reader that messages call `name`.
    pub fn read(reader: impl Read, name: impl AsRef<Path>) -> Result<Plan> {
        TomlFile::read(reader, name.as_ref())?.parse(plan)
    }
}

impl FromStr for Plan {
    type Err = Error;

    fn from_str(text: &str) -> Result<Plan> {
        Plan::read(text.as_bytes(), "<plan>")
    }
}

impl Mutator for Plan {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        let edits: Vec<&dyn Edit> = self.edits.iter().map(|(step, _)| step.as_edit()).collect();
        context.transaction(|context| {
            engine::apply(&mut context.workspace, &edits).map_err(|failure| {
                let (_, location) = &self.edits[failure.position];
                failure
                    .error
                    .map(|fault| fault.caused_at(location.clone(), "it concerns this code"))
            })
        })
    }
}

fn plan(root: Table<'_>) -> Result<Plan> {
    root.expect_version(1)?;
    let is_verb = |verb: &&str| root.has(verb);
    root.expect_keys(&["edit", "version"]).map_err(|error| {
        match ["upsert", "rename", "remove"].into_iter().find(is_verb) {
            Some(verb) => error.map(|fault| {
                fault.with_help(format!(
                    "start each edit with a line `[[edit]]`, then `{verb} = \"User\"`"
                ))
            }),
            None => error,
        }
    })?;
    Ok(Plan { edits: Error::collect(root.tables("edit")?.iter().map(edit))? })
}

fn edit(table: &Table<'_>) -> Result<(Step, Location)> {
    let verbs = ["upsert", "rename", "remove"].map(|verb| table.text(verb));
    let (edit, subject) = match <[_; 3]>::try_from(Error::collect(verbs)?) {
        Ok([Some(name), None, None]) => (Step::Upsert(upsert(table, &name.text)?), name),
        Ok([None, Some(path), None]) => {
            table.expect_keys(&RENAME_KEYS)?;
            let missing = || {
                Diagnostic::error(codes::MISSING_KEY, "a rename needs the new name, as `to`")
                    .at(path.location.clone())
            };
            (
                Step::Rename(Rename::new(&path.text, table.text("to")?.ok_or_else(missing)?.text)),
                path,
            )
        }
        Ok([None, None, Some(path)]) => (Step::Remove(remove(table, &path.text)?), path),
        _ => {
            table.expect_keys(&[&UPSERT_KEYS[..], &RENAME_KEYS, &REMOVE_KEYS].concat())?;
            let fault = Diagnostic::error(
                codes::MISSING_KEY,
                "an edit needs exactly one of `upsert`, `rename` and `remove`",
            );
            return Err(fault.at(table.location()).into());
        }
    };
    Ok((edit, subject.location))
}

fn upsert(table: &Table<'_>, name: &str) -> Result<UpsertSchema> {
    table.expect_keys(&UPSERT_KEYS)?;
    let lists = [
        specs(table, "mixins", |mixin: schemast_vocabulary::MixinRef| mixin.0),
        specs(table, "fields", |field: schemast_vocabulary::Field| field.0),
        specs(table, "edges", |edge: schemast_vocabulary::Edge| edge.0),
        specs(table, "indexes", |index: schemast_vocabulary::Index| index.0),
        specs(table, "annotations", |annotation: schemast_vocabulary::Annotation| annotation.0),
    ];
    let mut upsert = UpsertSchema::new(name).with(Error::collect(lists)?.into_iter().flatten());
    if let Some(comment) = table.text("comment")? {
        upsert = upsert.comment(comment.text);
    }
    if table.flag("as_mixin")? {
        upsert = upsert.as_mixin();
    }
    Ok(if table.flag("replace")? { upsert.replace() } else { upsert })
}

fn specs<T: FromStr<Err = Error>, U>(
    table: &Table<'_>,
    key: &str,
    unwrap: fn(T) -> U,
) -> Result<Vec<U>> {
    let texts = table.texts(key)?.into_iter();
    Error::collect(texts.map(|spec| {
        spec.text
            .parse()
            .map(unwrap)
            .map_err(|error: Error| error.map(|fault| fault.at(spec.location.clone())))
    }))
}

fn remove(table: &Table<'_>, path: &str) -> Result<Remove> {
    table.expect_keys(&REMOVE_KEYS)?;
    let remove = match (table.text("index")?, table.text("annotation")?, table.text("mixin")?) {
        (None, None, None) => Remove::new(path),
        (Some(spec), None, None) => Remove::index(
            path,
            spec.text
                .parse()
                .map_err(|error: Error| error.map(|fault| fault.at(spec.location.clone())))?,
        ),
        (None, Some(name), None) => Remove::annotation(path, name.text),
        (None, None, Some(name)) => Remove::mixin(path, name.text),
        _ => {
            let fault = Diagnostic::error(
                codes::WRONG_VALUE,
                "a removal takes at most one of `index`, `annotation` and `mixin`",
            );
            return Err(fault.at(table.location()).into());
        }
    };
    Ok(if table.flag("cascade")? { remove.cascade() } else { remove })
}
