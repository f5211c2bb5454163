//! Rust syntax: from text to a small tree with byte ranges. It knows nothing of the vocabulary,
//! and no type of `ra_ap_syntax` leaves it.
//!
//! A text goes through `tokens`, the parser of rust-analyzer and `node`, and is then lowered to
//! the types of `tree` and `expr`.

mod expr;
mod literal;
mod lower;
mod lower_expr;
mod macro_calls;
mod name_uses;
mod node;
mod outline;
mod parse;
mod tokens;
mod tree;
mod unparsed_names;
mod words;

pub use expr::*;
pub use macro_calls::MacroCall;
pub use name_uses::{NameRole, NameUse};
pub use outline::{Conditional, Generic, Outline, PathId, Variable};
pub use parse::{name_uses_in_expr, outline, parse, parse_expr};
pub use tree::*;
pub use words::WordFinder;
pub(crate) use words::is_word;
pub use words::{
    ends_in_string, is_identifier, is_keyword, jumps, may_have_lost_a_name, word_offsets, words_in,
};
