//! What a rename makes of the entries that refer to the old name.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Result, codes};
use schemast_model::check::{Checker, Omissions, Opacity};
use schemast_model::sql_text::{self, Outcome};
use schemast_model::{Entry, EntryId, GivenEntry, Model, Storage, WithMixins, naming};
use schemast_vocabulary::Value;
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method};

use super::renaming::{Renaming, Target};
use crate::draft::Cause;
use crate::format::unsafe_edit;
use crate::mutators::subject::may_refer;

/// What a rename does to the entries of a model.
#[derive(Default)]
pub(super) struct Consequences<'m> {
    /// Each entry that changes, and what it becomes.
    pub(super) changes: Vec<(GivenEntry<'m>, Chain, Cause)>,
    pub(super) notices: Vec<Diagnostic>,
    /// Whether some SQL already has the new name of a column, so that the two can no longer be told apart.
    pub(super) merges_names_in_sql: bool,
}

/// What an entry becomes and why, or `None` if it stays.
type Verdict = Option<(Chain, Cause)>;

struct ColumnRename {
    old: String,
    new: String,
}

struct Follower<'f, 'm> {
    renaming: &'f Renaming<'m>,
    /// The types that have what is renamed: its owner, and those that take the owner in.
    receivers: FxHashSet<&'m str>,
    /// For each type, the columns of its table that get another name.
    columns: FxHashMap<String, Vec<ColumnRename>>,
    consequences: Consequences<'m>,
}

pub(super) fn consequences<'m>(
    model: &'m Model,
    renaming: &Renaming<'m>,
) -> Result<Consequences<'m>> {
    let receivers = model.receivers_of(&renaming.owner.name).iter().map(WithMixins::name).collect();
    let columns = renamed_columns(model, renaming, &receivers);
    let mut follower =
        Follower { renaming, receivers, columns, consequences: Consequences::default() };

    // The entries of a mixin mean what they do in the types that take it in, which must agree.
    let declarations = model.declarations().iter();
    let types: Vec<WithMixins<'m>> =
        declarations.map(|declaration| model.with_mixins(declaration)).collect();
    let taken_in: FxHashSet<_> =
        types.iter().flat_map(|user| &user.mixins).map(|mixin| mixin.id).collect();
    let mut verdicts: FxHashMap<EntryId, (&str, Verdict)> = FxHashMap::default();

    for user in types.iter().filter(|user| !taken_in.contains(&user.declaration.id)) {
        for giver in user.givers() {
            for entry in giver.all_entries() {
                let verdict = follower.follow(user.name(), entry);
                if giver.id != user.declaration.id {
                    if let Some((first_user, first_verdict)) = verdicts.get(&entry.id) {
                        if *first_verdict != verdict {
                            return Err(disagreement(entry, first_user, user.name()).into());
                        }
                        continue;
                    }
                    verdicts.insert(entry.id, (user.name(), verdict.clone()));
                }
                if let Some((chain, cause)) = verdict {
                    follower.consequences.changes.push((GivenEntry { giver, entry }, chain, cause));
                }
            }
        }
    }
    Ok(follower.consequences)
}

fn disagreement(entry: &Entry, first_user: &str, second_user: &str) -> Diagnostic {
    let cause = format!(
        "`{first_user}` and `{second_user}` share this entry, but the rename concerns only one of them"
    );
    unsafe_edit(entry.location.clone(), cause)
}

/// A field names its column, and a type and an edge together name a key column.
fn renamed_columns(
    model: &Model,
    renaming: &Renaming<'_>,
    receivers: &FxHashSet<&str>,
) -> FxHashMap<String, Vec<ColumnRename>> {
    let Renaming { old, new, target, .. } = renaming;
    let mut columns: FxHashMap<String, Vec<ColumnRename>> = FxHashMap::default();
    match target {
        Target::Field(field) if !field.chain().has(Method::StorageKey) => {
            for receiver in receivers {
                let column = ColumnRename { old: old.clone(), new: new.clone() };
                columns.insert((*receiver).to_owned(), vec![column]);
            }
            return columns;
        }
        Target::Type | Target::Edge(_) => {}
        Target::Field(_) | Target::Through(_) | Target::Value(_) | Target::ValueName(_) => {
            return columns;
        }
    }

    let nothing = Omissions::default();
    let checker = Checker::relating(model, &nothing, Opacity::HidesNothing);
    for schema in checker.schemas.iter().filter(|schema| receivers.contains(schema.name())) {
        for (edge, relation) in schema.edges.iter().zip(&schema.relations) {
            let Some(relation) = relation else { continue };
            if edge.chain().head != Head::To || edge.chain().has(Method::StorageKey) {
                continue;
            }

            let new_column = match target {
                Target::Type if schema.name() == old => naming::key_column(new, edge.name()),
                Target::Edge(_) if edge.name() == old => naming::key_column(schema.name(), new),
                _ => continue,
            };
            let (table_owner, key) = match &relation.storage {
                Storage::OwnKey(key) => (schema.name(), key),
                Storage::TargetKey(key) => (checker.schemas[relation.target].name(), key),
                Storage::JoinTable(_) => continue,
            };
            if let [key] = &key[..]
                && key.field.is_none()
                && key.column == naming::key_column(schema.name(), edge.name())
            {
                let column = ColumnRename { old: key.column.clone(), new: new_column };
                columns.entry(table_owner.to_owned()).or_default().push(column);
            }
        }
    }
    columns
}

impl Follower<'_, '_> {
    /// What `entry` becomes as a part of the type `user`, unless it stays.
    fn follow(&mut self, user: &str, entry: &Entry) -> Verdict {
        let is_receiver = self.receivers.contains(user);
        let names_receiver = entry.chain.named_types().any(|name| self.receivers.contains(name));
        if !is_receiver && !names_receiver && !self.columns.contains_key(user) {
            return None;
        }

        let mut chain = entry.chain.clone();
        self.follow_member_name(&mut chain, is_receiver);
        let is_subject = self.renaming.entry().is_some_and(|subject| subject.entry.id == entry.id);
        if is_receiver && let Target::Value(field) = self.renaming.target {
            self.follow_value_into_sql(&mut chain, entry, field.column(), is_subject);
        }
        self.follow_columns_into_sql(&mut chain, entry, user);
        if is_subject {
            self.renaming.rename_entry(&mut chain);
        }

        let old = &self.renaming.old;
        let is_value_of_entry = is_subject && matches!(self.renaming.target, Target::Value(_));
        if is_receiver
            && (is_in_settings(&chain, old) || is_value_of_entry && is_in_code(&chain, old))
        {
            let notice = may_refer("an annotation or a function here", entry.location.clone(), old);
            self.consequences.notices.push(notice);
        }

        let cause = if chain == entry.chain { Cause::TypeName } else { Cause::Rename };
        if matches!(self.renaming.target, Target::Type) {
            self.follow_type_name(&mut chain);
        }
        (chain != entry.chain).then_some((chain, cause))
    }

    fn follow_type_name(&self, chain: &mut Chain) {
        let Renaming { old, new, .. } = self.renaming;
        if chain.head == Head::Mixin && chain.name() == old {
            chain.set_name(new);
        }
        if chain.is_edge() && chain.edge_target() == old {
            chain.set_edge_target(new);
        }
        chain.replace_text(Method::Through, 0, old, new);
    }

    /// `is_receiver` says whether the type of `chain` has the field or edge that is renamed.
    fn follow_member_name(&self, chain: &mut Chain, is_receiver: bool) {
        let Renaming { old, new, target, .. } = self.renaming;
        let leads_to_receiver = chain.is_edge() && self.receivers.contains(chain.edge_target());
        match (target, chain.head) {
            (Target::Field(_), Head::IndexFields | Head::IndexEdges) if is_receiver => {
                rename_in_index(chain, Head::IndexFields, Method::Fields, old, new);
            }
            (Target::Edge(_), Head::IndexFields | Head::IndexEdges) if is_receiver => {
                rename_in_index(chain, Head::IndexEdges, Method::Edges, old, new);
            }
            (Target::Field(_), Head::SqlKey)
            | (Target::Field(_) | Target::Edge(_), Head::ProtoNumbers)
                if is_receiver =>
            {
                chain.args[0].replace_text(old, new);
            }
            (Target::Field(_), Head::To | Head::From) => {
                if is_receiver {
                    chain.replace_text(Method::Field, 0, old, new);
                    chain.replace_text(Method::KeyFields, 0, old, new);
                }
                if leads_to_receiver {
                    chain.replace_text(Method::References, 0, old, new);
                }
            }
            (Target::Edge(_), Head::From)
                if leads_to_receiver && chain.inverse_name() == Some(old) =>
            {
                chain.set_inverse_name(Some(new));
            }
            _ => {}
        }
    }

    fn follow_value_into_sql(
        &mut self,
        chain: &mut Chain,
        entry: &Entry,
        column: &str,
        is_on_column: bool,
    ) {
        let Renaming { old, new, .. } = self.renaming;
        if sql_text::follow_value(chain, column, is_on_column, old, new) == Outcome::InDoubt {
            self.consequences.notices.push(may_refer("this SQL", entry.location.clone(), old));
        }
    }

    fn follow_columns_into_sql(&mut self, chain: &mut Chain, entry: &Entry, user: &str) {
        for ColumnRename { old, new } in self.columns.get(user).into_iter().flatten() {
            self.consequences.merges_names_in_sql |=
                sql_text::any(chain, &|sql| sql_text::has_column(sql, new));
            if sql_text::follow_column(chain, old, new) == Outcome::InDoubt {
                self.consequences.notices.push(may_refer("this SQL", entry.location.clone(), old));
            }

            if sql_text::any(chain, &|sql| {
                sql.contains(&format!("\"{new}\"")) && sql_text::needs_quotes(new)
            }) {
                let message = format!("this SQL now has \"{new}\" in quotes");
                let notice =
                    Diagnostic::warning(codes::QUOTED_COLUMN, message).at(entry.location.clone());
                self.consequences.notices.push(notice.with_help("MySQL wants backticks there"));
            }
        }
    }
}

/// `head` and `method` are the two ways in which an index names members of the renamed kind.
fn rename_in_index(index: &mut Chain, head: Head, method: Method, old: &str, new: &str) {
    if index.head == head {
        index.args[0].replace_text(old, new);
    }
    index.replace_text(method, 0, old, new);
    index.replace_text(Method::Descending, 0, old, new);
}

/// Whether `name` is among the settings of a custom annotation.
fn is_in_settings(chain: &Chain, name: &str) -> bool {
    chain.effective().any(|call| match &call.args[..] {
        [_, Arg::Value(value)] if call.method == Method::Set => holds_text(value, name),
        [Arg::Annotation(annotation)] => is_in_settings(&annotation.0, name),
        _ => false,
    })
}

fn holds_text(value: &Value, text: &str) -> bool {
    value.as_str() == Some(text)
        || value.as_list().is_some_and(|items| items.iter().any(|item| holds_text(item, text)))
}

/// Whether a closure has `text` as a string.
fn is_in_code(chain: &Chain, text: &str) -> bool {
    let literal = format!("\"{text}\"");
    let mut codes = chain.effective().filter_map(|call| call.args.first()?.code()?.source());
    codes.any(|code| code.contains(&literal))
}
