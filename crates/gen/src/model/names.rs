//! Names that Rust and URLs take, from any that the schemas have.

use std::collections::HashSet;

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::Ident;
use quote::format_ident;

use crate::Case;

/// Gives each name once. A second that would be the same gets a number.
#[derive(Default)]
pub(crate) struct Names(HashSet<String>);

impl Names {
    pub(crate) fn without(reserved: &str) -> Names {
        Names(reserved.split_whitespace().map(str::to_owned).collect())
    }

    pub(crate) fn take(&mut self, wanted: &str) -> String {
        let numbered = (2..).map(|number: u32| format!("{wanted}{number}"));
        let mut candidates = [wanted.to_owned()].into_iter().chain(numbered);
        candidates.find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }

    /// Of a field or a function.
    pub(crate) fn snake(&mut self, name: &str) -> Ident {
        let name = self.take(&legal(&name.to_snake_case(), "field_"));
        match name.as_str() {
            "self" | "super" | "crate" => format_ident!("{name}_"),
            _ if is_keyword(&name) => format_ident!("r#{name}"),
            _ => format_ident!("{name}"),
        }
    }

    /// It names a file too, so it is ASCII and never raw.
    pub(crate) fn module(&mut self, name: &str) -> Ident {
        let name = legal(&ascii(&schemast::naming::snake(name).to_snake_case()), "type_");
        format_ident!("{}", self.take(&if is_keyword(&name) { name + "_" } else { name }))
    }

    /// Of a type or a variant.
    pub(crate) fn camel(&mut self, name: &str) -> Ident {
        let name = legal(&name.to_upper_camel_case(), "Value");
        format_ident!("{}", self.take(if name == "Self" { "SelfValue" } else { &name }))
    }

    /// One segment of a path, as a request has it.
    pub(crate) fn segment(&mut self, name: &str) -> String {
        let kebab = Some(name.to_kebab_case())
            .filter(|own| !own.is_empty())
            .unwrap_or_else(|| name.to_owned());
        let encoded = |byte: u8| {
            if byte.is_ascii() { char::from(byte).to_string() } else { format!("%{byte:02X}") }
        };
        self.take(&kebab.bytes().map(encoded).collect::<String>())
    }
}

pub(crate) fn is_keyword(name: &str) -> bool {
    name == "gen" || syn::parse_str::<syn::Ident>(name).is_err()
}

pub(crate) fn ascii(name: &str) -> String {
    name.chars()
        .map(|c| if c.is_ascii() { c.to_string() } else { format!("u{:x}", u32::from(c)) })
        .collect()
}

/// `prefix` goes before what does not start with a letter.
fn legal(name: &str, prefix: &str) -> String {
    let name: String = name
        .chars()
        .filter(|c| syn::parse_str::<syn::Ident>(&format!("x{c}")).is_ok() && !c.is_whitespace())
        .collect();
    match name.chars().next() {
        None => prefix.trim_end_matches('_').to_owned(),
        Some(first) if syn::parse_str::<syn::Ident>(&format!("{first}x")).is_ok() => name,
        Some(_) => format!("{prefix}{name}"),
    }
}

impl Case {
    pub(crate) fn apply(self, name: &str) -> String {
        let cased = match self {
            Case::Keep => String::new(),
            Case::Snake => name.to_snake_case(),
            Case::Camel => name.to_lower_camel_case(),
            Case::Pascal => name.to_upper_camel_case(),
            Case::Kebab => name.to_kebab_case(),
        };
        if cased.is_empty() { name.to_owned() } else { cased }
    }
}
