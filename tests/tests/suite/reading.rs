//! What the reader finds is what the compiled methods return.

use expect_test::expect;
use schemast::{Context, Definition, Mixin, Schema};
use schemast_tests::{Project, repository};
use serde_json::{Value, json};

use crate::editing::with_fields;

#[rustfmt::skip]
#[path = "../../../fixtures/layouts/mod.rs"]
mod layouts;
#[rustfmt::skip]
#[path = "../../../fixtures/vocabulary/mod.rs"]
mod vocabulary;

/// A compiled closure has no text, so only its presence is compared.
fn without_code(mut fields: Value) -> Value {
    for field in fields.as_array_mut().unwrap() {
        for key in ["validate", "default_with", "update_default_with"] {
            if let Some(code) = field.get_mut(key) {
                *code = json!(code.as_array().map_or(1, Vec::len));
            }
        }
    }
    fields
}

macro_rules! expect_same {
    ($fixture:ident: $($trait:ident $type:ident),*) => {
        let context = Context::load(repository("fixtures").join(stringify!($fixture))).unwrap();
        assert_eq!(context.definitions().unwrap().0.len(), [$(stringify!($type)),*].len());
        $(
            let Definition { mixins, fields, edges, indexes, annotations, opaque, .. } = context.definition(stringify!($type)).unwrap();
            assert_eq!(opaque, []);
            assert_eq!(mixins, <$fixture::$type as $trait>::mixins());
            assert_eq!(without_code(json!(fields)), without_code(json!(<$fixture::$type as $trait>::fields())));
            assert_eq!(edges, <$fixture::$type as $trait>::edges());
            assert_eq!(indexes, <$fixture::$type as $trait>::indexes());
            assert_eq!(annotations, <$fixture::$type as $trait>::annotations());
        )*
    };
}

#[test]
fn the_whole_vocabulary_reads_as_it_compiles() {
    expect_same!(vocabulary: Mixin Stamps, Schema Everything, Schema Club, Schema Membership);
}

#[test]
fn every_layout_reads_as_it_compiles() {
    expect_same!(layouts: Schema Pushed, Schema Chained, Schema Aliased, Schema Qualified);
}

#[test]
fn a_list_is_never_taken_for_a_shorter_one() {
    let one = r#"field::int("a")"#;
    let bodies = [
        format!("vec![{one}, elsewhere::field()]"),
        format!("vec![{one}, make(1)]"),
        format!("vec![{one}, #[cfg(feature = \"x\")] field::int(\"b\")]"),
        format!("let mut all = vec![{one}]; if flag() {{ all.push({one}); }} all"),
        format!("let mut all = vec![{one}]; add_to(&mut all); all"),
        format!("let mut all = vec![{one}]; all.retain(keep); all"),
        format!("let mut all = vec![{one}]; let mut add = || all.push({one}); add(); all"),
        format!("let mut all = vec![{one}]; all = others(1); all"),
        format!("let mut all = vec![{one}]; while more() {{ all.push({one}); }} all"),
        format!("if flag() {{ return vec![]; }} vec![{one}]"),
        format!("vec![{one}.my_extension()]"),
        "vec![field::int(NAME)]".to_owned(),
        "fields![a, b]".to_owned(),
        "Self::fields()".to_owned(),
    ];
    for body in bodies {
        let context = Project::with(&with_fields(&body)).load();
        assert_ne!(context.definition("User").unwrap().opaque, [], "{body}");
        assert_eq!(context.graph().unwrap_err().code(), "opaque", "{body}");
        assert!(context.partial_graph().unwrap().nodes()[0].is_partial, "{body}");
    }
}

#[test]
fn other_code_is_not_a_schema() {
    let project = Project::with(
        r#"
        use schemast::prelude::*;
        // impl Schema for InComment {}
        const TEXT: &str = "impl Schema for InString {}";
        pub struct Real;
        impl Schema for Real {}
        mod other { trait Schema {} struct Foreign; impl Schema for Foreign {} }
        #[cfg(test)]
        mod tests { struct InTests; impl super::Schema for InTests {} }
        "#,
    );
    expect![[r#"
        Real
    "#]]
    .assert_eq(&project.ok("list").out);
}
