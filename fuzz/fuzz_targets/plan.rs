//! No plan makes the library panic, and one that fails changes nothing.
#![no_main]

use schemast::{Context, Mutator, Plan};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Plan::read(bytes, "plan.toml") {
        Ok(plan) => {
            let shop = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/shop");
            let mut context = Context::load(shop).unwrap();
            match plan.mutate(&mut context) {
                Ok(()) => assert!(context.check().iter().all(|fault| fault.code() != "syntax")),
                Err(_) => assert_eq!(context.diff(), ""),
            }
        }
        Err(error) => drop(error.to_string()),
    }
});
