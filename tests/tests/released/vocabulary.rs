//! What `schemast` has without the feature `edit`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};

use schemast::{
    Annotation, Check, Code, DefaultValue, Dialect, Edge, EnumValue, Field, FieldType, Generator,
    Index, Mixin, MixinRef, Number, OnDelete, Placeholder, Schema, Validator, Value, annotation,
    api, edge, field, index, mixin, proto, sql,
};

mod paths {
    use super::*;

    use schemast::Check as _;
    use schemast::Generator as _;
    use schemast::Mixin as _;
    use schemast::Number as _;
    use schemast::Schema as _;
    use schemast::Verdict as _;
    use schemast::annotation as _;
    use schemast::api as _;
    use schemast::code as _;
    use schemast::edge as _;
    use schemast::field as _;
    use schemast::index as _;
    use schemast::mixin as _;
    use schemast::prelude as _;
    use schemast::prelude::Mixin as _;
    use schemast::prelude::Schema as _;
    use schemast::prelude::annotation as _;
    use schemast::prelude::api as _;
    use schemast::prelude::edge as _;
    use schemast::prelude::field as _;
    use schemast::prelude::index as _;
    use schemast::prelude::mixin as _;
    use schemast::prelude::proto as _;
    use schemast::prelude::sql as _;
    use schemast::proto as _;
    use schemast::sql as _;
    const _: fn(schemast::annotation::Annotation) -> Annotation = |same| same;
    const _: fn(schemast::edge::Edge) -> Edge = |same| same;
    const _: fn(schemast::edge::OnDelete) -> OnDelete = |same| same;
    const _: fn(schemast::field::DefaultValue) -> DefaultValue = |same| same;
    const _: fn(schemast::field::EnumValue) -> EnumValue = |same| same;
    const _: fn(schemast::field::Field) -> Field = |same| same;
    const _: fn(schemast::field::FieldType) -> FieldType = |same| same;
    const _: fn(schemast::field::Validator) -> Validator = |same| same;
    const _: fn(schemast::index::Index) -> Index = |same| same;
    const _: fn(schemast::mixin::MixinRef) -> MixinRef = |same| same;
    const _: fn(schemast::prelude::Annotation) -> Annotation = |same| same;
    const _: fn(schemast::prelude::Dialect) -> Dialect = |same| same;
    const _: fn(schemast::prelude::Edge) -> Edge = |same| same;
    const _: fn(schemast::prelude::Field) -> Field = |same| same;
    const _: fn(schemast::prelude::Index) -> Index = |same| same;
    const _: fn(schemast::prelude::MixinRef) -> MixinRef = |same| same;
    const _: fn(schemast::prelude::OnDelete) -> OnDelete = |same| same;
    const _: fn(schemast::prelude::Placeholder) -> Placeholder = |same| same;
    const _: fn(schemast::sql::Dialect) -> Dialect = |same| same;
}

mod annotation_functions {
    use super::*;

    fn custom(name: impl AsRef<str>) -> Annotation {
        annotation::custom(name)
    }

    fn renamed_from(name: impl AsRef<str>) -> Annotation {
        annotation::renamed_from(name)
    }
}

mod annotation_items {
    use super::*;

    fn traits()
    where
        Annotation: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(Annotation) -> Annotation = Annotation::unprefixed;
        let _: fn(Annotation) -> Annotation = Annotation::verbatim;
        let _: fn(Annotation, Dialect) -> Annotation = Annotation::dialect;
        let _: fn(Annotation, api::Operation) -> Annotation = Annotation::operation;
        let _: fn(&Annotation) -> String = Annotation::name;
        let _: fn(&Annotation) -> bool = Annotation::is_custom;
        let _: fn(&Annotation) -> Option<&Value> = Annotation::value;
        let _: fn(&Annotation) -> Vec<(&str, &Value)> = Annotation::settings;
        let _: fn(Annotation, &str) -> Annotation = Annotation::without;
        let _: for<'this> fn(&'this Annotation, &str) -> Option<&'this str> = Annotation::get_str;
        let _: for<'this> fn(&'this Annotation, &str) -> Option<&'this Value> = Annotation::get;
    }

    fn named(this: Annotation, name: impl AsRef<str>) -> Annotation {
        Annotation::named(this, name)
    }

    fn package(this: Annotation, name: impl AsRef<str>) -> Annotation {
        Annotation::package(this, name)
    }

    fn proto_type(this: Annotation, text: impl AsRef<str>) -> Annotation {
        Annotation::proto_type(this, text)
    }

    fn defined_in(this: Annotation, path: impl AsRef<str>) -> Annotation {
        Annotation::defined_in(this, path)
    }

    fn imported(this: Annotation, record: impl AsRef<str>) -> Annotation {
        Annotation::imported(this, record)
    }

    fn used(this: Annotation, numbers: impl AsRef<str>) -> Annotation {
        Annotation::used(this, numbers)
    }

    fn oneof(this: Annotation, name: impl AsRef<str>) -> Annotation {
        Annotation::oneof(this, name)
    }

    fn set(this: Annotation, key: impl AsRef<str>, value: impl Into<Value>) -> Annotation {
        Annotation::set(this, key, value)
    }

    fn methods(this: Annotation, methods: impl IntoIterator<Item = proto::Rpc>) -> Annotation {
        Annotation::methods(this, methods)
    }
}

mod api_functions {
    use super::*;

    fn signatures() {
        let _: fn() -> Annotation = api::skip;
    }

    fn operations(operations: impl IntoIterator<Item = api::Operation>) -> Annotation {
        api::operations(operations)
    }

    fn groups(names: impl IntoIterator<Item = impl AsRef<str>>) -> Annotation {
        api::groups(names)
    }
}

mod api_operation_items {
    use super::*;

    fn traits()
    where
        api::Operation: Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq,
        api::Operation: PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        const _: &'static [api::Operation] = api::Operation::ALL;
        let _: fn(api::Operation) -> &'static str = api::Operation::name;
        let _: fn(&str) -> Option<api::Operation> = api::Operation::from_name;
    }

    fn variants(value: api::Operation) -> api::Operation {
        match value {
            api::Operation::Create => api::Operation::Create,
            api::Operation::Read => api::Operation::Read,
            api::Operation::Update => api::Operation::Update,
            api::Operation::Delete => api::Operation::Delete,
            api::Operation::List => api::Operation::List,
            other => other,
        }
    }
}

mod code_items {
    use super::*;

    fn traits()
    where
        Code: Check<Code> + Clone + Debug + Generator<Code> + PartialEq + RefUnwindSafe + Send,
        Code: Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Code) -> Option<&str> = Code::source;
    }

    fn new(source: impl AsRef<str>) -> Code {
        Code::new(source)
    }
}

mod default_value_items {
    use super::*;

    fn traits()
    where
        DefaultValue<'static>: Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync,
        DefaultValue<'static>: Unpin + UnwindSafe,
    {
    }

    fn variants(value: DefaultValue<'static>) -> DefaultValue<'static> {
        let _: fn(&'static Value) -> DefaultValue<'static> = DefaultValue::Value;
        let _: fn(&'static Code) -> DefaultValue<'static> = DefaultValue::With;
        match value {
            DefaultValue::Value(inner) => DefaultValue::Value(inner),
            DefaultValue::Now => DefaultValue::Now,
            DefaultValue::Uuid => DefaultValue::Uuid,
            DefaultValue::With(inner) => DefaultValue::With(inner),
            other => other,
        }
    }
}

mod dialect_items {
    use super::*;

    fn traits()
    where
        Dialect: Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd,
        Dialect: RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        const _: &'static [Dialect] = Dialect::ALL;
        let _: fn(Dialect) -> &'static str = Dialect::name;
        let _: fn(&str) -> Option<Dialect> = Dialect::from_name;
    }

    fn variants(value: Dialect) -> Dialect {
        match value {
            Dialect::Sqlite => Dialect::Sqlite,
            Dialect::Postgres => Dialect::Postgres,
            Dialect::Mysql => Dialect::Mysql,
            other => other,
        }
    }
}

mod edge_functions {
    use super::*;

    fn to<T: Schema>(name: impl AsRef<str>) -> Edge {
        edge::to::<T>(name)
    }

    fn from<T: Schema>(name: impl AsRef<str>, inverse: impl AsRef<str>) -> Edge {
        edge::from::<T>(name, inverse)
    }
}

mod edge_items {
    use super::*;

    fn traits()
    where
        Edge: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(Edge) -> Edge = Edge::unique;
        let _: fn(Edge) -> Edge = Edge::required;
        let _: fn(Edge) -> Edge = Edge::immutable;
        let _: fn(Edge, OnDelete) -> Edge = Edge::on_delete;
        let _: fn(Edge, Annotation) -> Edge = Edge::annotation;
        let _: fn(Edge, &str) -> Edge = Edge::without;
        let _: fn(&Edge) -> &str = Edge::name;
        let _: fn(&Edge) -> &str = Edge::target;
        let _: fn(&Edge) -> Option<&str> = Edge::inverse_of;
        let _: fn(&Edge) -> bool = Edge::is_unique;
        let _: fn(&Edge) -> bool = Edge::is_required;
        let _: fn(&Edge) -> bool = Edge::is_immutable;
        let _: fn(&Edge) -> Option<&str> = Edge::get_field;
        let _: fn(&Edge) -> Option<(&str, &str)> = Edge::get_through;
        let _: fn(&Edge) -> Option<OnDelete> = Edge::get_on_delete;
        let _: fn(&Edge) -> Option<&str> = Edge::get_storage_key;
        let _: fn(&Edge) -> Option<(&str, &str)> = Edge::get_join_columns;
        let _: fn(&Edge) -> Vec<&str> = Edge::get_constraint_names;
        let _: fn(&Edge) -> Option<&str> = Edge::get_comment;
        let _: fn(&Edge) -> Vec<&str> = Edge::get_attributes;
        let _: fn(&Edge) -> Vec<&Annotation> = Edge::get_annotations;
        let _: fn(&Edge) -> Option<&str> = Edge::get_renamed_from;
    }

    fn field(this: Edge, name: impl AsRef<str>) -> Edge {
        Edge::field(this, name)
    }

    fn storage_key(this: Edge, name: impl AsRef<str>) -> Edge {
        Edge::storage_key(this, name)
    }

    fn comment(this: Edge, text: impl AsRef<str>) -> Edge {
        Edge::comment(this, text)
    }

    fn attribute(this: Edge, text: impl AsRef<str>) -> Edge {
        Edge::attribute(this, text)
    }

    fn renamed_from(this: Edge, name: impl AsRef<str>) -> Edge {
        Edge::renamed_from(this, name)
    }

    fn through<T: Schema>(this: Edge, name: impl AsRef<str>) -> Edge {
        Edge::through::<T>(this, name)
    }

    fn key_fields(this: Edge, names: impl IntoIterator<Item = impl AsRef<str>>) -> Edge {
        Edge::key_fields(this, names)
    }

    fn references(this: Edge, names: impl IntoIterator<Item = impl AsRef<str>>) -> Edge {
        Edge::references(this, names)
    }

    fn join_columns(this: Edge, own: impl AsRef<str>, target: impl AsRef<str>) -> Edge {
        Edge::join_columns(this, own, target)
    }

    fn constraint_names(this: Edge, names: impl IntoIterator<Item = impl AsRef<str>>) -> Edge {
        Edge::constraint_names(this, names)
    }

    fn with_type(this: Edge, name: impl AsRef<str>) -> Edge {
        Edge::with_type(this, name)
    }

    fn through_type(this: Edge, type_name: impl AsRef<str>, name: impl AsRef<str>) -> Edge {
        Edge::through_type(this, type_name, name)
    }
}

mod enum_value_items {
    use super::*;

    fn traits()
    where
        EnumValue: Clone + Debug + Eq + From<&'static str> + From<String> + PartialEq,
        EnumValue: RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: EnumValue) {
        let _: String = value.name;
        let _: String = value.value;
    }
}

mod field_functions {
    use super::*;

    fn string(name: impl AsRef<str>) -> Field {
        field::string(name)
    }

    fn text(name: impl AsRef<str>) -> Field {
        field::text(name)
    }

    fn bytes(name: impl AsRef<str>) -> Field {
        field::bytes(name)
    }

    fn bool(name: impl AsRef<str>) -> Field {
        field::bool(name)
    }

    fn int(name: impl AsRef<str>) -> Field {
        field::int(name)
    }

    fn int8(name: impl AsRef<str>) -> Field {
        field::int8(name)
    }

    fn int16(name: impl AsRef<str>) -> Field {
        field::int16(name)
    }

    fn int32(name: impl AsRef<str>) -> Field {
        field::int32(name)
    }

    fn int64(name: impl AsRef<str>) -> Field {
        field::int64(name)
    }

    fn uint(name: impl AsRef<str>) -> Field {
        field::uint(name)
    }

    fn uint8(name: impl AsRef<str>) -> Field {
        field::uint8(name)
    }

    fn uint16(name: impl AsRef<str>) -> Field {
        field::uint16(name)
    }

    fn uint32(name: impl AsRef<str>) -> Field {
        field::uint32(name)
    }

    fn uint64(name: impl AsRef<str>) -> Field {
        field::uint64(name)
    }

    fn float(name: impl AsRef<str>) -> Field {
        field::float(name)
    }

    fn float32(name: impl AsRef<str>) -> Field {
        field::float32(name)
    }

    fn decimal(name: impl AsRef<str>) -> Field {
        field::decimal(name)
    }

    fn time(name: impl AsRef<str>) -> Field {
        field::time(name)
    }

    fn date(name: impl AsRef<str>) -> Field {
        field::date(name)
    }

    fn uuid(name: impl AsRef<str>) -> Field {
        field::uuid(name)
    }

    fn json(name: impl AsRef<str>) -> Field {
        field::json(name)
    }

    fn strings(name: impl AsRef<str>) -> Field {
        field::strings(name)
    }

    fn ints(name: impl AsRef<str>) -> Field {
        field::ints(name)
    }

    fn floats(name: impl AsRef<str>) -> Field {
        field::floats(name)
    }

    fn other(name: impl AsRef<str>) -> Field {
        field::other(name)
    }

    fn enumeration(
        name: impl AsRef<str>,
        values: impl IntoIterator<Item = impl Into<EnumValue>>,
    ) -> Field {
        field::enumeration(name, values)
    }
}

mod field_items {
    use super::*;

    fn traits()
    where
        Field: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(Field) -> Field = Field::optional;
        let _: fn(Field) -> Field = Field::nillable;
        let _: fn(Field) -> Field = Field::unique;
        let _: fn(Field) -> Field = Field::immutable;
        let _: fn(Field) -> Field = Field::sensitive;
        let _: fn(Field) -> Field = Field::deprecated;
        let _: fn(Field) -> Field = Field::default_now;
        let _: fn(Field) -> Field = Field::default_uuid;
        let _: fn(Field) -> Field = Field::update_default_now;
        let _: fn(Field) -> Field = Field::positive;
        let _: fn(Field) -> Field = Field::negative;
        let _: fn(Field) -> Field = Field::non_negative;
        let _: fn(Field) -> Field = Field::not_empty;
        let _: fn(Field, Annotation) -> Field = Field::annotation;
        let _: fn(Field, usize) -> Field = Field::min_len;
        let _: fn(Field, usize) -> Field = Field::max_len;
        let _: fn(Field, &str) -> Field = Field::without;
        let _: fn(&Field) -> &str = Field::name;
        let _: fn(&Field) -> FieldType = Field::field_type;
        let _: fn(&Field) -> Vec<EnumValue> = Field::values;
        let _: fn(&Field) -> bool = Field::is_optional;
        let _: fn(&Field) -> bool = Field::is_nillable;
        let _: fn(&Field) -> bool = Field::is_unique;
        let _: fn(&Field) -> bool = Field::is_immutable;
        let _: fn(&Field) -> bool = Field::is_sensitive;
        let _: fn(&Field) -> bool = Field::is_deprecated;
        let _: fn(&Field) -> Option<&str> = Field::get_comment;
        let _: fn(&Field) -> Option<DefaultValue<'_>> = Field::get_default;
        let _: fn(&Field) -> Option<DefaultValue<'_>> = Field::get_update_default;
        let _: fn(&Field) -> Vec<Validator<'_>> = Field::get_validators;
        let _: fn(&Field) -> Option<&str> = Field::get_storage_key;
        let _: fn(&Field, Dialect) -> Option<&str> = Field::get_schema_type;
        let _: fn(&Field) -> Option<&str> = Field::get_rust_type;
        let _: fn(&Field) -> Vec<&str> = Field::get_attributes;
        let _: fn(&Field) -> Vec<&Annotation> = Field::get_annotations;
        let _: fn(&Field) -> Option<&str> = Field::get_renamed_from;
        let _: for<'this> fn(&'this Field, &str) -> Option<&'this str> =
            Field::get_value_renamed_from;
    }

    fn comment(this: Field, text: impl AsRef<str>) -> Field {
        Field::comment(this, text)
    }

    fn storage_key(this: Field, column: impl AsRef<str>) -> Field {
        Field::storage_key(this, column)
    }

    fn rust_type(this: Field, path: impl AsRef<str>) -> Field {
        Field::rust_type(this, path)
    }

    fn attribute(this: Field, text: impl AsRef<str>) -> Field {
        Field::attribute(this, text)
    }

    fn renamed_from(this: Field, name: impl AsRef<str>) -> Field {
        Field::renamed_from(this, name)
    }

    fn matches(this: Field, pattern: impl AsRef<str>) -> Field {
        Field::matches(this, pattern)
    }

    fn default(this: Field, value: impl Into<Value>) -> Field {
        Field::default(this, value)
    }

    fn default_with<S>(this: Field, function: impl Generator<S>) -> Field {
        Field::default_with::<S>(this, function)
    }

    fn update_default_with<S>(this: Field, function: impl Generator<S>) -> Field {
        Field::update_default_with::<S>(this, function)
    }

    fn schema_type(this: Field, dialect: Dialect, column_type: impl AsRef<str>) -> Field {
        Field::schema_type(this, dialect, column_type)
    }

    fn value_renamed_from(this: Field, value: impl AsRef<str>, former: impl AsRef<str>) -> Field {
        Field::value_renamed_from(this, value, former)
    }

    fn min(this: Field, min: impl Number) -> Field {
        Field::min(this, min)
    }

    fn max(this: Field, max: impl Number) -> Field {
        Field::max(this, max)
    }

    fn range(this: Field, min: impl Number, max: impl Number) -> Field {
        Field::range(this, min, max)
    }

    fn validate<S>(this: Field, function: impl Check<S>) -> Field {
        Field::validate::<S>(this, function)
    }
}

mod field_type_items {
    use super::*;

    fn traits()
    where
        FieldType: Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd,
        FieldType: RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        const _: &'static [FieldType] = FieldType::ALL;
        let _: fn(FieldType) -> &'static str = FieldType::name;
        let _: fn(&str) -> Option<FieldType> = FieldType::from_name;
        let _: fn(FieldType) -> Option<RangeInclusive<i128>> = FieldType::int_range;
    }

    fn variants(value: FieldType) -> FieldType {
        match value {
            FieldType::String => FieldType::String,
            FieldType::Text => FieldType::Text,
            FieldType::Bytes => FieldType::Bytes,
            FieldType::Bool => FieldType::Bool,
            FieldType::Int => FieldType::Int,
            FieldType::Int8 => FieldType::Int8,
            FieldType::Int16 => FieldType::Int16,
            FieldType::Int32 => FieldType::Int32,
            FieldType::Int64 => FieldType::Int64,
            FieldType::Uint => FieldType::Uint,
            FieldType::Uint8 => FieldType::Uint8,
            FieldType::Uint16 => FieldType::Uint16,
            FieldType::Uint32 => FieldType::Uint32,
            FieldType::Uint64 => FieldType::Uint64,
            FieldType::Float => FieldType::Float,
            FieldType::Float32 => FieldType::Float32,
            FieldType::Decimal => FieldType::Decimal,
            FieldType::Time => FieldType::Time,
            FieldType::Date => FieldType::Date,
            FieldType::Uuid => FieldType::Uuid,
            FieldType::Json => FieldType::Json,
            FieldType::Strings => FieldType::Strings,
            FieldType::Ints => FieldType::Ints,
            FieldType::Floats => FieldType::Floats,
            FieldType::Other => FieldType::Other,
            FieldType::Enumeration => FieldType::Enumeration,
            other => other,
        }
    }
}

mod index_functions {
    use super::*;

    fn fields(names: impl IntoIterator<Item = impl AsRef<str>>) -> Index {
        index::fields(names)
    }

    fn edges(names: impl IntoIterator<Item = impl AsRef<str>>) -> Index {
        index::edges(names)
    }
}

mod index_items {
    use super::*;

    fn traits()
    where
        Index: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(Index) -> Index = Index::unique;
        let _: fn(Index, Annotation) -> Index = Index::annotation;
        let _: fn(Index, &str) -> Index = Index::without;
        let _: fn(&Index) -> Vec<&str> = Index::get_fields;
        let _: fn(&Index) -> Vec<&str> = Index::get_edges;
        let _: fn(&Index) -> bool = Index::is_unique;
        let _: fn(&Index) -> Option<&str> = Index::get_storage_key;
        let _: fn(&Index) -> Option<&str> = Index::get_partial;
        let _: fn(&Index) -> Vec<&str> = Index::get_descending;
        let _: fn(&Index) -> Option<&str> = Index::get_method;
        let _: fn(&Index) -> Vec<&Annotation> = Index::get_annotations;
    }

    fn storage_key(this: Index, name: impl AsRef<str>) -> Index {
        Index::storage_key(this, name)
    }

    fn partial(this: Index, condition: impl AsRef<str>) -> Index {
        Index::partial(this, condition)
    }

    fn method(this: Index, name: impl AsRef<str>) -> Index {
        Index::method(this, name)
    }

    fn fields(this: Index, names: impl IntoIterator<Item = impl AsRef<str>>) -> Index {
        Index::fields(this, names)
    }

    fn edges(this: Index, names: impl IntoIterator<Item = impl AsRef<str>>) -> Index {
        Index::edges(this, names)
    }

    fn descending(this: Index, names: impl IntoIterator<Item = impl AsRef<str>>) -> Index {
        Index::descending(this, names)
    }
}

mod mixin_functions {
    use super::*;

    fn of<T: Mixin>() -> MixinRef {
        mixin::of::<T>()
    }
}

mod mixin_ref_items {
    use super::*;

    fn traits()
    where
        MixinRef: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&MixinRef) -> &str = MixinRef::name;
    }

    fn with_type(this: MixinRef, name: impl AsRef<str>) -> MixinRef {
        MixinRef::with_type(this, name)
    }
}

mod on_delete_items {
    use super::*;

    fn traits()
    where
        OnDelete: Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd,
        OnDelete: RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        const _: &'static [OnDelete] = OnDelete::ALL;
        let _: fn(OnDelete) -> &'static str = OnDelete::name;
        let _: fn(&str) -> Option<OnDelete> = OnDelete::from_name;
    }

    fn variants(value: OnDelete) -> OnDelete {
        match value {
            OnDelete::NoAction => OnDelete::NoAction,
            OnDelete::Restrict => OnDelete::Restrict,
            OnDelete::Cascade => OnDelete::Cascade,
            OnDelete::SetNull => OnDelete::SetNull,
            OnDelete::SetDefault => OnDelete::SetDefault,
            other => other,
        }
    }
}

mod placeholder_items {
    use super::*;

    fn traits()
    where
        Placeholder: Clone + Copy + Debug + Mixin + RefUnwindSafe + Schema + Send + Sync + Unpin,
        Placeholder: UnwindSafe,
    {
    }

    fn signatures() {
        let _: Placeholder = Placeholder;
    }
}

mod proto_functions {
    use super::*;

    fn signatures() {
        let _: fn() -> Annotation = proto::message;
        let _: fn() -> Annotation = proto::service;
        let _: fn(u32) -> Annotation = proto::field;
        let _: fn() -> Annotation = proto::skip;
    }

    fn enumeration(numbers: impl IntoIterator<Item = (impl AsRef<str>, i32)>) -> Annotation {
        proto::enumeration(numbers)
    }

    fn numbers(numbers: impl IntoIterator<Item = (impl AsRef<str>, i32)>) -> Annotation {
        proto::numbers(numbers)
    }
}

mod proto_rpc_items {
    use super::*;

    fn traits()
    where
        proto::Rpc: Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd,
        proto::Rpc: RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        const _: &'static [proto::Rpc] = proto::Rpc::ALL;
        let _: fn(proto::Rpc) -> &'static str = proto::Rpc::name;
        let _: fn(&str) -> Option<proto::Rpc> = proto::Rpc::from_name;
    }

    fn variants(value: proto::Rpc) -> proto::Rpc {
        match value {
            proto::Rpc::Create => proto::Rpc::Create,
            proto::Rpc::Get => proto::Rpc::Get,
            proto::Rpc::Update => proto::Rpc::Update,
            proto::Rpc::Delete => proto::Rpc::Delete,
            proto::Rpc::List => proto::Rpc::List,
            proto::Rpc::BatchCreate => proto::Rpc::BatchCreate,
            other => other,
        }
    }
}

mod sql_functions {
    use super::*;

    fn signatures() {
        let _: fn(usize) -> Annotation = sql::size;
        let _: fn() -> Annotation = sql::no_increment;
    }

    fn table(name: impl AsRef<str>) -> Annotation {
        sql::table(name)
    }

    fn check(condition: impl AsRef<str>) -> Annotation {
        sql::check(condition)
    }

    fn default_expr(expression: impl AsRef<str>) -> Annotation {
        sql::default_expr(expression)
    }

    fn key(fields: impl IntoIterator<Item = impl AsRef<str>>) -> Annotation {
        sql::key(fields)
    }

    fn charset(name: impl AsRef<str>) -> Annotation {
        sql::charset(name)
    }

    fn collation(name: impl AsRef<str>) -> Annotation {
        sql::collation(name)
    }

    fn clause(sql: impl AsRef<str>) -> Annotation {
        sql::clause(sql)
    }
}

mod validator_items {
    use super::*;

    fn traits()
    where
        Validator<'static>: Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync,
        Validator<'static>: Unpin + UnwindSafe,
    {
    }

    fn variants(value: Validator<'static>) -> Validator<'static> {
        let _: fn(&'static Value) -> Validator<'static> = Validator::Min;
        let _: fn(&'static Value) -> Validator<'static> = Validator::Max;
        let _: fn(&'static Value, &'static Value) -> Validator<'static> = Validator::Range;
        let _: fn(u64) -> Validator<'static> = Validator::MinLen;
        let _: fn(u64) -> Validator<'static> = Validator::MaxLen;
        let _: fn(&'static str) -> Validator<'static> = Validator::Matches;
        let _: fn(&'static Code) -> Validator<'static> = Validator::Custom;
        match value {
            Validator::Min(inner) => Validator::Min(inner),
            Validator::Max(inner) => Validator::Max(inner),
            Validator::Range(first, second) => Validator::Range(first, second),
            Validator::Positive => Validator::Positive,
            Validator::Negative => Validator::Negative,
            Validator::NonNegative => Validator::NonNegative,
            Validator::MinLen(inner) => Validator::MinLen(inner),
            Validator::MaxLen(inner) => Validator::MaxLen(inner),
            Validator::NotEmpty => Validator::NotEmpty,
            Validator::Matches(inner) => Validator::Matches(inner),
            Validator::Custom(inner) => Validator::Custom(inner),
            other => other,
        }
    }
}

mod value_items {
    use super::*;

    fn traits()
    where
        Value: Clone + Debug + Display + From<&'static str> + From<String> + From<bool>,
        Value: From<f32> + From<f64> + From<i128> + From<i16> + From<i32> + From<i64> + From<i8>,
        Value: From<isize> + From<u16> + From<u32> + From<u64> + From<u8> + From<usize>,
        Value: PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Value) -> Option<&str> = Value::as_str;
        let _: fn(&Value) -> Option<i128> = Value::as_int;
        let _: fn(&Value) -> Option<&[Value]> = Value::as_list;
    }

    fn variants(value: Value) -> Value {
        let _: fn(bool) -> Value = Value::Bool;
        let _: fn(i128) -> Value = Value::Int;
        let _: fn(f64) -> Value = Value::Float;
        let _: fn(String) -> Value = Value::Text;
        let _: fn(Vec<Value>) -> Value = Value::List;
        match value {
            Value::Bool(inner) => Value::Bool(inner),
            Value::Int(inner) => Value::Int(inner),
            Value::Float(inner) => Value::Float(inner),
            Value::Text(inner) => Value::Text(inner),
            Value::List(inner) => Value::List(inner),
            other => other,
        }
    }
}
