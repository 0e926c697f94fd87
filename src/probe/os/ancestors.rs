//! Looks up an environment variable in this process's ancestors, through Linux's `/proc`.
//!
//! A case may start a program with an empty environment. That program still belongs to the run, and
//! one of its ancestors has the variable that names the shared memory.

use core::ffi::{CStr, c_int, c_void};

use super::c_string::MAX_PATH_BYTES;
use super::descriptor::Descriptor;

const O_RDONLY: c_int = 0;

extern "C" {
    fn read(file: c_int, buffer: *mut c_void, length: usize) -> isize;
}

/// Reads the variable `name` into `value`, from the nearest process that was started with it.
/// Returns whether there is one.
pub(super) fn read_variable(name: &CStr, value: &mut [u8; MAX_PATH_BYTES]) -> bool {
    // The name of a folder in `/proc`, padded with zeros.
    let mut process = *b"self\0\0\0\0\0\0";
    loop {
        if let Some(environment) = open_proc_file(&process, b"environ") {
            let has_variable = read_entry(environment, 0, &[name.to_bytes(), b"="], value);
            if has_variable {
                return true;
            }
        }
        // The first process has the parent 0, which has no folder. That ends the search.
        let Some(status) = open_proc_file(&process, b"status") else { return false };
        let has_parent = read_entry(status, b'\n', &[b"PPid:\t"], &mut process);
        if !has_parent {
            return false;
        }
    }
}

/// Opens `/proc/{process}/{name}`. `process` ends at its first zero.
fn open_proc_file(process: &[u8], name: &[u8]) -> Option<Descriptor> {
    let folder = process.iter().take_while(|&&byte| byte != 0);
    let bytes = b"/proc/".iter().chain(folder).chain(b"/").chain(name);
    let mut path = [0; 32];
    for (stored, &byte) in path.iter_mut().zip(bytes) {
        *stored = byte;
    }
    Descriptor::open(CStr::from_bytes_until_nul(&path).ok()?, O_RDONLY)
}

/// In a file of entries that each end in `terminator`, finds the first one that starts with the
/// joined `prefix_parts`. Writes its rest to `value` as a C string, and returns whether it was found.
fn read_entry(file: Descriptor, terminator: u8, prefix_parts: &[&[u8]], value: &mut [u8]) -> bool {
    let mut bytes = core::iter::from_fn(|| read_chunk(&file)).flatten().peekable();
    while bytes.peek().is_some() {
        let mut entry = bytes.by_ref().take_while(|&byte| byte != terminator);
        let mut prefix = prefix_parts.iter().copied().flatten();
        let has_prefix = prefix.all(|&expected| entry.next() == Some(expected));
        if has_prefix {
            value.fill(0);
            let room = value.len() - 1;
            for (stored, byte) in value[..room].iter_mut().zip(entry) {
                *stored = byte;
            }
            return true;
        }
        // Skip the rest of this entry.
        for _ in entry {}
    }
    false
}

/// The next bytes of `file`, or `None` at its end.
fn read_chunk(file: &Descriptor) -> Option<impl Iterator<Item = u8>> {
    let mut chunk = [0; 1024];
    // SAFETY: the call writes no more than `chunk` holds.
    let length = unsafe { read(file.raw(), chunk.as_mut_ptr().cast(), chunk.len()) };
    if length > 0 { Some(chunk.into_iter().take(length as usize)) } else { None }
}
