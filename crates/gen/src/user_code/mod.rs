//! Users' closures, paths and types. Their names mean what they mean in the schema files, so they go
//! into a mirror of those modules, with the items that they need.

mod needs;

use std::collections::BTreeMap;

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use schemast::{Code, Context, Diagnostic, Error, Field, Location, Member, Result};
use schemast_base::codes;
use syn::{Expr, ImplItem, Item, Pat, Stmt};

use self::needs::{Needs, words};
use crate::model::{Names, Type};

/// The names of modules, from the schema directory.
type Path = Vec<String>;

pub(crate) struct UserCode<'c> {
    context: &'c Context,
    /// The items of each module, once any code needs them.
    modules: Option<BTreeMap<Path, Vec<Item>>>,
    added: Vec<(Path, TokenStream)>,
    names: Names,
}

/// Where a piece of code is written.
struct Place {
    module: Path,
    /// The statements before it in its function that it needs.
    before: Vec<Stmt>,
    code: TokenStream,
}

fn parse<T: syn::parse::Parse>(text: &str, what: &str, location: &Location) -> Result<T> {
    syn::parse_str(text).map_err(|cause| {
        Diagnostic::error(codes::BAD_CODE, format!("`{text}` is not {what}: {cause}"))
            .at(location.clone())
            .into()
    })
}

fn module_of(file: &str) -> Path {
    let parts = file.trim_end_matches(".rs").split('/').filter(|part| *part != "mod");
    if file.starts_with("../") { Vec::new() } else { parts.map(str::to_owned).collect() }
}

fn with_self_as(tokens: TokenStream, name: &Ident) -> TokenStream {
    let replaced = |token| match token {
        TokenTree::Ident(own) if own == "Self" => name.clone().into(),
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), with_self_as(group.stream(), name)).into()
        }
        other => other,
    };
    tokens.into_iter().map(replaced).collect()
}

fn function_of(field: &Member<Field>, code: &Code) -> Result<Expr> {
    parse(code.source().unwrap_or_default(), "a function", &field.location)
}

impl<'c> UserCode<'c> {
    pub(crate) fn new(context: &'c Context) -> Self {
        UserCode { context, modules: None, added: Vec::new(), names: Names::default() }
    }

    /// The path of a function from a reference to `plain` to a verdict.
    pub(crate) fn validator(
        &mut self,
        own: &Type<'_>,
        field: &Member<Field>,
        code: &Code,
        plain: &TokenStream,
    ) -> Result<TokenStream> {
        let function = function_of(field, code)?;
        let Place { module, before, code } = self.place(own, field, function.to_token_stream());
        let is_untyped = matches!(&function, Expr::Closure(closure) if !matches!(closure.inputs.first(), Some(Pat::Type(_))));
        let call = if is_untyped {
            quote!(crate::generated::rules::call(value, #code))
        } else {
            quote!((#code)(value))
        };
        let (name, plain) = (
            self.names.snake(&format!("validate_{}_{}", own.module, field.name())),
            from_anywhere(plain),
        );
        Ok(self.add(
            module,
            &name,
            quote! {
                pub(crate) fn #name(value: &#plain) -> std::result::Result<(), String> {
                    #(#before)*
                    crate::generated::rules::Verdict::into_result(#call)
                }
            },
        ))
    }

    /// An expression of the type `plain`.
    pub(crate) fn generator(
        &mut self,
        own: &Type<'_>,
        field: &Member<Field>,
        code: &Code,
        plain: &TokenStream,
    ) -> Result<TokenStream> {
        let function = function_of(field, code)?;
        let Place { module, before, code } = self.place(own, field, function.to_token_stream());
        // A number without a suffix takes its type from where it goes, unless it is converted on the way.
        let is_number = |body: &Expr| {
            body.to_token_stream().to_string().replace([' ', '_'], "").parse::<f64>().is_ok()
        };
        let conversion = (!matches!(&function, Expr::Closure(closure) if is_number(&closure.body)))
            .then(|| quote!(.into()));
        let (name, plain) = (
            self.names.snake(&format!("default_{}_{}", own.module, field.name())),
            from_anywhere(plain),
        );
        let path = self.add(
            module,
            &name,
            quote!(pub(crate) fn #name() -> #plain { #(#before)* (#code)() #conversion }),
        );
        Ok(quote!(#path()))
    }

    /// The type as any module can write it.
    pub(crate) fn rust_type(
        &mut self,
        own: &Type<'_>,
        field: &Member<Field>,
        text: &str,
    ) -> Result<TokenStream> {
        let given = parse::<syn::Type>(text, "a type", &field.location)?.to_token_stream();
        let Place { module, .. } = self.place(own, field, quote!(#text));
        let items = self.modules().get(&module).map(Vec::as_slice).unwrap_or_default();
        if !needs::is_bound(&given, items) {
            return Ok(given);
        }
        let name = self.names.camel(&format!("{}_{}_type", own.module, field.name()));
        Ok(self.add(module, &name, quote!(pub type #name = #given;)))
    }

    fn add(&mut self, module: Path, name: &Ident, item: TokenStream) -> TokenStream {
        let parts: Vec<Ident> = module.iter().map(|part| needs::module_name(part)).collect();
        self.added.push((module, item));
        quote!(crate::generated::schema #(::#parts)* ::#name)
    }

    fn modules(&mut self) -> &BTreeMap<Path, Vec<Item>> {
        fn collect(all: &mut BTreeMap<Path, Vec<Item>>, path: Path, items: Vec<Item>) {
            for item in items {
                match item {
                    Item::Mod(inner) => inner.content.into_iter().for_each(|(_, items)| {
                        collect(all, [path.clone(), vec![inner.ident.to_string()]].concat(), items)
                    }),
                    other => all.entry(path.clone()).or_default().push(other),
                }
            }
        }
        self.modules.get_or_insert_with(|| {
            let mut all = BTreeMap::new();
            let parsed = self
                .context
                .files()
                .filter_map(|(name, text)| Some((name, syn::parse_file(text).ok()?)));
            parsed.for_each(|(name, file)| collect(&mut all, module_of(name), file.items));
            all
        })
    }

    /// The function that has these tokens is looked for in the file of the field first.
    fn place(&mut self, own: &Type<'_>, field: &Member<Field>, code: TokenStream) -> Place {
        let file =
            field.location.path().strip_prefix(self.context.dir()).unwrap_or(field.location.path());
        let (home, wanted) =
            (module_of(&file.to_string_lossy().replace('\\', "/")), squeezed(&code));
        let owner =
            field.mixin.as_ref().map_or_else(|| own.name.clone(), |mixin| format_ident!("{mixin}"));
        let mut functions: Vec<(&Path, &syn::Block)> = self
            .modules()
            .iter()
            .flat_map(|(path, items)| items.iter().flat_map(bodies).map(move |body| (path, body)))
            .collect();
        functions.sort_by_key(|(path, _)| (**path != home, !path.starts_with(&home)));
        let found = functions
            .into_iter()
            .find(|(_, body)| squeezed(&body.to_token_stream()).contains(&wanted));
        let (mut needed, mut before) = (words(&code), Vec::new());
        for statement in found.into_iter().flat_map(|(_, body)| body.stmts.iter().rev()) {
            let declared = match statement {
                Stmt::Local(local) => words(&local.pat.to_token_stream()),
                Stmt::Item(item) => needs::names(item),
                _ => continue,
            };
            let tokens = statement.to_token_stream();
            if !declared.is_disjoint(&needed) && !needs::uses_vocabulary(&tokens) {
                needed.extend(words(&tokens));
                before.insert(0, statement.clone());
            }
        }
        Place {
            module: found.map_or(home, |(path, _)| path.clone()),
            before,
            code: with_self_as(code, &owner),
        }
    }

    /// The text of the module `schema`, if any code needs it.
    pub(crate) fn mirror(self) -> Result<Option<String>> {
        let Some(modules) = self.modules.filter(|_| !self.added.is_empty()) else {
            return Ok(None);
        };
        let mut kept = Needs::of(self.added.iter().map(|(_, item)| item), &modules).kept(&modules);
        for (path, item) in self.added {
            let item = syn::parse2(item).map_err(|cause| {
                Error::new(format!("the generated code would not parse: {cause}"))
            })?;
            kept.entry(path).or_default().push(item);
        }
        let head = "//! The validators, defaults and types of the schema files, with what they need from there.\n\n#![allow(clippy::all, private_interfaces, unused)]\n\n";
        Ok(Some(head.to_owned() + &nested(&kept, &[])?))
    }
}

fn nested(modules: &BTreeMap<Path, Vec<Item>>, path: &[String]) -> Result<String> {
    let items = modules.get(path).into_iter().flatten();
    let mut children: Vec<&String> =
        modules.keys().filter_map(|other| other.strip_prefix(path)?.first()).collect();
    children.dedup();
    let child = |name: &String| {
        Ok(format!(
            "\npub mod {} {{\n{}}}\n",
            needs::module_name(name),
            nested(modules, &[path, std::slice::from_ref(name)].concat())?
        ))
    };
    Ok(crate::emit::items(quote!(#(#items)*))?
        + &children.into_iter().map(child).collect::<Result<String>>()?)
}

fn squeezed(tokens: &TokenStream) -> String {
    tokens.to_string().replace(char::is_whitespace, "")
}

fn bodies(item: &Item) -> Vec<&syn::Block> {
    match item {
        Item::Fn(function) => vec![&function.block],
        Item::Impl(block) => block
            .items
            .iter()
            .filter_map(
                |own| if let ImplItem::Fn(function) = own { Some(&function.block) } else { None },
            )
            .collect(),
        _ => Vec::new(),
    }
}

/// A type that the module of an entity writes.
fn from_anywhere(plain: &TokenStream) -> TokenStream {
    if squeezed(plain).starts_with("types::") {
        quote!(crate::generated::#plain)
    } else {
        plain.clone()
    }
}
