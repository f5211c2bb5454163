//! What depends on the things that go. The checker finds it: whatever would be at fault without
//! them, and is not now.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_model::check::{Checker, Finding, MergedSchema, Omissions, Opacity};
use schemast_model::{
    Declaration, EntryId, GivenEntry, Kind, Model, Storage, WithMixins, sql_text,
};
use schemast_vocabulary::Value;
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method, Part};

use crate::format::unsafe_edit;
use crate::mutators::subject::{has_string, may_refer, opaque_mentions};

pub(super) struct Removal<'m> {
    pub(super) model: &'m Model,
    /// What goes whole.
    pub(super) omitted: Omissions,
    /// Entries that stay, but lose a value or a modifier.
    pub(super) trimmed: BTreeMap<EntryId, Chain>,
    /// What goes only with a cascade.
    pub(super) dependents: Vec<Described>,
    pub(super) notices: Vec<Diagnostic>,
    /// The other types whose changes the dependents and the notices tell of.
    pub(super) named_types: BTreeSet<String>,
}

/// Something that a message speaks of.
pub(super) struct Described {
    /// Such as "the index `name` of `User`".
    pub(super) what: String,
    pub(super) location: Location,
}

impl Described {
    pub(super) fn entry(given: GivenEntry<'_>) -> Described {
        let what = format!("{} of `{}`", given.chain().describe(), given.giver.name);
        Described { what, location: given.entry.location.clone() }
    }
}

impl<'m> Removal<'m> {
    pub(super) fn new(model: &'m Model) -> Self {
        Removal {
            model,
            omitted: Omissions::default(),
            trimmed: BTreeMap::new(),
            dependents: Vec::new(),
            notices: Vec::new(),
            named_types: BTreeSet::new(),
        }
    }

    /// The entries that go or change.
    pub(super) fn touched(&self) -> impl Iterator<Item = EntryId> {
        self.omitted.entries.iter().chain(self.trimmed.keys()).copied()
    }

    /// Refuses opaque code that has the name of a field or edge, and warns of any that may.
    pub(super) fn heed_opaque(&mut self, member: GivenEntry<'m>) -> Result<()> {
        let name = member.name();
        let receivers = self.model.receivers_of(&member.giver.name);
        let mut nearby: Vec<&Declaration> = receivers.iter().flat_map(WithMixins::givers).collect();
        nearby.extend(member.chain().named_types().filter_map(|other| self.model.get(other)));

        for location in opaque_mentions(nearby.iter().copied(), name) {
            let goes_with_it =
                member.entry.opaque.iter().any(|code| code.location() == Some(&location));
            if !goes_with_it && has_string(location.text(), name) {
                return Err(unsafe_edit(
                    location,
                    format!("this opaque code may refer to `{name}`"),
                )
                .into());
            }
        }

        for declaration in nearby {
            for part in [Part::Edge, Part::Index, Part::Annotation] {
                for code in &declaration.list(part).opaque {
                    self.notices.push(may_refer(
                        "this opaque code",
                        code.location().cloned(),
                        name,
                    ));
                }
            }
        }
        Ok(())
    }

    /// Drops a value of an enumeration, with the default and the SQL that have it.
    pub(super) fn drop_value(&mut self, field: GivenEntry<'m>, value: &str) -> Result<()> {
        let trimmed = without_value(field.chain(), value);
        if trimmed.enum_values().is_empty() {
            let message = format!("`{value}` is the only value of `{}`", field.name());
            let fault =
                Diagnostic::error(codes::BAD_ENUM, message).at(field.entry.location.clone());
            return Err(fault.with_help("remove the field").into());
        }
        self.trimmed.insert(field.entry.id, trimmed);

        if field.chain().text_of(Method::Default) == Some(value) {
            let location = field.entry.locate_call(Method::Default);
            self.dependents.push(Described { what: "the default".to_owned(), location });
        }

        for receiver in self.model.receivers_of(&field.giver.name) {
            for giver in receiver.givers() {
                for entry in giver.all_entries() {
                    let is_on_field = entry.id == field.entry.id;
                    self.drop_sql(GivenEntry { giver, entry }, &|sql| {
                        sql_text::has_exact_value(sql, value)
                            && (is_on_field || sql_text::has_column(sql, field.column()))
                    });
                }
            }
        }
        Ok(())
    }

    /// Drops the index or annotation whose SQL passes `test`, be it on a type or on a field.
    fn drop_sql(&mut self, given: GivenEntry<'_>, test: &impl Fn(&str) -> bool) {
        let id = given.entry.id;
        let chain = self.trimmed.get(&id).unwrap_or(given.chain());
        if self.omitted.entries.contains(&id) || !sql_text::any(chain, test) {
            return;
        }
        if id.part != Part::Field {
            self.drop_entry(given);
            return;
        }

        let mut trimmed = chain.clone();
        trimmed.calls.retain(|call| {
            let annotation = call.args.first().and_then(Arg::annotation);
            !annotation.is_some_and(|annotation| sql_text::any(&annotation.0, test))
        });
        self.trimmed.insert(id, trimmed);
        self.named_types.insert(given.giver.name.clone());
        self.dependents.push(Described {
            what: format!("the SQL on `{}.{}`", given.giver.name, given.name()),
            location: given.entry.locate_call(Method::Annotation),
        });
    }

    fn drop_entry(&mut self, given: GivenEntry<'_>) {
        if self.omitted.entries.insert(given.entry.id) {
            self.named_types.insert(given.giver.name.clone());
            self.dependents.push(Described::entry(given));
        }
    }

    /// Drops what depends on the omissions, until nothing more does.
    pub(super) fn spread(&mut self) -> Result<()> {
        let nothing = Omissions::default();
        let before = Checker::run(self.model, &nothing, Opacity::HidesNothing);
        let known_faults: FxHashSet<_> = before.errors().map(identity).collect();
        let columns_before = columns_under_sql(&before);

        loop {
            let omitted = self.omitted.clone();
            let after = Checker::run(self.model, &omitted, Opacity::HidesNothing);
            let is_fresh = |finding: &&Finding<'_>| {
                !known_faults.contains(&identity(finding)) || names_omitted_type(finding, &omitted)
            };
            let fresh_faults: Vec<&Finding<'_>> = after.errors().filter(is_fresh).collect();

            self.drop_culprits(&fresh_faults, &after.schemas)?;
            self.drop_sql_of_lost_columns(&columns_before, &after);
            if self.omitted.entries.len() == omitted.entries.len() {
                for (type_name, warning) in changed_cardinalities(&before, &after) {
                    self.named_types.insert(type_name);
                    self.notices.push(warning);
                }
                return Ok(());
            }
        }
    }

    fn drop_culprits(
        &mut self,
        faults: &[&Finding<'_>],
        schemas: &[MergedSchema<'_>],
    ) -> Result<()> {
        let sufferers: FxHashSet<(&str, EntryId)> = faults
            .iter()
            .filter_map(|fault| Some((fault.type_name, fault.culprit?.entry.id)))
            .collect();

        for fault in faults {
            // A field holds data, and a clash is no reference, so neither is mended by removing more.
            let is_clash =
                [codes::STORAGE_CLASH, codes::DUPLICATE_NAME].contains(&fault.diagnostic.code());
            let culprit = match fault.culprit {
                Some(culprit) if culprit.entry.part() != Part::Field && !is_clash => culprit,
                _ => return Err(fault.diagnostic.clone().prefixed("after this removal").into()),
            };

            let GivenEntry { giver, entry } = culprit;
            let still_needs_it = |schema: &&MergedSchema<'_>| {
                schema.merged.mixins.iter().any(|mixin| mixin.id == giver.id)
                    && !sufferers.contains(&(schema.name(), entry.id))
            };
            if giver.kind == Kind::Mixin
                && !sufferers.contains(&(giver.name.as_str(), entry.id))
                && let Some(schema) = schemas.iter().find(still_needs_it)
            {
                let cause = format!(
                    "this entry of the mixin `{}` would have to go, but `{}` needs it",
                    giver.name,
                    schema.name()
                );
                return Err(unsafe_edit(entry.location.clone(), cause).into());
            }
            self.drop_entry(culprit);
        }
        Ok(())
    }

    fn drop_sql_of_lost_columns(&mut self, columns_before: &ColumnsByType, after: &Checker<'_>) {
        let columns_after = columns_under_sql(after);
        for schema in &after.schemas {
            let (Some(old), Some(new)) =
                (columns_before.get(schema.name()), columns_after.get(schema.name()))
            else {
                continue;
            };
            for column in old.difference(new) {
                for given in entries_with_sql(schema) {
                    self.drop_sql(given, &|sql| sql_text::has_column(sql, column));
                }
            }
        }
    }
}

/// An enumeration without a value, and without all that it says of that value.
fn without_value(field: &Chain, value: &str) -> Chain {
    let mut trimmed = field.clone();
    trimmed.set_enum_values(field.enum_values().into_iter().filter(|other| other.value != value));

    trimmed.calls.retain(|call| {
        let is_about_a_value = matches!(
            call.method,
            Method::Default | Method::ValueRenamedFrom | Method::ValueFormerNames
        );
        !is_about_a_value || call.str(0) != Some(value)
    });
    trimmed.edit_annotations(|annotation| {
        if annotation.head == Head::ProtoEnumeration
            && let [Arg::Value(Value::List(numbers))] = &mut annotation.args[..]
        {
            numbers
                .retain(|pair| pair.as_list().is_none_or(|pair| pair[0].as_str() != Some(value)));
        }
    });
    trimmed
}

/// What makes two findings the same fault, whatever their words.
fn identity(finding: &Finding<'_>) -> (String, Option<EntryId>, &'static str) {
    let culprit = finding.culprit.map(|given| given.entry.id);
    (finding.type_name.to_owned(), culprit, finding.diagnostic.code())
}

/// An entry that was at fault before must still not be left naming a type that goes.
fn names_omitted_type(finding: &Finding<'_>, omitted: &Omissions) -> bool {
    let Some(culprit) = finding.culprit else { return false };
    culprit.chain().named_types().any(|name| omitted.types.contains(name))
}

fn entries_with_sql<'m>(schema: &MergedSchema<'m>) -> impl Iterator<Item = GivenEntry<'m>> {
    let entries = schema.fields.iter().chain(&schema.indexes).chain(&schema.annotations);
    entries.copied().filter(|given| sql_text::any(given.chain(), &|_| true))
}

type ColumnsByType = FxHashMap<String, BTreeSet<String>>;

/// The columns of the table of each schema that has any SQL.
fn columns_under_sql(checker: &Checker<'_>) -> ColumnsByType {
    let mut tables = ColumnsByType::default();
    for schema in checker.schemas.iter().filter(|schema| entries_with_sql(schema).next().is_some())
    {
        let mut columns: BTreeSet<String> =
            schema.fields.iter().map(|field| field.column().to_owned()).collect();
        if schema.has_implicit_id() {
            columns.insert("id".to_owned());
        }
        tables.insert(schema.name().to_owned(), columns);
    }

    for schema in &checker.schemas {
        for relation in schema.relations.iter().flatten() {
            let (table_owner, key) = match &relation.storage {
                Storage::OwnKey(key) => (schema, key),
                Storage::TargetKey(key) => (&checker.schemas[relation.target], key),
                Storage::JoinTable(_) => continue,
            };
            if let Some(columns) = tables.get_mut(table_owner.name()) {
                columns.extend(key.iter().map(|part| part.column.clone()));
            }
        }
    }
    tables
}

/// An edge that loses its inverse may mean something else without it. Each warning comes with the
/// name of its type.
fn changed_cardinalities(before: &Checker<'_>, after: &Checker<'_>) -> Vec<(String, Diagnostic)> {
    let cardinality_before = |schema: &str, edge: &str| {
        let schema = &before.schemas[before.schema_position(schema)?];
        Some(schema.relations[schema.edge_position(edge)?].as_ref()?.cardinality)
    };

    let mut warnings = Vec::new();
    for schema in &after.schemas {
        for (edge, relation) in schema.edges.iter().zip(&schema.relations) {
            if let Some(new) = relation.as_ref().map(|relation| relation.cardinality)
                && let Some(old) = cardinality_before(schema.name(), edge.name())
                && old != new
            {
                let path = format!("{}.{}", schema.name(), edge.name());
                let message = format!("without its inverse, `{path}` is {new} and no longer {old}");
                let warning = Diagnostic::warning(codes::CARDINALITY_CHANGED, message);
                warnings.push((schema.name().to_owned(), warning.at(edge.entry.location.clone())));
            }
        }
    }
    warnings
}
