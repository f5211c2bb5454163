//! Which .proto files the import takes, and how it finds them. protoc is the judge.

use schemast_tests::Project;

use crate::proto_contracts::headlines;
use crate::protoc::protoc;

const PROTO2: &str = "syntax = 'proto2';";
const PROTO3: &str = "syntax = 'proto3';";
const EDITION: &str = "edition = '2024';";

/// Expects that the import and protoc agree on whether `a.proto` is valid, and returns that.
#[track_caller]
fn is_taken(project: &Project, text: impl AsRef<[u8]>) -> bool {
    project.write("a.proto", &text);
    let theirs = protoc(project, "-o set.pb a.proto");
    let ours = schemast_proto::Import::read([project.path("a.proto")], [project.path("")]);

    let text = String::from_utf8_lossy(text.as_ref());
    assert_eq!(ours.is_ok(), theirs.code == Some(0), "{text}\n{ours:?}\n{}", theirs.err);
    ours.is_ok()
}

#[test]
fn what_protoc_takes_is_taken() {
    let project = Project::empty();
    project.write("near.proto", "import public 'middle.proto';");
    project.write("middle.proto", "import public 'far.proto';");
    project.write("far.proto", "package x.y; message Far {}");
    let any_option = "import 'google/protobuf/any.proto'; import 'google/protobuf/descriptor.proto';
        extend google.protobuf.FileOptions { optional google.protobuf.Any any = 5000; }
        message M { repeated float f = 1; } option (any) = { [type.googleapis.com/M] < f: [-inf, 1e3] > };";

    for (syntax, body) in [
        (PROTO3, "message A { string user_name = 1; string username = 2; }"),
        (PROTO2, "message A { optional int32 a_b = 1; optional int32 aB = 2; }"),
        (PROTO3, "import 'near.proto'; package x.z; message A { y.Far far = 1; }"),
        (PROTO3, "message map {} message local {} message A { map map = 1; local export = 0x2;; }"),
        (
            PROTO3,
            "message B { message C {} } message A { int32 B = 1; B.C c = 2; B d = 3; } package p;",
        ),
        (
            PROTO2,
            "message A { option message_set_wire_format = true; extensions 4 to max; } message B { extend A { optional B b = 2000000000; } }",
        ),
        (
            PROTO2,
            r#"message A { optional string a = 1 [default = "\400\ud800" '\?']; optional float b = 02 [default = -nan]; }"#,
        ),
        (PROTO2, any_option),
        (
            PROTO3,
            "import 'google/protobuf/go_features.proto'; enum E { Z = 0; M = -2147483648; reserved 5 to max; }",
        ),
        (
            EDITION,
            "export enum E { Z = 0; } local message A { reserved b, c; export message B {} }",
        ),
    ] {
        assert!(is_taken(&project, format!("{syntax} {body}")), "{body}");
    }
    assert!(is_taken(
        &project,
        b"// Gr\xf6\xdfe\nmessage A { optional bytes a = 1 [default = '\xf6']; }"
    ));
    project.ok("import proto a.proto --all");
    assert!(project.read("schema/a.rs").contains(r#"proto_default(r"\366")"#));
}

#[test]
fn what_protoc_refuses_is_refused() {
    let project = Project::empty();
    project.write("near.proto", "import 'far.proto'; enum Closed { ONE = 1; }");
    project.write("far.proto", "message Far {}");

    for (syntax, body) in [
        ("edition = '2025';", ""),
        (PROTO3, "import 'a.proto';"),
        (PROTO3, "import 'near.proto'; message A { Far far = 1; }"),
        (PROTO3, "import 'near.proto'; message A { Closed c = 1; }"),
        (PROTO3, "message B { message C {} } message A { message B {} B.C c = 1; }"),
        (PROTO3, "message A { int32 a = 1; int32 b = 1; }"),
        (PROTO3, "message A { int32 a_b = 1; int32 aB = 2; }"),
        (PROTO3, "message A { int32 a = 19000; }"),
        (PROTO3, "message A { int32 a = 99999999999; }"),
        (PROTO3, "message A { int32 a = 1 [default = 1]; }"),
        (PROTO3, "message A { int32 a = 1 [(gone) = 1]; }"),
        (PROTO3, "message A { map<float, int32> a = 1; }"),
        (PROTO3, "message A { map<int32, int32> b = 1; message BEntry {} }"),
        (PROTO3, "message A { optional int32 b = 1; message _b {} }"),
        (PROTO3, "message A { reserved 1 to 5, 5; }"),
        (PROTO3, "option features.enum_type = OPEN;"),
        (PROTO3, "enum E { ONE = 1; }"),
        (PROTO3, "enum E { A = 0; B = 0; }"),
        (PROTO3, "message A { /* "),
        (PROTO2, "message A { int32 a = 1; }"),
        (PROTO2, "message A { optional uint32 a = 1 [default = -1]; }"),
        (PROTO2, r"message A { optional string a = 1 [default = '\q']; }"),
        (PROTO2, "message A { repeated int32 a = 1 [packed = 1]; }"),
        (EDITION, "message A { optional int32 a = 1; }"),
        (EDITION, "option features.field_presence = SOMETIMES;"),
    ] {
        assert!(!is_taken(&project, format!("{syntax} {body}")), "{body}");
    }
    for (depth, inside) in [(31, ""), (32, ""), (31, "map<int32, int32> m = 1;")] {
        is_taken(&project, format!("{}{inside}{}", "message A {".repeat(depth), "}".repeat(depth)));
    }
}

#[test]
fn comments_belong_where_protoc_puts_them() {
    let gaps =
        [" ", "\n", "\n\n", " // a\n", "// b\n", "/* c */", "/** d\n * e\n */\n", "/// f\r\n"];
    schemast_tests::for_seeds(2, |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut gap =
            || (0..rng.usize(..4)).map(|_| *rng.choice(&gaps).unwrap()).collect::<String>();

        let mut text = String::new();
        for message in 0..5 {
            text += &format!("{}message M{message} {{", gap());
            for number in 1..20 {
                text += &format!("{}optional int32 f{number} = {number};", gap());
            }
            text += &format!("{}}}", gap());
        }

        let project = Project::empty();
        project.write("a.proto", &text);
        project.ok("import proto a.proto --all");
        protoc(&project, "--schema_out=all,schemadir=plugged:. a.proto").exits(0);
        for (name, theirs) in project.files_in("plugged") {
            assert_eq!(project.read(&format!("schema/{name}")), theirs, "{text}");
        }
    });
}

#[cfg(unix)]
#[test]
fn a_file_with_two_paths_is_read_once() {
    let project = Project::empty();
    project.write("source/seed.proto", "package garden; message Seed {}");
    project.write(
        "source/tray.proto",
        "package garden; import 'garden/seed.proto'; message Tray { repeated Seed seeds = 1; }",
    );
    project.write(
        "source/bed.proto",
        "package garden; import 'seed.proto'; message Bed { repeated Seed seeds = 1; }",
    );
    std::fs::create_dir(project.path("include")).unwrap();
    std::os::unix::fs::symlink("../source", project.path("include/garden")).unwrap();

    project.ok("import proto --all -I include include/garden/seed.proto include/garden/tray.proto");
    project.ok("import proto --all source/seed.proto source/bed.proto");
    assert_eq!(project.ok("list").out, "Bed\nSeed\nTray\n");
}

#[test]
fn an_enum_of_a_package_without_messages_stays_in_its_file() {
    let project = Project::empty();
    project.write("e.proto", "syntax = 'proto3'; package e; enum E { Z = 0; }");
    project.write(
        "a.proto",
        "syntax = 'proto3'; package a; import 'e.proto'; message A { e.E e = 1; }",
    );
    assert_eq!(headlines(&project.ok("import proto --all a.proto e.proto")), "");
    project.ok("export proto --out out");
    protoc(&project, "-I out -o set.pb a/a.proto").exits(0);
}
