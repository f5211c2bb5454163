//! A `build.rs` for a generated crate, which generates the crate again when the schemas change.

use schemast::{Context, Result};
use schemast_gen::Generate;

/// From the crate's folder, where cargo runs this.
const SCHEMAS: &str = "../schema";

fn main() {
    println!("cargo::rerun-if-changed={SCHEMAS}");
    if let Err(error) = generate() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}

fn generate() -> Result<()> {
    let mut context = Context::load(SCHEMAS)?;
    let changes = Generate::new().rest().run(&mut context, ".")?;
    // With `.grpc()`, new fields get their numbers.
    context.print(SCHEMAS)?;
    schemast::write_files(".", &changes)
}
