//! Creates a type, or merges entries into it.
//!
//! ```text
//! field::string("email").max_len(100)      with `email:string:unique` becomes
//! field::string("email").max_len(100).unique()
//! ```

use super::Mutator;
use super::merge::{counterpart, merge, substitute};
use crate::files::Files;
use crate::read::{Kind, Merged, Reading, find, mixins_of, require};
use crate::vocabulary::chain::Chain;
use crate::vocabulary::signature::{Head, Method, Part};
use crate::write::{self, Change, Revision};
use crate::{
    Annotation, Context, Diagnostic, Edge, Error, Field, Index, MixinRef, Result, rules, syntax,
    workers,
};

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
        context.transaction(|context| {
            let mut rest = self;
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
        })
    }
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
                return Err(Diagnostic::error("duplicate-name", message).into());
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
                Err(Diagnostic::error("wrong-kind", message).at(found.location()).into())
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
                        let fault =
                            Diagnostic::error("wrong-kind", format!("`{name}` is not a {noun}"));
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

    fn revisions(
        &self,
        files: &Files,
        parts: &[Part],
        notices: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Revision>> {
        let reading = require(files, &self.name)?.read();
        let mixins = mixins_of(files, &reading)?;
        let merged = Merged::new(
            &reading,
            |name| mixins.iter().find(|mixin| mixin.name() == name),
            |_| true,
        );
        let revisions = parts.iter().map(|&part| self.revision(&merged, part, notices));
        let revisions = revisions.collect::<Result<Vec<_>>>()?;
        if let [fields, edges, ..] = &revisions[..] {
            self.expect_distinct_names(&merged, fields, edges, notices)?;
        }
        Ok(revisions)
    }

    fn revision(
        &self,
        merged: &Merged<'_, '_>,
        part: Part,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<Revision> {
        let (reading, listing) = (merged.own, merged.own.list(part));
        let is_replacing = self.mode == Mode::Replace && part != Part::Mixin;
        let mut revision = Revision::of(reading, part);
        let mut order = Vec::new();
        if is_replacing {
            if let Some(opaque) = listing.opaque.first() {
                let cause = format!(
                    "the {} of `{}` cannot be replaced, since some are opaque code",
                    part.method(),
                    self.name
                );
                return Err(unsafe_at(opaque, cause).into());
            }
            revision.changes.fill(Change::Remove);
        }
        let inherited: Vec<_> = merged
            .entries(part)
            .into_iter()
            .filter(|(giver, _)| giver.name() != self.name && part != Part::Mixin)
            .collect();
        for new in self.given(part) {
            rules::expect_known_modifiers(new)?;
            // When replacing, each old entry serves one new one.
            let is_open = |at: &usize| !is_replacing || revision.current(*at).is_none();
            let open: Vec<usize> = (0..listing.entries.len()).filter(is_open).collect();
            let old = |at: usize| revision.current(at).unwrap_or(&listing.entries[at].chain);
            let own = counterpart(&open.iter().map(|&at| old(at)).collect::<Vec<_>>(), new)
                .map(|at| open[at]);
            if order.contains(new) {
                continue;
            }
            if let Some(at) = own {
                let located = |fault: Diagnostic| fault.at(listing.entries[at].location());
                let target =
                    self.changed(old(at), new, notices).map_err(|error| error.map(located))?;
                revision.set(at, target);
            } else if !self.is_inherited(&inherited, new)? {
                self.expect_not_hidden(reading, new, notices)?;
                let twin = revision
                    .added
                    .iter()
                    .position(|added| part == Part::Annotation && added.shares_subject(new));
                let target = match twin {
                    Some(at) => merge(&revision.added.remove(at), new)?,
                    None => new.clone(),
                };
                rules::expect_sound(&self.name, None, &target)?;
                revision.added.push(target);
            } else {
                continue;
            }
            order.push(new.clone());
        }
        if is_replacing {
            let removed = listing
                .entries
                .iter()
                .enumerate()
                .filter(|(at, _)| revision.current(*at).is_none());
            notices.extend(removed.map(|(_, entry)| {
                Diagnostic::note(
                    "removed",
                    format!("removed {} from `{}`", entry.chain.describe(), self.name),
                )
            }));
            revision.order = Some(order);
        }
        Ok(revision)
    }

    /// What `new` makes of the entry that exists.
    fn changed(&self, old: &Chain, new: &Chain, notices: &mut Vec<Diagnostic>) -> Result<Chain> {
        let target = match self.mode {
            Mode::Merge => merge(old, new)?,
            Mode::Replace => substitute(old, new),
            Mode::Append if old == new => old.clone(),
            Mode::Append => {
                let message =
                    format!("`{}` already has {}, in another form", self.name, old.describe());
                let fault = Diagnostic::error("duplicate-name", message);
                return Err(fault.with_help("use `UpsertSchema` to change it").into());
            }
        };
        rules::expect_sound(&self.name, Some(old), &target)?;
        let (given, all) = (Field(new.clone()).values(), Field(target.clone()).values());
        let kept = all.iter().filter(|value| given.iter().all(|other| other.value != value.value));
        let kept: Vec<String> = kept.map(|value| format!("`{}`", value.value)).collect();
        if !kept.is_empty() && !given.is_empty() {
            let path = format!("{}.{}", self.name, new.name());
            let notice =
                Diagnostic::note("values-kept", format!("`{path}` also keeps {}", kept.join(", ")));
            notices.push(
                notice.with_help(format!("`schemast remove {path}.VALUE` takes a value away")),
            );
        }
        Ok(target)
    }

    /// Whether a mixin already gives all that `new` asks for. One that gives it otherwise is an
    /// error, unless it is an annotation, which the type's own overrides.
    fn is_inherited(
        &self,
        inherited: &[(&Reading<'_>, &crate::read::Entry<'_>)],
        new: &Chain,
    ) -> Result<bool> {
        let chains: Vec<&Chain> = inherited.iter().map(|(_, entry)| &entry.chain).collect();
        let Some((mixin, entry)) = counterpart(&chains, new).map(|at| inherited[at]) else {
            return Ok(false);
        };
        let is_given = match self.mode {
            Mode::Merge => merge(&entry.chain, new).is_ok_and(|merged| merged == entry.chain),
            Mode::Replace | Mode::Append => *new == entry.chain,
        };
        if is_given || new.head.part() == Part::Annotation {
            return Ok(is_given);
        }
        let mixin = mixin.name();
        let message = format!(
            "`{}` has {} from the mixin `{mixin}`, in another form",
            self.name,
            new.describe()
        );
        let help = format!("upsert `{mixin}` to change it for every type that uses the mixin");
        Err(Diagnostic::error("from-mixin", message).at(entry.location()).with_help(help).into())
    }

    /// Opaque code may already give the entry that is about to be added.
    fn expect_not_hidden(
        &self,
        reading: &Reading<'_>,
        new: &Chain,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let (part, what) = (new.head.part(), new.describe());
        for opaque in &reading.list(part).opaque {
            let literal = format!("\"{}\"", new.name());
            let code = opaque.location().map_or("", |location| location.text());
            if matches!(part, Part::Field | Part::Edge) && code.contains(&literal)
                || part == Part::Mixin && syntax::word_offsets(code, new.name()).next().is_some()
            {
                return Err(
                    unsafe_at(opaque, format!("this opaque code may already give {what}")).into()
                );
            }
            let message = format!(
                "the {} of `{}` include opaque code, which was kept as it is",
                part.method(),
                self.name
            );
            let notice = Diagnostic::warning("opaque", message).at(opaque.location().cloned());
            notices.push(notice.with_help("make sure that it does not give the same entries"));
        }
        Ok(())
    }

    /// Fields and edges share their names, and indexes go by them.
    fn expect_distinct_names(
        &self,
        merged: &Merged<'_, '_>,
        fields: &Revision,
        edges: &Revision,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let inherited = |part| {
            let entries =
                merged.entries(part).into_iter().filter(|(giver, _)| giver.name() != self.name);
            entries.map(|(giver, entry)| (entry.chain.name(), giver.name())).collect::<Vec<_>>()
        };
        let names = |revision: &'_ Revision, part| -> Vec<String> {
            let inherited = inherited(part).into_iter().map(|(name, _)| name);
            revision.outcome().map(Chain::name).chain(inherited).map(str::to_owned).collect()
        };
        let known = [names(fields, Part::Field), names(edges, Part::Edge)];
        let clash = |message: String| {
            Error::from(
                Diagnostic::error("duplicate-name", message).at(merged.own.declaration.location()),
            )
        };
        for (added, others, noun) in
            [(&fields.added, &known[1], "an edge"), (&edges.added, &known[0], "a field")]
        {
            if let Some(chain) =
                added.iter().find(|chain| others.iter().any(|other| other == chain.name()))
            {
                return Err(clash(format!(
                    "`{}` already has {noun} called `{}`",
                    self.name,
                    chain.name()
                )));
            }
        }
        if self.given(Part::Mixin).next().is_some() {
            let mut given = inherited(Part::Field).into_iter().chain(inherited(Part::Edge));
            if let Some((name, mixin)) = given
                .find(|(name, _)| known.iter().flatten().filter(|other| other == name).count() > 1)
            {
                return Err(clash(format!(
                    "the mixin `{mixin}` gives `{name}`, which `{}` already has",
                    self.name
                )));
            }
        }
        let is_whole = merged.own.declaration.kind == Kind::Schema;
        for chain in self.entries.iter().filter(|_| is_whole) {
            let [fields, edges] = match chain.head {
                Head::IndexFields | Head::IndexEdges => chain.columns(),
                Head::SqlKey => [chain.args[0].strs(), Vec::new()],
                _ => [chain.text_of(Method::Field).into_iter().collect(), Vec::new()],
            };
            for (names, known, part) in
                [(fields, &known[0], Part::Field), (edges, &known[1], Part::Edge)]
            {
                let is_missing =
                    |name: &&str| *name != "id" && !known.iter().any(|other| other == name);
                for name in
                    names.into_iter().filter(is_missing).filter(|_| !merged.may_have_more(part))
                {
                    let message = format!(
                        "{} needs the {} `{name}`, which `{}` does not have",
                        chain.describe(),
                        part.noun(),
                        self.name
                    );
                    notices.push(
                        Diagnostic::warning("missing-entry", message).suggesting(name, known),
                    );
                }
            }
        }
        Ok(())
    }
}

fn unsafe_at(opaque: &Diagnostic, cause: String) -> Diagnostic {
    Diagnostic::error("unsafe-edit", cause)
        .at(opaque.location().cloned())
        .with_help("make this change by hand")
}
