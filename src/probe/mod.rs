//! The probe that instrumented code calls. It knows jump tables, and nothing of forms.
//!
//! Each edge of each operand is a word in a static. The word holds the edge's target and a credit.
//! While there is credit, taking the edge costs one load and one store. When it runs out, the
//! [`session`] decides the target, notes what the runner wants to know, and grants more.

#[cfg(formt_const_probes)]
pub mod constant;
mod fast;
#[cfg(formt_optimised)]
pub mod fixed;
mod macros;
mod meter;
mod os;
mod outside;
pub mod protocol;
#[cfg(formt_command)]
pub mod query;
mod session;
mod sides;

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

pub use meter::Meter;
pub use os::Mapping;
use protocol::Edge;

/// The credit is the upper half of an edge's word, and the target the lower.
const CREDIT: u32 = 1 << 16;

/// The mode of an ordering comparison that is evaluated as written.
const PLAIN: u32 = 0;
/// It is evaluated as written, after a check whether its sides are equal.
const TIES: u32 = 1;
/// Its twin is evaluated.
const TWIN: u32 = 2;
/// The session has not been asked yet.
const UNKNOWN: u32 = 3;

/// The probe of one operand. Its arrays are indexed by the value of the evaluated expression.
#[derive(Debug)]
pub struct OperandProbe {
    edges: [AtomicU32; 2],
    /// How often each edge has asked the session.
    asked: [AtomicU32; 2],
    /// The mode of an ordering comparison.
    watch: AtomicU32,
    /// How often the sides of that comparison have been looked at.
    looks: AtomicU32,
    /// Whether nobody needs to hear of each edge any more, nor to have it counted.
    is_idle: [AtomicBool; 2],
    site: u64,
    operand: u16,
    targets: [u16; 2],
    negated: bool,
    notes_ties: bool,
}

impl OperandProbe {
    /// `targets` are the operand's own, for false and for true. With `negated`, the expression
    /// that is evaluated is the operand's negation.
    pub const fn new(
        site: u64,
        operand: u16,
        targets: [u16; 2],
        negated: bool,
        notes_ties: bool,
    ) -> Self {
        Self {
            edges: [AtomicU32::new(0), AtomicU32::new(0)],
            asked: [AtomicU32::new(0), AtomicU32::new(0)],
            watch: AtomicU32::new(UNKNOWN),
            looks: AtomicU32::new(0),
            is_idle: [AtomicBool::new(false), AtomicBool::new(false)],
            site,
            operand,
            targets,
            negated,
            notes_ties,
        }
    }

    /// Whether the comparison is to be checked for equal sides.
    #[inline(always)]
    pub fn seeks_tie(&self) -> bool {
        let mode = self.watch();
        mode == TIES || mode == UNKNOWN && self.ask_mode() == TIES
    }

    /// Whether the comparison's twin is the active mutant.
    pub fn is_twin(&self) -> bool {
        let mode = self.watch();
        mode == TWIN || mode == UNKNOWN && self.ask_mode() == TWIN
    }

    /// Notes that the comparison's sides were equal. Once is enough.
    #[cold]
    pub fn tie(&self) {
        if let Some(session) = session::current() {
            session.tie(self.edge(true));
        }
        self.watch.store(PLAIN, Relaxed);
    }

    #[cold]
    fn ask_mode(&self) -> u32 {
        let Some(session) = session::current() else { return PLAIN };
        let mode = match self.edge(true) {
            edge if session.has_twin(edge) => TWIN,
            _ if self.notes_ties && session.is_recording() => TIES,
            _ => PLAIN,
        };
        self.watch.store(mode, Relaxed);
        mode
    }

    #[cold]
    #[inline(never)]
    fn ask_target(&self, evaluated: bool) -> u16 {
        let (edge, index) = (self.edge(evaluated), usize::from(evaluated));
        let original = self.targets[usize::from(edge.value)];
        let Some(session) = session::current() else { return original };
        let target = session.target(edge).unwrap_or(original);
        let asked = self.asked[index].fetch_add(1, Relaxed);
        let credit = session.grant(edge, target, asked);
        self.is_idle[index]
            .store(cfg!(formt_optimised) && session.spares(self.site, asked), Relaxed);
        self.edges[index].store(credit * CREDIT + u32::from(target), Relaxed);
        target
    }

    fn edge(&self, evaluated: bool) -> Edge {
        Edge { site: self.site, operand: self.operand, value: evaluated != self.negated }
    }
}
