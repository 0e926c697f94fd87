//! The Berkeley Logic Interchange Format. Each `.names` is a gate, and each of its columns a pin.

use std::iter::Peekable;

use formt_core::Form;
use formt_core::notation::MAX_SIZE;
use formt_report::words::{code, count};

use super::builder::{Builder, Draft, Terminal};
use super::cells::{Cell, all, literal};
use crate::source::{Result, Source, before};

/// Commands about timing, and Yosys's annotations. None changes the logic.
const IGNORED: &str = "and_gate_delay area attr clock cname cycle clock_event default_input_arrival \
    default_input_drive default_input_required default_max_input_load default_output_arrival \
    default_output_load default_output_required delay input_arrival input_drive input_required \
    max_input_load no_merge output_arrival output_load output_required param wire wire_load_slope";

pub(super) fn read<'a>(source: &Source<'a>, builder: &mut Builder<'a>) -> Result<()> {
    let mut lines = lines(source.text).peekable();
    let mut has_begun = false;
    while let Some(words) = lines.next() {
        let (command, arguments) = (words[0], &words[1..]);
        let line = source.span(command, words[words.len() - 1]);
        match command {
            ".model" if has_begun => return Err(source.second_circuit(line)),
            ".model" => {}
            ".inputs" | ".input" => {
                terminals(builder, arguments)?
                    .into_iter()
                    .try_for_each(|net| builder.input(net))?;
            }
            ".outputs" | ".output" => {
                terminals(builder, arguments)?.into_iter().for_each(|net| builder.output(net));
            }
            ".names" => {
                let mut pins = terminals(builder, arguments)?;
                let Some(output) = pins.pop() else {
                    return Err(source.error(line, "this gate has no output; name one"));
                };
                let (form, last) = cover(source, pins.len(), line, &mut lines)?;
                let at = source.span(line, last);
                builder.gate(Draft { output, pins, form, at, title: line })?;
            }
            ".conn" | ".barbuf" => {
                let [pin, output] = terminals(builder, arguments)?[..] else {
                    return Err(source.error(line, "this joins two nets; name both, and no more"));
                };
                let (pins, form) = (vec![pin], Form::operand(0));
                builder.gate(Draft { output, pins, form, at: line, title: line })?;
            }
            ".subckt" | ".gate" if !arguments.is_empty() => cell(source, builder, arguments, line)?,
            ".latch" | ".mlatch" | ".flop" | ".start_kiss" => return Err(source.stateful(command)),
            // What follows only says which outputs an optimiser may choose freely.
            ".exdc" => while lines.next_if(|words| words[0] != ".end").is_some() {},
            ".end" => {
                return match lines.find(|words| words[0] != ".end") {
                    Some(words) => Err(source.second_circuit(words[0])),
                    None => Ok(()),
                };
            }
            _ if IGNORED.split(' ').any(|name| command.strip_prefix('.') == Some(name)) => {}
            _ => {
                let message = format!(
                    "{} is not a part of flat, combinational BLIF; write each gate as `.names`, \
                     followed by its cover",
                    code(command)
                );
                return Err(source.error(command, message));
            }
        }
        has_begun = true;
    }
    Ok(())
}

/// The words of each line that has any. A `\` at the end joins the next line to it.
fn lines(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let mut lines = text.lines();
    std::iter::from_fn(move || {
        let mut words = Vec::new();
        for line in lines.by_ref() {
            let line = before(line, "#").trim_end();
            let continued = line.strip_suffix('\\');
            words.extend(continued.unwrap_or(line).split_whitespace());
            if continued.is_none() && !words.is_empty() {
                break;
            }
        }
        (!words.is_empty()).then_some(words)
    })
}

fn terminals<'a>(builder: &mut Builder<'a>, names: &[&'a str]) -> Result<Vec<Terminal<'a>>> {
    names.iter().map(|name| builder.terminal(name)).collect()
}

/// The form of the rows after `heading`, and the last of those.
fn cover<'a>(
    source: &Source<'a>,
    pins: usize,
    heading: &'a str,
    lines: &mut Peekable<impl Iterator<Item = Vec<&'a str>>>,
) -> Result<(Form, &'a str)> {
    let (mut cubes, mut size, mut gives, mut last) = (Vec::new(), 0, None, heading);
    while let Some(words) = lines.next_if(|words| !words[0].starts_with('.')) {
        let (plane, value) = (words[..words.len() - 1].concat(), words[words.len() - 1]);
        last = source.span(words[0], value);
        let is_plane = plane.len() == pins && plane.chars().all(|c| "01-".contains(c));
        if !is_plane || !matches!(value, "0" | "1") {
            let message = format!(
                "this row does not fit its `.names`, which has {}; write a 0, 1 or - for each, \
                 then a space, and 0 or 1",
                count(pins, "input")
            );
            return Err(source.error(last, message));
        }
        if *gives.get_or_insert(value) != value {
            let message = "this cover has rows for both 0 and 1; keep the rows for one of them";
            return Err(source.error(value, message));
        }
        let literals = plane.char_indices().filter(|&(_, c)| c != '-');
        let cube = all(literals.map(|(pin, c)| literal(pin, c == '1')));
        size += cube.size();
        if size > MAX_SIZE {
            return Err(source.too_large(heading));
        }
        cubes.push(cube);
    }
    let form = Form::any(cubes);
    Ok((if gives == Some("0") { form.negated() } else { form }, last))
}

/// `words` are a cell's name and its connections, as in `$_NOT_ A=x Y=y`.
fn cell<'a>(
    source: &Source<'a>,
    builder: &mut Builder<'a>,
    words: &[&'a str],
    line: &'a str,
) -> Result<()> {
    let cell = Cell::named(words[0]).ok_or_else(|| source.unknown_cell(words[0]))?;
    let connection = |word: &&'a str| word.split_once('=').unwrap_or(("", word));
    let connections: Vec<_> = words[1..].iter().map(connection).collect();
    let (output, pins) = cell.connect(&connections).map_err(|why| source.error(line, why))?;
    let (output, pins) = (builder.terminal(output)?, terminals(builder, &pins)?);
    builder.gate(Draft { output, pins, form: cell.form, at: line, title: line })
}
