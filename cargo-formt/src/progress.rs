//! Progress on stderr: a bar in a terminal, and a line for each stage elsewhere.

use std::time::Duration;

use formt_runner::engine::{Observer, Stage};
use formt_runner::render::terminal::Palette;
use formt_runner::render::words;
use formt_runner::report::Mutant;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::exit;

pub(crate) struct Progress {
    bar: ProgressBar,
    palette: Palette,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self { bar, palette: Palette::detect(&std::io::stderr()) }
    }

    /// A stage whose length is not known.
    pub(crate) fn doing(&self, what: &str) {
        self.stage("{spinner} {msg} {elapsed}", what, what);
    }

    /// A line that stays above the bar.
    pub(crate) fn tell(&self, label: &str, text: impl std::fmt::Display) {
        self.bar.suspend(|| exit::say(&self.palette.line(label, text)));
    }

    fn stage(&self, template: &str, message: &str, line: &str) {
        if self.bar.is_hidden() {
            self.tell("formt", line);
        } else if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style.progress_chars("=> "));
            self.bar.set_message(message.to_owned());
            self.bar.reset();
        }
    }
}

impl Observer for Progress {
    fn begin(&self, stage: Stage, steps: usize) {
        if steps > 0 {
            self.bar.set_length(steps as u64);
            let line = format!("{} ({steps})", stage.describe());
            self.stage("{msg} [{bar:30}] {pos}/{len}, {eta} left", stage.describe(), &line);
        }
    }

    fn advance(&self) {
        self.bar.inc(1);
    }

    fn survived(&self, file: &str, mutant: &Mutant) {
        let at = mutant.location.start;
        self.tell(
            "found",
            format!(
                "{}:{}:{} {}",
                words::printable(file),
                at.line,
                at.column,
                words::change(mutant)
            ),
        );
    }
}
