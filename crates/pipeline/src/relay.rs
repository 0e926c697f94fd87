//! Puts what the engine says into words, and stops it at a finding if that is asked.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use formt_core::{MutantResult, Verdict};
use formt_engine::{Observer, Phase, Stop};
use formt_report::words::{code, printable};
use formt_report::{Judged, LEADING, Objection};

use crate::hearing::Hearing;
use crate::plan::{Open, Plan, Selection};
use crate::progress::Pace;

pub(crate) struct Relay<'a> {
    hearing: &'a Hearing<'a>,
    mutants: &'a [Open<'a>],
    pub pace: Pace<'a>,
    /// How many survivors there have been. The first few show that the run is worth waiting for.
    survivors: AtomicUsize,
}

/// The mutant with this id, and no other.
struct Only([String; 1]);

impl Selection for Only {
    fn ids(&self) -> &[String] {
        &self.0
    }
}

impl<'a> Relay<'a> {
    pub(crate) fn new(hearing: &'a Hearing<'a>, mutants: &'a [Open<'a>]) -> Self {
        Self { hearing, mutants, pace: Pace::new(hearing.cases), survivors: 0.into() }
    }

    /// Whether the gate would object to a run in which `mutant` has this `verdict`.
    fn fails_gate(&self, mutant: Open<'_>, verdict: Verdict) -> bool {
        let Hearing { settings, accept, .. } = *self.hearing;
        let ruling = match verdict {
            Verdict::Unreached => MutantResult::Unreached,
            _ => MutantResult::Survived { unnoticed_by: Vec::new() },
        };
        let mut plan = Plan::default();
        plan.add([mutant.source.clone()], settings, &Only([mutant.id.to_owned()]));
        let sources = plan.sources();
        let mut report = plan.report(|_, _, count| Judged {
            rulings: vec![ruling.clone(); count],
            ..Judged::default()
        });
        accept(&mut report, &sources);
        let objections = formt_report::gate(&report, settings.policy);
        objections
            .iter()
            .any(|one| matches!(one, Objection::Unaccepted { .. } | Objection::Denied(_)))
    }
}

impl Observer for Relay<'_> {
    fn begin(&self, phase: Phase, steps: usize, effort: Duration) {
        self.pace.begin(phase, steps, effort);
        self.hearing.progress.begin(phase, steps);
    }

    fn advance(&self, effort: Duration) {
        self.pace.advance(effort);
    }

    fn spent(&self, case: usize, time: Duration) {
        self.pace.spend(case, time);
    }

    fn found(&self, mutant: usize, verdict: Verdict) {
        let (Hearing { settings, doubt, rebuilder, progress, brake, .. }, mutant) =
            (self.hearing, self.mutants[mutant]);
        let is_final = doubt(mutant.source).is_none()
            && !rebuilder.is_some_and(|rebuilder| rebuilder.may_be_constant(mutant.site))
            && mutant.site.scene.noise.is_none();
        if !is_final {
            return;
        } else if settings.fail_fast && self.fails_gate(mutant, verdict) {
            brake.pull(Stop::Finding);
        }
        if verdict == Verdict::Survived && self.survivors.fetch_add(1, Relaxed) < LEADING {
            let (file, words) = (printable(&mutant.source.file), mutant.wording());
            let (at, original, changed) =
                (words.location.start, code(&words.original), code(&words.changed));
            progress.say(
                "found",
                &format!("{file}:{}:{} {original} changed to {changed}", at.line, at.column),
            );
        }
    }
}
