use expect_test::expect;
use schemast_tests::{Project, Run, dedent};

const PLAN: &str = r#"
    [[edit]]
    upsert = "Note"
    comment = """
    Über
    alles."""
    mixins = ["Timestamps"]
    fields = ["text:text"]
    edges = ["order:Order:unique"]
    indexes = ["text"]
    annotations = ['sql::table("remarks")']

    [[edit]]
    rename = "Order"
    to = "Sale"

    [[edit]]
    remove = "Sale.status"
    cascade = true

    [[edit]]
    remove = "Note"
    index = "text"
"#;

#[test]
fn a_plan_is_read_however_it_was_saved() {
    let plan = dedent(PLAN);
    let windows = format!("\u{feff}{}", plan.replace('\n', "\r\n"));
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let results = [
        plan.into_bytes(),
        windows.clone().into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ]
    .map(|bytes| {
        let project = Project::from_fixture("shop");
        Run::of(&mut project.schemast("apply -"), &bytes).exits(0);
        project.expect_no_warnings();
        (project.ok("show Note").out, project.files())
    });
    assert!(results.iter().all(|result| *result == results[0]));
    expect![[r#"
        Note (schema/note.rs:8:12)
          comment    Über
                     alles.
          mixin      Timestamps
          field      created_at:time:default_now:immutable
          field      text:text
          edge       order:Sale:unique
          annotation sql::table("remarks")
    "#]]
    .assert_eq(&results[0].0);
}

#[test]
fn a_failing_edit_points_into_the_plan_and_undoes_the_rest() {
    let project = Project::from_fixture("shop");
    let before = project.files();
    project.write("plan.toml", dedent(PLAN).replace("Sale.status", "Sale.state"));
    expect![[r#"
        error[unknown-name]: `Sale` has no field or edge `state`
          --> plan.toml:17:10
           |
        17 | remove = "Sale.state"
           |          ^^^^^^^^^^^^
           |
          ::: schema/sale.rs:7:12
           |
         7 | pub struct Sale;
           |            ---- it concerns this code
           |
           = help: did you mean `status`?

    "#]]
    .assert_eq(&project.run("apply plan.toml").exits(1).err);
    assert_eq!(project.files(), before);
}

#[test]
fn all_faults_of_a_plan_are_reported() {
    let plan = dedent(
        r#"
        [[edit]]
        upsert = "A"
        feilds = []
        [[edit]]
        upsert = "A"
        fields = ["a:int", "b:txt"]
        edges = "c:A"
        [[edit]]
        rename = "A"
        [[edit]]
        remove = "A"
        upsert = "A"
        [[edit]]
        remove = "A"
        cascade = "yes"
        "#,
    );
    let faults = [plan.as_str(), "[[upsert]]", "[edit]", "[[edit]\n"]
        .map(|plan| format!("{}\n", plan.parse::<schemast::Plan>().unwrap_err()));
    expect![[r#"
        <plan>:3:1: there is no key `feilds` here
          help: did you mean `fields`?
        <plan>:6:20: there is no field type `txt`
          help: did you mean `text`?
        <plan>:7:9: `edges` must be a list of strings
        <plan>:9:10: a rename needs the new name, as `to`
        <plan>:10:1: an edit needs exactly one of `upsert`, `rename` and `remove`
        <plan>:15:11: `cascade` must be `true` or `false`
        <plan>:1:3: there is no key `upsert` here
          help: start each edit with a line `[[edit]]`, then `upsert = "User"`
        <plan>:1:1: `edit` must be a list of tables, each under `[[edit]]`
        <plan>:1:8: this is not valid TOML: unclosed array table, expected `]`
    "#]]
    .assert_eq(&faults.concat());
}
