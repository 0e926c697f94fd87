//! The probe of an operand in an optimised build, which only `cargo formt` makes.
//!
//! The unmutated targets are fixed in the probe's type, where the optimiser can see them. It then
//! turns the walk through the jump table back into the condition as it was written. So an operand
//! that the mutant does not concern costs only the load of one flag.

use core::sync::atomic::Ordering::Relaxed;

use super::operand::OperandProbe;

/// An [`OperandProbe`] whose type holds the targets for when the evaluated expression is false and
/// when it is true.
#[derive(Debug)]
pub struct FixedOperandProbe<const IF_FALSE: u16, const IF_TRUE: u16>(pub OperandProbe);

impl<const IF_FALSE: u16, const IF_TRUE: u16> FixedOperandProbe<IF_FALSE, IF_TRUE> {
    /// See [`OperandProbe::step`].
    #[inline(always)]
    pub fn step(&self, value: bool) -> u16 {
        if self.0.can_bypass[usize::from(value)].load(Relaxed) {
            if value { IF_TRUE } else { IF_FALSE }
        } else {
            self.0.step(value)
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
