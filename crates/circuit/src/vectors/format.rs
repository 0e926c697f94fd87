//! The formats of vector files, and how to write each.

use std::path::Path;

use formt_files::Error;
use formt_report::words::printable;

use crate::circuit::{Circuit, InputVector, bit_string};
use crate::input_text::lowercase_extension;
use crate::simulator::{LANES, Simulator};

const BARE_EXTENSIONS: [&str; 10] =
    ["vec", "txt", "pat", "bits", "rows", "vectors", "tv", "in", "dat", "mem"];

/// ATALANTA lists this many ports on one line.
const ATALANTA_NAMES_PER_LINE: usize = 13;

/// A format of vector file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VectorFormat {
    /// That of the test generator ATALANTA: the ports' names, and numbered rows of inputs and outputs.
    Atalanta,
    /// A header, and a column for each input and output, with this character between the cells.
    Table(char),
    /// Only the inputs, with one vector on each line.
    Bare,
}

impl VectorFormat {
    /// The format that the extension of `path` stands for.
    pub fn from_path(path: &Path) -> Result<Self, Error> {
        match lowercase_extension(path).as_str() {
            "test" => Ok(Self::Atalanta),
            "csv" => Ok(Self::Table(',')),
            "tsv" => Ok(Self::Table('\t')),
            other if BARE_EXTENSIONS.contains(&other) => Ok(Self::Bare),
            _ => Err(Error::Usage(format!(
                "the name {} says no format of vectors; end it with `.test` for ATALANTA's, `.csv` \
                 or `.tsv` for a table, or `.vec` or `.txt` for bare rows of bits",
                path.display()
            ))),
        }
    }

    /// The text of a file of `vectors`. If the format has outputs, they are those that `circuit` gives.
    pub fn write(self, circuit: &Circuit, vectors: &[InputVector]) -> String {
        let mut text = self.heading(circuit);
        let mut simulator = Simulator::new(circuit);
        for (block_index, block) in vectors.chunks(LANES).enumerate() {
            simulator.load_vectors(block);
            for (lane, vector) in block.iter().enumerate() {
                let number = block_index * LANES + lane + 1;
                text += &self.row(number, vector, &simulator.outputs_in_lane(lane));
            }
        }
        text
    }

    fn heading(self, circuit: &Circuit) -> String {
        let inputs = circuit.input_names();
        let outputs = circuit.output_names();
        match self {
            Self::Atalanta => format!(
                "* Name of circuit:  {}\n* Primary inputs :\n{}\n* Primary outputs:\n{}\n\
                 * Test patterns and fault free responses:\n\n",
                printable(&circuit.file),
                atalanta_name_lines(&inputs),
                atalanta_name_lines(&outputs)
            ),
            Self::Table(separator) => {
                let names = inputs.into_iter().chain(outputs);
                table_line(names.map(|name| quote_cell(name, separator)), separator)
            }
            Self::Bare => String::new(),
        }
    }

    fn row(self, number: usize, inputs: &[bool], outputs: &[bool]) -> String {
        let inputs = bit_string(inputs);
        let outputs = bit_string(outputs);
        match self {
            Self::Atalanta => format!("{number:4}: {inputs} {outputs}\n"),
            Self::Table(separator) => {
                table_line(inputs.chars().chain(outputs.chars()).map(String::from), separator)
            }
            Self::Bare => inputs + "\n",
        }
    }
}

fn atalanta_name_lines(names: &[&str]) -> String {
    names.chunks(ATALANTA_NAMES_PER_LINE).map(|line| format!("  {}\n", line.join(" "))).collect()
}

/// `text` as a cell, in quotes if it needs them.
fn quote_cell(text: &str, separator: char) -> String {
    if text.contains([separator, '"']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}

fn table_line(cells: impl Iterator<Item = String>, separator: char) -> String {
    cells.collect::<Vec<_>>().join(&separator.to_string()) + "\n"
}
