//! The tables as the generated code has them: every column is a field, and every table a type.

mod attributes;
mod build;
mod names;

pub(crate) use attributes::Attributes;
pub(crate) use names::{Names, ascii, is_keyword};
use proc_macro2::Ident;
use schemast::{Annotation, DefaultValue, FieldType, Location, Member, Node};

pub(crate) struct Model<'g> {
    /// The schemas, and then the tables of many-to-many edges. Elsewhere one is given by its position.
    pub(crate) types: Vec<Type<'g>>,
}

pub(crate) struct Type<'g> {
    /// `None` for the table of a many-to-many edge.
    pub(crate) node: Option<&'g Node>,
    pub(crate) name: Ident,
    pub(crate) module: Ident,
    pub(crate) table: &'g str,
    pub(crate) fields: Vec<Field<'g>>,
    pub(crate) key: Vec<usize>,
    pub(crate) edges: Vec<Edge<'g>>,
    /// Those of the items in its module.
    items: Names,
    members: Names,
    variants: Names,
}

pub(crate) struct Field<'g> {
    /// For a key column that no field shows, the field whose values it holds.
    pub(crate) source: &'g Member<schemast::Field>,
    pub(crate) is_declared: bool,
    pub(crate) member: Ident,
    /// In `Column`.
    pub(crate) variant: Ident,
    pub(crate) column: &'g str,
    pub(crate) json: String,
    pub(crate) is_optional: bool,
    pub(crate) is_immutable: bool,
    /// Whether only the database gives it a value.
    pub(crate) is_computed: bool,
    /// Whether the database numbers it.
    pub(crate) counts: bool,
    /// The type that declares its enum, and the name of that.
    pub(crate) enumeration: Option<(usize, Ident)>,
    pub(crate) attributes: Attributes,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Storage {
    Own,
    Target,
    /// A type, and its fields that hold the keys of this side and of the target.
    Junction(usize, usize, usize),
}

pub(crate) struct Edge<'g> {
    /// `None` for the edge to the rows that another goes through.
    pub(crate) source: Option<&'g schemast::Edge>,
    pub(crate) location: &'g Location,
    pub(crate) name: &'g str,
    pub(crate) json: String,
    /// In `Relation`.
    pub(crate) variant: Ident,
    /// The struct that implements `Linked`.
    pub(crate) link: Ident,
    pub(crate) target: usize,
    pub(crate) storage: Storage,
    pub(crate) from: Vec<usize>,
    pub(crate) to: Vec<usize>,
    pub(crate) is_symmetric: bool,
    pub(crate) attributes: Attributes,
}

/// The built-in annotations with this name.
pub(crate) fn annotations<'a>(
    all: impl IntoIterator<Item = &'a Annotation>,
    name: &'static str,
) -> impl Iterator<Item = &'a Annotation> {
    all.into_iter().filter(move |own| !own.is_custom() && own.name() == name)
}

impl<'g> Type<'g> {
    pub(crate) fn annotations(&self) -> Vec<&'g Annotation> {
        self.node.into_iter().flat_map(|node| &node.annotations).map(|own| &own.entry).collect()
    }
}

impl<'g> Field<'g> {
    pub(crate) fn declared(&self) -> Option<&'g Member<schemast::Field>> {
        self.is_declared.then_some(self.source)
    }

    pub(crate) fn kind(&self) -> FieldType {
        self.source.field_type()
    }

    pub(crate) fn is_sensitive(&self) -> bool {
        self.declared().is_some_and(|own| own.is_sensitive())
    }

    /// Whether the JSON of its model has it.
    pub(crate) fn is_written(&self) -> bool {
        self.is_declared && !self.is_sensitive() && self.attributes.is_written()
    }

    pub(crate) fn default(&self) -> Option<DefaultValue<'g>> {
        self.declared()?.get_default()
    }

    pub(crate) fn has_database_default(&self) -> bool {
        let expression =
            || annotations(self.declared()?.get_annotations(), "sql::default_expr").next();
        self.counts || self.is_computed || expression().is_some()
    }

    pub(crate) fn is_required(&self) -> bool {
        !self.is_optional && self.default().is_none() && !self.has_database_default()
    }
}

impl Edge<'_> {
    pub(crate) fn is_unique(&self) -> bool {
        self.source.is_some_and(schemast::Edge::is_unique)
    }

    pub(crate) fn is_required(&self) -> bool {
        self.source.is_some_and(schemast::Edge::is_required)
    }

    pub(crate) fn is_immutable(&self) -> bool {
        self.source.is_some_and(schemast::Edge::is_immutable)
    }

    pub(crate) fn comment(&self) -> Option<&str> {
        self.source?.get_comment()
    }
}
