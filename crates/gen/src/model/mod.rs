//! The tables as the generated code has them: every column is a field, and every table a type.

mod attributes;
mod build;
mod edges;
mod names;
mod refusals;

pub(crate) use attributes::Attributes;
pub(crate) use names::{Names, ascii, is_keyword};
use proc_macro2::Ident;
use schemast::{DefaultValue, FieldType, Location, Member, Node};
use schemast_model::graph::{EdgeAccess, FieldAccess, FieldFacts, SchemaFacts};

pub(crate) struct Model<'g> {
    /// The schemas, and then the tables of many-to-many edges. Elsewhere one is given by its index.
    pub(crate) types: Vec<Type<'g>>,
}

pub(crate) struct Type<'g> {
    /// `None` for the table of a many-to-many edge.
    pub(crate) node: Option<&'g Node>,
    /// Those of `node`.
    pub(crate) facts: Option<&'g SchemaFacts>,
    pub(crate) name: Ident,
    pub(crate) module: Ident,
    pub(crate) table: &'g str,
    pub(crate) fields: Vec<Field<'g>>,
    /// The indexes of the fields of its primary key.
    pub(crate) key: Vec<usize>,
    pub(crate) edges: Vec<Edge<'g>>,
    /// Those of the items in its module.
    item_names: Names,
    /// Those of the members of its `Model`.
    member_names: Names,
    /// Those of the variants of its `Column`.
    column_variants: Names,
    /// Those of the variants of its `Relation`.
    relation_variants: Names,
}

pub(crate) struct Field<'g> {
    /// For a key column that no field shows, the field whose values it holds.
    pub(crate) source: &'g Member<schemast::Field>,
    /// Whether the schema has it as a field, and it is not just the key column of an edge.
    pub(crate) is_declared: bool,
    /// Those of a field that is declared.
    facts: Option<&'g FieldFacts>,
    /// In `Model`.
    pub(crate) member: Ident,
    /// In `Column`.
    pub(crate) variant: Ident,
    pub(crate) column: &'g str,
    /// Its name in JSON.
    pub(crate) json: String,
    pub(crate) is_optional: bool,
    pub(crate) is_immutable: bool,
    /// Whether only the database gives it a value.
    pub(crate) is_computed: bool,
    /// Whether it is the integer key, and a new row leaves its value to the database.
    pub(crate) auto_increments: bool,
    /// The type that declares its enum, and the name of that.
    pub(crate) enumeration: Option<(usize, Ident)>,
    pub(crate) attributes: Attributes,
}

/// Which table has the keys of an edge.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Storage {
    /// That of the type with the edge.
    Own,
    /// That of its target.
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
    /// The fields of its own type that the join uses.
    pub(crate) from: Vec<usize>,
    /// The fields of the target that the join uses.
    pub(crate) to: Vec<usize>,
    pub(crate) access: EdgeAccess,
    pub(crate) is_symmetric: bool,
    pub(crate) attributes: Attributes,
}

impl<'g> Field<'g> {
    pub(crate) fn declared(&self) -> Option<&'g Member<schemast::Field>> {
        self.is_declared.then_some(self.source)
    }

    pub(crate) fn kind(&self) -> FieldType {
        self.source.field_type()
    }

    pub(crate) fn is_sensitive(&self) -> bool {
        self.declared().is_some_and(|field| field.is_sensitive())
    }

    /// Whether the JSON of its model has it.
    pub(crate) fn is_written(&self) -> bool {
        self.is_declared && !self.is_sensitive() && self.attributes.is_written()
    }

    pub(crate) fn default(&self) -> Option<DefaultValue<'g>> {
        self.declared()?.get_default()
    }

    pub(crate) fn has_database_default(&self) -> bool {
        self.facts.is_some_and(|facts| facts.has_database_default)
    }

    /// Whether a new row must be given a value for it.
    pub(crate) fn is_required(&self) -> bool {
        self.facts.map_or(!self.is_optional, |facts| facts.is_required)
    }

    /// A client reaches a key column that no field shows only through its edge.
    pub(crate) fn access(&self) -> FieldAccess {
        self.facts.map_or(FieldAccess::default(), |facts| facts.access)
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

    /// Whether the field at `field_index` of its own type holds its key, or a part of that.
    pub(crate) fn is_held_by(&self, field_index: usize) -> bool {
        self.storage == Storage::Own && self.from.contains(&field_index)
    }

    pub(crate) fn comment(&self) -> Option<&str> {
        self.source?.get_comment()
    }
}
