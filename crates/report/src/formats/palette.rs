//! Colours for a terminal.

use std::fmt::Display;
use std::io::IsTerminal;
use std::sync::OnceLock;

use anstyle::{AnsiColor, Style};

use crate::outcome::{Failure, Trouble};
use crate::words::code;

/// Whether output has colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette {
    /// It has.
    pub is_on: bool,
}

/// What the command line has said, which outranks the environment.
static CHOSEN: OnceLock<Palette> = OnceLock::new();

impl Palette {
    /// Makes this what [`Self::detect`] gives from now on.
    pub fn choose(self) {
        CHOSEN.get_or_init(|| self);
    }

    /// Colours for a terminal, unless `NO_COLOR`, `CLICOLOR_FORCE` or `CARGO_TERM_COLOR` say otherwise.
    pub fn detect(stream: &impl IsTerminal) -> Self {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let is_on = match variable("CARGO_TERM_COLOR").as_str() {
            _ if !variable("NO_COLOR").is_empty() => false,
            "always" => true,
            "never" => false,
            _ => {
                !["", "0"].contains(&variable("CLICOLOR_FORCE").as_str())
                    || stream.is_terminal() && variable("TERM") != "dumb"
            }
        };
        CHOSEN.get().copied().unwrap_or(Self { is_on })
    }

    pub(super) fn paint(self, style: Style, text: impl Display) -> String {
        if self.is_on { format!("{style}{text}{style:#}") } else { text.to_string() }
    }

    /// `label: text`, with the label in the colour of its meaning.
    pub fn line(self, label: &str, text: impl Display) -> String {
        format!("{}: {text}", self.paint(style_of(label), label))
    }

    /// A case that fails unmutated, with what it wrote.
    pub fn failure(self, failure: &Failure) -> String {
        let name = code(&failure.name);
        let title = match failure.trouble {
            Trouble::Fails => {
                format!("{name} fails with no mutant active, so it was not used to judge mutants")
            }
            Trouble::Flaky => format!(
                "{name} is flaky: it both passed and failed with no mutant active, so it was not used to judge mutants"
            ),
            Trouble::Spoilt => format!(
                "{name} passed at first, but since some mutant ran it fails with no mutant active, so it was not used after that\n  \
                 = remove what that mutant left behind; to prevent it, let the case work under `std::env::temp_dir()`"
            ),
        };
        format!("{}\n{}\n", self.line("error", title), failure.output.trim_matches('\n'))
    }
}

pub(super) fn style_of(label: &str) -> Style {
    match label {
        "survived" | "error" => AnsiColor::Red.on_default().bold(),
        "unreached" | "warning" => AnsiColor::Yellow.on_default().bold(),
        "killed" | "formt" => AnsiColor::Green.on_default().bold(),
        _ => AnsiColor::Cyan.on_default().bold(),
    }
}
