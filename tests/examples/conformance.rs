//! Imports ent applications, and compares our tables with those that ent computed for them.
//!
//! `cargo run -p schemast-tests --example conformance -- PATH...` takes the folders under each path that
//! have `migrate/schema.go`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use schemast_tests::conformance;

fn applications(folder: &Path, found: &mut Vec<PathBuf>) {
    found.extend(folder.join("migrate/schema.go").is_file().then(|| folder.to_owned()));
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_type().is_ok_and(|own| own.is_dir()) {
            applications(&entry.path(), found);
        }
    }
}

fn main() -> ExitCode {
    let mut all = Vec::new();
    std::env::args().skip(1).for_each(|path| applications(Path::new(&path), &mut all));
    all.sort();
    let mut equal = 0;
    for folder in &all {
        let report = conformance::of(folder);
        println!(
            "{}: {} tables, {} facts on {}",
            folder.display(),
            report.tables,
            report.facts,
            report.dialects.join(", ")
        );
        report.limits.iter().for_each(|limit| println!("  not compared: {limit}"));
        report.differences.iter().for_each(|difference| println!("  {difference}"));
        equal += usize::from(report.differences.is_empty());
    }
    println!("{equal} of {} applications have no difference", all.len());
    if equal == all.len() && equal > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
