//! From `index.Fields("name").Unique()` to an index.

use super::Outcome;
use super::annotations::Settings;
use crate::draft::{Listing, Type};
use crate::go::Foreign;

pub(super) fn read(chain: &Foreign, own: &mut Type) -> Outcome<()> {
    let (at, mut given) = (&chain.calls[0].node, Vec::new());
    let mut index = Listing { at: Some(at.location()), ..Listing::default() };
    for call in &chain.calls {
        match call.name.as_str() {
            "Fields" => index.fields = call.texts()?,
            "Edges" => index.edges = call.texts()?,
            "Unique" => index.unique = true,
            "StorageKey" => index.storage_key = Some(call.text(0)?),
            "Annotations" => given.extend_from_slice(call.arguments()),
            other => return Err(call.node.unknown(format!("`{other}` is not known"))),
        }
    }
    Settings::read(&given, at, None, &mut own.gaps)?.for_index(&mut index, &mut own.gaps)?;
    own.indexes.push(index);
    Ok(())
}
