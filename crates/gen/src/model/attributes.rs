//! Users' attributes, and what those of serde say about JSON.

use schemast::{Diagnostic, Location, Result};
use schemast_base::codes;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Lit, Meta, Token};

#[derive(Default)]
pub(crate) struct Attributes {
    /// The settings of all `serde(..)` attributes.
    pub(crate) serde: Vec<Meta>,
    pub(crate) others: Vec<Meta>,
}

impl Attributes {
    pub(crate) fn parse(texts: &[&str], location: &Location) -> Result<Attributes> {
        let mut all = Attributes::default();
        for text in texts {
            let fault = |cause: &dyn std::fmt::Display| {
                Diagnostic::error(
                    codes::BAD_ATTRIBUTE,
                    format!("`{text}` is not an attribute that can be used: {cause}"),
                )
                .at(location.clone())
            };
            match syn::parse_str(text).map_err(|cause| fault(&cause))? {
                Meta::List(list) if list.path.is_ident("serde") => {
                    let settings =
                        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
                    all.serde.extend(settings.map_err(|cause| fault(&cause))?);
                }
                other => all.others.push(other),
            }
            if all.has("flatten") || all.has("alias") || all.has("rename") && all.name().is_none() {
                return Err(fault(&"a field has one name in JSON").into());
            }
        }
        Ok(all)
    }

    pub(crate) fn has(&self, setting: &str) -> bool {
        self.serde.iter().any(|meta| meta.path().is_ident(setting))
    }

    pub(crate) fn name(&self) -> Option<String> {
        match &self
            .serde
            .iter()
            .find(|meta| meta.path().is_ident("rename"))?
            .require_name_value()
            .ok()?
            .value
        {
            Expr::Lit(ExprLit { lit: Lit::Str(name), .. }) => Some(name.value()),
            _ => None,
        }
    }

    pub(crate) fn is_written(&self) -> bool {
        !self.has("skip") && !self.has("skip_serializing")
    }

    pub(crate) fn is_read(&self) -> bool {
        !self.has("skip") && !self.has("skip_deserializing")
    }

    /// The user's own code that reads it.
    pub(crate) fn decoder(&self) -> Option<&Meta> {
        self.serde
            .iter()
            .find(|meta| meta.path().is_ident("with") || meta.path().is_ident("deserialize_with"))
    }

    pub(crate) fn has_codec(&self) -> bool {
        self.decoder().is_some() || self.has("serialize_with")
    }
}
