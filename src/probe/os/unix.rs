//! The C library's functions.

use core::ffi::{CStr, c_char, c_int, c_void};
use core::ptr::{self, NonNull};

use super::super::protocol::OPEN_FLAGS;
use super::{MOST_BYTES, fill};

#[cfg(any(target_env = "gnu", target_os = "android"))]
type Offset = core::ffi::c_long;
#[cfg(not(any(target_env = "gnu", target_os = "android")))]
type Offset = i64;

const READ_ONLY: c_int = 0;
const READ_WRITE: c_int = if cfg!(target_os = "linux") { OPEN_FLAGS as c_int } else { 2 };
const PROT_READ_WRITE: c_int = 3;
const MAP_SHARED: c_int = 1;
const SEEK_END: c_int = 2;

// A `no_std` program need not link the C library itself. A static one gets it from `std`.
#[cfg_attr(not(target_feature = "crt-static"), link(name = "c"))]
extern "C" {
    fn getenv(name: *const c_char) -> *const c_char;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn read(file: c_int, buffer: *mut c_void, length: usize) -> isize;
    fn write(file: c_int, buffer: *const c_void, length: usize) -> isize;
    fn lseek(file: c_int, offset: Offset, whence: c_int) -> Offset;
    fn close(file: c_int) -> c_int;
    fn mmap(
        start: *mut c_void,
        length: usize,
        protection: c_int,
        flags: c_int,
        file: c_int,
        offset: Offset,
    ) -> *mut c_void;
    fn munmap(start: *mut c_void, length: usize) -> c_int;
    fn _exit(code: c_int) -> !;
}

/// An open file.
struct Descriptor(c_int);

impl Descriptor {
    fn open(path: &CStr, flags: c_int) -> Option<Self> {
        // SAFETY: `path` is a C string.
        let descriptor = unsafe { open(path.as_ptr(), flags) };
        (descriptor >= 0).then(|| Self(descriptor))
    }

    fn bytes(self) -> impl Iterator<Item = u8> {
        let chunks = core::iter::from_fn(move || {
            let (file, mut chunk) = (&self, [0; 1024]);
            // SAFETY: the call writes no more than the chunk holds.
            let length = unsafe { read(file.0, chunk.as_mut_ptr().cast(), chunk.len()) };
            (length > 0).then(|| chunk.into_iter().take(length as usize))
        });
        chunks.flatten()
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // SAFETY: the descriptor is this file's own.
        unsafe { close(self.0) };
    }
}

/// Reads the variable `name` into `value`, and returns whether it is set.
pub(super) fn variable(name: &CStr, value: &mut [u8; MOST_BYTES]) -> bool {
    // SAFETY: `name` is a C string, and `getenv` gives null or a C string. Whoever changes the
    // environment promises that nobody is reading it.
    let own = unsafe { getenv(name.as_ptr()).as_ref().map(|text| CStr::from_ptr(text)) };
    own.map(|text| fill(value, text.to_bytes())).is_some()
        || cfg!(target_os = "linux") && inherited(name, value)
}

/// A case may start a program with an empty environment. One of its ancestors still has ours.
fn inherited(name: &CStr, value: &mut [u8; MOST_BYTES]) -> bool {
    let mut process = [0; 10];
    process[..4].copy_from_slice(b"self");
    loop {
        let environment = of_process(&process, b"environ").into_iter().flat_map(Descriptor::bytes);
        if after(environment, 0, &[name.to_bytes(), b"="], value) {
            return true;
        }
        let status = of_process(&process, b"status").into_iter().flat_map(Descriptor::bytes);
        if !after(status, b'\n', &[b"PPid:\t"], &mut process) {
            return false;
        }
    }
}

/// The file `/proc/{process}/{name}`. `process` ends at its first zero.
fn of_process(process: &[u8], name: &[u8]) -> Option<Descriptor> {
    let mut path = [0; 32];
    let bytes = b"/proc/".iter().chain(process.iter().take_while(|&&byte| byte != 0));
    path.iter_mut().zip(bytes.chain(b"/").chain(name)).for_each(|(to, from)| *to = *from);
    Descriptor::open(CStr::from_bytes_until_nul(&path).ok()?, READ_ONLY)
}

/// Among entries that each end in `end`, finds the first that starts with the parts of `prefix`.
/// Its rest becomes the C string in `rest`.
fn after(mut bytes: impl Iterator<Item = u8>, end: u8, prefix: &[&[u8]], rest: &mut [u8]) -> bool {
    let mut wanted = Some(prefix.iter().copied().flatten().peekable());
    while wanted.as_mut().is_none_or(|wanted| wanted.peek().is_some()) {
        let Some(byte) = bytes.next() else { return false };
        if byte == end {
            wanted = Some(prefix.iter().copied().flatten().peekable());
        } else if wanted.as_mut().and_then(Iterator::next) != Some(&byte) {
            wanted = None;
        }
    }
    rest.fill(0);
    let text = bytes.take_while(|&byte| byte != end).take(rest.len() - 1);
    rest.iter_mut().zip(text).for_each(|(to, from)| *to = from);
    true
}

/// Maps the file at `path`, if it has `length` bytes.
pub(super) fn map(path: &CStr, length: usize) -> Option<NonNull<c_void>> {
    let file = Descriptor::open(path, READ_WRITE)?;
    // SAFETY: the descriptor is open, and the system chooses a place that nothing else has.
    let start = unsafe {
        if lseek(file.0, 0, SEEK_END) != length as Offset {
            return None;
        }
        mmap(ptr::null_mut(), length, PROT_READ_WRITE, MAP_SHARED, file.0, 0)
    };
    NonNull::new(start).filter(|start| start.as_ptr() as isize != -1)
}

/// # Safety
///
/// [`map`] gave `start` for this `length`, and nothing uses it afterwards.
pub(super) unsafe fn unmap(start: NonNull<c_void>, length: usize) {
    munmap(start.as_ptr(), length);
}

pub(super) fn complain(text: &[u8]) {
    // SAFETY: the call reads no more than `text` holds.
    unsafe { write(2, text.as_ptr().cast(), text.len()) };
}

pub(super) fn exit(code: i32) -> ! {
    // SAFETY: the call takes a plain number.
    unsafe { _exit(code) }
}
