//! Specs as people type them for Rails and Loco.

use expect_test::expect;
use schemast::{Edge, Field, Spec};
use schemast_tests::{Project, Run};

/// The entries of a type, as `show` prints them.
pub(crate) fn entries(project: &Project, type_name: &str) -> Vec<String> {
    let shown = project.ok(&format!("show {type_name}")).out;
    shown
        .lines()
        .skip(1)
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn each_spelling_means_one_of_ours() {
    let digits = "decimal:schema_type=postgres,numeric(10,2):schema_type=mysql,decimal(10,2)\
                  :schema_type=sqlite,decimal(10,2)";
    let pairs = [
        ("string!", "string"),
        ("string^", "string:unique"),
        ("string!^", "string:unique"),
        ("string?", "string:optional"),
        ("string:uniq", "string:unique"),
        ("uniq", "string:unique"),
        ("string{40}!:not_empty", "string:max_len=40:not_empty"),
        ("text{medium}", "text:schema_type=mysql,mediumtext"),
        ("binary{long}", "bytes:schema_type=mysql,longblob"),
        ("int!", "int"),
        ("integer:optional", "int32:optional"),
        ("integer{1}", "int8"),
        ("integer{2}", "int16"),
        ("integer{3}", "int32"),
        ("integer{8}", "int"),
        ("small_int^", "int16:unique"),
        ("big_unsigned", "uint"),
        ("double!", "float"),
        ("boolean:default=true", "bool:default=true"),
        ("datetime:default=now", "time:default_now"),
        ("tstz!", "time"),
        ("jsonb", "json"),
        ("decimal{10,2}", digits),
        ("decimal{10.2}!", digits),
        ("decimal{10-2}", digits),
        ("decimal_len:10:2!", digits),
        ("decimal_len!:10:2", digits),
        ("var_binary^:16", "bytes:max_len=16:unique"),
        ("binary_len:16", "bytes:min_len=16:max_len=16"),
        ("array:string!", "strings"),
        ("array!:big_int", "ints"),
        ("enum:a,b^:default=a", "enum(a,b):unique:default=a"),
        ("inet", "other:schema_type=postgres,inet"),
        ("token", "string:unique"),
    ];
    for (theirs, ours) in pairs {
        let [parsed, meant] = [theirs, ours].map(|typed| format!("a:{typed}").parse::<Field>());
        assert_eq!(parsed.unwrap(), meant.unwrap(), "{theirs}");
    }

    let edges = [
        ("line_item:belongs_to", "line_item:LineItem:unique:required:storage_key=line_item_id"),
        (
            "user:references?:on_delete=set_null",
            "user:User:unique:storage_key=user_id:on_delete=set_null",
        ),
        ("user:references:author_id", "author:User:unique:required:storage_key=author_id"),
        ("user:references:immutable", "user:User:unique:required:storage_key=user_id:immutable"),
    ];
    for (theirs, ours) in edges {
        assert_eq!(theirs.parse::<Edge>().unwrap(), ours.parse().unwrap(), "{theirs}");
    }
}

#[test]
fn our_specs_that_look_like_theirs_keep_their_meaning() {
    let specs = [
        "a:float",
        "a:time",
        "a:int",
        "index:string",
        "a:string:default=x!",
        "a:string:comment=index",
        "a:strings:default=a,b^",
        "a:enum(a!,index)",
    ];
    for spec in specs {
        assert_eq!(spec.parse::<Field>().unwrap().to_string(), spec);
    }
    assert_eq!("a:enum:optional".parse::<Field>().unwrap().to_string(), "a:enum():optional");
    assert_eq!("a:enum:comment=a,b".parse::<Field>().unwrap().to_string(), "a:enum():comment=a,b");
}

#[test]
fn what_has_two_meanings_or_none_is_refused() {
    let specs = "a:float^ a:time!:immutable a:time:index a:Text user:references:unique user_id:references \
        user:references{polymorphic} a:rich_text a:array:bool a:array a:decimal_len:10 a:decimal{2,10} \
        a:decimal10 a:integer{9} a:date{1} a:string{x} a:string!? a:enum:a,,b a:primary_key Pet \
        _:references a:references:_id";
    let mut said = String::new();
    for spec in specs.split(' ') {
        let error = spec.parse::<Spec>().unwrap_err().to_string();
        said += &format!("{spec}  =>  {}\n", error.replace("\n ", ";"));
    }
    expect![[r#"
        a:float^  =>  `float` has 64 bits here and in Rails, but 32 in Loco; help: write `a:float:unique:no-optional` for 64 bits, or `a:float32:unique:no-optional` for 32
        a:time!:immutable  =>  `time` is an instant here, but a time of day in Rails and Loco; help: write `a:time:no-optional:immutable` for an instant, or `a:other:schema_type=sqlite,time:schema_type=postgres,time:schema_type=mysql,time:no-optional:immutable` for a time of day
        a:time:index  =>  `time` is an instant here, but a time of day in Rails and Loco; help: write `a:datetime:index` for an instant, or `a:other:schema_type=sqlite,time:schema_type=postgres,time:schema_type=mysql,time:index` for a time of day
        a:Text  =>  `Text` may be a type of field, or a schema; help: write `a:text` for a field, or `--edge a:Text` for an edge
        user:references:unique  =>  a reference always leads to one row, which `unique` says here; help: write `user:references` if several rows may refer to the same one, or `user:references:uniq` if no two may
        user_id:references  =>  a reference is named after its type, not after its column; help: write `user:references` and the column gets its `_id`
        user:references{polymorphic}  =>  an edge leads to one type, so it cannot be polymorphic; help: write `user_type:string user_id:int` for the two columns that Rails makes
        a:rich_text  =>  `rich_text` is no column: Rails keeps it in tables of its own; help: write `a:text` for its HTML
        a:array:bool  =>  there are no lists of `bool`; help: write `a:json` for a list of anything
        a:array  =>  `array` lacks a parameter; help: for example, `a:array:string`
        a:decimal_len:10  =>  `decimal_len` lacks a parameter; help: for example, `a:decimal_len:10:2`
        a:decimal{2,10}  =>  no number has 2 digits, 10 of them decimals; help: give all digits first, from 1 to 1000, and then the decimals
        a:decimal10  =>  there is no field type `decimal10`; help: a shell splits `decimal{10,2}` at its comma; write `decimal{10.2}`
        a:integer{9}  =>  the braces of `integer` hold its bytes, from 1 to 8; help: write `a:int` for the widest
        a:date{1}  =>  `date` does not take `{1}`; help: write `a:date` alone
        a:string{x}  =>  `x` is not a whole number up to 4294967295
        a:string!?  =>  `?` makes it optional, while `!` and `^` make it required; help: leave one of them out
        a:enum:a,,b  =>  a value is missing between the commas
        a:primary_key  =>  every schema has a key `id` that counts up; help: leave this out; for a key of another name, give an `int` field and the annotation `sql::key`
        Pet  =>  a spec starts with a name and a type; help: for example, `Pet:string`
        _:references  =>  "_" cannot name a field or an edge; help: a reference is named after its type, as in `user:references`
        a:references:_id  =>  "" cannot name a field or an edge; help: a reference is named after its type, as in `user:references`
    "#]].assert_eq(&said);

    for spec in ["a:string:index", "user:references"] {
        assert!(spec.parse::<Field>().unwrap_err().to_string().contains("`Spec`"));
    }
}

#[cfg(unix)]
#[test]
fn a_command_of_a_generator_gives_its_tables() {
    let project = Project::empty();
    let script = "schemast upsert User email:string^ password:digest
        schemast upsert Product title:string! --field=tax:decimal{4,4}! price:decimal{10,2}:index \
            --field cost:decimal{8,3}? sku:uniq user:references:index user:references?:editor_id";
    let run = Run::of(project.shell("bash -ec \"$0\"").arg(script), b"").exits(0);
    run.says("`price`, `sku` cannot be empty");

    project.ok("check --deny-warnings");
    project.expect_no_warnings();
    expect![[r#"
        CREATE TABLE "products" (
          "id" bigint NOT NULL GENERATED BY DEFAULT AS IDENTITY,
          "title" character varying NOT NULL,
          "tax" numeric(4,4) NOT NULL,
          "price" numeric(10,2) NOT NULL,
          "cost" numeric(8,3) NULL,
          "sku" character varying NOT NULL,
          "user_id" bigint NOT NULL,
          "editor_id" bigint NULL,
          PRIMARY KEY ("id")
        );

        CREATE INDEX "product_price" ON "products" ("price");
        CREATE INDEX "product_user_id" ON "products" ("user_id");
        CREATE UNIQUE INDEX "products_sku_key" ON "products" ("sku");

        CREATE TABLE "users" (
          "id" bigint NOT NULL GENERATED BY DEFAULT AS IDENTITY,
          "email" character varying NOT NULL,
          "password_digest" character varying NOT NULL,
          PRIMARY KEY ("id")
        );

        CREATE UNIQUE INDEX "users_email_key" ON "users" ("email");
        ALTER TABLE "products" ADD CONSTRAINT "products_users_user" FOREIGN KEY ("user_id") REFERENCES "users" ("id") ON DELETE NO ACTION;
        ALTER TABLE "products" ADD CONSTRAINT "products_users_editor" FOREIGN KEY ("editor_id") REFERENCES "users" ("id") ON DELETE SET NULL;
    "#]].assert_eq(&project.ok("export sql --dialect postgres").out);
}

#[test]
fn marks_and_indexes_change_a_field_that_exists() {
    let project = Project::empty();
    project.ok("upsert User name:string:optional age:int8:optional role:enum(a,b)");
    assert_eq!(
        project.ok("upsert User name:string! age:index role:uniq").err,
        "updated schema/user.rs\n"
    );
    assert_eq!(
        entries(&project, "User"),
        [
            "field name:string",
            "field age:int8:optional",
            "field role:enum(a,b):unique",
            "index age"
        ]
    );
}

#[test]
fn a_reference_fits_itself_to_the_model() {
    let project = Project::empty();
    project.ok("upsert Settings");
    for _ in 0..2 {
        project
            .ok("upsert Node settings_id:int settings:references:uniq node:references?:parent_id");
    }
    project.ok("check --deny-warnings");
    expect![[r#"
        field settings_id:int
        edge settings:Settings:unique:required:field=settings_id
        edge parent:Node:unique:storage_key=parent_id
        edge parent_of:Node:from=parent
        index edges=settings:unique"#]]
    .assert_eq(&entries(&project, "Node").join("\n"));
}
