//! The names that ent derives for tables and columns. They are in users' databases, so they follow
//! ent even where its English is wrong (`Person` has the table `persons`), and can never change.

use std::sync::LazyLock;

use schemast_vocabulary::signature::PRELUDE;

pub use crate::sql_text::rename_column;

const UNCOUNTABLE: [&str; 10] = [
    "equipment",
    "information",
    "rice",
    "money",
    "species",
    "series",
    "fish",
    "sheep",
    "jeans",
    "police",
];

/// Endings and what they become. The first that fits counts, and case matters.
type Rules = Vec<(&'static str, &'static str)>;

static PLURALS: LazyLock<Rules> = LazyLock::new(|| {
    rules(
        "zombie:zombies move:moves sex:sexes children:children child:children men:men man:men \
    people:people person:people lice:lice mice:mice louse:lice mouse:mice index:indices vertex:vertices \
    matrex:matrices indix:indices vertix:vertices matrix:matrices sh:shes ss:sses ch:ches x:xes quy:quies \
    ffe:ffes fe:ves rf:rves lf:lves sis:ses ia:ia ta:ta ium:ia tum:ta tomato:tomatoes buffalo:buffaloes \
    bus:buses status:statuses alias:aliases viri:viri octopi:octopi virus:viri octopus:octopi axis:axes \
    testis:testes s:s",
    )
});

static SINGULARS: LazyLock<Rules> = LazyLock::new(|| {
    rules(
        "zombies:zombie moves:move sexes:sex children:child men:man people:person \
    databases:database matrices:matrix indices:index vertices:vertex aliases:alias statuses:status viri:virus \
    octopi:octopus testes:testis axes:axis crises:crisis shoes:shoe oes:o buses:bus lice:louse mice:mouse \
    shes:sh sses:ss ches:ch xes:x movies:movie series:series quies:quy rves:rf lves:lf tives:tive hives:hive \
    fves:fve ves:fe theses:thesis synopses:synopsis prognoses:prognosis diagnoses:diagnosis bases:basis \
    analyses:analysis ia:ium ta:tum news:news s:",
    )
});

fn rules(text: &'static str) -> Rules {
    text.split_whitespace().filter_map(|rule| rule.split_once(':')).collect()
}

/// The table of a type.
pub fn table(type_name: &str) -> String {
    snake(&plural(type_name))
}

/// The key column of the edge that `owner` declares with `edge::to`.
pub fn key_column(owner: &str, edge: &str) -> String {
    format!("{}_{}", snake(owner), snake(edge))
}

/// A name in snake case: `HTTPServer` gives `http_server`.
pub fn snake(name: &str) -> String {
    let chars: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    let mut word_start = 0;

    for (position, &letter) in chars.iter().enumerate() {
        // Neither the first nor the last letter starts a word.
        if letter.is_uppercase()
            && position > 0
            && let Some(after) = chars.get(position + 1)
        {
            let before = chars[position - 1];
            let ends_acronym =
                word_start != position - 1 && before.is_alphabetic() && after.is_lowercase();
            if before.is_lowercase() || ends_acronym {
                word_start = position;
                snake.push('_');
            }
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

/// The plural of a name.
pub fn plural(word: &str) -> String {
    if is_uncountable(word) {
        return word.to_owned();
    }
    by_ending(word, &PLURALS)
        .or_else(|| after_consonant(word, "y", "ies"))
        .unwrap_or_else(|| format!("{word}s"))
}

/// The singular of a name.
pub fn singular(word: &str) -> String {
    if is_uncountable(word) {
        return word.to_owned();
    }
    match word {
        "oxen" => return "ox".to_owned(),
        "quizzes" => return "quiz".to_owned(),
        _ => {}
    }

    let keeps_ie = ["zombies", "movies", "series"].iter().any(|ending| word.ends_with(ending));
    if !keeps_ie && let Some(singular) = after_consonant(word, "ies", "y") {
        return singular;
    }
    by_ending(word, &SINGULARS).unwrap_or_else(|| word.to_owned())
}

/// The names that Rust's own prelude gives.
const STANDARD: [&str; 41] = [
    "AsMut",
    "AsRef",
    "AsyncFn",
    "Box",
    "Clone",
    "Copy",
    "Default",
    "DoubleEndedIterator",
    "Drop",
    "Eq",
    "Err",
    "ExactSizeIterator",
    "Extend",
    "Fn",
    "FnMut",
    "FnOnce",
    "From",
    "FromIterator",
    "Future",
    "Into",
    "IntoFuture",
    "IntoIterator",
    "Iterator",
    "None",
    "Ok",
    "Option",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "Result",
    "Send",
    "Sized",
    "Some",
    "String",
    "Sync",
    "ToOwned",
    "ToString",
    "TryFrom",
    "TryInto",
    "Unpin",
    "Vec",
];

/// Whether a type of this name would hide one that Rust or the vocabulary gives, or cannot exist.
#[doc(hidden)]
pub fn is_reserved(type_name: &str) -> bool {
    type_name == "Self" || STANDARD.contains(&type_name) || PRELUDE.contains(&type_name)
}

/// Goes by the last word of the name.
fn is_uncountable(name: &str) -> bool {
    let start = name.rfind(|c: char| c.is_uppercase() || c == '_').unwrap_or(0);
    UNCOUNTABLE.contains(&name[start..].trim_start_matches('_').to_lowercase().as_str())
}

fn by_ending(word: &str, rules: &Rules) -> Option<String> {
    rules
        .iter()
        .find_map(|(ending, becomes)| Some(format!("{}{becomes}", word.strip_suffix(ending)?)))
}

fn after_consonant(word: &str, ending: &str, becomes: &str) -> Option<String> {
    let stem = word.strip_suffix(ending)?;
    stem.ends_with(|c: char| c.is_ascii_lowercase() && !"aeiou".contains(c))
        .then(|| format!("{stem}{becomes}"))
}

/// A legal name for the type of a table that may be called anything: `OrderDetail` for `Order Details`.
#[doc(hidden)]
pub fn type_name(table: &str) -> String {
    let mut words = heck::AsSnakeCase(table).to_string();
    // ent's rules would make `statu` of `status`, and `los` of `loss`.
    let is_singular = ["ss", "us", "is", "ta", "ia"].iter().any(|end| words.ends_with(end));
    let singular = singular(&words);
    if !is_singular && !singular.is_empty() {
        words = singular;
    }

    let camel_case = heck::AsUpperCamelCase(words).to_string();
    let name: String = camel_case.chars().filter(char::is_ascii_alphanumeric).take(100).collect();
    if !name.starts_with(|c: char| c.is_ascii_uppercase()) {
        format!("Table{name}")
    } else if is_reserved(&name) {
        name + "Row"
    } else {
        name
    }
}

#[cfg(test)]
mod tests {
    use super::{singular, table};

    #[test]
    fn tables_are_named_as_ent_names_them() {
        let types = "User Category Day Address Box Person Salesperson Status OrderStatus News Metadata HTTPServer OAuth2Token UserID Knife ProductSeries Shelf";
        let tables = "users categories days addresses boxes persons salespeople status order_status news metadata http_servers oauth2tokens user_ids knives product_series shelves";
        assert_eq!(types.split(' ').map(table).collect::<Vec<_>>().join(" "), tables);
    }

    #[test]
    fn edges_give_their_singular_to_join_columns() {
        let edges =
            "friends followers children following replies related_movies addresses wives people";
        let columns = "friend follower child following reply related_movie address wife person";
        assert_eq!(edges.split(' ').map(singular).collect::<Vec<_>>().join(" "), columns);
    }
}
