use std::io;

use clap::{Args, Command, CommandFactory};
use clap_mangen::roff::{Roff, roman};
use schemast::{Error, Result};

use crate::arguments::Arguments;
use crate::{Outcome, terminal};

/// Print the manual page, with every command
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast man | man -l -
  schemast man > ~/.local/share/man/man1/schemast.1")]
pub(crate) struct Man {}

impl Man {
    pub(crate) fn run(self) -> Result<Outcome> {
        let page = page().map_err(|cause| Error::new(cause.to_string()))?;
        terminal::print(&String::from_utf8_lossy(&page))?;
        Ok(Outcome::Done)
    }
}

fn page() -> io::Result<Vec<u8>> {
    let mut top = Arguments::command().disable_help_subcommand(true);
    top.build();

    let mut page = Vec::new();
    let man = clap_mangen::Man::new(top.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    describe(&top, "DESCRIPTION", &mut page)?;
    Ok(page)
}

/// One section for `command`, and one for each under it.
fn describe(command: &Command, heading: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let man = clap_mangen::Man::new(command.clone());
    let mut sections = Vec::new();
    man.render_synopsis_section(&mut sections)?;
    man.render_description_section(&mut sections)?;
    man.render_options_section(&mut sections)?;

    // What would be the sections of the command's own page become paragraphs of one.
    Roff::new().control("SH", [heading]).to_writer(page)?;
    for line in String::from_utf8_lossy(&sections).lines() {
        let line = if line.starts_with(".SH ") { ".PP" } else { line };
        page.extend(line.as_bytes());
        page.push(b'\n');
    }

    if let Some(examples) = command.get_after_help() {
        let mut text = Roff::new();
        text.control("PP", []).control("nf", []).text([roman(examples.to_string())]);
        text.control("fi", []).to_writer(page)?;
    }

    for subcommand in command.get_subcommands() {
        let heading = subcommand.get_bin_name().unwrap_or_default().to_uppercase();
        describe(subcommand, &heading, page)?;
    }
    Ok(())
}
