//! A graph for Graphviz.

use super::{Count, Diagram, escaped};

impl Diagram {
    /// The text of a Graphviz `digraph`.
    pub fn to_dot(&self) -> String {
        let mut text = "digraph schema {\n    rankdir=LR;\n    node [shape=plain, fontname=\"Helvetica\", fontsize=11];\n    edge [dir=both, fontname=\"Helvetica\", fontsize=10];\n".to_owned();
        for type_box in &self.boxes {
            let name = escaped(&type_box.name);
            text += &format!(
                "    \"{name}\" [label=<<table border=\"1\" cellborder=\"0\" cellspacing=\"0\" cellpadding=\"3\">\n"
            );
            text += &format!(
                "        <tr><td colspan=\"3\" bgcolor=\"#dbe7f5\"><b>{name}</b></td></tr>\n"
            );
            for row in &type_box.rows {
                let cells = [escaped(&row.name), row.type_text(), row.keys.join(" ")];
                text += &format!(
                    "        <tr>{}</tr>\n",
                    cells.map(|cell| format!("<td align=\"left\">{cell}</td>")).concat()
                );
            }
            text += "    </table>>];\n";
        }
        for line in &self.lines {
            let [from, to] = [line.from, line.to].map(|at| escaped(&self.boxes[at].name));
            let [tail, head] = line.ends.map(|Count { is_many, is_required }| {
                format!(
                    "{}{}",
                    if is_many { "crow" } else { "nonetee" },
                    if is_required { "tee" } else { "odot" }
                )
            });
            text += &format!(
                "    \"{from}\" -> \"{to}\" [label=<{}>, arrowtail={tail}, arrowhead={head}];\n",
                escaped(&line.label)
            );
        }
        text + "}\n"
    }
}
