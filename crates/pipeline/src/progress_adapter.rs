//! Turns what the engine reports into progress for the user, and stops it under `fail-fast`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use formt_core::{Evidence, Verdict};
use formt_engine::{Observer, Phase, StopReason};
use formt_report::TOP_DIAGNOSTICS;
use formt_report::words::{code, printable};

use crate::conclusion::fails_by_itself;
use crate::context::PipelineContext;
use crate::plan::PlannedMutant;
use crate::progress::Estimate;

/// The engine's [`Observer`].
pub(crate) struct ProgressAdapter<'a> {
    context: &'a PipelineContext<'a>,
    mutants: &'a [PlannedMutant<'a>],
    pub estimate: Estimate<'a>,
    survivor_count: AtomicUsize,
}

impl<'a> ProgressAdapter<'a> {
    pub(crate) fn new(context: &'a PipelineContext<'a>, mutants: &'a [PlannedMutant<'a>]) -> Self {
        let estimate = Estimate::new(context.cases);
        Self { context, mutants, estimate, survivor_count: AtomicUsize::new(0) }
    }

    /// After a long run, tells which cases took most of its time.
    pub(crate) fn report_slowest_cases(&self) {
        self.estimate.log_slowest_cases();
        if self.estimate.phase() != Phase::Recording
            && let Some(slowest) = self.estimate.slowest_cases()
        {
            let text = format!("{slowest}; `skip-tests` leaves a test out");
            self.context.progress.say("slowest", &text);
        }
    }

    /// Whether a gap that the engine has found is sure to be a finding in the report.
    fn is_final(&self, mutant: PlannedMutant<'_>) -> bool {
        let build = &self.context.build;
        build.flaw_for(mutant.source).is_none()
            && build.rebuilder_for(mutant.site).is_none()
            && mutant.site.context.noise.is_none()
    }

    /// The first few survivors are shown at once, so that the user sees that the run is worth waiting for.
    fn announce_survivor(&self, mutant: PlannedMutant<'_>) {
        let earlier_count = self.survivor_count.fetch_add(1, Relaxed);
        if earlier_count >= TOP_DIAGNOSTICS {
            return;
        }
        let mutant_text = mutant.mutant_text();
        let text = format!(
            "{}:{}:{} {} changed to {}",
            printable(&mutant.source.file),
            mutant_text.location.start.line,
            mutant_text.location.start.column,
            code(&mutant_text.original),
            code(&mutant_text.changed),
        );
        self.context.progress.say("found", &text);
    }
}

impl Observer for ProgressAdapter<'_> {
    fn begin_phase(&self, phase: Phase, steps: usize, effort: Duration) {
        self.estimate.begin_phase(phase, steps, effort);
        self.context.progress.begin_phase(phase, steps);
    }

    fn finish_step(&self, effort: Duration) {
        self.estimate.finish_step(effort);
    }

    fn case_ran(&self, case: usize, time: Duration) {
        self.estimate.add_time(case, time);
    }

    fn found_gap(&self, mutant: usize, evidence: &Evidence) {
        let PipelineContext { settings, accepted, stop_token, .. } = self.context;
        let mutant = self.mutants[mutant];
        if !self.is_final(mutant) {
            return;
        }
        let result = evidence.decide();
        if settings.fail_fast && fails_by_itself(mutant, &result, accepted, settings) {
            stop_token.stop(StopReason::Finding);
        }
        if result.verdict() == Verdict::Survived {
            self.announce_survivor(mutant);
        }
    }
}
