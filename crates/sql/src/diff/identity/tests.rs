use super::{Item, Siblings};

/// Items are written `name`, `name<hint`, `name<hint/former,names` or `name@column`.
fn items(text: &str) -> Vec<Item<'_>> {
    let item = |word| {
        let (word, column) = split(word, '@');
        let (word, former) = split(word, '/');
        let former: Vec<String> =
            former.iter().flat_map(|names| names.split(',')).map(str::to_owned).collect();
        let (name, hint) = split(word, '<');
        let stored_as = column.unwrap_or(name);
        Item {
            scope: "",
            name,
            hint,
            former_names: former.leak(),
            stored_as,
            has_storage_key: column.is_some(),
            edge: None,
        }
    };
    text.split(' ').map(item).collect()
}

fn split(word: &str, mark: char) -> (&str, Option<&str>) {
    word.split_once(mark).map_or((word, None), |(first, second)| (first, Some(second)))
}

fn pairs(old: &str, new: &str) -> String {
    let old = items(old);
    let new = items(new);
    let siblings = Siblings {
        old: &old,
        new: &new,
        is_ordered: true,
        are_alike: &|_, _| true,
        expects_loss: false,
    };
    let Ok(links) = siblings.identify(&[]) else { return "doubt".to_owned() };
    let pairs = links.iter().map(|link| format!("{}>{}", old[link.old].name, new[link.new].name));
    pairs.collect::<Vec<_>>().join(" ")
}

#[test]
fn hints_are_followed() {
    assert_eq!(pairs("a x", "b<a y"), "a>b");
    assert_eq!(pairs("b<a", "c<a"), "b>c", "a second rename");
    assert_eq!(pairs("b<a", "c<b"), "b>c", "a hint that names the last name");
    assert_eq!(pairs("b<a", "a"), "b>a", "a rename back");
    assert_eq!(pairs("a b", "b<a a<b"), "a>b b>a", "a swap");
    assert_eq!(pairs("b<a a<b", "a<a b"), "b>a a>b", "a swap back");
    assert_eq!(pairs("a", "b<a a"), "a>b", "the old name used again");
    assert_eq!(pairs("a", "b@a"), "a>b", "the same column");
}

#[test]
fn former_names_tell_items_of_one_first_name_apart() {
    assert_eq!(pairs("b<a a", "c<a/b a"), "b>c a>a");
    assert_eq!(pairs("b<a a", "b<a c<a/a a"), "b>b a>c");
    assert_eq!(pairs("b<a c<a", "c<a/b,t b<a/c"), "b>c c>b", "a swap");
    assert_eq!(pairs("b<a a", "c<a a"), "doubt", "`b` may have been removed, and `a` added again");
    assert_eq!(pairs("a", "b<a c<a/a"), "doubt", "`c` was added after the snapshot");
}

#[test]
fn spent_hints_are_harmless() {
    assert_eq!(pairs("b<a a", "b<a a"), "b>b a>a");
    assert_eq!(pairs("b<a a", "b a"), "b>b a>a");
    assert_eq!(pairs("b<a a<b", "b a"), "b>b a>a");
    assert_eq!(pairs("b<a c<a", "b<a c<a a"), "b>b c>c");
    assert_eq!(pairs("b<a", "b<a a"), "b>b");
    assert_eq!(pairs("b", "b<a"), "b>b");
}

#[test]
fn two_histories_with_one_result_are_a_doubt() {
    assert_eq!(pairs("b<a a", "c<a"), "doubt", "either may be the one that stays");
    assert_eq!(pairs("b<a", "a b"), "doubt", "a rename back, or a deleted hint");
    assert_eq!(pairs("b<a a<b", "a b"), "doubt", "a swap back, or deleted hints");
    assert_eq!(pairs("b<a x", "x a"), "doubt", "a rename back, or a new field");
    assert_eq!(pairs("a", "a@c b@a"), "doubt", "the name, or the column");
}
