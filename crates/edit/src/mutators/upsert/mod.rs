//! Creates a type, or merges entries into it.
//!
//! ```text
//! field::string("email").max_len(100)      with `email:string:unique` becomes
//! field::string("email").max_len(100).unique()
//! ```

mod lists;
mod names;

use std::collections::{HashMap, HashSet};

use schemast_base::{Diagnostic, Result, codes};
use schemast_model::{Declaration, Kind, Model, TypeId};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;
use schemast_vocabulary::{Annotation, Edge, Field, Index, MixinRef};

use self::lists::ListUpsert;
use self::names::{MemberNames, needed_members};
use super::Mutator;
use crate::Context;
use crate::draft::Draft;
use crate::engine::Edit;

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
    pub(super) name: String,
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
        context.apply(&[self])
    }
}

/// The same as one after another, but each file is written once.
impl Mutator for [UpsertSchema] {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        let edits: Vec<&dyn Edit> = self.iter().map(|upsert| upsert as &dyn Edit).collect();
        context.apply(&edits)
    }
}

impl Edit for UpsertSchema {
    fn plan(&self, draft: &mut Draft<'_>) -> Result<()> {
        self.expect_one_of_each()?;
        let id = self.find_or_create(draft)?;
        draft.announce(&self.name);
        self.note_missing_types(draft)?;
        for chain in &self.entries {
            draft.note_given(chain);
        }

        // The mixins come first, since they decide which entries a type already has.
        let mut has_changes = false;
        if self.gives_mixins() {
            let model = draft.namesakes(id, &[], &[])?;
            let owner = model.with_mixins(self.declaration_in(&model));
            has_changes |= ListUpsert::plan(self, &owner, Part::Mixin)?.apply(draft);
        }
        has_changes |= self.plan_other_lists(draft, id)?;

        if has_changes {
            draft.workspace.pending.named_types.insert(self.name.clone());
        }
        if let Some(comment) = &self.comment {
            draft.set_comment(id, comment);
        }
        Ok(())
    }

    fn types_to_read(&self) -> Vec<&str> {
        self.entries.iter().flat_map(Chain::named_types).chain([self.name.as_str()]).collect()
    }
}

impl UpsertSchema {
    fn gives_mixins(&self) -> bool {
        self.given(Part::Mixin).next().is_some()
    }

    fn members(&self) -> impl Iterator<Item = &Chain> {
        self.given(Part::Field).chain(self.given(Part::Edge))
    }

    fn declaration_in<'m>(&self, model: &'m Model) -> &'m Declaration {
        model.get(&self.name).expect("the draft gives the type that it is asked for")
    }

    fn expect_one_of_each(&self) -> Result<()> {
        let mut seen = HashMap::new();
        for chain in self.members() {
            if seen.insert(chain.name(), chain).is_some_and(|other| other != chain) {
                let message = format!("`{}` is given twice for `{}`", chain.name(), self.name);
                return Err(Diagnostic::error(codes::DUPLICATE_NAME, message).into());
            }
        }
        Ok(())
    }

    fn find_or_create(&self, draft: &mut Draft<'_>) -> Result<TypeId> {
        if self.mode == Mode::Append {
            draft.require(&self.name)?;
        }
        let Some(id) = draft.find(&self.name)? else {
            let comment = self.comment.as_deref().unwrap_or_default();
            return draft.create_type(&self.name, self.kind.unwrap_or(Kind::Schema), comment);
        };

        let found = draft.written(id);
        if self.kind.is_some_and(|kind| kind != found.kind) {
            let message = format!("`{}` is a schema, not a mixin", self.name);
            return Err(Diagnostic::error(codes::WRONG_KIND, message)
                .at(found.location.clone())
                .into());
        }
        Ok(id)
    }

    /// The types that entries name must be of the right kind, or be able to exist.
    fn note_missing_types(&self, draft: &mut Draft<'_>) -> Result<()> {
        for chain in &self.entries {
            let kind = if chain.head.part() == Part::Mixin { Kind::Mixin } else { Kind::Schema };
            for name in chain.named_types().filter(|name| *name != "Placeholder") {
                let Some(id) = draft.find(name)? else {
                    draft.expect_free_name(name)?;
                    draft.workspace.pending.expected_types.insert(name.to_owned(), kind);
                    continue;
                };

                let found = draft.written(id);
                if found.kind != kind {
                    let message = format!("`{name}` is not a {}", kind.noun());
                    return Err(Diagnostic::error(codes::WRONG_KIND, message)
                        .at(found.location.clone())
                        .into());
                }
            }
        }
        Ok(())
    }

    /// Returns whether anything changes.
    fn plan_other_lists(&self, draft: &mut Draft<'_>, id: TypeId) -> Result<bool> {
        let model = self.model_to_see(draft, id)?;
        let owner = model.with_mixins(self.declaration_in(&model));
        let fields = ListUpsert::plan(self, &owner, Part::Field)?;
        let edges = ListUpsert::plan(self, &owner, Part::Edge)?;
        let indexes = ListUpsert::plan(self, &owner, Part::Index)?;
        let annotations = ListUpsert::plan(self, &owner, Part::Annotation)?;

        let names = MemberNames::after(&owner, &fields, &edges)?;
        if self.gives_mixins() {
            names.expect_mixins_to_fit()?;
        }
        let warnings = names.missing(self, &mut draft.workspace.pending.announced_faults);

        let mut has_changes = false;
        for list in [fields, edges, indexes, annotations] {
            has_changes |= list.apply(draft);
        }
        draft.notify(warnings);
        Ok(has_changes)
    }

    /// The type and its mixins, with as few of their entries as will do.
    fn model_to_see(&self, draft: &mut Draft<'_>, id: TypeId) -> Result<Model> {
        if self.mode == Mode::Replace || self.gives_mixins() {
            return draft.model_with_mixins(id);
        }

        let needed: Vec<&str> =
            self.entries.iter().flat_map(needed_members).map(|(_, name)| name).collect();
        let given: Vec<&str> = self.members().map(Chain::name).collect();
        let model = draft.namesakes(id, &self.entries, &[&needed[..], &given].concat())?;

        // The warning about a name that is missing suggests one from among them all.
        let entries = model.declarations().iter().flat_map(|declaration| declaration.all_entries());
        let members = entries.filter(|entry| matches!(entry.part(), Part::Field | Part::Edge));
        let present: HashSet<&str> =
            members.map(|entry| entry.chain.name()).chain(given).chain(["id"]).collect();
        if needed.iter().all(|name| present.contains(name)) {
            Ok(model)
        } else {
            draft.model_with_mixins(id)
        }
    }
}
