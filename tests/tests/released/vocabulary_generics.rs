//! The traits, generic impls, constant functions and macro that `schemast` has without the feature `edit`.

use schemast::{
    Annotation, Check, Code, Dialect, Edge, EnumValue, Field, FieldType, Generator, Index, Mixin,
    MixinRef, Number, OnDelete, Schema, Value, Verdict, api, code, proto,
};

/// No trait is sealed, and none has a method that must be written.
#[derive(Clone)]
struct Bare;

impl Schema for Bare {}
impl Mixin for Bare {}
impl Verdict for Bare {}
impl Check<Bare> for Bare {}
impl Generator<Bare> for Bare {}
impl Number for Bare {}

impl From<Bare> for Value {
    fn from(_: Bare) -> Value {
        Value::Int(0)
    }
}

fn schema_methods<T: Schema + ?Sized>() {
    let _: fn() -> Vec<MixinRef> = T::mixins;
    let _: fn() -> Vec<Field> = T::fields;
    let _: fn() -> Vec<Edge> = T::edges;
    let _: fn() -> Vec<Index> = T::indexes;
    let _: fn() -> Vec<Annotation> = T::annotations;
}

fn mixin_methods<T: Mixin + ?Sized>() {
    let _: fn() -> Vec<MixinRef> = T::mixins;
    let _: fn() -> Vec<Field> = T::fields;
    let _: fn() -> Vec<Edge> = T::edges;
    let _: fn() -> Vec<Index> = T::indexes;
    let _: fn() -> Vec<Annotation> = T::annotations;
}

fn numbers<T: Number>(number: T) -> Value
where
    i8: Number,
    i16: Number,
    i32: Number,
    i64: Number,
    i128: Number,
    isize: Number,
    u8: Number,
    u16: Number,
    u32: Number,
    u64: Number,
    usize: Number,
    f32: Number,
    f64: Number,
{
    number.into()
}

fn verdicts()
where
    bool: Verdict,
    Result<(), String>: Verdict,
{
}

fn functions_are_checks<F: Fn(&T) -> R, T: ?Sized, R: Verdict>() {
    let _: fn(F) -> Code = <F as Check<fn(&T) -> R>>::into_code;
}

fn functions_are_generators<F: Fn() -> T, T>() {
    let _: fn(F) -> Code = <F as Generator<fn() -> T>>::into_code;
}

fn lists_are_values<T: Into<Value>, const N: usize>(vector: Vec<T>, array: [T; N]) -> [Value; 2] {
    [Value::from(vector), Value::from(array)]
}

fn borrowed_lists_are_values<T: Into<Value> + Clone, const N: usize>(
    slice: &[T],
    array: &[T; N],
) -> [Value; 2] {
    [Value::from(slice), Value::from(array)]
}

fn pairs_are_enum_values(name: impl AsRef<str>, value: impl AsRef<str>) -> EnumValue {
    EnumValue::from((name, value))
}

fn references_are_enum_values(value: &(impl Into<EnumValue> + Clone)) -> EnumValue {
    EnumValue::from(value)
}

const NAMES: [&str; 5] = [
    OnDelete::Cascade.name(),
    FieldType::Json.name(),
    Dialect::Sqlite.name(),
    api::Operation::Create.name(),
    proto::Rpc::Create.name(),
];

#[test]
fn the_macro_keeps_the_text_of_its_expression() {
    let code: Code = code!(not::compiled);
    assert_eq!(code.source(), Some("not::compiled"));
}
