//! Progress on stderr: a bar in a terminal, and plain lines anywhere else.

use std::fmt::Display;
use std::time::Duration;

use formt_engine::Phase;
use formt_files::debug_log;
use formt_pipeline::{Progress, Status, describe_phase};
use formt_report::formats::Palette;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::stderr;

/// Shows the user what a run is doing.
pub(crate) struct ProgressDisplay {
    bar: ProgressBar,
    palette: Palette,
    is_quiet: bool,
}

impl ProgressDisplay {
    /// A quiet display shows only warnings.
    pub(crate) fn new(is_quiet: bool) -> Self {
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let bar = bar.with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self { bar, is_quiet, palette: Palette::detect(&std::io::stderr()) }
    }

    /// Starts a step whose length is not known.
    pub(crate) fn start_step(&self, description: &str) {
        self.restart_bar("{spinner} {msg} {elapsed}", description, description);
    }

    /// Prints a warning above the bar.
    pub(crate) fn warn(&self, text: impl Display) {
        debug_log!("warning: {text}");
        self.print_above_bar("warning", text);
    }

    fn print_above_bar(&self, label: &str, text: impl Display) {
        self.bar.suspend(|| stderr::print_line(&self.palette.line(label, text)));
    }

    /// Where there is no bar, `plain_line` is printed instead.
    fn restart_bar(&self, template: &str, message: &str, plain_line: &str) {
        if self.bar.is_hidden() {
            self.say("formt", plain_line);
        } else if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style.progress_chars("=> "));
            self.bar.set_message(message.to_owned());
            self.bar.reset();
        }
    }
}

impl Progress for ProgressDisplay {
    fn begin_phase(&self, phase: Phase, steps: usize) {
        if steps > 0 {
            self.bar.set_length(steps as u64);
            let template = format!("{} [{{bar:30}}] {{wide_msg}}", describe_phase(phase));
            let plain_line = format!("{} ({steps})", describe_phase(phase));
            self.restart_bar(&template, "", &plain_line);
        }
    }

    fn show(&self, status: &Status) {
        let mut message = status.steps_and_time();
        if let Some(cases) = &status.slowest {
            message += &format!("; slowest: {cases}");
        }
        self.bar.set_position(status.done as u64);
        self.bar.set_message(message);
        if self.bar.is_hidden() && status.is_log_line_due {
            self.say("formt", &status.to_string());
        }
    }

    fn say(&self, label: &str, text: &str) {
        if !self.is_quiet {
            self.print_above_bar(label, text);
        }
    }
}
