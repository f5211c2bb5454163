//! Many edits from a TOML file, as one.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use schemast_base::{Diagnostic, Error, Location, Result, codes};
use schemast_source::toml_file::{Table, Text, TomlFile};
use schemast_vocabulary::{Annotation, Index, MixinRef, Spec};

use super::{Mutator, Remove, Rename, UpsertSchema, UpsertSpecs};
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
    Upsert(UpsertSpecs),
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
const UPSERT_KEYS: [&str; 10] = [
    "upsert",
    "specs",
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
                failure.error.map(|fault| {
                    with_help_for_plans(fault.caused_at(location.clone(), "it concerns this code"))
                })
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

fn read_upsert(table: &Table<'_>, name: &str) -> Result<UpsertSpecs> {
    table.expect_keys(&UPSERT_KEYS)?;
    let mut faults = Vec::new();
    let mixins = read_specs(table, "mixins", MixinRef::from_str, &mut faults);
    let mut members = read_specs(table, "specs", Spec::from_str, &mut faults);
    members.extend(read_specs(table, "fields", Spec::field, &mut faults));
    members.extend(read_specs(table, "edges", Spec::edge, &mut faults));
    let indexes = read_specs(table, "indexes", Index::from_str, &mut faults);
    let annotations = read_specs(table, "annotations", Annotation::from_str, &mut faults);
    Error::unless_empty(faults)?;

    let mut upsert =
        UpsertSchema::new(name).mixins(mixins).indexes(indexes).annotations(annotations);
    if let Some(comment) = table.text("comment")? {
        upsert = upsert.comment(comment.text);
    }
    if table.flag("as_mixin")? {
        upsert = upsert.as_mixin();
    }
    if table.flag("replace")? {
        upsert = upsert.replace();
    }
    Ok(upsert.specs(members))
}

/// The list at `key`, or else nothing, and its faults are added to `faults`.
fn read_specs<T>(
    table: &Table<'_>,
    key: &str,
    parse: fn(&str) -> Result<T>,
    faults: &mut Vec<Diagnostic>,
) -> Vec<T> {
    let specs = table.texts(key);
    let parsed =
        specs.and_then(|specs| Error::collect(specs.iter().map(|spec| parse_spec(spec, parse))));
    parsed.unwrap_or_else(|error| {
        faults.extend_from_slice(error.diagnostics());
        Vec::new()
    })
}

fn parse_spec<T>(spec: &Text, parse: fn(&str) -> Result<T>) -> Result<T> {
    let in_plan = |fault: Diagnostic| with_help_for_plans(fault.at(spec.location.clone()));
    parse(&spec.text).map_err(|error| error.map(in_plan))
}

/// A plan has keys where a command has flags.
fn with_help_for_plans(fault: Diagnostic) -> Diagnostic {
    let Some(help) = fault.help() else { return fault };
    let mut help = help.replace("`--cascade`", "`cascade = true`");
    for (flag, key) in [("`--edge ", "edges"), ("`--field ", "fields")] {
        if let Some((before, rest)) = help.split_once(flag)
            && let Some((spec, after)) = rest.split_once('`')
        {
            help = format!("{before}`{spec}` under `{key}`{after}");
        }
    }
    fault.with_help(help)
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
        (Some(spec), None, None) => Remove::index(path, parse_spec(&spec, Index::from_str)?),
        (None, Some(name), None) => Remove::annotation(path, name.text),
        (None, None, Some(name)) => Remove::mixin(path, name.text),
        _ => {
            let message = "a removal takes at most one of `index`, `annotation` and `mixin`";
            return Err(Diagnostic::error(codes::WRONG_VALUE, message).at(table.location()).into());
        }
    };
    Ok(if table.flag("cascade")? { remove.cascade() } else { remove })
}
