//! A graph for Graphviz.

use super::{Count, Diagram, Line, TypeBox, escaped};

const HEADER: &str = r#"digraph schema {
    rankdir=LR;
    node [shape=plain, fontname="Helvetica", fontsize=11];
    edge [dir=both, fontname="Helvetica", fontsize=10];
"#;

impl Diagram {
    /// The text of a Graphviz `digraph`.
    pub fn to_dot(&self) -> String {
        let mut text = HEADER.to_owned();
        for type_box in &self.boxes {
            text += &node(type_box);
        }
        for line in &self.lines {
            text += &self.dot_edge(line);
        }
        text + "}\n"
    }

    fn dot_edge(&self, line: &Line) -> String {
        let from = escaped(&self.boxes[line.from].name);
        let to = escaped(&self.boxes[line.to].name);
        let label = escaped(&line.label);
        let tail = arrow(line.from_count);
        let head = arrow(line.to_count);
        format!(
            "    \"{from}\" -> \"{to}\" [label=<{label}>, arrowtail={tail}, arrowhead={head}];\n"
        )
    }
}

fn node(type_box: &TypeBox) -> String {
    let name = escaped(&type_box.name);
    let mut text = format!(
        "    \"{name}\" [label=<<table border=\"1\" cellborder=\"0\" cellspacing=\"0\" cellpadding=\"3\">\n"
    );
    text += &format!("        <tr><td colspan=\"3\" bgcolor=\"#dbe7f5\"><b>{name}</b></td></tr>\n");

    for row in &type_box.rows {
        text += "        <tr>";
        for cell in [escaped(&row.name), row.type_text(), row.keys.join(" ")] {
            text += &format!("<td align=\"left\">{cell}</td>");
        }
        text += "</tr>\n";
    }
    text + "    </table>>];\n"
}

/// The name of an arrow shape in crow's foot notation.
fn arrow(count: Count) -> String {
    let most = if count.is_many { "crow" } else { "nonetee" };
    let least = if count.is_required { "tee" } else { "odot" };
    format!("{most}{least}")
}
