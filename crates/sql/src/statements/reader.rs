//! Splits a file, and follows or refuses the lines that are meant for a client and not for the server.

use std::ops::Range;

use schemast::{Diagnostic, Error, Result, SourceFile};
use schemast_base::codes;

use super::bodies::Nesting;
use super::{Effect, Statement, Words};
use crate::Flavour;
use crate::tokens::{Kind, Lexer, Syntax, Token};

/// The statements of `source`, for a session that starts with `syntax`.
pub(crate) fn read(source: &SourceFile, syntax: Syntax) -> Result<Vec<Statement>> {
    let text = source.text();
    let mut reader = Reader {
        source,
        text,
        lexer: Lexer::new(text, syntax),
        first_syntax: syntax,
        delimiter: ";",
        comments: Vec::new(),
        span: None,
        words: Vec::new(),
        nesting: Nesting::new(syntax.flavour),
        statements: Vec::new(),
    };

    if let Some(offset) = text.find('\0') {
        let help = "save the file as UTF-8, and write binary values in hexadecimal";
        return Err(reader.refusal(
            offset..offset + 1,
            "a migration cannot hold a NUL character",
            help,
        ));
    }
    while let Some(token) = reader.lexer.next() {
        reader.take(token)?;
    }
    reader.finish()
}

struct Reader<'s> {
    source: &'s SourceFile,
    text: &'s str,
    lexer: Lexer<'s>,
    first_syntax: Syntax,
    /// What MySQL's `DELIMITER` has chosen.
    delimiter: &'s str,
    /// Of the statement that is being read.
    comments: Vec<String>,
    span: Option<Range<usize>>,
    words: Vec<Token<'s>>,
    nesting: Nesting,
    statements: Vec<Statement>,
}

impl<'s> Reader<'s> {
    fn flavour(&self) -> Flavour {
        self.first_syntax.flavour
    }

    fn refusal(&self, bytes: Range<usize>, message: &str, help: &str) -> Error {
        Diagnostic::error(codes::BAD_SQL, message)
            .at(self.source.locate(bytes))
            .with_help(help)
            .into()
    }

    /// From the byte `start` to the end of its line, with the line end.
    fn rest_of_line(&self, start: usize) -> &'s str {
        let rest = &self.text[start..];
        rest.find('\n').map_or(rest, |end| &rest[..=end])
    }

    fn take(&mut self, token: Token<'s>) -> Result<()> {
        if let Some(offset) = self.chosen_delimiter_in(&token) {
            if offset > token.start {
                self.add(Token { text: &token.text[..offset - token.start], ..token });
            }
            self.lexer.go_to(offset + self.delimiter.len());
            return self.end_statement(offset + self.delimiter.len());
        }

        if self.lexer.is_cut_short {
            let message = match token.kind {
                Kind::Comment => "this comment is never closed",
                _ => "this quote is never closed",
            };
            let help = "close it, since the rest of the file would be a part of it";
            return Err(self.refusal(token.start..token.end(), message, help));
        }
        if token.kind == Kind::Comment {
            return self.take_comment(token);
        }
        if self.take_client_line(&token)? {
            return Ok(());
        }

        // Where the file chose a delimiter, that alone ends a body.
        let is_in_body = self.nesting.is_open() || self.nesting.has_body && self.delimiter != ";";
        if token.text == ";" && !is_in_body {
            return self.end_statement(token.end());
        }
        self.add(token);
        Ok(())
    }

    /// The client finds its delimiter anywhere outside quotes and comments, as in `END$$`.
    fn chosen_delimiter_in(&self, token: &Token<'_>) -> Option<usize> {
        let is_command = self.span.is_none() && token.is("DELIMITER");
        if self.delimiter == ";" || is_command {
            return None;
        }
        let searched = if token.kind == Kind::Word { token.text.len() } else { 1 };
        (token.start..token.start + searched)
            .find(|&offset| self.text.as_bytes()[offset..].starts_with(self.delimiter.as_bytes()))
    }

    fn add(&mut self, token: Token<'s>) {
        let start = self.span.as_ref().map_or(token.start, |span| span.start);
        self.span = Some(start..token.end());

        if !token.is_version_mark() {
            self.nesting.follow(&self.words, &token);
            self.words.push(token);
        }
    }

    fn take_comment(&mut self, token: Token<'s>) -> Result<()> {
        let bytes = token.start..token.end();
        let is_line = !token.text.starts_with("/*");
        if is_line && token.text.trim_end().contains('\r') {
            let message = format!(
                "this line ends with a bare carriage return, so {} takes the lines below for a part of the comment",
                self.flavour().dialect()
            );
            return Err(self.refusal(bytes, &message, "save the file with LF or CRLF line ends"));
        }

        let comment = token.text.trim_start_matches('-').trim();
        if self.span.is_none() {
            self.comments.push(comment.to_owned());
            if self.text[token.end()..].starts_with(['\n', '\r']) {
                self.comments.clear();
            }
        }
        Ok(())
    }

    /// Returns whether `token` starts a line that a client keeps to itself, and that has been followed.
    fn take_client_line(&mut self, token: &Token<'s>) -> Result<bool> {
        let is_first = self.span.is_none();
        let rest = &self.text[token.start..];
        let may_be_one = is_first || token.text == "\\";
        if !may_be_one {
            return Ok(false);
        }

        let client = match (self.flavour(), token.text) {
            (Flavour::Sqlite, "#") => return self.take_line_as_comment(token),
            (Flavour::Mysql, "-") if rest.starts_with("--") => {
                return self.take_line_as_comment(token);
            }
            (Flavour::Mysql, _) if token.is("DELIMITER") => return self.choose_delimiter(token),
            // MySQL's other spelling of NULL.
            (Flavour::Mysql, "\\") if rest.starts_with("\\N") => return Ok(false),
            (Flavour::Postgres, "\\") if is_first && self.is_idle_psql_command(token) => {
                self.lexer.go_to(token.start + self.rest_of_line(token.start).len());
                return Ok(true);
            }
            (Flavour::Sqlite, ".") => "sqlite3",
            (Flavour::Postgres, "\\") => "psql",
            (Flavour::Mysql, "\\") => "mysql",
            (Flavour::Mysql, _) if token.is_any(&["SOURCE", "SYSTEM", "CONNECT"]) => "mysql",
            _ => return Ok(false),
        };

        let command = rest.split_whitespace().next().unwrap_or(token.text);
        let message = format!("`{command}` is a command of the {client} client, and no SQL");
        let help =
            "delete it, or write what it does in SQL; a dump must be one of a single database";
        Err(self.refusal(token.start..token.start + command.len(), &message, help))
    }

    fn take_line_as_comment(&mut self, token: &Token<'s>) -> Result<bool> {
        let line = Token { kind: Kind::Comment, text: self.rest_of_line(token.start), ..*token };
        self.lexer.go_to(line.end());
        self.take_comment(line)?;
        Ok(true)
    }

    /// These ask for what holds here anyway: no other commands, and a stop at the first error.
    fn is_idle_psql_command(&self, token: &Token<'_>) -> bool {
        let words: Vec<&str> = self.rest_of_line(token.start).split_whitespace().collect();
        matches!(
            words[..],
            ["\\restrict" | "\\unrestrict", _]
                | ["\\set", "ON_ERROR_STOP"]
                | ["\\set", "ON_ERROR_STOP", "on" | "1" | "true"]
        )
    }

    fn choose_delimiter(&mut self, token: &Token<'s>) -> Result<bool> {
        let line = self.rest_of_line(token.end());
        let mut words = line.split_whitespace();
        let chosen = words.next().map(|word| word.trim_matches(['\'', '"', '`']));
        let is_alone =
            words.next().is_none_or(|next| next.starts_with("--") || next.starts_with('#'));

        match chosen {
            Some(chosen) if is_alone && !chosen.is_empty() && !chosen.contains('\\') => {
                self.delimiter = chosen;
                self.lexer.go_to(token.end() + line.len());
                Ok(true)
            }
            _ => Err(self.refusal(
                token.start..token.end(),
                "`DELIMITER` needs one delimiter after it, and a line of its own",
                "for example, DELIMITER //",
            )),
        }
    }

    /// `after` is the byte after the delimiter.
    fn end_statement(&mut self, after: usize) -> Result<()> {
        let comments = std::mem::take(&mut self.comments);
        self.words.clear();
        self.nesting = Nesting::new(self.flavour());
        let Some(span) = self.span.take() else { return Ok(()) };

        // psql alone passes CRLF on as it is.
        let sql = match self.flavour() {
            Flavour::Postgres => self.text[span.clone()].to_owned(),
            Flavour::Sqlite | Flavour::Mysql => self.text[span.clone()].replace("\r\n", "\n"),
        };
        let syntax = self.lexer.syntax;
        let words = Words::of(&sql, syntax);
        let effect = Effect::of(&words, self.flavour());
        let copy_data = self.take_copy_data(&words, &span, after)?;
        if let Some(escapes) = escapes_after(&words, self.first_syntax) {
            self.lexer.syntax.backslash_escapes = escapes;
        }

        let mut statement = Statement { sql, span, comments, copy_data, effect, syntax };
        if statement.guard_reason().is_some() {
            statement.effect = Effect::Read;
        }
        self.statements.push(statement);
        Ok(())
    }

    fn take_copy_data(
        &mut self,
        words: &Words<'_>,
        span: &Range<usize>,
        after: usize,
    ) -> Result<Option<String>> {
        if self.flavour() != Flavour::Postgres || !words.starts_with(&["COPY"]) {
            return Ok(None);
        }
        if words.has(&["TO", "STDOUT"]) {
            let message = "a migration has nowhere to print rows to";
            return Err(self.refusal(span.clone(), message, "delete this statement"));
        }
        if !words.has(&["FROM", "STDIN"]) {
            return Ok(None);
        }

        let own_line = self.rest_of_line(after);
        if !own_line.trim().is_empty() && !own_line.trim().starts_with("--") {
            let message = "the rows of a `COPY` start on the line after it";
            return Err(self.refusal(
                span.clone(),
                message,
                "end the line, with LF or CRLF, after its `;`",
            ));
        }

        let start = after + own_line.len();
        let mut end = start;
        for line in self.text[start..].split_inclusive('\n') {
            if line.trim_end_matches(['\n', '\r']) == "\\." {
                self.lexer.go_to(end + line.len());
                return Ok(Some(self.text[start..end].to_owned()));
            }
            end += line.len();
        }
        let message = "the rows of this `COPY` have no end, so the file may be cut short";
        Err(self.refusal(span.clone(), message, "end them with a line that is only `\\.`"))
    }

    fn finish(mut self) -> Result<Vec<Statement>> {
        if let Some(span) = self.span.clone()
            && self.nesting.is_in_block()
            && self.delimiter == ";"
        {
            let help = match self.flavour() {
                Flavour::Mysql => {
                    "close each block, or put the statement between `DELIMITER //` and `DELIMITER ;`"
                }
                _ => "end its last statement with `;`, and the body with `END`",
            };
            return Err(self.refusal(span, "the body of this statement has no end", help));
        }
        self.end_statement(self.text.len())?;
        Ok(self.statements)
    }
}

/// Whether backslashes escape after this statement, if it sets that. For a value that is computed this
/// is a guess, which the runner checks with the server wherever it matters.
fn escapes_after(words: &Words<'_>, first: Syntax) -> Option<bool> {
    if !words.is_any_at(0, &["SET", "RESET"]) {
        return None;
    }

    if first.flavour == Flavour::Postgres {
        if !words.has(&["standard_conforming_strings"]) && !words.starts_with(&["RESET", "ALL"]) {
            return None;
        }
        return Some(match words.last()?.unquoted().to_lowercase().as_str() {
            "on" | "true" | "yes" | "1" => false,
            "off" | "false" | "no" | "0" => true,
            _ => first.backslash_escapes,
        });
    }

    let value = &words[words.find(&["sql_mode", "="])? + 2..];
    let names_mode = value.iter().any(|token| {
        token.kind != Kind::Word && token.text.to_uppercase().contains("NO_BACKSLASH_ESCAPES")
            || token.is("NO_BACKSLASH_ESCAPES")
    });
    Some(if names_mode {
        value.iter().any(|token| token.is("REPLACE"))
    } else {
        value.first()?.kind == Kind::Text || first.backslash_escapes
    })
}
