use expect_test::expect;
use schemast_tests::{Project, Run, repository};

use crate::protoc::write_proto;

/// The types as `show` prints them, without the records of the import.
pub fn meaning(project: &Project) -> String {
    let shown = project.ok("show").out;
    let line = |line: &str| {
        let (start, rest) = line.split_once(".imported(\"").unwrap_or((line, "\")"));
        format!(
            "{}{}\n",
            start.split(" (schema/").next().unwrap(),
            rest.split_once("\")").unwrap().1
        )
        .replace(":annotation=proto::", " ")
    };
    shown.lines().map(line).collect()
}

/// Imports `body`, and expects a sound result that a second run leaves alone. Returns the diff's
/// changed lines and the notices.
#[track_caller]
fn import(project: &Project, body: &str) -> String {
    write_proto(project, body);
    let plan = project.ok("import proto a.proto --all --dry-run");
    project.ok("import proto a.proto --all");
    project.ok("check --deny-warnings");
    project.expect_no_warnings();
    project.ok("import proto a.proto --all --check");
    let changed = plan.out.lines().filter(|line| {
        line.starts_with(['+', '-']) && !line.starts_with("+++") && !line.starts_with("---")
    });
    changed.map(|line| format!("{}{}\n", &line[..1], line[1..].trim())).collect::<String>()
        + &plan.err
}

fn wide() -> Project {
    let project = Project::empty();
    project
        .write("rustfmt.toml", "max_width = 200\nuse_small_heuristics = \"Max\"\narray_width = 10");
    project
}

pub fn import_kinds(project: &Project, files: &str) {
    Run::of(
        project
            .schemast(&format!("import proto --all {files} -I"))
            .arg(repository("fixtures/proto")),
        b"",
    )
    .exits(0);
}

#[test]
fn every_kind_of_field_is_mapped() {
    let project = Project::empty();
    import_kinds(&project, "shop/v1/kinds.proto");
    project.ok("check --deny-warnings");
    project.expect_no_warnings();
    assert!(project.is_formatted());
    import_kinds(&project, "shop/v1/kinds.proto --check");
    expect![[r#"
        FieldMessage
          field      field_self:string field(2)
          edge       self:SelfMessage:unique field(1)
          annotation proto::message().package("shop.v1")

        Item
          field      at:time:comment='Says "when",
                     in two lines: */ \':annotation='proto::field(1)'
          field      day:date:comment=Beside.:annotation='proto::field(2).proto_type("google.type.Date").defined_in("google/type/date.proto")'
          field      count:int32:optional field(3)
          field      note:string:optional field(4).proto_type("optional string")
          field      tags:strings field(5)
          field      sizes:ints field(6).proto_type("repeated sint32")
          field      huge:json field(7).proto_type("repeated uint64")
          field      weights:floats field(8).proto_type("repeated float")
          field      history:strings enumeration([("NEW", 0), ("DONE", 5), ("FINISHED", 5), ("kOdd", -1)]).verbatim():annotation='proto::field(9).proto_type("repeated shop.v1.State")'
          field      by_name:json field(10).proto_type("map<string, shop.v1.Item.Part>")
          field      extra:json:optional field(11).proto_type("google.protobuf.Struct")
          field      any:json:optional field(12).proto_type("google.protobuf.Any")
          field      span:json:optional field(13).proto_type("google.protobuf.Duration")
          field      price:json:optional field(14).proto_type("other.Money").defined_in("other/money.proto")
          field      currency:enum(CURRENCY_UNSPECIFIED,EUR) enumeration([("CURRENCY_UNSPECIFIED", 0), ("EUR", 1)]).verbatim():annotation='proto::field(15).proto_type("other.Currency").defined_in("other/money.proto")'
          field      state:enum(NEW,DONE,FINISHED,kOdd) enumeration([("NEW", 0), ("DONE", 5), ("FINISHED", 5), ("kOdd", -1)]).verbatim():annotation='proto::field(16).proto_type("shop.v1.State")'
          field      email:string:optional field(17).proto_type("string").oneof("contact")
          edge       scalars:Scalars:unique field(18).oneof("contact")
          edge       parts:ItemPart field(19)
          edge       next:Item:unique field(20)
          edge       next_of:Item:from=next skip()
          edge       children:Item field(21)
          edge       children_of:Item:from=children:unique skip()
          annotation proto::message().package("shop.v1")

        ItemPart
          field      type:string field(1)
          annotation proto::message().package("shop.v1")

        OptionMessage
          comment    Names that Rust or the vocabulary has, and two that would share a table.
          field      id_value:strings field(1)
          annotation proto::message().package("shop.v1")

        Scalars
          comment    Its first field is not its id.
          field      a:float field(1)
          field      b:float32 field(2)
          field      c:int32 field(3)
          field      d:int64 field(4)
          field      e:uint32 field(5)
          field      f:uint64 field(6)
          field      g:int32 field(7).proto_type("sint32")
          field      h:int64 field(8).proto_type("sint64")
          field      i:uint32 field(9).proto_type("fixed32")
          field      j:uint64 field(10).proto_type("fixed64")
          field      k:int32 field(11).proto_type("sfixed32")
          field      l:int64 field(12).proto_type("sfixed64")
          field      m:bool field(13)
          field      n:bytes:deprecated field(14)
          field      id:string field(15)
          annotation proto::message().package("shop.v1").used("16-18")

        SelfMessage
          annotation proto::message().package("shop.v1")

        Tag
          annotation proto::message().package("shop.v1")

        Tags
          annotation sql::table("tags_2")
          annotation proto::message().package("shop.v1")
    "#]].assert_eq(&meaning(&project));
}

#[test]
fn equal_names_in_two_packages_get_names_that_stay() {
    let [together, reversed, apart] = [(); 3].map(|()| Project::empty());
    import_kinds(&together, "shop/v1/kinds.proto other/money.proto");
    import_kinds(&reversed, "other/money.proto shop/v1/kinds.proto");
    assert_eq!(together.files(), reversed.files());
    import_kinds(&apart, "shop/v1/kinds.proto");
    import_kinds(&apart, "other/money.proto");
    import_kinds(&apart, "other/money.proto shop/v1/kinds.proto");
    let items = |project: &Project| {
        project
            .ok("list")
            .out
            .lines()
            .filter(|name| name.ends_with("Item"))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!([items(&together), items(&apart)], ["OtherItem ShopV1Item", "Item OtherItem"]);
    // `Money` is a schema now, so the field that held it is an edge.
    assert!(apart.load().graph().unwrap().node("Item").unwrap().edge("price").is_some());
}

#[test]
fn proto2_has_labels_defaults_and_groups() {
    let project = Project::empty();
    let text = r#"
        message A {
          required string a = 1;
          optional int32 b = 2 [default = -5];
          optional bytes c = 3 [default = "\001x"];
          optional E d = 4 [default = TWO];
          optional float e = 5 [default = inf];
          repeated group Row = 6 { optional bool f = 7 [default = true]; }
          extensions 100 to 200;
          enum E { ONE = 1; TWO = 2; }
        }
        extend A { optional int32 more = 100; }
    "#;
    project.write("a.proto", format!("\u{feff}{}", text.replace('\n', "\r\n")));
    project.ok("import proto a.proto --all").says("the extension `more` was not imported");
    expect![[r#"
        A
          field      a:string field(1).proto_type("required string")
          field      b:int32:optional:default=-5:annotation='proto::field(2).proto_type("optional int32").proto_default("-5")'
          field      c:bytes:optional:default=0x0178:annotation='proto::field(3).proto_type("optional bytes").proto_default(r"\001x")'
          field      d:enum(ONE,TWO):optional:default=TWO enumeration([("ONE", 1), ("TWO", 2)]).verbatim():annotation='proto::field(4).proto_type("optional A.E").proto_default("TWO")'
          field      e:float32:optional:annotation='proto::field(5).proto_type("optional float").proto_default("inf")'
          edge       row:ARow field(6).group()
          annotation proto::message().package("").proto2().extensions("100-200")

        ARow
          field      f:bool:optional:default=true:annotation='proto::field(7).proto_type("optional bool").proto_default("true")'
          annotation proto::message().package("").proto2()
    "#]].assert_eq(&meaning(&project));
    project.ok("export proto --out out");
    crate::protoc::descriptors(&project, "out");
}

#[test]
fn our_options_carry_validators_defaults_and_indexes() {
    let project = wide();
    let body = |index: &str| {
        format!(
            r#"
        message A {{
          option (schemast.schema) = {{table: "things", index: [{index}]}};
          string id = 1 [(schemast.field).type = "uuid"];
          string name = 2 [(schemast.field) = {{min_len: 1, max_len: 9, matches: "^\\w+$", default: "a", not_empty: true}}];
          int32 age = 3 [(schemast.field) = {{min: 1, max: 150, positive: true, default: "18"}}];
          B b = 4 [(schemast.edge) = {{on_delete: "cascade", immutable: true}}];
        }}
        message B {{}}"#
        )
    };
    import(
        &project,
        &body(r#"{fields: ["b", "name"], unique: true}, {fields: ["age"], partial: "age > 1"}"#),
    );
    expect![[r#"
        A
          field      id:uuid field(1).proto_type("string")
          field      name:string:not_empty:default=a:min_len=1:max_len=9:matches=^\w+$:annotation='proto::field(2)'
          field      age:int32:positive:default=18:min=1:max=150:annotation='proto::field(3)'
          edge       b:B:unique:immutable:on_delete=cascade:annotation='proto::field(4)'
          index      name:edges=b:unique
          index      age:partial=age > 1
          annotation sql::table("things")
          annotation proto::message().package("demo")

        B
          annotation proto::message().package("demo")
    "#]].assert_eq(&meaning(&project));
    project.ok("upsert A --index name");
    expect![[r#"
        -index::fields(["age"]).partial("age > 1"),
        -proto::message().package("demo").imported("A index#dbb84c index#28c8a7 partial#a2283d table#7a4faa"),
        +proto::message().package("demo").imported("A index#dbb84c table#7a4faa"),
    "#]].assert_eq(&import(&project, &body(r#"{fields: ["b", "name"], unique: true}"#)));
}

#[test]
fn the_diff_of_a_new_field_is_that_field_alone() {
    let project = wide();
    import(&project, "message User { string name = 1; int32 age = 2; }");
    let edited = project
        .read("schema/user.rs")
        .replace("field::int32", "// Years.\n            field::int32");
    project.write("schema/user.rs", edited);
    project
        .ok("upsert User --field name:text:max_len=9:optional --field mine:bool --comment Mine.");
    expect![[r#"
        +field::bool("new").annotation(proto::field(3).imported("new bool")),
    "#]]
    .assert_eq(&import(&project, "message User { string name = 1; int32 age = 2; bool new = 3; }"));
}

#[test]
fn fields_are_matched_by_number() {
    let project = wide();
    import(
        &project,
        "message User { string name = 1; int32 a = 2; int32 b = 3; bool gone = 4; repeated User kids = 5; }",
    );
    project.ok(
        "upsert User --field name:string:max_len=9:comment=Mine. --field mine:bool --index name",
    );
    import(&project, "message User { string full_name = 1; int64 b = 2; int32 a = 3; }");
    expect![[r#"
        User
          field      full_name:string field(1):max_len=9:comment=Mine.:renamed_from=name
          field      b:int64 field(2):renamed_from=a
          field      a:int32 field(3):renamed_from=b
          field      mine:bool
          index      full_name
          annotation proto::message().package("demo").used("4-5")
    "#]]
    .assert_eq(&meaning(&project));
}

#[test]
fn renames_by_hand_stay() {
    let project = wide();
    let body = "message User { string name = 1; Role role = 2; enum Role { NONE = 0; ADMIN = 1; } } message Pet { User owner = 1; }";
    import(&project, body);
    for line in ["rename User.name nick", "rename User.role.ADMIN boss", "rename User Account"] {
        project.ok(line);
    }
    let before = project.files();
    project.ok("import proto a.proto --all");
    assert_eq!(project.files(), before);
    import(&project, &body.replace("ADMIN = 1;", "ADMIN = 1; GUEST = 2;"));
    expect![[r#"
        Account
          field      nick:string field(1):renamed_from=name
          field      role:enum(NONE,boss,GUEST) enumeration([("NONE", 0), ("boss", 1), ("GUEST", 2)]).verbatim():annotation='proto::field(2)':value_renamed_from=boss,ADMIN
          annotation proto::message().package("demo")
          annotation annotation::renamed_from("User")

        Pet
          edge       owner:Account:unique field(1)
          annotation proto::message().package("demo")
    "#]].assert_eq(&meaning(&project));
}

#[test]
fn what_the_file_takes_back_goes_unless_it_was_edited() {
    let project = wide();
    import(
        &project,
        "// Old.\nmessage A {\n// One.\noptional string a = 1 [(schemast.field).unique = true];\n// Two.\nstring b = 2; }",
    );
    project.ok("upsert A --field b:string:comment=Mine.");
    write_proto(&project, "// New.\nmessage A {\nstring a = 1;\n// Other.\nstring b = 2; }");
    project
        .ok("import proto a.proto --all")
        .says("`comment` changed here, but it was also edited by hand");
    expect![[r#"
        A
          comment    New.
          field      a:string field(1)
          field      b:string:comment=Mine.:annotation='proto::field(2)'
          annotation proto::message().package("demo")
    "#]]
    .assert_eq(&meaning(&project));
}

#[test]
fn enum_values_are_matched_by_number() {
    let project = wide();
    import(&project, "message A { E e = 1; enum E { NONE = 0; OLD = 1; GONE = 2; } }");
    project.ok("upsert A --field e:enum(mine):default=OLD");
    import(&project, "message A { E e = 1; enum E { NONE = 0; NEW = 1; MORE = 3; } }");
    expect![[r#"
        A
          field      e:enum(NONE,NEW,mine,MORE) enumeration([("NONE", 0), ("NEW", 1), ("MORE", 3)]).verbatim().used("2"):annotation='proto::field(1)':default=NEW:value_renamed_from=NEW,OLD
          annotation proto::message().package("demo")
    "#]].assert_eq(&meaning(&project));
}

#[test]
fn a_type_that_was_written_by_hand_is_adopted() {
    let project = Project::from_fixture("shop");
    import(
        &project,
        "import \"google/protobuf/timestamp.proto\";\nmessage Customer { string name = 2; google.protobuf.Timestamp created_at = 3; bool vip = 4; }",
    );
    expect![[r#"
        Customer
          comment    Somebody who buys.
          mixin      Timestamps
          field      created_at:time:default_now:immutable
          field      name:string:max_len=100 field(2)
          field      email:string:unique
          field      vip:bool field(4)
          edge       orders:Order
          annotation proto::numbers([("created_at", 3)])
          annotation proto::message().package("demo")"#]]
    .assert_eq(meaning(&project).split("\n\n").nth(1).unwrap());
}

#[test]
fn faults_point_into_the_proto_file() {
    let project = wide();
    import(&project, "message A { string a = 1; }");
    project.ok("upsert A --index a --field mine:int:annotation=proto::field(7)");
    let before = project.files();
    let bodies = [
        "message A { string a = 1 }",
        "message A { Missing a = 1; }",
        "import \"gone.proto\";",
        "message A {}",
        "message A { string a = 1; bool b = 7; }",
        "message A { string a = 1 [(schemast.field).min = 1]; }",
        "message A { string a = 1; A b = 2 [(schemast.edge).ref = \"c\"]; }",
        "message A { string a = 1;\nA b = 2 [(schemast.edge).field = \"a\"]; }",
    ];
    let said = bodies.map(|body| {
        write_proto(&project, body);
        project
            .run("import proto a.proto --all")
            .exits(1)
            .err
            .lines()
            .filter(|line| !line.ends_with(" |") && !line.is_empty())
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    });
    expect![[r#"
        error[proto]: expected ';' or '[', but found '}'
         --> a.proto:2:26
        2 | message A { string a = 1 }
          |                          ^
        error[proto]: name 'Missing' is not defined
         --> a.proto:2:13
        2 | message A { Missing a = 1; }
          |             ^^^^^^^
        error[proto]: import 'gone.proto' not found
         --> a.proto:2:1
        2 | import "gone.proto";
          | ^^^^^^^^^^^^^^^^^^^^
          = help: give the folder that holds it with `-I`
        error[still-used]: the field `a` of `A` is still in use
          --> a.proto:2:1
         2 | message A {}
           | ^^^^^^^^^^^^
          ::: schema/a.rs:8:27
         8 |             field::string("a").annotation(proto::field(1).imported("a string")),
           |                           --- it concerns this code
          ::: schema/a.rs:14:14
        14 |         vec![index::fields(["a"])]
           |              -------------------- the index `a` of `A` depends on it
           = help: its field is gone from this message; `schemast remove A.a --cascade` removes what depends on it too
        error[number-taken]: the number 7 is that of `mine` in the schema
         --> a.proto:2:27
        2 | message A { string a = 1; bool b = 7; }
          |                           ^^^^^^^^^^^^^
          = help: that one did not come from this file; give one of the two another number, or the same name if they are one field
        error[bad-modifier]: the field `a` of `A`: `min` does not apply to a field of type `string`
         --> a.proto:2:1
        2 | message A { string a = 1 [(schemast.field).min = 1]; }
          | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
         ::: schema/a.rs:8:27
        8 |             field::string("a").annotation(proto::field(1).imported("a string")),
          |                           --- it concerns this code
          = help: it is for numbers
        error[unknown-inverse]: `A` has no field `c` for `ref` to name
         --> a.proto:2:27
        2 | message A { string a = 1; A b = 2 [(schemast.edge).ref = "c"]; }
          |                           ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        error[bad-edge-field]: the field `a` is of type `string`, but the key of `A` is of type `int`
          --> a.proto:2:1
         2 | message A { string a = 1;
           | ^^^^^^^^^^^^^^^^^^^^^^^^^
          ::: schema/a.rs:17:17
        17 |                 .field("a")
           |                 ----------- the schema would say this
          ::: schema/a.rs:8:27
         8 |             field::string("a").annotation(proto::field(1).imported("a string")),
           |                           --- the field is declared here
           = help: make it `field::int("a")`
    "#]].assert_eq(&said.concat());
    write_proto(&project, &"message A {".repeat(200_000));
    project.run("import proto a.proto --all").exits(1).says("past the limit");
    assert_eq!(project.files(), before);
}

#[test]
fn what_was_added_by_hand_outlives_the_next_import() {
    let project = wide();
    import(&project, "message A { string a = 1; }");
    project.ok("upsert A --field mine:int --index a");

    import(&project, "message A { string a = 1; string b = 2; }");
    let text = project.read("schema/a.rs");
    for entry in [r#"field::int("mine")"#, r#"index::fields(["a"])"#, r#"field::string("b")"#] {
        assert!(text.contains(entry), "no {entry} in:\n{text}");
    }
}
