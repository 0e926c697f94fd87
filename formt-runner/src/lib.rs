//! The test harness of formt: it runs the mutants, shows the survivors, and keeps snapshots.
//!
//! Add it as a dev-dependency. Then write [`main!`] in a test target with `harness = false`, or
//! [`check!`] in an ordinary test module.

mod arguments;
mod call_site;
mod check;
mod folders;
mod neighbours;
mod options;
mod progress;
mod registry;
mod run_case;
mod snapshots;
mod spec_name;
mod suite;
mod trials;

/// The one value that a run produces. Its JSON is described in `docs/report.md`.
pub mod report {
    pub use formt_core::Kind;
    pub use formt_core::site::Omission;
    pub use formt_report::{
        Assignment, Case, CaseStatus, Cause, Closest, Condition, Counts, FormText, Language,
        Mutant, Obstacle, Place, Report, Shard, SourceLine, Spec, Standing, Suggestion, Unexamined,
        VERSION, Verdict, Warning,
    };
}

/// What the macros' expansions use.
#[doc(hidden)]
pub mod __private {
    pub use crate::call_site::CallSite;
    pub use crate::check::check;
    pub use crate::options::names;
    pub use crate::trials::{main, refuse_libtest};
}

#[doc(hidden)]
pub use insta;

/// The `main` function of a test target with `harness = false`.
///
/// It makes one trial of each `#[formt::case]` and one of each `#[formt::spec]`. A spec's trial
/// passes when its snapshot accepts all of its findings.
///
/// ```no_run
/// formt_runner::main!();
/// ```
///
/// Options go between the parentheses. [`Options`] lists them.
///
/// ```no_run
/// formt_runner::main!(operators = [delete, force], min_score = 90, logic = ["rules.toml"]);
/// ```
#[macro_export]
macro_rules! main {
    ($($options:tt)*) => {
        fn main() -> ::std::process::ExitCode {
            $crate::__private::main($crate::__call_site!(), $crate::__options!($($options)*))
        }

        // Only libtest builds this, and under libtest `main` would never run.
        #[::core::prelude::v1::test]
        fn formt_needs_harness_false() {
            $crate::__private::refuse_libtest();
        }
    };
}

/// A test named `formt_check` that runs the mutants, for an ordinary `#[cfg(test)]` module.
///
/// The binary's `#[formt::case]`s judge them. With `all_tests`, so does each of its `#[test]`s.
/// It takes the same [`Options`] as [`main!`].
///
/// ```
/// #[cfg(test)]
/// mod tests {
///     formt_runner::check!(all_tests);
/// }
/// ```
#[macro_export]
macro_rules! check {
    ($($options:tt)*) => {
        #[::core::prelude::v1::test]
        fn formt_check() -> ::std::process::ExitCode {
            $crate::__private::check($crate::__call_site!(), $crate::__options!($($options)*))
        }
    };
}

pub use options::Options;

/// Turns `name = value, flag` into calls, so that an unknown option is an error at its name.
#[doc(hidden)]
#[macro_export]
macro_rules! __options {
    ($($name:ident $(= $value:expr)?),* $(,)?) => {{
        use $crate::__private::names::*;
        $crate::Options::default()$(.$name($($value)?))*
    }};
}

/// insta takes its paths from where its macro expands, which has to be the user's crate.
#[doc(hidden)]
#[macro_export]
macro_rules! __call_site {
    () => {
        $crate::__private::CallSite {
            package: ::core::env!("CARGO_PKG_NAME"),
            folder: ::core::env!("CARGO_MANIFEST_DIR"),
            file: ::core::file!(),
            module: ::core::module_path!(),
            assert_snapshot: |name, text| $crate::insta::assert_snapshot!(name, text),
        }
    };
}
