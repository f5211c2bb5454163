//! Users' closures, paths and types. Their names mean what they mean in the schema files, so they
//! go into a mirror of those modules and blocks, with the items and imports that they need.
//!
//! `directory` finds where the code is written, `analysis` resolves the names in one `piece` of
//! text, `selection` gathers all pieces that are needed, and `mirror` prints them.

mod analysis;
mod directory;
mod mirror;
mod piece;
mod selection;

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use schemast::{Code, Diagnostic, Field, Location, Member, Result};
use schemast_base::{Span, codes};
use schemast_vocabulary::signature::Method;
use syn::{Expr, Pat};

pub(crate) use self::directory::Directory;
use self::directory::WrittenArgument;
use self::mirror::Addition;
use self::selection::Selection;
use crate::model::{Names, Type};

/// The user's code that the entities have asked for so far.
pub(crate) struct UserCode<'a> {
    directory: &'a Directory<'a>,
    selection: Selection<'a>,
    additions: Vec<Addition<'a>>,
    names: Names,
}

/// What gives a field its value without being asked.
#[derive(Clone, Copy)]
pub(crate) enum Occasion {
    Create,
    Update,
}

impl<'a> UserCode<'a> {
    /// `crates` are those that the generated crate is known to depend on.
    pub(crate) fn new(directory: &'a Directory<'a>, crates: BTreeSet<String>) -> Self {
        UserCode {
            directory,
            selection: Selection::new(directory, crates),
            additions: Vec::new(),
            names: Names::default(),
        }
    }

    /// The paths of functions from a reference to `plain` to a verdict. There is one for each
    /// scope that gives the field a validator with the text of `code`, since its names may mean
    /// something else in each.
    pub(crate) fn validators(
        &mut self,
        entity: &Type<'_>,
        field: &Member<Field>,
        code: &Code,
        plain: &TokenStream,
    ) -> Result<Vec<TokenStream>> {
        let mut arguments =
            self.directory.arguments(entity, field, Method::Validate, Some(code))?;
        arguments.dedup_by(|later, earlier| later.is_repetition_of(*earlier));
        let plain = from_anywhere(plain);

        let mut paths = Vec::new();
        for argument in arguments {
            let function = self.copy_function(argument)?;
            let value = unused_name("value", &function);
            let call = if is_untyped_closure(&function) {
                quote!(crate::generated::rules::call(#value, #function))
            } else {
                quote!((#function)(#value))
            };

            let name = self
                .free_name(Names::snake, &format!("validate_{}_{}", entity.module, field.name()));
            let item = quote! {
                pub(crate) fn #name(#value: &#plain) -> std::result::Result<(), String> {
                    crate::generated::rules::Verdict::into_result(#call)
                }
            };
            paths.push(self.add(argument, &name, item));
        }
        Ok(paths)
    }

    /// An expression of the type `plain`, which calls the field's default function.
    pub(crate) fn generator(
        &mut self,
        entity: &Type<'_>,
        field: &Member<Field>,
        occasion: Occasion,
        plain: &TokenStream,
    ) -> Result<TokenStream> {
        let method = match occasion {
            Occasion::Create => Method::DefaultWith,
            Occasion::Update => Method::UpdateDefaultWith,
        };
        let argument = self.directory.last_site(entity, field, method)?;
        let function = self.copy_function(argument)?;

        // A number without a suffix takes its type from where it goes, unless it is converted.
        let conversion = if gives_bare_number(&function) { quote!() } else { quote!(.into()) };
        let name =
            self.free_name(Names::snake, &format!("default_{}_{}", entity.module, field.name()));
        let plain = from_anywhere(plain);
        let item = quote!(pub(crate) fn #name() -> #plain { (#function)() #conversion });

        let path = self.add(argument, &name, item);
        Ok(quote!(#path()))
    }

    /// The type that `rust_type` names with `text`, as any module can write it.
    pub(crate) fn rust_type(
        &mut self,
        entity: &Type<'_>,
        field: &Member<Field>,
        text: &str,
    ) -> Result<TokenStream> {
        let given: syn::Type = parse(text, "a type", &field.location)?;
        let argument = self.directory.last_site(entity, field, Method::RustType)?;
        let Some(copy) = analysis::of_type(self.directory, argument, text)? else {
            return Ok(given.to_token_stream());
        };

        let copied: syn::Type = parse(&copy.text, "a type", &field.location)?;
        self.selection.require(copy, argument.location())?;

        let name =
            self.free_name(Names::camel, &format!("{}_{}_type", entity.module, field.name()));
        let module = WrittenArgument {
            scope: argument.scope.module_place(),
            span: Span::at(argument.span.start),
        };
        Ok(self.add(module, &name, quote!(pub type #name = #copied;)))
    }

    /// The text of the module `schema`, if any code needs it.
    pub(crate) fn mirror(mut self) -> Result<Option<String>> {
        if self.additions.is_empty() {
            return Ok(None);
        }
        self.selection.complete()?;
        mirror::print(self.selection.pieces(), &self.additions).map(Some)
    }

    /// A name for an item that goes beside the user's own, and must neither clash with one nor hide it.
    fn free_name(&mut self, take: fn(&mut Names, &str) -> Ident, wanted: &str) -> Ident {
        loop {
            let name = take(&mut self.names, wanted);
            if !self.directory.has_word(&name.to_string()) {
                return name;
            }
        }
    }

    fn copy_function(&mut self, argument: WrittenArgument<'a>) -> Result<Expr> {
        let copy = analysis::of_function(self.directory, argument)?;
        let function = parse(&copy.text, "a function", &argument.location())?;
        self.selection.require(copy, argument.location())?;
        Ok(function)
    }

    /// Returns the path of the item.
    fn add(
        &mut self,
        argument: WrittenArgument<'a>,
        name: &Ident,
        item: TokenStream,
    ) -> TokenStream {
        self.additions.push(Addition { argument, item });
        mirror::path_to(argument.scope, name)
    }
}

fn parse<T: syn::parse::Parse>(text: &str, what: &str, location: &Location) -> Result<T> {
    syn::parse_str(text).map_err(|cause| {
        let message = format!("`{text}` is not {what}: {cause}");
        Diagnostic::error(codes::BAD_CODE, message).at(location.clone()).into()
    })
}

/// A name for a parameter that cannot hide anything from `code`.
fn unused_name(wanted: &str, code: &Expr) -> Ident {
    let text = code.to_token_stream().to_string();
    let mut name = wanted.to_owned();
    while text.contains(&name) {
        name.push('_');
    }
    format_ident!("{name}")
}

fn is_untyped_closure(function: &Expr) -> bool {
    let Expr::Closure(closure) = function else { return false };
    !matches!(closure.inputs.first(), Some(Pat::Type(_)))
}

fn gives_bare_number(function: &Expr) -> bool {
    let Expr::Closure(closure) = function else { return false };
    closure.body.to_token_stream().to_string().replace([' ', '_'], "").parse::<f64>().is_ok()
}

/// A type that the module of an entity writes, as any other module can.
fn from_anywhere(plain: &TokenStream) -> TokenStream {
    if plain.to_string().starts_with("types ::") {
        quote!(crate::generated::#plain)
    } else {
        plain.clone()
    }
}
