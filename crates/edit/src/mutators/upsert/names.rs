//! The names of fields and edges after an upsert: none may be there twice, and those that indexes and
//! keys go by should be there.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Result, codes};
use schemast_model::{GivenEntry, Kind, WithMixins};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::UpsertSchema;
use super::lists::ListUpsert;

/// How often a type is to have each name, its mixins included.
pub(super) struct MemberNames<'n> {
    owner: &'n WithMixins<'n>,
    fields: BTreeMap<&'n str, usize>,
    edges: BTreeMap<&'n str, usize>,
}

impl<'n> MemberNames<'n> {
    /// Refuses a new field that has the name of an edge, and the reverse.
    pub(super) fn after(
        owner: &'n WithMixins<'n>,
        fields: &'n ListUpsert<'_, '_>,
        edges: &'n ListUpsert<'_, '_>,
    ) -> Result<Self> {
        let names = MemberNames {
            owner,
            fields: count_names(fields, &inherited(owner, Part::Field)),
            edges: count_names(edges, &inherited(owner, Part::Edge)),
        };

        for (list, others, noun) in
            [(fields, &names.edges, "an edge"), (edges, &names.fields, "a field")]
        {
            if let Some(name) = list.added().map(Chain::name).find(|name| others.contains_key(name))
            {
                let message = format!("`{}` already has {noun} called `{name}`", owner.name());
                return Err(names.clash(message).into());
            }
        }
        Ok(names)
    }

    /// Refuses a name that a mixin gives, and that the type has besides.
    pub(super) fn expect_mixins_to_fit(&self) -> Result<()> {
        for given in
            [inherited(self.owner, Part::Field), inherited(self.owner, Part::Edge)].concat()
        {
            let name = given.name();
            let count = self.fields.get(name).unwrap_or(&0) + self.edges.get(name).unwrap_or(&0);
            if count > 1 {
                let message = format!(
                    "the mixin `{}` gives `{name}`, which `{}` already has",
                    given.giver.name,
                    self.owner.name()
                );
                return Err(self.clash(message).into());
            }
        }
        Ok(())
    }

    fn clash(&self, message: String) -> Diagnostic {
        Diagnostic::error(codes::DUPLICATE_NAME, message).at(self
            .owner
            .declaration
            .location
            .clone())
    }

    /// A warning for each field or edge that an entry of the upsert needs, and the type does not have.
    /// What `check` says of each is added to `announced`, so that it is not said twice.
    pub(super) fn missing(
        &self,
        upsert: &UpsertSchema,
        announced: &mut FxHashSet<String>,
    ) -> Vec<Diagnostic> {
        // What a mixin lacks may come from the types that take it in.
        if self.owner.declaration.kind == Kind::Mixin {
            return Vec::new();
        }

        let mut warnings = Vec::new();
        for chain in &upsert.entries {
            for (part, name) in needed_members(chain) {
                let known = if part == Part::Field { &self.fields } else { &self.edges };
                if name == "id" || known.contains_key(name) || self.owner.may_have_more(part) {
                    continue;
                }
                announced.insert(format!("`{}` has no {} `{name}`", upsert.name, part.noun()));

                let message = format!(
                    "{} needs the {} `{name}`, which `{}` does not have",
                    chain.describe(),
                    part.noun(),
                    upsert.name
                );
                warnings.push(
                    Diagnostic::warning(codes::MISSING_ENTRY, message)
                        .suggesting(name, known.keys()),
                );
            }
        }
        warnings
    }
}

/// The fields and edges of its own type that an entry goes by.
pub(super) fn needed_members(chain: &Chain) -> Vec<(Part, &str)> {
    let fields = match chain.head {
        Head::IndexFields | Head::IndexEdges => chain.index_fields(),
        Head::SqlKey => chain.args[0].strs(),
        _ => chain.text_of(Method::Field).into_iter().collect(),
    };
    let fields = fields.into_iter().map(|name| (Part::Field, name));
    fields.chain(chain.index_edges().into_iter().map(|name| (Part::Edge, name))).collect()
}

fn inherited<'m>(owner: &WithMixins<'m>, part: Part) -> Vec<GivenEntry<'m>> {
    let mut entries = owner.entries(part);
    entries.retain(|given| given.giver.id != owner.declaration.id);
    entries
}

fn count_names<'n>(
    list: &'n ListUpsert<'_, '_>,
    inherited: &[GivenEntry<'n>],
) -> BTreeMap<&'n str, usize> {
    let mut counts = BTreeMap::new();
    for name in list.outcome().map(Chain::name).chain(inherited.iter().map(GivenEntry::name)) {
        *counts.entry(name).or_default() += 1;
    }
    counts
}
