//! The builders that schema files and programs call. They only record their calls, in a
//! [`chain::Chain`], and depend on nothing. Users reach them through the crate `schemast`.
//!
//! The feature `text` adds what one entry can do by itself: be parsed, printed and checked. Those are
//! public methods and trait impls of the builders, which Rust allows in this crate alone.

/// Declares an enum whose variants each have one spelling in specs and JSON.
macro_rules! spelled {
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident = $spelling:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum $name { $($(#[$about])* $variant,)* }

        impl $name {
            /// Every variant, in the order of declaration.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            pub(crate) const SPELLINGS: &'static [(&'static str, &'static str)] =
                &[$((stringify!($variant), $spelling)),*];

            /// The spelling in specs and JSON.
            pub const fn name(self) -> &'static str {
                Self::SPELLINGS[self as usize].1
            }

            /// The variant that [`name`](Self::name) spells so.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| variant.name() == name)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

/// Declares builder methods that take no argument.
macro_rules! flags {
    ($($(#[$doc:meta])* $name:ident => $method:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(self) -> Self {
            Self(self.0.with(Method::$method, []))
        }
    )*};
}

/// Declares builder methods that take one text.
macro_rules! texts {
    ($($(#[$doc:meta])* $name:ident($arg:ident) => $method:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(self, $arg: impl AsRef<str>) -> Self {
            Self(self.0.with(Method::$method, [Arg::text($arg)]))
        }
    )*};
}

pub mod annotation;
pub mod api;
pub mod chain;
#[cfg(feature = "text")]
mod chain_edits;
mod chain_parts;
mod code;
pub mod edge;
pub mod field;
pub mod index;
pub mod mixin;
pub mod proto;
#[cfg(feature = "text")]
pub mod reading;
#[cfg(feature = "text")]
pub mod rules;
mod schema;
pub mod settings;
pub mod signature;
#[cfg(feature = "text")]
mod spec;
pub mod sql;
mod value;

pub use annotation::Annotation;
pub use code::{Check, Code, Generator, Verdict};
pub use edge::{Edge, OnDelete};
pub use field::{DefaultValue, EnumValue, Field, FieldType, Validator};
pub use index::Index;
pub use mixin::MixinRef;
pub use schema::{Mixin, Placeholder, Schema};
#[cfg(feature = "text")]
pub use spec::member::{Parts as SpecParts, Spec, Spelling};
pub use sql::Dialect;
pub use value::{Number, Value};

/// All that a schema file needs.
pub mod prelude {
    pub use crate::{Annotation, Dialect, Edge, Field, Index, Mixin, MixinRef, OnDelete};
    pub use crate::{Placeholder, Schema, annotation, api, edge, field, index, mixin, proto, sql};
}
