//! The command line and the environment of a run.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use formt::protocol;
use formt_files::Error;

use crate::case::{Case, Invocation, MOST_IN_BATCH, Program};
use crate::process::Supervisor;

/// Switches that let a failing test overwrite what it expects, or pass anyway.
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

const STRICT: &[(&str, &str)] = &[
    ("INSTA_UPDATE", "no"),
    ("INSTA_FORCE_PASS", "0"),
    ("INSTA_FORCE_UPDATE", "0"),
    ("INSTA_FORCE_UPDATE_SNAPSHOTS", "0"),
    ("PROPTEST_DISABLE_FAILURE_PERSISTENCE", "1"),
    ("PROPTEST_MAX_SHRINK_ITERS", "0"),
    // Resolving a backtrace takes far longer than most cases do.
    ("RUST_BACKTRACE", "0"),
];

/// What comes before the names of tests. libtest keeps their output, which is quicker than any pipe.
const BY_NAME: &[&str] = &["--exact", "--include-ignored", "--test-threads=1", "--quiet"];

/// The variables that name the temporary folder.
const TEMPORARY: &[&str] = if cfg!(windows) { &["TMP", "TEMP"] } else { &["TMPDIR"] };

/// The arguments that run `cases`, which share a process.
pub(super) fn arguments<'c>(cases: &[&'c Case]) -> Vec<&'c str> {
    let name = |case: &&'c Case| match &case.invocation {
        Invocation::Test(name) => Some(name.as_str()),
        _ => None,
    };
    match &cases[0].invocation {
        Invocation::Test(_) => {
            BY_NAME.iter().copied().chain(cases.iter().filter_map(name)).collect()
        }
        Invocation::Binary(arguments) | Invocation::Together { arguments, .. } => {
            arguments.iter().map(String::as_str).collect()
        }
        Invocation::Doctest { .. } | Invocation::InTurn(_) => Vec::new(),
    }
}

/// A server's own arguments. They make room for any batch, and run nothing if it does not serve.
pub(super) fn placeholders() -> impl Iterator<Item = &'static str> {
    ["--list", "--exact"]
        .into_iter()
        .chain(std::iter::repeat_n("formt", BY_NAME.len() + MOST_IN_BATCH))
}

/// The command that runs `program` so that its cases can fail and can write no snapshot. Recording
/// uses it too, so that the two runs differ in the mutant alone.
pub(super) fn strict(program: &Program, workspace: &Path, temporary: &Path) -> Command {
    let mut command = program.command();
    for name in OVERWRITE_SWITCHES {
        command.env_remove(name);
    }
    // Even a passing assertion of insta's deletes the pending snapshot beside it.
    command.envs(STRICT.iter().copied()).env("INSTA_PENDING_DIR", temporary.join("pending"));
    // With the root given, insta does not run `cargo metadata` in every process.
    let defaults =
        [("INSTA_WORKSPACE_ROOT", workspace.as_os_str()), ("PROPTEST_RNG_SEED", "1".as_ref())];
    command.envs(defaults.into_iter().filter(|(name, _)| program.variable(name).is_none()));
    let is_open = |name: &&&str| program.variables.iter().all(|(set, _)| set != **name);
    command.envs(TEMPORARY.iter().filter(is_open).map(|name| (name, temporary)));
    command
}

impl Program {
    /// The binary as cargo would run it, with nothing for its probes to do.
    pub fn idle_command(&self) -> Command {
        let mut command = self.command();
        command.env(protocol::VARIABLE, protocol::IDLE);
        command
    }

    /// The names that a libtest binary lists with these `arguments`.
    pub fn list(&self, arguments: &[&str]) -> Result<BTreeSet<String>, Error> {
        let mut command = self.idle_command();
        command.args(["--list", "--format", "terse"]).args(arguments);
        let (finished, listing) = Supervisor::default().tool(command)?;
        if !finished.succeeded() {
            let action = Error::io("list the tests of", &self.path);
            return Err(action(std::io::Error::other(finished.output)));
        }
        let lines = listing.lines();
        let names = lines
            .filter_map(|line| line.strip_suffix(": test").or(line.strip_suffix(": benchmark")));
        Ok(names.map(str::to_owned).collect())
    }
}
