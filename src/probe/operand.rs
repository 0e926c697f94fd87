//! The probe of one operand, and its slow path. The fast path is in `fast.rs`.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::protocol::SiteEdge;
use super::session;

/// One unit of credit. The upper half of an edge's word is its credit, and the lower its target.
pub(super) const CREDIT: u32 = 1 << 16;

// The modes of an ordering comparison. They are plain numbers, because the fast path reads them
// from an atomic and only tests for 0.

/// The comparison is evaluated as written.
pub(super) const MODE_PLAIN: u32 = 0;
/// It is evaluated as written, after a test for a *tie*: whether its sides are equal. Only on a tie
/// does a comparison differ from its twin.
const MODE_SEEK_TIE: u32 = 1;
/// Its twin is evaluated instead.
const MODE_TWIN: u32 = 2;
/// The session has not been consulted yet.
const MODE_UNKNOWN: u32 = 3;

/// The probe of one operand.
///
/// The expression in the source may be the negation of the operand, as `a != b` is of `a == b`.
/// `targets` is indexed by the operand's value, and the other arrays by the expression's.
#[derive(Debug)]
pub struct OperandProbe {
    /// For each edge, its credit and its target.
    pub(super) edges: [AtomicU32; 2],
    /// How often each edge has taken the slow path.
    slow_steps: [AtomicU32; 2],
    /// One of the `MODE_` constants. It matters only for comparisons and closures' results.
    pub(super) mode: AtomicU32,
    /// How often the sides of the comparison have been sampled.
    pub(super) side_samples: AtomicU32,
    /// Whether each edge is unmutated and need not be recorded or counted any more. Only an
    /// optimised build sets it.
    pub(super) can_bypass: [AtomicBool; 2],
    site: u64,
    operand: u16,
    /// The targets with no mutant.
    targets: [u16; 2],
    is_negated: bool,
    records_ties: bool,
}

impl OperandProbe {
    /// The probe of the operand with the index `operand` in the condition with the key `site`.
    ///
    /// `targets` say where evaluation goes when the operand is false and when it is true. With
    /// `is_negated`, the evaluated expression is the operand's negation. With `records_ties`, a
    /// recording run tests whether the sides of the comparison are equal.
    pub const fn new(
        site: u64,
        operand: u16,
        targets: [u16; 2],
        is_negated: bool,
        records_ties: bool,
    ) -> Self {
        Self {
            edges: [AtomicU32::new(0), AtomicU32::new(0)],
            slow_steps: [AtomicU32::new(0), AtomicU32::new(0)],
            mode: AtomicU32::new(MODE_UNKNOWN),
            side_samples: AtomicU32::new(0),
            can_bypass: [AtomicBool::new(false), AtomicBool::new(false)],
            site,
            operand,
            targets,
            is_negated,
            records_ties,
        }
    }

    /// Whether the caller should test the comparison's sides for equality.
    #[inline(always)]
    pub fn seeks_tie(&self) -> bool {
        let mode = self.mode();
        mode == MODE_SEEK_TIE || (mode == MODE_UNKNOWN && self.decide_mode() == MODE_SEEK_TIE)
    }

    /// Whether the comparison's twin is the active mutant.
    pub fn is_twin(&self) -> bool {
        let mode = self.mode();
        mode == MODE_TWIN || (mode == MODE_UNKNOWN && self.decide_mode() == MODE_TWIN)
    }

    /// Records that the comparison's sides were equal. One tie is enough, so the tests stop.
    #[cold]
    pub fn record_tie(&self) {
        if let Some(session) = session::current() {
            session.record_tie(self.site, self.operand);
        }
        self.mode.store(MODE_PLAIN, Relaxed);
    }

    /// Records the values that the comparison's sides had.
    pub(super) fn record_sides(&self, sides: [i32; 2]) {
        if let Some(session) = session::current() {
            session.record_sides(self.site, self.operand, sides);
        }
    }

    /// Whether the active mutant changes this operand.
    pub fn is_mutated(&self) -> bool {
        let Some(session) = session::current() else { return false };
        session.runs_twin(self.site, self.operand)
            || session.mutated_target(self.edge(false)).is_some()
            || session.mutated_target(self.edge(true)).is_some()
    }

    #[cold]
    fn decide_mode(&self) -> u32 {
        let Some(session) = session::current() else { return MODE_PLAIN };
        let mode = if session.runs_twin(self.site, self.operand) {
            MODE_TWIN
        } else if self.records_ties && session.is_recording() {
            MODE_SEEK_TIE
        } else {
            MODE_PLAIN
        };
        self.mode.store(mode, Relaxed);
        mode
    }

    /// Takes an edge that has no credit: returns its target, and stores that with new credit.
    #[cold]
    #[inline(never)]
    pub(super) fn step_slow(&self, expression_value: bool) -> u16 {
        let edge = self.edge(expression_value);
        let original = self.targets[usize::from(edge.value)];
        let Some(session) = session::current() else { return original };
        let target = session.mutated_target(edge).unwrap_or(original);

        let index = usize::from(expression_value);
        let earlier_grants = self.slow_steps[index].fetch_add(1, Relaxed);
        let credit = session.grant_edge_credit(edge, target, earlier_grants);
        if cfg!(formt_optimised) {
            let can_bypass = session.request_bypass(self.site, earlier_grants);
            self.can_bypass[index].store(can_bypass, Relaxed);
        }
        self.edges[index].store(credit * CREDIT + u32::from(target), Relaxed);
        target
    }

    fn edge(&self, expression_value: bool) -> SiteEdge {
        let value = expression_value != self.is_negated;
        SiteEdge { site: self.site, operand: self.operand, value }
    }
}
