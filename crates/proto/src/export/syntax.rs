//! Which syntax a file is written in: the plainest that can say how all its fields travel.

use schemast::{Diagnostic, Location};
use schemast_base::codes;

use super::model::{Field, File, Message};
use crate::compile::declarations::Syntax;
use crate::names::{last_part, scope_of};
use crate::types::Label;

/// It can say all that proto2 and proto3 can, and later ones add nothing to that.
const EDITION: u32 = 2023;

/// Something that one syntax cannot say.
struct Obstacle<'f> {
    /// The full name of a message, a field or an enum.
    name: String,
    /// What it does.
    cause: &'static str,
    location: Option<&'f Location>,
}

pub(super) fn choose(file: &File) -> Syntax {
    let fits_proto2 = || obstacle_to_proto2(file).is_none();
    let asks_for_proto2 = file.messages.iter().any(|message| message.is_proto2);

    if obstacle_to_proto3(file).is_none() && !(asks_for_proto2 && fits_proto2()) {
        Syntax::Proto3
    } else if fits_proto2() {
        Syntax::Proto2
    } else {
        Syntax::Edition(EDITION)
    }
}

/// Says why a file needs an edition, if it does.
pub(super) fn edition_note(file: &File) -> Option<Diagnostic> {
    let for_proto3 = obstacle_to_proto3(file)?;
    let for_proto2 = obstacle_to_proto2(file)?;

    let message = format!(
        "{} needs edition {EDITION}: `{}` {}, which proto3 cannot say, and `{}` {}, which proto2 cannot",
        file.path, for_proto3.name, for_proto3.cause, for_proto2.name, for_proto2.cause
    );
    Some(Diagnostic::note(codes::EDITION, message).at(for_proto3.location.cloned()))
}

fn obstacle_to_proto3(file: &File) -> Option<Obstacle<'_>> {
    for message in &file.messages {
        let cause = if !message.extensions.is_empty() {
            "has extension ranges"
        } else if message.has_json_clash {
            "has two fields of one name in JSON"
        } else {
            continue;
        };
        return Some(Obstacle {
            name: message.name.clone(),
            cause,
            location: message.location.as_ref(),
        });
    }

    let of_field = first_field(file, |_, field| {
        let encoding = &field.encoding;
        let causes = [
            (field.proto_type.label == Label::Required, "is required"),
            (encoding.is_group, "is a group"),
            (encoding.default.is_some(), "has a default"),
            (encoding.has_closed_enum == Some(true), "has a closed enum"),
            (encoding.verifies_utf8 == Some(false), "need not be UTF-8"),
        ];
        causes.into_iter().find(|(applies, _)| *applies).map(|(_, cause)| cause)
    });
    of_field.or_else(|| first_enum(file, true, "is closed"))
}

fn obstacle_to_proto2(file: &File) -> Option<Obstacle<'_>> {
    let of_field = first_field(file, |message, field| {
        if field.has_implicit_presence() {
            Some("has no presence")
        } else if field.encoding.verifies_utf8 == Some(true) {
            Some("must be UTF-8")
        } else if field.encoding.is_group && !is_named_as_group(message, field) {
            Some("is a group of another name or scope")
        } else {
            None
        }
    });
    of_field.or_else(|| first_enum(file, false, "is open"))
}

/// In proto2 one declaration gives both the field and its message, which is nested beside it.
fn is_named_as_group(message: &Message, field: &Field) -> bool {
    let type_name = last_part(&field.proto_type.name);
    scope_of(&field.proto_type.name) == message.name
        && type_name.starts_with(|first: char| first.is_ascii_uppercase())
        && type_name.to_ascii_lowercase() == field.name
}

fn first_field(
    file: &File,
    cause_of: impl Fn(&Message, &Field) -> Option<&'static str>,
) -> Option<Obstacle<'_>> {
    for message in &file.messages {
        for field in &message.fields {
            if let Some(cause) = cause_of(message, field) {
                let name = format!("{}.{}", message.name, field.name);
                let location = field.location.as_ref().or(message.location.as_ref());
                return Some(Obstacle { name, cause, location });
            }
        }
    }
    None
}

fn first_enum<'f>(file: &'f File, is_closed: bool, cause: &'static str) -> Option<Obstacle<'f>> {
    let declared = file.enums.iter().find(|declared| declared.is_closed == is_closed)?;
    Some(Obstacle { name: declared.name.clone(), cause, location: declared.location.as_ref() })
}
