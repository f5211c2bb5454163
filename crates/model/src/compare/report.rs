//! A comparison as plain text and as Markdown.

use std::fmt::{self, Display, Formatter};

use super::{Action, Change, Comparison, Subject};

impl Change {
    /// The change in words, without its risks.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        self.sentence(on_one_line)
    }

    /// The change in words, with `code` applied to all that users wrote.
    fn sentence(&self, code: fn(&str) -> String) -> String {
        let subject = match self.subject {
            Subject::Type => "type",
            Subject::Field => "field",
            Subject::Value => "value",
            Subject::Edge => "edge",
            Subject::Index => "index on",
            Subject::Annotation => "annotation on",
        };
        let verb = match self.action {
            Action::Added => "added",
            Action::Removed => "removed",
            Action::Renamed => "renamed",
            Action::Changed => "changed",
        };

        let path = code(&self.path);
        match self.detail(code) {
            Some(detail) => format!("{verb} {subject} {path}: {detail}"),
            None => format!("{verb} {subject} {path}"),
        }
    }

    fn detail(&self, code: fn(&str) -> String) -> Option<String> {
        let before = self.before.as_deref().map(code);
        let after = self.after.as_deref().map(code);
        match self.action {
            Action::Added => after,
            Action::Removed => before,
            Action::Renamed => Some(format!("was {}", before?)),
            Action::Changed => match (before, after) {
                (Some(before), Some(after)) => Some(format!("{before} to {after}")),
                (Some(before), None) => Some(format!("no longer {before}")),
                (None, Some(after)) => Some(format!("now {after}")),
                (None, None) => None,
            },
        }
    }

    fn risks(&self) -> String {
        let mut risks = Vec::new();
        if self.loses_data {
            risks.push("can lose data");
        }
        if self.breaks_clients {
            risks.push("can break clients");
        }
        risks.join(", ")
    }
}

fn on_one_line(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        if character.is_control() {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}

/// `text` as code in a cell of a Markdown table.
fn code_span(text: &str) -> String {
    let text = on_one_line(text).replace('|', "\\|");
    let backtick_runs = text.split(|character| character != '`');
    let longest_run = backtick_runs.map(str::len).max().unwrap_or(0);

    let fence = "`".repeat(longest_run + 1);
    let gap = if longest_run > 0 { " " } else { "" };
    format!("{fence}{gap}{text}{gap}{fence}")
}

impl Display for Change {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence(on_one_line))?;
        let risks = self.risks();
        if !risks.is_empty() {
            write!(f, "  [{risks}]")?;
        }
        Ok(())
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for change in &self.changes {
            writeln!(f, "{change}")?;
        }
        Ok(())
    }
}

impl Comparison {
    /// A summary and a table, for a pull request.
    pub fn to_markdown(&self) -> String {
        let mut text = self.summary();

        if !self.changes.is_empty() {
            text += "\n| change | risk |\n| --- | --- |\n";
        }
        for change in &self.changes {
            let sentence = change.sentence(code_span);
            let emphasis = if change.loses_data { "**" } else { "" };
            text += &format!("| {sentence} | {emphasis}{}{emphasis} |\n", change.risks());
        }

        for location in self.warnings.iter().filter_map(|warning| warning.location()) {
            let location = code_span(&location.to_string());
            text += &format!("\nNot compared: the opaque code at {location}.\n");
        }
        text
    }

    fn summary(&self) -> String {
        let total = self.changes.len();
        if total == 0 {
            return "No change in the schema.\n".to_owned();
        }

        let noun = if total == 1 { "change" } else { "changes" };
        let losing = self.changes.iter().filter(|change| change.loses_data).count();
        let breaking = self.changes.iter().filter(|change| change.breaks_clients).count();
        format!("{total} schema {noun}: {losing} can lose data, {breaking} can break clients.\n")
    }
}
