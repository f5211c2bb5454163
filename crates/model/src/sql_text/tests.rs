use schemast_vocabulary::{Dialect, sql};

use super::Outcome::{self, Followed, InDoubt};
use super::*;

fn has_value(sql: &str, value: &str) -> bool {
    Reading::possible(sql, None).iter().any(|reading| patterns::may_mean(reading, value))
}

fn rename_value(sql: &str, column: &str, on_column: bool, old: &str, new: &str) -> String {
    rename::value(sql, None, &rename::ValueRename { column, on_column, old, new }).0
}

/// A check after the column `name` became `new`.
fn with_new_column(condition: &str, dialect: Option<Dialect>, new: &str) -> (String, Outcome) {
    let mut check = sql::check(condition);
    if let Some(dialect) = dialect {
        check = check.dialect(dialect);
    }
    let outcome = follow_column(&mut check.0, "name", new);
    (check.0.str(0).to_owned(), outcome)
}

/// A check after the value `old` of `role` became `new`.
fn with_new_value(condition: &str, old: &str, new: &str) -> (String, Outcome) {
    let mut check = sql::check(condition);
    let outcome = follow_value(&mut check.0, "role", false, old, new);
    (check.0.str(0).to_owned(), outcome)
}

#[test]
fn only_columns_are_renamed() {
    let sql = "date > DATE '2020-01-01' AND date(t.Date) <> 'date' /* date */ AND \"date\"::date = CAST([date] AS date) OR `date` = update_date";
    let renamed = "day > DATE '2020-01-01' AND date(t.day) <> 'date' /* date */ AND \"day\"::date = CAST([day] AS date) OR `day` = update_date";
    assert_eq!(rename_column(sql, "date", "day"), renamed);
    assert_eq!(
        rename_column("year = extract(year from born)", "year", "order"),
        "\"order\" = extract(year from born)"
    );
}

#[test]
fn only_the_values_of_the_column_are_renamed() {
    let sql = "role IN ('admin', 'x') OR name = 'admin'";
    assert_eq!(
        rename_value(sql, "role", false, "admin", "o'wner"),
        "role IN ('o''wner', 'x') OR name = 'admin'"
    );
}

#[test]
fn quotes_and_comments_show_which_database_is_meant() {
    // `@` stands for the column.
    for template in [
        "@ <> $$a name b$$",
        "@ <> $tag$a $$ name $$ it's$tag$ AND @ <> ''",
        r"@ <> E'it\'s a name' AND @ <> ''",
        r"@ <> 'it\'s a name' AND @ <> ''",
        r"@ LIKE 'a' ESCAPE '\' AND @ LIKE 'name' ESCAPE '\'",
        r"@ <> 'a\' OR name = \'b'",
        "/* a /* b */ name */ @ <> ''",
        "/* a /* name */ @ <> ''",
        "`@` <> '' # the name\n AND @ <> 'a'",
        "@ <> '' # it's a name\n AND @ <> 'a'",
        "data #>> '{name}' = @",
        "flags # @ > 0",
        "\"a \"\" name\" <> \"@\" AND `a `` name` <> `@`",
        "@ <> N'name' AND @ <> _utf8'name'",
        "@[1] = tags[@] AND grid[1][@ + 1] = tags[1:@]",
        "ARRAY [title, @] <> ARRAY[@]",
        "coalesce(title, [@]) <> [a name]",
    ] {
        let renamed = with_new_column(&template.replace('@', "name"), None, "title");
        assert_eq!(renamed, (template.replace('@', "title"), Followed));
    }
}

#[test]
fn prefixes_and_keywords_are_no_columns() {
    for (sql, word) in [
        ("a <> x'00'", "x"),
        ("a <> N'b'", "n"),
        ("a > b - INTERVAL 1 DAY", "day"),
        ("a > b - interval '1' day", "day"),
        ("a AT TIME ZONE b > c", "at"),
        ("a::timestamp with time zone > b", "time"),
        ("a::timestamp with time zone > b", "zone"),
    ] {
        assert!(!has_column(sql, word), "{sql}");
    }
    assert!(has_column("a > b - INTERVAL day DAY", "day"));
    assert!(has_column("a > b::interval AND day > 0", "day"));
    assert!(has_column("a AT TIME ZONE zone > b", "zone"));
}

#[test]
fn what_the_databases_read_differently_needs_a_dialect() {
    let sql = "name > 0 # name\n + 1";
    let in_comment = "size > 0 # name\n + 1".to_owned();
    let as_operand = "size > 0 # size\n + 1".to_owned();

    assert_eq!(with_new_column(sql, None, "size"), (in_comment.clone(), InDoubt));
    assert!(has_column(&in_comment, "name"));
    assert_eq!(with_new_column(sql, Some(Dialect::Mysql), "size"), (in_comment, Followed));
    assert_eq!(with_new_column(sql, Some(Dialect::Postgres), "size"), (as_operand, Followed));
}

#[test]
fn a_new_name_gets_the_quotes_of_its_dialect() {
    let for_mysql = with_new_column("name <> \"name\"", Some(Dialect::Mysql), "order");
    assert_eq!(for_mysql, ("`order` <> \"name\"".to_owned(), InDoubt));

    assert_eq!(rename_column("\"a\"\"b\" > 0", "a\"b", "c\"d"), "\"c\"\"d\" > 0");
    assert_eq!(rename_column("[name] > 0", "name", "order"), "[order] > 0");
}

#[test]
fn a_value_is_followed_into_any_kind_of_string() {
    for (sql, new, renamed) in [
        ("role <> $$admin$$", "o'wner", "role <> $$o'wner$$"),
        ("role <> $a$admin$a$", "$a$", "role <> '$a$'"),
        ("role <> E'admin'", r"a\b", r"role <> E'a\\b'"),
        ("role IN (N'admin', _utf8'admin')", "owner", "role IN (N'owner', _utf8'owner')"),
        ("lower(role) <> 'admin'", "owner", "lower(role) <> 'owner'"),
    ] {
        assert_eq!(with_new_value(sql, "admin", new), (renamed.to_owned(), Followed));
    }
    assert_eq!(with_new_value(r"role <> 'it\'s'", "it's", "a").0, "role <> 'a'");
    assert_eq!(with_new_value("role <> x'61'", "61", "a"), ("role <> x'61'".to_owned(), Followed));
}

#[test]
fn a_value_that_cannot_be_followed_is_left_and_found() {
    for (sql, old, new) in [
        ("lower(role) <> 'admin'", "Admin", "Owner"),
        ("lower(role) <> 'admin'", "admin", "Owner"),
        ("upper(role) <> 'ADMIN'", "admin", "owner"),
        ("role LIKE 'adm%'", "admin", "owner"),
        ("role NOT ILIKE '%D_I%'", "admin", "owner"),
        ("role GLOB 'a*n'", "admin", "owner"),
        ("role ~ '^(admin|guest)$'", "admin", "owner"),
        ("role = ANY ('{admin,guest}')", "admin", "owner"),
        ("role <> \"admin\"", "admin", "owner"),
        ("role = 'guest' OR 'admin' = name", "admin", "owner"),
        ("role <> 'admin'", "admin", r"a\b"),
    ] {
        assert_eq!(with_new_value(sql, old, new), (sql.to_owned(), InDoubt));
        assert!(has_value(sql, old), "{sql}");
    }
}

#[test]
fn patterns_that_do_not_fit_a_value_are_not_about_it() {
    for sql in ["role LIKE 'g%'", "role LIKE '_%'", "role ~ '^[a-z]+$'", "role = 'adm%'"] {
        assert!(!has_value(sql, "admin"), "{sql}");
    }
    assert!(!has_exact_value("role LIKE 'adm%'", "admin"));
    assert!(has_exact_value("role <> $$admin$$", "admin"));
}

#[test]
fn words_are_those_of_every_reading() {
    assert_eq!(words("\"a b\" <> $$c d$$ # e"), ["$$c", "a b", "c d", "d$$", "e"]);
}

#[test]
fn text_that_is_cut_short_is_renamed_without_a_panic() {
    let sql = "[name] <> $é$ é $é$ AND E'\\é' || \"é\"\"\" /* é */ = `name` OR 'admin' = [é";
    for (end, _) in sql.char_indices() {
        let start = &sql[..end];
        assert_eq!(rename_column(start, "absent", "title"), start);
        assert_eq!(rename_value(start, "name", true, "absent", "title"), start);
        for word in words(start) {
            rename_column(start, &word, "title");
            rename_value(start, "name", true, &word, "title");
        }
    }
}
