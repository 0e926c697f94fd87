//! `check!`: all specs as one ordinary test.

use std::io::Write;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use formt::__private::{LIFTS, protocol};

use super::suite::{NOT_LIFTED, Suite, name_of};
use super::{CallSite, Options, registry};
use crate::Error;
use crate::process::{self, Supervisor};
use crate::render::terminal::Palette;

/// The body of `check!`.
pub fn check(site: CallSite, options: Options) -> ExitCode {
    // formt's own test never judges a mutant.
    if protocol::is_child() {
        return ExitCode::SUCCESS;
    }
    let objections = run(site, &options).unwrap_or_else(|error| vec![error.to_string()]);
    // libtest captures these, and shows them under the failed test.
    objections.iter().for_each(|objection| eprintln!("formt: {objection}"));
    if objections.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(site: CallSite, options: &Options) -> Result<Vec<String>, Error> {
    let mut suite = Suite::load(site, options)?;
    let arguments = super::arguments::CommandLine::new(std::env::args().skip(1).collect());
    suite.settings.jobs = suite.settings.jobs.or(arguments.test_threads());
    let palette = Palette::detect(&std::io::stderr());
    if !LIFTS {
        show(&palette.line("warning", NOT_LIFTED));
        if suite.names().is_empty() {
            return Ok(Vec::new());
        }
    }
    let cases = if options.all_tests {
        let scratch = suite.scratch();
        std::fs::create_dir_all(&scratch).map_err(Error::io("create", &scratch))?;
        let listing = scratch.join(format!("tests-{}.txt", std::process::id()));
        let tests = suite.program.tests(&Supervisor::default(), &listing);
        let _ = std::fs::remove_file(listing);
        tests.inspect(|tests| wait_for(tests))?
    } else {
        registry::cases()
            .into_iter()
            .filter(|(_, case)| !case.ignored)
            .map(|(name, _)| name.to_owned())
            .collect()
    };
    suite.validate(&cases)?;
    let outcome = suite.judge(&suite.names().into_iter().collect(), &cases)?;
    let gate =
        |spec| suite.gate(spec).err().map(|objection| format!("{}: {objection}", name_of(spec)));
    let objections =
        outcome.report.specs.iter().filter_map(gate).chain(suite.objection(&outcome)).collect();
    show(&suite.present(&outcome, palette));
    Ok(objections)
}

/// Writes past libtest's capture, so that survivors show even when the test passes.
fn show(text: &str) {
    let _ = writeln!(std::io::stderr(), "\n{text}");
}

/// Waits until libtest runs none of `tests` beside this one. A plain `#[test]` takes no lock, but
/// its thread has its name.
fn wait_for(tests: &[String]) {
    /// libtest starts the next test within this time of the last one's end.
    const CALM: Duration = Duration::from_millis(40);
    /// A thread that a test leaves behind inherits its name, and may never end.
    const PATIENCE: Duration = Duration::from_secs(20);

    let own = std::thread::current().name().unwrap_or_default().to_owned();
    let running = || {
        let mut names = process::thread_names();
        if let Some(index) = names.iter().position(|name| own.starts_with(name)) {
            names.remove(index);
        }
        names.retain(|name| tests.iter().any(|test| test.starts_with(name)));
        names
    };
    let (mut last, mut since) = (running(), Instant::now());
    while since.elapsed() < if last.is_empty() { CALM } else { PATIENCE } {
        std::thread::sleep(Duration::from_millis(1));
        let now = running();
        if now != last {
            (last, since) = (now, Instant::now());
        }
    }
}
