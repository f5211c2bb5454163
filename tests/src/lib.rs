//! What the tests share: a project in a temporary folder, the real tools, and made-up models.

mod app;
pub mod conformance;
mod database;
mod generated_crate;
mod large_model;
pub mod model;
mod project;
mod run;
mod server;
mod tools;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use app::App;
pub use database::{Db, SqlxRunner};
pub use generated_crate::Crate;
pub use large_model::plan_of_large_model;
pub use project::{Project, repository};
pub use run::Run;
pub use server::{Reply, Server};
pub use tools::{binary, time};

/// The seeds of a random test: `quick` of them, or as many as `SCHEMAST_CASES` says, from
/// `SCHEMAST_FIRST_SEED` on. With `SCHEMAST_SEED` it is that one alone.
pub fn seeds(quick: u64) -> Range<u64> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    if let Some(seed) = number("SCHEMAST_SEED") {
        return seed..seed + 1;
    }

    let first = number("SCHEMAST_FIRST_SEED").unwrap_or(0);
    let count = number("SCHEMAST_CASES").unwrap_or(quick);
    assert!(count > 0, "a random test without seeds would pass unseen");
    first..first + count
}

/// Runs a property test with each of the [`seeds`]. It stops at the third seed that fails.
pub fn for_seeds(quick: u64, test: impl Fn(u64)) {
    let fails = |seed: &u64| catch_unwind(AssertUnwindSafe(|| test(*seed))).is_err();
    let failed: Vec<u64> = seeds(quick).filter(fails).take(3).collect();
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
}

/// `text` without its first line break and its common indentation.
pub fn dedent(text: &str) -> String {
    let text = text.strip_prefix('\n').unwrap_or(text).trim_end_matches(' ');

    let filled_lines = text.lines().filter(|line| !line.trim().is_empty());
    let indents = filled_lines.map(|line| line.len() - line.trim_start_matches(' ').len());
    let common_indent = indents.min().unwrap_or(0);

    let mut dedented = String::new();
    for line in text.split_inclusive('\n') {
        if line.len() > common_indent {
            dedented += &line[common_indent..];
        } else {
            dedented.push('\n');
        }
    }
    dedented
}
