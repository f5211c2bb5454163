//! An edge and its inverse, in one edit.

use expect_test::expect;
use schemast::{Placeholder, Plan, Spec, UpsertSchema, edge};
use schemast_tests::Project;

use crate::specs_of_generators::entries;

fn after(upserts: &[&str]) -> Project {
    let project = Project::empty();
    for upsert in upserts {
        project.ok(&format!("upsert {upsert}"));
    }
    project
}

#[test]
fn one_command_gives_each_kind_of_relation() {
    let upsert = "upsert User pets:Pet:inverse=owner:inverse.required team:Team:unique:inverse=members \
        card:Card:unique:inverse=holder:inverse.unique --edge clubs:Club:inverse=members:inverse.no-unique \
        children:User:inverse=parent boss:Boss:from=aides:unique:inverse=aides";
    let project = Project::empty();
    assert!(!project.ok(upsert).err.contains("warning"));
    project.ok(upsert).says("nothing to change");

    project.ok("check --deny-warnings");
    project.expect_no_warnings();
    expect![[r#"
        Boss (schema/boss.rs:5:12)
          edge       aides:User

        Card (schema/card.rs:5:12)
          edge       holder:User:from=card:unique

        Club (schema/club.rs:5:12)
          edge       members:User:from=clubs

        Pet (schema/pet.rs:5:12)
          edge       owner:User:from=pets:required:unique

        Team (schema/team.rs:5:12)
          edge       members:User:from=team

        User (schema/user.rs:9:12)
          edge       pets:Pet
          edge       team:Team:unique
          edge       card:Card:unique
          edge       clubs:Club
          edge       children:User
          edge       parent:User:from=children:unique
          edge       boss:Boss:from=aides:unique
    "#]]
    .assert_eq(&project.ok("show").out);
}

#[test]
fn a_plan_and_a_program_write_what_two_commands_do() {
    let expected = after(&["User pets:Pet", "Pet owner:User:from=pets:unique"]).files();
    assert_eq!(after(&["User pets:Pet:inverse=owner"]).files(), expected);

    let plan: Plan = "[[edit]]\nupsert = 'User'\nedges = ['pets:Pet:inverse=keeper']\n\
        [[edit]]\nremove = 'Pet.keeper'\n\
        [[edit]]\nupsert = 'Pet'\nspecs = ['owner:User:unique:inverse=pets']"
        .parse()
        .unwrap();
    let to = |name| edge::to::<Placeholder>(name);
    let spec = Spec::with_inverse(to("pets").with_type("Pet"), to("owner").unique());
    let program = UpsertSchema::new("User").specs([spec]);

    for mutator in [&plan as &dyn schemast::Mutator, &program] {
        let project = Project::empty();
        project.edit(mutator).unwrap();
        assert_eq!(project.files(), expected);
    }
}

#[test]
fn an_edge_that_exists_keeps_its_direction_and_its_table() {
    for upsert in
        ["upsert User pets:Pet:inverse=owner", "upsert Pet owner:User:unique:inverse=pets"]
    {
        let project = after(&["Pet", "User pets:Pet"]);
        let tables = project.ok("export sql --dialect sqlite").out;
        project.ok(upsert);
        assert_eq!(project.ok("export sql --dialect sqlite").out, tables);
        assert_eq!(entries(&project, "Pet"), ["edge owner:User:from=pets:unique"]);

        project.ok("upsert Pet owner:User:inverse=pets:inverse.comment=All");
        assert_eq!(entries(&project, "User"), ["edge pets:Pet:comment=All"]);
    }
}

#[test]
fn replacing_leaves_the_other_entries_of_the_target() {
    let project = after(&["Pet name:string", "User age:int"]);
    project.ok("upsert User --replace pets:Pet:inverse=owner");
    assert_eq!(entries(&project, "User"), ["edge pets:Pet"]);
    assert_eq!(entries(&project, "Pet"), ["field name:string", "edge owner:User:from=pets:unique"]);
}

#[test]
fn no_relation_that_exists_is_taken_apart() {
    let project = after(&[
        "Vet",
        "User pets:Pet:inverse=owner",
        "Pet name:string vet:Vet:unique fans:User",
        "Stamps --as-mixin",
    ]);
    let before = project.files();
    let upserts = [
        "User pets:Pet:inverse=keeper",
        "User toys:Pet:inverse=owner",
        "User toys:Pet:inverse=vet",
        "User toys:Pet:inverse=name",
        "User pets:Pet:inverse=fans",
        "Pet owner:User:inverse=animals",
        "Pet owner:User:from=pets:inverse=animals",
        "User pals:User:inverse=pals",
        "User a:Pet:inverse=keeper b:Pet:inverse=keeper",
        "User toys:Pet:required:inverse=keeper:inverse.required",
        "User clubs:Club:inverse=members",
        "User card:Card:unique:inverse=holder",
        "Stamps pets:Pet:inverse=stamp",
    ];

    let mut said = String::new();
    for upsert in upserts {
        let error = project.run(&format!("upsert {upsert}")).exits(1).err;
        said += &format!("{upsert}  =>  {}\n", error.lines().next().unwrap());
    }
    assert_eq!(project.files(), before);
    expect![[r#"
        User pets:Pet:inverse=keeper  =>  error[duplicate-inverse]: `User.pets` already has the inverse `Pet.owner`
        User toys:Pet:inverse=owner  =>  error[name-taken]: `Pet.owner` is already the inverse of `User.pets`
        User toys:Pet:inverse=vet  =>  error[name-taken]: `Pet.vet` leads to `Vet`
        User toys:Pet:inverse=name  =>  error[duplicate-name]: `Pet` already has a field called `name`
        User pets:Pet:inverse=fans  =>  error[wrong-inverse]: `Pet.fans` is a relation of its own
        Pet owner:User:inverse=animals  =>  error[name-taken]: `Pet.owner` is already the inverse of `User.pets`
        Pet owner:User:from=pets:inverse=animals  =>  error[wrong-inverse]: `Pet.owner` answers `pets`, so that is its inverse
        User pals:User:inverse=pals  =>  error[wrong-inverse]: `User.pals` cannot be its own inverse
        User a:Pet:inverse=keeper b:Pet:inverse=keeper  =>  error[duplicate-name]: `keeper` is given twice for `Pet`
        User toys:Pet:required:inverse=keeper:inverse.required  =>  error[bad-edge]: an edge and its inverse are both required
        User clubs:Club:inverse=members  =>  error[ambiguous-spec]: does `Club.members` lead to one `User`, or to many?
        User card:Card:unique:inverse=holder  =>  error[ambiguous-spec]: does `Card.holder` lead to one `User`, or to many?
        Stamps pets:Pet:inverse=stamp  =>  error[wrong-kind]: `Stamps` is not a schema
    "#]].assert_eq(&said);
}
