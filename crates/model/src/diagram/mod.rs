//! Pictures of a [`Graph`].

mod dot;
mod mermaid;
mod svg;

use std::collections::{HashMap, HashSet};

use schemast_base::{Diagnostic, Result, codes};

use crate::{Cardinality, Graph, Link, Node, Storage};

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
    /// Among the boxes.
    from: usize,
    to: usize,
    label: String,
    /// How many rows there are at the `from` end, and at the `to` end.
    ends: [Count; 2],
}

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
        let mut shown: HashSet<&str> = types.iter().map(AsRef::as_ref).collect();
        if let Some(name) = types.iter().map(AsRef::as_ref).find(|name| graph.node(name).is_none())
        {
            let fault =
                Diagnostic::error(codes::UNKNOWN_TYPE, format!("there is no schema `{name}`"));
            return Err(fault.suggesting(name, graph.nodes().iter().map(|node| &node.name)).into());
        }
        let mut neighbours: HashMap<&str, Vec<&str>> = HashMap::new();
        for node in graph.nodes() {
            for target in node.edges.iter().map(|link| link.edge.target()) {
                neighbours.entry(&node.name).or_default().push(target);
                neighbours.entry(target).or_default().push(&node.name);
            }
        }
        let mut rim: Vec<&str> = shown.iter().copied().collect();
        for _ in 0..depth.min(graph.nodes().len()) {
            let reached = rim.iter().filter_map(|name| neighbours.get(name)).flatten().copied();
            rim = reached.filter(|name| shown.insert(name)).collect();
        }
        Ok(Diagram::of(
            graph,
            graph.nodes().iter().filter(|node| shown.contains(node.name.as_str())).collect(),
        ))
    }

    fn of(graph: &Graph, nodes: Vec<&Node>) -> Diagram {
        let position =
            |name: &str| nodes.binary_search_by(|node| node.name.as_str().cmp(name)).ok();
        let links = nodes
            .iter()
            .enumerate()
            .flat_map(|(from, node)| node.edges.iter().map(move |link| (from, link)));
        let lines = links.filter(|(_, link)| link.edge.inverse_of().is_none()).filter_map(
            |(from, link)| {
                let inverse = link
                    .inverse
                    .as_ref()
                    .and_then(|name| graph.node(link.edge.target())?.edge(name));
                Some(line(from, position(link.edge.target())?, link, inverse))
            },
        );
        Diagram { lines: lines.collect(), boxes: nodes.iter().map(|node| type_box(node)).collect() }
    }
}

fn type_box(node: &Node) -> TypeBox {
    let is_foreign = |name: &str| {
        node.edges.iter().any(|link| matches!(&link.storage, Storage::OwnKey(key) if key.iter().any(|part| part.field.as_deref() == Some(name))))
    };
    let rows = node.fields.iter().map(|field| {
        let name = field.name();
        let keys = [
            ("PK", node.key.iter().any(|key| key == name)),
            ("FK", is_foreign(name)),
            ("UK", field.is_unique()),
        ];
        Row {
            name: name.to_owned(),
            type_name: field.field_type().name().trim_end_matches("eration"),
            is_optional: field.is_optional(),
            keys: keys.into_iter().filter_map(|(key, holds)| holds.then_some(key)).collect(),
        }
    });
    let more = node.is_partial.then(|| Row {
        name: "more".to_owned(),
        type_name: "opaque",
        is_optional: false,
        keys: Vec::new(),
    });
    TypeBox { name: node.name.clone(), rows: rows.chain(more).collect() }
}

fn line(from: usize, to: usize, link: &Link, inverse: Option<&Link>) -> Line {
    let mut label = [link.edge.name()]
        .into_iter()
        .chain(link.inverse.as_deref())
        .collect::<Vec<_>>()
        .join(" / ");
    if let Storage::JoinTable(crate::JoinTable { through: Some(through), .. }) = &link.storage {
        label += &format!(" (through {through})");
    }
    let many_here = matches!(link.cardinality, Cardinality::ManyToOne | Cardinality::ManyToMany);
    let here = Count {
        is_many: many_here,
        is_required: inverse.is_some_and(|inverse| inverse.edge.is_required()),
    };
    let there = Count { is_many: !link.edge.is_unique(), is_required: link.edge.is_required() };
    Line { from, to, label, ends: [here, there] }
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
