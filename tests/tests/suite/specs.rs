use expect_test::expect;
use schemast::prelude::*;
use schemast::{Code, Result};
use schemast_tests::Project;

#[test]
fn specs_mean_what_the_builders_do() {
    let fields = [
        ("email:string:unique:max_len=255", field::string("email").unique().max_len(255)),
        (
            "role:enum(admin, member):default=member",
            field::enumeration("role", ["admin", "member"]).default("member"),
        ),
        (
            "m:enum(Png=image/png,Odd='a:b,c)')",
            field::enumeration("m", [("Png", "image/png"), ("Odd", "a:b,c)")]),
        ),
        (
            r#"u:string:default="http://x":comment='it''s'"#,
            field::string("u").default("http://x").comment("it's"),
        ),
        (
            "s:string:default=now:comment=a, b=c",
            field::string("s").default("now").comment("a, b=c"),
        ),
        ("s:string:default=1", field::string("s").default("1")),
        ("t:time:default=now", field::time("t").default_now()),
        ("n:float:range=-1,2.5:default=1_000", field::float("n").range(-1, 2.5).default(1000)),
        ("l:ints:default=1,2", field::ints("l").default([1, 2])),
        ("l:strings:default=", field::strings("l").default([""; 0])),
        (
            "p:decimal:schema_type=postgres,numeric(10,2)",
            field::decimal("p").schema_type(Dialect::Postgres, "numeric(10,2)"),
        ),
        (
            "i:uuid:default_with=uuid::Uuid::new_v4:unique",
            field::uuid("i").default_with(Code::new("uuid::Uuid::new_v4")).unique(),
        ),
        (
            r#"a:int:annotation=sql::check("a::text <> ':'"):unique"#,
            field::int("a").annotation(sql::check("a::text <> ':'")).unique(),
        ),
    ];
    for (spec, field) in fields {
        assert_eq!(spec.parse::<Field>().unwrap(), field, "{spec}");
    }
    let owner = edge::from::<Placeholder>("owner", "pets")
        .with_type("User")
        .unique()
        .on_delete(OnDelete::SetNull);
    assert_eq!("owner:User:from=pets:unique:on_delete=set_null".parse::<Edge>().unwrap(), owner);
    assert_eq!(
        "a,b:unique:edges=c".parse::<Index>().unwrap(),
        index::fields(["a", "b"]).edges(["c"]).unique()
    );
    assert_eq!("edges=c".parse::<Index>().unwrap(), index::edges(["c"]));
}

#[test]
fn the_whole_vocabulary_prints_as_specs_that_read_back() {
    fn expect_round_trip<
        T: std::str::FromStr<Err = schemast::Error> + std::fmt::Display + std::fmt::Debug + PartialEq,
    >(
        entries: Vec<T>,
    ) {
        entries
            .into_iter()
            .for_each(|entry| assert_eq!(entry.to_string().parse::<T>().unwrap(), entry));
    }
    for definition in Project::from_fixture("vocabulary").load().definitions().unwrap().0 {
        expect_round_trip(definition.fields);
        expect_round_trip(definition.edges);
        expect_round_trip(definition.indexes);
        expect_round_trip(definition.annotations);
    }
}

#[test]
fn mistakes_are_named_with_their_mend() {
    let field = |spec: &str| spec.parse::<Field>().map(drop);
    let fields = "name|a:strng|a:intger!|a:i32|a:varchar|a:unique|a:string(5)|a:int:uniqe|a:int:no-uniqe|a:int:no_unique|a:int:required|a:string:max_len|a:string:max_len=-1|a:int:unique=true|a:int:default=x|a:int:range=1|a:text:default=http://x|a:text:comment='x|a:enum(a,b|a:enum(a,,b)|a:int:schema_type=postgre,x|a:int:annotation=sql::sise(1)";
    let mut results: Vec<(&str, Result<()>)> =
        fields.split('|').map(|spec| (spec, field(spec))).collect();
    results.extend(
        ["pets", "a:\u{b}::B", "a:super::B", "a:B:from", "a:B:optional"]
            .map(|spec| (spec, spec.parse::<Edge>().map(drop))),
    );
    results.push((":unique", ":unique".parse::<Index>().map(drop)));
    let lines = results.into_iter().map(|(spec, result)| {
        format!("{spec}  =>  {}\n", result.unwrap_err().to_string().replace("\n ", ";"))
    });
    expect![[r#"
        name  =>  a spec starts with a name and a type; help: for example, `name:string`
        a:strng  =>  there is no field type `strng`; help: did you mean `string`?
        a:intger!  =>  there is no field type `intger!`; help: did you mean `integer!`?
        a:i32  =>  there is no field type `i32`; help: did you mean `int32`?
        a:varchar  =>  there is no field type `varchar`; help: did you mean `string`?
        a:unique  =>  there is no field type `unique`; help: the type comes before the modifiers: `a:TYPE:unique`
        a:string(5)  =>  `string` takes no arguments; help: write `a:string:max_len=5`
        a:int:uniqe  =>  fields have no modifier `uniqe`; help: did you mean `unique`?
        a:int:no-uniqe  =>  fields have no modifier `uniqe` to take away; help: did you mean `no-unique`?
        a:int:no_unique  =>  fields have no modifier `no_unique`; help: did you mean `no-unique`?
        a:int:required  =>  fields have no modifier `required`; help: a field is required unless it is `optional`; `no-optional` takes that away
        a:string:max_len  =>  `max_len` needs a value; help: write `max_len=VALUE`
        a:string:max_len=-1  =>  `max_len`: `-1` is not a whole number from 0 up
        a:int:unique=true  =>  `unique` takes no value; help: write `unique` to set it, or `no-unique` to take it away
        a:int:default=x  =>  `default`: `x` is not a number
        a:int:range=1  =>  `range` takes 2 values with a comma between them
        a:text:default=http://x  =>  fields have no modifier `//x`; help: put a value that holds a colon in quotes, as in comment='a: b'
        a:text:comment='x  =>  `comment`: a ' is never closed
        a:enum(a,b  =>  the `(` of the values is never closed; help: write `)` after the last value
        a:enum(a,,b)  =>  a value is missing between the commas; help: write '' for the empty text
        a:int:schema_type=postgre,x  =>  `schema_type`: `postgre` is not one of its choices; help: did you mean `postgres`?
        a:int:annotation=sql::sise(1)  =>  `annotation`: `sql::sise(1)` is not an annotation: it does not start with one of the annotation functions; help: did you mean `sql::size`?
        pets  =>  a spec starts with a name and a type; help: for example, `pets:Type`
        a:::B  =>  `::B` is not the name of a type; help: give the name alone, without a path
        a:super::B  =>  `super::B` is not the name of a type; help: give the name alone, without a path
        a:B:from  =>  `from` needs the name of the edge that it answers, as in `from=pets`
        a:B:optional  =>  edges have no modifier `optional`; help: an edge is optional unless it is `required`; `no-required` takes that away
        :unique  =>  a spec of an index starts with its fields; help: for example, `name,age:unique` or `edges=owner`
    "#]].assert_eq(&lines.collect::<String>());
}

#[test]
fn code_that_starts_no_expression_is_a_plain_error() {
    for code in ["`", "#", "a;b", "let"] {
        let run = Project::empty().run(&format!("upsert A --field a:int:validate={code}")).exits(1);
        assert!(!run.err.contains("panicked"), "{}", run.err);
    }
}
