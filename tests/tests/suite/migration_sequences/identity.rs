//! Which item is which: the histories that no planner can tell apart, and the truth for one that asks.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Id, Model, Name};

/// The items among which a name must be unique.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    Types,
    /// The fields and edges of a type.
    Members(Id),
    /// The values of a type's field.
    Values(Id, Id),
}

impl Scope {
    fn parent(self) -> Option<(Scope, Id)> {
        match self {
            Scope::Types => None,
            Scope::Members(type_id) => Some((Scope::Types, type_id)),
            Scope::Values(type_id, field_id) => Some((Scope::Members(type_id), field_id)),
        }
    }
}

struct Item {
    /// As the command line names it: `Ant`, `Ant.alpha` or `Ant.alpha.red`.
    path: String,
    name: Name,
    /// Its table or column.
    stored_as: Option<String>,
}

impl Item {
    fn names(&self) -> Vec<&str> {
        let mut names = vec![self.name.now, self.name.first];
        names.extend(self.stored_as.as_deref());
        names
    }
}

fn items(model: &Model) -> BTreeMap<(Scope, Id), Item> {
    let mut items = BTreeMap::new();
    let mut add = |scope, id, parent: &str, name: &Name, stored_as| {
        let path = format!("{parent}{}", name.now);
        items.insert((scope, id), Item { path, name: name.clone(), stored_as });
    };

    for (&type_id, schema) in &model.types {
        add(Scope::Types, type_id, "", &schema.name, Some(model.table(type_id)));

        let parent = format!("{}.", schema.name.now);
        for (field_id, field) in model.fields_of(type_id) {
            let column = Some(field.column().to_owned());
            add(Scope::Members(type_id), field_id, &parent, &field.name, column);

            let parent = format!("{parent}{}.", field.name.now);
            for (&value_id, value) in &field.values {
                add(Scope::Values(type_id, field_id), value_id, &parent, value, None);
            }
        }
    }

    for relation in model.relations.values() {
        let mut add_member = |type_id, id, name, stored_as| {
            let parent = format!("{}.", model.type_name(type_id));
            add(Scope::Members(type_id), id, &parent, name, stored_as);
        };
        let stored_as = Some(model.storage_name(relation));
        add_member(relation.owner, relation.edge.id, &relation.edge.name, stored_as);
        if let Some(inverse) = &relation.inverse {
            add_member(relation.target, inverse.id, &inverse.name, None);
        }
        if let Some((id, name)) = &relation.key_field {
            add_member(relation.holder().unwrap().0, *id, name, None);
        }
    }
    items
}

/// Whether an item was removed and another created with one of its names. That looks exactly like an
/// item that stayed.
pub fn is_undecidable(migrated: &Model, edited: &Model) -> bool {
    let old_items = items(migrated);
    let new_items = items(edited);

    for (old_key, old) in old_items.iter().filter(|(key, _)| !new_items.contains_key(key)) {
        for (new_key, new) in new_items.iter().filter(|(key, _)| !old_items.contains_key(key)) {
            let shares_a_name = old.names().iter().any(|name| new.names().contains(name));
            if old_key.0 == new_key.0 && shares_a_name {
                return true;
            }
        }
    }
    false
}

/// The true `--rename OLD=NEW` for each item that a refusal asks about. NEW is empty for one that is
/// removed.
pub fn answers(refusal: &str, migrated: &Model, edited: &Model) -> BTreeMap<String, String> {
    let flags = refusal.split("--rename ").skip(1);
    let asked: Vec<&str> = flags.filter_map(|flag| Some(flag.split_once('=')?.0)).collect();
    let new_items = items(edited);

    let mut answers = BTreeMap::new();
    for ((scope, id), old) in items(migrated) {
        // Only the last name of the path is the old one.
        let path = match scope.parent() {
            None => old.name.now.to_owned(),
            Some(parent) => match new_items.get(&parent) {
                Some(parent) => format!("{}.{}", parent.path, old.name.now),
                None => continue,
            },
        };

        if asked.contains(&path.as_str()) {
            let new_name = new_items.get(&(scope, id)).map_or("", |new| new.name.now);
            answers.insert(path, new_name.to_owned());
        }
    }
    answers
}

/// Every name that an item has had in a sequence.
#[derive(Default)]
pub struct NameHistory {
    bearers: BTreeMap<(Scope, String), Id>,
    renamed: BTreeSet<(Scope, Id)>,
    /// Whether a name was used a second time. Until then there is no reason to doubt which is which.
    pub has_reuse: bool,
}

impl NameHistory {
    pub fn record(&mut self, model: &Model) {
        for ((scope, id), item) in items(model) {
            for name in item.names() {
                let last_bearer = self.bearers.insert((scope, name.to_owned()), id);
                self.has_reuse |= last_bearer.is_some_and(|bearer| bearer != id);
            }

            // An item that has its first name back looks like a new one.
            if item.name.now != item.name.first {
                self.renamed.insert((scope, id));
            } else if self.renamed.contains(&(scope, id)) {
                self.has_reuse = true;
            }
        }
    }
}
