//! What the value of a setting has to be, and how it is read from text.

use std::fmt;
use std::ops::RangeBounds;
use std::str::FromStr;

use formt_core::{Kind, Operator};

/// A value that its setting cannot have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidSetting {
    message: String,
}

/// The values of type `T` that a setting can have.
pub(super) struct Rule<T> {
    /// Its text completes "the setting is …" in an error.
    describe: fn() -> String,
    read: fn(&[String]) -> Result<T, Unreadable>,
    /// The error is a value that is out of range, as text.
    check_range: fn(&T) -> Result<(), String>,
}

/// Why some words are no value of a type.
enum Unreadable {
    /// The rule's description says all there is to say.
    AgainstRule,
    Because(String),
}

pub(super) const OPERATORS: Rule<Vec<Operator>> = Rule {
    describe: || "a list of one or more of delete, wrap, force and boundary".to_owned(),
    read: read_list,
    check_range: |operators| not_empty(operators),
};

pub(super) const KINDS: Rule<Vec<Kind>> =
    Rule { describe: describe_kinds, read: read_list, check_range: |kinds| not_empty(kinds) };

pub(super) const LIST: Rule<Vec<String>> =
    Rule { describe: || "a list".to_owned(), read: read_list, check_range: |_| Ok(()) };

pub(super) const SWITCH: Rule<bool> =
    Rule { describe: || "true or false".to_owned(), read: read_switch, check_range: |_| Ok(()) };

pub(super) const WHOLE_NUMBER: Rule<u64> = Rule {
    describe: || "a whole number".to_owned(),
    read: read_whole_number,
    check_range: |_| Ok(()),
};

pub(super) const COUNT: Rule<u64> = Rule {
    describe: || "a whole number from 1".to_owned(),
    read: read_whole_number,
    check_range: |count| within(count, 1..),
};

pub(super) const MEGABYTES: Rule<u64> =
    Rule { describe: || "a whole number of megabytes".to_owned(), ..COUNT };

pub(super) const PERCENTAGE: Rule<f64> = Rule {
    describe: || "a percentage from 0 to 100".to_owned(),
    read: read_number,
    check_range: |percent| within(percent, 0.0..=100.0),
};

pub(super) const SECONDS: Rule<f64> = Rule {
    describe: || "a number of seconds".to_owned(),
    read: read_number,
    check_range: |seconds| within(seconds, f64::MIN_POSITIVE..1e9),
};

impl<T> Rule<T> {
    /// Reads the value of the setting `field` from `words`. Its range is checked when it is set.
    pub(super) fn parse(&self, field: &str, words: &[String]) -> Result<T, InvalidSetting> {
        (self.read)(words).map_err(|unreadable| match unreadable {
            Unreadable::AgainstRule => self.refuse(field, &words.join(",")),
            Unreadable::Because(message) => InvalidSetting { message },
        })
    }

    /// Refuses a `value` that is out of range for the setting `field`.
    pub(super) fn check(&self, field: &str, value: &T) -> Result<(), InvalidSetting> {
        (self.check_range)(value).map_err(|text| self.refuse(field, &text))
    }

    fn refuse(&self, field: &str, value: &str) -> InvalidSetting {
        InvalidSetting {
            message: format!("`{}` is {}, not `{value}`", key_of(field), (self.describe)()),
        }
    }
}

/// The name under which users know the setting `field`.
pub(super) fn key_of(field: &str) -> String {
    field.replace('_', "-")
}

impl fmt::Display for InvalidSetting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for InvalidSetting {}

impl From<InvalidSetting> for formt_files::Error {
    fn from(invalid: InvalidSetting) -> Self {
        Self::Usage(invalid.message)
    }
}

fn describe_kinds() -> String {
    let mut names = Kind::all_names();
    let last = names.pop().unwrap_or_default();
    format!("a list of one or more of {} and {last}", names.join(", "))
}

fn read_list<T: FromStr<Err: ToString>>(words: &[String]) -> Result<Vec<T>, Unreadable> {
    let items: Result<_, T::Err> = words.iter().map(|word| word.parse()).collect();
    items.map_err(|error| Unreadable::Because(error.to_string()))
}

fn read_number(words: &[String]) -> Result<f64, Unreadable> {
    let [word] = words else { return Err(Unreadable::AgainstRule) };
    word.parse().ok().filter(|number: &f64| number.is_finite()).ok_or(Unreadable::AgainstRule)
}

/// It is read as a float, so that `1e6` works. Up to this bound, a float holds each whole number.
fn read_whole_number(words: &[String]) -> Result<u64, Unreadable> {
    let number = read_number(words)?;
    if (0.0..1e15).contains(&number) && number.fract() == 0.0 {
        Ok(number as u64)
    } else {
        Err(Unreadable::AgainstRule)
    }
}

fn read_switch(words: &[String]) -> Result<bool, Unreadable> {
    match words.concat().to_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(Unreadable::AgainstRule),
    }
}

fn not_empty<T>(items: &[T]) -> Result<(), String> {
    if items.is_empty() { Err(String::new()) } else { Ok(()) }
}

fn within<T: PartialOrd + ToString>(value: &T, range: impl RangeBounds<T>) -> Result<(), String> {
    if range.contains(value) { Ok(()) } else { Err(value.to_string()) }
}
