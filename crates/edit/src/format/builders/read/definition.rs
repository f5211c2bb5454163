//! A type as programs see it, alone or with its mixins merged.

use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_source::files::Files;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::Part;
use schemast_vocabulary::{Annotation, Edge, Field, Index, MixinRef};
use serde::{Serialize, Serializer};
use serde_json::json;

use super::{Reading, find};

/// Which trait a type implements.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// [`Schema`](schemast_vocabulary::Schema).
    Schema,
    /// [`Mixin`](schemast_vocabulary::Mixin).
    Mixin,
}

impl Kind {
    pub(crate) fn trait_name(self) -> &'static str {
        match self {
            Kind::Schema => "Schema",
            Kind::Mixin => "Mixin",
        }
    }
}

/// What the reader found for one type. Nothing in it has been checked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Definition {
    /// The name of the struct.
    pub name: String,
    /// Whether it is a schema or a mixin.
    pub kind: Kind,
    /// Where the struct is.
    pub location: Location,
    /// The doc comment of the struct.
    pub comment: Option<String>,
    /// What `mixins()` returns.
    pub mixins: Vec<MixinRef>,
    /// What `fields()` returns.
    pub fields: Vec<Field>,
    /// What `edges()` returns.
    pub edges: Vec<Edge>,
    /// What `indexes()` returns.
    pub indexes: Vec<Index>,
    /// What `annotations()` returns.
    pub annotations: Vec<Annotation>,
    /// The code that could not be evaluated. Unless this is empty, the lists may lack entries and
    /// the entries may lack modifiers.
    pub opaque: Vec<Diagnostic>,
}

impl Serialize for Definition {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mixins: Vec<&str> = self.mixins.iter().map(MixinRef::name).collect();
        let object = json!({
            "name": self.name,
            "location": self.location,
            "comment": self.comment,
            "mixins": mixins,
            "fields": self.fields,
            "edges": self.edges,
            "indexes": self.indexes,
            "annotations": self.annotations,
            "opaque": self.opaque,
        });
        object.serialize(serializer)
    }
}

/// A type, and the mixins that it takes in.
pub(crate) struct Merged<'r, 'a> {
    pub(crate) own: &'r Reading<'a>,
    /// Each once, and after the mixins that it takes in itself.
    pub(crate) mixins: Vec<&'r Reading<'a>>,
    /// The entries of `mixins()` lists that name no mixin of the directory.
    pub(crate) missing: Vec<&'r WrittenEntry<'a>>,
    /// The entries of `mixins()` lists that lead back to `own`.
    pub(crate) cycles: Vec<&'r WrittenEntry<'a>>,
}

impl<'r, 'a> Merged<'r, 'a> {
    /// The type without its mixins.
    pub(crate) fn alone(own: &'r Reading<'a>) -> Self {
        Merged { own, mixins: Vec::new(), missing: Vec::new(), cycles: Vec::new() }
    }

    /// Follows the entries of `mixins()` lists for which `counts` holds.
    pub(crate) fn new(
        own: &'r Reading<'a>,
        find: impl Fn(&str) -> Option<&'r Reading<'a>>,
        counts: impl Fn(&WrittenEntry<'a>) -> bool,
    ) -> Self {
        let mut merged = Merged::alone(own);
        let mut seen = std::collections::HashSet::new();
        let mut path = vec![(own, own.entries(Part::Mixin).iter())];
        while let Some((reading, uses)) = path.last_mut() {
            let Some(entry) = uses.next() else {
                let reading = *reading;
                path.pop();
                merged.mixins.extend(path.last().map(|_| reading));
                continue;
            };
            match find(entry.chain.str(0)).filter(|mixin| mixin.declaration.kind == Kind::Mixin) {
                _ if !counts(entry) => {}
                None => merged.missing.push(entry),
                Some(mixin) if mixin.name() == own.name() => merged.cycles.push(entry),
                Some(mixin) if seen.insert(mixin.name()) => {
                    path.push((mixin, mixin.entries(Part::Mixin).iter()))
                }
                Some(_) => {}
            }
        }
        merged
    }

    pub(crate) fn readings(&self) -> impl Iterator<Item = &'r Reading<'a>> {
        self.mixins.iter().copied().chain([self.own])
    }

    /// The entries with the types that give them. A later annotation overrides an earlier one.
    pub(crate) fn entries(&self, part: Part) -> Vec<(&'r Reading<'a>, &'r WrittenEntry<'a>)> {
        let given = |reading: &'r Reading<'a>| {
            reading.entries(part).iter().map(move |entry| (reading, entry))
        };
        let all: Vec<_> = self.readings().flat_map(given).collect();
        if part != Part::Annotation {
            return all;
        }
        let counts = |at: usize| {
            let (giver, entry) = all[at];
            // A mixin's former name is its own business.
            let is_private = entry.chain.head == schemast_vocabulary::signature::Head::RenamedFrom
                && giver.name() != self.own.name();
            !is_private
                && !all[at + 1..].iter().any(|(_, later)| later.chain.shares_subject(&entry.chain))
        };
        (0..all.len()).filter(|&at| counts(at)).map(|at| all[at]).collect()
    }

    /// Whether opaque code or a missing mixin may add to this list.
    pub(crate) fn may_have_more(&self, part: Part) -> bool {
        let hides = |reading: &Reading<'_>| {
            [part, Part::Mixin].iter().any(|&part| !reading.list(part).opaque.is_empty())
        };
        !self.missing.is_empty() || self.readings().any(hides)
    }

    pub(crate) fn definition(&self) -> Definition {
        let chains = |part| self.entries(part).into_iter().map(|(_, entry)| entry.chain.clone());
        let missing = self.missing.iter().map(|entry| {
            let message =
                format!("there is no mixin `{}` in the schema directory", entry.chain.str(0));
            Diagnostic::warning(codes::OPAQUE, format!("opaque code: {message}"))
                .at(entry.location())
        });
        let declaration = &self.own.declaration;
        Definition {
            name: declaration.name.to_string(),
            kind: declaration.kind,
            location: declaration.location(),
            comment: declaration.comment(),
            mixins: self
                .own
                .entries(Part::Mixin)
                .iter()
                .map(|entry| MixinRef(entry.chain.clone()))
                .collect(),
            fields: chains(Part::Field).map(Field).collect(),
            edges: chains(Part::Edge).map(Edge).collect(),
            indexes: chains(Part::Index).map(Index).collect(),
            annotations: chains(Part::Annotation).map(Annotation).collect(),
            opaque: self.readings().flat_map(Reading::opaque).cloned().chain(missing).collect(),
        }
    }
}

/// Reads the mixins that `reading` takes in, directly or not, and no other type.
pub(crate) fn mixins_of<'a>(files: &'a Files, reading: &Reading<'a>) -> Result<Vec<Reading<'a>>> {
    let names = |reading: &Reading<'_>| -> Vec<String> {
        reading.entries(Part::Mixin).iter().map(|entry| entry.chain.str(0).to_owned()).collect()
    };
    let (mut waiting, mut found) = (names(reading), Vec::<Reading<'a>>::new());
    while let Some(name) = waiting.pop() {
        if found.iter().all(|mixin| mixin.name() != name)
            && let Some(declaration) = find(files, &name)?
        {
            let mixin = declaration.read();
            waiting.extend(names(&mixin));
            found.push(mixin);
        }
    }
    Ok(found)
}
