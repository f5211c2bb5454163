//! A made-up model together with the rows that its tables should hold, and random edits to both.

use fastrand::Rng;
use schemast::{Cardinality, Context, Graph, Mutator, Remove, Rename, Storage, UpsertSchema, sql};

use crate::Db;

const IDS: [usize; 3] = [1, 2, 3];

struct Kind {
    name: String,
    fields: Vec<Column>,
    edges: Vec<Relation>,
    has_rows: bool,
}

struct Column {
    name: String,
    type_name: &'static str,
    values: Vec<String>,
    /// What the rows hold, once they have been given values.
    cells: Option<[Option<String>; 3]>,
    /// What the migration that adds it must leave in the rows that exist.
    start: Option<String>,
}

struct Relation {
    name: String,
    target: String,
    /// The ids at both ends, once rows have been linked.
    pairs: Option<Vec<(usize, usize)>>,
}

pub struct Population {
    rng: Rng,
    kinds: Vec<Kind>,
    count: usize,
    /// Names that a rename may take again.
    freed: Vec<String>,
    /// For the next migration.
    pub fills: Vec<(String, String)>,
    pub log: Vec<String>,
}

impl Population {
    pub fn new(seed: u64) -> Population {
        Population {
            rng: Rng::with_seed(seed),
            kinds: Vec::new(),
            count: 0,
            freed: Vec::new(),
            fills: Vec::new(),
            log: Vec::new(),
        }
    }

    fn fresh(&mut self, start: &str) -> String {
        self.count += 1;
        format!("{start}{}", self.count)
    }

    /// A new name, or one that a rename gave up. What is not yet in the database would be taken for the
    /// last bearer of such a name.
    fn name_for(&mut self, old: &str, is_migrated: bool) -> String {
        let at = self
            .freed
            .iter()
            .position(|name| name[..1] == old[..1])
            .filter(|_| is_migrated && self.rng.bool());
        let new = at.map(|at| self.freed.remove(at)).unwrap_or_else(|| self.fresh(&old[..1]));
        self.freed.push(old.to_owned());
        new
    }

    fn apply(&mut self, context: &mut Context, what: String, mutator: &dyn Mutator) {
        self.log.push(what);
        mutator.mutate(context).unwrap_or_else(|error| panic!("{error}\n{:#?}", self.log));
    }

    fn set_field(&mut self, context: &mut Context, kind: &str, spec: String) {
        self.apply(
            context,
            format!("upsert {kind} --field {spec}"),
            &UpsertSchema::new(kind).field(spec.parse().unwrap()),
        );
    }

    fn rename(&mut self, context: &mut Context, path: String, to: &str) {
        self.apply(context, format!("rename {path} {to}"), &Rename::new(&path, to));
    }

    fn remove(&mut self, context: &mut Context, path: String) {
        self.apply(context, format!("remove {path} --cascade"), &Remove::new(&path).cascade());
    }

    pub fn edit(&mut self, context: &mut Context) {
        let choice = if self.kinds.len() < 2 { 0 } else { self.rng.usize(..24) };
        if choice == 0 {
            let name = self.fresh("T");
            self.apply(context, format!("upsert {name}"), &UpsertSchema::new(&name));
            return self.kinds.push(Kind {
                name,
                fields: Vec::new(),
                edges: Vec::new(),
                has_rows: false,
            });
        }
        let at = self.rng.usize(..self.kinds.len());
        let name = self.kinds[at].name.clone();
        // A fill names its type and field, so those stay as they are until the migration is planned.
        let is_filled = self.fills.iter().any(|(path, _)| path.starts_with(&format!("{name}.")));
        let settled = self.kinds[at].fields.iter().enumerate().filter(|(_, own)| {
            own.cells.is_some()
                && self.fills.iter().all(|(path, _)| *path != format!("{name}.{}", own.name))
        });
        let field = self.rng.choice(settled.map(|(at, _)| at).collect::<Vec<_>>());
        let edge = self.rng.choice(0..self.kinds[at].edges.len());
        match (choice, field, edge) {
            (1, ..) if !is_filled => {
                self.remove(context, name.clone());
                self.kinds.remove(at);
                self.kinds.iter_mut().for_each(|kind| kind.edges.retain(|own| own.target != name));
            }
            (2 | 3, ..) if !is_filled => {
                let new = self.name_for(&name, self.kinds[at].has_rows);
                self.rename(context, name.clone(), &new);
                let edges = self.kinds.iter_mut().flat_map(|kind| &mut kind.edges);
                edges.filter(|own| own.target == name).for_each(|own| own.target = new.clone());
                self.kinds[at].name = new;
            }
            (4..=7, ..) => self.add_edge(context, at),
            (8, _, Some(edge)) => {
                let old = self.kinds[at].edges.remove(edge).name;
                self.remove(context, format!("{name}.{old}"));
            }
            (9 | 10, _, Some(edge)) => {
                let old = self.kinds[at].edges[edge].name.clone();
                let new = self.name_for(&old, self.kinds[at].edges[edge].pairs.is_some());
                self.rename(context, format!("{name}.{old}"), &new);
                self.kinds[at].edges[edge].name = new;
            }
            (11..=21, Some(field), _) => self.change_field(context, at, field),
            _ => self.add_field(context, at),
        }
    }

    fn add_field(&mut self, context: &mut Context, at: usize) {
        let (kind, name) = (self.kinds[at].name.clone(), self.fresh("f"));
        let type_name = self.rng.choice(["int16", "int32", "int", "string", "enum"]).unwrap();
        let values: Vec<String> =
            if type_name == "enum" { vec![self.fresh("v"), self.fresh("v")] } else { Vec::new() };
        let value = values.first().cloned().unwrap_or("7".to_owned());
        let (modifier, start) = match self.rng.usize(..3) {
            0 => (":optional".to_owned(), None),
            1 => (format!(":default={value}"), Some(value)),
            _ => {
                self.fills.extend(
                    self.kinds[at].has_rows.then(|| (format!("{kind}.{name}"), value.clone())),
                );
                (String::new(), Some(value))
            }
        };
        let list =
            if values.is_empty() { String::new() } else { format!("({})", values.join(",")) };
        self.set_field(context, &kind, format!("{name}:{type_name}{list}{modifier}"));
        self.kinds[at].fields.push(Column { name, type_name, values, cells: None, start });
    }

    fn change_field(&mut self, context: &mut Context, at: usize, field: usize) {
        let (kind, mut own) = (self.kinds[at].name.clone(), self.kinds[at].fields.remove(field));
        let (path, is_enum) = (format!("{kind}.{}", own.name), own.type_name == "enum");
        let spec = format!(
            "{}:{}",
            own.name,
            if is_enum {
                format!("enum({})", own.values.join(","))
            } else {
                own.type_name.to_owned()
            }
        );
        let (value, cells) =
            (own.values.last().cloned().unwrap_or("9".to_owned()), own.cells.as_mut().unwrap());
        match self.rng.usize(..11) {
            0 => return self.remove(context, path),
            1 | 2 => {
                own.name = self.name_for(&own.name, true);
                self.rename(context, path, &own.name);
            }
            3 | 4 if is_enum => {
                let (old, new) = (own.values[0].clone(), self.fresh("v"));
                self.rename(context, format!("{path}.{old}"), &new);
                own.values
                    .iter_mut()
                    .chain(cells.iter_mut().flatten())
                    .filter(|cell| **cell == old)
                    .for_each(|cell| *cell = new.clone());
            }
            5 if is_enum => {
                let new = self.fresh("v");
                self.set_field(context, &kind, format!("{}:enum({new}):default={new}", own.name));
                own.values.push(new);
            }
            3 | 4 => {
                own.type_name = self.rng.choice(["int16", "int32", "int", "string"]).unwrap();
                self.set_field(
                    context,
                    &kind,
                    format!("{}:{}:no-default", own.name, own.type_name),
                );
            }
            5 => self.set_field(
                context,
                &kind,
                format!("{spec}:{}", if cells[2].is_some() { "unique" } else { "no-unique" }),
            ),
            6 if cells[2].is_none() => {
                self.fills.push((path, value.clone()));
                cells[2] = Some(value);
                self.set_field(context, &kind, format!("{spec}:no-optional"));
            }
            6 => self.set_field(context, &kind, format!("{spec}:optional:no-unique")),
            7 => self.set_field(context, &kind, format!("{spec}:default={value}")),
            8 => {
                let check = format!("{0} IS NULL OR {0} IS NOT NULL", own.name);
                let field = spec.parse::<schemast::Field>().unwrap().annotation(sql::check(&check));
                self.apply(
                    context,
                    format!("check {path}"),
                    &UpsertSchema::new(&kind).field(field),
                );
            }
            _ => self.apply(
                context,
                format!("upsert {kind} --index {}", own.name),
                &UpsertSchema::new(&kind).index(own.name.parse().unwrap()),
            ),
        }
        self.kinds[at].fields.insert(field, own);
    }

    fn add_edge(&mut self, context: &mut Context, at: usize) {
        let other = self.rng.usize(..self.kinds.len());
        let ([kind, target], name) =
            ([at, other].map(|at| self.kinds[at].name.clone()), self.fresh("e"));
        let spec = format!(
            "{name}:{target}{}",
            self.rng.choice(["", "", ":unique", ":on_delete=cascade"]).unwrap()
        );
        self.apply(
            context,
            format!("upsert {kind} --edge {spec}"),
            &UpsertSchema::new(&kind).edge(spec.parse().unwrap()),
        );
        if let Some(modifier) = self.rng.choice([None, Some(""), Some(":unique")]).unwrap() {
            let spec = format!("{}:{kind}:from={name}{modifier}", self.fresh("back"));
            self.apply(
                context,
                format!("upsert {target} --edge {spec}"),
                &UpsertSchema::new(&target).edge(spec.parse().unwrap()),
            );
        }
        self.kinds[at].edges.push(Relation { name, target, pairs: None });
    }

    /// Checks every value and link that should have survived, and gives values to what is new.
    pub fn settle(&mut self, graph: &Graph, db: &Db) {
        self.fills.clear();
        let text = |cell: &Option<String>| cell.clone().unwrap_or("NULL".to_owned());
        let literal = |cell: &Option<String>| {
            cell.as_ref().map_or("NULL".to_owned(), |cell| format!("'{cell}'"))
        };
        for kind in &mut self.kinds {
            let (node, log) = (graph.node(&kind.name).unwrap(), &self.log);
            let table = &node.table;
            if !std::mem::replace(&mut kind.has_rows, true) {
                let names: String =
                    kind.fields.iter().map(|own| format!(", {}", own.name)).collect();
                let values: String =
                    kind.fields.iter().map(|own| format!(", {}", literal(&own.start))).collect();
                db.sql(&format!(
                    "INSERT INTO {table} (id{names}) VALUES {}",
                    IDS.map(|id| format!("({id}{values})")).join(", ")
                ));
            }
            assert_eq!(
                db.sql(&format!("SELECT id FROM {table} ORDER BY id")),
                ["1", "2", "3"],
                "{log:#?}"
            );
            for own in &mut kind.fields {
                let expected = own.cells.clone().unwrap_or_else(|| IDS.map(|_| own.start.clone()));
                assert_eq!(
                    db.sql(&format!("SELECT {} FROM {table} ORDER BY id", own.name)),
                    expected.each_ref().map(text),
                    "{table}.{}: {log:#?}",
                    own.name
                );
                if own.cells.is_none() {
                    let cell = |id: usize| {
                        own.values
                            .get(id % 2)
                            .cloned()
                            .unwrap_or_else(|| (self.count * 10 + id).to_string())
                    };
                    let cells = IDS.map(|id| (id < 3 || own.start.is_some()).then(|| cell(id)));
                    IDS.iter().for_each(|id| {
                        drop(db.sql(&format!(
                            "UPDATE {table} SET {} = {} WHERE id = {id}",
                            own.name,
                            literal(&cells[id - 1])
                        )))
                    });
                    own.cells = Some(cells);
                }
            }
        }
        for kind in &mut self.kinds {
            kind.edges.iter_mut().for_each(|own| own.settle(graph, &kind.name, db, &self.log));
        }
    }
}

impl Relation {
    fn settle(&mut self, graph: &Graph, owner: &str, db: &Db, log: &[String]) {
        let node = graph.node(owner).unwrap();
        let link = node.edge(&self.name).unwrap();
        let (table, own, other) = match &link.storage {
            Storage::OwnKey(key) => (&node.table, "id", key[0].column.as_str()),
            Storage::TargetKey(key) => {
                (&graph.node(&self.target).unwrap().table, key[0].column.as_str(), "id")
            }
            Storage::JoinTable(join) => {
                (&join.table, join.own_column.as_str(), join.target_column.as_str())
            }
        };
        let found = db.sql(&format!("SELECT {own}, {other} FROM {table} WHERE {own} IS NOT NULL AND {other} IS NOT NULL ORDER BY 1, 2"));
        let expected: Vec<String> =
            self.pairs.iter().flatten().map(|(own, other)| format!("{own}|{other}")).collect();
        assert_eq!(found, expected, "{owner}.{}: {log:#?}", self.name);
        if self.pairs.is_none() {
            for (a, b) in self.pairs.insert(vec![(1, 2), (2, 3)]) {
                db.sql(&match (link.cardinality, own) {
                    (Cardinality::ManyToMany, _) => {
                        format!("INSERT INTO {table} ({own}, {other}) VALUES ({a}, {b})")
                    }
                    (_, "id") => format!("UPDATE {table} SET {other} = {b} WHERE id = {a}"),
                    _ => format!("UPDATE {table} SET {own} = {a} WHERE id = {b}"),
                });
            }
        }
    }
}
