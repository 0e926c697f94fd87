//! Text, measured and broken into lines.
//!
//! The map is set in a monospaced font, so a line's width is known without the font.

use std::fmt::Write;

use serde::Serialize;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::font::{COLUMN, Tone};

/// One line of text, ready to draw.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Line {
    pub(crate) text: String,
    pub(crate) tone: Tone,
    pub(crate) width: f64,
}

impl Line {
    /// All of `text` on one line.
    pub(crate) fn new(text: &str, tone: Tone) -> Self {
        let text = visible(text);
        let width = (text.width() as f64 * COLUMN * tone.font().size).ceil();
        Self { text, tone, width }
    }
}

/// Breaks `text` into lines no wider than `width`. Past `most` lines it ends in an ellipsis.
pub(crate) fn paragraph(text: &str, tone: Tone, width: f64, most: usize) -> Vec<Line> {
    let columns = (width / (COLUMN * tone.font().size)) as usize;
    let text = visible(text);
    let mut rest = text.as_str();
    let mut lines = Vec::new();
    while !rest.is_empty() {
        let end = line_end(rest, columns);
        if end < rest.len() && lines.len() + 1 == most {
            let kept = rest[..line_end(rest, columns.saturating_sub(2))].trim_end();
            lines.push(Line::new(&format!("{kept} …"), tone));
            break;
        }
        lines.push(Line::new(rest[..end].trim_end(), tone));
        rest = rest[end..].trim_start();
    }
    lines
}

/// Writes `text` as XML or HTML character data.
pub(crate) fn escaped(text: &str) -> String {
    visible(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Spells out the characters that XML forbids, or that would reorder the text around them.
fn visible(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        let hidden = c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || matches!(c, '\u{fffe}' | '\u{ffff}');
        if hidden {
            let _ = write!(out, "{}", c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

/// Where the first line of `text` ends: at a space if one is near, else at punctuation, else at
/// the last column. The line always has a character.
fn line_end(text: &str, columns: usize) -> usize {
    let (mut used, mut space, mut punctuation) = (0, None, None);
    for (at, c) in text.char_indices() {
        if used > columns / 2 {
            match c {
                ' ' => space = Some(at),
                '.' | '(' | '[' | '/' => punctuation = Some(at),
                _ => {}
            }
        }
        used += c.width().unwrap_or(0);
        if used > columns && at > 0 {
            return space.or(punctuation).unwrap_or(at);
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn broken(text: &str, columns: usize, most: usize) -> Vec<String> {
        let width = Line::new(&"x".repeat(columns), Tone::Operand).width;
        paragraph(text, Tone::Operand, width, most).into_iter().map(|line| line.text).collect()
    }

    #[test]
    fn lines_break_at_a_space_then_at_punctuation_then_anywhere() {
        assert_eq!(broken("items.len() >= limit", 15, 9), ["items.len() >=", "limit"]);
        assert_eq!(broken("self.items.is_empty()", 15, 9), ["self.items", ".is_empty()"]);
        assert_eq!(broken("abcdefgh", 5, 9), ["abcde", "fgh"]);
    }

    #[test]
    fn a_wide_character_takes_two_columns() {
        assert_eq!(broken("日本語の名前", 8, 9), ["日本語の", "名前"]);
    }

    #[test]
    fn only_text_that_is_cut_ends_in_an_ellipsis() {
        assert_eq!(broken("one two three four five", 9, 2), ["one two", "three …"]);
        assert_eq!(broken("one two three", 9, 2), ["one two", "three"]);
    }

    #[test]
    fn markup_and_control_characters_become_text() {
        assert_eq!(escaped("a < b && \0\n\u{202e}"), r"a &lt; b &amp;&amp; \u{0}\n\u{202e}");
    }
}
