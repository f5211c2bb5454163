//! The table of codes is the one source of them, for the product and for the manual.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use schemast_base::codes;
use schemast_tests::repository;

/// Literals that are spelled as a code is and mean something else: a program, a folder, a keyword,
/// a key of JSON. Each is paired with the start of the paths where it may stand.
const HOMONYMS: &[(&str, &str)] = &[
    ("conflict", "crates/sql/"),
    ("database", "crates/sql/"),
    ("edition", "crates/proto/"),
    ("edition", "crates/source/"),
    ("encoding", "crates/sql/"),
    ("git", "crates/edit/"),
    ("opaque", ""),
    ("proto", ""),
    ("removed", ""),
    ("syntax", "crates/proto/src/compile/parse/"),
];

/// What stands before the code in a call that makes a diagnostic or tests for one.
const BEFORE_A_CODE: &[&str] = &[
    "Diagnostic::error(",
    "Diagnostic::warning(",
    "Diagnostic::note(",
    "Severity::Error,",
    "Severity::Warning,",
    "Severity::Note,",
    "Diagnostic::new(severity,",
    ".with_code(",
    ".code()==",
    ".code()!=",
];

#[test]
fn the_manual_lists_each_code_with_its_cause_and_a_fix() {
    let page = fs::read_to_string(repository("docs/codes.md")).unwrap();
    let mut listed = BTreeMap::new();
    for row in page.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.trim_matches('|').split('|').map(str::trim).collect();
        let [code, severities, cause, fix] = cells[..] else { panic!("not four cells: {row}") };
        let mut severities = severities.split(", ");
        assert!(severities.all(|word| ["error", "warning", "note"].contains(&word)), "{row}");
        assert!(fix.ends_with('.'), "no fix: {row}");
        assert!(listed.insert(code.trim_matches('`'), cause).is_none(), "{code} is there twice");
    }

    for entry in codes::ALL {
        assert!(entry.cause().ends_with('.'), "`{}` has no cause in codes.rs", entry.code);
        assert_eq!(listed.remove(entry.code), Some(entry.cause()), "the row of `{}`", entry.code);
    }
    assert!(listed.is_empty(), "not in the table: {listed:?}");
}

#[test]
fn each_constant_is_named_after_its_code_and_they_are_in_order() {
    for entry in codes::ALL {
        assert_eq!(entry.constant, entry.code.to_uppercase().replace('-', "_"));
    }
    for pair in codes::ALL.windows(2) {
        assert!(pair[0].code < pair[1].code, "`{}` is out of order", pair[1].code);
    }
}

#[test]
fn the_product_uses_every_code() {
    let sources = product_sources();
    let mut used = BTreeSet::new();
    for text in sources.values() {
        for rest in text.split("codes::").skip(1) {
            used.extend(rest.split(|next: char| !next.is_ascii_uppercase() && next != '_').next());
        }
    }

    let unused: Vec<_> = codes::ALL.iter().filter(|entry| !used.contains(entry.constant)).collect();
    assert!(unused.is_empty(), "{unused:#?}");
}

#[test]
fn the_product_writes_no_code_as_a_literal() {
    let mut found = Vec::new();
    for (path, text) in product_sources() {
        for literal in literal_codes(&path, &text) {
            found.push(format!("{path}: {literal}"));
        }
    }
    assert!(found.is_empty(), "use the constants of `codes`: {found:#?}");
}

#[test]
fn a_literal_is_found_however_it_reaches_the_diagnostic() {
    let samples = [
        "Diagnostic::error(\n    \"in-no-table\",\n    message,\n)",
        "Diagnostic::new(Severity::Note, \"opaque\", message)",
        "fault.code() == \"opaque\"",
        "let code = \"brand-new\"; Diagnostic::error(code, message)",
        "refuse(\"bad-edge\", message)",
        "refuse(\"conflict\", message)",
    ];
    for sample in samples {
        assert_eq!(literal_codes("crates/edit/src/lib.rs", sample).len(), 1, "{sample}");
    }
    assert!(literal_codes("", "Diagnostic::error(codes::IO, \"cannot read\")").is_empty());
}

/// The literals that are passed as a code, and those anywhere that spell a code of the table.
fn literal_codes(path: &str, text: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for entry in codes::ALL {
        let is_homonym =
            HOMONYMS.iter().any(|(word, start)| *word == entry.code && path.starts_with(start));
        if !is_homonym && text.contains(&format!("\"{}\"", entry.code)) {
            found.insert(entry.code.to_owned());
        }
    }

    let compact: String = text.split_whitespace().collect();
    for before in BEFORE_A_CODE.iter().chain(&["letcode=", "code:"]) {
        for rest in compact.split(&format!("{before}\"")).skip(1) {
            let literal = rest.split('"').next().unwrap();
            if literal.chars().all(|character| character.is_ascii_lowercase() || character == '-') {
                found.insert(literal.to_owned());
            }
        }
    }
    found
}

/// The code of each file that the product is built from, without comments and unit tests.
fn product_sources() -> BTreeMap<String, String> {
    let mut packages = ["schemast", "schemast-cli", "protoc-gen-schema"].map(repository).to_vec();
    packages.extend(entries(&repository("crates")));

    let mut sources = BTreeMap::new();
    let mut pending: Vec<PathBuf> = packages.iter().map(|package| package.join("src")).collect();
    while let Some(path) = pending.pop() {
        let name = path.strip_prefix(repository("")).unwrap().to_str().unwrap().replace('\\', "/");
        if path.is_dir() {
            pending.extend(entries(&path));
        } else if name.ends_with(".rs")
            && !name.ends_with("tests.rs")
            && name != "crates/base/src/codes.rs"
        {
            sources.insert(name, without_comments_and_tests(&fs::read_to_string(&path).unwrap()));
        }
    }
    assert!(sources.len() > 100, "only {} files were found", sources.len());
    sources
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn without_comments_and_tests(text: &str) -> String {
    let before_tests = text.lines().take_while(|line| *line != "mod tests {");
    let code_lines: Vec<&str> =
        before_tests.filter(|line| !line.trim_start().starts_with("//")).collect();
    code_lines.join("\n")
}
