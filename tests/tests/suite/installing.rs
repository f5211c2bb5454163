//! schemast in its surroundings: Cargo packages, shells and `man`.

use schemast_tests::{Crate, Project, Run, binary, repository};

#[test]
fn what_init_says_makes_a_package_compile() {
    for (root, dir) in [
        ("src/lib.rs", "src/schema"),
        ("src/main.rs", "schema"),
        ("src/lib.rs", "src/my-model"),
        ("src/lib.rs", "src/data/schema"),
    ] {
        let project = Project::empty();
        let package = "[package]\nname = \"app\"\nedition = \"2024\"\n\n[dependencies]\n";
        project.write("Cargo.toml", package);
        project.write(root, "pub mod data;\npub fn main() {}\n");
        project.write("src/data.rs", "");
        let said = project.ok(&format!("init --dir {dir}")).err;
        let notes: Vec<&str> = said.split("to compile the schemas, add this ").skip(1).collect();
        assert_eq!(notes.len(), 2, "{said}");
        for note in notes {
            let file = note.lines().next().unwrap().rsplit(' ').next().unwrap();
            let lines = note.split_once("help: ").unwrap().1.split("\nnote").next().unwrap();
            let place = format!("{{ path = {:?},", repository("schemast"));
            project.write(file, project.read(file) + &lines.replace('{', &place) + "\n");
        }
        project.ok("upsert User --field name:string --edge friends:User");
        let check = || Run::of(Crate::sharing(&mut project.shell("cargo check --offline")), b"");
        let built = check().exits(0).err;
        assert!(!built.contains("warning"), "{built}");
        assert!(!project.ok("init").err.contains("to compile"));

        let file = format!("{dir}/user.rs");
        project.write(&file, project.read(&file).replace("field::string", "field::strung"));
        check().exits(101).says("strung");
    }
}

#[test]
fn the_build_script_generates_after_a_change() {
    let project = Project::empty();
    project.ok("upsert User --field name:string");
    project.write(
        "api/Cargo.toml",
        "[package]\nname = \"rebuilt\"\nedition = \"2024\"\n[workspace]\n",
    );
    project.ok("generate --out api --rest");
    // The example as it was built for these tests, which saves building schemast once more.
    let script = format!("std::process::Command::new({:?}).status()", binary("examples/build"));
    project.write("api/build.rs", format!("fn main() {{ assert!({script}.unwrap().success()) }}"));
    let own = Crate::of("rebuilt", &project);
    own.cargo("build").exits(0);

    let path = own.path("schema/user.rs");
    std::fs::write(&path, project.read("schema/user.rs").replace("\"name\"", "\"alias\"")).unwrap();
    own.cargo("build").exits(0).says("Compiling rebuilt");
    assert!(std::fs::read_to_string(own.path("api/openapi.json")).unwrap().contains("alias"));

    std::fs::write(&path, "pub struct User").unwrap();
    own.cargo("build").exits(101).says("schema/user.rs:1:");
}

#[test]
fn bash_completes_commands_and_flags() {
    let project = Project::empty();
    project.write("script", project.ok("completions bash").out);
    let complete = |words: &str| {
        let script = format!(
            r#". ./script; COMP_WORDS=(schemast {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _schemast schemast "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}""#
        );
        Run::of(project.command("bash").args(["-c", &script]), b"").exits(0).out
    };
    assert_eq!(complete("re"), "rename remove\n");
    assert_eq!(complete("migrate diff --fi"), "--fill\n");
    assert_eq!(complete("export sql --dialect p"), "postgres\n");
}

#[test]
fn the_man_page_and_the_reference_have_every_command() {
    let project = Project::empty();
    let (page, mut waiting, mut count) = (project.ok("man").out, vec![String::new()], 0);
    let reference = std::fs::read_to_string(repository("docs/commands.md")).unwrap();
    while let Some(command) = waiting.pop() {
        let help = project.ok(&format!("{command} -h")).out;
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let listed =
            listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
        for name in
            listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help")
        {
            let inner = format!("{command} {name}");
            assert!(page.contains(&format!(".SH \"SCHEMAST{}\"", inner.to_uppercase())), "{inner}");
            let spellings = [format!("`{}", inner.trim()), format!("`{name}`")];
            assert!(spellings.iter().any(|words| reference.contains(words)), "{inner}");
            waiting.push(inner);
            count += 1;
        }
    }
    assert!(count > 25, "{count}");
}
