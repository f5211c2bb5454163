//! Writes a made-up model as people might: in many layouts, and with numbered comments.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Entry, Type};
use crate::Project;

struct Writer<'r> {
    rng: &'r mut Rng,
    unit: &'static str,
    comments: usize,
}

/// Each comment holds a mark such as `<7>`.
pub fn write(rng: &mut Rng, types: &mut [Type], project: &Project) {
    let mut writer =
        Writer { unit: rng.choice(["    ", "    ", "  ", "\t"]).unwrap(), rng, comments: 0 };
    let (mut modules, mut exports) = (String::new(), String::new());
    let names: Vec<String> = types.iter().map(|own| own.name.clone()).collect();
    let mut rest = types;
    while !rest.is_empty() {
        let count = if writer.rng.u8(..4) == 0 { rest.len().min(2) } else { 1 };
        let (group, others) = rest.split_at_mut(count);
        rest = others;
        let stem = group[0]
            .name
            .replace(
                "WithAVeryLongTailThatFillsTheLine",
                "_with_a_very_long_tail_that_fills_the_line",
            )
            .to_lowercase();
        modules += &format!("mod {stem};\n");
        exports += &match &*group {
            _ if writer.rng.u8(..5) == 0 => format!("pub use {stem}::*;\n"),
            [first, second] => format!("pub use {stem}::{{{}, {}}};\n", first.name, second.name),
            _ => format!("pub use {stem}::{};\n", group[0].name),
        };
        let mut text = writer.file(group, &names);
        if writer.rng.u8(..6) == 0 {
            text.truncate(text.trim_end().len());
        }
        let mark = if writer.rng.u8(..8) == 0 { "\u{feff}" } else { "" };
        let line_end = if writer.rng.u8(..5) == 0 { "\r\n" } else { "\n" };
        project
            .write(&format!("schema/{stem}.rs"), mark.to_owned() + &text.replace('\n', line_end));
    }
    project.write("schema/mod.rs", format!("{modules}\n{exports}"));
}

impl Writer<'_> {
    /// A comment between `before` and `after`, one time in `odds`.
    fn comment(&mut self, odds: u8, before: &str, after: &str) -> String {
        self.comments += 1;
        let text = self.rng.choice(["note", "field::int(\"x\"),", "] }", "größe"]).unwrap();
        if self.rng.u8(..odds) == 0 {
            format!("{before}<{}> {text}{after}", self.comments)
        } else {
            String::new()
        }
    }

    fn file(&mut self, group: &mut [Type], names: &[String]) -> String {
        let body: String = group.iter_mut().map(|own| self.declaration(own)).collect();
        let is_foreign = |name: &&String| {
            body.contains(&format!("<{name}>")) && group.iter().all(|own| own.name != **name)
        };
        let foreign: Vec<&str> = names.iter().filter(is_foreign).map(String::as_str).collect();
        let ours = match self.rng.u8(..3) {
            0 => {
                let words = [
                    "Schema for",
                    "Mixin for",
                    "MixinRef>",
                    "Field>",
                    "Edge>",
                    "Index>",
                    "Annotation>",
                    "mixin::",
                    "edge::",
                    "index::",
                    "sql::",
                ];
                let has_fields = group.iter().any(|own| !own.fields.is_empty());
                let used = words
                    .into_iter()
                    .filter(|word| body.contains(word))
                    .chain(has_fields.then_some("field"));
                let used: BTreeSet<&str> =
                    used.map(|word| word.split([' ', '>', ':']).next().unwrap()).collect();
                format!("use schemast::{{{}}};\n", used.into_iter().collect::<Vec<_>>().join(", "))
            }
            _ => "use schemast::prelude::*;\n".to_owned(),
        };
        let theirs = match self.rng.u8(..4) {
            _ if foreign.is_empty() => String::new(),
            0 => "use super::*;\n".to_owned(),
            1 => format!("use crate::schema::{{{}}};\n", foreign.join(", ")),
            _ => foreign.iter().map(|name| format!("use super::{name};\n")).collect(),
        };
        let other = self.comment(4, "\n#[allow(dead_code)]\nfn unrelated( )->u8{ 1 } // ", "\n");
        format!("{}{ours}{theirs}{body}{other}", self.comment(4, "//! ", "\n\n"))
    }

    fn declaration(&mut self, own: &mut Type) -> String {
        let lists = [
            ("mixins", "MixinRef", &mut own.mixins),
            ("fields", "Field", &mut own.fields),
            ("edges", "Edge", &mut own.edges),
            ("indexes", "Index", &mut own.indexes),
            ("annotations", "Annotation", &mut own.annotations),
        ];
        let mut methods = Vec::new();
        for (method, item, entries) in lists {
            if !entries.is_empty() || self.rng.u8(..3) == 0 {
                let unit = self.unit;
                let above = self.comment(6, &format!("{unit}// "), "\n");
                methods.push(format!(
                    "{above}{unit}fn {method}() -> Vec<{item}> {{\n{}{unit}}}\n",
                    self.body(entries)
                ));
            }
        }
        let (name, kind) = (&own.name, if own.is_mixin { "Mixin" } else { "Schema" });
        let methods =
            if methods.is_empty() { String::new() } else { format!("\n{}", methods.join("\n")) };
        format!(
            "\n{}pub struct {name};\n\nimpl {kind} for {name} {{{methods}}}\n",
            self.comment(2, "/// ", "\n")
        )
    }

    fn body(&mut self, entries: &mut [Entry]) -> String {
        let (outer, inner) = (self.unit.repeat(2), self.unit.repeat(3));
        let layout = self.rng.u8(..10);
        if layout == 0 && !entries.is_empty() {
            let pushes: String = entries
                .iter_mut()
                .map(|entry| self.lines(entry, &outer, "all.push(", ");"))
                .collect();
            return format!("{outer}let mut all = Vec::new();\n{pushes}{outer}all\n");
        }
        let inside = if layout < 4 {
            entries.iter_mut().map(|entry| self.inline(entry)).collect::<Vec<_>>().join(", ")
        } else {
            let (last, last_comma) =
                (entries.len().saturating_sub(1), if self.rng.u8(..4) == 0 { "" } else { "," });
            let mut text = self.comment(8, " // ", "") + "\n";
            for (at, entry) in entries.iter_mut().enumerate() {
                text += &self.comment(8, &format!("\n{inner}// "), "\n\n");
                text += &self.lines(entry, &inner, "", if at == last { last_comma } else { "," });
            }
            text + &self.comment(6, &format!("{inner}// "), "\n") + &outer
        };
        match self.rng.u8(..10) {
            0 if inside.is_empty() => format!("{outer}Vec::new()\n"),
            1 => format!("{outer}return vec![{inside}];\n"),
            2 => format!("{outer}vec!({inside})\n"),
            3 => format!("{outer}let _spare = 1;\n{outer}vec![{inside}]\n"),
            4 => format!("{outer}let all = vec![{inside}];\n{outer}all\n"),
            _ => format!("{outer}vec![{inside}]\n"),
        }
    }

    fn inline(&mut self, entry: &mut Entry) -> String {
        let text = entry.calls.iter().fold(entry.head.rust.clone(), |text, call| text + &call.rust);
        entry.written.insert(text).clone()
    }

    fn lines(&mut self, entry: &mut Entry, indent: &str, before: &str, after: &str) -> String {
        let above =
            self.comment(4, "// ", &format!("\n{indent}")) + &self.comment(12, "/* ", " */ ");
        let gap =
            if self.rng.u8(..3) == 0 { format!("\n{indent}{}", self.unit) } else { String::new() };
        let mut code = format!("{above}{before}{}", entry.head.rust);
        for call in &entry.calls {
            code += &format!("{gap}{}", call.rust);
        }
        let beside = self.comment(3, " // ", "");
        // A missing comma may be added before the comment.
        entry.written = Some(format!("{code}\0{beside}"));
        format!("{indent}{code}{after}{beside}\n")
    }
}
