//! Random sequences of edits, migrated up and down over tables with rows.
//!
//! Each cell holds a marker, and the test works out by itself where each must be after a step. Without
//! leave to lose data, a step keeps every marker, or is refused, or stops with nothing changed. With
//! leave, only what the edits removed or narrowed may go. An ordinary step must not be refused, and
//! every down file must run. Every fourth sequence is run by sqlx's migrator, and held to the same.

mod commands;
mod edits;
mod forecast;
mod identity;
mod kinds;
mod model;
mod rows;
mod runner;
mod sequence;
mod source;
mod tally;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use schemast_tests::{Db, on_databases, seeds};

use self::runner::Runner;
use self::sequence::{Fault, Sequence};
use self::tally::Tally;

on_databases! {
    fn every_marker_is_kept_or_the_step_is_refused(db) {
        run_sequences(db);
    }
}

fn run_sequences(mut db: Db) {
    let mut our_runner = Runner::Schemast(None);
    let mut sqlx_runner = Runner::Sqlx(None);
    let mut tally = Tally::default();
    let mut failed_seeds: BTreeMap<&str, Vec<u64>> = BTreeMap::new();

    for seed in seeds(db.pick([120, 80, 40])) {
        let runner = if seed % 4 == 3 { &mut sqlx_runner } else { &mut our_runner };
        tally.sequences += 1;

        let mut sequence = Sequence::new(seed, &db, runner, &mut tally);
        let outcome = catch_unwind(AssertUnwindSafe(|| sequence.run()))
            .unwrap_or_else(|_| Err(Fault { kind: "a panic", detail: String::new() }));
        let Err(fault) = outcome else {
            db.clear();
            continue;
        };

        // The first of each kind is told in full. `SCHEMAST_SEED` shows any other.
        let seeds_of_kind = failed_seeds.entry(fault.kind).or_default();
        if seeds_of_kind.is_empty() {
            println!("\n---- seed {seed}\n{}", sequence.log.join("\n"));
        }
        println!("seed {seed}: {}: {}", fault.kind, fault.detail);
        seeds_of_kind.push(seed);

        // A fault may leave anything behind.
        our_runner.disconnect();
        sqlx_runner.disconnect();
        db = Db::new(db.dialect);
    }

    println!("\n{}: {tally}", db.dialect);
    for (kind, seeds) in &failed_seeds {
        println!("{kind}: seeds {seeds:?}");
    }
    assert!(failed_seeds.is_empty(), "some sequences fail; SCHEMAST_SEED runs one alone");
}
