//! Colours for a terminal, and the lines that use them.

use std::fmt::Display;
use std::io::IsTerminal;
use std::sync::OnceLock;

use anstyle::{AnsiColor, Style};

use crate::run_report::{CaseFailure, CaseProblem};
use crate::words::code;

/// Formats text with or without colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette {
    /// Whether the text has colours.
    pub is_on: bool,
}

/// The choice from the command line, which takes precedence over the environment.
static OVERRIDE: OnceLock<Palette> = OnceLock::new();

impl Palette {
    /// Makes [`Self::detect`] give this palette from now on. Only the first call has an effect.
    pub fn set_override(self) {
        OVERRIDE.get_or_init(|| self);
    }

    /// Uses colours if `stream` is a terminal, unless `NO_COLOR`, `CARGO_TERM_COLOR` or
    /// `CLICOLOR_FORCE` says otherwise.
    pub fn detect(stream: &impl IsTerminal) -> Self {
        match OVERRIDE.get() {
            Some(&palette) => palette,
            None => Self { is_on: environment_wants_colours(stream) },
        }
    }

    /// `label: text`, with the label in the colour that suits its meaning.
    pub fn line(self, label: &str, text: impl Display) -> String {
        format!("{}: {text}", self.paint(label_style(label), label))
    }

    /// The error for a case that fails with no mutant active, followed by what the case printed.
    pub fn failure(self, failure: &CaseFailure) -> String {
        let name = code(&failure.name);
        let title = match failure.problem {
            CaseProblem::AlwaysFails => {
                format!("{name} fails with no mutant active, so it was not used to judge mutants")
            }
            CaseProblem::Flaky => format!(
                "{name} is flaky: it both passed and failed with no mutant active, \
                 so it was not used to judge mutants"
            ),
            CaseProblem::Polluted => format!(
                "{name} passed at first, but since some mutant ran it fails with no mutant active, \
                 so it was not used after that\n  \
                 = remove what that mutant left behind; \
                 to prevent it, let the case work under `std::env::temp_dir()`"
            ),
        };
        format!("{}\n{}\n", self.line("error", title), failure.output.trim_matches('\n'))
    }

    pub(super) fn paint(self, style: Style, text: impl Display) -> String {
        if self.is_on { format!("{style}{text}{style:#}") } else { text.to_string() }
    }
}

pub(super) fn label_style(label: &str) -> Style {
    match label {
        "survived" | "error" => AnsiColor::Red.on_default().bold(),
        "unreached" | "warning" => AnsiColor::Yellow.on_default().bold(),
        "killed" | "formt" => AnsiColor::Green.on_default().bold(),
        _ => AnsiColor::Cyan.on_default().bold(),
    }
}

fn environment_wants_colours(stream: &impl IsTerminal) -> bool {
    if !env_or_empty("NO_COLOR").is_empty() {
        return false;
    }
    match env_or_empty("CARGO_TERM_COLOR").as_str() {
        "always" => true,
        "never" => false,
        _ => {
            let is_forced = !matches!(env_or_empty("CLICOLOR_FORCE").as_str(), "" | "0");
            is_forced || (stream.is_terminal() && env_or_empty("TERM") != "dumb")
        }
    }
}

fn env_or_empty(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}
