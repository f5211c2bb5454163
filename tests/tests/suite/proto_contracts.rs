//! A round trip keeps how each field travels, or says what it left out. protoc is the judge.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use expect_test::expect;
use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor, ReflectMessage, Value};
use schemast_tests::{Project, Run, dedent, repository};

use crate::protoc::protoc;

/// The first lines of the diagnostics.
pub fn headlines(run: &Run) -> String {
    let is_headline =
        |line: &&str| ["error[", "warning[", "note["].iter().any(|s| line.starts_with(s));
    run.err.lines().filter(is_headline).map(|line| format!("{line}\n")).collect()
}

/// A project that has imported `a.proto` with this text.
fn imported(text: &str) -> Project {
    let project = Project::empty();
    project.write("a.proto", dedent(text));
    project.ok("import proto a.proto --all");
    project
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("fixtures/proto/contracts/{name}.proto"))).unwrap()
}

/// The arguments for protoc that name the exported files.
fn exported_files(project: &Project) -> String {
    format!("-I out {}", project.files_in("out").into_keys().collect::<Vec<_>>().join(" "))
}

/// Imports and exports `a.proto`, whose text is `source`. Expects that the plugin makes the same schemas,
/// that a second run changes nothing, and that all travels as before.
#[track_caller]
fn round_trip(source: &str) -> Project {
    let project = Project::empty();
    project.write("a.proto", source);
    assert_eq!(headlines(&project.ok("import proto a.proto --all")), "", "{source}");
    protoc(&project, "--schema_out=all,schemadir=plugged:. a.proto").exits(0);
    assert_eq!(project.files_in("plugged"), project.files(), "{source}");

    project.ok("export proto --out out");
    project.ok("import proto a.proto --all --check");
    project.ok("export proto --out out --check");

    let exported = contract(&project, &exported_files(&project));
    for (name, facts) in contract(&project, "a.proto") {
        assert_eq!(exported.get(&name), Some(&facts), "{name} of\n{source}");
    }
    project
}

/// What protoc's descriptors say of each field, enum and range, in the same words for every syntax.
fn contract(project: &Project, files: &str) -> BTreeMap<String, String> {
    // The descriptor.proto of prost-reflect is older than some features.
    static SET_TYPE: OnceLock<MessageDescriptor> = OnceLock::new();
    let set_type = SET_TYPE.get_or_init(|| {
        let pool =
            DescriptorPool::decode(&compiled(project, "google/protobuf/descriptor.proto")[..]);
        pool.unwrap().get_message_by_name("google.protobuf.FileDescriptorSet").unwrap()
    });
    let set = DynamicMessage::decode(set_type.clone(), &compiled(project, files)[..]).unwrap();

    let mut facts = BTreeMap::new();
    for file in list(&set, "file") {
        add_scope(&file, &file, &text(&file, "package"), "message_type", &mut facts);
    }
    facts
}

fn compiled(project: &Project, files: &str) -> Vec<u8> {
    protoc(project, &format!("-o set.pb {files}")).exits(0);
    std::fs::read(project.path("set.pb")).unwrap()
}

fn add_scope(
    file: &DynamicMessage,
    scope: &DynamicMessage,
    scope_name: &str,
    messages_key: &str,
    facts: &mut BTreeMap<String, String>,
) {
    for declared in list(scope, "enum_type") {
        let name = format!("{scope_name}.{}", text(&declared, "name"));
        let kind = feature(file, &declared, "enum_type", ["CLOSED", "OPEN", "OPEN"]);
        let rest = ["value", "reserved_range", "reserved_name"].map(|key| text(&declared, key));
        facts.insert(name, format!("{kind} {rest:?}"));
    }

    for message in list(scope, messages_key) {
        let name = format!("{scope_name}.{}", text(&message, "name"));
        let ranges = ["extension_range", "reserved_range", "reserved_name"];
        facts.insert(name.clone(), format!("{:?}", ranges.map(|key| text(&message, key))));
        for field in list(&message, "field") {
            let number = text(&field, "number");
            facts.insert(format!("{name}.{number}"), field_facts(file, &message, &field));
        }
        add_scope(file, &message, &name, "nested_type", facts);
    }
}

fn field_facts(file: &DynamicMessage, message: &DynamicMessage, field: &DynamicMessage) -> String {
    let mut facts =
        ["name", "json_name", "type_name", "default_value"].map(|key| text(field, key)).to_vec();
    let field_type = text(field, "type");
    let is_message = field_type == "TYPE_MESSAGE" || field_type == "TYPE_GROUP";
    let is_in_map = text(&child(message, "options"), "map_entry") == "true";

    let is_map =
        text(field, "type_name").ends_with("Entry") && text(field, "label") == "LABEL_REPEATED";
    let is_delimited = feature(file, field, "message_encoding", [""; 3]) == "DELIMITED";
    facts.push(if is_message && is_delimited && !is_map && !is_in_map {
        "TYPE_GROUP".to_owned()
    } else {
        field_type.clone()
    });
    if field_type == "TYPE_STRING" {
        facts.push(feature(file, field, "utf8_validation", ["NONE", "VERIFY", "VERIFY"]));
    }

    let presence = feature(file, field, "field_presence", ["EXPLICIT", "IMPLICIT", "EXPLICIT"]);
    let is_optional = text(field, "proto3_optional") == "true";
    facts.push(match text(field, "label").as_str() {
        _ if is_in_map => String::new(),
        "LABEL_REPEATED"
            if is_message || field_type == "TYPE_STRING" || field_type == "TYPE_BYTES" =>
        {
            "EXPANDED".to_owned()
        }
        "LABEL_REPEATED" => match text(&child(field, "options"), "packed").as_str() {
            "true" => "PACKED".to_owned(),
            "false" => "EXPANDED".to_owned(),
            _ => feature(file, field, "repeated_field_encoding", ["EXPANDED", "PACKED", "PACKED"]),
        },
        "LABEL_REQUIRED" => "LEGACY_REQUIRED".to_owned(),
        _ if field.has_field_by_name("oneof_index") && !is_optional => {
            let index: usize = text(field, "oneof_index").parse().unwrap();
            text(&list(message, "oneof_decl")[index], "name")
        }
        _ if presence == "IMPLICIT" && (is_optional || is_message) => "EXPLICIT".to_owned(),
        _ => presence,
    });
    facts.join(" ")
}

/// `usual` has its value in proto2, in proto3 and in an edition.
fn feature(file: &DynamicMessage, item: &DynamicMessage, name: &str, usual: [&str; 3]) -> String {
    let given =
        [item, file].map(|holder| text(&child(&child(holder, "options"), "features"), name));
    let syntax =
        ["", "proto3", "editions"].iter().position(|syntax| *syntax == text(file, "syntax"));
    given.into_iter().find(|value| !value.is_empty()).unwrap_or(usual[syntax.unwrap()].to_owned())
}

fn list(message: &DynamicMessage, key: &str) -> Vec<DynamicMessage> {
    let value = message.get_field_by_name(key).unwrap();
    value.as_list().unwrap().iter().map(|item| item.as_message().unwrap().clone()).collect()
}

fn child(message: &DynamicMessage, key: &str) -> DynamicMessage {
    message.get_field_by_name(key).unwrap().as_message().unwrap().clone()
}

/// Empty for a field that is not set.
fn text(message: &DynamicMessage, key: &str) -> String {
    if !message.has_field_by_name(key) {
        return String::new();
    }
    match message.get_field_by_name(key).unwrap().into_owned() {
        Value::String(text) => text,
        Value::EnumNumber(number) => {
            let kind = message.descriptor().get_field_by_name(key).unwrap().kind();
            kind.as_enum().unwrap().get_value(number).unwrap().name().to_owned()
        }
        other => other.to_string(),
    }
}

/// Expects that protoc makes the same bytes of `sample` with the source and with the export.
#[track_caller]
fn expect_same_bytes(project: &Project, message: &str, sample: &str) {
    project.write("sample.txt", sample);
    let [source, exported] = ["a.proto".to_owned(), exported_files(project)].map(|files| {
        let mut command = crate::protoc::command(project, &format!("--encode={message} {files}"));
        let sample = std::fs::File::open(project.path("sample.txt")).unwrap();
        let output = command.stdin(sample).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    });
    assert_eq!(source, exported);
}

#[test]
fn proto2_comes_back_as_proto2() {
    let project = round_trip(&fixture("two"));
    let sample = r#"id: 0 step: 0 loose: [1, 2] tight: [1, 2] sizes: [BIG, SMALL] Note { text: "x" }
        Line { count: 1 } Line { count: 2 } Card {} labels { key: "a" value: "b" }"#;
    expect_same_bytes(&project, "two.Order", sample);
    project.expect_no_warnings();
    expect![[r#"
        // Code generated by schemast. DO NOT EDIT.
        syntax = "proto2";

        package two;

        // These leave an implicit id no number, and no name.
        message Anything {
          extensions 1 to 536870911;
        }

        message Nameless {
          optional int32 key = 1 [json_name = "id"];
        }

        message Order {
          required int64 id = 1;
          optional string user_name = 2 [default = "a\"\\\012é", json_name = "login"];
          optional bytes seal = 3 [default = "\000\377"];
          optional double ratio = 4 [default = -inf];
          optional sint32 step = 5 [default = -16];
          repeated int32 loose = 6;
          repeated int32 tight = 7 [packed = true];
          optional Size size = 8;
          repeated Size sizes = 9;
          map<string, string> labels = 10;
          oneof payment {
            Size coupon = 13 [default = SMALL];
            group Card = 14 {
              optional int64 id = 2;
              optional bool is_valid = 1 [default = true];
            }
          }
          // A remark.
          optional group Note = 11 {
            optional int64 id = 2;
            optional string text = 1;
          }
          repeated group Line = 12 {
            optional int64 id = 2;
            required uint32 count = 1 [default = 1];
          }

          extensions 15 to 99, 1000 to 536870911;
          reserved 100 to 109;
          reserved "total";
        }

        enum Size {
          option allow_alias = true;

          LARGE = 3;
          BIG = 3;
          SMALL = -1;

          reserved 7 to 2147483647;
          reserved "HUGE";
        }
    "#]]
    .assert_eq(&project.read("out/two/two.proto"));
}

#[test]
fn proto3_comes_back_as_proto3() {
    let project = round_trip(&fixture("three"));
    expect_same_bytes(&project, "three.User", "id: 0 age: 0 loose: [1, 2] tight: [1, 2] entry {}");
    assert!(project.read("out/three/three.proto").contains("syntax = \"proto3\";"));
}

#[test]
fn an_edition_comes_back_as_one_only_if_it_must() {
    let project = round_trip(&fixture("editions"));
    let sample =
        r#"id: 0 weight: 0 owner: "" loose: [1, 2] tight: [1, 2] postage { cents: 1 } state: NEW"#;
    expect_same_bytes(&project, "editions.Parcel", sample);
    expect![[r#"
        // Code generated by schemast. DO NOT EDIT.
        edition = "2023";

        package editions;

        message Parcel {
          int64 id = 1 [features.field_presence = IMPLICIT];
          string label = 2 [features.field_presence = IMPLICIT, features.utf8_validation = NONE];
          int32 weight = 3 [default = 5];
          string owner = 4 [features.field_presence = LEGACY_REQUIRED];
          repeated int32 loose = 5 [features.repeated_field_encoding = EXPANDED];
          repeated int32 tight = 6;
          Speed speed = 8;
          State state = 9 [features.field_presence = IMPLICIT];
          Stamp postage = 7 [features.message_encoding = DELIMITED];

          extensions 100 to 199;
          reserved sender;
        }

        message Stamp {
          int64 id = 2 [features.field_presence = IMPLICIT];
          int32 cents = 1 [features.field_presence = IMPLICIT];
        }

        enum Speed {
          option features.enum_type = CLOSED;

          SLOW = 1;
          FAST = 2;
        }

        enum State {
          NEW = 0;
          SENT = 1;
        }
    "#]]
    .assert_eq(&project.read("out/editions/editions.proto"));
    expect![[r#"
        note[edition]: editions/editions.proto needs edition 2023: `editions.Parcel` has extension ranges, which proto3 cannot say, and `editions.Parcel.id` has no presence, which proto2 cannot
    "#]].assert_eq(&headlines(&project.ok("export proto --out fresh")));

    for year in [2023, 2024, 2026] {
        let project =
            round_trip(&format!("edition = \"{year}\"; package p; message A {{ int32 a = 1; }}"));
        let text = project.read("out/p/p.proto");
        assert!(text.contains("\"proto3\"") && text.contains("optional int32 a = 1;"), "{text}");
    }
}

#[test]
fn fields_that_share_a_name_in_json_go_on_doing_so() {
    round_trip("package p; message A { optional int32 a_b = 1; optional int32 aB = 2; }");
    round_trip(
        "edition = '2023'; package p; option features.json_format = LEGACY_BEST_EFFORT;
        message A { string a = 1 [json_name = 'b']; string b = 2; }",
    );
}

/// A file of one of the three kinds, whose fields use all that it can say.
fn random_file(rng: &mut fastrand::Rng) -> String {
    let syntax = *rng.choice(&["proto2", "proto3", "2023"]).unwrap();
    let mut text = match syntax {
        "2023" => "edition = \"2023\";\n".to_owned(),
        _ => format!("syntax = \"{syntax}\";\n"),
    };
    text += "package p;\n";

    let mut is_closed = syntax == "proto2";
    if syntax == "2023" {
        for feature in [
            "repeated_field_encoding = EXPANDED",
            "utf8_validation = NONE",
            "message_encoding = DELIMITED",
            "enum_type = CLOSED",
        ] {
            if rng.bool() {
                text += &format!("option features.{feature};\n");
                is_closed |= feature.starts_with("enum");
            }
        }
    }

    text += "enum E { E_A = 0; E_B = 4; }\nmessage Other {}\nmessage A {\n  repeated E all = 99;\n";
    for number in 1..rng.usize(2..12) {
        text += &format!("  {}\n", random_field(rng, syntax, is_closed, number));
    }
    text + "}\n"
}

fn random_field(rng: &mut fastrand::Rng, syntax: &str, is_closed: bool, number: usize) -> String {
    let types = [
        ("sint64", "-7"),
        ("float", "1.5"),
        ("bool", "true"),
        ("string", "'x\\t'"),
        ("bytes", "'\\xfe'"),
        ("E", "E_B"),
        ("Other", ""),
    ];
    let (type_name, default) = *rng.choice(&types).unwrap();
    let shape =
        *rng.choice(&["implicit", "optional", "required", "repeated", "map", "oneof"]).unwrap();

    let mut options = Vec::new();
    if rng.bool() {
        options.push(format!("json_name = 'J{number}'"));
    }
    if !default.is_empty()
        && syntax != "proto3"
        && ["optional", "required", "oneof"].contains(&shape)
        && rng.bool()
    {
        options.push(format!("default = {default}"));
    }
    if shape == "repeated" && !["string", "bytes", "Other"].contains(&type_name) && rng.bool() {
        let choices = match syntax {
            "2023" => [
                "features.repeated_field_encoding = PACKED",
                "features.repeated_field_encoding = EXPANDED",
            ],
            _ => ["packed = true", "packed = false"],
        };
        options.push(rng.choice(choices).unwrap().to_owned());
    }

    let label = match (shape, syntax) {
        ("repeated", _) | ("optional", "proto3") | ("optional" | "required", "proto2") => shape,
        ("implicit", "proto2") => "optional",
        _ => "",
    };
    let can_lack_presence = type_name != "Other" && !(type_name == "E" && is_closed);
    match (shape, syntax) {
        ("required", "2023") => {
            options.push("features.field_presence = LEGACY_REQUIRED".to_owned())
        }
        ("implicit", "2023") if can_lack_presence => {
            options.push("features.field_presence = IMPLICIT".to_owned())
        }
        _ => {}
    }

    let options =
        if options.is_empty() { String::new() } else { format!(" [{}]", options.join(", ")) };
    let rest = format!("f_{number} = {number}{options};");
    match shape {
        "map" => format!("map<string, {type_name}> {rest}"),
        "oneof" => format!("oneof choice_{number} {{ {type_name} {rest} }}"),
        _ => format!("{label} {type_name} {rest}"),
    }
}

#[test]
fn random_files_travel_as_before() {
    schemast_tests::for_seeds(6, |seed| {
        round_trip(&random_file(&mut fastrand::Rng::with_seed(seed)));
    });
}

#[test]
fn what_is_left_out_is_named() {
    let project = Project::empty();
    project
        .write("b.proto", "syntax = 'proto3'; package p; import 'google/protobuf/descriptor.proto'; extend google.protobuf.OneofOptions { string hint = 5000; } message Beside {} enum Shared { Z = 0; }");
    project.write(
        "c.proto",
        "syntax = 'proto3'; package q; import 'b.proto'; option optimize_for = LITE_RUNTIME; message Far { p.Shared s = 1; }",
    );
    let text = r#"
        edition = "2024";
        package p;
        import "b.proto";
        import "c.proto";
        import option "google/protobuf/cpp_features.proto";
        option optimize_for = LITE_RUNTIME;
        option go_package = "example.com/p";
        option features.(pb.cpp).string_type = STRING;
        local message A {
          option deprecated = true;
          int64 big = 1 [jstype = JS_STRING, deprecated = true];
          A next = 2 [deprecated = true];
          Beside beside = 3;
          q.Far far = 4;
          Shared shared = 5;
          oneof choice { option (hint) = "x"; E e = 6; }
          extensions 100 to 199 [verification = UNVERIFIED];
        }
        extend A { int32 more = 100; }
        enum E { option deprecated = true; E_ZERO = 0 [debug_redact = true]; }
        enum Unused { UNUSED_ZERO = 0; }
        service Mail { rpc Send(stream A) returns (A); }
        message UpdateARequest { A a = 1 [json_name = "row"]; }
        service AService {
          option deprecated = true;
          rpc Update(UpdateARequest) returns (A) { option idempotency_level = IDEMPOTENT; }
        }
    "#;
    project.write("a.proto", dedent(text));

    let said = headlines(&project.ok("import proto a.proto --all"));
    expect![[r#"
        warning[not-imported]: the export will have `bytes` for `p.Beside`, which is another type in JSON, and for a group also on the wire
        warning[not-imported]: the extension `p.more` was not imported
        warning[not-imported]: the service `p.Mail` was not imported
        warning[not-imported]: the export will declare `p.UpdateARequest.a` in another way
        warning[not-imported]: the enum `p.Unused` was not imported
        warning[not-imported]: the visibility of `p.A` was not imported
        warning[not-imported]: the file options `features.(pb.cpp)`, `go_package`, `optimize_for` were not imported
        warning[not-imported]: the message option `deprecated` was not imported
        warning[not-imported]: the field options `deprecated`, `jstype` were not imported
        warning[not-imported]: the oneof option `(p.hint)` was not imported
        warning[not-imported]: the extension range option `verification` was not imported
        warning[not-imported]: the enum option `deprecated` was not imported
        warning[not-imported]: the enum value option `debug_redact` was not imported
        warning[not-imported]: the service option `deprecated` was not imported
        warning[not-imported]: the method option `idempotency_level` was not imported
        warning[not-imported]: the export will import `c.proto`, and so see some of its own types twice
        warning[not-imported]: the export will import `c.proto`, which only a file for the lite runtime may
    "#]].assert_eq(&said);
    let plugin = protoc(&project, "--schema_out=all:. a.proto").exits(0).err;
    for line in said.lines() {
        assert!(plugin.contains(line.split_once(": ").unwrap().1), "no {line} in:\n{plugin}");
    }
}

#[test]
fn an_entry_of_a_mixin_cannot_take_the_settings_of_the_file() {
    let project = Project::empty();
    project.ok("upsert Named --as-mixin --field name:string --field nick:string");
    project.ok("upsert A --mixin Named");
    project.write(
        "a.proto",
        "syntax = 'proto3'; message A { string name = 2 [json_name = 'n']; string nick = 3; }",
    );
    expect![[r#"
        warning[not-imported]: `name` is not written in `A` itself, so only its number was imported, and the export will declare it in another way
    "#]].assert_eq(&headlines(&project.ok("import proto a.proto --all")));
}

#[test]
fn a_setting_follows_the_side_that_changed_it() {
    let file = |a: &str, b: &str, c: &str| {
        format!(
            "syntax = 'proto3'; package p; message A {{ repeated int32 a = 1 {a}; int32 b = 2 {b}; int32 c = 3 {c}; }}"
        )
    };
    let project = imported(&file("[packed = false]", "[json_name = 'old']", ""));
    project.ok(r#"upsert A --field b:int32:annotation=proto::field(2).json_name("mine")"#);
    project.ok(r#"upsert A --field c:int32:annotation=proto::field(3).json_name("also")"#);
    project.ok("import proto a.proto --all --check");

    project.write(
        "a.proto",
        file("[json_name = 'list']", "[json_name = 'new']", "[deprecated = true]"),
    );
    project
        .ok("import proto a.proto --all")
        .says("`json_name` changed here, but it was also edited");
    project.ok("export proto --out out");
    expect![[r#"
         A {
          int64 id = 4;
          repeated int32 a = 1 [json_name = "list"];
          int32 b = 2 [json_name = "mine"];
          int32 c = 3 [json_name = "also", deprecated = true];
        }
    "#]]
    .assert_eq(project.read("out/p/p.proto").split_once("message").unwrap().1);
}

#[test]
fn a_name_given_by_hand_stays_and_a_type_gives_way_with_a_note() {
    let project = imported("syntax = 'proto3'; message A { sint32 a = 1; }");
    project.ok(r#"upsert A --field a:int32:annotation=proto::field(1).named("mine")"#);
    project.ok("import proto a.proto --all --check");

    project.ok(r#"upsert A --field a:int32:annotation=proto::field(1).proto_type("sfixed32")"#);
    project.ok("import proto a.proto --all").says(r#"`proto_type("sfixed32")` gives way"#);
    project.ok("export proto --out out");
    assert!(project.read("out/schema.proto").contains("sint32 mine = 1;"));
}

#[test]
fn an_enum_follows_its_order_its_reservations_and_a_rename() {
    let file = |values: &str| {
        format!(
            "package p; message A {{ optional E e = 1; optional E f = 2 [default = TWO]; }} enum E {{ {values} }}"
        )
    };
    let project = imported(&file("ONE = 1; TWO = 2;"));
    for values in ["TWO = 2; ONE = 1;", "TWO = 2; ONE = 1; reserved 5; reserved 'OLD';"] {
        project.write("a.proto", file(values));
        project.ok("import proto a.proto --all");
    }
    project.ok("rename A.e.TWO PAIR");
    project.ok("rename A.f.TWO PAIR");
    project.ok("export proto --out out");
    expect![[r#"
         A {
          optional int64 id = 3;
          optional E e = 1;
          optional E f = 2 [default = PAIR];
        }

        enum E {
          PAIR = 2;
          ONE = 1;

          reserved 5;
          reserved "OLD";
        }
    "#]]
    .assert_eq(project.read("out/p/p.proto").split_once("message").unwrap().1);
}

#[test]
fn a_change_of_encoding_breaks_the_wire() {
    let before = "package p; message A { optional int32 a = 1; required int32 b = 2; optional group G = 3 {} optional E e = 4; } enum E { X = 1; Y = 2; }";
    let changes = [
        ("a = 1", "a = 1 [json_name = 'z']"),
        ("a = 1", "a = 1 [default = 2]"),
        ("optional int32 a", "required int32 a"),
        ("required int32 b = 2;", "required int32 c = 9;"),
        ("optional group G = 3 {}", "optional G g = 3; message G {}"),
        ("X = 1; Y = 2;", "Y = 2; X = 1;"),
    ];
    let said = changes.map(|(old, new)| {
        let project = imported(before);
        project.ok("export proto --out out");
        project.write("a.proto", before.replace(old, new));
        project.ok("import proto a.proto --all");
        headlines(&project.run("export proto --out out").exits(1))
    });
    expect![[r#"
        error[wire-break]: `p.A.a` would change its name in JSON from "a" to "z"
        error[wire-break]: `p.A.a` would have another default
        error[wire-break]: `p.A.a` would become required
        error[wire-break]: `p.A.c` would be new and required
        error[wire-break]: `p.A.b` is required, and would go
        error[wire-break]: `p.A.g` would no longer be a group
        error[wire-break]: `p.A.e` would have another default
    "#]]
    .assert_eq(&said.concat());
}

#[test]
fn services_and_new_fields_of_a_proto2_message_are_proto2() {
    let project = imported("package p; message A { required string id = 1; extensions 2 to 9; }");
    project
        .ok("upsert A --field tags:strings --field kind:enum(x,y) --annotation proto::service()");
    project.ok("export proto --out out");
    let text = project.read("out/p/p.proto");
    assert!(text.contains("\"proto2\"") && text.contains("repeated string tags = 10;"), "{text}");
    round_trip(&text);
}

#[test]
fn a_server_gets_descriptors_for_proto2_and_none_for_an_edition() {
    let project =
        imported("package p; message A { required string id = 1; optional group G = 2 {} }");
    let describe = || {
        project.ok("export proto --all --out out");
        schemast_proto::describe(&project.load().graph().unwrap())
    };
    let pool = DescriptorPool::decode(&describe().unwrap().descriptors[..]).unwrap();
    assert!(pool.get_message_by_name("p.A").unwrap().get_field(2).unwrap().is_group());

    project.ok(r#"upsert B --annotation proto::message().package("p")"#);
    assert_eq!(describe().unwrap_err().code(), "edition");
}

#[test]
fn what_protoc_would_refuse_is_never_written() {
    let upserts = [
        r#"--field kind:enum(unspecified,plain):annotation=proto::enumeration([("unspecified",1),("plain",2)]).unprefixed()"#,
        r#"--field kind:enum(x,kind_x):annotation=proto::enumeration([("x",1),("kind_x",2)]).unprefixed()"#,
        r#"--field kind:enum(option):annotation=proto::enumeration([("option",1)]).verbatim()"#,
        r#"--field a:int:annotation=proto::field(2).json_name("b") --field b:int"#,
        r#"--field a:int:annotation=proto::field(2).json_name("[a]")"#,
        r#"--field a:int:annotation=proto::field(2).proto_default("1];")"#,
        r#"--field a:enum(x):annotation=proto::field(2).proto_default("A_Y")"#,
        r#"--field a:int:annotation=proto::field(2).group()"#,
        r#"--field a:int:annotation=proto::field(2).oneof("b") --field b:int"#,
        r#"--field a:int:annotation=proto::field(2) --annotation proto::message().extensions("2-3")"#,
        r#"--field a:int --annotation proto::message().reserved_names(["a"])"#,
        r#"--annotation proto::message().reserved_names(["a;"])"#,
        r#"--annotation proto::message().used("0-3")"#,
    ];
    let said = upserts.map(|upsert| {
        let project = Project::empty();
        project.edit(&crate::editing::upsert(&format!("A {upsert}"))).unwrap();
        headlines(&project.run("export proto --all --out out").exits(1).says("schema/a.rs"))
    });
    expect![[r#"
        error[proto-clash]: the value "unspecified" of `kind` and the zero that the export adds both have one name for protoc, as `KIND_UNSPECIFIED` and `UNSPECIFIED`
        error[proto-clash]: the values "x" and "kind_x" of `kind` both have one name for protoc, as `X` and `KIND_X`
        error[bad-name]: `option` cannot name the value of a protobuf enum
        error[proto-clash]: `b` and `a` of `A` share their name in JSON
        error[proto]: protoc would refuse this: in JSON, only an extension has a name in brackets
        error[bad-annotation]: "1];" cannot be the `proto_default` of `int64`
        error[proto]: protoc would refuse this: the default is no value of 'entpb.A.A'
        error[bad-annotation]: `group` is for a message, and not for `int64`
        error[proto]: protoc would refuse this: name 'entpb.A.b' is already defined in entpb/entpb.proto
        error[proto]: protoc would refuse this: the number 2 of 'a' is kept for extensions
        error[proto]: protoc would refuse this: the name 'a' is reserved
        error[bad-annotation]: `reserved_names` takes plain names, each once, and not "a;"
        error[proto]: protoc would refuse this: the numbers of a message start at 1
    "#]].assert_eq(&said.concat());
}

#[test]
fn a_failed_export_quotes_the_files_as_they_are() {
    let project = Project::empty();
    project.ok("upsert User --field a_b:int --field aB:int --field größe:int");
    let saved = project.read("schema/user.rs");

    let run = project.run("export proto --all --out out").exits(1);
    let quoted: Vec<(usize, &str)> = (run.err.lines())
        .filter_map(|line| line.split_once(" | "))
        .filter_map(|(number, code)| Some((number.trim().parse().ok()?, code)))
        .collect();
    assert!(quoted.len() >= 2, "{}", run.err);
    for (number, code) in quoted {
        assert_eq!(saved.lines().nth(number - 1), Some(code));
    }
}
