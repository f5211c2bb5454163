//! Old entries as the renames alone would have left them, so that a rename shows as one change and
//! not again in all that mentions the name.

use std::collections::HashMap;

use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method};

use crate::sql_text;

/// The heads whose argument lists fields or edges.
const NAMING_HEADS: [Head; 4] =
    [Head::IndexFields, Head::IndexEdges, Head::SqlKey, Head::ProtoNumbers];

/// The modifiers whose argument names fields or edges of the same type.
const NAMING_METHODS: [Method; 5] =
    [Method::Field, Method::KeyFields, Method::Fields, Method::Edges, Method::Descending];

/// A field, an edge or a value that has another name.
pub(super) struct NameChange {
    pub(super) old: String,
    pub(super) new: String,
}

/// The values of one enumeration that are stored under other texts.
pub(super) struct RenamedValues {
    pub(super) column: String,
    pub(super) changes: Vec<NameChange>,
}

/// The entry without what the import and the export of .proto files note for themselves.
pub(super) fn without_records(chain: &Chain) -> Chain {
    let mut chain = chain.clone();
    forget_records(&mut chain);
    chain.edit_annotations(forget_records);
    chain
}

fn forget_records(chain: &mut Chain) {
    chain.calls.retain(|call| !matches!(call.method, Method::Imported | Method::Used));
}

/// An old entry, without its records, after the renames of the fields and edges of its type.
pub(super) fn with_new_member_names(chain: &Chain, changes: &[NameChange]) -> Chain {
    let mut chain = without_records(chain);
    for (old, new) in one_at_a_time(changes) {
        if NAMING_HEADS.contains(&chain.head)
            && let Some(names) = chain.args.first_mut()
        {
            names.replace_text(&old, &new);
        }
        for method in NAMING_METHODS {
            chain.replace_text(method, 0, &old, &new);
        }
        // SQL that is in doubt stays as it is, as it does in a rename.
        let _ = sql_text::follow_column(&mut chain, &old, &new);
    }
    chain
}

/// Follows the renames of the types that an edge names.
pub(super) fn rename_types(edge: &mut Chain, new_type_names: &HashMap<&str, &str>) {
    if let Some(new_name) = new_type_names.get(edge.edge_target()) {
        edge.set_edge_target(new_name);
    }
    if let Some((old_name, new_name)) =
        edge.through_type().and_then(|name| new_type_names.get_key_value(name))
    {
        edge.replace_text(Method::Through, 0, old_name, new_name);
    }
}

impl RenamedValues {
    /// Follows the renames in the default and the annotations of the enumeration itself.
    pub(super) fn apply_to_field(&self, field: &mut Chain) {
        for (old, new) in one_at_a_time(&self.changes) {
            field.replace_text(Method::Default, 0, &old, &new);
            field.edit_annotations(|annotation| {
                // Values stand in lists. A lone text is SQL or a name.
                for arg in &mut annotation.args {
                    if arg.as_str().is_none() {
                        arg.replace_text(&old, &new);
                    }
                }
            });
            let _ = sql_text::follow_value(field, &self.column, true, &old, &new);
        }
    }

    /// Follows the renames in the SQL of an index or an annotation of the type.
    pub(super) fn apply_to_sql(&self, chain: &mut Chain) {
        for (old, new) in one_at_a_time(&self.changes) {
            let _ = sql_text::follow_value(chain, &self.column, false, &old, &new);
        }
    }
}

fn one_at_a_time(changes: &[NameChange]) -> Vec<(String, String)> {
    sql_text::one_at_a_time(changes.iter().map(|change| (&*change.old, &*change.new)))
}
