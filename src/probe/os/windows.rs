//! The system's functions on Windows, from kernel32. Outside this file, all text is UTF-8.

use core::ffi::{CStr, c_void};
use core::ptr::{self, NonNull};

use super::c_string::MAX_PATH_BYTES;
use crate::probe::protocol::PROBE_EXIT_CODE;

type Handle = *mut c_void;

const GENERIC_READ_WRITE: u32 = 0xc000_0000;
const SHARE_ALL: u32 = 7;
const OPEN_EXISTING: u32 = 3;
const PAGE_READWRITE: u32 = 4;
const FILE_MAP_WRITE: u32 = 2;
const INVALID_HANDLE_VALUE: isize = -1;
const STD_ERROR_HANDLE: u32 = -12_i32 as u32;

#[link(name = "kernel32")]
extern "system" {
    fn GetEnvironmentVariableW(name: *const u16, value: *mut u16, room: u32) -> u32;
    fn CreateFileW(
        path: *const u16,
        access: u32,
        share: u32,
        security: *const c_void,
        creation: u32,
        flags: u32,
        template: Handle,
    ) -> Handle;
    fn CreateFileMappingW(
        file: Handle,
        security: *const c_void,
        protection: u32,
        size_high: u32,
        size_low: u32,
        name: *const u16,
    ) -> Handle;
    fn MapViewOfFile(mapping: Handle, access: u32, high: u32, low: u32, length: usize) -> Handle;
    fn UnmapViewOfFile(start: *const c_void) -> i32;
    fn CloseHandle(handle: Handle) -> i32;
    fn GetStdHandle(which: u32) -> Handle;
    fn WriteFile(file: Handle, text: *const u8, length: u32, written: *mut u32, _: Handle) -> i32;
    fn GetCurrentProcess() -> Handle;
    fn TerminateProcess(process: Handle, code: u32) -> i32;
}

/// Reads the environment variable `name` into `value`, and returns whether it is set.
pub(super) fn read_variable(name: &CStr, value: &mut [u8; MAX_PATH_BYTES]) -> bool {
    // A unit of UTF-16 takes up to three bytes in UTF-8, so this many always fit into `value`.
    let mut units = [0; MAX_PATH_BYTES / 4];
    // SAFETY: the name ends in a zero, and the call writes no more than `units` holds.
    let length = unsafe {
        GetEnvironmentVariableW(to_utf16(name).as_ptr(), units.as_mut_ptr(), units.len() as u32)
    };
    let mut end = 0;
    for c in char::decode_utf16(units.into_iter().take(length as usize)).flatten() {
        end += c.encode_utf8(&mut value[end..]).len();
    }
    value[end] = 0;
    length > 0
}

/// Maps the file at `path` for reading and writing, if it has `length` bytes.
pub(super) fn map(path: &CStr, length: usize) -> Option<NonNull<c_void>> {
    let path = to_utf16(path);
    let null = ptr::null_mut();
    // SAFETY: the path ends in a zero. If a call fails, the next one fails cleanly on its handle.
    // The handles can be closed, because a view keeps its file open by itself.
    unsafe {
        let file =
            CreateFileW(path.as_ptr(), GENERIC_READ_WRITE, SHARE_ALL, null, OPEN_EXISTING, 0, null);
        if file as isize == INVALID_HANDLE_VALUE {
            return None;
        }
        let mapping = CreateFileMappingW(file, null, PAGE_READWRITE, 0, 0, ptr::null());
        let start = MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, length);
        CloseHandle(mapping);
        CloseHandle(file);
        NonNull::new(start)
    }
}

/// # Safety
///
/// [`map`] must have returned `start`, and nothing may use it afterwards.
pub(super) unsafe fn unmap(start: NonNull<c_void>, _length: usize) {
    UnmapViewOfFile(start.as_ptr());
}

pub(super) fn write_stderr(text: &[u8]) {
    // SAFETY: the call reads no more than `text` holds, and writes one number.
    unsafe {
        let stderr = GetStdHandle(STD_ERROR_HANDLE);
        WriteFile(stderr, text.as_ptr(), text.len() as u32, &mut 0, ptr::null_mut());
    }
}

/// Ends the process at once, with no destructors and no exit handlers.
pub(crate) fn exit() -> ! {
    loop {
        // SAFETY: the handle stands for this process.
        unsafe { TerminateProcess(GetCurrentProcess(), PROBE_EXIT_CODE as u32) };
    }
}

/// `text` in UTF-16, with a final zero.
fn to_utf16(text: &CStr) -> [u16; MAX_PATH_BYTES] {
    let mut buffer = [0; MAX_PATH_BYTES];
    let units = text.to_str().unwrap_or_default().encode_utf16().take(MAX_PATH_BYTES - 1);
    for (stored, unit) in buffer.iter_mut().zip(units) {
        *stored = unit;
    }
    buffer
}
