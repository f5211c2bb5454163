//! Many edits from a TOML file, as one.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use schemast_base::{Diagnostic, Error, Location, Result, codes};
use schemast_source::toml_file::{Table, Text, TomlFile};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::{Annotation, Edge, Field, Index, MixinRef};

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
    /// Each with the place where the plan names its subject.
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

const VERBS: [&str; 3] = ["upsert", "rename", "remove"];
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
        TomlFile::open(path.as_ref())?.parse(read_plan)
    }

    /// Like [`load`](Self::load), from a reader that messages call `name`.
    pub fn read(reader: impl Read, name: impl AsRef<Path>) -> Result<Plan> {
        TomlFile::read(reader, name.as_ref())?.parse(read_plan)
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

fn read_plan(root: Table<'_>) -> Result<Plan> {
    root.expect_version(1)?;
    if let Err(error) = root.expect_keys(&["edit", "version"]) {
        let Some(verb) = VERBS.into_iter().find(|verb| root.has(verb)) else { return Err(error) };
        let help = format!("start each edit with a line `[[edit]]`, then `{verb} = \"User\"`");
        return Err(error.map(|fault| fault.with_help(&help)));
    }

    let edits = Error::collect(root.tables("edit")?.iter().map(read_edit))?;
    Ok(Plan { edits })
}

fn read_edit(table: &Table<'_>) -> Result<(Step, Location)> {
    let subjects = Error::collect(VERBS.map(|verb| table.text(verb)))?;
    let (step, subject) = match &subjects[..] {
        [Some(name), None, None] => (Step::Upsert(read_upsert(table, &name.text)?), name),
        [None, Some(path), None] => (Step::Rename(read_rename(table, path)?), path),
        [None, None, Some(path)] => (Step::Remove(read_remove(table, &path.text)?), path),
        _ => {
            // A misspelt verb is better reported as such.
            table.expect_keys(&[&UPSERT_KEYS[..], &RENAME_KEYS, &REMOVE_KEYS].concat())?;
            let message = "an edit needs exactly one of `upsert`, `rename` and `remove`";
            return Err(Diagnostic::error(codes::MISSING_KEY, message).at(table.location()).into());
        }
    };
    Ok((step, subject.location.clone()))
}

fn read_upsert(table: &Table<'_>, name: &str) -> Result<UpsertSchema> {
    table.expect_keys(&UPSERT_KEYS)?;
    let lists = Error::collect([
        read_specs(table, "mixins", |mixin: MixinRef| mixin.0),
        read_specs(table, "fields", |field: Field| field.0),
        read_specs(table, "edges", |edge: Edge| edge.0),
        read_specs(table, "indexes", |index: Index| index.0),
        read_specs(table, "annotations", |annotation: Annotation| annotation.0),
    ])?;

    let mut upsert = UpsertSchema::new(name).with(lists.into_iter().flatten());
    if let Some(comment) = table.text("comment")? {
        upsert = upsert.comment(comment.text);
    }
    if table.flag("as_mixin")? {
        upsert = upsert.as_mixin();
    }
    if table.flag("replace")? {
        upsert = upsert.replace();
    }
    Ok(upsert)
}

fn read_specs<T: FromStr<Err = Error>>(
    table: &Table<'_>,
    key: &str,
    into_chain: fn(T) -> Chain,
) -> Result<Vec<Chain>> {
    let specs = table.texts(key)?;
    Error::collect(specs.iter().map(|spec| parse_spec(spec).map(into_chain)))
}

fn parse_spec<T: FromStr<Err = Error>>(spec: &Text) -> Result<T> {
    T::from_str(&spec.text).map_err(|error| error.map(|fault| fault.at(spec.location.clone())))
}

fn read_rename(table: &Table<'_>, path: &Text) -> Result<Rename> {
    table.expect_keys(&RENAME_KEYS)?;
    let Some(new_name) = table.text("to")? else {
        let fault = Diagnostic::error(codes::MISSING_KEY, "a rename needs the new name, as `to`");
        return Err(fault.at(path.location.clone()).into());
    };
    Ok(Rename::new(&path.text, new_name.text))
}

fn read_remove(table: &Table<'_>, path: &str) -> Result<Remove> {
    table.expect_keys(&REMOVE_KEYS)?;
    let remove = match (table.text("index")?, table.text("annotation")?, table.text("mixin")?) {
        (None, None, None) => Remove::new(path),
        (Some(spec), None, None) => Remove::index(path, parse_spec(&spec)?),
        (None, Some(name), None) => Remove::annotation(path, name.text),
        (None, None, Some(name)) => Remove::mixin(path, name.text),
        _ => {
            let message = "a removal takes at most one of `index`, `annotation` and `mixin`";
            return Err(Diagnostic::error(codes::WRONG_VALUE, message).at(table.location()).into());
        }
    };
    Ok(if table.flag("cascade")? { remove.cascade() } else { remove })
}
