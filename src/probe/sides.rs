//! Samples the values on the two sides of a comparison, so that a report can show them.
#![allow(unsafe_code)]

use core::any::TypeId;
use core::sync::atomic::Ordering::Relaxed;

use super::operand::{MODE_PLAIN, OperandProbe};
use super::type_id::erased_type_id;

/// A process samples only this many evaluations of each comparison, because sampling is slow.
const MAX_SAMPLES: u32 = 64;

impl OperandProbe {
    /// Records the two sides, if both are integers that fit an `i32`.
    ///
    /// After enough samples the comparison goes back to the fast path, unless the caller
    /// `also_seeks_tie` and so has more to do.
    ///
    /// # Safety
    ///
    /// Each pointer must point to a value that can be read. It need not be aligned, since it may
    /// point to the field of a packed struct.
    pub unsafe fn sample_sides<L: ?Sized, R: ?Sized>(
        &self,
        left: *const L,
        right: *const R,
        also_seeks_tie: bool,
    ) {
        if self.side_samples.load(Relaxed) < MAX_SAMPLES {
            self.side_samples.fetch_add(1, Relaxed);
            // SAFETY: the caller guarantees that both can be read.
            let sides = unsafe { (read_as_i32(left), read_as_i32(right)) };
            if let (Some(left), Some(right)) = sides {
                self.record_sides([left, right]);
            }
        } else if !also_seeks_tie {
            self.mode.store(MODE_PLAIN, Relaxed);
        }
    }
}

/// The value at `pointer`, if that is an integer or a `char` which fits an `i32`.
///
/// # Safety
///
/// As for [`OperandProbe::sample_sides`].
unsafe fn read_as_i32<T: ?Sized>(pointer: *const T) -> Option<i32> {
    let id = erased_type_id::<T>();
    macro_rules! return_if_one_of {
        ($($ty:ty $(as $integer:ty)?),*) => {$(
            if id == TypeId::of::<$ty>() {
                // SAFETY: `T` is this type. It has no lifetime, so no other type gets its id.
                let value = unsafe { pointer.cast::<$ty>().read_unaligned() };
                return i32::try_from(value $(as $integer)?).ok();
            }
        )*};
    }
    return_if_one_of!(usize, u8, i32, u32, u64, i64, char as u32, u16, i16, i8, isize, u128, i128);
    None
}
