//! Text, measured and broken into lines.
//!
//! The map is set in a monospaced font, so a line's width is known without the font.

use serde::Serialize;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::font::{COLUMN_WIDTH_EMS, TextRole};

/// One line of text, ready to draw.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct TextLine {
    pub(crate) text: String,
    pub(crate) role: TextRole,
    pub(crate) width: f64,
}

impl TextLine {
    /// All of `text` on one line.
    pub(crate) fn new(text: &str, role: TextRole) -> Self {
        let text = spell_out_hidden(text);
        let width = (text.width() as f64 * COLUMN_WIDTH_EMS * role.font().size).ceil();
        Self { text, role, width }
    }
}

/// Breaks `text` into lines no wider than `width`. If it needs more than `max_lines`, it is cut
/// short with an ellipsis.
pub(crate) fn paragraph(text: &str, role: TextRole, width: f64, max_lines: usize) -> Vec<TextLine> {
    let columns = (width / (COLUMN_WIDTH_EMS * role.font().size)) as usize;
    let text = spell_out_hidden(text);
    let mut rest = text.as_str();
    let mut lines = Vec::new();
    while !rest.is_empty() {
        let end = line_end(rest, columns);
        if end < rest.len() && lines.len() + 1 == max_lines {
            let kept = rest[..line_end(rest, columns.saturating_sub(2))].trim_end();
            lines.push(TextLine::new(&format!("{kept} …"), role));
            break;
        }
        lines.push(TextLine::new(rest[..end].trim_end(), role));
        rest = rest[end..].trim_start();
    }
    lines
}

/// Writes `text` as XML or HTML character data.
pub(crate) fn escape_markup(text: &str) -> String {
    spell_out_hidden(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Spells out the characters that XML forbids, or that would reorder the text around them.
fn spell_out_hidden(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        let hidden = c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || matches!(c, '\u{fffe}' | '\u{ffff}');
        if hidden {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

/// Where the first line of `text` ends: at a space if one is near, else at punctuation, else at
/// the last column. The line always has at least one character.
fn line_end(text: &str, columns: usize) -> usize {
    let mut used = 0;
    let mut space = None;
    let mut punctuation = None;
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

    fn wrap(text: &str, columns: usize, max_lines: usize) -> Vec<String> {
        let width = TextLine::new(&"x".repeat(columns), TextRole::Operand).width;
        paragraph(text, TextRole::Operand, width, max_lines)
            .into_iter()
            .map(|line| line.text)
            .collect()
    }

    #[test]
    fn lines_break_at_a_space_then_at_punctuation_then_anywhere() {
        assert_eq!(wrap("items.len() >= limit", 15, 9), ["items.len() >=", "limit"]);
        assert_eq!(wrap("self.items.is_empty()", 15, 9), ["self.items", ".is_empty()"]);
        assert_eq!(wrap("abcdefgh", 5, 9), ["abcde", "fgh"]);
    }

    #[test]
    fn a_wide_character_takes_two_columns() {
        assert_eq!(wrap("日本語の名前", 8, 9), ["日本語の", "名前"]);
    }

    #[test]
    fn only_text_that_is_cut_ends_in_an_ellipsis() {
        assert_eq!(wrap("one two three four five", 9, 2), ["one two", "three …"]);
        assert_eq!(wrap("one two three", 9, 2), ["one two", "three"]);
    }

    #[test]
    fn markup_and_control_characters_become_text() {
        assert_eq!(escape_markup("a < b && \0\n\u{202e}"), r"a &lt; b &amp;&amp; \u{0}\n\u{202e}");
    }
}
