//! Ends processes that formt started, even if formt itself is killed first.
//!
//! A small shell script, the *sentinel*, outlives formt. It is told which process groups are running,
//! and kills them when formt's end of its input closes.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::Mutex;

use crate::parallel::lock;
use crate::process::run_tag;

/// Each line that it reads lists the process groups that are running. On Linux, it also kills the
/// processes whose environment has the tag `$1`.
const SENTINEL_SCRIPT: &str = r#"
while read -r line; do groups=$line; done
[ -n "$groups" ] || exit 0
for group in $groups; do kill -s KILL -- "-$group"; done
for file in $(grep -lsaF "$1" /proc/[0-9]*/environ); do
    file=${file#/proc/}
    kill -s KILL "${file%/environ}"
done"#;

static SENTINEL: Mutex<Sentinel> =
    Mutex::new(Sentinel { state: SentinelState::NotStarted, groups: Vec::new() });

struct Sentinel {
    state: SentinelState,
    groups: Vec<u32>,
}

enum SentinelState {
    NotStarted,
    Listening(ChildStdin),
    /// There is no shell, or it has ended. Children are then killed only while formt can do that.
    Unavailable,
}

/// Kills a process, or with a negative `target` a process group.
#[cfg_attr(any(), formt::skip)]
pub(super) fn kill(target: libc::pid_t) {
    // SAFETY: `kill` takes no pointer. It fails only if the target is already gone.
    unsafe { libc::kill(target, libc::SIGKILL) };
}

/// Has the process group `group` killed if this process ends first.
pub(super) fn register_group(group: u32) {
    let mut sentinel = lock(&SENTINEL);
    if matches!(sentinel.state, SentinelState::NotStarted) {
        sentinel.state = start_sentinel();
    }
    sentinel.groups.push(group);
    sentinel.send_groups();
}

/// Undoes [`register_group`]. That has to happen before the system can give the group's number to a
/// process that formt did not start.
pub(super) fn unregister_group(group: u32) {
    let mut sentinel = lock(&SENTINEL);
    sentinel.groups.retain(|&other| other != group);
    sentinel.send_groups();
}

fn start_sentinel() -> SentinelState {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", SENTINEL_SCRIPT, "formt-sentinel", &run_tag::common_prefix()]);
    command.current_dir("/").process_group(0);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    match command.spawn().ok().and_then(|child| child.stdin) {
        Some(input) => SentinelState::Listening(input),
        None => SentinelState::Unavailable,
    }
}

impl Sentinel {
    fn send_groups(&mut self) {
        let SentinelState::Listening(input) = &mut self.state else { return };
        let mut line: String = self.groups.iter().map(|group| format!("{group} ")).collect();
        line.push('\n');
        if input.write_all(line.as_bytes()).is_err() {
            self.state = SentinelState::Unavailable;
        }
    }
}
