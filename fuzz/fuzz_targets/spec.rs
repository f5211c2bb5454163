//! A spec that parses prints as one that means the same, and an upsert of it reads back.
#![no_main]

use std::fmt::{Debug, Display};
use std::str::FromStr;

use schemast::{Context, Mutator, Spec, UpsertSchema};

fn parsed<T: FromStr<Err = schemast::Error> + Display + Debug + PartialEq>(
    spec: &str,
) -> Option<T> {
    let entry: T = spec.parse().ok()?;
    assert_eq!(entry.to_string().parse::<T>().as_ref(), Ok(&entry), "{entry}");
    Some(entry)
}

fn expect_to_read_back(upsert: &dyn Mutator) {
    let outcome = upsert.mutate(&mut Context::load("no such directory").unwrap());
    assert!(!outcome.is_err_and(|error| ["unsafe-edit", "syntax"].contains(&error.code())));
}

libfuzzer_sys::fuzz_target!(|spec: &str| {
    let upsert = || UpsertSchema::new("A");
    let upserts = [
        parsed(spec).map(|field| upsert().field(field)),
        parsed(spec).map(|edge| upsert().edge(edge)),
        parsed(spec).map(|index| upsert().index(index)),
        parsed(spec).map(|annotation| upsert().annotation(annotation)),
    ];
    for upsert in upserts.into_iter().flatten() {
        expect_to_read_back(&upsert);
    }

    // These also take the indexes, references and inverses that one entry cannot hold.
    for parsed in [spec.parse(), Spec::field(spec), Spec::edge(spec)] {
        match parsed {
            Ok(parsed) => expect_to_read_back(&upsert().specs([parsed])),
            Err(error) => drop(error.to_string()),
        }
    }
});
