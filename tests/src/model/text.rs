//! Writes a made-up model as people might: in many layouts, and with numbered comments.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Entry, LONG_TAIL, Type, one_in};
use crate::Project;

/// Each comment holds a mark such as `<7>`. Each entry is told how it was [`written`](Entry::written).
pub fn write(rng: &mut Rng, types: &mut [Type], project: &Project) {
    let unit = rng.choice(["    ", "    ", "  ", "\t"]).unwrap();
    let mut writer = Writer { rng, unit, last_mark: 0 };
    let all_names: Vec<String> = types.iter().map(|declared| declared.name.clone()).collect();

    let mut modules = String::new();
    let mut exports = String::new();
    let mut unwritten = types;
    while !unwritten.is_empty() {
        let count = if writer.one_in(4) { unwritten.len().min(2) } else { 1 };
        let (types_of_file, rest) = unwritten.split_at_mut(count);
        unwritten = rest;

        let module = module_name(&types_of_file[0].name);
        modules += &format!("mod {module};\n");
        exports += &writer.export(&module, types_of_file);

        let text = writer.file(types_of_file, &all_names);
        project.write(&format!("schema/{module}.rs"), writer.as_some_editor_saves(text));
    }
    project.write("schema/mod.rs", format!("{modules}\n{exports}"));
}

fn module_name(type_name: &str) -> String {
    type_name.replace(LONG_TAIL, "_with_a_very_long_tail_that_fills_the_line").to_lowercase()
}

/// Each name of the library, after the text by which a file shows that it needs it.
const LIBRARY_NAMES: [(&str, &str); 11] = [
    ("Schema for", "Schema"),
    ("Mixin for", "Mixin"),
    ("MixinRef>", "MixinRef"),
    ("Field>", "Field"),
    ("Edge>", "Edge"),
    ("Index>", "Index"),
    ("Annotation>", "Annotation"),
    ("mixin::", "mixin"),
    ("edge::", "edge"),
    ("index::", "index"),
    ("sql::", "sql"),
];

struct Writer<'r> {
    rng: &'r mut Rng,
    /// One level of indentation.
    unit: &'static str,
    last_mark: usize,
}

impl Writer<'_> {
    fn one_in(&mut self, odds: u8) -> bool {
        one_in(self.rng, odds)
    }

    /// A comment between `before` and `after`, one time in `odds`.
    fn comment(&mut self, odds: u8, before: &str, after: &str) -> String {
        self.last_mark += 1;
        let text = self.rng.choice(["note", "field::int(\"x\"),", "] }", "größe"]).unwrap();
        if self.one_in(odds) {
            format!("{before}<{}> {text}{after}", self.last_mark)
        } else {
            String::new()
        }
    }

    fn export(&mut self, module: &str, types: &[Type]) -> String {
        if self.one_in(5) {
            format!("pub use {module}::*;\n")
        } else if let [first, second] = types {
            format!("pub use {module}::{{{}, {}}};\n", first.name, second.name)
        } else {
            format!("pub use {module}::{};\n", types[0].name)
        }
    }

    /// Perhaps without the last line end, with a byte order mark, or with Windows line ends.
    fn as_some_editor_saves(&mut self, mut text: String) -> String {
        if self.one_in(6) {
            text.truncate(text.trim_end().len());
        }
        if self.one_in(8) {
            text.insert(0, '\u{feff}');
        }
        if self.one_in(5) {
            text = text.replace('\n', "\r\n");
        }
        text
    }

    fn file(&mut self, types: &mut [Type], all_names: &[String]) -> String {
        let body: String = types.iter_mut().map(|declared| self.declaration(declared)).collect();
        let library_import = self.library_import(types, &body);
        let type_imports = self.type_imports(types, all_names, &body);

        let other_code =
            self.comment(4, "\n#[allow(dead_code)]\nfn unrelated( )->u8{ 1 } // ", "\n");
        let module_comment = self.comment(4, "//! ", "\n\n");
        format!("{module_comment}{library_import}{type_imports}{body}{other_code}")
    }

    /// The prelude, or exactly the names that `body` uses.
    fn library_import(&mut self, types: &[Type], body: &str) -> String {
        if !self.one_in(3) {
            return "use schemast::prelude::*;\n".to_owned();
        }

        let mut names = BTreeSet::new();
        for (sign, name) in LIBRARY_NAMES {
            if body.contains(sign) {
                names.insert(name);
            }
        }
        // A comment may hold `field::` too, so the text does not tell.
        if types.iter().any(|declared| !declared.fields.is_empty()) {
            names.insert("field");
        }
        format!("use schemast::{{{}}};\n", Vec::from_iter(names).join(", "))
    }

    /// The imports of the types that `body` takes from other files.
    fn type_imports(&mut self, types: &[Type], all_names: &[String], body: &str) -> String {
        let mut names = Vec::new();
        for name in all_names {
            let is_declared_here = types.iter().any(|declared| declared.name == *name);
            if !is_declared_here && body.contains(&format!("<{name}>")) {
                names.push(name.as_str());
            }
        }

        match self.rng.u8(..4) {
            _ if names.is_empty() => String::new(),
            0 => "use super::*;\n".to_owned(),
            1 => format!("use crate::schema::{{{}}};\n", names.join(", ")),
            _ => names.iter().map(|name| format!("use super::{name};\n")).collect(),
        }
    }

    fn declaration(&mut self, declared: &mut Type) -> String {
        let unit = self.unit;
        let mut methods = String::new();
        for (method, item, entries) in [
            ("mixins", "MixinRef", &mut declared.mixins),
            ("fields", "Field", &mut declared.fields),
            ("edges", "Edge", &mut declared.edges),
            ("indexes", "Index", &mut declared.indexes),
            ("annotations", "Annotation", &mut declared.annotations),
        ] {
            if !entries.is_empty() || self.one_in(3) {
                let above = self.comment(6, &format!("{unit}// "), "\n");
                let body = self.method_body(entries);
                methods +=
                    &format!("\n{above}{unit}fn {method}() -> Vec<{item}> {{\n{body}{unit}}}\n");
            }
        }

        let name = &declared.name;
        let kind = if declared.is_mixin { "Mixin" } else { "Schema" };
        let doc_comment = self.comment(2, "/// ", "\n");
        format!("\n{doc_comment}pub struct {name};\n\nimpl {kind} for {name} {{{methods}}}\n")
    }

    fn method_body(&mut self, entries: &mut [Entry]) -> String {
        let indent = self.unit.repeat(2);
        let items = match self.rng.u8(..10) {
            0 if !entries.is_empty() => return self.pushes(entries),
            0..4 => items_on_one_line(entries),
            _ => self.items_on_own_lines(entries),
        };

        match self.rng.u8(..10) {
            0 if items.is_empty() => format!("{indent}Vec::new()\n"),
            1 => format!("{indent}return vec![{items}];\n"),
            2 => format!("{indent}vec!({items})\n"),
            3 => format!("{indent}let _spare = 1;\n{indent}vec![{items}]\n"),
            4 => format!("{indent}let all = vec![{items}];\n{indent}all\n"),
            _ => format!("{indent}vec![{items}]\n"),
        }
    }

    fn pushes(&mut self, entries: &mut [Entry]) -> String {
        let indent = self.unit.repeat(2);
        let mut text = format!("{indent}let mut all = Vec::new();\n");
        for entry in entries {
            text += &self.entry_lines(entry, &indent, "all.push(", ");");
        }
        text + &format!("{indent}all\n")
    }

    fn items_on_own_lines(&mut self, entries: &mut [Entry]) -> String {
        let indent = self.unit.repeat(3);
        let count = entries.len();
        let last_comma = if self.one_in(4) { "" } else { "," };

        let mut text = self.comment(8, " // ", "") + "\n";
        for (entry_index, entry) in entries.iter_mut().enumerate() {
            // Blank lines make this one a heading, which belongs to no entry.
            text += &self.comment(8, &format!("\n{indent}// "), "\n\n");
            let comma = if entry_index + 1 == count { last_comma } else { "," };
            text += &self.entry_lines(entry, &indent, "", comma);
        }
        text += &self.comment(6, &format!("{indent}// "), "\n");
        text + &self.unit.repeat(2)
    }

    fn entry_lines(
        &mut self,
        entry: &mut Entry,
        indent: &str,
        before: &str,
        after: &str,
    ) -> String {
        let above =
            self.comment(4, "// ", &format!("\n{indent}")) + &self.comment(12, "/* ", " */ ");
        let between_calls =
            if self.one_in(3) { format!("\n{indent}{}", self.unit) } else { String::new() };

        let mut code = format!("{above}{before}{}", entry.head.rust);
        for call in &entry.calls {
            code += &format!("{between_calls}{}", call.rust);
        }

        let beside = self.comment(3, " // ", "");
        // A missing comma may be added before the comment.
        entry.written = Some(format!("{code}\0{beside}"));
        format!("{indent}{code}{after}{beside}\n")
    }
}

fn items_on_one_line(entries: &mut [Entry]) -> String {
    let mut items = Vec::new();
    for entry in entries {
        let mut code = entry.head.rust.clone();
        for call in &entry.calls {
            code += &call.rust;
        }
        entry.written = Some(code.clone());
        items.push(code);
    }
    items.join(", ")
}
