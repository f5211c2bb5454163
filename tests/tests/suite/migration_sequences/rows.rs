//! The rows of a model: reading them from a database, and writing markers into it.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use schemast::Dialect;
use schemast_tests::Db;

use super::kinds::Kind;
use super::model::{Field, Id, LinkColumns, Model, Relation, Storage};

/// A marker, or NULL.
pub type Cell = Option<String>;

/// The ids of an owner and a target.
pub type Links = BTreeSet<(u32, u32)>;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Rows {
    /// The ids in the table of each type.
    pub ids: BTreeMap<Id, Vec<u32>>,
    /// By type and field, in the order of the ids.
    pub cells: BTreeMap<(Id, Id), Vec<Cell>>,
    pub links: BTreeMap<Id, Links>,
}

/// Three ids are in every table, so that a key which leads into the wrong table still finds a row. The
/// fourth tells the tables apart.
fn row_ids(type_id: Id) -> Vec<u32> {
    vec![1, 2, 3, 100 + type_id]
}

pub fn read(db: &Db, model: &Model) -> Result<Rows, String> {
    let mut rows = Rows::default();

    for &type_id in model.types.keys() {
        let fields = model.fields_of(type_id);
        let columns: String =
            fields.iter().map(|(_, field)| format!(", {}", field.column())).collect();
        let lines =
            query(db, &format!("SELECT id{columns} FROM {} ORDER BY id", model.table(type_id)))?;

        rows.ids.insert(type_id, lines.iter().map(|line| line[0].parse().unwrap()).collect());
        for (position, (field_id, field)) in fields.iter().enumerate() {
            let printed = lines.iter().map(|line| &line[position + 1]);
            let cells = printed.map(|text| (text != "NULL").then(|| field.kind.read(text)));
            rows.cells.insert((type_id, *field_id), cells.collect());
        }
    }

    for (&id, relation) in &model.relations {
        let LinkColumns { table, owner, target } = model.link_columns(relation);
        let condition = format!("{owner} IS NOT NULL AND {target} IS NOT NULL");
        let lines = query(db, &format!("SELECT {owner}, {target} FROM {table} WHERE {condition}"))?;
        let links = lines.iter().map(|line| (line[0].parse().unwrap(), line[1].parse().unwrap()));
        rows.links.insert(id, links.collect());
    }
    Ok(rows)
}

fn query(db: &Db, sql: &str) -> Result<Vec<Vec<String>>, String> {
    let lines = db.try_sql(sql).map_err(|error| format!("{sql}: {error}"))?;
    Ok(lines.iter().map(|line| line.split('|').map(str::to_owned).collect()).collect())
}

/// Gives out markers, each once.
pub struct Marker {
    rng: Rng,
    count: u32,
}

impl Marker {
    pub fn new(rng: Rng) -> Marker {
        Marker { rng, count: 0 }
    }

    /// The rows with markers in every table that is empty, and in the columns and relations that are
    /// `unmarked`.
    pub fn mark(&mut self, model: &Model, rows: &Rows, unmarked: &BTreeSet<(Id, Id)>) -> Rows {
        let mut marked = rows.clone();

        for &type_id in model.types.keys() {
            let is_empty = rows.ids[&type_id].is_empty();
            marked.ids.insert(type_id, row_ids(type_id));

            let fields = model.fields_of(type_id);
            for (field_id, field) in &fields {
                if is_empty || unmarked.contains(&(type_id, *field_id)) {
                    let cells = self.cells(field);
                    marked.cells.insert((type_id, *field_id), cells);
                }
            }
            for (field_id, field) in &fields {
                if let Some(source) = field.source {
                    let cells = marked.cells[&(type_id, source)].iter().map(generated).collect();
                    marked.cells.insert((type_id, *field_id), cells);
                }
            }
        }

        for (&id, relation) in &model.relations {
            // Required keys cannot be cleared, so new ones might clash with them in a unique index.
            let must_stay = relation.is_required && relation.is_one_to_one();
            let wants_links = unmarked.contains(&(relation.owner, id)) && !must_stay;
            if rows.links[&id].is_empty() || wants_links {
                marked.links.insert(id, self.links(relation));
            }
        }
        marked
    }

    fn cells(&mut self, field: &Field) -> Vec<Cell> {
        let mut cells = Vec::new();
        for _ in 0..4 {
            self.count += 1;
            cells.push(Some(field.marker(self.count)));
        }

        // Some values are in no row, so that they can be removed.
        if field.kind == Kind::Enum && self.rng.bool() {
            cells = vec![cells[0].clone(), cells[1].clone(), cells[1].clone(), cells[0].clone()];
        }
        if field.is_optional && self.rng.bool() {
            cells[self.rng.usize(..4)] = None;
        }
        cells
    }

    /// No link has its mirror image among them, unless the relation is symmetric. No row is in two, so
    /// they suit every shape of relation.
    fn links(&mut self, relation: &Relation) -> Links {
        let mut ids = [1, 2, 3];
        self.rng.shuffle(&mut ids);
        let [first, second, third] = ids;
        if relation.is_symmetric() {
            return Links::from([(first, second), (second, first)]);
        }

        let mut links = Links::from([(first, second), (second, third)]);
        if relation.is_required || self.rng.bool() {
            links.insert((third, first));
            links.insert((100 + relation.owner, 100 + relation.target));
        }
        links
    }
}

/// What a generated column holds, given its source.
pub fn generated(source: &Cell) -> Cell {
    Some((source.as_ref()?.parse::<i64>().ok()? + 1).to_string())
}

/// Makes the rows of the database, which are `old`, into `new`.
pub fn write(db: &Db, model: &Model, old: &Rows, new: &Rows) -> Result<(), String> {
    let mut inserts = Vec::new();
    let mut updates = Vec::new();

    for &type_id in model.types.keys() {
        if old.ids[&type_id].is_empty() {
            inserts.push(insert(db, model, type_id, new));
        } else {
            updates.extend(update_cells(db, model, type_id, old, new));
        }
    }
    for (id, relation) in &model.relations {
        if old.links[id] != new.links[id] {
            updates.extend(update_links(model, relation, &new.links[id]));
        }
    }

    let statements = [all_at_once(db, inserts), updates].concat();
    if statements.is_empty() {
        return Ok(());
    }
    query(db, &statements.join("; ")).map(drop)
}

pub fn delete_all(db: &Db, model: &Model) {
    let mut tables: BTreeSet<String> = model.types.keys().map(|id| model.table(*id)).collect();
    tables.extend(model.relations.values().map(|relation| model.link_columns(relation).table));

    let deletes = tables.iter().map(|table| format!("DELETE FROM {table}")).collect();
    db.sql(&all_at_once(db, deletes).join("; "));
}

/// Tables may require rows of each other, so no order of the statements would do.
fn all_at_once(db: &Db, statements: Vec<String>) -> Vec<String> {
    if statements.is_empty() {
        return statements;
    }

    if db.dialect == Dialect::Postgres {
        let parts = statements.iter().enumerate().map(|(at, sql)| format!("part{at} AS ({sql})"));
        return vec![format!("WITH {} SELECT 1", parts.collect::<Vec<_>>().join(", "))];
    }
    let setting = db.pick(["PRAGMA foreign_keys", "", "SET foreign_key_checks"]);
    [vec![format!("{setting} = 0")], statements, vec![format!("{setting} = 1")]].concat()
}

fn insert(db: &Db, model: &Model, type_id: Id, rows: &Rows) -> String {
    let ids = &rows.ids[&type_id];
    let mut names = vec!["id".to_owned()];
    let mut lines: Vec<Vec<String>> = ids.iter().map(|id| vec![id.to_string()]).collect();

    for (field_id, field) in model.fields_of(type_id) {
        if field.source.is_none() {
            names.push(field.column().to_owned());
            for (line, cell) in lines.iter_mut().zip(&rows.cells[&(type_id, field_id)]) {
                line.push(literal(db, field, cell));
            }
        }
    }

    for (relation_id, relation) in &model.relations {
        if relation.is_required && relation.holder().unwrap().0 == type_id {
            names.push(model.storage_name(relation));
            let keys = keys_by_row(relation, &rows.links[relation_id]);
            for (line, id) in lines.iter_mut().zip(ids) {
                line.push(keys[id].to_string());
            }
        }
    }

    let values: Vec<String> = lines.iter().map(|line| format!("({})", line.join(", "))).collect();
    format!(
        "INSERT INTO {} ({}) VALUES {}",
        model.table(type_id),
        names.join(", "),
        values.join(", ")
    )
}

fn update_cells(db: &Db, model: &Model, type_id: Id, old: &Rows, new: &Rows) -> Vec<String> {
    let mut statements = Vec::new();
    for (position, id) in new.ids[&type_id].iter().enumerate() {
        let mut settings = Vec::new();
        for (field_id, field) in model.fields_of(type_id) {
            let cell = &new.cells[&(type_id, field_id)][position];
            if field.source.is_none() && *cell != old.cells[&(type_id, field_id)][position] {
                settings.push(format!("{} = {}", field.column(), literal(db, field, cell)));
            }
        }

        if !settings.is_empty() {
            let table = model.table(type_id);
            statements.push(format!("UPDATE {table} SET {} WHERE id = {id}", settings.join(", ")));
        }
    }
    statements
}

fn update_links(model: &Model, relation: &Relation, links: &Links) -> Vec<String> {
    let LinkColumns { table, owner, target } = model.link_columns(relation);
    if relation.storage() == Storage::JoinTable {
        let values: Vec<String> = links.iter().map(|link| format!("{link:?}")).collect();
        return vec![
            format!("DELETE FROM {table}"),
            format!("INSERT INTO {table} ({owner}, {target}) VALUES {}", values.join(", ")),
        ];
    }

    let column = model.storage_name(relation);
    let mut statements = Vec::new();
    if !relation.is_required {
        statements.push(format!("UPDATE {table} SET {column} = NULL"));
    }
    for (id, key) in keys_by_row(relation, links) {
        statements.push(format!("UPDATE {table} SET {column} = {key} WHERE id = {id}"));
    }
    statements
}

/// The key that each row holds, in the table that has the keys.
fn keys_by_row(relation: &Relation, links: &Links) -> BTreeMap<u32, u32> {
    if relation.storage() == Storage::OwnerKey {
        links.iter().copied().collect()
    } else {
        links.iter().map(|(owner, target)| (*target, *owner)).collect()
    }
}

fn literal(db: &Db, field: &Field, cell: &Cell) -> String {
    match cell {
        None => "NULL".to_owned(),
        Some(marker) if field.kind == Kind::Bytes && db.dialect == Dialect::Sqlite => {
            format!("CAST('{marker}' AS BLOB)")
        }
        Some(marker) => format!("'{marker}'"),
    }
}
