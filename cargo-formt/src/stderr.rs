//! Messages on stderr.

use std::fmt::Display;
use std::io::Write;

use formt_report::formats::Palette;

/// Writes `label: text`, in colour if stderr takes colours.
pub(crate) fn print_labelled(label: &str, text: impl Display) {
    print_line(&Palette::detect(&std::io::stderr()).line(label, text));
}

/// Writes a line. Unlike `eprintln!`, this does not panic if stderr is closed.
pub(crate) fn print_line(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
