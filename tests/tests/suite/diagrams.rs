use expect_test::{expect, expect_file};
use schemast_tests::{Project, repository};

#[test]
fn mermaid_has_fields_keys_and_cardinalities() {
    expect![[r#"
        erDiagram
            "Order" {
                int id PK
                time created_at
                enum status
                text note "optional"
            }
            "OrderLine" {
                int id PK
                int32 quantity
                int product_id FK
            }
            "Product" {
                int id PK
                string sku UK
                decimal price
            }
            "Order" ||--o{ "OrderLine" : "lines / order"
            "OrderLine" }o--|| "Product" : "product"
    "#]]
    .assert_eq(&Project::from_fixture("shop").ok("graph --only OrderLine").out);
}

#[test]
fn dot_has_them_too() {
    expect![[r##"
        digraph schema {
            rankdir=LR;
            node [shape=plain, fontname="Helvetica", fontsize=11];
            edge [dir=both, fontname="Helvetica", fontsize=10];
            "Category" [label=<<table border="1" cellborder="0" cellspacing="0" cellpadding="3">
                <tr><td colspan="3" bgcolor="#dbe7f5"><b>Category</b></td></tr>
                <tr><td align="left">id</td><td align="left">int</td><td align="left">PK</td></tr>
                <tr><td align="left">name</td><td align="left">string</td><td align="left"></td></tr>
            </table>>];
            "Category" -> "Category" [label=<children / parent>, arrowtail=noneteeodot, arrowhead=crowodot];
        }
    "##]].assert_eq(
        &Project::from_fixture("shop").ok("graph --format dot --only Category --depth 0").out,
    );
}

#[test]
fn the_picture_in_the_readme_is_current() {
    expect_file![repository("docs/shop.svg")]
        .assert_eq(&Project::from_fixture("shop").ok("graph --format svg").out);
}

#[test]
fn depth_follows_edges_both_ways() {
    let project = Project::from_fixture("shop");
    let count = |depth| {
        project.ok(&format!("graph --only Product --depth {depth}")).out.matches(" PK").count()
    };
    assert_eq!([0, 1, 2, 3, 99].map(count), [1, 3, 4, 5, 5]);
    project.run("graph --only Prodcut").exits(1).says("did you mean `Product`?");
}

#[test]
fn every_shape_of_model_is_laid_out() {
    schemast_tests::for_seeds(60, |seed| {
        let (mut rng, project) = (fastrand::Rng::with_seed(seed), Project::empty());
        let mut types = schemast_tests::model::model(&mut rng);
        schemast_tests::model::write(&mut rng, &mut types, &project);
        let svg = schemast::Diagram::new(&project.load().graph().unwrap()).to_svg().unwrap();
        let relations = types
            .iter()
            .flat_map(|own| &own.edges)
            .filter(|edge| !edge.spec().contains("from="))
            .count();
        assert_eq!(svg.matches("<path class=\"line\"").count(), relations, "seed {seed}");
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "seed {seed}");
    });
}
