//! Released names of items that now have other names.

use crate::run_lock::RunLock;

#[doc(hidden)]
#[deprecated(note = "use `HAS_PROBES`")]
pub const LIFTS: bool = cfg!(all(debug_assertions, formt_dev_profile));

#[doc(hidden)]
#[deprecated(note = "use `RunLock`")]
pub type Turn = RunLock;

#[doc(hidden)]
impl RunLock {
    #[deprecated(note = "use `acquire_for_case`")]
    pub fn of_case() -> Self {
        Self::acquire_for_case()
    }

    #[deprecated(note = "use `acquire_for_runner`")]
    pub fn of_runner() -> Self {
        Self::acquire_for_runner()
    }
}
