//! A relaxed atomic that is cheap without optimisation.
//!
//! In a debug build, `AtomicU32::load` and `store` are chains of calls that match on the ordering,
//! and they make a probed loop about three times as slow as these single instructions do. There is
//! no safe way to get the instruction alone.
#![allow(unsafe_code)]

use core::sync::atomic::AtomicU32;

/// 32 bits that any thread may read and write, with no ordering.
#[derive(Debug)]
#[repr(transparent)]
pub(super) struct Word(AtomicU32);

impl Word {
    pub(super) const fn new() -> Self {
        Self(AtomicU32::new(0))
    }
}

#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", not(miri)))]
impl Word {
    #[inline(always)]
    pub(super) fn get(&self) -> u32 {
        let value;
        // SAFETY: `self` is an aligned `AtomicU32`, and this is the instruction of a relaxed load.
        unsafe {
            core::arch::asm!("mov {:e}, [{}]", lateout(reg) value, in(reg) self, options(nostack, preserves_flags));
        }
        value
    }

    #[inline(always)]
    pub(super) fn set(&self, value: u32) {
        // SAFETY: `self` is an aligned `AtomicU32`, and this is the instruction of a relaxed store.
        unsafe {
            core::arch::asm!("mov [{}], {:e}", in(reg) self, in(reg) value, options(nostack, preserves_flags));
        }
    }
}

#[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64", not(miri))))]
impl Word {
    #[inline(always)]
    pub(super) fn get(&self) -> u32 {
        self.0.load(core::sync::atomic::Ordering::Relaxed)
    }

    #[inline(always)]
    pub(super) fn set(&self, value: u32) {
        self.0.store(value, core::sync::atomic::Ordering::Relaxed);
    }
}
