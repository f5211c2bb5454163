use clap::{Args, CommandFactory};
use clap_complete::Shell;
use schemast::Result;

use crate::arguments::Arguments;
use crate::{Outcome, terminal};

/// Print the script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast completions bash > ~/.local/share/bash-completion/completions/schemast
  schemast completions fish > ~/.config/fish/completions/schemast.fish")]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "schemast", &mut script);
        terminal::print(&String::from_utf8_lossy(&script))?;
        Ok(Outcome::Done)
    }
}
