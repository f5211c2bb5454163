//! Several files as one text. rustfmt takes half the time for that, and one that is already waiting on its
//! input can have it.
//!
//! rustfmt lays out each item by itself, and sorts only runs of imports or modules, which a joint ends.

const JOINT: &str = "\nstruct SchemastJoint;\n\n";

/// Whether nothing in the text depends on being at the start or the end of a file.
pub(super) fn can_join(text: &str) -> bool {
    let (_, body) = split_docs(text);
    let last_line = body.lines().next_back().unwrap_or_default();
    !["#!", "//!", "/*!", "@generated", JOINT.trim()].iter().any(|mark| body.contains(mark))
        && !body.starts_with(char::is_whitespace)
        && (body.ends_with("}\n") || body.ends_with(";\n"))
        && !last_line.contains('/')
}

/// What `format` makes of each text. `None` if it fails, or if the joints do not come back.
pub(super) fn format(
    texts: &[&str],
    format: impl FnOnce(&str) -> Option<String>,
) -> Option<Vec<String>> {
    let (docs, bodies): (Vec<_>, Vec<_>) = texts.iter().map(|text| split_docs(text)).unzip();
    let output = format(&bodies.join(JOINT))?;

    let bodies: Vec<&str> = output.split(JOINT).collect();
    if bodies.len() != docs.len() || !bodies.iter().all(|body| can_join(body)) {
        return None;
    }
    Some(docs.iter().zip(bodies).map(|(docs, body)| format!("{docs}{body}")).collect())
}

/// Takes off the module's documentation and the empty line after it, if rustfmt would leave them.
fn split_docs(text: &str) -> (&str, &str) {
    let is_plain = |line: &str| {
        line.starts_with("//!") && line.trim_end() == line && !line.contains("@generated")
    };
    match text.split_once("\n\n") {
        Some((docs, _)) if docs.split('\n').all(is_plain) => text.split_at(docs.len() + 2),
        _ => ("", text),
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Runner, Settings};
    use super::*;

    #[test]
    fn each_text_comes_out_as_it_does_alone() {
        let joinable = [
            "//! Docs.\n//! More.\n\nmod b;\nmod a;\n\npub use b::B;\npub use a::A;\n",
            "use z::Z;\nuse a::A;\n",
            "use b::B;\n",
            "// A licence.   \n\n\n\nfn  main( ) { }\n",
            "/* A block. */ struct A;\nstruct B;\n",
            "/// Docs.\n#[rustfmt::skip]\nconst  A : u8 = 1;\n",
            "const TEXT: &str = \"\n\n\n  \";\nmacro_rules! m { () => {} }\n",
        ];
        let apart = [
            "",
            "//! Docs.\n",
            "//! Docs. \n\nstruct A;\n",
            "//! Docs.\n\n\nstruct A;\n",
            "//! Docs.\nstruct A;\n",
            "#![rustfmt::skip]\nstruct  A;\n",
            "#!/bin/run\nstruct A;\n",
            "\nstruct A;\n",
            "struct A;\n\n",
            "struct A;",
            "struct A;\n// struct B;\n",
            "struct A;\n\nstruct SchemastJoint;\n\nstruct B;\n",
        ];
        assert_eq!(joinable.map(can_join), [true; 7]);
        assert_eq!(apart.map(can_join), [false; 12]);
        let runner = Runner { settings: &Settings::of(".".as_ref()), standby: None };
        let alone = joinable.map(|text| runner.through_pipe(text).unwrap());
        assert_eq!(format(&joinable, |text| runner.through_pipe(text)).unwrap(), alone);
    }

    #[test]
    fn a_joint_that_is_lost_or_has_moved_is_noticed() {
        let texts = ["struct A;\n", "struct B;\n"];
        assert_eq!(format(&texts, |text| Some(text.replace("\n\n", "\n"))), None);
        assert_eq!(format(&texts, |text| Some(text.replace("\n\n", "\n\n\n"))), None);
    }
}
