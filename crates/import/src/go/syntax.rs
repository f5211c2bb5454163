//! Go files as trees of our own, which outlive the parser's.
//!
//! The kinds of nodes, and the roles that they have in their parents, are those of tree-sitter-go.

use std::ops::Range;
use std::rc::Rc;

use schemast::{Diagnostic, Error, Location, Result, SourceFile};
use schemast_base::codes;
use tree_sitter::TreeCursor;

use super::{Outcome, Unknown};

const MAX_NESTING: usize = 1000;

pub(crate) struct File {
    pub(crate) root: Node,
    /// The import path of its package.
    pub(super) package: String,
    pub(super) imports: Vec<ImportSpec>,
    pub(crate) first_syntax_error: Option<Location>,
}

pub(super) struct ImportSpec {
    pub(super) alias: Option<String>,
    pub(super) path: String,
}

/// Two are equal only if they are the same node.
#[derive(Clone)]
pub(crate) struct Node(Rc<NodeData>);

struct NodeData {
    source: SourceFile,
    kind: String,
    role: Option<String>,
    has_error: bool,
    range: Range<usize>,
    children: Vec<Node>,
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl File {
    pub(super) fn parse(source: SourceFile, package: &str) -> Result<File> {
        let mut parser = tree_sitter::Parser::new();
        parser
            .set_language(&tree_sitter_go::LANGUAGE.into())
            .map_err(|cause| Error::new(cause.to_string()))?;
        // The grammar wants a line end after the last declaration.
        let mut parse = |text: &str| {
            parser
                .parse(format!("{text}\n"), None)
                .ok_or_else(|| Error::new("the Go parser gave up"))
        };
        let mut tree = parse(source.text())?;
        if tree.root_node().has_error() && source.text().contains("new(") {
            tree = parse(&with_new_as_a_function(source.text()))?;
        }

        let mut first_syntax_error = None;
        let root = copy_tree(&mut tree.walk(), &source, 0, &mut first_syntax_error)?;
        let imports = imports_of(&root);
        Ok(File { root, package: package.to_owned(), imports, first_syntax_error })
    }
}

/// Since Go 1.26 `new` also takes a value, which the grammar does not know. Under another name of the same
/// length it is an ordinary call, and nodes still take their text from the source.
fn with_new_as_a_function(text: &str) -> String {
    let type_starts = ["[", "map[", "struct", "chan ", "func(", "interface"];
    let mut pieces = text.split("new(");
    let mut changed = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let takes_a_type = type_starts.iter().any(|start| piece.starts_with(start));
        changed += if takes_a_type { "new(" } else { "New(" };
        changed += piece;
    }
    changed
}

fn imports_of(root: &Node) -> Vec<ImportSpec> {
    let declarations = root.children().iter().filter(|node| node.kind() == "import_declaration");
    let mut imports = Vec::new();
    for spec in declarations.flat_map(Node::specs) {
        if let Some(path) = spec.get("path") {
            imports.push(ImportSpec {
                alias: spec.get("name").map(|name| name.text().to_owned()),
                path: path.text().trim_matches(['"', '`']).to_owned(),
            });
        }
    }
    imports
}

fn copy_tree(
    cursor: &mut TreeCursor<'_>,
    source: &SourceFile,
    depth: usize,
    first_syntax_error: &mut Option<Location>,
) -> Result<Node> {
    let node = cursor.node();
    let role = cursor.field_name().map(str::to_owned);
    // The line end that was added is no part of the source.
    let length = source.text().len();
    let range = node.start_byte().min(length)..node.end_byte().min(length);

    if depth > MAX_NESTING {
        let message =
            format!("this is nested more than {MAX_NESTING} deep, which is past the limit");
        let start = source.locate(range.start..range.start);
        return Err(Diagnostic::error(codes::LIMIT, message).at(start).into());
    }
    if first_syntax_error.is_none() && (node.is_error() || node.is_missing()) {
        *first_syntax_error = Some(source.locate(range.start..range.start));
    }

    let mut children = Vec::new();
    if cursor.goto_first_child() {
        loop {
            if is_kept(cursor) {
                children.push(copy_tree(cursor, source, depth + 1, first_syntax_error)?);
            }
            if !cursor.goto_next_sibling() {
                break;
            }
        }
        cursor.goto_parent();
    }

    let kind = node.kind().to_owned();
    let has_error = node.has_error();
    Ok(Node(Rc::new(NodeData { source: source.clone(), kind, role, has_error, range, children })))
}

/// Comments are left out, and of the tokens only those with a role are kept, such as operators.
fn is_kept(cursor: &TreeCursor<'_>) -> bool {
    let node = cursor.node();
    if node.is_missing() {
        true
    } else if node.is_named() {
        node.kind() != "comment"
    } else {
        cursor.field_name().is_some() && node.kind() != ","
    }
}

impl Node {
    /// Tells it from all other nodes.
    pub(super) fn id(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(crate) fn kind(&self) -> &str {
        &self.0.kind
    }

    pub(crate) fn text(&self) -> &str {
        self.0.source.text().get(self.0.range.clone()).unwrap_or_default()
    }

    pub(crate) fn location(&self) -> Location {
        self.0.source.locate(self.0.range.clone())
    }

    pub(super) fn children(&self) -> &[Node] {
        &self.0.children
    }

    pub(super) fn first_child(&self) -> Outcome<&Node> {
        self.children().first().ok_or_else(|| self.unsupported())
    }

    pub(super) fn children_after_first(&self) -> &[Node] {
        self.children().get(1..).unwrap_or_default()
    }

    /// The children that have this role.
    pub(super) fn all(&self, role: &str) -> impl Iterator<Item = &Node> {
        self.children().iter().filter(move |child| child.0.role.as_deref() == Some(role))
    }

    /// The first child that has this role.
    pub(super) fn get(&self, role: &str) -> Option<&Node> {
        self.all(role).next()
    }

    pub(super) fn require(&self, role: &str) -> Outcome<&Node> {
        self.get(role).ok_or_else(|| self.unsupported())
    }

    /// The children of the child with this role.
    pub(super) fn list(&self, role: &str) -> &[Node] {
        self.get(role).map_or(&[], Node::children)
    }

    /// Those of a block, or of a case of a `switch`.
    pub(super) fn statements(&self) -> &[Node] {
        let list = self.children().iter().find(|child| child.kind() == "statement_list");
        list.map_or(&[], Node::children)
    }

    /// Those of a call or a conversion.
    pub(super) fn argument_nodes(&self) -> &[Node] {
        if self.kind() == "type_conversion_expression" {
            return self.children_after_first();
        }
        self.list("arguments")
    }

    /// Whether a `range` clause has `:=`, and not `=`.
    pub(super) fn declares(&self) -> bool {
        let Some(names) = self.get("left") else { return false };
        let rest = self.0.source.text().get(names.0.range.end..).unwrap_or_default();
        rest.trim_start().starts_with(":=")
    }

    /// With itself, in no order.
    pub(super) fn descendants(&self) -> Vec<&Node> {
        let mut nodes = vec![self];
        let mut visited = 0;
        while let Some(&node) = nodes.get(visited) {
            nodes.extend(node.children());
            visited += 1;
        }
        nodes
    }

    /// The parser goes on after a syntax error, and may have dropped anything near it.
    pub(super) fn expect_valid(&self) -> Outcome<()> {
        if self.0.has_error { Err(self.unknown("this is not valid Go")) } else { Ok(()) }
    }

    /// The name that it declares, or `""`.
    pub(super) fn name(&self) -> &str {
        self.get("name").map_or("", Node::text)
    }

    /// The names of the type parameters of a function or a type.
    pub(super) fn type_parameters(&self) -> impl Iterator<Item = &Node> {
        self.list("type_parameters").iter().flat_map(|declaration| declaration.all("name"))
    }

    /// The specs of a declaration, with or without parentheses.
    pub(super) fn specs(&self) -> Vec<&Node> {
        let mut specs = Vec::new();
        for child in self.children() {
            if child.kind().ends_with("_list") {
                specs.extend(child.children());
            } else {
                specs.push(child);
            }
        }
        specs
    }

    pub(crate) fn unknown(&self, cause: impl Into<String>) -> Unknown {
        Unknown { location: self.location(), cause: cause.into().into() }
    }

    pub(crate) fn unsupported(&self) -> Unknown {
        self.unknown(format!("`{}` cannot be evaluated", self.excerpt()))
    }

    pub(super) fn out_of_range(&self) -> Unknown {
        self.unknown(format!("`{}` is out of range", self.excerpt()))
    }

    /// The start of its text, on one line.
    pub(crate) fn excerpt(&self) -> String {
        let line = self.text().chars().take_while(|letter| *letter != '\n');
        let start: String = line.filter(|letter| !letter.is_control()).take(60).collect();
        let start = start.trim().to_owned();
        if start.len() < self.text().len() { start + "…" } else { start }
    }

    /// The `//` lines just above it, if it is the first on its line but for `type`.
    pub(crate) fn comment(&self) -> String {
        let before = self.0.source.text().get(..self.0.range.start).unwrap_or_default();
        let (above, line_start) = before.rsplit_once('\n').unwrap_or_default();
        if !["", "type"].contains(&line_start.trim()) {
            return String::new();
        }

        let mut lines = Vec::new();
        for line in above.lines().rev() {
            let Some(text) = line.trim().strip_prefix("//") else { break };
            if !is_directive(text) {
                lines.push(text.strip_prefix(' ').unwrap_or(text));
            }
        }
        lines.reverse();
        lines.join("\n").trim().to_owned()
    }
}

/// Such as `go:generate`, right after the slashes.
fn is_directive(comment: &str) -> bool {
    comment
        .split_once(':')
        .is_some_and(|(tool, _)| tool.chars().all(|letter| letter.is_ascii_lowercase()))
}
