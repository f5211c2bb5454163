//! Times plans of one kind of edit: on many types with an edit for each, and on one type with an edit for
//! each of its fields. It prints how the time grows with the edits, and what it is beside `rustfmt --check`
//! on the same files.
//!
//! Words after `--` choose the plans that contain them, and numbers take the place of the sizes.

use std::time::Duration;

use schemast_tests::{Project, Run, binary, plan_of_large_model, time};

const ROUNDS: usize = 5;

/// The title of a plan, and its edit for the type or field with the number `#`.
const ON_MANY_TYPES: [(&str, &str); 8] = [
    ("upsert a field", "upsert = 'Type#'\nfields = ['added:int:optional']"),
    ("rename a field", "rename = 'Type#.name'\nto = 'title'"),
    ("rename a value", "rename = 'Type#.role.member'\nto = 'regular'"),
    ("rename an edge", "rename = 'Type#.items'\nto = 'things'"),
    ("rename a type", "rename = 'Type#'\nto = 'Renamed#'"),
    ("remove a field", "remove = 'Type#.name'\ncascade = true"),
    ("remove an edge", "remove = 'Type#.items'\ncascade = true"),
    ("remove a type", "remove = 'Type#'\ncascade = true"),
];

const ON_ONE_TYPE: [(&str, &str); 6] = [
    ("upsert a field", "upsert = 'Type7'\nfields = ['added#:int:optional']"),
    ("upsert a modifier", "upsert = 'Type7'\nfields = ['f#:string:unique']"),
    ("upsert an index", "upsert = 'Type7'\nindexes = ['name,f#']"),
    ("rename a field", "rename = 'Type7.f#'\nto = 'g#'"),
    ("remove a field", "remove = 'Type7.f#'"),
    (
        "upsert, rename and remove",
        "upsert = 'Type7'\nfields = ['a#:int']\n[[edit]]\nrename = 'Type7.a#'\nto = 'b#'\n\
         [[edit]]\nremove = 'Type7.f#'",
    ),
];

/// A directory to start each run from.
struct Start {
    project: Project,
    size: usize,
}

impl Start {
    fn new(size: usize, upserts: String) -> Start {
        let project = Project::empty();
        project.write("create.toml", upserts);
        let start = Start { project, size };
        start.shell("\"$0\" apply create.toml --dir first");
        start
    }

    fn shell(&self, line: &str) {
        Run::of(self.project.command("sh").args(["-c", line]).arg(binary("schemast")), b"")
            .exits(0);
    }

    fn time_of_rustfmt(&self) -> Duration {
        time(self.project.command("rustfmt").args(["--check", "--edition", "2021", "first/mod.rs"]))
    }

    fn time_of_plan(&self, edit: &str) -> Duration {
        let edits = (0..self.size).map(|number| edit.replace('#', &number.to_string()));
        self.project.write(
            "plan.toml",
            edits.map(|edit| format!("[[edit]]\n{edit}\n")).collect::<String>(),
        );
        self.shell("rm -rf schema && cp -r first schema && sync -f schema");
        time(&mut self.project.schemast("apply plan.toml"))
    }
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

fn table(title: &str, starts: &[Start], plans: &[(&str, &str)], words: &[String]) {
    for (name, edit) in plans {
        let heading = format!("{name}, {title}");
        if !words.is_empty() && !words.iter().any(|word| heading.contains(word)) {
            continue;
        }

        // The sizes and rustfmt take turns, so that a machine whose speed drifts treats them alike.
        let mut times = vec![(Vec::new(), Vec::new()); starts.len()];
        for _ in 0..ROUNDS {
            for (start, (of_plan, of_rustfmt)) in starts.iter().zip(&mut times) {
                of_plan.push(start.time_of_plan(edit));
                of_rustfmt.push(start.time_of_rustfmt());
            }
        }

        println!("{heading}");
        let mut smaller: Option<Duration> = None;
        for (start, (of_plan, of_rustfmt)) in starts.iter().zip(times) {
            let spent = median(of_plan);
            let ratio = spent.div_duration_f64(median(of_rustfmt));
            print!("{:>7} {:>6} ms, {ratio:5.2} times rustfmt", start.size, spent.as_millis());
            if let Some(smaller) = smaller.replace(spent) {
                print!("; grew {:4.1} times", spent.div_duration_f64(smaller));
            }
            println!();
        }
    }
}

fn main() {
    let mut sizes = Vec::new();
    let mut words = Vec::new();
    for argument in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        match argument.parse::<usize>() {
            Ok(size) => sizes.push(size),
            Err(_) => words.push(argument),
        }
    }
    if sizes.is_empty() {
        sizes = vec![100, 1000, 10_000];
    }

    let many_types: Vec<Start> =
        sizes.iter().map(|&size| Start::new(size, plan_of_large_model(size, 0))).collect();
    table("on many types", &many_types, &ON_MANY_TYPES, &words);
    let one_type: Vec<Start> =
        sizes.iter().map(|&size| Start::new(size, plan_of_large_model(10, size))).collect();
    table("on one type", &one_type, &ON_ONE_TYPE, &words);
}
