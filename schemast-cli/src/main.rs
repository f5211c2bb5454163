//! The `schemast` command: arguments in, text out.

mod arguments;
mod commands;
mod hints;
mod members;
mod package;
mod terminal;
mod usage;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Arguments;

/// Parsing makes many small allocations on all cores, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// How a command ended, short of an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Done,
    /// A check found something.
    Found,
}

impl Outcome {
    fn found_if(has_findings: bool) -> Outcome {
        if has_findings { Outcome::Found } else { Outcome::Done }
    }
}

fn main() -> ExitCode {
    let words = members::rejoin_braces(std::env::args_os());
    let Arguments { project, command } =
        Arguments::try_parse_from(words).unwrap_or_else(|error| usage::exit(error));
    hints::remember_dir(project.dir.as_deref());

    match command.run(&project) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Found) => ExitCode::FAILURE,
        Err(error) => {
            terminal::report(error.diagnostics());
            ExitCode::FAILURE
        }
    }
}
