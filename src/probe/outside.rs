//! Gates for conditions that a probe cannot stand in the middle of.
#![allow(unsafe_code)]

use core::any::TypeId;
use core::marker::PhantomData;

use super::{OperandProbe, session};

/// Notes that a check has failed, unless it is told that the check has passed.
#[derive(Debug)]
pub struct FailGuard(&'static OperandProbe);

impl OperandProbe {
    /// Whether the active mutant is this operand's.
    pub fn is_mutated(&self) -> bool {
        let [if_false, if_true] = [false, true].map(|value| self.edge(value));
        session::current().is_some_and(|session| {
            session.has_twin(if_true)
                || session.target(if_false).or(session.target(if_true)).is_some()
        })
    }

    /// Watches a check that leaves the function when it fails.
    pub fn keep_vigil(&'static self) -> FailGuard {
        FailGuard(self)
    }

    /// Takes the edge of `value` if that is a `bool`, and returns the outcome. Any other value comes
    /// back as it is, and is noted as a tie, which a predicate has no other use for.
    ///
    /// A trait could not make this choice without changing how the user's types are inferred.
    pub fn step_if_bool<T>(&self, mut value: T) -> T {
        if erased_id::<T>() == TypeId::of::<bool>() {
            // SAFETY: `bool` has no lifetime, so no other type has its id once lifetimes are erased.
            let flag = unsafe { &mut *core::ptr::from_mut(&mut value).cast::<bool>() };
            *flag = self.step(*flag) == 1;
        } else if self.seeks_tie() {
            self.tie();
        }
        value
    }
}

impl FailGuard {
    /// The check has passed.
    pub fn end(self) {
        self.0.step(true);
        core::mem::forget(self);
    }
}

impl Drop for FailGuard {
    fn drop(&mut self) {
        self.0.step(false);
    }
}

/// The id of `T` with `'static` for each of its lifetimes.
pub(super) fn erased_id<T: ?Sized>() -> TypeId {
    trait Identified {
        fn id(&self) -> TypeId
        where
            Self: 'static;
    }

    impl<T: ?Sized> Identified for PhantomData<T> {
        fn id(&self) -> TypeId
        where
            Self: 'static,
        {
            TypeId::of::<T>()
        }
    }

    let marker: &dyn Identified = &PhantomData::<T>;
    // SAFETY: only a lifetime changes. The marker holds no value, and `id` reads none.
    unsafe { core::mem::transmute::<&dyn Identified, &(dyn Identified + 'static)>(marker) }.id()
}
