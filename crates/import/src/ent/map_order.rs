//! Go goes over a map in a random order. So the schemas are read again with each such loop in other orders,
//! and what then comes out otherwise is reported at the loop.

use super::Part;
use super::fields::Column;
use super::schemas::{self, Schema};
use crate::draft::{DraftEdge, DraftIndex, Gap};
use crate::go::{Evaluator, MapOrder, Node, Package, Packages};

/// If there are more loops than this, several are tried at once.
const MAX_TRIALS: usize = 8;

pub(super) fn schemas_in_any_order(
    packages: &Packages,
    package: &Package,
    gaps: &mut Vec<Gap>,
) -> Vec<Schema> {
    let read = |order: MapOrder, gaps: &mut Vec<Gap>| {
        let mut evaluator = Evaluator::new(packages, order);
        let schemas = schemas::all(&mut evaluator, package, &packages.first, gaps);
        (schemas, evaluator.loops_over_maps().to_vec())
    };
    let (usual, loops) = read(MapOrder::ByKey, gaps);

    let mut schemas = usual.clone();
    for group in loops.chunks(loops.len().div_ceil(MAX_TRIALS).max(1)) {
        for order in [MapOrder::Reversed(group.to_vec()), MapOrder::Rotated(group.to_vec())] {
            let (others, _) = read(order, &mut Vec::new());
            for (schema, usual) in schemas.iter_mut().zip(&usual) {
                let other = others.iter().find(|other| other.name == usual.name);
                let other = Entries::of(other.map_or(&[], |other| &other.parts));
                keep_what_agrees(schema, &Entries::of(&usual.parts), &other, &group[0]);
            }
        }
    }
    schemas
}

/// Those of a schema and its mixins.
#[derive(PartialEq)]
struct Entries<'s> {
    columns: Vec<&'s Column>,
    edges: Vec<&'s DraftEdge>,
    indexes: Vec<&'s DraftIndex>,
    annotations: Vec<&'s schemast::Annotation>,
    key: Vec<&'s String>,
}

impl<'s> Entries<'s> {
    fn of(parts: &'s [Part]) -> Entries<'s> {
        Entries {
            columns: parts.iter().flat_map(|part| &part.columns).collect(),
            edges: parts.iter().flat_map(|part| &part.draft.edges).collect(),
            indexes: parts.iter().flat_map(|part| &part.draft.indexes).collect(),
            annotations: parts.iter().flat_map(|part| &part.draft.annotations).collect(),
            key: parts.iter().flat_map(|part| &part.draft.key).collect(),
        }
    }

    /// Of the fields, and then of the edges.
    fn names(&self) -> Vec<&'s str> {
        let of_fields = self.columns.iter().map(|column| column.field.name());
        of_fields.chain(self.edges.iter().map(|edge| edge.name.as_str())).collect()
    }
}

fn have_same_items<T: PartialEq>(left: &[T], right: &[T]) -> bool {
    left.iter().all(|item| right.contains(item)) && right.iter().all(|item| left.contains(item))
}

/// `schema` was read as `usual`, and `other` is what it is when the loop at `site` goes another way.
fn keep_what_agrees(schema: &mut Schema, usual: &Entries<'_>, other: &Entries<'_>, site: &Node) {
    if usual == other {
        return;
    }
    let location = site.location();
    let because = |what: &str| format!("{what}, since this loop goes over a map in a random order");
    let usual_names = usual.names();
    let other_names = other.names();

    let mut gaps = Vec::new();
    if !have_same_items(&usual_names, &other_names) {
        gaps.push(Gap::entry(&location, because("a field or an edge")));
    } else if usual_names != other_names {
        gaps.push(Gap::detail(&location, None, because("the order of the fields or edges")));
    }
    if !have_same_items(&usual.indexes, &other.indexes) {
        gaps.push(Gap::entry(&location, because("an index")));
    }
    if !have_same_items(&usual.annotations, &other.annotations) || usual.key != other.key {
        gaps.push(Gap::entry(&location, because("an annotation of a type")));
    }

    let columns = usual.columns.iter().filter(|column| !other.columns.contains(column));
    let edges = usual.edges.iter().filter(|edge| !other.edges.contains(edge));
    let changed = columns.map(|column| column.field.name()).chain(edges.map(|edge| &*edge.name));
    for name in changed.filter(|name| other_names.contains(name)) {
        let what = because(&format!("a modifier of `{name}` or the order of its values"));
        gaps.push(Gap::detail(&location, Some(name), what));
    }

    for part in &mut schema.parts {
        part.columns.retain(|column| other_names.contains(&column.field.name()));
        part.draft.edges.retain(|edge| other_names.contains(&edge.name.as_str()));
        part.draft.indexes.retain(|index| other.indexes.contains(&index));
    }
    for gap in gaps {
        let has_subject = |part: &Part| {
            let names = Entries::of(std::slice::from_ref(part)).names();
            gap.subject.as_deref().is_some_and(|subject| names.contains(&subject))
        };
        // The last part is the schema's own.
        let position = schema.parts.iter().position(has_subject).unwrap_or(schema.parts.len() - 1);
        let known = &mut schema.parts[position].draft.gaps;
        if !known.contains(&gap) {
            known.push(gap);
        }
    }
}
