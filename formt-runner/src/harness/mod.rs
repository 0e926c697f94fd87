//! What `main!` and `check!` expand into.

mod arguments;
mod check;
mod invoke;
mod options;
mod progress;
mod registry;
mod suite;
mod trials;

pub use check::check;
pub use options::{Options, operators};
pub use trials::main;

/// Facts about the place where a macro stands.
#[derive(Clone, Copy, Debug)]
pub struct CallSite {
    /// The package's name.
    pub package: &'static str,
    /// The package's folder.
    pub folder: &'static str,
    /// The source file, relative to the workspace.
    pub file: &'static str,
    /// The module.
    pub module: &'static str,
    /// insta's assertion of a name and a text, expanded there.
    pub assert_snapshot: fn(&str, &str),
}

/// Fails the test that exists only when `main!` is built under libtest.
#[track_caller]
pub fn refuse_libtest() {
    assert!(
        formt::__private::protocol::is_child(),
        "`formt_runner::main!` needs its own test target. Add this to Cargo.toml, or use `check!` instead:\n\n\
         [[test]]\nname = \"formt\"\nharness = false\n"
    );
}
