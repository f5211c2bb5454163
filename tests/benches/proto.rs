//! Times `schemast import proto` beside `protoc --descriptor_set_out` on the same files.
//!
//! `cargo bench --workspace --bench proto -- INCLUDE_DIR FOLDER` takes the .proto files of
//! `INCLUDE_DIR/FOLDER`.

use schemast_tests::{Project, time};

const ROUNDS: usize = 21;

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let [include, folder] = &words[..] else {
        return eprintln!("give an include directory, and a folder of .proto files within it");
    };
    let include = schemast_tests::repository(include);
    let paths = std::fs::read_dir(include.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "proto")).collect();

    let project = Project::empty();
    let mut protoc = project.command(protoc_bin_vendored::protoc_bin_path().unwrap());
    protoc.arg("--descriptor_set_out=set.pb").arg("-I").arg(&include).args(&files);
    protoc.arg("-I").arg(protoc_bin_vendored::include_path().unwrap());
    let mut import = project.schemast("import proto --all -I");
    import.arg(&include).args(&files);
    // They take turns, since the speed of a machine drifts.
    let round = |_| {
        let _ = std::fs::remove_dir_all(project.path("schema"));
        [time(&mut protoc), time(&mut import), time(&mut import)]
    };
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    let [baseline, first, again] = [0, 1, 2].map(|at| {
        let mut times: Vec<_> = rounds.iter().map(|round| round[at]).collect();
        *times.select_nth_unstable(ROUNDS / 2).1
    });
    println!("{} messages: protoc takes {baseline:.0?}", project.ok("list").out.lines().count());
    for (what, elapsed) in [("into an empty directory", first), ("again", again)] {
        println!(
            "  {what:<24} {:>5} ms {:>5.2} times as long",
            elapsed.as_millis(),
            elapsed.div_duration_f64(baseline)
        );
    }
}
