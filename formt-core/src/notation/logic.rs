//! Reads ordinary logic and translates it: step 1 of the method.

use std::ops::Range;

use super::lexer::{Connective, Token, tokens};
use super::{MAX_DEPTH, MAX_SIZE, Names, SyntaxError};
use crate::form::Form;

/// Reads a formula such as `p and q => r`, and adds its variables to `names`. The result is the
/// paper's translation, before any law is applied.
pub fn parse_logic(text: &str, names: &mut Names) -> Result<Form, SyntaxError> {
    let mut parser =
        Parser { text, tokens: tokens(text)?, next: 0, names, depth: 0, subject: None };
    let part = parser.quantified()?;
    match parser.peek() {
        Token::End => Ok(part.form),
        Token::Close => Err(parser.error("this `)` closes nothing; remove it or add a `(`")),
        _ => Err(parser.expected("an operator such as `and`")),
    }
}

/// A form with its measures, so that the limits are checked as it grows.
#[derive(Clone, Default)]
struct Clause {
    form: Form,
    size: usize,
    depth: usize,
}

impl Clause {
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
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    names: &'a mut Names,
    depth: usize,
    /// The variable that `forall` binds.
    subject: Option<String>,
}

type Parsed = Result<Clause, SyntaxError>;

impl Parser<'_> {
    /// `forall` may only govern the whole formula: under a negation it would mean `exists`.
    fn quantified(&mut self) -> Parsed {
        if self.eat(&Token::Forall) {
            let Token::Name(name) = self.peek().clone() else {
                return Err(self.expected("a variable after `forall`"));
            };
            self.next += 1;
            // A dot may be part of a name, so in `∀x.man(x)` it is found inside the variable.
            let (subject, rest) = name.split_once('.').unwrap_or((&name, ""));
            if !rest.is_empty() {
                self.next -= 1;
                let (token, range) = &mut self.tokens[self.next];
                (*token, range.start) = (Token::Name(rest.to_owned()), range.end - rest.len());
            } else if self.peek() == &Token::Comma {
                return Err(
                    self.error("forms express monadic logic, so `forall` takes one variable")
                );
            } else if !self.eat(&Token::Colon) {
                self.eat(&Token::Name(".".to_owned()));
            }
            self.subject = Some(subject.to_owned());
        }
        self.binary(Connective::Iff)
    }

    /// Reads operands joined by connectives that bind at least as tightly as `loosest`.
    fn binary(&mut self, loosest: Connective) -> Parsed {
        let mut left = self.unary()?;
        while let Token::Binary(connective) = *self.peek()
            && connective >= loosest
        {
            let offset = self.offset();
            self.next += 1;
            left = match connective {
                Connective::And => self.conjunction(left)?,
                Connective::Or => left.or(self.binary(Connective::Xor)?),
                Connective::Implies => {
                    left.not().or(self.nested(|parser| parser.binary(Connective::Implies))?)
                }
                Connective::Xor => {
                    let right = self.binary(Connective::And)?;
                    left.clone().and(right.clone().not()).or(left.not().and(right))
                }
                Connective::Iff => {
                    let right = self.binary(Connective::Implies)?;
                    left.clone().not().or(right.clone()).and(right.not().or(left))
                }
            };
            left = within_limits(left, offset)?;
        }
        Ok(left)
    }

    /// `a and b and c` is one mark around three, however long the chain.
    fn conjunction(&mut self, first: Clause) -> Parsed {
        let mut space = first.not();
        loop {
            let offset = self.offset();
            space = within_limits(space.or(self.unary()?.not()), offset)?;
            if !self.eat(&Token::Binary(Connective::And)) {
                return Ok(space.not());
            }
        }
    }

    fn unary(&mut self) -> Parsed {
        let offset = self.offset();
        match self.peek().clone() {
            Token::Not => {
                self.next += 1;
                within_limits(self.nested(Self::unary)?.not(), offset)
            }
            Token::Open => {
                self.next += 1;
                let inner = self.nested(|parser| parser.binary(Connective::Iff))?;
                match self.peek() {
                    Token::Close => self.next += 1,
                    Token::End => {
                        return Err(SyntaxError::new(
                            offset,
                            "this `(` is never closed; add a `)`",
                        ));
                    }
                    _ => return Err(self.expected("an operator such as `and`, or `)`")),
                }
                Ok(inner)
            }
            Token::Constant(value) => {
                self.next += 1;
                Ok(if value { Clause::default().not() } else { Clause::default() })
            }
            Token::Name(name) => {
                self.next += 1;
                let name = self.predicate(name)?;
                Ok(Clause { form: Form::operand(self.names.intern(&name)), size: 1, depth: 0 })
            }
            other => Err(self.not_an_operand(&other)),
        }
    }

    fn not_an_operand(&self, token: &Token) -> SyntaxError {
        match token {
            Token::Exists => self.error(
                "`exists` has no sound translation into forms; state the rule with `forall`, \
                 or quote the whole statement as one operand",
            ),
            Token::Forall => self.error(
                "`forall` can only stand at the start, over the whole formula, because inside one it can mean \
                 `exists`; give this statement a spec of its own",
            ),
            _ => self.expected("an operand"),
        }
    }

    /// `man(x)` is the variable `man` under `forall x`. About anyone else it is a variable of its own.
    fn predicate(&mut self, name: String) -> Result<String, SyntaxError> {
        if !self.eat(&Token::Open) {
            return Ok(name);
        }
        let Token::Name(argument) = self.peek().clone() else {
            return Err(
                self.expected(&format!("one argument of `{name}`, or an operator before the `(`"))
            );
        };
        self.next += 1;
        if self.peek() == &Token::Comma {
            return Err(self.error(format!(
                "`{name}` has more than one argument, and forms express only predicates of one (monadic logic); \
                 quote the whole relation to treat it as one operand"
            )));
        }
        if !self.eat(&Token::Close) {
            return Err(self.expected(&format!(
                "`)` after the argument of `{name}`, or an operator before the `(`"
            )));
        }
        Ok(if self.subject.as_ref() == Some(&argument) {
            name
        } else {
            format!("{name}({argument})")
        })
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            return Err(SyntaxError::too_deep(self.offset()));
        }
        self.depth += 1;
        let part = parse(self);
        self.depth -= 1;
        part
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn eat(&mut self, token: &Token) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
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
            (Token::End, _) => format!("expected {what}, but the formula ends here"),
            (_, range) => format!("expected {what}, but found `{}`", &self.text[range.clone()]),
        })
    }
}

fn within_limits(part: Clause, offset: usize) -> Parsed {
    if part.size > MAX_SIZE {
        Err(SyntaxError::too_large(offset))
    } else if part.depth > MAX_DEPTH {
        Err(SyntaxError::too_deep(offset))
    } else {
        Ok(part)
    }
}
