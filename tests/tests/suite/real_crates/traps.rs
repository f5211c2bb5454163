//! Code that an edit can get wrong. In it, `$N` stands for a number of its own, `$Type` for the type in whose
//! file it is, `$Other` for any type, and `$New` for a name that a type may come to have.

/// Code beside a type. A line that ends with `// stays` must keep its bytes through every edit.
pub const BYSTANDERS: &[&str] = &[
    // Namesakes.
    "pub fn outside_$N() -> crate::domain::$Other { // stays\n    crate::domain::$Other // stays\n}",
    "impl crate::domain::$Other { // stays\n    pub fn legs_$N(&self) -> u8 { 4 } // stays\n}",
    "pub fn in_block_$N() -> bool {\n    use crate::domain::$Other; // stays\n    $Other::is_name(\"a\") // stays\n}",
    "pub fn other_schema_$N() -> u8 { crate::domain::schema::$Other::SIZE } // stays",
    "pub fn passed_on_$N() -> u8 { crate::facade::$Other::is_name(\"a\").into() } // stays",
    "pub fn generic_$N<$Type: Default>() -> $Type { $Type::default() } // stays",
    "pub fn local_$N() -> usize {\n    struct $Type; // stays\n    size_of_val(&$Type) // stays\n}",
    "pub fn in_closure_$N() -> impl Fn() -> usize {\n    || { type $Type = u8; size_of::<$Type>() } // stays\n}",
    "pub enum Kind$N { $Type, Rest } // stays\npub fn kind_$N() -> Kind$N { Kind$N::$Type } // stays",
    "pub enum Sort$N { $Type, Rest } // stays\npub fn sort_$N() -> Sort$N {\n    use Sort$N::*;\n    $Type // stays\n}",
    "pub trait Has$N { type $Type; } // stays\nimpl Has$N for u8 { type $Type = u8; } // stays\npub fn has_$N<T: Has$N>(it: T::$Type) -> <T as Has$N>::$Type { it } // stays",
    "pub fn braces_$N() -> String { format!(\"{} {{$Type}}\", \"{$Type}\") } // stays",
    "pub fn named_$N() -> String { format!(\"{$Type}\", $Type = 1) } // stays",
    "macro_rules! item_$N { ($it:item) => { $it }; }\nitem_$N! { pub enum Made$N { $Type, Rest } } // stays",
    "pub struct Boxed$N<T>(pub T);\nimpl Boxed$N<crate::domain::$Other> { pub fn size(&self) -> u8 { 0 } } // stays",
    // Other uses of the type.
    "pub fn captured_$N() -> String { format!(\"{$Type:?}\") }",
    "pub fn nested_$N() { assert!(!format!(\"{:?}\", $Type).is_empty(), \"{$Type:?}\"); }",
    "macro_rules! make_$N { () => { $Type }; }\npub fn made_$N() -> $Type { make_$N!() }",
    "pub type Alias$N = $Type;",
    "pub struct Wrapper$N<T>(pub T);\nimpl Wrapper$N<$Type> { pub fn size(&self) -> u8 { 0 } }",
    "impl $Type { pub fn own_$N() -> Self { $Type } }",
    "#[cfg(test)]\nmod tests_$N {\n    use super::*;\n    #[test]\n    fn exists() { let _ = $Type; }\n}",
    "#[test]\nfn exists_$N() { assert_eq!(size_of::<$Type>(), 0); }",
    "pub fn round_trip_$N() -> usize { size_of::<crate::schema::$Type>() }",
    // What a new name may meet.
    "pub fn keep_$N<$New>(_: $New) -> $Type { $Type }",
    "pub fn shadow_$N() -> (usize, $Type) {\n    struct $New; // stays\n    (size_of::<$New>(), $Type)\n}",
    "pub fn globbed_$N() -> bool {\n    use crate::domain::*;\n    $New::is_name(\"a\") // stays\n}",
];

/// A field, which is called `f$N`, and the code beside the type that it needs.
pub const FIELDS: &[(&str, &str)] = &[
    ("field::int(\"f$N\")", ""),
    ("field::string(\"f$N\").max_len(MAX_$N)", "const MAX_$N: usize = 80;"),
    ("field::string(\"f$N\").max_len(MAX_$N)", "pub(crate) const MAX_$N: usize = 80;"),
    (
        "field::string(\"f$N\").max_len(MAX_$N)",
        "static MAX_$N: usize = BASE_$N * 2;\nconst BASE_$N: usize = 4;",
    ),
    (
        "field::string(\"f$N\").max_len(MAX_$N)",
        "const MAX_$N: usize = 80;\n#[test]\nfn fits_$N() { assert_eq!(MAX_$N, 80); }",
    ),
    (
        "field::string(\"f$N\").max_len(limits_$N::MAX)",
        "mod limits_$N { pub const MAX: usize = 8; }",
    ),
    (
        "field::string(\"f$N\").max_len(LIMIT_$N)",
        "mod limits_$N { pub const MAX: usize = 8; }\nuse limits_$N::MAX as LIMIT_$N;",
    ),
    (
        "field::string(\"f$N\").max_len(MAX_$N)",
        "mod limits_$N { pub const MAX_$N: usize = 8; }\nuse limits_$N::*;",
    ),
    (
        "field::string(\"f$N\").max_len(MAX_$N)",
        "mod limits_$N { pub const MAX_$N: usize = 8; }\nuse limits_$N::MAX_$N;\n#[cfg(test)]\nmod tests_$N {\n    use super::*;\n    #[test]\n    fn fits() { assert_eq!(MAX_$N, 8); }\n}",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| s.parse::<shared_$N::IpAddr>().is_ok())",
        "mod shared_$N { pub use std::net::IpAddr; }",
    ),
    ("field::string(\"f$N\").validate(crate::domain::$Other::is_name)", ""),
    (
        "field::string(\"f$N\").validate(even_$N)",
        "fn even_$N(s: &str) -> bool { s.is_empty() || odd_$N(&s[1..]) }\nfn odd_$N(s: &str) -> bool { !s.is_empty() && even_$N(&s[1..]) }",
    ),
    (
        "field::string(\"f$N\").validate(Rules$N::check)",
        "struct Rules$N;\nimpl Rules$N {\n    const MIN: usize = 1;\n    fn check(s: &str) -> bool { s.len() > Self::MIN }\n}",
    ),
    (
        "field::string(\"f$N\").validate($Type::check_$N)",
        "impl $Type { fn check_$N(s: &str) -> bool { s.is_ascii() } }",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| s.parse::<Small$N>().is_ok())",
        "type Small$N = u8;",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| s.is_fine_$N())",
        "trait Fine$N { fn is_fine_$N(&self) -> bool; }\nimpl Fine$N for str { fn is_fine_$N(&self) -> bool { true } }",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| s.is_fine_$N())",
        "mod fine_$N {\n    pub trait Fine { fn is_fine_$N(&self) -> bool { true } }\n    impl Fine for str {}\n}\nuse fine_$N::Fine as _;",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| level_$N(Level$N::Strict, s))",
        "enum Level$N { Strict, Lax }\nfn level_$N(level: Level$N, _: &str) -> bool { matches!(level, Level$N::Strict) }\npub fn lax_$N() -> bool { level_$N(Level$N::Lax, \"\") }",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| s.len() > SIZES_$N.least)",
        "struct Sizes$N { least: usize, most: usize }\nconst SIZES_$N: Sizes$N = Sizes$N { least: 1, most: 9 };\npub fn most_$N() -> usize { SIZES_$N.most }",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| short_$N!(s))",
        "const SHORT_$N: usize = 4;\nmacro_rules! short_$N { ($s:expr) => { $s.len() < SHORT_$N }; }",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| s != format!(\"{WORD_$N}\"))",
        "const WORD_$N: &str = \"a\";",
    ),
    ("helper_$N()", "fn helper_$N() -> Field { field::int(\"f$N\") }"),
];

/// Fields, each with an import that they need, and that a file has only once.
pub const IMPORTING_FIELDS: &[(&str, &str)] = &[
    (
        "field::string(\"f$N\").validate(|s: &str| u16::from_str(s).is_ok())",
        "use std::str::FromStr;",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| <u8 as FromStr>::from_str(s).is_ok())",
        "use std::str::FromStr;",
    ),
    (
        "field::string(\"f$N\").validate(|s: &str| write!(String::new(), \"{s}\").is_ok())",
        "use std::fmt::Write;",
    ),
    ("field::string(\"f$N\").validate(|s: &str| s.shouts())", "use crate::domain::Loud;"),
    (
        "field::string(\"f$N\").validate(|s: &str| s.parse::<Ipv4Addr>().is_ok())",
        "use std::net::*;",
    ),
    ("field::string(\"f$N\").validate(is_word)", "use crate::domain::is_word;"),
];

/// The body of `fields()`, and the code beside the type that it needs. `$A` and `$B` are each a field, and
/// `$Rest` any number of them.
pub const LISTS: &[(&str, &str)] = &[
    ("vec![\n$A,\n$B,\n$Rest]", ""),
    ("[\n$A,\n$B,\n$Rest].into()", ""),
    ("let mut all = vec![\n$Rest];\nall.push($A);\nall.push($B);\nall", ""),
    ("let mut all = vec![\n$A,\n$Rest];\nall.push($B);\nall.into_iter().collect()", ""),
    (
        "let mut all = vec![\n$Rest];\nall.extend(pair_$N());\nall",
        "fn pair_$N() -> [Field; 2] {\n[\n$A,\n$B,\n]\n}",
    ),
    (
        "let pair: [Field; 2] = [\n$A,\n$B,\n];\nlet mut all = vec![\n$Rest];\nall.extend(pair);\nall",
        "",
    ),
    ("let pair = [\n$A,\n$B,\n];\nlet mut all = vec![\n$Rest];\nall.extend(pair);\nall", ""),
    (
        "let mut more = Vec::new();\nmore.push($A);\nmore.push($B);\nlet mut all = vec![\n$Rest];\nall.extend(more);\nall",
        "",
    ),
    ("let first = $A;\nvec![\nfirst,\n$B,\n$Rest]", ""),
];
