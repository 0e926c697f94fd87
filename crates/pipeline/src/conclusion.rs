//! The end of a run: what the project has accepted, and whether the run passes.
//!
//! This is the only caller of the [gate](formt_report::gate). The harness and the command only choose
//! where to print what a [`Conclusion`] says.

use std::path::Path;

use formt_core::MutantResult;
use formt_files::debug_log;
use formt_report::formats::Palette;
use formt_report::{AcceptedFindings, ConditionResults, Exit, GateFailure, Report, RunReport};

use crate::plan::{OnlyMutant, Plan, PlannedMutant, SpecSources};
use crate::settings::Settings;

/// A report, and what the gate says about it.
#[derive(Debug)]
pub struct Conclusion {
    run_report: RunReport,
    gate_failures: Vec<GateFailure>,
}

impl Conclusion {
    /// Notes in `run_report` which findings are `accepted`, and asks the gate. `sources` are the specs
    /// that were judged.
    pub fn new(
        mut run_report: RunReport,
        accepted: &AcceptedFindings,
        sources: &SpecSources,
        settings: &Settings,
    ) -> Self {
        accepted.apply(&mut run_report.report, sources);
        let gate_failures = formt_report::gate(&run_report.report, settings.policy());
        Self { run_report, gate_failures }
    }

    /// The report, with the cases that do not pass unmutated.
    pub fn run_report(&self) -> &RunReport {
        &self.run_report
    }

    /// The report.
    pub fn report(&self) -> &Report {
        &self.run_report.report
    }

    /// The exit code of the whole run.
    pub fn exit(&self) -> Exit {
        Exit::for_failures(&self.gate_failures)
    }

    /// Why the spec with this index in the report fails, if it does.
    pub fn failures_of_spec(&self, spec: usize) -> impl Iterator<Item = &GateFailure> {
        self.gate_failures.iter().filter(move |failure| failure.spec() == Some(spec))
    }

    /// Why the run fails, apart from what is about single specs.
    pub fn failures_of_run(&self) -> impl Iterator<Item = &GateFailure> {
        self.gate_failures.iter().filter(|failure| failure.spec().is_none())
    }

    /// Why the run fails, apart from what the report and [`Self::failed_cases`] have already shown.
    pub fn unexplained_failures(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for failure in &self.gate_failures {
            match failure {
                GateFailure::UnacceptedFindings { .. }
                | GateFailure::CaseFailsUnmutated(_)
                | GateFailure::StoppedEarly(Some(_)) => {}
                _ => lines.push(failure.to_string()),
            }
        }
        // Several specs may fail in the same words.
        lines.dedup();
        lines
    }

    /// Each case that does not pass unmutated, with its output.
    pub fn failed_cases(&self, palette: Palette) -> impl Iterator<Item = String> {
        self.run_report.failures.iter().map(move |failure| palette.failure(failure))
    }

    /// Writes the map into formt's `folder`, and returns a line that tells the user so. A map that
    /// cannot be written is only worth a warning.
    pub fn save_map(&self, folder: &Path, palette: Palette) -> String {
        let _timer = debug_log::time("drawing the map");
        let path = folder.join("map.html");
        match formt_files::write(&path, formt_map::html(self.report())) {
            Ok(()) => palette.line("map", path.display()),
            Err(error) => palette.line("warning", error),
        }
    }
}

/// Whether it is enough to fail the run that `mutant` has this `result`. `fail-fast` asks this while
/// the run is going on, so the gate is shown a report with just that mutant.
pub(crate) fn fails_by_itself(
    mutant: PlannedMutant<'_>,
    result: &MutantResult,
    accepted: &AcceptedFindings,
    settings: &Settings,
) -> bool {
    let mut result = result.clone();
    if let MutantResult::Survived { unnoticed_by } = &mut result {
        // That report lists no cases, and the gate does not care which these are.
        unnoticed_by.clear();
    }
    let mut plan = Plan::default();
    plan.add([mutant.source.clone()], settings, &OnlyMutant(mutant.id.to_owned()));
    let sources = plan.sources();
    let report = plan.into_report(|_, mutant_count| ConditionResults {
        results: vec![result.clone(); mutant_count],
        ..ConditionResults::default()
    });
    let run_report = RunReport { report, failures: Vec::new() };
    let gate_failures = Conclusion::new(run_report, accepted, &sources, settings).gate_failures;
    gate_failures.iter().any(|failure| {
        matches!(failure, GateFailure::UnacceptedFindings { .. } | GateFailure::SurvivorsDenied(_))
    })
}
