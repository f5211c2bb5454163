//! No schema file makes reading, checking or editing panic.
#![no_main]

use schemast::{Context, Mutator, Remove, Rename, UpsertSchema, field};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("mod.rs"), bytes).unwrap();
    let Ok(mut context) = Context::load(dir.path()) else { return };
    context.check().iter().for_each(|fault| drop(fault.to_string()));
    let Some(first) = context.definitions().ok().and_then(|(all, _)| all.into_iter().next()) else {
        return;
    };
    let fields = first.fields.iter().take(2).map(|field| field.clone().unique().comment("x"));
    let upsert = UpsertSchema::new(&first.name).fields(fields).field(field::int("added"));
    let _ = upsert.mutate(&mut context);
    if let [renamed, removed, ..] = &first.fields[..] {
        let _ = Rename::field(&first.name, renamed.name(), "renamed").mutate(&mut context);
        let _ = Remove::field(&first.name, removed.name()).cascade().mutate(&mut context);
    }
    let _ = Rename::schema(&first.name, "Renamed").mutate(&mut context);
    let _ = Remove::schema("Renamed").cascade().mutate(&mut context);
    assert!(context.check().iter().all(|fault| fault.code() != "syntax"));
});
