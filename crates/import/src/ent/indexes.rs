//! From `index.Fields("name").Unique()` to an index.

use super::annotations::Annotations;
use super::doubts::take_doubts;
use crate::draft::{DraftIndex, Type};
use crate::go::{Foreign, Outcome};

pub(super) fn read(mut builder: Foreign, draft: &mut Type) -> Outcome<()> {
    let mut gaps = take_doubts(&mut builder, None);
    let mut index =
        DraftIndex { location: Some(builder.calls[0].node.location()), ..DraftIndex::default() };
    for call in &builder.calls {
        match call.name.as_str() {
            "Fields" => index.fields = call.texts()?,
            "Edges" => index.edges = call.texts()?,
            "Unique" => index.unique = true,
            "StorageKey" => index.storage_key = Some(call.text(0)?),
            // Those of all such calls are read together.
            "Annotations" => {}
            other => return Err(call.node.unknown(format!("`{other}` is not known"))),
        }
    }

    let annotations = Annotations::of_builder(&builder.calls, None, &mut gaps);
    annotations.apply_to_index(&mut index, &mut gaps)?;
    draft.indexes.push(index);
    draft.gaps.extend(gaps);
    Ok(())
}
