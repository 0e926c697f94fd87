//! The format of the ISCAS benchmarks, with the constants and tables that ABC adds to it.

use formt_core::Form;
use formt_report::words::code;

use super::builder::{Builder, Draft};
use super::cells::{Primitive, all, literal};
use crate::source::{Result, Source, before};

/// The most pins of a `LUT`. Each row of its table may become a part of the form.
const MAX_TABLE_PINS: usize = 12;

pub(super) fn read<'a>(source: &Source<'a>, builder: &mut Builder<'a>) -> Result<()> {
    let lines = source.text.lines().map(|line| before(line, "#").trim());
    let mut lines = lines.filter(|line| !line.is_empty());
    while let Some(first) = lines.next() {
        let (head, arguments, last) = match first.split_once('(') {
            Some((head, rest)) => {
                let (arguments, last) = arguments(source, rest, &mut lines)?;
                (head.trim(), arguments, last)
            }
            None => (first, Vec::new(), first),
        };
        let at = source.span(first, last);
        let mut nets =
            arguments.into_iter().map(|name| builder.terminal(name)).collect::<Result<Vec<_>>>()?;
        match (head.split_once('='), head.to_lowercase().as_str()) {
            (Some((output, kind)), _) if !output.is_empty() => {
                let form = form(source, kind.trim(), nets.len())?;
                let output = builder.terminal(output.trim())?;
                builder.gate(Draft { output, pins: nets, form, at, title: at })?;
            }
            (None, "input") => nets.drain(..).try_for_each(|net| builder.input(net))?,
            (None, "output") => nets.drain(..).for_each(|net| builder.output(net)),
            _ => {
                let message = "this is no line of a `.bench` file; write `INPUT(a)`, `OUTPUT(y)` \
                               or a gate such as `y = NAND(a, b)`";
                return Err(source.error(at, message));
            }
        }
    }
    Ok(())
}

/// The names from `rest`, which follows a `(`, up to its `)`, and the line that has that.
fn arguments<'a>(
    source: &Source<'a>,
    mut rest: &'a str,
    lines: &mut impl Iterator<Item = &'a str>,
) -> Result<(Vec<&'a str>, &'a str)> {
    let (start, mut names) = (rest, Vec::new());
    let unclosed = || source.error(start, "this list is not closed; end its line with `)`");
    loop {
        let inside = rest.trim_end_matches(';').strip_suffix(')');
        if rest.contains('=') {
            return Err(unclosed());
        }
        let words = inside.unwrap_or(rest).split(',').flat_map(str::split_whitespace);
        names.extend(words);
        match inside {
            Some(_) => return Ok((names, rest)),
            None if rest.is_empty() || rest.ends_with(',') => {
                rest = lines.next().ok_or_else(unclosed)?;
            }
            None => return Err(unclosed()),
        }
    }
}

fn form(source: &Source<'_>, kind: &str, pins: usize) -> Result<Form> {
    let name = kind.to_lowercase();
    let miscounted = |wanted: &str| {
        let message =
            format!("{} takes {wanted}, but has {pins} here; correct the list", code(kind));
        Err(source.error(kind, message))
    };
    let primitive = match name.as_str() {
        "vdd" | "gnd" if pins > 0 => return miscounted("no input"),
        "vdd" | "gnd" => return Ok(Form::constant(name == "vdd")),
        "buff" => Primitive::named("buf"),
        "inv" => Primitive::named("not"),
        name if name.contains("dff") || name.contains("latch") => return Err(source.stateful(kind)),
        name => Primitive::named(name),
    };
    match (primitive, name.strip_prefix("lut")) {
        (Some(gate), _) if gate.is_unary() && pins != 1 => miscounted("one input"),
        (Some(_), _) if pins == 0 => miscounted("one input or more"),
        (Some(gate), _) => {
            gate.of((0..pins).map(Form::operand).collect()).ok_or_else(|| source.too_large(kind))
        }
        (None, Some(_)) if pins > MAX_TABLE_PINS => Err(source.too_large(kind)),
        (None, Some(digits)) => table(digits.trim(), pins).ok_or_else(|| {
            let message = format!(
                "this is no table for {pins} inputs; give one bit for each of {} rows, as in \
                 `LUT 0x8 (a, b)`",
                1 << pins
            );
            source.error(kind, message)
        }),
        (None, None) => {
            let known = "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF or LUT";
            Err(source.error(kind, format!("{} is no gate; use {known}", code(kind))))
        }
    }
}

/// The form of a truth table in hexadecimal. The first pin is the lowest bit of a row's number.
fn table(digits: &str, pins: usize) -> Option<Form> {
    let digits = digits.strip_prefix("0x").filter(|digits| !digits.is_empty())?;
    let mut bits = Vec::new();
    for digit in digits.chars().rev() {
        let digit = digit.to_digit(16)?;
        bits.extend((0..4).map(|bit| digit >> bit & 1 == 1));
    }
    // ABC fills the one digit of a very small table by repeating it.
    let rows = 1 << pins;
    if bits.iter().skip(rows.max(4)).any(|&bit| bit) {
        return None;
    }
    bits.resize(rows, false);
    let rarer = bits.iter().filter(|&&bit| bit).count() * 2 <= rows;
    let term = |row: usize| all((0..pins).map(|pin| literal(pin, row >> pin & 1 == 1)));
    let terms = Form::any((0..rows).filter(|&row| bits[row] == rarer).map(term));
    Some(if rarer { terms } else { terms.negated() })
}
