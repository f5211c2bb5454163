//! Times whole runs of `schemast` beside `rustfmt --check` on the same directory.
//!
//! `cargo bench -p schemast-tests --bench speed -- 100 1000 10000` gives the numbers of types.

use std::process::Command;
use std::time::Duration;

use schemast_tests::{Project, median_time};

const FIELDS: [&str; 12] = [
    "name:string:max_len=100:not_empty",
    "email:string:unique",
    "bio:text:optional:comment=What they say of themselves.",
    "age:int:optional:positive",
    "score:float:default=0.5",
    "active:bool:default=true",
    "role:enum(admin,member,guest):default=member",
    "token:uuid:sensitive",
    "tags:strings:optional",
    "extra:json:optional",
    "created_at:time:default_now:immutable",
    "updated_at:time:default_now:update_default_now",
];

fn plan(types: usize, lists: impl Fn(usize) -> String) -> String {
    (0..types).map(|at| format!("[[edit]]\nupsert = \"Type{at}\"\n{}\n", lists(at))).collect()
}

fn project(types: usize) -> Project {
    let project = Project::empty();
    let lists = |at| {
        let (next, previous) = ((at + 1) % types, (at + types - 1) % types);
        format!(
            "fields = {FIELDS:?}\nedges = [\"items:Type{next}\", \"owner:Type{previous}:from=items:unique\"]\nindexes = [\"name,role\"]"
        )
    };
    project.write("create.toml", plan(types, lists));
    project.ok("apply create.toml");
    project.write("plan.toml", plan(types, |_| "fields = [\"added:int:optional\"]".to_owned()));
    project
}

/// The median time of a command. The files are put back after each run.
fn time(project: &Project, command: &mut Command) -> Duration {
    let files = project.files_in("");
    median_time(command, if files.len() > 5000 { 3 } else { 9 }, || {
        let now = project.files_in("");
        now.keys()
            .filter(|name| !files.contains_key(*name))
            .for_each(|name| std::fs::remove_file(project.path(name)).unwrap());
        files
            .iter()
            .filter(|(name, text)| now.get(*name) != Some(text))
            .for_each(|(name, text)| project.write(name, text));
    })
}

fn main() {
    let sizes: Vec<usize> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    for types in if sizes.is_empty() { vec![1000] } else { sizes } {
        let project = project(types);
        let baseline = time(
            &project,
            project.command("rustfmt").args(["--check", "--edition", "2021", "schema/mod.rs"]),
        );
        println!(
            "{types} types, {} kB: rustfmt --check takes {baseline:.0?}",
            project.listing().len() / 1000
        );
        project.ok("migrate diff first --dialect postgres");
        project.ok("upsert Type3 --field changed:int:optional");
        for line in [
            "upsert Type7 --field added:int:optional",
            "check",
            "rename Type7 Renamed",
            "remove Type7.bio",
            "apply plan.toml",
            "migrate diff change",
        ] {
            let elapsed = time(&project, &mut project.schemast(line));
            println!(
                "  {line:<42} {elapsed:>7.0?} {:>6.2} times as fast",
                baseline.div_duration_f64(elapsed)
            );
        }
    }
}
