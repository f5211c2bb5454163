//! The fields and edges of an upsert, which come with `--field`, with `--edge` or bare.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use schemast::{Result, Spec};

/// In the order of the command line, which the derived parser would lose.
pub(crate) struct Members(pub(crate) Vec<Spec>);

const IDS: [&str; 3] = ["specs", "field", "edge"];

impl Args for Members {
    fn augment_args(command: Command) -> Command {
        let [bare, field, edge] = IDS;
        let bare = list(bare, str::parse)
            .help("Fields and edges. The type of an edge starts with a capital");
        let field =
            list(field, Spec::field).long(field).help("A field, as name:type[:modifier]...");
        let edge = list(edge, Spec::edge)
            .long(edge)
            .help("An edge, as name:Type[:from=edge][:inverse=name][:modifier]...");
        command.args([bare, field, edge])
    }

    fn augment_args_for_update(command: Command) -> Command {
        Members::augment_args(command)
    }
}

fn list(id: &'static str, parse: fn(&str) -> Result<Spec>) -> Arg {
    let parser = move |text: &str| parse(text).map_err(|error| error.to_string());
    Arg::new(id).value_name("SPEC").action(ArgAction::Append).value_parser(parser)
}

impl FromArgMatches for Members {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Members, clap::Error> {
        let mut placed = Vec::new();
        for id in IDS {
            let positions = matches.indices_of(id).into_iter().flatten();
            placed.extend(positions.zip(matches.get_many::<Spec>(id).into_iter().flatten()));
        }
        placed.sort_by_key(|(position, _)| *position);
        Ok(Members(placed.into_iter().map(|(_, spec)| spec.clone()).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Members::from_arg_matches(matches)?;
        Ok(())
    }
}

/// Undoes what a shell does to `price:decimal{10,2}`: it passes `price:decimal10` and `price:decimal2`.
pub(crate) fn rejoin_braces(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut rejoined: Vec<OsString> = Vec::new();
    for word in words {
        if let Some(previous) = rejoined.last_mut()
            && let Some(whole) = previous.to_str().zip(word.to_str()).and_then(as_one_word)
        {
            *previous = whole.into();
        } else {
            rejoined.push(word);
        }
    }
    rejoined
}

fn as_one_word((first, second): (&str, &str)) -> Option<String> {
    let (start, precision, end) = split_at_digits(first)?;
    let (second_start, scale, second_end) = split_at_digits(second)?;
    if start != second_start || end != second_end {
        return None;
    }
    Some(format!("{start}{{{precision},{scale}}}{end}"))
}

/// Splits `price:decimal10:index` before and after the digits of its type.
fn split_at_digits(word: &str) -> Option<(&str, &str, &str)> {
    let (_, typed) = word.split_once(':')?;
    let after_type = typed.strip_prefix("decimal").or_else(|| typed.strip_prefix("numeric"))?;
    let end = after_type.trim_start_matches(|character: char| character.is_ascii_digit());

    let digits = after_type.strip_suffix(end).filter(|digits| !digits.is_empty())?;
    Some((word.strip_suffix(after_type)?, digits, end))
}
