//! A comparison as plain text and as Markdown.

use std::fmt::{self, Display, Formatter};

use super::{Action, Change, Comparison, Subject};

impl Change {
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
        let [before, after] = [&self.before, &self.after].map(|text| text.as_deref().map(code));
        let (verb, detail) = match (self.action, before, after) {
            (Action::Added, _, spec) => ("added", spec),
            (Action::Removed, spec, _) => ("removed", spec),
            (Action::Renamed, before, _) => {
                ("renamed", before.map(|before| format!("was {before}")))
            }
            (Action::Changed, Some(before), Some(after)) => {
                ("changed", Some(format!("{before} to {after}")))
            }
            (Action::Changed, Some(before), None) => {
                ("changed", Some(format!("no longer {before}")))
            }
            (Action::Changed, None, after) => {
                ("changed", after.map(|after| format!("now {after}")))
            }
        };
        format!(
            "{verb} {subject} {}{}",
            code(&self.path),
            detail.map(|detail| format!(": {detail}")).unwrap_or_default()
        )
    }

    fn risks(&self) -> String {
        let risks =
            [(self.loses_data, "can lose data"), (self.breaks_clients, "can break clients")];
        risks
            .into_iter()
            .filter_map(|(holds, words)| holds.then_some(words))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

fn on_one_line(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

fn code_span(text: &str) -> String {
    let text = on_one_line(text).replace('|', "\\|");
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, gap) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{gap}{text}{gap}{fence}")
}

impl Display for Change {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence(on_one_line))?;
        Some(self.risks())
            .filter(|risks| !risks.is_empty())
            .map_or(Ok(()), |risks| write!(f, "  [{risks}]"))
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.changes.iter().try_for_each(|change| writeln!(f, "{change}"))
    }
}

impl Comparison {
    /// A summary and a table, for a pull request.
    pub fn to_markdown(&self) -> String {
        let count = |test: fn(&&Change) -> bool| self.changes.iter().filter(test).count();
        let mut text = match self.changes.len() {
            0 => "No change in the schema.\n".to_owned(),
            total => format!(
                "{total} schema change{}: {} can lose data, {} can break clients.\n\n| change | risk |\n| --- | --- |\n",
                if total == 1 { "" } else { "s" },
                count(|change| change.loses_data),
                count(|change| change.breaks_clients),
            ),
        };
        for change in &self.changes {
            let emphasis = if change.loses_data { "**" } else { "" };
            text += &format!(
                "| {} | {emphasis}{}{emphasis} |\n",
                change.sentence(code_span),
                change.risks()
            );
        }
        for location in self.warnings.iter().filter_map(|warning| warning.location()) {
            text += &format!(
                "\nNot compared: the opaque code at {}.\n",
                code_span(&location.to_string())
            );
        }
        text
    }
}
