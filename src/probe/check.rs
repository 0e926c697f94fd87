//! Observes a check such as `assert!(condition)` from the outside.
//!
//! A check prints the text of its condition when it fails, so a probe inside the condition would
//! change the message. Instead, the check runs as written, and its value is inferred: it was true
//! if the next statement is reached, and false if the check panics or returns early.

use super::operand::OperandProbe;

/// Takes the probe's false edge when it is dropped, unless [`FailGuard::pass`] was called.
#[derive(Debug)]
pub struct FailGuard(&'static OperandProbe);

impl OperandProbe {
    /// A guard to hold while the check runs.
    pub fn fail_guard(&'static self) -> FailGuard {
        FailGuard(self)
    }
}

impl FailGuard {
    /// Takes the probe's true edge, because the check has passed.
    pub fn pass(self) {
        self.0.step(true);
        core::mem::forget(self);
    }
}

impl Drop for FailGuard {
    fn drop(&mut self) {
        self.0.step(false);
    }
}
