//! The commands that hints print. They must go to the directories that this run was given, of which the
//! library knows nothing.

use std::path::Path;
use std::sync::OnceLock;

use schemast::Diagnostic;
use schemast_base::shell_word;

/// The values of `--dir` and `--migrations`, as words of a shell.
static DIR: OnceLock<String> = OnceLock::new();
static MIGRATIONS: OnceLock<String> = OnceLock::new();

pub(crate) fn remember_dir(dir: Option<&Path>) {
    remember(&DIR, dir);
}

#[cfg(feature = "databases")]
pub(crate) fn remember_migrations(migrations: Option<&Path>) {
    remember(&MIGRATIONS, migrations);
}

fn remember(flag: &OnceLock<String>, path: Option<&Path>) {
    if let Some(path) = path {
        flag.get_or_init(|| shell_word(&path.to_string_lossy()));
    }
}

pub(crate) fn completed(diagnostic: Diagnostic) -> Diagnostic {
    match diagnostic.help().map(for_this_run) {
        Some(help) => diagnostic.with_help(help),
        None => diagnostic,
    }
}

/// `help`, with the flags after each command that stands between backticks.
pub(crate) fn for_this_run(help: &str) -> String {
    let mut pieces: Vec<String> = help.split('`').map(str::to_owned).collect();
    for code in pieces.iter_mut().skip(1).step_by(2) {
        if code.starts_with("schemast ") {
            add_flag(code, "--dir", &DIR);
        }
        if code.starts_with("schemast migrate ") {
            add_flag(code, "--migrations", &MIGRATIONS);
        }
    }
    pieces.join("`")
}

fn add_flag(command: &mut String, flag: &str, value: &OnceLock<String>) {
    if let Some(value) = value.get()
        && !command.split(' ').any(|word| word == flag)
    {
        *command += &format!(" {flag} {value}");
    }
}
