//! Owns a memory mapping of the shared file.

use core::ffi::CStr;
use core::mem::ManuallyDrop;
use core::ptr::NonNull;

use super::system;
use crate::probe::protocol::SharedMemory;

/// A [`SharedMemory`] that is mapped into this process until this value is dropped.
#[derive(Debug)]
pub struct Mapping(NonNull<SharedMemory>);

// SAFETY: a `SharedMemory` consists of atomics, and any thread may unmap it.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// Maps the file at `path`, which must have [`SharedMemory::SIZE`] bytes.
    pub fn open(path: &CStr) -> Option<Self> {
        let start = system::map(path, SharedMemory::SIZE)?;
        Some(Self(start.cast()))
    }

    /// Keeps the file mapped until the process ends, and returns its address.
    pub(super) fn leak(self) -> *mut SharedMemory {
        ManuallyDrop::new(self).0.as_ptr()
    }
}

impl core::ops::Deref for Mapping {
    type Target = SharedMemory;

    fn deref(&self) -> &SharedMemory {
        // SAFETY: the mapping has the size of a `SharedMemory` and is aligned to a page, and any
        // bytes are valid for its atomics.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: `map` returned this pointer, and no reference to the memory outlives `self`.
        unsafe { system::unmap(self.0.cast(), SharedMemory::SIZE) }
    }
}
