//! Every name that code uses, and the variable or generic parameter that it stands for if it does.
//! What the other names mean is for the resolver to say.

use ra_ap_parser::SyntaxKind::{self, *};
use ra_ap_parser::T;
use ra_ap_syntax::{AstNode, ast};
use schemast_base::Span;

use super::node::Node;
use super::tokens::Token;
use super::{Ident, Name, unparsed_names};

/// A path, or a single name, in code. Those of `use` items are [imports](super::Import) instead.
#[derive(Debug)]
pub struct NameUse {
    /// Its names, of which there is at least one.
    pub path: Vec<Name>,
    /// What its place in the code says of it.
    pub role: NameRole,
    /// Where the first name is declared, if it is a variable, a generic parameter or `Self`.
    pub binder: Option<Span>,
}

/// What the code around a path makes of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NameRole {
    /// A function, a constant, a constructor or a variable.
    Value,
    /// A type or a trait.
    Type,
    /// A macro that is called, or an attribute.
    Macro,
    /// A lone name in a pattern. It is a constant if there is one, and else a new variable.
    Pattern,
    /// A path among the tokens of a macro or an attribute, or in a string there. It may be no
    /// path at all.
    Unparsed,
    /// A name after a dot, which is called.
    Method,
    /// A name after `<T>::` or `<T as Trait>::`.
    Associated,
    /// The name with which a trait declares one of its items.
    TraitMember,
    /// The path of a `pub(in ..)`.
    Visibility,
}

impl NameUse {
    /// The names of its path, without their places.
    pub fn segments(&self) -> Vec<Ident> {
        self.path.iter().map(|name| name.text.clone()).collect()
    }

    /// From its first name to its last.
    pub fn span(&self) -> Span {
        match (self.path.first(), self.path.last()) {
            (Some(first), Some(last)) => Span::new(first.span.start, last.span.end),
            _ => Span::default(),
        }
    }
}

/// The uses under `root`, in the order of the text.
pub(super) fn collect(text: &str, tokens: &[Token], root: Node<'_>) -> Vec<NameUse> {
    let mut walk = Walk { text, tokens, variables: Vec::new(), generics: Vec::new(), uses: vec![] };
    walk.visit(root);
    walk.uses.sort_by_key(|name_use| name_use.span().start);
    walk.uses
}

struct Walk<'w> {
    text: &'w str,
    tokens: &'w [Token],
    /// Those that are in scope, with the innermost last.
    variables: Vec<Name>,
    /// The generic parameters that are in scope, and `Self`.
    generics: Vec<Name>,
    uses: Vec<NameUse>,
}

impl<'w> Walk<'w> {
    fn visit(&mut self, node: Node<'_>) {
        match node.kind() {
            USE | EXTERN_CRATE => {}
            ATTR => {
                let tokens = self.tokens_of(node);
                self.add_all(unparsed_names::in_attribute(self.text, tokens));
            }
            TOKEN_TREE => {
                let tokens = self.tokens_of(node);
                self.add_all(unparsed_names::in_macro(self.text, tokens));
            }
            FN | IMPL | TRAIT | STRUCT | ENUM | UNION | TYPE_ALIAS => self.scoped(|walk| {
                walk.declare_generics(node);
                walk.visit_children(node);
            }),
            CLOSURE_EXPR | STMT_LIST | MATCH_ARM | WHILE_EXPR | FN_PTR_TYPE => {
                self.scoped(|walk| walk.visit_children(node));
            }
            LET_STMT | LET_EXPR => self.visit_let(node),
            FOR_EXPR => self.visit_for(node),
            IF_EXPR => self.visit_if(node),
            IDENT_PAT => self.visit_binding(node),
            METHOD_CALL_EXPR => {
                self.add_child(node, NAME_REF, NameRole::Method);
                self.visit_children(node);
            }
            _ => self.visit_children(node),
        }
    }

    fn visit_children(&mut self, node: Node<'_>) {
        for child in node.children() {
            if child.kind() == PATH {
                self.visit_path(child, role_of_path_in(node.kind()));
            } else {
                self.visit(child);
            }
        }
    }

    /// Forgets afterwards the names that `visit` declares.
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let variable_count = self.variables.len();
        let generic_count = self.generics.len();
        visit(self);
        self.variables.truncate(variable_count);
        self.generics.truncate(generic_count);
    }

    fn declare_generics(&mut self, item: Node<'_>) {
        if !matches!(item.kind(), FN | TYPE_ALIAS) {
            self.generics.push(Name { text: "Self".into(), span: item.span() });
        }

        for parameter in item.child(GENERIC_PARAM_LIST).into_iter().flat_map(Node::children) {
            if let Some(name) = parameter.child(NAME) {
                self.generics.push(self.name(name));
            }
        }

        if item.kind() == TRAIT {
            for member in item.child(ASSOC_ITEM_LIST).into_iter().flat_map(Node::children) {
                self.add_child(member, NAME, NameRole::TraitMember);
            }
        }
    }

    /// The value, and an `else`, do not see the variables of the pattern.
    fn visit_let(&mut self, node: Node<'_>) {
        for child in node.children().filter(|child| !ast::Pat::can_cast(child.kind())) {
            self.visit(child);
        }
        if let Some(pattern) = node.pattern() {
            self.visit(pattern);
        }
    }

    fn visit_for(&mut self, node: Node<'_>) {
        let mut exprs = node.all::<ast::Expr>();
        if let Some(iterable) = exprs.next() {
            self.visit(iterable);
        }
        self.scoped(|walk| {
            for part in node.pattern().into_iter().chain(exprs) {
                walk.visit(part);
            }
        });
    }

    /// Only the first branch sees the variables of an `if let`.
    fn visit_if(&mut self, node: Node<'_>) {
        let mut exprs = node.all::<ast::Expr>();
        self.scoped(|walk| {
            for condition_or_branch in exprs.by_ref().take(2) {
                walk.visit(condition_or_branch);
            }
        });
        for otherwise in exprs {
            self.visit(otherwise);
        }
    }

    fn visit_binding(&mut self, pattern: Node<'_>) {
        let Some(name) = pattern.child(NAME) else { return };
        let name = self.name(name);

        let is_lone_name = pattern.children().count() == 1;
        if is_lone_name {
            let path = vec![name.clone()];
            self.uses.push(NameUse { path, role: NameRole::Pattern, binder: None });
        }
        self.variables.push(name);
        self.visit_children(pattern);
    }

    fn visit_path(&mut self, path: Node<'_>, role: NameRole) {
        let mut segments: Vec<Node<'_>> = path.segments().collect();
        segments.reverse();
        let Some(first) = segments.first() else { return };

        let name_nodes = segments.iter().filter_map(|segment| segment.child(NAME_REF));
        let names: Vec<Name> = name_nodes.map(|name| self.name(name)).collect();
        let starts_with_type = !first.has(NAME_REF);
        let starts_with_crate_name = first.has(T![::]);
        if starts_with_type {
            for name in names {
                self.add(vec![name], NameRole::Associated);
            }
        } else if !starts_with_crate_name {
            self.add(names, role);
        }

        // Type arguments have paths of their own.
        for segment in segments {
            self.visit_children(segment);
        }
    }

    fn add_child(&mut self, node: Node<'_>, kind: SyntaxKind, role: NameRole) {
        if let Some(name) = node.child(kind) {
            self.add(vec![self.name(name)], role);
        }
    }

    fn add_all(&mut self, paths: Vec<(Vec<Name>, NameRole)>) {
        for (path, role) in paths {
            self.add(path, role);
        }
    }

    fn add(&mut self, path: Vec<Name>, role: NameRole) {
        let Some(first) = path.first() else { return };
        let is_receiver = path.len() == 1 && first.text == "self";
        if is_receiver {
            return;
        }

        let binder = match role {
            NameRole::Value | NameRole::Unparsed if path.len() == 1 => {
                binder_among(&self.variables, first).or(binder_among(&self.generics, first))
            }
            NameRole::Value | NameRole::Unparsed | NameRole::Type => {
                binder_among(&self.generics, first)
            }
            NameRole::Macro
            | NameRole::Pattern
            | NameRole::Method
            | NameRole::Associated
            | NameRole::TraitMember
            | NameRole::Visibility => None,
        };
        self.uses.push(NameUse { path, role, binder });
    }

    fn name(&self, node: Node<'_>) -> Name {
        Name::written_at(node.span(), self.text)
    }

    fn tokens_of(&self, node: Node<'_>) -> &'w [Token] {
        let span = node.span();
        let start = self.tokens.partition_point(|token| token.span.start < span.start);
        let end = self.tokens.partition_point(|token| token.span.start < span.end);
        &self.tokens[start..end]
    }
}

fn binder_among(declared: &[Name], name: &Name) -> Option<Span> {
    declared.iter().rfind(|candidate| candidate.text == name.text).map(|binder| binder.span)
}

fn role_of_path_in(parent: SyntaxKind) -> NameRole {
    match parent {
        PATH_EXPR | PATH_PAT | TUPLE_STRUCT_PAT => NameRole::Value,
        PATH_TYPE | RECORD_EXPR | RECORD_PAT => NameRole::Type,
        MACRO_CALL => NameRole::Macro,
        VISIBILITY | VISIBILITY_INNER => NameRole::Visibility,
        _ => NameRole::Unparsed,
    }
}
