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
            let of = |kind| {
                definitions.iter().filter(|definition| definition.kind == kind).collect::<Vec<_>>()
            };
            terminal::print_json(
                &json!({ "schemas": of(Kind::Schema), "mixins": of(Kind::Mixin), "opaque": warnings }),
            )?;
        } else {
            let text = definitions.iter().map(describe).collect::<Vec<_>>().join("\n");
            terminal::print_styled(&text, |line| {
                if line.starts_with(' ') { Style::new() } else { terminal::BOLD }
            })?;
        }
        let mut seen = std::collections::HashSet::new();
        warnings.extend(
            definitions
                .into_iter()
                .flat_map(|definition| definition.opaque)
                .filter(|warning| seen.insert(warning.to_string())),
        );
        terminal::report(&warnings);
        Ok(Outcome::Done)
    }
}

/// Each entry as the flag of `upsert` that gives it.
fn describe(definition: &Definition) -> String {
    fn rows<T: ToString>(label: &str, entries: impl IntoIterator<Item = T>) -> String {
        entries
            .into_iter()
            .map(|entry| {
                format!("  {label:<11}{}\n", entry.to_string().replace('\n', "\n             "))
            })
            .collect()
    }
    let kind = if definition.kind == Kind::Mixin { "mixin, " } else { "" };
    [
        format!("{} ({kind}{})\n", definition.name, definition.location),
        rows("comment", &definition.comment),
        rows("mixin", definition.mixins.iter().map(|mixin| mixin.name())),
        rows("field", &definition.fields),
        rows("edge", &definition.edges),
        rows("index", &definition.indexes),
        rows("annotation", &definition.annotations),
        rows("opaque", definition.opaque.iter().filter_map(|opaque| opaque.location())),
    ]
    .concat()
}
