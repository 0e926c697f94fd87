//! Source lines with a part underlined, as the compiler shows them.

use formt_core::{Location, Position};
use unicode_width::UnicodeWidthStr;

use crate::model::{Condition, SourceLine};
use crate::words::printable;

/// Of a longer line, only this many characters around the underlined part are shown.
const MAX_COLUMNS: usize = 140;
/// Of a longer condition, only this many lines are shown.
const MAX_LINES: usize = 6;

/// One source line, ready to print.
pub(super) struct SnippetLine {
    pub number: usize,
    pub text: String,
    /// The number of terminal columns before the underline.
    pub underline_start: usize,
    /// The number of terminal columns that are underlined, which may be 0.
    pub underline_width: usize,
}

/// The lines of the branches that enclose `condition`, then its own lines with it underlined, and
/// then the first line of the branch that it guards.
pub(super) fn around(condition: &Condition) -> Vec<SnippetLine> {
    let mut lines: Vec<_> = condition.way.iter().filter_map(context_line).collect();
    lines.extend(underlined_lines(&condition.excerpt, condition.location));
    lines.extend(condition.guarded.as_ref().and_then(context_line));
    lines
}

/// `source` with nothing underlined, or `None` if it has no text.
fn context_line(source: &SourceLine) -> Option<SnippetLine> {
    let start = Position { line: source.line, column: 1 };
    underlined_lines(&source.text, Location { start, end: start }).pop()
}

/// The lines of `part`, with `part` underlined. `excerpt` holds those lines in full.
fn underlined_lines(excerpt: &str, part: Location) -> Vec<SnippetLine> {
    (part.start.line..=part.end.line)
        .zip(excerpt.lines())
        .take(MAX_LINES)
        .map(|(number, line)| underline(number, line, part))
        .collect()
}

/// Underlines as much of `part` as is on this `line`.
fn underline(number: usize, line: &str, part: Location) -> SnippetLine {
    let chars: Vec<_> = line.chars().collect();
    let mut end = chars.len();
    if number == part.end.line {
        end = end.min(part.end.column.saturating_sub(1));
    }
    let start = if number == part.start.line {
        part.start.column.saturating_sub(1)
    } else {
        chars.iter().take_while(|c| c.is_whitespace()).count()
    };
    let start = start.min(end);

    let shown_start = if end > MAX_COLUMNS { start.saturating_sub(MAX_COLUMNS / 4) } else { 0 };
    let shown_end = chars.len().min(shown_start + MAX_COLUMNS);
    let end = end.min(shown_end);

    let mut before = display_text(&chars[shown_start..start]);
    if shown_start > 0 {
        before.insert(0, '…');
    }
    let underlined = display_text(&chars[start..end]);
    let mut after = display_text(&chars[end..shown_end]);
    if shown_end < chars.len() {
        after.push('…');
    }
    SnippetLine {
        number,
        text: format!("{before}{underlined}{after}"),
        underline_start: before.width(),
        underline_width: underlined.width(),
    }
}

/// Expands tabs and escapes other control characters, so that the text has a known width.
fn display_text(chars: &[char]) -> String {
    printable(&chars.iter().collect::<String>().replace('\t', "    "))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `start` and `end` are each a line and a column.
    fn show(excerpt: &str, start: (usize, usize), end: (usize, usize)) -> String {
        let start = Position { line: start.0, column: start.1 };
        let end = Position { line: end.0, column: end.1 };
        let mut shown = String::new();
        for line in underlined_lines(excerpt, Location { start, end }) {
            let indent = " ".repeat(line.underline_start);
            shown += &format!("{}\n{indent}{}\n", line.text, "^".repeat(line.underline_width));
        }
        shown
    }

    #[test]
    fn the_underline_follows_tabs_and_wide_characters() {
        assert_eq!(show("\t日本 < é;", (1, 2), (1, 8)), "    日本 < é;\n    ^^^^^^^^\n");
    }

    #[test]
    fn each_line_of_a_part_is_underlined() {
        assert_eq!(show("if a\n  && b {", (1, 4), (2, 7)), "if a\n   ^\n  && b {\n  ^^^^\n");
    }

    #[test]
    fn a_long_line_is_cut_around_the_part() {
        let line = format!("{}x{}", ".".repeat(500), ".".repeat(500));
        let expected = format!("…{}x{}…\n{}^\n", ".".repeat(35), ".".repeat(104), " ".repeat(36));
        assert_eq!(show(&line, (1, 501), (1, 502)), expected);
    }
}
