use schemast_tests::{Project, Run, repository};

fn after(script: &str) -> Project {
    let project = Project::empty();
    project.script(script).exits(0);
    project
}

/// An upsert in each of `folders` must go to the model at `dir`, and make no other.
#[track_caller]
fn expect_found_from(project: &Project, dir: &str, folders: &[&str]) {
    let before: Vec<String> = project.files_in("").into_keys().collect();
    for (number, folder) in folders.iter().enumerate() {
        let script =
            format!("mkdir -p {folder}; cd {folder}; schemast upsert User --field f{number}:int");
        project.script(&script).exits(0);
        let shown = project.ok(&format!("show User --dir {dir}")).out;
        assert!(shown.contains(&format!("f{number}:int")), "from {folder}: {shown}");
    }
    assert_eq!(project.files_in("").into_keys().collect::<Vec<_>>(), before);
}

#[test]
fn the_usual_directories_are_found_from_below() {
    for dir in ["schema", "src/schema"] {
        let project = after(&format!(
            "schemast upsert User --dir {dir}; mkdir -p docs/schema; echo {{}} >docs/schema/a.json"
        ));
        expect_found_from(&project, dir, &[".", dir, &format!("{dir}/deep/er"), "src", "docs"]);
    }
}

#[test]
fn any_directory_is_found_from_inside_and_in_a_repository_or_package() {
    let model = "schemast upsert User --dir src/db/model; schemast upsert A --dir tests/sample";
    expect_found_from(&after(model), "src/db/model", &["src/db/model", "src/db/model/deep"]);

    for marker in ["git init -q", "echo '[package]' >Cargo.toml"] {
        let project = after(&format!("{marker}; {model}"));
        expect_found_from(&project, "src/db/model", &[".", "src", "web/pages", "tests"]);
    }
}

#[test]
fn a_config_further_down_is_found() {
    let project = after(
        "git init -q; mkdir backend; cd backend; schemast init --dir model; schemast upsert User",
    );
    expect_found_from(&project, "backend/model", &[".", "frontend"]);
}

#[test]
fn types_in_subfolders_and_in_one_file_are_one_model() {
    let project = after(
        "git init -q
        schemast upsert User --dir model/people; schemast upsert Bill --dir model/money
        echo 'pub mod money; pub mod people;' >model/mod.rs",
    );
    assert_eq!(project.script("cd model/money; schemast list").out, "Bill\nUser\n");
    assert_eq!(project.ok("list").out, "Bill\nUser\n");

    let project = after(
        "git init -q; schemast upsert User; mkdir app; mv schema/user.rs app/schema.rs; rm -r schema",
    );
    expect_found_from(&project, "app/schema", &[".", "app"]);
}

#[test]
fn a_choice_of_models_is_left_to_the_user() {
    let project = after("git init -q; schemast upsert A --dir a/schema; schemast upsert B --dir b");
    project.run("upsert User").exits(1).says("add `--dir a/schema` or `--dir b`");

    let project =
        after("git init -q; schemast upsert A --dir a/schema; mkdir b; touch b/Cargo.toml");
    project.script("cd b; schemast upsert User").exits(1).says("`--dir ../a/schema`");
    project.script("cd b; schemast init --dir schema; schemast upsert User").exits(0);
    assert!(project.path("b/schema/user.rs").exists());
}

#[test]
fn the_search_ends_at_the_repository_and_at_home() {
    let project = after("schemast upsert Outer; git init -q clone; mkdir -p home/work");
    project.script("cd clone; schemast upsert A; schemast list").exits(0);
    assert!(project.path("clone/schema/a.rs").exists());

    project.script("schemast upsert Mine --dir home/schema").exits(0);
    project.script("export HOME=$PWD/home RUSTFMT=none; cd home/work; schemast upsert B").exits(0);
    assert!(project.path("home/work/schema/b.rs").exists());
}

#[test]
fn a_path_that_is_meant_from_another_folder_is_noticed() {
    let project = after("schemast upsert User --dir src/model");
    let upsert = "schemast upsert User --dir src/model";
    project.script(&format!("cd src/model; {upsert}")).exits(1).says("`--dir .`");
    assert!(!project.path("src/model/src").exists());
    project.script(&format!("cd src; {upsert}")).exits(0).says("warning[other-model]");
}

#[test]
fn a_directory_that_moved_away_from_its_config_is_not_started_again() {
    let project = after("schemast init; schemast upsert User; mv schema model");
    project.run("upsert Pet").exits(1).says("write `dir = \"model\"`");
    assert!(!project.path("schema").exists());
}

#[test]
fn migrations_and_init_go_with_the_model() {
    let project = after(
        "schemast upsert User --dir src/schema
        cd src/schema; schemast migrate diff first --dialect sqlite; schemast init",
    );
    assert_eq!(project.files_in("migrations").len(), 3);
    assert!(project.read("schemast.toml").ends_with("dir = \"src/schema\"\n"));
    project.ok("migrate diff second --check");
}

#[test]
fn code_that_only_looks_like_a_model_is_none() {
    let project = after("git init -q");
    let own_trait = "//! Unlike `schemast::Schema`.\npub trait Schema {}\nimpl Schema for u8 {}\n";
    project.write("traits/src/schema.rs", own_trait);
    let sample = "use schemast::Context;\nconst SAMPLE: &str = \"\nimpl Schema for A {}\n\";\n";
    project.write("tool/src/lib.rs", sample);
    project.ok("upsert User").says("created schema/user.rs");
}

#[test]
fn the_samples_of_this_repository_are_not_its_model() {
    let mut upsert = Project::empty().schemast("upsert NotASample --check");
    Run::of(upsert.current_dir(repository("")), b"").exits(1).says("create schema/not_a_sample.rs");
}
