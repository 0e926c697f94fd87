//! The system's functions where there is no usable system, as under Miri. No shared memory is ever
//! found, so the probes do nothing.

use core::ffi::{CStr, c_void};
use core::ptr::NonNull;

use super::c_string::MAX_PATH_BYTES;

pub(super) fn read_variable(_name: &CStr, _value: &mut [u8; MAX_PATH_BYTES]) -> bool {
    false
}

pub(super) fn map(_path: &CStr, _length: usize) -> Option<NonNull<c_void>> {
    None
}

pub(super) unsafe fn unmap(_start: NonNull<c_void>, _length: usize) {}

pub(super) fn write_stderr(_text: &[u8]) {}

pub(crate) fn exit() -> ! {
    unreachable!("only a process with shared memory is ended")
}
