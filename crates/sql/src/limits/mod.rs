//! What a database would refuse, or would take and not carry out. It is refused when it is planned.

mod mysql;
mod mysql_sizes;
mod postgres;
mod sqlite;

use std::collections::{HashMap, HashSet};

use schemast::{Diagnostic, Error, Graph, Result};
use schemast_base::codes;

use crate::Flavour;
use crate::diff::Steps;
use crate::tables::Table;

pub(crate) use mysql::repeated_check_names;

/// Something wrong with one table.
#[derive(PartialEq, Eq, Hash)]
struct Fault {
    /// What it is about, in words that a rename does not change.
    rule: &'static str,
    message: String,
    help: &'static str,
}

impl Fault {
    fn new(rule: &'static str, message: String, help: &'static str) -> Fault {
        Fault { rule, message, help }
    }
}

type ByName<'t> = HashMap<&'t str, &'t Table>;

/// Refuses what cannot run, and returns warnings of what runs only on some servers.
///
/// A fault that a table already had does not count. Its database took it, so it is one that the rules
/// here judge too strictly, and it must not stand in the way of other changes.
pub(crate) fn check(steps: &Steps<'_>, graph: &Graph) -> Result<Vec<Diagnostic>> {
    let changed = steps.kept.iter().filter(|table| !table.is_unchanged());
    let mut tables: Vec<(Option<&Table>, &Table)> =
        changed.map(|table| (Some(table.old), table.new)).collect();
    tables.extend(steps.created.iter().map(|table| (None, *table)));
    if tables.is_empty() {
        return Ok(Vec::new());
    }

    let old_tables: ByName<'_> =
        steps.old_tables().map(|table| (table.name.as_str(), table)).collect();
    let new_tables: ByName<'_> =
        steps.new_tables().map(|table| (table.name.as_str(), table)).collect();
    let mut refusals = Vec::new();
    for (old, new) in tables {
        let mut faults = faults_of(new, &new_tables, steps.flavour);
        if let Some(old) = old
            && !faults.is_empty()
        {
            for known in faults_of(old, &old_tables, steps.flavour) {
                let same = faults.iter().position(|fault| *fault == known);
                if let Some(position) =
                    same.or(faults.iter().position(|fault| fault.rule == known.rule))
                {
                    faults.remove(position);
                }
            }
        }
        refusals.extend(faults.into_iter().map(|fault| refusal(fault, new, graph)));
    }

    let known: HashSet<String> =
        shared_names(steps.old_tables(), steps.flavour).map(|(_, fault)| fault.message).collect();
    for (table, fault) in shared_names(steps.new_tables(), steps.flavour) {
        if !known.contains(&fault.message) {
            refusals.push(refusal(fault, table, graph));
        }
    }
    Error::unless_empty(refusals)?;

    let warning = |name: &str| {
        let message = format!(
            "two tables have a check called `{name}`, which MariaDB takes and MySQL does not"
        );
        Diagnostic::warning(codes::CAN_FAIL, message).with_help("give one of them another name")
    };
    Ok(repeated_check_names(steps).into_iter().map(warning).collect())
}

fn refusal(fault: Fault, table: &Table, graph: &Graph) -> Diagnostic {
    let refusal = Diagnostic::error(codes::UNSUPPORTED, fault.message).with_help(fault.help);
    match graph.node(table.origin.owner.as_ref().unwrap_or(&table.origin.name)) {
        Some(node) => refusal.at(node.location.clone()),
        None => refusal,
    }
}

fn faults_of(table: &Table, all: &ByName<'_>, flavour: Flavour) -> Vec<Fault> {
    let mut faults = match flavour {
        Flavour::Sqlite => sqlite::faults(table),
        Flavour::Postgres => postgres::faults(table, all),
        Flavour::Mysql => mysql::faults(table, all),
    };

    for name in names_in(table) {
        let lowered = name.to_lowercase();
        if lowered.starts_with("_schemast_") || lowered == "_sqlx_migrations" {
            let message = format!("the name `{name}` is kept for migrations themselves");
            faults.push(Fault::new("reserved", message, OTHER_NAME));
        }
        if name.contains(char::is_control) {
            let message = format!("the name {name:?} has a control character");
            faults.push(Fault::new("control", message, OTHER_NAME));
        }
    }

    // SQLite lets constraints share a name.
    let mut constraints = HashSet::new();
    let checks = table.checks.iter().map(|check| &check.name);
    for name in checks.chain(table.foreign_keys.iter().map(|key| &key.name)) {
        if flavour != Flavour::Sqlite && !constraints.insert(folded(name, flavour)) {
            let message = format!("`{}` has two constraints called `{name}`", table.name);
            faults.push(Fault::new("constraint twice", message, OTHER_NAME));
        }
    }

    for key in table.foreign_keys.iter().filter(|key| key.on_delete == "SET NULL") {
        let is_required = |name: &String| table.column(name).is_some_and(|column| !column.nullable);
        if flavour == Flavour::Mysql && key.columns.iter().any(is_required) {
            let message = format!("the foreign key `{}` would empty a required column", key.name);
            faults.push(Fault::new("set null", message, "give the edge another `on_delete`"));
        }
    }
    faults
}

const OTHER_NAME: &str =
    "give it another name in the database, with `storage_key`, `sql::table` or `named`";

/// The names of a table and of all its parts.
fn names_in(table: &Table) -> impl Iterator<Item = &String> {
    let columns = table.columns.iter().map(|column| &column.name);
    let indexes = table.indexes.iter().map(|index| &index.name);
    let keys = table.foreign_keys.iter().map(|key| &key.name);
    let checks = table.checks.iter().map(|check| &check.name);
    [&table.name].into_iter().chain(columns).chain(indexes).chain(keys).chain(checks)
}

/// Only PostgreSQL tells names apart by their case.
fn folded(name: &str, flavour: Flavour) -> String {
    if flavour == Flavour::Postgres { name.to_owned() } else { name.to_lowercase() }
}

/// The names that stand twice where the database wants them unique across its tables.
fn shared_names<'t>(
    tables: impl Iterator<Item = &'t Table>,
    flavour: Flavour,
) -> impl Iterator<Item = (&'t Table, Fault)> {
    let mut seen = HashSet::new();
    let mut faults = Vec::new();
    for table in tables {
        let (names, kinds): (Vec<&String>, _) = if flavour == Flavour::Mysql {
            (table.foreign_keys.iter().map(|key| &key.name).collect(), "foreign keys")
        } else {
            let indexes = table.indexes.iter().map(|index| &index.name);
            (indexes.chain([&table.name]).collect(), "tables or indexes")
        };
        for name in names {
            if !seen.insert(folded(name, flavour)) {
                let message = format!("two {kinds} are called `{name}`");
                faults.push((table, Fault::new("name twice", message, OTHER_NAME)));
            }
        }
    }
    faults.into_iter()
}
