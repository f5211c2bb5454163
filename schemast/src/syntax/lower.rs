//! From the parser's tree to ours: scopes, items and imports.

use ra_ap_syntax::ast::{self, HasModuleItem, HasName};
use ra_ap_syntax::{AstNode, SyntaxKind, SyntaxNode, TextRange};

use super::prepare::Prepared;
use super::*;
use crate::source::Span;

pub(super) struct Lower<'a> {
    /// The text as it was written.
    pub(super) text: &'a str,
    pub(super) vecs: Vec<(usize, usize)>,
    pub(super) tree: Tree,
    pub(super) scope: usize,
    pub(super) depth: usize,
}

pub(super) fn span_of(range: TextRange) -> Span {
    Span::new(range.start().into(), range.end().into())
}

fn is_doc(comment: &str) -> bool {
    let starts =
        |yes, no: &[&str]| comment.starts_with(yes) && !no.iter().any(|no| comment.starts_with(no));
    starts("///", &["////"]) || starts("/**", &["/***", "/**/"])
}

impl<'a> Lower<'a> {
    pub(super) fn new(text: &'a str, prepared: Prepared) -> Self {
        let tree =
            Tree { comments: prepared.comments, scopes: vec![Scope::default()], ..Tree::default() };
        Lower { text, vecs: prepared.vecs, tree, scope: 0, depth: 0 }
    }

    pub(super) fn file(mut self, file: &ast::SourceFile) -> Tree {
        self.tree.scopes[0].body = Span::new(0, self.text.len());
        self.tree.scopes[0].condition = self.condition(file.syntax());
        self.items(file.items());
        self.tree
    }

    /// Opens a scope for what is between the braces of `node`, and lowers `items` into it.
    pub(super) fn enter(
        &mut self,
        node: &SyntaxNode,
        mut scope: Scope,
        items: impl Iterator<Item = ast::Item>,
    ) -> usize {
        let braces = span_of(node.text_range());
        let outer = &self.tree.scopes[self.scope];
        scope.body = Span::new(braces.start + 1, braces.end - 1);
        scope.condition = scope.condition.max(outer.condition);
        scope.module.splice(..0, outer.module.iter().cloned());
        self.tree.scopes.push(scope);
        let inner = self.tree.scopes.len() - 1;
        let outer = std::mem::replace(&mut self.scope, inner);
        self.items(items);
        self.scope = outer;
        inner
    }

    fn items(&mut self, items: impl Iterator<Item = ast::Item>) {
        for node in items {
            let span = self.span_with_docs(node.syntax());
            self.current().first_item.get_or_insert(span.start);
            match &node {
                ast::Item::Use(node) => self.use_item(node, span),
                ast::Item::Impl(node) => {
                    let lowered = self.impl_block(node, span);
                    self.current().impls.extend(lowered);
                }
                ast::Item::MacroCall(_) | ast::Item::MacroRules(_) | ast::Item::MacroDef(_) => {
                    self.current().macros.push(span);
                }
                _ => {
                    let Some(item) = self.item(&node) else { continue };
                    let scope = self.current();
                    let binding = Binding::Item(scope.items.len());
                    scope.bindings.entry(item.name.text.clone()).or_default().push(binding);
                    scope.items.push(item);
                }
            }
        }
    }

    fn current(&mut self) -> &mut Scope {
        &mut self.tree.scopes[self.scope]
    }

    fn item(&mut self, item: &ast::Item) -> Option<Item> {
        let node = item.syntax();
        let condition = self.condition(node);
        let name = match item {
            ast::Item::ExternCrate(item) => match item.rename() {
                Some(rename) => self.name(rename.name()?.syntax()),
                None => self.name(item.name_ref()?.syntax()),
            },
            _ => self.name(node.children().find_map(ast::Name::cast)?.syntax()),
        };
        let kind = match item {
            ast::Item::Enum(item) => {
                let variants = item.variant_list().into_iter().flat_map(|list| list.variants());
                let names = variants.filter_map(|variant| variant.name());
                self.tree.variants.extend(names.map(|name| span_of(name.syntax().text_range())));
                ItemKind::Data
            }
            ast::Item::Struct(_) | ast::Item::Union(_) => ItemKind::Data,
            ast::Item::Trait(_) => ItemKind::Trait,
            ast::Item::TypeAlias(item) => ItemKind::Alias(self.type_path(item.ty())),
            ast::Item::ExternCrate(item) => {
                ItemKind::ExternCrate(self.name(item.name_ref()?.syntax()).text)
            }
            ast::Item::Module(module) => match module.item_list() {
                Some(list) => {
                    let condition = condition.max(self.condition(list.syntax()));
                    let scope =
                        Scope { module: vec![name.text.clone()], condition, ..Scope::default() };
                    self.enter(list.syntax(), scope, list.items());
                    ItemKind::InlineModule
                }
                None => ItemKind::FileModule {
                    has_path: self.attributes(node).any(|text| text.starts_with("path=")),
                },
            },
            ast::Item::Const(item) => ItemKind::Const(self.constant(item.body(), item.ty(), node)),
            ast::Item::Static(item) => {
                let value = item.body().filter(|_| item.mut_token().is_none());
                ItemKind::Const(self.constant(value, item.ty(), node))
            }
            ast::Item::Fn(function) => ItemKind::Function(Function {
                takes_arguments: function.param_list().is_some_and(|list| {
                    list.self_param().is_some() || list.params().next().is_some()
                }),
                return_type: function
                    .ret_type()
                    .and_then(|node| Some(span_of(node.ty()?.syntax().text_range()))),
                body: function.body().and_then(|body| self.block(&body)),
            }),
            _ => return None,
        };
        let tokens = node.children_with_tokens().filter_map(|child| child.into_token());
        let docs =
            tokens.filter(|token| token.kind() == SyntaxKind::COMMENT && is_doc(token.text()));
        Some(Item {
            name,
            span: self.span_with_docs(node),
            docs: docs.map(|token| span_of(token.text_range())).collect(),
            visibility: visibility(node),
            condition,
            kind,
        })
    }

    fn constant(
        &mut self,
        value: Option<ast::Expr>,
        ty: Option<ast::Type>,
        item: &SyntaxNode,
    ) -> Expr {
        let mut expr = self.expr_or_unknown(value, item);
        if let (ExprKind::Float(number), Some(ty)) = (&mut expr.kind, ty)
            && ty.syntax().text() == "f32"
        {
            *number = super::lower_expr::as_f32(*number);
        }
        expr
    }

    fn impl_block(&mut self, node: &ast::Impl, span: Span) -> Option<Impl> {
        let list = node.assoc_item_list()?;
        let (mut items, mut macros) = (Vec::new(), Vec::new());
        for item in list.assoc_items().filter_map(|item| ast::Item::cast(item.syntax().clone())) {
            match item {
                ast::Item::MacroCall(_) => macros.push(self.span_with_docs(item.syntax())),
                _ => items.extend(self.item(&item)),
            }
        }
        let trait_path = self.type_path(node.trait_());
        if node.for_token().is_some() && trait_path.is_none() {
            return None;
        }
        Some(Impl {
            span,
            trait_path,
            self_type: self.type_path(node.self_ty()),
            is_generic: ast::HasGenericParams::generic_param_list(node).is_some(),
            condition: self.condition(node.syntax()),
            body: span_of(list.syntax().text_range()),
            items,
            macros,
        })
    }

    fn use_item(&mut self, node: &ast::Use, span: Span) {
        let visibility = visibility(node.syntax());
        let Some(tree) = node.use_tree().map(|tree| self.use_tree(&tree, &[], visibility)) else {
            return;
        };
        let has_attributes = self.attributes(node.syntax()).next().is_some();
        self.current().uses.push(Use { span, visibility, has_attributes, tree });
    }

    fn use_tree(
        &mut self,
        node: &ast::UseTree,
        prefix: &[Name],
        visibility: Visibility,
    ) -> UseTree {
        let span = span_of(node.syntax().text_range());
        let written = node.path();
        let segments = written.iter().flat_map(|path| path.segments());
        let names = segments.filter_map(|segment| segment.name_ref());
        let path: Vec<Name> = names.map(|name| self.name(name.syntax())).collect();
        let mut whole = [prefix, &path].concat();
        if let Some(list) = node.use_tree_list() {
            let trees = list.use_trees().map(|tree| self.use_tree(&tree, &whole, visibility));
            let group = Some((span_of(list.syntax().text_range()), trees.collect()));
            return UseTree { span, path, group };
        }
        if whole.len() > 1 && whole.last().is_some_and(|last| last.text == "self") {
            whole.pop();
        }
        let name = match (node.star_token(), node.rename()) {
            (Some(_), _) => None,
            (_, Some(rename)) => {
                Some(rename.name().map_or("_".into(), |name| self.name(name.syntax()).text))
            }
            _ => Some(whole.last().map(|last| last.text.clone()).unwrap_or_default()),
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

    pub(super) fn name(&self, node: &SyntaxNode) -> Name {
        let span = span_of(node.text_range());
        let text = span.of(self.text);
        Name { text: text.strip_prefix("r#").unwrap_or(text).into(), span }
    }

    /// The parser gives an item the plain comments above it too.
    fn span_with_docs(&self, node: &SyntaxNode) -> Span {
        let first = node.children_with_tokens().find(|child| match child.as_token() {
            Some(token) => !token.kind().is_trivia() || is_doc(token.text()),
            None => true,
        });
        let range = node.text_range();
        Span::new(
            first.map_or(range, |first| first.text_range()).start().into(),
            range.end().into(),
        )
    }

    /// What each attribute says between its brackets, without white space.
    fn attributes(&self, node: &SyntaxNode) -> impl Iterator<Item = String> {
        node.children().filter(|child| child.kind() == SyntaxKind::ATTR).map(|attribute| {
            let text: String =
                span_of(attribute.text_range()).of(self.text).split_whitespace().collect();
            text.trim_start_matches(['#', '!', '[']).trim_end_matches(']').to_owned()
        })
    }

    pub(super) fn condition(&self, node: &SyntaxNode) -> Condition {
        let conditions = self.attributes(node).map(|text| match text.as_str() {
            "cfg(test)" => Condition::InTests,
            text if text.starts_with("cfg(") => Condition::Sometimes,
            _ => Condition::Always,
        });
        conditions.max().unwrap_or_default()
    }
}

fn visibility(node: &SyntaxNode) -> Visibility {
    match node.children().find_map(ast::Visibility::cast) {
        None => Visibility::Private,
        Some(visibility) if visibility.syntax().text() == "pub" => Visibility::Public,
        Some(_) => Visibility::Restricted,
    }
}
