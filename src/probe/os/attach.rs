//! Finds this process's shared memory and maps it.
//!
//! That happens before `main`. Later, the program may have cleared its environment, changed its
//! user or closed its file descriptors.

use core::ffi::CStr;
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicPtr};

use super::c_string::{MAX_PATH_BYTES, write_c_string};
use super::mapping::Mapping;
use super::system;
use crate::probe::protocol::{ENV_VARIABLE_C, IDLE, SharedMemory};

/// The path to try when the environment names none, as in a program that a case starts with an
/// empty environment. It is the file for a case that runs alone. Only `cargo formt` compiles a path
/// in, which is safe because nobody else runs the programs of its build.
const FALLBACK_PATH: Option<&str> = option_env!("FORMT_DEFAULT_SHARED_FILE");

static HAS_STARTED: AtomicBool = AtomicBool::new(false);
static HAS_FINISHED: AtomicBool = AtomicBool::new(false);
/// It stays null if the process belongs to no run.
static MEMORY: AtomicPtr<SharedMemory> = AtomicPtr::new(ptr::null_mut());

/// How far the process is with finding its shared memory.
pub(crate) enum Attachment {
    /// Another call of [`attach`] is still looking. Only probed code that runs before `main` can
    /// see this.
    InProgress,
    /// The memory, or `None` if the process belongs to no run.
    Done(Option<&'static SharedMemory>),
}

/// Returns this process's shared memory. The first call finds and maps it.
pub(crate) fn attach() -> Attachment {
    if !HAS_FINISHED.load(Acquire) {
        let had_started = HAS_STARTED.swap(true, Relaxed);
        if had_started {
            return Attachment::InProgress;
        }
        if let Some(mapping) = find_and_map() {
            MEMORY.store(mapping.leak(), Relaxed);
        }
        HAS_FINISHED.store(true, Release);
    }
    // SAFETY: the pointer is null, or that of a mapping that is never dropped.
    Attachment::Done(unsafe { MEMORY.load(Relaxed).as_ref() })
}

/// It is not inlined, so that its large buffer stays out of the stack frames of the probes.
#[inline(never)]
fn find_and_map() -> Option<Mapping> {
    let mut buffer = [0; MAX_PATH_BYTES];
    let is_set = system::read_variable(ENV_VARIABLE_C, &mut buffer);
    if !is_set {
        write_c_string(&mut buffer, FALLBACK_PATH?.as_bytes());
        return Mapping::open(CStr::from_bytes_until_nul(&buffer).ok()?);
    }
    let path = CStr::from_bytes_until_nul(&buffer).ok()?;
    if path.to_bytes() == IDLE.as_bytes() {
        return None;
    }
    let Some(mapping) = Mapping::open(path) else {
        // If the program went on unrecorded, the conditions that it reaches would count as unreached.
        system::write_stderr(b"formt: cannot open the log that FORMT_PROBE names; unset it\n");
        system::exit()
    };
    Some(mapping)
}

/// Makes the system's loader call [`attach`] before `main`.
///
/// A build with no probes may still link this crate, and must not run any of it. Hence the `cfg`.
#[cfg(all(not(miri), any(formt_command, all(debug_assertions, formt_dev_profile))))]
#[used]
#[cfg_attr(all(unix, not(target_vendor = "apple")), link_section = ".init_array")]
#[cfg_attr(target_vendor = "apple", link_section = "__DATA,__mod_init_func")]
#[cfg_attr(windows, link_section = ".CRT$XCU")]
static ATTACH_BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn start() {
        attach();
    }
    start
};

/// Turns the process into a fork server, if the engine has asked for one.
///
/// The section's number puts this before the program's own constructors, so that each child runs
/// those afresh. It needs glibc, because no other C library passes the arguments to a constructor.
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
#[cfg_attr(
    any(formt_command, all(debug_assertions, formt_dev_profile)),
    used,
    link_section = ".init_array.00001"
)]
#[cfg_attr(not(any(formt_command, all(debug_assertions, formt_dev_profile))), allow(dead_code))]
static SERVE_BEFORE_CONSTRUCTORS: extern "C" fn(core::ffi::c_int, *mut *const core::ffi::c_char) = {
    extern "C" fn start(argc: core::ffi::c_int, argv: *mut *const core::ffi::c_char) {
        // If a probe has run already, each child would inherit what that has decided.
        let has_probe_run = HAS_STARTED.load(Relaxed);
        let Attachment::Done(Some(memory)) = attach() else { return };
        if !has_probe_run && memory.is_fork_server_requested() {
            // SAFETY: the C library has passed `argc` and `argv`, and `std` has yet to start.
            unsafe { super::fork_server::serve(memory, argc as usize, argv) }
        }
    }
    start
};
