//! Parses fields, maps and groups.

use super::{Parser, constants};
use crate::compile::declarations::{Comments, Field, Kind, Syntax};
use crate::compile::fault::Fault;
use crate::compile::options::Options;
use crate::names::qualified;
use crate::types::{Label, is_scalar};

impl Parser<'_> {
    /// A field of the message `scope`, or an extension that is declared in it.
    pub(super) fn field(&mut self, scope: &str, oneof: Option<&str>) -> Result<Field, Fault> {
        let first = self.tokens.position;
        let label = self.label(oneof.is_some())?;

        let type_start = self.tokens.position;
        let type_name = self.tokens.type_name()?;
        let type_place = self.tokens.place_since(type_start);
        if matches!(label, Label::Map(_)) {
            self.tokens.expect(">")?;
        }

        let name = self.tokens.name()?.to_owned();
        self.tokens.expect("=")?;
        let mut field = Field {
            name,
            number: self.tokens.integer()?,
            label,
            kind: if is_scalar(&type_name) { Kind::Scalar } else { Kind::Message },
            is_group: type_name == "group",
            type_name,
            oneof: oneof.map(str::to_owned),
            json_name: None,
            default: None,
            options: Options::default(),
            comments: Comments::default(),
            place: self.tokens.line_from(first),
            type_place,
        };

        let has_options = self.field_options(&mut field)?;
        if field.is_group {
            self.group(first, scope, &mut field)?;
        } else if self.tokens.take_if(";") {
            field.comments = self.tokens.comments_since(first);
        } else {
            return Err(self.tokens.unexpected(if has_options { "';'" } else { "';' or '['" }));
        }
        Ok(field)
    }

    /// That of a map reaches up to the type of its values.
    fn label(&mut self, is_in_oneof: bool) -> Result<Label, Fault> {
        let label = match self.tokens.peek() {
            "optional" => Label::Optional,
            "required" => Label::Required,
            "repeated" => Label::Repeated,
            "map" if self.tokens.peek_second() == "<" => Label::Map(String::new()),
            _ if self.file.syntax == Syntax::Proto2 && !is_in_oneof => {
                return Err(self.tokens.unexpected("'optional', 'required' or 'repeated'"));
            }
            _ => return Ok(Label::Plain),
        };

        let refusal = match (&label, self.file.syntax) {
            _ if is_in_oneof => Some("a field of a oneof has no label, and is no map"),
            (Label::Required, Syntax::Proto3) => Some("proto3 has no required fields"),
            (Label::Optional | Label::Required, Syntax::Edition(_)) => {
                Some("an edition has `features.field_presence` in place of this label")
            }
            _ => None,
        };
        if let Some(message) = refusal {
            return Err(self.tokens.fault(message));
        }

        if self.tokens.take() != "map" {
            return Ok(label);
        }
        self.tokens.expect("<")?;
        let key = self.tokens.type_name()?;
        self.tokens.expect(",")?;
        Ok(Label::Map(key))
    }

    /// Returns whether there are any.
    fn field_options(&mut self, field: &mut Field) -> Result<bool, Fault> {
        if !self.tokens.take_if("[") {
            return Ok(false);
        }
        loop {
            // These two look like options, and are parts of the field.
            match self.tokens.peek() {
                "default" if field.default.is_none() => {
                    self.tokens.take();
                    self.tokens.expect("=")?;
                    field.default = Some(constants::scalar(&mut self.tokens)?);
                }
                "json_name" if field.json_name.is_none() => {
                    self.tokens.take();
                    self.tokens.expect("=")?;
                    field.json_name = Some(self.tokens.utf8_string()?);
                }
                "default" | "json_name" => return Err(self.tokens.fault("this is set twice")),
                _ => constants::setting(&mut self.tokens, &mut field.options)?,
            }
            if !self.tokens.take_if(",") {
                self.tokens.expect("]")?;
                return Ok(true);
            }
        }
    }

    /// A group declares a message of its name, and a field of that name in lower case.
    fn group(&mut self, first: usize, scope: &str, field: &mut Field) -> Result<(), Fault> {
        if self.file.syntax != Syntax::Proto2 || matches!(field.label, Label::Map(_)) {
            return Err(Fault::new(field.type_place, "only a field of proto2 can be a group"));
        }
        if !field.name.starts_with(|first: char| first.is_ascii_uppercase()) {
            return Err(Fault::new(field.place, "the name of a group starts with a capital"));
        }

        field.type_name.clone_from(&field.name);
        field.name.make_ascii_lowercase();
        self.message(first, qualified(scope, &field.type_name), false)
    }
}
