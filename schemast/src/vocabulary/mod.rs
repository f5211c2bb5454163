//! The builders that schema files and programs call. They only record their calls, in a
//! [`chain::Chain`], and depend on nothing.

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
pub(crate) mod chain;
#[cfg(feature = "edit")]
mod chain_edits;
pub(crate) mod code;
pub mod edge;
pub mod field;
pub mod index;
pub mod mixin;
pub mod proto;
pub(crate) mod schema;
// Without the reader and the writer, nothing asks for most of the table.
#[cfg_attr(not(feature = "edit"), allow(dead_code))]
pub(crate) mod signature;
pub mod sql;
pub(crate) mod value;
