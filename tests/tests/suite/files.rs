//! Files as people have them, and writes that meet trouble.

use std::fs;

use expect_test::expect;
use schemast::field;
use schemast_tests::{Project, Run};

use crate::editing::{upsert, with_fields};

const LIST: &str = "vec![\n    field::int(\"a\"), // größe\n]";

#[test]
fn line_ends_marks_and_indentation_are_kept() {
    let styles: [fn(&str) -> String; 6] = [
        |text| text.replace('\n', "\r\n"),
        |text| text.replacen('\n', "\r\n", 3),
        |text| format!("\u{feff}{text}"),
        |text| text.replace("    ", "\t"),
        |text| text.replace("    ", "  "),
        |text| text.trim_end().to_owned(),
    ];
    let (edit, clean) =
        (upsert("User --field b:int --index a,b"), Project::with(&with_fields(LIST)));
    clean.edit(&edit).unwrap();
    for style in styles {
        let project = Project::empty();
        project.write("schema/mod.rs", style(&with_fields(LIST)));
        project.edit(&edit).unwrap();
        assert_eq!(project.read("schema/mod.rs"), style(&clean.read("schema/mod.rs")));
    }
}

#[test]
fn the_projects_rustfmt_settings_count() {
    let project = Project::from_fixture("shop");
    project.write("rustfmt.toml", "max_width = 50\nhard_tabs = true\n");
    project.rustfmt(&[]).exits(0);
    project
        .ok("upsert Order --field a_long_name:string:optional:unique:max_len=10 --edge notes:Note");
    project.ok("upsert Note --field text:text");
    project.rustfmt(&["--check"]).exits(0);
}

#[test]
fn new_code_is_tidy_without_rustfmt() {
    let project = Project::empty();
    let mut command = project.schemast("upsert User --field name:string --field email:string:unique:optional:sensitive:max_len=255:not_empty --field age:int --edge friends:User");
    Run::of(command.env("RUSTFMT", "no-such-program"), b"").exits(0);
    project.rustfmt(&["--check"]).exits(0);
}

/// Enough messages for their layout to be forecast. Only the last has a list of values.
fn many_messages() -> Project {
    let message = |at| {
        let comment = "x".repeat(at);
        format!(
            "message M{at:03} {{\n  // {comment}\n  optional string a = 1;\n  M000 b = 2;\n}}\n"
        )
    };
    let messages: String = (1..120).map(message).collect();
    let last = "message Z { enum Kind { KIND_UNSPECIFIED = 0; A = 1; B = 2; } Kind kind = 1; }";
    let project = Project::empty();
    project.write("a.proto", format!("syntax = 'proto3';\nmessage M000 {{}}\n{messages}{last}"));
    project
}

#[test]
fn many_new_files_are_laid_out_as_rustfmt_would() {
    let settings = [
        ("notes.txt", ""),
        ("rustfmt.toml", "style_edition = '2024'"),
        ("rustfmt.toml", "array_width = 4"),
        ("settings/rustfmt/rustfmt.toml", "array_width = 4"),
    ];
    let listings = settings.map(|(path, setting)| {
        let project = many_messages();
        project.write(path, setting);
        let mut run = project.shell(
            "schemast import proto a.proto --all; rustfmt --edition 2021 --check schema/mod.rs",
        );
        Run::of(run.env("XDG_CONFIG_HOME", project.path("settings")), b"").exits(0);
        project.listing()
    });
    assert!(listings[0] != listings[1] && listings[0] != listings[2]);
}

#[test]
fn a_rustfmt_with_a_layout_of_its_own_gets_every_file() {
    let project = many_messages();
    project.write("tabs", "#!/bin/sh\nexec rustfmt --config hard_tabs=true \"$@\"\n");
    let script = "chmod +x tabs; RUSTFMT=$PWD/tabs schemast import proto a.proto --all";
    Run::of(&mut project.shell(script), b"").exits(0);
    project.rustfmt(&["--check", "--config", "hard_tabs=true"]).exits(0);
}

#[test]
fn a_module_file_beside_the_directory_is_the_root() {
    let project = Project::empty();
    project.write("schema.rs", "//! Mine.\n");
    project.ok("upsert User");
    project.ok("upsert Pet");
    expect![[r#"
        //! Mine.

        mod pet;
        mod user;

        pub use pet::Pet;
        pub use user::User;
    "#]]
    .assert_eq(&project.read("schema.rs"));
    project.expect_no_warnings();
}

#[test]
fn backup_files_are_passed_over() {
    let project = Project::from_fixture("shop");
    let (order, shown) = (project.read("schema/order.rs"), project.ok("show").out);
    for name in [
        "order.rs~",
        "order.rs.bak",
        "order.rs.orig",
        ".order.rs.swp",
        "#order.rs#",
        ".#order.rs",
        "._order.rs",
        "order copy.rs",
        "order (1).rs",
        "order_BACKUP_7.rs",
    ] {
        project.write(&format!("schema/{name}"), &order);
    }
    assert_eq!(project.ok("show").out, shown);
    project.ok("check --deny-warnings");
}

#[test]
fn any_folder_name_works() {
    let project = Project::empty();
    Run::of(project.schemast("init --dir").arg("my models/スキーマ"), b"").exits(0);
    project.git("init -q");
    let diff = project.ok("upsert User --field a:int --dry-run").out;
    Run::of(project.command("git").arg("apply"), diff.as_bytes()).exits(0);
    let diff = project.ok("rename User Account --dry-run").out;
    Run::of(project.command("patch").arg("-p1"), diff.as_bytes()).exits(0);
    assert_eq!(
        project.files_in("my models/スキーマ").into_keys().collect::<Vec<_>>(),
        ["account.rs", "mod.rs"]
    );
}

#[test]
fn other_encodings_are_named() {
    let project = Project::empty();
    project.write("schema/a.rs", b"// caf\xe9\n");
    project.write("schema/c.rs", "// Old.\rpub struct A;\r");
    project.write("schema/b.rs", b"\xff\xfe/\0/\0");
    expect![[r#"
        error[encoding]: this file is not UTF-8: the byte 0xE9 suggests a code page such as Windows-1252 (Latin-1)
         --> schema/a.rs:1:7
          |
        1 | // caf�
          |       ^
          |
          = help: save the file as UTF-8

        error[encoding]: schema/b.rs is UTF-16, not UTF-8
         |
         = help: save the file as UTF-8
        error[encoding]: the lines of schema/c.rs end with a carriage return alone
         |
         = help: save it with LF or CRLF line ends
    "#]].assert_eq(&project.run("list").exits(1).err);
}

#[test]
fn input_past_the_limits_is_refused() {
    let deep = |open: &str, close: &str| {
        with_fields(&format!("{}x{}", open.repeat(200_000), close.repeat(200_000)))
    };
    let inputs = [
        deep("(", ")"),
        deep("vec![", "]"),
        deep("{", ""),
        deep("", ".f()"),
        deep("-", ""),
        deep("|a|", ""),
        deep("", "+1"),
        deep("A::<", ">"),
        deep("if a {} else ", ""),
        deep("", ".a"),
        " ".repeat(17 << 20),
    ];
    for text in inputs {
        let project = Project::empty();
        project.write("schema/user.rs", text);
        let run = project.run("check").exits(1).says("schema/user.rs").says("past the limit");
        assert!(run.err.len() < 2000);
    }
    let project = Project::empty();
    project.write("plan.toml", format!("edit = {}", "[".repeat(200_000)));
    project.run("apply plan.toml").exits(1).says("plan.toml:1");
}

#[test]
fn a_file_that_changed_since_loading_is_not_overwritten() {
    let project = Project::from_fixture("shop");
    let mut context = project.load();
    context.append_field("Order", field::int("a")).unwrap();
    context.add_type("Note").unwrap();
    project.write("schema/order.rs", project.read("schema/order.rs") + "// Saved meanwhile.\n");
    let before = project.files();
    assert_eq!(context.print(project.path("schema")).unwrap_err().code(), "conflict");
    assert_eq!(project.files(), before);
}

#[test]
fn eight_upserts_at_once_lose_no_edit() {
    let project = Project::empty();
    std::thread::scope(|scope| {
        for n in 0..8 {
            let project = &project;
            scope.spawn(move || {
                project.ok(&format!("upsert User --field f{n}:int --edge e{n}:T{n}"));
                project.ok(&format!("upsert T{n}"));
            });
        }
    });
    let user = project.load().definition("User").unwrap();
    assert_eq!((user.fields.len(), user.edges.len(), project.files().len()), (8, 8, 10));
    project.ok("check --deny-warnings");
    project.expect_no_warnings();
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    use super::*;

    #[test]
    fn only_changed_files_are_written_and_keep_their_permissions() {
        let project = Project::from_fixture("shop");
        fs::set_permissions(project.path("schema/order.rs"), fs::Permissions::from_mode(0o640))
            .unwrap();
        let stamp = |name: &str| {
            fs::metadata(project.path(name)).map(|file| (file.ino(), file.mtime_nsec())).unwrap()
        };
        let before = stamp("schema/mod.rs");
        project.load().print(project.path("schema")).unwrap();
        project.ok("upsert Order --field a:int");
        assert_eq!(stamp("schema/mod.rs"), before);
        project.ok("rename Order Sale");
        assert_eq!(fs::metadata(project.path("schema/sale.rs")).unwrap().mode() & 0o777, 0o640);
    }

    #[test]
    fn links_are_written_through_and_loops_end() {
        let project = Project::from_fixture("shop");
        fs::rename(project.path("schema/order.rs"), project.path("real.rs")).unwrap();
        for (target, name) in [
            ("../real.rs", "order.rs"),
            (".", "again"),
            ("..", "up"),
            ("loop.rs", "loop.rs"),
            ("nowhere", "dangling.rs"),
        ] {
            symlink(target, project.path("schema").join(name)).unwrap();
        }
        project.git("init -q");
        project.git("add .");
        project.git("commit -qm first");
        project.ok("upsert Order --field extra:int:optional");
        project.ok("rename Order Sale");
        assert!(
            project.path("schema/order.rs").is_symlink()
                && project.read("real.rs").contains("extra")
        );
        project.ok("check --deny-warnings");
        assert_eq!(project.ok("diff git:HEAD").out.lines().count(), 2);
    }

    #[test]
    fn a_closed_pipe_is_no_fault() {
        let project = Project::from_fixture("shop");
        for line in ["show", "graph", "check", "upsert A --dry-run", "--help", "upsert B"] {
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            let status = project
                .schemast(line)
                .stdout(writer.try_clone().unwrap())
                .stderr(writer)
                .status()
                .unwrap();
            assert_eq!(status.code(), Some(0), "{line}");
        }
    }
}
