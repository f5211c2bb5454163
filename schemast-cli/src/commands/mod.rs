//! One command a file: its arguments, its help and what it prints.

mod apply;
mod check;
mod completions;
mod diff;
#[cfg(any(feature = "databases", feature = "generator", feature = "protobuf"))]
mod export;
#[cfg(feature = "generator")]
mod generate;
mod graph;
#[cfg(any(feature = "databases", feature = "importers", feature = "protobuf"))]
mod import;
mod init;
mod list;
mod man;
#[cfg(feature = "databases")]
mod migrate;
mod remove;
mod rename;
mod show;
mod upsert;
mod writing;

use clap::Subcommand;
use schemast::Result;

use crate::Outcome;
use crate::arguments::Project;

#[derive(Subcommand)]
pub(crate) enum Command {
    Init(init::Init),
    Upsert(upsert::Upsert),
    Rename(rename::Rename),
    Remove(remove::Remove),
    Apply(apply::Apply),
    List(list::List),
    Show(show::Show),
    Check(check::Check),
    Diff(diff::Diff),
    Graph(graph::Graph),
    #[cfg(any(feature = "databases", feature = "importers", feature = "protobuf"))]
    #[command(subcommand)]
    Import(import::Import),
    #[cfg(any(feature = "databases", feature = "generator", feature = "protobuf"))]
    #[command(subcommand)]
    Export(export::Export),
    #[cfg(feature = "databases")]
    Migrate(migrate::Migrate),
    #[cfg(feature = "generator")]
    Generate(generate::Generate),
    Completions(completions::Completions),
    Man(man::Man),
}

impl Command {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        match self {
            Command::Init(command) => command.run(project),
            Command::Upsert(command) => command.run(project),
            Command::Rename(command) => command.run(project),
            Command::Remove(command) => command.run(project),
            Command::Apply(command) => command.run(project),
            Command::List(command) => command.run(project),
            Command::Show(command) => command.run(project),
            Command::Check(command) => command.run(project),
            Command::Diff(command) => command.run(project),
            Command::Graph(command) => command.run(project),
            #[cfg(any(feature = "databases", feature = "importers", feature = "protobuf"))]
            Command::Import(command) => command.run(project),
            #[cfg(any(feature = "databases", feature = "generator", feature = "protobuf"))]
            Command::Export(command) => command.run(project),
            #[cfg(feature = "databases")]
            Command::Migrate(command) => command.run(project),
            #[cfg(feature = "generator")]
            Command::Generate(command) => command.run(project),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(),
        }
    }
}
