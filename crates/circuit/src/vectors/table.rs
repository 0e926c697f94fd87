//! Reads a table with a column for each input, as a spreadsheet saves it.

use std::collections::HashSet;

use formt_files::Error;
use formt_report::words::{code, count};
use formt_report::{Place, Warning};

use super::csv::{TableCell, TableRows};
use super::header::{ColumnRole, TableHeader};
use super::reader::{VectorBit, VectorReader};

/// What the cells of a column have held.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ColumnContent {
    OnlyBits,
    Text,
}

impl<'a> VectorReader<'a> {
    pub(super) fn read_table(&mut self, header: &TableHeader<'a>) -> Result<(), Error> {
        self.check_header(header)?;
        let mut contents = vec![ColumnContent::OnlyBits; header.cells.len()];
        for cells in TableRows::new(self.source.text, header.separator).skip(header.row_index + 1) {
            if is_comment(header, &cells) || cells.iter().all(|cell| cell.text.is_empty()) {
                continue;
            }
            for (cell, content) in cells.iter().zip(&mut contents) {
                if parse_bit(&cell.text).is_none() {
                    *content = ColumnContent::Text;
                }
            }
            self.read_table_row(header, &cells)?;
        }
        for (column, &role) in header.roles.iter().enumerate() {
            if role == ColumnRole::Unknown {
                self.report_unknown_column(&header.cells[column], contents[column])?;
            }
        }
        Ok(())
    }

    /// Fails if a port has two columns, or an input has none.
    fn check_header(&self, header: &TableHeader<'_>) -> Result<(), Error> {
        if let Some(column) = header.roles.iter().position(|&role| role == ColumnRole::Repeated) {
            let TableCell { text, span } = &header.cells[column];
            let message = format!("an earlier column is also for {}; remove one", code(text));
            return Err(self.source.error(span, message));
        }
        let roles: HashSet<_> = header.roles.iter().collect();
        for input in 0..self.circuit.input_count {
            if !roles.contains(&ColumnRole::Input(input)) {
                let message = format!(
                    "this header has no column for the input {}; add one, with a 0 or 1 in each row",
                    code(&self.circuit.net_names[input])
                );
                return Err(self.source.error(header.cells[0].span, message));
            }
        }
        Ok(())
    }

    fn read_table_row(
        &mut self,
        header: &TableHeader<'_>,
        cells: &[TableCell<'_>],
    ) -> Result<(), Error> {
        if !fits_header(header, cells) {
            let message = format!(
                "this row has {}, and the header has {}; give it one for each column",
                count(cells.len(), "cell"),
                header.cells.len()
            );
            return Err(self.source.error(cells[0].span, message));
        }
        let mut inputs = vec![false; self.circuit.input_count];
        let mut expected = vec![None; self.circuit.outputs.len()];
        let mut label = None;
        for (cell, &role) in cells.iter().zip(&header.roles) {
            match role {
                ColumnRole::Input(input) => {
                    inputs[input] = self.input_value(self.cell_bit(cell)?, cell.span)?;
                }
                ColumnRole::Output(output) => expected[output] = self.cell_bit(cell)?.value(),
                ColumnRole::Label if label.is_none() && !cell.text.is_empty() => {
                    label = Some(cell.text.as_str());
                }
                _ => {}
            }
        }
        self.add_vector(cells[0].span, label, inputs.into(), expected)
    }

    fn cell_bit(&self, cell: &TableCell<'_>) -> Result<VectorBit, Error> {
        parse_bit(&cell.text).ok_or_else(|| {
            self.source.error(cell.span, format!("{} is no bit; write 0 or 1", code(&cell.text)))
        })
    }

    /// Warns of a column whose `heading` names no port.
    ///
    /// If it holds only bits, or is named after a bus of outputs, it was meant for the circuit. That
    /// is an error, because the user would believe that those values are checked.
    fn report_unknown_column(
        &mut self,
        heading: &TableCell<'_>,
        content: ColumnContent,
    ) -> Result<(), Error> {
        let outputs = self.circuit.output_names();
        let problem =
            format!("{} is no input or output of {}", code(&heading.text), self.circuit.file);
        let bus_prefix = format!("{}[", heading.text);
        let remedy = if let Some(bit) = outputs.iter().find(|name| name.starts_with(&bus_prefix)) {
            format!("give each bit a column, such as {}", code(bit))
        } else if content == ColumnContent::OnlyBits {
            format!("name one, such as {}, or remove it", code(outputs[0]))
        } else {
            let line = self.source.position(heading.span).line;
            self.vectors.warnings.push(Warning {
                place: Place { file: self.source.name.to_owned(), line },
                message: format!("{problem}, so its column is not read"),
            });
            return Ok(());
        };
        Err(self.source.error(heading.span, format!("{problem}; {remedy}")))
    }
}

/// Whether a row is a comment. Not every `#` starts one: it may also start a vector's name, or a
/// spreadsheet's error such as `#N/A`.
fn is_comment(header: &TableHeader<'_>, cells: &[TableCell<'_>]) -> bool {
    if cells.len() == 1 && header.cells.len() > 1 {
        return cells[0].text.starts_with('#');
    }
    let first_column_is_port = header.roles[0].is_input() || header.roles[0].is_output();
    first_column_is_port && cells[0].text.starts_with("# ")
}

/// Whether a row has the cells that the header calls for.
///
/// Spreadsheets add and drop empty cells at the end of a row. So a row may have extra cells if they
/// are empty, and it may lack its outputs if it lacks all of them.
fn fits_header(header: &TableHeader<'_>, cells: &[TableCell<'_>]) -> bool {
    let (present, absent) = header.roles.split_at(cells.len().min(header.roles.len()));
    let lacks_input = absent.iter().any(|role| role.is_input());
    let lacks_only_some_outputs =
        present.iter().any(|role| role.is_output()) && absent.iter().any(|role| role.is_output());
    let has_extra_text = cells.iter().skip(header.roles.len()).any(|cell| !cell.text.is_empty());
    !lacks_input && !lacks_only_some_outputs && !has_extra_text
}

/// The bit that a cell holds, or `None` if it holds anything else.
fn parse_bit(text: &str) -> Option<VectorBit> {
    // A column that is formatted as text may be saved as `'1` or `="1"`.
    let plain = text.trim_start_matches(['\'', '=']).trim_matches('"').to_ascii_lowercase();
    match plain.as_str() {
        "0" | "false" => Some(VectorBit::Known(false)),
        "1" | "true" => Some(VectorBit::Known(true)),
        "" | "x" | "-" => Some(VectorBit::DontCare),
        // One that is formatted as numbers may be saved as `1.0`, `1,00` or `1e0`.
        decimal if decimal.contains(['.', ',', 'e']) => {
            let number: f64 = decimal.replace(',', ".").parse().ok()?;
            if number == 0.0 || number == 1.0 {
                Some(VectorBit::Known(number == 1.0))
            } else {
                None
            }
        }
        _ => None,
    }
}
