//! One mutant as the probes are told of it, and what a trace says about it.

use std::sync::Arc;

use formt::protocol::{MutantLimit, Rewire, Task};
use formt_core::site::ProbeKey;
use formt_core::{CaseObservation, Digest, Edge, JumpTable, JumpTarget};

use crate::trace::Trace;

/// A mutant in the form in which it runs: the edges of its condition's jump table that lead
/// elsewhere, or the operand that is replaced by its twin.
#[derive(Clone, Debug)]
pub struct RunnableMutant {
    pub(crate) id: String,
    pub(crate) site: ProbeKey,
    /// The metered function around the site.
    pub(crate) function: Option<ProbeKey>,
    original: Arc<JumpTable>,
    mutated: JumpTable,
    /// The differences between the two tables.
    rewires: Box<[Rewire]>,
    twin: Option<TwinOperand>,
    reached_when: ReachedWhen,
}

/// What a run has to do at a condition, for the condition to count as reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ReachedWhen {
    /// Evaluate it.
    #[default]
    Evaluated,
    /// Find it true. A pattern that never matches tells nothing about the arm behind it.
    True,
    /// Evaluate it as a `bool`. The lifter could not tell its type, so the probe reports a value of
    /// any other type.
    EvaluatedAsBool,
}

/// An operand that a mutant replaces by its twin, such as `i >= 0` by `i > 0`.
#[derive(Clone, Copy, Debug)]
pub struct TwinOperand {
    /// The operand's index in its condition.
    pub operand: usize,
    /// The probe notes when the two sides are equal, which is when the twin has another value.
    pub notes_ties: bool,
}

/// Whether a run keeps the history of the mutated condition's outcomes, which slows it down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutcomeTracking {
    On,
    Off,
}

impl RunnableMutant {
    /// The mutant `id`, which gives the condition at `site` the table `mutated`.
    pub fn new(
        id: String,
        site: ProbeKey,
        original: Arc<JumpTable>,
        mutated: JumpTable,
        twin: Option<TwinOperand>,
    ) -> Self {
        let rewires = original.rewired(&mutated).into_iter().map(|edge| Rewire {
            operand: edge.operand as u16,
            value: edge.value,
            target: mutated.target(edge).code() as u16,
        });
        Self {
            id,
            site,
            function: None,
            rewires: rewires.collect(),
            original,
            mutated,
            twin,
            reached_when: ReachedWhen::default(),
        }
    }

    /// The same mutant, of a condition that counts as reached in this way.
    #[must_use]
    pub fn reached_when(self, reached_when: ReachedWhen) -> Self {
        Self { reached_when, ..self }
    }

    /// The same mutant, of a condition in this metered `function`.
    #[must_use]
    pub fn in_function(self, function: Option<ProbeKey>) -> Self {
        Self { function, ..self }
    }

    /// A digest of all that the probes are told. The journal files the mutant's results under it.
    pub(crate) fn digest(&self) -> u64 {
        let mut digest = Digest::of_value((self.site, self.twin.map(|twin| twin.operand)));
        for rewire in &self.rewires {
            digest = digest.and_value((rewire.operand, rewire.value, rewire.target));
        }
        digest.value()
    }

    /// Whether it probably negates something. Forcing an operand changes only one edge.
    pub(crate) fn is_negation(&self) -> bool {
        self.rewires.len() > 1
    }

    /// The task that makes the probes run this mutant.
    pub(crate) fn task(&self, limit: MutantLimit, tracking: OutcomeTracking) -> Task<'_> {
        Task::Mutate {
            site: self.site,
            twin: self.twin.map(|twin| twin.operand as u16),
            rewires: &self.rewires,
            records_outcomes: tracking == OutcomeTracking::On,
            limit,
        }
    }

    /// The task that follows the condition's outcomes, and changes nothing.
    pub(crate) fn unmutated_task(&self, limit: MutantLimit) -> Task<'static> {
        Task::Mutate { site: self.site, twin: None, rewires: &[], records_outcomes: true, limit }
    }

    /// Whether an `unmutated` run that was at the site has reached the condition.
    pub(crate) fn is_reached_in(&self, unmutated: &Trace) -> bool {
        match self.reached_when {
            ReachedWhen::True => unmutated.at(self.site).was_true(&self.original),
            ReachedWhen::Evaluated | ReachedWhen::EvaluatedAsBool => true,
        }
    }

    /// Whether an `unmutated` run shows that the site is no `bool`, and so no condition.
    pub(crate) fn is_no_condition_in(&self, unmutated: &Trace) -> bool {
        self.reached_when == ReachedWhen::EvaluatedAsBool
            && unmutated.at(self.site).saw_other_type()
    }

    /// Whether the run with this `trace` came to a point where the mutant makes a difference. If a
    /// case's unmutated run did not, that case cannot kill the mutant.
    pub(crate) fn affects(&self, trace: &Trace) -> bool {
        let at_site = trace.at(self.site);
        match self.twin {
            Some(TwinOperand { operand, notes_ties: true }) => at_site.had_tie(operand),
            Some(TwinOperand { operand, notes_ties: false }) => at_site.evaluated(operand),
            None => self.rewired_edges().any(|edge| at_site.took(edge)),
        }
    }

    /// Whether it is certain that the mutant had no effect on a run in which it was active.
    pub(crate) fn had_no_effect_on(&self, mutated: &Trace) -> bool {
        // A twin can panic before its probe notes an edge, so its trace proves nothing.
        self.twin.is_none() && !self.affects(mutated)
    }

    /// Whether an `unmutated` run is enough to show that the mutant changes the condition's outcome.
    pub(crate) fn changes_outcome_in(&self, unmutated: &Trace) -> bool {
        let at_site = unmutated.at(self.site);
        if let Some(TwinOperand { operand, .. }) = self.twin {
            let if_false = self.original.target(Edge { operand, value: false });
            let if_true = self.original.target(Edge { operand, value: true });
            return at_site.had_tie(operand) && are_opposite_exits(if_false, if_true);
        }
        self.rewired_edges().any(|edge| {
            at_site.took(edge)
                && are_opposite_exits(self.original.target(edge), self.mutated.target(edge))
        })
    }

    /// What `case` saw of the condition in its `unmutated` run.
    pub(crate) fn observation(&self, case: usize, unmutated: &Trace) -> CaseObservation {
        // Each operand has exactly one edge for `true`.
        let operands = self.original.edges().filter(|edge| edge.value);
        let operands = operands.map(|edge| unmutated.observation(self.site, edge.operand));
        CaseObservation { case, size: unmutated.evaluations, operands: operands.collect() }
    }

    fn rewired_edges(&self) -> impl Iterator<Item = Edge> {
        self.rewires
            .iter()
            .map(|rewire| Edge { operand: rewire.operand.into(), value: rewire.value })
    }
}

fn are_opposite_exits(first: JumpTarget, second: JumpTarget) -> bool {
    matches!((first, second), (JumpTarget::Exit(first), JumpTarget::Exit(second)) if first != second)
}
