use expect_test::expect;
use schemast_tests::{Project, Run, repository};

use crate::proto_import::{import_kinds, meaning};
use crate::protoc::descriptors;

/// A project after these upserts, with every schema a message.
fn exported(upserts: &[&str]) -> Project {
    let project = Project::empty();
    upserts.iter().for_each(|line| drop(project.edit(&crate::editing::upsert(line)).unwrap()));
    project.ok("export proto --out out --all");
    descriptors(&project, "out");
    project
}

fn text(project: &Project) -> String {
    project.read("out/entpb/entpb.proto").split_once("package entpb;\n\n").unwrap().1.to_owned()
}

#[test]
fn types_travel_as_entproto_sends_them() {
    let project = exported(&[
        "User --comment Somebody. --field id:uuid --field a:string:comment='two\nlines */' --field b:text:optional --field c:int8 --field d:uint:optional --field e:float32",
        "User --field f:time:optional --field g:date --field h:decimal --field i:json --field j:ints --field k:bool:deprecated --field 2fa:bytes",
        "User --field l:int:annotation=proto::field(20).proto_type(\"sint64\") --field hidden:int:annotation=proto::skip()",
        "User --field mime_type:enum(image/png,a--b) --field role:enum(admin,member):default=member --edge pets:Pet",
        "Pet --edge owner:User:from=pets:unique",
    ]);
    expect![[r#"
        import "google/protobuf/struct.proto";
        import "google/protobuf/timestamp.proto";
        import "google/protobuf/wrappers.proto";

        message Pet {
          int64 id = 1;
          User owner = 2;
        }

        // Somebody.
        message User {
          bytes id = 1;
          // two
          // lines */
          string a = 21;
          google.protobuf.StringValue b = 22;
          int32 c = 23;
          google.protobuf.UInt64Value d = 24;
          float e = 25;
          google.protobuf.Timestamp f = 26;
          string g = 27;
          string h = 28;
          google.protobuf.Value i = 29;
          repeated int64 j = 30;
          bool k = 31 [deprecated = true];
          bytes _2fa = 32;
          sint64 l = 20;
          MimeType mime_type = 33;
          Role role = 34;
          repeated Pet pets = 35;

          enum MimeType {
            MIME_TYPE_UNSPECIFIED = 0;
            MIME_TYPE_IMAGE_PNG = 1;
            MIME_TYPE_A_B = 2;
          }

          enum Role {
            ROLE_MEMBER = 0;
            ROLE_ADMIN = 1;
          }
        }
    "#]]
    .assert_eq(&text(&project));
    project.expect_no_warnings();
    project.ok("export proto --out out --check");
}

#[test]
fn a_service_has_the_methods_that_are_chosen() {
    let project = exported(&[
        "Pony --annotation proto::service()",
        "Tag --annotation proto::service().methods([proto::Rpc::Delete])",
    ]);
    expect![[r#"
        import "google/protobuf/empty.proto"; message Pony { int64 id = 1; }
        message CreatePonyRequest { Pony pony = 1; }
        message GetPonyRequest { int64 id = 1; View view = 2; enum View { VIEW_UNSPECIFIED = 0; BASIC = 1; WITH_EDGE_IDS = 2; } }
        message UpdatePonyRequest { Pony pony = 1; }
        message DeletePonyRequest { int64 id = 1; }
        message ListPonyRequest { int32 page_size = 1; string page_token = 2; View view = 3; enum View { VIEW_UNSPECIFIED = 0; BASIC = 1; WITH_EDGE_IDS = 2; } }
        message ListPonyResponse { repeated Pony pony_list = 1; string next_page_token = 2; }
        message BatchCreatePoniesRequest { repeated CreatePonyRequest requests = 1; }
        message BatchCreatePoniesResponse { repeated Pony ponies = 1; }
        message Tag { int64 id = 1; }
        message DeleteTagRequest { int64 id = 1; }
        service PonyService { rpc Create(CreatePonyRequest) returns (Pony);
          rpc Get(GetPonyRequest) returns (Pony);
          rpc Update(UpdatePonyRequest) returns (Pony);
          rpc Delete(DeletePonyRequest) returns (google.protobuf.Empty);
          rpc List(ListPonyRequest) returns (ListPonyResponse);
          rpc BatchCreate(BatchCreatePoniesRequest) returns (BatchCreatePoniesResponse); }
        service TagService { rpc Delete(DeleteTagRequest) returns (google.protobuf.Empty); }"#]].assert_eq(
        &text(&project)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .replace("} message", "}\nmessage")
            .replace("} service", "}\nservice")
            .replace("; rpc", ";\n  rpc"),
    );
}

#[test]
fn numbers_are_saved_once_and_removed_ones_are_reserved() {
    let project = exported(&[
        "Stamps --as-mixin --field at:time",
        "A --mixin Stamps --field a:int --field b:int --field e:enum(x,y)",
        "B --field a:int --mixin Stamps",
    ]);
    for line in [
        "remove A.b",
        "remove A.e.y",
        "upsert A --field b:text --field e:enum(z)",
        "upsert Stamps --field by:int",
        "rename Stamps.at when",
    ] {
        project.ok(line);
    }
    project.ok("export proto --out fresh");
    project.ok("export proto --out out");
    assert_eq!(project.files_in("fresh"), project.files_in("out"));
    expect![[r#"
        import "google/protobuf/timestamp.proto";

        message A {
          int64 id = 1;
          google.protobuf.Timestamp when = 2;
          int64 by = 6;
          int64 a = 3;
          E e = 5;
          string b = 7;

          reserved 4;

          enum E {
            E_UNSPECIFIED = 0;
            E_X = 1;
            E_Z = 3;

            reserved 2;
          }
        }

        message B {
          int64 id = 1;
          google.protobuf.Timestamp when = 2;
          int64 by = 4;
          int64 a = 3;
        }
        A
          mixin      Stamps
          field      when:time:renamed_from=at
          field      by:int
          field      a:int field(3)
          field      e:enum(x,z) field(5) enumeration([("x", 1), ("z", 3)]).used("0-3")
          field      b:text field(7)
          annotation proto::message().used("1-7")
          annotation proto::numbers([("id", 1), ("when", 2), ("by", 6)])

        B
          mixin      Stamps
          field      when:time:renamed_from=at
          field      by:int
          field      a:int field(3)
          annotation proto::message().used("1-4")
          annotation proto::numbers([("id", 1), ("when", 2), ("by", 4)])

        Stamps (mixin, schema/stamps.rs:3:12)
          field      when:time:renamed_from=at
          field      by:int
    "#]]
    .assert_eq(&(text(&project) + &meaning(&project)));
}

#[test]
fn a_change_that_breaks_the_wire_needs_the_flag() {
    let start = [
        "A --field a:int32 --field b:int --field c:int --field e:enum(x,y) --annotation proto::service()",
    ];
    let changes = [
        "upsert A --field a:string",
        "upsert A --field a:int32:optional",
        "upsert A --field b:int32",
        "upsert A --field b:int:annotation=proto::field(9)",
        "upsert A --field b:int:annotation=proto::field(4) --field c:int:annotation=proto::field(3)",
        "upsert A --field b:int:annotation=proto::field(3).oneof(\"o\") --field c:int:annotation=proto::field(4).oneof(\"o\")",
        "upsert A --field e:enum:annotation=proto::enumeration([(\"x\",2),(\"y\",1)])",
        "upsert A --annotation proto::service().methods([proto::Rpc::Get,proto::Rpc::Create,proto::Rpc::List])",
        "rename A B",
    ];
    let said = changes.map(|change| {
        let project = exported(&start);
        project.ok(change);
        let before = project.files_in("");
        let refusal = project.run("export proto --out out").exits(1).err;
        assert_eq!(project.files_in(""), before);
        project.ok("export proto --out out --allow-breaking").says("warning[wire-break]");
        refusal
            .lines()
            .filter(|line| line.starts_with("error"))
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    });
    expect![[r#"
        error[wire-break]: `entpb.A.a` would change from `int32` to `string`
        error[wire-break]: `entpb.A.a` would change from `int32` to `google.protobuf.Int32Value`
        error[wire-break]: `entpb.A.b` would change from `int64` to `int32`
        error[wire-break]: `entpb.A.b` would move from the number 3 to 9
        error[wire-break]: `entpb.A.b` would take the number 4 of `c`
        error[wire-break]: `entpb.A.c` would take the number 3 of `b`
        error[wire-break]: `entpb.A.b` would move into or out of a oneof
        error[wire-break]: `entpb.A.c` would move into or out of a oneof
        error[wire-break]: `E_X` of `entpb.A.E` would move from the number 1 to 2
        error[wire-break]: `E_Y` of `entpb.A.E` would move from the number 2 to 1
        error[wire-break]: `entpb.AService` would no longer answer Update, Delete, BatchCreate
        error[wire-break]: `entpb.AService` would no longer answer Create, Get, Update, Delete, List, BatchCreate
    "#]].assert_eq(&said.concat());
    let project = exported(&start);
    for change in [
        "upsert A --field a:int64",
        "rename A.b d",
        "remove A.c",
        "rename A.e.x z",
        "upsert A --field c:text",
    ] {
        project.ok(change);
        project.ok("export proto --out out");
    }
    project.ok("upsert A --field f:int:annotation=proto::field(4)");
    project.run("export proto --out out").exits(1).says("which is reserved");
}

#[test]
fn each_package_has_a_file_and_stale_ones_go() {
    let project = exported(&[
        "A --annotation proto::message().package(\"x.v1\") --edge b:B --field b2:enum(b)",
        "B --annotation proto::message().package(\"y.x\")",
        "C",
    ]);
    assert_eq!(
        project.files_in("out").into_keys().collect::<Vec<_>>(),
        ["entpb/entpb.proto", "x/v1/v1.proto", "y/x/x.proto"]
    );
    project.write("out/mine.proto", "syntax = \"proto3\";");
    project.ok("remove C");
    project.ok("export proto --out out --go-package example.com/api");
    assert_eq!(
        project.files_in("out").into_keys().collect::<Vec<_>>(),
        ["mine.proto", "x/v1/v1.proto", "y/x/x.proto"]
    );
    expect![[r#"
        // Code generated by schemast. DO NOT EDIT.
        syntax = "proto3";

        package x.v1;

        import "y/x/x.proto";

        option go_package = "example.com/api/x/v1";

        message A {
          int64 id = 1;
          B2 b2 = 2;
          repeated y.x.B b = 3;

          enum B2 {
            B2_UNSPECIFIED = 0;
            B2_B = 1;
          }
        }
    "#]]
    .assert_eq(&project.read("out/x/v1/v1.proto"));
    project.write("out/y/x/x.proto", "// Mine.");
    project.run("export proto --out out").exits(1).says("schemast did not write it");
}

#[test]
fn what_protoc_would_refuse_is_reported_in_the_schema() {
    let models: [&[&str]; 9] = [
        &["A"],
        &["A --annotation proto::message() --edge b:B", "B"],
        &[
            "A --annotation proto::message().package(\"a\") --edge b:B",
            "B --annotation proto::message().package(\"b\") --edge a:A:from=b",
        ],
        &["A --annotation proto::message() --field e:enum(a/b,a.b)"],
        &["A --annotation proto::message() --field größe:int --field a_b:int --field aB:int"],
        &[
            "A --annotation proto::message() --field a:int:annotation=proto::field(2) --field b:int:annotation=proto::field(2)",
        ],
        &[
            "A --annotation proto::message() --field a:json:annotation=proto::field(2).proto_type(\"x.Y\")",
        ],
        &[
            "A --annotation proto::message() --field a:int:annotation=proto::field(2).proto_type(\"int32 a = 1; int32\")",
        ],
        &["A --annotation proto::service()", "GetARequest --annotation proto::message()"],
    ];
    let said = models.map(|upserts| {
        let project = Project::empty();
        upserts.iter().for_each(|line| drop(project.edit(&crate::editing::upsert(line)).unwrap()));
        let before = project.files_in("");
        let error = project.run("export proto --out out").exits(1).err;
        assert_eq!(project.files_in(""), before);
        error
            .lines()
            .filter(|line| {
                ["error", "-->", ":::", "= help"].iter().any(|start| line.trim().starts_with(start))
            })
            .map(|line| format!("{}\n", line.trim()))
            .collect::<String>()
    });
    expect![[r#"
        error[no-messages]: no schema has the annotation `proto::message()`
        = help: add it to those that you want, or to all of them with `--all`
        error[not-exported]: this edge leads to `B`, which is not a message
        --> schema/a.rs:9:28
        = help: give `B` the annotation `proto::message()`, or this edge `proto::skip()`
        error[package-cycle]: these packages would import each other, which protobuf does not allow
        --> schema/a.rs:9:28
        ::: schema/b.rs:9:30
        = help: give one of these edges `proto::skip()`, or put the types in one package
        error[proto-clash]: the values "a/b" and "a.b" of `e` both become `E_A_B`
        --> schema/a.rs:7:33
        = help: give one of them another name, as `("Png", "image/png")` does, or another number
        error[bad-name]: `größe` cannot name a protobuf field
        --> schema/a.rs:7:25
        = help: give it an ASCII name with `proto::field(2).named(..)`
        error[proto-clash]: `aB` and `a_b` of `A` share their name in JSON
        --> schema/a.rs:7:65
        ::: schema/a.rs:7:46
        error[proto-clash]: `b` and `a` of `A` share the number 2
        --> schema/a.rs:9:24
        ::: schema/a.rs:8:24
        error[not-exported]: no exported message is called `x.Y`
        --> schema/a.rs:7:26
        = help: name the file that declares it with `defined_in`
        error[bad-annotation]: "int32 a = 1; int32" is not the type of a protobuf field
        --> schema/a.rs:7:25
        = help: write it as a .proto file does, such as "sint64" or "repeated shop.Money"
        error[proto-clash]: `entpb.GetARequest` would be declared twice
        --> schema/get_a_request.rs:3:12
        ::: schema/a.rs:3:12
        = help: give one of them another name with `named`
    "#]]
    .assert_eq(&said.concat());
}

/// Exports, imports that into an empty directory, and exports again.
#[track_caller]
fn expect_round_trip(project: &Project) {
    project.ok("export proto --all --out first");
    let files = project.files_in("first").into_keys().collect::<Vec<_>>().join(" ");
    Run::of(
        project
            .schemast(&format!("import proto --all --dir again {files} -I first -I"))
            .arg(repository("fixtures/proto")),
        b"",
    )
    .exits(0);
    project.ok("export proto --dir again --out second");
    let [first, second] = ["first", "second"]
        .map(|dir| descriptors(project, dir).file_descriptor_protos().cloned().collect::<Vec<_>>());
    assert!(first.iter().any(|file| !file.message_type.is_empty()), "nothing was exported");
    assert!(first == second, "{:#?}\n{:#?}", project.files_in("first"), project.files_in("second"));
}

#[test]
fn export_import_and_export_again_gives_equal_descriptors() {
    let shop = Project::from_fixture("shop");
    shop.ok("upsert Order --annotation proto::service()");
    shop.ok("export proto --all --out first");
    shop.ok("remove Order.note");
    expect_round_trip(&shop);
    schemast_tests::for_seeds(15, |seed| {
        let (mut rng, project) = (fastrand::Rng::with_seed(seed), Project::empty());
        let mut types = schemast_tests::model::model(&mut rng);
        schemast_tests::model::write(&mut rng, &mut types, &project);
        expect_round_trip(&project);

        // What both exports left out would not show above.
        let exported = descriptors(&project, "second");
        for schema in types.iter().filter(|declared| !declared.is_mixin) {
            let message = exported.all_messages().find(|message| message.name() == schema.name);
            let message = message.expect(&schema.name);
            for entry in schema.fields.iter().chain(&schema.edges) {
                assert!(message.get_field_by_name(&entry.name).is_some(), "{}", entry.spec());
            }
        }
    });
}

#[test]
fn imported_fields_keep_their_names_numbers_and_types() {
    let project = Project::empty();
    import_kinds(&project, "shop/v1/kinds.proto");
    expect_round_trip(&project);
    project.write(
        "source/shop/v1/kinds.proto",
        std::fs::read(repository("fixtures/proto/shop/v1/kinds.proto")).unwrap(),
    );
    let [source, exported] = ["source", "first"].map(|dir| descriptors(&project, dir));
    for message in source.all_messages().filter(|message| message.package_name() == "shop.v1") {
        let ours = exported.get_message_by_name(message.full_name()).unwrap();
        for field in message.fields() {
            let facts = |field: prost_reflect::FieldDescriptor| {
                let values =
                    field.kind().as_enum().map(|own| own.enum_descriptor_proto().value.clone());
                let own = field.field_descriptor_proto();
                (
                    own.name.clone(),
                    own.label,
                    own.r#type,
                    own.type_name.clone(),
                    own.proto3_optional,
                    field.containing_oneof().map(|oneof| oneof.name().to_owned()),
                    values,
                )
            };
            assert_eq!(facts(ours.get_field(field.number()).unwrap()), facts(field));
        }
    }
    import_kinds(&project, "shop/v1/kinds.proto --check");
}

#[test]
fn importing_an_export_into_its_own_schemas_changes_no_meaning() {
    let project = Project::from_fixture("shop");
    project.ok("export proto --all --out out");
    project.load().print(project.path("old")).unwrap();
    project.ok("import proto --all -I out entpb/entpb.proto");
    assert_eq!(project.ok("diff old").out, "");
    project.ok("export proto --out out --check");
}
