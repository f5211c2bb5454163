//! Standard output and standard error. A reader that has gone away is no fault.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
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

    let mut styled = String::new();
    for line in text.lines() {
        let style = style_of(line);
        styled += &format!("{style}{line}{style:#}\n");
    }
    let _ = anstream::stdout().write_all(styled.as_bytes());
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

    if let Some(location) = diagnostic.location() {
        group = group.element(place(location, AnnotationKind::Primary, None));
    }
    for (location, label) in diagnostic.related() {
        group = group.element(place(location, AnnotationKind::Context, Some(label)));
    }
    if let Some(help) = diagnostic.help() {
        group = group.element(Level::HELP.message(crate::hints::for_this_run(help)));
    }

    let mut text = Renderer::styled().render(&[group]);
    // A blank line sets a message with source lines apart from the next.
    if diagnostic.location().is_some() || !diagnostic.related().is_empty() {
        text.push('\n');
    }
    text
}

/// The source line with a mark under the place, or else only its path, line and column.
fn place<'a>(location: &'a Location, kind: AnnotationKind, label: Option<&'a str>) -> Element<'a> {
    let path = location.path().to_string_lossy();
    let Some((line, marked)) = excerpt(location) else {
        return Origin::path(path).line(location.line()).char_column(location.column()).into();
    };

    let snippet = Snippet::source(line).line_start(location.line()).path(path).fold(false);
    snippet.annotation(kind.span(marked).label(label)).into()
}

/// The line and the bytes to mark, unless the place is too far into its line to show.
fn excerpt(location: &Location) -> Option<(&str, std::ops::Range<usize>)> {
    let (line, marked) = location.source_line();
    if marked.start >= 10 * MAX_CONTEXT {
        return None;
    }

    let marked_end = line.floor_char_boundary(marked.end.min(marked.start + MAX_CONTEXT));
    let shown_end = line.floor_char_boundary(marked_end + MAX_CONTEXT);
    Some((&line[..shown_end], marked.start..marked_end))
}
