//! A type as programs see it, alone or with its mixins merged.

use schemast_base::{Diagnostic, Location, codes};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;
use schemast_vocabulary::{Annotation, Edge, Field, Index, MixinRef};
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::{Declaration, Kind, WithMixins};

/// What the reader found for one type. Nothing in it has been checked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Definition {
    /// The name of the struct.
    pub name: String,
    /// Whether it is a schema or a mixin.
    pub kind: Kind,
    /// Where the struct is.
    pub location: Location,
    /// The doc comment of the struct.
    pub comment: Option<String>,
    /// What `mixins()` returns.
    pub mixins: Vec<MixinRef>,
    /// What `fields()` returns.
    pub fields: Vec<Field>,
    /// What `edges()` returns.
    pub edges: Vec<Edge>,
    /// What `indexes()` returns.
    pub indexes: Vec<Index>,
    /// What `annotations()` returns.
    pub annotations: Vec<Annotation>,
    /// The code that could not be evaluated. Unless this is empty, the lists may lack entries and
    /// the entries may lack modifiers.
    pub opaque: Vec<Diagnostic>,
}

impl Serialize for Definition {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mixins: Vec<&str> = self.mixins.iter().map(MixinRef::name).collect();
        let object = json!({
            "name": self.name,
            "location": self.location,
            "comment": self.comment,
            "mixins": mixins,
            "fields": self.fields,
            "edges": self.edges,
            "indexes": self.indexes,
            "annotations": self.annotations,
            "opaque": self.opaque,
        });
        object.serialize(serializer)
    }
}

impl WithMixins<'_> {
    /// A copy for programs to read.
    pub fn definition(&self) -> Definition {
        let declaration = self.declaration;
        let mixins = declaration.entries(Part::Mixin).iter();

        let mut opaque: Vec<Diagnostic> =
            self.givers().flat_map(Declaration::opaque).cloned().collect();
        for entry in &self.missing {
            let name = entry.chain.name();
            let message =
                format!("opaque code: there is no mixin `{name}` in the schema directory");
            opaque.push(Diagnostic::warning(codes::OPAQUE, message).at(entry.location.clone()));
        }

        Definition {
            name: declaration.name.clone(),
            kind: declaration.kind,
            location: declaration.location.clone(),
            comment: declaration.comment.clone(),
            mixins: mixins.map(|entry| MixinRef(entry.chain.clone())).collect(),
            fields: self.copies(Part::Field, Field),
            edges: self.copies(Part::Edge, Edge),
            indexes: self.copies(Part::Index, Index),
            annotations: self.copies(Part::Annotation, Annotation),
            opaque,
        }
    }

    fn copies<T>(&self, part: Part, wrap: fn(Chain) -> T) -> Vec<T> {
        self.entries(part).into_iter().map(|given| wrap(given.chain().clone())).collect()
    }
}
