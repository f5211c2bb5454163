//! Changes from each column type to each other, on the values at the bounds of the first.
//!
//! Without leave to lose data, the plan is refused, or each value is kept exactly or stops the
//! migration with nothing changed. With leave, a value may also be rounded, if a warning says so.
//!
//! The seed of a pair is its place in a fixed shuffle, so a large `SCHEMAST_CASES` tries them all.

mod trial;
mod types;
mod values;

use std::collections::BTreeMap;

use schemast_sql::Database;
use schemast_tests::{Db, on_databases, seeds};

use self::types::ColumnType;

on_databases! {
    fn each_value_is_kept_or_stops_the_change(db) {
        try_pairs(db);
    }

    fn a_wider_type_needs_no_leave_and_stops_at_no_value(db) {
        let types = types::all(db.dialect);
        let find = |spec| types.iter().find(|column_type| column_type.spec == spec).unwrap();
        let mut database = Database::open(&db.url).unwrap();

        for (old, new) in types::WIDENINGS {
            let verdict = trial::run(&db, &mut database, find(old), find(new));
            assert!(!verdict.is_refused_without_leave, "{old} to {new} is refused");
            assert!(!verdict.fates.contains_key("stopped"), "{old} to {new} stops");
            assert!(verdict.faults.is_empty(), "{old} to {new}: {:?}", verdict.faults);
        }
    }
}

fn try_pairs(mut db: Db) {
    let types = types::all(db.dialect);
    let pairs = shuffled_pairs(&types);
    let mut database = Database::open(&db.url).unwrap();
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let mut failed_seeds = Vec::new();

    for seed in seeds(db.pick([300, 100, 100])).take_while(|seed| *seed < pairs.len() as u64) {
        let (old, new) = pairs[seed as usize];
        let verdict = trial::run(&db, &mut database, old, new);

        let planned = if verdict.is_refused_without_leave { "refused" } else { "planned" };
        *counts.entry(format!("pairs {planned} without leave")).or_default() += 1;
        for (fate, count) in &verdict.fates {
            *counts.entry(format!("values {fate}")).or_default() += count;
        }
        if verdict.faults.is_empty() {
            continue;
        }

        println!("seed {seed}: {} to {}: {}", old.spec, new.spec, verdict.faults.join("; "));
        if failed_seeds.is_empty() {
            println!("{}", verdict.sql);
        }
        failed_seeds.push(seed);

        // A fault may leave anything behind.
        drop(database);
        db = Db::new(db.dialect);
        database = Database::open(&db.url).unwrap();
    }

    println!("\n{}: {} types, {} pairs in all", db.dialect, types.len(), pairs.len());
    for (what, count) in counts {
        println!("{count:>8}  {what}");
    }
    assert!(
        failed_seeds.is_empty(),
        "{} pairs fail; SCHEMAST_SEED runs one alone",
        failed_seeds.len()
    );
}

fn shuffled_pairs(types: &[ColumnType]) -> Vec<(&ColumnType, &ColumnType)> {
    let mut pairs = Vec::new();
    for old in types {
        pairs.extend(types.iter().filter(|new| new.spec != old.spec).map(|new| (old, new)));
    }
    fastrand::Rng::with_seed(0).shuffle(&mut pairs);
    pairs
}
