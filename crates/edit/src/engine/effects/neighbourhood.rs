//! The types in which a change can show, and those that a check of them needs.
//!
//! A check of some types finds the same new faults as a check of all, if it has both ends of each relation
//! that may have changed, and all that want a name in the database which something else now wants too.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_model::check::{Checker, Omissions, Opacity, StoredKind, StoredName};
use schemast_model::{GivenEntry, Kind, Model, WithMixins, naming};
use schemast_source::syntax::Ident;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::difference::Difference;
use super::search::{Clue, Search};
use super::versions::{Models, Versions};

/// The most letters that a plural replaces, as in `person` and `people`.
const PLURAL_ENDING: usize = 4;

/// Edges that lead on and on for more steps than this are quicker to follow by reading all types.
const MAX_ROUNDS: usize = 8;

/// Reads the neighbourhood of the types that changed.
pub(super) fn read(versions: &mut Versions<'_>) -> Models {
    let mut neighbourhood = Neighbourhood {
        search: Search::new(versions),
        sought: FxHashMap::default(),
        new_tables: FxHashSet::default(),
        affected: FxHashSet::default(),
    };

    let steps = [
        Neighbourhood::read_receivers,
        Neighbourhood::read_related,
        Neighbourhood::read_ends_of_edges,
        Neighbourhood::read_rivals,
        Neighbourhood::read_ends_of_edges,
    ];
    for step in steps {
        if !neighbourhood.search.versions.is_whole {
            step(&mut neighbourhood);
        }
    }
    versions.models()
}

struct Neighbourhood<'v, 'w> {
    search: Search<'v, 'w>,
    /// For each type, the names of its members and columns that changed, in lower case. Both ends of an
    /// edge of that type which has one of them are needed.
    sought: FxHashMap<Ident, FxHashSet<String>>,
    /// The same for the edges of any type.
    new_tables: FxHashSet<String>,
    /// The types that changed, be it through a mixin.
    affected: FxHashSet<Ident>,
}

impl Neighbourhood<'_, '_> {
    /// The types that take in a mixin which changed, and all that name a type which came or went.
    fn read_receivers(&mut self) {
        let suspects = self.search.versions.suspects.clone();
        self.search.versions.read(suspects);

        for name in self.search.versions.changed.clone() {
            let changed = self.search.versions.get(&name);
            if changed.is_reshaped() || changed.both().any(|version| version.kind == Kind::Mixin) {
                self.search.read_types_with(&[Clue::Word(name)]);
            }
        }
    }

    /// The types whose edges may depend on an entry that changed, or that such an entry names.
    fn read_related(&mut self) {
        let Models { before, after } = self.search.versions.models();
        for name in self.search.versions.names() {
            let versions = [&before, &after].map(|model| with_mixins(model, &name));
            let difference = Difference::with_mixins(&before, &after, &name);

            if key_or_opacity_differs(&versions, &difference) {
                self.search.read_types_with(&[Clue::word(&name)]);
                for edge in
                    versions.iter().flatten().flat_map(|version| version.entries(Part::Edge))
                {
                    self.seek(&name, edge.name());
                }
            } else if difference.is_empty() {
                continue;
            }

            for given in difference.entries() {
                self.read_related_to_entry(&name, given.chain());
            }
            // Opaque code may refer to a member in any way.
            for member in difference.lost_members() {
                self.search.read_types_with(&[Clue::word(&name), Clue::word(member.name())]);
            }
            if versions.iter().flatten().any(may_be_gone_through) {
                for method in [Method::Through.name(), "through_type"] {
                    self.search.read_types_with(&[Clue::word(method), Clue::word(&name)]);
                }
            }
            self.affected.insert(name);
        }
    }

    fn read_related_to_entry(&mut self, type_name: &str, chain: &Chain) {
        self.search.versions.read(chain.named_types().map(Ident::from).collect());

        let owner = Clue::word(type_name);
        match chain.head.part() {
            Part::Field => {
                self.seek(type_name, chain.name());
                let references = Clue::word(Method::References.name());
                self.search.read_types_with(&[references, owner, Clue::word(chain.name())]);
            }
            // An inverse in a third type is at fault in any case, but now perhaps in another way.
            Part::Edge => self.search.read_types_with(&[Clue::word(chain.name()), owner]),
            Part::Index => {
                chain.index_edges().into_iter().for_each(|edge| self.seek(type_name, edge))
            }
            Part::Mixin | Part::Annotation => {}
        }
    }

    /// The types that may want a table, a column or an index whose name has a new holder.
    fn read_rivals(&mut self) {
        let Models { before, after } = self.search.versions.models();
        let nothing = Omissions::default();
        let old_names =
            Checker::relating(&before, &nothing, Opacity::MayHideEntries).stored_names();
        let new_names = Checker::relating(&after, &nothing, Opacity::MayHideEntries).stored_names();

        for stored in new_names.difference(&old_names) {
            self.read_rivals_for(stored);
        }
    }

    fn read_rivals_for(&mut self, stored: &StoredName<'_>) {
        let name = Clue::Stored(stored.name.as_str().into());
        let storage_key = Clue::word(Method::StorageKey.name());

        match stored.kind {
            StoredKind::Index => self.search.read_types_with(&[storage_key, name]),
            StoredKind::ColumnOf(type_name) => {
                self.seek(type_name, &stored.name);
                self.search.read_types_with(&[storage_key, Clue::word(type_name), name]);
                self.read_types_that_derive(stored);
            }
            StoredKind::Table => {
                self.new_tables.insert(stored.name.clone());
                let [_, table] = Head::SqlTable.path();
                self.search.read_types_with(&[storage_key, name.clone()]);
                self.search.read_types_with(&[Clue::word(table), name]);
                self.read_types_that_derive(stored);
            }
        }
    }

    /// The name of a type gives that of its table, and starts those of its key columns and join tables.
    fn read_types_that_derive(&mut self, stored: &StoredName<'_>) {
        let is_table = stored.kind == StoredKind::Table;
        if self.search.versions.is_whole || !is_table && !stored.name.contains('_') {
            return;
        }

        // A plural changes no more than the last letters of a name.
        let free_letters = if is_table { PLURAL_ENDING } else { 0 };
        let mut names = Vec::new();
        for type_name in self.search.versions.workspace.files.possible_type_names() {
            if !may_start_alike(&stored.name, type_name, free_letters) {
                continue;
            }
            let rest = stored.name.strip_prefix(&naming::snake(type_name));
            if rest.is_some_and(|rest| rest.starts_with('_'))
                || is_table && naming::table(type_name) == stored.name
            {
                names.push(type_name.clone());
            }
        }
        self.search.versions.read(names);
    }

    /// The types that the edges at hand lead to or go through, where those edges matter.
    fn read_ends_of_edges(&mut self) {
        for _ in 0..MAX_ROUNDS {
            let after = self.search.versions.models().after;
            let mut names = Vec::new();
            for declaration in after.declarations() {
                for edge in after.with_mixins(declaration).entries(Part::Edge) {
                    if self.needs_ends_of(&declaration.name, edge) {
                        names.extend(edge.chain().named_types().map(Ident::from));
                    }
                }
            }

            names.retain(|name| !self.search.versions.has_read(name));
            if names.is_empty() {
                return;
            }
            self.search.versions.read(names);
        }
        self.search.versions.read_all();
    }

    fn needs_ends_of(&self, owner: &str, edge: GivenEntry<'_>) -> bool {
        let chain = edge.chain();
        if let Some(through) = chain.through_type()
            && (self.affected.contains(through)
                || self.search.versions.has_read(chain.edge_target()))
        {
            return true;
        }

        let key_column = naming::key_column(owner, edge.name());
        let join_table = format!("{}_{}", naming::snake(owner), edge.name());
        let mut names = vec![edge.name(), &key_column, &join_table];
        names.extend(chain.text_of(Method::StorageKey));
        names.extend(chain.text_of(Method::Field));
        names.extend(chain.texts_of(Method::KeyFields));

        let sought = self.sought.get(owner);
        names.iter().map(|name| name.to_lowercase()).any(|name| {
            self.new_tables.contains(&name) || sought.is_some_and(|sought| sought.contains(&name))
        })
    }

    fn seek(&mut self, type_name: &str, name: &str) {
        self.sought.entry(type_name.into()).or_default().insert(name.to_lowercase());
    }
}

/// A quick test of whether `stored` starts with a type's name in snake case, less its last letters.
fn may_start_alike(stored: &str, type_name: &str, free_letters: usize) -> bool {
    if !type_name.is_ascii() {
        return true;
    }

    let stem = &type_name.as_bytes()[..type_name.len().saturating_sub(free_letters)];
    let mut stored_letters = stored.bytes().filter(|letter| *letter != b'_');
    let mut letters = stem.iter().filter(|letter| **letter != b'_');
    letters.all(|letter| stored_letters.next() == Some(letter.to_ascii_lowercase()))
}

fn with_mixins<'m>(model: &'m Model, type_name: &str) -> Option<WithMixins<'m>> {
    Some(model.with_mixins(model.get(type_name)?))
}

/// Whether a type changed in a way that concerns every edge from it and to it.
fn key_or_opacity_differs(
    [old, new]: &[Option<WithMixins<'_>>; 2],
    difference: &Difference<'_>,
) -> bool {
    let opacity = |version: &WithMixins<'_>| Part::ALL.map(|part| version.may_have_more(part));
    if old.as_ref().map(opacity) != new.as_ref().map(opacity) {
        return true;
    }

    let key = new.as_ref().and_then(|new| new.annotation(Head::SqlKey));
    let key_fields = key.map_or(vec!["id"], |key| key.chain().args[0].strs());
    difference.entries().any(|given| match given.chain().head {
        Head::SqlKey => true,
        Head::Field(_) => key_fields.contains(&given.name()),
        _ => false,
    })
}

/// An edge can go through a type only if that keeps keys in fields.
fn may_be_gone_through(version: &WithMixins<'_>) -> bool {
    version.entries(Part::Edge).iter().any(|edge| edge.chain().has(Method::Field))
}
