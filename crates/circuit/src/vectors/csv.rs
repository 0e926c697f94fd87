//! Splits a table's text into rows of cells, and keeps where each cell is written.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

pub(super) struct TableCell<'a> {
    /// Without quotes, and without the spaces around it.
    pub text: String,
    pub span: &'a str,
}

/// An iterator over the rows of a table. Each row has at least one cell.
pub(super) struct TableRows<'a> {
    parser: Reader,
    text: &'a str,
    separator: u8,
    /// How many bytes of `text` have been parsed.
    offset: usize,
    /// The parser writes a cell's content here, a piece at a time.
    buffer: [u8; 256],
}

impl<'a> TableRows<'a> {
    pub(super) fn new(text: &'a str, separator: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(separator).build();
        Self { parser, text, separator, offset: 0, buffer: [0; 256] }
    }
}

impl<'a> Iterator for TableRows<'a> {
    type Item = Vec<TableCell<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut cells = Vec::new();
        let mut content = Vec::new();
        let mut cell_start = self.offset;
        loop {
            let unread = &self.text.as_bytes()[self.offset..];
            let (result, read, written) = self.parser.read_field(unread, &mut self.buffer);
            self.offset += read;
            content.extend_from_slice(&self.buffer[..written]);
            let ends_row = match result {
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => continue,
                ReadFieldResult::Field { record_end } => record_end,
                ReadFieldResult::End => return None,
            };

            // The parser leaves the quotes in place if a space comes before them.
            let text = String::from_utf8_lossy(&content).trim().trim_matches('"').to_owned();
            // Columns that are lined up have several spaces between them, which are no empty cells.
            let is_padding = self.separator == b' ' && text.is_empty();
            if !is_padding {
                let span = self.text[cell_start..self.offset].trim_start_matches('\n');
                cells.push(TableCell { text, span });
            }
            if ends_row && !cells.is_empty() {
                return Some(cells);
            }
            content.clear();
            cell_start = self.offset;
        }
    }
}
