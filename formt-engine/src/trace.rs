//! What the probes of one run counted.

use formt::protocol::{Log, Mark, REPEATS, Sight};
use formt_core::site::Key;
use formt_core::{Edge, Table, Target};
use serde::{Deserialize, Serialize};

/// The edges that a run took.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trace {
    /// Each [`Mark`] in order, and how often it was counted.
    marks: Vec<(u64, u8)>,
    /// At least half of the operands that its busiest process evaluated.
    pub evaluated: u64,
    /// A process passed its limit of evaluations.
    pub is_runaway: bool,
}

/// The part of a trace that is about one site.
#[derive(Clone, Copy)]
pub(crate) struct Visits<'a> {
    site: Key,
    marks: &'a [(u64, u8)],
}

/// A trace of marks that were each counted once.
impl FromIterator<Mark> for Trace {
    fn from_iter<I: IntoIterator<Item = Mark>>(marks: I) -> Self {
        let mut marks: Vec<_> = marks.into_iter().map(|mark| (mark.0, 1)).collect();
        marks.sort_unstable();
        marks.dedup();
        Self { marks, ..Self::default() }
    }
}

impl Trace {
    /// Empties `log`. `None` if it has overflowed.
    pub(crate) fn take(log: &Log) -> Option<Self> {
        let mut marks = Vec::new();
        let totals = log.drain(|mark, count| marks.push((mark.0, count.min(255) as u8)));
        marks.sort_unstable();
        marks.shrink_to_fit();
        let (evaluated, is_runaway) = (totals.evaluated, totals.is_runaway);
        (!totals.is_full).then_some(Self { marks, evaluated, is_runaway })
    }

    pub(crate) fn marks(&self) -> impl Iterator<Item = Mark> {
        self.marks.iter().map(|&(mark, _)| Mark(mark))
    }

    /// [`Mark::first_of`] each site that was reached.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Mark> {
        let site = |&(mark, _): &(u64, u8)| Mark(mark).site();
        self.marks
            .chunk_by(move |one, other| site(one) == site(other))
            .map(move |all| site(&all[0]))
    }

    pub(crate) fn at(&self, site: Key) -> Visits<'_> {
        let first = Mark::first_of(site);
        let rest = &self.marks[self.marks.partition_point(|&(mark, _)| Mark(mark) < first)..];
        Visits {
            site,
            marks: &rest[..rest.partition_point(|&(mark, _)| Mark(mark).site() == first)],
        }
    }
}

impl Visits<'_> {
    fn count(self, operand: usize, sight: Sight) -> u32 {
        let wanted = Mark::new(self.site, operand as u16, sight).0;
        let found = self.marks.binary_search_by_key(&wanted, |&(mark, _)| mark);
        found.map_or(0, |index| self.marks[index].1.into())
    }

    pub(crate) fn took(self, edge: Edge) -> bool {
        self.count(edge.operand, Sight::Value(edge.value)) > 0
    }

    pub(crate) fn evaluated(self, operand: usize) -> bool {
        [false, true].into_iter().any(|value| self.took(Edge { operand, value }))
    }

    pub(crate) fn tied(self, operand: usize) -> bool {
        self.count(operand, Sight::Tie) > 0
    }

    /// The least and the most times that the condition can have had `outcome`, under `table`.
    /// Counts, unlike sequences, do not depend on the order of threads or of a hash map.
    pub(crate) fn outcomes(self, table: &Table, outcome: bool) -> (u32, u32) {
        let exits = table.edges().filter(|&edge| table.target(edge) == Target::Exit(outcome));
        exits.map(|edge| self.count(edge.operand, Sight::Value(edge.value))).fold(
            (0, 0),
            |(least, most): (u32, u32), count| {
                (least + count, if count < REPEATS { most.saturating_add(count) } else { u32::MAX })
            },
        )
    }
}
