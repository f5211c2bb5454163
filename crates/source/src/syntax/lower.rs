//! From the parser's tree to ours: scopes, items and imports.

use ra_ap_parser::SyntaxKind::*;
use ra_ap_parser::T;
use ra_ap_syntax::{AstNode, ast};
use schemast_base::Span;

use super::node::Node;
use super::*;

/// What is kept of the code inside items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// The expressions that can be evaluated, and the scopes of the blocks among those.
    Expressions,
    /// No expression, but the scope of every block, be it in a closure or a `match`.
    EveryScope,
}

/// A [`Tree`] that is being built.
pub(super) struct Lower<'a> {
    /// The text as it was written.
    pub(super) text: &'a str,
    pub(super) tree: Tree,
    /// The position of the scope that new items go into.
    pub(super) scope: usize,
    /// How many expressions, types and patterns are open.
    pub(super) depth: usize,
    detail: Detail,
}

impl<'a> Lower<'a> {
    pub(super) fn new(text: &'a str, comments: Vec<Span>, detail: Detail) -> Self {
        let tree = Tree { comments, scopes: vec![Scope::default()], ..Tree::default() };
        Lower { text, tree, scope: 0, depth: 0, detail }
    }

    pub(super) fn file(mut self, file: Node<'_>) -> Tree {
        self.tree.scopes[0].body = Span::new(0, self.text.len());
        self.tree.scopes[0].condition = self.condition(file);
        self.items(file);

        // A block's items are lowered before its statements, wherever they stand.
        let Tree { scopes, scopes_by_start, .. } = &mut self.tree;
        scopes_by_start.extend(1..scopes.len());
        scopes_by_start.sort_by_key(|&index| scopes[index].body.start);
        self.tree
    }

    /// Opens a scope for the statements of a block, if it declares items.
    pub(super) fn block_scope(&mut self, statements: Node<'_>) -> Option<usize> {
        statements.all::<ast::Item>().next()?;
        Some(self.add_scope(statements, Scope { outer: Some(self.scope), ..Scope::default() }))
    }

    /// Opens a scope for what is between the braces of `node`, and lowers its items into it.
    fn add_scope(&mut self, node: Node<'_>, mut scope: Scope) -> usize {
        let enclosing = self.scope;
        let index = self.tree.scopes.len();
        let braces = node.span();

        scope.enclosing = enclosing;
        scope.body = Span::new(braces.start + 1, braces.end - 1);
        scope.condition = scope.condition.max(self.current().condition);
        scope.module.splice(..0, self.current().module.iter().cloned());
        if scope.outer.is_none() {
            self.tree.inline_modules.entry(scope.module.clone()).or_insert(index);
        }
        self.tree.scopes.push(scope);

        self.scope = index;
        self.items(node);
        self.scope = enclosing;
        index
    }

    fn current(&mut self) -> &mut Scope {
        &mut self.tree.scopes[self.scope]
    }

    fn items(&mut self, list: Node<'_>) {
        for node in list.all::<ast::Item>() {
            let span = self.span_with_docs(node);
            self.current().first_item.get_or_insert(span.start);

            match node.kind() {
                USE => self.add_use(node, span),
                IMPL => {
                    if let Some(block) = self.impl_block(node, span) {
                        self.current().impls.push(block);
                    }
                }
                MACRO_CALL | MACRO_RULES | MACRO_DEF => self.add_macro(node, span),
                _ => self.add_item(node, span),
            }

            if self.detail == Detail::EveryScope && node.kind() != MODULE {
                self.add_scopes_within(node);
            }
        }

        let scope = self.current();
        scope.items.shrink_to_fit();
        scope.impls.shrink_to_fit();
    }

    fn add_scopes_within(&mut self, node: Node<'_>) {
        if node.kind() != STMT_LIST {
            for child in node.children() {
                self.add_scopes_within(child);
            }
            return;
        }

        let outer = self.scope;
        self.scope = self.block_scope(node).unwrap_or(outer);
        for statement in node.children().filter(|child| !ast::Item::can_cast(child.kind())) {
            self.add_scopes_within(statement);
        }
        self.scope = outer;
    }

    fn add_macro(&mut self, node: Node<'_>, span: Span) {
        self.current().macros.push(span);

        if let Some(name) = node.child(NAME) {
            let is_exported = self.attributes(node).any(|text| text.starts_with("macro_export"));
            let definition = MacroDefinition { name: self.name(name), span, is_exported };
            self.current().macro_definitions.push(definition);
        }
    }

    fn add_item(&mut self, node: Node<'_>, span: Span) {
        let Some(item) = self.item(node, span) else { return };

        let scope = self.current();
        let binding = Binding::Item(scope.items.len());
        scope.bindings.entry(item.name.text.clone()).or_default().push(binding);
        scope.items.push(item);
    }

    fn item(&mut self, node: Node<'_>, span: Span) -> Option<Item> {
        let condition = self.condition(node);
        let name = self.name(declared_name(node)?);

        let kind = match node.kind() {
            ENUM => {
                self.add_variants(node);
                ItemKind::Data
            }
            STRUCT | UNION => ItemKind::Data,
            TRAIT => ItemKind::Trait,
            TYPE_ALIAS => ItemKind::Alias(self.type_path(node.ty())),
            EXTERN_CRATE => ItemKind::ExternCrate(self.name(node.child(NAME_REF)?).text),
            MODULE => self.module(node, &name, condition),
            CONST | STATIC => ItemKind::Const(self.constant(node)),
            FN => ItemKind::Function(self.function(node)),
            _ => return None,
        };

        let before_keyword = Span::new(span.start, node.opening()?.span().start);
        let comments = self.tree.comments_in(before_keyword).iter().copied();
        let docs = comments.filter(|comment| is_doc(comment.of(self.text))).collect();
        Some(Item { name, span, docs, visibility: visibility(node), condition, kind })
    }

    fn add_variants(&mut self, enumeration: Node<'_>) {
        let Some(list) = enumeration.child(VARIANT_LIST) else { return };
        let names = list.children().filter_map(|variant| variant.child(NAME));
        self.tree.variants.extend(names.map(Node::span));
    }

    fn module(&mut self, node: Node<'_>, name: &Name, condition: Condition) -> ItemKind {
        let Some(list) = node.child(ITEM_LIST) else {
            let has_path = self.attributes(node).any(|text| text.starts_with("path="));
            return ItemKind::FileModule { has_path };
        };

        let condition = condition.max(self.condition(list));
        let module = vec![name.text.clone()];
        self.add_scope(list, Scope { module, condition, ..Scope::default() });
        ItemKind::InlineModule
    }

    fn constant(&mut self, item: Node<'_>) -> Expr {
        let is_known = self.detail == Detail::Expressions && !item.has(T![mut]);
        let value = if is_known { item.expr() } else { None };
        let mut expr = self.expr_or_unknown(value, item);

        if let ExprKind::Float(number) = &mut expr.kind
            && item.ty().is_some_and(|ty| ty.span().of(self.text) == "f32")
        {
            *number = literal::as_f32(*number);
        }
        expr
    }

    fn function(&mut self, node: Node<'_>) -> Function {
        let parameters = node.child(PARAM_LIST);
        let takes_self = parameters.is_some_and(|list| list.has(SELF_PARAM));
        let body = match self.detail {
            Detail::Expressions => node.child(BLOCK_EXPR).and_then(|body| self.block(body)),
            Detail::EveryScope => None,
        };
        Function {
            takes_arguments: takes_self || parameters.is_some_and(|list| list.has(PARAM)),
            takes_self,
            return_type: node.child(RET_TYPE).and_then(Node::ty).map(Node::span),
            body,
        }
    }

    fn impl_block(&mut self, node: Node<'_>, span: Span) -> Option<Impl> {
        let list = node.child(ASSOC_ITEM_LIST)?;
        let mut items = Vec::with_capacity(list.all::<ast::AssocItem>().count());
        let mut macros = Vec::new();
        for member in list.all::<ast::AssocItem>() {
            let span = self.span_with_docs(member);
            if member.kind() == MACRO_CALL {
                macros.push(span);
            } else if let Some(item) = self.item(member, span) {
                items.push(item);
            }
        }

        let mut types = node.all::<ast::Type>();
        let trait_path = if node.has(T![for]) { Some(self.type_path(types.next())?) } else { None };
        Some(Impl {
            span,
            trait_path,
            self_type: self.type_path(types.next()),
            is_generic: node.has(GENERIC_PARAM_LIST),
            condition: self.condition(node),
            body: list.span(),
            items,
            macros,
        })
    }

    fn add_use(&mut self, node: Node<'_>, span: Span) {
        let Some(tree) = node.child(USE_TREE) else { return };
        let visibility = visibility(node);
        let tree = self.use_tree(tree, &[], visibility, self.condition(node));
        self.current().uses.push(Use { span, visibility, has_attributes: node.has(ATTR), tree });
    }

    /// Also adds an import for each leaf. `prefix` is the path of the trees around this one.
    fn use_tree(
        &mut self,
        node: Node<'_>,
        prefix: &[Name],
        visibility: Visibility,
        condition: Condition,
    ) -> UseTree {
        let span = node.span();
        let segments = node.child(PATH).into_iter().flat_map(Node::segments);
        let names = segments.filter_map(|segment| segment.child(NAME_REF));
        let mut path: Vec<Name> = names.map(|name| self.name(name)).collect();
        path.reverse();
        let whole_path = [prefix, &path].concat();

        let Some(list) = node.child(USE_TREE_LIST) else {
            self.add_import(node, whole_path, visibility, condition);
            return UseTree { span, path, group: None };
        };
        let trees = list.all::<ast::UseTree>();
        let trees =
            trees.map(|tree| self.use_tree(tree, &whole_path, visibility, condition)).collect();
        UseTree { span, path, group: Some((list.span(), trees)) }
    }

    fn add_import(
        &mut self,
        leaf: Node<'_>,
        mut path: Vec<Name>,
        visibility: Visibility,
        condition: Condition,
    ) {
        if path.len() > 1 && path.last().is_some_and(|last| last.text == "self") {
            path.pop();
        }
        let name = if leaf.has(T![*]) {
            None
        } else if let Some(rename) = leaf.child(RENAME) {
            Some(rename.child(NAME).map_or("_".into(), |name| self.name(name).text))
        } else {
            Some(path.last().map(|last| last.text.clone()).unwrap_or_default())
        };

        let scope = self.current();
        let position = scope.imports.len();
        match &name {
            Some(name) => {
                scope.bindings.entry(name.clone()).or_default().push(Binding::Import(position));
            }
            None => scope.globs.push(position),
        }
        scope.imports.push(Import { path, name, span: leaf.span(), visibility, condition });
    }

    pub(super) fn name(&self, node: Node<'_>) -> Name {
        Name::written_at(node.span(), self.text)
    }

    /// From the first doc comment among the comments right before an item.
    fn span_with_docs(&self, item: Node<'_>) -> Span {
        let mut span = item.span();
        let mut next_start = span.start;
        for comment in self.tree.comments_in(Span::new(0, span.start)).iter().rev() {
            let text = comment.of(self.text);
            let is_inner = text.starts_with("//!") || text.starts_with("/*!");
            let has_code_after = !self.text[comment.end..next_start].trim_start().is_empty();
            if is_inner || has_code_after {
                break;
            }

            next_start = comment.start;
            if is_doc(text) {
                span.start = comment.start;
            }
        }
        span
    }

    /// What each attribute says between its brackets, without white space.
    fn attributes(&self, node: Node<'_>) -> impl Iterator<Item = String> {
        node.all::<ast::Attr>().map(|attribute| {
            let text: String = attribute.span().of(self.text).split_whitespace().collect();
            text.trim_start_matches(['#', '!', '[']).trim_end_matches(']').to_owned()
        })
    }

    pub(super) fn condition(&self, node: Node<'_>) -> Condition {
        let conditions = self.attributes(node).map(|text| match text.as_str() {
            "cfg(test)" => Condition::InTests,
            text if text.starts_with("cfg(") => Condition::Sometimes,
            _ => Condition::Always,
        });
        conditions.max().unwrap_or_default()
    }
}

impl Name {
    pub(super) fn written_at(span: Span, file_text: &str) -> Name {
        let written = span.of(file_text);
        Name { text: written.strip_prefix("r#").unwrap_or(written).into(), span }
    }
}

fn declared_name(item: Node<'_>) -> Option<Node<'_>> {
    if item.kind() != EXTERN_CRATE {
        return item.child(NAME);
    }
    match item.child(RENAME) {
        Some(rename) => rename.child(NAME),
        None => item.child(NAME_REF),
    }
}

fn is_doc(comment: &str) -> bool {
    if comment.starts_with("///") {
        return !comment.starts_with("////");
    }
    comment.starts_with("/**") && !comment.starts_with("/***") && !comment.starts_with("/**/")
}

fn visibility(node: Node<'_>) -> Visibility {
    match node.child(VISIBILITY) {
        None => Visibility::Private,
        Some(visibility) if visibility.has(VISIBILITY_INNER) => Visibility::Restricted,
        Some(_) => Visibility::Public,
    }
}
