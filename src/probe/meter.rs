//! The probe of a function: it notes that the function ran, and counts its calls and its loops' turns.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::session;

/// Counts the turns of one function. Like an edge, it asks the session only when its credit runs out.
#[derive(Debug)]
pub struct Meter {
    pub(super) credit: AtomicU32,
    asked: AtomicU32,
    is_noted: AtomicBool,
    routine: u64,
}

impl Meter {
    /// The meter of the function with the key `routine`.
    pub const fn new(routine: u64) -> Self {
        let (credit, asked) = (AtomicU32::new(0), AtomicU32::new(0));
        Self { credit, asked, is_noted: AtomicBool::new(false), routine }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn ask(&self) {
        let Some(session) = session::current() else { return };
        // The flag comes second, since another thread may end the process as soon as it is set.
        if !self.is_noted.load(Relaxed) {
            session.enter(self.routine);
            self.is_noted.store(true, Relaxed);
        }
        self.credit.store(session.grant_turns(self.asked.fetch_add(1, Relaxed)), Relaxed);
    }
}
