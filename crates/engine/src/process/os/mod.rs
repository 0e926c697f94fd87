//! Everything that differs between platforms.
// The standard library has no process groups, signals, job objects or seccomp.
#![allow(unsafe_code)]

mod permissions;
pub(crate) use permissions::{share_file_if_root, share_folder_with_all_users};

mod watch;
pub use watch::Watch;

#[cfg(unix)]
mod kill;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod unix;
#[cfg(unix)]
pub(super) use {signals::SignalCatcher, unix::ProcessGroup};

#[cfg(windows)]
mod windows;
#[cfg(windows)]
pub(super) use windows::{ProcessGroup, SignalCatcher};

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
pub(super) use linux::kill_tagged;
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
pub use server::ForkServer;
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
pub use watcher::ForkServer;
#[cfg_attr(
    not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))),
    path = "unwatched.rs"
)]
mod watcher;
pub use watcher::SyscallWatcher;

/// The environment variables that name the temporary folder.
pub(crate) const TEMPORARY_FOLDER_VARIABLES: &[&str] =
    if cfg!(windows) { &["TMP", "TEMP"] } else { &["TMPDIR"] };

/// Only Linux shows the environments of other processes.
#[cfg(not(target_os = "linux"))]
pub(super) fn kill_tagged(_tag: &str) {}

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
