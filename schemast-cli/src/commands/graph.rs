use clap::{Args, ValueEnum};
use schemast::{Diagram, Result};

use crate::arguments::Project;
use crate::{Outcome, terminal};

/// Draw the types with their fields, keys and cardinalities
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast graph
  schemast graph --format svg > schema.svg
  schemast graph --format dot --only User --depth 2")]
pub(crate) struct Graph {
    /// The language of the picture
    #[arg(long, value_enum, default_value_t = Format::Mermaid)]
    format: Format,
    /// Draw only these types and their neighbours
    #[arg(long, value_name = "TYPE", value_delimiter = ',')]
    only: Vec<String>,
    /// How many edges away a neighbour may be
    #[arg(long, value_name = "N", default_value_t = 1, requires = "only")]
    depth: usize,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Mermaid,
    Dot,
    Svg,
}

impl Graph {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let graph = project.load()?.partial_graph()?;
        terminal::report(graph.opaque());

        let diagram = if self.only.is_empty() {
            Diagram::new(&graph)
        } else {
            Diagram::around(&graph, &self.only, self.depth)?
        };
        let text = match self.format {
            Format::Mermaid => diagram.to_mermaid(),
            Format::Dot => diagram.to_dot(),
            Format::Svg => diagram.to_svg()?,
        };
        terminal::print(&text)?;
        Ok(Outcome::Done)
    }
}
