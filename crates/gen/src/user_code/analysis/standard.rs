//! The names that Rust has everywhere.

const PRIMITIVES: [&str; 17] = [
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "str", "u8", "u16",
    "u32", "u64", "u128", "usize",
];

/// The types, traits, variants and functions of the prelude of the 2024 edition.
#[rustfmt::skip]
const PRELUDE: [&str; 47] = [
    "AsMut", "AsRef", "AsyncFn", "AsyncFnMut", "AsyncFnOnce", "Box", "Clone", "Copy", "Default",
    "DoubleEndedIterator", "Drop", "Eq", "Err", "ExactSizeIterator", "Extend", "Fn", "FnMut",
    "FnOnce", "From", "FromIterator", "Future", "Into", "IntoFuture", "IntoIterator", "Iterator",
    "None", "Ok", "Option", "Ord", "PartialEq", "PartialOrd", "Result", "Send", "Sized", "Some",
    "String", "Sync", "ToOwned", "ToString", "TryFrom", "TryInto", "Unpin", "Vec", "align_of",
    "align_of_val", "size_of", "size_of_val",
];

/// The rest of it: a function, the derives that have no trait there, and a keyword that the rules
/// of a macro may hold.
const OTHERS: [&str; 4] = ["drop", "Debug", "Hash", "Self"];

pub(super) fn is_primitive(name: &str) -> bool {
    PRIMITIVES.contains(&name)
}

pub(super) fn has_name(name: &str) -> bool {
    is_primitive(name) || PRELUDE.contains(&name) || OTHERS.contains(&name)
}
