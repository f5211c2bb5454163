//! From the parser's tree to ours: scopes, items and imports.

use ra_ap_parser::SyntaxKind::*;
use ra_ap_parser::T;
use ra_ap_syntax::ast;
use schemast_base::Span;

use super::node::Node;
use super::*;

pub(super) struct Lower<'a> {
    /// The text as it was written.
    pub(super) text: &'a str,
    pub(super) tree: Tree,
    pub(super) scope: usize,
    pub(super) depth: usize,
}

fn is_doc(comment: &str) -> bool {
    let starts =
        |yes, no: &[&str]| comment.starts_with(yes) && !no.iter().any(|no| comment.starts_with(no));
    starts("///", &["////"]) || starts("/**", &["/***", "/**/"])
}

impl<'a> Lower<'a> {
    pub(super) fn new(text: &'a str, comments: Vec<Span>) -> Self {
        let tree = Tree { comments, scopes: vec![Scope::default()], ..Tree::default() };
        Lower { text, tree, scope: 0, depth: 0 }
    }

    pub(super) fn file(mut self, file: Node<'_>) -> Tree {
        self.tree.scopes[0].body = Span::new(0, self.text.len());
        self.tree.scopes[0].condition = self.condition(file);
        self.items(file);
        self.tree
    }

    /// Opens a scope for what is between the braces of `node`, and lowers its items into it.
    pub(super) fn enter(&mut self, node: Node<'_>, mut scope: Scope) -> usize {
        let braces = node.span();
        let outer = &self.tree.scopes[self.scope];
        scope.body = Span::new(braces.start + 1, braces.end - 1);
        scope.condition = scope.condition.max(outer.condition);
        scope.module.splice(..0, outer.module.iter().cloned());
        self.tree.scopes.push(scope);
        let inner = self.tree.scopes.len() - 1;
        let outer = std::mem::replace(&mut self.scope, inner);
        self.items(node);
        self.scope = outer;
        inner
    }

    fn items(&mut self, list: Node<'_>) {
        for node in list.all::<ast::Item>() {
            let span = self.span_with_docs(node);
            self.current().first_item.get_or_insert(span.start);
            match node.kind() {
                USE => self.use_item(node, span),
                IMPL => {
                    let lowered = self.impl_block(node, span);
                    self.current().impls.extend(lowered);
                }
                MACRO_CALL | MACRO_RULES | MACRO_DEF => self.current().macros.push(span),
                _ => {
                    let Some(item) = self.item(node, span) else { continue };
                    let scope = self.current();
                    let binding = Binding::Item(scope.items.len());
                    scope.bindings.entry(item.name.text.clone()).or_default().push(binding);
                    scope.items.push(item);
                }
            }
        }
        let scope = self.current();
        scope.items.shrink_to_fit();
        scope.impls.shrink_to_fit();
    }

    fn current(&mut self) -> &mut Scope {
        &mut self.tree.scopes[self.scope]
    }

    fn item(&mut self, node: Node<'_>, span: Span) -> Option<Item> {
        let condition = self.condition(node);
        let name = self.name(match (node.kind(), node.child(RENAME)) {
            (EXTERN_CRATE, Some(rename)) => rename.child(NAME)?,
            (EXTERN_CRATE, None) => node.child(NAME_REF)?,
            _ => node.child(NAME)?,
        });
        let kind = match node.kind() {
            ENUM => {
                let variants = node.child(VARIANT_LIST).into_iter().flat_map(Node::children);
                let names = variants.filter_map(|variant| variant.child(NAME));
                self.tree.variants.extend(names.map(Node::span));
                ItemKind::Data
            }
            STRUCT | UNION => ItemKind::Data,
            TRAIT => ItemKind::Trait,
            TYPE_ALIAS => ItemKind::Alias(self.type_path(node.ty())),
            EXTERN_CRATE => ItemKind::ExternCrate(self.name(node.child(NAME_REF)?).text),
            MODULE => match node.child(ITEM_LIST) {
                Some(list) => {
                    let condition = condition.max(self.condition(list));
                    let module = vec![name.text.clone()];
                    self.enter(list, Scope { module, condition, ..Scope::default() });
                    ItemKind::InlineModule
                }
                None => ItemKind::FileModule {
                    has_path: self.attributes(node).any(|text| text.starts_with("path=")),
                },
            },
            CONST | STATIC => ItemKind::Const(self.constant(node)),
            FN => ItemKind::Function(Function {
                takes_arguments: node
                    .child(PARAM_LIST)
                    .is_some_and(|list| list.has(SELF_PARAM) || list.has(PARAM)),
                return_type: node.child(RET_TYPE).and_then(Node::ty).map(Node::span),
                body: node.child(BLOCK_EXPR).and_then(|body| self.block(body)),
            }),
            _ => return None,
        };
        let comments = self.tree.comments_in(Span::new(span.start, node.opening()?.span().start));
        let docs = comments.iter().copied().filter(|own| is_doc(own.of(self.text))).collect();
        Some(Item { name, span, docs, visibility: visibility(node), condition, kind })
    }

    fn constant(&mut self, item: Node<'_>) -> Expr {
        let mut expr = self.expr_or_unknown(item.expr().filter(|_| !item.has(T![mut])), item);
        if let (ExprKind::Float(number), Some(ty)) = (&mut expr.kind, item.ty())
            && ty.span().of(self.text) == "f32"
        {
            *number = super::lower_expr::as_f32(*number);
        }
        expr
    }

    fn impl_block(&mut self, node: Node<'_>, span: Span) -> Option<Impl> {
        let list = node.child(ASSOC_ITEM_LIST)?;
        let mut items = Vec::with_capacity(list.all::<ast::AssocItem>().count());
        let mut macros = Vec::new();
        for item in list.all::<ast::AssocItem>() {
            let span = self.span_with_docs(item);
            match item.kind() {
                MACRO_CALL => macros.push(span),
                _ => items.extend(self.item(item, span)),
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

    fn use_item(&mut self, node: Node<'_>, span: Span) {
        let Some(tree) = node.child(USE_TREE) else { return };
        let visibility = visibility(node);
        let tree = self.use_tree(tree, &[], visibility);
        self.current().uses.push(Use { span, visibility, has_attributes: node.has(ATTR), tree });
    }

    fn use_tree(&mut self, node: Node<'_>, prefix: &[Name], visibility: Visibility) -> UseTree {
        let span = node.span();
        let segments = node.child(PATH).into_iter().flat_map(Node::segments);
        let names = segments.filter_map(|segment| segment.child(NAME_REF));
        let mut path: Vec<Name> = names.map(|name| self.name(name)).collect();
        path.reverse();
        let mut whole = [prefix, &path].concat();
        if let Some(list) = node.child(USE_TREE_LIST) {
            let trees = list.all::<ast::UseTree>();
            let trees = trees.map(|tree| self.use_tree(tree, &whole, visibility)).collect();
            return UseTree { span, path, group: Some((list.span(), trees)) };
        }
        if whole.len() > 1 && whole.last().is_some_and(|last| last.text == "self") {
            whole.pop();
        }
        let name = match node.child(RENAME) {
            _ if node.has(T![*]) => None,
            Some(rename) => Some(rename.child(NAME).map_or("_".into(), |own| self.name(own).text)),
            None => Some(whole.last().map(|last| last.text.clone()).unwrap_or_default()),
        };
        let scope = self.current();
        let at = scope.imports.len();
        match &name {
            Some(name) => scope.bindings.entry(name.clone()).or_default().push(Binding::Import(at)),
            None => scope.globs.push(at),
        }
        scope.imports.push(Import { path: whole, name, span, visibility });
        UseTree { span, path, group: None }
    }

    pub(super) fn name(&self, node: Node<'_>) -> Name {
        let text = node.span().of(self.text);
        Name { text: text.strip_prefix("r#").unwrap_or(text).into(), span: node.span() }
    }

    /// From the first doc comment among the comments right before an item.
    fn span_with_docs(&self, item: Node<'_>) -> Span {
        let (mut span, mut start) = (item.span(), item.span().start);
        for comment in self.tree.comments_in(Span::new(0, start)).iter().rev() {
            let text = comment.of(self.text);
            let is_inner = text.starts_with("//!") || text.starts_with("/*!");
            if is_inner || !self.text[comment.end..start].trim_start().is_empty() {
                break;
            }
            start = comment.start;
            if is_doc(text) {
                span.start = start;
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

fn visibility(node: Node<'_>) -> Visibility {
    match node.child(VISIBILITY) {
        None => Visibility::Private,
        Some(visibility) if visibility.has(VISIBILITY_INNER) => Visibility::Restricted,
        Some(_) => Visibility::Public,
    }
}
