//! Progress on stderr: a bar in a terminal, and elsewhere a line for each phase and now and then.

use std::time::Duration;

use formt_engine::Phase;
use formt_pipeline::{Progress, Status, describe};
use formt_report::formats::Palette;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::exit;

pub(crate) struct Bar {
    bar: ProgressBar,
    palette: Palette,
    is_quiet: bool,
}

impl Bar {
    pub(crate) fn new(is_quiet: bool) -> Self {
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let bar = bar.with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self { bar, is_quiet, palette: Palette::detect(&std::io::stderr()) }
    }

    /// A phase whose length is not known.
    pub(crate) fn doing(&self, what: &str) {
        self.start("{spinner} {msg} {elapsed}", what, what);
    }

    /// A line that stays above the bar.
    pub(crate) fn tell(&self, label: &str, text: impl std::fmt::Display) {
        self.bar.suspend(|| exit::say(&self.palette.line(label, text)));
    }

    fn start(&self, template: &str, message: &str, line: &str) {
        if self.bar.is_hidden() {
            self.say("formt", line);
        } else if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style.progress_chars("=> "));
            self.bar.set_message(message.to_owned());
            self.bar.reset();
        }
    }
}

impl Progress for Bar {
    fn begin(&self, phase: Phase, steps: usize) {
        if steps > 0 {
            self.bar.set_length(steps as u64);
            let line = format!("{} ({steps})", describe(phase));
            self.start(&format!("{} [{{bar:30}}] {{wide_msg}}", describe(phase)), "", &line);
        }
    }

    fn show(&self, status: &Status) {
        let slowest = status.slowest.iter().map(|cases| format!("; slowest: {cases}"));
        self.bar.set_position(status.done as u64);
        self.bar.set_message(status.extent() + &String::from_iter(slowest));
        if self.bar.is_hidden() && status.is_due {
            self.say("formt", &status.to_string());
        }
    }

    fn say(&self, label: &str, text: &str) {
        if !self.is_quiet {
            self.tell(label, text);
        }
    }
}
