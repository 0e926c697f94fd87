//! `main!`: one trial for each case, and one for each spec.

use std::cell::Cell;
use std::collections::HashSet;
use std::io::Write;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use formt::__private::{LIFTS, Turn, protocol};
use libtest_mimic::{Arguments, Completion, Failed, FormatSetting, Trial};

use super::arguments::{CommandLine, Export, palette};
use super::suite::{NOT_LIFTED, Suite, name_of};
use super::{CallSite, Options, invoke, registry};
use crate::engine::Outcome;
use crate::render::words::Finding;
use crate::{Error, map, render};

/// The trial about the run as a whole: its set-up, its score, and whether it judged anything.
const WHOLE: &str = "formt::run";
const SPEC: &str = "spec::";

thread_local! {
    /// Set while insta asserts. Its panic adds nothing to the difference that it has printed.
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
}

/// The mutants of all selected specs run together, when the first of their trials needs them.
struct Run {
    suite: Result<Suite, Error>,
    cases: Vec<String>,
    selected: OnceLock<HashSet<String>>,
    outcome: OnceLock<Result<Outcome, String>>,
}

/// The body of `main!`.
pub fn main(site: CallSite, options: Options) -> ExitCode {
    let line = CommandLine::new(
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect(),
    );
    if protocol::is_child() {
        return invoke::child(&line);
    }
    let mut arguments = line.arguments();
    let cases = registry::cases()
        .into_iter()
        .filter(|(_, case)| !case.ignored)
        .map(|(name, _)| name.to_owned());
    let suite = Suite::load(site, &options).map(|mut suite| {
        suite.settings.jobs = suite.settings.jobs.or(arguments.test_threads);
        arguments.test_threads = arguments.test_threads.or(suite.settings.jobs);
        suite
    });
    let run = Arc::new(Run {
        suite,
        cases: cases.collect(),
        selected: OnceLock::new(),
        outcome: OnceLock::new(),
    });

    let trials = run.trials(&arguments);
    line.filter(&mut arguments, &trials);
    let names: Vec<_> =
        trials.iter().filter(|trial| !arguments.is_filtered_out(trial)).map(Trial::name).collect();
    run.select(&names);
    if let Some(format) = line.export.filter(|_| !arguments.list) {
        return run.export(format, &arguments);
    }
    quieten_insta();
    let conclusion = libtest_mimic::run(&arguments, trials);
    if !arguments.list {
        run.conclude(&arguments);
    }
    conclusion.exit_code()
}

impl Run {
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
                    let _turn = Turn::of_case();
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
        let gated = outcome
            .report
            .specs
            .iter()
            .filter(|spec| name_of(spec) == name)
            .try_for_each(|spec| suite.gate(spec));
        IS_QUIET.set(false);
        Ok(gated?)
    }

    fn whole(&self) -> Result<Completion, Failed> {
        let (suite, outcome) = self.outcome()?;
        if !LIFTS && outcome.report.specs.is_empty() {
            return Ok(Completion::ignored_with("nothing was mutated"));
        }
        suite
            .objection(outcome)
            .map_or(Ok(Completion::Completed), |objection| Err(objection.into()))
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
    fn export(&self, format: Export, arguments: &Arguments) -> ExitCode {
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
            return ExitCode::from(2);
        };
        eprint!("{}", suite.present(outcome, palette));
        let written = match format {
            Export::Json => render::json(&outcome.report, std::io::stdout()),
            Export::Html => std::io::stdout().write_all(map::html(&outcome.report).as_bytes()),
            Export::Svg => std::io::stdout().write_all(map::svg(&outcome.report).as_bytes()),
        };
        let is_clean = Finding::unaccepted(&outcome.report).next().is_none()
            && suite
                .objection(outcome)
                .or(suite.settings.objection(&outcome.report.summary))
                .is_none();
        match written {
            Err(_) => ExitCode::from(2),
            Ok(()) if !outcome.failures.is_empty() => ExitCode::from(3),
            Ok(()) => ExitCode::from(u8::from(!is_clean)),
        }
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
