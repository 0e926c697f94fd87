//! One mutant as the probes see it, and what a trace says about it.

use std::sync::Arc;

use formt::protocol::{Limit, Rewire, Task};
use formt_core::site::Key;
use formt_core::{CaseObservation, Digest, Edge, Table, Target};

use crate::trace::Trace;

/// A mutant, as the way in which its jump table differs from its condition's.
#[derive(Clone, Debug)]
pub struct Wiring {
    pub(crate) id: String,
    pub(crate) site: Key,
    /// The routine around the site.
    pub(crate) routine: Option<Key>,
    original: Arc<Table>,
    rewires: Box<[Rewire]>,
    mutated: Table,
    twin: Option<TwinOperand>,
    reach: Arrival,
}

/// What a run has to do at a condition to reach it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arrival {
    /// Evaluate it.
    #[default]
    Evaluate,
    /// Find it true. A pattern that is only tried tells nothing of the arm behind it.
    Hold,
    /// Evaluate it as a `bool`. A run that notes a tie has shown that it is no condition.
    Confirm,
}

/// An operand that a mutant replaces by its twin.
#[derive(Clone, Copy, Debug)]
pub struct TwinOperand {
    /// The operand's place.
    pub operand: usize,
    /// Whether recording sees when the two differ.
    pub notes_ties: bool,
}

impl Wiring {
    /// The mutant `id`, which gives the condition at `site` the table `mutated`.
    pub fn new(
        id: String,
        site: Key,
        original: Arc<Table>,
        mutated: Table,
        twin: Option<TwinOperand>,
    ) -> Self {
        let rewire = |edge: Edge| Rewire {
            operand: edge.operand as u16,
            value: edge.value,
            target: mutated.target(edge).code() as u16,
        };
        let rewires = original.rewired(&mutated).into_iter().map(rewire).collect();
        Self {
            id,
            site,
            routine: None,
            original,
            rewires,
            mutated,
            twin,
            reach: Arrival::default(),
        }
    }

    /// The same mutant, of a condition that is reached in this way.
    #[must_use]
    pub fn reached_by(self, reach: Arrival) -> Self {
        Self { reach, ..self }
    }

    /// The same mutant, of a condition in this `routine`.
    #[must_use]
    pub fn within(self, routine: Option<Key>) -> Self {
        Self { routine, ..self }
    }

    /// A digest of all that the probes are told of it.
    pub(crate) fn digest(&self) -> u64 {
        let twin = self.twin.map_or(usize::MAX, |twin| twin.operand);
        let add = |digest: Digest, &Rewire { operand, value, target }| {
            digest.and([operand, value.into(), target].map(u16::to_le_bytes).as_flattened())
        };
        self.rewires
            .iter()
            .fold(Digest::of(self.site.to_le_bytes()).and(twin.to_le_bytes()), add)
            .value()
    }

    /// Whether it seems to negate something. To force an operand takes only one edge.
    pub(crate) fn is_negation(&self) -> bool {
        self.rewires.len() > 1
    }

    /// Whether the recorded run, which has been at the site, reaches the condition.
    pub(crate) fn is_reached_in(&self, recorded: &Trace) -> bool {
        self.reach != Arrival::Hold || recorded.at(self.site).had(&self.original, true)
    }

    /// Whether the recorded run shows that the site is no condition.
    pub(crate) fn is_void_in(&self, recorded: &Trace) -> bool {
        self.reach == Arrival::Confirm && recorded.at(self.site).tied(0)
    }

    pub(crate) fn task(&self, limit: Limit, is_followed: bool) -> Task<'_> {
        Task::Mutate {
            site: self.site,
            twin: self.twin.map(|twin| twin.operand as u16),
            rewires: &self.rewires,
            is_followed,
            limit,
        }
    }

    /// The task to follow the condition's outcomes with no mutant.
    pub(crate) fn plain_task(&self, limit: Limit) -> Task<'static> {
        Task::Mutate { site: self.site, twin: None, rewires: &[], is_followed: true, limit }
    }

    /// What the case `case` saw of the condition in its `recorded` run.
    pub(crate) fn sighting(&self, case: usize, recorded: &Trace) -> CaseObservation {
        let places = self.original.edges().filter(|edge| edge.value).map(|edge| edge.operand);
        let operands = places.map(|operand| recorded.seen(self.site, operand)).collect();
        CaseObservation { case, size: recorded.evaluated, operands }
    }

    fn rewired(&self) -> impl Iterator<Item = Edge> {
        self.rewires.iter().map(|one| Edge { operand: one.operand.into(), value: one.value })
    }

    /// Whether the recorded run would have gone differently under the mutant. If not, that case
    /// cannot kill it.
    pub(crate) fn touches(&self, recorded: &Trace) -> bool {
        let visits = recorded.at(self.site);
        match self.twin {
            Some(TwinOperand { operand, notes_ties: true }) => visits.tied(operand),
            Some(TwinOperand { operand, notes_ties: false }) => visits.evaluated(operand),
            None => self.rewired().any(|edge| visits.took(edge)),
        }
    }

    /// Whether a run under the mutant never met it. Then a failure was not the mutant's doing.
    pub(crate) fn was_dormant(&self, mutated: &Trace) -> bool {
        // A twin can panic before its edge is logged.
        self.twin.is_none() && !self.touches(mutated)
    }

    /// Whether the recorded run alone shows that the mutant changes the condition's outcome.
    pub(crate) fn flips(&self, recorded: &Trace) -> bool {
        let opposite = |one, other| matches!((one, other), (Target::Exit(one), Target::Exit(other)) if one != other);
        let visits = recorded.at(self.site);
        match self.twin {
            Some(TwinOperand { operand, .. }) => {
                let [if_false, if_true] =
                    [false, true].map(|value| self.original.target(Edge { operand, value }));
                visits.tied(operand) && opposite(if_false, if_true)
            }
            None => self.rewired().any(|edge| {
                visits.took(edge) && opposite(self.original.target(edge), self.mutated.target(edge))
            }),
        }
    }
}
