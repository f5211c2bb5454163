use std::collections::HashSet;

use anstyle::Style;
use clap::Args;
use schemast::{Definition, Kind, Result};
use serde_json::json;

use crate::arguments::Project;
use crate::{Outcome, terminal};

/// Print the types with their entries, those of their mixins included
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast show
  schemast show User --json")]
pub(crate) struct Show {
    /// Only this type
    #[arg(value_name = "TYPE")]
    name: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Show {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let context = project.load()?;
        let (definitions, mut warnings) = match &self.name {
            Some(name) => (vec![context.merged_definition(name)?], Vec::new()),
            None => context.merged_definitions()?,
        };

        if self.json {
            let schemas = of_kind(&definitions, Kind::Schema);
            let mixins = of_kind(&definitions, Kind::Mixin);
            terminal::print_json(
                &json!({ "schemas": schemas, "mixins": mixins, "opaque": warnings }),
            )?;
        } else {
            let descriptions: Vec<String> = definitions.iter().map(describe).collect();
            terminal::print_styled(&descriptions.join("\n"), bold_if_heading)?;
        }

        // Opaque code in a mixin is in each type that takes the mixin in.
        let mut seen = HashSet::new();
        for warning in definitions.into_iter().flat_map(|definition| definition.opaque) {
            if seen.insert(warning.to_string()) {
                warnings.push(warning);
            }
        }
        terminal::report(&warnings);
        Ok(Outcome::Done)
    }
}

/// Each entry as the flag of `upsert` that gives it.
fn describe(definition: &Definition) -> String {
    let kind = if definition.kind == Kind::Mixin { "mixin, " } else { "" };
    let mut text = format!("{} ({kind}{})\n", definition.name, definition.location);
    text += &rows("comment", &definition.comment);
    text += &rows("mixin", definition.mixins.iter().map(|mixin| mixin.name()));
    text += &rows("field", &definition.fields);
    text += &rows("edge", &definition.edges);
    text += &rows("index", &definition.indexes);
    text += &rows("annotation", &definition.annotations);
    text += &rows("opaque", definition.opaque.iter().filter_map(|opaque| opaque.location()));
    text
}

/// The later lines of an entry line up with its first.
fn rows<T: ToString>(label: &str, entries: impl IntoIterator<Item = T>) -> String {
    let start = format!("  {label:<11}");
    let line_break = format!("\n{}", " ".repeat(start.len()));

    let mut text = String::new();
    for entry in entries {
        text += &format!("{start}{}\n", entry.to_string().replace('\n', &line_break));
    }
    text
}

fn of_kind(definitions: &[Definition], kind: Kind) -> Vec<&Definition> {
    definitions.iter().filter(|definition| definition.kind == kind).collect()
}

fn bold_if_heading(line: &str) -> Style {
    if line.starts_with(' ') { Style::new() } else { terminal::BOLD }
}
