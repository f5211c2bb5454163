//! What the attributes of an item say.

use heck::{
    ToKebabCase, ToLowerCamelCase, ToShoutyKebabCase, ToShoutySnakeCase, ToSnakeCase, ToTitleCase,
    ToUpperCamelCase,
};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Meta, Token};

use super::expressions::{segments, text};

/// The longest Rust code in a string that is parsed, since the parser recurses.
const MAX_CODE_LENGTH: usize = 2000;

/// Whether the item has this derive, be it under a `cfg_attr`.
pub(super) fn derives(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| {
        let Meta::List(list) = &attribute.meta else { return false };
        if !list.path.is_ident("derive") && !list.path.is_ident("cfg_attr") {
            return false;
        }
        let written = list.tokens.to_string();
        written.split(|character: char| !character.is_alphanumeric()).any(|word| word == name)
    })
}

/// The doc comment, unless it is empty.
pub(super) fn docs(attributes: &[Attribute]) -> Option<String> {
    let mut lines = Vec::new();
    for attribute in attributes {
        if let Meta::NameValue(pair) = &attribute.meta
            && pair.path.is_ident("doc")
            && let Some(line) = text(&pair.value)
        {
            lines.push(line.strip_prefix(' ').unwrap_or(&line).trim_end().to_owned());
        }
    }

    let comment = lines.join("\n").trim().to_owned();
    if comment.is_empty() { None } else { Some(comment) }
}

/// What is between the parentheses of `name(..)`.
pub(super) fn arguments(meta: &Meta) -> Punctuated<Meta, Token![,]> {
    meta.require_list()
        .and_then(|list| list.parse_args_with(Punctuated::parse_terminated))
        .unwrap_or_default()
}

/// What the attributes of one name say, as in `#[sea_orm(unique, column_name = "a")]`. Of two
/// values for one option the later holds.
#[derive(Default)]
pub(super) struct Options(Vec<(String, Option<Expr>)>);

impl Options {
    pub(super) fn of(attributes: &[Attribute], name: &str) -> Options {
        let mut options = Options::default();
        options.add_attributes(attributes, name);
        options
    }

    pub(super) fn add_attributes(&mut self, attributes: &[Attribute], name: &str) {
        let mut metas = Vec::new();
        for attribute in attributes {
            if attribute.path().is_ident("cfg_attr") {
                // The first argument is the condition.
                metas.extend(arguments(&attribute.meta).into_iter().skip(1));
            } else {
                metas.push(attribute.meta.clone());
            }
        }

        for option in metas.iter().filter(|meta| meta.path().is_ident(name)).flat_map(arguments) {
            let value = option.require_name_value().ok().map(|pair| pair.value.clone());
            self.add(&segments(option.path()).concat(), value);
        }
    }

    pub(super) fn add(&mut self, name: &str, value: Option<Expr>) {
        self.0.push((name.to_owned(), value));
    }

    pub(super) fn add_text(&mut self, name: &str, text: &str) {
        self.add(name, Some(syn::parse_quote!(#text)));
    }

    /// The expanded format says with `.name(value)` what an attribute says with `name = value`.
    pub(super) fn add_call(&mut self, call: &syn::ExprMethodCall) {
        self.add(&call.method.to_string(), call.args.first().cloned());
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, Option<&Expr>)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_ref()))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(option, _)| option == name)
    }

    pub(super) fn value(&self, name: &str) -> Option<&Expr> {
        self.0.iter().rfind(|(option, _)| option == name)?.1.as_ref()
    }

    pub(super) fn text(&self, name: &str) -> Option<String> {
        text(self.value(name)?)
    }

    /// The Rust code in a string.
    pub(super) fn code(&self, name: &str) -> Option<Expr> {
        let code = self.text(name)?;
        if code.len() >= MAX_CODE_LENGTH {
            return None;
        }
        syn::parse_str(&code).ok()
    }
}

/// As `rename_all` has it.
pub(super) fn in_case(name: &str, case: &str) -> String {
    match case {
        "camelCase" | "mixed_case" => name.to_lower_camel_case(),
        "PascalCase" => name.to_upper_camel_case(),
        "kebab-case" => name.to_kebab_case(),
        "SCREAMING-KEBAB-CASE" => name.to_shouty_kebab_case(),
        "SCREAMING_SNAKE_CASE" => name.to_shouty_snake_case(),
        "title_case" => name.to_title_case(),
        "lowercase" => name.to_upper_camel_case().to_lowercase(),
        "UPPERCASE" => name.to_upper_camel_case().to_uppercase(),
        _ => name.to_snake_case(),
    }
}
