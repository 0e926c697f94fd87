//! `check!`: all specs as one ordinary test.

use std::io::Write;
use std::process::ExitCode;

use formt::{HAS_PROBES, RunLock};
use formt_files::Error;
use formt_pipeline::LibtestArgs;
use formt_report::formats::Palette;

use crate::call_site::CallSite;
use crate::options::{JudgingTests, Options};
use crate::spec_name::reported_spec_name;
use crate::suite::{NOT_LIFTED, Suite};
use crate::{arguments, neighbours, registry};

/// The body of `check!`.
pub fn check(site: CallSite, options: Options) -> ExitCode {
    // In a process that formt has started, this test must neither judge a mutant nor start another run.
    if RunLock::is_inherited() {
        return ExitCode::SUCCESS;
    }
    let failures = judge_all(site, &options).unwrap_or_else(|error| vec![error.with_log_path()]);
    for failure in &failures {
        // libtest captures this, and shows it under the failed test.
        eprintln!("formt: {failure}");
    }
    if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Judges every spec and shows the report. Returns the reasons why the test fails.
fn judge_all(site: CallSite, options: &Options) -> Result<Vec<String>, Error> {
    let suite = Suite::load(site, options, arguments::command_line().test_threads())?;
    let palette = Palette::detect(&std::io::stderr());
    if !HAS_PROBES {
        show(&palette.line("warning", NOT_LIFTED));
        if suite.spec_names().is_empty() {
            return Ok(Vec::new());
        }
    }
    let all_tests = LibtestArgs::default().selected_tests(&suite.program)?;
    neighbours::wait_for_threads(&all_tests);
    let tests = match options.judging_tests {
        JudgingTests::All => all_tests,
        JudgingTests::OnlyCases => registry::judging_cases(),
    };
    let conclusion = suite.judge(&suite.spec_names().into_iter().collect(), &tests)?;

    let mut failures = Vec::new();
    for (index, spec) in conclusion.report().specs.iter().enumerate() {
        if let Err(failure) = suite.snapshots.check_spec(&conclusion, index, &suite.settings.kinds)
        {
            failures.push(format!("{}: {failure}", reported_spec_name(spec)));
        }
    }
    failures.extend(conclusion.failures_of_run().next().map(ToString::to_string));
    show(&suite.present(&conclusion, palette));
    Ok(failures)
}

/// Writes past libtest's capture, so that survivors show even when the test passes.
fn show(text: &str) {
    let _ = writeln!(std::io::stderr(), "\n{text}");
}
