//! Finds the log and maps it, before the program can close its descriptors, change its user or
//! clear its environment.
// Without `std`, the system's own functions are all that there is.
#![allow(unsafe_code)]

#[cfg_attr(all(unix, not(miri)), path = "unix.rs")]
#[cfg_attr(all(windows, not(miri)), path = "windows.rs")]
#[cfg_attr(any(miri, not(any(unix, windows))), path = "inert.rs")]
mod system;

#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
mod serve;

use core::ffi::CStr;
use core::ptr::{self, NonNull};
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicPtr};

use super::protocol::{C_VARIABLE, IDLE, SharedMemory};

/// The exit code of a process that a probe ends. The engine goes by the log, not by this.
const GAVE_UP: i32 = 86;

/// Room for a path and its final zero.
const MOST_BYTES: usize = 4096;

/// The log of the one case that is running alone. `cargo formt` compiles its path in, for programs
/// that a case starts with no environment. Nobody else runs the programs of that build.
const USUAL_LOG: Option<&str> = option_env!("FORMT_USUAL_LOG");

static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
static IS_ATTACHED: AtomicBool = AtomicBool::new(false);
static LOG: AtomicPtr<SharedMemory> = AtomicPtr::new(ptr::null_mut());

/// A build with no probes may still have this crate in it, and must not run any of it.
#[cfg(all(not(miri), any(formt_command, all(debug_assertions, formt_dev_profile))))]
#[used]
#[cfg_attr(all(unix, not(target_vendor = "apple")), link_section = ".init_array")]
#[cfg_attr(target_vendor = "apple", link_section = "__DATA,__mod_init_func")]
#[cfg_attr(windows, link_section = ".CRT$XCU")]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn start() {
        attach();
    }
    start
};

/// It comes before the program's own constructors, so that each child of a server runs those anew.
/// Only glibc hands a constructor the arguments.
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
#[cfg_attr(
    any(formt_command, all(debug_assertions, formt_dev_profile)),
    used,
    link_section = ".init_array.00001"
)]
#[cfg_attr(not(any(formt_command, all(debug_assertions, formt_dev_profile))), allow(dead_code))]
static BEFORE_ALL: extern "C" fn(core::ffi::c_int, *mut *const core::ffi::c_char) = {
    extern "C" fn start(count: core::ffi::c_int, arguments: *mut *const core::ffi::c_char) {
        let is_first = !HAS_BEGUN.load(Relaxed);
        let is_invited =
            |log: &&SharedMemory| is_first && log.task.load(Relaxed) == super::protocol::SERVE;
        if let Some(log) = attach().flatten().filter(is_invited) {
            // SAFETY: the C library has passed both, and `std` has yet to start.
            unsafe { serve::serve(log, count as usize, arguments) }
        }
    }
    start
};

/// A [`SharedMemory`] in this process's memory.
#[derive(Debug)]
pub struct Mapping(NonNull<SharedMemory>);

// SAFETY: a log is nothing but atomics, and any thread may unmap it.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// Maps the file at `path`, which has [`SharedMemory::SIZE`] bytes.
    pub fn open(path: &CStr) -> Option<Self> {
        system::map(path, SharedMemory::SIZE).map(|start| Self(start.cast()))
    }
}

impl core::ops::Deref for Mapping {
    type Target = SharedMemory;

    fn deref(&self) -> &SharedMemory {
        // SAFETY: the mapping is as long as a log, starts on a page, and any bytes are valid atomics.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: `map` gave this pointer, and no reference outlives `self`.
        unsafe { system::unmap(self.0.cast(), SharedMemory::SIZE) }
    }
}

/// This process's log, if it has one. `None` while that is being found out, which matters only to
/// probed code that runs before `main`.
pub(super) fn attach() -> Option<Option<&'static SharedMemory>> {
    if !IS_ATTACHED.load(Acquire) {
        if HAS_BEGUN.swap(true, Relaxed) {
            return None;
        }
        if let Some(mapping) = find() {
            LOG.store(core::mem::ManuallyDrop::new(mapping).0.as_ptr(), Relaxed);
        }
        IS_ATTACHED.store(true, Release);
    }
    // SAFETY: the pointer is null, or that of a mapping that is never dropped.
    Some(unsafe { LOG.load(Relaxed).as_ref() })
}

/// Ends the process at once.
pub(super) fn exit() -> ! {
    system::exit(GAVE_UP)
}

#[inline(never)]
fn find() -> Option<Mapping> {
    let mut buffer = [0; MOST_BYTES];
    if !system::variable(C_VARIABLE, &mut buffer) {
        fill(&mut buffer, USUAL_LOG?.as_bytes());
        return Mapping::open(CStr::from_bytes_until_nul(&buffer).ok()?);
    }
    let path = CStr::from_bytes_until_nul(&buffer).ok()?;
    if path.to_bytes() == IDLE.as_bytes() {
        return None;
    }
    // Going on would report conditions as unreached that are not.
    Some(Mapping::open(path).unwrap_or_else(|| {
        system::complain(b"formt: cannot open the log that FORMT_PROBE names; unset it\n");
        exit()
    }))
}

/// Makes `buffer` the C string of as much of `text` as fits.
fn fill(buffer: &mut [u8; MOST_BYTES], text: &[u8]) {
    let length = text.len().min(MOST_BYTES - 1);
    buffer[..length].copy_from_slice(&text[..length]);
    buffer[length] = 0;
}
