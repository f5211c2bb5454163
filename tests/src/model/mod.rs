//! Made-up models for the property tests. They are written out without the library, so that they
//! can judge it.

mod text;

use fastrand::Rng;
pub use text::write;

/// A schema or a mixin.
#[derive(Debug, Clone, Default)]
pub struct Type {
    pub name: String,
    pub is_mixin: bool,
    pub mixins: Vec<Entry>,
    pub fields: Vec<Entry>,
    pub edges: Vec<Entry>,
    pub indexes: Vec<Entry>,
    pub annotations: Vec<Entry>,
}

/// An entry as a spec and as Rust.
#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub head: Piece,
    pub calls: Vec<Piece>,
    /// Its text in the file with its own comments, until an edit concerns it. A NUL stands for the
    /// punctuation after it.
    pub written: Option<String>,
}

/// The first call of an entry or one of its methods, in both spellings.
#[derive(Debug, Clone)]
pub struct Piece {
    pub spec: String,
    pub rust: String,
}

impl Piece {
    fn new(spec: impl Into<String>, rust: impl Into<String>) -> Piece {
        Piece { spec: spec.into(), rust: rust.into() }
    }

    fn flag(name: &str) -> Piece {
        Piece::new(name, format!(".{name}()"))
    }

    fn number(name: &str, number: i64) -> Piece {
        Piece::new(format!("{name}={number}"), format!(".{name}({number})"))
    }

    fn text(name: &str, text: &str) -> Piece {
        Piece::new(format!("{name}='{}'", text.replace('\'', "''")), format!(".{name}({text:?})"))
    }

    pub fn method(&self) -> &str {
        self.spec.split('=').next().unwrap()
    }
}

impl Entry {
    fn new(name: &str, spec: String, rust: String, calls: Vec<Piece>) -> Entry {
        Entry { name: name.to_owned(), head: Piece { spec, rust }, calls, written: None }
    }

    pub fn spec(&self) -> String {
        let mut spec = self.head.spec.clone();
        for call in &self.calls {
            spec += &format!(":{}", call.spec);
        }
        spec
    }

    /// What follows the name in the spec: the type of a field.
    pub fn kind(&self) -> &str {
        self.head.spec.split([':', '(']).nth(1).unwrap()
    }
}

/// Texts that are hard to write as literals, or to lay out.
const TEXTS: [&str; 9] = [
    "plain",
    "it's \"quoted\"",
    "back\\slash \\n",
    "two\nlines\r\n",
    "*/ // /* not a comment",
    "日本語, עברית: 🦀",
    "\"# r#\"",
    "], vec![",
    "a text that is so long that it cannot share its line with anything else, whatever the width",
];

pub const KINDS: [&str; 7] = ["string", "text", "int", "float", "bool", "time", "enum"];

const LONG_TAIL: &str = "WithAVeryLongTailThatFillsTheLine";

fn one_in(rng: &mut Rng, odds: u8) -> bool {
    rng.u8(..odds) == 0
}

/// A name that no earlier call gave.
pub fn fresh(rng: &mut Rng, start: &str) -> String {
    let tail = if one_in(rng, 8) { LONG_TAIL } else { "" };
    let tail =
        if start.starts_with(char::is_uppercase) { tail.to_owned() } else { tail.to_lowercase() };
    format!("{start}{tail}{}", rng.u32(..))
}

/// A field whose modifiers agree with any others that this gives for its kind.
pub fn field(rng: &mut Rng, name: &str, kind: &str) -> Entry {
    let mut calls: Vec<Piece> =
        ["optional", "unique", "immutable", "sensitive"].map(Piece::flag).into();
    calls.push(Piece::text("comment", rng.choice(TEXTS).unwrap()));
    calls.extend(match kind {
        "string" | "text" => vec![
            Piece::number("max_len", rng.i64(200..5000)),
            Piece::flag("not_empty"),
            Piece::text("default", rng.choice(TEXTS).unwrap()),
            Piece::new(
                "validate=|s: &str| s.contains('@')",
                ".validate(|s: &str| s.contains('@'))",
            ),
        ],
        "int" | "float" => vec![
            Piece::number("min", rng.i64(-99..0)),
            Piece::number("default", rng.i64(1..99)),
            Piece::flag("positive"),
        ],
        "time" => vec![Piece::flag("default_now"), Piece::flag("update_default_now")],
        "enum" => vec![Piece::text("default", rng.choice(["red", "green"]).unwrap())],
        _ => vec![],
    });
    rng.shuffle(&mut calls);
    calls.truncate(rng.usize(..5));

    match kind {
        "enum" => Entry::new(
            name,
            format!("{name}:enum(red,green,blue)"),
            format!(r#"field::enumeration({name:?}, ["red", "green", "blue"])"#),
            calls,
        ),
        _ => Entry::new(name, format!("{name}:{kind}"), format!("field::{kind}({name:?})"), calls),
    }
}

pub fn any_field(rng: &mut Rng) -> Entry {
    let name = fresh(rng, "f");
    let kind = rng.choice(KINDS).unwrap();
    field(rng, &name, kind)
}

fn maybe_unique(rng: &mut Rng) -> Vec<Piece> {
    if rng.bool() { vec![Piece::flag("unique")] } else { Vec::new() }
}

pub fn edge_to(rng: &mut Rng, target: &str) -> Entry {
    let name = fresh(rng, "e");
    Entry::new(
        &name,
        format!("{name}:{target}"),
        format!("edge::to::<{target}>({name:?})"),
        maybe_unique(rng),
    )
}

/// An index over some of `fields`, of which there must be one.
pub fn index(rng: &mut Rng, fields: &[Entry], is_named: bool) -> Entry {
    let count = rng.usize(1..=3);
    let names = rng.choose_multiple(fields.iter().map(|field| field.name.as_str()), count);
    let key = fresh(rng, "i");

    let mut calls = maybe_unique(rng);
    // Either tells it from the others.
    calls.push(Piece::text(if is_named { "storage_key" } else { "partial" }, &key));
    Entry::new(&key, names.join(","), format!("index::fields({names:?})"), calls)
}

/// A model that passes a check.
pub fn model(rng: &mut Rng) -> Vec<Type> {
    let mut types: Vec<Type> = Vec::new();
    for type_index in 0..rng.usize(2..6) {
        let is_mixin = type_index == 0 && rng.bool();
        let new_type = type_without_edges(rng, is_mixin, &types);
        types.push(new_type);
    }

    let schemas = usize::from(types[0].is_mixin)..types.len();
    for _ in 0..rng.usize(..6) {
        let from = rng.usize(schemas.clone());
        let to = rng.usize(schemas.clone());
        relate(rng, &mut types, from, to);
    }
    types
}

fn type_without_edges(rng: &mut Rng, is_mixin: bool, earlier_types: &[Type]) -> Type {
    let mut new_type = Type { name: fresh(rng, "T"), is_mixin, ..Type::default() };
    for _ in 0..rng.usize(..6) {
        new_type.fields.push(any_field(rng));
    }

    let mut all_fields = new_type.fields.clone();
    if let Some(mixin) = earlier_types.first()
        && mixin.is_mixin
        && rng.bool()
    {
        let rust = format!("mixin::of::<{}>()", mixin.name);
        new_type.mixins.push(Entry::new(&mixin.name, mixin.name.clone(), rust, vec![]));
        all_fields.extend(mixin.fields.clone());
    }

    for _ in 0..rng.usize(..3).min(all_fields.len()) {
        new_type.indexes.push(index(rng, &all_fields, !is_mixin));
    }
    for field in &all_fields {
        if one_in(rng, 5) {
            // The numbers keep a schema's check apart from its mixin's check of the same field.
            let numbers = format!("{} = {}", new_type.name.len(), earlier_types.len());
            let rust = format!(r#"sql::check("{} <> 'blue' OR {numbers}")"#, field.name);
            new_type.annotations.push(Entry::new(&rust, rust.clone(), rust.clone(), vec![]));
        }
    }
    new_type
}

/// Adds an edge between the types at these positions, most often with an inverse.
fn relate(rng: &mut Rng, types: &mut [Type], from: usize, to: usize) {
    let edge = edge_to(rng, &types[to].name);
    let owner = types[from].name.clone();
    let inverse_name = fresh(rng, "e");

    if !one_in(rng, 4) {
        add_inverse(rng, &mut types[to], &inverse_name, &owner, &edge.name);
    }
    types[from].edges.push(edge);
}

/// A unique inverse may also get a field for its key, and an index.
fn add_inverse(rng: &mut Rng, target: &mut Type, name: &str, owner: &str, edge_name: &str) {
    let mut calls = maybe_unique(rng);
    let is_unique = !calls.is_empty();

    if is_unique && rng.bool() {
        let key = fresh(rng, "k");
        let rust = format!("field::int({key:?})");
        target.fields.push(Entry::new(
            &key,
            format!("{key}:int"),
            rust,
            vec![Piece::flag("optional")],
        ));
        calls.push(Piece::text("field", &key));
    }
    if is_unique && rng.bool() {
        let rust = format!("index::edges([{name:?}])");
        target.indexes.push(Entry::new(name, format!("edges={name}"), rust, vec![]));
    }

    let spec = format!("{name}:{owner}:from={edge_name}");
    let rust = format!("edge::from::<{owner}>({name:?}, {edge_name:?})");
    target.edges.push(Entry::new(name, spec, rust, calls));
}
