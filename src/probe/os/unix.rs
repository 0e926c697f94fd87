//! The system's functions on Unix, from the C library.

use core::ffi::{CStr, c_char, c_int, c_void};
use core::ptr::{self, NonNull};

use super::c_string::{MAX_PATH_BYTES, write_c_string};
use super::descriptor::Descriptor;
use crate::probe::protocol::{OPEN_FLAGS, PROBE_EXIT_CODE};

/// C's `off_t`.
#[cfg(any(target_env = "gnu", target_os = "android"))]
type FileOffset = core::ffi::c_long;
#[cfg(not(any(target_env = "gnu", target_os = "android")))]
type FileOffset = i64;

const O_RDWR: c_int = 2;
const PROT_READ_WRITE: c_int = 3;
const MAP_SHARED: c_int = 1;
const MAP_FAILED: isize = -1;
const SEEK_END: c_int = 2;
const STDERR: c_int = 2;

// A `no_std` program may not link the C library itself, so this does. A statically linked program
// gets it from `std`.
#[cfg_attr(not(target_feature = "crt-static"), link(name = "c"))]
extern "C" {
    fn getenv(name: *const c_char) -> *const c_char;
    fn write(file: c_int, buffer: *const c_void, length: usize) -> isize;
    fn lseek(file: c_int, offset: FileOffset, whence: c_int) -> FileOffset;
    fn mmap(
        start: *mut c_void,
        length: usize,
        protection: c_int,
        flags: c_int,
        file: c_int,
        offset: FileOffset,
    ) -> *mut c_void;
    fn munmap(start: *mut c_void, length: usize) -> c_int;
    fn _exit(code: c_int) -> !;
}

/// Reads the environment variable `name` into `value`, and returns whether it is set. On Linux, it
/// also counts as set if an ancestor of this process has it.
pub(super) fn read_variable(name: &CStr, value: &mut [u8; MAX_PATH_BYTES]) -> bool {
    // SAFETY: `name` is a C string. Whoever changes the environment has to ensure that no other
    // thread is reading it.
    let found = unsafe { getenv(name.as_ptr()) };
    if found.is_null() {
        #[cfg(target_os = "linux")]
        return super::ancestors::read_variable(name, value);
        #[cfg(not(target_os = "linux"))]
        return false;
    }
    // SAFETY: `getenv` returns a C string unless it returns null.
    let text = unsafe { CStr::from_ptr(found) };
    write_c_string(value, text.to_bytes());
    true
}

/// Maps the file at `path` for reading and writing, if it has exactly `length` bytes.
pub(super) fn map(path: &CStr, length: usize) -> Option<NonNull<c_void>> {
    let flags = if cfg!(target_os = "linux") { OPEN_FLAGS as c_int } else { O_RDWR };
    let file = Descriptor::open(path, flags)?;
    // SAFETY: the descriptor is open.
    let file_length = unsafe { lseek(file.raw(), 0, SEEK_END) };
    if file_length != length as FileOffset {
        return None;
    }
    // SAFETY: the descriptor is open, and the system chooses an address that nothing else uses.
    let start =
        unsafe { mmap(ptr::null_mut(), length, PROT_READ_WRITE, MAP_SHARED, file.raw(), 0) };
    if start as isize == MAP_FAILED { None } else { NonNull::new(start) }
}

/// # Safety
///
/// [`map`] must have returned `start` for this `length`, and nothing may use it afterwards.
pub(super) unsafe fn unmap(start: NonNull<c_void>, length: usize) {
    munmap(start.as_ptr(), length);
}

pub(super) fn write_stderr(text: &[u8]) {
    // SAFETY: the call reads no more than `text` holds.
    unsafe { write(STDERR, text.as_ptr().cast(), text.len()) };
}

/// Ends the process at once, with no destructors and no exit handlers.
pub(crate) fn exit() -> ! {
    // SAFETY: the call takes a plain number.
    unsafe { _exit(PROBE_EXIT_CODE) }
}
