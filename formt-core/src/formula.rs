//! Conditions as people write them: with and, or and not.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::form::{Form, Item, write_quoted};
use crate::notation;

/// A condition in ordinary connectives.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Formula {
    /// A leaf, as an index into a list that the formula's owner keeps.
    Operand(usize),
    /// True or false.
    Constant(bool),
    /// A negation.
    Not(Box<Formula>),
    /// A conjunction of two or more parts.
    And(Vec<Formula>),
    /// A disjunction of two or more parts.
    Or(Vec<Formula>),
}

/// The language in which a formula is written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `a && !b`
    Rust,
    /// `a and not b`, which the notation of logic files reads back.
    Logic,
}

/// How tightly the surroundings bind, which decides about parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Not,
}

impl Formula {
    /// Translates a form back.
    pub fn of(form: &Form) -> Self {
        Self::join(Self::Or, false, form.0.iter().map(Self::of_item).collect())
    }

    fn of_item(item: &Item) -> Self {
        match item {
            Item::Operand(index) => Self::Operand(*index),
            Item::Mark(inner) if inner.0.is_empty() => Self::Constant(true),
            // With a mark inside, De Morgan's law saves a negation.
            Item::Mark(inner) if inner.0.iter().any(|item| matches!(item, Item::Mark(_))) => {
                let parts = inner.0.iter().map(|item| match item {
                    Item::Operand(_) => Self::of_item(item).negated(),
                    Item::Mark(form) => Self::of(form),
                });
                Self::join(Self::And, true, parts.collect())
            }
            Item::Mark(inner) => Self::of(inner).negated(),
        }
    }

    fn join(connective: fn(Vec<Self>) -> Self, neutral: bool, mut parts: Vec<Self>) -> Self {
        match parts.len() {
            0 => Self::Constant(neutral),
            1 => parts.remove(0),
            _ => connective(parts),
        }
    }

    /// The operand `index` with `nots` negations around it.
    pub fn operand_under(index: usize, nots: usize) -> Self {
        (0..nots).fold(Self::Operand(index), |inner, _| Self::Not(Box::new(inner)))
    }

    /// The negation, which undoes an outer `not` instead of doubling it.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    /// The form, with `((a)) = a` applied. It keeps every operand, in order.
    pub fn form(&self) -> Form {
        match self {
            Self::Operand(index) => Form::operand(*index),
            Self::Constant(value) => Form::constant(*value),
            Self::Not(inner) => inner.form().negated(),
            Self::And(parts) => Form::any(parts.iter().map(|part| part.form().negated())).negated(),
            Self::Or(parts) => Form::any(parts.iter().map(Self::form)),
        }
    }

    /// From the first operand's index up to after the last one's.
    fn places(&self) -> Option<Range<usize>> {
        match self {
            Self::Operand(index) => Some(*index..index + 1),
            Self::Constant(_) => None,
            Self::Not(inner) => inner.places(),
            Self::And(parts) | Self::Or(parts) => Some(
                parts.iter().find_map(Self::places)?.start
                    ..parts.iter().rev().find_map(Self::places)?.end,
            ),
        }
    }

    /// The largest part that holds exactly the operands `places`.
    pub(crate) fn part_mut(&mut self, places: &Range<usize>) -> Option<&mut Self> {
        if self.places().as_ref() == Some(places) {
            return Some(self);
        }
        match self {
            Self::Operand(_) | Self::Constant(_) => None,
            Self::Not(inner) => inner.part_mut(places),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter_mut().find_map(|part| part.part_mut(places))
            }
        }
    }

    /// Writes the formula with the fewest parentheses. `name` gives each operand's text.
    pub fn write<'a>(&self, dialect: Dialect, name: &impl Fn(usize) -> &'a str) -> String {
        let mut out = String::new();
        self.write_in(Binding::Or, dialect, name, &mut out);
        out
    }

    fn write_in<'a>(
        &self,
        context: Binding,
        dialect: Dialect,
        name: &impl Fn(usize) -> &'a str,
        out: &mut String,
    ) {
        let [not, and, or] = match dialect {
            Dialect::Rust => ["!", " && ", " || "],
            Dialect::Logic => ["not ", " and ", " or "],
        };
        let (parts, separator, own) = match self {
            Self::Operand(index) => return write_operand(name(*index), context, dialect, out),
            Self::Constant(value) => return out.push_str(if *value { "true" } else { "false" }),
            Self::Not(inner) => {
                out.push_str(not);
                return inner.write_in(Binding::Not, dialect, name, out);
            }
            Self::And(parts) => (parts, and, Binding::And),
            Self::Or(parts) => (parts, or, Binding::Or),
        };
        parenthesise(context > own, out, |out| {
            for (index, part) in parts.iter().enumerate() {
                out.push_str(if index == 0 { "" } else { separator });
                part.write_in(own, dialect, name, out);
            }
        });
    }
}

fn write_operand(text: &str, context: Binding, dialect: Dialect, out: &mut String) {
    match dialect {
        Dialect::Rust => parenthesise(context == Binding::Not && is_compound(text), out, |out| {
            out.push_str(text)
        }),
        Dialect::Logic if notation::is_plain_name(text) => out.push_str(text),
        // Writing to a string cannot fail.
        Dialect::Logic => write_quoted(out, text).unwrap_or_default(),
    }
}

/// Whether `!` in front of `text` might bind to a part of it only. It errs towards yes.
fn is_compound(text: &str) -> bool {
    let mut depth = 0_i32;
    let mut operator_outside_brackets = false;
    for c in text.trim_start_matches('*').chars() {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ' ' | '<' | '>' | '=' | '&' | '|' | '^' | '+' | '-' | '*' | '/' | '%' => {
                operator_outside_brackets |= depth <= 0;
            }
            _ => {}
        }
    }
    // A bracket in a literal would mislead the count.
    let mut between_quotes = text.split(['"', '\'']).skip(1);
    let misleading = between_quotes.any(|part| part.contains(['(', '[', '{']));
    operator_outside_brackets || misleading
}

fn parenthesise(needed: bool, out: &mut String, write: impl FnOnce(&mut String)) {
    out.push_str(if needed { "(" } else { "" });
    write(out);
    out.push_str(if needed { ")" } else { "" });
}
