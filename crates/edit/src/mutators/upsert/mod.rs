//! Creates a type, or merges entries into it.
//!
//! ```text
//! field::string("email").max_len(100)      with `email:string:unique` becomes
//! field::string("email").max_len(100).unique()
//! ```

mod revisions;

use schemast_base::{Diagnostic, Error, Result, codes, workers};
use schemast_source::files::Files;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;
use schemast_vocabulary::{Annotation, Edge, Field, Index, MixinRef};

use super::Mutator;
use crate::Context;
use crate::format::builders::read::{Kind, find, require};
use crate::format::builders::write::{self, Revision};

/// Creates a type if it is missing, adds the entries that it lacks, sets the modifiers that are
/// given and keeps all the rest.
///
/// Fields and edges are matched by name, indexes by storage key or else by columns, and
/// annotations by what they set. The values of an enumeration are added to those that it has.
///
/// ```
/// use schemast::{Placeholder, UpsertSchema, edge, field, index};
///
/// let user = UpsertSchema::new("User")
///     .field(field::string("email").unique().without("optional"))
///     .edge(edge::to::<Placeholder>("pets").with_type("Pet"))
///     .index(index::fields(["email"]));
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct UpsertSchema {
    name: String,
    kind: Option<Kind>,
    comment: Option<String>,
    /// Of all parts, in the order of calling.
    entries: Vec<Chain>,
    mode: Mode,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Merge,
    Replace,
    /// Only adds, and only to a type that exists.
    Append,
}

impl UpsertSchema {
    /// An upsert of the type `name` that has no entries yet.
    pub fn new(name: impl Into<String>) -> Self {
        UpsertSchema {
            name: name.into(),
            kind: None,
            comment: None,
            entries: Vec::new(),
            mode: Mode::Merge,
        }
    }

    /// Adds a field.
    pub fn field(self, field: Field) -> Self {
        self.with([field.0])
    }

    /// Adds fields.
    pub fn fields(self, fields: impl IntoIterator<Item = Field>) -> Self {
        self.with(fields.into_iter().map(|field| field.0))
    }

    /// Adds an edge.
    pub fn edge(self, edge: Edge) -> Self {
        self.with([edge.0])
    }

    /// Adds edges.
    pub fn edges(self, edges: impl IntoIterator<Item = Edge>) -> Self {
        self.with(edges.into_iter().map(|edge| edge.0))
    }

    /// Adds an index.
    pub fn index(self, index: Index) -> Self {
        self.with([index.0])
    }

    /// Adds indexes.
    pub fn indexes(self, indexes: impl IntoIterator<Item = Index>) -> Self {
        self.with(indexes.into_iter().map(|index| index.0))
    }

    /// Adds an annotation of the type.
    pub fn annotation(self, annotation: Annotation) -> Self {
        self.with([annotation.0])
    }

    /// Adds annotations of the type.
    pub fn annotations(self, annotations: impl IntoIterator<Item = Annotation>) -> Self {
        self.with(annotations.into_iter().map(|annotation| annotation.0))
    }

    /// Adds a mixin.
    pub fn mixin(self, mixin: MixinRef) -> Self {
        self.with([mixin.0])
    }

    /// Adds mixins.
    pub fn mixins(self, mixins: impl IntoIterator<Item = MixinRef>) -> Self {
        self.with(mixins.into_iter().map(|mixin| mixin.0))
    }

    /// Sets the doc comment of the struct.
    pub fn comment(self, text: impl Into<String>) -> Self {
        UpsertSchema { comment: Some(text.into()), ..self }
    }

    /// Makes the type a mixin. One that exists is edited as what it is, without this too.
    pub fn as_mixin(self) -> Self {
        UpsertSchema { kind: Some(Kind::Mixin), ..self }
    }

    /// Makes the fields, edges, indexes and annotations exactly the given ones, in their order.
    /// Entries that stay keep their text and comments. Mixins and the doc comment stay.
    pub fn replace(self) -> Self {
        self.in_mode(Mode::Replace)
    }

    pub(crate) fn in_mode(self, mode: Mode) -> Self {
        UpsertSchema { mode, ..self }
    }

    pub(crate) fn with(mut self, entries: impl IntoIterator<Item = Chain>) -> Self {
        self.entries.extend(entries);
        self
    }

    fn given(&self, part: Part) -> impl Iterator<Item = &Chain> {
        self.entries.iter().filter(move |chain| chain.head.part() == part)
    }
}

impl Mutator for UpsertSchema {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        std::slice::from_ref(self).mutate(context)
    }
}

/// The same as one after another, but on all cores.
impl Mutator for [UpsertSchema] {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        // Work is handed from one of the workers to the others quicker than from outside.
        context.transaction(|context| workers::on_deep_stack(|| in_batches(context, self)))
    }
}

fn in_batches(context: &mut Context, mut rest: &[UpsertSchema]) -> Result<()> {
    while !rest.is_empty() {
        // An upsert depends on earlier ones of its own type and of mixins.
        let mut seen = std::collections::HashSet::new();
        let is_mixin = workers::map(&rest[..rest.len().min(MAX_BATCH)], |upsert| {
            upsert.is_mixin(&context.files)
        });
        let is_apart = |(upsert, is_mixin): &(&UpsertSchema, bool)| {
            !is_mixin && seen.insert(upsert.name.clone())
        };
        let count = rest.iter().zip(is_mixin).take_while(is_apart).count().max(1);
        together(context, &rest[..count])?;
        rest = &rest[count..];
    }
    Ok(())
}

/// Enough to keep the cores busy. Looking further ahead would be wasted where batches are short.
const MAX_BATCH: usize = 64;

fn together(context: &mut Context, upserts: &[UpsertSchema]) -> Result<()> {
    let mark = context.files.mark();
    for upsert in upserts {
        upsert.expect_one_of_each()?;
        upsert.find_or_create(context)?;
    }
    let targets = workers::map(upserts, |upsert| upsert.missing_targets(&context.files));
    context.waiting.expected_types.extend(Error::collect(targets)?.into_iter().flatten());
    let mut alters_entries = false;
    // The mixins come first, since they decide which entries a type already has.
    for parts in [&Part::ALL[..1], &Part::ALL[1..]] {
        let wanted: Vec<_> = upserts
            .iter()
            .filter(|upsert| parts != [Part::Mixin] || upsert.given(Part::Mixin).next().is_some())
            .collect();
        let planned = workers::map(&wanted, |upsert| {
            let mut notices = Vec::new();
            upsert
                .revisions(&context.files, parts, &mut notices)
                .map(|revisions| (revisions, notices))
        });
        let mut all = Vec::new();
        for (upsert, (revisions, notices)) in wanted.iter().zip(Error::collect(planned)?) {
            context.waiting.named_types.extend(
                revisions.iter().any(|revision| !revision.is_idle()).then(|| upsert.name.clone()),
            );
            context.notices.extend(notices);
            all.extend(revisions);
        }
        alters_entries |= all.iter().any(Revision::alters_entries);
        write::revise(context, all)?;
    }
    let comments: Vec<_> = upserts
        .iter()
        .filter_map(|upsert| Some((upsert.name.as_str(), upsert.comment.as_deref()?)))
        .collect();
    write::set_comments(context, &comments)?;
    if alters_entries { write::tidy(context, mark) } else { Ok(()) }
}

impl UpsertSchema {
    fn expect_one_of_each(&self) -> Result<()> {
        let mut seen = std::collections::HashMap::new();
        for chain in self.given(Part::Field).chain(self.given(Part::Edge)) {
            if seen.insert(chain.name(), chain).is_some_and(|other| other != chain) {
                let message = format!("`{}` is given twice for `{}`", chain.name(), self.name);
                return Err(Diagnostic::error(codes::DUPLICATE_NAME, message).into());
            }
        }
        Ok(())
    }

    fn is_mixin(&self, files: &Files) -> bool {
        self.kind == Some(Kind::Mixin)
            || find(files, &self.name)
                .is_ok_and(|found| found.is_some_and(|found| found.kind == Kind::Mixin))
    }

    fn find_or_create(&self, context: &mut Context) -> Result<()> {
        match find(&context.files, &self.name)? {
            Some(found) if self.kind.is_some_and(|kind| kind != found.kind) => {
                let message = format!("`{}` is a schema, not a mixin", self.name);
                Err(Diagnostic::error(codes::WRONG_KIND, message).at(found.location()).into())
            }
            Some(_) => Ok(()),
            None if self.mode == Mode::Append => require(&context.files, &self.name).map(drop),
            None => write::create_type(
                context,
                &self.name,
                self.kind.unwrap_or(Kind::Schema),
                self.comment.as_deref().unwrap_or_default(),
            ),
        }
    }

    /// The types that entries name must be of the right kind, or be able to exist.
    fn missing_targets(&self, files: &Files) -> Result<Vec<(String, Kind)>> {
        let mut missing = Vec::new();
        for chain in &self.entries {
            let (kind, noun) = match chain.head.part() {
                Part::Mixin => (Kind::Mixin, "mixin"),
                _ => (Kind::Schema, "schema"),
            };
            for name in chain.named_types().filter(|name| *name != "Placeholder") {
                match find(files, name)? {
                    Some(found) if found.kind != kind => {
                        let fault = Diagnostic::error(
                            codes::WRONG_KIND,
                            format!("`{name}` is not a {noun}"),
                        );
                        return Err(fault.at(found.location()).into());
                    }
                    Some(_) => {}
                    None => {
                        write::expect_free_name(files, name)?;
                        missing.push((name.to_owned(), kind));
                    }
                }
            }
        }
        Ok(missing)
    }
}
