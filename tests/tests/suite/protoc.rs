//! The plugin under the real protoc, and what the other protobuf tests share.

use std::path::Path;
use std::process::Command;

use expect_test::expect;
use prost_reflect::DescriptorPool;
use schemast_tests::{Project, Run, binary, dedent, repository};

/// protoc with the words of `line`. It finds the plugin, the well-known types and the fixtures.
pub fn command(project: &Project, line: &str) -> Command {
    let mut command = project.command(protoc_bin_vendored::protoc_bin_path().unwrap());
    command.args(line.split_whitespace()).arg("--plugin").arg(binary("protoc-gen-schema"));
    for include in [
        Path::new("."),
        &protoc_bin_vendored::include_path().unwrap(),
        &repository("fixtures/proto"),
    ] {
        command.arg("-I").arg(include);
    }
    command
}

pub fn protoc(project: &Project, line: &str) -> Run {
    Run::of(&mut command(project, line), b"")
}

/// What protoc makes of the files under `dir`, without their comments.
pub fn descriptors(project: &Project, dir: &str) -> DescriptorPool {
    let files = project.files_in(dir).into_keys().collect::<Vec<_>>().join(" ");
    protoc(project, &format!("-I {dir} --include_imports -o set.pb {files}")).exits(0);
    DescriptorPool::decode(&std::fs::read(project.path("set.pb")).unwrap()[..]).unwrap()
}

/// Writes `a.proto`, in the package `demo`, with our options at hand.
pub fn write_proto(project: &Project, body: &str) {
    project.write("schemast/options.proto", project.ok("export proto-options").out);
    let import =
        if body.contains("(schemast.") { "import \"schemast/options.proto\";" } else { "" };
    project
        .write("a.proto", format!("syntax = \"proto3\"; package demo; {import}\n{}", dedent(body)));
}

const USER: &str = "message User { string name = 1; }";

#[test]
fn the_plugin_and_the_command_write_the_same_files() {
    let [plugin, command] = [Project::empty(), Project::empty()];
    std::fs::create_dir(plugin.path("schema")).unwrap();
    protoc(&plugin, "--schema_out=schema --schema_opt=all shop/v1/kinds.proto").exits(0);
    Run::of(
        command
            .schemast("import proto --all shop/v1/kinds.proto -I")
            .arg(repository("fixtures/proto")),
        b"",
    )
    .exits(0);
    assert_eq!(plugin.files(), command.files());
}

#[test]
fn a_second_run_keeps_edits_by_hand() {
    for flags in [
        "--schema_out=schema --schema_opt=all",
        "--schema_out=schemadir=schema,all,paths=source_relative:.",
    ] {
        let project = Project::with("//! Mine.\n");
        write_proto(&project, USER);
        protoc(&project, &format!("{flags} a.proto")).exits(0);
        project.ok("upsert User --field name:string:max_len=5 --field mine:int");
        let before = project.files();
        protoc(&project, &format!("{flags} a.proto")).exits(0);
        assert_eq!(project.files(), before);
    }
}

#[test]
fn the_output_directory_is_never_written() {
    let project = Project::empty();
    write_proto(&project, USER);
    project.write("copy/user.rs", "// Mine.");
    project.write("schema/user.json", "{}");
    protoc(&project, "--schema_out=all:copy a.proto").exits(1).says("--schema_opt=schemadir=DIR");

    project.ok("init --dir model");
    project.ok("upsert Mine");
    protoc(&project, "--schema_out=all:copy a.proto").exits(0).says("into the project's model");
    assert_eq!(project.ok("list").out, "Mine\nUser\n");
    assert_eq!(project.files_in("copy").into_values().collect::<Vec<_>>(), ["// Mine."]);
}

#[test]
fn faults_go_back_in_the_response_and_nothing_is_written() {
    let project = Project::with("//! Mine.\n");
    let before = project.files();
    let bad_default =
        "message A {}\nmessage B {\n  int32 n = 1 [(schemast.field).default = \"x\"];\n}";
    let mut said = String::new();
    for (body, options) in [
        (USER, ""),
        ("enum E { Z = 0; }", "all"),
        (USER, "al"),
        (bad_default, "all"),
        (bad_default, "all,schemadir=schema"),
    ] {
        write_proto(&project, body);
        said += &protoc(&project, &format!("--schema_out={options}:schema a.proto")).exits(1).err;
    }
    expect![[r#"
        --schema_out: no message of a.proto is marked for generation
          help: mark some with `option (schemast.schema).gen = true;`, or take all of them with `--all`, which for the plugin is the option `all`
        --schema_out: there is no message in a.proto
          help: messages of the files that these only import are not taken
        --schema_out: there is no option `al`
          help: the options are `all` and `schemadir=DIR`
        --schema_out: a.proto:4:3: `default`: `x` is not a number
        --schema_out: a.proto:4:3: `default`: `x` is not a number
    "#]].assert_eq(&said);
    assert_eq!(project.files(), before);
}

#[test]
fn garbage_on_standard_input_is_answered() {
    let run = Run::of(&mut Project::empty().command(binary("protoc-gen-schema")), b"\xff\xff\xff")
        .exits(0);
    assert!(run.out.contains("not a request from protoc"));
}

#[test]
fn the_options_of_protoc_gen_ent_work_under_any_name() {
    let project = Project::with("//! Mine.\n");
    project.write(
        "x/ent/opts.proto",
        project.ok("export proto-options").out.replace("package schemast;", "package ent;"),
    );
    let text = r#"
        syntax = "proto3";
        import "x/ent/opts.proto";
        message Human {
          option (ent.schema) = {gen: true, name: "Person"};
          string name = 1 [(ent.field) = {optional: true, nillable: true, unique: true, sensitive: true, immutable: true,
            comment: "Who.", struct_tag: "json:\"n\" db:\"x\"", storage_key: "nom", schema_type: [{key: "sqlite3", value: "clob"}]}];
          repeated Cat cats = 2 [(ent.edge) = {struct_tag: "json:\"-\""}];
          repeated Cat seen = 3 [(ent.edge) = {storage_key: {table: "sights", columns: ["a", "b"]}}];
          Unmarked other = 4;
        }
        message Cat {
          option (ent.schema).gen = true;
          int64 owner_id = 1;
          Human owner = 2 [(ent.edge) = {ref: "cats", unique: true, required: true, field: "owner_id"}];
          repeated Human viewers = 3 [(ent.edge) = {ref: "seen"}];
          Cat twin = 4 [(ent.edge) = {unique: true, storage_key: {columns: ["twin_id"]}}];
        }
        message Unmarked {}
    "#;
    project.write("a.proto", text);
    protoc(&project, "--schema_out=schema a.proto").exits(0);
    project.ok("check --deny-warnings");
    expect![[r##"
        Cat
          field      owner_id:int64 field(1)
          edge       owner:Person:from=cats:unique:required:field=owner_id:annotation='proto::field(2)'
          edge       viewers:Person:from=seen field(3)
          edge       twin:Cat:unique:storage_key=twin_id:annotation='proto::field(4)'
          annotation proto::message().package("")

        Person
          field      name:string:optional:nillable:unique:sensitive:immutable:storage_key=nom:schema_type=sqlite,clob:attribute=serde(rename = "n"):comment=Who.:annotation='annotation::custom("go").set("struct_tag", r#"json:"n" db:"x""#)':annotation='proto::field(1).proto_type("string")'
          field      other:json:optional field(4).proto_type("bytes")
          edge       cats:Cat:attribute=serde(skip):annotation='proto::field(2)'
          edge       seen:Cat:join_columns=a,b:storage_key=sights:annotation='proto::field(3)'
          annotation proto::message().package("")
    "##]].assert_eq(&crate::proto_import::meaning(&project));
    std::fs::remove_dir_all(project.path("x")).unwrap();
    project.ok("import proto a.proto --check");
}
