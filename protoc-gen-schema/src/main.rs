//! The plugin: a request on standard input, a response on standard output.

use std::io::{self, IsTerminal, Read, Write};
use std::process::ExitCode;

const USAGE: &str = "\
protoc-gen-schema is a plugin for protoc and buf, which run it:

  protoc --schema_out=schema --schema_opt=all user.proto

  all            take every message, and not only those marked for generation
  schemadir=DIR  merge into DIR, and not into the project's schema directory

It edits the directory in place. A plugin is not told what `--schema_out` names, so that has no say.
";

/// The exit status for wrong usage, as the `schemast` command has it.
const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    let flag = std::env::args_os().nth(1).map(|flag| flag.to_string_lossy().into_owned());
    let written = match flag.as_deref() {
        Some("--version" | "-V") => {
            writeln!(io::stdout(), "protoc-gen-schema {}", env!("CARGO_PKG_VERSION"))
        }
        Some("--help" | "-h") => io::stdout().write_all(USAGE.as_bytes()),
        None if !io::stdin().is_terminal() => respond(),
        // Someone runs it by hand, and would wait in vain for a request to end.
        _ => {
            let _ = io::stderr().write_all(USAGE.as_bytes());
            return ExitCode::from(WRONG_USAGE);
        }
    };
    if written.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn respond() -> io::Result<()> {
    let mut request = Vec::new();
    io::stdin().read_to_end(&mut request)?;

    let (response, notices) = schemast_proto::respond(&request);
    for notice in notices {
        let _ = writeln!(io::stderr(), "protoc-gen-schema: {}: {notice}", notice.severity());
    }

    io::stdout().write_all(&response)?;
    io::stdout().flush()
}
