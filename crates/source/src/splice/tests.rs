//! Many places in one long list or file. At these sizes, work that grows with the product of the two
//! takes minutes.

use schemast_base::Source;

use super::list::List;
use super::{Layout, Splice, items};
use crate::syntax::{self, ExprKind, ItemKind, Scope};

const ITEMS: usize = 20_000;

/// Every tenth item, and a long run at the end.
fn is_chosen(number: usize) -> bool {
    number % 10 == 5 || number >= ITEMS - 1_000
}

fn all() -> Vec<usize> {
    (0..ITEMS).collect()
}

fn chosen() -> Vec<usize> {
    (0..ITEMS).filter(|&number| is_chosen(number)).collect()
}

fn others() -> Vec<usize> {
    (0..ITEMS).filter(|&number| !is_chosen(number)).collect()
}

/// `pattern` for each number, with that in place of `#`.
fn numbered(pattern: &str, numbers: Vec<usize>) -> Vec<String> {
    numbers.iter().map(|number| pattern.replace('#', &format!("{number:05}"))).collect()
}

#[track_caller]
fn check(before: &str, edit: impl FnOnce(Layout<'_>, &mut Splice, &Scope), after: &str) {
    let tree = syntax::parse(&Source::new("mod.rs", before)).unwrap();
    let mut splice = Splice::default();
    edit(Layout { text: before, comments: &tree.comments }, &mut splice, &tree.scopes[0]);

    let edited = splice.apply(before).unwrap();
    let difference = edited.lines().zip(after.lines()).find(|(line, expected)| line != expected);
    assert!(edited == after, "{difference:?}");
}

fn remove_chosen_entries(layout: Layout<'_>, splice: &mut Splice, scope: &Scope) {
    let ItemKind::Const(value) = &scope.items[0].kind else { panic!("no constant") };
    let ExprKind::List(list) = &value.kind else { panic!("no list") };
    List::of(layout, list).remove(splice, &chosen());
}

#[test]
fn entries_leave_a_long_list_with_their_comments() {
    let list = |numbers| {
        format!(
            "const ALL: List = [\n{}];\n",
            numbered("    // About #.\n    f(#),\n", numbers).concat()
        )
    };
    check(&list(all()), remove_chosen_entries, &list(others()));
}

#[test]
fn entries_leave_a_long_line() {
    let list = |numbers| format!("const ALL: List = [{}];\n", numbered("f(#)", numbers).join(", "));
    check(&list(all()), remove_chosen_entries, &list(others()));
}

#[test]
fn module_lines_go_in_their_places() {
    let file = |numbers| numbered("mod m#;\n", numbers).concat();
    let names = numbered("m#", chosen());
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    check(
        &file(others()),
        |layout, splice, scope| assert_eq!(items::add_modules(layout, splice, scope, &names), None),
        &file(all()),
    );
}

#[test]
fn deleted_lines_take_their_blank_lines_along() {
    let file = |numbers| numbered("mod m#;\n", numbers).join("\n");
    check(
        &file(all()),
        |layout, splice, scope| {
            for number in chosen() {
                layout.remove(splice, scope.items[number].span);
            }
        },
        &file(others()),
    );
}

#[test]
fn imports_go_in_their_places() {
    let file = |numbers| numbered("use super::m#::Item;\n", numbers).concat();
    let paths = numbered("super::m#::Item", chosen());
    let paths: Vec<&str> = paths.iter().map(String::as_str).collect();
    check(
        &file(others()),
        |layout, splice, scope| items::add_imports(layout, splice, scope, &paths),
        &file(all()),
    );
}

#[test]
fn imports_leave_a_long_file_and_a_long_group() {
    fn remove_chosen(layout: Layout<'_>, splice: &mut Splice, scope: &Scope) {
        let leaves: Vec<_> =
            chosen().into_iter().map(|number| scope.imports[number].span).collect();
        items::remove_imports(layout, splice, scope, &leaves);
    }

    let file = |numbers| numbered("use super::T#;\n", numbers).concat();
    check(&file(all()), remove_chosen, &file(others()));

    let group =
        |numbers| format!("use super::{{\n{}}};\n", numbered("    T#,\n", numbers).concat());
    check(&group(all()), remove_chosen, &group(others()));
}
