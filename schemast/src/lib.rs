//! Edit a data model kept as hand-written Rust files, without harming what people wrote.
//!
//! Load a directory, apply mutators, and print it:
//!
//! ```
//! # #[cfg(feature = "edit")] {
//! # let temporary = tempfile::tempdir()?;
//! # let dir = temporary.path().join("schema");
//! use schemast::{Context, Placeholder, UpsertSchema, edge, field};
//!
//! let mut context = Context::load(&dir)?;
//! let user = UpsertSchema::new("User")
//!     .field(field::string("name"))
//!     .edge(edge::to::<Placeholder>("pets").with_type("Pet"));
//! let pet = UpsertSchema::new("Pet").field(field::string("name"));
//! schemast::mutate(&mut context, &[&user, &pet])?;
//!
//! assert!(context.diff().contains(r#"edge::to::<Pet>("pets")"#));
//! context.print(&dir)?;
//! # assert!(dir.join("user.rs").exists());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every byte outside the entries, imports and module lines that an edit concerns is kept. The one
//! exception is a file that passed `rustfmt --check`: there rustfmt may lay out the lines around the
//! edit anew, so that it still does.
//!
//! Files are read, never compiled or run. Code that cannot be evaluated is *opaque*: edits keep it,
//! and outputs that need its meaning refuse.
//!
//! With `default-features = false` the crate is the vocabulary alone ([`prelude`]), which is all that
//! schema files need, and has no dependencies.

mod vocabulary;

#[cfg(feature = "edit")]
mod check;
#[cfg(feature = "edit")]
mod compare;
#[cfg(feature = "edit")]
mod config;
#[cfg(feature = "edit")]
mod context;
#[cfg(feature = "edit")]
mod diagnostic;
#[cfg(feature = "edit")]
mod diagram;
#[cfg(feature = "edit")]
mod files;
#[cfg(feature = "edit")]
mod graph;
#[cfg(feature = "edit")]
mod mutators;
#[cfg(feature = "edit")]
pub mod naming;
#[cfg(feature = "edit")]
mod read;
#[cfg(feature = "edit")]
mod rules;
#[cfg(feature = "edit")]
mod source;
#[cfg(feature = "edit")]
mod spec;
#[cfg(feature = "edit")]
mod splice;
#[cfg(feature = "edit")]
mod sql_text;
#[cfg(feature = "edit")]
mod store;
#[cfg(feature = "edit")]
mod syntax;
#[cfg(feature = "edit")]
mod toml_file;
#[cfg(feature = "edit")]
#[doc(hidden)]
pub mod workers;
#[cfg(feature = "edit")]
mod write;

#[cfg(feature = "edit")]
pub use self::{
    compare::{Action, Change, Comparison, Subject, compare, pair_by_name},
    config::Config,
    context::{Context, FileChange, write_files},
    diagnostic::{Diagnostic, Error, Result, Severity},
    diagram::Diagram,
    graph::{Cardinality, Graph, JoinTable, KeyColumn, Link, Member, Node, Storage},
    mutators::{Mutator, Plan, Remove, Rename, UpsertSchema, mutate},
    read::{Definition, Kind},
    source::{Location, SourceFile},
    splice::rustfmt::format_modules,
};

pub use vocabulary::annotation::Annotation;
pub use vocabulary::code::{Check, Code, Generator, Verdict};
pub use vocabulary::edge::{Edge, OnDelete};
pub use vocabulary::field::{DefaultValue, EnumValue, Field, FieldType, Validator};
pub use vocabulary::index::Index;
pub use vocabulary::mixin::MixinRef;
pub use vocabulary::schema::{Mixin, Placeholder, Schema};
pub use vocabulary::sql::Dialect;
pub use vocabulary::value::{Number, Value};
pub use vocabulary::{annotation, api, edge, field, index, mixin, proto, sql};

/// All that a schema file needs.
pub mod prelude {
    pub use crate::{Annotation, Dialect, Edge, Field, Index, Mixin, MixinRef, OnDelete};
    pub use crate::{Placeholder, Schema, annotation, api, edge, field, index, mixin, proto, sql};
}
