//! Finding the entries that no path leads to: indexes, annotations and the uses of mixins.

use schemast_base::{Diagnostic, Result, codes};
use schemast_model::{Declaration, GivenEntry, Model};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Method, Part};
use schemast_vocabulary::{Annotation, Index};

use crate::mutators::merge::counterpart;

#[derive(Debug, Clone)]
pub(super) enum Unnamed {
    Index(Index),
    Annotation(String),
    Mixin(String),
}

impl Unnamed {
    fn part(&self) -> Part {
        match self {
            Unnamed::Index(_) => Part::Index,
            Unnamed::Annotation(_) => Part::Annotation,
            Unnamed::Mixin(_) => Part::Mixin,
        }
    }

    /// As it was asked for.
    pub(super) fn spelling(&self) -> String {
        match self {
            Unnamed::Index(index) => index.to_string(),
            Unnamed::Annotation(name) | Unnamed::Mixin(name) => name.clone(),
        }
    }

    /// At least one of the own entries of `owner`.
    pub(super) fn find<'m>(
        &self,
        model: &'m Model,
        owner: &'m Declaration,
    ) -> Result<Vec<GivenEntry<'m>>> {
        let found = self.find_in(owner);
        if !found.is_empty() {
            return Ok(found);
        }

        let noun = self.part().noun();
        for mixin in model.with_mixins(owner).mixins {
            if let Some(inherited) = self.find_in(mixin).first() {
                let message =
                    format!("`{}` has this {noun} from the mixin `{}`", owner.name, mixin.name);
                let help = format!(
                    "remove it from `{}`, which goes for every type that uses the mixin",
                    mixin.name
                );
                let fault = Diagnostic::error(codes::FROM_MIXIN, message)
                    .at(inherited.entry.location.clone());
                return Err(fault.with_help(help).into());
            }
        }

        let wanted = self.spelling();
        let message = format!("`{}` has no {noun} `{wanted}`", owner.name);
        let mut fault = Diagnostic::error(codes::UNKNOWN_NAME, message).at(owner.location.clone());
        let known: Vec<String> =
            owner.entries(self.part()).iter().map(|entry| spelling_of(&entry.chain)).collect();
        if !known.is_empty() {
            fault = fault.choosing(&wanted, &known);
        }
        Err(fault.into())
    }

    fn find_in<'m>(&self, giver: &'m Declaration) -> Vec<GivenEntry<'m>> {
        let wanted = self.spelling();
        let entries = giver.entries(self.part());
        let is_wanted = |chain: &Chain| {
            chain.text_of(Method::Named) == Some(&wanted)
                || chain.text_of(Method::StorageKey) == Some(&wanted)
                || spelling_of(chain) == wanted
        };

        let mut found: Vec<_> = entries.iter().filter(|entry| is_wanted(&entry.chain)).collect();
        if found.is_empty()
            && let Unnamed::Index(index) = self
        {
            let chains: Vec<&Chain> = entries.iter().map(|entry| &entry.chain).collect();
            found.extend(counterpart(&chains, &index.0).map(|position| &entries[position]));
        }
        found.into_iter().map(|entry| GivenEntry { giver, entry }).collect()
    }
}

fn spelling_of(chain: &Chain) -> String {
    if chain.head.part() == Part::Annotation {
        Annotation(chain.clone()).name()
    } else {
        chain.to_string()
    }
}
