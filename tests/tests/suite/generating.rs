//! What `generate` and `export openapi` write, keep and refuse.

use expect_test::expect;
use schemast_tests::{Crate, Project, Run};
use serde_json::json;

fn pets() -> Project {
    let project = Project::empty();
    project.ok("upsert User --field full_name:string:max_len=20 --edge pets:Pet");
    project.ok("upsert Pet --field age:uint8:positive:default=1 --edge owner:User:from=pets:unique:required");
    project
}

#[test]
fn a_second_run_keeps_the_users_files_and_drops_those_of_removed_types() {
    let project = pets();
    project.run("generate --out api --check").exits(1).says("would create api/Cargo.toml");
    assert!(
        project.ok("generate --out api --dry-run").out.contains("+pub struct Model {")
            && !project.path("api").exists()
    );
    project.ok("generate --out api --rest");
    project.ok("generate --out api --rest").says("nothing to change");
    let own = [
        "Cargo.toml",
        "src/lib.rs",
        "src/main.rs",
        "src/hooks.rs",
        "src/policy.rs",
        "src/generated/entity/mine.rs",
    ];
    project.write("api/src/generated/entity/mine.rs", "");
    for name in own {
        let addition = if name == "Cargo.toml" { "itoa = \"1\"   # mine\n" } else { "// mine\n" };
        project.write(&format!("api/{name}"), project.read(&format!("api/{name}")) + addition);
    }
    let (before, modified) = (project.files_in("api"), || {
        project.path("api/src/generated/error.rs").metadata().unwrap().modified().unwrap()
    });
    let at_first = modified();
    project.ok("remove Pet --cascade");
    project
        .run("generate --out api --rest --check")
        .exits(1)
        .says("would delete api/src/generated/entity/pet.rs");
    project.ok("generate --out api --rest");
    project.ok("generate --out api --rest --check");
    let after = project.files_in("api");
    assert!(
        own.iter().all(|name| before[*name] == after[*name])
            && !after.contains_key("src/generated/entity/pet.rs")
    );
    assert_eq!(modified(), at_first);
    project
        .ok("generate --out api")
        .says("deleted api/openapi.json")
        .says("runs a server, and none is generated");
}

#[test]
fn the_output_depends_on_the_schemas_alone() {
    let [one, other] = [pets(), pets()];
    one.ok("generate --out api --rest --grpc").says("updated schema/user.rs");
    other.ok(&format!("generate --out {} --rest --grpc", other.path("api").display()));
    assert_eq!(one.files_in("api"), other.files_in("api"));
    assert_eq!(one.ok("export openapi").out, one.read("api/openapi.json"));
    one.files_in("api")
        .iter()
        .filter(|(name, _)| !name.starts_with("proto"))
        .for_each(|(name, text)| one.write(&format!("api/{name}"), text.replace('\n', "\r\n")));
    one.ok("generate --out api --rest --grpc --check");
    Run::of(
        other.schemast("generate --out api --rest --grpc --check").env("RUSTFMT", "missing"),
        b"",
    )
    .exits(0);
}

#[test]
fn a_manifest_gets_only_what_it_lacks() {
    let project = pets();
    project.write("api/Cargo.toml", "# Mine.\r\n[package]\r\nname = \"my-api\"\r\n\r\n[dependencies]\r\nserde = \"1.0.200\" # pinned\r\nuuid = { version = \"1\", features = [\"v4\", \"js\"] }\r\n");
    project.ok("generate --out api --rest");
    let manifest = project.read("api/Cargo.toml");
    let start = "# Mine.\r\n[package]\r\nname = \"my-api\"\r\n\r\n[dependencies]\r\nserde = { version = \"1.0.200\", features = [\"derive\"] } # pinned\r\nuuid = { version = \"1\", features = [\"v4\", \"js\", \"serde\", \"v7\"] }\r\n";
    assert!(manifest.starts_with(start) && manifest.contains("\r\naxum = "), "{manifest}");
    assert!(project.read("api/src/main.rs").contains("use my_api::"));
}

#[test]
fn entities_alone_compile_in_another_case_and_refuse_unknown_fields() {
    let project = pets();
    project.ok("generate --out api --json-case camel --deny-unknown-fields");
    project.write(
        "api/tests/json.rs",
        schemast_tests::dedent(
            r##"
        use api::entity::user::Model;

        #[test]
        fn names() {
            assert!(api::json::decode::<Model>(br#"{"id": 1, "fullName": "a"}"#).is_ok());
            assert!(api::json::decode::<Model>(br#"{"id": 1, "fullName": "a", "x": 1}"#).is_err());
        }
    "##,
        ),
    );
    assert!(
        !project.path("api/src/main.rs").exists()
            && !project.read("api/Cargo.toml").contains("axum")
    );
    // With the dependencies of a server, what is compiled already can be used again.
    let with_servers = pets();
    with_servers.ok("generate --out api --rest --grpc");
    project.write("api/Cargo.toml", with_servers.read("api/Cargo.toml"));
    let own = Crate::of("entities", &project);
    own.expect_clean();
    assert!(own.cargo("test --test json").exits(0).out.contains("1 passed"));
}

#[test]
fn validators_are_constraints() {
    let document = pets().ok("export openapi --json-case camel --deny-unknown-fields").json();
    let schemas = &document["components"]["schemas"];
    assert_eq!(
        schemas["UserCreate"]["properties"]["fullName"],
        json!({ "type": "string", "maxLength": 20 })
    );
    expect![[r#"{"type":"object","properties":{"age":{"type":"integer","format":"int32","minimum":0,"maximum":255,"exclusiveMinimum":0,"default":1},"owner":{"type":"integer","format":"int64","minimum":-9223372036854775808,"maximum":9223372036854775807,"description":"The id of User."}},"required":["owner"],"additionalProperties":false}"#]].assert_eq(&schemas["PetCreate"].to_string());
    expect![[r#"
        /pets ["post", "get"]
        /pets/{id} ["get", "patch", "delete"]
        /pets/{id}/owner ["get"]
        /users ["post", "get"]
        /users/{id} ["get", "patch", "delete"]
        /users/{id}/pets ["get"]
    "#]]
    .assert_eq(
        &document["paths"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(path, item)| {
                format!("{path} {:?}\n", item.as_object().unwrap().keys().collect::<Vec<_>>())
            })
            .collect::<String>(),
    );
}

#[test]
fn what_cannot_be_generated_is_refused_with_its_place() {
    let long = format!("{}:int", "x".repeat(64));
    for (field, flags, words) in [
        ("_full_name:int", "--rest --json-case camel", "`fullName` twice in JSON"),
        ("tags:strings:schema_type=postgres,text[]", "--grpc", "keeps `tags` as JSON"),
        ("id:string:sensitive", "", "as a key it would be in URLs"),
        ("x:int:attribute=serde(flatten)", "", "one name in JSON"),
        (&long, "", "more than 63 bytes"),
    ] {
        let project = pets();
        project.ok(&format!("upsert User --field {field}"));
        let before = project.files();
        project
            .run(&format!("generate --out api {flags}"))
            .exits(1)
            .says(words)
            .says("schema/user.rs:");
        assert!(!project.path("api").exists() && project.files() == before);
    }
    Project::with("\n\n").run("generate --out api").exits(1).says("there are no schemas");
    let project = pets();
    project.run("generate --out schema/api").exits(1).says("is in the schema directory");
    project.write("api/openapi.json", "{}");
    project.run("generate --out api --rest").exits(1).says("schemast did not write it");
    project.write("api/Cargo.toml", "[package\n");
    project.run("generate --out api").exits(1).says("api/Cargo.toml:1:");
}
