use expect_test::expect;
use schemast::Storage;
use schemast_tests::Project;

use crate::editing::upsert;

fn relations(project: &Project) -> String {
    let graph = project.load().graph().unwrap();
    let links =
        graph.nodes().iter().flat_map(|node| node.edges.iter().map(move |link| (node, link)));
    let lines = links.map(|(node, link)| {
        let storage = match &link.storage {
            Storage::OwnKey(key) => format!("{}.{}", node.table, key[0].column),
            Storage::TargetKey(key) => {
                format!("{}.{}", graph.node(link.edge.target()).unwrap().table, key[0].column)
            }
            Storage::JoinTable(join) => {
                format!("{}({}, {})", join.table, join.own_column, join.target_column)
            }
        };
        let back =
            if link.is_symmetric { "itself" } else { link.inverse.as_deref().unwrap_or("nothing") };
        format!(
            "{}.{}: {}, back by {back}, in {storage}\n",
            node.name,
            link.edge.name(),
            link.cardinality
        )
    });
    lines.collect()
}

#[test]
fn cardinalities_and_storage_follow_ent() {
    let project = Project::empty();
    for line in [
        "User --edge card:Item:unique --edge pets:Item --edge team:Item:unique --edge groups:Item --edge lone:Item --edge best:Item:unique",
        "Item --edge holder:User:from=card:unique --edge owner:User:from=pets:unique --edge staff:User:from=team --edge users:User:from=groups",
        "User --edge spouse:User:unique --edge friends:User --edge following:User --edge followers:User:from=following",
    ] {
        project.edit(&upsert(line)).unwrap();
    }
    expect![[r#"
        Item.holder: one-to-one, back by card, in items.user_card
        Item.owner: many-to-one, back by pets, in items.user_pets
        Item.staff: one-to-many, back by team, in users.user_team
        Item.users: many-to-many, back by groups, in user_groups(item_id, user_id)
        User.card: one-to-one, back by holder, in items.user_card
        User.pets: one-to-many, back by owner, in items.user_pets
        User.team: many-to-one, back by staff, in users.user_team
        User.groups: many-to-many, back by users, in user_groups(user_id, item_id)
        User.lone: one-to-many, back by nothing, in items.user_lone
        User.best: many-to-one, back by nothing, in users.user_best
        User.spouse: one-to-one, back by itself, in users.user_spouse
        User.friends: many-to-many, back by itself, in user_friends(user_id, friend_id)
        User.following: many-to-many, back by followers, in user_following(user_id, follower_id)
        User.followers: many-to-many, back by following, in user_following(follower_id, user_id)
    "#]]
    .assert_eq(&relations(&project));
}

#[test]
fn given_names_and_through_count() {
    expect![[r#"
        Club.members: many-to-many, back by clubs, in memberships(club_id, member_id)
        Club.founding: many-to-one, back by nothing, in clubs.founder_id
        Everything.children: one-to-many, back by parent, in things.parent_id
        Everything.parent: many-to-one, back by children, in things.parent_id
        Everything.friends: many-to-many, back by itself, in pals(a, b)
        Everything.clubs: many-to-many, back by members, in memberships(member_id, club_id)
        Everything.home: many-to-one, back by nothing, in things.everything_home
        Membership.member: many-to-one, back by nothing, in memberships.member_id
        Membership.club: many-to-one, back by nothing, in memberships.club_id
    "#]]
    .assert_eq(&relations(&Project::from_fixture("vocabulary")));
}

#[test]
fn mixins_and_the_implicit_id_are_merged() {
    let graph = Project::from_fixture("shop").load().graph().unwrap();
    let order = graph.node("Order").unwrap();
    let fields: Vec<_> =
        order.fields.iter().map(|field| (field.name(), field.mixin.as_deref())).collect();
    assert_eq!(
        fields,
        [("id", None), ("created_at", Some("Timestamps")), ("status", None), ("note", None)]
    );
    assert!(order.has_implicit_id && graph.node("Timestamps").is_none());
}

#[test]
fn a_faulty_model_has_no_graph() {
    let project = Project::empty();
    project.edit(&upsert("User --edge pets:Pet")).unwrap();
    assert_eq!(project.load().graph().unwrap_err().code(), "unknown-target");
}
