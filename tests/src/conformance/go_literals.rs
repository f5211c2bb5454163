//! The literals of a Go file, as JSON.

use serde_json::{Map, Value};
use tree_sitter::Node;

/// By the name of a variable, or by the text to the left of an assignment.
pub(super) type Variables = Map<String, Value>;

pub(super) fn read(text: &str) -> Variables {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_go::LANGUAGE.into()).unwrap();
    let tree = parser.parse(text, None).unwrap();

    let mut variables = Variables::new();
    let mut unvisited = vec![tree.root_node()];
    while let Some(node) = unvisited.pop() {
        if let Some((target, value)) = assignment(node) {
            variables.insert(text[target.byte_range()].to_owned(), literal(value, text));
        } else {
            unvisited.extend(node.named_children(&mut node.walk()));
        }
    }
    variables
}

fn assignment(node: Node<'_>) -> Option<(Node<'_>, Node<'_>)> {
    let (target, value) = match node.kind() {
        "var_spec" => ("name", "value"),
        "assignment_statement" => ("left", "right"),
        _ => return None,
    };
    node.child_by_field_name(target).zip(node.child_by_field_name(value))
}

/// An expression that JSON cannot spell becomes the string of its source.
fn literal(node: Node<'_>, text: &str) -> Value {
    let children: Vec<Node<'_>> = node.named_children(&mut node.walk()).collect();
    let source = &text[node.byte_range()];

    match node.kind() {
        "literal_value" if children.iter().any(|child| child.kind() == "keyed_element") => {
            let mut object = Map::new();
            for element in children {
                let key = literal(element.named_child(0).unwrap(), text);
                object.insert(word(&key), literal(element.named_child(1).unwrap(), text));
            }
            Value::Object(object)
        }
        "literal_value" => children.iter().map(|child| literal(*child, text)).collect(),
        "expression_list" | "literal_element" | "composite_literal" => {
            literal(*children.last().unwrap(), text)
        }
        "unary_expression" if source.starts_with('&') => literal(children[0], text),
        _ => serde_json::from_str(source).unwrap_or_else(|_| source.into()),
    }
}

/// A string without its quotes, or the text of any other value.
pub(super) fn word(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// A list that was left out is empty.
pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
