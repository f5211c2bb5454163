//! A mutator of one's own, which gives every schema a `deleted_at` field and an index on it.
//!
//! `cargo run --example soft_delete -- fixtures/shop` prints the diff; add `--write` to make it.

use schemast::{Context, Kind, Mutator, Result, UpsertSchema, field, index};

struct SoftDelete;

impl Mutator for SoftDelete {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        let (definitions, _) = context.definitions()?;
        for schema in definitions.iter().filter(|definition| definition.kind == Kind::Schema) {
            UpsertSchema::new(&schema.name)
                .field(field::time("deleted_at").optional())
                .index(index::fields(["deleted_at"]))
                .mutate(context)?;
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    let (flags, dirs): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word == "--write");
    let dir = dirs.first().map_or("schema", String::as_str);

    let mut context = Context::load(dir)?;
    let audit = UpsertSchema::new("Audit").field(field::text("what"));
    schemast::mutate(&mut context, &[&audit, &SoftDelete])?;
    print!("{}", context.diff());
    if flags.is_empty() { Ok(()) } else { context.print(dir) }
}
