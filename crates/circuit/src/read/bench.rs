//! Reads the format of the ISCAS benchmarks, with the constants and look-up tables that ABC adds.
//!
//! ```text
//! INPUT(a)
//! INPUT(b)
//! OUTPUT(y)
//! y = NAND(a, b)
//! ```

use formt_core::Form;
use formt_files::Error;
use formt_report::words::code;

use super::builder::{NetlistBuilder, ParsedGate};
use super::gate_types::{PrimitiveGate, and, pin_equals};
use crate::input_text::{InputText, text_before};

/// The most pins of a `LUT`. Each row of its table may become a term of the form.
const MAX_LUT_PINS: usize = 12;

pub(super) fn read<'a>(
    source: &InputText<'a>,
    builder: &mut NetlistBuilder<'a>,
) -> Result<(), Error> {
    let lines = source.text.lines().map(|line| text_before(line, "#").trim());
    let mut lines = lines.filter(|line| !line.is_empty());
    while let Some(first_line) = lines.next() {
        let BenchStatement { head, arguments, span } = statement(source, first_line, &mut lines)?;
        let nets = builder.mention_all(&arguments)?;
        match head.split_once('=') {
            Some((output, gate_type)) if !output.is_empty() => {
                let form = gate_form(source, gate_type.trim(), nets.len())?;
                let output = builder.mention(output.trim())?;
                builder.add_gate(ParsedGate::new(output, nets, form, span))?;
            }
            None if head.eq_ignore_ascii_case("input") => {
                for net in nets {
                    builder.add_input(net)?;
                }
            }
            None if head.eq_ignore_ascii_case("output") => {
                for net in nets {
                    builder.add_output(net);
                }
            }
            _ => {
                let message = "this is no line of a `.bench` file; write `INPUT(a)`, `OUTPUT(y)` \
                               or a gate such as `y = NAND(a, b)`";
                return Err(source.error(span, message));
            }
        }
    }
    Ok(())
}

/// A declaration or a gate.
struct BenchStatement<'a> {
    /// The text before the `(`, such as `INPUT` or `y = NAND`.
    head: &'a str,
    /// The names between the brackets.
    arguments: Vec<&'a str>,
    span: &'a str,
}

/// Reads the statement that starts with `first_line`. It goes on in `later_lines` as long as a line
/// ends in `(` or in a comma.
fn statement<'a>(
    source: &InputText<'a>,
    first_line: &'a str,
    later_lines: &mut impl Iterator<Item = &'a str>,
) -> Result<BenchStatement<'a>, Error> {
    let Some((head, after_bracket)) = first_line.split_once('(') else {
        return Ok(BenchStatement { head: first_line, arguments: Vec::new(), span: first_line });
    };
    let mut arguments = Vec::new();
    let mut line = after_bracket;
    // A line with an `=` is the next gate already.
    while !line.contains('=') {
        let before_closing_bracket = line.trim_end_matches(';').strip_suffix(')');
        let names = before_closing_bracket.unwrap_or(line);
        arguments.extend(names.split(',').flat_map(str::split_whitespace));
        if before_closing_bracket.is_some() {
            let span = source.join(first_line, line);
            return Ok(BenchStatement { head: head.trim(), arguments, span });
        }
        let is_continued = line.is_empty() || line.ends_with(',');
        match later_lines.next() {
            Some(next_line) if is_continued => line = next_line,
            _ => break,
        }
    }
    Err(source.error(after_bracket, "this list is not closed; end its line with `)`"))
}

/// The form of a gate whose type is written at `span`, such as `NAND` or `LUT 0x8`.
fn gate_form(source: &InputText<'_>, span: &str, pin_count: usize) -> Result<Form, Error> {
    let name = span.to_lowercase();
    if name == "vdd" || name == "gnd" {
        if pin_count > 0 {
            return Err(pin_count_error(source, span, "no input", pin_count));
        }
        return Ok(Form::constant(name == "vdd"));
    }
    if name.contains("dff") || name.contains("latch") {
        return Err(source.stateful_error(span));
    }
    if let Some(table) = name.strip_prefix("lut") {
        if pin_count > MAX_LUT_PINS {
            return Err(source.gate_too_large_error(span));
        }
        return lut_form(table.trim(), pin_count).ok_or_else(|| {
            let message = format!(
                "this is no table for {pin_count} inputs; give one bit for each of {} rows, as in \
                 `LUT 0x8 (a, b)`",
                1 << pin_count
            );
            source.error(span, message)
        });
    }

    let standard_name = match name.as_str() {
        "buff" => "buf",
        "inv" => "not",
        other => other,
    };
    let Some(gate) = PrimitiveGate::from_name(standard_name) else {
        let known = "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF or LUT";
        return Err(source.error(span, format!("{} is no gate; use {known}", code(span))));
    };
    if gate.is_unary() && pin_count != 1 {
        return Err(pin_count_error(source, span, "one input", pin_count));
    }
    if pin_count == 0 {
        return Err(pin_count_error(source, span, "one input or more", pin_count));
    }
    let operands = (0..pin_count).map(Form::operand).collect();
    gate.apply(operands).ok_or_else(|| source.gate_too_large_error(span))
}

fn pin_count_error(source: &InputText<'_>, span: &str, expected: &str, found: usize) -> Error {
    let message =
        format!("{} takes {expected}, but has {found} here; correct the list", code(span));
    source.error(span, message)
}

/// The form of a truth table that is written as a hexadecimal number. Bit `n` of that number is the
/// output for row `n`, and the first pin is the lowest bit of `n`.
fn lut_form(table: &str, pin_count: usize) -> Option<Form> {
    let digits = table.strip_prefix("0x").filter(|digits| !digits.is_empty())?;
    let mut outputs = Vec::new();
    for digit in digits.chars().rev() {
        let digit = digit.to_digit(16)?;
        outputs.extend((0..4).map(|bit| (digit >> bit) & 1 == 1));
    }
    // No bit may be set beyond the last row. The first digit is exempt, because ABC fills it by
    // repeating a table of fewer than four rows.
    let row_count = 1 << pin_count;
    if outputs.iter().skip(row_count.max(4)).any(|&output| output) {
        return None;
    }
    outputs.resize(row_count, false);

    // The form is smaller if it lists the rows that have the rarer output.
    let true_count = outputs.iter().filter(|&&output| output).count();
    let listed_output = 2 * true_count <= row_count;
    let mut terms = Vec::new();
    for row in (0..row_count).filter(|&row| outputs[row] == listed_output) {
        terms.push(and((0..pin_count).map(|pin| pin_equals(pin, (row >> pin) & 1 == 1))));
    }
    let form = Form::any(terms);
    Some(if listed_output { form } else { form.negated() })
}
