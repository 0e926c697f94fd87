//! What the probes of one run noted.

use formt::protocol::{Event, EventKind, OutcomeHistory, SharedMemory, UNCOUNTED_EVALUATIONS};
use formt_core::site::ProbeKey;
use formt_core::{Edge, JumpTable, JumpTarget, OperandObservation};
use serde::{Deserialize, Serialize};

/// The edges that a run took, and how much work it did.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trace {
    /// The number of each [`Event`], sorted. The events of one site are next to each other.
    events: Vec<u64>,
    /// For each comparison whose sides were noted, the two that were nearest. Sorted by event.
    sides: Vec<(u64, [i32; 2])>,
    /// The outcomes of the mutated site, if the run was asked to follow them.
    #[serde(skip)]
    pub outcomes: OutcomeHistory,
    /// The operands that its busiest process evaluated. The true number is up to twice this.
    pub evaluations: u64,
    /// The calls and loop rounds of that process, with the same precision.
    pub turns: u64,
    /// A process went past its limit of evaluations or turns, and ended itself.
    pub is_runaway: bool,
}

/// The part of a trace that is about one site.
#[derive(Clone, Copy)]
pub(crate) struct SiteTrace<'a> {
    site: ProbeKey,
    events: &'a [u64],
}

impl FromIterator<Event> for Trace {
    fn from_iter<I: IntoIterator<Item = Event>>(events: I) -> Self {
        let mut events: Vec<_> = events.into_iter().map(|event| event.0).collect();
        events.sort_unstable();
        events.dedup();
        Self { events, ..Self::default() }
    }
}

impl Trace {
    /// Reads and empties `memory`. `None` if the run had more events than fit in there.
    pub(crate) fn take(memory: &SharedMemory) -> Option<Self> {
        let mut events = Vec::new();
        let mut sides = Vec::new();
        let totals = memory.drain(|event, values| match values {
            Some(values) => sides.push((event.0, values)),
            None => events.push(event.0),
        });
        if totals.has_lost_events {
            return None;
        }
        events.sort_unstable();
        sides.sort_unstable();
        events.shrink_to_fit();
        sides.shrink_to_fit();
        Some(Self {
            events,
            sides,
            outcomes: totals.outcome_history,
            evaluations: totals.work.evaluations,
            turns: totals.work.turns,
            is_runaway: totals.exceeded_limit,
        })
    }

    /// The edges and the work of all `parts` together.
    pub(crate) fn sum<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        Self {
            evaluations: parts.clone().map(|part| part.evaluations).sum(),
            turns: parts.clone().map(|part| part.turns).sum(),
            ..parts.flat_map(Self::events).collect()
        }
    }

    /// Its turns, plus its evaluations if the probes counted those.
    pub(crate) fn work(&self) -> u64 {
        if self.evaluations < UNCOUNTED_EVALUATIONS {
            self.turns + self.evaluations
        } else {
            self.turns
        }
    }

    pub(crate) fn has(&self, event: Event) -> bool {
        self.events.binary_search(&event.0).is_ok()
    }

    pub(crate) fn events(&self) -> impl Iterator<Item = Event> {
        self.events.iter().copied().map(Event)
    }

    /// Each site that the run was at, as [`Event::site_start`] names it.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Event> {
        let by_site = self.events.chunk_by(|&a, &b| Event(a).site() == Event(b).site());
        by_site.map(|events| Event(events[0]).site())
    }

    /// What the run saw of one operand.
    pub(crate) fn observation(&self, site: ProbeKey, operand: usize) -> OperandObservation {
        let at_site = self.at(site);
        let sides_event = Event::new(site, operand as u16, EventKind::Sides);
        let sides_index = self.sides.binary_search_by_key(&sides_event.0, |&(event, _)| event);
        OperandObservation {
            values: [false, true].map(|value| at_site.took(Edge { operand, value })),
            sides: sides_index.ok().map(|index| self.sides[index].1),
        }
    }

    pub(crate) fn at(&self, site: ProbeKey) -> SiteTrace<'_> {
        let first = Event::site_start(site);
        let start = self.events.partition_point(|&event| Event(event) < first);
        let length = self.events[start..].partition_point(|&event| Event(event).site() == first);
        SiteTrace { site, events: &self.events[start..start + length] }
    }
}

impl SiteTrace<'_> {
    pub(crate) fn took(self, edge: Edge) -> bool {
        self.has(edge.operand, EventKind::Value(edge.value))
    }

    pub(crate) fn evaluated(self, operand: usize) -> bool {
        self.took(Edge { operand, value: false }) || self.took(Edge { operand, value: true })
    }

    /// Whether the two sides of this operand's comparison were ever equal.
    pub(crate) fn had_tie(self, operand: usize) -> bool {
        self.has(operand, EventKind::Tie)
    }

    /// Whether a site that may not be a `bool` had a value of another type. Such a site has one operand
    /// and no comparison, so its probe is free to say this with the event for a tie.
    pub(crate) fn saw_other_type(self) -> bool {
        self.has(0, EventKind::Tie)
    }

    /// Whether the condition with this jump `table` was ever true.
    pub(crate) fn was_true(self, table: &JumpTable) -> bool {
        table.edges().any(|edge| table.target(edge) == JumpTarget::Exit(true) && self.took(edge))
    }

    fn has(self, operand: usize, kind: EventKind) -> bool {
        self.events.binary_search(&Event::new(self.site, operand as u16, kind).0).is_ok()
    }
}
