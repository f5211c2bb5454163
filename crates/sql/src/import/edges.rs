//! From foreign keys to edges with their inverses, and from plain join tables to many-to-many edges.

use schemast::{Edge, OnDelete, Placeholder, edge, naming, sql};

use super::{Entity, Importer, names};
use crate::Flavour;
use crate::layout::{Names, rule};
use crate::spelling::SqlType;
use crate::tables::{ForeignKey, Table};

/// `order_line` for `OrderLine`.
fn noun(entity: &Entity<'_>) -> String {
    names::of_field(&entity.name)
}

impl<'i> Importer<'i> {
    fn entity_of(&self, table: &str) -> Option<usize> {
        self.entities.iter().position(|entity| entity.live.name == table)
    }

    /// Whether an edge would give just this table, apart from indexes that are not unique.
    pub(super) fn is_join_table(&self, table: &Table, all: &[&Table]) -> bool {
        if let Some(own) = self.expected.iter().find(|own| own.name == table.name) {
            return own.origin.owner.is_some();
        }
        let [first, second] = &table.foreign_keys[..] else { return false };
        let is_end = |name: &String| {
            let key = table.foreign_keys.iter().find(|key| key.columns == [name.as_str()])?;
            let target = all
                .iter()
                .find(|target| target.name == key.table && target.key == key.references)?;
            let (own, other) = (table.column(name)?, target.column(&target.key[0])?);
            let is_plain = own.default.is_none()
                && own.clause.is_none()
                && !own.increments
                && own.collation == other.collation;
            (is_plain
                && SqlType::of(&own.sql_type, self.flavour)
                    == SqlType::of(&other.sql_type, self.flavour))
            .then_some(())
        };
        table.columns.len() == 2
            && table.key.len() == 2
            && table.key.iter().all(|name| is_end(name).is_some())
            && (&first.on_delete, &first.clause) == (&second.on_delete, &second.clause)
            && table.checks.is_empty()
            && table.clause.is_none()
            && table.indexes.iter().all(|index| !index.unique)
            && all.iter().flat_map(|other| &other.foreign_keys).all(|key| key.table != table.name)
    }

    /// `edge` with what makes its foreign key the same as `key`.
    fn with_rules(&self, mut edge: Edge, key: &ForeignKey, usual: OnDelete) -> Edge {
        if let Some(&own) =
            OnDelete::ALL.iter().find(|&&own| rule(own) == key.on_delete && own != usual)
        {
            edge = edge.on_delete(own);
        }
        key.clause
            .iter()
            .fold(edge, |edge, clause| edge.annotation(self.only_here(sql::clause(clause))))
    }

    fn with_names(&self, edge: Edge, keys: &[(&ForeignKey, String)]) -> Edge {
        let is_derived = |(key, derived): &(&ForeignKey, String)| {
            self.flavour == Flavour::Sqlite
                || key.name == Names::new(self.flavour).shortened(derived)
        };
        if keys.iter().all(is_derived) {
            edge
        } else {
            edge.constraint_names(keys.iter().map(|(key, _)| &key.name))
        }
    }

    pub(super) fn foreign_key(&mut self, at: usize, key: &'i ForeignKey) {
        let (holder, live) = (&self.entities[at], self.entities[at].live);
        let now: Vec<&String> = key
            .columns
            .iter()
            .map(|name| {
                live.column(name).and_then(|own| holder.expected(own)).map_or(name, |own| &own.name)
            })
            .collect();
        if let Some(own) = holder.current.and_then(|(_, table)| {
            table.foreign_keys.iter().find(|own| own.columns.iter().eq(now.iter().copied()))
        }) {
            return self.overwrite_rules(at, key, own);
        }
        let target_at = self.entity_of(&key.table);
        let ends = target_at.and_then(|target| {
            holder.fields(&key.columns).zip(self.entities[target].fields(&key.references))
        });
        // SQLite takes a key to columns that are not unique, and MySQL too.
        let is_sound = |target: usize| {
            self.entities[target].live.is_unique(&key.references)
                && self.is_like(live, key, self.entities[target].live)
        };
        let (Some(target_at), Some((fields, references))) =
            (target_at.filter(|&target| is_sound(target)), ends)
        else {
            let what = format!(
                "the foreign key from `{}` ({}) leads to no key of that type in a table that is imported",
                live.name,
                key.columns.join(", ")
            );
            return self.skip(&what);
        };
        let [fields, references] = [fields, references]
            .map(|names| names.into_iter().map(str::to_owned).collect::<Vec<_>>());
        let (is_one, is_primary) =
            (live.is_unique(&key.columns), self.entities[target_at].live.key == key.references);
        let is_optional =
            key.columns.iter().map(|name| live.column(name).is_some_and(|column| column.nullable));
        let (is_required, is_nullable) =
            (!is_optional.clone().any(|own| own), is_optional.clone().all(|own| own));

        let (role, target_noun) = (
            names::of_key(&key.columns[0]).filter(|_| key.columns.len() == 1),
            noun(&self.entities[target_at]),
        );
        let is_only =
            live.foreign_keys.iter().filter(|other| other.table == key.table).count() == 1;
        let fallback = if is_only && at != target_at {
            target_noun.clone()
        } else {
            format!("{}_{target_noun}", fields[0])
        };
        let back = self.entities[at]
            .taken
            .take_first(&role.into_iter().chain([fallback]).collect::<Vec<_>>());
        let held = if is_one {
            noun(&self.entities[at])
        } else {
            naming::plural(&noun(&self.entities[at]))
        };
        let plain = (is_only && at != target_at || back == target_noun).then(|| held.clone());
        let forth = self.entities[target_at]
            .taken
            .take_first(&plain.into_iter().chain([format!("{back}_{held}")]).collect::<Vec<_>>());

        let [holder, target] = [at, target_at].map(|at| self.entities[at].name.clone());
        let mut to = edge::to::<Placeholder>(&forth).with_type(&holder);
        to = self.with_rules(
            if is_one { to.unique() } else { to },
            key,
            if is_nullable { OnDelete::SetNull } else { OnDelete::NoAction },
        );
        to = self.with_names(to, &[(key, format!("{}_{}_{forth}", live.name, key.table))]);
        let mut from = edge::from::<Placeholder>(back, &forth).with_type(&target).unique();
        from = if is_required && key.on_delete != "SET NULL" { from.required() } else { from };
        from = if let [only] = &fields[..] { from.field(only) } else { from.key_fields(&fields) };
        from = if is_primary { from } else { from.references(references) };
        self.edit(&target, |upsert| upsert.edge(to));
        self.edit(&holder, |upsert| upsert.edge(from));
    }

    /// Whether the columns at both ends hold the same kind of value. SQLite does not insist on it.
    fn is_like(&self, table: &Table, key: &ForeignKey, target: &Table) -> bool {
        let kind = |table: &Table, name: &String| {
            let own = super::fields::kind_of(
                table.column(name)?,
                &SqlType::of(&table.column(name)?.sql_type, self.flavour),
                self.flavour,
            );
            Some(
                if own.int_range().is_some() { "int" } else { own.name() }
                    .replace("text", "string"),
            )
        };
        key.columns
            .iter()
            .zip(&key.references)
            .all(|(own, other)| kind(table, own) == kind(target, other))
    }

    fn overwrite_rules(&mut self, at: usize, live: &ForeignKey, expected: &ForeignKey) {
        let is_renamed = !live.name.is_empty() && live.name != expected.name;
        let Some((node, table)) = self.entities[at]
            .current
            .filter(|_| self.overwrites && (is_renamed || live.on_delete != expected.on_delete))
        else {
            return;
        };
        let is_it =
            |key: &[schemast::KeyColumn]| key.iter().map(|part| &part.column).eq(&expected.columns);
        let links = self
            .graph
            .into_iter()
            .flat_map(|graph| graph.nodes())
            .flat_map(|owner| owner.edges.iter().map(move |link| (owner, link)));
        let found = links
            .filter(|(_, link)| link.edge.inverse_of().is_none() && link.edge.mixin.is_none())
            .find(|(owner, link)| match &link.storage {
                schemast::Storage::OwnKey(key) => owner.table == table.name && is_it(key),
                schemast::Storage::TargetKey(key) => link.edge.target() == node.name && is_it(key),
                schemast::Storage::JoinTable(_) => false,
            });
        if let Some((owner, link)) = found {
            let edge = OnDelete::ALL
                .iter()
                .filter(|&&own| rule(own) == live.on_delete)
                .fold(link.edge.entry.clone(), |edge, &own| edge.on_delete(own));
            self.edit(&owner.name, |upsert| {
                upsert.edge(if is_renamed { edge.constraint_names([&live.name]) } else { edge })
            });
        }
    }

    pub(super) fn join_table(&mut self, table: &'i Table) {
        let keys: Vec<&ForeignKey> = table
            .key
            .iter()
            .filter_map(|name| table.foreign_keys.iter().find(|key| key.columns == [name.as_str()]))
            .collect();
        let ends: Vec<usize> = keys.iter().filter_map(|key| self.entity_of(&key.table)).collect();
        let &[owner, target] = &ends[..] else { return };
        // The edge or its type may have been renamed here and not yet in the database.
        let was_so = |own: &Table| {
            let type_was = self.entities[owner]
                .current
                .and_then(|(node, _)| node.renamed_from())
                .unwrap_or(&self.entities[owner].name);
            own.origin.owner.as_ref() == Some(&self.entities[owner].name)
                && table.name
                    == format!(
                        "{}_{}",
                        naming::snake(type_was),
                        own.origin.was.as_ref().unwrap_or(&own.origin.name)
                    )
        };
        if self.expected.iter().any(|own| own.name == table.name || was_so(own)) {
            return;
        }
        let plural = |entity: &Entity<'_>, column: &str| {
            naming::plural(&names::of_key(column).unwrap_or_else(|| noun(entity)))
        };
        let as_ent = table
            .name
            .strip_prefix(&format!("{}_", naming::snake(&self.entities[owner].name)))
            .map(names::of_field)
            .filter(|name| naming::plural(&naming::singular(name)) == *name);
        let [forth, back] =
            [(target, 1), (owner, 0)].map(|(end, at)| plural(&self.entities[end], &table.key[at]));
        let forth = self.entities[owner].taken.take_first(
            &as_ent.into_iter().chain([forth, names::of_field(&table.name)]).collect::<Vec<_>>(),
        );
        let back = self.entities[target]
            .taken
            .take_first(&[back.clone(), format!("{}_{back}", names::of_field(&table.name))]);
        let [owner, target] = [owner, target].map(|at| self.entities[at].name.clone());
        let mut to = self.with_rules(
            edge::to::<Placeholder>(&forth).with_type(&target),
            keys[0],
            OnDelete::Cascade,
        );
        to = self.with_names(
            to,
            &keys
                .iter()
                .map(|key| (*key, format!("{}_{}", table.name, key.columns[0])))
                .collect::<Vec<_>>(),
        );
        if table.name != format!("{}_{forth}", naming::snake(&owner)) {
            to = to.storage_key(&table.name);
        }
        if owner == target
            || table.key != [&owner, &target].map(|name| format!("{}_id", naming::snake(name)))
        {
            to = to.join_columns(&table.key[0], &table.key[1]);
        }
        self.edit(&owner, |upsert| upsert.edge(to));
        self.edit(&target, |upsert| {
            upsert.edge(edge::from::<Placeholder>(back, &forth).with_type(&owner))
        });
    }
}
