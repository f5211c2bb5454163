//! Responses: a row without the fields that its groups hide, and with the edges that they show.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use sea_orm::ConnectionTrait;
use serde::ser::{self, Impossible, SerializeMap};
use serde::{Serialize, Serializer};

use crate::generated::store::{self, Along, Store, Tree};
use crate::generated::{Error, Row, json};

pub(crate) struct View {
    /// The names of the fields that each type in it leaves out.
    pub(crate) hidden: &'static [(crate::Kind, &'static str)],
    pub(crate) edges: &'static [Along],
}

impl View {
    pub(crate) const WHOLE: View = View { hidden: &[], edges: &[] };

    pub(super) async fn one(
        &'static self,
        store: &Store<'_, impl ConnectionTrait>,
        row: Row,
    ) -> Result<Response, Error> {
        if self.hidden.is_empty() && self.edges.is_empty() {
            return respond(&row);
        }
        let trees = store::load(store, vec![row], self.edges).await?;
        respond(&self.show(&trees[0], self.edges))
    }

    pub(super) async fn many(
        &'static self,
        store: &Store<'_, impl ConnectionTrait>,
        rows: Vec<Row>,
    ) -> Result<Response, Error> {
        let trees = store::load(store, rows, self.edges).await?;
        let shown: Vec<_> = trees.iter().map(|tree| self.show(tree, self.edges)).collect();
        respond(&shown)
    }

    fn show<'s>(&'s self, tree: &'s Tree, edges: &'s [Along]) -> Shown<'s> {
        Shown { view: self, tree, edges }
    }
}

fn respond(value: &impl Serialize) -> Result<Response, Error> {
    let body = json::encode(value).map_err(Error::internal)?;
    Ok(([(header::CONTENT_TYPE, "application/json")], body).into_response())
}

/// A tree as a view shows it.
struct Shown<'s> {
    view: &'s View,
    tree: &'s Tree,
    edges: &'s [Along],
}

impl Serialize for Shown<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let kind = self.tree.row.kind();
        let mut map = serializer.serialize_map(None)?;
        self.tree.row.serialize(Members {
            map: &mut map,
            is_hidden: &|name| self.view.hidden.contains(&(kind, name)),
        })?;

        for (Along(edge_index, further), rows) in self.edges.iter().zip(&self.tree.edges) {
            // An edge that the policy refuses is left out.
            let Some(rows) = rows else { continue };
            let edge = &kind.meta().edges[*edge_index];
            let shown: Vec<_> = rows.iter().map(|tree| self.view.show(tree, further)).collect();
            if !edge.is_unique {
                map.serialize_entry(edge.name, &shown)?;
            } else if let Some(only) = shown.first() {
                map.serialize_entry(edge.name, only)?;
            }
        }
        map.end()
    }
}

/// Takes a struct, and writes its members into a map that is open.
struct Members<'m, M> {
    map: &'m mut M,
    is_hidden: &'m dyn Fn(&'static str) -> bool,
}

impl<M: SerializeMap> ser::SerializeStruct for Members<'_, M> {
    type Ok = ();
    type Error = M::Error;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), M::Error> {
        if (self.is_hidden)(name) { Ok(()) } else { self.map.serialize_entry(name, value) }
    }

    fn end(self) -> Result<(), M::Error> {
        Ok(())
    }
}

/// Implements the methods of `Serializer` for all that is no struct, each as an error.
macro_rules! only_structs {
    ($($method:ident $(<$value:ident>)? ($($argument:ty),*) $(-> $state:ident)?;)*) => {$(
        $(type $state = Impossible<(), M::Error>;)?

        fn $method $(<$value: Serialize + ?Sized>)? (self, $(_: $argument),*) -> Result<only_structs!(@ $($state)?), M::Error> {
            Err(ser::Error::custom("a row must be a struct"))
        }
    )*};
    (@) => { () };
    (@ $state:ident) => { Self::$state };
}

impl<M: SerializeMap> Serializer for Members<'_, M> {
    type Ok = ();
    type Error = M::Error;
    type SerializeStruct = Self;

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Self, M::Error> {
        Ok(self)
    }

    only_structs! {
        serialize_bool(bool); serialize_char(char); serialize_str(&str); serialize_bytes(&[u8]);
        serialize_i8(i8); serialize_i16(i16); serialize_i32(i32); serialize_i64(i64); serialize_f32(f32);
        serialize_u8(u8); serialize_u16(u16); serialize_u32(u32); serialize_u64(u64); serialize_f64(f64);
        serialize_none(); serialize_some<T>(&T); serialize_unit(); serialize_unit_struct(&'static str);
        serialize_unit_variant(&'static str, u32, &'static str);
        serialize_newtype_struct<T>(&'static str, &T);
        serialize_newtype_variant<T>(&'static str, u32, &'static str, &T);
        serialize_seq(Option<usize>) -> SerializeSeq;
        serialize_tuple(usize) -> SerializeTuple;
        serialize_tuple_struct(&'static str, usize) -> SerializeTupleStruct;
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> SerializeTupleVariant;
        serialize_map(Option<usize>) -> SerializeMap;
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> SerializeStructVariant;
    }
}
