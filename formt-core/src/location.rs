//! Positions and ranges in a source file.

use serde::{Deserialize, Serialize};

/// A position in a file. Lines and columns count from 1, and a column is one character.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

/// The text from `start` up to, but not including, `end`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Location {
    /// The first character.
    pub start: Position,
    /// The position after the last character.
    pub end: Position,
}

impl Location {
    /// Whether all of `inner` lies within it.
    pub fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// A text with an index of its lines, to convert between positions and byte offsets.
#[derive(Debug)]
pub struct Lines<'a> {
    text: &'a str,
    /// The byte offset at which each line starts.
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    /// Indexes `text`. A byte-order mark takes no column, as in the compiler's messages.
    pub fn new(text: &'a str) -> Self {
        let first = text.len() - text.trim_start_matches('\u{feff}').len();
        let later = text.match_indices('\n').map(|(offset, _)| offset + 1);
        Self { text, starts: std::iter::once(first).chain(later).collect() }
    }

    /// The line numbered `line`, without its ending. It is empty past the end of the text.
    pub fn line(&self, line: usize) -> &'a str {
        let start = self.line_start(line);
        self.text[start..self.line_start(line + 1).max(start)].trim_end_matches(['\n', '\r'])
    }

    /// The whole lines that `location` touches, joined by `\n`.
    pub fn excerpt(&self, location: Location) -> String {
        let lines = location.start.line..=location.end.line;
        lines.map(|line| self.line(line)).collect::<Vec<_>>().join("\n")
    }

    /// The byte offset of `position`, or of the end of its line if the line is shorter.
    pub fn offset(&self, position: Position) -> usize {
        let before = self.line(position.line).chars().take(position.column.saturating_sub(1));
        self.line_start(position.line) + before.map(char::len_utf8).sum::<usize>()
    }

    /// The position of the character at the byte `offset`.
    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset).max(1);
        let start = self.line_start(line);
        let before = self.text[start..].char_indices().take_while(|(at, _)| start + at < offset);
        Position { line, column: before.count() + 1 }
    }

    fn line_start(&self, line: usize) -> usize {
        self.starts.get(line.saturating_sub(1)).copied().unwrap_or(self.text.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_after_a_byte_order_mark() {
        let text = "\u{feff}é = 1\r\nß > 2\n";
        let lines = Lines::new(text);
        for (needle, line, column) in [('é', 1, 1), ('=', 1, 3), ('ß', 2, 1), ('2', 2, 5)] {
            let offset = text.find(needle).unwrap();
            assert_eq!(lines.position(offset), Position { line, column });
            assert_eq!(lines.offset(Position { line, column }), offset);
        }
        let location = Location { start: lines.position(0), end: lines.position(text.len() - 1) };
        assert_eq!(lines.excerpt(location), "é = 1\nß > 2");
        assert_eq!(lines.line(9), "");
    }
}
