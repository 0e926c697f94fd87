//! Vectors as the text of a file.

use std::path::Path;

use formt_files::Error;

use crate::circuit::{Circuit, Vector, digits};
use crate::simulator::{LANES, Simulator};
use crate::source::{Result, extension};

/// The extensions of bare rows.
const BARE: [&str; 10] = ["vec", "txt", "pat", "bits", "rows", "vectors", "tv", "in", "dat", "mem"];

/// ATALANTA lists so many names in a line.
const NAMES_IN_LINE: usize = 13;

/// A format of vector file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// ATALANTA's: the ports' names, and numbered rows of inputs and outputs.
    Atalanta,
    /// A header, and a column for each input and output, with this character between them.
    Table(char),
    /// The inputs alone, one vector in a line.
    Bare,
}

impl Layout {
    /// The one that the extension of `path` names.
    pub fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            "test" => Ok(Self::Atalanta),
            "csv" => Ok(Self::Table(',')),
            "tsv" => Ok(Self::Table('\t')),
            other if BARE.contains(&other) => Ok(Self::Bare),
            _ => Err(Error::Usage(format!(
                "the name {} says no format of vectors; end it with `.test` for ATALANTA's, `.csv` \
                 or `.tsv` for a table, or `.vec` or `.txt` for bare rows of bits",
                path.display()
            ))),
        }
    }

    /// A file of `vectors`, with the outputs of `circuit` if the format has room for them.
    pub fn write(self, circuit: &Circuit, vectors: &[Vector]) -> String {
        let mut text = self.heading(circuit);
        let mut simulator = Simulator::new(circuit);
        for (index, vector) in vectors.iter().enumerate() {
            if index % LANES == 0 {
                simulator.load(vectors[index..].iter().take(LANES));
            }
            let (inputs, outputs) = (digits(vector), digits(&simulator.response(index % LANES)));
            text += &match self {
                Self::Atalanta => format!("{:4}: {inputs} {outputs}\n", index + 1),
                Self::Table(between) => {
                    line((inputs + &outputs).chars().map(String::from), between)
                }
                Self::Bare => inputs + "\n",
            };
        }
        text
    }

    fn heading(self, circuit: &Circuit) -> String {
        let (inputs, outputs) = (circuit.input_names(), circuit.output_names());
        match self {
            Self::Atalanta => {
                let listed = |names: &[&str]| -> String {
                    names
                        .chunks(NAMES_IN_LINE)
                        .map(|some| format!("  {}\n", some.join(" ")))
                        .collect()
                };
                format!(
                    "* Name of circuit:  {}\n* Primary inputs :\n{}\n* Primary outputs:\n{}\n\
                     * Test patterns and fault free responses:\n\n",
                    formt_report::words::printable(&circuit.file),
                    listed(&inputs),
                    listed(&outputs)
                )
            }
            Self::Table(between) => {
                let cell = |name: &str| match name.contains([between, '"']) {
                    true => format!("\"{}\"", name.replace('"', "\"\"")),
                    false => name.to_owned(),
                };
                line(inputs.into_iter().chain(outputs).map(cell), between)
            }
            Self::Bare => String::new(),
        }
    }
}

fn line(cells: impl Iterator<Item = String>, between: char) -> String {
    cells.collect::<Vec<_>>().join(&between.to_string()) + "\n"
}
