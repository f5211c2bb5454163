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
    /// `reserved` has names, with spaces between them, that are never given.
    pub(crate) fn without(reserved: &str) -> Names {
        Names(reserved.split_whitespace().map(str::to_owned).collect())
    }

    pub(crate) fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let mut number = 1;
        while !self.0.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }

    /// Of a field or a function.
    pub(crate) fn snake(&mut self, name: &str) -> Ident {
        let name = self.take(&legal(&name.to_snake_case(), "field_"));
        match name.as_str() {
            // These cannot be raw identifiers.
            "self" | "super" | "crate" => format_ident!("{name}_"),
            _ if is_keyword(&name) => format_ident!("r#{name}"),
            _ => format_ident!("{name}"),
        }
    }

    /// It names a file too, so it is ASCII and never raw.
    pub(crate) fn module(&mut self, name: &str) -> Ident {
        let mut name = legal(&ascii(&schemast::naming::snake(name).to_snake_case()), "type_");
        if is_keyword(&name) {
            name.push('_');
        }
        format_ident!("{}", self.take(&name))
    }

    /// Of a type or a variant.
    pub(crate) fn camel(&mut self, name: &str) -> Ident {
        let name = legal(&name.to_upper_camel_case(), "Value");
        format_ident!("{}", self.take(if name == "Self" { "SelfValue" } else { &name }))
    }

    /// One segment of a path, as a request has it.
    pub(crate) fn segment(&mut self, name: &str) -> String {
        let kebab = Case::Kebab.apply(name);
        let mut encoded = String::new();
        for byte in kebab.bytes() {
            if byte.is_ascii() {
                encoded.push(char::from(byte));
            } else {
                encoded += &format!("%{byte:02X}");
            }
        }
        self.take(&encoded)
    }
}

/// syn does not know that the edition 2024 reserves `gen`.
pub(crate) fn is_keyword(name: &str) -> bool {
    name == "gen" || !is_identifier(name)
}

fn is_identifier(name: &str) -> bool {
    syn::parse_str::<syn::Ident>(name).is_ok()
}

/// With each character outside ASCII written as its code point: `é` as `ue9`.
pub(crate) fn ascii(name: &str) -> String {
    let mut spelled = String::new();
    for character in name.chars() {
        if character.is_ascii() {
            spelled.push(character);
        } else {
            spelled += &format!("u{:x}", u32::from(character));
        }
    }
    spelled
}

/// Without what an identifier cannot have. `prefix` goes before what does not start with a letter.
fn legal(name: &str, prefix: &str) -> String {
    let mut name = name.to_owned();
    name.retain(|character| !character.is_whitespace() && is_identifier(&format!("x{character}")));
    match name.chars().next() {
        None => prefix.trim_end_matches('_').to_owned(),
        Some(first) if is_identifier(&format!("{first}x")) => name,
        Some(_) => format!("{prefix}{name}"),
    }
}

impl Case {
    pub(crate) fn apply(self, name: &str) -> String {
        let cased = match self {
            Case::Keep => name.to_owned(),
            Case::Snake => name.to_snake_case(),
            Case::Camel => name.to_lower_camel_case(),
            Case::Pascal => name.to_upper_camel_case(),
            Case::Kebab => name.to_kebab_case(),
        };
        // Nothing is left of a name that has only underscores.
        if cased.is_empty() { name.to_owned() } else { cased }
    }
}
