//! The commands, arguments and flags of the release.
//!
//! `command_line.txt` has a paragraph for each command. Its first line is the usage, and each other
//! line is an argument or a flag with its values, its default and its variable, as `-h` printed them.

use schemast_tests::Project;

#[test]
fn each_command_takes_what_it_took() {
    let project = Project::empty();
    let paragraphs: Vec<&str> = include_str!("command_line.txt").split("\n\n").collect();
    assert!(paragraphs.len() > 25);

    for paragraph in paragraphs {
        let (released_usage, released_parameters) = paragraph.split_once('\n').unwrap();
        let words = released_usage.split(' ').skip(1);
        let command: Vec<&str> =
            words.take_while(|word| word.starts_with(char::is_lowercase)).collect();
        let help = project.ok(&format!("{} -h", command.join(" "))).out;

        let usage = help.lines().find_map(|line| line.strip_prefix("Usage: ")).unwrap();
        for word in usage.split(' ').filter(|word| word.starts_with(['-', '<'])) {
            let was_required = released_usage.split(' ').any(|released| released == word);
            assert!(was_required, "{word} is now required: {usage}");
        }
        for parameter in released_parameters.lines() {
            expect_parameter(&help, parameter.trim());
        }
    }
}

#[track_caller]
fn expect_parameter(help: &str, released: &str) {
    let mut parts = released.split("; ");
    let name = parts.next().unwrap();
    let Some(description) = description_of(help, name) else { panic!("no {name} in:\n{help}") };

    let values = description.split_once("[possible values: ").map_or("", |(_, values)| values);
    for part in parts {
        let is_there = if part.starts_with("[env: ") {
            // Other variables may follow.
            description.contains(part) || description.contains(&part.replace(']', ","))
        } else if part.starts_with("[default: ") {
            description.contains(part)
        } else {
            values.split([',', ' ', ']']).any(|value| value == part)
        };
        assert!(is_there, "{name} has lost {part} in:\n{help}");
    }
}

/// What `help` says of an argument or a flag, on one line.
fn description_of(help: &str, name: &str) -> Option<String> {
    let mut lines = help.lines();
    let first_line = lines.find_map(|line| {
        let rest = line.trim_start().strip_prefix(name)?;
        let is_whole_name = rest.is_empty() || rest.starts_with("  ");
        is_whole_name.then_some(rest)
    })?;

    // Names are indented by six spaces at most.
    let mut words: Vec<&str> = first_line.split_whitespace().collect();
    for line in lines.take_while(|line| line.starts_with("       ")) {
        words.extend(line.split_whitespace());
    }
    Some(words.join(" "))
}

/// The help does not show this name of `--include`.
#[test]
fn import_proto_takes_the_flag_of_protoc() {
    let project = Project::empty();
    project.write("api/user.proto", "syntax = \"proto3\"; message User { string name = 1; }");

    project.ok("import proto api/user.proto --all --proto_path api");
    assert_eq!(project.ok("list").out, "User\n");
}
