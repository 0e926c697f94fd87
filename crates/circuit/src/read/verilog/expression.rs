//! Expressions. An operator gives one bit, and a wider value is only wiring.
//!
//! Verilog widens each operand to the widest around it, so that `~a == 0` is never true. Whatever
//! depends on that rule is refused, and so nothing here needs it.

use std::num::NonZeroUsize;

use formt_core::Form;
use formt_core::notation::{MAX_DEPTH, MAX_SIZE};

use super::Parser;
use super::lexer::{is_identifier, is_number};
use super::nets::MAX_WIDTH;
use crate::read::cells::{Connective, choice};
use crate::source::Result;

/// The binary operators, from the loosest to the tightest.
const LEVELS: [(&[&str], Connective); 5] = [
    (&["||"], Connective::Or),
    (&["&&"], Connective::And),
    (&["|"], Connective::Or),
    (&["^", "~^", "^~"], Connective::Xor),
    (&["&"], Connective::And),
];

/// The first of the `LEVELS` that work bit by bit. Those before it ask whether a side is zero.
const BITWISE: usize = 2;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Bit {
    Known(Form),
    /// `x` or `z`.
    Unknown,
}

pub(super) struct Value<'a> {
    /// From left to right.
    bits: Vec<Bit>,
    width: Width,
    at: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Width {
    /// Nets or a sized number. To widen it is to add zeros, or copies of its sign.
    Plain,
    /// An operator's result. Had its operands been widened, it might have ones on the left.
    Computed,
    /// A number with no size, which has 32 bits. `bits` has no leading zeros.
    Unsized,
    /// The lowest bit of 32, of which the others are not known.
    Truncated,
}

impl Value<'_> {
    /// Its bits, if it can be assigned to `width` nets with nothing lost or made up.
    pub(super) fn fitted(mut self, width: usize) -> Option<Vec<Bit>> {
        if self.width == Width::Unsized && self.bits.len() < width {
            let zeros = vec![Bit::Known(Form::constant(false)); width - self.bits.len()];
            self.bits.splice(..0, zeros);
        }
        (self.bits.len() == width).then_some(self.bits)
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Result<Value<'a>> {
        self.nested(|parser| {
            let select = parser.binary(0)?;
            if !parser.tokens.eat("?")? {
                return Ok(select);
            }
            let yes = parser.expression()?;
            parser.tokens.expect(":")?;
            let no = parser.expression()?;
            let (first, width) = (select.at, yes.width.max(no.width));
            let form = choice(parser.truth(select)?, parser.one_bit(yes)?, parser.one_bit(no)?);
            parser.computed(form, width, first)
        })
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<Value<'a>>) -> Result<Value<'a>> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("this nests more than {MAX_DEPTH} deep; split it with a `wire`");
            return Err(self.source.error(self.tokens.peek(), message));
        }
        let value = read(self);
        self.depth -= 1;
        value
    }

    fn binary(&mut self, level: usize) -> Result<Value<'a>> {
        let Some(&(operators, connective)) = LEVELS.get(level) else { return self.equality() };
        let (mut sides, mut size, mut is_negated) = (vec![self.binary(level + 1)?], 0, false);
        while operators.contains(&self.tokens.peek()) {
            self.weigh(&sides[sides.len() - 1], &mut size)?;
            is_negated ^= self.tokens.take()?.contains('~');
            sides.push(self.binary(level + 1)?);
        }
        if sides.len() == 1 {
            return Ok(sides.remove(0));
        }
        let (first, is_bitwise) = (sides[0].at, level >= BITWISE);
        let width = sides.iter().map(|side| side.width).max().filter(|_| is_bitwise);
        let read = |side| if is_bitwise { self.one_bit(side) } else { self.truth(side) };
        let form = connective.join(sides.into_iter().map(read).collect::<Result<_>>()?);
        let form = if is_negated { form.map(Form::negated) } else { form };
        self.computed(form, width.unwrap_or(Width::Computed), first)
    }

    fn equality(&mut self) -> Result<Value<'a>> {
        let left = self.unary()?;
        if !matches!(self.tokens.peek(), "==" | "!=") {
            return Ok(left);
        }
        let (is_equal, right) = (self.tokens.take()? == "==", self.unary()?);
        let first = left.at;
        let sides = match (left.width, right.width) {
            (one, other) if self.nets.has_signs && one.max(other) > Width::Computed => None,
            (Width::Plain, Width::Unsized) => right.fitted(left.bits.len()).zip(Some(left.bits)),
            (Width::Unsized, Width::Plain) => left.fitted(right.bits.len()).zip(Some(right.bits)),
            (one, other) if one.max(other) > Width::Computed => None,
            _ => Some((left.bits, right.bits)).filter(|(one, other)| one.len() == other.len()),
        };
        let at = self.tokens.since(first);
        let Some((one, other)) = sides else {
            return Err(self.source.behavioural(at, "has sides of different widths"));
        };
        let pairs = self.known(one, at)?.into_iter().zip(self.known(other, at)?);
        let differ = pairs.map(|(one, other)| difference(one, other)).collect::<Option<Vec<_>>>();
        let form = differ.map(Form::any).map(|form| if is_equal { form.negated() } else { form });
        self.computed(form, Width::Computed, first)
    }

    fn unary(&mut self) -> Result<Value<'a>> {
        let operator = self.tokens.peek();
        let connective = match operator {
            "~" => Connective::Buffer,
            "&" | "~&" => Connective::And,
            "|" | "~|" | "!" => Connective::Or,
            "^" | "~^" | "^~" => Connective::Xor,
            _ => return self.primary(),
        };
        self.tokens.take()?;
        let operand = self.nested(Self::unary)?;
        let (width, bits) = match operator {
            "~" => (operand.width, vec![self.one_bit(operand)?]),
            _ => (Width::Computed, self.sized(operand)?),
        };
        let form = connective.join(bits);
        let form = if operator.contains(['~', '!']) { form.map(Form::negated) } else { form };
        self.computed(form, width, operator)
    }

    fn primary(&mut self) -> Result<Value<'a>> {
        let first = self.tokens.peek();
        let (bits, width) = if self.tokens.eat("(")? {
            let Value { bits, width, .. } = self.expression()?;
            self.tokens.expect(")")?;
            (bits, width)
        } else if self.tokens.eat("{")? {
            (self.concatenation()?, Width::Plain)
        } else if is_number(first) {
            self.tokens.take()?;
            number(first).ok_or_else(|| self.source.behavioural(first, "is no plain number"))?
        } else if is_identifier(first) {
            let nets = self.selection()?;
            (nets.into_iter().map(|net| Bit::Known(self.mention(net))).collect(), Width::Plain)
        } else {
            return Err(self.tokens.unexpected("a net"));
        };
        match self.tokens.peek() {
            operator @ ("+" | "-" | "*" | "/" | "%" | "**" | "<" | "<=" | ">" | ">=" | "<<"
            | ">>" | "<<<" | ">>>") => {
                Err(self.source.behavioural(operator, "is behavioural Verilog"))
            }
            _ => Ok(Value { bits, width, at: self.tokens.since(first) }),
        }
    }

    /// From after the `{`.
    fn concatenation(&mut self) -> Result<Vec<Bit>> {
        let (mut bits, mut size) = (Vec::new(), 0);
        self.list(|parser| {
            let mut part = parser.expression()?;
            if parser.tokens.peek() == "{" {
                part = parser.replication(part.at)?;
            }
            parser.require_size(&part)?;
            parser.weigh(&part, &mut size)?;
            bits.extend(part.bits);
            Ok(())
        })?;
        self.tokens.expect("}")?;
        Ok(bits)
    }

    /// What follows `count` in `{2{a}}`.
    fn replication(&mut self, count: &'a str) -> Result<Value<'a>> {
        let times: NonZeroUsize =
            count.parse().map_err(|_| self.source.behavioural(count, "is no plain count"))?;
        let once = self.nested(Self::primary)?;
        let mut size = 0;
        (0..times.get()).try_for_each(|_| self.weigh(&once, &mut size))?;
        let bits = std::iter::repeat_n(once.bits, times.get()).flatten().collect();
        Ok(Value { bits, width: Width::Plain, at: self.tokens.since(count) })
    }

    /// The result of an operator that starts at `first`, and whose widest operand has `width`.
    fn computed(&self, form: Option<Form>, width: Width, first: &str) -> Result<Value<'a>> {
        let at = self.tokens.since(first);
        let bits = vec![Bit::Known(form.ok_or_else(|| self.source.too_large(at))?)];
        let width = if width > Width::Computed { Width::Truncated } else { Width::Computed };
        Ok(Value { bits, width, at })
    }

    /// The only bit of `value`.
    fn one_bit(&self, value: Value<'_>) -> Result<Form> {
        if value.bits.len() > 1 {
            return Err(self.source.behavioural(value.at, "is an operand of several bits"));
        }
        self.known(value.bits, value.at).map(Form::any)
    }

    /// Whether `value` is other than zero.
    fn truth(&self, value: Value<'_>) -> Result<Form> {
        match value.width {
            Width::Unsized => self.known(value.bits, value.at),
            _ => self.sized(value),
        }
        .map(Form::any)
    }

    /// All bits of `value`.
    fn sized(&self, value: Value<'_>) -> Result<Vec<Form>> {
        self.require_size(&value)?;
        self.known(value.bits, value.at)
    }

    fn require_size(&self, value: &Value<'_>) -> Result<()> {
        if value.width > Width::Computed {
            return Err(self.source.behavioural(value.at, "has 32 bits, for want of a `1'b`"));
        }
        Ok(())
    }

    /// Adds `value` to the `size` of a list, which is refused before it can outgrow the memory.
    fn weigh(&self, value: &Value<'_>, size: &mut usize) -> Result<()> {
        let of_bit = |bit: &Bit| if let Bit::Known(form) = bit { form.size().max(1) } else { 1 };
        *size += value.bits.iter().map(of_bit).sum::<usize>();
        if *size > MAX_SIZE { Err(self.source.too_large(value.at)) } else { Ok(()) }
    }

    fn known(&self, bits: Vec<Bit>, at: &str) -> Result<Vec<Form>> {
        let form = |bit| match bit {
            Bit::Known(form) => Ok(form),
            Bit::Unknown => {
                Err(self.source.error(at, "`x` and `z` have no value here; use 0 or 1"))
            }
        };
        bits.into_iter().map(form).collect()
    }
}

/// Whether two bits differ. Against a constant that is the other bit, or its negation.
fn difference(one: Form, other: Form) -> Option<Form> {
    for (constant, bit) in [(&one, &other), (&other, &one)] {
        if let Some(value) = [false, true].into_iter().find(|&it| *constant == Form::constant(it)) {
            return Some(if value { bit.clone().negated() } else { bit.clone() });
        }
    }
    Connective::Xor.join(vec![one, other])
}

/// The bits of a number such as `1`, `1'b0` or `4'hx`.
fn number(text: &str) -> Option<(Vec<Bit>, Width)> {
    let text = text.replace('_', "").to_lowercase();
    let (size, based) = text.split_once('\'').map_or(("", None), |(size, rest)| (size, Some(rest)));
    let (base, digits) = based.map_or(Some(("d", &*text)), |based| based.split_at_checked(1))?;
    let (zero, known) = (Bit::Known(Form::constant(false)), |bit| Bit::Known(Form::constant(bit)));
    let binary = |value: u128, count: u32| (0..count).map(move |at| known(value >> at & 1 == 1));
    // From right to left.
    let mut bits = Vec::new();
    match base {
        _ if digits.is_empty() => return None,
        "d" => bits.extend(binary(digits.parse().ok()?, u128::BITS)),
        _ => {
            let count = [("b", 1), ("o", 3), ("h", 4)].into_iter().find(|one| one.0 == base)?.1;
            for digit in digits.chars().rev() {
                match digit {
                    'x' | 'z' => bits.extend((0..count).map(|_| Bit::Unknown)),
                    _ => bits.extend(binary(digit.to_digit(1 << count)?.into(), count)),
                }
            }
        }
    }
    let (length, width) = match size {
        "" if bits.contains(&Bit::Unknown) => return None,
        "" => {
            (bits.iter().rposition(|bit| *bit != zero).map_or(1, |last| last + 1), Width::Unsized)
        }
        size => (size.parse().ok().filter(|size| (1..=MAX_WIDTH).contains(size))?, Width::Plain),
    };
    let filler = if bits.last() == Some(&Bit::Unknown) { Bit::Unknown } else { zero };
    bits.resize(length, filler);
    bits.reverse();
    Some((bits, width))
}
