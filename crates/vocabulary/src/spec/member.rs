//! The spec of a field or an edge, with the index or the inverse that it asks for.

use std::str::FromStr;

use schemast_base::{Error, Result};

use super::parse::{self, Expected};
use crate::chain::Chain;
use crate::signature::Method;
use crate::{Edge, Field};

/// A field or an edge as people type it, in our spelling or in that of Rails or Loco. Unlike a [`Field`]
/// or an [`Edge`], it can bring an index or an inverse along.
///
/// Each of `title:string!`, `email:string:index`, `user:references` and `pets:Pet:inverse=owner` parses as
/// one. A type that starts with a capital makes it an edge.
#[derive(Debug, Clone)]
pub struct Spec(#[doc(hidden)] pub Parts);

/// What a [`Spec`] says.
#[derive(Debug, Clone)]
pub struct Parts {
    /// The field or the edge.
    pub member: Chain,
    /// An index that covers it.
    pub index: Option<Chain>,
    /// The name and the modifiers of the way back. Its target and its direction depend on the model.
    pub inverse: Option<Chain>,
    /// How the type was spelled.
    pub spelling: Spelling,
}

/// How the type of a spec was spelled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// As we print it.
    Ours,
    /// As Rails or Loco spell the type of a column.
    Generator,
    /// Not at all, by which Rails means a string.
    Untyped,
    /// As `references`, so the target is guessed from the name.
    Reference {
        /// Whether it names its column, which only Loco can.
        has_column: bool,
    },
}

impl Parts {
    pub(super) fn new(member: Chain, spelling: Spelling) -> Parts {
        Parts { member, index: None, inverse: None, spelling }
    }
}

impl Spec {
    /// Reads what `--field` takes: a field, or `user:references`.
    pub fn field(text: &str) -> Result<Spec> {
        parse::member(text, Expected::Field).map(Spec)
    }

    /// Reads what `--edge` takes.
    pub fn edge(text: &str) -> Result<Spec> {
        parse::member(text, Expected::Edge).map(Spec)
    }

    /// An edge together with its way back. Of `inverse`, only the name and the modifiers count.
    pub fn with_inverse(edge: Edge, inverse: Edge) -> Spec {
        let mut inverse = inverse.0;
        if !inverse.has(Method::Unique) {
            inverse = inverse.without(Method::Unique.name());
        }
        Spec(Parts { inverse: Some(inverse), ..Parts::new(edge.0, Spelling::Ours) })
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Spec> {
        parse::member(text, Expected::Either).map(Spec)
    }
}

impl From<Field> for Spec {
    fn from(field: Field) -> Spec {
        Spec(Parts::new(field.0, Spelling::Ours))
    }
}

impl From<Edge> for Spec {
    fn from(edge: Edge) -> Spec {
        Spec(Parts::new(edge.0, Spelling::Ours))
    }
}
