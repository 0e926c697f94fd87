//! Cases, and the binaries that they are in.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

/// The most tests that run in one process by name.
pub(crate) const MAX_BATCH_SIZE: usize = 48;

/// A test binary, and what cargo would run it with.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Program {
    /// The binary.
    pub path: PathBuf,
    /// The folder to run it in.
    pub folder: PathBuf,
    /// Variables to add to the environment.
    pub variables: Vec<(String, OsString)>,
    /// cargo's `runner`: a program that starts the binary, and its first arguments. Usually empty.
    pub runner: Vec<OsString>,
}

/// A test that judges mutants, or a *group*: several cases, run together as `cargo test` runs them.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name in reports. No other case has it.
    pub name: String,
    /// Its binary.
    pub program: Arc<Program>,
    /// How to run it.
    pub invocation: Invocation,
}

/// How a case is run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Invocation {
    /// By this name, through libtest's command line.
    Test(String),
    /// As a whole binary with a harness of its own, with these arguments.
    Binary(Vec<String>),
    /// As a whole binary of its own, which rustdoc has built.
    Doctest {
        /// It passes by failing.
        should_panic: bool,
    },
    /// A group of all the tests of one binary, in one process.
    Together {
        /// The tests. They come before this case in the list of cases.
        members: Vec<usize>,
        /// libtest's arguments, which choose them.
        arguments: Vec<String>,
        /// They run one at a time, and so in a fixed order.
        is_ordered: bool,
    },
    /// A group of these cases, one after another, so that each finds the files that the earlier ones
    /// left. They come before this case, which is used only if one of them fails by itself.
    InSequence(Vec<usize>),
}

impl Program {
    /// The binary as cargo would run it.
    pub fn command(&self) -> Command {
        let mut words = self.runner.iter().map(AsRef::as_ref).chain([self.path.as_os_str()]);
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).current_dir(&self.folder);
        command.envs(self.variables.iter().map(|(name, value)| (name, value)));
        command
    }

    /// The value that `name` has for the binary.
    pub fn variable(&self, name: &str) -> Option<OsString> {
        match self.variables.iter().find(|(added, _)| added == name) {
            Some((_, value)) => Some(value.clone()),
            None => std::env::var_os(name),
        }
    }

    /// How many tests may run at once, if `RUST_TEST_THREADS` says.
    pub fn test_threads(&self) -> Option<usize> {
        self.variable("RUST_TEST_THREADS")?.to_str()?.parse().ok().filter(|&threads| threads > 0)
    }
}

impl Case {
    /// The cases in this group. A single test has none.
    pub fn members(&self) -> &[usize] {
        match &self.invocation {
            Invocation::Together { members, .. } | Invocation::InSequence(members) => members,
            Invocation::Test(_) | Invocation::Binary(_) | Invocation::Doctest { .. } => &[],
        }
    }

    /// Whether it is a group of other cases.
    pub fn is_group(&self) -> bool {
        !self.members().is_empty()
    }

    /// Whether it is a doctest.
    pub fn is_doctest(&self) -> bool {
        matches!(self.invocation, Invocation::Doctest { .. })
    }

    /// Whether one process can run both cases by name.
    pub(crate) fn can_share_process_with(&self, other: &Self) -> bool {
        matches!(self.invocation, Invocation::Test(_))
            && matches!(other.invocation, Invocation::Test(_))
            && Arc::ptr_eq(&self.program, &other.program)
    }
}

/// The members of the group `case`, and their members. Groups nest no deeper than that.
pub(crate) fn descendants(cases: &[Case], case: usize) -> Vec<usize> {
    let members = cases[case].members();
    members.iter().flat_map(|&member| cases[member].members()).chain(members).copied().collect()
}
