//! The facts in the output of `export sql`.

use super::Facts;

fn between<'t>(text: &'t str, start: &str, end: &str) -> &'t str {
    text.split_once(start).and_then(|(_, rest)| rest.split(end).next()).unwrap_or_default()
}

pub(super) fn facts(sql: &str) -> Facts {
    let mut facts = Facts::new();
    for statement in sql.replace(['"', '`'], "").split(";\n").map(str::trim) {
        if statement.starts_with("CREATE TABLE") {
            let table = between(statement, "TABLE ", " (");
            facts.insert(format!("{table}: exists"));
            for line in statement
                .split("\n  ")
                .skip(1)
                .map(|line| line.split("\n)").next().unwrap().trim_end_matches(','))
            {
                facts.extend(part(table, line).into_iter().map(|fact| format!("{table}: {fact}")));
            }
        } else if let Some((table, line)) =
            statement.strip_prefix("ALTER TABLE ").and_then(|rest| rest.split_once(" ADD "))
        {
            facts.extend(part(table, line).into_iter().map(|fact| format!("{table}: {fact}")));
        } else if statement.starts_with("CREATE") {
            let (table, columns) = (
                between(statement, " ON ", " "),
                between(statement, " (", ")").replace(" DESC", ""),
            );
            let kind = [(" UNIQUE ", "unique "), (" WHERE ", "partial ")]
                .map(|(word, kind)| if statement.contains(word) { kind } else { "" })
                .concat();
            let fact = format!("{table}: {kind}index ({columns})");
            facts.extend([
                format!("{fact} is called {}", between(statement, "INDEX ", " ON ")),
                fact,
            ]);
        }
    }
    facts
}

fn part(table: &str, line: &str) -> Vec<String> {
    let (name, rest) = line.split_once(' ').unwrap_or_else(|| panic!("{table}: {line}"));
    match name {
        "PRIMARY" => vec![format!("key ({})", between(line, "(", ")"))],
        "CONSTRAINT" if line.contains(" FOREIGN KEY ") => vec![rest.replace("FOREIGN KEY ", "")],
        "CONSTRAINT" => vec![format!("check {}", line.split_once(" CHECK ").unwrap().1)],
        _ => {
            let (start, end) = rest.split_once(" NULL").unwrap();
            let (sql_type, presence) =
                start.strip_suffix(" NOT").map_or((start, "optional"), |start| (start, "required"));
            let sql_type = [" CHARACTER SET", " COLLATE"]
                .iter()
                .fold(sql_type, |text, word| text.split(word).next().unwrap());
            let mut facts = vec![format!("{name} is {sql_type}"), format!("{name} is {presence}")];
            facts.extend(end.contains("PRIMARY KEY").then(|| format!("key ({name})")));
            facts.extend(
                (sql_type.ends_with("serial")
                    || ["INCREMENT", "IDENTITY"].iter().any(|word| end.contains(word)))
                .then(|| format!("{name} counts")),
            );
            facts.extend(
                end.strip_prefix(" DEFAULT ")
                    .map(|value| format!("{name} defaults to {}", super::ent::bare(value))),
            );
            facts
        }
    }
}
