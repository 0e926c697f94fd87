//! What the probes of one run logged.

use std::collections::BTreeMap;

use formt::__private::protocol::{Event, REPEATS};
use formt_core::site::Key;
use formt_core::{Edge, Table, Target};
use serde::{Deserialize, Serialize};

/// The edges that a run took.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Trace {
    /// Ordered by site. A large project has millions of these, so they are flat and narrow.
    marks: Vec<Mark>,
    /// At least half of the operands that its busiest process evaluated.
    pub evaluated: u64,
    /// A process passed its limit of evaluations.
    pub runaway: bool,
}

/// A site, an operand, what was seen of it, and how often.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Mark(Key, u16, Seen, u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Seen {
    False,
    True,
    Tie,
}

/// The part of a trace that is about one site.
#[derive(Clone, Copy)]
pub(super) struct Visits<'a>(&'a [Mark]);

impl Seen {
    fn value(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl Trace {
    pub(super) fn parse(log: &[u8]) -> Self {
        let mut trace = Self::default();
        let mut counts = BTreeMap::<_, u8>::new();
        for event in log.as_chunks().0.iter().copied().filter_map(Event::decode) {
            let (edge, seen) = match event {
                Event::Took(edge) => (edge, Seen::value(edge.value)),
                Event::Tie(edge) => (edge, Seen::Tie),
                Event::Evaluated(count) => {
                    trace.evaluated = trace.evaluated.max(count);
                    continue;
                }
                Event::Runaway => {
                    trace.runaway = true;
                    continue;
                }
            };
            let count = counts.entry((edge.site, edge.operand, seen)).or_default();
            *count = count.saturating_add(1);
        }
        trace.marks = counts
            .into_iter()
            .map(|((site, operand, seen), count)| Mark(site, operand, seen, count))
            .collect();
        trace
    }

    /// The sites that were reached.
    pub(super) fn sites(&self) -> impl Iterator<Item = Key> {
        self.marks.chunk_by(|one, other| one.0 == other.0).map(|marks| marks[0].0)
    }

    pub(super) fn at(&self, site: Key) -> Visits<'_> {
        let from = self.marks.partition_point(|mark| mark.0 < site);
        Visits(&self.marks[from..from + self.marks[from..].partition_point(|mark| mark.0 == site)])
    }
}

impl Visits<'_> {
    fn count(self, operand: usize, seen: Seen) -> u32 {
        let found = self.0.binary_search_by_key(&(operand, seen), |mark| (mark.1.into(), mark.2));
        found.map_or(0, |index| self.0[index].3.into())
    }

    pub(super) fn took(self, edge: Edge) -> bool {
        self.count(edge.operand, Seen::value(edge.value)) > 0
    }

    pub(super) fn evaluated(self, operand: usize) -> bool {
        [false, true].into_iter().any(|value| self.took(Edge { operand, value }))
    }

    pub(super) fn tied(self, operand: usize) -> bool {
        self.count(operand, Seen::Tie) > 0
    }

    /// The least and the most times that the condition can have had `outcome`, under `table`.
    /// Counts, unlike sequences, do not depend on the order of threads or of a hash map.
    pub(super) fn outcomes(self, table: &Table, outcome: bool) -> (u32, u32) {
        let exits = table.edges().filter(|&edge| table.target(edge) == Target::Exit(outcome));
        exits.map(|edge| self.count(edge.operand, Seen::value(edge.value))).fold(
            (0, 0),
            |(least, most): (u32, u32), count| {
                (least + count, if count < REPEATS { most.saturating_add(count) } else { u32::MAX })
            },
        )
    }
}
