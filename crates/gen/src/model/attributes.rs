//! Users' attributes, and what those of serde say about JSON.

use schemast::{Diagnostic, Location, Result};
use schemast_base::codes;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Lit, Meta, Token};

/// The attributes of one field or edge.
#[derive(Default)]
pub(crate) struct Attributes {
    /// The settings of all `serde(..)` attributes.
    pub(crate) serde: Vec<Meta>,
    pub(crate) others: Vec<Meta>,
}

impl Attributes {
    pub(crate) fn parse(texts: &[&str], location: &Location) -> Result<Attributes> {
        let mut attributes = Attributes::default();
        for text in texts {
            if let Err(cause) = attributes.add(text) {
                let message = format!("`{text}` is not an attribute that can be used: {cause}");
                let fault = Diagnostic::error(codes::BAD_ATTRIBUTE, message);
                return Err(fault.at(location.clone()).into());
            }
        }
        Ok(attributes)
    }

    fn add(&mut self, text: &str) -> syn::Result<()> {
        match syn::parse_str(text)? {
            Meta::List(list) if list.path.is_ident("serde") => {
                let parser = Punctuated::<Meta, Token![,]>::parse_terminated;
                self.serde.extend(list.parse_args_with(parser)?);
            }
            other => self.others.push(other),
        }

        // As in `rename(serialize = "a", deserialize = "b")`.
        let has_two_renames = self.has("rename") && self.name().is_none();
        if has_two_renames || self.has("flatten") || self.has("alias") {
            let span = proc_macro2::Span::call_site();
            return Err(syn::Error::new(span, "a field has one name in JSON"));
        }
        Ok(())
    }

    /// Whether a `serde(..)` attribute has this setting.
    pub(crate) fn has(&self, setting: &str) -> bool {
        self.get(setting).is_some()
    }

    fn get(&self, setting: &str) -> Option<&Meta> {
        self.serde.iter().find(|meta| meta.path().is_ident(setting))
    }

    /// The name that `serde(rename = "..")` gives.
    pub(crate) fn name(&self) -> Option<String> {
        match &self.get("rename")?.require_name_value().ok()?.value {
            Expr::Lit(ExprLit { lit: Lit::Str(name), .. }) => Some(name.value()),
            _ => None,
        }
    }

    /// Whether serde writes it to JSON.
    pub(crate) fn is_written(&self) -> bool {
        !self.has("skip") && !self.has("skip_serializing")
    }

    /// Whether serde reads it from JSON.
    pub(crate) fn is_read(&self) -> bool {
        !self.has("skip") && !self.has("skip_deserializing")
    }

    /// The user's own code that reads it.
    pub(crate) fn decoder(&self) -> Option<&Meta> {
        self.serde
            .iter()
            .find(|meta| meta.path().is_ident("with") || meta.path().is_ident("deserialize_with"))
    }

    /// Whether the user's own code reads or writes it, so that its form in JSON is unknown.
    pub(crate) fn has_codec(&self) -> bool {
        self.decoder().is_some() || self.has("serialize_with")
    }
}
