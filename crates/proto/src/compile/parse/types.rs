//! Parses messages, enums and `extend` blocks.

use std::ops::RangeInclusive;

use super::tokens::TokenKind;
use super::{Parser, constants};
use crate::compile::check;
use crate::compile::declarations::{Enum, EnumValue, Extension, Message, Oneof, Reserved};
use crate::compile::fault::Fault;
use crate::compile::options::Options;
use crate::names::qualified;
use crate::numbers::MAX_FIELD;

impl Parser<'_> {
    /// Parses one of the declarations that can stand both in a file and in a message, if one is next.
    pub(super) fn nested_declaration(&mut self, scope: &str) -> Result<bool, Fault> {
        let first = self.tokens.position;
        let has_visibility = self.is_edition_since(2024)
            && (self.tokens.take_if("export") || self.tokens.take_if("local"));

        if self.tokens.take_if("message") {
            let name = qualified(scope, self.tokens.name()?);
            self.message(first, name, has_visibility)?;
        } else if self.tokens.take_if("enum") {
            let name = qualified(scope, self.tokens.name()?);
            self.enumeration(first, name, has_visibility)?;
        } else if has_visibility {
            return Err(self.tokens.unexpected("'message' or 'enum'"));
        } else if self.tokens.take_if("extend") {
            self.extend(scope)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The braces of the message or group that starts with the token at `first`.
    pub(super) fn message(
        &mut self,
        first: usize,
        name: String,
        has_visibility: bool,
    ) -> Result<(), Fault> {
        let place = self.tokens.line_from(first);
        check::scope_name(&name, place)?;
        self.tokens.expect("{")?;
        let comments = self.tokens.comments_since(first);
        let mut message = Message { name, has_visibility, comments, place, ..Message::default() };

        // It comes before the messages within it.
        let index = self.file.messages.len();
        self.file.messages.push(Message::default());
        while !self.tokens.take_if("}") {
            self.message_statement(&mut message)?;
        }
        self.file.messages[index] = message;
        Ok(())
    }

    fn message_statement(&mut self, message: &mut Message) -> Result<(), Fault> {
        if self.tokens.take_if(";") || self.nested_declaration(&message.name)? {
            return Ok(());
        }
        match self.tokens.peek() {
            "option" => constants::statement(&mut self.tokens, &mut message.options),
            "reserved" => self.reserved(&mut message.reserved, MAX_FIELD),
            "extensions" => self.extension_ranges(message),
            "oneof" => self.oneof(message),
            _ => {
                let field = self.field(&message.name, None)?;
                message.fields.push(field);
                Ok(())
            }
        }
    }

    fn oneof(&mut self, message: &mut Message) -> Result<(), Fault> {
        let place = self.tokens.line_from(self.tokens.position);
        self.tokens.take();
        let name = self.tokens.name()?.to_owned();
        let mut options = Options::default();

        self.tokens.expect("{")?;
        while !self.tokens.take_if("}") {
            if self.tokens.peek() == "option" {
                constants::statement(&mut self.tokens, &mut options)?;
            } else {
                let field = self.field(&message.name, Some(&name))?;
                message.fields.push(field);
            }
        }
        message.oneofs.push(Oneof { name, options, place });
        Ok(())
    }

    fn extension_ranges(&mut self, message: &mut Message) -> Result<(), Fault> {
        self.tokens.take();
        self.ranges(&mut message.extension_ranges, MAX_FIELD)?;
        constants::bracketed(&mut self.tokens, &mut message.range_options)?;
        self.tokens.expect(";")
    }

    /// `max` is the number that the word `max` stands for.
    fn reserved(&mut self, reserved: &mut Reserved, max: i64) -> Result<(), Fault> {
        self.tokens.take();
        if !matches!(self.tokens.kind(), TokenKind::Name | TokenKind::Text) {
            self.ranges(&mut reserved.ranges, max)?;
            return self.tokens.expect(";");
        }

        loop {
            reserved.names.push(if self.is_edition_since(2023) {
                self.tokens.name()?.to_owned()
            } else {
                String::from_utf8_lossy(&self.tokens.string()?).into_owned()
            });
            if !self.tokens.take_if(",") {
                return self.tokens.expect(";");
            }
        }
    }

    fn ranges(&mut self, ranges: &mut Vec<RangeInclusive<i64>>, max: i64) -> Result<(), Fault> {
        loop {
            let start = self.tokens.integer()?;
            let mut end = start;
            if self.tokens.take_if("to") {
                // In a message set, a range can start above the last number of a field.
                end = if self.tokens.take_if("max") {
                    max.max(start)
                } else {
                    self.tokens.integer()?
                };
            }
            ranges.push(start..=end);
            if !self.tokens.take_if(",") {
                return Ok(());
            }
        }
    }

    fn enumeration(
        &mut self,
        first: usize,
        name: String,
        has_visibility: bool,
    ) -> Result<(), Fault> {
        let place = self.tokens.line_from(first);
        let mut declared = Enum { name, has_visibility, place, ..Enum::default() };

        self.tokens.expect("{")?;
        while !self.tokens.take_if("}") {
            match self.tokens.peek() {
                ";" => self.tokens.expect(";")?,
                "option" => constants::statement(&mut self.tokens, &mut declared.options)?,
                "reserved" => self.reserved(&mut declared.reserved, i32::MAX.into())?,
                _ => declared.values.push(self.enum_value()?),
            }
        }
        self.file.enums.push(declared);
        Ok(())
    }

    fn enum_value(&mut self) -> Result<EnumValue, Fault> {
        let place = self.tokens.line_from(self.tokens.position);
        let name = self.tokens.name()?.to_owned();
        self.tokens.expect("=")?;
        let number = self.tokens.integer()?;

        let mut options = Options::default();
        constants::bracketed(&mut self.tokens, &mut options)?;
        self.tokens.expect(";")?;
        Ok(EnumValue { name, number, options, place })
    }

    fn extend(&mut self, scope: &str) -> Result<(), Fault> {
        let extendee = self.tokens.type_name()?;
        self.tokens.expect("{")?;
        while !self.tokens.take_if("}") {
            let field = self.field(scope, None)?;
            let name = qualified(scope, &field.name);
            self.file.extensions.push(Extension { name, extendee: extendee.clone(), field });
        }
        Ok(())
    }
}
