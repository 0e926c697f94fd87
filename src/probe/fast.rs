//! What a probe does on every evaluation.
//!
//! Probes run in unoptimised builds. There, `AtomicU32::load` and `store` are chains of calls that
//! match on the ordering, and a probed loop is several times as slow as with these few
//! instructions. There is no safe way to get the instructions alone.
//!
//! `--cfg=formt_portable_probes` selects the portable code, which `cargo xtask bench probes` uses to
//! compare the two. `docs/performance.md` has the figures.
#![allow(unsafe_code)]

use core::sync::atomic::Ordering::Relaxed;

use super::meter::Meter;
use super::operand::{CREDIT, OperandProbe};

#[cfg(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    not(miri),
    not(formt_portable_probes)
))]
impl OperandProbe {
    /// Takes the edge of `value`, and returns its target. The portable version says how.
    // SAFETY: the body follows the ABI. Its load and store are those of a relaxed `AtomicU32`, at
    // `self.edges[value]`.
    #[unsafe(naked)]
    pub extern "sysv64" fn step(&self, value: bool) -> u16 {
        extern "sysv64" fn slow_path(probe: &OperandProbe, value: bool) -> u16 {
            probe.step_slow(value)
        }
        core::arch::naked_asm!(
            "movzx esi, sil",
            "mov eax, [rdi + 4 * rsi + {edges}]",
            "sub eax, {credit}",
            "jb 2f",
            "mov [rdi + 4 * rsi + {edges}], eax",
            "ret",
            "2: jmp {slow_path}",
            edges = const core::mem::offset_of!(OperandProbe, edges),
            credit = const CREDIT,
            slow_path = sym slow_path,
        )
    }

    /// How the operand's comparison is evaluated. 0 means as it is written.
    #[inline(always)]
    pub fn mode(&self) -> u32 {
        if cfg!(formt_optimised) {
            return self.mode.load(Relaxed);
        }
        let mode;
        // SAFETY: this is the instruction of a relaxed load, and `self.mode` is an `AtomicU32`.
        unsafe {
            core::arch::asm!(
                "mov {:e}, [{} + {offset}]",
                lateout(reg) mode,
                in(reg) self,
                offset = const core::mem::offset_of!(OperandProbe, mode),
                options(nostack, preserves_flags),
            );
        }
        mode
    }
}

#[cfg(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    not(miri),
    not(formt_portable_probes),
    not(formt_optimised)
))]
impl Meter {
    /// Counts one call. The portable version says how.
    // SAFETY: the store is that of a relaxed `AtomicBool`, and `turn` takes the same argument.
    #[unsafe(naked)]
    pub extern "sysv64" fn call(&self) {
        core::arch::naked_asm!(
            "mov byte ptr [rdi + {is_called}], 1",
            "jmp {turn}",
            is_called = const core::mem::offset_of!(Meter, is_called),
            turn = sym Self::turn,
        )
    }

    /// Counts one turn. The portable version says how.
    // SAFETY: as for `OperandProbe::step`, at `self.credit`.
    #[unsafe(naked)]
    pub extern "sysv64" fn turn(&self) {
        extern "sysv64" fn slow_path(meter: &Meter) {
            meter.turn_slow();
        }
        core::arch::naked_asm!(
            "mov eax, [rdi + {credit}]",
            "sub eax, 1",
            "jb 2f",
            "mov [rdi + {credit}], eax",
            "ret",
            "2: jmp {slow_path}",
            credit = const core::mem::offset_of!(Meter, credit),
            slow_path = sym slow_path,
        )
    }
}

// These are not inlined, so they are fast wherever this crate alone is optimised.
#[cfg(not(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    not(miri),
    not(formt_portable_probes)
)))]
impl OperandProbe {
    /// Takes the edge of `value`, and returns its target.
    ///
    /// Threads may overwrite each other's credit, which only blurs the count. The target is the
    /// same in every word that is ever stored.
    pub fn step(&self, value: bool) -> u16 {
        let edge = &self.edges[value as usize];
        let word = edge.load(Relaxed);
        if word < CREDIT {
            return self.step_slow(value);
        }
        edge.store(word - CREDIT, Relaxed);
        word as u16
    }

    /// How the operand's comparison is evaluated. 0 means as it is written.
    #[cfg_attr(formt_optimised, inline(always))]
    pub fn mode(&self) -> u32 {
        self.mode.load(Relaxed)
    }
}

#[cfg(not(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    not(miri),
    not(formt_portable_probes),
    not(formt_optimised)
)))]
impl Meter {
    /// Counts one call, which is a turn too.
    #[cfg_attr(formt_optimised, inline(always))]
    pub fn call(&self) {
        self.is_called.store(true, Relaxed);
        self.turn();
    }

    /// Counts one turn.
    #[cfg_attr(formt_optimised, inline(always))]
    pub fn turn(&self) {
        match self.credit.load(Relaxed) {
            0 => self.turn_slow(),
            credit => self.credit.store(credit - 1, Relaxed),
        }
    }
}
