//! The options of ent's generator, which runs beside the folder of the schemas.

use std::path::Path;

use schemast::{FieldType, SourceFile};

use crate::draft::Gap;

/// Returns the type of the implicit `id`.
pub(super) fn read_options(dir: &Path, gaps: &mut Vec<Gap>) -> FieldType {
    let mut id_type = None;
    for name in ["generate.go", "entc.go"] {
        let Ok(source) = SourceFile::read(dir.join("..").join(name)) else { continue };
        let code = without_comments(source.text());

        if let Some(start) = code.find("[]gen.Hook{") {
            let what = "what the hooks of the generator may change in the tables";
            gaps.push(Gap::detail(&source.locate(start..start), None, what));
        }
        if id_type.is_none()
            && let Some(start) = code.find("-idtype").or_else(|| code.find("IDType"))
        {
            id_type = id_type_in(&code[start..]);
            if id_type.is_none() {
                let what = "the type that the generator gives to ids, which is taken to be `int`";
                gaps.push(Gap::entry(&source.locate(start..start), what));
            }
        }
    }
    id_type.unwrap_or(FieldType::Int)
}

/// Lines that are comments become blank, and all else stays at its offset.
fn without_comments(code: &str) -> String {
    let mut kept = String::new();
    for line in code.split_inclusive('\n') {
        let is_comment = line.trim_start().starts_with("//") && !line.starts_with("//go:generate");
        if is_comment {
            kept += &" ".repeat(line.len());
        } else {
            kept += line;
        }
    }
    kept
}

/// Reads `-idtype uint64`, `IDType: &field.TypeInfo{Type: field.TypeUint64}`, or
/// `IDType: field.Uint64("id").Descriptor().Info`.
fn id_type_in(option: &str) -> Option<FieldType> {
    let words = option.split(|letter: char| !letter.is_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).take(6).collect();
    let name = match words[..] {
        ["IDType", "field", "TypeInfo", "Type", "field", constant] => {
            constant.strip_prefix("Type")?
        }
        ["idtype", name, ..] | ["IDType", "field", name, ..] => name,
        _ => return None,
    };
    FieldType::from_name(&name.to_lowercase())
}
