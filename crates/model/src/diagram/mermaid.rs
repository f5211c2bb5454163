//! A Mermaid entity-relationship diagram.

use super::{Count, Diagram, Row};

impl Diagram {
    /// The text of a Mermaid `erDiagram`.
    pub fn to_mermaid(&self) -> String {
        let mut text = "erDiagram\n".to_owned();
        for type_box in &self.boxes {
            let rows: String = type_box.rows.iter().map(row).collect();
            text += &format!("    \"{}\" {{\n{rows}    }}\n", type_box.name);
        }
        for line in &self.lines {
            let [from, to] = [line.from, line.to].map(|at| &self.boxes[at].name);
            let [near, far] = line.ends.map(|Count { is_many, is_required }| {
                (is_many, if is_required { '|' } else { 'o' })
            });
            let (left, right) = (if near.0 { '}' } else { '|' }, if far.0 { '{' } else { '|' });
            text += &format!(
                "    \"{from}\" {left}{}--{}{right} \"{to}\" : \"{}\"\n",
                near.1, far.1, line.label
            );
        }
        text
    }
}

fn row(row: &Row) -> String {
    // Mermaid takes no leading digit, and reads these three as keys.
    let is_plain = !row.name.starts_with(|c: char| c.is_ascii_digit())
        && !["pk", "fk", "uk"].contains(&row.name.to_lowercase().as_str());
    let name = format!("{}{}", if is_plain { "" } else { "_" }, row.name);
    let words = [
        row.type_name,
        &name,
        &row.keys.join(", "),
        if row.is_optional { "\"optional\"" } else { "" },
    ]
    .map(str::to_owned);
    format!(
        "        {}\n",
        words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    )
}
