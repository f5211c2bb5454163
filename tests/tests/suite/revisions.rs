//! `git:REV`, with the real git.

use schemast_tests::Project;

const MODEL: &str = "schemast upsert User --field age:int --field balance:int";
const COMMIT: &str = "git add -A; git commit -qm change";
const LOSS: &str = "removed field User.balance: balance:int  [can lose data, can break clients]\n";
const SUBMODULE: &str = "git -c protocol.file.allow=always submodule --quiet";

fn after(script: &str) -> Project {
    let project = Project::empty();
    project.script(script).exits(0);
    project
}

fn hook(path: &str, command: &str) -> String {
    format!("printf '#!/bin/sh\\n%s\\n' '{command}' >{path}; chmod +x {path}")
}

#[test]
fn a_hook_reads_the_revision_in_any_worktree_and_from_any_folder() {
    let check = hook(".git/hooks/pre-commit", "cd app; schemast diff git:HEAD --fail-on data-loss");
    let project = after(&format!(
        "git init -q main; cd main; {check}
        {MODEL} --dir app/schema; schemast upsert Sample --dir tests/sample
        {COMMIT}; git worktree add -q ../linked"
    ));

    for worktree in ["main", "linked"] {
        let commit = format!("cd {worktree}; git commit -q --allow-empty -m same");
        project.script(&commit).exits(0).says("no change in meaning");
        let lossy = format!("cd {worktree}; schemast remove User.balance; {COMMIT}");
        project.script(&lossy).exits(1).says(LOSS);
    }
}

#[test]
fn a_server_reads_the_commits_that_it_is_receiving() {
    let check = "read old new ref; schemast diff git:$old git:$new --fail-on data-loss";
    let project = after(&format!(
        "git init -qb main work; cd work; {MODEL} --dir src/model; {COMMIT}
        git clone -q --bare . ../server; {}",
        hook("../server/hooks/pre-receive", check)
    ));

    let push = |edit: &str| {
        project.script(&format!("cd work; schemast {edit}; {COMMIT}; git push ../server main"))
    };
    push("upsert Pet").exits(0).says("added type Pet");
    push("remove User.balance").exits(1).says("removed field User.balance");
}

#[test]
fn the_variables_may_name_a_repository_that_is_kept_elsewhere() {
    let script = format!(
        "git init -q outer; git init -q --bare store; mkdir outer/work; cd outer/work
        export GIT_DIR=../../store GIT_WORK_TREE=.
        {MODEL}; {COMMIT}; schemast remove User.balance; schemast diff git:HEAD"
    );
    assert_eq!(Project::empty().script(&script).exits(0).out, LOSS);
}

#[test]
fn a_submodule_is_read_at_the_commit_that_the_revision_records() {
    // The directory is in the submodule, is the submodule, and has it.
    for (inner_dir, place, dir) in [
        ("schema", "shared", "shared/schema"),
        (".", "shared", "shared"),
        (".", "all/shared", "all"),
    ] {
        let project = after(&format!(
            "git init -q shared; cd shared; {MODEL} --dir {inner_dir}; {COMMIT}; cd ..
            git init -q app; cd app; {SUBMODULE} add ../shared {place}; {COMMIT}
            schemast remove User.balance --dir {dir}; cd {place}; {COMMIT}"
        ));

        let outside = project.script(&format!("cd app; schemast diff git:HEAD --dir {dir}"));
        assert_eq!((outside.out.as_str(), outside.err.as_str()), (LOSS, ""), "{dir}");
        let inside = format!("cd app/{place}; schemast diff git:HEAD~1 --dir {inner_dir}");
        assert_eq!(project.script(&inside).out, LOSS, "{dir}");
    }
}

#[test]
fn a_submodule_has_revisions_and_hooks_of_its_own_and_may_be_absent() {
    let check =
        hook(".git/modules/shared/hooks/pre-commit", "schemast diff git:HEAD --fail-on any");
    let project = after(&format!(
        "git init -q shared; cd shared; {MODEL}; {COMMIT}; git tag v1; cd ..
        git init -q app; cd app; {SUBMODULE} add ../shared; {COMMIT}; {check}
        schemast remove User.balance"
    ));
    project.script(&format!("cd app/shared; {COMMIT}")).exits(1).says(LOSS);
    let by_tag = project.script("cd app; schemast diff git:v1").says("is read in the submodule");
    assert_eq!(by_tag.out, LOSS);

    let diff = "schemast diff git:HEAD git:HEAD --dir shared/schema";
    let in_clone = project.script(&format!("git clone -q app clone; cd clone; {diff}"));
    in_clone.exits(1).says("`git submodule update --init --recursive`");
    project.script(&format!("cd clone; {SUBMODULE} update --init --recursive; {diff}")).exits(0);
}

#[test]
fn a_directory_that_moved_is_read_where_it_was() {
    let moves = [
        ("schemast init", "cp -r schema model; echo 'dir = \"model\"' >schemast.toml"),
        ("true", "mkdir src; mv schema src/model"),
        ("schemast init", "mkdir app; mv schema schemast.toml app"),
    ];
    for (start, moving) in moves {
        let project = after(&format!(
            "git init -q; {start}; {MODEL}; schemast upsert User --dir tests/sample; {COMMIT}
            {moving}; schemast remove User.balance"
        ));
        let run = project.run("diff git:HEAD --fail-on data-loss").exits(1);
        assert_eq!(run.says("`git:HEAD` has the model in schema").out, LOSS, "{moving}");
    }
}

#[test]
fn of_two_possible_origins_the_user_names_one() {
    let project = after(&format!(
        "git init -q; {MODEL} --dir a; schemast upsert User --dir b; {COMMIT}
        rm -r b; mv a schema; schemast remove User.balance"
    ));
    project.run("diff git:HEAD").exits(1).says("write `git:HEAD:a` or `git:HEAD:b`");
    assert_eq!(project.ok("diff git:HEAD:a").out, LOSS);
    assert_eq!(project.ok("diff git::/change git:HEAD@{0}:a/ --dir a").out, "");
    project.run("diff git:HEAD:c").exits(1).says("no Rust files");
    project.run("diff git:HEAD:../a").exits(1).says("from the top of the repository");
}

#[test]
fn a_revision_without_the_model_is_empty_with_a_warning() {
    let project = after("git init -q; schemast upsert Other --dir other");
    project.ok("diff git:HEAD").says("there is no commit yet");

    project.script(&format!("{COMMIT}; rm -r other; {MODEL}")).exits(0);
    let run = project.ok("diff git:HEAD --json").says("counts as an empty model");
    assert_eq!(run.json()["warnings"][0]["code"], "empty-revision");
    assert_eq!(run.json()["changes"][0]["action"], "added");
}
