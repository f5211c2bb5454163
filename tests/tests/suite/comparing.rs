use expect_test::expect;
use schemast_tests::{Project, Run};

use crate::editing::with_fields;

/// The shop, committed and then edited.
fn edited(lines: &[&str]) -> Project {
    let project = Project::from_fixture("shop");
    for line in ["init -q", "add .", "commit -qm first"] {
        project.git(line);
    }
    lines.iter().for_each(|line| drop(project.ok(line)));
    project
}

#[test]
fn layout_order_and_comments_are_no_change() {
    let project = edited(&[]);
    std::fs::rename(project.path("schema/order.rs"), project.path("schema/zz.rs")).unwrap();
    project.write("schema/zz.rs", project.read("schema/zz.rs").replace("    ", "\t/* x */"));
    project.ok("remove Customer --mixin Timestamps");
    project.ok("upsert Customer --replace --comment Other --field email:string:unique --field created_at:time:immutable:default_now --field name:string:max_len=100 --edge orders:Order");
    assert_eq!(project.ok("diff git:HEAD --fail-on any").out, "");
}

#[test]
fn risks_are_marked() {
    let project = edited(&[
        "upsert Customer --field name:string:max_len=50 --field email:text:no-unique --field phone:string:optional --field vat:string --index name:unique",
        "upsert OrderLine --field quantity:int16 --edge product:Product:on_delete=cascade",
        "upsert Order --field status:enum(lost) --field note:text:no-optional",
        "remove Order.status.shipped",
        "remove Product.price",
        "remove Category.products",
        "rename Order.status.open new",
        "rename Customer Client",
        "upsert Coupon",
    ]);
    expect![[r#"
        removed edge Category.products: products:Product:from=categories  [can break clients]
        renamed type Client: was Customer  [can break clients]
        changed field Client.name: max_len=100 to max_len=50  [can lose data, can break clients]
        changed field Client.email: string to text
        changed field Client.email: no longer unique
        added field Client.phone: phone:string:optional
        added field Client.vat: vat:string  [can break clients]
        added index on Client: name:unique  [can break clients]
        added type Coupon
        renamed value Order.status.new: was open  [can break clients]
        added value Order.status.lost
        removed value Order.status.shipped  [can lose data, can break clients]
        changed field Order.note: no longer optional  [can break clients]
        changed field OrderLine.quantity: int32 to int16  [can lose data, can break clients]
        changed edge OrderLine.product: now on_delete=cascade  [can lose data]
        removed field Product.price: price:decimal  [can lose data, can break clients]
        changed edge Product.categories: many-to-many to one-to-many  [can lose data, can break clients]
    "#]].assert_eq(&project.ok("diff git:HEAD").out);
    project.run("diff git:HEAD --fail-on data-loss").exits(1);
}

#[test]
fn json_and_markdown_say_the_same() {
    let project = edited(&["remove Order.note", "upsert Product --field sku:string:comment=a|`b`"]);
    expect![[r#"{"changes":[{"action":"removed","subject":"field","path":"Order.note","before":"note:text:optional","after":null,"loses_data":true,"breaks_clients":true},{"action":"changed","subject":"field","path":"Product.sku","before":null,"after":"comment=a|`b`","loses_data":false,"breaks_clients":false}],"warnings":[]}"#]].assert_eq(&project.ok("diff git:HEAD --json").json().to_string());
    expect![[r#"
        2 schema changes: 1 can lose data, 1 can break clients.

        | change | risk |
        | --- | --- |
        | removed field `Order.note`: `note:text:optional` | **can lose data, can break clients** |
        | changed field `Product.sku`: now `` comment=a\|`b` `` |  |
    "#]]
    .assert_eq(&project.ok("diff git:HEAD --format markdown").out);
}

#[test]
fn either_side_is_a_directory_or_a_revision() {
    let project = edited(&["upsert Coupon", "upsert Coupon --dir other"]);
    project.git("add .");
    project.git("commit -qm second");
    assert_eq!(project.ok("diff git:HEAD~1 git:HEAD").out, "added type Coupon\n");
    assert_eq!(project.ok("diff git:HEAD~1 --dir other").out, "added type Coupon\n");
    assert_eq!(project.ok("diff other schema").out.lines().count(), 5);
    let below = Run::of(
        project.schemast("diff git:HEAD~1 --dir .").current_dir(project.path("schema")),
        b"",
    );
    assert_eq!(below.out, "added type Coupon\n");
    project.run("diff git:nope").exits(1).says("no such revision");
    project.run("diff git:--output=x").exits(1).says("no such revision");
    project.run("diff shcema").exits(1).says("no schema directory");
}

#[test]
fn opaque_code_must_be_the_same_on_both_sides() {
    let project = Project::with(&with_fields(r#"vec![field::int("a"), make(1)]"#));
    project.write("same/mod.rs", with_fields("vec![make( 1 )]"));
    project.write("other/mod.rs", with_fields("vec![make(2)]"));
    assert_eq!(
        project.ok("diff same").says("was not compared").out,
        "added field User.a: a:int  [can break clients]\n"
    );
    project.run("diff other").exits(1).says("other/mod.rs:7");
}

#[test]
fn values_that_change_places_leave_a_check_as_it_was() {
    let project = Project::empty();
    project.ok("upsert User --field role:enum(a,b)");
    let check = schemast::sql::check("role <> 'a' OR role <> 'b'");
    project.edit(&schemast::UpsertSchema::new("User").annotation(check)).unwrap();
    for line in ["init -q", "add .", "commit -qm first"] {
        project.git(line);
    }

    for line in ["rename User.role.a c", "rename User.role.b a", "rename User.role.c b"] {
        project.ok(line);
    }
    let changes = project.ok("diff git:HEAD").out;
    assert_eq!(changes.lines().count(), 2, "{changes}");
    assert!(changes.lines().all(|line| line.starts_with("renamed value")), "{changes}");
}
