//! The commands that take the schema files from one model to the next.

use std::collections::BTreeMap;
use std::fmt;

use schemast::{Context, Mutator, Placeholder, Remove, Rename, UpsertSchema, mixin, sql};

use super::kinds::Kind;
use super::model::{Edge, Field, Id, Index, MIXIN_NAME, Model, Relation, Type};

#[derive(Clone)]
pub enum Command {
    AddType(&'static str),
    AddMixin,
    Field(&'static str, String),
    Edge(&'static str, String),
    Index(&'static str, String),
    Table(&'static str, &'static str),
    UseMixin(&'static str),
    Rename(String, &'static str),
    Remove(String),
    /// Of an `edge::to`, which takes its inverse along.
    RemoveRelation(String),
    RemoveIndex(&'static str, String),
    RemoveTable(&'static str),
    RemoveMixin(&'static str),
}

impl Mutator for Command {
    fn mutate(&self, context: &mut Context) -> schemast::Result<()> {
        match self {
            Command::AddType(name) => UpsertSchema::new(*name).mutate(context),
            Command::AddMixin => UpsertSchema::new(MIXIN_NAME).as_mixin().mutate(context),
            Command::Field(owner, spec) => {
                UpsertSchema::new(*owner).field(spec.parse().unwrap()).mutate(context)
            }
            Command::Edge(owner, spec) => {
                UpsertSchema::new(*owner).edge(spec.parse().unwrap()).mutate(context)
            }
            Command::Index(owner, spec) => {
                UpsertSchema::new(*owner).index(spec.parse().unwrap()).mutate(context)
            }
            Command::Table(owner, table) => {
                UpsertSchema::new(*owner).annotation(sql::table(*table)).mutate(context)
            }
            Command::UseMixin(owner) => {
                let shared = mixin::of::<Placeholder>().with_type(MIXIN_NAME);
                UpsertSchema::new(*owner).mixin(shared).mutate(context)
            }
            Command::Rename(path, name) => Rename::new(path, *name).mutate(context),
            Command::Remove(path) => Remove::new(path).mutate(context),
            Command::RemoveRelation(path) => Remove::new(path).cascade().mutate(context),
            Command::RemoveIndex(owner, spec) => {
                Remove::index(*owner, spec.parse().unwrap()).mutate(context)
            }
            Command::RemoveTable(owner) => Remove::annotation(*owner, "sql::table").mutate(context),
            Command::RemoveMixin(owner) => Remove::mixin(*owner, MIXIN_NAME).mutate(context),
        }
    }
}

/// As a line for a shell, so that a failure can be repeated by hand.
impl fmt::Display for Command {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "schemast ")?;
        match self {
            Command::AddType(name) => write!(out, "upsert {name}"),
            Command::AddMixin => write!(out, "upsert {MIXIN_NAME} --as-mixin"),
            Command::Field(owner, spec) => write!(out, "upsert {owner} --field {}", quoted(spec)),
            Command::Edge(owner, spec) => write!(out, "upsert {owner} --edge {spec}"),
            Command::Index(owner, spec) => write!(out, "upsert {owner} --index {spec}"),
            Command::Table(owner, table) => {
                write!(out, "upsert {owner} --annotation 'sql::table(\"{table}\")'")
            }
            Command::UseMixin(owner) => write!(out, "upsert {owner} --mixin {MIXIN_NAME}"),
            Command::Rename(path, name) => write!(out, "rename {path} {name}"),
            Command::Remove(path) => write!(out, "remove {path}"),
            Command::RemoveRelation(path) => write!(out, "remove {path} --cascade"),
            Command::RemoveIndex(owner, spec) => write!(out, "remove {owner} --index {spec}"),
            Command::RemoveTable(owner) => write!(out, "remove {owner} --annotation sql::table"),
            Command::RemoveMixin(owner) => write!(out, "remove {owner} --mixin {MIXIN_NAME}"),
        }
    }
}

fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// The two models differ by one edit, which renames at most one item.
pub fn between(old: &Model, new: &Model) -> Vec<Command> {
    let mut old_members = members(old);
    let new_members = members(new);
    let mut commands = Vec::new();

    for (id, index) in &old.indexes {
        if !new.indexes.contains_key(id) {
            commands.push(Command::RemoveIndex(old.type_name(index.owner), index_spec(old, index)));
        }
    }

    for (_, relation) in old.relations.iter().filter(|(id, _)| !new.relations.contains_key(id)) {
        let edge = old_members.remove(&relation.edge.id).unwrap();
        commands.push(Command::RemoveRelation(edge.path()));
        if let Some(inverse) = &relation.inverse {
            old_members.remove(&inverse.id);
        }
    }

    // What depends on a member goes before it.
    let mut removed: Vec<&Member> = old_members
        .iter()
        .filter(|(id, _)| !new_members.contains_key(id))
        .map(|(_, member)| member)
        .collect();
    removed.sort_by_key(|member| std::cmp::Reverse(member.role));
    commands.extend(removed.iter().map(|member| Command::Remove(member.path())));

    for (id, schema) in &old.types {
        if !new.types.contains_key(id) {
            commands.push(Command::Remove(schema.name.now.to_owned()));
        }
    }
    for (id, schema) in &new.types {
        change_type(old.types.get(id), schema, &mut commands);
    }

    for (id, member) in &new_members {
        if let Some(old_member) = old_members.get(id)
            && old_member.name != member.name
        {
            commands.push(Command::Rename(old_member.path(), member.name));
        }
    }
    for (id, field) in &new.fields {
        if let Some(old_field) = old.fields.get(id) {
            change_values(&new_members[id].path(), old_field, field, &mut commands);
        }
    }

    // A rename changes by itself whatever names the item, but for the SQL of a clause.
    let is_rename = commands.iter().any(|command| matches!(command, Command::Rename(..)));
    let mut kept: Vec<(&Id, &Member)> = new_members.iter().collect();
    kept.retain(|(_, member)| !is_rename || member.role == Role::GeneratedField);
    kept.sort_by_key(|(_, member)| member.role);
    for (id, member) in kept {
        commands.extend(upsert(old_members.get(id), member));
    }

    for (id, index) in &new.indexes {
        // The condition of a partial index names a column, which a storage key changes.
        let is_changed =
            |before: &Index| index.is_partial && index_spec(old, before) != index_spec(new, index);
        if old.indexes.get(id).is_none_or(is_changed) {
            commands.push(Command::Index(new.type_name(index.owner), index_spec(new, index)));
        }
    }
    commands
}

fn change_type(old: Option<&Type>, new: &Type, commands: &mut Vec<Command>) {
    let name = new.name.now;
    match old {
        None => commands.push(Command::AddType(name)),
        Some(old) if old.name.now != name => {
            commands.push(Command::Rename(old.name.now.to_owned(), name));
        }
        Some(_) => {}
    }

    if old.and_then(|old| old.table) != new.table {
        commands.push(match new.table {
            Some(table) => Command::Table(name, table),
            None => Command::RemoveTable(name),
        });
    }

    if old.is_some_and(|old| old.has_mixin) != new.has_mixin {
        commands.push(if new.has_mixin {
            Command::UseMixin(name)
        } else {
            Command::RemoveMixin(name)
        });
    }

    if old.is_some_and(|old| old.has_narrow_key) != new.has_narrow_key {
        let spec = if new.has_narrow_key { "id:int32" } else { "id:int" };
        commands.push(Command::Field(name, spec.to_owned()));
    }
}

fn change_values(path: &str, old: &Field, new: &Field, commands: &mut Vec<Command>) {
    if new.kind != Kind::Enum {
        return;
    }
    for (id, value) in &old.values {
        let path = format!("{path}.{}", value.now);
        match new.values.get(id) {
            None => commands.push(Command::Remove(path)),
            Some(name) if name.now != value.now => commands.push(Command::Rename(path, name.now)),
            Some(_) => {}
        }
    }
}

/// In the order in which they can be declared.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Field,
    GeneratedField,
    Edge,
    Inverse,
}

/// A field or an edge, as the parts of its spec.
struct Member {
    role: Role,
    owner: &'static str,
    name: &'static str,
    /// The kind of a field, or the target of an edge.
    head: String,
    /// Each with the name by which `no-NAME` takes it away.
    modifiers: Vec<(&'static str, String)>,
}

impl Member {
    fn path(&self) -> String {
        format!("{}.{}", self.owner, self.name)
    }

    fn set_flag(&mut self, name: &'static str, is_set: bool) {
        if is_set {
            self.modifiers.push((name, name.to_owned()));
        }
    }

    fn set(&mut self, name: &'static str, value: Option<impl fmt::Display>) {
        if let Some(value) = value {
            self.modifiers.push((name, format!("{name}={value}")));
        }
    }

    fn annotate(&mut self, name: &'static str, sql: &str) {
        self.modifiers.push((name, format!("annotation={name}(\"{sql}\")")));
    }

    fn command(&self, modifiers: &[String]) -> Command {
        let spec = [&[self.name.to_owned(), self.head.clone()], modifiers].concat().join(":");
        match self.role {
            Role::Field | Role::GeneratedField => Command::Field(self.owner, spec),
            Role::Edge | Role::Inverse => Command::Edge(self.owner, spec),
        }
    }
}

fn upsert(old: Option<&Member>, new: &Member) -> Vec<Command> {
    let mut modifiers: Vec<String> = new.modifiers.iter().map(|(_, text)| text.clone()).collect();
    let Some(old) = old else { return vec![new.command(&modifiers)] };
    if old.head == new.head && old.modifiers == new.modifiers {
        return Vec::new();
    }

    let mut commands = Vec::new();
    for modifier in old.modifiers.iter().filter(|modifier| !new.modifiers.contains(modifier)) {
        let name = modifier.0;
        if new.modifiers.iter().all(|(new_name, _)| *new_name != name) {
            modifiers.push(format!("no-{name}"));
        } else if name.starts_with("sql::") {
            // An annotation with other SQL would be added beside the old one.
            commands.push(new.command(&[format!("no-{name}")]));
        }
    }
    commands.push(new.command(&modifiers));
    commands
}

fn members(model: &Model) -> BTreeMap<Id, Member> {
    let mut members = BTreeMap::new();
    for (&id, field) in &model.fields {
        members.insert(id, field_member(model, id, field));
    }

    for relation in model.relations.values() {
        for edge in [Some(&relation.edge), relation.inverse.as_ref()].into_iter().flatten() {
            members.insert(edge.id, edge_member(model, relation, edge));
        }

        if let Some((id, name)) = &relation.key_field {
            let mut member = Member {
                role: Role::Field,
                owner: model.type_name(relation.holder().unwrap().0),
                name: name.now,
                head: "int".to_owned(),
                modifiers: Vec::new(),
            };
            member.set_flag("optional", !relation.is_required);
            members.insert(*id, member);
        }
    }
    members
}

fn field_member(model: &Model, id: Id, field: &Field) -> Member {
    let mut member = Member {
        role: if field.source.is_some() { Role::GeneratedField } else { Role::Field },
        owner: model.type_name(field.owner),
        name: field.name.now,
        head: field.kind.name().to_owned(),
        modifiers: Vec::new(),
    };

    match field.kind {
        Kind::Enum => {
            let values: Vec<&str> = field.values.values().map(|value| value.now).collect();
            member.head = format!("enum({})", values.join(","));
            member.set("schema_type", field.has_enum_type.then(|| format!("postgres,choice_{id}")));
        }
        Kind::String(length) => member.set("max_len", length),
        Kind::Other => {
            for dialect in ["sqlite", "postgres", "mysql"] {
                member.set("schema_type", Some(format!("{dialect},varchar(30)")));
            }
        }
        _ => {}
    }

    member.set_flag("optional", field.is_optional);
    member.set_flag("unique", field.is_unique);
    member.set("storage_key", field.storage_key);
    if let Some(marker) = &field.default {
        let argument = field.kind.as_argument(marker);
        let has_colon = argument.contains(':');
        member.set("default", Some(if has_colon { format!("'{argument}'") } else { argument }));
    }
    if field.has_check {
        member.annotate("sql::check", &format!("{0} IS NULL OR {0} IS NOT NULL", field.column()));
    }
    if let Some(source) = field.source {
        let column = model.fields[&source].column();
        member.annotate("sql::clause", &format!("GENERATED ALWAYS AS ({column} + 1) STORED"));
    }
    member
}

fn edge_member(model: &Model, relation: &Relation, edge: &Edge) -> Member {
    let (role, owner, target) = if edge.id == relation.edge.id {
        (Role::Edge, relation.owner, relation.target)
    } else {
        (Role::Inverse, relation.target, relation.owner)
    };
    let mut member = Member {
        role,
        owner: model.type_name(owner),
        name: edge.name.now,
        head: model.type_name(target).to_owned(),
        modifiers: Vec::new(),
    };

    member.set_flag("unique", edge.is_unique);
    if role == Role::Edge {
        member.set("storage_key", relation.storage_key);
        member.set("join_columns", relation.join_columns.map(|columns| columns.join(",")));
        member.set("on_delete", relation.cascades.then_some("cascade"));
    } else {
        member.set("from", Some(relation.edge.name.now));
    }

    if relation.holder().is_some_and(|(_, holding_edge)| holding_edge.id == edge.id) {
        member.set_flag("required", relation.is_required);
        member.set("field", relation.key_field.as_ref().map(|(_, name)| name.now));
    }
    member
}

fn index_spec(model: &Model, index: &Index) -> String {
    let fields: Vec<&str> = index.fields.iter().map(|id| model.fields[id].name.now).collect();
    let mut parts = vec![fields.join(",")];

    if let Some(relation) = index.relation {
        let (_, edge) = model.relations[&relation].holder().unwrap();
        parts.push(format!("edges={}", edge.name.now));
    }
    if index.is_unique {
        parts.push("unique".to_owned());
    }
    if index.is_descending {
        parts.push(format!("descending={}", fields[0]));
    }
    if index.is_partial {
        parts.push(format!("partial='{} IS NOT NULL'", model.fields[&index.fields[0]].column()));
    }
    if let Some(name) = index.name {
        parts.push(format!("storage_key={name}"));
    }
    parts.retain(|part| !part.is_empty());
    parts.join(":")
}
