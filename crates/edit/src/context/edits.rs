//! Single edits, for mutators to build on.

use schemast_base::Result;
use schemast_vocabulary::{Annotation, Edge, Field, Index};

use super::Context;
use crate::mutators::{Mode, Mutator};
use crate::{Remove, UpsertSchema};

/// Each of these is all or nothing. Appending an entry that is already there changes nothing;
/// appending another one under its name is refused. Removing is refused while something refers to
/// what would go, and if it is not there.
impl Context {
    /// Creates the root module, if the directory has none.
    pub fn init(&mut self) -> Result<()> {
        self.transaction(|context| context.workspace.format.init(&mut context.workspace))
    }

    /// Adds a schema with no entries, in a file of its own, unless it exists.
    pub fn add_type(&mut self, name: &str) -> Result<()> {
        UpsertSchema::new(name).mutate(self)
    }

    /// Removes a schema or a mixin.
    pub fn remove_type(&mut self, name: &str) -> Result<()> {
        Remove::schema(name).mutate(self)
    }

    /// Adds a field to a type.
    pub fn append_field(&mut self, type_name: &str, field: Field) -> Result<()> {
        appending(type_name).field(field).mutate(self)
    }

    /// Removes a field from a type.
    pub fn remove_field(&mut self, type_name: &str, name: &str) -> Result<()> {
        Remove::field(type_name, name).mutate(self)
    }

    /// Adds an edge to a type.
    pub fn append_edge(&mut self, type_name: &str, edge: Edge) -> Result<()> {
        appending(type_name).edge(edge).mutate(self)
    }

    /// Removes an edge from a type.
    pub fn remove_edge(&mut self, type_name: &str, name: &str) -> Result<()> {
        Remove::edge(type_name, name).mutate(self)
    }

    /// Adds an index to a type.
    pub fn append_index(&mut self, type_name: &str, index: Index) -> Result<()> {
        appending(type_name).index(index).mutate(self)
    }

    /// Removes the index that has the storage key of `index`, or else its columns.
    pub fn remove_index(&mut self, type_name: &str, index: Index) -> Result<()> {
        Remove::index(type_name, index).mutate(self)
    }

    /// Adds an annotation to a type.
    pub fn append_annotation(&mut self, type_name: &str, annotation: Annotation) -> Result<()> {
        appending(type_name).annotation(annotation).mutate(self)
    }

    /// Removes the annotations of a type that have this [name](Annotation::name), such as
    /// `"sql::table"`, or the check that is [`named`](Annotation::named) so.
    pub fn remove_annotation(&mut self, type_name: &str, name: &str) -> Result<()> {
        Remove::annotation(type_name, name).mutate(self)
    }
}

impl Context {
    /// Writes `//` comments into a type: each above the field or edge that it names, or else above the
    /// `impl`. One that the file already has there is not repeated.
    #[doc(hidden)]
    pub fn add_remarks(&mut self, type_name: &str, remarks: &[(Option<&str>, &str)]) -> Result<()> {
        self.transaction(|context| {
            context.workspace.format.add_remarks(&mut context.workspace, type_name, remarks)
        })
    }
}

fn appending(type_name: &str) -> UpsertSchema {
    UpsertSchema::new(type_name).in_mode(Mode::Append)
}
