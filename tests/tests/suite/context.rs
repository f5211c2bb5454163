//! Loading, single edits and printing, as a program uses them.

use expect_test::expect;
use schemast::prelude::*;
use schemast::{Context, Error, UpsertSchema, mutate};
use schemast_tests::Project;

use crate::editing::{apply, check, refuses, upsert};

const BARE: &str = "
    use schemast::prelude::*;

    /// Stays.
    pub struct Bare;

    impl Schema for Bare {}
";

#[test]
fn entries_are_appended() {
    let edit = |context: &mut Context| {
        context.append_field("Bare", field::string("a").annotation(proto::field(2)))?;
        context.append_field("Bare", field::uuid("b").optional())?;
        context.append_edge("Bare", edge::to::<Placeholder>("c").with_type("Bare").unique())?;
        context.append_index("Bare", index::fields(["a"]).edges(["c"]).unique())?;
        context.append_annotation("Bare", proto::message())?;
        context.append_annotation("Bare", sql::table("bares"))
    };
    check(
        BARE,
        &edit,
        expect![[r#"
        //- mod.rs
        use schemast::prelude::*;

        /// Stays.
        pub struct Bare;

        impl Schema for Bare {
            fn fields() -> Vec<Field> {
                vec![
                    field::string("a").annotation(proto::field(2)),
                    field::uuid("b").optional(),
                ]
            }

            fn edges() -> Vec<Edge> {
                vec![edge::to::<Bare>("c").unique()]
            }

            fn indexes() -> Vec<Index> {
                vec![index::fields(["a"]).edges(["c"]).unique()]
            }

            fn annotations() -> Vec<Annotation> {
                vec![proto::message(), sql::table("bares")]
            }
        }
    "#]],
    );
}

#[test]
fn appending_changes_no_entry_and_creates_no_type() {
    let twice = |context: &mut Context| {
        context.append_field("Bare", field::int("a"))?;
        context.append_field("Bare", field::text("a"))
    };
    refuses(
        BARE,
        &twice,
        expect![[r#"
        mod.rs:8:25: `Bare` already has the field `a`, in another form
          help: use `UpsertSchema` to change it
    "#]],
    );
    refuses(
        BARE,
        &|context: &mut Context| context.append_field("Bear", field::int("a")),
        expect![[r#"
            there is no type `Bear` in schema
        "#]],
    );
}

#[test]
fn entries_are_removed_once() {
    type Edit = fn(&mut Context) -> schemast::Result<()>;
    let edits: [Edit; 4] = [
        |context| context.remove_field("Order", "note"),
        |context| context.remove_edge("OrderLine", "product"),
        |context| context.remove_index("Order", index::fields(["status"]).edges(["customer"])),
        |context| context.remove_annotation("OrderLine", "sql::check"),
    ];
    let project = Project::from_fixture("shop");
    for edit in edits {
        apply(&project, &edit);
        assert_eq!(edit(&mut project.load()).unwrap_err().code(), "unknown-name");
    }
    expect![[r#"
        Order (schema/order.rs:7:12)
          mixin      Timestamps
          field      created_at:time:default_now:immutable
          field      status:enum(open,paid,shipped):default=open
          edge       customer:Customer:from=orders:unique:required
          edge       lines:OrderLine:on_delete=cascade
        OrderLine (schema/order_line.rs:5:12)
          field      quantity:int32:positive
          field      product_id:int
          edge       order:Order:from=lines:unique:required
    "#]]
    .assert_eq(&(project.ok("show Order").out + &project.ok("show OrderLine").out));
}

#[test]
fn types_are_added_and_removed() {
    let project = Project::with(BARE);
    let mut context = project.load();
    assert!(context.has_type("Bare") && !context.has_type("Cat") && !context.has_type("Schema"));
    context.add_type("Cat").unwrap();
    assert!(context.has_type("Cat"));
    context.remove_type("Cat").unwrap();
    assert_eq!((context.has_type("Cat"), context.diff()), (false, String::new()));
    assert_eq!(context.remove_type("Cat").unwrap_err().code(), "unknown-type");
}

#[test]
fn mutate_is_all_or_nothing() {
    let project = Project::with(BARE);
    let mut context = project.load();
    let fails = |context: &mut Context| context.add_type("Half").and(Err(Error::new("no")));
    assert_eq!(
        mutate(&mut context, &[&upsert("Bare --edge a:Cat"), &fails]).unwrap_err().to_string(),
        "no"
    );
    assert_eq!((context.diff().as_str(), context.notices()), ("", &[][..]));
}

#[test]
fn an_edit_that_is_given_up_leaves_those_before_it() {
    let edit = |context: &mut Context| {
        context.add_type("Cat")?;
        assert!(context.remove_field("Cat", "none").is_err());
        Ok(())
    };
    let project = Project::with(BARE);
    apply(&project, &edit);
    assert!(project.read("schema/mod.rs").contains("pub use cat::Cat;"));
}

#[test]
fn edges_may_name_types_that_come_later() {
    let project = Project::empty();
    let team = UpsertSchema::new("Team")
        .edge(edge::to::<Placeholder>("users").with_type("User"))
        .edge(edge::to::<Placeholder>("lead").with_type("User").unique());
    let user = UpsertSchema::new("User")
        .edge(edge::from::<Placeholder>("teams", "users").with_type("Team"));
    let mut context = project.load();
    mutate(&mut context, &[&team, &user]).unwrap();
    context.print(project.path("schema")).unwrap();
    assert_eq!((context.notices(), context.check()), (&[][..], vec![]));
    assert_eq!(project.read("schema/team.rs").matches("use super::User;").count(), 1);
    project.expect_no_warnings();
}

#[test]
fn printing_elsewhere_copies_every_file() {
    let project = Project::from_fixture("layouts");
    let (before, mut context) = (project.files(), project.load());
    context.print(project.path("copy")).unwrap();
    assert_eq!(project.files_in("copy"), before);
    context.add_type("Cat").unwrap();
    context.append_field("Pushed", field::int("more")).unwrap();
    context.print(project.path("copy")).unwrap();
    let copy = Context::load(project.path("copy")).unwrap();
    assert!(
        copy.has_type("Cat")
            && copy.definition("Pushed").unwrap().fields.contains(&field::int("more"))
    );
    assert_eq!(project.files(), before);
}

#[test]
fn a_context_can_print_again() {
    let project = Project::with(BARE);
    let mut context = project.load();
    for name in ["a", "b"] {
        context.append_field("Bare", field::int(name)).unwrap();
        context.print(project.path("schema")).unwrap();
        assert_eq!(context.diff(), "");
    }
    assert_eq!(project.load().definition("Bare").unwrap().fields.len(), 2);
}

#[test]
fn the_header_is_written_once() {
    let edit = |context: &mut Context| {
        context.set_header("Kept current by a program.\nEdit freely.")?;
        context.add_type("Cat")
    };
    check(
        "//! Docs.\n",
        &edit,
        expect![[r#"
        //- cat.rs
        // Kept current by a program.
        // Edit freely.

        use schemast::prelude::*;

        pub struct Cat;

        impl Schema for Cat {}
        //- mod.rs
        // Kept current by a program.
        // Edit freely.

        //! Docs.

        mod cat;

        pub use cat::Cat;
    "#]],
    );
}

#[test]
fn a_struct_and_its_impl_may_share_a_line() {
    check(
        "pub struct A; impl schemast::Schema for A {} pub struct Other;",
        &upsert("A --field a:int"),
        expect![[r#"
            //- mod.rs
            pub struct A; impl schemast::Schema for A {
                fn fields() -> Vec<schemast::Field> {
                    vec![schemast::field::int("a")]
                }
            } pub struct Other;"#]],
    );
}
