//! Rows of bits, bare or as ATALANTA writes them:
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

use formt_report::words::{code, count};

use super::Reader;
use crate::source::{Result, before};

/// The names under one of ATALANTA's headings.
struct Listing<'a> {
    heading: &'a str,
    names: Vec<&'a str>,
}

/// The inputs or the outputs.
struct Side<'a> {
    noun: &'static str,
    ports: Vec<&'a str>,
    /// For each port, its place in a row.
    places: Vec<usize>,
}

impl<'a> Side<'a> {
    fn new(noun: &'static str, ports: Vec<&'a str>) -> Self {
        Self { noun, places: (0..ports.len()).collect(), ports }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn rows(&mut self) -> Result<()> {
        let mut inputs = Side::new("input", self.circuit.input_names());
        let mut outputs = Side::new("output", self.circuit.output_names());
        let mut lines = self.source.text.lines().map(str::trim).peekable();
        while let Some(line) = lines.next() {
            let Some(comment) = line.strip_prefix('*') else {
                self.row(line, &inputs, &outputs)?;
                continue;
            };
            let (title, names) = comment.split_once(':').unwrap_or_default();
            let side = match title.trim().to_lowercase().as_str() {
                "primary inputs" => &mut inputs,
                "primary outputs" => &mut outputs,
                _ => continue,
            };
            let mut listing = Listing { heading: line, names: names.split_whitespace().collect() };
            // A name may be a number, so bits are a row only once the list is full.
            while let Some(more) = lines.next_if(|line| {
                let is_full = listing.names.len() >= side.ports.len();
                let is_bits = line.chars().all(|c| c.is_whitespace() || bit(c).is_some());
                !(line.starts_with(['*', '#']) || labelled(line).0.is_some() || is_full && is_bits)
            }) {
                listing.names.extend(more.split_whitespace());
            }
            self.arrange(side, &listing)?;
        }
        Ok(())
    }

    /// Finds each port of `side` in `listing`. If no name is the circuit's, as after a tool has
    /// renamed all nets, the order is taken to be the circuit's.
    fn arrange(&self, side: &mut Side<'_>, listing: &Listing<'_>) -> Result<()> {
        let Listing { heading, names } = listing;
        if names.len() != side.ports.len() {
            let message = format!(
                "this lists {}, and {} has {}; pass the vectors that were made for it",
                count(names.len(), side.noun),
                self.circuit.file,
                side.ports.len()
            );
            return Err(self.source.error(heading, message));
        }
        let listed: HashMap<_, _> = names.iter().copied().zip(0..).collect();
        let places: Vec<_> = side.ports.iter().map(|port| listed.get(port).copied()).collect();
        side.places = match places.iter().position(Option::is_none) {
            None if side.ports != *names => places.into_iter().flatten().collect(),
            Some(lacking) if places.iter().any(Option::is_some) => {
                let message = format!(
                    "this list lacks the {} {}; name each as {} does",
                    side.noun,
                    code(side.ports[lacking]),
                    self.circuit.file
                );
                return Err(self.source.error(heading, message));
            }
            _ => (0..names.len()).collect(),
        };
        Ok(())
    }

    fn row(&mut self, line: &'a str, inputs: &Side<'_>, outputs: &Side<'_>) -> Result<()> {
        let line = before(before(line, "#"), "//").trim_end();
        // ATALANTA can name the fault that the next rows are for, as in `a->y /0`.
        if line.ends_with(" /0") || line.ends_with(" /1") || line.eq_ignore_ascii_case("end") {
            return Ok(());
        }
        let (label, row) = labelled(line);
        let is_gap = |c: char| c.is_whitespace() || ",;|\"".contains(c);
        let (mut bits, mut ends) = (Vec::new(), Vec::new());
        for group in row.split(is_gap).filter(|group| !group.is_empty()) {
            for (offset, c) in group.char_indices().filter(|&(_, c)| c != '_') {
                let at = &group[offset..offset + c.len_utf8()];
                bits.push((at, bit(c).ok_or_else(|| self.no_bit(at, group))?));
            }
            ends.push(bits.len());
        }
        if bits.is_empty() && label.is_none() {
            return Ok(());
        }
        let (given, expected) = bits.split_at(self.inputs_in(row, &ends)?);
        let input = |&place: &usize| given[place].1.ok_or_else(|| self.open_input(given[place].0));
        let values = inputs.places.iter().map(input).collect::<Result<_>>()?;
        let expected = outputs.places.iter().filter_map(|&place| Some(expected.get(place)?.1));
        self.add(line, label, values, expected.collect())
    }

    /// The number of inputs, if `row` has the right width. Its groups of bits stop at `ends`.
    fn inputs_in(&self, row: &str, ends: &[usize]) -> Result<usize> {
        let (inputs, outputs) = (self.circuit.inputs, self.circuit.outputs.len());
        let width = ends.last().copied().unwrap_or(0);
        // This may be the inputs in two groups, but more likely it is for a smaller circuit.
        let seems_to_expect = inputs > 2 && ends.len() == 2 && width - ends[0] == outputs;
        if width == inputs && !seems_to_expect
            || width == inputs + outputs && ends.contains(&inputs)
        {
            return Ok(inputs);
        }
        let found = match *ends {
            [first, _] => format!("{} and then {}", count(first, "bit"), width - first),
            _ => count(width, "bit"),
        };
        let message = format!(
            "this row has {found}, and {} has {} and {}; give one bit for each input and then, if \
             you like, a space and one for each output",
            self.circuit.file,
            count(inputs, "input"),
            count(outputs, "output")
        );
        Err(self.source.error(row, message))
    }

    fn no_bit(&self, at: &str, word: &str) -> formt_files::Error {
        let message = format!(
            "{} is not made of bits; write 0 and 1, start a comment with `#`, or let a header \
             name every input, such as {}",
            code(word),
            code(&self.circuit.names[0])
        );
        self.source.error(at, message)
    }

    /// An input has no value.
    pub(super) fn open_input(&self, at: &str) -> formt_files::Error {
        let message = "this input is left open, and what a vector kills can depend on it; give it \
                       0 or 1";
        self.source.error(at, message)
    }
}

/// The label of `line` if it has one, as `1: 011` does, and the rest.
fn labelled(line: &str) -> (Option<&str>, &str) {
    match line.split_once(':') {
        Some((label, row)) if !row.contains(']') => (Some(label.trim()), row.trim_start()),
        _ => (None, line),
    }
}

/// The value of a character that stands for a bit. It has none if either will do.
fn bit(c: char) -> Option<Option<bool>> {
    match c {
        '0' | '1' => Some(Some(c == '1')),
        'x' | 'X' | '-' => Some(None),
        _ => None,
    }
}
