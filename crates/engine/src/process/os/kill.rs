//! Ends processes that formt started, even after formt itself was killed.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::Mutex;

use crate::pool::lock;

/// Each line that it reads lists the process groups that are running. Its input ends when formt
/// does, however that happens. On Linux, it also finds the processes whose environment has `$1`.
const SENTINEL: &str = r#"
while read -r line; do groups=$line; done
[ -n "$groups" ] || exit 0
for group in $groups; do kill -s KILL -- "-$group"; done
for file in $(grep -lsaF "$1" /proc/[0-9]*/environ); do
    file=${file#/proc/}
    kill -s KILL "${file%/environ}"
done"#;

/// The sentinel's input, once it is started, and the groups that it knows of.
static GUARDED: Mutex<(Option<Option<ChildStdin>>, Vec<u32>)> = Mutex::new((None, Vec::new()));

/// Kills a process, or with a negative `target` a group.
#[cfg_attr(any(), formt::skip)]
pub(super) fn kill(target: libc::pid_t) {
    // SAFETY: `kill` takes no pointer. It fails only if the target is already gone.
    unsafe { libc::kill(target, libc::SIGKILL) };
}

/// Has the process group `group` killed if this process ends first. `mark` is in the environment
/// of each test that this process starts.
pub(super) fn guard(group: u32, mark: &str) {
    let (input, groups) = &mut *lock(&GUARDED);
    groups.push(group);
    tell(input.get_or_insert_with(|| start(mark)), groups);
}

/// Undoes [`guard`], before the group's number can pass to a stranger.
pub(super) fn release(group: u32) {
    let (input, groups) = &mut *lock(&GUARDED);
    groups.retain(|&other| other != group);
    input.iter_mut().for_each(|input| tell(input, groups));
}

/// Without a shell, a child ends only when formt can still end it.
fn start(mark: &str) -> Option<ChildStdin> {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", SENTINEL, "formt-sentinel", mark]).current_dir("/").process_group(0);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?.stdin
}

fn tell(input: &mut Option<ChildStdin>, groups: &[u32]) {
    let line: String = groups.iter().map(|group| format!("{group} ")).collect();
    input.take_if(|input| input.write_all(format!("{line}\n").as_bytes()).is_err());
}
