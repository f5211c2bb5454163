//! Parses one .proto file: proto2, proto3 or an edition. No crate for that reads editions.

mod comments;
mod constants;
mod fields;
mod tokens;
mod types;

use self::tokens::{TokenKind, Tokens};
use super::check;
use super::declarations::{EDITIONS, File, Import, Method, Service, Syntax};
use super::fault::{Fault, Place, unknown_edition};
use super::options::Options;
use super::text::Text;

struct Parser<'t> {
    tokens: Tokens<'t>,
    /// Until its end, its names are those within the package.
    file: File,
}

/// The names of types stay as they are written. `index` is the position that the file is to have among
/// those that are linked.
pub(crate) fn parse(index: usize, name: &str, text: &Text) -> Result<File, Fault> {
    let file = File { name: name.to_owned(), place: Place::in_file(index), ..File::default() };
    let mut parser = Parser { tokens: Tokens::of(index, text.bytes())?, file };

    parser.syntax()?;
    while parser.tokens.kind() != TokenKind::End {
        parser.statement()?;
    }

    let mut file = parser.file;
    file.qualify_names();
    file.text = Some(text.clone());
    Ok(file)
}

impl Parser<'_> {
    fn syntax(&mut self) -> Result<(), Fault> {
        if !matches!(self.tokens.peek(), "syntax" | "edition") {
            return Ok(());
        }
        let keyword = self.tokens.take();
        self.tokens.expect("=")?;
        let first = self.tokens.position;
        let value = self.tokens.utf8_string()?;
        let place = self.tokens.place_since(first);

        self.file.syntax = match (keyword, value.as_str()) {
            ("syntax", "proto2") => Syntax::Proto2,
            ("syntax", "proto3") => Syntax::Proto3,
            ("syntax", _) => return Err(Fault::new(place, "the syntax is proto2 or proto3")),
            _ => match EDITIONS.iter().find(|(year, _)| year.to_string() == value) {
                Some((year, _)) => Syntax::Edition(*year),
                None => return Err(Fault::of(place, unknown_edition(&value))),
            },
        };
        self.tokens.expect(";")
    }

    fn is_edition_since(&self, first_year: u32) -> bool {
        matches!(self.file.syntax, Syntax::Edition(year) if year >= first_year)
    }

    fn statement(&mut self) -> Result<(), Fault> {
        if self.tokens.take_if(";") || self.nested_declaration("")? {
            return Ok(());
        }
        match self.tokens.peek() {
            "package" => self.package(),
            "import" => self.import(),
            "service" => self.service(),
            "option" => constants::statement(&mut self.tokens, &mut self.file.options),
            _ => Err(self.tokens.unexpected("a declaration such as 'message'")),
        }
    }

    fn package(&mut self) -> Result<(), Fault> {
        if !self.file.package.is_empty() {
            return Err(self.tokens.fault("this file has named its package already"));
        }
        self.file.place = self.tokens.line_from(self.tokens.position);
        self.tokens.take();
        self.file.package = self.tokens.dotted_name()?;
        check::package(&self.file)?;
        self.tokens.expect(";")
    }

    fn import(&mut self) -> Result<(), Fault> {
        let first = self.tokens.position;
        self.tokens.take();
        let is_public = self.tokens.take_if("public");
        let other_kind = if self.is_edition_since(2024) { "option" } else { "weak" };
        if !is_public {
            self.tokens.take_if(other_kind);
        }

        let name = self.tokens.utf8_string()?;
        self.tokens.expect(";")?;
        let place = self.tokens.place_since(first);
        self.file.imports.push(Import { name, is_public, file: None, place });
        Ok(())
    }

    fn service(&mut self) -> Result<(), Fault> {
        let place = self.tokens.line_from(self.tokens.position);
        self.tokens.take();
        let name = self.tokens.name()?.to_owned();
        check::scope_name(&name, place)?;
        let mut service = Service { name, methods: Vec::new(), options: Options::default(), place };

        self.tokens.expect("{")?;
        while !self.tokens.take_if("}") {
            match self.tokens.peek() {
                ";" => self.tokens.expect(";")?,
                "option" => constants::statement(&mut self.tokens, &mut service.options)?,
                _ => service.methods.push(self.method()?),
            }
        }
        self.file.services.push(service);
        Ok(())
    }

    fn method(&mut self) -> Result<Method, Fault> {
        let place = self.tokens.line_from(self.tokens.position);
        self.tokens.expect("rpc")?;
        let name = self.tokens.name()?.to_owned();
        let (input, has_input_stream) = self.method_type()?;
        self.tokens.expect("returns")?;
        let (output, has_output_stream) = self.method_type()?;

        let mut options = Options::default();
        if self.tokens.take_if("{") {
            while !self.tokens.take_if("}") {
                if !self.tokens.take_if(";") {
                    constants::statement(&mut self.tokens, &mut options)?;
                }
            }
        } else {
            self.tokens.expect(";")?;
        }

        let has_stream = has_input_stream || has_output_stream;
        Ok(Method { name, input, output, has_stream, options, place })
    }

    /// The name of a message in parentheses, and whether it is a stream.
    fn method_type(&mut self) -> Result<(String, bool), Fault> {
        self.tokens.expect("(")?;
        let is_stream = self.tokens.take_if("stream");
        let name = self.tokens.type_name()?;
        self.tokens.expect(")")?;
        Ok((name, is_stream))
    }
}
