//! Whether a `;` ends a statement, or stands in the body of a trigger, a rule or a routine.

use crate::Flavour;
use crate::tokens::Token;

/// Follows the tokens of one statement.
pub(super) struct Nesting {
    flavour: Flavour,
    parentheses: usize,
    /// The blocks that are open, outermost first.
    blocks: Vec<Block>,
    place: Place,
    /// Whether it defines a trigger or a routine, or is a block itself.
    pub(super) has_body: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Begin,
    /// The statements `IF` and `CASE`.
    Branches,
    /// `WHILE` and `FOR`, before their `DO`.
    LoopHead,
    Loop,
    CaseExpression,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// In the first words, which say what the statement is.
    Opening,
    /// In a statement that has no body.
    Plain,
    /// In the head of a definition, which lasts at least until this word or mark.
    HeadUntil(&'static str),
    /// In a part of a head that only the start of the body ends.
    BeforeBody,
    /// Where a statement of the body starts.
    Start,
    /// Inside a statement of the body.
    Inside,
}

const MYSQL_BLOCKS: &[&str] = &["BEGIN", "IF", "CASE", "WHILE", "LOOP", "REPEAT"];

/// What else the body of a routine or a handler starts with.
const MYSQL_STATEMENTS: &[&str] = &[
    "ALTER", "CALL", "CREATE", "DELETE", "DO", "DROP", "INSERT", "RENAME", "REPLACE", "RESIGNAL",
    "RETURN", "SELECT", "SET", "SHOW", "SIGNAL", "TRUNCATE", "UPDATE", "WITH",
];

impl Nesting {
    pub(super) fn new(flavour: Flavour) -> Nesting {
        Nesting {
            flavour,
            parentheses: 0,
            blocks: Vec::new(),
            place: Place::Opening,
            has_body: false,
        }
    }

    /// Whether a `;` here belongs to the statement.
    pub(super) fn is_open(&self) -> bool {
        // The actions of a PostgreSQL rule stand in parentheses.
        self.is_in_block() || self.flavour == Flavour::Postgres && self.parentheses > 0
    }

    pub(super) fn is_in_block(&self) -> bool {
        self.blocks.iter().any(|block| *block != Block::CaseExpression)
    }

    /// Takes in `token`, which comes after `before`.
    pub(super) fn follow(&mut self, before: &[Token<'_>], token: &Token<'_>) {
        match token.text {
            "(" => self.parentheses += 1,
            ")" => self.parentheses = self.parentheses.saturating_sub(1),
            _ => {}
        }

        let previous = before.last();
        let is_qualified = previous.is_some_and(|previous| [".", "@"].contains(&previous.text));
        if self.place == Place::Plain || self.parentheses > 0 || is_qualified {
            return;
        }
        match (self.flavour, self.place) {
            (Flavour::Mysql, Place::Opening) => self.open_mysql(before, token),
            (Flavour::Mysql, _) => self.follow_mysql(previous, token),
            (_, Place::Opening) => self.open(token),
            _ => self.follow_single_block(previous, token),
        }
    }

    fn open(&mut self, token: &Token<'_>) {
        let (kinds, body_start) = match self.flavour {
            Flavour::Sqlite => (&["TRIGGER"][..], "BEGIN"),
            _ => (&["FUNCTION", "PROCEDURE"][..], "ATOMIC"),
        };
        if token.is_any(kinds) {
            self.has_body = true;
            self.place = Place::HeadUntil(body_start);
        } else if !token.is_any(&["EXPLAIN", "CREATE", "OR", "REPLACE", "TEMP", "TEMPORARY"]) {
            self.place = Place::Plain;
        }
    }

    /// On SQLite and PostgreSQL blocks do not nest, and the body ends with the first `END` that stands
    /// where a statement would.
    fn follow_single_block(&mut self, previous: Option<&Token<'_>>, token: &Token<'_>) {
        let is_postgres = self.flavour == Flavour::Postgres;
        let follows_begin = follows(previous, &["BEGIN"]);

        self.place = match self.place {
            Place::HeadUntil(word) if token.is(word) && (follows_begin || !is_postgres) => {
                self.blocks.push(Block::Begin);
                if is_postgres { Place::Start } else { Place::Inside }
            }
            Place::HeadUntil(_) => self.place,
            Place::Start if token.is("END") => {
                self.blocks.clear();
                Place::Plain
            }
            _ if token.text == ";" => Place::Start,
            _ => Place::Inside,
        };
    }

    fn open_mysql(&mut self, before: &[Token<'_>], token: &Token<'_>) {
        let Some(first) = before.first() else {
            // MariaDB runs blocks outside routines too.
            if !token.is("BEGIN") && (token.is_any(MYSQL_BLOCKS) || token.is("FOR")) {
                self.has_body = true;
                self.start_mysql_statement(token);
            } else if !token.is_any(&["CREATE", "ALTER", "BEGIN"]) {
                self.place = Place::Plain;
            }
            return;
        };

        // The account after `DEFINER =` may be any word.
        let is_account = before.last().is_some_and(|previous| previous.text == "=");
        let is_prefix = token.is_any(&["OR", "REPLACE", "AGGREGATE", "DEFINER"])
            || ["=", "@", ".", ")"].contains(&token.text);
        if is_account || is_prefix {
            return;
        }

        self.place = if first.is("BEGIN") && token.is("NOT") {
            self.blocks.push(Block::Begin);
            Place::Start
        } else if token.is("TRIGGER") {
            Place::HeadUntil("ROW")
        } else if token.is("EVENT") {
            Place::HeadUntil("DO")
        } else if token.is_any(&["PROCEDURE", "FUNCTION"]) {
            Place::HeadUntil(")")
        } else {
            Place::Plain
        };
        self.has_body = self.place != Place::Plain;
    }

    fn follow_mysql(&mut self, previous: Option<&Token<'_>>, token: &Token<'_>) {
        if token.text == ";" {
            self.blocks.retain(|block| *block != Block::CaseExpression);
            self.place = Place::Start;
            return;
        }

        match self.place {
            Place::HeadUntil(end) if token.text.eq_ignore_ascii_case(end) => {
                self.place = Place::BeforeBody;
            }
            Place::BeforeBody if follows(previous, &["CHARACTER"]) => {}
            Place::BeforeBody if token.is_any(MYSQL_BLOCKS) || token.is_any(MYSQL_STATEMENTS) => {
                self.start_mysql_statement(token);
            }
            Place::Start if token.is_any(&["NOT", "ATOMIC"]) => {}
            Place::Start => self.start_mysql_statement(token),
            Place::Inside => self.continue_mysql_statement(previous, token),
            _ => {}
        }
    }

    /// `BEGIN` and `END` are not reserved, so they count only where a statement starts.
    fn start_mysql_statement(&mut self, token: &Token<'_>) {
        let (opened, place) = match token.text.to_uppercase().as_str() {
            "BEGIN" => (Some(Block::Begin), Place::Start),
            "LOOP" | "REPEAT" => (Some(Block::Loop), Place::Start),
            "IF" | "CASE" => (Some(Block::Branches), Place::Inside),
            "WHILE" | "FOR" => (Some(Block::LoopHead), Place::Inside),
            "ELSE" => (None, Place::Start),
            // The `END` of a `REPEAT` comes after this condition, and opens no statement.
            "END" | "UNTIL" => {
                self.blocks.pop();
                (None, Place::Inside)
            }
            _ => (None, Place::Inside),
        };
        self.blocks.extend(opened);
        self.place = place;
    }

    fn continue_mysql_statement(&mut self, previous: Option<&Token<'_>>, token: &Token<'_>) {
        match (token.text.to_uppercase().as_str(), self.blocks.last()) {
            ("CASE", _) if !follows(previous, &["END"]) => self.blocks.push(Block::CaseExpression),
            ("END", Some(Block::CaseExpression)) => _ = self.blocks.pop(),
            ("THEN", Some(Block::Branches)) => self.place = Place::Start,
            ("DO", Some(Block::LoopHead)) => {
                self.blocks.pop();
                self.blocks.push(Block::Loop);
                self.place = Place::Start;
            }
            // After a label. The `=` of a `:=` leads back inside.
            (":", _) => self.place = Place::Start,
            ("HANDLER", _) if follows(previous, &["CONTINUE", "EXIT", "UNDO"]) => {
                self.place = Place::BeforeBody;
            }
            _ => {}
        }
    }
}

fn follows(previous: Option<&Token<'_>>, words: &[&str]) -> bool {
    previous.is_some_and(|previous| previous.is_any(words))
}
