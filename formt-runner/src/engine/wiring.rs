//! One mutant as the probes see it, and what a trace says about it.

use formt::__private::protocol::{Rewire, Task};
use formt_core::site::Key;
use formt_core::{Change, Edge, Table, Target};

use super::plan::Planned;
use super::trace::Trace;

/// How a mutant's jump table differs from its condition's.
pub(super) struct Wiring {
    site: Key,
    original: Table,
    mutated: Table,
    rewired: Vec<Edge>,
    /// The rewired edges as the probe reads them.
    rewires: String,
    twin: Option<Twin>,
}

#[derive(Clone, Copy)]
struct Twin {
    operand: usize,
    notes_ties: bool,
}

impl Wiring {
    pub(super) fn new(planned: &Planned, change: Change) -> Self {
        let condition = &planned.proved.condition;
        let (original, mutated) = (Table::new(condition.form()), condition.table(change));
        let rewired = original.rewired(&mutated);
        let rewire = |&edge: &Edge| {
            Rewire { operand: edge.operand, value: edge.value, target: mutated.target(edge).code() }
                .to_string()
        };
        let twin = matches!(change, Change::Boundary(_)).then(|| {
            let operand = condition.places(change).start;
            Twin { operand, notes_ties: planned.notes_ties[operand] }
        });
        Self {
            site: planned.key,
            rewires: rewired.iter().map(rewire).collect(),
            original,
            mutated,
            rewired,
            twin,
        }
    }

    pub(super) fn task(&self, limit: u64) -> Task<'_> {
        Task::Mutate {
            site: self.site,
            twin: self.twin.map(|twin| twin.operand as u16),
            rewires: &self.rewires,
            limit,
        }
    }

    /// Whether the recorded run would have gone differently under the mutant. If not, that case
    /// cannot kill it.
    pub(super) fn touches(&self, recorded: &Trace) -> bool {
        let visits = recorded.at(self.site);
        match self.twin {
            Some(Twin { operand, notes_ties: true }) => visits.tied(operand),
            Some(Twin { operand, notes_ties: false }) => visits.evaluated(operand),
            None => self.rewired.iter().any(|&edge| visits.took(edge)),
        }
    }

    /// Whether a run under the mutant never met it. Then a failure was not the mutant's doing.
    pub(super) fn was_dormant(&self, mutated: &Trace) -> bool {
        // A twin can panic before its edge is logged.
        self.twin.is_none() && !self.touches(mutated)
    }

    /// Whether the recorded run alone shows that the mutant changes the condition's outcome.
    pub(super) fn flips(&self, recorded: &Trace) -> bool {
        let opposite = |one, other| matches!((one, other), (Target::Exit(one), Target::Exit(other)) if one != other);
        let visits = recorded.at(self.site);
        match self.twin {
            Some(Twin { operand, .. }) => {
                let [if_false, if_true] =
                    [false, true].map(|value| self.original.target(Edge { operand, value }));
                visits.tied(operand) && opposite(if_false, if_true)
            }
            None => self.rewired.iter().any(|&edge| {
                visits.took(edge) && opposite(self.original.target(edge), self.mutated.target(edge))
            }),
        }
    }

    /// Whether two runs of one case show that the mutant changed the condition's outcome.
    pub(super) fn changed(&self, recorded: &Trace, mutated: &Trace) -> bool {
        [false, true].into_iter().any(|outcome| {
            let before = recorded.at(self.site).outcomes(&self.original, outcome);
            let after = mutated.at(self.site).outcomes(&self.mutated, outcome);
            before.1 < after.0 || after.1 < before.0
        })
    }
}
