//! An edit leaves a package as `cargo fmt` wants it. The editions differ in how they sort `Form2` and
//! `Form10`, so the wrong one shows.

use schemast_tests::Project;

const PACKAGE: &str = "[package]\nname = 'app'\n";
const WORKSPACE: &str = "[workspace]\nmembers = ['app']\n[workspace.package]\nedition = '2024'\n";
const LIBRARY: (&str, &str) = ("app/src/lib.rs", "pub mod schema;\n");
const BINARY: &str = "mod schema;\nfn main() {}\n";

/// Edits the model at `dir` of the package `app`, whose manifest ends with `settings`. Returns the
/// file of the new type.
#[track_caller]
fn edited(settings: &str, dir: &str, files: &[(&str, &str)]) -> String {
    let project = Project::empty();
    project.write("app/Cargo.toml", format!("{PACKAGE}{settings}"));
    for (path, text) in files {
        project.write(path, text);
    }

    let script = format!(
        "export XDG_CONFIG_HOME=$PWD/settings
        cd app
        schemast upsert Form2 --dir {dir}
        schemast upsert Form10 --dir {dir}
        cargo fmt
        schemast upsert User --dir {dir} --edge short:Form2 --edge long:Form10
        cargo fmt --check"
    );
    project.script(&script).exits(0);
    project.read(&format!("app/{dir}/user.rs"))
}

#[track_caller]
fn has_style_of_2024(settings: &str, dir: &str, files: &[(&str, &str)]) -> bool {
    let text = edited(settings, dir, files);
    text.find("super::Form2").unwrap() < text.find("super::Form10").unwrap()
}

#[test]
fn a_package_has_the_edition_of_its_workspace_only_if_it_asks() {
    let member = [("Cargo.toml", WORKSPACE), LIBRARY];
    assert!(!has_style_of_2024("", "src/schema", &member));
    assert!(has_style_of_2024("edition.workspace = true", "src/schema", &member));

    let beside = WORKSPACE.replace("'app'", "'../app'");
    let settings = "edition.workspace = true\nworkspace = '../root'";
    assert!(has_style_of_2024(settings, "src/schema", &[("root/Cargo.toml", &beside), LIBRARY]));
}

#[test]
fn a_target_may_have_an_edition_of_its_own() {
    let library = "edition = '2021'\n[lib]\nedition = '2024'";
    assert!(has_style_of_2024(library, "src/schema", &[LIBRARY]));

    let in_binary = [("app/src/lib.rs", "// mod schema;\n"), ("app/src/main.rs", BINARY)];
    assert!(!has_style_of_2024(library, "src/schema", &in_binary));

    let tool = "edition = '2021'\n[[bin]]\nname = 'tool'\nedition = '2024'";
    let files = [("app/src/lib.rs", "\n"), ("app/src/bin/tool/main.rs", BINARY)];
    assert!(has_style_of_2024(tool, "src/bin/tool/schema", &files));
}

#[test]
fn the_style_edition_goes_before_cargo_and_the_configured_edition_after() {
    let configured = |text| [("app/rustfmt.toml", text), LIBRARY];
    let old = "edition = '2021'";
    assert!(has_style_of_2024(old, "src/schema", &configured("style_edition = '2024'")));
    assert!(!has_style_of_2024("", "src/schema", &configured("edition = '2024'")));
}

#[test]
fn the_configuration_is_that_of_the_first_file_of_the_crate() {
    let tabs = "hard_tabs = true";
    let beside_module = [("app/src/schema/rustfmt.toml", tabs), LIBRARY];
    assert!(!edited("", "src/schema", &beside_module).contains('\t'));

    let by_path = ("app/src/lib.rs", "#[path = \"../schema/mod.rs\"]\npub mod schema;\n");
    assert!(edited("", "schema", &[("app/src/rustfmt.toml", tabs), by_path]).contains('\t'));

    let of_user = ("settings/rustfmt/rustfmt.toml", "newline_style = 'Windows'");
    assert!(edited("", "src/schema", &[of_user, LIBRARY]).contains("\r\n"));
}
