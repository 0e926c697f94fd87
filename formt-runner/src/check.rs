//! `check!`: all specs as one ordinary test.

use std::io::Write;
use std::process::ExitCode;

use formt::{LIFTS, RunLock};
use formt_files::Error;
use formt_pipeline::TestChoice;
use formt_report::formats::Palette;

use crate::call_site::CallSite;
use crate::options::Options;
use crate::suite::{NOT_LIFTED, Suite, name_of};
use crate::{arguments, neighbours, registry};

/// The body of `check!`.
pub fn check(site: CallSite, options: Options) -> ExitCode {
    // formt's own test never judges a mutant.
    if RunLock::is_inherited() {
        return ExitCode::SUCCESS;
    }
    let objections = run(site, &options).unwrap_or_else(|error| vec![error.to_string()]);
    // libtest captures these, and shows them under the failed test.
    objections.iter().for_each(|objection| eprintln!("formt: {objection}"));
    if objections.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(site: CallSite, options: &Options) -> Result<Vec<String>, Error> {
    let suite = Suite::load(site, options, arguments::command_line().test_threads())?;
    let palette = Palette::detect(&std::io::stderr());
    if !LIFTS {
        show(&palette.line("warning", NOT_LIFTED));
        if suite.names().is_empty() {
            return Ok(Vec::new());
        }
    }
    let tests = TestChoice::default().tests(&suite.program)?;
    neighbours::wait_for_threads(&tests);
    let cases = if options.all_tests { tests } else { registry::judging_cases() };
    suite.validate(&cases)?;
    let outcome = suite.judge(&suite.names().into_iter().collect(), &cases)?;
    let of_spec = |(index, spec)| {
        let objection = suite.check_spec(&outcome, index).err()?;
        Some(format!("{}: {objection}", name_of(spec)))
    };
    let of_specs = outcome.report.specs.iter().enumerate().filter_map(of_spec);
    let objections = of_specs.chain(suite.check_run(&outcome).err()).collect();
    show(&suite.present(&outcome, palette));
    Ok(objections)
}

/// Writes past libtest's capture, so that survivors show even when the test passes.
fn show(text: &str) {
    let _ = writeln!(std::io::stderr(), "\n{text}");
}
