//! No .proto file makes the import or the export panic, and what the export writes can be read again.
//! The files in `fixtures/proto` make a good corpus to start from.
#![no_main]

use schemast::{Context, Mutator};
use schemast_proto::{Export, Import};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let dir = tempfile::tempdir().unwrap();
    let source = dir.path().join("a.proto");
    std::fs::write(&source, bytes).unwrap();
    let import = match Import::read([&source], [dir.path()]) {
        Ok(import) => import.all(),
        Err(error) => return drop(error.to_string()),
    };

    let mut context = Context::load(dir.path().join("schema")).unwrap();
    if let Err(error) = import.mutate(&mut context) {
        return drop(error.to_string());
    }
    context.notices().iter().for_each(|notice| drop(notice.to_string()));

    let first_run = context.diff();
    import.mutate(&mut context).unwrap();
    assert_eq!(context.diff(), first_run, "a second run changed the schemas");

    let out = dir.path().join("out");
    let files = match Export::new().run(&mut context, &out) {
        Ok(files) => files,
        Err(error) => return drop(error.to_string()),
    };
    schemast::write_files(&out, &files).unwrap();
    assert!(Export::new().run(&mut context, &out).unwrap().is_empty());
});
