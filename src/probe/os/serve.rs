//! Lets a loaded test binary stand by before `main`, and fork once for each run.
//!
//! That spares each run the loading and the linking. The engine asks with a byte on stdin, which is
//! a socket, and gets each child's status back there.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

use super::super::protocol::SharedMemory;

extern "C" {
    fn fork() -> c_int;
    fn waitpid(process: c_int, status: *mut c_int, options: c_int) -> c_int;
    fn read(file: c_int, buffer: *mut c_void, length: usize) -> isize;
    fn write(file: c_int, buffer: *const c_void, length: usize) -> isize;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn close(file: c_int) -> c_int;
}

/// Returns only in a child, whose arguments are then those in `log`.
///
/// # Safety
///
/// `arguments` is the program's own list, with `count` entries, and nothing has read it yet.
pub(super) unsafe fn serve(
    log: &'static SharedMemory,
    count: usize,
    arguments: *mut *const c_char,
) {
    // The first status only says that the server is there.
    let (mut status, mut request): (c_int, u8) = (0, 0);
    // SAFETY: each call gets a buffer as long as it is told. The list has room for `count` entries
    // and a null, at which `std` stops, and the log is never unmapped.
    unsafe {
        loop {
            let length = size_of::<c_int>();
            let is_asked = write(0, (&raw const status).cast(), length) == length as isize
                && read(0, (&raw mut request).cast(), 1) == 1;
            match if is_asked { fork() } else { -1 } {
                0 => break,
                child if child > 0 && waitpid(child, &raw mut status, 0) == child => {}
                _ => super::exit(),
            }
        }
        close(0);
        open(c"/dev/null".as_ptr(), 0);
        for (index, word) in (1..=count).zip(log.arguments().chain([ptr::null()])) {
            arguments.add(index).write(word);
        }
    }
}
