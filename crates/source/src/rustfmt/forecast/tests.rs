use fastrand::Rng;

use super::super::Project;
use super::*;
use crate::splice::{CallSnippet, Snippet, string_literal};

fn word(rng: &mut Rng, longest: usize) -> String {
    (0..rng.usize(2..=longest)).map(|_| rng.lowercase()).collect()
}

fn type_name(rng: &mut Rng) -> String {
    let longest = if rng.u8(..10) == 0 { 90 } else { 5 };
    let tail = (0..rng.usize(..longest)).map(|_| char::from(rng.choice(*b"AaBbaabb019").unwrap()));
    "T".chars().chain(tail).collect()
}

fn text(rng: &mut Rng, longest: usize) -> String {
    let odd = ["\"", "\\", "\n", "//", "/*", "*/", "'", "#", "r", ")", "],", "::", "```", " ", "."];
    let plain = rng.u8(..4) > 0;
    let piece = |_| if plain || rng.u8(..8) > 0 { "x" } else { rng.choice(odd).unwrap() };
    (0..longest).map(piece).collect()
}

fn atom(rng: &mut Rng, longest: usize) -> Snippet {
    let length = rng.usize(..=longest);
    Snippet::Atom(match rng.u8(..12) {
        0 => rng.i32(-999..99_999).to_string(),
        1 => rng.choice(["true", "1.5", "-0.25", "5000000000_i64", "A::B"]).unwrap().to_owned(),
        2 => format!("sql::Kind::V{}", word(rng, longest.clamp(2, 60))),
        _ => string_literal(&text(rng, length)),
    })
}

fn argument(rng: &mut Rng, depth: usize) -> Snippet {
    let longest = rng.choice([6, 6, 20, 20, 45, 45, 75, 90]).unwrap();
    let count = rng.choice([0, 1, 1, 2, 3, 5, 9, 12, 25]).unwrap();
    let pair = |rng: &mut Rng| {
        let args = vec![atom(rng, longest), atom(rng, 3)];
        Snippet::Chain(vec![CallSnippet { callee: String::new(), args }])
    };
    match rng.u8(..12) {
        0 | 1 => Snippet::Array((0..count).map(|_| atom(rng, longest)).collect()),
        2 => Snippet::Array((0..count.min(4)).map(|_| pair(rng)).collect()),
        3..=5 if depth == 0 => chain(rng, 1),
        _ => atom(rng, longest),
    }
}

fn chain(rng: &mut Rng, depth: usize) -> Snippet {
    let call = |at| {
        let mut callee = format!("{}n{}", if at == 0 { "field::" } else { "." }, word(rng, 12));
        if depth == 0 && rng.u8(..10) == 0 {
            callee += &format!("::<{}>", type_name(rng));
        }
        let count = rng.choice([0, 0, 1, 1, 1, 1, 1, 2, 3]).unwrap();
        CallSnippet { callee, args: (0..count).map(|_| argument(rng, depth)).collect() }
    };
    let calls = [1, 2, 2, 3, 4];
    let mut all: Vec<_> = (0..4).map(call).collect();
    all.truncate(rng.choice(calls).unwrap());
    Snippet::Chain(all)
}

fn file(rng: &mut Rng) -> String {
    let mut file = "use schemast::prelude::*;\n\n".to_owned();
    let mut imports: Vec<_> = (0..rng.usize(..4)).map(|_| type_name(rng)).collect();
    if rng.u8(..8) > 0 {
        imports.sort();
    }
    if !imports.is_empty() && rng.u8(..3) == 0 {
        file += &format!("use super::{};\n\n", imports.join(";\nuse super::"));
    }
    for _ in 0..rng.usize(..3) {
        let length = rng.usize(..120);
        file += &crate::splice::comment_lines("///", &format!("é{}", text(rng, length))).unwrap();
        file += "\n";
    }
    let method = |_| {
        let entry = |_| format!("            {},\n", chain(rng, 0).line(&" ".repeat(12), "    "));
        let entries: Vec<String> = (0..2).map(entry).collect();
        let entries = entries[..rng.usize(1..=2)].concat();
        format!("    fn fields() -> Vec<Field> {{\n        vec![\n{entries}        ]\n    }}\n")
    };
    let methods: Vec<String> = (0..2).map(method).collect();
    let body = match rng.usize(..20) {
        0 => String::new(),
        some => format!("\n{}", methods[..1 + some % 2].join("\n")),
    };
    let name = type_name(rng);
    file + &format!("pub struct {name};\n\nimpl Schema for {name} {{{body}}}\n")
}

/// `SCHEMAST_CASES` asks for more files than the usual number.
#[test]
fn a_forecast_is_what_rustfmt_gives() {
    let count = std::env::var("SCHEMAST_CASES").map_or(0, |count| count.parse().unwrap()).max(1500);
    let files: Vec<String> = (0..count).map(|seed| file(&mut Rng::with_seed(seed))).collect();
    let files: Vec<&str> = files.iter().map(String::as_str).collect();
    let empty = tempfile::NamedTempFile::new().unwrap();
    for edition in ["2021", "2024"] {
        let config = Some(empty.path().to_owned());
        let project = Project { edition: edition.to_owned(), config, ..Project::of(".".as_ref()) };
        let (mut known, mut changed, mut wrong) = (0, 0, Vec::new());
        for (seed, (file, real)) in files.iter().zip(project.format_each(&files)).enumerate() {
            let Some(forecast) = of(file, Style::of(edition).unwrap()) else { continue };
            let real = real.unwrap();
            known += 1;
            changed += u64::from(real != *file);
            if forecast != real {
                let diff = similar::TextDiff::from_lines(&forecast, &real);
                wrong.push(format!("seed {seed}:\n{}", diff.unified_diff()));
            }
        }
        wrong.sort_by_key(String::len);
        let shortest = wrong[..wrong.len().min(5)].concat();
        assert!(wrong.is_empty(), "{} are wrong in {edition}:\n{shortest}", wrong.len());
        assert!(known > count * 2 / 3 && changed > count / 4, "{known} known, {changed} changed");
    }
}

const PLAIN: &str = "use schemast::prelude::*;\n\nuse super::Pet;\nuse super::Toy;\n\n/// A user.\n\
    pub struct User;\n\nimpl Schema for User {\n    fn fields() -> Vec<Field> {\n        \
    vec![field::int(\"age\").min(1), field::string(\"name\")]\n    }\n}\n";

#[test]
fn other_forms_have_no_forecast() {
    assert_eq!(of(PLAIN, Style::Of2024).as_deref(), Some(PLAIN));
    let changes = [
        ("Pet;", "Zoo;"),
        ("Pet;\nuse super::Toy", "Pet10;\nuse super::Pet9"),
        ("Pet;", "PET;"),
        ("A user.", "A user. "),
        ("pub struct", "#[derive(Debug)]\npub struct"),
        ("User;\n", "User;\n\n"),
        ("min(1)", "validate(|age| age > 1)"),
        ("min(1)", "min(1 /* one */)"),
        ("min(1)", "min((1,))"),
        ("min(1)", "min([[[[[[1]]]]]])"),
        ("min(1), ", "min(1),\n\n"),
        ("\"name\"", "\"näme\""),
        ("\"name\"", "\"na\nme\""),
        ("\n", "\r\n"),
        ("    }\n}\n", "    }\n}\nstruct  More;\n"),
    ];
    for (from, to) in changes {
        assert_eq!(of(&PLAIN.replace(from, to), Style::Of2024), None, "{to}");
    }
}

#[test]
fn a_text_that_is_cut_short_has_no_forecast() {
    for seed in 0..20 {
        let file = file(&mut Rng::with_seed(seed));
        for (end, _) in file.char_indices() {
            assert_eq!(of(&file[..end], Style::Until2021), None);
        }
    }
}
