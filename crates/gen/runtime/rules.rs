//! Validators.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::sync::OnceLock;

use regex::Regex;
use sea_orm::Value;
use sea_orm::sea_query::ValueType;

use super::error::Fault;
use super::meta::Field;
use super::values;

pub(crate) enum Rule {
    Min(&'static str),
    Max(&'static str),
    Positive,
    Negative,
    MinLen(usize),
    MaxLen(usize),
    Matches(&'static Pattern),
    Custom(fn(&Value) -> Result<(), String>),
}

/// A regular expression that is compiled when it is first needed.
pub(crate) struct Pattern {
    text: &'static str,
    regex: OnceLock<Option<Regex>>,
}

impl Pattern {
    pub(crate) const fn new(text: &'static str) -> Pattern {
        Pattern { text, regex: OnceLock::new() }
    }

    fn is_in(&self, text: &str) -> bool {
        let regex = self.regex.get_or_init(|| Regex::new(self.text).ok());
        regex.as_ref().is_some_and(|regex| regex.is_match(text))
    }
}

impl Rule {
    fn check(&self, value: &Value) -> Result<(), String> {
        let cause = match self {
            Rule::Min(min) if values::compare(value, min) == Some(Less) => {
                format!("must be at least {min}")
            }
            Rule::Max(max) if values::compare(value, max) == Some(Greater) => {
                format!("must be at most {max}")
            }
            Rule::Positive if matches!(values::compare(value, "0"), Some(Less | Equal)) => {
                "must be above 0".to_owned()
            }
            Rule::Negative if matches!(values::compare(value, "0"), Some(Greater | Equal)) => {
                "must be below 0".to_owned()
            }
            Rule::MinLen(1) if values::length(value) == Some(0) => "must not be empty".to_owned(),
            Rule::MinLen(min) if values::length(value).is_some_and(|length| length < *min) => {
                format!("must have a length of at least {min}")
            }
            Rule::MaxLen(max) if values::length(value).is_some_and(|length| length > *max) => {
                format!("must have a length of at most {max}")
            }
            Rule::Matches(pattern) if !pattern.is_in(&values::text(value)) => {
                format!("must match {}", pattern.text)
            }
            Rule::Custom(function) => return function(value),
            _ => return Ok(()),
        };
        Err(cause)
    }
}

impl Field {
    /// The first fault of a value that is set.
    pub(crate) fn check(&self, value: &Value) -> Option<Fault> {
        if values::is_null(value) {
            return if self.is_optional { None } else { Some(self.fault("must not be null")) };
        }
        if !values::is_storable(value) || (self.typed)(value.clone()).is_none() {
            return Some(self.misfit());
        }

        let cause = self.rules.iter().find_map(|rule| rule.check(value).err())?;
        Some(self.fault(cause))
    }
}

/// What a validator of yours may return.
pub(crate) trait Verdict {
    fn into_result(self) -> Result<(), String>;
}

impl Verdict for bool {
    fn into_result(self) -> Result<(), String> {
        if self { Ok(()) } else { Err("is not valid".to_owned()) }
    }
}

impl Verdict for Result<(), String> {
    fn into_result(self) -> Result<(), String> {
        self
    }
}

/// Runs a validator of yours on a value of its type.
pub(crate) fn judge<T: ValueType>(
    value: &Value,
    validator: fn(&T) -> Result<(), String>,
) -> Result<(), String> {
    let typed = <T as ValueType>::try_from(value.clone()).map_err(|cause| cause.to_string())?;
    validator(&typed)
}

/// Gives the parameter of a closure its type.
pub(crate) fn call<T, V>(value: &T, validator: impl Fn(&T) -> V) -> V {
    validator(value)
}
