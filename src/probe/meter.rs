//! The probe of a function: it notes that the function ran, and counts its calls and its loops' turns.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::session;

/// Counts the turns of one function. Like an edge, it asks the session only when its credit runs out.
#[derive(Debug)]
pub struct Meter {
    pub(super) credit: AtomicU32,
    /// The function has been called since the meter last asked.
    pub(super) is_called: AtomicBool,
    asked: AtomicU32,
    /// How often it has asked with no call in between.
    streak: AtomicU32,
    is_noted: AtomicBool,
    routine: u64,
}

impl Meter {
    /// The meter of the function with the key `routine`.
    pub const fn new(routine: u64) -> Self {
        Self {
            credit: AtomicU32::new(0),
            is_called: AtomicBool::new(false),
            asked: AtomicU32::new(0),
            streak: AtomicU32::new(0),
            is_noted: AtomicBool::new(false),
            routine,
        }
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
        if self.is_called.swap(false, Relaxed) {
            self.streak.store(0, Relaxed);
        } else {
            session.stay(self.routine, self.streak.fetch_add(1, Relaxed));
        }
        self.credit.store(session.grant_turns(self.asked.fetch_add(1, Relaxed)), Relaxed);
    }
}
