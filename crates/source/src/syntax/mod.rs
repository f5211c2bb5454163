//! Rust syntax: from text to a small tree with byte ranges. It knows nothing of the vocabulary,
//! and no type of `ra_ap_syntax` leaves it.

mod lower;
mod lower_expr;
mod node;
mod parse;
mod tokens;
mod tree;
mod words;

pub use parse::{parse, parse_expr};
pub use tree::*;
pub use words::{Mention, is_identifier, is_keyword, jumps, mentions, word_offsets};
