//! Times whole runs of `schemast` beside `rustfmt --check` on the same directory, and how they grow with
//! the types and with the fields of one type. It needs GNU `time`, for the memory.
//!
//! Words after `--` choose the commands that contain them, and numbers take the place of the sizes.

use std::path::Path;
use std::time::{Duration, Instant};

use schemast_tests::{Project, Run, binary, plan_of_large_model, time};

const ROUNDS: usize = 15;

/// After this a command gets no more rounds, once it has had three.
const PATIENCE: Duration = Duration::from_secs(20);

const COMMANDS: [&str; 16] = [
    "upsert Type7 --field added:int:optional",
    "check",
    "rename Type7 Renamed",
    "rename Type7.bio about",
    "remove Type7.bio",
    "remove Type7 --cascade",
    "list",
    "show --json",
    "diff before",
    "graph",
    "export sql --dialect postgres",
    "migrate diff change",
    "export openapi",
    "export proto --out proto --all",
    "import proto ../model.proto --all --dir imported",
    "generate --out api --rest",
];

struct Model {
    folder: Project,
}

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    mebibytes: f64,
}

impl Model {
    /// Each type has 12 fields, 2 edges and an index, and `Type7` has `more` fields besides.
    fn new(types: usize, more: usize) -> Model {
        let model = Model { folder: Project::empty() };
        let more_of = |type_number: usize| 0..if type_number == 7 { more } else { 0 };
        let messages = (0..types).map(|type_number| {
            let fields = (0..12 + more_of(type_number).len())
                .map(|number| format!("string f{number} = {};", number + 20_000));
            format!(
                "message Type{type_number} {{ Type{} next = 1; {} }}\n",
                (type_number + 1) % types,
                fields.collect::<String>()
            )
        });
        model.folder.write(
            "model.proto",
            format!("syntax = \"proto3\";\n{}", messages.collect::<String>()),
        );
        model.folder.write("create.toml", plan_of_large_model(types, more));
        model.shell("mkdir first && cd first && \"$0\" apply ../create.toml && \"$0\" migrate diff first --dialect postgres");
        model.shell(
            "cd first && cp -r schema before && \"$0\" upsert Type3 --field changed:int:optional",
        );
        model
    }

    fn shell(&self, line: &str) {
        Run::of(self.folder.command("sh").args(["-c", line]).arg(binary("schemast")), b"").exits(0);
    }

    /// One run, on the files as they were type_number first.
    fn cost(&self, program: &Path, line: &str) -> Cost {
        let mut command = self.folder.command("time");
        command.args(["-f", "%M", "-o", "../cost"]).arg(program).args(line.split(' '));
        self.shell("diff -rq first run >/dev/null 2>&1 || { rm -rf run && cp -r first run && sync -f run; }");
        let time = time(command.current_dir(self.folder.path("run")));
        Cost { time, mebibytes: self.folder.read("cost").trim().parse::<f64>().unwrap() / 1024.0 }
    }

    fn baseline(&self) -> Cost {
        self.cost("rustfmt".as_ref(), "--check --edition 2021 schema/mod.rs")
    }
}

fn median(costs: &mut [Cost]) -> Cost {
    costs.sort_by_key(|cost| cost.time);
    costs[costs.len() / 2]
}

/// The sizes and the baseline take turns, so that a machine whose speed drifts treats them alike.
fn table(title: &str, sizes: &[usize], model: impl Fn(usize) -> Model, commands: &[&str]) {
    let models: Vec<Model> = sizes.iter().copied().map(model).collect();
    let mut baselines = Vec::new();
    for (size, model) in sizes.iter().zip(&models) {
        let Cost { time, mebibytes } = *baselines.push_mut(model.baseline());
        let bytes = model.folder.files_in("first/schema").values().map(String::len).sum::<usize>();
        println!(
            "{size} {title}, {} kB: rustfmt --check takes {time:.0?} and {mebibytes:.0} MiB",
            bytes / 1000
        );
    }
    for line in commands {
        let (mut runs, start) = (vec![(Vec::new(), Vec::new()); sizes.len()], Instant::now());
        for _ in (0..ROUNDS).take_while(|&round| round < 3 || start.elapsed() < PATIENCE) {
            for ((model, first), (costs, baseline)) in models.iter().zip(&baselines).zip(&mut runs)
            {
                baseline.push(if first.time.as_secs() < 1 { model.baseline() } else { *first });
                costs.push(model.cost(&binary("schemast"), line));
            }
        }
        println!("{line}");
        let mut smaller: Option<Cost> = None;
        for (size, (costs, baseline)) in sizes.iter().zip(&mut runs) {
            let cost = median(costs);
            let growth = smaller.replace(cost).map(|before| {
                let time = cost.time.div_duration_f64(before.time);
                format!(
                    "; grew {time:4.1} in time, {:3.1} in memory",
                    cost.mebibytes / before.mebibytes
                )
            });
            println!(
                "{size:>7} {:>6} ms {:>5.0} MiB {:>6.2} times as fast{}",
                cost.time.as_millis(),
                cost.mebibytes,
                median(baseline).time.div_duration_f64(cost.time),
                growth.unwrap_or_default()
            );
        }
    }
}

fn main() {
    let given = std::env::args().skip(1).filter(|word| word != "--bench");
    let (numbers, words): (Vec<_>, Vec<_>) = given.partition(|word| word.parse::<usize>().is_ok());
    let sizes: Vec<usize> = numbers.iter().flat_map(|word| word.parse()).collect();
    let sizes = if sizes.is_empty() { vec![100, 1000, 10_000] } else { sizes };
    let is_chosen = |line: &&str| words.is_empty() || words.iter().any(|word| line.contains(word));
    let commands: Vec<&str> = COMMANDS.into_iter().filter(is_chosen).collect();
    table("types", &sizes, |types| Model::new(types, 0), &commands);
    table(
        "fields in one of 10 types",
        &sizes,
        |fields| Model::new(10, fields.saturating_sub(12)),
        &commands,
    );
}
