//! Parses ordinary logic, and translates it into a form as it goes.

use std::ops::Range;

use super::error::SyntaxError;
use super::lexer::{BinaryConnective, LogicToken, tokenize};
use super::limits::{MAX_DEPTH, MAX_SIZE};
use super::names::Names;
use crate::form::Form;

/// Parses a formula such as `p and q => r`, and adds its variables to `names`. The result is the
/// paper's translation, before any law is applied.
pub fn parse_logic(text: &str, names: &mut Names) -> Result<Form, SyntaxError> {
    let mut parser = LogicParser {
        text,
        tokens: tokenize(text)?,
        next: 0,
        names,
        depth: 0,
        bound_variable: None,
    };
    let formula = parser.parse_whole_formula()?;
    match parser.peek() {
        LogicToken::End => Ok(formula.form),
        LogicToken::Close => Err(SyntaxError::unopened_bracket(parser.offset())),
        _ => Err(parser.expected("an operator such as `and`")),
    }
}

/// A form with its size and depth, so that the limits can be checked cheaply as it grows.
#[derive(Clone, Default)]
struct MeasuredForm {
    form: Form,
    size: usize,
    depth: usize,
}

impl MeasuredForm {
    fn not(self) -> Self {
        Self { form: self.form.marked(), size: self.size + 1, depth: self.depth + 1 }
    }

    fn or(mut self, other: Self) -> Self {
        self.form.0.extend(other.form.0);
        Self { form: self.form, size: self.size + other.size, depth: self.depth.max(other.depth) }
    }

    fn and(self, other: Self) -> Self {
        self.not().or(other.not()).not()
    }

    fn implies(self, other: Self) -> Self {
        self.not().or(other)
    }

    /// This form, or an error at `offset` if it is too large or too deep.
    fn within_limits(self, offset: usize) -> ParseResult {
        if self.size > MAX_SIZE {
            Err(SyntaxError::too_large(offset))
        } else if self.depth > MAX_DEPTH {
            Err(SyntaxError::too_deep(offset))
        } else {
            Ok(self)
        }
    }
}

struct LogicParser<'a> {
    text: &'a str,
    tokens: Vec<(LogicToken, Range<usize>)>,
    /// The index of the next token.
    next: usize,
    names: &'a mut Names,
    /// How deep the parser has recursed.
    depth: usize,
    /// The variable that `forall` binds.
    bound_variable: Option<String>,
}

type ParseResult = Result<MeasuredForm, SyntaxError>;

impl LogicParser<'_> {
    /// `forall` may only govern the whole formula: under a negation it would mean `exists`.
    fn parse_whole_formula(&mut self) -> ParseResult {
        if self.eat(&LogicToken::Forall) {
            self.bound_variable = Some(self.parse_bound_variable()?);
        }
        self.parse_binary(BinaryConnective::Iff)
    }

    /// Parses the variable after `forall`, and the `:` or `.` that may follow it.
    fn parse_bound_variable(&mut self) -> Result<String, SyntaxError> {
        let LogicToken::Name(name) = self.peek().clone() else {
            return Err(self.expected("a variable after `forall`"));
        };
        // A dot may be part of a name, so the lexer reads `x.man` in `∀x.man(x)` as one token.
        let (variable, after_dot) = name.split_once('.').unwrap_or((&name, ""));
        if !after_dot.is_empty() {
            let (token, range) = &mut self.tokens[self.next];
            *token = LogicToken::Name(after_dot.to_owned());
            range.start = range.end - after_dot.len();
            return Ok(variable.to_owned());
        }
        self.next += 1;
        match self.peek() {
            LogicToken::Comma => {
                let message = "forms express monadic logic, so `forall` takes one variable";
                return Err(self.error(message));
            }
            LogicToken::Colon => self.next += 1,
            LogicToken::Name(dot) if dot == "." => self.next += 1,
            _ => {}
        }
        Ok(variable.to_owned())
    }

    /// Parses operands joined by connectives that bind at least as tightly as `loosest`.
    fn parse_binary(&mut self, loosest: BinaryConnective) -> ParseResult {
        let mut left = self.parse_unary()?;
        while let LogicToken::Binary(connective) = *self.peek()
            && connective >= loosest
        {
            let offset = self.offset();
            self.next += 1;
            left = match connective {
                BinaryConnective::And => self.parse_conjunction(left)?,
                BinaryConnective::Or => left.or(self.parse_binary(BinaryConnective::Xor)?),
                BinaryConnective::Implies => left
                    .implies(self.nested(|parser| parser.parse_binary(BinaryConnective::Implies))?),
                BinaryConnective::Xor => {
                    let right = self.parse_binary(BinaryConnective::And)?;
                    left.clone().and(right.clone().not()).or(left.not().and(right))
                }
                BinaryConnective::Iff => {
                    let right = self.parse_binary(BinaryConnective::Implies)?;
                    left.clone().implies(right.clone()).and(right.implies(left))
                }
            };
            left = left.within_limits(offset)?;
        }
        Ok(left)
    }

    /// Parses the rest of a chain of `and`s. `a and b and c` becomes `((a)(b)(c))`, so that a long
    /// chain does not nest deeply.
    fn parse_conjunction(&mut self, first: MeasuredForm) -> ParseResult {
        let mut space = first.not();
        loop {
            let offset = self.offset();
            space = space.or(self.parse_unary()?.not()).within_limits(offset)?;
            if !self.eat(&LogicToken::Binary(BinaryConnective::And)) {
                return Ok(space.not());
            }
        }
    }

    fn parse_unary(&mut self) -> ParseResult {
        let offset = self.offset();
        match self.peek().clone() {
            LogicToken::Not => {
                self.next += 1;
                self.nested(Self::parse_unary)?.not().within_limits(offset)
            }
            LogicToken::Open => {
                self.next += 1;
                let inner = self.nested(|parser| parser.parse_binary(BinaryConnective::Iff))?;
                match self.peek() {
                    LogicToken::Close => self.next += 1,
                    LogicToken::End => return Err(SyntaxError::unclosed_bracket(offset)),
                    _ => return Err(self.expected("an operator such as `and`, or `)`")),
                }
                Ok(inner)
            }
            LogicToken::Constant(value) => {
                self.next += 1;
                Ok(if value { MeasuredForm::default().not() } else { MeasuredForm::default() })
            }
            LogicToken::Name(name) => {
                self.next += 1;
                let name = self.parse_predicate(name)?;
                Ok(MeasuredForm {
                    form: Form::operand(self.names.intern(&name)),
                    size: 1,
                    depth: 0,
                })
            }
            other => Err(self.not_an_operand(&other)),
        }
    }

    fn not_an_operand(&self, token: &LogicToken) -> SyntaxError {
        match token {
            LogicToken::Exists => self.error(
                "`exists` has no sound translation into forms; state the rule with `forall`, \
                 or quote the whole statement as one operand",
            ),
            LogicToken::Forall => self.error(
                "`forall` can only stand at the start, over the whole formula, because inside one it can mean \
                 `exists`; give this statement a spec of its own",
            ),
            _ => self.expected("an operand"),
        }
    }

    /// Parses the argument that may follow `name`, and returns the name of the variable that they stand
    /// for. Under `forall x`, `man(x)` is the variable `man`, and `man(plato)` is a variable of its own.
    fn parse_predicate(&mut self, name: String) -> Result<String, SyntaxError> {
        if !self.eat(&LogicToken::Open) {
            return Ok(name);
        }
        let LogicToken::Name(argument) = self.peek().clone() else {
            return Err(
                self.expected(&format!("one argument of `{name}`, or an operator before the `(`"))
            );
        };
        self.next += 1;
        if self.peek() == &LogicToken::Comma {
            return Err(self.error(format!(
                "`{name}` has more than one argument, and forms express only predicates of one (monadic logic); \
                 quote the whole relation to treat it as one operand"
            )));
        }
        if !self.eat(&LogicToken::Close) {
            return Err(self.expected(&format!(
                "`)` after the argument of `{name}`, or an operator before the `(`"
            )));
        }
        Ok(if self.bound_variable.as_ref() == Some(&argument) {
            name
        } else {
            format!("{name}({argument})")
        })
    }

    /// Calls `parse` one level deeper. Limiting the levels keeps the stack from overflowing.
    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> ParseResult) -> ParseResult {
        if self.depth == MAX_DEPTH {
            return Err(SyntaxError::too_deep(self.offset()));
        }
        self.depth += 1;
        let part = parse(self);
        self.depth -= 1;
        part
    }

    fn peek(&self) -> &LogicToken {
        &self.tokens[self.next].0
    }

    /// Moves past the next token if it is `token`, and says whether it did.
    fn eat(&mut self, token: &LogicToken) -> bool {
        let found = self.peek() == token;
        if found {
            self.next += 1;
        }
        found
    }

    fn offset(&self) -> usize {
        self.tokens[self.next].1.start
    }

    fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.offset(), message)
    }

    fn expected(&self, what: &str) -> SyntaxError {
        self.error(match &self.tokens[self.next] {
            (LogicToken::End, _) => format!("expected {what}, but the formula ends here"),
            (_, range) => format!("expected {what}, but found `{}`", &self.text[range.clone()]),
        })
    }
}
