//! A snapshot of each diagnostic. One mistake gives one message.

use expect_test::{Expect, expect};
use schemast_tests::Project;

/// Each line of `model` is a type: its name, and its entries with `; ` between them.
fn project(model: &str) -> Project {
    let mut text = "use schemast::prelude::*;\n".to_owned();
    for line in model.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (name, entries) = line.split_once(": ").unwrap_or((line, ""));
        let (kind, name) =
            name.strip_prefix("mixin ").map_or(("Schema", name), |name| ("Mixin", name));
        text += &format!("pub struct {name}; impl {kind} for {name} {{\n");
        let starts = ["mixin", "field", "edge", "index"];
        for (at, (method, item)) in [
            ("mixins", "MixinRef"),
            ("fields", "Field"),
            ("edges", "Edge"),
            ("indexes", "Index"),
            ("annotations", "Annotation"),
        ]
        .into_iter()
        .enumerate()
        {
            let own = entries.split_terminator("; ").filter(|entry| {
                starts.iter().position(|start| entry.starts_with(start)).unwrap_or(4) == at
            });
            let lines: String = own.map(|entry| format!("{entry},\n")).collect();
            text += &if lines.is_empty() {
                lines
            } else {
                format!("fn {method}() -> Vec<{item}> {{ vec![\n{lines}] }}\n")
            };
        }
        text += "}\n";
    }
    Project::with(&text)
}

#[track_caller]
fn check(model: &str, expected: Expect) {
    expected.assert_eq(&report(&project(model)));
}

fn report(project: &Project) -> String {
    let lines = project.load().check().into_iter().map(|fault| {
        format!(
            "{}[{}] at `{}`: {fault}\n",
            fault.severity(),
            fault.code(),
            fault.location().unwrap().text()
        )
    });
    project.shortened(&lines.collect::<String>())
}

#[test]
fn the_terminal_shows_the_line_and_json_has_the_place() {
    let project = project(
        "Customer: edge::to::<Order>(\"orders\")\nOrder: edge::from::<Customer>(\"buyer\", \"ordres\")",
    );
    expect![[r#"
        error[unknown-inverse]: `Customer` has no edge `ordres`
         --> schema/mod.rs:9:33
          |
        9 | edge::from::<Customer>("buyer", "ordres"),
          |                                 ^^^^^^^^
          |
          = help: did you mean `orders`?

        1 error, 0 warnings
    "#]]
    .assert_eq(&project.run("check").exits(1).err);
    expect![[r#"{"errors":1,"warnings":0,"diagnostics":[{"severity":"error","code":"unknown-inverse","message":"`Customer` has no edge `ordres`","path":"schema/mod.rs","line":9,"column":33,"help":"did you mean `orders`?","related":[]}]}"#]].assert_eq(&project.run("check --json").exits(1).json().to_string());
}

#[test]
fn the_fixtures_are_sound() {
    for name in ["shop", "vocabulary", "layouts"] {
        assert_eq!(report(&Project::from_fixture(name)), "");
    }
}

#[test]
fn unknown_types() {
    check(
        r#"
        Order: edge::to::<Ordr>("a"); edge::to::<Pet>("b"); index::edges(["b"]); edge::to::<Stamps>("c"); edge::to::<Placeholder>("d")
        Other: mixin::of::<Stamp>(); mixin::of::<Order>(); index::fields(["from_the_mixin"]); edge::to::<Other>("e").through::<Gone>("f")
        mixin Stamps
        "#,
        expect![[r#"
            error[unknown-target] at `Ordr`: mod.rs:4:12: there is no schema `Ordr`
              help: did you mean `Order`?
            error[unknown-target] at `Pet`: mod.rs:5:12: there is no schema `Pet`
              help: create it with `schemast upsert Pet`
            error[wrong-kind] at `Stamps`: mod.rs:6:12: `Stamps` is not a schema
              mod.rs:25:12: it implements `Mixin`
            error[placeholder] at `Placeholder`: mod.rs:7:12: `Placeholder` only stands for a type
              help: name the real one; a program can do that with `.with_type("Pet")`
            error[unknown-mixin] at `Stamp`: mod.rs:15:13: there is no mixin `Stamp`
              help: did you mean `Stamps`?
            error[wrong-kind] at `Order`: mod.rs:16:13: `Order` is not a mixin
              mod.rs:2:12: it implements `Schema`
            error[unknown-target] at `Gone`: mod.rs:19:34: there is no schema `Gone`
              help: create it with `schemast upsert Gone`
        "#]],
    );
}

#[test]
fn inverses() {
    check(
        r#"
        A: edge::to::<B>("bs"); edge::to::<A>("twins")
        B: edge::from::<A>("one", "bs"); edge::from::<A>("two", "bs"); edge::from::<A>("three", "twins")
        C: edge::from::<B>("four", "one"); edge::from::<A>("five", "cs")
        "#,
        expect![[r#"
            error[duplicate-inverse] at `"bs"`: mod.rs:11:24: `A.bs` has two inverses
              mod.rs:10:17: `one` already answers it
              help: give `A` another edge for `two` to answer
            error[wrong-inverse] at `"twins"`: mod.rs:12:26: `A.twins` leads to `A`, not to `B`
              mod.rs:5:15: it is declared here
              help: give `A` an edge to `B` under another name, and answer that one
            error[wrong-inverse] at `"one"`: mod.rs:17:25: `B.one` is itself an `edge::from`
              mod.rs:10:17: it is declared here
              help: give `B` an edge to `C` under another name, and answer that one
            error[unknown-inverse] at `"cs"`: mod.rs:18:25: `A` has no edge `cs`
              help: `A` needs an edge to `C`, such as `edge::to::<C>("cs")`
        "#]],
    );
}

#[test]
fn duplicates() {
    check(
        r#"
        mixin M: field::time("at")
        A: mixin::of::<M>(); field::time("at"); field::int("n"); field::text("n"); index::fields(["n"]); index::fields(["n"])
        B: field::int("a"); edge::to::<A>("a"); edge::to::<A>("id")
        B
        "#,
        expect![[r#"
            error[duplicate-name] at `"at"`: mod.rs:12:13: `A` has `at` twice
              mod.rs:4:13: `M` also gives it
              help: fields and edges share their names; rename or remove one
            error[duplicate-name] at `"n"`: mod.rs:14:13: `A` has `n` twice
              mod.rs:13:12: it is first given here
              help: fields and edges share their names; rename or remove one
            error[duplicate-index] at `index::fields(["n"])`: mod.rs:18:1: `A` has this index twice
              mod.rs:17:1: it is first given here
              help: take one of them out
            error[duplicate-name] at `"a"`: mod.rs:26:15: `B` has `a` twice
              mod.rs:23:12: it is first given here
              help: fields and edges share their names; rename or remove one
            error[duplicate-name] at `"id"`: mod.rs:27:15: `B` has `id` twice, since its key is called so
              help: fields and edges share their names; rename or remove one
            error[duplicate-type] at `impl Schema for B {
            }`: mod.rs:30:15: the type `B` is declared twice
              mod.rs:21:12: it is first declared here
              help: a name must be unique in the whole directory; rename or delete one of them by hand
        "#]],
    );
}

#[test]
fn keys_and_indexes() {
    check(
        r#"
        A: field::int("name"); edge::to::<B>("bs"); index::fields(["id", "nmae", "bs"]); index::edges(["b", "bs"]); index::fields(["name", "name"]).descending(["age"])
        B: field::int("a").optional(); sql::key(["a", "b"])
        "#,
        expect![[r#"
            error[unknown-field] at `"nmae"`: mod.rs:10:22: `A` has no field `nmae`
              help: did you mean `name`?
            error[unknown-field] at `"bs"`: mod.rs:10:30: `A` has no field `bs`
              help: `bs` is an edge; name the `field` that holds its key, or in an index write it under `edges`
            error[unknown-edge] at `"b"`: mod.rs:11:15: `A` has no edge `b`
              help: did you mean `bs`?
            error[bad-index] at `"bs"`: mod.rs:11:20: the edge `bs` has no column in the table of `A`
              mod.rs:7:15: it is one-to-many
              help: an index can cover only an edge whose key this type holds
            error[bad-index] at `index::fields(["name", "name"])`: mod.rs:12:1: `name` is in this index twice
            error[bad-index] at `.descending(["age"])`: mod.rs:12:32: `age` is not in this index
              help: choose from: name, name
            error[bad-key] at `.optional()`: mod.rs:17:16: `a` is in the key of `B`, so it cannot be optional
              help: take `optional` away
            error[unknown-field] at `"b"`: mod.rs:20:16: `B` has no field `b`
              help: add the field, or take the name out
        "#]],
    );
}

#[test]
fn edge_fields() {
    check(
        r#"
        A: field::int("x"); edge::to::<B>("bs").field("x")
        B: field::string("text_id").optional(); edge::to::<A>("a").unique().field("text_id"); edge::to::<A>("b").unique().field("txt_id")
        C: field::int8("small").optional(); field::int("firm"); edge::to::<A>("a").unique().field("small"); edge::to::<A>("b").unique().field("firm"); edge::to::<C>("c").field("firm")
        "#,
        expect![[r#"
            error[bad-edge-field] at `.field("x")`: mod.rs:7:20: the key of this edge is in `B`, on the other side
              help: `field` belongs on the unique `edge::from`, or on a unique `edge::to` whose inverse is not
            error[bad-edge-field] at `.field("text_id")`: mod.rs:15:28: the field `text_id` is of type `string`, but the key of `A` is of type `int`
              mod.rs:12:15: the field is declared here
              help: make it `field::int("text_id")`
            error[unknown-field] at `.field("txt_id")`: mod.rs:16:28: `B` has no field `txt_id`
              help: did you mean `text_id`?
            warning[narrow-edge-field] at `.field("small")`: mod.rs:25:28: the field `small` is of type `int8`, but the key of `A` is of type `int`
              mod.rs:21:13: the field is declared here
              help: it cannot hold every key; make it `field::int("small")`
            warning[edge-field-presence] at `.field("firm")`: mod.rs:26:28: the field `firm` is required, but its edge is not
              mod.rs:22:12: the field is declared here
              help: make the edge `required`, or the field `optional`
            error[bad-edge-field] at `.field("firm")`: mod.rs:27:19: a many-to-many edge has no key to keep in a field
              help: make the edge unique
        "#]],
    );
}

#[test]
fn relations() {
    check(
        r#"
        A: edge::to::<B>("b").required().storage_key("x"); edge::to::<B>("c").through::<B>("d"); edge::to::<A>("e").through::<B>("f")
        B: edge::from::<A>("a", "b").required().storage_key("y"); edge::to::<A>("g").unique().required().on_delete(OnDelete::SetNull)
        C: field::int("a"); field::int("b"); sql::key(["a", "b"]); edge::to::<A>("many")
        "#,
        expect![[r#"
            error[bad-edge] at `.through::<B>("d")`: mod.rs:5:19: `through` is only for many-to-many edges
              help: that takes an edge and an inverse, neither of them unique
            error[bad-through] at `.through::<B>("f")`: mod.rs:6:19: `B` does not hold the keys of both `A` and `A`
              mod.rs:9:12: it is declared here
              help: give it a unique, required edge with a `field` to each of them
            error[bad-edge] at `.required()`: mod.rs:11:26: an edge and its inverse are both required
              help: neither row could be created first; leave one of them optional
            error[bad-edge] at `.storage_key("y")`: mod.rs:11:37: an edge and its inverse differ in `storage_key`
              help: they are one relation, so one of them is enough to say it
            error[bad-edge] at `.required()`: mod.rs:12:28: a required edge cannot be set to null on delete
              help: choose `Cascade` or `Restrict`, or leave the edge optional
            error[bad-edge] at `"many"`: mod.rs:21:15: this edge refers to 2 fields of `C`, but has a key of 1
              help: name a field for each with `key_fields`
        "#]],
    );
}

#[test]
fn defaults() {
    check(
        r#"
        A: field::enumeration("a", ["open", "paid"]).default("opne"); field::uint8("b").default(256); field::string("c").default(1); field::int("d").min(5).default(4)
        B: field::string("a").max_len(2).default("äöü"); field::text("b").matches("^a").default("b"); field::time("c").default("now"); field::json("d").default("{"); field::ints("e").default(["x"])
        "#,
        expect![[r#"
            error[bad-default] at `.default("opne")`: mod.rs:4:42: the default "opne" is not one of the values
              help: did you mean `open`?
            error[bad-default] at `.default(256)`: mod.rs:5:18: the default 256 is not an integer from 0 to 255
            error[bad-default] at `.default(1)`: mod.rs:6:19: the default 1 is not a text
            error[bad-default] at `.default(4)`: mod.rs:7:23: the default 4 does not meet `min=5`
            error[bad-default] at `.default("äöü")`: mod.rs:12:30: the default "äöü" does not meet `max_len=2`
            error[bad-default] at `.default("b")`: mod.rs:13:31: the default "b" does not meet `matches=^a`
            error[bad-default] at `.default("now")`: mod.rs:14:17: the default "now" is not a time such as "2030-01-31T12:00:00Z"
            error[bad-default] at `.default("{")`: mod.rs:15:17: the default "{" is not JSON
            error[bad-default] at `.default(["x"])`: mod.rs:16:17: the default ["x"] is not a list of `int` values
        "#]],
    );
}

#[test]
fn modifiers() {
    check(
        r#"
        A: field::bool("a").max_len(1); field::text("b").matches("("); field::int("c").range(2, 1); field::text("d").min_len(3).max_len(2); field::uint("e").min(-1); field::other("f")
        B: field::int("a b"); field::enumeration("b", ["x", "x"]); field::enumeration("c", ["x"]).value_renamed_from("y", "z"); field::int("d").rust_type("a b"); field::int("e").storage_key("")
        C: field::int("a").annotation(sql::table("t")); field::int("b").annotation(proto::field(19000)); sql::table("t").named("n")
        "#,
        expect![[r#"
            error[bad-modifier] at `.max_len(1)`: mod.rs:4:17: `max_len` does not apply to a field of type `bool`
              help: it is for strings, texts, bytes and lists
            error[bad-regex] at `.matches("(")`: mod.rs:5:17: this is not a regular expression: unclosed group
              help: patterns have the syntax of the `regex` crate
            error[bad-bound] at `.range(2, 1)`: mod.rs:6:16: no value is in the range from 2 to 1
            error[bad-bound] at `.min_len(3)`: mod.rs:7:17: no value meets both `min_len=3` and `max_len=2`
            error[bad-bound] at `.min(-1)`: mod.rs:8:17: the bound -1 is not an integer from 0 to 18446744073709551615
            error[bad-modifier] at `field::other("f")`: mod.rs:9:1: a field of type `other` needs a `schema_type`
              help: name its column type on each database that you use, as `schema_type=postgres,inet` does
            error[bad-name] at `"a b"`: mod.rs:14:12: "a b" cannot name a field or an edge
              help: use letters, digits and underscores; `storage_key` gives the column any name
            error[bad-enum] at `["x", "x"]`: mod.rs:15:25: `x` is in this enumeration twice
            error[bad-enum] at `.value_renamed_from("y", "z")`: mod.rs:16:31: `y` is not one of the values
            error[bad-value] at `.rust_type("a b")`: mod.rs:17:16: this is not a Rust type: unexpected token
            error[bad-value] at `.storage_key("")`: mod.rs:18:16: the text of `storage_key` is empty
            error[bad-annotation] at `.annotation(sql::table("t"))`: mod.rs:23:16: `sql::table` does not apply to this field; it belongs on a type
            error[bad-annotation] at `.annotation(proto::field(19000))`: mod.rs:24:16: 19000 cannot number a protobuf field: use 1 to 536870911, but not 19000 to 19999
            error[bad-annotation] at `sql::table("t")`: mod.rs:27:1: `named` belongs to `sql::check` or `proto::message` or `proto::field`, not to `sql::table`
        "#]],
    );
}

#[test]
fn storage_names() {
    check(
        r#"
        Box: field::int("a"); field::int("b").storage_key("A"); edge::to::<Lid>("lids"); index::fields(["a"]).storage_key("i")
        Lid: field::int("box_lids"); sql::table("boxes"); edge::to::<Lid>("lids").join_columns("a", "a"); index::fields(["id"]).storage_key("i")
        "#,
        expect![[r#"
            error[storage-clash] at `.storage_key("A")`: mod.rs:5:16: the field `b` of `Box` needs the column name `A`, which is taken
              mod.rs:4:12: the field `a` of `Box` has it
              help: name one of them with `storage_key`
            error[storage-clash] at `"lids"`: mod.rs:8:17: the edge `lids` of `Box` needs the column name `box_lids`, which is taken
              mod.rs:16:12: the field `box_lids` of `Lid` has it
              help: if a field is to hold the key, say so with `field`; else name one of them with `storage_key`
            error[storage-clash] at `.join_columns("a", "a")`: mod.rs:19:24: both columns of the join table are called `a`
              help: give them different names
            warning[storage-clash] at `.storage_key("i")`: mod.rs:22:22: the index `id` of `Lid` needs the index name `i`, which is taken
              mod.rs:11:21: the index `a` of `Box` has it
              help: name one of them with `storage_key`
            error[storage-clash] at `sql::table("boxes")`: mod.rs:25:1: `Lid` needs the table name `boxes`, which is taken
              mod.rs:2:12: `Box` has it
              help: name one of them with `sql::table`
        "#]],
    );
}

#[test]
fn a_mixin_cycle() {
    check(
        "mixin A: mixin::of::<B>()\nmixin B: mixin::of::<A>()\nC: mixin::of::<A>()",
        expect![[r#"
            error[mixin-cycle] at `A`: mod.rs:9:13: the mixin `A` takes itself in
              mod.rs:2:12: the cycle starts here
              help: take this entry out, or move what the mixins share into another
        "#]],
    );
}

#[test]
fn opaque_code_is_a_warning_and_hides_no_more_than_it_may() {
    let project = project(r#"A: field::int("a").uniqe(); field_named("b"); index::fields(["b"])"#);
    expect![[r#"
        warning[opaque] at `.uniqe()`: mod.rs:4:16: opaque code: `uniqe` is not a builder method of fields
          help: did you mean `unique`?
        warning[opaque] at `field_named("b")`: mod.rs:5:1: opaque code: functions with arguments are not followed
    "#]].assert_eq(&report(&project));
    project.ok("check");
    project.run("check --deny-warnings").exits(1);
}

#[test]
fn files() {
    let project = Project::with(
        r#"
        mod a;
        mod broken;
        mod gone;
        //- a.rs
        use schemast::prelude::*;
        pub struct A;
        impl Schema for A { fn edges() -> Vec<Edge> { vec![edge::to::<Broken>("b")] } }
        macro_rules! make { ($name:ident) => { impl Schema for $name {} } }
        //- broken.rs
        pub struct Broken;
        impl schemast::Schema for Broken { fn fields( }
        //- stray.rs
        pub struct Stray;
        impl schemast::Schema for Stray {}
        "#,
    );
    expect![[r#"
        warning[opaque] at `macro_rules! make { ($name:ident) => { impl Schema for $name {} } }`: a.rs:4:1: opaque code: this may declare types that cannot be read
          help: write each `impl Schema` out, in a module
        error[syntax] at `}`: broken.rs:2:47: syntax error: unexpected `}`
          broken.rs:2:45: this is still open
        warning[missing-file] at `gone`: mod.rs:3:5: there is no file for the module `gone`
          help: the directory does not compile; take the line out
        warning[undeclared-file] at `Stray`: stray.rs:1:12: rustc does not see `Stray`, since no `mod` line leads to its file
          help: add `mod stray;` to mod.rs
    "#]].assert_eq(&report(&project));
}
