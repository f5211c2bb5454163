//! The changes within one type.

use std::collections::HashMap;

use schemast_vocabulary::Field;
use schemast_vocabulary::chain::{Call, Chain};
use schemast_vocabulary::signature::{Head, Method};

use super::risk::{self, Risk};
use super::{Action, Change, Subject, pair_by_name};
use crate::check::MergedSchema;
use crate::{GivenEntry, sql_text};

pub(super) struct Differ<'m> {
    /// The new name of each type that stays.
    pub(super) types: HashMap<&'m str, &'m str>,
    pub(super) changes: Vec<Change>,
}

type Pairs<'t, 'm> = Vec<(Option<&'t GivenEntry<'m>>, Option<&'t GivenEntry<'m>>)>;

fn paired<'t, 'm>(old: &'t [GivenEntry<'m>], new: &'t [GivenEntry<'m>]) -> Pairs<'t, 'm> {
    pair_by_name(old, new, |given| (given.name(), given.chain().text_of(Method::RenamedFrom)))
}

impl Differ<'_> {
    fn push(
        &mut self,
        action: Action,
        subject: Subject,
        path: &str,
        [before, after]: [Option<String>; 2],
        risk: Risk,
    ) {
        let Risk { loses_data, breaks_clients } = risk;
        self.changes.push(Change {
            action,
            subject,
            path: path.to_owned(),
            before,
            after,
            loses_data,
            breaks_clients,
        });
    }

    fn renamed(&mut self, subject: Subject, path: &str, old: &str, new: &str) {
        if old != new {
            self.push(
                Action::Renamed,
                subject,
                path,
                [Some(old.to_owned()), Some(new.to_owned())],
                Risk::CLIENTS,
            );
        }
    }

    pub(super) fn of_types(
        &mut self,
        old: Option<&MergedSchema<'_>>,
        new: Option<&MergedSchema<'_>>,
    ) {
        let (old, new) = match (old, new) {
            (Some(old), Some(new)) => (old, new),
            (Some(old), None) => {
                return self.push(
                    Action::Removed,
                    Subject::Type,
                    old.name(),
                    [None, None],
                    Risk::BOTH,
                );
            }
            (None, Some(new)) => {
                return self.push(
                    Action::Added,
                    Subject::Type,
                    new.name(),
                    [None, None],
                    Risk::NONE,
                );
            }
            (None, None) => return,
        };
        self.renamed(Subject::Type, new.name(), old.name(), new.name());
        let (fields, edges) = (paired(&old.fields, &new.fields), paired(&old.edges, &new.edges));
        let all = fields.iter().chain(&edges).filter_map(|(old, new)| old.zip(*new));
        let names: Names<'_> = all
            .map(|(old, new)| (old.name(), new.name()))
            .filter(|(old, new)| old != new)
            .collect();
        let mut values = Vec::new();
        for (before, after) in fields {
            // A written `id` takes the place of the implicit one.
            let implicit = schemast_vocabulary::field::int("id").0;
            let is_id = before.or(after).is_some_and(|field| field.name() == "id");
            let [before, after] = [(before, old), (after, new)].map(|(field, schema)| {
                field
                    .map(GivenEntry::chain)
                    .or(Some(&implicit).filter(|_| is_id && schema.has_implicit_id()))
            });
            values.extend(self.of_fields(new.name(), before, after, &names));
        }
        for (before, after) in edges {
            self.of_edges((old, before), (new, after), &names);
        }
        let carried = |given: &GivenEntry<'_>| {
            let mut chain = under_new_names(given.chain(), &names);
            for (column, old, new) in &values {
                sql_text::edit(&mut chain, &mut |sql| {
                    sql_text::rename_value(sql, column, false, old, new)
                });
            }
            chain
        };
        let is_same_index = |old: &Chain, new: &Chain| old.columns() == new.columns();
        self.of_unnamed(
            Subject::Index,
            new.name(),
            old.indexes.iter().map(carried).collect(),
            &new.indexes,
            is_same_index,
        );
        let annotations = old.annotations.iter().map(carried).collect();
        self.of_unnamed(
            Subject::Annotation,
            new.name(),
            annotations,
            &new.annotations,
            Chain::shares_subject,
        );
    }

    /// Returns the column, the old value and the new one of each value that is renamed.
    fn of_fields(
        &mut self,
        schema: &str,
        old: Option<&Chain>,
        new: Option<&Chain>,
        names: &Names<'_>,
    ) -> Vec<(String, String, String)> {
        let Some((path, old, new)) = self.of_named(Subject::Field, schema, old, new) else {
            return Vec::new();
        };
        let mut old = under_new_names(old, names);
        let mut renamed = Vec::new();
        if old.head != new.head {
            let types =
                [&old, new].map(|chain| Some(Field(chain.clone()).field_type().to_string()));
            self.push(Action::Changed, Subject::Field, &path, types, risk::of_type(&old, new));
        } else {
            let [before, after] = [&old, new].map(|chain| {
                let field = Field(chain.clone());
                let hinted = |value: schemast_vocabulary::EnumValue| {
                    (field.get_value_renamed_from(&value.value).map(str::to_owned), value)
                };
                field.values().into_iter().map(hinted).collect::<Vec<_>>()
            });
            for pair in
                pair_by_name(&before, &after, |(hint, value)| (&value.value, hint.as_deref()))
            {
                let path =
                    format!("{path}.{}", pair.1.or(pair.0).map_or("", |(_, value)| &value.value));
                match pair {
                    (Some((_, before)), Some((_, after))) if before.value != after.value => {
                        self.renamed(Subject::Value, &path, &before.value, &after.value);
                        renamed.push((
                            new.text_of(Method::StorageKey).unwrap_or(new.name()).to_owned(),
                            before.value.clone(),
                            after.value.clone(),
                        ));
                    }
                    (Some((_, before)), Some((_, after))) => {
                        self.renamed(Subject::Value, &path, &before.name, &after.name)
                    }
                    (Some(_), None) => {
                        self.push(Action::Removed, Subject::Value, &path, [None, None], Risk::BOTH)
                    }
                    (None, _) => {
                        self.push(Action::Added, Subject::Value, &path, [None, None], Risk::NONE)
                    }
                }
            }
        }
        let steps: Vec<_> =
            renamed.iter().map(|(_, old, new)| (old.as_str(), new.as_str())).collect();
        for (from, to) in in_two_steps(&steps) {
            old.replace_text(Method::Default, 0, &from, &to);
            old.edit_annotations(|annotation| {
                annotation
                    .args
                    .iter_mut()
                    .filter(|arg| arg.as_str().is_none())
                    .for_each(|arg| arg.replace_text(&from, &to))
            });
            sql_text::edit(&mut old, &mut |sql| {
                sql_text::rename_value(sql, &renamed[0].0, true, &from, &to)
            });
        }
        self.of_modifiers(Subject::Field, &path, &old, new);
        renamed
    }

    fn of_edges(
        &mut self,
        old: (&MergedSchema<'_>, Option<&GivenEntry<'_>>),
        new: (&MergedSchema<'_>, Option<&GivenEntry<'_>>),
        names: &Names<'_>,
    ) {
        let cardinality = |(schema, edge): (&MergedSchema<'_>, Option<&GivenEntry<'_>>)| {
            Some(schema.relations[schema.edge_position(edge?.name())?].as_ref()?.cardinality)
        };
        let cardinalities = [old, new].map(cardinality);
        let Some((path, old, new)) = self.of_named(
            Subject::Edge,
            new.0.name(),
            old.1.map(GivenEntry::chain),
            new.1.map(GivenEntry::chain),
        ) else {
            return;
        };
        let mut old = under_new_names(old, names);
        for (type_name, now) in old
            .named_types()
            .filter_map(|name| Some((name.to_owned(), *self.types.get(name)?)))
            .collect::<Vec<_>>()
        {
            old.args[0].replace_text(&type_name, now);
            old.replace_text(Method::Through, 0, &type_name, now);
        }
        // The name of the inverse is compared where that edge is.
        if (old.head, old.str(0)) != (new.head, new.str(0)) {
            old.args[1] = new.args[1].clone();
            self.push(
                Action::Changed,
                Subject::Edge,
                &path,
                [&old, new].map(|chain| Some(chain.head_spec())),
                Risk::BOTH,
            );
        }
        if let [Some(before), Some(after)] = cardinalities
            && before != after
        {
            self.push(
                Action::Changed,
                Subject::Edge,
                &path,
                [before, after].map(|side| Some(side.to_string())),
                Risk::BOTH,
            );
        }
        self.of_modifiers(Subject::Edge, &path, &old, new);
    }

    /// Reports a field or an edge that is added, removed or renamed. Returns one that stays.
    fn of_named<'c>(
        &mut self,
        subject: Subject,
        schema: &str,
        old: Option<&'c Chain>,
        new: Option<&'c Chain>,
    ) -> Option<(String, &'c Chain, &'c Chain)> {
        let path = format!("{schema}.{}", new.or(old)?.name());
        match (old, new) {
            (Some(old), Some(new)) => self.renamed(subject, &path, old.name(), new.name()),
            (Some(old), None) => self.push(
                Action::Removed,
                subject,
                &path,
                [Some(old.to_string()), None],
                risk::of_entry(Some(old), None),
            ),
            (None, _) => self.push(
                Action::Added,
                subject,
                &path,
                [None, new.map(Chain::to_string)],
                risk::of_entry(None, new),
            ),
        }
        Some((path, old?, new?))
    }

    fn of_modifiers(&mut self, subject: Subject, path: &str, old: &Chain, new: &Chain) {
        let new = &without_records(new);
        let is_meaning = |call: &&Call| !call.method.is_rename_hint();
        let [before, after] = [(old, new), (new, old)].map(|(own, other)| {
            own.modifiers()
                .filter(is_meaning)
                .filter(|call| !other.modifiers().any(|same| same == *call))
                .collect::<Vec<_>>()
        });
        for (before, after) in matched(before, after, |a, b| a.shares_slot(b)) {
            let texts = [before, after].map(|call| call.map(Call::to_string));
            self.push(Action::Changed, subject, path, texts, risk::of_modifier(new, before, after));
        }
    }

    fn of_unnamed(
        &mut self,
        subject: Subject,
        schema: &str,
        old: Vec<Chain>,
        new: &[GivenEntry<'_>],
        is_same: fn(&Chain, &Chain) -> bool,
    ) {
        let new: Vec<Chain> = new.iter().map(|given| without_records(given.chain())).collect();
        let (old, new): (Vec<&Chain>, Vec<&Chain>) = (old.iter().collect(), new.iter().collect());
        let [before, after] = [(&old, &new), (&new, &old)].map(|(own, others)| {
            own.iter()
                .copied()
                .filter(|chain| chain.head != Head::RenamedFrom && !others.contains(chain))
                .collect::<Vec<_>>()
        });
        for (before, after) in matched(before, after, is_same) {
            let action = match (before, after) {
                (None, _) => Action::Added,
                (_, None) => Action::Removed,
                _ => Action::Changed,
            };
            self.push(
                action,
                subject,
                schema,
                [before, after].map(|chain| chain.map(Chain::to_string)),
                risk::of_entry(before, after),
            );
        }
    }
}

/// The old and the new name of each field and edge that is renamed.
type Names<'m> = Vec<(&'m str, &'m str)>;

/// Goes by way of names that nothing has, so that two names can change places.
fn in_two_steps(renames: &[(&str, &str)]) -> Vec<(String, String)> {
    let away = renames
        .iter()
        .enumerate()
        .map(|(at, (old, _))| ((*old).to_owned(), format!("schemast_renaming_{at}")));
    let back = renames
        .iter()
        .enumerate()
        .map(|(at, (_, new))| (format!("schemast_renaming_{at}"), (*new).to_owned()));
    away.chain(back).collect()
}

/// The entry without what the import and the export of .proto files note for themselves.
fn without_records(chain: &Chain) -> Chain {
    let mut chain = chain.clone();
    let forget = |chain: &mut Chain| {
        chain.calls.retain(|call| !matches!(call.method, Method::Imported | Method::Used))
    };
    forget(&mut chain);
    chain.edit_annotations(forget);
    chain
}

/// An old entry as the renames alone would have left it.
fn under_new_names(chain: &Chain, names: &Names<'_>) -> Chain {
    let mut chain = without_records(chain);
    for (old, new) in in_two_steps(names) {
        if matches!(
            chain.head,
            Head::IndexFields | Head::IndexEdges | Head::SqlKey | Head::ProtoNumbers
        ) {
            chain.args[0].replace_text(&old, &new);
        }
        [Method::Field, Method::KeyFields, Method::Fields, Method::Edges, Method::Descending]
            .into_iter()
            .for_each(|method| chain.replace_text(method, 0, &old, &new));
        sql_text::edit(&mut chain, &mut |sql| sql_text::rename_column(sql, &old, &new));
    }
    chain
}

/// Each new item with the old one that it replaces, and then the old ones that are left.
fn matched<'t, T>(
    mut old: Vec<&'t T>,
    new: Vec<&'t T>,
    replaces: impl Fn(&T, &T) -> bool,
) -> Vec<(Option<&'t T>, Option<&'t T>)> {
    let pair = |item: &'t T| {
        (old.iter().position(|other| replaces(other, item)).map(|at| old.remove(at)), Some(item))
    };
    let mut pairs: Vec<_> = new.into_iter().map(pair).collect();
    pairs.extend(old.into_iter().map(|item| (Some(item), None)));
    pairs
}
