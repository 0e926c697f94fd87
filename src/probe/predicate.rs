//! Probes the result of a closure, which is a condition only if its type is `bool`.
//!
//! The lifter sees no types, so the probe has to find that out at run time.
#![allow(unsafe_code)]

use core::any::TypeId;

use super::operand::OperandProbe;
use super::type_id::erased_type_id;

impl OperandProbe {
    /// If `value` is a `bool`, takes its edge and returns the condition's outcome.
    ///
    /// Any other value is returned as it is. A tie is then recorded, which the engine reads as "this
    /// is no condition": a closure's result has no sides, so the event is otherwise unused.
    ///
    /// A trait could not make this choice without changing how the user's types are inferred.
    pub fn step_if_bool<T>(&self, mut value: T) -> T {
        if erased_type_id::<T>() == TypeId::of::<bool>() {
            // SAFETY: `T` is `bool`. That has no lifetime, so no other type gets its id when
            // lifetimes are erased.
            let as_bool = unsafe { &mut *core::ptr::from_mut(&mut value).cast::<bool>() };
            *as_bool = self.step(*as_bool) == 1;
        } else if self.seeks_tie() {
            self.record_tie();
        }
        value
    }
}
