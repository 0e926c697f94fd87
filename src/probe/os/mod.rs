//! All that the probes need from the operating system: finding and mapping the shared memory,
//! forking, and ending the process.
// The probes cannot use `std`, so they have to call the system's own functions.
#![allow(unsafe_code)]

#[cfg(all(target_os = "linux", not(miri)))]
mod ancestors;
mod attach;
mod c_string;
#[cfg(all(unix, not(miri)))]
mod descriptor;
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
mod fork_server;
mod mapping;

// These three files define the same functions.
#[cfg_attr(all(unix, not(miri)), path = "unix.rs")]
#[cfg_attr(all(windows, not(miri)), path = "windows.rs")]
#[cfg_attr(any(miri, not(any(unix, windows))), path = "inert.rs")]
mod system;

pub(super) use attach::{Attachment, attach};
pub use mapping::Mapping;
pub(super) use system::exit;
