//! The gate of an operand in an optimised build.
//!
//! Only `cargo formt` makes such a build. Away from the mutant, an operand there costs one load, and
//! the optimiser turns the walk through its jump table back into the condition as it was written.

use core::sync::atomic::Ordering::Relaxed;

use super::OperandProbe;

/// A [`OperandProbe`] whose type holds the targets for an expression that is false and true.
#[derive(Debug)]
pub struct FixedOperandProbe<const IF_FALSE: u16, const IF_TRUE: u16>(pub OperandProbe);

impl<const IF_FALSE: u16, const IF_TRUE: u16> FixedOperandProbe<IF_FALSE, IF_TRUE> {
    /// See [`OperandProbe::step`].
    #[inline(always)]
    pub fn step(&self, value: bool) -> u16 {
        match (self.0.is_idle[usize::from(value)].load(Relaxed), value) {
            (true, false) => IF_FALSE,
            (true, true) => IF_TRUE,
            (false, _) => self.0.step(value),
        }
    }
}

impl<const IF_FALSE: u16, const IF_TRUE: u16> core::ops::Deref
    for FixedOperandProbe<IF_FALSE, IF_TRUE>
{
    type Target = OperandProbe;

    #[inline(always)]
    fn deref(&self) -> &OperandProbe {
        &self.0
    }
}
