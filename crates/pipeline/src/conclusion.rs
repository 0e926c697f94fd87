//! The end of a run: what the project has accepted, and whether the run passes.
//!
//! This is the only caller of the [gate](formt_report::gate). The harness and the command only choose
//! where to print what a [`Conclusion`] says.

use std::path::Path;

use formt_core::MutantResult;
use formt_files::debug_log;
use formt_report::formats::Palette;
use formt_report::{AcceptedFindings, Exit, Judged, Objection, Outcome, Report};

use crate::plan::{OnlyMutant, Plan, PlannedMutant, SpecSources};
use crate::settings::Settings;

/// A report, and what the gate says about it.
#[derive(Debug)]
pub struct Conclusion {
    outcome: Outcome,
    objections: Vec<Objection>,
}

impl Conclusion {
    /// Notes in `outcome` which findings are `accepted`, and asks the gate. `sources` are the specs
    /// that were judged.
    pub fn new(
        mut outcome: Outcome,
        accepted: &AcceptedFindings,
        sources: &SpecSources,
        settings: &Settings,
    ) -> Self {
        accepted.apply(&mut outcome.report, sources);
        let objections = formt_report::gate(&outcome.report, settings.policy());
        Self { outcome, objections }
    }

    /// The report, with the cases that do not pass unmutated.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The report.
    pub fn report(&self) -> &Report {
        &self.outcome.report
    }

    /// The exit code of the whole run.
    pub fn exit(&self) -> Exit {
        Exit::of(&self.objections)
    }

    /// Why the spec with this index in the report fails, if it does.
    pub fn failures_of_spec(&self, spec: usize) -> impl Iterator<Item = &Objection> {
        self.objections.iter().filter(move |objection| objection.spec() == Some(spec))
    }

    /// Why the run fails, apart from what is about single specs.
    pub fn failures_of_run(&self) -> impl Iterator<Item = &Objection> {
        self.objections.iter().filter(|objection| objection.spec().is_none())
    }

    /// Why the run fails, apart from what the report and [`Self::failed_cases`] have already shown.
    pub fn unexplained_failures(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for objection in &self.objections {
            match objection {
                Objection::Unaccepted { .. }
                | Objection::Unreliable(_)
                | Objection::Stopped(Some(_)) => {}
                _ => lines.push(objection.to_string()),
            }
        }
        // Several specs may fail in the same words.
        lines.dedup();
        lines
    }

    /// Each case that does not pass unmutated, with its output.
    pub fn failed_cases(&self, palette: Palette) -> impl Iterator<Item = String> {
        self.outcome.failures.iter().map(move |failure| palette.failure(failure))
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
    let mut plan = Plan::default();
    plan.add([mutant.source.clone()], settings, &OnlyMutant(mutant.id.to_owned()));
    let sources = plan.sources();
    let report = plan.into_report(|_, mutant_count| Judged {
        rulings: vec![result.clone(); mutant_count],
        ..Judged::default()
    });
    let outcome = Outcome { report, failures: Vec::new() };
    let objections = Conclusion::new(outcome, accepted, &sources, settings).objections;
    objections
        .iter()
        .any(|objection| matches!(objection, Objection::Unaccepted { .. } | Objection::Denied(_)))
}
