//! The facts in the output of `export sql`.

use super::{Facts, bare_default, index_fact};

pub(super) fn facts(sql: &str) -> Facts {
    let mut facts = Facts::new();
    for statement in sql.replace(['"', '`'], "").split(";\n").map(str::trim) {
        let (table, statement_facts) = if statement.starts_with("CREATE TABLE") {
            (between(statement, "TABLE ", " ("), table_facts(statement))
        } else if statement.starts_with("CREATE") {
            (between(statement, " ON ", " "), index_facts(statement))
        } else if let Some(rest) = statement.strip_prefix("ALTER TABLE ")
            && let Some((table, definition)) = rest.split_once(" ADD ")
        {
            (table, definition_facts(definition))
        } else {
            continue;
        };

        for fact in statement_facts {
            facts.insert(format!("{table}: {fact}"));
        }
    }
    facts
}

fn table_facts(statement: &str) -> Vec<String> {
    let mut facts = vec!["exists".to_owned()];
    for line in statement.split("\n  ").skip(1) {
        facts.extend(definition_facts(before(line, "\n)").trim_end_matches(',')));
    }
    facts
}

fn index_facts(statement: &str) -> Vec<String> {
    let columns = between(statement, " (", ")").replace(" DESC", "");
    let fact = index_fact(statement.contains(" UNIQUE "), statement.contains(" WHERE "), &columns);
    vec![format!("{fact} is called {}", between(statement, "INDEX ", " ON ")), fact]
}

/// Of a column or a constraint.
fn definition_facts(definition: &str) -> Vec<String> {
    let (first_word, rest) = definition.split_once(' ').expect(definition);
    match first_word {
        "PRIMARY" => vec![format!("key ({})", between(rest, "(", ")"))],
        "CONSTRAINT" if rest.contains(" FOREIGN KEY ") => vec![rest.replace("FOREIGN KEY ", "")],
        "CONSTRAINT" => vec![format!("check {}", rest.split_once(" CHECK ").unwrap().1)],
        name => column_facts(name, rest),
    }
}

fn column_facts(name: &str, definition: &str) -> Vec<String> {
    let (before_null, after_null) = definition.split_once(" NULL").unwrap();
    let (full_type, presence) = match before_null.strip_suffix(" NOT") {
        Some(full_type) => (full_type, "required"),
        None => (before_null, "optional"),
    };
    let sql_type = before(before(full_type, " CHARACTER SET"), " COLLATE");

    let mut facts = vec![format!("{name} is {sql_type}"), format!("{name} is {presence}")];
    if after_null.contains("PRIMARY KEY") {
        facts.push(format!("key ({name})"));
    }
    if sql_type.ends_with("serial")
        || after_null.contains("INCREMENT")
        || after_null.contains("IDENTITY")
    {
        facts.push(format!("{name} counts"));
    }
    if let Some(default) = after_null.strip_prefix(" DEFAULT ") {
        facts.push(format!("{name} defaults to {}", bare_default(default)));
    }
    facts
}

/// All of `text` if it has no `end`.
fn before<'t>(text: &'t str, end: &str) -> &'t str {
    text.split_once(end).map_or(text, |(start, _)| start)
}

/// Empty if `text` has no `start`, which then shows as a fact that ent does not have.
fn between<'t>(text: &'t str, start: &str, end: &str) -> &'t str {
    text.split_once(start).map_or("", |(_, rest)| before(rest, end))
}
