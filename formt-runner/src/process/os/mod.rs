//! Everything that differs between platforms.
// The standard library has no process groups, signals or job objects.
#![allow(unsafe_code)]

#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod unix;
#[cfg(unix)]
pub use unix::{link, stamp};
#[cfg(unix)]
pub(super) use {signals::Signals, unix::Group};

#[cfg(windows)]
mod windows;
#[cfg(windows)]
pub(super) use windows::{Group, Signals};
#[cfg(windows)]
pub use windows::{link, stamp};

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
pub(super) use linux::kill_marked;
#[cfg(target_os = "linux")]
pub(crate) use linux::thread_names;

#[cfg(target_os = "macos")]
mod macos;

/// Only Linux shows the environments of other processes.
#[cfg(not(target_os = "linux"))]
pub(super) fn kill_marked(_variable: &str, _prefix: &str) {}

/// Only Linux lists the threads of a process by name.
#[cfg(not(target_os = "linux"))]
pub(crate) fn thread_names() -> Vec<String> {
    Vec::new()
}
