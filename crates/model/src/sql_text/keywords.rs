//! The words that SQL keeps for itself.

/// Words that are not taken for a column without quotes.
const RESERVED: &str = "add all alter and any array as asc between both by case cast check collate column \
    constraint create cross current_date current_time current_timestamp current_user default delete desc distinct \
    drop else end escape except exists false for foreign from group having in inner insert intersect interval \
    into is join like limit natural not null on or order outer primary references select set some table then \
    to true union unique update using values when where with";

/// Words that name a column without quotes on some databases, and need them on others.
const PARTLY_RESERVED: &str =
    "full groups index key keys left match offset only range rank right row rows user window";

pub(super) fn is_reserved(word: &str) -> bool {
    is_among(RESERVED, word)
}

/// Whether a column of this name needs quotes, which differ between the databases.
pub fn needs_quotes(column: &str) -> bool {
    is_reserved(column)
        || is_among(PARTLY_RESERVED, column)
        || column.starts_with(|c: char| c.is_ascii_digit())
        || column.contains(|c: char| c.is_uppercase() || !c.is_alphanumeric() && c != '_')
}

fn is_among(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|reserved| reserved.eq_ignore_ascii_case(word))
}
