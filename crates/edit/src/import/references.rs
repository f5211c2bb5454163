//! From the names that the source has for types, entries and values to those that they have here.

use rustc_hash::FxHashMap;
use schemast_base::Result;
use schemast_model::sql_text;
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method};
use schemast_vocabulary::{Field, FieldType, Value};

use super::existing::ExistingEntry;
use super::found::{Claim, FoundEntry};
use super::matching::{Matches, TypeMatch, recognise_or_refuse};
use super::outline::Recognition;
use super::pairing::{KnownAs, Precedence, recognise};

const ENUMERATION: Head = Head::Field(FieldType::Enumeration);

/// Rewrites the references in the entries of one type.
pub(super) struct References<'m, 'a> {
    matches: &'m Matches<'a>,
    owner: &'m TypeMatch<'a>,
    /// The columns that SQL of the source knows by another name: that name, and the one here.
    columns: Vec<(&'m str, &'m str)>,
    values: Vec<RenamedValue>,
}

/// A value of an enumeration that was renamed here.
struct RenamedValue {
    field: String,
    column: String,
    in_source: String,
    here: String,
}

impl<'m, 'a> References<'m, 'a> {
    pub(super) fn new(
        matches: &'m Matches<'a>,
        owner: &'m TypeMatch<'a>,
        entries: &[FoundEntry],
    ) -> Result<Self> {
        let mut references = References { matches, owner, columns: Vec::new(), values: Vec::new() };

        for (matched, found) in owner.entries.iter().zip(entries) {
            let Some(existing) = &matched.existing else { continue };
            references.note_column(existing, &matched.outline.source_name, &matched.name);
            // A source that keeps records matches values itself.
            if !matches!(found.claim, Claim::Changes { .. }) {
                references.note_values(existing, &found.chain)?;
            }
        }
        for other in &owner.others {
            if let Some(first_name) = other.names().first
                && owner.name_here(first_name) == other.name
            {
                references.note_column(other, first_name, other.name);
            }
        }
        Ok(references)
    }

    /// A field names its column, unless it has a storage key.
    fn note_column(&mut self, entry: &ExistingEntry<'_>, in_source: &'m str, here: &'m str) {
        if in_source != here
            && let Some(chain) = entry.chain
            && matches!(chain.head, Head::Field(_))
            && !chain.has(Method::StorageKey)
        {
            self.columns.push((in_source, here));
        }
    }

    fn note_values(&mut self, existing: &ExistingEntry<'_>, found: &Chain) -> Result<()> {
        let Some(chain) = existing.chain else { return Ok(()) };
        if found.head != ENUMERATION || !chain.has(Method::ValueRenamedFrom) {
            return Ok(());
        }

        let field = Field(chain.clone());
        let current_values = field.values();
        let mut known = Vec::new();
        for listed in &current_values {
            let first = field.get_value_renamed_from(&listed.value);
            known.push(KnownAs { current: &listed.value, first });
        }
        let found_values = Field(found.clone()).values();
        let source_names: Vec<&str> =
            found_values.iter().map(|listed| listed.value.as_str()).collect();

        let partners = match self.matches.recognition {
            Recognition::ByName => {
                let prefix = format!("{}.{}.", self.owner.name, existing.name);
                recognise_or_refuse(&source_names, &known, &prefix)?
            }
            Recognition::AsNamed | Recognition::ByNumber(_) => {
                recognise(&source_names, &known, Precedence::CurrentName)
            }
        };
        for (in_source, partner) in source_names.into_iter().zip(partners) {
            if let Some(position) = partner
                && known[position].current != in_source
            {
                self.values.push(RenamedValue {
                    field: existing.name.to_owned(),
                    column: field.get_storage_key().unwrap_or(existing.name).to_owned(),
                    in_source: in_source.to_owned(),
                    here: known[position].current.to_owned(),
                });
            }
        }
        Ok(())
    }

    /// What a type is called here.
    pub(super) fn type_name<'n>(&'n self, name_in_source: &'n str) -> &'n str {
        self.matches.get(name_in_source).map_or(name_in_source, |matched| &matched.name)
    }

    /// Rewrites a field, which already has its name here, an edge, an index or an annotation.
    pub(super) fn follow(&self, chain: &mut Chain) {
        match chain.head {
            ENUMERATION => self.follow_in_enumeration(chain),
            Head::To | Head::From => self.follow_in_edge(chain),
            Head::IndexFields | Head::IndexEdges | Head::SqlKey => {
                rename_entries(self.owner, chain.args.first_mut());
                for call in &mut chain.calls {
                    if matches!(call.method, Method::Fields | Method::Edges | Method::Descending) {
                        rename_entries(self.owner, call.args.first_mut());
                    }
                }
            }
            // The others name types and entries only in SQL.
            _ => {}
        }
        if sql_text::any(chain, &|_| true) {
            self.follow_in_sql(chain);
        }
    }

    fn follow_in_edge(&self, edge: &mut Chain) {
        let target = self.matches.get(edge.str(0));
        if let Some(target) = target {
            edge.args[0] = Arg::text(&target.name);
            // An `edge::from` names the edge that it answers.
            rename_entries(target, edge.args.get_mut(2));
        }

        for call in &mut edge.calls {
            match (call.method, target) {
                (Method::Field | Method::KeyFields, _) => {
                    rename_entries(self.owner, call.args.first_mut());
                }
                (Method::References, Some(target)) => rename_entries(target, call.args.first_mut()),
                (Method::Through, _) => {
                    rename_texts(call.args.first_mut(), &|name| self.type_name(name).to_owned());
                }
                _ => {}
            }
        }
    }

    fn follow_in_enumeration(&self, field: &mut Chain) {
        let names_here: FxHashMap<&str, &str> = self
            .values
            .iter()
            .filter(|value| value.field == field.name())
            .map(|value| (value.in_source.as_str(), value.here.as_str()))
            .collect();
        if names_here.is_empty() {
            return;
        }
        let name_here = |value: &str| names_here.get(value).copied().unwrap_or(value).to_owned();

        // A renamed value is given without a name for code, so that it keeps the one that it has.
        if let Some(Arg::Value(Value::List(pairs))) = field.args.get_mut(1) {
            for pair in pairs {
                let stored = pair.as_list().and_then(|pair| pair.get(1)?.as_str());
                if let Some(&here) = stored.and_then(|stored| names_here.get(stored)) {
                    *pair = Value::from([here, here]);
                }
            }
        }
        for call in &mut field.calls {
            if call.method == Method::Default {
                rename_texts(call.args.first_mut(), &name_here);
            }
        }
        field.edit_annotations(|annotation| {
            if annotation.head == Head::ProtoEnumeration {
                rename_texts(annotation.args.first_mut(), &name_here);
            }
        });
    }

    /// Rewrites SQL as the renames did, which have warned of any name that is in doubt.
    fn follow_in_sql(&self, chain: &mut Chain) {
        for (old, new) in sql_text::one_at_a_time(self.columns.iter().copied()) {
            let _ = sql_text::follow_column(chain, &old, &new);
        }

        for values in self.values.chunk_by(|left, right| left.field == right.field) {
            let RenamedValue { field, column, .. } = &values[0];
            let is_on_field = matches!(chain.head, Head::Field(_)) && chain.name() == field;
            let renames = values.iter().map(|value| (&*value.in_source, &*value.here));
            for (old, new) in sql_text::one_at_a_time(renames) {
                let _ = sql_text::follow_value(chain, column, is_on_field, &old, &new);
            }
        }
    }
}

/// Rewrites an argument that names one entry of `owner`, or lists several.
fn rename_entries(owner: &TypeMatch<'_>, argument: Option<&mut Arg>) {
    rename_texts(argument, &|name| owner.name_here(name).to_owned());
}

fn rename_texts(argument: Option<&mut Arg>, rename: &dyn Fn(&str) -> String) {
    if let Some(Arg::Value(value)) = argument {
        rename_in_value(value, rename);
    }
}

fn rename_in_value(value: &mut Value, rename: &dyn Fn(&str) -> String) {
    if let Value::Text(text) = value {
        *text = rename(text);
    } else if let Value::List(items) = value {
        for item in items {
            rename_in_value(item, rename);
        }
    }
}
