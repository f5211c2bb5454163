//! Build constraints, as they come out for ent's generator on Linux without any tags.

use std::iter::Peekable;
use std::vec::IntoIter;

use schemast::SourceFile;

const TAGS: [&str; 5] = ["linux", "unix", "amd64", "gc", "cgo"];

/// Those that leave a file out when its name ends in one.
const OTHER_PLATFORMS: [&str; 26] = [
    "aix",
    "android",
    "darwin",
    "dragonfly",
    "freebsd",
    "illumos",
    "ios",
    "js",
    "netbsd",
    "openbsd",
    "plan9",
    "solaris",
    "wasip1",
    "windows",
    "386",
    "arm",
    "arm64",
    "loong64",
    "mips",
    "mips64",
    "mipsle",
    "ppc64",
    "ppc64le",
    "riscv64",
    "s390x",
    "wasm",
];

const MAX_TOKENS: usize = 500;

pub(super) fn is_built(source: &SourceFile) -> bool {
    let start = source.locate(0..0);
    let stem = start.path().file_stem().unwrap_or_default().to_string_lossy();
    if stem.rsplit_once('_').is_some_and(|(_, ending)| OTHER_PLATFORMS.contains(&ending)) {
        return false;
    }

    let mut header = source.text().lines().take_while(|line| !line.starts_with("package "));
    let Some(constraint) = header.find_map(|line| line.strip_prefix("//go:build ")) else {
        return true;
    };
    let mut spaced = constraint.to_owned();
    for operator in ["(", ")", "!", "&&", "||"] {
        spaced = spaced.replace(operator, &format!(" {operator} "));
    }
    let tokens: Vec<&str> = spaced.split_whitespace().collect();
    tokens.len() <= MAX_TOKENS && any_of(&mut tokens.into_iter().peekable())
}

type Tokens<'t> = Peekable<IntoIter<&'t str>>;

fn any_of(tokens: &mut Tokens<'_>) -> bool {
    let mut holds = all_of(tokens);
    while tokens.next_if_eq(&"||").is_some() {
        holds |= all_of(tokens);
    }
    holds
}

fn all_of(tokens: &mut Tokens<'_>) -> bool {
    let mut holds = term(tokens);
    while tokens.next_if_eq(&"&&").is_some() {
        holds &= term(tokens);
    }
    holds
}

fn term(tokens: &mut Tokens<'_>) -> bool {
    match tokens.next() {
        Some("!") => !term(tokens),
        Some("(") => {
            let holds = any_of(tokens);
            tokens.next();
            holds
        }
        Some(tag) => TAGS.contains(&tag) || tag.starts_with("go1."),
        None => false,
    }
}
