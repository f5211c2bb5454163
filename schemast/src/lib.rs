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
//! schema files need, and builds no crate from outside schemast.

pub use schemast_vocabulary::{
    Annotation, Check, Code, DefaultValue, Dialect, Edge, EnumValue, Field, FieldType, Generator,
    Index, Mixin, MixinRef, Number, OnDelete, Placeholder, Schema, Validator, Value, Verdict,
};
pub use schemast_vocabulary::{
    annotation, api, code, edge, field, index, mixin, prelude, proto, sql,
};

#[cfg(feature = "edit")]
pub use schemast_base::{Diagnostic, Error, Location, Result, Severity, SourceFile};
#[cfg(feature = "edit")]
pub use schemast_edit::{
    Config, Context, FileChange, Mutator, Plan, Remove, Rename, UpsertSchema, UpsertSpecs, compare,
    mutate, write_files,
};
#[cfg(feature = "edit")]
pub use schemast_model::compare::{Action, Change, Comparison, Subject, pair_by_name};
#[cfg(feature = "edit")]
pub use schemast_model::{
    Cardinality, Definition, Diagram, Graph, JoinTable, KeyColumn, Kind, Link, Member, Node,
    Storage, naming,
};
#[cfg(feature = "edit")]
pub use schemast_vocabulary::Spec;

#[cfg(feature = "edit")]
#[doc(hidden)]
pub use {schemast_base::workers, schemast_source::rustfmt::format_modules};
