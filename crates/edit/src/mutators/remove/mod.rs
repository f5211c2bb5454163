//! Removes a type or an entry, unless something refers to it.
//!
//! ```text
//! // Whole years.                   with `User.age` becomes
//! field::int("age"), // optional?
//! field::string("name"),            field::string("name"),
//! ```

mod removal;

use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::{Method, Part};
use schemast_vocabulary::{Annotation, Index};

use self::removal::Removal;
use super::Mutator;
use super::merge::counterpart;
use super::rename::find_value;
use super::subject::Subject;
use crate::Context;
use crate::format::builders::read::{Model, Reading};
use crate::format::builders::write::{self, Registration, TypeRemoval};

/// Removes a type, or an entry with its own comments. It refuses, listing the places, while
/// anything refers to what would go; with [`cascade`](Self::cascade) those go too.
///
/// A type takes its imports along, and its file if nothing else is left in it.
#[derive(Debug, Clone)]
#[must_use]
pub struct Remove {
    subject: Subject,
    /// An entry of the subject's type that has no name of its own.
    other: Option<Other>,
    cascades: bool,
}

#[derive(Debug, Clone)]
enum Other {
    Index(Index),
    Annotation(String),
    Mixin(String),
}

impl Remove {
    /// Removes what `path` leads to: `User`, `User.age`, or the enum value `User.role.admin`.
    pub fn new(path: &str) -> Self {
        Remove::of(Subject::parse(path), None)
    }

    /// Removes a schema or a mixin.
    pub fn schema(name: impl Into<String>) -> Self {
        Remove::of(Subject::of_type(name), None)
    }

    /// Removes a field.
    pub fn field(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_member(type_name, Part::Field, name), None)
    }

    /// Removes an edge.
    pub fn edge(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_member(type_name, Part::Edge, name), None)
    }

    /// Removes a value of an enumeration.
    pub fn value(
        type_name: impl Into<String>,
        field: impl Into<String>,
        value: impl Into<String>,
    ) -> Self {
        Remove::of(Subject::of_member(type_name, Part::Field, field).with_value(value), None)
    }

    /// Removes the index that has the storage key of `index`, or else its columns.
    pub fn index(type_name: impl Into<String>, index: Index) -> Self {
        Remove::of(Subject::of_type(type_name), Some(Other::Index(index)))
    }

    /// Removes the annotations of a type that have this [name](Annotation::name), or the check that
    /// is [`named`](Annotation::named) so.
    pub fn annotation(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_type(type_name), Some(Other::Annotation(name.into())))
    }

    /// Stops a type from taking a mixin in.
    pub fn mixin(type_name: impl Into<String>, name: impl Into<String>) -> Self {
        Remove::of(Subject::of_type(type_name), Some(Other::Mixin(name.into())))
    }

    /// Also removes the edges, indexes, annotations and `impl` blocks that refer to what goes, and
    /// what refers to those. The [notices](Context::notices) list them.
    pub fn cascade(self) -> Self {
        Remove { cascades: true, ..self }
    }

    fn of(subject: Subject, other: Option<Other>) -> Self {
        Remove { subject, other, cascades: false }
    }
}

impl Mutator for Remove {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        context.transaction(|context| {
            write::register(context, Registration::AsNeeded)?;
            let mark = context.files.mark();
            let model = context.model()?;
            let mut removal = Removal::new(&context.files, &model);
            let (what, location) = self.start(&mut removal)?;
            removal.spread()?;
            let of_type = match removal.omitted.types.is_empty() {
                true => None,
                false => Some(TypeRemoval::prepare(&model, &self.subject.type_name)?),
            };
            let blocks = of_type
                .iter()
                .flat_map(|removal| &removal.impls)
                .map(|place| (place.clone(), "this `impl`".to_owned()));
            removal.dependents.extend(blocks);
            if !self.cascades && !removal.dependents.is_empty() {
                let fault = Diagnostic::error(codes::STILL_USED, format!("{what} is still in use"))
                    .at(location);
                let places = removal.dependents.into_iter();
                let fault = places.fold(fault, |fault, (place, what)| {
                    fault.with_related(place, format!("{what} depends on it"))
                });
                return Err(fault
                    .with_help("remove those first, or add `--cascade` to remove them too")
                    .into());
            }
            let (revisions, notices) = removal.finish();
            context.notices.extend(notices);
            write::revise(context, revisions)?;
            match of_type {
                Some(removal) => removal.apply(context, mark),
                None => write::tidy(context, mark),
            }
        })
    }
}

impl Remove {
    /// Marks what was asked for, and says what and where it is.
    fn start(&self, removal: &mut Removal<'_, '_>) -> Result<(String, Location)> {
        let (model, type_name) = (removal.model, &self.subject.type_name);
        let reading = self.subject.reading(model)?;
        let entries = match (&self.other, self.subject.entry(model), &self.subject.value) {
            (Some(other), ..) => other.find(model, reading)?,
            (_, Ok(None), _) => {
                removal.omitted.types.insert(type_name.clone());
                return Ok((format!("`{type_name}`"), reading.declaration.location()));
            }
            (_, Ok(Some(field)), Some(value)) => {
                removal.drop_value(field, &find_value(field, value)?.value)?;
                return Ok((format!("the value `{value}`"), field.entry.location_of_text(value)));
            }
            (_, Ok(Some(given)), None) => {
                let name = self.subject.member.as_ref().map_or("", |(name, _)| name);
                if name != given.name() {
                    let fault = Diagnostic::error(
                        codes::UNKNOWN_NAME,
                        format!("`{name}` comes with the `through` of the edge `{}`", given.name()),
                    );
                    return Err(fault
                        .at(given.entry.location_of(Method::Through))
                        .with_help("upsert that edge with `no-through`")
                        .into());
                }
                removal.heed_opaque(given)?;
                vec![given.entry]
            }
            // `User.name,age` and `User.by_name` name an index.
            (_, Err(error), _) => {
                let index = self
                    .subject
                    .member
                    .as_ref()
                    .filter(|(_, part)| part.is_none())
                    .and_then(|(spec, _)| spec.parse().ok());
                index
                    .and_then(|index| Other::Index(index).find(model, reading).ok())
                    .filter(|_| error.code() == codes::UNKNOWN_NAME)
                    .ok_or(error)?
            }
        };
        removal.omitted.entries.extend(entries.iter().map(|entry| entry.id()));
        Ok((format!("{} of `{type_name}`", entries[0].chain.describe()), entries[0].location()))
    }
}

impl Other {
    /// At least one entry of `reading`.
    fn find<'r, 'a>(
        &self,
        model: &'r Model<'a>,
        reading: &'r Reading<'a>,
    ) -> Result<Vec<&'r WrittenEntry<'a>>> {
        let (part, wanted) = match self {
            Other::Index(index) => (Part::Index, index.to_string()),
            Other::Annotation(name) => (Part::Annotation, name.clone()),
            Other::Mixin(name) => (Part::Mixin, name.clone()),
        };
        let spelled = |chain: &Chain| {
            if part == Part::Annotation {
                Annotation(chain.clone()).name()
            } else {
                chain.to_string()
            }
        };
        let find_in = |giver: &'r Reading<'a>| -> Vec<&'r WrittenEntry<'a>> {
            let entries = giver.entries(part);
            let is_named = |chain: &Chain| {
                [Method::Named, Method::StorageKey]
                    .iter()
                    .any(|&method| chain.text_of(method) == Some(&wanted))
            };
            let named: Vec<_> = entries
                .iter()
                .filter(|entry| is_named(&entry.chain) || spelled(&entry.chain) == wanted)
                .collect();
            match self {
                Other::Index(index) if named.is_empty() => {
                    let chains: Vec<&Chain> = entries.iter().map(|entry| &entry.chain).collect();
                    counterpart(&chains, &index.0).map(|at| &entries[at]).into_iter().collect()
                }
                _ => named,
            }
        };
        let (found, type_name, noun) = (find_in(reading), reading.name(), part.noun());
        if !found.is_empty() {
            return Ok(found);
        }
        let inherited = model
            .merged(reading)
            .mixins
            .into_iter()
            .find_map(|mixin| Some((mixin.name(), *find_in(mixin).first()?)));
        let fault = match inherited {
            Some((mixin, entry)) => Diagnostic::error(
                codes::FROM_MIXIN,
                format!("`{type_name}` has this {noun} from the mixin `{mixin}`"),
            )
            .at(entry.location())
            .with_help(format!(
                "remove it from `{mixin}`, which goes for every type that uses the mixin"
            )),
            None => {
                let known: Vec<String> =
                    reading.entries(part).iter().map(|entry| spelled(&entry.chain)).collect();
                let fault = Diagnostic::error(
                    codes::UNKNOWN_NAME,
                    format!("`{type_name}` has no {noun} `{wanted}`"),
                )
                .at(reading.declaration.location());
                if known.is_empty() { fault } else { fault.choosing(&wanted, &known) }
            }
        };
        Err(fault.into())
    }
}
