//! Cases, and the commands that run them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use formt::__private::protocol::{self, Order, Task};

use crate::Error;
use crate::process::Supervisor;

/// A test binary, and what cargo would run it with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The binary.
    pub path: PathBuf,
    /// The folder to run it in.
    pub folder: PathBuf,
    /// Variables to add to the environment.
    pub variables: Vec<(String, OsString)>,
}

/// A test that judges mutants.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name in reports. No other case has it.
    pub name: String,
    /// Its binary.
    pub program: Arc<Program>,
    /// How to run it.
    pub entry: Entry,
}

/// How a case is run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// By this name, through libtest's command line.
    Libtest(String),
    /// As a whole binary with a harness of its own.
    Whole,
    /// As a whole binary, after all other cases.
    Doctest {
        /// It passes by failing.
        should_panic: bool,
    },
}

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

impl Program {
    /// The binary as cargo would run it, with `order` for its probes.
    pub(crate) fn command(&self, order: Order<'_>) -> Command {
        let mut command = Command::new(&self.path);
        command
            .current_dir(&self.folder)
            .envs(self.variables.iter().map(|(name, value)| (name, value)));
        command.env(protocol::VARIABLE, order.to_string());
        command
    }

    /// The names of the tests in a libtest binary, without the ignored ones. `scratch` is a file
    /// that may be overwritten.
    pub fn tests(&self, supervisor: &Supervisor, scratch: &Path) -> Result<Vec<String>, Error> {
        let list = |more: &[&str]| {
            let mut command = self.command(Order { task: Task::Idle, log: "" });
            command.args(["--list", "--format", "terse"]).args(more);
            let file = std::fs::File::create(scratch).map_err(Error::io("write", scratch))?;
            let finished = supervisor.tool(command, file.into())?;
            if !finished.succeeded() {
                let source = std::io::Error::other(finished.output);
                return Err(Error::Io {
                    action: "list the tests of",
                    path: self.path.clone(),
                    source,
                });
            }
            let listing = std::fs::read_to_string(scratch).map_err(Error::io("read", scratch))?;
            let names = listing.lines().filter_map(|line| {
                line.strip_suffix(": test").or(line.strip_suffix(": benchmark"))
            });
            Ok(names.map(str::to_owned).collect::<std::collections::BTreeSet<_>>())
        };
        let all = list(&[])?;
        let ignored = if all.is_empty() { all.clone() } else { list(&["--ignored"])? };
        let is_formts_own = |name: &str| name.rsplit("::").next() == Some("formt_check");
        Ok(all.difference(&ignored).filter(|name| !is_formts_own(name)).cloned().collect())
    }
}

impl Case {
    /// Whether one process can run both cases.
    pub(super) fn shares_process_with(&self, other: &Self) -> bool {
        matches!((&self.entry, &other.entry), (Entry::Libtest(_), Entry::Libtest(_)))
            && Arc::ptr_eq(&self.program, &other.program)
    }

    /// Whether it is tried only after all other cases.
    pub fn is_late(&self) -> bool {
        matches!(self.entry, Entry::Doctest { .. })
    }

    pub(super) fn should_fail(&self) -> bool {
        self.entry == Entry::Doctest { should_panic: true }
    }
}

/// Where a case may not write, and where it may.
pub(super) struct Surroundings<'a> {
    pub workspace: &'a Path,
    pub scratch: &'a Path,
}

/// The command that runs `cases`, which share a process, so that they can fail and can write no
/// snapshot. Recording uses it too, so that the two runs differ in the mutant alone.
pub(super) fn strict_command(
    cases: &[&Case],
    order: Order<'_>,
    surroundings: &Surroundings<'_>,
) -> Command {
    let mut command = cases[0].program.command(order);
    if matches!(cases[0].entry, Entry::Libtest(_)) {
        // libtest would keep a mutant's endless output in memory.
        command.args(["--exact", "--nocapture", "--test-threads=1", "--quiet"]);
        command.args(cases.iter().filter_map(|case| {
            if let Entry::Libtest(name) = &case.entry { Some(name) } else { None }
        }));
    }
    for name in OVERWRITE_SWITCHES {
        command.env_remove(name);
    }
    // Even a passing assertion of insta's deletes the pending snapshot beside it.
    command
        .envs(STRICT.iter().copied())
        .env("INSTA_PENDING_DIR", surroundings.scratch.join("pending"));
    // With the root given, insta does not run `cargo metadata` in every process.
    for (name, value) in [
        ("INSTA_WORKSPACE_ROOT", surroundings.workspace.as_os_str()),
        ("PROPTEST_RNG_SEED", "1".as_ref()),
    ] {
        if std::env::var_os(name).is_none()
            && !cases[0].program.variables.iter().any(|(set, _)| set == name)
        {
            command.env(name, value);
        }
    }
    command
}
