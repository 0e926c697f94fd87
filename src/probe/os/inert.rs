//! Where no run can reach a program, as under Miri, its probes do nothing.

use core::ffi::{CStr, c_void};
use core::ptr::NonNull;

pub(super) fn variable(_name: &CStr, _value: &mut [u8; super::MOST_BYTES]) -> bool {
    false
}

pub(super) fn map(_path: &CStr, _length: usize) -> Option<NonNull<c_void>> {
    None
}

pub(super) unsafe fn unmap(_start: NonNull<c_void>, _length: usize) {}

pub(super) fn complain(_text: &[u8]) {}

pub(super) fn exit(_code: i32) -> ! {
    unreachable!("only a process with a log is ended")
}
