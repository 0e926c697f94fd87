//! The two uses of Unix signals for which the standard library has no safe function.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::os::unix::process::CommandExt;
use std::process::Command;

/// Makes `command` start with no signal ignored or blocked, as it would from a terminal.
///
/// A process inherits both from its parent. A script that starts `cargo test &` has it ignore
/// SIGINT, for example, and formt would then never notice the Ctrl-C that a test sends.
pub(super) fn start_with_defaults(command: &mut Command) {
    // SAFETY: `restore_defaults` calls only functions that are async-signal-safe.
    unsafe { command.pre_exec(restore_defaults) };
}

/// Sends `signal` to one process.
pub(super) fn send(process_id: u32, signal: i32) -> std::io::Result<()> {
    // SAFETY: `kill` takes no pointer.
    let result = unsafe { libc::kill(process_id.try_into().unwrap(), signal) };
    if result == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
}

fn restore_defaults() -> std::io::Result<()> {
    const STANDARD_SIGNALS: std::ops::RangeInclusive<i32> = 1..=31;
    for signal in STANDARD_SIGNALS {
        // SAFETY: this installs no handler. It fails harmlessly for SIGKILL and SIGSTOP.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
    let mut no_signals = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initialises the set before `sigprocmask` reads it.
    unsafe {
        libc::sigemptyset(no_signals.as_mut_ptr());
        libc::sigprocmask(libc::SIG_SETMASK, no_signals.as_ptr(), std::ptr::null_mut());
    }
    Ok(())
}
