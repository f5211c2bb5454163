//! Pictures of a [`Graph`].

mod dot;
mod mermaid;
mod placement;
mod svg;

use std::collections::{HashMap, HashSet};

use schemast_base::{Diagnostic, Result, codes};

use crate::{Cardinality, Graph, JoinTable, Link, Node, Storage};

/// The types of a graph with their fields and keys, and a line for each relation.
#[derive(Debug, Clone)]
pub struct Diagram {
    boxes: Vec<TypeBox>,
    lines: Vec<Line>,
}

#[derive(Debug, Clone)]
struct TypeBox {
    name: String,
    rows: Vec<Row>,
}

#[derive(Debug, Clone)]
struct Row {
    name: String,
    type_name: &'static str,
    is_optional: bool,
    /// `PK`, `FK` and `UK`.
    keys: Vec<&'static str>,
}

/// One relation, from the type that declares it with `edge::to`.
#[derive(Debug, Clone)]
struct Line {
    /// The position of the declaring type among the boxes.
    from: usize,
    /// The position of the target among the boxes.
    to: usize,
    label: String,
    from_count: Count,
    to_count: Count,
}

/// How many rows there are at one end of a relation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Count {
    is_many: bool,
    is_required: bool,
}

impl Diagram {
    /// The whole graph.
    pub fn new(graph: &Graph) -> Diagram {
        Diagram::of(graph, graph.nodes().iter().collect())
    }

    /// These types, and those that are at most `depth` edges away in either direction.
    pub fn around(graph: &Graph, types: &[impl AsRef<str>], depth: usize) -> Result<Diagram> {
        let mut shown: HashSet<&str> = HashSet::new();
        for name in types.iter().map(AsRef::as_ref) {
            if graph.node(name).is_none() {
                let known = graph.nodes().iter().map(|node| &node.name);
                let fault =
                    Diagnostic::error(codes::UNKNOWN_TYPE, format!("there is no schema `{name}`"));
                return Err(fault.suggesting(name, known).into());
            }
            shown.insert(name);
        }

        let neighbours = neighbours(graph);
        let mut last_reached: Vec<&str> = shown.iter().copied().collect();
        for _ in 0..depth.min(graph.nodes().len()) {
            for name in std::mem::take(&mut last_reached) {
                for &neighbour in neighbours.get(name).into_iter().flatten() {
                    if shown.insert(neighbour) {
                        last_reached.push(neighbour);
                    }
                }
            }
        }

        let nodes = graph.nodes().iter().filter(|node| shown.contains(node.name.as_str()));
        Ok(Diagram::of(graph, nodes.collect()))
    }

    /// `nodes` are in the order of their names.
    fn of(graph: &Graph, nodes: Vec<&Node>) -> Diagram {
        let mut lines = Vec::new();
        for (from, node) in nodes.iter().enumerate() {
            for link in node.edges.iter().filter(|link| link.edge.inverse_of().is_none()) {
                let target = link.edge.target();
                if let Ok(to) = nodes.binary_search_by(|node| node.name.as_str().cmp(target)) {
                    lines.push(line(graph, link, from, to));
                }
            }
        }
        Diagram { boxes: nodes.into_iter().map(type_box).collect(), lines }
    }
}

/// The types that each type has an edge to or from.
fn neighbours(graph: &Graph) -> HashMap<&str, Vec<&str>> {
    let mut neighbours: HashMap<&str, Vec<&str>> = HashMap::new();
    for node in graph.nodes() {
        for link in &node.edges {
            neighbours.entry(&node.name).or_default().push(link.edge.target());
            neighbours.entry(link.edge.target()).or_default().push(&node.name);
        }
    }
    neighbours
}

fn type_box(node: &Node) -> TypeBox {
    let mut rows = Vec::new();
    for field in &node.fields {
        let name = field.name();
        let mut keys = Vec::new();
        if node.key.iter().any(|key_field| key_field == name) {
            keys.push("PK");
        }
        if node.edges.iter().any(|link| keeps_key_in(link, name)) {
            keys.push("FK");
        }
        if field.is_unique() {
            keys.push("UK");
        }

        let type_name = field.field_type().short_name();
        rows.push(Row { name: name.to_owned(), type_name, is_optional: field.is_optional(), keys });
    }

    if node.is_partial {
        let name = "more".to_owned();
        rows.push(Row { name, type_name: "opaque", is_optional: false, keys: Vec::new() });
    }
    TypeBox { name: node.name.clone(), rows }
}

fn keeps_key_in(link: &Link, field_name: &str) -> bool {
    let Storage::OwnKey(key) = &link.storage else { return false };
    key.iter().any(|part| part.field.as_deref() == Some(field_name))
}

fn line(graph: &Graph, link: &Link, from: usize, to: usize) -> Line {
    let mut label = link.edge.name().to_owned();
    let mut inverse = None;
    if let Some(inverse_name) = &link.inverse {
        label += &format!(" / {inverse_name}");
        inverse = graph.node(link.edge.target()).and_then(|target| target.edge(inverse_name));
    }
    if let Storage::JoinTable(JoinTable { through: Some(through), .. }) = &link.storage {
        label += &format!(" (through {through})");
    }

    let from_count = Count {
        is_many: matches!(link.cardinality, Cardinality::ManyToOne | Cardinality::ManyToMany),
        is_required: inverse.is_some_and(|inverse| inverse.edge.is_required()),
    };
    let to_count = Count { is_many: !link.edge.is_unique(), is_required: link.edge.is_required() };
    Line { from, to, label, from_count, to_count }
}

impl Line {
    /// Whether it leads from a box back to that box.
    fn is_loop(&self) -> bool {
        self.from == self.to
    }
}

impl Row {
    fn type_text(&self) -> String {
        format!("{}{}", self.type_name, if self.is_optional { "?" } else { "" })
    }
}

/// For XML and for Graphviz's labels, which are a kind of HTML.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
