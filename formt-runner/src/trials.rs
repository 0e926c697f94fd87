//! `main!`: a trial for each case, one for each spec, and one for the run as a whole.
//!
//! *Trial* is libtest-mimic's word for a test.

use std::cell::Cell;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use formt::registry::CaseEntry;
use formt::{HAS_PROBES, RunLock};
use formt_files::Error;
use formt_pipeline::{Conclusion, Format};
use formt_report::Exit;
use formt_report::formats::Palette;
use libtest_mimic::{Arguments, Completion, Failed, FormatSetting, Trial};

use crate::call_site::CallSite;
use crate::options::Options;
use crate::spec_name::reported_spec_name;
use crate::suite::{NOT_LIFTED, Suite};
use crate::{arguments, registry, run_case};

/// The trial about the run as a whole: its set-up, its score, and whether it judged anything.
const RUN_TRIAL: &str = "formt::run";

/// How the name of a spec's trial starts.
const SPEC_PREFIX: &str = "spec::";

thread_local! {
    /// Set while insta asserts. Its panic adds nothing to the difference that it has printed.
    #[cfg_attr(windows, allow(clippy::missing_const_for_thread_local, reason = "it is const"))]
    static HIDES_PANICS: Cell<bool> = const { Cell::new(false) };
}

/// What the trials share. All selected specs are judged together, when the first trial needs them.
struct Trials {
    /// An error here fails the trials, and not `main`, so that the cases still run.
    suite: Result<Suite, Error>,
    /// The file with the macro, relative to the workspace.
    source_file: PathBuf,
    cases: Vec<String>,
    /// It is set once the command line has been applied to the trials.
    selected_specs: OnceLock<HashSet<String>>,
    conclusion: OnceLock<Result<Conclusion, String>>,
}

/// The body of `main!`.
pub fn main(site: CallSite, options: Options) -> ExitCode {
    let line = arguments::command_line();
    if RunLock::is_inherited() {
        return run_case::main_of_child(&line);
    }
    let mut arguments = arguments::for_mimic(&line);
    let suite = Suite::load(site, &options, arguments.test_threads);
    if arguments.test_threads.is_none()
        && let Ok(suite) = &suite
    {
        arguments.test_threads = suite.settings.jobs.map(|jobs| jobs as usize);
    }
    let shared = Arc::new(Trials {
        suite,
        source_file: site.file.into(),
        cases: registry::judging_cases(),
        selected_specs: OnceLock::new(),
        conclusion: OnceLock::new(),
    });

    let trials = shared.make_trials(&arguments);
    arguments::apply_filters(&line, &mut arguments, &trials);
    let selected = trials.iter().filter(|trial| !arguments.is_filtered_out(trial));
    shared.select_specs(&selected.map(Trial::name).collect::<Vec<_>>());

    if !arguments.list
        && let Some(format) = arguments::report_format(&line)
    {
        let palette = arguments::palette(&arguments, &io::stderr());
        return match shared.print_only_report(format, palette) {
            Ok(exit) => exit.into(),
            Err(error) => {
                eprintln!("{}", palette.line("error", error));
                Exit::Usage.into()
            }
        };
    }
    install_panic_hook();
    let summary = libtest_mimic::run(&arguments, trials);
    if !arguments.list {
        shared.print_after_summary(&arguments);
    }
    summary.exit_code()
}

/// Fails the test that exists only when `main!` is built under libtest.
#[track_caller]
pub fn refuse_libtest() {
    assert!(
        RunLock::is_inherited(),
        "`formt_runner::main!` needs its own test target. Add this to Cargo.toml, or use `check!` instead:\n\n\
         [[test]]\nname = \"formt\"\nharness = false\n"
    );
}

impl Trials {
    fn make_trials(self: &Arc<Self>, arguments: &Arguments) -> Vec<Trial> {
        let mut trials = Vec::new();
        for (name, case) in registry::cases() {
            trials.push(self.case_trial(name, case, arguments).with_ignored_flag(case.ignored));
        }
        for name in self.all_spec_names() {
            let shared = Arc::clone(self);
            trials.push(Trial::test(format!("{SPEC_PREFIX}{name}"), move || {
                shared.check_spec(&name)
            }));
        }
        let shared = Arc::clone(self);
        trials.push(Trial::ignorable_test(RUN_TRIAL, move || shared.check_run()));
        trials
    }

    /// The trial that runs `case` as an ordinary test.
    fn case_trial(
        &self,
        name: &'static str,
        case: &'static CaseEntry,
        arguments: &Arguments,
    ) -> Trial {
        let program = match &self.suite {
            Ok(suite) if !arguments.nocapture => Arc::clone(&suite.program),
            _ => {
                return Trial::test(name, move || {
                    let _run_lock = RunLock::acquire_for_case();
                    Ok(run_case::in_this_process(name, case)?)
                });
            }
        };
        let shows_output = arguments.show_output;
        Trial::test(name, move || {
            let output = run_case::in_child(name, &program)?;
            if shows_output && !output.is_empty() {
                println!("---- {name} stdout ----\n{output}");
            }
            Ok(())
        })
    }

    /// Chooses the specs to judge, from the names of the `trials` that will run.
    fn select_specs(&self, trials: &[&str]) {
        let named = trials.iter().filter_map(|name| name.strip_prefix(SPEC_PREFIX));
        let mut specs: HashSet<_> = named.map(str::to_owned).collect();
        // Under nextest, the run's trial is alone in its process, and still has to see every spec.
        if specs.is_empty() && trials.contains(&RUN_TRIAL) {
            specs.extend(self.all_spec_names());
        }
        self.selected_specs.get_or_init(|| specs);
    }

    fn all_spec_names(&self) -> Vec<String> {
        self.suite.as_ref().map(Suite::spec_names).unwrap_or_default()
    }

    /// Judges the selected specs, unless another trial has done so.
    fn judge(&self) -> Result<(&Suite, &Conclusion), String> {
        let suite = self.suite.as_ref().map_err(ToString::to_string)?;
        let conclusion = self.conclusion.get_or_init(|| {
            suite
                .judge(self.selected_specs.wait(), &self.cases)
                .map_err(|error| error.with_log_path())
        });
        Ok((suite, conclusion.as_ref().map_err(Clone::clone)?))
    }

    fn check_spec(&self, name: &str) -> Result<(), Failed> {
        /// insta prints a difference line by line, so two trials must not do that at once.
        static PRINTING: Mutex<()> = Mutex::new(());
        let (suite, conclusion) = self.judge()?;
        let _printing = PRINTING.lock().unwrap_or_else(PoisonError::into_inner);
        for (index, spec) in conclusion.report().specs.iter().enumerate() {
            if reported_spec_name(spec) == name {
                HIDES_PANICS.set(true);
                let checked = suite.snapshots.check_spec(conclusion, index, &suite.settings.kinds);
                HIDES_PANICS.set(false);
                checked?;
            }
        }
        Ok(())
    }

    fn check_run(&self) -> Result<Completion, Failed> {
        let (_, conclusion) = self.judge()?;
        if is_unlifted(conclusion) {
            return Ok(Completion::ignored_with("nothing was mutated"));
        }
        match conclusion.failures_of_run().next() {
            Some(failure) => Err(failure.into()),
            None => Ok(Completion::Completed),
        }
    }

    /// Prints the report below libtest's summary, or to stderr if stdout has libtest's JSON.
    fn print_after_summary(&self, arguments: &Arguments) {
        let Ok(suite) = &self.suite else { return };
        // A closed pipe is no reason to change the result.
        let _ = if arguments.format == Some(FormatSetting::Json) {
            let text = self.closing_text(suite, arguments::palette(arguments, &io::stderr()));
            io::stderr().write_all(text.as_bytes())
        } else {
            let text = self.closing_text(suite, arguments::palette(arguments, &io::stdout()));
            io::stdout().write_all(text.as_bytes())
        };
    }

    fn closing_text(&self, suite: &Suite, palette: Palette) -> String {
        let mut parts = Vec::new();
        if !HAS_PROBES && !self.cases.is_empty() {
            parts.push(palette.line("warning", NOT_LIFTED));
        }
        let source = std::fs::read_to_string(suite.folders.workspace.join(&self.source_file));
        if source.is_ok_and(|source| source.lines().any(|line| line.trim() == "#[test]")) {
            let warning = "a target with `harness = false` drops each `#[test]`; write `#[formt::case]` instead";
            parts.push(palette.line("warning", warning));
        }
        if let Some(Ok(conclusion)) = self.conclusion.get()
            && !self.selected_specs.wait().is_empty()
        {
            parts.push(suite.present(conclusion, palette));
        }
        parts.into_iter().map(|part| part + "\n").collect()
    }

    /// Prints the report in `format`, and gives the exit code that `cargo formt` would. No trial runs,
    /// and no snapshot is written. `palette` is for stderr.
    fn print_only_report(&self, format: Format, palette: Palette) -> Result<Exit, String> {
        let (suite, conclusion) = self.judge()?;
        if is_unlifted(conclusion) {
            return Err(NOT_LIFTED.to_owned());
        }
        eprint!("{}", suite.present(conclusion, palette));
        for failure in conclusion.failures_of_run() {
            eprintln!("{}", palette.line("error", failure));
        }
        format
            .print(conclusion.report(), &suite.folders.workspace)
            .map_err(|error| error.to_string())?;
        Ok(conclusion.exit())
    }
}

/// Whether there was nothing to judge because this build has no probes. Logic files need none.
fn is_unlifted(conclusion: &Conclusion) -> bool {
    !HAS_PROBES && conclusion.report().specs.is_empty()
}

fn install_panic_hook() {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !HIDES_PANICS.get() {
            usual_hook(panic);
        }
    }));
}
