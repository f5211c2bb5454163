//! What a change can do to stored data and to clients.

use std::cmp::Ordering;

use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::rules::Shape;
use schemast_vocabulary::signature::{Head, Method};
use schemast_vocabulary::{OnDelete, Value};

#[derive(Clone, Copy)]
pub(super) struct Risk {
    pub(super) loses_data: bool,
    pub(super) breaks_clients: bool,
}

impl Risk {
    pub(super) const NONE: Risk = Risk { loses_data: false, breaks_clients: false };
    pub(super) const CLIENTS: Risk = Risk { loses_data: false, breaks_clients: true };
    pub(super) const DATA: Risk = Risk { loses_data: true, breaks_clients: false };
    pub(super) const BOTH: Risk = Risk { loses_data: true, breaks_clients: true };

    fn only_if(self, condition: bool) -> Risk {
        if condition { self } else { Risk::NONE }
    }
}

/// Of a field that gets another type.
pub(super) fn of_type(old: &Chain, new: &Chain) -> Risk {
    let Some((old, new)) = old.field_type().zip(new.field_type()) else { return Risk::BOTH };

    let keeps_values = new.holds_all_of(old);
    let are_texts = Shape::of(old) == Shape::Text && Shape::of(new) == Shape::Text;
    let is_same_to_clients = keeps_values && (old.holds_all_of(new) || are_texts);
    Risk { loses_data: !keeps_values, breaks_clients: !is_same_to_clients }
}

/// Of an entry that is added or removed, or of an index or an annotation that changes.
pub(super) fn of_entry(old: Option<&Chain>, new: Option<&Chain>) -> Risk {
    let Some(latest) = new.or(old) else { return Risk::NONE };
    match latest.head {
        Head::Field(_) | Head::To if new.is_none() => Risk::BOTH,
        Head::From if new.is_none() => Risk::CLIENTS,
        Head::Field(_) => Risk::CLIENTS.only_if(must_be_given(latest)),
        Head::To | Head::From => Risk::CLIENTS.only_if(latest.has(Method::Required)),
        Head::IndexFields | Head::IndexEdges => Risk::CLIENTS.only_if(may_refuse_more(old, new)),
        Head::SqlKey => Risk::BOTH,
        Head::SqlCheck | Head::ProtoSkip | Head::ApiSkip => Risk::CLIENTS.only_if(new.is_some()),
        Head::SqlCharset => Risk::DATA,
        Head::SqlSize => {
            let order = order(old.and_then(Chain::argument), new.and_then(Chain::argument));
            Risk::DATA.only_if(order != Some(Ordering::Less))
        }
        Head::ProtoMessage | Head::ProtoService | Head::ProtoField => {
            Risk::CLIENTS.only_if(old.is_some())
        }
        Head::ProtoEnumeration | Head::ProtoNumbers => match (old, new) {
            (None, _) => Risk::NONE,
            (Some(_), None) => Risk::CLIENTS,
            (Some(old), Some(new)) => {
                let only_adds = old.modifiers().eq(new.modifiers()) && keeps_all_items(old, new);
                Risk::CLIENTS.only_if(!only_adds)
            }
        },
        // Without this annotation, every operation is offered.
        Head::ApiOperations => match (old, new) {
            (_, None) => Risk::NONE,
            (None, Some(_)) => Risk::CLIENTS,
            (Some(old), Some(new)) => Risk::CLIENTS.only_if(!keeps_all_items(old, new)),
        },
        Head::ApiGroups | Head::SqlNoIncrement => Risk::CLIENTS,
        Head::Mixin
        | Head::Custom
        | Head::RenamedFrom
        | Head::SqlTable
        | Head::SqlDefault
        | Head::SqlClause
        | Head::SqlCollation => Risk::NONE,
    }
}

/// Whether the index `new` may refuse rows that `old` let in.
fn may_refuse_more(old: Option<&Chain>, new: Option<&Chain>) -> bool {
    let Some(new) = new else { return false };
    let was_as_strict = old.is_some_and(|old| {
        old.has(Method::Unique) && old.get(Method::Partial) == new.get(Method::Partial)
    });
    new.has(Method::Unique) && !was_as_strict
}

/// Whether the list of the annotation `new` has all that the list of `old` has.
fn keeps_all_items(old: &Chain, new: &Chain) -> bool {
    items(old).iter().all(|item| items(new).contains(item))
}

fn items(annotation: &Chain) -> &[Value] {
    annotation.argument().map(Arg::items).unwrap_or_default()
}

/// Whether a client must send this field to create a row.
fn must_be_given(field: &Chain) -> bool {
    const EXCUSES: [Method; 5] = [
        Method::Optional,
        Method::Default,
        Method::DefaultNow,
        Method::DefaultUuid,
        Method::DefaultWith,
    ];
    let has_sql_default =
        field.annotations().iter().any(|annotation| annotation.0.head == Head::SqlDefault);
    !has_sql_default && !EXCUSES.iter().any(|&method| field.has(method))
}

/// Of one modifier of `entry` that is added, removed or changed.
pub(super) fn of_modifier(entry: &Chain, old: Option<&Call>, new: Option<&Call>) -> Risk {
    let Some(latest) = new.or(old) else { return Risk::NONE };
    match latest.method {
        Method::Optional | Method::Nillable | Method::RustType | Method::Attribute => Risk::CLIENTS,
        Method::Unique
        | Method::Immutable
        | Method::Sensitive
        | Method::Required
        | Method::Positive
        | Method::Negative
        | Method::NonNegative
        | Method::NotEmpty
        | Method::Matches
        | Method::Validate => Risk::CLIENTS.only_if(new.is_some()),
        Method::Min | Method::MinLen => Risk::CLIENTS.only_if(tightens(Bound::Lower, old, new)),
        Method::Max => Risk::CLIENTS.only_if(tightens(Bound::Upper, old, new)),
        Method::Range => Risk::CLIENTS
            .only_if(tightens(Bound::Lower, old, new) || tightens(Bound::Upper, old, new)),
        Method::MaxLen => Risk::BOTH.only_if(tightens(Bound::Upper, old, new)),
        Method::Default | Method::DefaultNow | Method::DefaultUuid | Method::DefaultWith => {
            Risk::CLIENTS.only_if(must_be_given(entry))
        }
        Method::SchemaType => Risk::DATA,
        Method::Through | Method::References | Method::KeyFields => Risk::BOTH,
        Method::Field => Risk::CLIENTS.only_if(old.is_some()),
        Method::OnDelete => {
            let action = new.and_then(Call::argument).and_then(Arg::as_str);
            Risk::DATA.only_if(action == Some(OnDelete::Cascade.name()))
        }
        Method::Annotation => of_entry(old.and_then(annotation_in), new.and_then(annotation_in)),

        Method::Deprecated
        | Method::Comment
        | Method::UpdateDefaultNow
        | Method::UpdateDefaultWith
        | Method::StorageKey
        | Method::JoinColumns
        | Method::ConstraintNames
        | Method::RenamedFrom
        | Method::ValueRenamedFrom
        | Method::FormerNames
        | Method::ValueFormerNames => Risk::NONE,

        // These belong to indexes and annotations, which `of_entry` judges whole.
        Method::Fields
        | Method::Edges
        | Method::Partial
        | Method::Descending
        | Method::Using
        | Method::Set
        | Method::Named
        | Method::Dialect
        | Method::Package
        | Method::Methods
        | Method::ProtoType
        | Method::DefinedIn
        | Method::Imported
        | Method::Used
        | Method::Unprefixed
        | Method::Verbatim
        | Method::Oneof
        | Method::JsonName
        | Method::ProtoDefault
        | Method::Group
        | Method::Packed
        | Method::Expanded
        | Method::UnverifiedUtf8
        | Method::ClosedEnum
        | Method::OpenEnum
        | Method::Proto2
        | Method::Extensions
        | Method::ReservedNames
        | Method::Operation => Risk::NONE,
    }
}

fn annotation_in(call: &Call) -> Option<&Chain> {
    Some(&call.argument()?.annotation()?.0)
}

#[derive(Clone, Copy)]
enum Bound {
    Lower,
    Upper,
}

impl Bound {
    /// `range` has both bounds. The other modifiers have one, which is both first and last.
    fn argument_of(self, call: &Call) -> Option<&Arg> {
        match self {
            Bound::Lower => call.args.first(),
            Bound::Upper => call.args.last(),
        }
    }
}

/// Whether a bound is new, has moved inward, or cannot be compared with the old one.
fn tightens(bound: Bound, old: Option<&Call>, new: Option<&Call>) -> bool {
    let Some(new) = new else { return false };
    let old_limit = old.and_then(|old| bound.argument_of(old));
    let Some(order) = order(old_limit, bound.argument_of(new)) else { return true };
    match bound {
        Bound::Lower => order == Ordering::Less,
        Bound::Upper => order == Ordering::Greater,
    }
}

/// How `old` compares with `new`, if both are known.
fn order(old: Option<&Arg>, new: Option<&Arg>) -> Option<Ordering> {
    old?.value()?.compare(new?.value()?)
}
