//! Go files as trees of our own, which outlive the parser's.

use std::ops::Range;
use std::rc::Rc;

use schemast::{Diagnostic, Error, Location, Result, SourceFile};
use schemast_base::codes;

use super::Unknown;

const MAX_DEPTH: usize = 1000;

pub(crate) struct File {
    pub(crate) root: Node,
    /// The import path of its package.
    pub(super) package: String,
    /// The first syntax error.
    pub(crate) fault: Option<Location>,
}

#[derive(Clone)]
pub(crate) struct Node(Rc<Parts>);

struct Parts {
    source: SourceFile,
    kind: String,
    role: Option<String>,
    range: Range<usize>,
    children: Vec<Node>,
}

impl File {
    pub(super) fn parse(source: SourceFile, package: &str) -> Result<File> {
        let mut parser = tree_sitter::Parser::new();
        parser
            .set_language(&tree_sitter_go::LANGUAGE.into())
            .map_err(|cause| Error::new(cause.to_string()))?;
        // The grammar wants a line end after the last declaration.
        let tree = parser
            .parse(format!("{}\n", source.text()), None)
            .ok_or_else(|| Error::new("the Go parser gave up"))?;
        let mut fault = None;
        Ok(File {
            root: copy(&mut tree.walk(), &source, 0, &mut fault)?,
            package: package.to_owned(),
            fault,
        })
    }
}

/// Of tokens, only those with a role are kept, such as operators.
fn copy(
    cursor: &mut tree_sitter::TreeCursor<'_>,
    source: &SourceFile,
    depth: usize,
    fault: &mut Option<Location>,
) -> Result<Node> {
    let (node, role, mut children) =
        (cursor.node(), cursor.field_name().map(str::to_owned), Vec::new());
    let range =
        node.start_byte().min(source.text().len())..node.end_byte().min(source.text().len());
    if depth > MAX_DEPTH {
        return Err(Diagnostic::error(
            codes::LIMIT,
            format!("this is nested more than {MAX_DEPTH} deep, which is past the limit"),
        )
        .at(source.locate(range.start..range.start))
        .into());
    }
    if fault.is_none() && (node.is_error() || node.is_missing()) {
        *fault = Some(source.locate(range.start..range.start));
    }
    if cursor.goto_first_child() {
        loop {
            let child = cursor.node();
            if child.is_missing()
                || child.is_named() && child.kind() != "comment"
                || !child.is_named() && cursor.field_name().is_some() && child.kind() != ","
            {
                children.push(copy(cursor, source, depth + 1, fault)?);
            }
            if !cursor.goto_next_sibling() {
                break;
            }
        }
        cursor.goto_parent();
    }
    Ok(Node(Rc::new(Parts {
        source: source.clone(),
        kind: node.kind().to_owned(),
        role,
        range,
        children,
    })))
}

impl Node {
    pub(crate) fn kind(&self) -> &str {
        &self.0.kind
    }

    pub(crate) fn text(&self) -> &str {
        self.0.source.text().get(self.0.range.clone()).unwrap_or_default()
    }

    pub(crate) fn location(&self) -> Location {
        self.0.source.locate(self.0.range.clone())
    }

    pub(crate) fn children(&self) -> &[Node] {
        &self.0.children
    }

    /// The children that have this role in the grammar.
    pub(super) fn all(&self, role: &str) -> impl Iterator<Item = &Node> {
        self.children().iter().filter(move |child| child.0.role.as_deref() == Some(role))
    }

    pub(super) fn get(&self, role: &str) -> Option<&Node> {
        self.all(role).next()
    }

    pub(super) fn need(&self, role: &str) -> Result<&Node, Unknown> {
        self.get(role).ok_or_else(|| self.unsupported())
    }

    pub(super) fn first(&self) -> Result<&Node, Unknown> {
        self.children().first().ok_or_else(|| self.unsupported())
    }

    /// The children of the child with this role.
    pub(super) fn list(&self, role: &str) -> &[Node] {
        self.get(role).map_or(&[], Node::children)
    }

    pub(super) fn name(&self) -> &str {
        self.get("name").map_or("", Node::text)
    }

    /// The specs of a declaration, with or without parentheses.
    pub(super) fn specs(&self) -> Vec<&Node> {
        self.children()
            .iter()
            .flat_map(|child| {
                if child.kind().ends_with("_list") {
                    child.children()
                } else {
                    std::slice::from_ref(child)
                }
            })
            .collect()
    }

    pub(crate) fn unknown(&self, cause: impl Into<String>) -> Unknown {
        Unknown { at: self.location(), cause: cause.into() }
    }

    pub(super) fn unsupported(&self) -> Unknown {
        self.unknown(format!("`{}` cannot be evaluated", self.excerpt()))
    }

    /// The start of its text, on one line.
    pub(crate) fn excerpt(&self) -> String {
        let line = self.text().lines().next().unwrap_or_default().trim();
        let start: String = line.chars().filter(|c| !c.is_control()).take(60).collect();
        if start.len() < self.text().len() { start + "…" } else { start }
    }

    /// The `//` lines just above it, if it is the first on its line but for `type`.
    pub(crate) fn comment(&self) -> String {
        let before = self.0.source.text().get(..self.0.range.start).unwrap_or_default();
        let (above, own) = before.rsplit_once('\n').unwrap_or_default();
        let lines = above
            .lines()
            .rev()
            .map_while(|line| line.trim().strip_prefix("//"))
            .filter(|_| ["", "type"].contains(&own.trim()));
        let is_directive = |line: &&str| {
            line.split_once(':')
                .is_some_and(|(word, _)| word.chars().all(|c| c.is_ascii_lowercase()))
        };
        let mut lines: Vec<&str> = lines
            .filter(|line| !is_directive(line))
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
            .collect();
        lines.reverse();
        lines.join("\n").trim().to_owned()
    }
}
