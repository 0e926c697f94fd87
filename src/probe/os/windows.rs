//! The functions of kernel32. Text is UTF-8 outside this file.

use core::ffi::{CStr, c_void};
use core::ptr::{self, NonNull};

use super::MOST_BYTES;

type Handle = *mut c_void;

const GENERIC_READ_WRITE: u32 = 0xc000_0000;
const SHARE_ALL: u32 = 7;
const OPEN_EXISTING: u32 = 3;
const PAGE_READWRITE: u32 = 4;
const FILE_MAP_WRITE: u32 = 2;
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

/// `text` in UTF-16, with a final zero.
fn wide(text: &CStr) -> [u16; MOST_BYTES] {
    let mut wide = [0; MOST_BYTES];
    let units = text.to_str().unwrap_or_default().encode_utf16().take(MOST_BYTES - 1);
    wide.iter_mut().zip(units).for_each(|(to, from)| *to = from);
    wide
}

/// Reads the variable `name` into `value`, and returns whether it is set.
pub(super) fn variable(name: &CStr, value: &mut [u8; MOST_BYTES]) -> bool {
    // A unit of UTF-16 takes up to three bytes.
    let mut units = [0; MOST_BYTES / 4];
    // SAFETY: the name ends in a zero, and the call writes no more than `units` holds.
    let length = unsafe {
        GetEnvironmentVariableW(wide(name).as_ptr(), units.as_mut_ptr(), units.len() as u32)
    };
    let mut end = 0;
    for c in char::decode_utf16(units.into_iter().take(length as usize)).flatten() {
        end += c.encode_utf8(&mut value[end..]).len();
    }
    value[end] = 0;
    length > 0
}

/// Maps the file at `path`, if it has `length` bytes.
pub(super) fn map(path: &CStr, length: usize) -> Option<NonNull<c_void>> {
    let (path, none) = (wide(path), ptr::null_mut());
    // SAFETY: the path ends in a zero. Each call fails cleanly on the handle of one that failed,
    // and a view keeps its file open by itself.
    unsafe {
        let file =
            CreateFileW(path.as_ptr(), GENERIC_READ_WRITE, SHARE_ALL, none, OPEN_EXISTING, 0, none);
        if file as isize == -1 {
            return None;
        }
        let mapping = CreateFileMappingW(file, none, PAGE_READWRITE, 0, 0, ptr::null());
        let start = MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, length);
        CloseHandle(mapping);
        CloseHandle(file);
        NonNull::new(start)
    }
}

/// # Safety
///
/// [`map`] gave `start`, and nothing uses it afterwards.
pub(super) unsafe fn unmap(start: NonNull<c_void>, _length: usize) {
    UnmapViewOfFile(start.as_ptr());
}

pub(super) fn complain(text: &[u8]) {
    // SAFETY: the call reads no more than `text` holds, and writes one number.
    unsafe {
        let stderr = GetStdHandle(STD_ERROR_HANDLE);
        WriteFile(stderr, text.as_ptr(), text.len() as u32, &mut 0, ptr::null_mut());
    }
}

pub(super) fn exit(code: i32) -> ! {
    loop {
        // SAFETY: the handle stands for this process.
        unsafe { TerminateProcess(GetCurrentProcess(), code as u32) };
    }
}
