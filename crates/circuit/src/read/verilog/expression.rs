//! Parses Verilog expressions. Each operator has to give one bit, so a wider value is only wiring.

use std::num::NonZeroUsize;

use formt_core::Form;
use formt_core::notation::MAX_DEPTH;
use formt_files::Error;

use super::lexer::{is_identifier, is_number};
use super::parser::VerilogParser;
use super::value::{VerilogBit, VerilogValue, WidthKind, known_forms};
use crate::read::gate_types::{GateOperator, constant_value, multiplexer};

/// Binary operators that bind equally tightly.
struct PrecedenceLevel {
    tokens: &'static [&'static str],
    operator: GateOperator,
    /// Whether they work bit by bit. If not, they only ask whether each operand is zero.
    is_bitwise: bool,
}

/// From the loosest to the tightest.
const PRECEDENCE_LEVELS: [PrecedenceLevel; 5] = [
    PrecedenceLevel { tokens: &["||"], operator: GateOperator::Or, is_bitwise: false },
    PrecedenceLevel { tokens: &["&&"], operator: GateOperator::And, is_bitwise: false },
    PrecedenceLevel { tokens: &["|"], operator: GateOperator::Or, is_bitwise: true },
    PrecedenceLevel { tokens: &["^", "~^", "^~"], operator: GateOperator::Xor, is_bitwise: true },
    PrecedenceLevel { tokens: &["&"], operator: GateOperator::And, is_bitwise: true },
];

/// The operators that only a synthesiser can turn into gates.
const ARITHMETIC_OPERATORS: [&str; 14] =
    ["+", "-", "*", "/", "%", "**", "<", "<=", ">", ">=", "<<", ">>", "<<<", ">>>"];

impl<'a> VerilogParser<'a, '_> {
    pub(super) fn parse_expression(&mut self) -> Result<VerilogValue<'a>, Error> {
        self.nested(Self::parse_conditional)
    }

    /// Calls `parse` one level deeper. The limit keeps the recursion from overflowing the stack.
    fn nested(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<VerilogValue<'a>, Error>,
    ) -> Result<VerilogValue<'a>, Error> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("this nests more than {MAX_DEPTH} deep; split it with a `wire`");
            return Err(self.source.error(self.tokens.peek(), message));
        }
        let value = parse(self);
        self.depth -= 1;
        value
    }

    /// Parses `select ? if_true : if_false`, or anything that binds more tightly.
    fn parse_conditional(&mut self) -> Result<VerilogValue<'a>, Error> {
        let select = self.parse_binary(0)?;
        if !self.tokens.eat("?")? {
            return Ok(select);
        }
        let if_true = self.parse_expression()?;
        self.tokens.expect(":")?;
        let if_false = self.parse_expression()?;

        let start = select.span;
        let width = WidthKind::of_bitwise_result([if_true.width, if_false.width]);
        let form = multiplexer(
            select.into_truth(self.source)?,
            if_true.into_single_bit(self.source)?,
            if_false.into_single_bit(self.source)?,
        );
        self.operator_result(form, width, start)
    }

    /// Parses a chain of the operators at this index of [`PRECEDENCE_LEVELS`].
    fn parse_binary(&mut self, level_index: usize) -> Result<VerilogValue<'a>, Error> {
        let Some(level) = PRECEDENCE_LEVELS.get(level_index) else { return self.parse_equality() };
        let mut operands = vec![self.parse_binary(level_index + 1)?];
        let mut total_size = 0;
        let mut xnor_count = 0;
        while level.tokens.contains(&self.tokens.peek()) {
            operands[operands.len() - 1].add_size(&mut total_size, self.source)?;
            let token = self.tokens.take()?;
            xnor_count += usize::from(token.contains('~'));
            operands.push(self.parse_binary(level_index + 1)?);
        }
        if operands.len() == 1 {
            return Ok(operands.remove(0));
        }
        self.combine_chain(level, operands, xnor_count)
    }

    fn combine_chain(
        &self,
        level: &PrecedenceLevel,
        operands: Vec<VerilogValue<'a>>,
        xnor_count: usize,
    ) -> Result<VerilogValue<'a>, Error> {
        let start = operands[0].span;
        let width = if level.is_bitwise {
            WidthKind::of_bitwise_result(operands.iter().map(|operand| operand.width))
        } else {
            WidthKind::Computed
        };
        let mut forms = Vec::with_capacity(operands.len());
        for operand in operands {
            forms.push(if level.is_bitwise {
                operand.into_single_bit(self.source)?
            } else {
                operand.into_truth(self.source)?
            });
        }
        let mut form = level.operator.apply(forms);
        // Each XNOR in a chain of XORs negates the result.
        if xnor_count % 2 == 1 {
            form = form.map(Form::negated);
        }
        self.operator_result(form, width, start)
    }

    /// Parses `left == right` or `left != right`, or anything that binds more tightly.
    fn parse_equality(&mut self) -> Result<VerilogValue<'a>, Error> {
        let left = self.parse_unary()?;
        if !matches!(self.tokens.peek(), "==" | "!=") {
            return Ok(left);
        }
        let operator = self.tokens.take()?;
        let right = self.parse_unary()?;
        let start = left.span;
        let mut form = self.inequality_form(left, right)?;
        if operator == "==" {
            form = form.map(Form::negated);
        }
        self.operator_result(form, WidthKind::Computed, start)
    }

    /// The form of `left != right`, or `None` if that would be too large.
    fn inequality_form(
        &self,
        left: VerilogValue<'a>,
        right: VerilogValue<'a>,
    ) -> Result<Option<Form>, Error> {
        let span = self.tokens.span_since(left.span);
        let Some((first_bits, second_bits)) = self.bits_of_equal_width(left, right) else {
            return Err(self
                .source
                .unsupported_verilog_error(span, "has sides of different widths"));
        };
        let first_forms = known_forms(self.source, first_bits, span)?;
        let second_forms = known_forms(self.source, second_bits, span)?;
        let differences: Option<Vec<Form>> = first_forms
            .into_iter()
            .zip(second_forms)
            .map(|(first, second)| bits_differ(first, second))
            .collect();
        Ok(differences.map(Form::any))
    }

    /// The bits of a comparison's two sides, with an unsized number padded and put first. `None` if
    /// the result would depend on how Verilog widens a side.
    fn bits_of_equal_width(
        &self,
        left: VerilogValue<'a>,
        right: VerilogValue<'a>,
    ) -> Option<(Vec<VerilogBit>, Vec<VerilogBit>)> {
        if !left.width.has_32_bits() && !right.width.has_32_bits() {
            return Some((left.into_exact_bits(right.bits.len())?, right.bits));
        }
        if self.names.has_signed_net {
            return None;
        }
        match (left.width, right.width) {
            (WidthKind::Exact, WidthKind::UnsizedNumber) => {
                Some((right.into_exact_bits(left.bits.len())?, left.bits))
            }
            (WidthKind::UnsizedNumber, WidthKind::Exact) => {
                Some((left.into_exact_bits(right.bits.len())?, right.bits))
            }
            _ => None,
        }
    }

    /// Parses `~a`, `!a` or a reduction such as `&a`, or anything that binds more tightly.
    fn parse_unary(&mut self) -> Result<VerilogValue<'a>, Error> {
        let token = self.tokens.peek();
        let operator = match token {
            "~" => GateOperator::Buffer,
            "&" | "~&" => GateOperator::And,
            "|" | "~|" | "!" => GateOperator::Or,
            "^" | "~^" | "^~" => GateOperator::Xor,
            _ => return self.parse_primary(),
        };
        self.tokens.take()?;
        let operand = self.nested(Self::parse_unary)?;
        let (width, bits) = if token == "~" {
            let width = WidthKind::of_bitwise_result([operand.width]);
            (width, vec![operand.into_single_bit(self.source)?])
        } else {
            (WidthKind::Computed, operand.into_all_bits(self.source)?)
        };
        let mut form = operator.apply(bits);
        if token.contains(['~', '!']) {
            form = form.map(Form::negated);
        }
        self.operator_result(form, width, token)
    }

    /// Parses an expression in brackets, a concatenation, a number or a reference to nets.
    fn parse_primary(&mut self) -> Result<VerilogValue<'a>, Error> {
        let first_token = self.tokens.peek();
        let mut value = match first_token {
            "(" => self.parse_bracketed()?,
            "{" => self.parse_concatenation()?,
            token if is_number(token) => self.parse_number()?,
            token if is_identifier(token) => self.parse_nets()?,
            _ => return Err(self.tokens.unexpected("a net")),
        };
        value.span = self.tokens.span_since(first_token);

        let next_token = self.tokens.peek();
        if ARITHMETIC_OPERATORS.contains(&next_token) {
            return Err(self
                .source
                .unsupported_verilog_error(next_token, "is behavioural Verilog"));
        }
        Ok(value)
    }

    fn parse_bracketed(&mut self) -> Result<VerilogValue<'a>, Error> {
        self.tokens.expect("(")?;
        let value = self.parse_expression()?;
        self.tokens.expect(")")?;
        Ok(value)
    }

    fn parse_number(&mut self) -> Result<VerilogValue<'a>, Error> {
        let token = self.tokens.take()?;
        VerilogValue::parse_number(token)
            .ok_or_else(|| self.source.unsupported_verilog_error(token, "is no plain number"))
    }

    fn parse_nets(&mut self) -> Result<VerilogValue<'a>, Error> {
        let first_token = self.tokens.peek();
        let nets = self.parse_net_reference()?;
        let bits = nets.into_iter().map(|net| VerilogBit::Known(self.operand_for(net))).collect();
        Ok(self.wiring(bits, first_token))
    }

    /// Parses `{a, b}` or `{2{a}}`.
    fn parse_concatenation(&mut self) -> Result<VerilogValue<'a>, Error> {
        let brace = self.tokens.take()?;
        let mut bits = Vec::new();
        let mut total_size = 0;
        self.comma_separated(|parser| {
            let mut part = parser.parse_expression()?;
            if parser.tokens.peek() == "{" {
                part = parser.parse_replication(part.span)?;
            }
            part.require_size(parser.source)?;
            part.add_size(&mut total_size, parser.source)?;
            bits.extend(part.bits);
            Ok(())
        })?;
        self.tokens.expect("}")?;
        Ok(self.wiring(bits, brace))
    }

    /// Parses the `{a}` of `{2{a}}`. `count_span` is the `2`.
    fn parse_replication(&mut self, count_span: &'a str) -> Result<VerilogValue<'a>, Error> {
        let Ok(count) = count_span.parse::<NonZeroUsize>() else {
            return Err(self.source.unsupported_verilog_error(count_span, "is no plain count"));
        };
        let repeated = self.nested(Self::parse_primary)?;
        let mut total_size = 0;
        for _ in 0..count.get() {
            repeated.add_size(&mut total_size, self.source)?;
        }
        let bits = std::iter::repeat_n(repeated.bits, count.get()).flatten().collect();
        Ok(self.wiring(bits, count_span))
    }

    /// A value that only lines up `bits`, and whose text runs from `start` to the last token taken.
    fn wiring(&self, bits: Vec<VerilogBit>, start: &str) -> VerilogValue<'a> {
        VerilogValue { bits, width: WidthKind::Exact, span: self.tokens.span_since(start) }
    }

    /// The one-bit result of an operator, whose text runs from `start` to the last token taken.
    /// `form` is `None` if it would have been too large.
    fn operator_result(
        &self,
        form: Option<Form>,
        width: WidthKind,
        start: &str,
    ) -> Result<VerilogValue<'a>, Error> {
        let span = self.tokens.span_since(start);
        let form = form.ok_or_else(|| self.source.gate_too_large_error(span))?;
        Ok(VerilogValue { bits: vec![VerilogBit::Known(form)], width, span })
    }
}

/// The form that is true if two bits differ, or `None` if that would be too large. If one of them is
/// a constant, it is simply the other bit or its negation.
fn bits_differ(first: Form, second: Form) -> Option<Form> {
    match (constant_value(&first), constant_value(&second)) {
        (Some(false), _) => Some(second),
        (Some(true), _) => Some(second.negated()),
        (None, Some(false)) => Some(first),
        (None, Some(true)) => Some(first.negated()),
        (None, None) => GateOperator::Xor.apply(vec![first, second]),
    }
}
