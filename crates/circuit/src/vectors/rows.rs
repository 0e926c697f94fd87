//! Reads rows of bits, such as `011` or `011 01`: the inputs, and then perhaps the outputs.
//!
//! The test generator ATALANTA numbers its rows, and lists the ports in comments above them:
//!
//! ```text
//! * Primary inputs :
//!   a b cin
//! * Primary outputs:
//!   sum cout
//! * Test patterns and fault free responses:
//!    1: 011 01
//! ```

use std::collections::HashMap;

use formt_files::Error;
use formt_report::words::{code, count};

use super::reader::{VectorBit, VectorReader};
use crate::input_text::text_before;

/// Where a row has the circuit's inputs, or its outputs.
struct PortOrder<'a> {
    /// "input" or "output", for messages.
    noun: &'static str,
    /// In the circuit's order.
    port_names: Vec<&'a str>,
    /// For each port, its index among the row's inputs or outputs.
    columns: Vec<usize>,
}

impl<'a> PortOrder<'a> {
    /// The circuit's own order.
    fn new(noun: &'static str, port_names: Vec<&'a str>) -> Self {
        Self { noun, columns: (0..port_names.len()).collect(), port_names }
    }
}

impl<'a> VectorReader<'a> {
    pub(super) fn read_rows(&mut self) -> Result<(), Error> {
        let mut inputs = PortOrder::new("input", self.circuit.input_names());
        let mut outputs = PortOrder::new("output", self.circuit.output_names());
        let mut lines = self.source.text.lines().map(str::trim).peekable();
        while let Some(line) = lines.next() {
            let Some(comment) = line.strip_prefix('*') else {
                self.read_row(line, &inputs, &outputs)?;
                continue;
            };
            let (title, after_title) = comment.split_once(':').unwrap_or_default();
            let order = match title.trim().to_lowercase().as_str() {
                "primary inputs" => &mut inputs,
                "primary outputs" => &mut outputs,
                _ => continue,
            };
            let port_count = order.port_names.len();
            let mut names: Vec<&str> = after_title.split_whitespace().collect();
            while let Some(more) = lines.next_if(|next| !ends_names(next, names.len(), port_count))
            {
                names.extend(more.split_whitespace());
            }
            order.columns = self.find_columns(order, line, &names)?;
        }
        Ok(())
    }

    /// The index of each port of `order` among the `listed` names, which follow the line `heading`.
    fn find_columns(
        &self,
        order: &PortOrder<'_>,
        heading: &str,
        listed: &[&str],
    ) -> Result<Vec<usize>, Error> {
        let PortOrder { noun, port_names, .. } = order;
        let file = &self.circuit.file;
        if listed.len() != port_names.len() {
            let message = format!(
                "this lists {}, and {file} has {}; pass the vectors that were made for it",
                count(listed.len(), noun),
                port_names.len()
            );
            return Err(self.source.error(heading, message));
        }

        let columns_by_name: HashMap<&str, usize> = listed.iter().copied().zip(0..).collect();
        // If no name is the circuit's, a tool has probably renamed all nets and kept their order.
        let is_renamed = !port_names.iter().any(|name| columns_by_name.contains_key(name));
        if is_renamed || port_names == listed {
            return Ok((0..listed.len()).collect());
        }
        let mut columns = Vec::with_capacity(port_names.len());
        for name in port_names {
            let Some(&column) = columns_by_name.get(name) else {
                let message =
                    format!("this list lacks the {noun} {}; name each as {file} does", code(name));
                return Err(self.source.error(heading, message));
            };
            columns.push(column);
        }
        Ok(columns)
    }

    fn read_row(
        &mut self,
        line: &'a str,
        input_order: &PortOrder<'_>,
        output_order: &PortOrder<'_>,
    ) -> Result<(), Error> {
        let line = text_before(text_before(line, "#"), "//").trim_end();
        // ATALANTA can name the fault that the next rows are for, as in `a->y /0`.
        let names_a_fault = line.ends_with(" /0") || line.ends_with(" /1");
        if names_a_fault || line.eq_ignore_ascii_case("end") {
            return Ok(());
        }

        let (label, row) = split_label(line);
        let mut bits = Vec::new();
        let mut group_ends = Vec::new();
        for group in row.split(is_separator).filter(|group| !group.is_empty()) {
            for (offset, c) in group.char_indices().filter(|&(_, c)| c != '_') {
                let span = &group[offset..offset + c.len_utf8()];
                let bit = parse_bit(c).ok_or_else(|| self.not_bits_error(span, group))?;
                bits.push((bit, span));
            }
            group_ends.push(bits.len());
        }
        if bits.is_empty() && label.is_none() {
            return Ok(());
        }
        self.check_width(row, &group_ends)?;

        let (input_bits, output_bits) = bits.split_at(self.circuit.input_count);
        let mut inputs = Vec::with_capacity(input_bits.len());
        for &column in &input_order.columns {
            let (bit, span) = input_bits[column];
            inputs.push(self.input_value(bit, span)?);
        }
        let mut expected = Vec::with_capacity(output_bits.len());
        for &column in &output_order.columns {
            if let Some((bit, _)) = output_bits.get(column) {
                expected.push(bit.value());
            }
        }
        self.add_vector(line, label, inputs.into(), expected)
    }

    /// Fails unless `row` has a bit for each input, and then either nothing or a separator and a bit
    /// for each output. `group_ends` has the number of bits up to the end of each group.
    fn check_width(&self, row: &str, group_ends: &[usize]) -> Result<(), Error> {
        let input_count = self.circuit.input_count;
        let output_count = self.circuit.outputs.len();
        let width = group_ends.last().copied().unwrap_or(0);
        // Two groups of which the second fits the outputs could together be the inputs. But more
        // likely, such a row was made for a smaller circuit.
        let seems_to_have_outputs =
            input_count > 2 && group_ends.len() == 2 && width - group_ends[0] == output_count;
        let has_only_inputs = width == input_count && !seems_to_have_outputs;
        let has_both = width == input_count + output_count && group_ends.contains(&input_count);
        if has_only_inputs || has_both {
            return Ok(());
        }
        let found = match *group_ends {
            [first, _] => format!("{} and then {}", count(first, "bit"), width - first),
            _ => count(width, "bit"),
        };
        let message = format!(
            "this row has {found}, and {} has {} and {}; give one bit for each input and then, if \
             you like, a space and one for each output",
            self.circuit.file,
            count(input_count, "input"),
            count(output_count, "output")
        );
        Err(self.source.error(row, message))
    }

    /// The error for the character at `span`, which is in `word`.
    fn not_bits_error(&self, span: &str, word: &str) -> Error {
        let message = format!(
            "{} is not made of bits; write 0 and 1, start a comment with `#`, or let a header \
             name every input, such as {}",
            code(word),
            code(&self.circuit.net_names[0])
        );
        self.source.error(span, message)
    }
}

/// Whether `line` is no longer a part of a list of ports that has `listed_count` names so far.
fn ends_names(line: &str, listed_count: usize, port_count: usize) -> bool {
    let is_comment = line.starts_with(['*', '#']);
    let (label, _) = split_label(line);
    // A port may be called `10`, so bits count as a row only once the list is full.
    let is_bits = line.chars().all(|c| c.is_whitespace() || parse_bit(c).is_some());
    is_comment || label.is_some() || (is_bits && listed_count >= port_count)
}

/// Splits a line such as `1: 011` into its label and the rest. The colon of `a[3:0]` makes no label.
fn split_label(line: &str) -> (Option<&str>, &str) {
    match line.split_once(':') {
        Some((label, row)) if !row.contains(']') => (Some(label.trim()), row.trim_start()),
        _ => (None, line),
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;|\"".contains(c)
}

fn parse_bit(c: char) -> Option<VectorBit> {
    match c {
        '0' | '1' => Some(VectorBit::Known(c == '1')),
        'x' | 'X' | '-' => Some(VectorBit::DontCare),
        _ => None,
    }
}
