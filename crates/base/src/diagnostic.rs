//! Messages about users' input, and the error type that carries them.

use std::fmt;
use std::path::Path;

use crate::suggestion::nearest;
use crate::{Location, codes};

/// The result of anything that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// How much a [`Diagnostic`] matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Good to know.
    Note,
    /// Does not stop the work, but wants a look.
    Warning,
    /// Stops the work.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

/// One message: its place, its cause and, where it is known, the mend.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Diagnostic(Box<Parts>);

#[derive(Debug, Clone, PartialEq)]
struct Parts {
    severity: Severity,
    code: &'static str,
    message: String,
    location: Option<Location>,
    help: Option<String>,
    related: Vec<(Location, String)>,
}

impl Diagnostic {
    /// A message. `code` names its kind for programs, such as `"unknown-target"`.
    pub fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Diagnostic(Box::new(Parts {
            severity,
            code,
            message,
            location: None,
            help: None,
            related: Vec::new(),
        }))
    }

    /// A message of [`Severity::Error`].
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic::new(Severity::Error, code, message)
    }

    /// A message of [`Severity::Warning`].
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic::new(Severity::Warning, code, message)
    }

    /// A message of [`Severity::Note`].
    pub fn note(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic::new(Severity::Note, code, message)
    }

    /// Sets the place.
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.0.location = location.into();
        self
    }

    /// Sets the place, unless it has one.
    #[doc(hidden)]
    pub fn or_at(mut self, location: Location) -> Self {
        self.0.location.get_or_insert(location);
        self
    }

    /// Sets the mend.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds another place that has a part in the matter.
    pub fn with_related(mut self, location: Location, label: impl Into<String>) -> Self {
        self.0.related.push((location, label.into()));
        self
    }

    /// Puts what the message is about before it.
    #[doc(hidden)]
    pub fn prefixed(mut self, subject: &str) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    /// Moves the message to where it was caused. Its own place stays, with `label`.
    #[doc(hidden)]
    pub fn caused_at(mut self, location: Location, label: &str) -> Self {
        if let Some(former) = self.0.location.replace(location) {
            self.0.related.insert(0, (former, label.to_owned()));
        }
        self
    }

    /// Replaces the code.
    #[doc(hidden)]
    pub fn with_code(mut self, code: &'static str) -> Self {
        self.0.code = code;
        self
    }

    /// Replaces the severity.
    #[doc(hidden)]
    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    /// Refuses a character that rustc does not allow in a comment.
    #[doc(hidden)]
    pub fn hidden_character(character: char) -> Self {
        let number = u32::from(character);
        let message = format!("a Rust comment cannot hold the character U+{number:04X}");
        Diagnostic::error(codes::UNWRITABLE, message)
    }

    /// Sets the mend to the candidate that `typed` is most likely a slip for, if any is.
    pub fn suggesting(self, typed: &str, candidates: impl IntoIterator<Item: AsRef<str>>) -> Self {
        match nearest(typed, candidates) {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Suggests the nearest candidate, or else lists them all.
    #[doc(hidden)]
    pub fn choosing(self, typed: &str, candidates: &[impl AsRef<str>]) -> Self {
        let names: Vec<&str> = candidates.iter().map(AsRef::as_ref).collect();
        self.with_help(format!("choose from: {}", names.join(", "))).suggesting(typed, names)
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Its kind. Codes stay the same from release to release, while messages may be reworded.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place, if it concerns one.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The mend.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Other places, each with its label.
    pub fn related(&self) -> &[(Location, String)] {
        &self.0.related
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(self.message())?;
        for (location, label) in self.related() {
            write!(f, "\n  {location}: {label}")?;
        }
        if let Some(help) = self.help() {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

/// Why something was refused: one or more [`Diagnostic`]s.
#[derive(Clone, PartialEq)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    /// An error with only a message, for users' own mutators.
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(codes::REFUSED, message).into()
    }

    /// An error for a file that could not be used. `doing` is a verb, such as `"read"`.
    pub fn io(doing: &str, path: &Path, cause: std::io::Error) -> Self {
        Diagnostic::error(codes::IO, format!("cannot {doing} {}: {cause}", path.display())).into()
    }

    /// `Ok` if there are no diagnostics, else an error with them all.
    #[doc(hidden)]
    pub fn unless_empty(diagnostics: Vec<Diagnostic>) -> Result<()> {
        if diagnostics.is_empty() { Ok(()) } else { Err(Error(diagnostics)) }
    }

    /// All the values, or else an error with the faults of all that failed.
    #[doc(hidden)]
    pub fn collect<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
        let mut values = Vec::new();
        let mut faults = Vec::new();
        for result in results {
            match result {
                Ok(value) => values.push(value),
                Err(error) => faults.extend(error.0),
            }
        }

        Error::unless_empty(faults)?;
        Ok(values)
    }

    /// Every fault found. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }

    /// The [code](Diagnostic::code) of the first fault.
    pub fn code(&self) -> &'static str {
        self.0[0].code()
    }

    /// Changes each diagnostic, for example to give it a place.
    #[doc(hidden)]
    pub fn map(self, change: impl FnMut(Diagnostic) -> Diagnostic) -> Self {
        Error(self.0.into_iter().map(change).collect())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

/// The same as `Display`, since this is what `main` and `unwrap` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
