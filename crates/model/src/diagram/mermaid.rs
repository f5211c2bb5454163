//! A Mermaid entity-relationship diagram.

use super::{Count, Diagram, Line, Row};

impl Diagram {
    /// The text of a Mermaid `erDiagram`.
    pub fn to_mermaid(&self) -> String {
        let mut text = "erDiagram\n".to_owned();
        for type_box in &self.boxes {
            let attributes: String = type_box.rows.iter().map(attribute).collect();
            text += &format!("    \"{}\" {{\n{attributes}    }}\n", type_box.name);
        }
        for line in &self.lines {
            let from = &self.boxes[line.from].name;
            let to = &self.boxes[line.to].name;
            text += &format!("    \"{from}\" {} \"{to}\" : \"{}\"\n", connector(line), line.label);
        }
        text
    }
}

/// A line in crow's foot notation, such as `|o--o{`.
fn connector(line: &Line) -> String {
    let most_from = if line.from_count.is_many { '}' } else { '|' };
    let most_to = if line.to_count.is_many { '{' } else { '|' };
    format!("{most_from}{}--{}{most_to}", least(line.from_count), least(line.to_count))
}

fn least(count: Count) -> char {
    if count.is_required { '|' } else { 'o' }
}

fn attribute(row: &Row) -> String {
    // Mermaid takes no leading digit, and reads these three as keys.
    let needs_prefix = row.name.starts_with(|first: char| first.is_ascii_digit())
        || ["pk", "fk", "uk"].contains(&row.name.to_lowercase().as_str());
    let prefix = if needs_prefix { "_" } else { "" };

    let mut text = format!("        {} {prefix}{}", row.type_name, row.name);
    if !row.keys.is_empty() {
        text += &format!(" {}", row.keys.join(", "));
    }
    if row.is_optional {
        text += " \"optional\"";
    }
    text + "\n"
}
