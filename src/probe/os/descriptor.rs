//! An open file on Unix.

use core::ffi::{CStr, c_char, c_int};

extern "C" {
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn close(file: c_int) -> c_int;
}

/// A file descriptor that is closed when it is dropped.
pub(super) struct Descriptor(c_int);

impl Descriptor {
    pub(super) fn open(path: &CStr, flags: c_int) -> Option<Self> {
        // SAFETY: `path` is a C string.
        let descriptor = unsafe { open(path.as_ptr(), flags) };
        if descriptor < 0 { None } else { Some(Self(descriptor)) }
    }

    pub(super) fn raw(&self) -> c_int {
        self.0
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // SAFETY: nothing else owns the descriptor.
        unsafe { close(self.0) };
    }
}
