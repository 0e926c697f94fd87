//! Cases, and the binaries that they are in.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

/// The most tests on one command line.
pub(crate) const MOST_IN_BATCH: usize = 48;

/// A test binary, and what cargo would run it with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The binary.
    pub path: PathBuf,
    /// The folder to run it in.
    pub folder: PathBuf,
    /// Variables to add to the environment.
    pub variables: Vec<(String, OsString)>,
    /// The program that starts it, and that program's first arguments. Mostly there is none.
    pub runner: Vec<OsString>,
}

/// A test that judges mutants, or several tests as the user runs them.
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
    /// As a whole binary, after all other cases.
    Doctest {
        /// It passes by failing.
        should_panic: bool,
    },
    /// Other cases of this binary in one process, as `cargo test` runs them.
    Together {
        /// Those cases. They come before this one.
        members: Vec<usize>,
        /// libtest's arguments, which choose them.
        arguments: Vec<String>,
        /// They run one at a time, and so in a fixed order.
        is_ordered: bool,
    },
    /// These cases in turn, each finding the files that the last one left. They come before this
    /// one, which judges only if one of them needs another.
    InTurn(Vec<usize>),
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
        let own = self.variables.iter().find(|(own, _)| own == name);
        own.map(|(_, value)| value.clone()).or_else(|| std::env::var_os(name))
    }

    /// How many tests may run at once, if `RUST_TEST_THREADS` says.
    pub fn test_threads(&self) -> Option<usize> {
        self.variable("RUST_TEST_THREADS")?.to_str()?.parse().ok().filter(|&threads| threads > 0)
    }
}

impl Case {
    /// The cases that this one runs. None if it is a test of its own.
    pub fn members(&self) -> &[usize] {
        match &self.invocation {
            Invocation::Together { members, .. } | Invocation::InTurn(members) => members,
            Invocation::Test(_) | Invocation::Binary(_) | Invocation::Doctest { .. } => &[],
        }
    }

    /// Whether it runs other cases.
    pub fn is_group(&self) -> bool {
        !self.members().is_empty()
    }

    /// Whether it is a doctest.
    pub fn is_doctest(&self) -> bool {
        matches!(self.invocation, Invocation::Doctest { .. })
    }

    /// Whether one process can run both cases by name.
    pub(crate) fn shares_process_with(&self, other: &Self) -> bool {
        matches!((&self.invocation, &other.invocation), (Invocation::Test(_), Invocation::Test(_)))
            && Arc::ptr_eq(&self.program, &other.program)
    }
}
