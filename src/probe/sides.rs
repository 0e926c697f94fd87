//! Notes the values that a comparison's sides have, so that a report can show them.
#![allow(unsafe_code)]

use core::any::TypeId;
use core::sync::atomic::Ordering::Relaxed;

use super::outside::erased_id;
use super::{OperandProbe, PLAIN, session};

/// How many evaluations of one comparison a process looks at.
const LOOKS: u32 = 64;

impl OperandProbe {
    /// Notes the sides, if they are small integers. `seeks_tie` says whether the gate has that to
    /// do too, when it has seen enough.
    ///
    /// # Safety
    ///
    /// Each pointer is to a value that can be read. It need not be aligned, as the field of a packed
    /// struct is not.
    pub unsafe fn see<L: ?Sized, R: ?Sized>(
        &self,
        left: *const L,
        right: *const R,
        seeks_tie: bool,
    ) {
        if self.looks.load(Relaxed) < LOOKS {
            self.looks.fetch_add(1, Relaxed);
            // SAFETY: the caller vouches for both.
            if let (Some(left), Some(right)) = unsafe { (small(left), small(right)) } {
                if let Some(session) = session::current() {
                    session.see(self.edge(true), [left, right]);
                }
            }
        } else if !seeks_tie {
            self.watch.store(PLAIN, Relaxed);
        }
    }
}

/// The value at `place`, if that is an integer or a `char` which an `i32` can hold.
///
/// # Safety
///
/// As for [`OperandProbe::see`].
unsafe fn small<T: ?Sized>(place: *const T) -> Option<i32> {
    let id = erased_id::<T>();
    macro_rules! read {
        ($($ty:ty $(as $plain:ty)?),*) => {$(
            if id == TypeId::of::<$ty>() {
                // SAFETY: no other type has the id of one that has no lifetime.
                let value = unsafe { place.cast::<$ty>().read_unaligned() };
                return i32::try_from(value $(as $plain)?).ok();
            }
        )*};
    }
    read!(usize, u8, i32, u32, u64, i64, char as u32, u16, i16, i8, isize, u128, i128);
    None
}
