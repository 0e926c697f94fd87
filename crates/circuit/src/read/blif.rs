//! Reads the Berkeley Logic Interchange Format.
//!
//! Each `.names` is a gate. It lists its pins and then its output, and its *cover* follows: rows of
//! the pins' values for which the output is 1, with `-` for either value. A cover may instead list
//! the rows for which the output is 0. This is `y = a OR NOT b`:
//!
//! ```text
//! .names a b y
//! 1- 1
//! -0 1
//! ```

use std::iter::Peekable;

use formt_core::Form;
use formt_core::notation::MAX_SIZE;
use formt_files::Error;
use formt_report::words::{code, count};

use super::builder::{NetlistBuilder, ParsedGate};
use super::gate_types::{YosysCell, and, pin_equals};
use crate::input_text::{InputText, is_in_word_list, text_before};

/// Commands about timing, and Yosys's annotations. None of them changes the logic.
const IGNORED_COMMANDS: &str = "and_gate_delay area attr clock cname cycle clock_event \
    default_input_arrival default_input_drive default_input_required default_max_input_load \
    default_output_arrival default_output_load default_output_required delay input_arrival \
    input_drive input_required max_input_load no_merge output_arrival output_load output_required \
    param wire wire_load_slope";

pub(super) fn read<'a>(
    source: &InputText<'a>,
    builder: &mut NetlistBuilder<'a>,
) -> Result<(), Error> {
    let mut lines = words_by_line(source.text).peekable();
    let mut is_first_command = true;
    while let Some(words) = lines.next() {
        let command = words[0];
        let arguments = &words[1..];
        let line = source.join(command, words[words.len() - 1]);
        match command {
            ".model" if is_first_command => {}
            ".model" => return Err(source.second_circuit_error(line)),
            ".inputs" | ".input" => {
                for net in builder.mention_all(arguments)? {
                    builder.add_input(net)?;
                }
            }
            ".outputs" | ".output" => {
                for net in builder.mention_all(arguments)? {
                    builder.add_output(net);
                }
            }
            ".names" => {
                let mut pins = builder.mention_all(arguments)?;
                let Some(output) = pins.pop() else {
                    return Err(source.error(line, "this gate has no output; name one"));
                };
                let (form, span) = read_cover(source, pins.len(), line, &mut lines)?;
                builder.add_gate(ParsedGate { output, pins, form, span, title: line })?;
            }
            ".conn" | ".barbuf" => {
                let [pin, output] = builder.mention_all(arguments)?[..] else {
                    return Err(source.error(line, "this joins two nets; name both, and no more"));
                };
                builder.add_gate(ParsedGate::new(output, vec![pin], Form::operand(0), line))?;
            }
            ".subckt" | ".gate" if !arguments.is_empty() => {
                add_cell(source, builder, arguments, line)?;
            }
            ".latch" | ".mlatch" | ".flop" | ".start_kiss" => {
                return Err(source.stateful_error(command));
            }
            // The rest of the model only says where an optimiser may choose an output freely.
            ".exdc" => while lines.next_if(|words| words[0] != ".end").is_some() {},
            ".end" => {
                return match lines.find(|words| words[0] != ".end") {
                    Some(words) => Err(source.second_circuit_error(words[0])),
                    None => Ok(()),
                };
            }
            _ if is_ignored(command) => {}
            _ => {
                let message = format!(
                    "{} is not a part of flat, combinational BLIF; write each gate as `.names`, \
                     followed by its cover",
                    code(command)
                );
                return Err(source.error(command, message));
            }
        }
        is_first_command = false;
    }
    Ok(())
}

fn is_ignored(command: &str) -> bool {
    command.strip_prefix('.').is_some_and(|name| is_in_word_list(name, IGNORED_COMMANDS))
}

/// The words of each line that has any. A `\` at the end of a line joins the next line to it.
fn words_by_line(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let mut lines = text.lines();
    std::iter::from_fn(move || {
        let mut words = Vec::new();
        for line in lines.by_ref() {
            let line = text_before(line, "#").trim_end();
            let before_backslash = line.strip_suffix('\\');
            words.extend(before_backslash.unwrap_or(line).split_whitespace());
            if before_backslash.is_none() && !words.is_empty() {
                break;
            }
        }
        if words.is_empty() { None } else { Some(words) }
    })
}

/// Reads the rows after `heading`, which is a `.names` line. Returns their form, and the span from
/// the heading to the last row.
fn read_cover<'a>(
    source: &InputText<'a>,
    pin_count: usize,
    heading: &'a str,
    lines: &mut Peekable<impl Iterator<Item = Vec<&'a str>>>,
) -> Result<(Form, &'a str), Error> {
    let mut terms = Vec::new();
    let mut size = 0;
    let mut listed_output = None;
    let mut row = heading;
    while let Some(words) = lines.next_if(|words| !words[0].starts_with('.')) {
        let output = words[words.len() - 1];
        let pattern = words[..words.len() - 1].concat();
        row = source.join(words[0], output);
        let is_pattern = pattern.len() == pin_count && pattern.chars().all(|c| "01-".contains(c));
        if !is_pattern || !matches!(output, "0" | "1") {
            let message = format!(
                "this row does not fit its `.names`, which has {}; write a 0, 1 or - for each, \
                 then a space, and 0 or 1",
                count(pin_count, "input")
            );
            return Err(source.error(row, message));
        }
        if listed_output.is_some_and(|earlier| earlier != output) {
            let message = "this cover has rows for both 0 and 1; keep the rows for one of them";
            return Err(source.error(output, message));
        }
        listed_output = Some(output);

        let fixed_pins = pattern.char_indices().filter(|&(_, c)| c != '-');
        let term = and(fixed_pins.map(|(pin, c)| pin_equals(pin, c == '1')));
        size += term.size();
        if size > MAX_SIZE {
            return Err(source.gate_too_large_error(heading));
        }
        terms.push(term);
    }
    let form = Form::any(terms);
    let form = if listed_output == Some("0") { form.negated() } else { form };
    Ok((form, source.join(heading, row)))
}

/// `words` are a cell's name and its connections, as in `$_NOT_ A=x Y=y`.
fn add_cell<'a>(
    source: &InputText<'a>,
    builder: &mut NetlistBuilder<'a>,
    words: &[&'a str],
    line: &'a str,
) -> Result<(), Error> {
    let cell = YosysCell::from_name(words[0]).ok_or_else(|| source.unknown_cell_error(words[0]))?;
    let connections: Vec<_> =
        words[1..].iter().map(|&word| word.split_once('=').unwrap_or(("", word))).collect();
    let (output, pins) =
        cell.connect(&connections).map_err(|message| source.error(line, message))?;
    let output = builder.mention(output)?;
    let pins = builder.mention_all(&pins)?;
    builder.add_gate(ParsedGate::new(output, pins, cell.form, line))
}
