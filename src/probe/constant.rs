//! The gate of an operand in a `const fn`.
//!
//! Only an unstable intrinsic can tell run time from compile time. So this is compiled only by
//! `cargo formt`, which builds the probe itself and checks that the compiler takes it.

use core::intrinsics::const_eval_select;

use super::OperandProbe;

/// A [`OperandProbe`] at run time. While the compiler evaluates a constant there is no mutant, and no
/// static can be read, so the type holds the targets for an expression that is false and true.
#[derive(Debug)]
pub struct ConstOperandProbe<const IF_FALSE: u16, const IF_TRUE: u16>(pub OperandProbe);

/// Defines methods that are the gate's own at run time, and give a fixed answer at compile time.
macro_rules! at_run_time {
    ($($name:ident -> $output:ty = $otherwise:expr;)*) => {$(
        #[doc = concat!("See [`OperandProbe::", stringify!($name), "`].")]
        #[inline(always)]
        pub const fn $name(&self) -> $output {
            const fn compiling(_: &OperandProbe) -> $output {
                $otherwise
            }
            const_eval_select((&self.0,), compiling, OperandProbe::$name)
        }
    )*};
}

impl<const IF_FALSE: u16, const IF_TRUE: u16> ConstOperandProbe<IF_FALSE, IF_TRUE> {
    /// See [`OperandProbe::step`].
    #[inline(always)]
    pub const fn step(&self, value: bool) -> u16 {
        const fn compiling(_: &OperandProbe, _: bool, target: u16) -> u16 {
            target
        }
        fn running(gate: &OperandProbe, value: bool, _: u16) -> u16 {
            gate.step(value)
        }
        let target = if value { IF_TRUE } else { IF_FALSE };
        const_eval_select((&self.0, value, target), compiling, running)
    }

    at_run_time! {
        watch -> u32 = 0;
        seeks_tie -> bool = false;
        is_twin -> bool = false;
        tie -> () = ();
    }
}
