//! All pieces that go into the mirror: those that some name leads to, and those that code uses
//! without naming them, such as `impl` blocks and the imports of traits.

use std::collections::{BTreeMap, BTreeSet};

use schemast::{Location, Result};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Condition, Impl, Import, Item, ItemKind, NameRole};

use super::analysis::{self, refusal};
use super::directory::Directory;
use super::piece::{CopiedCode, MemberUse, Piece, PieceKey, PieceKind};

pub(super) struct Selection<'a> {
    directory: &'a Directory<'a>,
    /// The crates that the generated one is known to have.
    crates: BTreeSet<String>,
    /// Each with its text.
    kept: BTreeMap<PieceKey<'a>, (Piece<'a>, String)>,
    /// Those of all that is kept.
    member_uses: BTreeSet<MemberUse>,
}

/// Pieces that can be copied and are not kept yet.
type Gathered<'a> = BTreeMap<PieceKey<'a>, (Piece<'a>, CopiedCode<'a>)>;

impl<'a> Selection<'a> {
    pub(super) fn new(directory: &'a Directory<'a>, crates: BTreeSet<String>) -> Self {
        Selection { directory, crates, kept: BTreeMap::new(), member_uses: BTreeSet::new() }
    }

    /// With their texts, by file and in the order of each.
    pub(super) fn pieces(&self) -> impl Iterator<Item = &(Piece<'a>, String)> {
        self.kept.values()
    }

    /// Keeps what a user's function or type needs.
    pub(super) fn require(&mut self, code: CopiedCode<'a>, location: Location) -> Result<()> {
        self.member_uses.extend(code.member_uses);
        self.keep(code.needs).map_err(|error| {
            error.map(|fault| fault.with_related(location.clone(), "this code needs it"))
        })
    }

    /// Adds what the kept code may use without naming it, until that brings nothing more.
    pub(super) fn complete(&mut self) -> Result<()> {
        let blocks = self.impl_blocks();
        loop {
            let count = self.kept.len();
            for scope in self.kept_scopes() {
                self.keep_imports(scope);
                self.keep_traits(scope)?;
            }
            for &(scope, block) in &blocks {
                self.keep_impl(scope, block)?;
            }

            if self.kept.len() == count {
                self.expect_no_hidden_impls()?;
                return self.expect_no_schema_methods();
            }
        }
    }

    /// Keeps `pieces` and all that they need, or nothing if any of that cannot be copied.
    fn keep(&mut self, pieces: Vec<Piece<'a>>) -> Result<()> {
        for (key, (piece, code)) in self.gather(pieces)? {
            self.member_uses.extend(code.member_uses);
            self.kept.insert(key, (piece, code.text));
        }
        Ok(())
    }

    fn gather(&self, mut waiting: Vec<Piece<'a>>) -> Result<Gathered<'a>> {
        let mut gathered = Gathered::new();
        while let Some(piece) = waiting.pop() {
            if !self.is_kept(piece) && !gathered.contains_key(&piece.key()) {
                let mut code = analysis::of_piece(self.directory, piece)?;
                waiting.append(&mut code.needs);
                gathered.insert(piece.key(), (piece, code));
            }
        }
        Ok(gathered)
    }

    fn is_kept(&self, piece: Piece<'a>) -> bool {
        self.kept.contains_key(&piece.key())
    }

    fn is_kept_item(&self, resolution: &Resolution<'a>) -> bool {
        let Resolution::Item(scope, item) = *resolution else { return false };
        self.is_kept(Piece::new(scope, PieceKind::Item(item)))
    }

    fn kept_scopes(&self) -> Vec<ScopeRef<'a>> {
        let scopes = self.pieces().filter(|(piece, _)| matches!(piece.kind, PieceKind::Scope));
        scopes.map(|(piece, _)| piece.scope).collect()
    }

    fn keep_imports(&mut self, scope: ScopeRef<'a>) {
        for import in &scope.scope().imports {
            let piece = Piece::new(scope, PieceKind::Import(import));
            if !self.is_kept(piece) && self.may_be_of_use(scope, import) {
                // No name goes through it, so it can be done without.
                let _ = self.keep(vec![piece]);
            }
        }
    }

    /// No code names the trait of a method that it calls. So an import stays if it could bring a
    /// trait and what it leads to is there, and so does one that passes a copied type on.
    fn may_be_of_use(&self, scope: ScopeRef<'a>, import: &Import) -> bool {
        match scope.resolve_import(import, Namespace::Types) {
            // The glob of a block may hide any item of the scopes around it.
            Resolution::Foreign(_) if import.name.is_none() && scope.outer().is_some() => true,
            Resolution::Foreign(path) => {
                path.first().is_some_and(|first| self.crates.contains(first.as_str()))
            }
            Resolution::Module(_) => import.name.is_none(),
            item @ Resolution::Item(..) => self.is_kept_item(&item),
            Resolution::Elsewhere(_) => {
                self.is_kept_item(&scope.resolve_import(import, Namespace::Values))
            }
            Resolution::Library(_) | Resolution::Member(..) => false,
        }
    }

    /// Keeps the directory's traits that `scope` has, if kept code uses the name of a member.
    fn keep_traits(&mut self, scope: ScopeRef<'a>) -> Result<()> {
        let mut items: Vec<_> = scope.scope().items.iter().map(|item| (scope, item)).collect();
        for import in &scope.scope().imports {
            if let Resolution::Item(home, item) = scope.resolve_import(import, Namespace::Types) {
                items.push((home, item));
            }
        }

        for (home, item) in items {
            if matches!(item.kind, ItemKind::Trait)
                && item.condition != Condition::InTests
                && self.uses_member_of_trait(home, item)?
            {
                self.keep(vec![Piece::new(home, PieceKind::Item(item))])?;
            }
        }
        Ok(())
    }

    fn uses_member_of_trait(&self, home: ScopeRef<'a>, item: &Item) -> Result<bool> {
        let names = home.file.outline()?.name_uses_in(item.span).iter();
        let mut members = names.filter(|name_use| name_use.role == NameRole::TraitMember);
        Ok(members.any(|member| {
            self.member_uses.iter().any(|member_use| *member_use.name() == member.path[0].text)
        }))
    }

    /// All but those of tests and those of the vocabulary's traits.
    fn impl_blocks(&self) -> Vec<(ScopeRef<'a>, &'a Impl)> {
        let mut blocks = Vec::new();
        for scope in self.directory.scopes() {
            for block in &scope.scope().impls {
                if block.condition != Condition::InTests && !is_of_vocabulary(scope, block) {
                    blocks.push((scope, block));
                }
            }
        }
        blocks
    }

    fn keep_impl(&mut self, scope: ScopeRef<'a>, block: &'a Impl) -> Result<()> {
        let header = Piece::new(scope, PieceKind::ImplHeader(block));
        // A header that cannot be copied names a type or a trait that no kept code can have.
        if !self.concerns_kept_item(header, block) || self.gather(vec![header]).is_err() {
            return Ok(());
        }

        let Some(trait_path) = &block.trait_path else {
            return self.keep_members(scope, block);
        };
        let outcome = self.keep(vec![Piece::new(scope, PieceKind::ImplBody(block))]);
        let implemented = scope.resolve(&trait_path.segments, Namespace::Types);
        let is_unused_trait =
            matches!(implemented, Resolution::Item(..)) && !self.is_kept_item(&implemented);
        if is_unused_trait { Ok(()) } else { outcome }
    }

    /// Whether the block is for a kept type. One for another crate's type counts if anything in its
    /// header is kept.
    fn concerns_kept_item(&self, header: Piece<'a>, block: &Impl) -> bool {
        if let Some(self_type) = &block.self_type {
            let mut resolution = header.scope.resolve(&self_type.segments, Namespace::Types);
            if let Resolution::Item(home, Item { kind: ItemKind::Alias(Some(target)), .. }) =
                resolution
            {
                resolution = home.resolve(&target.segments, Namespace::Types);
            }
            if matches!(resolution, Resolution::Item(..)) {
                return self.is_kept_item(&resolution);
            }
        }

        let Ok(code) = analysis::of_piece(self.directory, header) else { return false };
        let mut items = code.needs.iter().filter(|piece| matches!(piece.kind, PieceKind::Item(_)));
        items.any(|piece| self.is_kept(*piece))
    }

    /// The user's own code in the generated crate may call any member of a copied type, so each is
    /// kept that can be. One that cannot is a fault only if kept code may use it.
    fn keep_members(&mut self, scope: ScopeRef<'a>, block: &'a Impl) -> Result<()> {
        for member in block.items.iter().filter(|item| item.condition != Condition::InTests) {
            let outcome = self.keep(vec![Piece::new(scope, PieceKind::ImplMember(block, member))]);
            if outcome.is_err() && self.may_use_member(scope, block, member) {
                return outcome;
            }
        }
        Ok(())
    }

    fn may_use_member(&self, scope: ScopeRef<'a>, block: &Impl, member: &Item) -> bool {
        let name = &member.name.text;
        let takes_self =
            matches!(&member.kind, ItemKind::Function(function) if function.takes_self);

        self.names_member(scope, block, member)
            || self.member_uses.contains(&MemberUse::OfUnknownType(name.clone()))
            || (takes_self && self.member_uses.contains(&MemberUse::Method(name.clone())))
    }

    /// Whether kept code has the path of the block's type with the name of `member`.
    fn names_member(&self, scope: ScopeRef<'a>, block: &Impl, member: &Item) -> bool {
        let Some(self_type) = &block.self_type else { return false };
        let owner = scope.type_name(&self_type.segments);
        self.member_uses.contains(&MemberUse::OfType { owner, name: member.name.text.clone() })
    }

    /// Refuses if kept code may call a member that an `impl` gives which was not copied, since a macro
    /// writes it or it stands in a block. A trait's method of that name might be called in its place.
    fn expect_no_hidden_impls(&self) -> Result<()> {
        if self.member_uses.is_empty() {
            return Ok(());
        }
        let is_kept_type = |scope: ScopeRef<'a>, name: &str| {
            self.is_kept_item(&scope.resolve(&[name.into()], Namespace::Types))
        };
        for hidden in self.directory.hidden_impls() {
            let is_copied = self.pieces().any(|(piece, _)| {
                std::ptr::eq(piece.scope.file, hidden.scope.file)
                    && match piece.kind {
                        PieceKind::ImplHeader(block) => block.span == hidden.span,
                        PieceKind::Item(item) => item.span.contains(hidden.span),
                        _ => false,
                    }
            });
            if is_copied
                || !syntax::words_in(&hidden.code).any(|word| is_kept_type(hidden.scope, word))
            {
                continue;
            }

            let mut names = self.member_uses.iter().map(MemberUse::name);
            if let Some(name) =
                names.find(|name| syntax::word_offsets(&hidden.code, name).next().is_some())
            {
                let cause =
                    format!("`{name}` may come from this `impl`, which is in a macro or a block");
                let fault = refusal(hidden.scope.locate(hidden.span), &cause);
                return Err(fault.with_help("write the `impl` out, in a module").into());
            }
        }
        Ok(())
    }

    /// Refuses `User::fields()` and its like, unless `User` has another function of that name.
    fn expect_no_schema_methods(&self) -> Result<()> {
        for scope in self.directory.scopes() {
            for block in &scope.scope().impls {
                let named = block.items.iter().find(|item| self.names_member(scope, block, item));
                if let Some(method) = named
                    && is_of_vocabulary(scope, block)
                    && !self.has_member_called(&method.name.text)
                {
                    let name = &method.name;
                    let cause = format!("`{}` belongs to a trait of schemast", name.text);
                    let fault = refusal(scope.locate(name.span), &cause);
                    return Err(fault
                        .with_help("do not call it from a validator or default")
                        .into());
                }
            }
        }
        Ok(())
    }

    fn has_member_called(&self, name: &str) -> bool {
        self.pieces().any(|(piece, _)| match piece.kind {
            PieceKind::ImplMember(_, member) => member.name.text == name,
            _ => false,
        })
    }
}

fn is_of_vocabulary(scope: ScopeRef<'_>, block: &Impl) -> bool {
    let Some(trait_path) = &block.trait_path else { return false };
    let implemented = scope.resolve(&trait_path.segments, Namespace::Types);
    implemented.in_library(scope.files.library).is_some()
}
