//! What the probes of one run noted.

use formt::protocol::{COUNTLESS, Event, EventKind, OutcomeHistory, SharedMemory, Totals, Work};
use formt_core::site::Key;
use formt_core::{Edge, OperandObservation, Table, Target};
use serde::{Deserialize, Serialize};

/// The edges that a run took.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trace {
    /// Each [`Event`] in order.
    marks: Vec<u64>,
    /// The nearest sides of each comparison that has shown them, in the order of their marks.
    sides: Vec<(u64, [i32; 2])>,
    /// The outcomes of the mutated site, if it was followed.
    #[serde(skip)]
    pub course: OutcomeHistory,
    /// At least half of the operands that its busiest process evaluated.
    pub evaluated: u64,
    /// Likewise, its calls and the turns of its loops.
    pub turns: u64,
    /// A process passed its limit of either.
    pub is_runaway: bool,
}

/// The part of a trace that is about one site.
#[derive(Clone, Copy)]
pub(crate) struct Visits<'a> {
    site: Key,
    marks: &'a [u64],
}

impl FromIterator<Event> for Trace {
    fn from_iter<I: IntoIterator<Item = Event>>(marks: I) -> Self {
        let mut marks: Vec<_> = marks.into_iter().map(|mark| mark.0).collect();
        marks.sort_unstable();
        marks.dedup();
        Self { marks, ..Self::default() }
    }
}

impl Trace {
    /// Empties `log`. `None` if it has overflowed.
    pub(crate) fn take(log: &SharedMemory) -> Option<Self> {
        let (mut marks, mut sides) = (Vec::new(), Vec::new());
        let totals = log.drain(|mark, seen| match seen {
            Some(seen) => sides.push((mark.0, seen)),
            None => marks.push(mark.0),
        });
        marks.sort_unstable();
        sides.sort_unstable();
        marks.shrink_to_fit();
        sides.shrink_to_fit();
        let Totals { work: Work { evaluations: evaluated, turns }, is_runaway, is_full, course } =
            totals;
        (!is_full).then_some(Self { marks, sides, course, evaluated, turns, is_runaway })
    }

    /// Its turns, and its evaluations if they were counted.
    pub(crate) fn work(&self) -> u64 {
        self.turns + if self.evaluated < COUNTLESS { self.evaluated } else { 0 }
    }

    /// The edges and the work of all `parts` together.
    pub(crate) fn sum<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        Self {
            evaluated: parts.clone().map(|part| part.evaluated).sum(),
            turns: parts.clone().map(|part| part.turns).sum(),
            ..parts.flat_map(Self::marks).collect()
        }
    }

    pub(crate) fn has(&self, mark: Event) -> bool {
        self.marks.binary_search(&mark.0).is_ok()
    }

    pub(crate) fn marks(&self) -> impl Iterator<Item = Event> {
        self.marks.iter().copied().map(Event)
    }

    /// [`Event::first_of`] each site that was reached.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Event> {
        let site = |&mark: &u64| Event(mark).site();
        self.marks
            .chunk_by(move |one, other| site(one) == site(other))
            .map(move |all| site(&all[0]))
    }

    /// What the run saw of one operand.
    pub(crate) fn seen(&self, site: Key, operand: usize) -> OperandObservation {
        let (visits, wanted) =
            (self.at(site), Event::new(site, operand as u16, EventKind::Sides).0);
        let found = self.sides.binary_search_by_key(&wanted, |&(mark, _)| mark);
        OperandObservation {
            values: [false, true].map(|value| visits.took(Edge { operand, value })),
            sides: found.ok().map(|index| self.sides[index].1),
        }
    }

    pub(crate) fn at(&self, site: Key) -> Visits<'_> {
        let first = Event::first_of(site);
        let rest = &self.marks[self.marks.partition_point(|&mark| Event(mark) < first)..];
        Visits { site, marks: &rest[..rest.partition_point(|&mark| Event(mark).site() == first)] }
    }
}

impl Visits<'_> {
    fn has(self, operand: usize, sight: EventKind) -> bool {
        self.marks.binary_search(&Event::new(self.site, operand as u16, sight).0).is_ok()
    }

    pub(crate) fn took(self, edge: Edge) -> bool {
        self.has(edge.operand, EventKind::Value(edge.value))
    }

    pub(crate) fn evaluated(self, operand: usize) -> bool {
        [false, true].into_iter().any(|value| self.took(Edge { operand, value }))
    }

    pub(crate) fn tied(self, operand: usize) -> bool {
        self.has(operand, EventKind::Tie)
    }

    /// Whether the condition has had `outcome`, under `table`.
    pub(crate) fn had(self, table: &Table, outcome: bool) -> bool {
        table.edges().any(|edge| table.target(edge) == Target::Exit(outcome) && self.took(edge))
    }
}
