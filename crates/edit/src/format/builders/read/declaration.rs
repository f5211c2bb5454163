//! From what is written to the model, which keeps places and no syntax.

use std::sync::Arc;

use schemast_base::Location;
use schemast_model::{Declaration, Entry, EntryId, EntryList, Piece, TypeId};
use schemast_source::syntax::{Expr, ExprKind};
use schemast_vocabulary::chain::Arg;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::{Method, Part};

use super::WrittenType;

pub(crate) fn declaration(written: WrittenType<'_>) -> Declaration {
    let owner = TypeId::fresh();
    let lists = Part::ALL.map(|part| {
        let list = written.read_list(part);
        let mut entries = Vec::with_capacity(list.entries.len());
        for (position, entry) in list.entries.into_iter().enumerate() {
            entries.push(Arc::new(Entry {
                id: EntryId { owner, part, position },
                location: entry.location(),
                source_map: source_map(&entry),
                is_indirect: is_indirect(&entry),
                chain: entry.chain,
                opaque: entry.opaque,
            }));
        }
        EntryList { entries, opaque: list.opaque }
    });

    Declaration {
        id: owner,
        name: written.name.to_string(),
        kind: written.kind,
        comment: written.comment(),
        location: written.location(),
        body_location: written.place.locate(written.block.span),
        lists,
    }
}

fn source_map(entry: &WrittenEntry<'_>) -> Vec<(Piece, Location)> {
    let mut pieces = Vec::with_capacity(1 + entry.chain.args.len() + entry.calls.len());
    pieces.push((Piece::Head, entry.head.location()));
    for argument in 0..entry.chain.args.len() {
        pieces.push((Piece::HeadArgument(argument), entry.head_arg_location(argument)));
    }

    for (position, (call, written)) in entry.chain.calls.iter().zip(&entry.calls).enumerate() {
        pieces.push((Piece::Call(position), written.location()));
        // No message points into the arguments of the other calls.
        if call.method == Method::Through {
            for argument in 0..call.args.len() {
                let piece = Piece::CallArgument(position, argument);
                pieces.push((piece, written.arg_location(argument)));
            }
        }
    }

    for written in std::iter::once(&entry.head).chain(&entry.calls) {
        for argument in &written.call.args {
            let ExprKind::List(list) = &argument.kind else { continue };
            for item in &list.items {
                if let ExprKind::Str(text) = &item.kind {
                    let location = written.provenance.place.locate(item.span);
                    pieces.push((Piece::ListItem(text.clone()), location));
                }
            }
        }
    }
    pieces
}

fn is_indirect(entry: &WrittenEntry<'_>) -> bool {
    let head = (&entry.chain.args, &entry.head);
    let calls = entry.chain.calls.iter().map(|call| &call.args).zip(&entry.calls);
    std::iter::once(head).chain(calls).any(|(arguments, written)| match &written.annotation {
        Some(annotation) => is_indirect(annotation),
        // A function is not evaluated, so nothing comes from it.
        None => {
            !matches!(arguments[..], [Arg::Code(_)]) && !written.call.args.iter().all(is_literal)
        }
    })
}

/// Variants of enums count as literals.
fn is_literal(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Bool(_)
        | ExprKind::Int(_)
        | ExprKind::Float(_)
        | ExprKind::Str(_)
        | ExprKind::Bytes(_) => true,
        ExprKind::Wrapped(inner) | ExprKind::Negated(inner) => is_literal(inner),
        ExprKind::List(list) => list.items.iter().all(is_literal),
        ExprKind::Tuple(items) => items.iter().all(is_literal),
        ExprKind::Path(path) => path.segments.last().is_some_and(|name| {
            name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
        }),
        _ => false,
    }
}
