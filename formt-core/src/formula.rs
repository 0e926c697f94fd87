//! Conditions as people write them: with and, or and not.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::form::{Form, Item};
use crate::notation::write_name;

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

impl Formula {
    /// Translates a form into ordinary connectives.
    pub fn from_form(form: &Form) -> Self {
        Self::disjunction(form.0.iter().map(Self::from_item).collect())
    }

    /// The operand `index` with this many negations around it.
    pub fn negated_operand(index: usize, negations: usize) -> Self {
        let mut formula = Self::Operand(index);
        for _ in 0..negations {
            formula = Self::Not(Box::new(formula));
        }
        formula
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

    /// Writes the formula with the fewest parentheses. `name` gives each operand's text.
    pub fn write<'a>(&self, dialect: Dialect, name: &impl Fn(usize) -> &'a str) -> String {
        let mut writer = FormulaWriter { dialect, name, out: String::new() };
        writer.write(self, ConnectivePrecedence::Or);
        writer.out
    }

    /// The largest part that holds exactly these `operands`.
    pub(crate) fn part_mut(&mut self, operands: &Range<usize>) -> Option<&mut Self> {
        if self.operand_span().as_ref() == Some(operands) {
            return Some(self);
        }
        match self {
            Self::Operand(_) | Self::Constant(_) => None,
            Self::Not(inner) => inner.part_mut(operands),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter_mut().find_map(|part| part.part_mut(operands))
            }
        }
    }

    /// The range from its first operand's index to its last one's, if it has any operand.
    fn operand_span(&self) -> Option<Range<usize>> {
        match self {
            Self::Operand(index) => Some(*index..index + 1),
            Self::Constant(_) => None,
            Self::Not(inner) => inner.operand_span(),
            Self::And(parts) | Self::Or(parts) => {
                let first = parts.iter().find_map(Self::operand_span)?;
                let last = parts.iter().rev().find_map(Self::operand_span)?;
                Some(first.start..last.end)
            }
        }
    }

    fn from_item(item: &Item) -> Self {
        match item {
            Item::Operand(index) => Self::Operand(*index),
            Item::Mark(inner) if inner.0.is_empty() => Self::Constant(true),
            // With a mark inside, De Morgan's law saves a negation: `((a) b)` is `a && !b`.
            Item::Mark(inner) if inner.0.iter().any(|item| matches!(item, Item::Mark(_))) => {
                let parts = inner.0.iter().map(|item| match item {
                    Item::Operand(index) => Self::Operand(*index).negated(),
                    Item::Mark(form) => Self::from_form(form),
                });
                Self::conjunction(parts.collect())
            }
            Item::Mark(inner) => Self::from_form(inner).negated(),
        }
    }

    fn conjunction(mut parts: Vec<Self>) -> Self {
        match parts.len() {
            0 => Self::Constant(true),
            1 => parts.remove(0),
            _ => Self::And(parts),
        }
    }

    fn disjunction(mut parts: Vec<Self>) -> Self {
        match parts.len() {
            0 => Self::Constant(false),
            1 => parts.remove(0),
            _ => Self::Or(parts),
        }
    }
}

/// The connectives, from the one that binds most loosely to the one that binds most tightly.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum ConnectivePrecedence {
    Or,
    And,
    Not,
}

struct FormulaWriter<F> {
    dialect: Dialect,
    /// Gives each operand's text.
    name: F,
    out: String,
}

impl<'a, F: Fn(usize) -> &'a str> FormulaWriter<F> {
    /// Writes `formula` as an argument of the connective `outer`.
    fn write(&mut self, formula: &Formula, outer: ConnectivePrecedence) {
        match formula {
            Formula::Operand(index) => self.write_operand((self.name)(*index), outer),
            Formula::Constant(value) => self.out.push_str(if *value { "true" } else { "false" }),
            Formula::Not(inner) => {
                self.write_symbol(ConnectivePrecedence::Not);
                self.write(inner, ConnectivePrecedence::Not);
            }
            Formula::And(parts) => self.write_series(parts, ConnectivePrecedence::And, outer),
            Formula::Or(parts) => self.write_series(parts, ConnectivePrecedence::Or, outer),
        }
    }

    fn write_series(
        &mut self,
        parts: &[Formula],
        connective: ConnectivePrecedence,
        outer: ConnectivePrecedence,
    ) {
        let needs_parentheses = outer > connective;
        if needs_parentheses {
            self.out.push('(');
        }
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.write_symbol(connective);
            }
            self.write(part, connective);
        }
        if needs_parentheses {
            self.out.push(')');
        }
    }

    fn write_symbol(&mut self, connective: ConnectivePrecedence) {
        self.out.push_str(match (self.dialect, connective) {
            (Dialect::Rust, ConnectivePrecedence::Or) => " || ",
            (Dialect::Rust, ConnectivePrecedence::And) => " && ",
            (Dialect::Rust, ConnectivePrecedence::Not) => "!",
            (Dialect::Logic, ConnectivePrecedence::Or) => " or ",
            (Dialect::Logic, ConnectivePrecedence::And) => " and ",
            (Dialect::Logic, ConnectivePrecedence::Not) => "not ",
        });
    }

    fn write_operand(&mut self, text: &str, outer: ConnectivePrecedence) {
        match self.dialect {
            Dialect::Rust
                if outer == ConnectivePrecedence::Not && may_have_binary_operator(text) =>
            {
                self.out.extend(["(", text, ")"]);
            }
            Dialect::Rust => self.out.push_str(text),
            Dialect::Logic => write_name(text, &mut self.out),
        }
    }
}

/// Whether the Rust expression `text` may have an operator outside of all brackets, so that a `!` in
/// front would negate only a part of it. In doubt it says yes, since spare parentheses do no harm.
fn may_have_binary_operator(text: &str) -> bool {
    let mut depth = 0_i32;
    let mut has_operator_outside_brackets = false;
    // A leading `*` is a dereference.
    for character in text.trim_start_matches('*').chars() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ' ' | '<' | '>' | '=' | '&' | '|' | '^' | '+' | '-' | '*' | '/' | '%' => {
                has_operator_outside_brackets |= depth <= 0;
            }
            _ => {}
        }
    }
    // A bracket in a literal would make the depth wrong.
    let mut after_quotes = text.split(['"', '\'']).skip(1);
    let may_have_bracket_in_literal = after_quotes.any(|part| part.contains(['(', '[', '{']));
    has_operator_outside_brackets || may_have_bracket_in_literal
}
