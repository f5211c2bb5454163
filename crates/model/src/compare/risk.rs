//! What a change can do to stored data and to clients.

use std::cmp::Ordering;

use schemast_vocabulary::OnDelete;
use schemast_vocabulary::chain::{Call, Chain};
use schemast_vocabulary::rules::Shape;
use schemast_vocabulary::signature::{Head, Method};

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

pub(super) fn of_type(old: &Chain, new: &Chain) -> Risk {
    let (Head::Field(old), Head::Field(new)) = (old.head, new.head) else { return Risk::BOTH };
    let is_respelling = new.holds_all_of(old)
        && (old.holds_all_of(new)
            || Shape::of(old) == Shape::Text && Shape::of(new) == Shape::Text);
    Risk { loses_data: !new.holds_all_of(old), breaks_clients: !is_respelling }
}

/// Of an entry that is added or removed, or of an index or an annotation that changes.
pub(super) fn of_entry(old: Option<&Chain>, new: Option<&Chain>) -> Risk {
    let Some(either) = new.or(old) else { return Risk::NONE };
    let has = |chain: Option<&Chain>, method| chain.is_some_and(|chain| chain.has(method));
    match either.head {
        Head::Field(_) | Head::To if new.is_none() => Risk::BOTH,
        Head::From if new.is_none() => Risk::CLIENTS,
        Head::Field(_) => Risk::CLIENTS.only_if(must_be_given(either)),
        Head::To | Head::From => Risk::CLIENTS.only_if(either.has(Method::Required)),
        Head::IndexFields | Head::IndexEdges => {
            let widens =
                old.is_some_and(|old| old.get(Method::Partial) != either.get(Method::Partial));
            Risk::CLIENTS.only_if(has(new, Method::Unique) && (!has(old, Method::Unique) || widens))
        }
        Head::SqlKey => Risk::BOTH,
        Head::SqlCheck | Head::ProtoSkip | Head::ApiSkip => Risk::CLIENTS.only_if(new.is_some()),
        Head::SqlCharset => Risk::DATA,
        Head::SqlSize => Risk::DATA.only_if(
            order(old.map(|old| &old.args[0]), new.map(|new| &new.args[0])) != Some(Ordering::Less),
        ),
        Head::ProtoMessage
        | Head::ProtoService
        | Head::ProtoField
        | Head::ProtoEnumeration
        | Head::ProtoNumbers => {
            let is_kept = |old: &Chain, new: &Chain| {
                matches!(old.head, Head::ProtoEnumeration | Head::ProtoNumbers)
                    && old.modifiers().eq(new.modifiers())
                    && old.args[0].items().iter().all(|pair| new.args[0].items().contains(pair))
            };
            Risk::CLIENTS.only_if(old.is_some_and(|old| !new.is_some_and(|new| is_kept(old, new))))
        }
        Head::ApiOperations => {
            let keeps_all = |new: &Chain| {
                old.is_some_and(|old| {
                    old.args[0].items().iter().all(|item| new.args[0].items().contains(item))
                })
            };
            Risk::CLIENTS.only_if(new.is_some_and(|new| !keeps_all(new)))
        }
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

/// Whether a client must send this field to create a row.
fn must_be_given(field: &Chain) -> bool {
    let has_sql_default =
        field.annotations().iter().any(|annotation| annotation.0.head == Head::SqlDefault);
    !has_sql_default
        && ![
            Method::Optional,
            Method::Default,
            Method::DefaultNow,
            Method::DefaultUuid,
            Method::DefaultWith,
        ]
        .iter()
        .any(|&method| field.has(method))
}

fn order(
    old: Option<&schemast_vocabulary::chain::Arg>,
    new: Option<&schemast_vocabulary::chain::Arg>,
) -> Option<Ordering> {
    old?.value()?.compare(new?.value()?)
}

/// Of one modifier of `entry` that is added, removed or changed.
pub(super) fn of_modifier(entry: &Chain, old: Option<&Call>, new: Option<&Call>) -> Risk {
    let Some(either) = new.or(old) else { return Risk::NONE };
    // Whether the bound at `at` is new, or has not moved in the direction that lets more through.
    let tightens = |at: usize, looser: Ordering| {
        let order =
            order(old.and_then(|old| old.args.get(at)), new.and_then(|new| new.args.get(at)));
        new.is_some() && order.is_none_or(|order| order != looser && order != Ordering::Equal)
    };
    match either.method {
        Method::Optional | Method::Nillable | Method::RustType | Method::Attribute => Risk::CLIENTS,
        Method::Unique | Method::Immutable | Method::Sensitive | Method::Required => {
            Risk::CLIENTS.only_if(new.is_some())
        }
        Method::Positive
        | Method::Negative
        | Method::NonNegative
        | Method::NotEmpty
        | Method::Matches
        | Method::Validate => Risk::CLIENTS.only_if(new.is_some()),
        Method::Min | Method::MinLen => Risk::CLIENTS.only_if(tightens(0, Ordering::Greater)),
        Method::Max => Risk::CLIENTS.only_if(tightens(0, Ordering::Less)),
        Method::Range => {
            Risk::CLIENTS.only_if(tightens(0, Ordering::Greater) || tightens(1, Ordering::Less))
        }
        Method::MaxLen => Risk::BOTH.only_if(tightens(0, Ordering::Less)),
        Method::Default | Method::DefaultNow | Method::DefaultUuid | Method::DefaultWith => {
            Risk::CLIENTS.only_if(must_be_given(entry))
        }
        Method::SchemaType => Risk::DATA,
        Method::Through | Method::References | Method::KeyFields => Risk::BOTH,
        Method::Field => Risk::CLIENTS.only_if(old.is_some()),
        Method::OnDelete => {
            Risk::DATA.only_if(new.and_then(|new| new.str(0)) == Some(OnDelete::Cascade.name()))
        }
        Method::Annotation => {
            let [old, new] = [old, new].map(|call| Some(&call?.args[0].annotation()?.0));
            of_entry(old, new)
        }
        _ => Risk::NONE,
    }
}
