//! SeaORM's relations, for the edges of one type.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs;
use crate::model::{Edge, Model, Storage};

struct Relations<'m> {
    model: &'m Model<'m>,
    at: usize,
}

pub(super) fn of(model: &Model<'_>, at: usize) -> TokenStream {
    let (relations, edges) = (Relations { model, at }, &model.types[at].edges);
    let variants = edges.iter().map(|edge| {
        let (comment, others, variant) =
            (docs(edge.comment()), &edge.attributes.others, &edge.variant);
        quote!(#comment #(#[#others])* #variant)
    });
    let arms = edges.iter().map(|edge| {
        let (variant, definition) = (&edge.variant, relations.first_step(edge));
        quote!(Relation::#variant => #definition)
    });
    let traits = edges.iter().map(|edge| relations.traits(edge));
    quote! {
        #[derive(Debug, Clone, Copy, EnumIter)]
        pub enum Relation { #(#variants,)* }

        impl RelationTrait for Relation {
            fn def(&self) -> RelationDef {
                match *self { #(#arms,)* }
            }
        }

        #(#traits)*
    }
}

impl Relations<'_> {
    /// What goes before the names of the items of a type.
    fn scope(&self, at: usize) -> Option<TokenStream> {
        let module = &self.model.types[at].module;
        (at != self.at).then(|| quote!(super::#module::))
    }

    fn columns(&self, at: usize, fields: &[usize]) -> TokenStream {
        let scope = self.scope(at);
        let all = fields
            .iter()
            .map(|&field| &self.model.types[at].fields[field].variant)
            .map(|variant| quote!(#scope Column::#variant));
        if fields.len() == 1 { quote!(#(#all)*) } else { quote!((#(#all),*)) }
    }

    fn join(&self, (left, from): (usize, &[usize]), (right, to): (usize, &[usize])) -> TokenStream {
        let (own, other, from, to) = (
            self.scope(left),
            self.scope(right),
            self.columns(left, from),
            self.columns(right, to),
        );
        quote!(#own Entity::belongs_to(#other Entity).from(#from).to(#to))
    }

    /// To the target, or to the junction.
    fn first_step(&self, edge: &Edge<'_>) -> TokenStream {
        let (start, is_unique) = ((self.at, edge.from.as_slice()), edge.is_unique());
        let join = match edge.storage {
            Storage::Junction(junction, near, _) => self.join(start, (junction, &[near])),
            _ => self.join(start, (edge.target, &edge.to)),
        };
        if edge.storage == Storage::Own {
            quote!(#join.into())
        } else {
            quote!(record::owning(#join, #is_unique))
        }
    }

    fn traits(&self, edge: &Edge<'_>) -> TokenStream {
        let (variant, link, scope) = (&edge.variant, &edge.link, self.scope(edge.target));
        let first = quote!(Relation::#variant.def());
        let second = match edge.storage {
            Storage::Junction(junction, _, far) => {
                Some(self.join((junction, &[far]), (edge.target, &edge.to)))
            }
            _ => None,
        };
        let steps = match &second {
            Some(second) => {
                quote!(fn to() -> RelationDef { #second.into() } fn via() -> Option<RelationDef> { Some(#first) })
            }
            None => quote!(fn to() -> RelationDef { #first }),
        };
        // Of several edges to one type, `Related` could stand for only one, and the caller would not know which.
        let is_alone = self.model.types[self.at]
            .edges
            .iter()
            .filter(|other| other.target == edge.target)
            .count()
            == 1;
        let related = (is_alone && edge.target != self.at)
            .then(|| quote!(impl Related<#scope Entity> for Entity { #steps }));
        let (second, comment) = (
            second.iter(),
            docs(Some(&format!("The rows along `{}`, for `find_linked`.", edge.name))),
        );
        quote! {
            #related

            #comment
            #[derive(Debug)]
            pub struct #link;

            impl Linked for #link {
                type FromEntity = Entity;
                type ToEntity = #scope Entity;

                fn link(&self) -> Vec<RelationDef> {
                    Vec::from([#first #(, #second.into())*])
                }
            }
        }
    }
}
