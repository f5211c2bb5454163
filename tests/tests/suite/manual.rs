//! The commands of the README and the manual, run as they are written.

use std::fs;
use std::net::TcpListener;

use schemast_tests::{Crate, Project, Run, repository};

struct Block {
    language: String,
    /// The word after the language: the file that the reader is to save it as.
    file: Option<String>,
    text: String,
}

fn blocks(page: &str) -> Vec<Block> {
    let page = fs::read_to_string(repository(page)).unwrap();
    let block = |fenced: &str| {
        let (opening, text) = fenced.split_once('\n').unwrap();
        let mut words = opening.split(' ').map(str::to_owned);
        Block { language: words.next().unwrap(), file: words.next(), text: format!("{text}\n") }
    };
    page.split("\n```").skip(1).step_by(2).map(block).collect()
}

fn saved_as(page: &str, file: &str) -> String {
    blocks(page).into_iter().find(|block| block.file.as_deref() == Some(file)).unwrap().text
}

#[test]
fn the_readme() {
    let [main_job, tests, file, tour] = &blocks("README.md")[..] else { panic!("other blocks") };
    let in_clone = Project::empty_in(&repository("target"));
    // The search for a model must not reach one that somebody has made in the clone.
    in_clone.git("init -q");
    Run::of(&mut in_clone.shell(&main_job.text), b"").exits(0).says("`Pet` is still missing");
    assert_eq!(in_clone.read("schema/user.rs"), file.text);
    assert!(fs::read_to_string(repository(".ci/run")).unwrap().contains(tests.text.trim()));

    let project = Project::empty();
    Run::of(&mut project.shell(&tour.text), b"").exits(0);
    let migrations = project.files_in("migrations").into_values().collect::<String>();
    assert!(migrations.contains(r#"RENAME COLUMN "name" TO "full_name""#));
    assert!(project.read("copy/user.rs").contains("full_name"));
}

#[test]
fn the_tutorial() {
    let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let mut script = "trap 'kill $! 2>/dev/null || :' EXIT\nexec 2>&1\n".to_owned();
    let mut shown = Vec::new();
    for block in blocks("docs/tutorial.md") {
        match (block.language.as_str(), block.file) {
            ("sh", None) => script += &block.text.replace("127.0.0.1:8080", &free),
            ("text", None) => shown.extend(block.text.lines().map(str::to_owned)),
            (_, file) => script += &format!("cat > {} <<'END'\n{}END\n", file.unwrap(), block.text),
        }
    }
    let project = Project::empty();
    // The versions that the other tests have built.
    project.write("api/Cargo.lock", fs::read(repository("fixtures/served/Cargo.lock")).unwrap());
    let printed = Run::of(Crate::sharing(&mut project.shell(&script)), b"").exits(0).out;
    assert!(shown.len() > 5);
    shown.iter().fold(printed.as_str(), |rest, line| {
        rest.split_once(line).unwrap_or_else(|| panic!("no {line:?} in:\n{printed}")).1
    });
}

#[test]
fn the_hook_and_the_ci_step_stop_what_is_stale() {
    let project = Project::empty();
    let run = |script: &str| Run::of(&mut project.shell(script), b"");
    let commit = || run("git -c user.name=a -c user.email=a@example.com commit -qm change");
    let derive = "schemast migrate diff next --dialect sqlite --allow-destructive
        schemast generate --out api --rest";
    run("git init -qb main; schemast upsert User --field name:string --field age:int").exits(0);
    project.write(".git/hooks/pre-commit", saved_as("docs/automation.md", ".git/hooks/pre-commit"));
    run(&format!("chmod +x .git/hooks/pre-commit; {derive}; git add .")).exits(0);
    commit().exits(0);
    let ci = saved_as("docs/automation.md", "ci.sh");
    run(&ci).exits(0);

    run("git switch -qc other; schemast remove User.age; git add .").exits(0);
    run(&ci).exits(1);
    run(derive).exits(0);
    commit().exits(1);
    run("git add migrations").exits(0);
    commit().exits(1).says("api/");
    run("git add .").exits(0);
    commit().exits(0);
    assert!(run(&ci).exits(1).out.contains("User.age"));
}

#[test]
fn the_policy_is_the_one_that_runs() {
    let policy = fs::read_to_string(repository("fixtures/served/src/policy.rs")).unwrap();
    assert!(blocks("docs/servers.md").iter().any(|block| block.text == policy));
}

#[test]
fn links_lead_somewhere() {
    let pages = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().unwrap() == "md");
    for page in pages.chain([repository("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("http")) {
            let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            let has_anchor = |text: String| {
                text.lines().filter(|line| line.starts_with('#')).any(|line| {
                    let words = line.replace(|c: char| !c.is_alphanumeric() && c != ' ', "");
                    words.trim().to_lowercase().replace(' ', "-") == anchor
                })
            };
            let is_there = anchor.is_empty() || fs::read_to_string(&target).is_ok_and(has_anchor);
            assert!(target.exists() && is_there, "{link} in {}", page.display());
        }
    }
}
