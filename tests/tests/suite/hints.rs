//! Every hint leads to success. Each case provokes one, does what it says, and tries again; `check` must
//! then find nothing. Where a hint prints a command, a flag or a spec, that text is what runs.

use schemast_tests::{Project, Run};

use self::Follow::{Add, Commands, Do, InPlaceOf, Shown};

/// How a hint is followed. Its *offers* are what it has between backticks.
#[derive(Clone, Copy)]
enum Follow {
    /// Runs the commands that it prints, with `User` for `TYPE`.
    Commands,
    /// Puts each of so many offers, from the first, in the place of this text of the command.
    InPlaceOf(&'static str, usize),
    /// Puts this text, and then each of so many offers from the first, after the command.
    Add(&'static str, usize),
    /// The hint has the first text, and this command does what that says in place of the one that failed.
    Shown(&'static str, &'static str),
    /// The hint has the first text, and this script does what that says before the command runs again.
    Do(&'static str, &'static str),
}

const CHECK_EACH_MODEL: &str =
    "for root in */mod.rs; do s check --deny-warnings --dir \"${root%/mod.rs}\"; done";

/// In scripts, `s` is the program, and `u` its upsert. rustfmt has no part in hints, and takes time.
fn run(project: &Project, script: &str) -> Run {
    project.script(&format!(
        "export RUSTFMT=none; s() {{ schemast \"$@\"; }}; u() {{ s upsert \"$@\"; }}\n{script}"
    ))
}

fn prepared(setup: &str) -> Project {
    let project = Project::empty();
    run(&project, setup).exits(0);
    project
}

fn hint_of(project: &Project, command: &str) -> String {
    let said = run(project, command).err;
    let hint = said.lines().find_map(|line| line.split_once("help: "));
    hint.unwrap_or_else(|| panic!("`{command}` gives no hint:\n{said}")).1.to_owned()
}

/// The scripts that follow `hint`, one for each way that it offers.
fn ways(hint: &str, command: &str, follow: Follow) -> Vec<String> {
    let offers: Vec<&str> = hint.split('`').skip(1).step_by(2).collect();
    match follow {
        Commands => {
            let printed = offers.iter().filter(|offer| offer.starts_with("schemast "));
            printed.map(|offer| format!("({})\n{command}", offer.replace("TYPE", "User"))).collect()
        }
        InPlaceOf(typed, count) => {
            assert!(command.contains(typed));
            offers[..count].iter().map(|offer| command.replace(typed, offer)).collect()
        }
        Add(glue, count) => {
            offers[..count].iter().map(|offer| format!("{command}{glue}{offer}")).collect()
        }
        Shown(words, other_command) => {
            assert!(hint.contains(words), "{hint}");
            vec![other_command.to_owned()]
        }
        Do(words, script) => {
            assert!(hint.contains(words), "{hint}");
            vec![format!("{script}\n{command}")]
        }
    }
}

fn expect_success(cases: &[(&str, &str, Follow)]) {
    let mut failures = Vec::new();
    for &(setup, command, follow) in cases {
        let mut project = prepared(setup);
        let hint = hint_of(&project, command);
        let ways = ways(&hint, command, follow);
        assert!(!ways.is_empty(), "nothing to follow in: {hint}");

        for (position, way) in ways.iter().enumerate() {
            if position > 0 {
                // A command that only warns has changed the files by the time that its hint is read.
                project = prepared(setup);
                run(&project, command);
            }
            let followed = run(&project, &format!("({way})\n{CHECK_EACH_MODEL}"));
            if followed.code != Some(0) {
                failures.push(format!("{command}\n{hint}\n{way}\n{}", followed.err));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n-----\n"));
}

#[test]
fn hints_of_specs() {
    expect_success(&[
        ("", "u A --field a", InPlaceOf("--field a", 1)),
        ("", "u A a:strng", InPlaceOf("strng", 1)),
        ("", "u A a:intger^", InPlaceOf("intger^", 1)),
        ("", "u A a:varchar!", InPlaceOf("varchar!", 1)),
        ("", "u A --field a:Boolean", InPlaceOf("Boolean", 1)),
        ("u B", "u A b:refrences", InPlaceOf("refrences", 1)),
        ("u B", "u A --field b:B:unique", InPlaceOf("--field b:B:unique", 1)),
        ("u Text", "u A a:Text", InPlaceOf("a:Text", 2)),
        ("", "u A a:max_len=5", Shown("`a:TYPE:max_len=5`", "u A a:string:max_len=5")),
        ("", "u A 'a:string(5):unique'", InPlaceOf("'a:string(5):unique'", 1)),
        ("", "u A 'a:decimal(10,2)'", InPlaceOf("'a:decimal(10,2)'", 1)),
        ("", "u A 'a:int(11)'", InPlaceOf("'a:int(11)'", 1)),
        ("", "u A a:decimal10", Shown("`decimal{10.2}`", "u A a:decimal{10.2}")),
        ("", "u A a:decimal{10}", InPlaceOf("a:decimal{10}", 1)),
        ("", "u A a:integer{9}", InPlaceOf("a:integer{9}", 1)),
        ("", "u A a:date{1}^", InPlaceOf("a:date{1}^", 1)),
        ("", "u A a:float^:min=1", InPlaceOf("a:float^:min=1", 2)),
        ("", "u A a:time!", InPlaceOf("a:time!", 2)),
        ("", "u A a:time:index", InPlaceOf("a:time:index", 2)),
        ("", "u A a:rich_text", InPlaceOf("a:rich_text", 1)),
        ("", "u A a:attachments", InPlaceOf("a:attachments", 1)),
        ("", "u A a:array:bool!", InPlaceOf("a:array:bool!", 1)),
        ("", "u A a:decimal_len", InPlaceOf("a:decimal_len", 1)),
        ("", "u A a:integer", Commands),
        ("u B", "u A b:references", Commands),
        ("", "u A a:string{40", InPlaceOf("string{40", 1)),
        ("", "u A --edge a:string:unique", InPlaceOf("--edge a:string:unique", 1)),
        ("", "u A b:references{polymorphic}", InPlaceOf("b:references{polymorphic}", 1)),
        ("u B", "u A b:references{x}", InPlaceOf("b:references{x}", 1)),
        ("u B", "u A b_id:references", InPlaceOf("b_id:references", 1)),
        ("u B", "u A b:references:unique", InPlaceOf("b:references:unique", 2)),
        ("u User", "u A added_by:references:users", InPlaceOf("added_by:references:users", 1)),
        ("u User", "u A users:references", InPlaceOf("users:references", 2)),
        ("", "u A 'a:enum(x,y'", Shown("`)` after", "u A 'a:enum(x,y)'")),
        ("", "u A 'a:enum(x:y)'", Shown("in quotes", "u A \"a:enum('x:y')\"")),
        ("", "u A 'a:enum(x,,y)'", Shown("''", "u A \"a:enum(x,'',y)\"")),
        ("", "u A --edge a:super::A", Shown("name alone", "u A --edge a:A")),
        ("", "u A --annotation 'sql::tabel(\"a\")'", InPlaceOf("sql::tabel", 1)),
    ]);
}

#[test]
fn hints_of_modifiers() {
    expect_success(&[
        ("", "u A a:int:uniqe", InPlaceOf("uniqe", 1)),
        ("", "u A a:int:idx:optional", Shown("index", "u A a:int:index:optional")),
        ("", "u A a:int:nullable", InPlaceOf("nullable", 1)),
        ("", "u A a:int:not_null", InPlaceOf("not_null", 1)),
        ("", "u A a:int:no_unique", InPlaceOf("no_unique", 1)),
        ("", "u A a:int:no-uniqe", Shown("`no-unique`", "u A a:int:no-unique")),
        ("", "u A a:int:unique=true", InPlaceOf("unique=true", 2)),
        ("", "u A 'a:int:unique()'", Shown("without parentheses", "u A a:int:unique")),
        ("", "u A 'a:text:max_len(5)'", Shown("`max_len=VALUE`", "u A a:text:max_len=5")),
        ("", "u A a:int:required", Shown("`no-optional`", "u A a:int:no-optional")),
        ("", "u A a:A:optional", Shown("`no-required`", "u A a:A:no-required")),
        (
            "",
            "u A a:text:default=http://x",
            Shown("in quotes", "u A \"a:text:default='http://x'\""),
        ),
        ("", "u A a:int:schema_type=postgre,int", InPlaceOf("postgre", 1)),
        ("", "u A a:other", Add(":", 1)),
        ("", "u A 'a:enum(red,blue):default=rad'", InPlaceOf("rad", 1)),
        (
            "",
            "u A 'a:int:attribute=#[serde(skip)]'",
            Shown("leave out", "u A 'a:int:attribute=serde(skip)'"),
        ),
        ("", "u A a-b:int", Shown("`storage_key`", "u A a_b:int:storage_key=a-b")),
        ("", "u A first:int --index first:descending=frist", InPlaceOf("frist", 1)),
        (
            "u A a:string:max_len=5",
            "u A a:bool",
            Shown("now; take it away with `no-max_len`", "u A a:bool:no-max_len"),
        ),
        (
            "u A a:string:default=abc",
            "u A a:string:max_len=2",
            Shown("set it too", "u A a:string:max_len=2:default=a"),
        ),
    ]);
}

const STAMPED: &str =
    "u Stamps --as-mixin at:time 'state:enum(on,off)' --index at; u A --mixin Stamps";
const PETS: &str = "u User name:string pets:Pet:inverse=owner";

#[test]
fn hints_of_edits() {
    expect_success(&[
        ("", "u order_line", InPlaceOf("order_line", 1)),
        ("", "u A b:B", Commands),
        ("", "u A --mixin M", Commands),
        ("u Other", "u A b:B --dir model", Commands),
        (
            "",
            "u A name:int --index nme",
            Shown("`name`", "s remove A --index nme; u A --index name"),
        ),
        (
            "u A 'a:enum(x,y)'",
            "u A 'a:enum(x)'",
            Do("`schemast remove A.a.VALUE`", "s remove A.a.y"),
        ),
        (PETS, "s show Usr", InPlaceOf("Usr", 1)),
        (PETS, "s graph --only Usr", InPlaceOf("Usr", 1)),
        (PETS, "s remove User.nme", InPlaceOf("nme", 1)),
        (PETS, "s rename Usr Person", InPlaceOf("Usr", 1)),
        (PETS, "s rename User person", InPlaceOf("person", 1)),
        (PETS, "s remove Pet", Add(" ", 1)),
        (PETS, "s remove User.pets", Add(" ", 1)),
        (PETS, "s rename User.id key", Commands),
        (
            PETS,
            "s rename User.name id",
            Do("`sql::key`", "u User --annotation 'sql::key([\"name\"])'"),
        ),
        (PETS, "u User pets:Pet:inverse=keeper", Commands),
        (PETS, "u Pet owner:User:from=pets:inverse=pet", InPlaceOf("inverse=pet", 1)),
        (PETS, "u User clubs:Club:inverse=members", Add("", 2)),
        (PETS, "u User card:Card:unique:inverse=holder", Add("", 2)),
        (PETS, "u User toys:Toy:required:inverse=kid:inverse.required", Add("", 2)),
        (PETS, "u User pals:User:inverse=pals", Shown("leave the inverse out", "u User pals:User")),
        ("u A bs:B; u B a:A:unique", "u A bs:B:inverse=a", Commands),
        (STAMPED, "s remove A.at --cascade", InPlaceOf("A.at", 1)),
        (STAMPED, "s remove A.state.off", Shown("`Stamps.state.off`", "s remove Stamps.state.off")),
        (STAMPED, "s rename A.state.off idle", InPlaceOf("A.state.off", 1)),
        (STAMPED, "s remove A --index at", InPlaceOf("A", 1)),
        (STAMPED, "u A at:time:optional", InPlaceOf("A", 1)),
        (STAMPED, "s remove A --mixin Stamp", InPlaceOf("Stamp", 1)),
        (STAMPED, "s remove Stamps.state.of", InPlaceOf("of", 1)),
        ("u A 'a:enum(x)'", "s remove A.a.x", Shown("remove the field", "s remove A.a")),
        (
            "u A bs:B:through=Link,links:inverse=as; u Link a_id:int a:references b_id:int b:references",
            "s remove A.links",
            Shown("`no-through`", "u A bs:B:no-through"),
        ),
        (
            "u A; echo 'pub struct B;' >>schema/mod.rs",
            "u B",
            Do(
                "`impl Schema for B {}`",
                "echo 'use schemast::prelude::*; impl Schema for B {}' >>schema/mod.rs",
            ),
        ),
    ]);
}

#[test]
fn hints_of_checks() {
    let check = "s check --deny-warnings";
    expect_success(&[
        ("u A b:B", check, Commands),
        ("u A --mixin M", check, Commands),
        ("u Other; u A b:B --dir model", "s check --dir model", Commands),
        ("u Pet; u A b:Pat", check, Do("`Pet`", "u A b:Pet")),
        ("u A; u B a:A:from=bs", check, Do("`edge::to::<B>(\"bs\")`", "u A bs:B")),
        ("u A bs:B; u B a:A:from=bz", check, Do("did you mean `bs`", "u B a:A:from=bs")),
        ("u A bs:B:inverse=a; u B c:A:from=bz", check, Do("`edge::to::<B>(\"bz\")`", "u A bz:B")),
        (
            "u A bs:A; u B a:A:from=bs",
            check,
            Do("under another name", "u A others:B; u B a:A:from=others"),
        ),
        (
            "u A bs:B:inverse=a; u B c:A:from=bs",
            check,
            Do("another edge", "u A cs:B; u B c:A:from=cs"),
        ),
        (
            "u A bs:B:required; u B a:A:from=bs:required",
            check,
            Do("one of them optional", "u A bs:B:no-required"),
        ),
        (
            "u A bs:B:on_delete=cascade:inverse=a:inverse.on_delete=restrict",
            check,
            Do("one of them is enough", "u A bs:B:no-on_delete"),
        ),
        (
            "u B; u A b:references:on_delete=set_null",
            check,
            Do("`Restrict`", "u A b:B:on_delete=Restrict"),
        ),
        ("u B; u A b_id:uuid b:references", check, Do("`field::int(\"b_id\")`", "u A b_id:int")),
        ("u B; u A b_id:int8 b:references", check, Do("`field::int(\"b_id\")`", "u A b_id:int")),
        (
            "u B; u A b_id:int? b:references",
            check,
            Do("take `optional`", "u A b_id:int:no-optional"),
        ),
        ("u B; u A b_id:int b:references?", check, Do("the edge `required`", "u A b:B:required")),
        (
            "u B k:int:optional; u A bs:B:field=k:inverse=a",
            check,
            Do("the unique `edge::from`", "u A bs:B:no-field; u B a:A:field=k"),
        ),
        (
            "u A k:int:optional bs:B:field=k:inverse=as:inverse.no-unique",
            check,
            Do("make the edge unique", "u A bs:B:unique"),
        ),
        ("u B; u A bs:B:join_columns=x,y", check, Do("neither of them unique", "u B as:A:from=bs")),
        (
            "u A bs:B:join_columns=x,x:inverse=as",
            check,
            Do("different names", "u A bs:B:join_columns=x,y"),
        ),
        (
            "u Link; u A bs:B:through=Link,links:inverse=as",
            check,
            Do("a `field` to each", "u Link a_id:int a:references b_id:int b:references"),
        ),
        (
            "u B x:int y:int --annotation 'sql::key([\"x\", \"y\"])'; u A bs:B:inverse=as:inverse.no-unique",
            check,
            Do("`sql::key` away", "s remove B --annotation sql::key; u B --index x,y:unique"),
        ),
        (
            "u B x:int y:int --annotation 'sql::key([\"x\", \"y\"])'; u A b:B:unique",
            check,
            Do("`key_fields`", "u A x:int y:int b:B:key_fields=x,y"),
        ),
        ("u A id:int:optional", check, Do("take `optional` away", "u A id:int:no-optional")),
        ("u A --index x", check, Do("add the field", "u A x:int")),
        ("u B; u A --index edges=b", check, Do("add the edge", "u A b:B:unique")),
        (
            "u B; u A b:B:unique --index b",
            check,
            Do("under `edges`", "s remove A --index b; u A --index edges=b"),
        ),
        (
            "u B; u A b:references --annotation 'sql::key([\"b\"])'",
            check,
            Do(
                "`field` that holds its key",
                "u A b_id:int b:B:field=b_id --annotation 'sql::key([\"b_id\"])'",
            ),
        ),
        ("u B; u A bs:B:index", check, Do("whose key this type holds", "u A bs:B:unique")),
        ("u A a:int b:int:storage_key=a", check, Do("`storage_key`", "u A b:int:storage_key=b")),
        ("u Box; u Boxe", check, Do("`sql::table`", "u Boxe --annotation 'sql::table(\"b\")'")),
        (
            "u B; u A a_b:int:optional b:B:unique",
            check,
            Do("say so with `field`", "u A b:B:field=a_b"),
        ),
        (
            "u M --as-mixin; u A a:int --mixin M; u M a:text",
            check,
            Do("rename or remove", "s remove A.a"),
        ),
        (
            "u M --as-mixin; u N --as-mixin --mixin M; u M --mixin N",
            check,
            Do("take this entry out", "s remove N --mixin M"),
        ),
        ("u A; cp schema/a.rs schema/b.rs", check, Do("by hand", "rm schema/b.rs")),
        (
            "u A; sed s/A/B/ schema/a.rs >schema/b.rs",
            check,
            Do("`mod b;`", "echo 'mod b;' >>schema/mod.rs"),
        ),
        (
            "u A; sed s/A/B/ schema/a.rs >schema/my-b.rs",
            check,
            Do("rename it", "mv schema/my-b.rs schema/b.rs; echo 'mod b;' >>schema/mod.rs"),
        ),
    ]);
}

#[test]
fn hints_of_projects_and_plans() {
    let two_models = "git init -q; u A --dir a; u B --dir b";
    let moved = "s init; u A; mv schema model";
    expect_success(&[
        ("", "s list", Commands),
        ("s init", "s list --dir other", Commands),
        ("u User", "s diff old", Commands),
        (two_models, "u C", Add(" ", 2)),
        (two_models, "u C", Commands),
        (moved, "u B", Commands),
        (moved, "u B", Do("`dir = \"model\"`", "echo 'dir = \"model\"' >schemast.toml")),
        ("u A", "cd schema; u B --dir schema", InPlaceOf("--dir schema", 1)),
        ("s init", "s init --dir other", Shown("leave out `--dir`", "s init")),
        (
            "echo \"dir = ''\" >schemast.toml",
            "u A",
            Do("`dir = \"schema\"`", "echo 'dir = \"schema\"' >schemast.toml"),
        ),
        ("u A --dir m", "s migrate diff first --dir m", Add(" ", 1)),
        ("u A --dir m", "s migrate apply --dir m --migrations steps --url sqlite://a.db", Commands),
        (
            "git init -q; u A --dir a; u A --dir b; git add .; git commit -qm a; rm -r b; mv a schema",
            "s diff git:HEAD --fail-on any",
            InPlaceOf("git:HEAD", 2),
        ),
        (PETS, "printf '[[edit]]\\nremove = \"Pet\"\\n#' | s apply -", InPlaceOf("#", 1)),
        (
            "",
            "printf '[[edit]]\\nupsert = \"A\"\\nfeilds = []' | s apply -",
            InPlaceOf("feilds", 1),
        ),
        (
            "u B",
            "printf '[[edit]]\\nupsert = \"A\"\\nfields = [\"b:B\"]' | s apply -",
            Shown(
                "`b:B` under `edges`",
                "printf '[[edit]]\\nupsert = \"A\"\\nedges = [\"b:B\"]' | s apply -",
            ),
        ),
        (
            "",
            "printf 'upsert = \"A\"' | s apply -",
            Shown("`[[edit]]`", "printf '[[edit]]\\nupsert = \"A\"' | s apply -"),
        ),
    ]);
}

#[test]
fn a_printed_command_quotes_its_directory_also_in_json() {
    let project = prepared("u A b:B --dir \"it's here\"");
    let report = run(&project, "s check --json --dir \"it's here\"").json();
    let hint = report["diagnostics"][0]["help"].as_str().unwrap();
    for way in ways(hint, "s check --dir \"it's here\"", Commands) {
        run(&project, &way).exits(0);
    }
    assert!(project.path("it's here/b.rs").exists());
}

#[test]
fn an_unknown_flag_is_not_offered_as_a_spec() {
    let project = Project::empty();
    assert!(!project.run("upsert A -x").exits(2).err.contains("tip"));
    project.run("upsert A --feild a:int").exits(2).says("'--field'");
}
