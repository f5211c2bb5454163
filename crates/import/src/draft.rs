//! A model that has been read and is yet to be merged. Names of other entries are kept apart from the
//! builders, since they may have been renamed here.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use schemast::{Annotation, Edge, Field, Index, Location, OnDelete, Placeholder, edge, index};

#[derive(Debug, Default)]
pub(crate) struct Model {
    /// Comments give paths from here.
    pub(crate) root: PathBuf,
    /// The mixins come first.
    pub(crate) types: Vec<Type>,
    /// Those that concern no type that is imported.
    pub(crate) gaps: Vec<Gap>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Type {
    pub(crate) name: String,
    pub(crate) is_mixin: bool,
    pub(crate) comment: String,
    pub(crate) mixins: Vec<String>,
    pub(crate) fields: Vec<Field>,
    pub(crate) edges: Vec<Link>,
    pub(crate) indexes: Vec<Listing>,
    pub(crate) annotations: Vec<Annotation>,
    /// Empty for `id`.
    pub(crate) key: Vec<String>,
    /// The comments above fields and edges in the source, by their names.
    pub(crate) remarks: Vec<(String, String)>,
    pub(crate) gaps: Vec<Gap>,
}

/// Something that is not carried over.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Gap {
    pub(crate) at: Location,
    /// The field or edge that it belongs to.
    pub(crate) subject: Option<String>,
    pub(crate) what: String,
    /// Whether a field, an edge or an index is lost with it.
    pub(crate) loses_entry: bool,
}

impl Gap {
    pub(crate) fn detail(at: &Location, subject: Option<&str>, what: impl Into<String>) -> Gap {
        Gap {
            at: at.clone(),
            subject: subject.map(str::to_owned),
            what: what.into(),
            loses_entry: false,
        }
    }

    pub(crate) fn entry(at: &Location, what: impl Into<String>) -> Gap {
        Gap { loses_entry: true, ..Gap::detail(at, None, what) }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Link {
    pub(crate) at: Option<Location>,
    pub(crate) name: String,
    pub(crate) target: String,
    pub(crate) inverse_of: Option<String>,
    pub(crate) unique: bool,
    pub(crate) required: bool,
    pub(crate) immutable: bool,
    pub(crate) fields: Vec<String>,
    pub(crate) references: Vec<String>,
    /// The type, and the name of the edge to its rows.
    pub(crate) through: Option<(String, String)>,
    pub(crate) on_delete: Option<OnDelete>,
    pub(crate) storage_key: Option<String>,
    pub(crate) join_columns: Option<[String; 2]>,
    pub(crate) constraint_names: Vec<String>,
    pub(crate) comment: Option<String>,
    pub(crate) attribute: Option<String>,
    pub(crate) annotations: Vec<Annotation>,
}

/// An index.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Listing {
    pub(crate) at: Option<Location>,
    pub(crate) fields: Vec<String>,
    pub(crate) edges: Vec<String>,
    pub(crate) unique: bool,
    pub(crate) storage_key: Option<String>,
    pub(crate) partial: Option<String>,
    pub(crate) descending: Vec<String>,
    pub(crate) method: Option<String>,
    pub(crate) annotations: Vec<Annotation>,
}

/// `builder` after a call for each of `values`.
pub(crate) fn with<B, V>(
    builder: B,
    values: impl IntoIterator<Item = V>,
    call: impl FnMut(B, V) -> B,
) -> B {
    values.into_iter().fold(builder, call)
}

/// `builder` after the calls whose flags are set.
pub(crate) fn flagged<B, const N: usize>(
    builder: B,
    flags: [bool; N],
    calls: [fn(B) -> B; N],
) -> B {
    with(
        builder,
        flags.into_iter().zip(calls).filter(|(is_set, _)| *is_set),
        |builder, (_, call)| call(builder),
    )
}

impl Link {
    pub(crate) fn build(self) -> Edge {
        let edge = match &self.inverse_of {
            Some(inverse) => edge::from::<Placeholder>(&self.name, inverse),
            None => edge::to::<Placeholder>(&self.name),
        };
        let edge = flagged(
            edge.with_type(self.target),
            [self.unique, self.required, self.immutable],
            [Edge::unique, Edge::required, Edge::immutable],
        );
        let edge = match &self.fields[..] {
            [] => edge,
            [only] => edge.field(only),
            several => edge.key_fields(several),
        };
        let edge =
            with(edge, Some(self.references).filter(|names| !names.is_empty()), Edge::references);
        let edge =
            with(edge, self.through, |edge, (type_name, name)| edge.through_type(type_name, name));
        let edge =
            with(with(edge, self.on_delete, Edge::on_delete), self.storage_key, Edge::storage_key);
        let edge =
            with(edge, self.join_columns, |edge, [own, target]| edge.join_columns(own, target));
        let edge = with(
            edge,
            Some(self.constraint_names).filter(|names| !names.is_empty()),
            Edge::constraint_names,
        );
        let edge = with(with(edge, self.comment, Edge::comment), self.attribute, Edge::attribute);
        with(edge, self.annotations, Edge::annotation)
    }
}

impl Listing {
    pub(crate) fn build(self) -> Index {
        let index = match (self.fields.is_empty(), self.edges.is_empty()) {
            (true, _) => index::edges(self.edges),
            (_, true) => index::fields(self.fields),
            _ => index::fields(self.fields).edges(self.edges),
        };
        let index = with(
            flagged(index, [self.unique], [Index::unique]),
            self.storage_key,
            Index::storage_key,
        );
        let index = with(with(index, self.partial, Index::partial), self.method, Index::method);
        with(
            with(index, Some(self.descending).filter(|names| !names.is_empty()), Index::descending),
            self.annotations,
            Index::annotation,
        )
    }
}

impl Model {
    /// Takes out the edges and indexes that need what was not read, so that the rest is sound.
    pub(crate) fn drop_dangling(&mut self) {
        loop {
            let own_names = |own: &Type| {
                own.fields
                    .iter()
                    .map(|field| field.name().to_owned())
                    .chain(own.edges.iter().map(|link| link.name.clone()))
                    .collect::<Vec<_>>()
            };
            let all_names = |own: &Type| {
                let givers = self
                    .types
                    .iter()
                    .filter(|other| other.name == own.name || own.mixins.contains(&other.name));
                givers.flat_map(own_names).chain(["id".to_owned()]).collect::<HashSet<_>>()
            };
            let names: HashMap<String, HashSet<String>> =
                self.types.iter().map(|own| (own.name.clone(), all_names(own))).collect();
            let mut is_done = true;
            for own in &mut self.types {
                // A mixin may count on what its users have.
                let has = |type_name: &str, name: &String| {
                    names.get(type_name).is_some_and(|names| names.contains(name))
                };
                let lacks = |name: &&String| !own.is_mixin && !has(&own.name, name);
                let mut keeps =
                    |at: &Option<Location>, what: String, missing: Option<&String>| {
                        own.gaps.extend(at.as_ref().zip(missing).map(|(at, name)| {
                            Gap::entry(at, format!("{what}, which needs `{name}`"))
                        }));
                        is_done &= missing.is_none();
                        missing.is_none()
                    };
                own.edges.retain(|link| {
                    let types = [&link.target]
                        .into_iter()
                        .chain(link.through.iter().map(|(name, _)| name))
                        .find(|name| !names.contains_key(*name));
                    let theirs = link
                        .inverse_of
                        .iter()
                        .chain(&link.references)
                        .find(|name| !has(&link.target, name));
                    keeps(
                        &link.at,
                        format!("the edge `{}`", link.name),
                        types.or(theirs).or(link.fields.iter().find(lacks)),
                    )
                });
                own.indexes.retain(|index| {
                    keeps(
                        &index.at,
                        "an index".to_owned(),
                        index.fields.iter().chain(&index.edges).find(lacks),
                    )
                });
            }
            if is_done {
                return;
            }
        }
    }
}
