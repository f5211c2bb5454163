//! A file as it is needed to tell what each name in it means, and whether that name is in use.

use ra_ap_parser::SyntaxKind::*;
use ra_ap_parser::T;
use ra_ap_syntax::ast;
use rustc_hash::FxHashMap;
use schemast_base::Span;

use super::lower::{Detail, Lower};
use super::node::Node;
use super::tokens::Tokens;
use super::{Ident, MacroCall, Name, NameUse, Tree, macro_calls, name_uses};

/// The names in all code of a file, closures and macro calls included.
#[derive(Debug, Default)]
pub struct Outline {
    /// It has the scope of every block that declares items, and no expressions.
    pub tree: Tree,
    /// In the order of the text.
    pub name_uses: Vec<NameUse>,
    /// The calls of macros and the attributes, each before those inside it.
    pub macro_calls: Vec<MacroCall>,
    /// The code that only some builds have.
    pub conditionals: Vec<Conditional>,
    /// The generic parameters.
    pub generics: Vec<Generic>,
    /// The variables that a `let` declares.
    pub variables: Vec<Variable>,
    /// The fields of structs that an expression or a pattern reads.
    pub field_reads: Vec<Name>,
    /// The paths that patterns have.
    pub patterns: Vec<Span>,
    /// The `2` of each type such as `[u8; 2]`.
    pub array_lengths: Vec<Span>,
    /// For each name, the paths that have it. A path is listed once.
    pub paths_by_name: FxHashMap<Ident, Vec<PathId>>,
}

/// Where in an [`Outline`] a path is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PathId {
    /// A position in [`Outline::name_uses`].
    Code(usize),
    /// The position of a scope, and that of one of its imports.
    Import(usize, usize),
}

/// Code under `#[cfg]`, `#[cfg_attr]` or `#[test]`.
#[derive(Debug)]
pub struct Conditional {
    /// With its attributes.
    pub span: Span,
    /// The attribute without its brackets and white space, such as `cfg(test)`.
    pub condition: String,
}

/// A generic parameter.
#[derive(Debug)]
pub struct Generic {
    /// Where it is declared.
    pub name: Name,
    /// The item in which it hides other types of its name.
    pub scope: Span,
}

/// A variable of a `let`.
#[derive(Debug)]
pub struct Variable {
    /// Where it is declared.
    pub name: Name,
    /// Where its `mut` is.
    pub mut_keyword: Option<Span>,
    /// The `let`, with its attributes.
    pub statement: Span,
}

impl Outline {
    pub(super) fn of(text: &str, tokens: Tokens, root: Node<'_>) -> Outline {
        let mut outline = Outline {
            name_uses: name_uses::collect(text, &tokens.code, root),
            macro_calls: macro_calls::collect(text, &tokens.code),
            tree: Lower::new(text, tokens.comments, Detail::EveryScope).file(root),
            ..Outline::default()
        };
        for node in root.descendants() {
            outline.note(text, node);
        }
        outline.index_paths();
        outline
    }

    fn index_paths(&mut self) {
        let mut add = |path: &[Name], id: PathId| {
            for name in path {
                let ids = self.paths_by_name.entry(name.text.clone()).or_default();
                if ids.last() != Some(&id) {
                    ids.push(id);
                }
            }
        };

        for (position, name_use) in self.name_uses.iter().enumerate() {
            add(&name_use.path, PathId::Code(position));
        }
        for (index, scope) in self.tree.scopes.iter().enumerate() {
            for (position, import) in scope.imports.iter().enumerate() {
                add(&import.path, PathId::Import(index, position));
            }
        }
    }

    /// The uses that start within `span`.
    pub fn name_uses_in(&self, span: Span) -> &[NameUse] {
        let count_before =
            |offset| self.name_uses.partition_point(|name_use| name_use.span().start < offset);
        &self.name_uses[count_before(span.start)..count_before(span.end)]
    }

    /// The innermost call of a macro, or attribute, that has `span` among its arguments.
    pub fn macro_call_around(&self, span: Span) -> Option<&MacroCall> {
        self.macro_calls.iter().rfind(|call| call.arguments.contains(span))
    }

    fn note(&mut self, text: &str, node: Node<'_>) {
        for attribute in node.children().filter(|child| child.kind() == ATTR) {
            self.note_attribute(text, attribute, node);
        }

        match node.kind() {
            LET_STMT => self.note_variables(text, node),
            FIELD_EXPR | RECORD_PAT_FIELD => {
                // In `Point { x }`, the name of the field is that of the variable.
                let name = node.descendants().find(|inner| inner.kind() == NAME);
                if let Some(name) = node.child(NAME_REF).or(name) {
                    self.field_reads.push(Name::written_at(name.span(), text));
                }
            }
            PATH_PAT | TUPLE_STRUCT_PAT | RECORD_PAT => {
                self.patterns.extend(node.child(PATH).map(Node::span));
            }
            ARRAY_TYPE => self.array_lengths.extend(node.child(CONST_ARG).map(Node::span)),
            FN | IMPL | TRAIT | STRUCT | ENUM | UNION | TYPE_ALIAS => {
                let parameters = node.child(GENERIC_PARAM_LIST).into_iter();
                for name in parameters.flat_map(Node::children).filter_map(|one| one.child(NAME)) {
                    let name = Name::written_at(name.span(), text);
                    self.generics.push(Generic { name, scope: node.span() });
                }
            }
            _ => {}
        }
    }

    fn note_attribute(&mut self, text: &str, attribute: Node<'_>, owner: Node<'_>) {
        let written: String = attribute.span().of(text).split_whitespace().collect();
        let content = written.trim_start_matches(['#', '!', '[']).trim_end_matches(']');
        let path = content.split('(').next().unwrap_or(content);

        let (span, condition) = match path.rsplit("::").next() {
            Some("cfg") => (owner.span(), content),
            Some("cfg_attr") => (attribute.span(), content),
            Some("test" | "bench" | "rstest") => (owner.span(), "cfg(test)"),
            _ => return,
        };
        self.conditionals.push(Conditional { span, condition: condition.to_owned() });
    }

    fn note_variables(&mut self, text: &str, statement: Node<'_>) {
        let patterns = statement.all::<ast::Pat>().flat_map(Node::descendants);
        for binding in patterns.filter(|pattern| pattern.kind() == IDENT_PAT) {
            let Some(name) = binding.child(NAME) else { continue };
            let mut_keyword = binding.child(T![mut]).filter(|_| !binding.has(T![ref]));
            self.variables.push(Variable {
                name: Name::written_at(name.span(), text),
                mut_keyword: mut_keyword.map(Node::span),
                statement: statement.span(),
            });
        }
    }
}
