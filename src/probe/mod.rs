//! The probe that instrumented code calls. It knows jump tables, and nothing of forms.
//!
//! Each edge of each operand is a word in a static. The word holds the edge's target and a credit.
//! While there is credit, taking the edge costs one load and one store. When it runs out, the
//! [session](session) decides the target, notes what the runner wants to know, and grants more.

mod macros;
pub mod protocol;
mod session;
mod word;

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use protocol::Edge;
use word::Word;

/// The credit is the upper half of an edge's word, and the target the lower.
const CREDIT: u32 = 1 << 16;

/// The probe of one operand.
#[derive(Debug)]
pub struct Gate {
    /// Taken when the evaluated expression is false.
    pub if_false: Switch,
    /// Taken when it is true.
    pub if_true: Switch,
    /// The [`Mode`] plus one, or 0 until the session has been asked.
    mode: Word,
    notes_ties: bool,
}

/// One edge.
#[derive(Debug)]
pub struct Switch {
    word: Word,
    /// How often the session was asked.
    asked: AtomicU32,
    edge: Edge,
    original: u16,
}

/// How an ordering comparison is evaluated.
#[derive(Clone, Copy, Debug)]
pub enum Mode {
    /// As written.
    Plain,
    /// As written, after a check whether its sides are equal.
    Ties,
    /// As its twin.
    Twin,
}

impl Gate {
    /// `targets` are the operand's own, for false and for true. With `negated`, the expression
    /// that is evaluated is the operand's negation.
    pub const fn new(
        site: u64,
        operand: u16,
        targets: [u16; 2],
        negated: bool,
        notes_ties: bool,
    ) -> Self {
        const fn switch(edge: Edge, targets: [u16; 2]) -> Switch {
            Switch {
                word: Word::new(),
                asked: AtomicU32::new(0),
                edge,
                original: targets[edge.value as usize],
            }
        }
        Self {
            if_false: switch(Edge { site, operand, value: negated }, targets),
            if_true: switch(Edge { site, operand, value: !negated }, targets),
            mode: Word::new(),
            notes_ties,
        }
    }

    /// The outcome of a condition that has only this operand.
    #[inline(always)]
    pub fn pass(&self, value: bool) -> bool {
        (if value { &self.if_true } else { &self.if_false }).take() == 1
    }

    /// Whether the mode may be other than [`Mode::Plain`].
    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        self.mode.get() != Mode::Plain as u32 + 1
    }

    /// How to evaluate the comparison.
    #[inline(always)]
    pub fn mode(&self) -> Mode {
        const TIES: u32 = Mode::Ties as u32 + 1;
        const TWIN: u32 = Mode::Twin as u32 + 1;
        match self.mode.get() {
            TIES => Mode::Ties,
            TWIN => Mode::Twin,
            _ => self.ask(),
        }
    }

    /// Whether the mode is [`Mode::Twin`].
    #[inline(always)]
    pub fn is_twin(&self) -> bool {
        matches!(self.mode(), Mode::Twin)
    }

    #[cold]
    fn ask(&self) -> Mode {
        let Some(session) = session::current() else { return Mode::Plain };
        let mode = session.mode(self.if_true.edge, self.notes_ties);
        self.mode.set(mode as u32 + 1);
        mode
    }

    /// Notes that the comparison's sides were equal. Once is enough.
    #[cold]
    pub fn tie(&self) {
        if let Some(session) = session::current() {
            session.tie(self.if_true.edge);
        }
        self.mode.set(Mode::Plain as u32 + 1);
    }
}

impl Switch {
    /// Takes the edge, and returns its target.
    ///
    /// Threads may overwrite each other's credit, which only blurs the count. The target is the
    /// same in every word that is ever stored.
    #[inline(always)]
    pub fn take(&self) -> u16 {
        let word = self.word.get();
        if word < CREDIT {
            return self.ask();
        }
        self.word.set(word - CREDIT);
        word as u16
    }

    #[cold]
    #[inline(never)]
    fn ask(&self) -> u16 {
        let Some(session) = session::current() else { return self.original };
        let asked = self.asked.fetch_add(1, Relaxed);
        let target = session.target(self.edge).unwrap_or(self.original);
        self.word.set(session.grant(self.edge, asked) * CREDIT + u32::from(target));
        target
    }
}
