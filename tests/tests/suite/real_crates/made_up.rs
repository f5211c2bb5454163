//! Makes up a crate whose schema directory is full of traps.

use std::collections::BTreeSet;

use fastrand::Rng;
use schemast_tests::Project;

use super::traps::{BYSTANDERS, FIELDS, IMPORTING_FIELDS, LISTS};

pub const FIRST_NAMES: [&str; 3] = ["User", "Pet", "Group"];
pub const NEW_NAMES: [&str; 4] = ["Animal", "Team", "Member", "Toy"];

/// Writes the crate, which has a type for each of [`FIRST_NAMES`].
pub fn write(rng: &mut Rng, project: &Project) {
    project.write("lib.rs", crate_root());

    let is_pet_in_folder = rng.u8(..4) == 0;
    let mut root = String::new();
    let mut writer = TypeWriter { rng, last_number: 0 };
    for name in FIRST_NAMES {
        let stem = name.to_lowercase();
        let text = writer.file(name);
        if name == "Pet" && is_pet_in_folder {
            project.write("schema/zoo/mod.rs", "mod pet;\n\npub use pet::*;\n");
            project.write("schema/zoo/pet.rs", text.replace("super::$", "super::super::"));
            root += "pub mod zoo;\npub use zoo::*;\n";
        } else {
            project.write(&format!("schema/{stem}.rs"), text.replace("super::$", "super::"));
            // All that a file has is public in one way or another, since no code uses it.
            let exported = if writer.rng.bool() { name } else { "*" };
            let visibility = if exported == "*" && writer.rng.bool() { "" } else { "pub " };
            root += &format!("{visibility}mod {stem};\npub use {stem}::{exported};\n");
        }
    }
    project.write("schema/mod.rs", root);
}

/// It has a namesake for each name that a type may have.
fn crate_root() -> String {
    let mut namesakes = String::new();
    let mut in_schema = String::new();
    for name in FIRST_NAMES.iter().chain(&NEW_NAMES) {
        namesakes += &format!(
            "pub struct {name};\nimpl {name} {{ pub fn is_name(_: &str) -> bool {{ true }} }}\n"
        );
        in_schema += &format!("pub struct {name};\nimpl {name} {{ pub const SIZE: u8 = 1; }}\n");
    }
    format!(
        "pub mod schema;
        pub mod facade {{ pub use crate::domain::*; }}
        pub mod domain {{
            {namesakes}
            pub mod schema {{ {in_schema} }}
            pub trait Loud {{ fn shouts(&self) -> bool {{ true }} }}
            impl Loud for str {{}}
            pub fn is_word(_: &str) -> bool {{ true }}
        }}\n"
    )
}

struct TypeWriter<'r> {
    rng: &'r mut Rng,
    last_number: usize,
}

/// What a file has besides its type.
#[derive(Default)]
struct Surroundings {
    imports: BTreeSet<String>,
    items: Vec<String>,
}

impl TypeWriter<'_> {
    /// In the text, `super::$` stands for the way to the root module.
    fn file(&mut self, name: &str) -> String {
        let mut around = Surroundings::default();
        around.imports.insert("use schemast::prelude::*;".to_owned());
        for _ in 0..self.rng.usize(..3) {
            let bystander = *self.rng.choice(BYSTANDERS).unwrap();
            let [item] = self.filled([bystander], name);
            around.items.push(item);
        }

        let fields = self.fields(name, &mut around);
        let edges = self.edges(name, &mut around);
        let imports = Vec::from_iter(around.imports).join("\n");
        let items = around.items.join("\n\n");
        // It is not as rustfmt would have it, so no line moves.
        format!(
            "{imports}\n\n{items}\n\n#[derive(Debug)]\npub struct {name};\n\nimpl Schema for {name} {{\n\
             fn fields() -> Vec<Field> {{\n{fields}\n}}\n{edges}}}\n"
        )
    }

    fn fields(&mut self, name: &str, around: &mut Surroundings) -> String {
        let (body, helper) = *self.rng.choice(LISTS).unwrap();
        let first = self.field(name, around);
        let second = self.field(name, around);
        let rest: String =
            (0..self.rng.usize(..2)).map(|_| self.field(name, around) + ",\n").collect();

        let [body, helper] = self
            .filled([body, helper], name)
            .map(|text| text.replace("$A", &first).replace("$B", &second).replace("$Rest", &rest));
        around.items.push(helper);
        body
    }

    fn field(&mut self, name: &str, around: &mut Surroundings) -> String {
        let needs_import = self.rng.u8(..4) == 0;
        let (field, needed) =
            *self.rng.choice(if needs_import { IMPORTING_FIELDS } else { FIELDS }).unwrap();
        let [field, needed] = self.filled([field, needed], name);
        if needs_import {
            around.imports.insert(needed);
        } else {
            around.items.push(needed);
        }
        field
    }

    /// The method `edges`, if the type gets one.
    fn edges(&mut self, name: &str, around: &mut Surroundings) -> String {
        let other = *self.rng.choice(&FIRST_NAMES).unwrap();
        if other == name {
            return String::new();
        }

        let (import, spelling) = match self.rng.u8(..7) {
            0 => (format!("use super::${other};"), other.to_owned()),
            1 => (format!("use crate::schema::{other};"), other.to_owned()),
            2 => (format!("use super::${other} as Far;"), "Far".to_owned()),
            3 => (String::new(), format!("super::${other}")),
            4 => ("use crate::schema::{self as model};".to_owned(), format!("model::{other}")),
            5 => {
                around.imports.insert(format!("#[cfg(test)]\nuse super::${other};"));
                around.items.push(format!("#[test]\nfn sees_other() {{ let _ = {other}; }}"));
                return String::new();
            }
            _ => {
                around.imports.insert(format!("use crate::domain::{other}; // stays"));
                around.items.push(format!(
                    "pub fn namesake_of_{}() -> {other} {{ {other} }} // stays",
                    name.to_lowercase()
                ));
                return String::new();
            }
        };
        around.imports.insert(import);
        let edge = format!("e{}", self.number());
        format!("fn edges() -> Vec<Edge> {{\nvec![\nedge::to::<{spelling}>(\"{edge}\"),\n]\n}}\n")
    }

    /// The texts with one choice for each placeholder.
    fn filled<const N: usize>(&mut self, texts: [&str; N], name: &str) -> [String; N] {
        let number = self.number().to_string();
        let other = self.rng.choice(FIRST_NAMES).unwrap();
        let new = self.rng.choice(NEW_NAMES).unwrap();
        texts.map(|text| {
            text.replace("$New", new)
                .replace("$N", &number)
                .replace("$Type", name)
                .replace("$Other", other)
        })
    }

    fn number(&mut self) -> usize {
        self.last_number += 1;
        self.last_number
    }
}
