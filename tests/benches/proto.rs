//! Times `schemast import proto` beside `protoc --descriptor_set_out` on the same files.
//!
//! `cargo bench --workspace --bench proto -- INCLUDE_DIR FOLDER` takes the .proto files of
//! `INCLUDE_DIR/FOLDER`.

use schemast_tests::{Project, median_time};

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
    let baseline =
        median_time(protoc.arg("-I").arg(protoc_bin_vendored::include_path().unwrap()), 9, || ());
    let mut import = project.schemast("import proto --all -I");
    import.arg(&include).args(&files);
    let first =
        median_time(&mut import, 9, || std::fs::remove_dir_all(project.path("schema")).unwrap());
    let again = median_time(&mut import, 9, || ());
    println!("{} messages: protoc takes {baseline:.0?}", project.ok("list").out.lines().count());
    for (what, elapsed) in [("into an empty directory", first), ("again", again)] {
        println!(
            "  {what:<24} {:>5} ms {:>5.2} times as long",
            elapsed.as_millis(),
            elapsed.div_duration_f64(baseline)
        );
    }
}
