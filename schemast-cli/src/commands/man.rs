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
        terminal::print(&String::from_utf8_lossy(&page)).map(|()| Outcome::Done)
    }
}

fn page() -> io::Result<Vec<u8>> {
    let (mut top, mut page) = (Arguments::command().disable_help_subcommand(true), Vec::new());
    top.build();
    let man = clap_mangen::Man::new(top.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    describe(&top, "DESCRIPTION", &mut page)?;
    Ok(page)
}

/// One section for `command`, and one for each under it.
fn describe(command: &Command, heading: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let (man, mut parts) = (clap_mangen::Man::new(command.clone()), Vec::new());
    man.render_synopsis_section(&mut parts)?;
    man.render_description_section(&mut parts)?;
    man.render_options_section(&mut parts)?;
    Roff::new().control("SH", [heading]).to_writer(page)?;
    for line in String::from_utf8_lossy(&parts).lines() {
        page.extend(if line.starts_with(".SH ") { ".PP" } else { line }.bytes().chain([b'\n']));
    }
    if let Some(examples) = command.get_after_help() {
        let mut text = Roff::new();
        text.control("PP", []).control("nf", []).text([roman(examples.to_string())]);
        text.control("fi", []).to_writer(page)?;
    }
    command.get_subcommands().try_for_each(|inner| {
        describe(inner, &inner.get_bin_name().unwrap_or_default().to_uppercase(), page)
    })
}
