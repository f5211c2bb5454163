//! The names that a `Cargo.toml` or a `cargo install` can hold.

use std::process::Command;

use schemast_tests::{Run, repository};
use serde_json::{Value, json};

#[track_caller]
fn package(name: &str) -> Value {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(repository(""));
    let metadata = Run::of(&mut cargo, b"").exits(0).json();

    let packages = metadata["packages"].as_array().unwrap();
    let package = packages.iter().find(|package| package["name"] == name);
    package.unwrap_or_else(|| panic!("there is no package {name}")).clone()
}

#[test]
fn each_package_can_be_published_and_has_its_target() {
    for (name, kind, target_name) in [
        ("schemast", "lib", "schemast"),
        ("schemast-sql", "lib", "schemast_sql"),
        ("schemast-proto", "lib", "schemast_proto"),
        ("schemast-import", "lib", "schemast_import"),
        ("schemast-gen", "lib", "schemast_gen"),
        ("schemast-cli", "bin", "schemast"),
        ("protoc-gen-schema", "bin", "protoc-gen-schema"),
    ] {
        let package = package(name);
        assert_eq!(package["publish"], Value::Null, "{name}");

        let is_wanted =
            |target: &Value| target["name"] == target_name && target["kind"] == json!([kind]);
        assert!(package["targets"].as_array().unwrap().iter().any(is_wanted), "{name}");
    }
}

#[test]
fn each_feature_exists_and_is_on_by_default() {
    for (name, features) in [
        ("schemast", &["edit"][..]),
        ("schemast-cli", &["databases", "generator", "importers", "protobuf"]),
    ] {
        let package = package(name);
        let defaults = package["features"]["default"].as_array().unwrap();
        for feature in features {
            assert!(package["features"][feature].is_array(), "{name} has no {feature}");
            assert!(defaults.contains(&json!(feature)), "{feature} is off in {name}");
        }
    }
}
