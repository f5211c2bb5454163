use std::path::PathBuf;

use clap::{Args, ValueEnum};
use schemast::Result;

use super::writing::Writing;
use crate::Outcome;
use crate::arguments::Project;

/// Write a crate of SeaORM entities, with the servers that are asked for
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast generate --out api --rest --grpc
  schemast generate --out api --rest --grpc --check

Only src/generated, openapi.json and proto are rewritten. The other files are yours.")]
pub(crate) struct Generate {
    /// The directory of the crate
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Add a REST server and its OpenAPI document
    #[arg(long)]
    rest: bool,
    /// Add a gRPC server and its .proto files, and save new field numbers in the schemas
    #[arg(long)]
    grpc: bool,
    /// Make changes that break gRPC clients
    #[arg(long, requires = "grpc")]
    allow_breaking: bool,
    #[command(flatten)]
    json: JsonOptions,
    #[command(flatten)]
    writing: Writing,
}

/// What shapes the JSON, and so the OpenAPI document too.
#[derive(Args)]
pub(crate) struct JsonOptions {
    /// How the names of fields and edges are written in JSON
    #[arg(long, value_name = "CASE", default_value = "keep")]
    json_case: Case,
    /// Refuse JSON with members that are not known
    #[arg(long)]
    deny_unknown_fields: bool,
    /// How many edges deep a response goes where serialization groups show edges
    #[arg(long, value_name = "N", default_value_t = 3)]
    depth: usize,
}

#[derive(ValueEnum, Clone, Copy)]
enum Case {
    Keep,
    Snake,
    Camel,
    Pascal,
    Kebab,
}

impl JsonOptions {
    pub(super) fn generator(&self) -> schemast_gen::Generate {
        let case = match self.json_case {
            Case::Keep => schemast_gen::Case::Keep,
            Case::Snake => schemast_gen::Case::Snake,
            Case::Camel => schemast_gen::Case::Camel,
            Case::Pascal => schemast_gen::Case::Pascal,
            Case::Kebab => schemast_gen::Case::Kebab,
        };

        let mut generator = schemast_gen::Generate::new().depth(self.depth).json_case(case);
        if self.deny_unknown_fields {
            generator = generator.deny_unknown_fields();
        }
        generator
    }
}

impl Generate {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let mut generator = self.json.generator();
        if self.rest {
            generator = generator.rest();
        }
        if self.grpc {
            generator = generator.grpc();
        }
        if self.allow_breaking {
            generator = generator.allow_breaking();
        }
        self.writing.derive(&project.dir()?, &self.out, |context| generator.run(context, &self.out))
    }
}
