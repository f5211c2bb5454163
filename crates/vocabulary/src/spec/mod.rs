//! Entries as text: specs such as `email:string:unique`, and JSON.

mod json;
mod parse;
mod print;
mod scanner;
