//! The items that an edit has left unused: functions, constants, types, traits and macros, and the
//! variants, fields and methods within them.

use std::collections::BTreeSet;

use schemast_base::{Diagnostic, Span, codes};
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Resolution, ScopeRef};
use schemast_source::syntax::{self, Ident, ItemKind, MacroDefinition, NameRole, Visibility};
use schemast_source::usage::{
    Declared, Occurrence, Site, files_that_see, is_built_with, occurrences,
};
use schemast_vocabulary::signature::Part;

use super::allow::Need;
use super::losses::{Form, Loss};
use super::traits::members_of_trait;
use crate::format::builders::write::Editor;
use crate::format::builders::write::outer_crate::unused_outside;

/// The words that come before the name of an item.
const KEYWORDS: [&str; 9] =
    ["const", "enum", "fn", "mut", "static", "struct", "trait", "type", "union"];

impl<'a> Editor<'a> {
    pub(super) fn tidy_items(&mut self, loss: &Loss) {
        let files = self.files;
        // The methods of the vocabulary's traits are in every file.
        let mut names: BTreeSet<&Ident> = loss.names_in_paths().collect();
        names.retain(|name| Part::ALL.iter().all(|part| part.method() != *name));

        let mut suspects = Vec::new();
        for name in &names {
            for place in scopes_that_may_have(files, name, seems_to_define) {
                suspects.extend(
                    Declared::all_in(place)
                        .filter(|declared| declared.name() == *name && can_be_dead(declared)),
                );
            }
        }
        self.mark_dead_items(suspects);

        for name in &names {
            self.mark_dead_trait_members(name);
            self.mark_dead_variants(name);
            self.mark_unused_macros(name);
            self.warn_of_unused_outside(name);
        }
        for name in loss.names(Form::Field) {
            self.mark_unread_fields(name);
        }
    }

    fn mark_dead_items(&mut self, mut suspects: Vec<Declared<'a>>) {
        suspects
            .retain(|suspect| !suspect.is_allowed_to_be_dead() && !is_used(suspect, &|_| false));
        // What a marked item uses counts as used, so those that nothing uses go first.
        suspects.sort_by_cached_key(|suspect| suspect.has_more_uses_than(0));

        let mut marked = BTreeSet::new();
        for suspect in suspects {
            if !is_used(&suspect, &|user| marked.contains(&user.id())) {
                let need = if suspect.has_more_uses_than(usize::from(suspect.item.kind.is_data())) {
                    Need::InDoubt
                } else {
                    Need::Unused
                };
                self.allow(
                    suspect.home,
                    suspect.item.span,
                    suspect.item.name.span,
                    "dead_code",
                    need,
                );
                marked.insert(suspect.id());
            }
        }
    }

    fn mark_dead_trait_members(&mut self, name: &Ident) {
        let seems_to_declare =
            |file: &File, name: &str| file.has_word("trait") && seems_to_define(file, name);
        for place in scopes_that_may_have(self.files, name, seems_to_declare) {
            for item in place
                .scope()
                .items
                .iter()
                .filter(|item| members_of_trait(place, item).contains(name))
            {
                let owner = Declared::in_scope(place, item);
                if owner.reach() != Visibility::Public && !is_member_called(&owner, name) {
                    self.allow_member(owner, name);
                }
            }
        }
    }

    /// rustc counts a variant as used only where it is made, and not where it is matched.
    fn mark_dead_variants(&mut self, name: &Ident) {
        if !name.starts_with(char::is_uppercase) {
            return;
        }
        for place in scopes_that_may_have(self.files, name, |file, _| file.has_word("enum")) {
            for item in place.scope().items.iter().filter(|item| item.kind.is_data()) {
                let mut variants = place.tree.variants.iter();
                if !variants.any(|span| item.span.contains(*span) && place.text(*span) == name) {
                    continue;
                }

                let owner = Declared::in_scope(place, item);
                let is_made =
                    any_sure_use(&owner, name, |occurrence| makes_variant(occurrence, &owner));
                if owner.reach() != Visibility::Public && !is_made {
                    self.allow_member(owner, name);
                }
            }
        }
    }

    fn mark_unread_fields(&mut self, name: &Ident) {
        let files = self.files;
        for place in
            scopes_that_may_have(files, name, |file, name| declares_field(file.text(), name))
        {
            let mut owners: Vec<Declared<'a>> = Declared::all_in(place).collect();
            owners.retain(|owner| {
                owner.item.kind.is_data() && declares_field(place.text(owner.item.span), name)
            });

            for owner in &owners {
                let mut readers = files_that_see(place, name, owner.item.visibility).into_iter();
                // Which of two structs a read is of, only rustc knows.
                let is_read = owners.len() == 1
                    && readers.any(|file| reads_field(files, file, name, owner.site()));
                if !is_read && !has_public_field(owner, name) {
                    self.allow_member(*owner, name);
                }
            }
        }
    }

    fn mark_unused_macros(&mut self, name: &Ident) {
        for place in scopes_that_may_have(self.files, name, |file, _| file.has_word("macro_rules"))
        {
            let definitions = place.scope().macro_definitions.iter();
            for MacroDefinition { name: own_name, span, .. } in definitions
                .filter(|definition| definition.name.text == *name && !definition.is_exported)
            {
                let home = Site { place, offset: own_name.span.start };
                let is_called =
                    occurrences(self.files, name).unwrap_or_default().iter().any(|call| {
                        call.role() == Some(NameRole::Macro)
                            && !call.is_never_expanded
                            && is_built_with(call.site, home)
                    });
                if !is_called {
                    self.allow(place, *span, own_name.span, "unused_macros", Need::InDoubt);
                }
            }
        }
    }

    fn warn_of_unused_outside(&mut self, name: &str) {
        for location in unused_outside(self.files, name) {
            let message =
                format!("`{name}` is no longer used, and is outside the schema directory");
            let warning = Diagnostic::warning(codes::RUSTC_LINT, message).at(location);
            self.notices.push(warning.with_help("delete it if you have no use for it"));
        }
    }

    /// Marks all of `owner` for the sake of its variant, field or method `name`.
    fn allow_member(&mut self, owner: Declared<'a>, name: &str) {
        let body = Span::new(owner.item.name.span.end, owner.item.span.end);
        let Some(offset) = syntax::word_offsets(owner.home.text(body), name).next() else { return };
        let member = Span::new(body.start + offset, body.start + offset + name.len());
        self.allow(owner.home, owner.item.span, member, "dead_code", Need::InDoubt);
    }
}

/// The scopes of the files that have the word `name` and pass `test`, which looks at the text alone.
fn scopes_that_may_have<'a>(
    files: &'a Files,
    name: &str,
    test: impl Fn(&File, &str) -> bool,
) -> Vec<ScopeRef<'a>> {
    let candidates = files.with_word(name).filter(|file| test(file, name));
    candidates
        .filter_map(|file| ScopeRef::of_outline(files, file).ok())
        .flat_map(ScopeRef::scopes)
        .collect()
}

fn seems_to_define(file: &File, name: &str) -> bool {
    syntax::word_offsets(file.text(), name).any(|offset| {
        let before = file.text()[..offset].trim_end_matches("r#").trim_end();
        KEYWORDS.iter().any(|keyword| before.ends_with(keyword))
    })
}

/// rustc does not warn of modules, nor of what implements a trait.
fn can_be_dead(declared: &Declared<'_>) -> bool {
    let is_module = matches!(
        declared.item.kind,
        ItemKind::FileModule { .. } | ItemKind::InlineModule | ItemKind::ExternCrate(_)
    );
    !is_module && declared.block.is_none_or(|block| block.trait_path.is_none())
}

/// A trait is also used by the calls of its methods.
fn is_used(declared: &Declared<'_>, is_kept: &dyn Fn(&Declared<'_>) -> bool) -> bool {
    let members = members_of_trait(declared.home, declared.item);
    declared.is_surely_used(is_kept)
        || members.iter().any(|member| is_member_called(declared, member))
}

fn is_member_called(owner: &Declared<'_>, name: &str) -> bool {
    any_sure_use(owner, name, |occurrence| {
        matches!(occurrence.role(), Some(NameRole::Method | NameRole::Associated))
            || !occurrence.is_first()
    })
}

/// Whether every build that has `owner` has an occurrence of `name` that passes `test`.
fn any_sure_use(owner: &Declared<'_>, name: &str, test: impl Fn(&Occurrence<'_>) -> bool) -> bool {
    let Ok(found) = occurrences(owner.home.files, name) else { return true };
    found.iter().any(|occurrence| {
        occurrence.import().is_none()
            && !occurrence.is_never_expanded
            && test(occurrence)
            && is_built_with(occurrence.site, owner.site())
    })
}

fn makes_variant(occurrence: &Occurrence<'_>, owner: &Declared<'_>) -> bool {
    let Ok(outline) = occurrence.place.file.outline() else { return false };
    let is_in_pattern = outline.patterns.iter().any(|pattern| pattern.contains(occurrence.span()));
    let is_of_owner = occurrence.routes().iter().any(|route| {
        matches!(route.resolution, Resolution::Member(home, item, _) if Declared::in_scope(home, item).id() == owner.id())
    });
    is_of_owner
        && !is_in_pattern
        && matches!(occurrence.role(), Some(NameRole::Value | NameRole::Type))
}

/// Whether `code` has `name:` with no second colon.
fn declares_field(code: &str, name: &str) -> bool {
    syntax::word_offsets(code, name).any(|offset| {
        let after = code[offset + name.len()..].trim_start();
        after.starts_with(':') && !after.starts_with("::")
    })
}

/// Whether other crates can read the field `name` of `owner`.
fn has_public_field(owner: &Declared<'_>, name: &str) -> bool {
    let code = owner.home.text(owner.item.span);
    owner.reach() == Visibility::Public
        && syntax::word_offsets(code, name).any(|offset| code[..offset].ends_with("pub "))
}

fn reads_field(files: &Files, file: &File, name: &str, home: Site<'_>) -> bool {
    let (Ok(top), Ok(outline)) = (ScopeRef::of_outline(files, file), file.outline()) else {
        return true;
    };
    let mut reads = outline.field_reads.iter().filter(|read| read.text == name);
    reads.any(|read| {
        is_built_with(Site { place: top.at(read.span.start), offset: read.span.start }, home)
    })
}
