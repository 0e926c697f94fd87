//! Source lines with a part underlined, as the compiler shows them.

use formt_core::{Location, Position};
use unicode_width::UnicodeWidthStr;

use crate::hints::SourceLine;
use crate::model::Condition;
use crate::words::printable;

/// Of a longer line, only this many characters around the underlined part are shown.
const MOST_COLUMNS: usize = 140;
/// Of a longer part, only this many lines are shown.
const MOST_LINES: usize = 6;

/// One source line.
pub(super) struct Row {
    pub number: usize,
    pub text: String,
    /// The width of the text before the underline, and of the underline.
    pub underline: (usize, usize),
}

/// The way to `condition`, its own lines, and the start of the branch that it guards.
pub(super) fn around(condition: &Condition) -> Vec<Row> {
    let plain = |&SourceLine { line, ref text }: &SourceLine| {
        let start = Position { line, column: 1 };
        rows(text, line, Location { start, end: start })
    };
    let own = rows(&condition.excerpt, condition.location.start.line, condition.location);
    let (way, guarded) = (condition.way.iter(), condition.guarded.iter());
    way.flat_map(plain).chain(own).chain(guarded.flat_map(plain)).collect()
}

/// The lines of `part`. `excerpt` holds whole lines, from line `first` on.
fn rows(excerpt: &str, first: usize, part: Location) -> Vec<Row> {
    let lines = (first..)
        .zip(excerpt.lines())
        .filter(|(number, _)| (part.start.line..=part.end.line).contains(number));
    let row = |(number, line): (usize, &str)| {
        let chars: Vec<_> = line.chars().collect();
        let indent = chars.iter().take_while(|c| c.is_whitespace()).count();
        let end = if number == part.end.line {
            part.end.column.saturating_sub(1).min(chars.len())
        } else {
            chars.len()
        };
        let start =
            if number == part.start.line { part.start.column.saturating_sub(1) } else { indent }
                .min(end);
        let from = if chars.len() > MOST_COLUMNS && end > MOST_COLUMNS {
            start.saturating_sub(MOST_COLUMNS / 4)
        } else {
            0
        };
        let to = chars.len().min(from + MOST_COLUMNS);
        let show = |range: std::ops::Range<usize>| {
            printable(&String::from_iter(&chars[range]).replace('\t', "    "))
        };
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };

        let before = format!("{}{}", ellipsis(from > 0), show(from..start));
        let marked = show(start..end.min(to));
        let text =
            format!("{before}{marked}{}{}", show(end.min(to)..to), ellipsis(to < chars.len()));
        Row { number, text, underline: (before.width(), marked.width()) }
    };
    lines.take(MOST_LINES).map(row).collect()
}

#[cfg(test)]
mod tests {
    use formt_core::Position;

    use super::*;

    fn show(excerpt: &str, start: (usize, usize), end: (usize, usize)) -> String {
        let at = |(line, column)| Position { line, column };
        let rows = rows(excerpt, 1, Location { start: at(start), end: at(end) });
        rows.iter()
            .map(|row| {
                format!(
                    "{}\n{}{}\n",
                    row.text,
                    " ".repeat(row.underline.0),
                    "^".repeat(row.underline.1)
                )
            })
            .collect()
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
