//! Everything that differs between platforms.
// The standard library has no process groups, signals, job objects or seccomp.
#![allow(unsafe_code)]

#[cfg(unix)]
mod kill;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod unix;
#[cfg(unix)]
pub(super) use {signals::Signals, unix::Group};

#[cfg(windows)]
mod windows;
#[cfg(windows)]
pub(super) use windows::{Group, Signals};

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
pub(super) use linux::kill_marked;
#[cfg(target_os = "linux")]
pub use linux::{sibling_threads, thread_names};

#[cfg(target_os = "macos")]
mod macos;

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod calls;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod filter;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod server;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
pub use server::Server;
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
pub use watcher::Server;
#[cfg_attr(
    not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))),
    path = "unwatched.rs"
)]
mod watcher;
pub use watcher::Watcher;

/// Only Linux shows the environments of other processes.
#[cfg(not(target_os = "linux"))]
pub(super) fn kill_marked(_mark: &str) {}

/// The names of this process's threads. Only Linux lists them.
#[cfg(not(target_os = "linux"))]
pub fn thread_names() -> Vec<String> {
    Vec::new()
}

/// For each other child of this process's parent, its threads' names. Only Linux lists them.
#[cfg(not(target_os = "linux"))]
pub fn sibling_threads() -> Vec<Vec<String>> {
    Vec::new()
}
