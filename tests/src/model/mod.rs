//! Made-up models for the property tests. They are written out without the library, so that they
//! can judge it.

mod text;

use fastrand::Rng;
pub use text::write;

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
        self.calls.iter().fold(self.head.spec.clone(), |spec, call| format!("{spec}:{}", call.spec))
    }

    /// What follows the name in the spec: the type of a field.
    pub fn kind(&self) -> &str {
        self.head.spec.split([':', '(']).nth(1).unwrap()
    }
}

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

/// A name that no earlier call gave.
pub fn fresh(rng: &mut Rng, start: &str) -> String {
    let tail = if rng.u8(..8) == 0 { "WithAVeryLongTailThatFillsTheLine" } else { "" };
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
    let (name, kind) = (fresh(rng, "f"), rng.choice(KINDS).unwrap());
    field(rng, &name, kind)
}

fn maybe_unique(rng: &mut Rng) -> Vec<Piece> {
    rng.bool().then(|| Piece::flag("unique")).into_iter().collect()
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
    // Either tells it from the others.
    let calls = [
        maybe_unique(rng),
        vec![Piece::text(if is_named { "storage_key" } else { "partial" }, &key)],
    ]
    .concat();
    Entry::new(&key, names.join(","), format!("index::fields({names:?})"), calls)
}

/// A model that passes a check.
pub fn model(rng: &mut Rng) -> Vec<Type> {
    let mut types: Vec<Type> = Vec::new();
    for at in 0..rng.usize(2..6) {
        let is_mixin = at == 0 && rng.bool();
        let mut own = Type { name: fresh(rng, "T"), is_mixin, ..Type::default() };
        own.fields = (0..rng.usize(..6)).map(|_| any_field(rng)).collect();
        let mut known = own.fields.clone();
        if let Some(mixin) = types.first().filter(|first| first.is_mixin && rng.bool()) {
            own.mixins.push(Entry::new(
                &mixin.name,
                mixin.name.clone(),
                format!("mixin::of::<{}>()", mixin.name),
                vec![],
            ));
            known.extend(mixin.fields.clone());
        }
        for _ in 0..rng.usize(..3).min(known.len()) {
            own.indexes.push(index(rng, &known, !is_mixin));
        }
        for field in known.iter().filter(|_| rng.u8(..5) == 0) {
            let rust = format!(
                r#"sql::check("{} <> 'blue' OR {} = {}")"#,
                field.name,
                own.name.len(),
                types.len()
            );
            own.annotations.push(Entry::new(&rust, rust.clone(), rust.clone(), vec![]));
        }
        types.push(own);
    }
    let first_schema = usize::from(types[0].is_mixin);
    for _ in 0..rng.usize(..6) {
        let [from, to] = [(); 2].map(|()| rng.usize(first_schema..types.len()));
        relate(rng, &mut types, from, to);
    }
    types
}

fn relate(rng: &mut Rng, types: &mut [Type], from: usize, to: usize) {
    let (edge, owner, name) =
        (edge_to(rng, &types[to].name), types[from].name.clone(), fresh(rng, "e"));
    if rng.u8(..4) > 0 {
        let mut calls = maybe_unique(rng);
        if !calls.is_empty() && rng.bool() {
            let key = fresh(rng, "k");
            types[to].fields.push(Entry::new(
                &key,
                format!("{key}:int"),
                format!("field::int({key:?})"),
                vec![Piece::flag("optional")],
            ));
            calls.push(Piece::text("field", &key));
        }
        if !calls.is_empty() && rng.bool() {
            types[to].indexes.push(Entry::new(
                &name,
                format!("edges={name}"),
                format!("index::edges([{name:?}])"),
                vec![],
            ));
        }
        let rust = format!("edge::from::<{owner}>({name:?}, {:?})", edge.name);
        types[to].edges.push(Entry::new(
            &name,
            format!("{name}:{owner}:from={}", edge.name),
            rust,
            calls,
        ));
    }
    types[from].edges.push(edge);
}
