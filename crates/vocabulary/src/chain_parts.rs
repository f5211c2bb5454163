//! The arguments of a [`Chain`] by what they mean. This file alone knows their positions.

use super::chain::{Arg, Chain};
use super::signature::{Head, Method};
use crate::{EnumValue, FieldType, Value};

impl Head {
    /// The position of the argument that names a field, an edge or a mixin.
    pub fn name_position(self) -> usize {
        if matches!(self, Head::To | Head::From) { 1 } else { 0 }
    }
}

impl Chain {
    /// The position of the head's type argument: the target of an edge, or a mixin.
    pub const TYPE_POSITION: usize = 0;
    /// The position of the name of the edge that an `edge::from` answers.
    pub const INVERSE_POSITION: usize = 2;
    /// The position of the values of an enumeration.
    pub const ENUM_VALUES_POSITION: usize = 1;

    /// The name of a field, an edge, a mixin or a custom annotation.
    pub fn name(&self) -> &str {
        self.str(self.head.name_position())
    }

    /// Renames a field, an edge, a mixin or a custom annotation.
    pub fn set_name(&mut self, name: impl AsRef<str>) {
        self.set_head_text(self.head.name_position(), name);
    }

    /// The type, if this is a field.
    pub fn field_type(&self) -> Option<FieldType> {
        match self.head {
            Head::Field(field_type) => Some(field_type),
            _ => None,
        }
    }

    /// Whether this is an enumeration whose values the reader could evaluate.
    pub fn has_known_enum_values(&self) -> bool {
        self.enum_values_argument().and_then(Arg::value).is_some()
    }

    /// The values of an enumeration; none for any other entry, or if they are not known.
    pub fn enum_values(&self) -> Vec<EnumValue> {
        let pairs = self.enum_values_argument().map(Arg::items).unwrap_or_default();
        let mut values = Vec::with_capacity(pairs.len());
        for pair in pairs {
            if let Some([Value::Text(name), Value::Text(value)]) = pair.as_list() {
                values.push(EnumValue::from((name, value)));
            }
        }
        values
    }

    /// The texts that an enumeration stores.
    pub fn stored_enum_values(&self) -> Vec<String> {
        self.enum_values().into_iter().map(|enum_value| enum_value.value).collect()
    }

    /// Replaces the values of an enumeration. Any other entry stays as it is.
    pub fn set_enum_values(&mut self, values: impl IntoIterator<Item = EnumValue>) {
        if self.field_type() == Some(FieldType::Enumeration) {
            self.args.truncate(Chain::ENUM_VALUES_POSITION);
            self.args.push(Arg::enum_values(values));
        }
    }

    fn enum_values_argument(&self) -> Option<&Arg> {
        if self.field_type() != Some(FieldType::Enumeration) {
            return None;
        }
        self.args.get(Chain::ENUM_VALUES_POSITION)
    }

    /// Whether this is an edge, in either direction.
    pub fn is_edge(&self) -> bool {
        matches!(self.head, Head::To | Head::From)
    }

    /// The name of the type that an edge leads to, or `""` for any other entry.
    pub fn edge_target(&self) -> &str {
        if self.is_edge() { self.str(Chain::TYPE_POSITION) } else { "" }
    }

    /// Makes an edge lead to another type. Any other entry stays as it is.
    pub fn set_edge_target(&mut self, type_name: impl AsRef<str>) {
        if self.is_edge() {
            self.set_head_text(Chain::TYPE_POSITION, type_name);
        }
    }

    /// The name of the edge that this one answers, if this is an `edge::from`.
    pub fn inverse_name(&self) -> Option<&str> {
        if self.head == Head::From { Some(self.str(Chain::INVERSE_POSITION)) } else { None }
    }

    /// Makes an edge the `edge::from` that answers `inverse`, or with `None` an `edge::to`. Any
    /// other entry stays as it is.
    pub fn set_inverse_name(&mut self, inverse: Option<&str>) {
        if !self.is_edge() {
            return;
        }
        self.args.truncate(Chain::INVERSE_POSITION);
        self.head = Head::To;
        if let Some(inverse) = inverse {
            self.args.push(Arg::text(inverse));
            self.head = Head::From;
        }
    }

    /// The type that keeps the rows of a many-to-many edge, and the name of the edge to that type.
    pub fn through(&self) -> Option<(&str, &str)> {
        self.get(Method::Through)?.text_pair()
    }

    /// The first half of [`through`](Self::through), which may be known when the other is not.
    pub fn through_type(&self) -> Option<&str> {
        self.text_of(Method::Through)
    }

    /// The second half of [`through`](Self::through), which may be known when the other is not.
    pub fn through_edge_name(&self) -> Option<&str> {
        self.get(Method::Through)?.str(1)
    }

    /// The columns of a join table: the key of the edge's own type, then that of its target.
    pub fn join_columns(&self) -> Option<(&str, &str)> {
        self.get(Method::JoinColumns)?.text_pair()
    }

    /// The mixin, or the target of an edge and the type that it goes through.
    pub fn named_types(&self) -> impl Iterator<Item = &str> {
        let head_type = if self.is_edge() || self.head == Head::Mixin {
            self.args.get(Chain::TYPE_POSITION).and_then(Arg::as_str)
        } else {
            None
        };
        head_type.into_iter().chain(self.through_type())
    }

    /// Whether this is an index.
    pub fn is_index(&self) -> bool {
        matches!(self.head, Head::IndexFields | Head::IndexEdges)
    }

    /// The fields of an index, whether its head or a call names them.
    pub fn index_fields(&self) -> Vec<&str> {
        self.index_names(Head::IndexFields, Method::Fields)
    }

    /// The edges of an index, whether its head or a call names them.
    pub fn index_edges(&self) -> Vec<&str> {
        self.index_names(Head::IndexEdges, Method::Edges)
    }

    fn index_names(&self, head: Head, method: Method) -> Vec<&str> {
        if self.has(method) {
            self.texts_of(method)
        } else if self.head == head {
            self.argument().map(Arg::strs).unwrap_or_default()
        } else {
            Vec::new()
        }
    }

    /// The argument of a head that takes at most one: `"users"` of `sql::table("users")`.
    pub fn argument(&self) -> Option<&Arg> {
        self.args.first()
    }

    /// The second argument of the effective call of `method` whose first argument is `key`.
    pub fn keyed(&self, method: Method, key: &str) -> Option<&Arg> {
        self.all(method).find(|call| call.str(0) == Some(key))?.args.get(1)
    }

    fn set_head_text(&mut self, position: usize, text: impl AsRef<str>) {
        if let Some(arg) = self.args.get_mut(position) {
            *arg = Arg::text(text);
        }
    }
}
