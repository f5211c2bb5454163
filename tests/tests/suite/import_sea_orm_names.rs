//! `import sea-orm` takes each path for what it means in its module.

use schemast_tests::Project;

fn active_enum(name: &str, value: &str) -> String {
    format!(
        "#[derive(DeriveActiveEnum)]\n#[sea_orm(rs_type = \"String\", db_type = \"Text\")]\n\
         pub enum {name} {{ #[sea_orm(string_value = \"{value}\")] Only }}\n"
    )
}

fn model(table: &str, columns: &str) -> String {
    format!(
        "#[derive(DeriveEntityModel)]\n#[sea_orm(table_name = \"{table}\")]\n\
         pub struct Model {{ #[sea_orm(primary_key)] pub id: i64, {columns} }}\n"
    )
}

#[test]
fn a_column_has_the_values_of_the_enum_that_its_path_leads_to() {
    let project = Project::empty();
    project.write("entity/billing.rs", active_enum("Stage", "owed") + "pub type Step = Stage;");
    let columns = "pub here: Stage, pub there: super::billing::Stage, pub aliased: Step";
    project.write(
        "entity/parcel.rs",
        "use super::billing::*;\n".to_owned()
            + &active_enum("Stage", "packed")
            + &model("parcels", columns),
    );
    project.ok("import sea-orm entity");

    let shown = project.ok("show").out;
    for (column, value) in [("here", "packed"), ("there", "owed"), ("aliased", "owed")] {
        let line = shown.lines().find(|line| line.contains(&format!(" {column}:"))).unwrap();
        assert!(line.contains(value), "{shown}");
    }
}

#[test]
fn a_relation_leads_through_globs_and_aliases_to_the_right_namesake() {
    let project = Project::empty();
    project.write("entity/mod.rs", "pub mod new; pub mod old; pub mod pet; pub mod prelude;");
    project.write("entity/prelude.rs", "pub use super::new::user::Entity as Owner;");
    project.write("entity/new/user.rs", model("people", ""));
    project.write("entity/old/user.rs", model("accounts", ""));
    project.write("entity/old/mod.rs", "pub mod user; pub use user::Entity as Owner;");
    project.write(
        "entity/pet.rs",
        "use super::prelude::*;\n".to_owned()
            + &model("pets", "pub owner_id: i64")
            + r#"pub enum Relation {
                #[sea_orm(belongs_to = "Owner", from = "Column::OwnerId", to = "Column::Id")]
                Owner,
            }"#,
    );
    project.ok("import sea-orm entity");

    let sql = project.ok("export sql --dialect sqlite").out.replace(['"', '`'], "");
    assert!(sql.contains("REFERENCES people") && !sql.contains("REFERENCES accounts"), "{sql}");
}
