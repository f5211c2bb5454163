//! SeaORM's relations, for the edges of one type.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs;
use crate::model::{Edge, Model, Storage};

/// Writes the paths of other entities as the module of one entity needs them.
struct EntityModule<'m> {
    model: &'m Model<'m>,
    type_index: usize,
}

/// Some columns of a type.
struct JoinSide<'f> {
    type_index: usize,
    fields: &'f [usize],
}

pub(super) fn of(model: &Model<'_>, type_index: usize) -> TokenStream {
    let module = EntityModule { model, type_index };
    let mut variants = Vec::new();
    let mut arms = Vec::new();
    let mut impls = Vec::new();

    for edge in &model.types[type_index].edges {
        let comment = docs(edge.comment());
        let attributes = &edge.attributes.others;
        let variant = &edge.variant;
        variants.push(quote!(#comment #(#[#attributes])* #variant));

        let definition = module.first_step(edge);
        arms.push(quote!(Relation::#variant => #definition));

        impls.extend(module.related(edge));
        impls.push(module.linked(edge));
    }

    quote! {
        #[derive(Debug, Clone, Copy, EnumIter)]
        pub enum Relation { #(#variants,)* }

        impl RelationTrait for Relation {
            fn def(&self) -> RelationDef {
                match *self { #(#arms,)* }
            }
        }

        #(#impls)*
    }
}

impl EntityModule<'_> {
    /// What goes before the names of the items of a type.
    fn prefix(&self, type_index: usize) -> TokenStream {
        if type_index == self.type_index {
            return TokenStream::new();
        }
        let module = &self.model.types[type_index].module;
        quote!(super::#module::)
    }

    /// One column, or a tuple of several.
    fn columns(&self, side: &JoinSide<'_>) -> TokenStream {
        let prefix = self.prefix(side.type_index);
        let fields = &self.model.types[side.type_index].fields;
        let variants = side.fields.iter().map(|&field_index| &fields[field_index].variant);

        let columns = quote!(#(#prefix Column::#variants),*);
        if side.fields.len() == 1 { columns } else { quote!((#columns)) }
    }

    fn join(&self, left: JoinSide<'_>, right: JoinSide<'_>) -> TokenStream {
        let left_prefix = self.prefix(left.type_index);
        let right_prefix = self.prefix(right.type_index);
        let from = self.columns(&left);
        let to = self.columns(&right);
        quote!(#left_prefix Entity::belongs_to(#right_prefix Entity).from(#from).to(#to))
    }

    /// To the target, or to the junction.
    fn first_step(&self, edge: &Edge<'_>) -> TokenStream {
        let start = JoinSide { type_index: self.type_index, fields: &edge.from };
        let join = match edge.storage {
            Storage::Junction(junction, near, _) => {
                self.join(start, JoinSide { type_index: junction, fields: &[near] })
            }
            Storage::Own | Storage::Target => {
                self.join(start, JoinSide { type_index: edge.target, fields: &edge.to })
            }
        };

        if edge.storage == Storage::Own {
            return quote!(#join.into());
        }
        let is_unique = edge.is_unique();
        quote!(record::owning(#join, #is_unique))
    }

    /// From the junction to the target, if the edge goes through one.
    fn second_step(&self, edge: &Edge<'_>) -> Option<TokenStream> {
        let Storage::Junction(junction, _, far) = edge.storage else { return None };
        let join = self.join(
            JoinSide { type_index: junction, fields: &[far] },
            JoinSide { type_index: edge.target, fields: &edge.to },
        );
        Some(quote!(#join.into()))
    }

    /// Of several edges to one type, `Related` could stand for only one, and the caller would not
    /// know which. So they have none.
    fn related(&self, edge: &Edge<'_>) -> Option<TokenStream> {
        let edges = self.model.types[self.type_index].edges.iter();
        let is_alone = edges.filter(|other| other.target == edge.target).count() == 1;
        if !is_alone || edge.target == self.type_index {
            return None;
        }

        let variant = &edge.variant;
        let functions = match self.second_step(edge) {
            Some(second_step) => quote! {
                fn to() -> RelationDef { #second_step }
                fn via() -> Option<RelationDef> { Some(Relation::#variant.def()) }
            },
            None => quote!(fn to() -> RelationDef { Relation::#variant.def() }),
        };
        let target_prefix = self.prefix(edge.target);
        Some(quote!(impl Related<#target_prefix Entity> for Entity { #functions }))
    }

    fn linked(&self, edge: &Edge<'_>) -> TokenStream {
        let Edge { name, variant, link, .. } = edge;
        let comment = docs(Some(&format!("The rows along `{name}`, for `find_linked`.")));
        let target_prefix = self.prefix(edge.target);
        let mut steps = vec![quote!(Relation::#variant.def())];
        steps.extend(self.second_step(edge));

        quote! {
            #comment
            #[derive(Debug)]
            pub struct #link;

            impl Linked for #link {
                type FromEntity = Entity;
                type ToEntity = #target_prefix Entity;

                fn link(&self) -> Vec<RelationDef> {
                    Vec::from([#(#steps),*])
                }
            }
        }
    }
}
