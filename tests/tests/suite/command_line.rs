use expect_test::expect;
use schemast_tests::{Project, Run};

const MAIN_JOB: &str = "upsert User --field name:string --field age:int:optional --edge pets:Pet";

#[test]
fn the_main_job_runs_in_an_empty_folder() {
    let project = Project::empty();
    assert_eq!(project.ok(MAIN_JOB).says("`Pet` is still missing").out, "");
    project.ok("upsert Pet --edge owner:User:from=pets:unique");
    project.expect_no_warnings();
    assert_eq!(project.ok("list").out, "Pet\nUser\n");
    expect![[r#"{"schemas":[{"name":"User","location":{"path":"schema/user.rs","line":5,"column":12},"comment":null,"mixins":[],"fields":[{"name":"name","type":"string","optional":false,"nillable":false,"unique":false,"immutable":false,"sensitive":false,"deprecated":false,"default_now":false,"default_uuid":false,"update_default_now":false,"positive":false,"negative":false,"non_negative":false,"not_empty":false},{"name":"age","type":"int","optional":true,"nillable":false,"unique":false,"immutable":false,"sensitive":false,"deprecated":false,"default_now":false,"default_uuid":false,"update_default_now":false,"positive":false,"negative":false,"non_negative":false,"not_empty":false}],"edges":[{"name":"pets","target":"Pet","from":null,"unique":false,"immutable":false,"required":false}],"indexes":[],"annotations":[],"opaque":[]}],"mixins":[],"opaque":[]}"#]].assert_eq(&project.ok("show User --json").json().to_string());
}

#[test]
fn dry_run_and_check_write_nothing() {
    let project = Project::empty();
    assert_eq!(
        project
            .run(&format!("{MAIN_JOB} --check"))
            .exits(1)
            .says("would create schema/user.rs")
            .out,
        ""
    );
    project.run("init --check").exits(1);
    assert!(
        project
            .ok(&format!("{MAIN_JOB} --dry-run"))
            .out
            .starts_with("--- /dev/null\n+++ b/schema/mod.rs\n")
    );
    assert!(project.files_in("").is_empty() && !project.path("schema").exists());
    project.ok(MAIN_JOB);
    project.ok(&format!("{MAIN_JOB} --check"));
    assert_eq!(project.ok(&format!("{MAIN_JOB} --dry-run")).out, "");
}

#[test]
fn git_and_patch_accept_the_diff() {
    for (program, flags) in [("git", &["apply"][..]), ("patch", &["-p1", "--binary"])] {
        for line in [
            MAIN_JOB,
            "upsert Order --field a:int",
            "rename Order Sale",
            "remove Product --cascade",
        ] {
            let [patched, edited] = [(); 2].map(|()| Project::from_fixture("shop"));
            for project in [&patched, &edited] {
                project.write(
                    "schema/order.rs",
                    project.read("schema/order.rs").trim_end().replace('\n', "\r\n"),
                );
            }
            let diff = Run::of(
                patched.schemast(line).arg("--dry-run").arg("--dir").arg(patched.path("schema")),
                b"",
            )
            .exits(0)
            .out;
            Run::of(patched.command(program).args(flags), diff.as_bytes()).exits(0);
            edited.ok(line);
            assert_eq!(patched.files(), edited.files());
        }
    }
}

#[test]
fn init_writes_a_config_that_is_found_from_below() {
    let project = Project::empty();
    project.ok("init --dir src/model");
    project.ok("init").says("nothing to change");
    project.run("init --dir other").exits(1).says("already names");
    assert_eq!(project.ok("list").out, "");
    Run::of(project.schemast("upsert User").current_dir(project.path("src")), b"").exits(0);
    assert_eq!(
        project.files_in("").into_keys().collect::<Vec<_>>(),
        ["schemast.toml", "src/model/mod.rs", "src/model/user.rs"]
    );
    project.ok("--dir elsewhere upsert Pet");
    assert_eq!(project.ok("list --dir elsewhere").out, "Pet\n");
}

#[test]
fn faults_in_the_config_point_into_it() {
    let project = Project::empty();
    let said = ["dri = \"x\"", "dir = 3", "dir = “x”", "version = 2"].map(|text| {
        project.write("schemast.toml", text);
        project.run("list").exits(1).err
    });
    expect![[r#"
        error[unknown-key]: there is no key `dri` here
         --> schemast.toml:1:1
          |
        1 | dri = "x"
          | ^^^
          |
          = help: did you mean `dir`?

        error[wrong-value]: `dir` must be a string
         --> schemast.toml:1:7
          |
        1 | dir = 3
          |       ^

        error[toml]: this is not valid TOML: string values must be quoted, expected literal string
         --> schemast.toml:1:7
          |
        1 | dir = “x”
          |       ^^^
          |
          = help: use straight quotes

        error[newer-version]: this file is of version 2, and this schemast reads up to 1
         --> schemast.toml:1:11
          |
        1 | version = 2
          |           ^
          |
          = help: install a newer schemast

    "#]]
    .assert_eq(&said.concat());
}

#[test]
fn exit_statuses_tell_usage_from_input() {
    let project = Project::empty();
    for line in [
        "",
        "upsrt",
        "upsert",
        "upsert A --feild a:int",
        "upsert A --field a",
        "graph --format png",
    ] {
        assert_eq!(project.run(line).exits(2).out, "", "{line}");
    }
    project.run("upsert A --field a:strng").exits(2).says("did you mean `string`?");
    for line in [
        "list",
        "check",
        "show A",
        "graph",
        "diff schema",
        "upsert a",
        "rename A B",
        "remove A",
        "apply none.toml",
    ] {
        assert_eq!(project.run(line).exits(1).out, "", "{line}");
    }
    assert!(project.files_in("").is_empty());
}

#[test]
fn colour_is_only_for_terminals_that_want_it() {
    let project = Project::empty();
    let is_coloured = |settings: &[&str]| {
        let mut command = project.schemast("upsert A --edge b:B --dry-run");
        let run = Run::of(command.envs(settings.iter().map(|name| (name, "1"))), b"");
        [run.out, run.err].map(|text| text.contains('\x1b'))
    };
    assert_eq!(is_coloured(&[]), [false; 2]);
    assert_eq!(is_coloured(&["CLICOLOR_FORCE"]), [true; 2]);
    assert_eq!(is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]), [false; 2]);
}

#[cfg(unix)]
#[test]
fn the_examples_of_upsert_run() {
    let project = Project::empty();
    let help = project.ok("upsert --help").out;
    let examples: Vec<&str> =
        help.lines().filter_map(|line| line.strip_prefix("  schemast ")).collect();
    assert!(examples.len() > 5);
    for example in examples {
        let mut shell = project.command("sh");
        Run::of(
            shell
                .arg("-c")
                .arg(format!("\"$0\" {example}"))
                .arg(schemast_tests::binary("schemast")),
            b"",
        )
        .exits(0);
    }
    project.ok("check --deny-warnings");
    project.expect_no_warnings();
}
