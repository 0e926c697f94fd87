//! The probe of an operand in a `const fn`.
//!
//! Such a function may also run inside the compiler, where a probe cannot work. Only an unstable
//! intrinsic can tell run time from compile time. So only `cargo formt` compiles this module, since
//! it builds the probe itself and can leave the module out if the compiler refuses it.

use core::intrinsics::const_eval_select;

use super::operand::OperandProbe;

/// Acts as an [`OperandProbe`] at run time, and as the unmutated operand at compile time.
///
/// The compiler cannot read the probe's state while it evaluates a constant. So the type's
/// parameters hold the targets for when the evaluated expression is false and when it is true.
#[derive(Debug)]
pub struct ConstOperandProbe<const IF_FALSE: u16, const IF_TRUE: u16>(pub OperandProbe);

/// Defines methods that call the [`OperandProbe`] at run time, and return a fixed value at compile
/// time.
macro_rules! forward_at_run_time {
    ($($name:ident -> $output:ty = $compile_time_value:expr;)*) => {$(
        #[doc = concat!("See [`OperandProbe::", stringify!($name), "`].")]
        #[inline(always)]
        pub const fn $name(&self) -> $output {
            const fn at_compile_time(_: &OperandProbe) -> $output {
                $compile_time_value
            }
            const_eval_select((&self.0,), at_compile_time, OperandProbe::$name)
        }
    )*};
}

impl<const IF_FALSE: u16, const IF_TRUE: u16> ConstOperandProbe<IF_FALSE, IF_TRUE> {
    /// See [`OperandProbe::step`].
    #[inline(always)]
    pub const fn step(&self, value: bool) -> u16 {
        const fn at_compile_time(_: &OperandProbe, _: bool, unmutated_target: u16) -> u16 {
            unmutated_target
        }
        fn at_run_time(probe: &OperandProbe, value: bool, _: u16) -> u16 {
            probe.step(value)
        }
        let unmutated_target = if value { IF_TRUE } else { IF_FALSE };
        const_eval_select((&self.0, value, unmutated_target), at_compile_time, at_run_time)
    }

    forward_at_run_time! {
        mode -> u32 = 0;
        seeks_tie -> bool = false;
        is_twin -> bool = false;
        record_tie -> () = ();
    }
}
