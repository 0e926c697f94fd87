//! The fork server: a loaded test binary that waits before `main`, and forks once for each run.
//!
//! That saves each run the time for loading and linking. The server's stdin is a socket. The engine
//! sends one byte there to ask for a child, and gets the child's wait status back when it has ended.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

use super::system;
use crate::probe::protocol::SharedMemory;

const STDIN: c_int = 0;
const O_RDONLY: c_int = 0;

extern "C" {
    fn fork() -> c_int;
    fn waitpid(process: c_int, status: *mut c_int, options: c_int) -> c_int;
    fn read(file: c_int, buffer: *mut c_void, length: usize) -> isize;
    fn write(file: c_int, buffer: *const c_void, length: usize) -> isize;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn close(file: c_int) -> c_int;
}

/// Serves the engine until it closes the socket. Returns only in a child, which then has the
/// arguments that the engine has put into `memory`.
///
/// # Safety
///
/// `argv` must be the program's own list of `argc` arguments, and nothing may have read it yet.
pub(super) unsafe fn serve(memory: &'static SharedMemory, argc: usize, argv: *mut *const c_char) {
    fork_on_each_request();

    // SAFETY: the path is a C string. `open` takes the lowest free descriptor, so the child's stdin
    // becomes `/dev/null` in the place of the socket.
    unsafe {
        close(STDIN);
        open(c"/dev/null".as_ptr(), O_RDONLY);
    }
    // The program's name, at index 0, stays.
    for (index, argument) in (1..=argc).zip(memory.arguments().chain([ptr::null()])) {
        // SAFETY: `argv` has room for `argc` entries and a null. `std` stops at the first null, and
        // the arguments stay valid because `memory` is never unmapped.
        unsafe { argv.add(index).write(argument) };
    }
}

/// Returns in each child. The server itself ends here, as soon as a call fails.
fn fork_on_each_request() {
    // The first status belongs to no child. It tells the engine that the server is ready.
    let mut status: c_int = 0;
    loop {
        send_status(status);
        wait_for_request();
        // SAFETY: none of the program's own code has run, so there is no other thread.
        let child = unsafe { fork() };
        if child == 0 {
            return;
        }
        if child < 0 {
            system::exit();
        }
        // SAFETY: the call writes one `c_int`.
        let ended = unsafe { waitpid(child, &raw mut status, 0) };
        if ended != child {
            system::exit();
        }
    }
}

fn send_status(status: c_int) {
    let length = size_of::<c_int>();
    // SAFETY: `status` has `length` bytes.
    let written = unsafe { write(STDIN, (&raw const status).cast(), length) };
    if written != length as isize {
        system::exit();
    }
}

fn wait_for_request() {
    let mut request = 0_u8;
    // SAFETY: the call writes at most one byte.
    let received = unsafe { read(STDIN, (&raw mut request).cast(), 1) };
    if received != 1 {
        system::exit();
    }
}
