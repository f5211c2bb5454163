//! Hands a draft to the merge of [`schemast_edit::import`], and reports what it leaves out.
//!
//! The source sets what it says, and what was renamed here is left as it is.

use std::collections::HashSet;
use std::path::Path;

use schemast::{Context, Diagnostic, Error, Result, sql};
use schemast_base::codes;
use schemast_edit::import::{
    self, Claim, FoundAnnotation, FoundEntry, FoundType, Remark, WholeSource,
};

use crate::draft::{Gap, Model, Type};

/// Go functions and Go types are not imported, so their counterparts are always written by hand.
pub(crate) const ENT: WholeSource = WholeSource {
    command: "import ent",
    cannot_say: &["validate", "default_with", "update_default_with", "rust_type"],
    overwrites: false,
    declares_id: false,
};

/// Entities describe columns. They have no validators, checks or settings for APIs.
pub(crate) const SEA_ORM: WholeSource = WholeSource {
    command: "import sea-orm",
    cannot_say: &[
        "min",
        "max",
        "range",
        "positive",
        "negative",
        "non_negative",
        "min_len",
        "not_empty",
        "matches",
        "validate",
        "immutable",
        "default_with",
        "update_default_now",
        "update_default_with",
        "sql::check",
        "sql::charset",
        "sql::collation",
        "annotation::custom",
        "proto::service",
        "proto::skip",
        "api::operations",
        "api::groups",
        "api::skip",
    ],
    overwrites: false,
    declares_id: true,
};

/// What becomes of an import in which a field, an edge or an index cannot be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnUnreadable {
    Refuse,
    LeaveOut,
}

pub(crate) fn apply(
    model: &Model,
    source: WholeSource,
    on_unreadable: OnUnreadable,
    context: &mut Context,
) -> Result<()> {
    let gaps = distinct_gaps(model);
    if on_unreadable == OnUnreadable::Refuse {
        let losses = gaps.iter().filter(|gap| gap.loses_entry);
        Error::unless_empty(losses.map(|gap| refusal(gap)).collect())?;
    }

    let found = model.types.iter().map(|draft| (draft.name.clone(), describe(draft, &model.root)));
    import::merge_whole(context, found.collect(), source)?;

    for gap in gaps {
        let message = format!("not imported: {}", gap.what);
        context.notify(Diagnostic::warning(codes::NOT_IMPORTED, message).at(gap.location.clone()));
    }
    Ok(())
}

/// Code that several types share gives each of them the same gap.
fn distinct_gaps(model: &Model) -> Vec<&Gap> {
    let of_types = model.types.iter().flat_map(|draft| &draft.gaps);
    let mut seen = HashSet::new();
    of_types
        .chain(&model.gaps)
        .filter(|gap| seen.insert((gap.location.to_string(), &gap.what)))
        .collect()
}

fn refusal(gap: &Gap) -> Diagnostic {
    Diagnostic::error(codes::UNREADABLE, format!("cannot import {}", gap.what))
        .at(gap.location.clone())
        .with_help("`--partial` imports the rest, and leaves a comment in its place")
}

/// Comments give paths from `root`.
fn describe(draft: &Type, root: &Path) -> FoundType {
    let mut found = FoundType {
        is_mixin: draft.is_mixin,
        mixins: draft.mixins.clone(),
        ..FoundType::default()
    };
    if !draft.comment.is_empty() {
        found.comment = Some(draft.comment.clone());
    }

    for field in &draft.fields {
        found.entries.push(FoundEntry::field(field.clone(), Claim::SET));
    }
    for edge in &draft.edges {
        found.entries.push(FoundEntry::edge(edge.clone().build(), Claim::SET));
    }
    for index in &draft.indexes {
        found.indexes.push(index.clone().build());
    }

    if !draft.key.is_empty() {
        found.annotations.push(FoundAnnotation::Set(sql::key(&draft.key)));
    }
    for annotation in &draft.annotations {
        found.annotations.push(FoundAnnotation::Set(annotation.clone()));
    }

    for (entry, text) in &draft.remarks {
        found.remarks.push(Remark { entry: Some(entry.clone()), text: text.clone() });
    }
    for gap in &draft.gaps {
        let path = gap.location.path().strip_prefix(root).unwrap_or(gap.location.path());
        let text =
            format!("Not imported: {} ({}:{}).", gap.what, path.display(), gap.location.line());
        found.remarks.push(Remark { entry: gap.subject.clone(), text });
    }
    found
}
