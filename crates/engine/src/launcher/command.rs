//! The command line and the environment of a run.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use formt::protocol;
use formt_files::Error;

use crate::case::{Case, Invocation, MAX_BATCH_SIZE, Program};
use crate::process::{Supervisor, TEMPORARY_FOLDER_VARIABLES};

/// Variables that let a failing test overwrite what it expects, or pass anyway. They are removed.
const OVERWRITE_SWITCHES: &[&str] = &[
    "BLESS",
    "INSTA_DIFF_TOOL",
    "INSTA_SNAPSHOT_REFERENCES_FILE",
    "INSTA_WARNINGS_FILE",
    "K9_UPDATE_SNAPSHOTS",
    "REGENERATE_GOLDENFILES",
    "SNAPSHOTS",
    "TRYBUILD",
    "TRYCMD",
    "UPDATE_EXPECT",
    "UPDATE_GOLDENFILES",
];

/// Variables that are always set, so that a failing test fails at once and writes nothing.
const FIXED_VARIABLES: &[(&str, &str)] = &[
    ("INSTA_UPDATE", "no"),
    ("INSTA_FORCE_PASS", "0"),
    ("INSTA_FORCE_UPDATE", "0"),
    ("INSTA_FORCE_UPDATE_SNAPSHOTS", "0"),
    ("PROPTEST_DISABLE_FAILURE_PERSISTENCE", "1"),
    ("PROPTEST_MAX_SHRINK_ITERS", "0"),
    // Resolving a backtrace takes far longer than most cases do.
    ("RUST_BACKTRACE", "0"),
];

/// libtest's arguments before the names of tests. libtest captures their output, which is quicker
/// than writing it to a pipe.
const BEFORE_NAMES: &[&str] = &["--exact", "--include-ignored", "--test-threads=1", "--quiet"];

/// The arguments that run `cases`, which share a process.
pub(super) fn arguments<'c>(cases: &[&'c Case]) -> Vec<&'c str> {
    match &cases[0].invocation {
        Invocation::Test(_) => {
            let mut arguments = BEFORE_NAMES.to_vec();
            for case in cases {
                if let Invocation::Test(name) = &case.invocation {
                    arguments.push(name);
                }
            }
            arguments
        }
        Invocation::Binary(arguments) | Invocation::Together { arguments, .. } => {
            arguments.iter().map(String::as_str).collect()
        }
        Invocation::Doctest { .. } | Invocation::InSequence(_) => Vec::new(),
    }
}

/// The arguments of a fork server. There are enough of them for a child to overwrite with any batch,
/// and they run no test if the binary turns out not to serve.
pub(super) fn server_arguments() -> impl Iterator<Item = &'static str> {
    let placeholders = std::iter::repeat_n("formt", BEFORE_NAMES.len() + MAX_BATCH_SIZE);
    ["--list", "--exact"].into_iter().chain(placeholders)
}

/// The command that runs `program` so that its cases can fail, and can write no snapshot. Unmutated
/// runs use it too, so that the mutant is the only difference.
pub(super) fn for_judging(program: &Program, workspace: &Path, temporary: &Path) -> Command {
    let mut command = program.command();
    for name in OVERWRITE_SWITCHES {
        command.env_remove(name);
    }
    command.envs(FIXED_VARIABLES.iter().copied());
    // Even a passing assertion of insta's deletes the pending snapshot beside it.
    command.env("INSTA_PENDING_DIR", temporary.join("pending"));
    if program.variable("INSTA_WORKSPACE_ROOT").is_none() {
        // Without this, insta runs `cargo metadata` in every process.
        command.env("INSTA_WORKSPACE_ROOT", workspace);
    }
    if program.variable("PROPTEST_RNG_SEED").is_none() {
        command.env("PROPTEST_RNG_SEED", "1");
    }
    for name in TEMPORARY_FOLDER_VARIABLES {
        let is_set_by_project = program.variables.iter().any(|(set, _)| set == name);
        if !is_set_by_project {
            command.env(name, temporary);
        }
    }
    command
}

impl Program {
    /// The binary as cargo would run it, with nothing for its probes to do.
    pub fn idle_command(&self) -> Command {
        let mut command = self.command();
        command.env(protocol::ENV_VARIABLE, protocol::IDLE);
        command
    }

    /// The names that a libtest binary lists with these `arguments`.
    pub fn list(&self, arguments: &[&str]) -> Result<BTreeSet<String>, Error> {
        let mut command = self.idle_command();
        command.args(["--list", "--format", "terse"]).args(arguments);
        let (finished, listing) = Supervisor::default().run_tool(command)?;
        if !finished.succeeded() {
            let source = std::io::Error::other(finished.output);
            return Err(Error::Io { action: "list the tests of", path: self.path.clone(), source });
        }
        let names = listing
            .lines()
            .filter_map(|line| line.strip_suffix(": test").or(line.strip_suffix(": benchmark")));
        Ok(names.map(str::to_owned).collect())
    }
}
