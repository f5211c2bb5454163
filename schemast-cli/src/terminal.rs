//! Standard output and standard error. A reader that has gone away is no fault.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use schemast::{Diagnostic, Error, Location, Result, Severity};

/// The most of a source line to show on each side of the place.
const MAX_CONTEXT: usize = 120;

pub(crate) const BOLD: Style = Style::new().bold();

/// Writes a result exactly as it is.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", "standard output".as_ref(), cause))
        }
        _ => Ok(()),
    }
}

pub(crate) fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}\n"))
}

/// Writes a result with a style for each line, if standard output is a terminal that wants colour.
pub(crate) fn print_styled(text: &str, style_of: impl Fn(&str) -> Style) -> Result<()> {
    if anstream::AutoStream::choice(&io::stdout()) == anstream::ColorChoice::Never {
        return print(text);
    }
    let lines = text.lines().map(|line| format!("{0}{line}{0:#}\n", style_of(line)));
    let _ = anstream::stdout().write_all(lines.collect::<String>().as_bytes());
    Ok(())
}

pub(crate) fn print_diff(diff: &str) -> Result<()> {
    print_styled(diff, |line| match line.as_bytes() {
        [b'-', b'-', b'-', b' ', ..] | [b'+', b'+', b'+', b' ', ..] => BOLD,
        [b'@', ..] => AnsiColor::Cyan.on_default(),
        [b'+', ..] => AnsiColor::Green.on_default(),
        [b'-', ..] => AnsiColor::Red.on_default(),
        _ => Style::new(),
    })
}

/// Writes a line that is no result.
pub(crate) fn say(line: &str) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// Shows progress on a terminal, in place of what the last call showed.
#[cfg(feature = "databases")]
pub(crate) fn overwrite_line(line: &str) {
    let _ = write!(io::stderr(), "\r\x1b[K{line}\r");
}

/// Writes messages to standard error, as rustc shows its own.
pub(crate) fn report(diagnostics: &[Diagnostic]) {
    let text: String = diagnostics.iter().map(|diagnostic| render(diagnostic) + "\n").collect();
    let _ = anstream::stderr().write_all(text.as_bytes());
}

fn render(diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let mut group =
        Group::with_title(level.primary_title(diagnostic.message()).id(diagnostic.code()));
    let own = diagnostic.location().map(|location| (location, AnnotationKind::Primary, None));
    let related = diagnostic
        .related()
        .iter()
        .map(|(location, label)| (location, AnnotationKind::Context, Some(label.as_str())));
    let places: Vec<_> = own.into_iter().chain(related).collect();
    for &(location, kind, label) in &places {
        group = match excerpt(location) {
            Some((line, marked)) => {
                let snippet = Snippet::source(line)
                    .line_start(location.line())
                    .path(location.path().to_string_lossy());
                group.element(snippet.fold(false).annotation(kind.span(marked).label(label)))
            }
            None => {
                let origin = annotate_snippets::Origin::path(location.path().to_string_lossy());
                group.element(origin.line(location.line()).char_column(location.column()))
            }
        };
    }
    if let Some(help) = diagnostic.help() {
        group = group.element(Level::HELP.message(help));
    }
    Renderer::styled().render(&[group]) + if places.is_empty() { "" } else { "\n" }
}

/// The line and the bytes to mark, unless the place is too far into its line to show.
fn excerpt(location: &Location) -> Option<(&str, std::ops::Range<usize>)> {
    let (line, marked) = location.source_line();
    let end = line.floor_char_boundary(marked.end.min(marked.start + MAX_CONTEXT));
    (marked.start < 10 * MAX_CONTEXT)
        .then(|| (&line[..line.floor_char_boundary(end + MAX_CONTEXT)], marked.start..end))
}
