//! What a rename makes of the entries that refer to the old name.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_model::graph::Storage;
use schemast_model::{naming, sql_text};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{Value, sql};

use super::renaming::{Renaming, Target};
use crate::check::Checker;
use crate::format::builders::read::{EntryId, Kind, Merged, Model, Reading};
use crate::format::builders::write::{Change, Revision, unsafe_edit};
use crate::mutators::subject::opaque_mentions;

struct Follower<'f, 'r, 'a> {
    renaming: &'f Renaming<'r, 'a>,
    /// The types that have what is renamed: its owner, and those that take the owner in.
    holders: FxHashSet<&'r str>,
    /// For each type, the columns of its table that get another name.
    columns: FxHashMap<&'r str, Vec<(String, String)>>,
    notices: Vec<Diagnostic>,
}

pub(super) fn references<'r, 'a>(
    model: &'r Model<'a>,
    checker: &Checker<'r, 'a>,
    renaming: &Renaming<'r, 'a>,
) -> Result<(Vec<Revision>, Vec<Diagnostic>)> {
    let all: Vec<Merged<'r, 'a>> =
        model.readings.iter().map(|reading| model.merged(reading)).collect();
    let holders = all
        .iter()
        .filter(|host| host.readings().any(|reading| reading.name() == renaming.owner.name()));
    let holders = holders.map(|host| host.own.name()).collect();
    let mut follower =
        Follower { renaming, holders, columns: FxHashMap::default(), notices: Vec::new() };
    follower.find_columns(checker);

    // The entries of a mixin mean what they do in the types that take it in, which must agree.
    let taken_in: FxHashSet<&str> =
        all.iter().flat_map(|host| &host.mixins).map(|mixin| mixin.name()).collect();
    let mut targets: FxHashMap<EntryId, (&str, Option<Chain>)> = FxHashMap::default();
    for host in all.iter().filter(|host| !taken_in.contains(host.own.name())) {
        let own = host.own.all_entries().map(|entry| (entry, false));
        let inherited = host.mixins.iter().flat_map(|mixin| mixin.all_entries());
        for (entry, is_shared) in inherited.map(|entry| (entry, true)).chain(own) {
            let target = follower.follow(host.own.name(), entry);
            if target.is_none() && !is_shared {
                continue;
            }
            let (first, agreed) =
                targets.entry(entry.id()).or_insert_with(|| (host.own.name(), target.clone()));
            if *agreed != target {
                let cause = format!(
                    "`{first}` and `{}` share this entry, but the rename concerns only one of them",
                    host.own.name()
                );
                return Err(unsafe_edit(entry.location(), cause).into());
            }
        }
    }
    let target =
        |entry: &WrittenEntry<'a>| targets.get(&entry.id()).and_then(|(_, target)| target.as_ref());
    expect_unshared(model, |entry| target(entry).is_some())?;

    let mut revisions = Vec::new();
    for reading in &model.readings {
        for part in Part::ALL {
            let is_own_annotations =
                part == Part::Annotation && reading.name() == renaming.owner.name();
            if is_own_annotations
                || reading.entries(part).iter().any(|entry| target(entry).is_some())
            {
                let mut revision = Revision::of(reading, part);
                revision.shared_too = true;
                for (at, chain) in reading
                    .entries(part)
                    .iter()
                    .enumerate()
                    .filter_map(|(at, entry)| Some((at, target(entry)?)))
                {
                    revision.set(at, chain.clone());
                }
                if is_own_annotations {
                    annotate(&mut revision, &all, renaming);
                }
                revisions.push(revision);
            }
        }
    }
    follower.warn_of_opaque(model, &all);
    Ok((revisions, follower.notices))
}

/// A helper that gives entries to two types cannot change for one of them.
fn expect_unshared<'a>(
    model: &Model<'a>,
    changes: impl Fn(&WrittenEntry<'a>) -> bool,
) -> Result<()> {
    let entries = || {
        model
            .readings
            .iter()
            .flat_map(|reading| reading.all_entries().map(move |entry| (reading, entry)))
    };
    let changed: FxHashSet<_> = entries()
        .filter(|(_, entry)| changes(entry))
        .map(|(_, entry)| std::ptr::from_ref(entry.head.call))
        .collect();
    match entries().find(|(_, entry)| {
        !changes(entry) && changed.contains(&std::ptr::from_ref(entry.head.call))
    }) {
        Some((reading, entry)) => {
            let cause = format!(
                "this code also gives {} of `{}`, which is to stay as it is",
                entry.chain.describe(),
                reading.name()
            );
            Err(unsafe_edit(entry.location(), cause).into())
        }
        None => Ok(()),
    }
}

/// Records a type's former name, or that a field that is no longer called `id` is still the key.
fn annotate(revision: &mut Revision, all: &[Merged<'_, '_>], renaming: &Renaming<'_, '_>) {
    let own = renaming.owner.entries(Part::Annotation);
    match renaming.target {
        Target::Type if renaming.owner.declaration.kind == Kind::Schema => {
            let current = own.iter().rposition(|entry| entry.chain.head == Head::RenamedFrom);
            match (current, renaming.annotation_of_type(current.map(|at| &own[at].chain))) {
                (None, Some(hint)) => revision.added.push(hint),
                (Some(at), Some(hint)) if hint != own[at].chain => revision.set(at, hint),
                (Some(at), None) => revision.changes[at] = Change::Remove,
                _ => {}
            }
        }
        Target::Field(_) if renaming.old == "id" => {
            let host = all.iter().find(|host| host.own.name() == renaming.owner.name());
            if host.is_some_and(|host| {
                host.entries(Part::Annotation)
                    .iter()
                    .all(|(_, entry)| entry.chain.head != Head::SqlKey)
            }) {
                revision.added.push(sql::key([&renaming.new]).0);
            }
        }
        _ => {}
    }
}

impl<'r, 'a> Follower<'_, 'r, 'a> {
    /// A field names its column, and a type and an edge together name a key column.
    fn find_columns(&mut self, checker: &Checker<'r, 'a>) {
        let Renaming { old, new, target, .. } = self.renaming;
        if matches!(target, Target::Field(field) if !field.chain().has(Method::StorageKey)) {
            self.columns.extend(
                self.holders.iter().map(|&holder| (holder, vec![(old.clone(), new.clone())])),
            );
        }
        for host in checker.hosts.iter().filter(|host| self.holders.contains(host.name())) {
            for (edge, relation) in host
                .edges
                .iter()
                .zip(&host.relations)
                .filter(|(edge, _)| edge.chain().head == Head::To)
            {
                let renamed = match target {
                    Target::Type if host.name() == old => naming::key_column(new, edge.name()),
                    Target::Edge(_) if edge.name() == old => naming::key_column(host.name(), new),
                    _ => continue,
                };
                let (holder, key) = match relation
                    .as_ref()
                    .map(|relation| (&relation.storage, relation.target))
                {
                    Some((Storage::OwnKey(key), _)) => (host.name(), key),
                    Some((Storage::TargetKey(key), target)) => (checker.hosts[target].name(), key),
                    _ => continue,
                };
                if let [key] = &key[..]
                    && key.field.is_none()
                    && key.column == naming::key_column(host.name(), edge.name())
                    && !edge.chain().has(Method::StorageKey)
                {
                    self.columns.entry(holder).or_default().push((key.column.clone(), renamed));
                }
            }
        }
    }

    /// What `entry` becomes as a part of the type `host`, unless it stays.
    fn follow(&mut self, host: &str, entry: &WrittenEntry<'a>) -> Option<Chain> {
        let Renaming { old, new, target, .. } = self.renaming;
        let (is_holder, columns) = (self.holders.contains(host), self.columns.get(host));
        if !is_holder
            && columns.is_none()
            && !entry.chain.named_types().any(|name| self.holders.contains(name))
        {
            return None;
        }
        let mut chain = entry.chain.clone();
        let is_subject =
            self.renaming.entry().is_some_and(|subject| subject.entry.id() == entry.id());
        match (target, chain.head) {
            // Types that are named as types are renamed in the code, and not here.
            (Target::Type, _) => {
                if entry.with_type.is_some() {
                    chain.args[0].replace_text(old, new);
                }
                if entry
                    .written(Method::Through)
                    .is_some_and(|written| written.call.types.is_empty())
                {
                    chain.replace_text(Method::Through, 0, old, new);
                }
            }
            (Target::Field(_), Head::IndexFields | Head::IndexEdges) if is_holder => {
                rename_in_index(&mut chain, Head::IndexFields, Method::Fields, old, new)
            }
            (Target::Edge(_), Head::IndexFields | Head::IndexEdges) if is_holder => {
                rename_in_index(&mut chain, Head::IndexEdges, Method::Edges, old, new)
            }
            (Target::Field(_), Head::SqlKey)
            | (Target::Field(_) | Target::Edge(_), Head::ProtoNumbers)
                if is_holder =>
            {
                chain.args[0].replace_text(old, new)
            }
            (Target::Field(_), Head::To | Head::From) => {
                let of_target = self.holders.contains(chain.str(0)).then_some(Method::References);
                let own = [Method::Field, Method::KeyFields].into_iter().filter(|_| is_holder);
                own.chain(of_target).for_each(|method| chain.replace_text(method, 0, old, new));
            }
            (Target::Edge(_), Head::From) if self.holders.contains(chain.str(0)) => {
                chain.args[2].replace_text(old, new)
            }
            (Target::Value(field), _) if is_holder => {
                sql_text::edit(&mut chain, &mut |sql| {
                    sql_text::rename_value(sql, field.column(), is_subject, old, new)
                });
                if sql_text::any(&chain, &|sql| {
                    sql_text::has_value(sql, old) && sql_text::has_column(sql, field.column())
                }) {
                    self.notices.push(may_refer("this SQL", entry.location(), old));
                }
            }
            _ => {}
        }
        for (old, new) in columns.into_iter().flatten() {
            sql_text::edit(&mut chain, &mut |sql| sql_text::rename_column(sql, old, new));
            if sql_text::needs_quotes(new)
                && sql_text::any(&chain, &|sql| sql.contains(&format!("\"{new}\"")))
            {
                let notice = Diagnostic::warning(
                    codes::QUOTED_COLUMN,
                    format!("this SQL now has \"{new}\" in quotes"),
                );
                self.notices
                    .push(notice.at(entry.location()).with_help("MySQL wants backticks there"));
            }
        }
        if is_subject {
            self.renaming.rename_entry(&mut chain);
        }
        if is_holder && has_own_text(&chain, old, is_subject && matches!(target, Target::Value(_)))
        {
            self.notices.push(may_refer("an annotation or a function here", entry.location(), old));
        }
        Some(chain).filter(|chain| *chain != entry.chain)
    }

    fn warn_of_opaque(&mut self, model: &Model<'a>, all: &[Merged<'r, 'a>]) {
        let Renaming { old, target, .. } = self.renaming;
        let holders = all.iter().filter(|host| self.holders.contains(host.own.name()));
        let holders = holders.flat_map(Merged::readings).collect::<Vec<_>>().into_iter();
        let mut places = match target {
            Target::Type | Target::Edge(_) => opaque_mentions(model.readings.iter(), old),
            _ => opaque_mentions(holders.clone(), old),
        };
        // A type's name in a macro is renamed with the rest.
        places.retain(|place| {
            !matches!(target, Target::Type) || place.text().contains(&format!("\"{old}\""))
        });
        let mut lists: Vec<(&Reading<'a>, Part)> = Vec::new();
        if matches!(target, Target::Field(_) | Target::Edge(_) | Target::Value(_)) {
            lists.extend(holders.flat_map(|reading| {
                [Part::Edge, Part::Index, Part::Annotation].map(|part| (reading, part))
            }));
        }
        if let Target::Edge(edge) = target {
            lists.extend(model.get(edge.chain().str(0)).map(|reading| (reading, Part::Edge)));
        }
        let opaque = lists.into_iter().flat_map(|(reading, part)| {
            reading
                .list(part)
                .opaque
                .iter()
                .chain(reading.entries(part).iter().flat_map(|entry| &entry.opaque))
        });
        let own = self
            .renaming
            .entry()
            .into_iter()
            .flat_map(|given| &given.entry.opaque)
            .filter(|_| matches!(target, Target::Value(_)));
        places.extend(opaque.chain(own).filter_map(Diagnostic::location).cloned());
        self.notices
            .extend(places.into_iter().map(|place| may_refer("this opaque code", place, old)));
    }
}

fn rename_in_index(index: &mut Chain, head: Head, method: Method, old: &str, new: &str) {
    if index.head == head {
        index.args[0].replace_text(old, new);
    }
    index.replace_text(method, 0, old, new);
    index.replace_text(Method::Descending, 0, old, new);
}

/// Whether `name` is among the settings of a custom annotation or, `in_code` too, in a closure.
fn has_own_text(chain: &Chain, name: &str, in_code: bool) -> bool {
    fn has(value: &Value, name: &str) -> bool {
        value.as_str() == Some(name)
            || value.as_list().is_some_and(|items| items.iter().any(|item| has(item, name)))
    }
    chain.effective().any(|call| match &call.args[..] {
        [_, Arg::Value(value)] if call.method == Method::Set => has(value, name),
        [Arg::Annotation(annotation)] => has_own_text(&annotation.0, name, false),
        [Arg::Code(code)] => {
            in_code && code.source().is_some_and(|code| code.contains(&format!("\"{name}\"")))
        }
        _ => false,
    })
}

fn may_refer(what: &str, location: Location, old: &str) -> Diagnostic {
    Diagnostic::warning(codes::POSSIBLE_REFERENCE, format!("{what} may refer to `{old}`"))
        .at(location)
        .with_help("it was left as it is; look it over")
}
