//! `main!`: one trial for each case, and one for each spec.

use std::cell::Cell;
use std::collections::HashSet;
use std::io::Write;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use formt::{LIFTS, RunLock};
use formt_files::Error;
use formt_pipeline::Format;
use formt_report::{Exit, Outcome};
use libtest_mimic::{Arguments, Completion, Failed, FormatSetting, Trial};

use crate::arguments::{self, palette};
use crate::call_site::CallSite;
use crate::options::Options;
use crate::suite::{NOT_LIFTED, Suite, name_of};
use crate::{invoke, registry};

/// The trial about the run as a whole: its set-up, its score, and whether it judged anything.
const WHOLE: &str = "formt::run";
const SPEC: &str = "spec::";

thread_local! {
    /// Set while insta asserts. Its panic adds nothing to the difference that it has printed.
    #[cfg_attr(windows, allow(clippy::missing_const_for_thread_local, reason = "it is const"))]
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
}

/// The mutants of all selected specs run together, when the first of their trials needs them.
struct Trials {
    suite: Result<Suite, Error>,
    cases: Vec<String>,
    selected: OnceLock<HashSet<String>>,
    outcome: OnceLock<Result<Outcome, String>>,
}

/// The body of `main!`.
pub fn main(site: CallSite, options: Options) -> ExitCode {
    let line = arguments::command_line();
    if RunLock::is_inherited() {
        return invoke::child(&line);
    }
    let mut arguments = arguments::for_mimic(&line);
    let suite = Suite::load(site, &options, arguments.test_threads);
    arguments.test_threads =
        arguments.test_threads.or(suite.as_ref().ok().and_then(|suite| suite.settings.jobs));
    let run = Arc::new(Trials {
        suite,
        cases: registry::judging_cases(),
        selected: OnceLock::new(),
        outcome: OnceLock::new(),
    });

    let trials = run.trials(&arguments);
    arguments::filter(&line, &mut arguments, &trials);
    let names: Vec<_> =
        trials.iter().filter(|trial| !arguments.is_filtered_out(trial)).map(Trial::name).collect();
    run.select(&names);
    if let Some(format) = arguments::export(&line).filter(|_| !arguments.list) {
        return run.export(format, &arguments).into();
    }
    quieten_insta();
    let conclusion = libtest_mimic::run(&arguments, trials);
    if !arguments.list {
        run.conclude(&arguments);
    }
    conclusion.exit_code()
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
    fn trials(self: &Arc<Self>, arguments: &Arguments) -> Vec<Trial> {
        let mut trials = Vec::new();
        for (name, case) in registry::cases() {
            let program = self
                .suite
                .as_ref()
                .ok()
                .filter(|_| !arguments.nocapture)
                .map(|suite| Arc::clone(&suite.program));
            let shows_output = arguments.show_output;
            let trial = Trial::test(name, move || {
                let Some(program) = program else {
                    let _turn = RunLock::of_case();
                    return Ok(invoke::here(name, case)?);
                };
                let output = invoke::captured(name, &program)?;
                if shows_output && !output.is_empty() {
                    println!("---- {name} stdout ----\n{output}");
                }
                Ok(())
            });
            trials.push(trial.with_ignored_flag(case.ignored));
        }
        for name in self.suite.iter().flat_map(Suite::names) {
            let run = Arc::clone(self);
            trials.push(Trial::test(format!("{SPEC}{name}"), move || run.spec(&name)));
        }
        let run = Arc::clone(self);
        trials.push(Trial::ignorable_test(WHOLE, move || run.whole()));
        trials
    }

    /// Chooses the specs to judge, from the names of the trials that will run.
    fn select(&self, trials: &[&str]) {
        // Under nextest the last trial is alone in its process, and still has to see every spec.
        let specs = if trials.contains(&WHOLE) && trials.iter().all(|name| !name.starts_with(SPEC))
        {
            self.suite.iter().flat_map(Suite::names).collect()
        } else {
            trials.iter().filter_map(|name| name.strip_prefix(SPEC)).map(str::to_owned).collect()
        };
        self.selected.get_or_init(|| specs);
    }

    fn outcome(&self) -> Result<(&Suite, &Outcome), String> {
        let suite = self.suite.as_ref().map_err(ToString::to_string)?;
        let outcome = self.outcome.get_or_init(|| {
            let judge = |()| suite.judge(self.selected.wait(), &self.cases);
            suite.validate(&self.cases).and_then(judge).map_err(|error| error.to_string())
        });
        Ok((suite, outcome.as_ref().map_err(Clone::clone)?))
    }

    fn spec(&self, name: &str) -> Result<(), Failed> {
        /// insta prints a difference line by line.
        static PRINTING: Mutex<()> = Mutex::new(());
        let (suite, outcome) = self.outcome()?;
        let _alone = PRINTING.lock().unwrap_or_else(PoisonError::into_inner);
        IS_QUIET.set(true);
        let mut own =
            outcome.report.specs.iter().enumerate().filter(|(_, spec)| name_of(spec) == name);
        let gated = own.try_for_each(|(index, _)| suite.check_spec(outcome, index));
        IS_QUIET.set(false);
        Ok(gated?)
    }

    fn whole(&self) -> Result<Completion, Failed> {
        let (suite, outcome) = self.outcome()?;
        if !LIFTS && outcome.report.specs.is_empty() {
            return Ok(Completion::ignored_with("nothing was mutated"));
        }
        Ok(suite.check_run(outcome).map(|()| Completion::Completed)?)
    }

    /// Prints the report, below libtest's summary.
    fn conclude(&self, arguments: &Arguments) {
        let Ok(suite) = &self.suite else { return };
        let is_stdout_taken = arguments.format == Some(FormatSetting::Json);
        let palette = if is_stdout_taken {
            palette(arguments, &std::io::stderr())
        } else {
            palette(arguments, &std::io::stdout())
        };
        let mut text = String::new();
        if !LIFTS && !self.cases.is_empty() {
            text += &(palette.line("warning", NOT_LIFTED) + "\n");
        }
        if std::fs::read_to_string(suite.own_file())
            .is_ok_and(|source| source.lines().any(|line| line.trim() == "#[test]"))
        {
            let warning = "a target with `harness = false` drops each `#[test]`; write `#[formt::case]` instead";
            text += &(palette.line("warning", warning) + "\n");
        }
        if let Some(Ok(outcome)) = self.outcome.get().filter(|_| !self.selected.wait().is_empty()) {
            text += &(suite.present(outcome, palette) + "\n");
        }
        // A closed pipe is no reason to change the result.
        let _ = if is_stdout_taken {
            std::io::stderr().write_all(text.as_bytes())
        } else {
            std::io::stdout().write_all(text.as_bytes())
        };
    }

    /// Prints only the report, and exits as `cargo formt` does. No snapshot is written.
    fn export(&self, format: Format, arguments: &Arguments) -> Exit {
        let palette = palette(arguments, &std::io::stderr());
        let judged = self.outcome().and_then(|judged| {
            if LIFTS || !judged.1.report.specs.is_empty() {
                Ok(judged)
            } else {
                Err(NOT_LIFTED.to_owned())
            }
        });
        let Ok((suite, outcome)) =
            judged.inspect_err(|error| eprintln!("{}", palette.line("error", error)))
        else {
            return Exit::Usage;
        };
        eprint!("{}", suite.present(outcome, palette));
        let objections = formt_report::gate(&outcome.report, suite.settings.policy);
        objections
            .iter()
            .filter(|one| one.spec().is_none())
            .for_each(|one| eprintln!("{}", palette.line("error", one)));
        let printed = format.print(&outcome.report, &suite.workspace);
        printed
            .inspect_err(|error| eprintln!("{}", palette.line("error", error)))
            .map_or(Exit::Usage, |()| Exit::of(&objections))
    }
}

fn quieten_insta() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !IS_QUIET.get() {
            usual(panic);
        }
    }));
}
